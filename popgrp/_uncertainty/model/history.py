"""Each component's yearly level in each Group, in the past and as the scenario assumes it.

    level = ln((events + ½) / (events expected at the standard + ½))

The standard is the scenario's assumption for the first year after the known ones. So a Group that
has only grown, or aged, keeps its level.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, Ints, ratio
from popgrp._numerics.dimensions import by_group
from popgrp._numerics.rows import Row, Rows
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.measures import POPULATION_TOPIC
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.results import POPULATION
from popgrp._projection.engine.stages import ProjectedYear, Year

_NEARLY_ALL = 0.9
"""Counts of a few ages say little of a Group's level."""
_NO_EVENTS = 1e-6


class Standard(NamedTuple):
    """The rates or counts against which one component's level is measured."""

    rates: Floats
    counts: Floats
    """By Group, where the assumption is a number of people and not a rate. Otherwise NaN."""

    @classmethod
    def of(cls, events: Events, is_inward: bool) -> "Standard":
        assumptions, training = events.assumptions, events.assumptions.component.training
        assumed = _total(ratio(events.uncapped, assumptions.factors))
        counted = np.broadcast_to(assumptions.counts.fit.cells.covered, events.uncapped.shape)
        fixed = _total(events.uncapped * counted) >= _NEARLY_ALL * _total(events.uncapped)
        fixed |= bool(training and training.carry == "counts")
        if is_inward:
            fixed |= ~np.isnan(assumptions.levels[:, 0, 0])
        return cls(events.rates, np.where(fixed, assumed, np.nan))

    def expected(self, events: Events) -> Floats:
        return np.where(np.isnan(self.counts), _total(self.rates * events.at_risk), self.counts)


@dataclass(eq=False)
class Levels:
    """One component's levels, by Group and year, counting from the first year of any history."""

    observed: Floats
    """Up to the last known year. NaN where nothing was counted."""
    assumed: Floats
    """Before factors and targets. NaN up to the base year."""
    events: Floats
    """By Group: those of the first year after the known ones that has any."""
    own: Flags
    """By Group: whether any of its history is its own, and not a share of a larger total."""

    @property
    def active(self) -> Flags:
        """By Group, whether the component has any events in the years that vary."""
        return self.events > _NO_EVENTS


class History:
    """Gathers the levels from the years of the scenario's own run."""

    def __init__(
        self, model: Model, past: Sequence[Row], known: int, following: ProjectedYear
    ) -> None:
        """`following` is the year after the last that is `known`."""
        scenario = model.scenario
        self._model, self._past, self._known = model, past, known
        counted = (year for row in past if row.kind != POPULATION for year in row.values)
        self.first_year = min([scenario.base_year + 1, *counted])
        inward = [flow.component for flow in scenario.flows if flow.sign > 0]
        self._standards = {
            one.assumptions.component.name: Standard.of(one, one.assumptions.component in inward)
            for one in following.second_pass.components
        }
        groups = len(scenario.dimensions.groups)
        self.levels = {
            name: Levels(
                np.full((groups, known + 1 - self.first_year), np.nan),
                np.full((groups, scenario.last_year + 1 - self.first_year), np.nan),
                np.zeros(groups),
                np.zeros(groups, np.bool_),
            )
            for name in self._standards
        }

    def add(self, year: Year) -> None:
        """Record a year's assumed levels, and its observed ones where counts or estimates exist."""
        if not isinstance(year, ProjectedYear):
            return
        scenario, number, second = self._model.scenario, year.state.year, year.second_pass
        column = number - self.first_year
        for events, final in zip(second.components, second.final_events, strict=True):
            component, factors = events.assumptions.component, events.assumptions.factors
            levels, standard = self.levels[component.name], self._standards[component.name]
            expected = standard.expected(events)
            levels.assumed[:, column] = _level(_total(ratio(events.uncapped, factors)), expected)
            if number == scenario.base_year + 1:
                by_rates = np.isnan(standard.counts) & (events.assumptions.reference is None)
                self._add_past(component.name, expected, by_rates)
            if number > self._known:
                levels.events = np.where(levels.active, levels.events, _total(events.uncapped))
                continue
            seen, own = _covered(component.counts, [number], final)
            if any(f.component is component and f.weight(POPULATION_TOPIC) for f in scenario.flows):
                # A year's migration shows only between estimates at both of its ends.
                ends = [y for y in (number - 1, number) if y > scenario.base_year]
                estimated, own_estimate = _covered(scenario.estimates, ends, year.state.population)
                seen, own = seen | estimated, own | own_estimate
            level = _level(_total(ratio(final, factors)), expected)
            levels.observed[:, column] = np.where(seen, level, np.nan)
            levels.own |= own

    def _add_past(self, name: str, expected: Floats, by_rates: Flags) -> None:
        """Record levels from totals before the base year, assuming the base year's ages."""
        levels, scenario = self.levels[name], self._model.scenario
        rows = _broadest_first(row for row in self._past if row.kind == name)
        if not rows:
            return
        starts = np.arange(self.first_year - 1, scenario.base_year)
        sizes = np.where(by_rates[:, None], _growth(scenario, self._past, starts), 1.0)
        for row in rows:
            groups, columns = list(row.area.groups), np.array([*row.values]) - self.first_year
            total = (expected[groups, None] * sizes[groups]).sum(axis=0)[columns]
            counts = np.array([*row.values.values()])
            levels.observed[np.ix_(groups, columns)] = _level(counts, total)
            levels.own[groups] |= len(groups) == 1


def _growth(scenario: ScenarioInputs, past: Iterable[Row], years: Ints) -> Floats:
    """By Group and year, its population over that of the base year."""
    base = by_group(scenario.base)
    growth = np.ones((len(base), len(years)))
    for row in _broadest_first(row for row in past if row.kind == POPULATION):
        groups = list(row.area.groups)
        typed = {scenario.base_year: base[groups].sum(), **row.values}
        people = np.interp(years, sorted(typed), [typed[year] for year in sorted(typed)])
        growth[groups] = ratio(people, base[groups].sum(), 1.0)
    return growth


def _broadest_first(rows: Iterable[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: -row.area.breadth)


def _covered(rows: Rows, years: Sequence[int], cells: Floats) -> tuple[Flags, Flags]:
    """The Groups for which figures are typed in all these years, and those with their own."""
    seen, own = np.full((2, cells.shape[1]), bool(rows))
    single = rows.remember("single", lambda: np.array([len(row.area.groups) == 1 for row in rows]))
    for year in years if rows else ():
        typed = rows.at(year).next_year == year
        for flags, chosen in ((seen, typed), (own, typed & single)):
            covered = np.broadcast_to(rows.cells.within(chosen[None]), cells.shape)
            has_figures = covered.reshape(len(flags), -1).any(axis=1)
            flags &= has_figures & (_total(cells * covered) >= _NEARLY_ALL * _total(cells))
    return seen, own


def _total(cells: Floats) -> Floats:
    """Sums by Group, for an array that holds a single run."""
    return np.asarray(cells.reshape(cells.shape[1], -1).sum(axis=1))


def _level(events: Floats, expected: Floats) -> Floats:
    # Half an event keeps a small area's empty year finite.
    return np.log((events + 0.5) / (expected + 0.5))
