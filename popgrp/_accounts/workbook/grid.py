"""Lay the lines of a sheet into an array by period, sex, cohort and place."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from popgrp._accounts.model.axes import Axes
from popgrp._accounts.model.inputs import ComponentFigures, TypedFigures
from popgrp._accounts.workbook.keys import Keys
from popgrp._numerics.tolerances import badly_missed
from popgrp._problems import Place, Problems, figure, listed
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.reading.repeats import report_repeat
from popgrp._workbooks.reading.tables import Line

_ALL = slice(None)


class Cells(NamedTuple):
    """The period, sex, cohorts and places that a line names. None stands for a blank."""

    period: slice | None
    sex: slice | None
    cohorts: slice | None
    zones: tuple[slice | None, ...]

    @classmethod
    def of(cls, line: Line, keys: Keys, places: Sequence[str]) -> "Cells":
        return cls(
            line.read("Period", keys.period, None),
            line.read("Sex", keys.sex, None),
            line.read("Age", keys.cohorts, None),
            tuple(line.read(heading, keys.zone, None) for heading in places),
        )

    def slices(self, periods: slice, cohorts: slice, zones: slice) -> tuple[slice, ...]:
        """The index of its cells. A blank key covers the periods, cohorts or zones given."""
        places = (zone or zones for zone in self.zones)
        return (self.period or periods, self.sex or _ALL, self.cohorts or cohorts, *places)

    @property
    def rank(self) -> int:
        """How specific the line is. Where lines overlap, the one of highest rank is used."""
        width = self.cohorts.stop - self.cohorts.start if self.cohorts else 499
        named = sum(zone is not None for zone in self.zones)
        since = self.period.start + 1 if self.period else 0
        return 100_000 * since + 2000 * named + 1000 * bool(self.sex) + 500 - width


class _Sum(NamedTuple):
    """A count that covers several cells, and so is only a check on their own lines."""

    cells: tuple[slice, ...]
    is_dated: bool
    total: float
    place: Place

    def key(self, period: int) -> Hashable:
        return period, *((part.start, part.stop) for part in self.cells[1:])


class AccountsGrid:
    """A sheet's figures as an array. A count fills one cell, and a rate may fill many."""

    def __init__(
        self, axes: Axes, places: int, sheet: Place, problems: Problems, blanks: tuple[slice, slice]
    ) -> None:
        """`blanks` are the periods and cohorts that a blank covers. It never covers the world."""
        shape = (axes.periods, *axes.shape[:2], *[len(axes.zones)] * places)
        self._values = np.full(shape, np.nan)
        self._sources = np.zeros(shape, dtype=np.intp)
        self._ranks = np.zeros(shape, dtype=np.int32)
        self._places, self._is_count = [sheet], [False]
        self._sums: list[_Sum] = []
        self._firsts: dict[int, tuple[int, ...]] = {}
        """One cell of each line that repeats no other, by its position in `_places`."""
        self._axes, self._problems, self._blanks = axes, problems, blanks

    def read(self, line: Line, column: NumberColumn, cells: Cells, is_count: bool = True) -> None:
        if (value := column.read(line)) is not None and not line.faulty:
            self.put(cells, value, line.place(column.heading), is_count)

    def put(self, cells: Cells, value: float, place: Place, is_count: bool) -> None:
        index = cells.slices(*self._blanks, slice(-1))
        ranks, rank = self._ranks[index], cells.rank + 10_000 * is_count
        if is_count and ranks[0].size > 1:
            self._sums.append(_Sum(index, bool(cells.period), value, place))
            return
        if (rivals := ranks == rank).any():
            other, source = self._values[index][rivals][0], self._sources[index][rivals][0]
            remedy = (
                "Keep one of the lines, or fill in the Sex, Age or Period that tells them apart."
            )
            report_repeat(place, value, self._places[source].cell, other, self._problems, remedy)
        elif ranks.size:
            self._firsts[len(self._places)] = tuple(part.start or 0 for part in index)
        wins = ranks < rank
        ranks[wins] = rank
        self._values[index][wins] = value
        self._sources[index][wins] = len(self._places)
        self._places.append(place)
        self._is_count.append(is_count)

    def _warn_of_hidden_lines(self) -> None:
        used = np.bincount(self._sources.ravel(), minlength=len(self._places))
        for source, cell in self._firsts.items():
            if not used[source]:
                self._problems.warn(
                    self._places[source],
                    "This had no effect, since other lines, such as that of "
                    f"{self._places[self._sources[cell]].cell}, win for all the people it covers.",
                    "A line with a Period wins, then a Value, then the most specific. Delete this "
                    "line if it is not needed, or else make it win.",
                )

    def figures(self) -> TypedFigures:
        self._warn_of_hidden_lines()
        return TypedFigures(self._values, self._sources, self._places)

    def component(self) -> ComponentFigures:
        """The counts and the rates, once any lines of totals are seen to agree with their parts."""
        self._warn_of_hidden_lines()
        is_count = np.array(self._is_count)[self._sources]
        counts, rates = (
            TypedFigures(np.where(kept, self._values, np.nan), self._sources * kept, self._places)
            for kept in (is_count, ~is_count)
        )
        self._check_sums(counts)
        return ComponentFigures(counts, rates)

    def _check_sums(self, counts: TypedFigures) -> None:
        """Refuse a total that its parts meet in no period, and warn of one missed in only some."""
        periods = range(len(counts.values))
        dated = {one.key(periods[one.cells[0]][0]) for one in self._sums if one.is_dated}
        for one in self._sums:
            covered = [p for p in periods[one.cells[0]] if one.is_dated or one.key(p) not in dated]
            missed = {}
            for period in covered:
                parts = counts.values[period][one.cells[1:]]
                if np.isnan(parts).all() or badly_missed(np.array(one.total), np.nansum(parts)):
                    missed[period] = np.nansum(parts)
            if not missed:
                continue
            period = min(missed)
            split = ("Sex", "Age", *["region"] * (len(one.cells) - 3))
            sizes = counts.values[one.cells].shape[1:]
            keys = [key for key, size in zip(split, sizes, strict=True) if size > 1]
            cause = (
                f"This figure of {figure(one.total)} covers more than one {listed(keys)}, and the "
                f"lines for its parts add up to {figure(missed[period])}"
            )
            if len(missed) == len(covered):
                self._problems.error(
                    one.place,
                    f"{cause}.",
                    "A number of people cannot be shared out. Give each part its own line, and "
                    "correct or delete this one.",
                )
            else:
                self._problems.warn(
                    one.place,
                    f"{cause} in period {self._axes.period(period)}, where it had no effect.",
                    "A blank Period covers every period. Type the one that this total is for, or "
                    "correct its parts.",
                )

    def counts(self) -> TypedFigures:
        return self.component().counts
