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
from xlrd.biffh import XL_MULBLANK, XL_MULRK, XL_WORKSHEET
from xlrd.compdoc import CompDoc

from popgrp._workbooks.cells.refusals import SAVE_AS_XLSX, Refused, damaged, protected
from popgrp._workbooks.cells.sheet import (
    TIME,
    Cell,
    Lines,
    Merge,
    as_cell,
    error_value,
    fill_down,
    put,
)

_EXCEL_97 = 80
_NUMBER, _BLANK = xlrd.XL_CELL_NUMBER, (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)


class Xls:
    def __init__(self, content: bytes) -> None:
        try:
            self._book = xlrd.open_workbook(
                file_contents=_workbook_stream(content),
                logfile=io.StringIO(),
                formatting_info=True,  # Merged cells are left out without it.
                on_demand=True,
                ragged_rows=True,
            )
        except xlrd.XLRDError as error:
            raise (protected() if "encrypted" in str(error) else damaged()) from error
        if self._book.biff_version < _EXCEL_97:
            raise Refused("is in the format of Excel 95, which is too old.", SAVE_AS_XLSX)
        self._epoch = date(1904, 1, 1) if self._book.datemode else date(1899, 12, 30)
        self.names: list[str] = self._book.sheet_names()

    def read(self, name: str) -> tuple[Lines, bool]:
        # A book keeps its position in the file, so each reading needs a book of its own.
        book = copy.copy(self._book)
        sheet = _Sheet(book, self.names.index(name), self._cell)
        for cells in sheet.rows.values():
            while cells and cells[-1] == "":
                cells.pop()
        lines = sorted(line for line in sheet.rows.items() if line[1])
        merges = [
            Merge(top, left, end - 1, past - 1) for top, end, left, past in sheet.merged_cells
        ]
        return fill_down(lines, merges), False

    def _cell(self, kind: int, value: Any) -> Cell:
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(value)
        if kind == xlrd.XL_CELL_ERROR:
            return error_value(xlrd.error_text_from_code.get(value, ""))
        if kind == xlrd.XL_CELL_DATE and 0 <= value <= (date.max - self._epoch).days:
            return self._epoch + timedelta(days=int(value)) if value >= 1 else TIME
        return as_cell(value)


class _Sheet(xlrd.sheet.Sheet):  # type: ignore[misc]
    """xlrd parses the records, but is slow to store cells and to unpack runs of numbers."""

    def __init__(self, book: Any, number: int, cell_of: Callable[[int, Any], Cell]) -> None:
        book._position = book._sh_abs_posn[number]
        book.getbof(XL_WORKSHEET)
        super().__init__(book, book._position, book.sheet_names()[number], number)
        self.rows: dict[int, list[Cell]] = defaultdict(list)
        self._cell_of, self._kinds = cell_of, book._xf_index_to_xl_type_map
        next_record, runs = book.get_record_parts, []

        def other_than_runs() -> Any:
            while (record := next_record())[0] in (XL_MULRK, XL_MULBLANK):
                if record[0] == XL_MULRK:
                    runs.append(record[2])
            return record

        book.get_record_parts = other_than_runs
        self.read(book)
        self._put_runs(runs)

    def put_cell_ragged(
        self, line: int, col: int, kind: int | None, value: Any, style: int
    ) -> None:
        kind = self._kinds[style] if kind is None else kind
        if kind not in _BLANK:
            if col >= self.utter_max_cols:
                raise damaged()
            put(self.rows[line], col, value if kind == _NUMBER else self._cell_of(kind, value))

    def _put_runs(self, runs: list[bytes]) -> None:
        """Each has its line and first column, each cell's style and number, and its last column."""
        packed = np.frombuffer(b"".join(run[4:-2] for run in runs), "<u2,<i4")
        styles, bits = packed["f0"], packed["f1"]
        doubles = ((bits & -4).astype(np.int64) << 32).view(np.float64)
        with np.errstate(invalid="ignore"):
            numbers = np.where(bits & 2, bits >> 2, doubles) / np.where(bits & 1, 100, 1)
        values, start = numbers.tolist(), 0
        for style in np.unique(styles).tolist():
            if (kind := self._kinds[style]) != _NUMBER:
                for at in np.flatnonzero(styles == style).tolist():
                    values[at] = self._cell_of(kind, values[at])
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
