"""The XML of a long table's cells, made for many lines at once."""

from collections.abc import Iterable, Sequence
from io import BytesIO

import numpy as np

from popgrp._documents.digits import as_json
from popgrp._documents.long_tables import Values
from popgrp._documents.workbook.outline import text_cells

_MOST_TEXTS_KEPT = 30_000


class TextCells:
    """The XML of each different text in a column, made once. Every cell opens with `start`."""

    def __init__(self, column: Values, start: bytes) -> None:
        self._column, self._start, self._made = column, start, dict[str, bytes]()

    def of(self, lines: slice) -> Iterable[bytes]:
        if len(self._made) > _MOST_TEXTS_KEPT:
            self._made.clear()
        texts = self._column[lines].tolist()
        new = list(set(texts).difference(self._made))
        self._made.update(zip(new, text_cells(new, self._start), strict=True))
        return map(self._made.__getitem__, texts)


def digits_of(numbers: Values) -> list[bytes]:
    """Each number, exactly. One that is not finite is `null`."""
    return as_json(numbers)[1:-1].split(b",")


def figures(columns: Sequence[Values], between: bytes, lines: slice) -> Iterable[bytes]:
    """Each line's numbers, with the markup `between` them."""
    # Adding zero turns -0.0 into 0.0.
    numbers = np.array([column[lines] for column in columns]) + 0
    if len(columns) == 1:
        return digits_of(numbers[0])
    # A line's figures often stop changing. They are spelt only that far, and the last is copied.
    counts = _counts_to_last_change(numbers)
    made = np.empty(len(counts), object)
    for count in set(counts.tolist()):
        alike = counts == count
        xml = _joined(numbers.T[alike, :count], between)
        if copies := len(columns) - count:
            lasts = digits_of(numbers[-1, alike])
            xml = [head + (between + last) * copies for head, last in zip(xml, lasts, strict=True)]
        made[alike] = xml
    return made.flat


def _counts_to_last_change(columns: Values) -> Values:
    """For each line. That of 1, 2, 2 is two, and that of 7, 7, 7 is one."""
    positions = np.arange(2, len(columns) + 1, dtype=np.int16)[:, None]
    return np.asarray(np.max((columns[1:] != columns[:-1]) * positions, axis=0, initial=1))


def _joined(lines: Values, between: bytes) -> list[bytes]:
    """Each line's numbers, all spelt out."""
    # [[1,2],[3,4]] becomes the lines "[[1,2", ",[3,4" and a blank one. BytesIO finds them quickest.
    text = BytesIO(as_json(np.ascontiguousarray(lines)).replace(b"]", b"\n"))
    return [line[2:-1].replace(b",", between) for line in text][:-1]
