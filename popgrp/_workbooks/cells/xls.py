"""Excel 97-2003 files, read by xlrd.

calamine is no help here: it hides errors, sets aside memory for the whole extent of every sheet,
and can abort the program on a damaged file.
"""

import copy
import io
import struct
from collections import defaultdict
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

import numpy as np
import xlrd
from numpy.typing import NDArray
from xlrd.biffh import XL_WORKSHEET
from xlrd.compdoc import CompDoc

from popgrp._workbooks.cells.refusals import SAVE_AS_XLSX, Refused, damaged, protected
from popgrp._workbooks.cells.sheet import (
    TIME,
    Cell,
    Lines,
    as_cell,
    error_value,
    fill_down,
    put,
    trimmed,
)
from popgrp._workbooks.cells.xls_records import as_floats, sort_records, unpacked

_EXCEL_97 = 80
_NUMBER, _BLANK = xlrd.XL_CELL_NUMBER, (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)


class Xls:
    def __init__(self, content: bytes) -> None:
        try:
            self._book = xlrd.open_workbook(
                file_contents=_workbook_stream(content),
                logfile=io.StringIO(),
                on_demand=True,
                ragged_rows=True,
            )
        except xlrd.XLRDError as error:
            raise (protected() if "encrypted" in str(error) else damaged()) from error
        if self._book.biff_version < _EXCEL_97:
            raise Refused("is in the format of Excel 95, which is too old.", SAVE_AS_XLSX)
        self._epoch = date(1904, 1, 1) if self._book.datemode else date(1899, 12, 30)
        self.names: list[str] = self._book.sheet_names()
        self._texts = [as_cell(text) for text in self._book._sharedstrings]

    def read(self, name: str) -> tuple[Lines, bool]:
        # A book keeps its position in the file, so each reading needs a book of its own.
        book = copy.copy(self._book)
        sheet = _Sheet(book, self.names.index(name), self._texts, self._cell)
        return fill_down(trimmed(sorted(sheet.rows.items())), sheet.merges), False

    def _cell(self, kind: int, value: Any) -> Cell:
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(value)
        if kind == xlrd.XL_CELL_ERROR:
            return error_value(xlrd.error_text_from_code.get(value, ""))
        if kind == xlrd.XL_CELL_DATE and 0 <= value <= (date.max - self._epoch).days:
            return self._epoch + timedelta(days=int(value)) if value >= 1 else TIME
        return as_cell(value)


class _Sheet(xlrd.sheet.Sheet):  # type: ignore[misc]
    """xlrd is slow over the plain cells, so it is given only the other records."""

    def __init__(
        self, book: Any, number: int, texts: list[Cell], cell_of: Callable[[int, Any], Cell]
    ) -> None:
        book._position = book._sh_abs_posn[number]
        book.getbof(XL_WORKSHEET)
        records = sort_records(book.mem, book._position)
        book.mem = records.others
        super().__init__(book, 0, book.sheet_names()[number], number)
        self.rows: dict[int, list[Cell]] = defaultdict(list)
        self.merges = records.merges
        self._cell_of, self._kinds = cell_of, book._xf_index_to_xl_type_map
        self.read(book)
        labels, doubles, packed = records.labels, records.doubles, records.packed
        self._put_each(labels, [texts[at] for at in labels["value"].tolist()])
        self._put_each(doubles, self._styled(doubles["value"], doubles["style"]))
        self._put_each(packed, self._styled(unpacked(packed["value"]), packed["style"]))
        self._put_runs(records.runs)

    def put_cell_ragged(
        self, line: int, col: int, kind: int | None, value: Any, style: int
    ) -> None:
        kind = self._kinds[style] if kind is None else kind
        if kind not in _BLANK:
            if col >= self.utter_max_cols:
                raise damaged()
            put(self.rows[line], col, value if kind == _NUMBER else self._cell_of(kind, value))

    def _styled(self, numbers: NDArray[Any], styles: NDArray[Any]) -> list[Cell]:
        """Only its style shows that a number is a date."""
        values: list[Cell] = as_floats(numbers)
        for style in np.flatnonzero(np.bincount(styles)).tolist():
            if (kind := self._kinds[style]) != _NUMBER:
                for at in np.flatnonzero(styles == style).tolist():
                    values[at] = self._cell_of(kind, values[at])
        return values

    def _put_each(self, records: NDArray[Any], values: list[Cell]) -> None:
        rows, lines, cols = self.rows, records["line"], records["col"]
        if cols.max(initial=0) >= self.utter_max_cols:
            raise damaged()
        widths = np.zeros(int(lines.max(initial=0)) + 1, cols.dtype)
        np.maximum.at(widths, lines, cols + 1)
        filled = np.flatnonzero(widths)
        for line, width in zip(filled.tolist(), widths[filled].tolist(), strict=True):
            rows[line] += [""] * (width - len(rows[line]))
        for line, col, value in zip(lines.tolist(), cols.tolist(), values, strict=True):
            rows[line][col] = value

    def _put_runs(self, runs: list[bytes]) -> None:
        """Each has its line and first column, each cell's style and number, and its last column."""
        packed = np.frombuffer(b"".join([run[4:-2] for run in runs]), "<u2,<i4")
        values, start = self._styled(unpacked(packed["f1"]), packed["f0"]), 0
        for run in runs:
            line, first, last = struct.unpack("<3H", run[:4] + run[-2:])
            if len(run) != 6 * (last - first + 2) or last >= self.utter_max_cols:
                raise damaged()
            cells, end = self.rows[line], start + last + 1 - first
            cells += [""] * (first - len(cells))
            cells[first : last + 1], start = values[start:end], end


class _FollowedOnce(dict[int, int]):
    """The links between sectors. Following one twice raises KeyError."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def _workbook_stream(content: bytes) -> bytes:
    """The workbook's records, taken out of the container that holds them."""
    container = CompDoc(content, logfile=io.StringIO())
    # In a small damaged file, xlrd would follow a loop of sectors until memory ran out.
    container.SSAT = _FollowedOnce(enumerate(container.SSAT))
    for name in ("Workbook", "Book"):
        memory, start, length = container.locate_named_stream(name)
        if memory and len(memory) >= start + length:
            return bytes(memory[start : start + length])
    raise damaged()
