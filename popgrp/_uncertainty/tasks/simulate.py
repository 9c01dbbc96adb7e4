"""Run a scenario many times, and write its ranges."""

import math
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, get_args

import numpy as np

from popgrp._documents.csv_files import write_blocks
from popgrp._documents.long_tables import columns
from popgrp._files import AnyPath
from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import ALL
from popgrp._problems import Problems, refusal
from popgrp._progress import IsCancelled, Progress, ShareDone, silent, stop_if
from popgrp._projection.engine import run
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.tasks.scenario import Scenario, inputs_of, one_of, place_named
from popgrp._tasks import Destination, Finding, Outcome, PublicResult, data_frame, results_folder
from popgrp._uncertainty.executors import Executor
from popgrp._uncertainty.model import explanations, simulation
from popgrp._uncertainty.model.batch import run_batch
from popgrp._uncertainty.model.inputs import Centre, SimulationOptions
from popgrp._uncertainty.model.plan import make_plan
from popgrp._uncertainty.model.simulation import PERCENTILES, SimulationResults
from popgrp._uncertainty.reports import ranges
from popgrp._uncertainty.reports import simulation as report
from popgrp._uncertainty.workbook.reading import read_given

if TYPE_CHECKING:
    import pandas

FILES = WORKBOOK, TOTALS, AGE_BANDS = "uncertainty.xlsx", "percentiles.csv", "age-percentiles.csv"
_MOST_BYTES_IN_MEMORY = 400_000_000


class Simulation(PublicResult[SimulationResults]):
    """The result of `simulate`. Measures and Groups are named as in summary.csv.

    >>> result = popgrp.simulate("demo/scenario.xlsx", runs=10)
    >>> result.runs("households", year=2040, group="Millhaven").shape
    (10,)
    >>> result.chance_of_exceeding(1_000, "population")
    1.0
    """

    def __repr__(self) -> str:
        return f"<Simulation of {self._results.scenario.name!r}, {len(self._results.figures)} runs>"

    def percentiles(self, *, age_bands: bool = False) -> "pandas.DataFrame":
        """The table of percentiles.csv, or of age-percentiles.csv."""
        table = data_frame(columns(report.blocks(self._results, age_bands)))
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
        place = results.scenario.places.index(place_named(results.scenario, group))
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


def simulate(
    scenario: Scenario | AnyPath,
    runs: int = 1000,
    seed: int = 1,
    *,
    centre: Centre = "scenario",
    trend: bool = False,
    chance: bool = True,
    start: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: ShareDone = None,
    cancelled: IsCancelled = None,
) -> Simulation:
    """Run a scenario many times. Raises `InputError` if its inputs cannot give a result.

    The options are those of `popgrp simulate`, and the hooks those of `project`. A script that asks
    for several `workers` must make this call under `if __name__ == "__main__":`.

    >>> popgrp.simulate("demo/scenario.xlsx", runs=10, seed=7)
    <Simulation of ..., 10 runs>
    """
    if runs < 2 or seed < 0 or workers < 1 or centre not in get_args(Centre):
        raise ValueError(
            f"Give 2 runs or more, a seed of 0 or more, 1 worker or more, and a centre from "
            f"{get_args(Centre)}."
        )
    options = SimulationOptions(runs, seed, centre, trend, chance, start)
    executor = Executor(workers, scheduler)
    return Simulation(_simulate(inputs_of(scenario), options, executor, progress, cancelled))


def write_simulation(result: Simulation, out: AnyPath, *, csv: bool = False) -> list[Path]:
    """Write uncertainty.xlsx into a folder, all or nothing, and list the files.

    >>> result = popgrp.simulate("demo/scenario.xlsx", runs=10)
    >>> [file.name for file in popgrp.write_simulation(result, "ranges")]
    ['uncertainty.xlsx']
    """
    results = result._results
    return _write(
        results, Destination(out, FILES, results.scenario.provenance.files, csv=csv)
    ).files


def simulate_scenario(
    path: Path,
    out: Path | None,
    csv: bool,
    options: SimulationOptions,
    executor: Executor,
    progress: Progress = silent,
    answer: Callable[[Simulation, int], list[str]] = lambda result, year: [],
) -> Outcome[SimulationResults]:
    """`answer` gives findings on the last year. If it raises, nothing is written."""
    progress("Reading", 0.0)
    inputs = inputs_of(path)
    progress("Reading", 1.0)
    destination = Destination(results_folder(path, out), FILES, inputs.provenance.files, csv=csv)
    results = _simulate(inputs, options, executor, partial(progress, "Simulating"), None)
    findings = [*_ranges(results), *answer(Simulation(results), results.years[-1])]
    progress("Writing", 0.0)
    return _write(results, destination)._replace(findings=findings)


def _simulate(
    inputs: ScenarioInputs,
    options: SimulationOptions,
    executor: Executor,
    progress: ShareDone,
    cancelled: IsCancelled,
) -> SimulationResults:
    given, problems = read_given(inputs), Problems()
    projection = run.project(inputs, "summary", cancelled=cancelled)
    plan = make_plan(projection, given, options, partial(stop_if, cancelled))
    problems.extend(projection.problems)
    explanations.report_plan(plan, given, problems)
    problems.raise_if_errors()
    figures = _room_for((options.runs, len(plan.years), *plan.central.shape[1:]))
    batches = executor.watched(partial(run_batch, plan), plan.batches, progress, cancelled)
    return simulation.gather(plan, given, batches, figures, problems)


def _write(results: SimulationResults, destination: Destination) -> Outcome[SimulationResults]:
    writers = {
        WORKBOOK: partial(report.write_simulation, results),
        TOTALS: partial(write_blocks, report.blocks(results, False)),
        AGE_BANDS: partial(write_blocks, report.blocks(results, True)),
    }
    return destination.write(results, writers, results.problems, report=ranges.report(results))


def _ranges(results: SimulationResults) -> Iterator[Finding]:
    plan = results.plan
    yield f"{results.scenario.name}: {len(results.figures):,} runs, varied from {plan.years[0]}"
    yield from report.homes_a_year(results)
    yield from (f"  {source.name}: {source.how}" for source in explanations.sources(plan))
    lines = [[f"All Groups in {results.years[-1]}", "Scenario", *(f"{p:g}%" for p in PERCENTILES)]]
    for name in report.headline_measures(results):
        figures = results.central(name)[-1, -1], *results.percentiles[name][-1, -1]
        lines.append([name, *(f"{figure:,.0f}" for figure in figures)])
    yield from ("", lines)


def _room_for(shape: tuple[int, ...]) -> Floats:
    """Exact percentiles need every run, so many runs wait on disk, if there is one."""
    if 8 * math.prod(shape) <= _MOST_BYTES_IN_MEMORY or sys.platform == "emscripten":
        return np.empty(shape)
    with tempfile.TemporaryFile() as file:
        # A map that outgrows the disk would end the program without a word.
        if shutil.disk_usage(tempfile.gettempdir()).free < 8 * math.prod(shape):
            cause = f"These runs need {8e-9 * math.prod(shape):,.1f} GB of temporary disk space."
            raise refusal(cause, "Ask for fewer runs, or free some space.")
        return np.memmap(file, np.float64, "w+", shape=shape)
