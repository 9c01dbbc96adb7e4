"""The house style of every workbook that we write."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import xlsxwriter

from popgrp._documents.text import plain
from popgrp._documents.workbook.outline import Outline, Sheet

Worksheet = Any
Format = Any
"""XlsxWriter's worksheet and cell format, for which it publishes no types."""

PALETTE = ("#12436D", "#28A197", "#801650", "#F46A25", "#3D3D3D", "#A285D1")
ORDERED = ("#12436D", "#2073BC", "#6BACE6")
CONTEXT = "#BFBFBF"
NAVY = PALETTE[0]

WHOLE, ONE_PLACE, TWO_PLACES = "#,##0", "#,##0.0", "#,##0.00"
YEAR, TEXT, PER_CENT = "0", "@", "0.0%"

HEADING_ROW = 3
"""Counted from 0. Above it stand the title, the line on units and a link to the contents."""
CONTENTS = "Contents"

_FONT = {"font_name": "Arial", "font_size": 10}
_A4, _LINE, _PADDING = 9, 13.0, 3
_LONGEST_SHEET_NAME = 31


def width_for(texts: Iterable[str], least: float = 8, most: float = 60) -> float:
    """A column width that fits the longest of `texts`."""
    return min(max(least, max(map(len, texts), default=0) * 1.1 + 2), most)


def height_for(text: str, width: float) -> float:
    """A row height that fits `text` when it wraps in a column of this width."""
    if len(text) < width and "\n" not in text:
        return _LINE + _PADDING
    lines = 0
    for paragraph in text.split("\n"):
        used = width
        for word in paragraph.split(" "):
            if used + len(word) + 1 > width:
                lines += 1 + int(len(word) // width)
                used = len(word) % width
            else:
                used += len(word) + 1
    return min(_LINE * lines + _PADDING, 409)


class StyledWorkbook:
    """An XlsxWriter workbook, `workbook`, in whose sheets `write` keeps all text as text.

    Formulas and links need `write_formula` and `write_url`. Leaving a `with` block saves the
    file, unless an error ends the block. A fixed `created` date gives the same bytes each time.
    With no `path`, the file's `parts` are kept for `stream.fill`.
    """

    def __init__(self, path: Path | Any, title: str = "", created: datetime | None = None) -> None:
        options = {
            "strings_to_formulas": False,
            "strings_to_urls": False,
            "strings_to_numbers": False,
            "in_memory": True,
            "use_zip64": True,
            "default_format_properties": _FONT,
        }
        self.workbook = (
            xlsxwriter.Workbook(path, options) if path else Outline(io.BytesIO(), options)
        )
        properties = {"title": plain(title)[:255], "author": "popgrp"}
        self.workbook.set_properties(properties | ({"created": created} if created else {}))
        self.formats: dict[frozenset[tuple[str, object]], Format] = {}
        # Excel keeps this name for itself.
        self._names = {"history"}

    def __enter__(self) -> "StyledWorkbook":
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error is None:
            self.workbook.close()

    @property
    def parts(self) -> dict[str, bytes]:
        return dict(self.workbook.parts)

    def format(self, **properties: object) -> Format:
        """The one format with these XlsxWriter properties."""
        key = frozenset(properties.items())
        if key not in self.formats:
            self.formats[key] = self.workbook.add_format(properties)
        return self.formats[key]

    def heading(self, align: object = "left", **more: object) -> Format:
        """The format of a column's heading. Numbers take `right`."""
        colours = {"font_color": "#FFFFFF", "bg_color": NAVY}
        return self.format(bold=True, text_wrap=True, align=align, valign="top", **colours | more)

    def sheet_name(self, wanted: str) -> str:
        """Reserve the nearest name to `wanted` that Excel allows and no other sheet has."""
        stem = " ".join(re.sub(r"[\[\]:*?/\\\U00010000-\U0010ffff]", " ", plain(wanted)).split())
        # Excel would read `_x0041_` as an escaped letter.
        stem = re.sub(r"_(x[0-9A-Fa-f]{4}_)", r" \1", stem).strip("' ") or "Sheet"
        name, copy = _shortened(stem), 1
        while name.casefold() in self._names:
            copy += 1
            name = _shortened(stem, f" ({copy})")
        self._names.add(name.casefold())
        return name

    def sheet(self, name: str, title: str, units: str = "", landscape: bool = True) -> Worksheet:
        """A sheet that prints one A4 page wide, with its title in A1 and its units in A2.

        Its `name` may differ from the one asked for: see `sheet_name`.
        """
        sheet = self.workbook.add_worksheet(self.sheet_name(name), Sheet)
        sheet.add_write_handler(str, _write_text)
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        if landscape:
            sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.7)
        sheet.set_footer("&L&A&RPage &P of &N")
        sheet.set_row(0, 24)
        sheet.write(0, 0, title, self.format(bold=True, font_size=15, font_color=NAVY))
        sheet.write(1, 0, units)
        return sheet

    def headings(
        self,
        sheet: Worksheet,
        names: Sequence[str],
        keys: int,
        lines: int | None = None,
        row: int = HEADING_ROW,
    ) -> None:
        """Head a table, on every printed page too. Its first `keys` columns stay in view.

        It gets filters if the number of its `lines` is given.
        """
        for column, name in enumerate(names):
            sheet.write(row, column, name, self.heading("left" if column < keys else "right"))
        self.keep_in_view(sheet, row, keys, len(names), lines)

    def keep_in_view(
        self, sheet: Worksheet, row: int, keys: int, columns: int, lines: int | None
    ) -> None:
        """As `headings`, for those that the caller writes."""
        sheet.freeze_panes(row + 1, keys)
        sheet.repeat_rows(row)
        if lines is not None:
            sheet.autofilter(row, 0, row + lines, columns - 1)

    def link(self, sheet: Worksheet, row: int, column: int, target: str, text: str = "") -> None:
        """A link to the sheet named `target`."""
        style = self.format(font_color=NAVY, underline=1, valign="top")
        quoted = target.replace("'", "''")
        sheet.write_url(row, column, f"internal:'{quoted}'!A1", style, "link")
        sheet.write(row, column, text or target, style)

    def contents(
        self, sheet: Worksheet, entries: Sequence[tuple[str, str]], row: int = HEADING_ROW
    ) -> int:
        """List sheets, each by its name and what it holds. Returns the next free row.

        Make `sheet` before the others, so that it opens first, and fill it after them.
        """
        width = 95
        sheet.set_column(0, 0, width_for((name for name, _ in entries), least=24))
        sheet.set_column(1, 1, width)
        sheet.write_row(row, 0, ("Sheet", "What it holds"), self.heading())
        for line, (name, description) in enumerate(entries, row + 1):
            self.link(sheet, line, 0, name)
            sheet.write(line, 1, description, self.format(text_wrap=True, valign="top"))
            sheet.set_row(line, height_for(description, width))
        return row + len(entries) + 1


def _shortened(name: str, suffix: str = "") -> str:
    """Cut a long sheet name in the middle, as its end tells `... in` from `... out`."""
    room, end = _LONGEST_SHEET_NAME - len(suffix), 12
    return (name if len(name) <= room else f"{name[: room - end - 1]}…{name[-end:]}") + suffix


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: Format = None) -> Any:
    """Stands in for XlsxWriter's guessing, which makes a formula of `{=1}` whatever its options."""
    text = plain(text)
    if not text:
        return sheet.write_blank(row, column, None, style)
    return sheet.write_string(row, column, text, style)
