"""From official downloads to a folder of workbooks that is ready to run."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from popgrp._files import AnyPath
from popgrp._files.starting import fill
from popgrp._official.geography.areas import LEVELS
from popgrp._official.reading.files import Downloads, Listing, read_downloads
from popgrp._official.scenarios import report
from popgrp._official.scenarios.building import BOUNDARIES, build
from popgrp._official.scenarios.gathering import gather
from popgrp._official.scenarios.past_and_future import SHOWN_YEARS
from popgrp._official.scenarios.study import Options
from popgrp._official.scenarios.workbooks import DISTRICT, MAIN, ImportedWorkbooks
from popgrp._problems import InputError, Problem, Problems, fold, suggestion
from popgrp._progress import Progress, silent
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.engine.run import project
from popgrp._projection.tasks.scenario import inputs_of
from popgrp._second_process import SecondProcess
from popgrp._tasks import files_named
from popgrp._workbooks.reading.opening import WorkbookCache, located
from popgrp._workbooks.templates import held_form, write_form


class Imported(NamedTuple):
    """The result of `import_files`: the scenarios that it wrote, and what it found and assumed.

    >>> imported = popgrp.import_files("downloads", "alderwick", areas="Alderwick", last_year=2025)
    >>> imported.groups, imported.scenario.name
    (('Alderwick',), 'scenario.xlsx')
    """

    scenario: Path
    """The path of scenario.xlsx."""
    scenarios: dict[str, Path]
    """Every scenario, by its name."""
    groups: tuple[str, ...]
    found: dict[str, str]
    """What each file holds."""
    assumptions: tuple[str, ...]
    downloads: dict[str, str]
    """The downloads that would improve the scenarios, with what each does."""
    problems: tuple[Problem, ...]


def import_files(
    files: AnyPath | Iterable[AnyPath],
    out: AnyPath,
    *,
    areas: Sequence[str] = (),
    level: str | None = None,
    last_year: int | None = None,
    other_change: bool = False,
    progress: Progress = silent,
    plan: tuple[int, int] | None = None,
    as_of: int | None = None,
    recovery: tuple[int, int] | None = None,
) -> Imported:
    """Do what `popgrp import` does. Raises `InputError`, with nothing written, if it cannot.

    `files` are official downloads, or folders of them. Write FILE@2011 for one that does not state
    its year. `progress` is called with the name of a stage and the share of it that is done.
    `plan` is the first and last year of the plan period. With `as_of`, nothing is used that
    describes a later year. `recovery` is the year to whose rates headship returns, and the year by
    which it does.

    >>> imported = popgrp.import_files("downloads", "imported", level="district", last_year=2025)
    >>> popgrp.load_scenario(imported.scenario).groups
    ('Alderwick', 'Brayford')
    """
    if level is not None and level not in LEVELS:
        raise ValueError(f"'{level}' is not a level. {suggestion(level, LEVELS)}")
    options = Options(last_year, other_change, plan, as_of, recovery)
    wanted = [areas] if isinstance(areas, str) else areas
    return read_and_import(files, Path(out), wanted, level, options, progress)


def read_and_import(
    files: AnyPath | Iterable[AnyPath],
    folder: Path,
    wanted: Sequence[str],
    level: str | None,
    options: Options,
    progress: Progress,
    second: SecondProcess | None = None,
) -> Imported:
    """A `second` process writes the input workbooks while this one makes the report."""
    problems = Problems()
    downloads = read(files, problems, progress)
    return import_downloads(downloads, folder, wanted, level, options, problems, progress, second)


def list_tables(files: Iterable[AnyPath], progress: Progress = silent) -> list[Listing]:
    """What `popgrp import --list` shows."""
    return read(files, Problems(), progress).listing


def read(files: AnyPath | Iterable[AnyPath], problems: Problems, progress: Progress) -> Downloads:
    downloads = read_downloads(files_named(files), problems, progress)
    problems.raise_if_errors()
    progress("Reading", 1.0)
    return downloads


def import_downloads(
    downloads: Downloads,
    folder: Path,
    wanted: Sequence[str],
    level: str | None,
    options: Options,
    problems: Problems,
    progress: Progress = silent,
    second: SecondProcess | None = None,
) -> Imported:
    progress("Estimating", 0.0)
    study, council = gather(downloads, wanted, level, options, problems)
    district = build(council, None, {}) if council else None
    model = build(study, district, downloads.boundaries)
    progress("Estimating", 1.0)
    writer = second or SecondProcess()  # One that is not started does its jobs here.
    fill(folder, lambda draft: _write(draft, model, downloads, progress, writer))
    return Imported(
        folder / f"{MAIN}.xlsx",
        {model.name(path): folder / f"{path}.xlsx" for path in model.scenarios},
        tuple(group.name for group in study.groups),
        report.found(study),
        report.assumed(model),
        study.downloads,
        fold(problems),
    )


def _write(
    folder: Path,
    model: ImportedWorkbooks,
    downloads: Downloads,
    progress: Progress,
    second: SecondProcess,
) -> None:
    homes = {folder: model} | ({folder / DISTRICT: model.district} if model.district else {})
    files = [(home, one, name) for home, one in homes.items() for name in one.forms]
    held, jobs = WorkbookCache(), []
    for home, one, name in files:
        path, form, frame = home / f"{name}.xlsx", one.forms[name], one.frame(name)
        jobs.append(partial(write_form, path, form, frame))
        # The reader takes the form from memory, but may look for its file before the job fills it.
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        key = located(path), path.relative_to(folder).as_posix()
        held.workbooks[key] = held_form(*key, form, frame)
    progress("Writing", 0.0)
    with second.doing(jobs, partial(progress, "Writing")):
        if model.boundaries:
            (folder / BOUNDARIES).write_bytes(model.boundaries)
        first_years = _first_years(folder, model, held)
        report.write_report(folder / report.REPORT, model, downloads.listing, first_years)


def _first_years(
    folder: Path, model: ImportedWorkbooks, held: WorkbookCache
) -> ProjectionResults | None:
    """The main scenario as it is to be written. If it cannot run, `popgrp run` will say why."""
    study = model.study
    try:
        inputs = inputs_of(folder / f"{MAIN}.xlsx", held)
        last = min(inputs.last_year, study.latest_year + SHOWN_YEARS)
        return project(replace(inputs, last_year=last), "summary", reviewed=False)
    except InputError:
        return None
