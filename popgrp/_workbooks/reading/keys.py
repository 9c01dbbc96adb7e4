"""What each column of keys means for a row."""

from collections.abc import Callable
from functools import partial

from popgrp._numerics.dimensions import ALL, Area
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.labels import name_key
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.tables import Table, choice
from popgrp._workbooks.schema import LayoutColumn

Spellings = dict[tuple[str, str], str]
"""The first spelling of each Type and Site in a workbook, by its heading and key."""

FIELDS = {
    "Group": "area",
    "From": "area",
    "To": "to",
    "Sex": "sex",
    "Age": "age",
    "Type": "kind",
    "Measure": "kind",
    "Unit": "kind",
    "Input": "kind",
    "Site": "site",
    "Home": "home",
    "Of type": "of_type",
    "Continue": "continues",
    "Strength": "strength",
    "In derived": "in_derived",
}
_TOTALS = ("total", "totals", "grand total")


def parser(
    column: LayoutColumn, table: Table, groups: Groups, spellings: Spellings
) -> Callable[[Cell], object]:
    read: Callable[[Cell], object]
    if column.holds == "group":
        is_child = column.heading == "To" and table.layout.name == "Transitions"
        read = partial(_one_group, groups) if is_child else groups.area
    elif column.holds == "choice":
        read = partial(_chosen, column)
    elif column.holds == "text":
        read = partial(_spelt, column.heading, spellings)
    elif column.holds == "number":
        read = partial(_strength, table.sheet.decimal_comma)
    elif column.holds == "yes or no":
        read = _yes
    else:
        read = labels.sex if column.holds == "sex" else labels.age
    # Counts are sums, so a total is one more of them. Elsewhere it would be applied to everyone.
    sums = table.layout.kind in ("count", "base") and column.heading != "Site"

    def parse(cell: Cell) -> object:
        key = labels.key(cell)
        if key in _TOTALS:
            if not sums:
                raise labels.Unreadable(
                    "This looks like a total of other rows, which would be used as well as them.",
                    "Delete the row. If it is meant to cover everyone, type All.",
                )
            return read("Total")
        # A pivot table calls its subtotals 'North Total' and 'Male Total'.
        if sums and (part := key.removesuffix(" total")) != key:
            is_group = column.holds == "group" and groups.has(part) and not groups.has(cell)
            if is_group or column.holds == "sex":
                return read(part)
        return read(cell)

    return parse


def _one_group(groups: Groups, cell: Cell) -> Area:
    area = groups.area(cell)
    if area.name == ALL or area.level:
        raise labels.Unreadable(
            "This row does not say which Group the births go to.", "Name one Group under To."
        )
    return area


def _chosen(column: LayoutColumn, cell: Cell) -> str:
    found = choice(cell, column.heading, column.choices)
    if column.required and not found:
        raise labels.Unreadable(
            f"This row has values but no {column.heading}.",
            f"Fill in {column.heading} on every row that has values.",
        )
    return found or column.default


def _spelt(heading: str, spellings: Spellings, cell: Cell) -> str:
    typed = labels.text(cell)
    if heading in ("Type", "Of type") and name_key(cell) in ("all", "all types", "total"):
        return ""
    return spellings.setdefault((heading, labels.key(cell)), typed)


def _yes(cell: Cell) -> bool:
    return bool(labels.yes_no(cell))


def _strength(decimal_comma: bool, cell: Cell) -> float:
    strength = labels.number(cell, decimal_comma)
    if strength is not None and not 0 <= strength <= 1:
        raise labels.Unreadable(
            f"A Strength of {strength:g} is not between 0 and 1.",
            "Type 1, or nothing, for a figure to be met in full, and 0.5 to go half way to it.",
        )
    return 1.0 if strength is None else strength
