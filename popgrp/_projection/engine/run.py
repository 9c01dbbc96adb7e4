"""Project a scenario from its base year to its last."""

from collections.abc import Callable, Iterator

import numpy as np

from popgrp._problems import Cancelled, Problems, fold
from popgrp._projection.engine import steady
from popgrp._projection.engine.diagnostics import diagnose
from popgrp._projection.engine.diagnostics.checks import measure_again
from popgrp._projection.engine.diagnostics.usage import Usage
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.record import Record, summarise
from popgrp._projection.engine.results import Detail, ProjectionResults
from popgrp._projection.engine.review.results import Review
from popgrp._projection.engine.stages import Year
from popgrp._projection.engine.validation import validate
from popgrp._projection.engine.validation.overlaps import conflicting_counts
from popgrp._projection.engine.year import base_year, project_year


def check(scenario: ScenarioInputs, problems: Problems) -> None:
    """Find all the problems that can be found without projecting."""
    model = Model(scenario)
    last_year = steady.last_year_needed(model)
    validate(model, last_year, problems)
    conflicting_counts(model, range(scenario.base_year, last_year + 1), problems)


def each_year(model: Model, last_year: int, planner: steady.Planner) -> Iterator[Year]:
    """The base year and then each projected year, unchecked."""
    year = base_year(model)
    yield year
    while (state := year.state).year < last_year:
        del year  # With moves between many Groups, there is room for only one year's workings.
        year = project_year(model, state, planner.migrants_after(state))
        yield year


# An overflow is reported in the user's terms when the year's balance is checked.
@np.errstate(over="ignore", invalid="ignore")
def project(
    scenario: ScenarioInputs,
    detail: Detail = "full",
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    earlier: ProjectionResults | None = None,
    reviewed: bool = True,
) -> ProjectionResults:
    """Project and check every year. An `earlier` projection with the same past saves time.

    A projection whose warnings nobody will read need not be `reviewed`. Its errors still stop it.
    """
    model = Model(scenario)
    years = range(scenario.base_year, steady.last_year_needed(model) + 1)
    problems, record, usage = Problems(), Record(model, detail), Usage(model)
    review = Review(model)
    problems.extend(scenario.provenance.problems)

    def stop_if_cancelled() -> None:
        if cancelled and cancelled():
            raise Cancelled

    def stop_if_errors(unchecked: range) -> None:
        if problems.errors:
            conflicting_counts(model, unchecked, problems)
            problems.raise_if_errors()

    validate(model, years[-1], problems)
    stop_if_errors(years)
    planner = steady.Planner(model, stop_if_cancelled, earlier.steady if earlier else {})
    for year in each_year(model, years[-1], planner):
        number = year.state.year
        log = diagnose(model, year, planner)
        if reviewed:
            usage.add(year)
        wanted = number <= scenario.last_year
        if wanted and not log.errors:
            summary = summarise(model, year)
            record.add(year, summary, measure_again(year, log))
            if reviewed:
                review.add(year, summary, log)
        problems.extend(p for p in log if wanted or p.severity == "error")
        stop_if_errors(range(number + 1, years.stop))
        del year
        if progress:
            progress((number - years[0] + 1) / len(years))
    if reviewed:
        usage.report(years[-1], problems)
    return record.projection(fold(problems), planner.solutions)
