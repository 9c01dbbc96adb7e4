"""A projection, as a program sees it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, get_args

from popgrp._documents.long_tables import columns
from popgrp._problems import Problem
from popgrp._projection.api.scenario import Scenario
from popgrp._projection.engine import results as projection
from popgrp._projection.engine import run
from popgrp._projection.engine.results import Check, Detail
from popgrp._projection.reports.long_tables import TABLES

if TYPE_CHECKING:
    import pandas


class Projection:
    """The result of `project`. Its tables have the columns of the CSV files."""

    def __init__(self, results: projection.ProjectionResults) -> None:
        self._results = results

    def __repr__(self) -> str:
        return f"<Projection of {self.scenario!r}>"

    @property
    def scenario(self) -> Scenario:
        return Scenario(self._results.scenario)

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Every warning and note."""
        return self._results.problems

    def summary(self) -> "pandas.DataFrame":
        return self._table("summary")

    def population(self) -> "pandas.DataFrame":
        return self._table("population")

    def components(self) -> "pandas.DataFrame":
        return self._table("components")

    def constraints(self) -> "pandas.DataFrame":
        """Each count, estimate and target: what was asked, what was reached and what it moved."""
        import pandas

        lines = [(*one[:-1], str(one.place)) for checks in self._results.checks for one in checks]
        return pandas.DataFrame(lines, columns=list(Check._fields))

    def _table(self, name: str) -> "pandas.DataFrame":
        # It takes longer to import than a district takes to project.
        import pandas

        return pandas.DataFrame(columns(TABLES[name](self._results)))


def project(
    scenario: Scenario,
    *,
    detail: Detail = "full",
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Projection:
    """Run a scenario. Raises `InputError` if its inputs cannot give a result.

    `detail` is what to keep: "summary", "population", "components" or "full". `progress` is told
    the share done after each year. Once `cancelled` returns true, the run raises `Cancelled`.
    """
    if detail not in get_args(Detail):
        raise ValueError(f"detail must be one of {get_args(Detail)}.")
    return Projection(run.project(scenario._inputs, detail, progress, cancelled))
