"""Writing a model's own workbook, with guidance of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from popgrp._documents.workbook import style
from popgrp._workbooks.reading.model_reader import OPTIONS, NumberColumn
from popgrp._workbooks.schema import ABOUT, FORMAT_STAMP, FORMAT_VERSION, LayoutColumn
from popgrp._workbooks.templates import Form, FormLine, Frame, entry
from popgrp._workbooks.templates.table import LAST_ROW, write_table
from popgrp._workbooks.templates.writing import CREATED, write_section

_MOST_NAMES = 1000
_RULES = {
    "Shaded cells": "Type or paste in these. Select one to see what it takes. Add as many lines as "
    "you need. When you paste, paste values only.",
    "Blank values": "A blank is not a zero. Type 0 where you mean none.",
    "Years": "2029-30 is the twelve months up to the date of the population in 2030.",
    "Your own work": "Formulas are welcome, and so are extra sheets. Whatever you type under "
    "Source or Notes is listed with the results.",
}


def option_lines(
    settings: Sequence[LayoutColumn], values: Mapping[LayoutColumn, str]
) -> list[FormLine]:
    return [{"Setting": s.heading, "Value": values.get(s, ""), "Notes": s.help} for s in settings]


def write_guided(path: Path, form: Form, frame: Frame, settings: Sequence[LayoutColumn]) -> Path:
    """`form` must list all of `settings` on Options, in their order."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with style.StyledWorkbook(path, form.title, CREATED) as book:
        about = book.sheet(ABOUT, form.title, form.book.help)
        names: dict[str, str] = {}
        for layout in form.book.sheets:
            write_table(book, form.title, layout, form.lines.get(layout.name, ()), frame)
            sheet = book.workbook.worksheets()[-1]
            first = sheet.validations[0]["cells"][0][0]
            for col, column in enumerate(layout.columns):
                rule = _rule(column, frame)
                # The drop-downs follow the names as the user changes them.
                if source := names.get(
                    "Groups" if column.holds == "group" else f"{column.heading}s"
                ):
                    rule |= {"validate": "list", "source": source, "show_error": False}
                _clear_rule(sheet, col)
                if (layout.name, col) != (OPTIONS, 1):
                    sheet.data_validation(first, col, LAST_ROW, col, rule)
            names[layout.name] = f"={layout.name}!$A${first + 1}:$A${first + _MOST_NAMES}"
            if layout.name == OPTIONS:
                sheet.set_column(1, 1, 32, book.format(num_format=style.TEXT))
                for row, setting in enumerate(settings, first):
                    sheet.data_validation(row, 1, row, 1, _rule(setting, frame, in_text=True))
        entry.write_lists(book, frame)
        steps = {f"Step {number}": step for number, step in enumerate(form.steps, 1)}
        start = {"This workbook": form.purpose, **steps}
        row = write_section(book, about, style.HEADING_ROW, "Start here", start)
        sheets = [(layout.name, layout.help) for layout in form.book.sheets]
        row = book.contents(about, [*sheets, (entry.LISTS, "The choices in the drop-downs.")], row)
        row = write_section(book, about, row + 1, "How to fill it in", _RULES)
        about.write_row(row, 0, (FORMAT_STAMP, FORMAT_VERSION), book.format(align="left"))
    return path


def _clear_rule(sheet: style.Worksheet, col: int) -> None:
    """Drop the general rule of a column, since rules may not overlap."""
    sheet.validations = [rule for rule in sheet.validations if rule["cells"][0][1] != col]


def _rule(column: LayoutColumn, frame: Frame, in_text: bool = False) -> entry.Rule:
    if not isinstance(column, NumberColumn):
        return entry.column_rule(column, frame)
    if in_text:
        # Excel would refuse a number that the cell's format has made into text.
        return entry.column_rule(replace(column, holds="text"), frame)
    limits = {"minimum": column.least, "maximum": column.most}
    return entry.column_rule(column, frame) | limits | {"error_message": f"Type {column.limits}."}
