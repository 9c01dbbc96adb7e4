"""Run several scenarios and write their comparison."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from popgrp._documents.page import write_page
from popgrp._documents.word import write_word
from popgrp._documents.workbook.writer import write_workbook
from popgrp._files import AnyPath
from popgrp._problems import InputError, Place, Problem, Problems
from popgrp._progress import Progress, silent
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.results import Detail, ProjectionResults
from popgrp._projection.engine.run import project
from popgrp._projection.reports.chapter import chapter
from popgrp._projection.reports.comparison import (
    TITLE,
    ComparedProjections,
    check_comparable,
    comparison,
)
from popgrp._projection.tasks.scenario import Scenario, inputs_of, path_of
from popgrp._projection.variations import is_as_read
from popgrp._tasks import Destination, Outcome, Writers, results_folder
from popgrp._workbooks.reading.opening import WorkbookCache, located

COMPARISON = "comparison.xlsx"
_MOST_CELLS = 200_000
"""With more, the ages of several scenarios would take too much memory to compare."""


def compare(
    scenarios: Sequence[Scenario | AnyPath],
    out: AnyPath | None = None,
    *,
    html: bool = False,
    docx: bool = False,
    plan: tuple[int, int] | None = None,
) -> list[Path]:
    """Do what `popgrp compare` does, and list the files written.

    Each of `scenarios` is a `Scenario` or a path. The first is the benchmark. `plan` is the
    first and last year to compare, if not those of the first scenario's plan period.

    >>> trend = popgrp.load_scenario("demo/scenario.xlsx")
    >>> fewer = trend.with_name("Fewer births").with_factor("Fertility", {2026: 0.9})
    >>> [file.name for file in popgrp.compare([trend, fewer, "demo/jobs-led.xlsx"], "three.xlsx")]
    ['three.xlsx']
    """
    return compare_scenarios(scenarios, out, html, docx=docx, plan=plan).files


def compare_scenarios(
    scenarios: Sequence[Scenario | AnyPath],
    out: AnyPath | None,
    html: bool,
    progress: Progress = silent,
    docx: bool = False,
    plan: tuple[int, int] | None = None,
) -> Outcome[list[ProjectionResults]]:
    if len(scenarios) < 2:
        raise ValueError("Name at least two scenarios to compare.")
    paths = [path_of(scenario) for scenario in scenarios]
    out = results_folder(paths[0]).with_name(COMPARISON) if out is None else Path(out)
    if out.suffix.lower() != ".xlsx":
        cause = "A comparison is a workbook, so its name must end in .xlsx."
        raise InputError([Problem(Place(str(out)), cause, f"Give a name such as {COMPARISON}.")])
    page, word, workbooks = out.with_suffix(".html"), out.with_suffix(".docx"), labels_of(paths)
    cache, problems, inputs = WorkbookCache(), Problems(), []
    for done, (scenario, workbook) in enumerate(zip(scenarios, workbooks, strict=True)):
        progress("Reading", done / len(paths))
        with _collected(problems, workbook):
            inputs.append(inputs_of(scenario, cache))
    progress("Reading", 1.0)
    problems.raise_if_errors()
    check_comparable(inputs, workbooks, plan)
    read = (file for each in inputs for file in each.provenance.files)
    names = [out.name, page.name, word.name]
    destination = Destination(out.parent, names, read, TITLE, html=html, docx=docx)
    projections: list[ProjectionResults] = []
    for done, (each, workbook) in enumerate(zip(inputs, workbooks, strict=True)):
        with _collected(problems, workbook):
            share = partial(_share, progress, done, len(paths))
            earlier = projections[-1] if projections else None
            projections.append(project(each, detail_to_compare(each), share, earlier=earlier))
            problems.extend(_from(workbook, problem) for problem in projections[-1].problems)
    problems.raise_if_errors()
    compared = ComparedProjections(projections, workbooks, plan)
    report, named = comparison(compared), dict(zip(compared.names, inputs, strict=True))
    writers: Writers = {
        out.name: partial(write_workbook, report),
        page.name: partial(write_page, report),
        word.name: lambda path: write_word(chapter(report, named, compared.plan[0]), path),
    }
    progress("Writing", 0.0)
    return destination.write(
        projections,
        writers,
        dict.fromkeys(problems),
        findings=[report.subject, *report.findings],
        report=report,
        sources=list(map(located, paths)),
        is_as_read=all(map(is_as_read, inputs)),
    )


def detail_to_compare(scenario: ScenarioInputs) -> Detail:
    return "population" if scenario.base.size <= _MOST_CELLS else "summary"


def labels_of(paths: Sequence[Path]) -> list[str]:
    """Each path from the folder that holds them all."""
    whole = [located(path) for path in paths]
    try:
        home = os.path.commonpath([path.parent for path in whole])
    except ValueError:  # They are on different drives.
        return [path.as_posix() for path in whole]
    return [path.relative_to(home).as_posix() for path in whole]


@contextmanager
def _collected(problems: Problems, workbook: str) -> Iterator[None]:
    """Collect a refusal, so that the user sees the problems of all the scenarios at once."""
    try:
        yield
    except InputError as refusal:
        problems.extend(_from(workbook, problem) for problem in refusal.problems)
        problems.error(Place(workbook), "This scenario cannot be run.", "Mend it, or leave it out.")


def _from(workbook: str, problem: Problem) -> Problem:
    """The problem, with its workbook named from the folder that holds all the scenarios."""
    place = problem.place
    label = (Path(workbook).parent / place.workbook).as_posix() if place.workbook else workbook
    return replace(problem, place=replace(place, workbook=label))


def _share(progress: Progress, done: int, scenarios: int, share: float) -> None:
    progress("Projecting", (done + share) / scenarios)
