"""The command that lists a scenario's problems."""

from pathlib import Path
from typing import Annotated

import typer

from popgrp._cli.options import ScenarioPath
from popgrp._cli.terminal import say, show_problems, show_written
from popgrp._problems import fold


def check(
    scenario: ScenarioPath,
    mark: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Also write copies of the faulty workbooks into this folder, with each problem "
            "cell coloured and explained.",
            readable=False,
        ),
    ] = None,
) -> None:
    """List every problem in a scenario's workbooks, without projecting."""
    from popgrp._projection.tasks import check as task
    from popgrp._workbooks.reading.opening import WorkbookCache

    cache = WorkbookCache()
    problems = task.examine(scenario, cache)
    show_problems(fold(problems), notes=True)
    if mark is not None:
        files, outdated = task.mark(problems, cache, mark)
        show_problems(outdated)
        show_written(files)
        if not files:
            say("There is no cell to mark, so no copies were written.")
    if problems.errors:
        raise typer.Exit(1)
    say("No errors were found.")


COMMANDS = {"check": check}
