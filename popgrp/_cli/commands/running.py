"""The command that projects scenarios."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from popgrp._cli.options import Csv, Html
from popgrp._cli.terminal import progress_bars, say, show_problems, show_table, warn
from popgrp._problems import InputError, listed

if TYPE_CHECKING:
    from popgrp._projection.engine.results import ProjectionResults
    from popgrp._projection.tasks.run import Outcome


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
) -> None:
    """Project scenarios, and write output.xlsx and reporter.xlsx for each."""
    from popgrp._projection.tasks.run import run_scenario, run_scenarios

    if len(scenarios) == 1:
        with progress_bars() as progress:
            outcome = run_scenario(scenarios[0], out, csv, progress, html, parquet=parquet)
        _show_outcome(outcome)
        return
    failed = []
    with progress_bars() as progress:
        for path, result in run_scenarios(scenarios, out, csv, html, progress, parquet):
            if isinstance(result, InputError):
                warn(f"{path} could not be run.")
                show_problems(result.problems)
                failed.append(str(path))
            else:
                say(f"Ran {path}")
                _show_outcome(result)
            say()
    if failed:
        warn(f"Nothing was written for {listed(failed, len(failed))}.")
        raise typer.Exit(1)


def _show_outcome(outcome: "Outcome") -> None:
    show_problems(outcome.problems)
    _show_headlines(outcome.projection._results)
    for file in outcome.files:
        say(f"Wrote {file}")


def _show_headlines(projection: "ProjectionResults") -> None:
    from popgrp._projection.reports.summaries import plan_period

    scenario = projection.scenario
    start, end = plan_period(scenario, projection.years)
    lines = [["All Groups", str(start), str(end), "Change", "A year"]]
    for measure, figures in projection.summary.items():
        first, last = (figures[year - scenario.base_year, -1] for year in (start, end))
        # Flows have no figure for the base year.
        if not math.isnan(figures[0, -1]):
            each_year = (last - first) / (end - start)
            changes = (f"{round(change):+,}" for change in (last - first, each_year))
            lines.append([measure, f"{first:,.0f}", f"{last:,.0f}", *changes])
    say(scenario.name)
    show_table(lines)
    say()


COMMANDS = {"run": run}
