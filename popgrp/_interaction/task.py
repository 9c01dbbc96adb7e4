"""Estimate moves between Groups, and write the results and a Moves workbook."""

from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from popgrp._documents.csv_files import write_columns
from popgrp._documents.workbook.writer import write_workbook
from popgrp._files.destination import Destination, default_folder
from popgrp._interaction.api import SpatialInteraction
from popgrp._interaction.model.estimating import estimate
from popgrp._interaction.reports.report import findings, report
from popgrp._interaction.reports.tables import TABLES
from popgrp._interaction.workbook.reading import read_interaction
from popgrp._interaction.workbook.writing import write_moves
from popgrp._problems import Problem

# Not moves.xlsx, which could be the user's own input to a scenario.
RESULTS, MOVES = "interaction-results.xlsx", "modelled-moves.xlsx"


class Outcome(NamedTuple):
    findings: list[str]
    files: list[Path]
    problems: tuple[Problem, ...]


def run_spatial_interaction(
    workbook: str | PathLike[str], out: str | PathLike[str] | None = None, *, csv: bool = False
) -> SpatialInteraction:
    """Do what `popgrp interaction` does: estimate the moves and write the results."""
    return carry_out(Path(workbook), None if out is None else Path(out), csv)[0]


def carry_out(path: Path, out: Path | None, csv: bool) -> tuple[SpatialInteraction, Outcome]:
    study = read_interaction(path)
    tables = {f"{name}.csv": table for name, table in TABLES.items()}
    names = [RESULTS, MOVES, *list(tables) * csv]
    destination = Destination(out or default_folder(path), names, study.provenance.files)
    results = estimate(study)
    writers = {
        RESULTS: partial(write_workbook, report(results)),
        MOVES: partial(write_moves, results),
        **{name: partial(write_columns, table(results)) for name, table in tables.items() if csv},
    }
    files, stale = destination.write(writers, tables)
    outcome = Outcome(list(findings(results)), files, (*results.problems, *stale))
    return SpatialInteraction(results), outcome
