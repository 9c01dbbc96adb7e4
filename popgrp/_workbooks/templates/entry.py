"""Help at the cell: drop-downs, checks on numbers, and the prompt shown on selecting it."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from popgrp._documents.workbook import style
from popgrp._problems import cell_name, listed
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.schema import PER, Layout, LayoutColumn
from popgrp._workbooks.templates.form import Frame
from popgrp._workbooks.templates.looks import InputWorkbook
from popgrp._workbooks.templates.stencils import Drawn

Rule = dict[str, Any]
"""XlsxWriter's options for the validation of a range of cells."""

LISTS, LISTS_TITLE = "Lists", "Choices for the drop-downs"
_GROUPS, _AGES, _YEARS = range(3)
_LONGEST_TITLE, _LONGEST_MESSAGE = 32, 255


def write_lists(book: InputWorkbook, frame: Frame) -> Drawn:
    """Write the choices of the drop-downs in cells, as Excel limits a list that is typed in."""
    sheet = book.sheet(LISTS, LISTS_TITLE, "Nothing here is projected.", False)
    text = book.looks.text
    lists = frame.choices
    book.headings(sheet, list(lists), len(lists))
    sheet.freeze_panes(style.HEADING_ROW + 1, 0)
    for column, (heading, choices) in enumerate(lists.items()):
        sheet.set_column(column, column, style.width_for([heading, *choices]), text)
        sheet.write_column(style.HEADING_ROW + 1, column, choices, text)
    sheet.labels = "A1:C1048576"
    return Drawn(sheet, style.HEADING_ROW + 1)


def column_rule(column: LayoutColumn, frame: Frame, lists: Mapping[str, str]) -> Rule:
    rule = _rule_for(column, frame)
    if isinstance(column, NumberColumn):
        rule |= {"minimum": column.least, "maximum": column.most}
        rule["error_message"] = f"Type {column.limits}."
    # Such a drop-down follows the names as the user changes them.
    if source := lists.get("Groups" if column.holds == "group" else f"{column.heading}s"):
        rule |= {"validate": "list", "source": source, "show_error": False}
    return rule


def _rule_for(column: LayoutColumn, frame: Frame) -> Rule:
    rule = _prompt(column.heading, column.help)
    if column.suggestions:
        return rule | _one_of(column.suggestions) | {"show_error": False}
    match column.holds:
        case "group":
            # A code, or a Group added since, is as good as a name on the list.
            message = f"That is not on the {LISTS} sheet. Keep it if it is a code or a new Group."
            doubt = {"error_type": "warning", "error_message": message}
            return rule | _from_lists(_GROUPS, frame) | doubt
        case "age":
            return rule | _from_lists(_AGES, frame) | {"show_error": False}
        case "year":
            return rule | _from_lists(_YEARS, frame) | {"show_error": False}
        case "sex":
            return rule | _one_of(("Male", "Female", "All")) | {"show_error": False}
        case "yes or no":
            return rule | _one_of(("yes", "no"))
        case "choice":
            return rule | _one_of(column.choices)
        case "number":
            return rule | _number(0, 1 if column.heading == "Strength" else None)
    return rule


def setting_rule(setting: LayoutColumn, layout: Layout, frame: Frame) -> Rule:
    """The rule for a setting's value. It never asks for a number, as the cell is text."""
    if setting.default:
        setting = replace(setting, help=f"{setting.help} Blank means {setting.default}.")
    is_listed = setting.choices or (setting.holds == "year" and layout.flow_years)
    return _rule_for(setting, frame) if is_listed else _prompt(setting.heading, setting.help)


def value_rule(layout: Layout, columns: Sequence[LayoutColumn | int], row: int) -> Rule:
    """The rule for a sheet's values, which begin in `row`."""
    rule = _prompt(layout.name, f"{layout.units}. A blank is not a zero.")
    rule |= _number(layout.least, layout.most)
    if layout.above_least:
        rule["minimum"] += 1e-6
        rule["error_message"] += f" It cannot be {layout.least:g} itself."
    if layout.most is not None and PER in columns:
        per = "$" + cell_name(row, columns.index(PER))
        rule["maximum"] = f"={layout.most:g}*IF(N({per})>0,{per},1)"
        rule["error_message"] += " For rates per 100 or per 1000, first type that under Per."
    return rule


def _prompt(title: str, message: str) -> Rule:
    return {
        "validate": "any",
        "input_title": title[:_LONGEST_TITLE],
        "input_message": _shortened(message),
    }


@cache
def _shortened(message: str) -> str:
    return textwrap.shorten(message, _LONGEST_MESSAGE, placeholder="...")


def _from_lists(column: int, frame: Frame) -> Rule:
    first = style.HEADING_ROW + 2
    last = first + len(list(frame.choices.values())[column]) - 1
    letter = "ABC"[column]
    return {"validate": "list", "source": f"={LISTS}!${letter}${first}:${letter}${last}"}


def _one_of(choices: Sequence[str]) -> Rule:
    message = f"Choose {listed(choices, len(choices), 'or')}."
    return {"validate": "list", "source": list(choices), "error_message": message}


def _number(least: float | None, most: float | None) -> Rule:
    if least is None:
        message = "Type a number."
    elif most is None:
        message = f"Type a number, {least:g} or more."
    else:
        message = f"Type a number from {least:g} to {most:g}."
    return {
        "validate": "decimal",
        "criteria": "between",
        "minimum": -(10**12) if least is None else least,
        "maximum": 10**12 if most is None else most,
        "error_message": message,
    }
