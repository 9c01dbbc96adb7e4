"""Run a simulation, a sensitivity study or the regional experiment, and write its results."""

from collections.abc import Callable, Iterable
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from popgrp._documents.csv_files import write_blocks, write_columns
from popgrp._files.destination import Destination, Written, default_folder
from popgrp._progress import Progress, silent
from popgrp._projection.api.scenario import load
from popgrp._provenance import File
from popgrp._regions import report as regions
from popgrp._regions.model import Experiment, Paths
from popgrp._regions.workbook import read_regions
from popgrp._uncertainty import api
from popgrp._uncertainty.executors import Executor
from popgrp._uncertainty.model.inputs import SimulationOptions
from popgrp._uncertainty.model.sensitivity import SensitivityPlan
from popgrp._uncertainty.reports import sensitivity, simulation

_SIMULATION = ("uncertainty.xlsx", "percentiles.csv", "age-percentiles.csv")
_SENSITIVITY = ("sensitivity.xlsx", "sensitivity.csv")
_EXPERIMENT = ("specifications.xlsx", "specifications.csv")


class _Folder:
    """Where a workbook and its CSV files are to go."""

    def __init__(
        self, path: Path, names: tuple[str, ...], csv: bool, inputs: Iterable[File]
    ) -> None:
        self._names, self._wanted = names, names if csv else names[:1]
        self._destination = Destination(path, self._wanted, inputs)

    def write(self, *each: Callable[[Path], None]) -> Written:
        return self._destination.write(dict(zip(self._wanted, each, strict=False)), self._names)


def write_simulation(
    result: api.Simulation, out: str | PathLike[str], *, csv: bool = False
) -> list[Path]:
    """Write uncertainty.xlsx into a folder, all or nothing, and list the files."""
    folder = _Folder(Path(out), _SIMULATION, csv, result._results.scenario.provenance.files)
    return _write_simulation(result, folder).files


def write_sensitivity(
    result: api.Sensitivity, out: str | PathLike[str], *, csv: bool = False
) -> list[Path]:
    """Write sensitivity.xlsx into a folder, all or nothing, and list the files."""
    inputs = result._results.plan.scenario.provenance.files
    return _write_sensitivity(result, _Folder(Path(out), _SENSITIVITY, csv, inputs)).files


def simulate_scenario(
    path: Path,
    out: Path | None,
    csv: bool,
    options: SimulationOptions,
    executor: Executor,
    progress: Progress = silent,
    check: Callable[[api.Simulation], object] = bool,
) -> tuple[api.Simulation, Written]:
    """`check` sees the result before anything is written, and may raise."""
    progress("Reading", 0.0)
    scenario = load(path)
    progress("Reading", 1.0)
    folder = _Folder(
        out or default_folder(path), _SIMULATION, csv, scenario._inputs.provenance.files
    )
    result = api.simulate_with(scenario, options, executor, partial(progress, "Simulating"))
    check(result)
    progress("Writing", 0.0)
    return result, _write_simulation(result, folder)


def study_scenario(
    study: SensitivityPlan, out: Path, csv: bool, executor: Executor, progress: Progress = silent
) -> tuple[api.Sensitivity, Written]:
    folder = _Folder(out, _SENSITIVITY, csv, study.scenario.provenance.files)
    result = api.run_study(study, executor, partial(progress, "Projecting"))
    return result, _write_sensitivity(result, folder)


def run_experiment(
    path: Path,
    out: Path | None,
    csv: bool,
    options: SimulationOptions,
    ahead: int,
    executor: Executor,
    progress: Progress = silent,
) -> tuple[Experiment, Paths, Written]:
    history, source = read_regions(path)
    folder = _Folder(out or default_folder(path), _EXPERIMENT, csv, source.files)
    experiment = Experiment.of(history, ahead, options.runs, options.seed, options.trend)
    report = partial(progress, "Simulating")
    batches = api.in_order(api.watched(executor, experiment.run, experiment.batches, report))
    paths = Paths(*map(np.concatenate, zip(*batches, strict=True)))
    written = folder.write(
        partial(regions.write_experiment, experiment, paths, source),
        partial(write_blocks, regions.blocks(experiment, paths)),
    )
    return experiment, paths, written


def _write_simulation(result: api.Simulation, folder: _Folder) -> Written:
    results = result._results
    tables = [partial(write_blocks, simulation.blocks(results, bands)) for bands in (False, True)]
    return folder.write(partial(simulation.write_simulation, results), *tables)


def _write_sensitivity(result: api.Sensitivity, folder: _Folder) -> Written:
    results = result._results
    book = partial(sensitivity.write_sensitivity, results)
    return folder.write(book, partial(write_columns, sensitivity.table(results)))
