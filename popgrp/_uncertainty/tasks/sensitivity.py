"""Vary each assumption of a scenario in turn, and write what follows."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from popgrp._documents.workbook.writer import write_workbook
from popgrp._files import AnyPath
from popgrp._numerics.dimensions import ALL
from popgrp._progress import IsCancelled, Progress, ShareDone, silent
from popgrp._projection.engine import run
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.tasks.scenario import Scenario, inputs_of, one_of, place_named
from popgrp._tasks import Destination, Outcome, PublicResult, Writers, csv_writers, data_frame
from popgrp._uncertainty.executors import Executor
from popgrp._uncertainty.model import changes
from popgrp._uncertainty.model.known import find_known
from popgrp._uncertainty.model.sensitivity import SensitivityPlan, SensitivityResults, Trial
from popgrp._uncertainty.reports import sensitivity as report

if TYPE_CHECKING:
    import pandas

FILES = "sensitivity.xlsx", "sensitivity.csv"


class Sensitivity(PublicResult[SensitivityResults]):
    """The result of `sensitivity`.

    >>> short = popgrp.load_scenario("demo/wards.xlsx").with_last_year(2027)
    >>> popgrp.sensitivity(short).outcomes().empty
    False
    """

    def outcomes(self) -> "pandas.DataFrame":
        """The table of sensitivity.csv."""
        return data_frame(report.table(self._results))


def sensitivity(
    scenario: Scenario | AnyPath,
    *,
    by: float = 0.1,
    sweep: str | None = None,
    values: Iterable[float] = (),
    group: str = ALL,
    start: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: ShareDone = None,
    cancelled: IsCancelled = None,
) -> Sensitivity:
    """Lower and raise each assumption `by` a share, and take one to `sweep` through `values`.

    The values are yearly changes for a measure such as dwellings, and otherwise multipliers.

    >>> short = popgrp.load_scenario("demo/wards.xlsx").with_last_year(2027)
    >>> result = popgrp.sensitivity(short, by=0.05, sweep="net migration", values=[0, 200])
    """
    study = plan_study(inputs_of(scenario), by, sweep, list(values), group, start)
    return Sensitivity(_project_all(study, Executor(workers, scheduler), progress, cancelled))


def write_sensitivity(result: Sensitivity, out: AnyPath, *, csv: bool = False) -> list[Path]:
    """Write sensitivity.xlsx into a folder, all or nothing, and list the files.

    >>> short = popgrp.load_scenario("demo/wards.xlsx").with_last_year(2027)
    >>> [file.name for file in popgrp.write_sensitivity(popgrp.sensitivity(short), "tornado")]
    ['sensitivity.xlsx']
    """
    results = result._results
    inputs = results.plan.scenario.provenance.files
    return _write(results, Destination(out, FILES, inputs, csv=csv)).files


def plan_study(
    inputs: ScenarioInputs,
    by: float,
    sweep: str | None,
    values: Sequence[float],
    group: str,
    start: int | None,
) -> SensitivityPlan:
    if not 0 < by < 1:
        raise ValueError("Vary the assumptions by more than 0% and less than 100%.")
    if bool(sweep) != bool(values) or not all(abs(value) < 1e9 for value in values):
        raise ValueError("A sweep needs both an input and its values, which must be real figures.")
    known, area = find_known(inputs, start), place_named(inputs, group)
    tornado = [
        Trial(assumption, 1 + change, inputs.dimensions.everywhere)
        for assumption in changes.assumptions(inputs, known)
        for change in (-by, by)
    ]
    swept = []
    if sweep:
        choices = {one.label: one for one in changes.sweepable(inputs, known)}
        chosen = choices[one_of(sweep, choices)]
        if chosen.kind != "new target" and not 0 <= min(values) <= max(values) <= 10:
            raise ValueError(f"{chosen.label} takes multipliers from 0 to 10: 1.1 adds 10%.")
        swept = [Trial(chosen, float(value), area) for value in values]
    return SensitivityPlan(inputs, known, area, by, tornado, swept)


def run_study(
    study: SensitivityPlan, out: Path, csv: bool, executor: Executor, progress: Progress = silent
) -> Outcome[SensitivityResults]:
    destination = Destination(out, FILES, study.scenario.provenance.files, csv=csv)
    results = _project_all(study, executor, partial(progress, "Projecting"), None)
    findings = [f"{study.scenario.name}: {report.subject(results)}", *report.findings(results)]
    return _write(results, destination)._replace(findings=findings)


def _project_all(
    study: SensitivityPlan, executor: Executor, progress: ShareDone, cancelled: IsCancelled
) -> SensitivityResults:
    projection = run.project(study.scenario, "summary", cancelled=cancelled)
    outcomes = executor.in_order(
        partial(study.run, projection), len(study.trials), progress, cancelled
    )
    return SensitivityResults.of(study, projection, outcomes)


def _write(results: SensitivityResults, destination: Destination) -> Outcome[SensitivityResults]:
    tables = csv_writers({"sensitivity": report.table}, results)
    shown = report.report(results)
    writers: Writers = {FILES[0]: partial(write_workbook, shown), **tables}
    return destination.write(results, writers, results.problems, report=shown)
