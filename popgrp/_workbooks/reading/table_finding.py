"""Finds the one table on a sheet, and reports odd headings and whatever stands outside it."""

import re

from popgrp._problems import Problems, listed
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Sheet
from popgrp._workbooks.cells.sheet import Lines, other_than_numbers
from popgrp._workbooks.labels import name_key
from popgrp._workbooks.reading import headings
from popgrp._workbooks.reading.headings import is_number
from popgrp._workbooks.reading.tables import CREDIT, Line, Table, year_on
from popgrp._workbooks.schema import NOTES, PER, SOURCE, VALUE, YEAR, Layout, LayoutColumn

_TITLE = re.compile(rf"{CREDIT}.*|(?:table|version|date|title|author|contact|units?)\b.*")
_SEX = re.compile(r"(?:fe)?males?|(?:wo)?men|[mf]")
_NEARBY = 20
_TWO_TABLES = (
    "This sheet has two tables, and one begins here.",
    "Keep one table on the sheet, and move the other to a sheet of your own.",
)


def find_table(sheet: Sheet, layout: Layout, problems: Problems) -> Table | None:
    """The sheet's table. None if it has no headings, or none that could be read."""
    index = headings.find_headings(sheet, layout)
    if index is None:
        _report_no_headings(sheet, layout, problems)
        return None
    errors = problems.errors
    top, cells, taken = headings.joined(sheet, index, layout)
    below = sheet.lines[taken.stop :]
    table = Table(sheet, layout, top)
    for col, cell in enumerate(cells):
        try:
            _add_column(table, col, cell)
        except labels.Unreadable as why:
            under = (line[col : col + 1] for _, line in below)
            is_stray = col and cells[col - 1] == "" and all(cell in ([], [""]) for cell in under)
            if not is_stray:
                problems.error(sheet.place(top, col), why.cause, why.remedy)
    _add_lines(table, cells, below, problems)
    _add_misspelt_columns(table, problems)
    _check_titles(table, sheet.lines[: taken.start], problems)
    if table.lines:
        _check_unknown_headings(table, problems)
        if problems.errors == errors:
            _check_needed_headings(table, problems)
        _check_side_by_side(table, cells, problems)
    elif table.unknown and not table.columns:
        # The line is more likely to be figures that look like years.
        _report_no_headings(sheet, layout, problems)
    return table if problems.errors == errors else None


def _expected(layout: Layout) -> str:
    names = listed([column.heading for column in layout.columns], 10)
    values = "" if layout.kind == "list" else ", then Value or a column for each year"
    return f"The headings for this sheet are {names}{values}."


def _report_no_headings(sheet: Sheet, layout: Layout, problems: Problems) -> None:
    figures = (
        sheet.place(number, col)
        for number, cells in sheet.lines
        for col, cell in enumerate(cells)
        if is_number(cell)
    )
    remedy = f"Type a line of headings above the table. {_expected(layout)}"
    if place := next(figures, None):
        problems.error(place, "This sheet has figures but no headings that we know.", remedy)
    elif sheet.lines:
        place = sheet.place(sheet.lines[0][0], 0)
        problems.warn(place, "This sheet has no headings that we know, so it was not read.", remedy)


def _add_column(table: Table, col: int, cell: Cell) -> None:
    typed = labels.text(cell)
    column = headings.known_headings(table.layout).get(name_key(cell))
    if column in (NOTES, SOURCE):
        table.remarks[col] = column.heading
        return
    if column:
        first = table.columns.setdefault(column.heading, col)
    elif table.layout.kind != "list" and labels.looks_like_year(cell):
        first = table.years.setdefault(year_on(table.layout, cell), col)
    else:
        table.unknown.update({col: typed} if typed else {})
        return
    if first != col:
        raise labels.Unreadable(
            f"The heading '{typed}' means the same as the one in "
            f"{table.sheet.place(table.top, first).cell}.",
            "Keep one column for each heading, and one table on the sheet.",
        )


def _add_misspelt_columns(table: Table, problems: Problems) -> None:
    for col, typed in list(table.unknown.items()):
        meant = headings.misspelt(typed, table.layout)
        if not meant or meant.heading in table.columns:
            continue
        if meant.required and meant.holds == "number":
            continue  # Such a column may be headed by one of the user's own names, which is data.
        is_empty = set(table.column(col)) <= {""}
        if is_empty and not meant.required and meant is not VALUE:
            continue
        del table.unknown[col]
        if meant in (NOTES, SOURCE):
            table.remarks[col] = meant.heading
            continue
        table.columns[meant.heading] = col
        if not is_empty:
            problems.warn(
                table.sheet.place(table.top, col),
                f"The heading '{typed}' was read as '{meant.heading}'.",
                "If that is right, correct the heading. If the column is your own, head it Notes.",
            )


def _check_titles(table: Table, above: list[tuple[int, list[Cell]]], problems: Problems) -> None:
    """Report lines above the headings that look like input, and not like titles."""
    known, value_columns = headings.known_headings(table.layout), set(table.value_columns.values())
    for number, cells in above:
        filled = {col: cell for col, cell in enumerate(cells) if cell != ""}
        first = min(filled)
        place = table.sheet.place(number, first)
        word = known.get(name_key(filled[first]))
        if headings.heads_a_table(cells, table.layout):
            problems.error(place, *_TWO_TABLES)
            return
        has_values = any(is_number(filled[col]) for col in filled.keys() & value_columns)
        is_entry = table.layout.kind == "list" and len(filled.keys() & table.columns.values()) > 1
        is_key = word and len(filled) > 1 and word.heading not in table.columns
        if not (has_values or is_entry or is_key):
            continue
        is_title = Line(table, number, cells, problems).is_remark() or (
            not word and _TITLE.fullmatch(name_key(filled[first])[:100])
        )
        if not is_title:
            problems.warn(
                place,
                "This line stands above the headings, so it had no effect.",
                "If it belongs to the table, put it below the headings, with a column for each "
                "key.",
            )


def _add_lines(table: Table, heading_cells: list[Cell], lines: Lines, problems: Problems) -> None:
    known = headings.known_headings(table.layout)
    words = {name for name, column in known.items() if column in table.layout.columns}
    while lines and table.columns and lines[0][1] == heading_cells:
        del lines[0]  # Headings merged down two lines.
    distinct = other_than_numbers(lines)
    ours = {c for c in distinct if type(c) is str and not c[0:1].isdigit() and name_key(c) in words}
    years = set(table.years.values())
    table.lines = lines
    for at, (number, cells) in enumerate(lines if ours else ()):
        # Our words in a column of years are refused there, as text where a number belongs.
        near = enumerate(cells[: len(heading_cells) + _NEARBY])
        if any(cell in ours and col not in years for col, cell in near) and headings.heads_a_table(
            cells, table.layout
        ):
            place = table.sheet.place(number, next(c for c, x in enumerate(cells) if x != ""))
            problems.error(place, *_TWO_TABLES)
            table.lines = lines[:at]
            return


def _check_side_by_side(table: Table, cells: list[Cell], problems: Problems) -> None:
    for gap in (col for col, cell in enumerate(cells[:-1]) if cell == "" != cells[col + 1]):
        if all(headings.heads_a_table(part, table.layout) for part in (cells[:gap], cells[gap:])):
            place = table.sheet.place(table.top, gap + 1)
            problems.error(place, *_TWO_TABLES)
            return


def _check_unknown_headings(table: Table, problems: Problems) -> None:
    layout = table.layout
    absent = [
        column
        for column in headings.columns_of(layout)
        if column.heading not in table.columns
        and column not in (NOTES, SOURCE)
        and not column.is_addition
    ]
    for col, typed in list(table.unknown.items()):
        filled = set(map(name_key, set(table.column(col)))) - {""}
        place = table.sheet.place(table.top, col)
        meant = headings.resembles(typed, absent)
        if (
            name_key(typed) in headings.KEYS
            and filled - {"all", "all ages", "persons"}
            and layout.kind != "list"
        ):
            problems.error(
                place,
                f"{layout.name} cannot be given by {typed}.",
                f"Remove the column. {_expected(layout)}",
            )
        elif meant and filled:
            report = problems.error if _decides_meaning(meant, layout) else problems.warn
            report(
                place,
                f"The column '{typed}' cannot be read. Did you mean '{meant.heading}'?",
                "Correct the heading. If the column is your own, head it Notes.",
            )
        elif filled and (table.value_columns or layout.kind == "list"):
            _report_own_column(table, col, typed, problems)


def disown(table: Table, heading: str, problems: Problems) -> None:
    """Treat a column that has one of our headings as the user's own."""
    col = table.columns.pop(heading)
    table.unknown[col] = heading
    if any(table.column(col)):
        _report_own_column(table, col, heading, problems)


def _report_own_column(table: Table, col: int, typed: str, problems: Problems) -> None:
    problems.warn(
        table.sheet.place(table.top, col),
        f"The column '{typed}' is not one of ours, so it had no effect.",
        f"If it is your own, head it Notes. {_expected(table.layout)}",
    )


def _decides_meaning(column: LayoutColumn, layout: Layout) -> bool:
    """Whether the values would be misread without it: an absent key means all."""
    is_key = layout.kind != "list" and column.holds not in ("yes or no", "number")
    return is_key or column.required or column in (VALUE, PER)


def _check_needed_headings(table: Table, problems: Problems) -> None:
    layout = table.layout
    needed = [column.heading for column in layout.columns if column.required]
    if layout.kind != "list" and (not table.years or YEAR.heading in table.columns):
        needed.append(VALUE.heading)
    sexes = [col for col, typed in table.unknown.items() if _SEX.fullmatch(name_key(typed))]
    if sexes and layout.kind != "list" and not table.value_columns:
        problems.error(
            table.place,
            f"'{table.unknown[sexes[0]]}' heads a column, but each sex needs a line of its own, "
            "and each year one column.",
            "Add a column headed Sex, put the females' lines below the males', and head their "
            "figures with the year. Do not merge the headings.",
        )
    elif missing := [heading for heading in needed if heading not in table.columns]:
        across = " Each Group, sex and age needs a line of its own, not a column."
        problems.error(
            table.place,
            f"This table has no column headed {listed(missing)}.",
            _expected(layout) + across * (len(table.unknown) > 1 and not table.value_columns),
        )
