"""Write the sections of a report as the sheets of a workbook."""

import io
import math
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from popgrp._documents.charts import FiguresOrigin, insert_chart
from popgrp._documents.charts.excel import make_room, size_for
from popgrp._documents.report import NOT_KNOWN, Column, Report, Section, shown_as
from popgrp._documents.workbook import stream
from popgrp._documents.workbook.style import (
    CONTENTS,
    NAVY,
    Format,
    StyledWorkbook,
    Worksheet,
    height_for,
    plain,
    width_for,
)

_LINE_OF_UNITS, _WIDEST_WORDS, _PORTRAIT_WIDTH, _FINDING_WIDTH = 100, 48, 125, 95
_LINES_UNDER_A_CHART = 55
_MOST_CELLS_WRAPPED = 12_000
"""Wrapping is slow to write, so a larger table has columns wide enough for its words instead."""


class Sheets:
    """A workbook being written, whose first sheet states the findings and lists the others."""

    def __init__(self, book: StyledWorkbook, report: Report) -> None:
        self.book, self.report = book, report
        self.first = book.sheet(CONTENTS, report.title, landscape=False)
        self.entries: list[tuple[str, str]] = []
        self.bodies: list[stream.Body] = []

    def blank(self, name: str, title: str, about: str, landscape: bool = False) -> Worksheet:
        """A listed sheet. Its second line is for its subject, and its third links back."""
        sheet = self.book.sheet(name, title, landscape=landscape)
        sheet.write(1, 0, self.report.title, self.book.format(bold=True))
        self.book.link(sheet, 2, 0, CONTENTS)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        self.entries.append((sheet.name, about))
        return sheet

    def add(self, section: Section, sortable: bool = True) -> tuple[Worksheet, FiguresOrigin]:
        """A sheet with the section's chart, if it has one, above its table."""
        columns, lines = section.columns, len(section.columns[0].values)
        small = lines * len(columns) <= _MOST_CELLS_WRAPPED
        limits = 14 if len(columns) < 9 else 10, _WIDEST_WORDS if small else 250
        widths = [_width(column, *limits) for column in columns]
        wide = sum(widths) > _PORTRAIT_WIDTH and not section.chart
        sheet = self.blank(section.name, section.title, section.about, wide)
        if section.subject:
            subject = f"{self.report.title}: {section.subject}"
            sheet.write(1, 0, subject, self.book.format(bold=True))
        # Without merged cells, a long line could not wrap.
        units = textwrap.wrap(section.units, _LINE_OF_UNITS)
        sheet.write_column(3, 0, units)
        top = row = 4 + len(units)
        if section.chart:
            size = size_for(section.chart)
            row = make_room(sheet, top, size[1])
            sheet.fit_to_pages(1, int(lines <= _LINES_UNDER_A_CHART))
            insert_chart(
                self.book, sheet, top, 0, section.chart, FiguresOrigin(sheet.name, row), size
            )
        else:
            sheet.freeze_panes(row + 1, section.keys * (sum(widths[: section.keys]) < 70))
        sheet.repeat_rows(row)
        live = any(column.formulas for column in columns)
        filtered = sortable and not live and not section.chart
        if filtered:
            sheet.autofilter(row, 0, row + lines, len(columns) - 1)
        tallest = max(height_for(c.heading, w - 1) for c, w in zip(columns, widths, strict=True))
        # A spare line keeps the filter buttons off the words.
        sheet.set_row(row, tallest + 13 * filtered)
        styles = [
            self._head(sheet, row, index, column, width, index < section.keys)
            for index, (column, width) in enumerate(zip(columns, widths, strict=True))
        ]
        if live or (small and max(widths) >= _WIDEST_WORDS):
            _write_lines(sheet, row + 1, columns, styles)
        else:
            self.bodies.append(stream.reserve(sheet, row + 1, [c.values for c in columns], styles))
        return sheet, FiguresOrigin(sheet.name, row)

    def _head(
        self, sheet: Worksheet, row: int, index: int, column: Column, width: float, is_key: bool
    ) -> Format:
        """Returns the format of the cells below."""
        sheet.set_column(index, index, width)
        align = "left" if column.worded or is_key else "right"
        # The indent keeps words clear of the figures to their left.
        place = {"align": align, "indent": int(column.worded and index > 0)}
        heading = self.book.heading(right=1, right_color="#FFFFFF", **place)
        write(sheet, row, index, column.heading, heading, *column.formulas[:1])
        look = (
            {"text_wrap": width >= _WIDEST_WORDS} if column.worded else {"num_format": column.shown}
        )
        return self.book.format(valign="top", **place, **look)

    def finish(self) -> None:
        book, report, sheet = self.book, self.report, self.first
        label = book.format(bold=True, font_color=NAVY, valign="top")
        blocks: Sequence[tuple[str, Sequence[str]]] = (
            ("About", [report.introduction]),
            ("The result", [report.subject, *report.findings]),
        )
        row = 2
        for heading, paragraphs in blocks:
            sheet.write(row, 0, heading, label)
            for text in paragraphs:
                style = book.format(text_wrap=True, valign="top", bold=text is report.subject)
                sheet.write(row, 1, text, style)
                sheet.set_row(row, height_for(text, _FINDING_WIDTH) + 2)
                row += 1
            row += 1
        book.contents(sheet, self.entries, row)


@contextmanager
def workbook(path: Path, report: Report) -> Iterator[Sheets]:
    outline = io.BytesIO()
    with StyledWorkbook(outline, report.title) as book:
        sheets = Sheets(book, report)
        yield sheets
        sheets.finish()
    stream.fill(outline, sheets.bodies, path)


def write_workbook(report: Report, path: Path) -> None:
    with workbook(path, report) as sheets:
        for section in report.sections:
            sheets.add(section)


def write(
    sheet: Worksheet, row: int, column: int, value: float | str, style: Format, formula: str = ""
) -> None:
    """Write a value, with the formula that gives it if there is one."""
    known = isinstance(value, str) or math.isfinite(value)
    if formula:
        stored = plain(value) if isinstance(value, str) else value if known else NOT_KNOWN
        sheet.write_formula(row, column, formula, style, stored)
    elif known:
        sheet.write(row, column, value, style)


def _write_lines(
    sheet: Worksheet, top: int, columns: Sequence[Column], styles: Sequence[Format]
) -> None:
    """Cell by cell, which allows formulas, and rows tall enough for words that wrap."""
    for line in range(len(columns[0].values)):
        values = [column.values.item(line) for column in columns]
        for index, (column, value) in enumerate(zip(columns, values, strict=True)):
            formula = column.formulas[line + 1] if column.formulas else ""
            write(sheet, top + line, index, value, styles[index], formula)
        heights = [height_for(text, _WIDEST_WORDS) for text in values if isinstance(text, str)]
        sheet.set_row(top + line, max(heights, default=height_for("", 1)))


def _width(column: Column, least: float, most: float) -> float:
    if column.worded:
        widest = list(set(column.values.tolist()))
    else:
        known = column.values[np.isfinite(column.values)]
        ends = (known.min(initial=0), known.max(initial=0))
        widest = [shown_as(end, column.shown) for end in ends]
    # A heading wraps between words, over about three lines.
    heading = [*column.heading.split(), column.heading[: len(column.heading) // 3 + 1]]
    return width_for([*widest, *heading], 9 if column.worded else least, most) + column.worded
