"""Write a report as a workbook: a sheet of contents, then a sheet for each section."""

import math
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from popgrp._documents.charts import excel
from popgrp._documents.charts.excel import FiguresOrigin
from popgrp._documents.long_tables import Values
from popgrp._documents.report import NOT_KNOWN, Column, Report, Section, format_number
from popgrp._documents.text import plain
from popgrp._documents.workbook import stream
from popgrp._documents.workbook.style import (
    CONTENTS,
    HEADING_ROW,
    NAVY,
    Format,
    StyledWorkbook,
    Worksheet,
    height_for,
    width_for,
)

MOST_LINES = 1_048_576 - 16
"""Excel's limit, less room for the rows above a table."""
_UNITS_WIDTH, _PARAGRAPH_WIDTH, _PORTRAIT_WIDTH, _MOST_FROZEN_WIDTH = 100, 95, 125, 90
_NARROW_TEXT, _WIDE_TEXT = 48, 80
"""The widths at which text wraps. All widths are in characters."""
_LINES_UNDER_A_CHART = 55
"""The most that print on one page with the chart."""


def write_workbook(
    report: Report, path: Path, progress: Callable[[float], None] | None = None
) -> None:
    """Write every section. `progress` is told the share written, from 0 to 1."""
    with open_workbook(report, path, progress) as writer:
        writer.add_sections(report.sections)


@contextmanager
def open_workbook(
    report: Report, path: Path, progress: Callable[[float], None] | None = None
) -> Iterator["WorkbookWriter"]:
    """For a workbook that has drop-downs or workings among its sections. The caller adds both."""
    with StyledWorkbook(None, report.title) as book:
        writer = WorkbookWriter(book, report)
        yield writer
        writer.write_contents()
    stream.fill(book.parts, writer.bodies, path, progress)


class WorkbookWriter:
    """A workbook being written. Its first sheet introduces the report and lists the others."""

    def __init__(self, book: StyledWorkbook, report: Report) -> None:
        self.book, self._report = book, report
        self._contents = book.sheet(CONTENTS, report.title, landscape=False)
        self._entries: list[tuple[str, str]] = []
        self.bodies: list[stream.Body] = []

    def add_sheet(
        self, name: str, title: str, description: str, landscape: bool = False
    ) -> Worksheet:
        """Start a sheet and list it. Its second row names the report, and its third links back."""
        sheet = self.book.sheet(name, title, landscape=landscape)
        sheet.write(1, 0, self._report.title, self.book.format(bold=True))
        self.book.link(sheet, 2, 0, CONTENTS)
        sheet.labels = "A1:XFD1048576"
        self._entries.append((sheet.name, description))
        return sheet

    def add_sections(self, sections: Iterable[Section]) -> None:
        """Add each section that has lines. One too long for a sheet runs on to further sheets."""
        for section in sections:
            for part in _split(section):
                self.add_section(part)

    def add_section(
        self, section: Section, sortable: bool = True
    ) -> tuple[Worksheet, FiguresOrigin]:
        """Add a sheet with the section's chart above its table, and say where the table starts."""
        columns, chart, widths = section.columns, section.chart, _widths(section)
        sheet, row = self._start_sheet(section, sum(widths))
        if chart:
            size = (excel.WIDTH, excel.HEIGHT) if self._report.compact else excel.size_for(chart)
            top, row = row, excel.make_room(sheet, row, size[1])
            row += 1 if self._report.compact else 0
            sheet.fit_to_pages(1, 1 if section.lines <= _LINES_UNDER_A_CHART else 0)
            excel.insert_chart(
                self.book, sheet, top, 0, chart, FiguresOrigin(sheet.name, row), size
            )
        else:
            keys_fit = sum(widths[: section.keys]) < _MOST_FROZEN_WIDTH
            sheet.freeze_panes(row + 1, section.keys if keys_fit else 0)
        sheet.repeat_rows(row)
        has_formulas = any(column.formulas for column in columns)
        height = max(
            height_for(str(c.heading), w - 1) for c, w in zip(columns, widths, strict=True)
        )
        if sortable and not has_formulas and not chart:
            sheet.autofilter(row, 0, row + section.lines, len(columns) - 1)
            # A spare line keeps the filter buttons off the words.
            height += 13
        sheet.set_row(row, height)
        formats = [
            self._start_column(sheet, row, index, column, widths[index], index < section.keys)
            for index, column in enumerate(columns)
        ]
        if has_formulas:
            _write_cells(sheet, row + 1, columns, formats)
        else:
            values, heights = [column.values for column in columns], _heights(columns, widths)
            self.bodies.append(stream.reserve(sheet, row + 1, values, formats, heights))
        return sheet, FiguresOrigin(sheet.name, row)

    def _start_sheet(self, section: Section, width: float) -> tuple[Worksheet, int]:
        """Write a section's title and units. Returns the row for its chart or table."""
        report, title = self._report, section.title
        if report.compact and report.subject:
            title += f": {report.subject}"
        landscape = not section.chart and (report.compact or width > _PORTRAIT_WIDTH)
        sheet = self.add_sheet(section.name, title, section.description, landscape)
        if report.compact:
            sheet.write(1, 0, section.caption, self.book.format())
            return sheet, HEADING_ROW
        if section.subject:
            sheet.write(1, 0, f"{report.title}: {section.subject}", self.book.format(bold=True))
        # Without merged cells, a long line could not wrap.
        units = textwrap.wrap(section.caption, _UNITS_WIDTH)
        sheet.write_column(HEADING_ROW, 0, units)
        return sheet, HEADING_ROW + len(units) + 1

    def _start_column(
        self, sheet: Worksheet, row: int, index: int, column: Column, width: float, is_key: bool
    ) -> Format:
        """Write a column's heading. Returns the format of the cells below it."""
        sheet.set_column(index, index, width)
        align = "left" if column.is_text or is_key else "right"
        # The indent keeps words clear of the figures to their left.
        alignment = {"align": align, "indent": 1 if column.is_text and not is_key else 0}
        heading = self.book.heading(right=1, right_color="#FFFFFF", **alignment)
        write_cell(sheet, row, index, column.heading, heading, *column.formulas[:1])
        if column.is_text:
            return self.book.format(valign="top", text_wrap=width >= _NARROW_TEXT, **alignment)
        return self.book.format(valign="top", num_format=column.number_format, **alignment)

    def write_contents(self) -> None:
        """Fill in the first sheet, once all the others have been added."""
        book, report, sheet = self.book, self._report, self._contents

        def paragraph(row: int, label: str, text: str, bold: bool = False) -> None:
            label_format = book.format(bold=True, font_color=NAVY, text_wrap=True, valign="top")
            sheet.write(row, 0, label, label_format)
            sheet.write(row, 1, text, book.format(bold=bold, text_wrap=True, valign="top"))
            sheet.set_row(row, max(height_for(text, _PARAGRAPH_WIDTH), height_for(label, 24)) + 2)

        if report.compact:
            sheet.write(1, 0, report.introduction)
            row = book.contents(sheet, self._entries)
        else:
            paragraph(2, "About", report.introduction)
            paragraph(4, "The result", report.subject, bold=True)
            for row, finding in enumerate(report.findings, 5):
                paragraph(row, "", finding)
            row = book.contents(sheet, self._entries, 6 + len(report.findings))
        if report.notes:
            sheet.write_row(row + 1, 0, ("Notes", None), book.heading())
        for line, (term, explanation) in enumerate(report.notes, row + 2):
            paragraph(line, term, explanation)


def write_cell(
    sheet: Worksheet, row: int, column: int, value: float | str, style: Format, formula: str = ""
) -> None:
    """Write a value, with the formula that gives it if there is one."""
    known = isinstance(value, str) or math.isfinite(value)
    if formula:
        stored = plain(value) if isinstance(value, str) else value
        sheet.write_formula(row, column, formula, style, stored if known else NOT_KNOWN)
    elif known:
        sheet.write(row, column, value, style)


def _write_cells(
    sheet: Worksheet, top: int, columns: Sequence[Column], formats: Sequence[Format]
) -> None:
    """Write a table cell by cell, which is slower than streaming it but allows formulas."""
    for index, column in enumerate(columns):
        for line, value in enumerate(column.values.tolist()):
            formula = column.formulas[line + 1] if column.formulas else ""
            write_cell(sheet, top + line, index, value, formats[index], formula)


def _split(section: Section) -> Iterator[Section]:
    """The section in parts that each fit on a sheet."""
    starts = range(0, section.lines, MOST_LINES)
    if len(starts) == 1:
        yield section
        return
    for number, start in enumerate(starts, 1):
        part, lines = f"part {number} of {len(starts)}", slice(start, start + MOST_LINES)
        yield section._replace(
            title=f"{section.title} ({part})",
            description=f"{section.description} Too long for one sheet: this is {part}.",
            columns=[Column(c.heading, c.values[lines], c.number_format) for c in section.columns],
        )


def _widths(section: Section) -> list[float]:
    """A width for each column that fits its contents, up to the width at which text wraps."""
    columns, widths = section.columns, []
    is_wordy = sum(column.is_text for column in columns[section.keys :]) > 3
    for index, column in enumerate(columns):
        heading = str(column.heading)
        # A heading wraps between words, over about three lines.
        texts = [*heading.split(), heading[: len(heading) // 3 + 1]]
        most = _NARROW_TEXT if is_wordy or index < section.keys else _WIDE_TEXT
        if column.is_text:
            widths.append(width_for([*texts, *set(column.values.tolist())], most=most) + 1)
            continue
        texts += [format_number(end, column.number_format) for end in _extremes(column.values)]
        # A formula needs room for the figures of any other choice.
        least = 14 if len(columns) < 9 else 10 if column.formulas else 7
        widths.append(width_for(texts, least, most))
    return widths


def _extremes(numbers: Values) -> tuple[float, float]:
    """The least and greatest of nought and the numbers that are known."""
    ends = numbers.min(initial=0), numbers.max(initial=0)
    return ends if all(map(math.isfinite, ends)) else _extremes(numbers[np.isfinite(numbers)])


def _heights(columns: Sequence[Column], widths: Sequence[float]) -> Values | None:
    """The height of each line if any text wraps, since not every program works it out."""
    heights = []
    for column, width in zip(columns, widths, strict=True):
        if column.is_text and width >= _NARROW_TEXT:
            texts = column.values.tolist()
            of_text = {text: height_for(text, width - 1) for text in set(texts)}
            heights.append(np.array([of_text[text] for text in texts]))
    return np.max(heights, axis=0) if heights else None
