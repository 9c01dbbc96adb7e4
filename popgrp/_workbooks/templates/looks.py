"""How cells look. Every input workbook has the same styles, so they are written out just once."""

from datetime import datetime
from functools import cache
from typing import NamedTuple

from popgrp._documents.workbook import style
from popgrp._documents.workbook.outline import style_number

MOST_PLACES = 6
INDENTED = ("Source", "Notes", "Continue")
GENERAL = "General"

TO_FILL = {"bg_color": "#FFF9E0", "border": 1, "border_color": "#D9D9D9"}
_HEADING = {
    "bold": True,
    "text_wrap": True,
    "font_color": "#FFFFFF",
    "bg_color": style.NAVY,
    "num_format": style.TEXT,
    "right": 1,
    "right_color": "#FFFFFF",
}
_GIVEN = {"bottom": 1, "bottom_color": "#D9D9D9"}
_STYLES = "xl/styles.xml"
# With a fixed date, the same form always gives the same bytes.
_CREATED = datetime(2026, 1, 1)


class ColumnLooks(NamedTuple):
    whole: style.Format
    heading: style.Format
    to_fill: style.Format
    given: style.Format


def with_places(places: int) -> str:
    return f"{style.WHOLE}.{'0' * places}".rstrip(".")


class Looks:
    """Every format that an input workbook may use, each with a number that never changes."""

    def __init__(self) -> None:
        with style.StyledWorkbook(None) as book:
            # A specimen sheet brings in the formats of the house style.
            book.contents(book.sheet("Specimen", ""), [("Specimen", "")])
            self.text = book.format(num_format=style.TEXT)
            self.left = book.format(align="left")
            self.bold = book.format(bold=True)
            self.wrapped = book.format(text_wrap=True, valign="top")
            self.shaded = book.format(valign="top", **TO_FILL)
            shown = (GENERAL, *map(with_places, range(MOST_PLACES + 1)))
            self.numbers = {one: _column(book, one) for one in shown}
            """By number format."""
            self._texts = {name: _column(book, style.TEXT, name) for name in ("", *INDENTED)}
            for one in book.formats.values():
                style_number(one)
        self.formats, self.xml = book.formats, book.parts[_STYLES]

    def texts(self, heading: str) -> ColumnLooks:
        return self._texts.get(heading, self._texts[""])


def _column(book: style.StyledWorkbook, number_format: str, heading: str = "") -> ColumnLooks:
    look: dict[str, object] = {
        "num_format": number_format,
        "align": "left" if number_format == style.TEXT else "right",
        "valign": "top",
        "indent": int(heading in INDENTED),
        "text_wrap": heading == "Notes",
    }
    return ColumnLooks(*(book.format(**look | more) for more in ({}, _HEADING, TO_FILL, _GIVEN)))


_looks = cache(Looks)


class InputWorkbook(style.StyledWorkbook):
    """It has no formats of its own, so its sheets mean the same in any other of its kind."""

    def __init__(self, title: str) -> None:
        super().__init__(None, title, _CREATED)
        self.looks = _looks()

    def format(self, **properties: object) -> style.Format:
        return self.looks.formats[frozenset(properties.items())]

    @property
    def parts(self) -> dict[str, bytes]:
        return super().parts | {_STYLES: self.looks.xml}
