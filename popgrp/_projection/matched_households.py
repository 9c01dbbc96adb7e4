"""Households that are matched to another scenario's give way to housing targets."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from popgrp._numerics.arrays import ratio
from popgrp._numerics.rows import Row, Rows
from popgrp._problems import InputError
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.measures import FORECAST_OF, HOUSEHOLDS
from popgrp._projection.engine.run import project


def first_housing_target(scenario: ScenarioInputs) -> int | None:
    homes = (row for row in scenario.targets if FORECAST_OF.get(row.kind) == HOUSEHOLDS)
    return min((max(min(row.values), scenario.base_year + 1) for row in homes), default=None)


def with_households_freed(scenario: ScenarioInputs) -> ScenarioInputs:
    """From the first housing target on, the other scenario's households are no longer counted.

    Its headship is kept, as the factors that would have matched them if there were no such targets.
    """
    first = first_housing_target(scenario)
    forecast = next((one for one in scenario.forecasts if one.name == HOUSEHOLDS), None)
    if not first or not forecast:
        return scenario
    if not (matched := [r for r in forecast.counts if r.projected_by and max(r.values) >= first]):
        return scenario
    ended = (
        row._replace(values={y: n for y, n in row.values.items() if y < first})
        if row.projected_by
        else row
        for row in forecast.counts
    )
    freed = replace(forecast, counts=Rows(scenario.dimensions, (r for r in ended if r.values)))
    factors = [*scenario.factors, *_matching_factors(scenario, matched, first)]
    return replace(
        scenario,
        forecasts=tuple(freed if one is forecast else one for one in scenario.forecasts),
        factors=Rows(scenario.dimensions, factors),
    )


def _matching_factors(scenario: ScenarioInputs, matched: list[Row], first: int) -> Iterator[Row]:
    others = scenario.targets.where(lambda row: FORECAST_OF.get(row.kind) != HOUSEHOLDS)
    try:
        results = project(replace(scenario, targets=others), "summary", reviewed=False)
    except InputError:
        return  # The scenario's own run will say why.
    scaling = results.derived[HOUSEHOLDS].factor[first - 1 - scenario.base_year :]
    for row in matched if len(scaling) > 1 else ():
        own = scaling[:, list(row.area.groups)].sum(axis=1)
        factors = ratio(own[1:], own[0], 1.0)
        if np.abs(factors - 1).max() > 1e-9:
            values = dict(enumerate(factors.tolist(), first))
            yield row._replace(values=values, kind=HOUSEHOLDS)
