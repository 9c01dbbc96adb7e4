"""The command that lists a scenario's problems."""

from pathlib import Path
from typing import Annotated

import typer

from popgrp._cli.options import ScenarioPath
from popgrp._cli.terminal import say, show_problems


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

    findings = task.check_scenario(scenario)
    problems = findings.problems
    show_problems(problems, notes=True)
    if mark is not None:
        files, outdated = task.mark(findings, mark)
        show_problems(outdated)
        for file in files:
            say(f"Wrote {file}")
        if not files:
            say("There is no cell to mark, so no copies were written.")
    if any(problem.severity == "error" for problem in problems):
        raise typer.Exit(1)
    say("No errors were found.")


COMMANDS = {"check": check}
