"""Input-output, as a program sees it."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from popgrp._input_output import report as tables
from popgrp._input_output.model import Impact
from popgrp._input_output.workbook.reading import read_impact
from popgrp._interaction.api import frame
from popgrp._problems import Problem, fold

if TYPE_CHECKING:
    import pandas


class InputOutput:
    """The result of `input_output`. Its tables have the columns of the CSV files."""

    def __init__(self, results: Impact) -> None:
        self._results = results

    def __repr__(self) -> str:
        return f"<InputOutput {self._results.name!r}>"

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Every warning and note."""
        return fold(self._results.provenance.problems)

    def effects(self) -> "pandas.DataFrame":
        """The extra demand, output and jobs of each sector in each year."""
        return frame(tables.effects(self._results))

    def multipliers(self) -> "pandas.DataFrame":
        """What one unit of final demand for each sector brings."""
        return frame(tables.multipliers(self._results))

    def target(self) -> "pandas.DataFrame":
        """Each Group's change in jobs in each year."""
        return frame(tables.target(self._results))


def input_output(workbook: str | PathLike[str]) -> InputOutput:
    """Turn demand into output and jobs. Raises `InputError` if the workbook cannot give them."""
    return InputOutput(read_impact(Path(workbook)))
