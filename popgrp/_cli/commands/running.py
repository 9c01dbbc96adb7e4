"""The commands that project scenarios: run and compare."""

from pathlib import Path
from typing import Annotated

import typer

from popgrp._cli.options import Csv, Docx, Html, Plan, two_years
from popgrp._cli.terminal import progress_bars, say, show_outcome, show_problems, warn
from popgrp._problems import InputError, listed


def run(
    scenarios: Annotated[
        list[Path],
        typer.Argument(
            metavar="SCENARIO...", help="One or more scenario workbooks.", readable=False
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="The folder for the results, with a folder inside it for each of several "
            "scenarios. By default, results/NAME beside each scenario.",
            readable=False,
        ),
    ] = None,
    csv: Csv = False,
    html: Html = False,
    parquet: Annotated[
        bool, typer.Option("--parquet", help="Also write Parquet files, for pandas, R or Power BI.")
    ] = False,
    docx: Docx = False,
) -> None:
    """Project scenarios, and write output.xlsx and reporter.xlsx for each."""
    from popgrp._projection.tasks.run import folders_for, run_scenario
    from popgrp._workbooks.reading.opening import WorkbookCache

    if len(scenarios) == 1:
        with progress_bars() as progress:
            outcome = run_scenario(
                scenarios[0], out, csv, progress, html, parquet=parquet, docx=docx
            )
        show_outcome(outcome)
        return
    failed, cache, earlier = [], WorkbookCache(), None
    with progress_bars() as progress:
        for path, folder in folders_for(scenarios, out).items():
            try:
                outcome = run_scenario(
                    path, folder, csv, progress, html, cache, parquet, earlier, docx
                )
                earlier = outcome.results
            except InputError as refusal:
                warn(f"{path} could not be run.")
                show_problems(refusal.problems)
                failed.append(str(path))
            else:
                say(f"Ran {path}")
                show_outcome(outcome)
            say()
    if failed:
        warn(f"Nothing was written for {listed(failed, len(failed))}.")
        raise typer.Exit(1)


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
    docx: Docx = False,
    plan: Plan = None,
) -> None:
    """Run scenarios, and show how their results and their inputs differ."""
    if len(scenarios) < 2:
        raise typer.BadParameter("Name at least two scenarios.", param_hint="SCENARIO...")
    if out is not None and out.suffix.lower() != ".xlsx":
        raise typer.BadParameter("Its name must end in .xlsx.", param_hint="--out")
    from popgrp._projection.tasks.compare import compare_scenarios

    with progress_bars() as progress:
        outcome = compare_scenarios(scenarios, out, html, progress, docx, two_years(plan, "--plan"))
    show_outcome(outcome)


COMMANDS = {"run": run, "compare": compare}
