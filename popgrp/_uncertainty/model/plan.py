"""Work out once all that the runs of a simulation share."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._projection.engine.components import to_total
from popgrp._projection.engine.estimates import SteadyMigrants
from popgrp._projection.engine.inputs import FERTILITY, MORTALITY
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.engine.run import each_year
from popgrp._projection.engine.stages import ProjectedYear
from popgrp._projection.engine.state import State
from popgrp._projection.engine.steady import Planner
from popgrp._uncertainty.model.blocks import fit_block
from popgrp._uncertainty.model.fitted import FittedLevels, limits
from popgrp._uncertainty.model.history import History, Levels
from popgrp._uncertainty.model.inputs import SimulationOptions, TypedUncertainty
from popgrp._uncertainty.model.known import KnownYears, find_known
from popgrp._uncertainty.model.reported import measures
from popgrp._uncertainty.model.spreads import TypedSpreads
from popgrp._unchanging import unchanging

FEWEST_YEARS = 2
TYPICAL = {FERTILITY: 0.04, MORTALITY: 0.04}
TYPICAL_OF_FLOWS = 0.08
"""Rough standard deviations of yearly innovations, for a history too short to give its own."""
_CELLS_AT_ONCE, _MOST_AT_ONCE = 50_000, 100


@unchanging
class SimulationPlan:
    model: Model
    options: SimulationOptions
    known: KnownYears
    state: State
    """The state at the end of the last year that all runs share."""
    steady: Mapping[int, SteadyMigrants]
    measures: tuple[str, ...]
    central: Floats
    """The scenario's own figures, by year from the base on, measure and place."""
    levels: Mapping[str, Levels]
    history_from: int
    fitted: tuple[FittedLevels, ...]
    typed: TypedSpreads
    chance_in_total: Mapping[str, Floats]
    to_total: Mapping[int, Mapping[str, Floats]]
    """By year and out-flow. Runs keep the rates that gave its totals, so that fewer people lose
    fewer. With the totals themselves, a run of bad years would empty a city."""

    @property
    def years(self) -> range:
        """The years that vary between runs."""
        return range(self.state.year + 1, self.model.scenario.last_year + 1)

    @property
    def batch_size(self) -> int:
        """Runs in a batch. It depends on the scenario alone, so workers cannot change results."""
        scenario = self.model.scenario
        cells = scenario.base.size * (len(scenario.base) if scenario.moves else 1)
        return int(np.clip(_CELLS_AT_ONCE // cells, 1, _MOST_AT_ONCE))

    @property
    def batches(self) -> int:
        return math.ceil(self.options.runs / self.batch_size)


# The scenario's own run has reported any overflow by now.
@np.errstate(over="ignore", invalid="ignore")
def make_plan(
    projection: ProjectionResults,
    given: TypedUncertainty,
    options: SimulationOptions,
    poll: Callable[[], None],
) -> SimulationPlan:
    """Go through the scenario's own `projection` again, measure its history, and fit models."""
    scenario = projection.scenario
    model, known = Model(scenario), find_known(scenario, options.start)
    planner = Planner(model, poll, projection.steady)
    ahead = known.year + 1 - scenario.base_year
    following = next(islice(each_year(model, scenario.last_year, planner), ahead, None))
    assert isinstance(following, ProjectedYear)
    history = History(model, given.past, known.year, following)
    names = tuple(measures(model, following))
    central = np.full((len(scenario.projected_years) + 1, len(names), len(scenario.places)), np.nan)
    states, scaled = {}, {}
    for figures, year in zip(central, each_year(model, scenario.last_year, planner), strict=True):
        history.add(year)
        if isinstance(year, ProjectedYear):
            scaled[year.state.year] = {
                one.assumptions.component.name: to_total(
                    one.assumptions, one.rates_before_levels * one.at_risk
                )
                for flow, one in zip(scenario.flows, year.second_pass.flows, strict=True)
                if flow.sign < 0 and flow.component.levels
            }
        for name, values in measures(model, year).items():
            figures[names.index(name)] = values[0]
        if year.state.year in known.last_fixed.values():
            states[year.state.year] = year.state
    levels = history.levels
    varying = [known.last_fixed[name] for name, one in levels.items() if one.active.any()]
    typed = TypedSpreads.of(scenario, given.spreads)
    fitted = tuple(_fit_blocks(levels, typed, given, options))
    return SimulationPlan(
        model,
        options,
        known,
        states[min(varying, default=max(states))],
        planner.migrants,
        names,
        central,
        levels,
        history.first_year,
        fitted,
        typed,
        _chance_in_total(levels, fitted, typed),
        scaled,
    )


def _fit_blocks(
    levels: Mapping[str, Levels],
    typed: TypedSpreads,
    given: TypedUncertainty,
    options: SimulationOptions,
) -> Iterator[FittedLevels]:
    """Fit fertility, mortality and migration apart, where they have history and no typed spread.

    All flows form one block, because population estimates adjust them together.
    """
    trends = {one.component: one.trend for one in given.spreads if one.trend is not None}
    observed = {
        name: np.where(one.active[:, None], one.observed, np.nan) for name, one in levels.items()
    }
    usable = [
        name
        for name, one in levels.items()
        if (~np.isnan(observed[name])).sum(axis=1).max() >= FEWEST_YEARS
        and (one.active & ~typed.has_spread(name)).any()
    ]
    blocks = [[name] for name in usable if name in TYPICAL]
    if flows := [name for name in usable if name not in TYPICAL]:
        blocks.append(flows)
    for names in blocks:
        history = np.stack([observed[name] for name in names])
        block = fit_block(
            history,
            np.stack([levels[name].events for name in names]),
            np.array([trends.get(name, options.trend) for name in names]),
            np.array([TYPICAL.get(name, TYPICAL_OF_FLOWS) for name in names]),
        )
        assumed = np.stack([levels[name].assumed for name in names])
        bounds = limits(history, block.trended, assumed.shape[-1])
        yield FittedLevels(tuple(names), block, assumed, *bounds, options.centre, history.shape[-1])


def _chance_in_total(
    levels: Mapping[str, Levels], fitted: Sequence[FittedLevels], typed: TypedSpreads
) -> dict[str, Floats]:
    """By component and Group, the share of Poisson variation in the total that is still to add.

        √max(0, 1 − fitted variance × events)

    The log of a Poisson count has a variance of about 1 / events, of which history may hold some.
    """
    kept = {name: np.ones(len(one.events)) for name, one in levels.items()}
    for one in fitted:
        for name in one.names:
            lacking = np.sqrt(np.maximum(1 - one.variance(name) * levels[name].events, 0.0))
            uses_history = ~typed.has_spread(name) & levels[name].own
            kept[name] = np.where(uses_history, lacking, 1.0)
    return kept
