"""Build population accounts and write their results."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from popgrp._accounts.model.inputs import AccountsInputs
from popgrp._accounts.model.results import AccountsResults, build_and_project
from popgrp._accounts.reports import REPORTS, write_report
from popgrp._accounts.reports.tables import TABLES, available_tables
from popgrp._accounts.workbook.reading import read_accounts
from popgrp._accounts.workbook.template import write_template as write_template
from popgrp._files import AnyPath
from popgrp._problems import Problems
from popgrp._provenance import Provenance
from popgrp._tasks import (
    Destination,
    Outcome,
    PublicResult,
    csv_writers,
    data_frame,
    results_folder,
)

if TYPE_CHECKING:
    import pandas

_EVERY_FILE = [*(f"{name}.xlsx" for name in REPORTS), *(f"{name}.csv" for name in TABLES)]


class PopulationAccounts(PublicResult[AccountsResults]):
    """The result of `build_accounts`. Its tables have the columns of the CSV files.

    >>> result = popgrp.build_accounts("accounts/accounts.xlsx")
    >>> result.projection().columns[-1]
    'value'
    """

    def __repr__(self) -> str:
        return f"<PopulationAccounts {self._results.inputs.options.name!r}>"

    def accounts(self) -> "pandas.DataFrame":
        """Every cell of each period's accounts."""
        return data_frame(TABLES["accounts"](self._results))

    def components(self) -> "pandas.DataFrame":
        """Each region's components of change in each period."""
        return data_frame(TABLES["components"](self._results))

    def births(self) -> "pandas.DataFrame":
        """The births of each period."""
        return data_frame(TABLES["births"](self._results))

    def projection(self) -> "pandas.DataFrame":
        """The projected population. It needs the setting Periods to project."""
        return data_frame(TABLES["projection"](self._results))

    def closures(self) -> "pandas.DataFrame":
        """The projection under each way of closing the system. It needs Periods to project."""
        return data_frame(TABLES["closures"](self._results))

    def specifications(self) -> "pandas.DataFrame":
        """The projection under each specification of migration. It needs Periods to project."""
        return data_frame(TABLES["specifications"](self._results))

    def calibration(self) -> "pandas.DataFrame":
        """How near each trial run comes to the sheet Estimates, which it needs."""
        return data_frame(TABLES["calibration"](self._results))


def build_accounts(workbook: AnyPath) -> PopulationAccounts:
    """Work out all that an accounts workbook asks for. Raises `InputError` if it cannot be done.

    `popgrp example accounts --model accounts` writes this example's workbook.

    >>> popgrp.build_accounts("accounts/smallest.xlsx").accounts().empty
    False
    """
    return PopulationAccounts(_solve(*read_accounts(Path(workbook))))


def run_accounts(
    workbook: AnyPath, out: AnyPath | None = None, *, csv: bool = False
) -> PopulationAccounts:
    """Do what `popgrp accounts` does: read a workbook, build its accounts and write the results.

    >>> popgrp.run_accounts("accounts/smallest.xlsx", "accounts/built", csv=True)
    <PopulationAccounts ...>
    """
    return PopulationAccounts(run(workbook, out, csv).results)


def run(path: AnyPath, out: AnyPath | None, csv: bool) -> Outcome[AccountsResults]:
    inputs, source = read_accounts(Path(path))
    folder = results_folder(path, out)
    # Which other files there will be is known only once the accounts are built.
    Destination(folder, ["accounts.xlsx"], source.files)
    results = _solve(inputs, source)
    writers = {f"{name}.xlsx": partial(write_report, results, source, name) for name in REPORTS}
    files = (f"{name}.{kind}" for name in available_tables(results) for kind in ("xlsx", "csv"))
    destination = Destination(folder, (f for f in files if f in _EVERY_FILE), source.files, csv=csv)
    outcome = destination.write(
        results, {**writers, **csv_writers(TABLES, results)}, results.problems, _EVERY_FILE
    )
    return outcome._replace(findings=[inputs.options.name, _totals(results)])


def _solve(inputs: AccountsInputs, provenance: Provenance) -> AccountsResults:
    problems = Problems()
    problems.extend(provenance.problems)
    return build_and_project(inputs, problems)


def _totals(results: AccountsResults) -> list[list[str]]:
    lines = [["Period", "Initial", "Births", "Deaths", "Final"]]
    for index, period in enumerate(results.periods):
        table, births = period.accounts, period.births.sum()
        totals = (table.initial.sum() - births, births, table.deaths.sum(), table.final.sum())
        lines.append([results.inputs.axes.period(index), *(f"{total:,.0f}" for total in totals)])
    return lines
