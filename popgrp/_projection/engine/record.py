"""Keep as much of each year as the caller wants, and put the years together as a projection."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import get_args

import numpy as np

from popgrp._numerics.arrays import Floats, ratio, spread_to, total
from popgrp._numerics.dimensions import FEMALE, MALE, both_sexes, by_group, in_bands
from popgrp._problems import Problem
from popgrp._projection.engine import affordable, occupants
from popgrp._projection.engine import results as names
from popgrp._projection.engine.by_year import ArraysByYear
from popgrp._projection.engine.indicators import (
    EventsAtRisk,
    by_place,
    life_expectancies,
    total_fertility,
    with_sums,
)
from popgrp._projection.engine.measures import DWELLINGS, HOUSEHOLDS, JOBS, NET_MIGRATION
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.results import (
    Checks,
    Derived,
    Detail,
    ProjectionResults,
    Rates,
    SteadyTrial,
)
from popgrp._projection.engine.stages import Pass, ProjectedYear, Year


def summarise(model: Model, year: Year) -> dict[str, Floats]:
    """Each measure of a year, by run and by the scenario's `places`."""
    state = year.state
    living = by_group(state.population)
    special = by_group(model.special(state.year)) if model.scenario.special else 0.0
    totals, indicators = {names.POPULATION: living + special}, {}
    if isinstance(year, ProjectedYear):
        second = year.second_pass
        totals[names.BIRTHS] = second.babies[..., MALE] + second.babies[..., FEMALE]
        flows = (flow.component.name for flow in model.scenario.flows)
        totals[names.DEATHS] = second.death_totals
        totals |= zip(flows, second.flow_totals, strict=True)
        for name, cells in _components(model, year, second).items():
            if name not in totals:
                totals[name] = by_group(cells)
        totals[NET_MIGRATION] = model.net(second.flow_totals)
        totals[names.ADJUSTMENT] = living - second.provisional.totals
        indicators = _indicators(model, second)
    levels = {**state.levels, **_needs(model, year)}
    if not (model.scenario.reporting.shows_jobs or JOBS in model.targets):
        levels.pop(JOBS, None)
    # It is quicker to sum them all at once, as if they were runs.
    figures = totals | levels
    summed = with_sums(np.concatenate(list(figures.values())), model.sums)
    summary = dict(zip(figures, summed.reshape(len(figures), len(living), -1), strict=True))
    summary |= indicators
    return {name: summary[name] for name in (*totals, *indicators, *levels)}


def _indicators(model: Model, second: Pass) -> dict[str, Floats]:
    by_sex = by_place(life_expectancies, second.deaths, model).transpose(2, 0, 1)
    return {
        names.TFR: by_place(total_fertility, second.births, model),
        **dict(zip(names.LIFE_EXPECTANCY, by_sex, strict=True)),
    }


def _needs(model: Model, year: Year) -> dict[str, Floats]:
    """Shortfalls and affordable need, by run and Group."""
    scenario, state = model.scenario, year.state
    needs = {
        one.shortfall: state.levels[one.name] - model.supply(one.supply, state.year)
        for one in scenario.forecasts
        if one.supply
    }
    if isinstance(year, ProjectedYear) and (before := year.inputs.start.young_households):
        assert state.young_households is not None
        forming = needs[affordable.FORMING] = state.young_households[1] - before[0]
        workings = affordable.workings(scenario.affordable, state.year, scenario.plan_from)
        needs[affordable.AFFORDABLE] = total(one.need(forming) for one in workings.values())
    return needs


def _people_in_new_homes(model: Model, year: ProjectedYear) -> Floats:
    """By run, then homes, typed people and people reached, then Group.

    reached = typed + (homes - the dwellings that the typed people fill) ÷ dwellings per migrant.
    That is how many more people there are than if those homes had not been built.
    """
    number, second = year.state.year, year.second_pass
    before = second.before_targets.population
    people = occupants.arriving(model.new_homes, number, model.group_sizes)
    if people is None:
        return np.zeros((1, 3, len(model.group_sizes)))
    homes = occupants.homes_built(model.new_homes, number, model.group_sizes)[None]
    typed = reached = by_group(people)
    met = (a for a in second.after_targets.adjustments if a.aim.measure == DWELLINGS)
    if adjustment := next(met, None):
        levels, aim = year.inputs.derived[HOUSEHOLDS].levels, adjustment.aim
        filled = levels(before + people)[DWELLINGS] - levels(before)[DWELLINGS]
        each = aim.levels_of(before + adjustment.migrant.shares) - aim.levels_of(before)
        targets = next(one for one in year.inputs.targets if one.measure == DWELLINGS)
        reached = typed + ratio(homes - filled, each[:, targets.target_of_group])
    return np.stack([homes, typed, reached], axis=1)


def _components(model: Model, year: Year, second: Pass) -> dict[str, Floats]:
    """The components of change other than births, by cell."""
    flows = zip(model.scenario.flows, second.final.flows, strict=True)
    cells = {names.DEATHS: second.deaths.events} | {
        flow.component.name: events for flow, events in flows
    }
    if second.final.moves is not None:
        cells[names.MOVES_IN], cells[names.MOVES_OUT] = second.moves_in_and_out
    if model.scenario.special:
        change = model.special_change(year.state.year)
        cells[names.SPECIAL_CHANGE] = spread_to(change, second.deaths.events.shape)
    return cells


def _net_by_age(model: Model, provisional: Sequence[Floats] | None, final: Floats) -> Floats:
    """Net migration before and after, from the flows if they were changed, and the final net."""

    def banded(net: Floats) -> Floats:
        return in_bands(both_sexes(net), model.dimensions.five_year_bands.step)

    after = banded(final)
    before = after if provisional is None else banded(model.net(provisional))
    return np.concatenate([before, after], axis=2).swapaxes(1, 2)


def _at_age_0(babies: Floats, ages: int) -> Floats:
    """With an axis of ages. It comes first in memory, so that the zeros are never touched."""
    by_age = np.zeros((ages, *babies.shape))
    by_age[0] = babies
    return np.moveaxis(by_age, 0, -1)


def _by_year(summaries: Sequence[Mapping[str, Floats]]) -> dict[str, Floats]:
    """Each measure with a line for each year. It is NaN in a year that lacks it."""
    lacking = np.full_like(summaries[0][names.POPULATION], np.nan)
    return {
        name: np.concatenate([year.get(name, lacking) for year in summaries])
        for name in summaries[-1]
    }


class Record:
    """Keeps the figures of a projection, year by year."""

    def __init__(self, model: Model, detail: Detail) -> None:
        self._model = model
        self._wanted = get_args(Detail)[: get_args(Detail).index(detail) + 1]
        years = range(model.scenario.base_year, model.scenario.last_year + 1)
        self._arrays = ArraysByYear(years, model.scenario.base.size)
        self._checks: list[Checks] = []
        self._summaries: list[dict[str, Floats]] = []

    def has(self, detail: Detail) -> bool:
        return detail in self._wanted

    def take_over(self, earlier: "Record", year: int) -> None:
        """Begin with another record's figures up to a year. At least one year must follow."""
        self._arrays.follow(earlier._arrays)
        self._summaries = earlier._summaries[: year + 1 - self._model.scenario.base_year]
        self._checks = [checks for checks in earlier._checks if checks.year <= year]

    def add(self, year: Year, summary: dict[str, Floats], checks: Iterable[Checks]) -> None:
        model, state, keep = self._model, year.state, self._arrays.keep
        self._checks += checks
        self._summaries.append(summary)
        self._arrays.year = state.year
        for name, derivation in year.derived.items():
            eligible = year.eligible[name]
            by_type, unscaled = derivation.totals_by_type(eligible)
            keep("eligible", name, by_group(eligible))
            keep("by type", name, by_type)
            keep("factor", name, ratio(by_type.sum(axis=1), unscaled.sum(axis=1), 1.0))
            if self.has("full"):
                keep("by age", name, eligible * derivation.rate_of_all_types)
        if self.has("population"):
            keep("people", "population", model.with_special(state.population, state.year))
            if model.scenario.special:
                keep("people", "special", model.special(state.year)[None])
        if isinstance(year, ProjectedYear):
            self._add_flows(year)
        self._arrays.end_year()

    def _add_flows(self, year: ProjectedYear) -> None:
        model, second, keep = self._model, year.second_pass, self._arrays.keep
        if model.new_homes:
            keep("flows", "new homes", _people_in_new_homes(model, year))
        if second.final.moves is not None:
            keep("flows", "moves", by_group(second.final.moves))
        if self.has("population"):
            flows = None if second.final is second.provisional else second.provisional.flows
            shape = 1, 2, len(model.dimensions.groups), len(model.dimensions.five_year_bands)
            work = partial(_net_by_age, model, flows, second.final.net)
            self._arrays.keep_result("flows", "net", shape, work)
        if self.has("components"):
            keep("flows", "babies", second.babies)
            for name, cells in _components(model, year, second).items():
                keep("components", name, cells)
        if self.has("full"):
            keep("flows", "mothers", second.births.events)
            for component, final in zip(second.components, second.final_events, strict=True):
                name, own = component.assumptions.component.name, EventsAtRisk.of(component, final)
                keep("initial", name, own.initial(), own.events.shape)
                keep("final", name, own.rates)

    def projection(
        self, problems: tuple[Problem, ...], steady: Mapping[Hashable, SteadyTrial]
    ) -> ProjectionResults:
        kept = self._arrays.tables()
        components, summary = kept["components"], _by_year(self._summaries)
        if components:
            ages = self._model.dimensions.top_age + 1
            components = {names.BIRTHS: _at_age_0(kept["flows"]["babies"], ages), **components}
        for table in (*kept.values(), components, summary):
            for figures in table.values():
                figures.flags.writeable = False
        return ProjectionResults(
            self._model.scenario,
            summary,
            kept["people"].get("population"),
            kept["people"].get("special"),
            components,
            kept["flows"].get("mothers"),
            {name: Rates(rates, kept["final"][name]) for name, rates in kept["initial"].items()},
            kept["flows"].get("net"),
            kept["flows"].get("moves"),
            {
                name: Derived(
                    types.names,
                    kept["by type"][name],
                    kept["factor"][name],
                    kept["eligible"][name],
                    kept["by age"].get(name),
                )
                for name, types in self._model.types.items()
            },
            tuple(self._checks),
            problems,
            steady,
            kept["flows"].get("new homes"),
        )
