"""The records of an xls sheet, sorted so that its plain cells can be unpacked all at once."""

import struct
from functools import cache
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray
from xlrd import biffh

from popgrp._workbooks.cells.refusals import damaged
from popgrp._workbooks.cells.sheet import Merge

_HEAD = struct.Struct("<HH")
"""A record's kind, and the length of the rest of it."""
_PLACE = [("line", "<u2"), ("col", "<u2"), ("style", "<u2")]
_DOUBLE, _WHOLE = np.dtype([*_PLACE, ("value", "<f8")]), np.dtype([*_PLACE, ("value", "<i4")])
_ONLY_LOOKS = {biffh.XL_ROW, biffh.XL_BLANK, biffh.XL_MULBLANK}


class Records(NamedTuple):
    labels: NDArray[Any]
    """Each value is a position among the workbook's texts."""
    doubles: NDArray[Any]
    packed: NDArray[Any]
    """Each value is a number in 32 bits."""
    runs: list[bytes]
    """Of packed numbers that stand side by side."""
    merges: list[Merge]
    others: bytes
    """Whole records, down to the one that ends the sheet."""


def sort_records(stream: bytes, start: int) -> Records:
    """Those of the sheet whose first record is at `start`."""
    labels, doubles, packed, runs, others = (list[bytes]() for _ in range(5))
    merges: list[Merge] = []
    singles = {
        (biffh.XL_LABELSST, _WHOLE.itemsize): labels,
        (biffh.XL_NUMBER, _DOUBLE.itemsize): doubles,
        (biffh.XL_RK, _WHOLE.itemsize): packed,
    }
    head_at, kind = _HEAD.unpack_from, None
    while kind != biffh.XL_EOF:
        kind, length = head = head_at(stream, start)
        end = start + 4 + length
        if (alike := singles.get(head)) is not None:
            alike.append(stream[start + 4 : end])
        elif kind == biffh.XL_MULRK:
            runs.append(stream[start + 4 : end])
        elif kind in _ONLY_LOOKS:
            pass
        elif kind == biffh.XL_MERGEDCELLS:
            merges += _merges(stream[start + 4 : end])
        elif kind in biffh.bofcodes:
            end = _past_chart(stream, end)
        else:
            others.append(stream[start:end])
        start = end
    return Records(
        np.frombuffer(b"".join(labels), _WHOLE),
        np.frombuffer(b"".join(doubles), _DOUBLE),
        np.frombuffer(b"".join(packed), _WHOLE),
        runs,
        merges,
        b"".join(others),
    )


def _merges(record: bytes) -> list[Merge]:
    """xlrd would give these only along with every font and border, which are slow to read."""
    ranges = list(struct.iter_unpack("<4H", record[2:]))
    if struct.unpack_from("<H", record) != (len(ranges),):
        raise damaged()
    return [Merge(top, left, bottom, right) for top, bottom, left, right in ranges]


def _past_chart(stream: bytes, start: int) -> int:
    """A chart keeps a copy of its figures, in records that would pass for the sheet's own."""
    kind = None
    while kind != biffh.XL_EOF:
        kind, length = _HEAD.unpack_from(stream, start)
        start += 4 + length
    return start


def unpacked(bits: NDArray[Any]) -> NDArray[Any]:
    """Two bits say whether the other 30 are whole or begin a double, and if they are hundredths."""
    bits = np.ascontiguousarray(bits)
    numbers: NDArray[Any] = ((bits & -4).astype(np.int64) << 32).view(np.float64)
    np.copyto(numbers, bits >> 2, where=(bits & 2) != 0)
    with np.errstate(invalid="ignore"):
        np.divide(numbers, 100, out=numbers, where=(bits & 1) != 0)
    return numbers


def as_floats(numbers: NDArray[Any]) -> list[Any]:
    """Most are small counts, and to share one copy of each saves time and memory."""
    with np.errstate(invalid="ignore"):
        counts = numbers.astype(np.uint16)
        others = (counts != numbers) | np.signbit(numbers)
    floats = _small_counts()[counts]
    floats[others] = numbers[others]
    return cast(list[Any], floats.tolist())


@cache
def _small_counts() -> NDArray[np.object_]:
    return np.arange(2.0**16).astype(object)
