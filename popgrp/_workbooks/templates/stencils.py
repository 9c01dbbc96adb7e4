"""Most sheets of a set of templates differ only in their title, and so are drawn just once."""

import re
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property, partial
from typing import NamedTuple

from popgrp._documents.workbook import stream
from popgrp._documents.workbook.outline import Sheet, style_number, text_cell
from popgrp._documents.workbook.style import StyledWorkbook, Worksheet

_STYLE = re.compile(r'(<(?:c|row|col) [^>]*?\b(?:s|style)=")([0-9]+)')
_MOST_KEPT = 300
_Look = frozenset[tuple[str, object]]


class Drawn(NamedTuple):
    sheet: Worksheet
    first_row: int
    """That of its table's first line."""
    body: stream.Body | None = None


class _Stencil:
    def __init__(self, drawn: Drawn, title: str, xml: str, looks: Mapping[int, _Look]) -> None:
        self._name, self._title, self._first_row = drawn.sheet.name, title, drawn.first_row
        self._ranges = drawn.sheet.autofilter_area, drawn.sheet.repeat_row_range
        self._xml, self._looks = xml, looks

    def copy_into(self, book: StyledWorkbook, title: str) -> Drawn:
        sheet = book.workbook.add_worksheet(book.sheet_name(self._name), Sheet)
        sheet.autofilter_area, sheet.repeat_row_range = self._ranges
        sheet.ready_made = partial(self._for, book, title)
        return Drawn(sheet, self._first_row)

    @cached_property
    def _pieces(self) -> list[str]:
        """Every third is the number of a style."""
        return _STYLE.split(self._xml)

    def _for(self, book: StyledWorkbook, title: str) -> str:
        pieces = self._pieces.copy()
        own = {
            number: str(style_number(book.format(**dict(self._looks[int(number)]))))
            for number in dict.fromkeys(pieces[2::3])
        }
        pieces[2::3] = map(own.__getitem__, pieces[2::3])
        return "".join(pieces).replace(text_cell(self._title), text_cell(title), 1)


_STENCILS: dict[Hashable, _Stencil] = {}


class Stencilled:
    """The sheets of one workbook. Each has the same bytes whether it is drawn or copied."""

    def __init__(self, book: StyledWorkbook) -> None:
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
        looks = {style.xf_index: look for look, style in self._book.formats.items()}
        if len(_STENCILS) > _MOST_KEPT:
            _STENCILS.clear()
        for key, title, drawn in self._drawn:
            if key is None:
                bodies += filter(None, [drawn.body])
                continue
            name = stream.part_of(drawn.sheet)
            parts[name] = stream.filled(parts[name], drawn.body) if drawn.body else parts[name]
            _STENCILS[key] = _Stencil(drawn, title, parts[name].decode(), looks)
        return parts, bodies
