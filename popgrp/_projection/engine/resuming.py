"""Start a projection part way, from another whose early years are the same.

A what-if differs from its original only in later targets and factors, and so does a scenario
without its targets. Anything else starts from the base year.
"""

from dataclasses import fields
from typing import NamedTuple

import numpy as np

from popgrp._numerics.rows import Rows
from popgrp._problems import Problem
from popgrp._projection.engine import occupants
from popgrp._projection.engine.diagnostics.usage import Usage
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.measures import JOBS
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.record import Record
from popgrp._projection.engine.results import Detail, ProjectionResults
from popgrp._projection.engine.review.results import Review
from popgrp._projection.engine.state import State

_MAY_DIFFER = ("name", "provenance", "kept", "targets", "occupants", "factors")


class Bookmark(NamedTuple):
    """All that a projection had done by the end of one year."""

    model: Model
    state: State
    problems: tuple[Problem, ...]
    record: Record
    """It goes on to hold the later years too."""
    usage: Usage
    review: Review


def before_targets(scenario: ScenarioInputs) -> list[int]:
    """The last year that would be the same without the scenario's targets, if it has any."""
    firsts = [min(row.values) for row in scenario.targets]
    return [max(min(firsts) - 1, scenario.base_year)] if firsts else []


def starting_point(
    scenario: ScenarioInputs, detail: Detail, earlier: ProjectionResults | None
) -> tuple[Model, Bookmark | None]:
    """The scenario's model, and the latest bookmark of `earlier` that it could have made itself."""
    bookmarks = earlier.bookmarks if earlier else ()
    if not bookmarks or not _differs_little(scenario, bookmarks[0].model.scenario):
        return Model(scenario), None
    other = bookmarks[0].model
    model, found = other.varied(scenario), None
    # Each of these adds a line to every year's record.
    is_alike = bool(model.new_homes) == bool(other.new_homes) and (
        scenario.reporting.shows_jobs or (JOBS in model.targets) == (JOBS in other.targets)
    )
    if is_alike and bookmarks[0].record.has(detail):
        by_year = {one.state.year: one for one in bookmarks}
        for year in range(scenario.base_year, max(by_year) + 1):
            if _asked_in(model, year) != _asked_in(other, year):
                break
            found = by_year.get(year, found)
    return model, found


def _differs_little(one: ScenarioInputs, other: ScenarioInputs) -> bool:
    names = (field.name for field in fields(one) if field.name not in _MAY_DIFFER)
    return all(getattr(one, name) is getattr(other, name) for name in names)


def _asked_in(model: Model, year: int) -> list[object]:
    """What the factors, targets and new homes say of a year."""
    asked: list[object] = [_lines(rows, year, True) for rows in model.factors.values()]
    if year > model.scenario.base_year:
        asked += [line for rows in model.targets.values() for line in _lines(rows, year, False)]
        for homes in (occupants.arriving, occupants.homes_built) if model.new_homes else ():
            figures = homes(model.new_homes, year, model.group_sizes)
            asked.append(figures if figures is None else figures.tobytes())
    return asked


def _lines(rows: Rows, year: int, holds: bool) -> list[object]:
    values = rows.at(year, holds)
    return [
        (row.kind, row.area, row.sex, row.youngest, row.oldest, row.place_in(year), *figures)
        for index in np.flatnonzero(values.has_value)
        for row, *figures in [(rows[index], values.value[index], values.typed[index])]
    ]
