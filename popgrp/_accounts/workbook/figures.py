"""Read each sheet of figures into arrays. Those by region end with the rest of the world."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from popgrp._accounts.model.axes import ALREADY_BORN, INFANTS, LIVING, NEWBORN, OUTSIDE, Axes
from popgrp._accounts.model.inputs import ComponentFigures, Trend, TypedFigures
from popgrp._accounts.model.options import AccountsOptions
from popgrp._accounts.workbook import sheets
from popgrp._accounts.workbook.grid import AccountsGrid, Cells
from popgrp._accounts.workbook.keys import Keys
from popgrp._numerics.arrays import Flags
from popgrp._workbooks.labels import name_key
from popgrp._workbooks.reading.model_reader import ModelReader
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.reading.tables import Line, choice
from popgrp._workbooks.reading.values import warn_of_double_percentage
from popgrp._workbooks.schema import Layout

_ALL, _FIRST = slice(None), slice(0, 1)
_REGION, _PAIR = ("Region",), ("From", "To")
_HIGHEST_RATES = {"Migrants": 1.0, "Deaths": 4.0, "Births": 5.0}
_LARGE_FACTOR = 5
_NOT_BY = {Trend.FERTILITY_RATIO: ("Sex", "Age"), Trend.IMMIGRANTS: ("Region", "Sex", "Age")}


@dataclass(frozen=True)
class FigureReader:
    reader: ModelReader
    lines: dict[str, list[Line]]
    """By sheet: those that give a figure."""
    axes: Axes
    options: AccountsOptions

    def _grid(self, layout: Layout, axes: Axes, places: int = 1) -> AccountsGrid:
        # Extra periods are carried forward as the options say, whatever is typed for all periods.
        extra = self.options.extra_periods * (layout in sheets.FIGURES)
        blanks = (slice(axes.periods - extra), _ALL if layout is sheets.TRENDS else LIVING)
        sheet = self.reader.sheet(layout.name)
        return AccountsGrid(axes, places, sheet, self.reader.problems, blanks)

    def _cells(
        self, layout: Layout, axes: Axes, places: tuple[str, ...] = _REGION
    ) -> Iterator[tuple[Line, Cells]]:
        keys = Keys(axes)
        for line in self.lines[layout.name]:
            cells = Cells.of(line, keys, places)
            if not line.faulty:
                yield line, cells

    def people(
        self, layout: Layout, column: NumberColumn, axes: Axes | None = None
    ) -> TypedFigures:
        """People at a date, or a period's totals, which cannot hold in every period."""
        axes = axes or self.axes
        grid, keys = self._grid(layout, axes), Keys(axes)
        is_initial = (layout, column) == (sheets.POPULATION, sheets.INITIAL)
        dated = axes.periods - self.options.extra_periods > 1
        for line in self.lines[layout.name]:
            if line.cell(column.heading) == "":
                continue
            cells = Cells.of(line, keys, _REGION)
            if not cells.period and dated and not is_initial and not line.faulty:
                cause = f"There are several periods, and this line's {column.heading} names none."
                line.refuse(line.place("Period"), cause, "Type its Period.")
            if is_initial and cells.cohorts == INFANTS:
                cause = "Infants start as births, and not as an initial population."
                line.refuse(line.place("Initial"), cause, "Type them on Births, and clear this.")
            is_vague = not _says_alive(line) and not cells.cohorts
            if is_vague and axes.has_births and not axes.has_ages and not is_initial:
                line.problems.warn(
                    line.place(column.heading),
                    "This figure was taken to leave out those born in the period.",
                    f"If it does, type the Age '{ALREADY_BORN}'. If not, move the infants to a "
                    f"line with the Age '{NEWBORN}'.",
                )
            grid.read(line, column, cells._replace(period=cells.period or _FIRST))
        return grid.counts()

    def events(self, layout: Layout, axes: Axes) -> ComponentFigures:
        grid = self._grid(layout, axes)
        for line, cells in self._cells(layout, axes):
            if layout is sheets.BIRTHS and cells.cohorts == INFANTS:
                cause = "Age on this sheet is the parent's."
                line.refuse(line.place("Age"), cause, "Type the parent's age, or leave it blank.")
            self._count_or_rate(grid, line, cells)
        return grid.component()

    def migrants(self) -> tuple[ComponentFigures, TypedFigures]:
        """The flows, and the totals of immigrants that rates may share out."""
        axes, world = self.axes, slice(len(self.axes.regions), len(self.axes.zones))
        grid, totals = self._grid(sheets.MIGRANTS, axes, 2), self._grid(sheets.MIGRANTS, axes, 0)
        shared = self.options.immigration_base == "total immigrants"
        for line, cells in self._cells(sheets.MIGRANTS, axes, _PAIR):
            origin, destination = cells.zones
            is_rate = line.cell("Rate") != ""
            if cells.zones == (world, None) and shared and not is_rate:
                totals.read(line, sheets.VALUE, cells._replace(zones=()))
            elif not origin or not destination:
                line.refuse(
                    line.place("To" if origin else "From"),
                    "This line does not name both ends of one flow.",
                    f"Type a region or {OUTSIDE} under both From and To. Delete any totals.",
                )
            elif origin == destination:
                if sheets.VALUE.read(line) or is_rate:
                    cause = "This line starts and ends in the same place, so it had no effect."
                    line.problems.warn(line.place("To"), cause, "Stayers are worked out for you.")
            elif origin == world and is_rate and self.options.counted == "moves":
                cause = "In accounts of moves, immigration cannot be a rate."
                line.refuse(line.place("Rate"), cause, "Type the number of moves under Value.")
            else:
                self._count_or_rate(grid, line, cells)
        return grid.component(), totals.counts()

    def _count_or_rate(self, grid: AccountsGrid, line: Line, cells: Cells) -> None:
        rate, per = sheets.RATE.read(line), sheets.PER.read(line)
        if line.cell("Value") != "" and (rate is not None or per is not None):
            other = "Per" if rate is None else "Rate"
            cause = f"This line fills both Value and {other}."
            remedy = "Type either a number of people under Value, or a rate under Rate."
            line.refuse(line.place(other), cause, remedy)
        grid.read(line, sheets.VALUE, cells)
        if rate is None or line.faulty:
            return
        if per == 100 and "%" in str(line.cell("Rate")):
            warn_of_double_percentage(line.place("Rate"), line.problems)
        rate, sheet = rate / (per or 1), line.table.layout.name
        # One person can move several times in a period.
        most = _HIGHEST_RATES[sheet] * (
            5 if (sheet, self.options.counted) == ("Migrants", "moves") else 1
        )
        if rate > most:
            cause = f"A rate of {rate:g} is above {most:g}. Is Per {'wrong' if per else 'missing'}?"
            remedy = "Type 100 under Per for a percentage, or 1000 for a rate per thousand."
            line.refuse(line.place("Rate"), cause, remedy)
        else:
            grid.put(cells, rate, line.place("Rate"), is_count=False)

    def overall(self, layout: Layout, column: NumberColumn, is_count: bool) -> TypedFigures:
        """The figures of a sheet that has no sexes or ages, by period and region."""
        axes = self.axes.for_everyone()
        grid = self._grid(layout, axes)
        for line, cells in self._cells(layout, axes):
            if is_count and not cells.period:
                line.refuse(line.place("Period"), "This line has no Period.", "Type one.")
            self._refuse_world(line, cells)
            grid.read(line, column, cells, is_count)
        return (grid.counts() if is_count else grid.figures())[:, 0, 1, :-1]

    def recent(self) -> TypedFigures:
        axes = replace(self.axes.for_everyone(), periods=1)
        grid = self._grid(sheets.RECENT, axes, 2)
        for line, cells in self._cells(sheets.RECENT, axes, _PAIR):
            self._refuse_world(line, cells)
            grid.read(line, sheets.VALUE, cells)
        return grid.counts()[0, 0, 1, :-1]

    def trends(self) -> dict[Trend, TypedFigures]:
        past = self.axes
        start = past.start + past.periods * past.length
        axes = replace(past, start=start, periods=self.options.projected_periods)
        grids = {trend: self._grid(sheets.TRENDS, axes) for trend in Trend}
        by_sex: dict[int, Line] = {}
        for line, cells in self._cells(sheets.TRENDS, axes) if axes.periods else ():
            name = line.read("Measure", lambda c: choice(c, "Measure", sheets.MEASURE.choices), "")
            if not name:
                if not line.faulty:
                    line.refuse(line.place("Measure"), "This line has no Measure.", "Choose one.")
                continue
            trend, named = Trend(name), {"Region": cells.zones[0], "Sex": cells.sex}
            for heading in _NOT_BY.get(trend, ()):
                if named.get(heading, cells.cohorts):
                    cause = f"{trend} cannot be given by {heading}."
                    line.refuse(line.place(heading), cause, "Clear the cell.")
            if trend is Trend.DECLINE and (sheets.CHANGE.read(line) or 0) > 0.2:
                cause = "Death rates cannot fall by more than a fifth every year."
                line.refuse(line.place("Value"), cause, "For 1.5% a year, type 0.015.")
            self._refuse_world(line, cells)
            self._question_trend(line, trend, cells)
            if trend is Trend.FERTILITY and cells.sex:
                by_sex.setdefault(cells.sex.start, line)
            if cells.period:
                cells = cells._replace(period=slice(cells.period.start, None))
            if trend not in _NOT_BY:
                cells = self._without_infants_if_said(line, cells)
            grids[trend].read(line, sheets.CHANGE, cells, is_count=False)
        if len(by_sex) == 1 < len(axes.sexes) and self.options.parents != "each sex":
            ((sex, line),) = by_sex.items()
            line.problems.warn(
                line.place("Sex"),
                f"Sex is the child's, so this factor changes only {axes.sexes[sex]} births.",
                "Clear it to change the births of both sexes.",
            )
        return {trend: grid.figures()[..., :-1] for trend, grid in grids.items()}

    def _question_trend(self, line: Line, trend: Trend, cells: Cells) -> None:
        """Warn of a line that probably does not do what was meant."""
        value, warn = sheets.CHANGE.read(line), line.problems.warn
        if not value or line.faulty:
            return
        if trend is Trend.FERTILITY and cells.cohorts == INFANTS:
            cause = "Age is the parent's, so this factor had no effect."
            warn(line.place("Age"), cause, "Type the parent's age, or leave it blank.")
        elif trend.endswith("factor") and value >= _LARGE_FACTOR:
            cause = f"This factor makes the rates or counts {value:g} times as high."
            warn(line.place("Value"), cause, "If you meant a percentage, type 1.1 to add 10%.")
        elif trend is Trend.DECLINE and not self.axes.has_dates and not self.axes.has_ages:
            cause = "The periods have no dates, so each was taken to be one year long."
            warn(line.place("Value"), cause, "On Population, type a Period such as 2016-21.")

    def _refuse_world(self, line: Line, cells: Cells) -> None:
        if cells.zones[0] and cells.zones[0].start == len(self.axes.regions):
            place = line.place("From" if len(cells.zones) > 1 else "Region")
            line.refuse(place, f"{OUTSIDE} has no place here.", "Name one of the regions.")

    def fixed(self) -> Flags:
        axes, zones = self.axes, len(self.axes.zones)
        fixed = np.zeros((axes.periods, *axes.shape[:2], zones, 2 * zones), dtype=np.bool_)
        halves = dict(zip(sheets.STATE.choices, np.split(fixed, 2, axis=-1), strict=True))
        for line, cells in self._cells(sheets.FIXED, axes, _PAIR):
            state = line.read("State", lambda cell: choice(cell, "State", sheets.STATE.choices), "")
            index = self._without_infants_if_said(line, cells).slices(_ALL, _ALL, _ALL)
            for name in [state] if state else halves:
                halves[name][index] = True
        return fixed

    def _without_infants_if_said(self, line: Line, cells: Cells) -> Cells:
        """For the sheets on which a blank Age covers the infants too."""
        return (
            cells._replace(cohorts=slice(1, len(self.axes.cohorts))) if _says_alive(line) else cells
        )


def _says_alive(line: Line) -> bool:
    return name_key(line.cell("Age")) == name_key(ALREADY_BORN)
