"""Project a batch of runs together. The seed and the batch's number decide its random draws."""

from collections.abc import Iterator
from dataclasses import replace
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
from popgrp._uncertainty.model.chance import by_chance
from popgrp._uncertainty.model.plan import SimulationPlan
from popgrp._uncertainty.model.reported import measures

_TARGET_MET_WITHIN = 0.5


class AskedRow(NamedTuple):
    """A row of targets or of population constraints."""

    measure: str
    people: str
    place: Place


class Miss(NamedTuple):
    """The runs and years in which a row was missed, and the largest miss."""

    runs: Flags
    years: frozenset[int]
    widest: float

    def merged(self, other: "Miss") -> "Miss":
        """The two misses of one row, combined."""
        widest = max(self.widest, other.widest)
        return Miss(self.runs | other.runs, self.years | other.years, widest)


class Batch(NamedTuple):
    figures: Floats
    """By run, year that varies, measure and place."""
    misses: dict[AskedRow, Miss]
    limited: dict[str, int]
    """How often each component's factor was held at its limit."""


# The caller looks for figures that have overflowed.
@np.errstate(over="ignore", invalid="ignore")
def run_batch(plan: SimulationPlan, number: int) -> Batch:
    # A last batch is run in full too, so that asking for more runs never changes the first ones.
    model, size = plan.model, plan.batch_size
    wanted = min(size, plan.options.runs - number * size)
    state = _repeat_for_runs(plan.state, size)
    batch = Batch(np.empty((wanted, len(plan.years), *plan.central.shape[1:])), {}, {})
    shocks = _shocks(plan, number, wanted, batch.limited)
    for index, (year, shock) in enumerate(zip(plan.years, shocks, strict=False)):
        result = project_year(model, state, plan.steady.get(year), shock)
        figures = measures(model, result)
        batch.figures[:, index] = np.stack([figures[name][:wanted] for name in plan.measures], 1)
        for checks in measure_again(result, YearLog(year)):
            for asked_row, miss in _misses(checks, wanted):
                batch.misses[asked_row] = miss.merged(batch.misses.get(asked_row, miss))
        state = result.state
    return batch


def _repeat_for_runs(state: State, runs: int) -> State:
    def repeated(figures: Floats) -> Floats:
        return np.repeat(figures, runs, axis=0)

    training = {
        name: TrainingTotals(repeated(one.events), repeated(one.exposure))
        for name, one in state.training.items()
    }
    levels = {name: repeated(level) for name, level in state.levels.items()}
    # The rest of a state is only read, and broadcasts over the runs.
    return replace(state, population=repeated(state.population), training=training, levels=levels)


def _shocks(
    plan: SimulationPlan, number: int, wanted: int, limited: dict[str, int]
) -> Iterator[Shock]:
    """Each year's random factors, and its way to draw events. A typed spread overrides history.

    `limited` is updated with how often each component's factor was held at its limit.
    """
    names, size, last_fixed = plan.typed.names, plan.batch_size, plan.known.last_fixed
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
                untyped = np.isnan(typed[name]) & (year > last_fixed[name])
                factors[name] = np.where(untyped, fitted[name], factors[name])
                used = untyped & plan.levels[name].active
                limited[name] = limited.get(name, 0) + int((held[:, index] & used)[:wanted].sum())

        def draw_events(name: str, expected: Floats, year: int = year) -> Floats:
            if year <= last_fixed[name] or not plan.options.chance:
                return expected
            return by_chance(chance, expected, plan.chance_in_total[name])

        varying = {name: factors[name] for name in names if year > last_fixed[name]}
        yield Shock(varying, draw_events, plan.to_total[year])


def _misses(checks: Checks, runs: int) -> Iterator[tuple[AskedRow, Miss]]:
    """The targets and population constraints that any of the first `runs` runs missed."""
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
        asked_row = AskedRow(checks.measure, checks.rows.describe(row), checks.rows[row].place)
        yield asked_row, Miss(flags, frozenset([checks.year]), float(gaps[flags, position].max()))
