"""The command that sets scenarios side by side."""

from pathlib import Path
from typing import Annotated

import typer

from popgrp._cli.options import Html
from popgrp._cli.terminal import progress_bars, show_outcome


def compare(
    scenarios: Annotated[
        list[Path],
        typer.Argument(
            metavar="SCENARIO...",
            help="Two or more scenario workbooks. The first is the benchmark.",
            readable=False,
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.xlsx",
            help="The workbook to write. By default, results/comparison.xlsx beside the first.",
            readable=False,
        ),
    ] = None,
    html: Html = False,
) -> None:
    """Run scenarios, and show how their results and their inputs differ."""
    if len(scenarios) < 2:
        raise typer.BadParameter("Name at least two scenarios.", param_hint="SCENARIO...")
    if out is not None and out.suffix.lower() != ".xlsx":
        raise typer.BadParameter("Its name must end in .xlsx.", param_hint="--out")
    from popgrp._projection.tasks.compare import compare_scenarios

    with progress_bars() as progress:
        outcome = compare_scenarios(scenarios, out, html, progress)
    show_outcome(outcome)


COMMANDS = {"compare": compare}
