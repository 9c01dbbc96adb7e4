"""What changes a population over a period, and the table that sums that up."""

from collections.abc import Mapping

import numpy as np

from popgrp._documents.report import Column
from popgrp._documents.workbook.style import PER_CENT
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.dimensions import ALL, Area
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.measures import CONVERTED, HOUSEHOLDS, NET_MIGRATION
from popgrp._projection.engine.results import (
    BIRTHS,
    DEATHS,
    MOVES_IN,
    MOVES_OUT,
    POPULATION,
    SPECIAL_CHANGE,
    ProjectionResults,
)


def label(place: Area) -> str:
    return "All Groups" if place.name == ALL else place.name


def all_first(scenario: ScenarioInputs) -> list[int]:
    """The positions of a scenario's places, as tables list them. A lone Group stands for All."""
    groups, places = len(scenario.dimensions.groups), len(scenario.places)
    return [*([places - 1] if groups > 1 else []), *range(groups, places - 1), *range(groups)]


def plan_period(scenario: ScenarioInputs, years: range) -> tuple[int, int]:
    """As much of the plan period as lies within `years`, or failing that all of them."""
    first = max(scenario.reporting.plan_from or years[0], years[0])
    last = min(scenario.reporting.plan_to or years[-1], years[-1])
    return (first, last) if first < last else (years[0], years[-1])


def signs(projection: ProjectionResults) -> dict[str, int]:
    """Every component of change, and whether it adds people or takes them away."""
    flows = {flow.component.name: flow.sign for flow in projection.scenario.flows}
    others = {MOVES_IN: 1, MOVES_OUT: -1, SPECIAL_CHANGE: 1}
    present = {name: sign for name, sign in others.items() if name in projection.summary}
    return {BIRTHS: 1, DEATHS: -1} | flows | present


def stocks(projection: ProjectionResults) -> list[str]:
    """The measures that are counted on a date."""
    shortfalls = (one.shortfall for one in projection.scenario.forecasts)
    counted = (POPULATION, *CONVERTED, *projection.derived, *shortfalls)
    return [name for name in projection.summary if name in counted]


def tidied(figures: Floats) -> Floats:
    """The figures with rounding error set to zero, since a chart would magnify it."""
    return np.where(np.abs(figures) < 1e-6, 0.0, figures)


def between(projection: ProjectionResults, first: int, last: int) -> dict[str, Floats]:
    """Each measure by year and place, from one year to another. Flows start in the second line."""
    years = slice(projection.years.index(first), projection.years.index(last) + 1)
    return {name: figures[years] for name, figures in projection.summary.items()}


def change_columns(period: Mapping[str, Floats], first: int, last: int) -> list[Column]:
    """Change over a period. `period` holds each measure by year and by line of the table."""
    columns, span = [], last - first
    for name in (POPULATION, HOUSEHOLDS):
        if name in period:
            start, end = period[name][[0, -1]]
            columns += [
                Column(f"{name} in {first}", start),
                Column(f"{name} in {last}", end),
                Column(f"{name}: change", end - start),
                Column(f"{name}: per cent change", ratio(end - start, start, np.nan), PER_CENT),
            ]
    columns.append(Column("Net migration a year", period[NET_MIGRATION][1:].mean(axis=0)))
    if MOVES_IN in period:
        moves = period[MOVES_IN] - period[MOVES_OUT]
        columns.append(Column("Net moves a year", tidied(moves[1:].mean(axis=0))))
    for name in CONVERTED:
        if name in period:
            columns.append(Column(f"{name} a year", (period[name][-1] - period[name][0]) / span))
    return columns
