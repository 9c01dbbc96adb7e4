"""Run scenarios and write their results."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from popgrp._documents.csv_files import write_blocks
from popgrp._documents.long_tables import Block
from popgrp._documents.page import write_page
from popgrp._documents.parquet_files import write_parquet
from popgrp._files.destination import Destination, default_folder
from popgrp._numerics.rows import Rows
from popgrp._problems import InputError, Place, Problem
from popgrp._progress import Progress, silent
from popgrp._projection.api.projection import Projection, project
from popgrp._projection.api.scenario import Scenario, load
from popgrp._projection.engine import results as engine
from popgrp._projection.reports.long_tables import TABLES
from popgrp._projection.reports.output import write_output
from popgrp._projection.reports.output.sizes import detail_needed, left_out
from popgrp._projection.reports.reporter import Reporter
from popgrp._workbooks.reading.opening import WorkbookCache

OUTPUT, REPORTER, PAGE = "output.xlsx", "reporter.xlsx", "reporter.html"
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", re.IGNORECASE)


class Extras(NamedTuple):
    """The results that are written only when asked for."""

    csv: bool = False
    html: bool = False
    parquet: bool = False

    @property
    def tables(self) -> tuple[str, ...]:
        """The extensions of the long tables."""
        return ("parquet",) * self.parquet + ("csv",) * self.csv

    @property
    def files(self) -> list[str]:
        return [PAGE] * self.html + [f"{name}.{kind}" for kind in self.tables for name in TABLES]


class Outcome(NamedTuple):
    projection: Projection
    files: list[Path]
    problems: tuple[Problem, ...]
    reporter: Reporter


def run(
    scenario: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    csv: bool = False,
    html: bool = False,
    parquet: bool = False,
) -> Projection:
    """Do what `popgrp run` does: read a scenario workbook, project it and write the results."""
    folder = None if out is None else Path(out)
    return run_scenario(Path(scenario), folder, csv, html=html, parquet=parquet).projection


def write_reports(
    projection: Projection,
    out: str | PathLike[str],
    *,
    csv: bool = False,
    html: bool = False,
    parquet: bool = False,
) -> list[Path]:
    """Write output.xlsx and reporter.xlsx into a folder, all or nothing, and list the files."""
    extras = Extras(csv, html, parquet)
    destination = _destination(projection.scenario, Path(out), extras)
    return _write(projection, destination, extras, silent).files


def run_scenario(
    path: Path,
    out: Path | None,
    csv: bool,
    progress: Progress = silent,
    html: bool = False,
    library: WorkbookCache | None = None,
    parquet: bool = False,
) -> Outcome:
    progress("Reading", 0.0)
    scenario, extras = load(path, library), Extras(csv, html, parquet)
    progress("Reading", 1.0)
    destination = _destination(scenario, out or default_folder(path), extras)
    detail = detail_needed(scenario._inputs, bool(extras.tables))
    projection = project(scenario, detail=detail, progress=partial(progress, "Projecting"))
    return _write(projection, destination, extras, progress)


def run_scenarios(
    paths: Sequence[Path],
    out: Path | None,
    csv: bool,
    html: bool,
    progress: Progress = silent,
    parquet: bool = False,
) -> Iterator[tuple[Path, Outcome | InputError]]:
    """Run each in turn, reading shared workbooks once. One that fails does not stop the rest."""
    library = WorkbookCache()
    for path, folder in folders_for(paths, out).items():
        try:
            yield path, run_scenario(path, folder, csv, progress, html, library, parquet)
        except InputError as refusal:
            yield path, refusal


def folders_for(scenarios: Sequence[Path], out: Path | None) -> dict[Path, Path]:
    """A folder for each scenario, distinct even where capitals are ignored. Repeats count once."""
    usual = {path: default_folder(path) for path in {p.absolute(): p for p in scenarios}.values()}
    alike = Counter(folder.name.casefold() for folder in usual.values())
    folders, taken = {}, set()
    for path, folder in usual.items():
        if out is not None:
            # Workbooks of one name are told apart by the folders that hold them.
            home = folder.parent.parent.resolve().name * (alike[folder.name.casefold()] > 1)
            folder = out / portable(f"{home} {folder.name}")
        stem, copy = folder.name, 1
        while (key := str(folder.resolve()).casefold()) in taken:
            copy += 1
            folder = folder.with_name(f"{stem} ({copy})")
        taken.add(key)
        folders[path] = folder
    return folders


def reporter_for(projection: Projection) -> tuple[Reporter, list[Problem]]:
    """Its report, which takes a second projection if it has targets, and any warning from that."""
    results = projection._results
    try:
        return Reporter(results, _without_targets(results)), []
    except InputError as refusal:
        error = refusal.problems[0]
        cause = f"The reporter cannot show the population without the targets. {error.cause}"
        problems = [Problem(error.place, cause, "The other results are not affected.", "warning")]
        return Reporter(results, None, problems), problems


def _without_targets(results: engine.ProjectionResults) -> engine.ProjectionResults | None:
    if not any(checks.role == "Target" for checks in results.checks):
        return None
    scenario = replace(results.scenario, targets=Rows(results.scenario.dimensions))
    return project(Scenario(scenario), detail="summary")._results


def portable(name: str) -> str:
    """A name that Windows allows too."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "-", name)[:80].strip(". ") or "scenario"
    return f"_{name}" if _DEVICES.match(name) else name


def _destination(scenario: Scenario, folder: Path, extras: Extras) -> Destination:
    return Destination(folder, [OUTPUT, REPORTER, *extras.files], scenario._inputs.provenance.files)


def _write(
    projection: Projection, destination: Destination, extras: Extras, progress: Progress
) -> Outcome:
    results = projection._results
    progress("Charting", 0.0)
    reporter, problems = reporter_for(projection)
    progress("Charting", 1.0)
    writers: dict[str, Callable[[Path], None]] = {
        OUTPUT: lambda path: write_output(
            results, path, partial(progress, "Writing"), extras.tables
        ),
        REPORTER: reporter.write,
    }
    if extras.html:
        writers[PAGE] = partial(write_page, reporter.report)
    for kind in extras.tables:
        write = write_blocks if kind == "csv" else write_parquet
        for name in TABLES:
            file = f"{name}.{kind}"
            writers[file] = partial(write, _watched(results, name, partial(progress, file)))
    files, stale = destination.write(writers, Extras(True, True, True).files)
    if (lacking := left_out(results.scenario, extras.tables)) and not extras.tables:
        problems.append(Problem(Place(str(files[0])), lacking, "", "warning"))
    return Outcome(projection, files, (*projection.problems, *problems, *stale), reporter)


def _watched(
    results: engine.ProjectionResults, table: str, progress: Callable[[float], None]
) -> Iterator[Block]:
    for block in TABLES[table](results):
        yield block
        progress((int(block.keys["year"][0]) - results.years[0] + 1) / len(results.years))
