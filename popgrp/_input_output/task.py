"""Turn a change in demand into jobs, and write the results and a Constraints workbook."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from popgrp._documents.workbook.writer import write_workbook
from popgrp._files import AnyPath
from popgrp._input_output import report
from popgrp._input_output.model import Impact
from popgrp._input_output.workbook.reading import read_impact
from popgrp._input_output.workbook.writing import write_target
from popgrp._input_output.workbook.writing import write_template as write_template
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

RESULTS, TARGET = "input-output-results.xlsx", "jobs-target.xlsx"


class InputOutput(PublicResult[Impact]):
    """The result of `input_output`. Its tables have the columns of the CSV files.

    >>> result = popgrp.input_output("input-output/input-output.xlsx")
    >>> result.multipliers().empty
    False
    """

    def __repr__(self) -> str:
        return f"<InputOutput {self._results.name!r}>"

    def effects(self) -> "pandas.DataFrame":
        """The extra demand, output and jobs of each sector in each year."""
        return data_frame(report.effects(self._results))

    def multipliers(self) -> "pandas.DataFrame":
        """What one unit of final demand for each sector brings."""
        return data_frame(report.multipliers(self._results))

    def target(self) -> "pandas.DataFrame":
        """Each Group's change in jobs in each year."""
        return data_frame(report.target(self._results))


def input_output(workbook: AnyPath) -> InputOutput:
    """Turn demand into output and jobs. Raises `InputError` if the workbook cannot give them.

    `popgrp example input-output --model input-output` writes this example's workbook.

    >>> popgrp.input_output("input-output/input-output.xlsx").target().empty
    False
    """
    return InputOutput(read_impact(Path(workbook)))


def run_input_output(
    workbook: AnyPath, out: AnyPath | None = None, *, csv: bool = False
) -> InputOutput:
    """Do what `popgrp input-output` does: work out the jobs and write the results.

    >>> popgrp.run_input_output("input-output/input-output.xlsx", "input-output/jobs")
    <InputOutput ...>
    """
    return InputOutput(run(workbook, out, csv).results)


def run(path: AnyPath, out: AnyPath | None, csv: bool) -> Outcome[Impact]:
    impact = read_impact(Path(path))
    writers: Writers = {
        RESULTS: partial(write_workbook, report.report(impact)),
        TARGET: partial(write_target, impact),
        **csv_writers(report.TABLES, impact),
    }
    destination = Destination(results_folder(path, out), writers, impact.provenance.files, csv=csv)
    outcome = destination.write(impact, writers, impact.problems)
    return outcome._replace(findings=list(report.findings(impact)))
