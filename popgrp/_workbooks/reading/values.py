"""A table's values, in any of the three layouts, held to what the sheet allows."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, Ints
from popgrp._numerics.rows import EVERY_YEAR
from popgrp._problems import Place, Problems, figure
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.reading.columns import Labels, any_across, positions, read_labels
from popgrp._workbooks.reading.tables import Line, Table
from popgrp._workbooks.schema import CONTINUE, LARGEST, VALUE, YEAR, Bounds, Layout

CellFaults = dict[tuple[int, int], labels.Unreadable]
"""By the position of the line in its table, and the column of the sheet."""


class Addresses(Mapping[int, str]):
    """The cells of one line by year, spelt only when asked for: a sheet may have millions."""

    __slots__ = ("_letters", "_line")

    def __init__(self, letters: Mapping[int, str], line: int) -> None:
        """`line` counts from 1."""
        self._letters, self._line = letters, line

    def __getitem__(self, year: int) -> str:
        return f"{self._letters[year]}{self._line}"

    def get(self, year: int, default: Any = None) -> Any:
        return f"{self._letters[year]}{self._line}" if year in self._letters else default

    def __iter__(self) -> Iterator[int]:
        return iter(self._letters)

    def __len__(self) -> int:
        return len(self._letters)


def per(table: Table, cell: Cell) -> float:
    divisor = labels.number(cell, table.sheet.decimal_comma)
    if divisor is not None and divisor <= 0:
        raise labels.Unreadable(
            f"Per is {figure(divisor)}, but must be above 0.",
            "Type 1000 for rates per thousand or 100 for percentages, or leave it empty.",
        )
    return divisor or 1.0


def check_percentages(table: Table, per: Floats, problems: Problems) -> None:
    for number, cells in (table.lines[at] for at in positions(per == 100)):
        for col in table.value_columns.values():
            if col < len(cells) and isinstance(cell := cells[col], str) and "%" in cell:
                warn_of_double_percentage(table.sheet.place(number, col), problems)


def warn_of_double_percentage(place: Place, problems: Problems) -> None:
    cause = "This percentage has a Per of 100 too, so it was divided by 100 twice."
    problems.warn(place, cause, "Remove the % sign, or clear Per.")


def check_continue(
    table: Table, headed: list[int], figures: Floats, year: Ints, problems: Problems
) -> None:
    """Warn of a no under Continue beside a value for every year, which it cannot stop."""
    col = table.columns.get(CONTINUE.heading)
    if col is None or EVERY_YEAR not in headed:
        return
    answers, _ = read_labels(table.column(col), labels.yes_no)
    says_no = answers.array(lambda answer: answer is False, np.bool_)
    for at in positions(says_no & (year == EVERY_YEAR) & ~np.isnan(figures[:, 0])):
        problems.warn(
            table.sheet.place(table.lines[at][0], col),
            "This no had no effect, since a Value without a year holds in every year.",
            "To make it stop, type it for each year in which it holds. Otherwise clear Continue.",
        )


def check_blank_years(
    table: Table, headed: list[int], figures: Floats, year: Ints, problems: Problems
) -> None:
    """Note each blank Year among filled ones, as it may have been meant as 'the same again'."""
    if year.any() and EVERY_YEAR in headed:
        col = table.columns[YEAR.heading]
        for at in positions((year == EVERY_YEAR) & ~np.isnan(figures[:, 0])):
            if (line := Line(table, *table.lines[at], problems)).cell(YEAR.heading) == "":
                problems.note(
                    table.sheet.place(line.number, col),
                    "Year is blank here, so the value holds in every year.",
                    "If it is for one year, type that year.",
                )


def out_of_bounds(
    table: Table, headed: list[int], figures: Floats, per: Floats, kinds: Labels | None
) -> CellFaults:
    """The faults of figures outside the sheet's bounds. They are already divided by `per`."""
    layout = table.layout
    usual = Bounds(
        -LARGEST if layout.least is None else layout.least,
        LARGEST if layout.most is None else layout.most,
        layout.above_least,
    )
    kinds = kinds or Labels([""], np.zeros(len(figures), np.intp))
    # With its kind unknown, so are a line's bounds.
    of_kind = {
        k: dict(layout.bounds_by_kind).get(k, usual) for k in kinds.meanings if k is not None
    }
    faults = {}
    for bounds in set(of_kind.values()):
        held = np.array([of_kind.get(kind) == bounds for kind in kinds.meanings])[kinds.which]
        for at, column in np.argwhere(_outside(bounds, figures) & held[:, None]).tolist():
            why = _why(figures[at, column], bounds, layout, per[at] != 1)
            faults[at, table.value_columns[headed[column]]] = labels.Unreadable(*why)
    return faults


def _outside(bounds: Bounds, values: Floats) -> Flags:
    too_low = values <= bounds.least if bounds.above_least else values < bounds.least
    return too_low | (values >= bounds.most if bounds.below_most else values > bounds.most)


def _why(value: float, bounds: Bounds, layout: Layout, per: bool) -> tuple[str, str]:
    said = f"{value:.10g}" + (", after dividing by Per," if per else "")
    if abs(value) > LARGEST:
        return f"{said} is too large to be meant.", "Correct the value."
    if value <= bounds.least:
        if bounds.above_least:
            return f"{said} is not above 0.", "Type a value above 0, or leave the cell empty."
        return f"{said} is negative.", "Type 0 or more. Only Targets may be negative."
    limit = f"{'not below' if bounds.below_most else 'above'} {figure(bounds.most)}"
    people = " For a number of people, type people under Unit." * (layout.name == "Excluded")
    return (
        f"{said} is {limit}. Is Per {'wrong' if per else 'missing'}?",
        "Correct the value, or type 100 for a percentage or 1000 for a rate per thousand in a "
        f"column headed Per.{people}",
    )


def mixed_layouts(table: Table, headed: list[int], figures: Floats, year: Ints) -> CellFaults:
    """The faults of lines that fill a year's column as well as Value or Year."""
    filled, every_year = ~np.isnan(figures), np.array(headed) == EVERY_YEAR
    has_value, by_year = any_across(filled[:, every_year]), any_across(filled[:, ~every_year])
    faults = {}
    for at in positions(by_year & (has_value | (year != EVERY_YEAR))):
        heading = VALUE.heading if has_value[at] else YEAR.heading
        faults[at, table.columns[heading]] = labels.Unreadable(
            f"This row fills both {heading} and a year's column.",
            "Use either Value or the columns of years in each row, and clear the other.",
        )
    return faults
