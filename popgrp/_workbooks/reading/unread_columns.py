"""Cells beside a table's own columns, which must never be dropped in silence."""

import re
from itertools import pairwise

from popgrp._problems import Problems
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.labels import display_text
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.headings import any_number, is_number
from popgrp._workbooks.reading.tables import Table
from popgrp._workbooks.schema import GROUP, LayoutColumn

_DECIMALS = re.compile(r"-?[0-9]+,[0-9]+(?:\.[0-9]+)?")
_THOUSANDS = re.compile(r"-?(?:[0-9]{1,3},[0-9]{3}(?:\.[0-9]+)?|0,[0-9]+|[0-9]+,0[0-9]+)")


def check_unread_columns(table: Table, groups: Groups, problems: Problems) -> bool:
    """Report each column that has no heading, or that holds a key under a heading of its own.

    Returns whether the table's own columns give all its keys.
    """
    keyed = True
    read = {*table.columns.values(), *table.years.values(), *table.remarks}
    strays: dict[int, dict[int, Cell]] = {}
    width = max(read) + 1
    gaps = [col for col in range(min(width, table.width)) if col not in read]
    gaps = [col for col in gaps if set(table.column(col)) != {""}]
    for number, cells in table.lines if gaps or table.width > width else ():
        filled = [
            c for c in (*gaps, *range(width, len(cells))) if c < len(cells) and cells[c] != ""
        ]
        in_use = filled and _in_use(table, cells)
        for col in filled:
            if in_use or is_number(cells[col]):
                strays.setdefault(col, {})[number] = cells[col]
    if width in strays and width not in table.unknown:
        _check_commas(table, width, strays[width], problems)
    absent = [column for column in table.layout.columns if column.heading not in table.columns]
    for col, found in strays.items():
        if not found:
            continue
        distinct = set(found.values())
        key = next((k for k in absent if any(narrows_key(k, c, groups) for c in distinct)), None)
        if not key and not groups.names and GROUP in absent and _divides_base(table, found):
            key = GROUP
        number, cell = next(iter(found.items()))
        if table.unknown.get(col, "").casefold().endswith(("code", "name")):
            _check_same_group(table, col, groups, problems)
        if key:
            keyed = False
            problems.error(
                table.sheet.place(table.top, col),
                f"This column seems to give the {key.heading}, but is not headed so. Without the "
                "heading, each row would cover everyone.",
                "Type the heading. If the column is your own, head it Notes.",
            )
        elif col not in table.unknown:
            others = f", like {len(found) - 1:,} more below it" if len(found) > 1 else ""
            problems.warn(
                table.sheet.place(number, col),
                f"'{display_text(cell)[:40]}' has no heading above it, so it had no "
                f"effect{others}.",
                "Give the column a heading, or clear it. Notes is the heading for your own.",
            )
    return keyed


def _check_commas(table: Table, col: int, found: dict[int, Cell], problems: Problems) -> None:
    """Report a number, such as 0,05 or 1,250, that a comma has cut in two in a CSV file."""
    first = min(table.value_columns.values(), default=col)
    always = table.layout.kind in ("rate", "multiplier") or len(found) == len(table.lines) > 1
    for number, cells in table.lines if first < col else ():
        parts = [cell for cell in cells[first:] if isinstance(cell, str) and cell]
        if number not in found or found[number] not in parts or "" in cells[col:]:
            continue
        pairs = [f"{one},{other}" for one, other in pairwise(parts)]
        cut = next(filter((_DECIMALS if always else _THOUSANDS).fullmatch, pairs), None)
        *figures, last = (any_number(part) or 0 for part in parts)
        if cut and sum(figures) != last:
            del found[number]
            problems.error(
                table.sheet.place(number, col),
                f"This line has more figures than headings. Was {cut} meant as one number?",
                "In a CSV file, write numbers without commas: 0.05 and 1250. If the last column is "
                "your own, head it Notes.",
            )


def _check_same_group(table: Table, col: int, groups: Groups, problems: Problems) -> None:
    """Report a name and a code on one line that stand for different Groups."""
    if GROUP not in table.layout.columns or GROUP.heading not in table.columns:
        return
    for line in table.each_line(problems):
        own, other = (
            display_text(line.cell(GROUP.heading)),
            display_text(next(iter(line.cells[col:]), "")),
        )
        if not groups.has(other) or not _in_use(table, line.cells) or (own and not groups.has(own)):
            continue
        area = groups.area(other)
        if not own or (not area.level and groups.area(own) != area):
            problems.error(
                table.sheet.place(line.number, col),
                f"This cell names {area.name}, but the row's Group is {own or 'blank'}.",
                "Make the two agree. If this column is your own, head it Notes.",
            )


def _divides_base(table: Table, found: dict[int, Cell]) -> bool:
    """Whether an unread column of the base tells apart lines with the same keys, as Groups do."""
    if table.layout.kind != "base" or any(map(is_number, set(found.values()))):
        return False
    cols = [col for heading, col in table.columns.items() if heading in ("Sex", "Age", "Year")]
    keys = set(zip(*map(table.column, cols), strict=True))
    return len(set(found.values())) > 1 and len(found) > 1.5 * len(keys)


def _in_use(table: Table, cells: list[Cell]) -> bool:
    """Whether a line gives any input. Words beside one that does not are a note."""
    if table.layout.kind == "list":
        return any(cells[col] != "" for col in table.columns.values() if col < len(cells))
    return any(is_number(cells[col]) for col in table.value_columns.values() if col < len(cells))


def narrows_key(key: LayoutColumn, cell: Cell, groups: Groups) -> bool:
    """Whether the cell picks out some of what `key` covers."""
    try:
        if key.holds == "age":
            return not is_number(cell) and labels.age(cell) != (0, None)
        if key.holds == "sex":
            return labels.sex(cell) is not None
        return key.holds == "group" and not is_number(cell) and groups.has(cell)
    except labels.Unreadable:
        return False
