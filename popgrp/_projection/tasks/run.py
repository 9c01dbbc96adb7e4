"""Run scenarios and write their results."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from popgrp._documents.csv_files import write_blocks
from popgrp._documents.long_tables import Block
from popgrp._documents.page import write_page
from popgrp._documents.parquet_files import write_parquet
from popgrp._documents.report import notes_on
from popgrp._documents.word import write_word
from popgrp._files import AnyPath
from popgrp._files.names import portable
from popgrp._numerics.rows import Rows
from popgrp._problems import InputError, Place, Problem
from popgrp._progress import Progress, silent
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.engine.resuming import before_targets
from popgrp._projection.engine.run import project
from popgrp._projection.reports.caveats import caveats
from popgrp._projection.reports.long_tables import TABLES
from popgrp._projection.reports.output import write_output
from popgrp._projection.reports.output.sizes import detail_needed, left_out
from popgrp._projection.reports.reporter import Reporter
from popgrp._projection.reports.summaries import plan_period
from popgrp._projection.tasks.projection import Projection
from popgrp._projection.tasks.scenario import inputs_of
from popgrp._projection.variations import is_as_read
from popgrp._tasks import Destination, Finding, Outcome, results_folder
from popgrp._workbooks.reading.opening import WorkbookCache

OUTPUT, REPORTER, PAGE, WORD = "output.xlsx", "reporter.xlsx", "reporter.html", "reporter.docx"
_TABLE_FORMATS = ("parquet", "csv")
_FILES = [
    OUTPUT,
    REPORTER,
    PAGE,
    WORD,
    *(f"{name}.{kind}" for kind in _TABLE_FORMATS for name in TABLES),
]


def run(
    scenario: AnyPath,
    out: AnyPath | None = None,
    *,
    csv: bool = False,
    html: bool = False,
    parquet: bool = False,
    docx: bool = False,
) -> Projection:
    """Do what `popgrp run` does: read a scenario workbook, project it and write the results.

    >>> popgrp.run("demo/scenario.xlsx", "trend")
    <Projection of <Scenario ... to 2045>>
    """
    return Projection(
        run_scenario(scenario, out, csv, html=html, parquet=parquet, docx=docx).results
    )


def write_reports(
    projection: Projection,
    out: AnyPath,
    *,
    csv: bool = False,
    html: bool = False,
    parquet: bool = False,
    docx: bool = False,
) -> list[Path]:
    """Write output.xlsx and reporter.xlsx into a folder, all or nothing, and list the files.

    >>> projection = popgrp.project("demo/scenario.xlsx")
    >>> [file.name for file in popgrp.write_reports(projection, "reports", html=True)]
    ['output.xlsx', 'reporter.xlsx', 'reporter.html']
    """
    results = projection._results
    formats = {"csv": csv, "html": html, "parquet": parquet, "docx": docx}
    destination = Destination(out, _FILES, results.scenario.provenance.files, **formats)
    return _write(results, destination, formats, silent).files


def run_scenario(
    path: AnyPath,
    out: AnyPath | None,
    csv: bool,
    progress: Progress = silent,
    html: bool = False,
    cache: WorkbookCache | None = None,
    parquet: bool = False,
    earlier: ProjectionResults | None = None,
    docx: bool = False,
) -> Outcome[ProjectionResults]:
    """When several scenarios are run, `cache` and an `earlier` one's results save time."""
    progress("Reading", 0.0)
    inputs = inputs_of(path, cache)
    formats = {"csv": csv, "html": html, "parquet": parquet, "docx": docx}
    progress("Reading", 1.0)
    destination = Destination(results_folder(path, out), _FILES, inputs.provenance.files, **formats)
    detail = detail_needed(inputs, csv or parquet)
    projecting, shared = partial(progress, "Projecting"), before_targets(inputs)
    results = project(inputs, detail, projecting, earlier=earlier, bookmarked=shared)
    return _write(results, destination, formats, progress)


def folders_for(scenarios: Sequence[Path], out: Path | None) -> dict[Path, Path]:
    """A folder for each scenario, distinct even where capitals are ignored. Repeats count once."""
    usual = {path: results_folder(path) for path in {p.absolute(): p for p in scenarios}.values()}
    alike = Counter(folder.name.casefold() for folder in usual.values())
    folders, taken = {}, set()
    for path, folder in usual.items():
        if out is not None:
            # Workbooks of one name are told apart by the folders that hold them.
            home = folder.parent.parent.resolve().name if alike[folder.name.casefold()] > 1 else ""
            folder = out / portable(f"{home} {folder.name}")
        stem, copy = folder.name, 1
        while (key := str(folder.resolve()).casefold()) in taken:
            copy += 1
            folder = folder.with_name(f"{stem} ({copy})")
        taken.add(key)
        folders[path] = folder
    return folders


def reporter_for(results: ProjectionResults) -> tuple[Reporter, list[Problem]]:
    """The reporter, and a warning if the scenario cannot also be projected without its targets."""
    if not any(checks.role == "Target" for checks in results.checks):
        return Reporter(results, None), []
    try:
        without_targets = replace(results.scenario, targets=Rows(results.scenario.dimensions))
        untargeted = project(without_targets, "summary", earlier=results, reviewed=False)
        return Reporter(results, untargeted), []
    except InputError as refusal:
        error = refusal.problems[0]
        cause = f"The reporter cannot show the population without the targets. {error.cause}"
        problems = [Problem(error.place, cause, "The other results are not affected.", "warning")]
        return Reporter(results, None, problems), problems


def _write(
    results: ProjectionResults,
    destination: Destination,
    formats: dict[str, bool],
    progress: Progress,
) -> Outcome[ProjectionResults]:
    progress("Charting", 0.0)
    reporter, problems = reporter_for(results)
    progress("Charting", 1.0)
    tables = tuple(kind for kind in _TABLE_FORMATS if formats[kind])
    writers: dict[str, Callable[[Path], None]] = {
        OUTPUT: lambda path: write_output(results, path, partial(progress, "Writing"), tables),
        REPORTER: reporter.write,
        PAGE: lambda path: write_page(reporter.report, path),
        WORD: lambda path: write_word(reporter.chapter(0, *reporter.period), path),
    }
    for kind in tables:
        write = write_blocks if kind == "csv" else write_parquet
        for name in TABLES:
            file = f"{name}.{kind}"
            writers[file] = partial(write, _watched(results, name, partial(progress, file)))
    if (lacking := left_out(results.scenario, tables)) and not tables:
        problems.append(Problem(Place(str(destination.folder / OUTPUT)), lacking, "", "warning"))
    table = _headlines(results)
    findings: list[Finding] = [
        results.scenario.name,
        table,
        *notes_on(table, caveats(results.scenario)),
    ]
    problems = [*results.problems, *problems]
    return destination.write(
        results,
        writers,
        problems,
        findings=findings,
        report=reporter.report,
        is_as_read=is_as_read(results.scenario),
    )


def _headlines(results: ProjectionResults) -> list[list[str]]:
    start, end = plan_period(results.scenario, results.years)
    lines = [["All Groups", str(start), str(end), "Change", "A year"]]
    for measure, figures in results.summary.items():
        first, last = (figures[year - results.years[0], -1] for year in (start, end))
        # Flows have no figure for the base year.
        if not math.isnan(figures[0, -1]):
            changes = (f"{round(n):+,}" for n in (last - first, (last - first) / (end - start)))
            lines.append([measure, f"{first:,.0f}", f"{last:,.0f}", *changes])
    return lines


def _watched(
    results: ProjectionResults, table: str, progress: Callable[[float], None]
) -> Iterator[Block]:
    for block in TABLES[table](results):
        yield block
        progress((int(block.keys["year"][0]) - results.years[0] + 1) / len(results.years))
