"""From official downloads to a folder of workbooks that is ready to run."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from popgrp._files import AnyPath
from popgrp._files.starting import fill
from popgrp._official.geography.areas import LEVELS
from popgrp._official.reading.files import read_downloads
from popgrp._official.scenarios import report
from popgrp._official.scenarios.study import gather
from popgrp._official.scenarios.workbooks import MAIN, ImportedWorkbooks, build
from popgrp._problems import Problem, Problems, fold, suggestion
from popgrp._progress import Progress, silent
from popgrp._tasks import files_named
from popgrp._workbooks.templates import write_form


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
) -> Imported:
    """Do what `popgrp import` does. Raises `InputError`, with nothing written, if it cannot.

    `files` are official downloads, or folders of them. Write FILE@2011 for one that does not state
    its year. `progress` is called with the name of a stage and the share of it that is done.

    >>> imported = popgrp.import_files("downloads", "imported", level="district", last_year=2025)
    >>> popgrp.load_scenario(imported.scenario).groups
    ('Alderwick', 'Brayford')
    """
    if level is not None and level not in LEVELS:
        raise ValueError(f"'{level}' is not a level. {suggestion(level, LEVELS)}")
    problems = Problems()
    progress("Reading", 0.0)
    downloads = read_downloads(files_named(files), problems)
    problems.raise_if_errors()
    study = gather(downloads.tables, [areas] if isinstance(areas, str) else areas, level, problems)
    model = build(study, last_year, other_change)
    progress("Reading", 1.0)
    folder = Path(out)
    fill(folder, lambda draft: _write(draft, model, progress))
    names = {path: str(f.lines["Settings"][0]["Value"]) for path, f in model.scenarios.items()}
    return Imported(
        folder / f"{MAIN}.xlsx",
        {name: folder / f"{path}.xlsx" for path, name in names.items()},
        tuple(group.name for group in study.groups),
        report.found(study),
        (*study.assumptions, *report.revised(study)),
        study.downloads,
        fold(problems),
    )


def _write(folder: Path, model: ImportedWorkbooks, progress: Progress) -> None:
    for done, (path, form) in enumerate(model.forms.items(), 1):
        write_form(folder / f"{path}.xlsx", form, model.frame(path))
        progress("Writing", done / len(model.forms))
    report.write_report(folder / report.REPORT, model)
