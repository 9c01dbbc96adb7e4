"""Population accounts, as a program sees them."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from popgrp._accounts.model.inputs import AccountsInputs
from popgrp._accounts.model.results import AccountsResults, build_and_project
from popgrp._accounts.reports.tables import TABLES
from popgrp._accounts.workbook.reading import read_accounts
from popgrp._problems import Problem, Problems
from popgrp._provenance import Provenance

if TYPE_CHECKING:
    import pandas


class PopulationAccounts:
    """The result of `build_accounts`. Its tables have the columns of the CSV files."""

    def __init__(self, results: AccountsResults) -> None:
        self._results = results

    def __repr__(self) -> str:
        return f"<PopulationAccounts {self._results.inputs.options.name!r}>"

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Every warning and note."""
        return self._results.problems

    def accounts(self) -> "pandas.DataFrame":
        return self._table("accounts")

    def components(self) -> "pandas.DataFrame":
        return self._table("components")

    def births(self) -> "pandas.DataFrame":
        return self._table("births")

    def projection(self) -> "pandas.DataFrame":
        """Like `closures` and `specifications`, it needs the setting Periods to project."""
        return self._table("projection")

    def closures(self) -> "pandas.DataFrame":
        return self._table("closures")

    def specifications(self) -> "pandas.DataFrame":
        return self._table("specifications")

    def calibration(self) -> "pandas.DataFrame":
        """It needs the sheet Estimates."""
        return self._table("calibration")

    def _table(self, name: str) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(TABLES[name](self._results))


def build_accounts(workbook: str | PathLike[str]) -> PopulationAccounts:
    """Work out all that an accounts workbook asks for. Raises `InputError` if it cannot be done."""
    return solved(*read_accounts(Path(workbook)))


def solved(inputs: AccountsInputs, provenance: Provenance) -> PopulationAccounts:
    problems = Problems()
    problems.extend(provenance.problems)
    return PopulationAccounts(build_and_project(inputs, problems))
