"""The commands that start a folder of workbooks: new, example and course."""

from collections.abc import Callable
from datetime import date
from enum import StrEnum
from functools import partial
from inspect import signature
from pathlib import Path
from typing import Annotated

import typer

from popgrp._cli.commands.models import MODELS, module_of
from popgrp._cli.terminal import say, show_written, suggest_running, warn
from popgrp._files.starting import fill

_USUAL_YEARS, _USUAL_TOP_AGE = 25, 90

FolderArgument = Annotated[
    Path, typer.Argument(metavar="DIR", help="The folder to write to.", readable=False)
]


ModelName = StrEnum("ModelName", ["projection", *MODELS])  # type: ignore[misc]
_PROJECTION = ModelName["projection"]
ModelOption = Annotated[ModelName, typer.Option(help="The model that the workbooks are for.")]


def new(
    folder: FolderArgument,
    groups: Annotated[
        str | None, typer.Option(metavar="A,B", help="The Groups' names, with commas between them.")
    ] = None,
    base_year: Annotated[
        int | None,
        typer.Option(
            metavar="Y",
            min=1800,
            max=2998,
            help="The base population's year. Two years ago by default.",
        ),
    ] = None,
    last_year: Annotated[
        int | None,
        typer.Option(
            metavar="Y", max=2999, help="The last year to project. 25 years on by default."
        ),
    ] = None,
    top_age: Annotated[
        int, typer.Option(metavar="A", min=1, max=130, help="The oldest age, which is open-ended.")
    ] = _USUAL_TOP_AGE,
    model: ModelOption = _PROJECTION,
) -> None:
    """Write blank workbooks to fill in, fitted to your Groups and years."""
    names = None if groups is None else _names(groups)
    if model != _PROJECTION:
        write = module_of(model, "task").write_template
        given = {"groups": names, "base_year": base_year}
        taken = {key: given[key] for key in signature(write).parameters if given.get(key)}
        given |= {"last_year": last_year, "top_age": top_age != _USUAL_TOP_AGE}
        for key in (key for key, value in given.items() if value and key not in taken):
            warn(f"--{key.replace('_', '-')} has no effect on this model. Type it in the workbook.")
        _start_model(folder, model, partial(write, **taken))
        return
    from popgrp._projection.reading.settings import MOST_YEARS
    from popgrp._projection.templates import write_templates

    base_year = base_year or date.today().year - 2
    last_year = base_year + _USUAL_YEARS if last_year is None else last_year
    if not base_year < last_year <= base_year + MOST_YEARS:
        message = f"It must be 1 to {MOST_YEARS} years after the base year, {base_year}."
        raise typer.BadParameter(message, param_hint="--last-year")
    frame = names or ["My area"], base_year, last_year, top_age
    files = fill(folder, lambda draft: write_templates(draft, *frame))
    say(f"Wrote {len(files)} files to {folder}. Start with the About sheet of scenario.xlsx.")
    suggest_running(folder / "scenario.xlsx")


def example(folder: FolderArgument, model: ModelOption = _PROJECTION) -> None:
    """Write the worked example: a made-up county, with its scenarios."""
    if model != _PROJECTION:
        _start_model(folder, model, module_of(model, "example").write_example)
        return
    from popgrp._example import write_example

    say(f"Wrote {len(fill(folder, write_example))} files to {folder}.")
    suggest_running(folder / "scenario.xlsx")


def course(folder: FolderArgument) -> None:
    """Write the one-day course: its lessons, their starting workbooks and their solutions."""
    from popgrp._course import write_course

    files = fill(folder, write_course)
    say(f"Wrote {len(files)} files to {folder}.")
    say("Open lessons.html there to begin.")


def _names(groups: str) -> list[str]:
    import csv

    from popgrp._workbooks import labels
    from popgrp._workbooks.reading.groups import can_name_groups

    # Quotes let a name hold a comma, as in "Bristol, City of".
    typed = next(csv.reader([" ".join(groups.split())], skipinitialspace=True), [])
    names = [labels.text(name) for name in typed]
    if not can_name_groups(names):
        message = (
            "Give each Group a different name, other than All or Total, with commas between them."
        )
        raise typer.BadParameter(message, param_hint="--groups")
    return names


def _start_model(folder: Path, model: str, write: Callable[[Path], object]) -> None:
    show_written(fill(folder, write, launchers=False))
    say(f"The About sheet of each workbook says how to use it with: popgrp {model}")


COMMANDS = {"new": new, "example": example, "course": course}
