"""The parts of a report. A workbook gives each a sheet, and a web page a heading."""

import math
from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

import numpy as np

from popgrp._documents.charts import Chart, Series
from popgrp._documents.charts.chart import ChartKind, Look
from popgrp._documents.workbook.stream import Values
from popgrp._documents.workbook.style import WHOLE, YEAR, flow_year

NOT_KNOWN = "n/a"
ROUNDING = "Figures are stored in full and shown rounded, so they may not quite add up."

MOST_BARS = 20
"""More than this cannot be read in one chart."""


class Column(NamedTuple):
    heading: str
    values: Values
    shown: str = WHOLE
    """The format of its numbers."""
    formulas: Sequence[str] = ()
    """If its figures follow a choice: that of its heading, then of each value. Blank for none."""

    @property
    def worded(self) -> bool:
        return bool(self.values.dtype == object)

    def texts(self, most: int | None = None) -> list[str]:
        """Its values as they are shown."""
        values = self.values[:most].tolist()
        if self.worded:
            return list(values)
        formulas = self.formulas[1:] or [""] * len(values)
        return [
            shown_as(value, self.shown) or NOT_KNOWN * bool(formula)
            for value, formula in zip(values, formulas, strict=False)
        ]


class Section(NamedTuple):
    name: str
    """For its sheet, as far as Excel allows."""
    title: str
    units: str
    about: str
    """What the list of contents says of it."""
    columns: Sequence[Column]
    """At least one line long."""
    chart: Chart | None = None
    """Of the first columns: its categories, then its series."""
    keys: int = 1
    """How many of the columns name a line."""
    subject: str = ""
    """The place, and perhaps the period, if it is about only one."""


class Report(NamedTuple):
    title: str
    introduction: str
    subject: str
    """The place and years of its findings."""
    findings: Sequence[str]
    sections: Sequence[Section]


def charted(
    name: str,
    title: str,
    units: str,
    about: str,
    kind: ChartKind,
    value_label: str,
    columns: Sequence[Column],
    styles: Sequence[tuple[Look, str]] = (),
    from_zero: bool = False,
) -> Section:
    """A section that draws a column for each look and colour given, or else all its columns."""
    categories, *figures = columns
    plain: tuple[Look, str] = ("plain", "")
    series = [
        Series(each.heading, abs(each.values) if kind == "pyramid" else each.values, *style)
        for each, style in zip(figures, styles or [plain] * len(figures), strict=False)
    ]
    labels = categories.heading, value_label, categories.values.tolist()
    chart = Chart(kind, title, about, *labels, series, figures[-1].shown, from_zero=from_zero)
    return Section(name, title, units, about, columns, chart)


def words(heading: str, values: Iterable[str]) -> Column:
    return Column(heading, np.array(list(values), dtype=object))


def years_column(years: range, flows: bool = False) -> Column:
    """Flows have none for the first year."""
    return (
        words("Year", map(flow_year, years[1:])) if flows else Column("Year", np.array(years), YEAR)
    )


def worded(headings: Sequence[str], lines: Iterable[Sequence[str]]) -> list[Column]:
    return [words(*column) for column in zip(headings, zip(*lines, strict=True), strict=True)]


def shown_as(value: float, shown: str = WHOLE) -> str:
    """A number as Excel shows it in one of our formats. Halves round away from zero."""
    if not math.isfinite(value):
        return ""
    shown, unsigned, _ = shown.partition(";")
    places, per_cent = shown.partition(".")[2].count("0"), shown.endswith("%")
    exact = Decimal(f"{value * (100 if per_cent else 1):.15g}")
    rounded = exact.quantize(Decimal(10) ** -places, ROUND_HALF_UP, Context(400))
    sign = "-" * (rounded < 0 and not unsigned)
    return f"{sign}{abs(rounded):{',' * (',' in shown)}f}{'%' * per_cent}"
