"""One place and two years, as the dashboard's drop-downs choose them."""

import math

import numpy as np

from popgrp._documents.report import Column
from popgrp._problems import cell_name
from popgrp._projection.reports.reporter.figures import ReportFigures, TimeSeries
from popgrp._projection.reports.reporter.formulas import LiveNumber, LiveText, column, join

DATA, CHOICES = "Data", "Choices"
PLACE, PLACE_ROW = "Place_shown", "Place_row"
FROM_YEAR, TO_YEAR, FROM_ROW, TO_ROW = "From_year", "To_year", "From_row", "To_row"
"""The workbook's names for the cells that work out a choice. Rows are those of the Data sheet."""


class Selection:
    """The place and period chosen on the dashboard, and the figures for them.

    Formulas look figures up by position, so that no Group's name can be mistaken for another's.
    """

    def __init__(self, figures: ReportFigures, place: int, first: int, last: int) -> None:
        self.figures, self.place, self.first, self.last = figures, place, first, last
        self.years, self.summary = figures.years, figures.summary
        self.name = LiveText(figures.labels[place], PLACE)
        self.ends = LiveText(str(first), FROM_YEAR), LiveText(str(last), TO_YEAR)
        self.span = LiveNumber(last - first, f"({TO_YEAR}-{FROM_YEAR})")
        self.subject = join(self.name, ", ", self.ends[0], " to ", self.ends[1])
        self.used: dict[TimeSeries, tuple[str, bool]] = {}
        """Each measure's column of the Data sheet, and whether it has gaps after the base year."""

    def at(self, measure: TimeSeries, year: int) -> LiveNumber:
        return self._cell(measure, year, f"{PLACE_ROW}+{self.years.index(year)}")

    def column(self, measure: TimeSeries, heading: str = "") -> Column:
        """A measure in every year for which it has a figure."""
        years = self.years[1:] if measure.is_flow else self.years
        numbers = [self.at(measure, year) for year in years]
        return column(heading or measure.name, numbers, measure.number_format)

    def at_ends(self, measure: TimeSeries) -> tuple[LiveNumber, LiveNumber]:
        return self._cell(measure, self.first, FROM_ROW), self._cell(measure, self.last, TO_ROW)

    def change(self, measure: TimeSeries) -> LiveNumber:
        start, end = self.at_ends(measure)
        return end - start

    def during(self, measure: TimeSeries) -> LiveNumber:
        """A flow, summed over the period."""
        column = self._data_column(measure)[0]
        first, last = map(self.years.index, (self.first, self.last))
        cells = f"INDEX({column},{FROM_ROW}+1):INDEX({column},{TO_ROW})"
        value = math.fsum(measure.values[first + 1 : last + 1, self.place])
        return LiveNumber(value, f"IF({TO_ROW}>{FROM_ROW},SUM({cells}),0)")

    def _cell(self, measure: TimeSeries, year: int, row: str) -> LiveNumber:
        column, gaps = self._data_column(measure)
        value, cell = measure.values[self.years.index(year), self.place], f"INDEX({column},{row})"
        # An empty cell would otherwise be read as zero.
        return LiveNumber(float(value), cell, (f"ISNUMBER({cell})",) if gaps else ())

    def _data_column(self, measure: TimeSeries) -> tuple[str, bool]:
        if measure not in self.used:
            # The place and the year come first.
            letters = cell_name(0, 2 + len(self.used)).removesuffix("1")
            gaps = not np.isfinite(measure.values[int(measure.is_flow) :]).all()
            self.used[measure] = f"{DATA}!${letters}:${letters}", gaps
        return self.used[measure]
