"""Most sheets of a set of templates differ only in their title, and so are drawn just once."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

from popgrp._documents.workbook import stream
from popgrp._documents.workbook.outline import Sheet, text_cell
from popgrp._documents.workbook.style import Worksheet
from popgrp._workbooks.templates.looks import InputWorkbook
from popgrp._workbooks.templates.rows import Rows

_MOST_KEPT = 300


class Drawn(NamedTuple):
    sheet: Worksheet
    first_row: int
    """That of its table's first line."""
    rows: Rows | None = None
    body: stream.Body | None = None


class _Stencil:
    def __init__(self, drawn: Drawn, title: str, xml: str) -> None:
        self._name, self._title, self._first_row = drawn.sheet.name, title, drawn.first_row
        self._ranges = drawn.sheet.autofilter_area, drawn.sheet.repeat_row_range
        self._xml = xml

    def copy_into(self, book: InputWorkbook, title: str) -> Drawn:
        sheet = book.workbook.add_worksheet(book.sheet_name(self._name), Sheet)
        sheet.autofilter_area, sheet.repeat_row_range = self._ranges
        sheet.ready_made = partial(self._xml.replace, text_cell(self._title), text_cell(title), 1)
        return Drawn(sheet, self._first_row)


_STENCILS: dict[Hashable, _Stencil] = {}


class Stencilled:
    """The sheets of one workbook. Each has the same bytes whether it is drawn or copied."""

    def __init__(self, book: InputWorkbook) -> None:
        self._book = book
        self._drawn: list[tuple[Hashable, str, Drawn]] = []

    def add(self, key: Hashable, title: str, draw: Callable[[], Drawn]) -> Drawn:
        """`key` is all that the sheet depends on besides its title, or None not to keep it."""
        if stencil := _STENCILS.get(key):
            return stencil.copy_into(self._book, title)
        self._drawn.append((key, title, draw()))
        return self._drawn[-1][2]

    def finish(self) -> tuple[dict[str, bytes], list[stream.Body]]:
        """Once the workbook is closed, its parts and the tables that are still to be filled in."""
        parts, bodies = self._book.parts, list[stream.Body]()
        if len(_STENCILS) > _MOST_KEPT:
            _STENCILS.clear()
        for key, title, drawn in self._drawn:
            name = stream.part_of(drawn.sheet)
            if drawn.rows:
                parts[name] = drawn.rows.put_into(parts[name])
            if key is None:
                bodies += filter(None, [drawn.body])
                continue
            parts[name] = stream.filled(parts[name], drawn.body) if drawn.body else parts[name]
            _STENCILS[key] = _Stencil(drawn, title, parts[name].decode())
        return parts, bodies
