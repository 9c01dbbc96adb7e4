"""Copies of workbooks in which each problem's cell is coloured and carries its message."""

import io
import re
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from html import escape
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import openpyxl
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink

from popgrp._documents.text import plain
from popgrp._documents.workbook import style
from popgrp._problems import Problem, Problems, cell_name, fold, listed
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Fault, Sheet, Workbook
from popgrp._workbooks.marked_parts import repaired

LIST = "Problems found"
_STAMP = "A copy marked by popgrp check"
_AUTHOR = "popgrp"
_COLOURS = {"error": "FFFFB3B3", "warning": "FFFFE066"}
_NAVY = f"FF{style.NAVY[1:]}"
_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384
_MOST_BYTES, _MOST_CELLS = 40_000_000, 2_000_000
"""openpyxl is slow, and takes about 400 bytes for a cell."""
_MOST_COMMENTS, _MOST_IN_A_COMMENT = 2000, 5
_FORMULA = re.compile(r'<c r="(\w+)"([^>]*)>(<f\b[^>]*?(?:/>|>[^<]*</f>))<v\s*(?:/>|></v>)')

Page = Any
"""A sheet in openpyxl."""


def is_marked_copy(path: Path) -> bool:
    with (
        suppress(OSError, KeyError, BadZipFile),
        ZipFile(path) as archive,
        archive.open("docProps/core.xml") as properties,
    ):
        return _STAMP.encode() in properties.read(100_000)
    return False


def write_marked(workbook: Workbook, problems: Sequence[Problem], path: Path) -> None:
    """`problems` are the workbook's errors and warnings. Unfolded, each cell gets its own."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl names each feature that it cannot keep.
        if book := _whole(workbook):
            # Whatever openpyxl could open but cannot save, the values still can be.
            try:
                pages = {page.title: page for page in book.worksheets}
                content = _with_results(_marked(book, pages, problems, ""), book, workbook)
                content = repaired(content, workbook.path)
            except Exception:
                book = None
        if not book:
            book, pages = _values(workbook)
            about = " It holds the values alone, without formulas or formatting."
            content = repaired(_marked(book, pages, problems, about), None)
    path.write_bytes(content)


def _whole(workbook: Workbook) -> Any:
    """The workbook with its formulas and formatting, if openpyxl can give it."""
    if workbook.path.suffix.lower() in (".xlsx", ".xlsm"):
        with suppress(Exception), ZipFile(workbook.path) as archive:
            if sum(part.file_size for part in archive.infolist()) <= _MOST_BYTES:
                return openpyxl.load_workbook(workbook.path)
    return None


def _values(workbook: Workbook) -> tuple[Any, dict[str, Page]]:
    book, pages = openpyxl.Workbook(), {}
    book.remove(book.worksheets[0])
    names, room = style.StyledWorkbook(io.BytesIO()), _MOST_CELLS
    for name in workbook.sheet_names:
        sheet = workbook.sheet(name, Problems())
        size = sum(len(cells) for _, cells in sheet.lines) if sheet else 0
        if not sheet or size > room or not all(_fits(*line) for line in sheet.lines):
            continue
        room -= size
        page = pages[name] = book.create_sheet(names.sheet_name(name))
        for line, cells in sheet.lines:
            for col, cell in enumerate(cells):
                if cell != "":
                    _write(page.cell(line + 1, col + 1), _value(cell, sheet))
        page.sheet_format.defaultColWidth = 16
    return book, pages


def _fits(line: int, cells: list[Cell]) -> bool:
    return line < _EXCEL_ROWS and len(cells) <= _EXCEL_COLUMNS


def _value(cell: Cell, sheet: Sheet) -> object:
    if isinstance(cell, Fault):
        return cell.shown or "?"
    # A CSV file holds its numbers as text. A code such as 007 must stay so.
    if isinstance(cell, str) and re.fullmatch(r"-?(?:0|[1-9][0-9.,]{0,20}|0[.,][0-9]+)", cell):
        with suppress(labels.Unreadable):
            return labels.number(cell, sheet.decimal_comma)
    return cell


def _write(cell: Any, value: object) -> Any:
    cell.value = plain(value) if isinstance(value, str) else value
    if cell.data_type == "f":
        cell.data_type = "s"  # Users' text stays text.
    return cell


def _marked(book: Any, pages: dict[str, Page], problems: Sequence[Problem], about: str) -> bytes:
    at: dict[tuple[str, str], list[Problem]] = {}
    for problem in sorted(problems, key=lambda problem: problem.severity != "error"):
        if page := pages.get(problem.place.sheet):
            for cell in filter(None, (problem.place.cell, *problem.also)):
                at.setdefault((problem.place.sheet, _shown_at(page, cell)), []).append(problem)
    for count, ((name, address), found) in enumerate(at.items()):
        cell = pages[name][address]
        cell.fill = _fill(_COLOURS[found[0].severity])
        # A heading's white letters would be lost on the new colour.
        cell.font = Font(cell.font.name, cell.font.size, cell.font.bold, color="FF000000")
        if count < _MOST_COMMENTS:
            _annotate(cell, found)
    for problem in reversed(fold(problems)):
        if page := pages.get(problem.place.sheet):
            page.sheet_properties.tabColor = _COLOURS[problem.severity]
            page.sheet_state = "visible"
    listing = _list(book, pages, fold(problems), about)
    for page in book.worksheets:
        page.sheet_view.tabSelected = page is listing
    book.active = listing
    book.properties.description = _STAMP
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(colour: str) -> Any:
    return PatternFill("solid", fgColor=colour)


def _shown_at(page: Page, address: str) -> str:
    """The cell in which to show a mark, which for a merged range is its first cell."""
    if type(page[address]).__name__ != "MergedCell":
        return address
    merged = next(cells for cells in page.merged_cells.ranges if address in cells)
    return cell_name(merged.min_row - 1, merged.min_col - 1)


def _annotate(cell: Any, problems: list[Problem]) -> None:
    said = dict.fromkeys(f"{p.severity.capitalize()}: {p.cause}\n{p.remedy}" for p in problems)
    own = [cell.comment.text] if cell.comment and cell.comment.author != _AUTHOR else []
    text = plain("\n\n".join([*list(said)[:_MOST_IN_A_COMMENT], *own]))
    cell.comment = Comment(text, _AUTHOR, int(1.5 * style.height_for(text, 55)) + 20, 380)
    if (row := cell.parent.row_dimensions.get(cell.row)) and row.hidden:
        row.hidden = False


def _list(book: Any, pages: dict[str, Page], problems: Iterable[Problem], about: str) -> Page:
    page = book.create_sheet(LIST)
    page["A1"], page["A1"].font = LIST, Font("Arial", 15, bold=True, color=_NAVY)
    page["A2"] = f"This is a copy: make your corrections in the original.{about}"
    page["A3"] = "Red cells stop the run. Yellow ones deserve a look. Point at one to read why."
    widths = {"Kind": 10, "Sheet": 20, "Cells": 16, "What is wrong": 60, "What to do": 50}
    for col, (heading, width) in enumerate(widths.items(), 1):
        cell = page.cell(5, col, heading)
        cell.font = Font("Arial", 10, bold=True, color="FFFFFFFF")
        cell.fill = _fill(_NAVY)
        page.column_dimensions[get_column_letter(col)].width = width
    for row, problem in enumerate(problems, 6):
        place, marked = problem.place, pages.get(problem.place.sheet)
        cells = listed([*filter(None, (place.cell, *problem.also))], 8)
        sheet = place.sheet + " (too large to copy)" * bool(place.cell and not marked)
        texts = (problem.severity.capitalize(), sheet, cells, problem.cause, problem.remedy)
        for col, text in enumerate(texts, 1):
            _write(page.cell(row, col), text).alignment = Alignment(vertical="top", wrap_text=True)
        page.row_dimensions[row].height = 1.15 * max(map(style.height_for, texts, widths.values()))
        page.cell(row, 1).fill = _fill(_COLOURS[problem.severity])
        if marked and place.cell:
            link, quoted = page.cell(row, 3), marked.title.replace("'", "''")
            link.hyperlink = Hyperlink(link.coordinate, location=f"'{quoted}'!{place.cell}")
            link.font = Font("Arial", 10, underline="single", color=_NAVY)
    page.freeze_panes = "A6"
    page.sheet_view.showGridLines = False
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = True
    return page


def _with_results(content: bytes, book: Any, workbook: Workbook) -> bytes:
    """Put back the results of formulas, which openpyxl drops and Protected View needs."""
    names = {page.path.lstrip("/"): page.title for page in book.worksheets}
    copy = io.BytesIO()
    with ZipFile(io.BytesIO(content)) as source, ZipFile(copy, "w", ZIP_DEFLATED) as target:
        for part in source.namelist():
            xml = source.read(part)
            if (
                part in names
                and b"<f" in xml
                and (sheet := workbook.sheet(names[part], Problems()))
            ):
                results = {
                    cell_name(line, col): cell
                    for line, cells in sheet.lines
                    for col, cell in enumerate(cells)
                    if cell != ""
                }
                xml = _FORMULA.sub(
                    partial(_with_result, results, book.epoch.date()), xml.decode()
                ).encode()
            target.writestr(part, xml)
    return copy.getvalue()


def _with_result(results: dict[str, Cell], epoch: date, match: re.Match[str]) -> str:
    address, attributes, formula = match.groups()
    result = results.get(address, "")
    if isinstance(result, Fault):
        if not result.shown:
            return match[0]
        kind, stored = "e", result.shown
    elif isinstance(result, bool):
        kind, stored = "b", str(int(result))
    elif isinstance(result, str):
        kind, stored = "str", plain(result)
    else:
        kind, stored = "n", repr((result - epoch).days if isinstance(result, date) else result)
    attributes = re.sub(r' t="\w+"', "", attributes)
    return f'<c r="{address}"{attributes} t="{kind}">{formula}<v>{escape(stored)}</v>'
