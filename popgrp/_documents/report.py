"""The one model of a report: sections, each with a table and perhaps a chart.

`workbook.writer` gives each section a sheet. `page` and `word` give it a heading.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

import numpy as np

from popgrp._documents.charts.chart import Chart, ChartKind, Look, Range, Series
from popgrp._documents.charts.maps import Map
from popgrp._documents.long_tables import Label, as_array, combinations
from popgrp._documents.workbook.style import WHOLE, YEAR
from popgrp._numerics.arrays import Floats
from popgrp._problems import flow_year

NOT_KNOWN, NOTE = "n/a", "Note"
ROUNDING = "Figures are stored in full and shown rounded, so they may not quite add up."

MOST_BARS = 20
"""More than this cannot be read in one chart."""

_PLAIN: tuple[Look, str] = ("plain", "")


class Column:
    """A heading with text or numbers below it. NaN is an empty cell.

    A heading that is a number stays one in a workbook, so that formulas can look it up.
    If the figures follow a drop-down, `formulas` has the heading's formula and then each value's.
    A blank formula means that the cell has none.
    """

    def __init__(
        self,
        heading: Label,
        values: Iterable[str | float],
        number_format: str = WHOLE,
        formulas: Sequence[str] = (),
    ) -> None:
        self.heading, self.values = heading, as_array(values)
        self.number_format, self.formulas = number_format, formulas
        self.is_text = bool(self.values.dtype == object)

    def texts(self, most: int) -> list[str]:
        """The first values, as a reader sees them."""
        values = self.values[:most].tolist()
        if self.is_text:
            return list(values)
        formulas = self.formulas[1:] or [""] * len(values)
        return [
            format_number(value, self.number_format) or (NOT_KNOWN if formula else "")
            for value, formula in zip(values, formulas, strict=False)
        ]


class Section(NamedTuple):
    """A table, with its title and perhaps a chart. The writers leave out one that has no lines."""

    name: str
    """A short name, which its sheet takes as far as Excel allows."""
    title: str
    units: str
    """The units, and how to read the figures."""
    description: str
    """What the list of contents says of it."""
    columns: Sequence[Column]
    keys: int = 1
    """How many of the first columns name a line."""
    subject: str = ""
    """The place, and perhaps the period, if it is about only one."""
    chart: Chart | None = None
    """Set by `with_chart`."""
    source: str = ""
    """Where its figures come from, if not from the report's own inputs."""
    maps: Sequence[Map] = ()
    """Of the table's figures. Only a page draws them."""
    part: str = ""
    """The heading under which a chapter gathers it with its neighbours."""

    @property
    def caption(self) -> str:
        """What stands under the title: the units, and any source."""
        return f"{self.units} Source: {self.source}" if self.source else self.units

    @property
    def lines(self) -> int:
        return len(self.columns[0].values)

    def only(self, lines: Sequence[int]) -> "Section":
        """With just these lines in its table. Its chart keeps them all."""
        some = (Column(c.heading, c.values[list(lines)], c.number_format) for c in self.columns)
        return self._replace(columns=list(some))

    def with_caveats(self, caveats: Iterable["Caveat"]) -> "Section":
        labels = [self.title, *(column.heading for column in self.columns)]
        labels += [
            v for c in self.columns if c.heading == "Measure" for v in set(c.values.tolist())
        ]
        return self._replace(units=" ".join([self.units, *notes_on(labels, caveats)]))

    def with_chart(
        self,
        kind: ChartKind,
        value_label: str,
        styles: Sequence[tuple[Look, str]] = (),
        *,
        from_zero: bool = False,
        ranges: Sequence[Range] = (),
        alt: str = "",
    ) -> "Section":
        """Add a chart whose categories are the first column, and whose series are the next ones.

        `styles` has a look and a colour for each column to draw. By default all are drawn.
        `alt` describes the chart, if the section's description does not.
        """
        categories, *figures = self.columns
        series = [
            Series(str(one.heading), abs(one.values) if kind == "pyramid" else one.values, *style)
            for one, style in zip(figures, styles or [_PLAIN] * len(figures), strict=False)
        ]
        texts = self.title, alt or self.description, str(categories.heading), value_label
        labels, number_format = categories.values.tolist(), figures[len(series) - 1].number_format
        is_live = any(one.formulas for one in figures)
        chart = Chart(kind, *texts, labels, series, number_format, ranges, from_zero, is_live)
        return self._replace(chart=chart)


class Caveat(NamedTuple):
    """A note that goes wherever some measures are shown."""

    measures: tuple[str, ...]
    text: str

    def concerns(self, *texts: object) -> bool:
        words = " ".join(map(str, texts)).casefold()
        return any(measure.casefold() in words for measure in self.measures)


class Report(NamedTuple):
    """A whole document."""

    title: str
    introduction: str
    subject: str
    """What its figures are about, such as a place and some years."""
    findings: Sequence[str]
    """The result, in sentences."""
    sections: Sequence[Section]
    notes: Sequence[tuple[str, str]] = ()
    """Terms and their explanations, which follow the list of contents."""
    compact: bool = False
    """Whether a workbook has just three rows above each table or chart, however long its units.

    Formulas and scripts can then find the table. Such a workbook states no findings.
    """
    places: Callable[[], Iterable["Report"]] | None = None
    """Gives the same report, in short, for each Group and area. Only a page asks for them."""

    def with_caveats(self, caveats: Sequence[Caveat]) -> "Report":
        """With each caveat among the notes, and under every table that shows its measures."""
        return self._replace(
            findings=[*self.findings, *notes_on(self.findings, caveats)],
            sections=[section.with_caveats(caveats) for section in self.sections],
            notes=[*self.notes, *((NOTE, caveat.text) for caveat in caveats)],
        )


def notes_on(shown: Iterable[object], caveats: Iterable[Caveat]) -> list[str]:
    """The caveats that concern some sentences or headings."""
    texts = list(shown)
    return [f"{NOTE}: {caveat.text}" for caveat in caveats if caveat.concerns(*texts)]


def stacked(heading: str, sections: Mapping[str, Section]) -> Section:
    """Tables with the same columns as one, whose first column says which each line is from."""
    first, *_ = every = list(sections.values())
    keys = Column(heading, (name for name, one in sections.items() for _ in range(one.lines)))
    columns = (
        Column(c.heading, np.concatenate([s.columns[at].values for s in every]), c.number_format)
        for at, c in enumerate(first.columns)
    )
    return first._replace(columns=[keys, *columns], keys=first.keys + 1, subject="", chart=None)


def text_columns(headings: Sequence[str], lines: Iterable[Sequence[str]]) -> list[Column]:
    """The columns of a table of text that is given line by line."""
    lines = list(lines)
    return [Column(name, [line[index] for line in lines]) for index, name in enumerate(headings)]


def figure_columns(
    headings: Iterable[Label], figures: Iterable[Floats], number_format: str = WHOLE
) -> list[Column]:
    """A column for each heading, from an array whose first axis runs along the headings."""
    return [Column(h, one.ravel(), number_format) for h, one in zip(headings, figures, strict=True)]


def key_columns(axes: Mapping[str, Iterable[Label]], number_format: str = YEAR) -> list[Column]:
    """A column for each axis of an array, to name its cells in the order that `ravel` gives."""
    return [Column(name, labels, number_format) for name, labels in combinations(axes).items()]


def years_column(years: range, flows: bool = False) -> Column:
    """The years, or for flows the twelve months that end in each year but the first."""
    return Column("Year", map(flow_year, years[1:]) if flows else years, YEAR)


def open_age_format(top_age: int) -> str:
    """The number format that shows the top age with a plus. As text, sums by age would miss it."""
    return f'[>={top_age}]0"+";0'


def format_number(value: float, number_format: str = WHOLE) -> str:
    """A number as Excel shows it in one of our formats. Halves round away from zero."""
    if not math.isfinite(value):
        return ""
    if top_age := re.match(r"\[>=(\d+)\]", number_format):
        return f"{value}+" if value >= int(top_age[1]) else str(value)
    digits, _, negative_digits = number_format.partition(";")
    scale, suffix = (100, "%") if digits.endswith("%") else (1, "")
    last_place = Decimal(10) ** -digits.partition(".")[2].count("0")
    rounded = Decimal(f"{value * scale:.15g}").quantize(last_place, ROUND_HALF_UP, Context(400))
    sign = "-" if rounded < 0 and not negative_digits else ""
    return f"{sign}{abs(rounded):{',f' if ',' in digits else 'f'}}{suffix}"
