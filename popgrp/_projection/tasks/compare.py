"""Run several scenarios and write their comparison."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from popgrp._documents.page import write_page
from popgrp._documents.report import Report
from popgrp._documents.workbook.writer import write_workbook
from popgrp._files.destination import Destination, default_folder
from popgrp._problems import InputError, Place, Problem, Problems
from popgrp._progress import Progress, silent
from popgrp._projection.api.projection import Projection, project
from popgrp._projection.api.scenario import load
from popgrp._projection.reports.comparison import check_comparable, comparison
from popgrp._workbooks.reading.opening import WorkbookCache, located

COMPARISON = "comparison.xlsx"


class Compared(NamedTuple):
    projections: list[Projection]
    report: Report
    files: list[Path]
    problems: tuple[Problem, ...]


def compare(
    scenarios: Sequence[str | os.PathLike[str]],
    out: str | os.PathLike[str] | None = None,
    *,
    html: bool = False,
) -> list[Path]:
    """Do what `popgrp compare` does, and list the files written. The first is the benchmark."""
    paths = [Path(each) for each in scenarios]
    return compare_scenarios(paths, None if out is None else Path(out), html).files


def compare_scenarios(
    paths: Sequence[Path], out: Path | None, html: bool, progress: Progress = silent
) -> Compared:
    if len(paths) < 2:
        raise ValueError("Name at least two scenarios to compare.")
    out = default_folder(paths[0]).with_name(COMPARISON) if out is None else out
    if out.suffix.lower() != ".xlsx":
        cause = "A comparison is a workbook, so its name must end in .xlsx."
        raise InputError([Problem(Place(str(out)), cause, f"Give a name such as {COMPARISON}.")])
    page, workbooks = out.with_suffix(".html"), _labels(paths)
    library, problems, scenarios = WorkbookCache(), Problems(), []
    for done, (path, workbook) in enumerate(zip(paths, workbooks, strict=True)):
        progress("Reading", done / len(paths))
        with _collected(problems, workbook):
            scenarios.append(load(path, library))
    progress("Reading", 1.0)
    problems.raise_if_errors()
    inputs = [scenario._inputs for scenario in scenarios]
    check_comparable(inputs, workbooks)
    read = (file for each in inputs for file in each.provenance.files)
    destination = Destination(out.parent, [out.name, *[page.name] * html], read)
    projections = []
    for done, (scenario, workbook) in enumerate(zip(scenarios, workbooks, strict=True)):
        with _collected(problems, workbook):
            share = partial(_share, progress, done, len(paths))
            projections.append(project(scenario, detail="summary", progress=share))
            problems.extend(_from(workbook, each) for each in projections[-1].problems)
    problems.raise_if_errors()
    report = comparison([each._results for each in projections], workbooks)
    writers: dict[str, Callable[[Path], None]] = {out.name: partial(write_workbook, report)}
    if html:
        writers[page.name] = partial(write_page, report)
    files, stale = destination.write(writers, [page.name])
    return Compared(projections, report, files, (*dict.fromkeys(problems), *stale))


def _labels(paths: Sequence[Path]) -> list[str]:
    """Each path from the folder that holds them all."""
    whole = [located(path) for path in paths]
    try:
        home = os.path.commonpath([path.parent for path in whole])
    except ValueError:  # They are on different drives.
        return [path.as_posix() for path in whole]
    return [path.relative_to(home).as_posix() for path in whole]


@contextmanager
def _collected(problems: Problems, workbook: str) -> Iterator[None]:
    """Lets the user see the problems of all the scenarios at once."""
    try:
        yield
    except InputError as refusal:
        problems.extend(_from(workbook, problem) for problem in refusal.problems)
        problems.error(Place(workbook), "This scenario cannot be run.", "Mend it, or leave it out.")


def _from(workbook: str, problem: Problem) -> Problem:
    """With its address from the same folder as its scenario's, since names may repeat."""
    place = problem.place
    label = (Path(workbook).parent / place.workbook).as_posix() if place.workbook else workbook
    return replace(problem, place=replace(place, workbook=label))


def _share(progress: Progress, done: int, scenarios: int, share: float) -> None:
    progress("Projecting", (done + share) / scenarios)
