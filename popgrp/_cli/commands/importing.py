"""The commands that read official downloads: import and evaluate."""

import textwrap
from collections.abc import Iterable
from enum import StrEnum
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from popgrp._cli.options import Out, Plan, ScenarioPath, two_years
from popgrp._cli.terminal import progress_bars, say, show_problems, show_table, suggest_running
from popgrp._problems import listed


class Level(StrEnum):
    country = "country"
    region = "region"
    county = "county"
    district = "district"
    ward = "ward"
    msoa = "msoa"
    lsoa = "lsoa"
    oa = "oa"


class OtherChangeOption(StrEnum):
    exclude = "exclude"
    include = "include"


def import_files(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help=(
                "The downloads, or their folder. Write FILE@2011 if one does not state its year, "
                "and FILE@dwellings to say what it holds."
            ),
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to write to.", readable=False)
    ] = None,
    area: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME_OR_CODE,...",
            help="Districts, wards, or a county or region for its districts. Without it, a "
            "national file gives its country.",
        ),
    ] = None,
    level: Annotated[
        Level | None,
        typer.Option(help="The kind of area that each Group is to be.", case_sensitive=False),
    ] = None,
    last_year: Annotated[
        int | None,
        typer.Option(
            metavar="Y", help="The last year to project. By default, 25 years on or more."
        ),
    ] = None,
    other_change: Annotated[
        OtherChangeOption,
        typer.Option(help="Whether ONS's other and unattributable change is part of the trend."),
    ] = OtherChangeOption.exclude,
    plan: Plan = None,
    as_of: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Use nothing that describes a later year.")
    ] = None,
    recovery: Annotated[
        str | None,
        typer.Option(
            metavar="YEAR-BY",
            help="For headship recovery: back to one year's rates by another, such as 2001-2035.",
        ),
    ] = None,
    only_list: Annotated[
        bool, typer.Option("--list", help="Show what each table is taken for, and write nothing.")
    ] = False,
) -> None:
    """Turn official downloads into workbooks that are ready to run."""
    from popgrp._second_process import SecondProcess

    if only_list:
        _list(files)
        return
    if out is None:
        raise typer.BadParameter("Name the folder to write to, or add --list.", param_hint="--out")
    with SecondProcess().started("popgrp._workbooks.templates") as second:
        from popgrp._official.scenarios.study import Options
        from popgrp._official.task import read_and_import

        options = Options(
            last_year,
            other_change is OtherChangeOption.include,
            two_years(plan, "--plan"),
            as_of,
            two_years(recovery, "--recovery"),
        )
        with progress_bars() as progress:
            kind = level and level.value
            imported = read_and_import(files, out, area or (), kind, options, progress, second)
    show_problems(imported.problems)
    _section("Found", (f"{file}: {holds}" for file, holds in imported.found.items()))
    _section("Groups", [listed(imported.groups, 12)])
    _section("Assumed", imported.assumptions)
    _section("To improve it", (f"{a} {b}." for a, b in imported.downloads.items()))
    _section("Wrote", (f"{path.name}: {name}" for name, path in imported.scenarios.items()))
    say(f"All of this is in {out / 'import-report.xlsx'}.")
    suggest_running(imported.scenario)


def _list(files: list[str]) -> None:
    from popgrp._official.task import list_tables

    with progress_bars() as progress:
        tables = list_tables(files, progress)
    for file, own in groupby(tables, lambda one: one.file):
        _section(file, (one.in_words for one in own))


def evaluate(
    scenario: ScenarioPath,
    against: Annotated[
        list[str],
        typer.Option(metavar="FILE", help="Later estimates. Repeat it for several files."),
    ],
    out: Out = None,
) -> None:
    """Score a scenario against later estimates, beside three simple methods."""
    from popgrp._evaluation.task import evaluate

    with progress_bars() as progress:
        evaluated = evaluate(scenario, against, out, progress=progress)
    show_problems(evaluated.problems)
    evaluation = evaluated.evaluation
    year = max(evaluation.estimates)
    lines = [[f"Errors in {year}", "Totals", "By sex and age", "Sum", "Absolute sum", "Sum of %"]]
    for method in evaluation.methods:
        score = evaluation.score(method, year)
        net, gross, per_cent = map(float, score.groups)
        rees = (f"{round(net):+,}", f"{gross:,.0f}", f"{per_cent:,.1f}")
        by_age = f"{score.age_error:.2%}" if evaluation.by_age else "no ages"
        lines.append([method, f"{score.total_error:.2%}", by_age, *rees])
    say(evaluation.name)
    show_table(lines)
    say()
    _section("Notes", (note for label, note in evaluated.notes if label != "Warning"))
    say(f"Wrote {evaluated.file}")


def _section(heading: str, items: Iterable[str]) -> None:
    wrapper = textwrap.TextWrapper(
        100, "  - ", "    ", break_long_words=False, break_on_hyphens=False
    )
    if lines := [wrapper.fill(item) for item in items]:
        say("\n".join([heading, *lines, ""]))


COMMANDS = {"import": import_files, "evaluate": evaluate}
