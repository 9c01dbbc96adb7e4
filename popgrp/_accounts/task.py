"""Build population accounts and write their results."""

from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path

from popgrp._accounts.api import PopulationAccounts, solved
from popgrp._accounts.reports import REPORTS, write_report
from popgrp._accounts.reports.tables import TABLES, in_study
from popgrp._accounts.workbook.reading import read_accounts
from popgrp._documents.csv_files import write_columns
from popgrp._files.destination import Destination, default_folder
from popgrp._problems import Problem

_EVERY_FILE = [*(f"{name}.xlsx" for name in REPORTS), *(f"{name}.csv" for name in TABLES)]


def run_accounts(
    workbook: str | PathLike[str], out: str | PathLike[str] | None = None, *, csv: bool = False
) -> PopulationAccounts:
    """Do what `popgrp accounts` does: read a workbook, build its accounts and write the results."""
    return write_accounts(Path(workbook), None if out is None else Path(out), csv)[0]


def write_accounts(
    path: Path, out: Path | None, csv: bool
) -> tuple[PopulationAccounts, list[Path], list[Problem]]:
    """The accounts, the files written, and the warnings."""
    inputs, source = read_accounts(path)
    destination = Destination(out or default_folder(path), ["accounts.xlsx"], source.files)
    result = solved(inputs, source)
    study = result._results
    writers: dict[str, Callable[[Path], None]] = {}
    for name in in_study(study):
        if name in REPORTS:
            writers[f"{name}.xlsx"] = partial(write_report, study, source, name)
        if csv:
            writers[f"{name}.csv"] = partial(write_columns, TABLES[name](study))
    files, stale = destination.write(writers, _EVERY_FILE)
    return result, files, [*study.problems, *stale]
