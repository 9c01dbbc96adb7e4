"""A projection, as a program sees it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, get_args

from popgrp._documents.long_tables import columns
from popgrp._files import AnyPath
from popgrp._problems import Problem, listed, nearest
from popgrp._projection.engine import run
from popgrp._projection.engine.results import Check, Detail, ProjectionResults
from popgrp._projection.reports.long_tables import TABLES
from popgrp._projection.reports.notebook import overview_html
from popgrp._projection.reports.output import named_tables
from popgrp._projection.tasks.scenario import Scenario, inputs_of
from popgrp._tasks import data_frame

if TYPE_CHECKING:
    import pandas


class Projection:
    """The results of `project`. In a notebook it shows as a table and a chart.

    `summary`, `population` and `components` have a line for each figure, as the CSV files do.
    `table` gives any sheet of output.xlsx.

    >>> projection = popgrp.project("demo/scenario.xlsx")
    >>> projection.table_names[:2]
    ('Summary', 'Components of change')
    """

    def __init__(self, results: ProjectionResults) -> None:
        self._results = results

    def __repr__(self) -> str:
        return f"<Projection of {self.scenario!r}>"

    def _repr_html_(self) -> str:
        return overview_html(self._results)

    @property
    def scenario(self) -> Scenario:
        """The scenario that was projected.

        >>> scenario = popgrp.load_scenario("demo/scenario.xlsx")
        >>> popgrp.project(scenario).scenario.name == scenario.name
        True
        """
        return Scenario(self._results.scenario)

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Every warning and note, from reading the scenario and from projecting it.

        >>> projection = popgrp.project("demo/scenario.xlsx")
        >>> [str(each) for each in projection.problems if each.severity == "warning"]
        []
        """
        return self._results.problems

    @property
    def table_names(self) -> tuple[str, ...]:
        """The names that `table` takes. They depend on the scenario and on the detail kept.

        >>> projection = popgrp.project("demo/scenario.xlsx")
        >>> [name for name in projection.table_names if name.startswith("Households")]
        ['Households by type', 'Households by age']
        """
        return tuple(name for name, _ in named_tables(self._results))

    def table(self, name: str) -> "pandas.DataFrame":
        """A sheet of output.xlsx, with the same lines and columns, however large it is.

        A year of stocks is a number, such as 2030, and a year of flows is text, such as "2029-30".
        The top age stands for the open band. The table's `attrs` give its title and units.

        >>> projection = popgrp.project("demo/scenario.xlsx")
        >>> list(projection.table("Households by type").columns[:2])
        ['Group', 'Type']
        >>> list(projection.table("Mortality rates").columns[:4])
        ['Group', 'Sex', 'Age', 'Rate']
        """
        import pandas

        for found, section in named_tables(self._results):
            if found == name:
                # Columns go in by position, since two may have the same heading.
                table = pandas.DataFrame(dict(enumerate(one.values for one in section.columns)))
                table.columns = pandas.Index([one.heading for one in section.columns])
                table.attrs = {"title": section.title, "units": section.caption}
                return table
        names = self.table_names
        guess = nearest(str(name), names)
        hint = f" Did you mean '{guess}'?" if guess else ""
        if not self._results.rates:
            hint += " Some tables by age need a projection with detail='full'."
        raise ValueError(
            f"There is no table '{name}'.{hint} There are {listed(names, len(names))}."
        )

    def summary(self) -> "pandas.DataFrame":
        """Each measure in each year, for every Group, larger area and sum of Groups, and for All.

        >>> list(popgrp.project("demo/scenario.xlsx").summary().columns)
        ['year', 'group', 'measure', 'value']
        """
        return self._long_table("summary")

    def population(self) -> "pandas.DataFrame":
        """The people in each year, by Group, sex and single year of age.

        >>> list(popgrp.project("demo/scenario.xlsx").population().columns)
        ['year', 'group', 'sex', 'age', 'value']
        """
        return self._long_table("population")

    def components(self) -> "pandas.DataFrame":
        """Births, deaths and migrants, by Group, sex and age at the end of each year.

        >>> list(popgrp.project("demo/scenario.xlsx").components().columns)
        ['year', 'group', 'sex', 'age', 'component', 'value']
        """
        return self._long_table("components")

    def constraints(self) -> "pandas.DataFrame":
        """Each count, estimate and target: what was asked, what was reached and what it moved.

        >>> checks = popgrp.project("demo/scenario.xlsx").constraints()
        >>> list(checks[["asked", "reached", "moved"]].columns)
        ['asked', 'reached', 'moved']
        """
        import pandas

        lines = [(*one[:-1], str(one.place)) for checks in self._results.checks for one in checks]
        return pandas.DataFrame(lines, columns=list(Check._fields))

    def _long_table(self, name: str) -> "pandas.DataFrame":
        return data_frame(columns(TABLES[name](self._results)))


def project(
    scenario: Scenario | AnyPath,
    *,
    detail: Detail = "full",
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Projection:
    """Run a scenario. Raises `InputError` if its inputs cannot give a result.

    `detail` is what to keep: "summary", "population", "components" or "full". `progress` is told
    the share done after each year. Once `cancelled` returns true, the run raises `Cancelled`.

    >>> popgrp.project("demo/scenario.xlsx", detail="summary").summary().columns.tolist()
    ['year', 'group', 'measure', 'value']
    """
    if detail not in get_args(Detail):
        raise ValueError(f"detail must be one of {get_args(Detail)}.")
    return Projection(run.project(inputs_of(scenario), detail, progress, cancelled))
