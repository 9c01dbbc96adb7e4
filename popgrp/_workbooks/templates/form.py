"""What goes into an input workbook, and the columns that each of its sheets gets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from popgrp._uncertainty.workbook.layouts import PAST
from popgrp._workbooks.schema import NOTES, PER, SOURCE, VALUE, Layout, LayoutColumn, WorkbookLayout

FormLine = Mapping[Any, str | float]
"""One line of a table. Each cell stands under its heading, or under its year as a number."""

FLOWS = {
    "UK in": "People who arrive from the rest of the UK, less any who are in Moves.",
    "UK out": "People who leave for the rest of the UK, less any who are in Moves.",
    "Overseas in": "People who arrive from abroad.",
    "Overseas out": "People who leave for abroad.",
}
_PAST_YEARS = 12
_OFTEN_PER_THOUSAND = ("Rates", "Life table", "Shares")


@dataclass(frozen=True)
class Frame:
    """The Groups, years and ages to which a set of workbooks is fitted."""

    groups: Sequence[str]
    base_year: int
    last_year: int
    top_age: int = 90

    @property
    def ages(self) -> list[str]:
        return [*map(str, range(self.top_age)), f"{self.top_age}+"]

    @property
    def bands(self) -> list[str]:
        starts = range(0, self.top_age - 4, 5)
        return [*(f"{age}-{age + 4}" for age in starts), f"{5 * len(starts)}+"]


@dataclass(frozen=True)
class Form:
    """One workbook to write."""

    book: WorkbookLayout
    title: str
    lines: Mapping[str, Sequence[FormLine]] = field(default_factory=dict)
    """By the name of the sheet. The others are left empty."""
    purpose: str = ""
    """What this workbook is for, where the kind of workbook does not say enough."""
    steps: Sequence[str] = ()


def has_values(lines: Sequence[FormLine]) -> bool:
    """Whether a sheet holds more than the keys that a blank one is given."""
    return any(
        isinstance(heading, int) or heading in (VALUE.heading, "Workbook")
        for line in lines
        for heading in line
    )


def columns_of(layout: Layout, lines: Sequence[FormLine], frame: Frame) -> list[LayoutColumn | int]:
    """A sheet's columns from left to right. A number stands for the column of that year."""
    if layout.kind == "list":
        return [*layout.columns, NOTES]
    if layout.kind == "base":
        return [*layout.columns, VALUE, SOURCE, NOTES]
    used = {heading for line in lines for heading in line}
    years = sorted(heading for heading in used if isinstance(heading, int))
    blank = not has_values(lines)
    if blank:
        # Flows and population constraints both begin after the base year.
        later = layout.flow_years or layout.name == "Population"
        years = list(range(frame.base_year + later, frame.last_year + 1))
        if layout is PAST:
            years = list(range(frame.base_year - _PAST_YEARS, frame.base_year + 1))
    per = PER.heading in used or (blank and layout.name in _OFTEN_PER_THOUSAND)
    value = VALUE.heading in used or (blank and layout.kind != "count")
    return [*layout.columns, *[PER] * per, *[VALUE] * value, *years, SOURCE, NOTES]
