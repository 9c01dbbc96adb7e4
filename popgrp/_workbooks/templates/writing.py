"""An input workbook: a sheet that says what it is, then a sheet for each table."""

from datetime import datetime
from pathlib import Path

from popgrp._documents.workbook import style
from popgrp._projection.layouts import SCENARIO
from popgrp._workbooks.schema import ABOUT, FORMAT_STAMP, FORMAT_VERSION
from popgrp._workbooks.templates.entry import LISTS, write_lists
from popgrp._workbooks.templates.form import Form, Frame, has_values
from popgrp._workbooks.templates.table import TO_FILL, write_table

# With a fixed date, the same form always gives the same bytes.
CREATED = datetime(2026, 1, 1)
_TEXT_WIDTH = 95
_CHOICES = {
    "Based on": "Name another scenario workbook, and type here only what differs from it. A line "
    "on Inputs replaces the whole of the line of that name.",
    "Between estimates": "For the years before a population estimate: linear moves the population "
    "towards it in a straight line, steady adds the same migrants each year, and none waits.",
    "Meet housing or jobs by": "migration moves people in or out until a target is met. rates "
    "keeps the population, and changes headship or activity rates instead.",
    "Train from, Train to": "The past years from which an input learns its future. For a "
    "five-year trend, give the first and last of the latest five years that have counts.",
    "Carry forward as": "level learns how far each Group is above or below the typed rates. rates "
    "learns a rate for each sex and age, and counts learns a number of people.",
    "The weights": "Which flows change to meet a constraint. 1 beside UK in and UK out, with the "
    "others blank, leaves overseas migration alone.",
}
_RULES = {
    "Shaded cells": "Type or paste in these. Select one to see what it takes. Add as many lines as "
    "you need, and delete or ignore those that you do not.",
    "Group, Sex and Age": "Left blank, each covers them all. An Age can be any band: 7, 20-24, "
    "85+. When you paste, paste values only, or Excel may turn 5-9 into a date.",
    "Blank values": "A blank is not a zero: it says nothing. A line with no values is ignored.",
    "Years": "2030 is the date of the population in that year. 2029-30 is the twelve months up to "
    "it. Insert a column for any year that a sheet lacks.",
    "Your own work": "Formulas are welcome, and so are extra sheets. Whatever you type under "
    "Source or Notes is listed with the results.",
}


def write_form(path: Path, form: Form, frame: Frame) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with style.StyledWorkbook(path, form.title, CREATED) as book:
        about = book.sheet(ABOUT, form.title, form.book.help)
        for layout in form.book.sheets:
            write_table(book, form.title, layout, form.lines.get(layout.name, ()), frame)
        write_lists(book, frame)
        _write_about(book, about, form)
    return path


def _write_about(book: style.StyledWorkbook, sheet: style.Worksheet, form: Form) -> None:
    start = {"This workbook": form.purpose} if form.purpose else {}
    start |= {f"Step {number}": step for number, step in enumerate(form.steps, 1)}
    row = style.HEADING_ROW
    if start:
        row = write_section(book, sheet, row, "Start here", start)
    entries = [
        (layout.name, "Filled in. " * has_values(form.lines.get(layout.name, ())) + layout.help)
        for layout in form.book.sheets
    ]
    row = book.contents(sheet, [*entries, (LISTS, "The choices in the drop-downs.")], row) + 1
    if form.book.name == SCENARIO.name:
        row = write_section(book, sheet, row, "The choices", _CHOICES)
    after = write_section(book, sheet, row, "How to fill it in", _RULES)
    sheet.write(row + 1, 0, next(iter(_RULES)), book.format(valign="top", **TO_FILL))
    sheet.write_row(after, 0, (FORMAT_STAMP, FORMAT_VERSION), book.format(align="left"))


def write_section(
    book: style.StyledWorkbook,
    sheet: style.Worksheet,
    row: int,
    heading: str,
    texts: dict[str, str],
) -> int:
    """Returns the row at which the next section starts."""
    sheet.write_row(row, 0, (heading, None), book.heading())
    for line, (label, text) in enumerate(texts.items(), row + 1):
        sheet.write_row(line, 0, (label, text), book.format(text_wrap=True, valign="top"))
        sheet.set_row(line, style.height_for(text, _TEXT_WIDTH))
    return row + len(texts) + 2
