"""An input workbook: a sheet that says what it is, then a sheet for each table."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from popgrp._documents.workbook import stream, style
from popgrp._workbooks.schema import ABOUT, FORMAT_STAMP, FORMAT_VERSION
from popgrp._workbooks.templates.entry import LISTS, LISTS_TITLE, write_lists
from popgrp._workbooks.templates.form import Form, Frame, has_values
from popgrp._workbooks.templates.looks import InputWorkbook
from popgrp._workbooks.templates.stencils import Stencilled
from popgrp._workbooks.templates.table import write_table

_TEXT_WIDTH = 95
_MOST_NAMES, _FEW_LINES = 1000, 40


def write_form(path: Path, form: Form, frame: Frame) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    fitted = tuple(frame.groups), frame.base_year, frame.last_year, frame.top_age
    book = InputWorkbook(form.title)
    with book:
        about, sheets = book.sheet(ABOUT, form.title, form.book.help), Stencilled(book)
        lists: dict[str, str] = {}
        for layout in form.book.sheets:
            title, lines = f"{form.title}: {layout.name}", form.lines.get(layout.name, ())
            key = None
            if len(lines) <= _FEW_LINES and not form.stands_alone:
                key = layout, fitted, *(tuple(line.items()) for line in lines)
            draw = partial(write_table, book, form, layout, frame, lists, title)
            first = sheets.add(key, title, draw).first_row
            if form.stands_alone and layout.kind == "list":
                lists[layout.name] = f"={layout.name}!$A${first + 1}:$A${first + _MOST_NAMES}"
        sheets.add(fitted, LISTS_TITLE, partial(write_lists, book, frame))
        _write_about(book, about, form)
    stream.fill(*sheets.finish(), path)
    return path


def _write_about(book: InputWorkbook, sheet: style.Worksheet, form: Form) -> None:
    start = {"This workbook": form.purpose} if form.purpose else {}
    start |= {f"Step {number}": step for number, step in enumerate(form.steps, 1)}
    row = style.HEADING_ROW
    if start:
        row = _write_section(book, sheet, row, "Start here", start)
    filled = [] if form.stands_alone else [n for n, some in form.lines.items() if has_values(some)]
    entries = [
        (layout.name, f"Filled in. {layout.help}" if layout.name in filled else layout.help)
        for layout in form.book.sheets
    ]
    row = book.contents(sheet, [*entries, (LISTS, "The choices in the drop-downs.")], row) + 1
    if form.book.explanations:
        row = _write_section(book, sheet, row, "The choices", dict(form.book.explanations))
    after = _write_section(book, sheet, row, "How to fill it in", form.rules)
    if not form.stands_alone:
        sheet.write(row + 1, 0, next(iter(form.rules)), book.looks.shaded)
    sheet.write_row(after, 0, (FORMAT_STAMP, FORMAT_VERSION), book.looks.left)


def _write_section(
    book: InputWorkbook,
    sheet: style.Worksheet,
    row: int,
    heading: str,
    texts: Mapping[str, str],
) -> int:
    """Write a section of `About`, and return the row at which the next one starts."""
    sheet.write_row(row, 0, (heading, None), book.heading())
    for line, (label, text) in enumerate(texts.items(), row + 1):
        sheet.write_row(line, 0, (label, text), book.looks.wrapped)
        sheet.set_row(line, style.height_for(text, _TEXT_WIDTH))
    return row + len(texts) + 2
