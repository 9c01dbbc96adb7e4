"""Turn a change in demand into jobs, and write the results and a Constraints workbook."""

from functools import partial
from os import PathLike
from pathlib import Path

from popgrp._documents.csv_files import write_columns
from popgrp._documents.workbook.writer import write_workbook
from popgrp._files.destination import Destination, default_folder
from popgrp._input_output.api import InputOutput, input_output
from popgrp._input_output.report import TABLES, findings, report
from popgrp._input_output.workbook.writing import write_target
from popgrp._interaction.task import Outcome

RESULTS, TARGET = "input-output-results.xlsx", "jobs-target.xlsx"


def run_input_output(
    workbook: str | PathLike[str], out: str | PathLike[str] | None = None, *, csv: bool = False
) -> InputOutput:
    """Do what `popgrp input-output` does: work out the jobs and write the results."""
    return carry_out(Path(workbook), None if out is None else Path(out), csv)[0]


def carry_out(path: Path, out: Path | None, csv: bool) -> tuple[InputOutput, Outcome]:
    results = input_output(path)
    impact, folder = results._results, out or default_folder(path)
    tables = {f"{name}.csv": table for name, table in TABLES.items()}
    writers = {
        RESULTS: partial(write_workbook, report(impact)),
        TARGET: partial(write_target, impact),
        **{name: partial(write_columns, table(impact)) for name, table in tables.items() if csv},
    }
    files, stale = Destination(folder, list(writers), impact.provenance.files).write(
        writers, tables
    )
    return results, Outcome(list(findings(impact)), files, (*results.problems, *stale))
