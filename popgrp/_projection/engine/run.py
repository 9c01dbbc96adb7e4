"""Project a scenario from its base year to its last."""

from collections.abc import Callable, Container, Iterator
from dataclasses import replace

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
from popgrp._projection.engine.resuming import Bookmark, starting_point
from popgrp._projection.engine.review.results import Review
from popgrp._projection.engine.stages import Year
from popgrp._projection.engine.state import State
from popgrp._projection.engine.validation import validate
from popgrp._projection.engine.validation.overlaps import conflicting_counts
from popgrp._projection.engine.year import base_year, project_year


def check(scenario: ScenarioInputs, problems: Problems) -> None:
    """Find all the problems that can be found without projecting."""
    model = Model(scenario)
    last_year = steady.last_year_needed(model)
    validate(model, last_year, problems)
    conflicting_counts(model, range(scenario.base_year, last_year + 1), problems)


def each_year(
    model: Model, last_year: int, planner: steady.Planner, state: State | None = None
) -> Iterator[Year]:
    """The base year and then each projected year, or just those after a `state`. Unchecked."""
    if state is None:
        yield (base := base_year(model))
        state = base.state
    while state.year < last_year:
        year = project_year(model, state, planner.migrants_after(state))
        state = year.state
        yield year
        del year  # With moves between many Groups, there is room for only one year's workings.


# An overflow is reported in the user's terms when the year's balance is checked.
@np.errstate(over="ignore", invalid="ignore")
def project(
    scenario: ScenarioInputs,
    detail: Detail = "full",
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    earlier: ProjectionResults | None = None,
    reviewed: bool = True,
    bookmarked: Container[int] = (),
) -> ProjectionResults:
    """Project and check every year. An `earlier` projection with the same past saves time.

    It saves most if it was `bookmarked` at the last year of that past. A projection whose warnings
    nobody will read need not be `reviewed`. Its errors still stop it.
    """
    model, bookmark = starting_point(scenario, detail, earlier)
    years = range(scenario.base_year, steady.last_year_needed(model) + 1)
    problems, record, usage = Problems(), Record(model, detail), Usage(model)
    review, bookmarks = Review(model), []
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
    before_projecting = len(list(problems))
    if bookmark:
        problems.extend(bookmark.problems)
        record.take_over(bookmark.record, bookmark.state.year)
        usage, review = bookmark.usage.copy_for(model), bookmark.review.copy_for(model)
    for year in each_year(model, years[-1], planner, bookmark.state if bookmark else None):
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
        # Steady migrants are found for a whole stretch, so its early years depend on its later.
        can_go_on = number < scenario.last_year and number + 1 not in planner.migrants
        if number in bookmarked and reviewed and can_go_on:
            found = tuple(problems)[before_projecting:]
            kept = usage.copy_for(model), review.copy_for(model)
            bookmarks.append(Bookmark(model, year.state, found, record, *kept))
        del year
        if progress:
            progress((number - years[0] + 1) / len(years))
    if reviewed:
        usage.report(years[-1], problems)
    return replace(record.projection(fold(problems), planner.solutions), bookmarks=tuple(bookmarks))
