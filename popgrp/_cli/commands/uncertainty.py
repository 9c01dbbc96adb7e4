"""The commands that say how sure a projection is: simulate, sensitivity and regions."""

import re
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from popgrp._cli.options import Csv, Out, ScenarioPath
from popgrp._cli.terminal import progress_bars, show_outcome

if TYPE_CHECKING:
    from popgrp._uncertainty.executors import Executor
    from popgrp._uncertainty.tasks.simulate import Simulation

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
    from popgrp._uncertainty.tasks.simulate import simulate_scenario

    answer = partial(_answers, [_question(typed) for typed in exceeds or ()])
    options = SimulationOptions(runs, seed, centre.value, trend, chance, start)
    executor = _executor(workers, scheduler)
    with progress_bars() as progress:
        outcome = simulate_scenario(scenario, out, csv, options, executor, progress, answer)
    show_outcome(outcome)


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
    from popgrp._projection.tasks.scenario import inputs_of
    from popgrp._tasks import results_folder
    from popgrp._uncertainty.tasks.sensitivity import plan_study, run_study

    values = []
    if sweep and low is not None and high is not None and low < high:
        values = [round(low + (high - low) * step / steps, 12) for step in range(steps + 1)]
    elif (sweep, low, high) != (None, None, None):
        raise typer.BadParameter("A sweep runs upwards: --sweep dwellings --from 0 --to 2000")
    if 0 < by < 1:
        raise typer.BadParameter("--by is in per cent: type 10 for a tenth.")
    executor, inputs = _executor(workers, scheduler), inputs_of(scenario)
    try:
        study = plan_study(inputs, by / 100, sweep, values, group, start)
    except ValueError as fault:
        raise typer.BadParameter(str(fault)) from None
    with progress_bars() as progress:
        outcome = run_study(study, results_folder(scenario, out), csv, executor, progress)
    show_outcome(outcome)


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
    from popgrp._regions.task import run
    from popgrp._uncertainty.model.inputs import SimulationOptions

    options, executor = SimulationOptions(runs, seed, trend=trend), _executor(workers, scheduler)
    with progress_bars() as progress:
        outcome = run(workbook, out, csv, options, years, executor, progress)
    show_outcome(outcome)


def _executor(workers: int | None, scheduler: str | None) -> "Executor":
    from popgrp._threads import cores
    from popgrp._uncertainty.executors import Executor

    if scheduler is not None and (workers or not scheduler.strip()):
        raise typer.BadParameter("Give --scheduler an address, and leave out --workers.")
    return Executor(workers or cores(), scheduler)


def _question(typed: str) -> tuple[str, float]:
    if not (match := _QUESTION.fullmatch(typed)):
        raise typer.BadParameter("Give --exceeds a measure and a figure: population=500000")
    return match["measure"] or "population", float(match["figure"].replace(",", ""))


def _answers(questions: list[tuple[str, float]], result: "Simulation", year: int) -> list[str]:
    try:
        return [
            f"In {year}, {measure.strip()} exceeds {figure:,.12g} in "
            f"{result.chance_of_exceeding(figure, measure):.1%} of runs."
            for measure, figure in questions
        ]
    except ValueError as fault:
        raise typer.BadParameter(str(fault)) from None


COMMANDS = {"simulate": simulate, "sensitivity": sensitivity, "regions": regions}
