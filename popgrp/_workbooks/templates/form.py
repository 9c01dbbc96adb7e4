"""What goes into an input workbook, and the columns that each of its sheets gets."""

from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from typing import Any

from popgrp._caching import cached_property
from popgrp._problems import flow_year
from popgrp._unchanging import unchanging
from popgrp._workbooks.schema import (
    NOTES,
    PER,
    SOURCE,
    VALUE,
    Layout,
    LayoutColumn,
    WorkbookLayout,
)

FormLine = Mapping[Any, str | float]
"""One line of a table. Each cell stands under its heading, or under its year as a number."""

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
_RULES_FOR_LISTS = {
    "Shaded cells": "Type or paste in these. Select one to see what it takes. Add as many lines as "
    "you need. When you paste, paste values only.",
    "Blank values": "A blank is not a zero. Type 0 where you mean none.",
    "Years": "2029-30 is the twelve months up to the date of the population in 2030.",
    "Your own work": _RULES["Your own work"],
}
_OFTEN_PER_THOUSAND = ("Rates", "Life table", "Shares")


@unchanging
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

    @cached_property
    def choices(self) -> dict[str, Sequence[str]]:
        """Those of the drop-downs, under their headings."""
        years = range(self.base_year + 1, self.last_year + 1)
        return {
            "Group names": ["All", *self.groups],
            "Ages and bands": ["All", *self.bands, *self.ages[:-1]],
            "Years of flows": [flow_year(year) for year in years],
        }


@unchanging
class Form:
    """One workbook to write."""

    book: WorkbookLayout
    title: str
    lines: Mapping[str, Sequence[FormLine]] = field(default_factory=dict)
    """By the name of the sheet. The others are left empty."""
    purpose: str = ""
    """What this workbook is for, where the kind of workbook does not say enough."""
    steps: Sequence[str] = ()
    rules: Mapping[str, str] = field(default_factory=lambda: _RULES)
    """How to fill it in, topic by topic."""

    @property
    def stands_alone(self) -> bool:
        """Whether it holds a whole model, with its own settings and its own lists of names."""
        return any(layout.name == self.book.options for layout in self.book.sheets)

    def with_options(self, values: Mapping[LayoutColumn, str]) -> "Form":
        """The form of a model that stands alone, with every setting listed on `Options`."""
        options: list[FormLine] = [
            {"Setting": one.heading, "Value": values.get(one, ""), "Notes": one.help}
            for one in self.book[self.book.options].settings
        ]
        return replace(
            self, lines={self.book.options: options, **self.lines}, rules=_RULES_FOR_LISTS
        )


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
    used = set[Any]().union(*lines)
    years = sorted(heading for heading in used if isinstance(heading, int))
    blank = not has_values(lines)
    if blank:
        # Flows and population constraints both begin after the base year.
        later = layout.flow_years or layout.name == "Population"
        years = list(range(frame.base_year + later, frame.last_year + 1))
        if layout.past_years:
            years = list(range(frame.base_year - layout.past_years, frame.base_year + 1))
    per = PER.heading in used or (blank and layout.name in _OFTEN_PER_THOUSAND)
    value = VALUE.heading in used or (blank and layout.kind != "count")
    return [*layout.columns, *[PER] * per, *[VALUE] * value, *years, SOURCE, NOTES]


def key_of(column: LayoutColumn | int) -> str | int:
    """What its cell stands under in a `FormLine`."""
    return column if isinstance(column, int) else column.heading


def heading_of(column: LayoutColumn | int, layout: Layout) -> str:
    if isinstance(column, LayoutColumn):
        return column.heading
    return flow_year(column) if layout.flow_years else str(column)
