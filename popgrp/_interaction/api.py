"""Spatial interaction, as a program sees it."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from popgrp._documents.long_tables import Columns
from popgrp._interaction.model.estimating import estimate
from popgrp._interaction.model.inputs import InteractionResults
from popgrp._interaction.reports import tables
from popgrp._interaction.workbook.reading import read_interaction
from popgrp._problems import Problem

if TYPE_CHECKING:
    import pandas


class SpatialInteraction:
    """The result of `spatial_interaction`. Its tables have the columns of the CSV files."""

    def __init__(self, results: InteractionResults) -> None:
        self._results = results

    def __repr__(self) -> str:
        return f"<SpatialInteraction {self._results.inputs.name!r}>"

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Every warning and note."""
        return self._results.problems

    @property
    def strength(self) -> float:
        """Of the decay, whether it was typed or fitted."""
        return self._results.strength

    def flows(self) -> "pandas.DataFrame":
        """The moves of each pair of Groups."""
        return frame(tables.flows(self._results))

    def totals(self) -> "pandas.DataFrame":
        """Each Group's moves out and in."""
        return frame(tables.totals(self._results))

    def fit(self) -> "pandas.DataFrame":
        """How well each model reproduces the observed moves. Empty if there are none."""
        return frame(tables.fit(self._results))


def spatial_interaction(workbook: str | PathLike[str]) -> SpatialInteraction:
    """Estimate moves between Groups. Raises `InputError` if the workbook cannot give a result."""
    return SpatialInteraction(estimate(read_interaction(Path(workbook))))


def frame(table: Columns) -> "pandas.DataFrame":
    # Imported late, because the commands never need it.
    import pandas

    return pandas.DataFrame(table)
