"""Estimate moves between Groups, and write the results and a Moves workbook."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from popgrp._documents.workbook.writer import write_workbook
from popgrp._files import AnyPath
from popgrp._interaction.model.estimating import estimate
from popgrp._interaction.model.inputs import InteractionResults
from popgrp._interaction.reports import tables
from popgrp._interaction.reports.report import findings, report
from popgrp._interaction.workbook.reading import read_interaction
from popgrp._interaction.workbook.writing import write_moves
from popgrp._interaction.workbook.writing import write_template as write_template
from popgrp._tasks import (
    Destination,
    Outcome,
    PublicResult,
    Writers,
    csv_writers,
    data_frame,
    results_folder,
)

if TYPE_CHECKING:
    import pandas

# Not moves.xlsx, which could be the user's own input to a scenario.
RESULTS, MOVES = "interaction-results.xlsx", "modelled-moves.xlsx"


class SpatialInteraction(PublicResult[InteractionResults]):
    """The result of `spatial_interaction`. Its tables have the columns of the CSV files.

    >>> result = popgrp.spatial_interaction("interaction/interaction.xlsx")
    >>> bool(result.strength > 0), result.fit().empty
    (True, False)
    """

    def __repr__(self) -> str:
        return f"<SpatialInteraction {self._results.inputs.name!r}>"

    @property
    def strength(self) -> float:
        """The strength of the decay with distance, whether it was typed or fitted."""
        return self._results.strength

    def flows(self) -> "pandas.DataFrame":
        """The moves of each pair of Groups."""
        return data_frame(tables.flows(self._results))

    def totals(self) -> "pandas.DataFrame":
        """Each Group's moves out and in."""
        return data_frame(tables.totals(self._results))

    def fit(self) -> "pandas.DataFrame":
        """How well each model reproduces the observed moves. Empty if there are none."""
        return data_frame(tables.fit(self._results))


def spatial_interaction(workbook: AnyPath) -> SpatialInteraction:
    """Estimate moves between Groups. Raises `InputError` if the workbook cannot give a result.

    `popgrp example interaction --model interaction` writes this example's workbook.

    >>> popgrp.spatial_interaction("interaction/interaction.xlsx").flows().empty
    False
    """
    return SpatialInteraction(estimate(read_interaction(Path(workbook))))


def run_spatial_interaction(
    workbook: AnyPath, out: AnyPath | None = None, *, csv: bool = False
) -> SpatialInteraction:
    """Do what `popgrp interaction` does: estimate the moves and write the results.

    >>> popgrp.run_spatial_interaction("interaction/interaction.xlsx", "interaction/estimated")
    <SpatialInteraction ...>
    """
    return SpatialInteraction(run(workbook, out, csv).results)


def run(path: AnyPath, out: AnyPath | None, csv: bool) -> Outcome[InteractionResults]:
    inputs = read_interaction(Path(path))
    names = [RESULTS, MOVES, *(f"{name}.csv" for name in tables.TABLES)]
    destination = Destination(results_folder(path, out), names, inputs.provenance.files, csv=csv)
    results = estimate(inputs)
    writers: Writers = {
        RESULTS: partial(write_workbook, report(results)),
        MOVES: partial(write_moves, results),
        **csv_writers(tables.TABLES, results),
    }
    outcome = destination.write(results, writers, results.problems)
    return outcome._replace(findings=list(findings(results)))
