"""The commands that start a folder of workbooks: new and example."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from popgrp._cli.terminal import say

_USUAL_YEARS, _MOST_YEARS = 25, 300

FolderArgument = Annotated[
    Path, typer.Argument(metavar="DIR", help="The folder to write to.", readable=False)
]


class ModelName(StrEnum):
    PROJECTION = "projection"
    ACCOUNTS = "accounts"
    INTERACTION = "interaction"
    INPUT_OUTPUT = "input-output"
    REGIONS = "regions"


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
    ] = 90,
    model: ModelOption = ModelName.PROJECTION,
) -> None:
    """Write blank workbooks to fill in, fitted to your Groups and years."""
    from popgrp._files import starting

    names = None if groups is None else _names(groups)
    if model != ModelName.PROJECTION:
        _list(starting.model_template(folder, model, names, base_year), model)
        return
    base_year = base_year or date.today().year - 2
    last_year = base_year + _USUAL_YEARS if last_year is None else last_year
    if not base_year < last_year <= base_year + _MOST_YEARS:
        message = f"It must be 1 to {_MOST_YEARS} years after the base year, {base_year}."
        raise typer.BadParameter(message, param_hint="--last-year")
    files = starting.new(folder, names or ["My area"], base_year, last_year, top_age)
    say(f"Wrote {len(files)} files to {folder}. Start with the About sheet of scenario.xlsx.")
    _suggest_running(folder)


def example(folder: FolderArgument, model: ModelOption = ModelName.PROJECTION) -> None:
    """Write the worked example: a made-up county, with its scenarios."""
    from popgrp._files import starting

    if model != ModelName.PROJECTION:
        _list(starting.model_example(folder, model), model)
        return
    files = starting.example(folder)
    say(f"Wrote {len(files)} files to {folder}.")
    _suggest_running(folder)


def _names(groups: str) -> list[str]:
    import csv

    from popgrp._workbooks import labels

    # Quotes let a name hold a comma, as in "Bristol, City of".
    typed = next(csv.reader([" ".join(groups.split())], skipinitialspace=True), [])
    names = [labels.text(name) for name in typed]
    keys = {labels.key(name) for name in names}
    if not names or len(keys) < len(names) or keys & {"", "all"}:
        message = "Give each Group a different name, other than All, with commas between them."
        raise typer.BadParameter(message, param_hint="--groups")
    return names


def _list(files: list[Path], model: ModelName) -> None:
    for file in files:
        say(f"Wrote {file}")
    say(f"The About sheet of each workbook says how to use it with: popgrp {model}")


def _suggest_running(folder: Path) -> None:
    scenario = str(folder / "scenario.xlsx")
    say("To project: popgrp run " + (f'"{scenario}"' if " " in scenario else scenario))


COMMANDS = {"new": new, "example": example}
