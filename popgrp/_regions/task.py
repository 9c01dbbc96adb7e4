"""Project regional totals in seven ways, and write them side by side."""

from functools import partial
from pathlib import Path

import numpy as np

from popgrp._documents.csv_files import write_blocks
from popgrp._progress import Progress, silent
from popgrp._regions.model import Experiment, Paths
from popgrp._regions.report import NAMES, blocks, how_fitted, write_experiment
from popgrp._regions.workbook import read_regions
from popgrp._regions.workbook import write_template as write_template
from popgrp._tasks import Destination, Outcome, results_folder
from popgrp._uncertainty.executors import Executor
from popgrp._uncertainty.model.inputs import SimulationOptions
from popgrp._uncertainty.model.simulation import percentiles

WORKBOOK, TABLE = "specifications.xlsx", "specifications.csv"


def run(
    path: Path,
    out: Path | None,
    csv: bool,
    options: SimulationOptions,
    years: int,
    executor: Executor,
    progress: Progress = silent,
) -> Outcome[tuple[Experiment, Paths]]:
    history, source = read_regions(path)
    destination = Destination(results_folder(path, out), [WORKBOOK, TABLE], source.files, csv=csv)
    experiment = Experiment.of(history, years, options.runs, options.seed, options.trend)
    batches = executor.in_order(experiment.run, experiment.batches, partial(progress, "Simulating"))
    paths = Paths(*map(np.concatenate, zip(*batches, strict=True)))
    writers = {
        WORKBOOK: partial(write_experiment, experiment, paths, source),
        TABLE: partial(write_blocks, blocks(experiment, paths)),
    }
    outcome = destination.write((experiment, paths), writers, experiment.regions.problems)
    ranges = percentiles(paths.population[:, :, -1, -1], (10, 50, 90))
    lines = [[name, *(f"{x:,.0f}" for x in some)] for name, some in zip(NAMES, ranges, strict=True)]
    table = [[f"All regions in {experiment.years[-1]}", "10%", "50%", "90%"], *lines]
    return outcome._replace(findings=[table, how_fitted(experiment)])
