"""Take a batch of runs through the engine together. Its seed and its number decide the result."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Flags, Floats
from popgrp._numerics.tolerances import badly_missed
from popgrp._problems import Place
from popgrp._projection.engine.assumptions import Shock
from popgrp._projection.engine.diagnostics.checks import measure_again
from popgrp._projection.engine.diagnostics.log import YearLog
from popgrp._projection.engine.results import Checks
from popgrp._projection.engine.state import State, TrainingTotals
from popgrp._projection.engine.year import project_year
from popgrp._uncertainty.model.central import measures
from popgrp._uncertainty.model.chance import by_chance
from popgrp._uncertainty.model.plan import Plan

_TARGET_MET_WITHIN = 0.5


class AskedRow(NamedTuple):
    """A row of targets or of population constraints."""

    measure: str
    people: str
    place: Place


class Miss(NamedTuple):
    runs: Flags
    years: frozenset[int]
    widest: float

    def also(self, other: "Miss") -> "Miss":
        return Miss(
            self.runs | other.runs, self.years | other.years, max(self.widest, other.widest)
        )


class Batch(NamedTuple):
    figures: Floats
    """By run, year that varies, measure and place."""
    misses: dict[AskedRow, Miss]
    limited: dict[str, int]
    """How often each component's factor was held at its limit."""


# The caller looks for figures that have overflowed.
@np.errstate(over="ignore", invalid="ignore")
def run_batch(plan: Plan, number: int) -> Batch:
    # A last batch is run in full too, so that asking for more runs never changes the first ones.
    model, size = plan.model, plan.batch_size
    wanted = min(size, plan.options.runs - number * size)
    state = _side_by_side(plan.state, size)
    batch = Batch(np.empty((wanted, len(plan.years), *plan.central.shape[1:])), {}, {})
    shocks = _shocks(plan, number, wanted, batch.limited)
    for index, (year, shock) in enumerate(zip(plan.years, shocks, strict=False)):
        result = project_year(model, state, plan.steady.get(year), shock)
        figures = measures(model, result)
        batch.figures[:, index] = np.stack([figures[name][:wanted] for name in plan.measures], 1)
        for checks in measure_again(result, YearLog(year)):
            for goal, miss in _misses(checks, wanted):
                batch.misses[goal] = miss.also(batch.misses.get(goal, miss))
        state = result.state
    return batch


def _side_by_side(state: State, runs: int) -> State:
    def repeated(figures: Floats) -> Floats:
        return np.repeat(figures, runs, axis=0)

    return State(
        state.year,
        repeated(state.population),
        {
            name: TrainingTotals(repeated(one.events), repeated(one.exposure))
            for name, one in state.training.items()
        },
        state.scalings,
        {name: repeated(level) for name, level in state.levels.items()},
    )


def _shocks(plan: Plan, number: int, wanted: int, limited: dict[str, int]) -> Iterator[Shock]:
    names, size, settled = plan.typed.names, plan.batch_size, plan.known.settled
    # Each source has its own stream, so that scenarios with one seed differ only as they must.
    chance, spreads, *blocks = (
        np.random.default_rng([plan.options.seed, number, stream])
        for stream in range(2 + len(names))
    )
    skip = plan.years[0] - plan.history_from
    paths = [one.factors(blocks[names.index(one.names[0])], size, skip) for one in plan.fitted]
    for year, typed in zip(plan.years, plan.typed.factors(spreads, size), strict=False):
        factors = {name: np.nan_to_num(typed[name], nan=1.0) for name in names}
        for fitted, held in map(next, paths):
            for index, name in enumerate(fitted):
                untyped = np.isnan(typed[name]) & (year > settled[name])
                factors[name] = np.where(untyped, fitted[name], factors[name])
                used = untyped & plan.levels[name].active
                limited[name] = limited.get(name, 0) + int((held[:, index] & used)[:wanted].sum())

        def happen(name: str, expected: Floats, year: int = year) -> Floats:
            if year <= settled[name] or not plan.options.chance:
                return expected
            return by_chance(chance, expected, plan.chance_in_total[name])

        yield Shock({name: factors[name] for name in names if year > settled[name]}, happen)


def _misses(checks: Checks, runs: int) -> Iterator[tuple[AskedRow, Miss]]:
    if checks.role == "Count":
        return
    asked, reached = checks.asked[:runs], checks.reached[:runs]
    gaps = np.abs(reached - asked)
    if checks.role == "Target":
        missed = gaps > np.maximum(0.005 * np.abs(asked), _TARGET_MET_WITHIN)
    else:
        missed = badly_missed(asked, reached) & checks.typed
    for position in np.flatnonzero(missed.any(axis=0)):
        row, flags = checks.chosen[position], missed[:, position]
        goal = AskedRow(checks.measure, checks.rows.describe(row), checks.rows[row].place)
        yield goal, Miss(flags, frozenset([checks.year]), float(gaps[flags, position].max()))
