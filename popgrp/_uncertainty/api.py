"""Simulations and sensitivity studies, as a program sees them."""

import math
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, TypeVar, get_args

import numpy as np

from popgrp._documents.long_tables import columns
from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import ALL, Area
from popgrp._problems import Cancelled, InputError, Place, Problem, Problems
from popgrp._projection.api.scenario import Scenario, one_of
from popgrp._projection.engine import run
from popgrp._uncertainty.executors import Executor
from popgrp._uncertainty.model import changes, explanations, simulation
from popgrp._uncertainty.model import sensitivity as trials
from popgrp._uncertainty.model.batch import run_batch
from popgrp._uncertainty.model.inputs import Centre, SimulationOptions
from popgrp._uncertainty.model.known import find_known
from popgrp._uncertainty.model.plan import make_plan
from popgrp._uncertainty.reports import sensitivity as sensitivity_report
from popgrp._uncertainty.reports import simulation as simulation_report
from popgrp._uncertainty.workbook.reading import read_given

if TYPE_CHECKING:
    import pandas

T = TypeVar("T")

_MOST_BYTES_IN_MEMORY = 400_000_000


class Simulation:
    """The result of `simulate`. Measures and Groups are named as in summary.csv."""

    def __init__(self, results: simulation.SimulationResults) -> None:
        self._results = results

    def __repr__(self) -> str:
        return f"<Simulation of {self._results.scenario.name!r}, {len(self._results.figures)} runs>"

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Every warning and note, with any targets that runs missed."""
        return self._results.problems

    def percentiles(self, *, age_bands: bool = False) -> "pandas.DataFrame":
        """The table of percentiles.csv, or of age-percentiles.csv."""
        import pandas

        table = pandas.DataFrame(columns(simulation_report.blocks(self._results, age_bands)))
        return table.astype({"percentile": float})

    def runs(
        self, measure: str = "population", *, year: int | None = None, group: str = ALL
    ) -> Floats:
        """One figure for each run, by default in the last year."""
        results = self._results
        name, years = one_of(measure, results.plan.measures), results.years
        years = years[int(np.isnan(results.central(name)[0, -1])) :]
        if year is not None and year not in years:
            raise ValueError(f"The year must be from {years[0]} to {years[-1]}.")
        place = results.scenario.places.index(_place(results.scenario.places, group))
        return results.runs(name, int(year or years[-1]))[:, place]

    def chance_of_exceeding(
        self,
        figure: float,
        measure: str = "population",
        *,
        year: int | None = None,
        group: str = ALL,
    ) -> float:
        """The share of runs in which a measure is above `figure`."""
        if not math.isfinite(figure):
            raise ValueError("The figure must be a finite number.")
        return float(simulation.exceeding(self.runs(measure, year=year, group=group), figure))


class Sensitivity:
    """The result of `sensitivity`."""

    def __init__(self, results: trials.SensitivityResults) -> None:
        self._results = results

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Every warning and note, with any trials that could not be projected."""
        return self._results.problems

    def outcomes(self) -> "pandas.DataFrame":
        """The table of sensitivity.csv."""
        import pandas

        return pandas.DataFrame(sensitivity_report.table(self._results))


def simulate(
    scenario: Scenario,
    runs: int = 1000,
    seed: int = 1,
    *,
    centre: Centre = "scenario",
    trend: bool = False,
    chance: bool = True,
    start: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Simulation:
    """Run a scenario many times. Raises `InputError` if its inputs cannot give a result.

    The options are those of `popgrp simulate`, and the hooks those of `project`. A script that asks
    for several `workers` must make this call under `if __name__ == "__main__":`.
    """
    if runs < 2 or seed < 0 or workers < 1 or centre not in get_args(Centre):
        raise ValueError(
            f"Give 2 runs or more, a seed of 0 or more, 1 worker or more, and a centre from "
            f"{get_args(Centre)}."
        )
    options = SimulationOptions(runs, seed, centre, trend, chance, start)
    return simulate_with(scenario, options, Executor(workers, scheduler), progress, cancelled)


def simulate_with(
    scenario: Scenario,
    options: SimulationOptions,
    executor: Executor,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Simulation:
    inputs, problems = scenario._inputs, Problems()
    given = read_given(inputs)
    projection = run.project(inputs, "summary", cancelled=cancelled)
    plan = make_plan(inputs, given, options, partial(_poll, cancelled))
    problems.extend(projection.problems)
    explanations.report_plan(plan, given, problems)
    problems.raise_if_errors()
    figures = _room_for((options.runs, len(plan.years), *plan.central.shape[1:]))
    batches = watched(executor, partial(run_batch, plan), plan.batches, progress, cancelled)
    return Simulation(simulation.gather(plan, given, batches, figures, problems))


def sensitivity(
    scenario: Scenario,
    *,
    by: float = 0.1,
    sweep: str | None = None,
    values: Iterable[float] = (),
    group: str = ALL,
    start: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Sensitivity:
    """Lower and raise each assumption `by` a share, and take one to `sweep` through `values`.

    Those are yearly changes for a measure such as dwellings, and otherwise multipliers.
    """
    study = plan_study(scenario, by, sweep, list(values), group, start)
    return run_study(study, Executor(workers, scheduler), progress, cancelled)


def plan_study(
    scenario: Scenario,
    by: float,
    sweep: str | None,
    values: Sequence[float],
    group: str,
    start: int | None,
) -> trials.SensitivityPlan:
    inputs = scenario._inputs
    if not 0 < by < 1:
        raise ValueError("Vary the assumptions by more than 0% and less than 100%.")
    if bool(sweep) != bool(values) or not all(abs(value) < 1e9 for value in values):
        raise ValueError("A sweep needs both an input and its values, which must be real figures.")
    known, area = find_known(inputs, start), _place(inputs.places, group)
    tornado = [
        trials.Trial(assumption, 1 + change, inputs.dimensions.everywhere)
        for assumption in changes.assumptions(inputs, known)
        for change in (-by, by)
    ]
    swept = []
    if sweep:
        choices = {one.label: one for one in changes.sweepable(inputs, known)}
        chosen = choices[one_of(sweep, choices)]
        if chosen.kind != "new target" and not 0 <= min(values) <= max(values) <= 10:
            raise ValueError(f"{chosen.label} takes multipliers from 0 to 10: 1.1 adds 10%.")
        swept = [trials.Trial(chosen, float(value), area) for value in values]
    return trials.SensitivityPlan(inputs, known, area, by, tornado, swept)


def run_study(
    study: trials.SensitivityPlan,
    executor: Executor,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Sensitivity:
    projection = run.project(study.scenario, "summary", cancelled=cancelled)
    outcomes = in_order(watched(executor, study.run, len(study.trials), progress, cancelled))
    return Sensitivity(trials.SensitivityResults.of(study, projection, outcomes))


def watched(
    executor: Executor,
    job: Callable[[int], T],
    pieces: int,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Iterator[tuple[int, T]]:
    # Closing stops the workers at once if the caller cancels.
    with closing(executor.map(job, pieces)) as results:
        for done, result in enumerate(results, 1):
            _poll(cancelled)
            yield result
            if progress:
                progress(done / pieces)


def in_order(results: Iterable[tuple[int, T]]) -> list[T]:
    return [result for _, result in sorted(results, key=lambda numbered: numbered[0])]


def _poll(cancelled: Callable[[], bool] | None) -> None:
    if cancelled and cancelled():
        raise Cancelled


def _place(places: Sequence[Area], name: str) -> Area:
    named = {place.name: place for place in places}
    return named[one_of(name, named)]


def _room_for(shape: tuple[int, ...]) -> Floats:
    """Exact percentiles need every run, so many runs of many Groups wait on disk."""
    if 8 * math.prod(shape) <= _MOST_BYTES_IN_MEMORY:
        return np.empty(shape)
    with tempfile.TemporaryFile() as file:
        # A map that outgrows the disk would end the program without a word.
        if shutil.disk_usage(tempfile.gettempdir()).free < 8 * math.prod(shape):
            cause = f"These runs need {8e-9 * math.prod(shape):,.1f} GB of temporary disk space."
            raise InputError([Problem(Place(), cause, "Ask for fewer runs, or free some space.")])
        return np.memmap(file, np.float64, "w+", shape=shape)
