"""Project a scenario from its base year to its last."""

from collections.abc import Callable

import numpy as np

from popgrp._numerics.arrays import Flags
from popgrp._numerics.rows import Rows
from popgrp._problems import Cancelled, Problems, fold
from popgrp._projection.engine import steady
from popgrp._projection.engine.checks import check_balance, measure_again
from popgrp._projection.engine.estimates import Extra
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.journal import Journal
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.plausibility import flag_implausible
from popgrp._projection.engine.record import Record, summarise
from popgrp._projection.engine.results import Detail, ProjectionResults
from popgrp._projection.engine.state import State
from popgrp._projection.engine.usage import report_usage
from popgrp._projection.engine.validation import validate
from popgrp._projection.engine.validation.overlaps import conflicting_counts
from popgrp._projection.engine.year import Year, advance, start


def check(scenario: ScenarioInputs, problems: Problems) -> None:
    """Find all the problems that can be found without projecting."""
    model = Model(scenario)
    last_year = steady.last_year_needed(model)
    validate(model, last_year, problems)
    conflicting_counts(model, range(scenario.base_year, last_year + 1), problems)


# An overflow is reported in the user's terms when the year's balance is checked.
@np.errstate(over="ignore", invalid="ignore")
def project(
    scenario: ScenarioInputs,
    detail: Detail = "full",
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> ProjectionResults:
    model = Model(scenario)
    years = range(scenario.base_year, steady.last_year_needed(model) + 1)
    problems, record = Problems(), Record(model, detail)
    used: dict[Rows, Flags] = {}
    problems.extend(scenario.provenance.problems)

    def poll() -> None:
        if cancelled and cancelled():
            raise Cancelled

    def stop_if_errors(unchecked: range) -> None:
        if problems.errors:
            conflicting_counts(model, unchecked, problems)
            problems.raise_if_errors()

    def close(before: State | None, year: Year, journal: Journal) -> State:
        if before and not journal.errors:
            check_balance(model, before, year, journal)
        wanted = journal.year <= scenario.last_year
        if wanted and not journal.errors:
            summary = summarise(model, year)
            record.add(year, summary, measure_again(model, before, year, journal))
            flag_implausible(model, year, summary, journal)
        problems.extend(p for p in journal if wanted or p.severity == "error")
        stop_if_errors(range(journal.year + 1, years.stop))
        if progress:
            progress((journal.year - years[0] + 1) / len(years))
        return year.state

    validate(model, years[-1], problems)
    stop_if_errors(years)
    journal = Journal(scenario.base_year, used=used)
    state = close(None, start(model, journal), journal)
    extras: dict[int, Extra] = {}
    for number in years[1:]:
        poll()
        journal = Journal(number, used=used)
        if scenario.between_estimates == "steady" and number not in extras:
            extras = steady.plan(model, state, journal, poll)
        state = close(state, advance(model, state, journal, extras.get(number)), journal)
    report_usage(scenario, used, years[-1], problems)
    return record.projection(fold(problems))
