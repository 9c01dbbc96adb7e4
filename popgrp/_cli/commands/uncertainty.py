"""The commands that say how sure a projection is: simulate, sensitivity and regions."""

import re
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from popgrp._cli.options import Csv, Out, ScenarioPath
from popgrp._cli.terminal import progress_bars, say, show_problems, show_table

if TYPE_CHECKING:
    from popgrp._uncertainty.api import Simulation
    from popgrp._uncertainty.executors import Executor

_MOST_RUNS = 1_000_000
_QUESTION = re.compile(
    r"(?:(?P<measure>.+)=)?\s*(?P<figure>-?[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?)\s*"
)


class CentreOption(StrEnum):
    SCENARIO = "scenario"
    HISTORY = "history"


Runs = Annotated[int, typer.Option(metavar="N", min=2, max=_MOST_RUNS, help="How many runs.")]
Seed = Annotated[
    int, typer.Option(metavar="S", min=0, help="The same seed gives the same figures.")
]
Start = Annotated[
    int | None,
    typer.Option(
        metavar="YEAR",
        help="The first year to vary. By default, the one after the counts and estimates.",
    ),
]
Workers = Annotated[
    int | None,
    typer.Option(metavar="K", min=1, help="Processes to use here. By default, one for each core."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
]


def simulate(
    scenario: ScenarioPath,
    runs: Runs = 1000,
    seed: Seed = 1,
    out: Out = None,
    csv: Csv = False,
    exceeds: Annotated[
        list[str] | None,
        typer.Option(
            metavar="MEASURE=FIGURE",
            help="Say how likely a total is to be exceeded in the last year: dwellings=250000.",
        ),
    ] = None,
    centre: Annotated[
        CentreOption,
        typer.Option(help="Centre the runs on the assumptions, or where history points."),
    ] = CentreOption.SCENARIO,
    trend: Annotated[bool, typer.Option("--trend", help="Fit the history with a trend.")] = False,
    chance: Annotated[
        bool, typer.Option(help="Let the numbers of births, deaths and moves vary by chance.")
    ] = True,
    start: Start = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a scenario many times, and write its ranges to uncertainty.xlsx."""
    from popgrp._uncertainty.model.inputs import SimulationOptions
    from popgrp._uncertainty.task import simulate_scenario

    questions, answers = [_question(typed) for typed in exceeds or ()], list[str]()
    options = SimulationOptions(runs, seed, centre.value, trend, chance, start)
    executor = _executor(workers, scheduler)

    def answer(result: "Simulation") -> None:
        answers.extend(_answer(result, *question) for question in questions)

    with progress_bars() as progress:
        result, written = simulate_scenario(scenario, out, csv, options, executor, progress, answer)
    show_problems([*result.problems, *written.problems])
    _show_ranges(result)
    _finish(answers, written.files)


def sensitivity(
    scenario: ScenarioPath,
    out: Out = None,
    csv: Csv = False,
    by: Annotated[
        float, typer.Option(metavar="PER_CENT", help="How far to lower and raise each assumption.")
    ] = 10,
    sweep: Annotated[
        str | None,
        typer.Option(
            metavar="INPUT",
            help="Also sweep one input: a yearly figure for dwellings, households, jobs, labour "
            "force or net migration, or a multiplier on any other, such as fertility.",
        ),
    ] = None,
    low: Annotated[
        float | None, typer.Option("--from", metavar="X", help="Where the sweep starts.")
    ] = None,
    high: Annotated[float | None, typer.Option("--to", metavar="Y", help="Where it ends.")] = None,
    steps: Annotated[int, typer.Option(metavar="N", min=1, max=200, help="Steps between.")] = 10,
    group: Annotated[
        str, typer.Option(metavar="NAME", help="The Group to report on, and to sweep.")
    ] = "All",
    start: Start = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Vary each assumption in turn, and write tornado charts to sensitivity.xlsx."""
    from popgrp._files.destination import default_folder
    from popgrp._projection.api.scenario import load
    from popgrp._uncertainty.api import plan_study
    from popgrp._uncertainty.reports.sensitivity import findings, subject
    from popgrp._uncertainty.task import study_scenario

    values = []
    if sweep and low is not None and high is not None and low < high:
        values = [round(low + (high - low) * step / steps, 12) for step in range(steps + 1)]
    elif (sweep, low, high) != (None, None, None):
        raise typer.BadParameter("A sweep runs upwards: --sweep dwellings --from 0 --to 2000")
    if 0 < by < 1:
        raise typer.BadParameter("--by is in per cent: type 10 for a tenth.")
    executor, inputs = _executor(workers, scheduler), load(scenario)
    try:
        study = plan_study(inputs, by / 100, sweep, values, group, start)
    except ValueError as fault:
        raise typer.BadParameter(str(fault)) from None
    with progress_bars() as progress:
        result, written = study_scenario(
            study, out or default_folder(scenario), csv, executor, progress
        )
    show_problems([*result.problems, *written.problems])
    say(f"{inputs.name}: {subject(result._results)}")
    _finish(findings(result._results), written.files)


def regions(
    workbook: Annotated[
        Path, typer.Argument(metavar="WORKBOOK", help="The regions' yearly totals.", readable=False)
    ],
    runs: Runs = 10_000,
    seed: Seed = 1,
    out: Out = None,
    csv: Csv = False,
    years: Annotated[int, typer.Option(metavar="N", min=1, max=50, help="Years to project.")] = 13,
    trend: Annotated[bool, typer.Option(help="Fit trends where the paper does.")] = True,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Compare Raymer, Abel and Rogers' seven ways of projecting regional totals."""
    from popgrp._regions.report import NAMES, how_fitted
    from popgrp._uncertainty.model.inputs import SimulationOptions
    from popgrp._uncertainty.model.simulation import percentiles
    from popgrp._uncertainty.task import run_experiment

    options, executor = SimulationOptions(runs, seed, trend=trend), _executor(workers, scheduler)
    with progress_bars() as progress:
        experiment, paths, written = run_experiment(
            workbook, out, csv, options, years, executor, progress
        )
    show_problems([*experiment.regions.problems, *written.problems])
    ranges = percentiles(paths.population[:, :, -1, -1], (10, 50, 90))
    lines = [[name, *(f"{x:,.0f}" for x in some)] for name, some in zip(NAMES, ranges, strict=True)]
    show_table([[f"All regions in {experiment.years[-1]}", "10%", "50%", "90%"], *lines])
    _finish([how_fitted(experiment)], written.files)


def _executor(workers: int | None, scheduler: str | None) -> "Executor":
    from popgrp._uncertainty.executors import Executor, cores

    if scheduler is not None and (workers or not scheduler.strip()):
        raise typer.BadParameter("Give --scheduler an address, and leave out --workers.")
    return Executor(workers or cores(), scheduler)


def _question(typed: str) -> tuple[str, float]:
    if not (match := _QUESTION.fullmatch(typed)):
        raise typer.BadParameter("Give --exceeds a measure and a figure: population=500000")
    return match["measure"] or "population", float(match["figure"].replace(",", ""))


def _answer(result: "Simulation", measure: str, figure: float) -> str:
    try:
        chance = result.chance_of_exceeding(figure, measure)
    except ValueError as fault:
        raise typer.BadParameter(str(fault)) from None
    year = result._results.years[-1]
    return f"In {year}, {measure.strip()} exceeds {figure:,.12g} in {chance:.1%} of runs."


def _show_ranges(result: "Simulation") -> None:
    from popgrp._uncertainty.model.explanations import sources
    from popgrp._uncertainty.model.simulation import PERCENTILES
    from popgrp._uncertainty.reports.simulation import headline_measures

    results = result._results
    say(
        f"{results.scenario.name}: {len(results.figures):,} runs, varied from "
        f"{results.plan.years[0]}"
    )
    for source in sources(results.plan):
        say(f"  {source.name}: {source.how}")
    say()
    lines = [[f"All Groups in {results.years[-1]}", "Scenario", *(f"{p:g}%" for p in PERCENTILES)]]
    for name in headline_measures(results):
        figures = results.central(name)[-1, -1], *results.percentiles[name][-1, -1]
        lines.append([name, *(f"{figure:,.0f}" for figure in figures)])
    show_table(lines)


def _finish(sentences: Iterable[str], files: Iterable[Path]) -> None:
    for sentence in sentences:
        say(sentence)
    say()
    for file in files:
        say(f"Wrote {file}")


COMMANDS = {"simulate": simulate, "sensitivity": sensitivity, "regions": regions}
