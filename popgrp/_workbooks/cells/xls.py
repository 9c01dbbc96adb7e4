"""Excel 97-2003 files, read by xlrd.

calamine is no help here: it hides errors, sets aside memory for the whole extent of every sheet,
and can abort the program on a damaged file.
"""

import copy
import io
from datetime import date, timedelta
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from popgrp._workbooks.cells.refusals import SAVE_AS_XLSX, Refused, damaged, protected
from popgrp._workbooks.cells.sheet import TIME, Cell, Lines, Merge, as_cell, error_value, fill_down

_EXCEL_97 = 80
_AS_THEY_STAND = {xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK}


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
        sheet = book.get_sheet(self.names.index(name))
        book.unload_sheet(name)
        lines = []
        for line in range(sheet.nrows):
            kinds, cells = sheet.row_types(line), sheet.row_values(line)
            for at in [at for at, kind in enumerate(kinds) if kind not in _AS_THEY_STAND]:
                cells[at] = self._cell(kinds[at], cells[at])
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                lines.append((line, cells))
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
