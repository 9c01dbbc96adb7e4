"""Households that are matched to another scenario's give way to housing targets."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from popgrp._numerics.arrays import ratio
from popgrp._numerics.rows import Row, Rows
from popgrp._problems import InputError
from popgrp._projection.engine.inputs import Forecast, ScenarioInputs
from popgrp._projection.engine.measures import FORECAST_OF, HOUSEHOLDS
from popgrp._projection.engine.run import project
from popgrp._projection.engine.trajectories import add_up_sites


def first_housing_target(scenario: ScenarioInputs) -> int | None:
    targets, first = add_up_sites(scenario.targets, scenario.base_year), scenario.base_year + 1
    homes = (row for row in targets if FORECAST_OF.get(row.kind) == HOUSEHOLDS)
    return min((max(min(row.values), first) for row in homes if row.runs_into(first)), default=None)


def with_households_matched(scenario: ScenarioInputs) -> ScenarioInputs:
    """The other scenario's households are counted, until the first housing target.

    From then on its headship is kept, as the factors that would have matched them if there were no
    such targets. Those are found afresh at each call, so the order of changes does not matter.
    """
    scenario = as_given(scenario)
    if not (forecast := _matched_forecast(scenario)):
        return scenario
    first = first_housing_target(scenario)
    if not first or not (later := [row for row in forecast.matched if max(row.values) >= first]):
        return scenario
    ended = (
        row._replace(values={year: n for year, n in row.values.items() if year < first})
        for row in forecast.matched
    )
    freed = _counting(scenario, forecast, ended)
    factors = [*scenario.factors, *_matching_factors(freed, later, first)]
    return replace(freed, factors=Rows(scenario.dimensions, factors))


def as_given(scenario: ScenarioInputs) -> ScenarioInputs:
    """With all the other scenario's households, and none of the factors that stand in for them."""
    if not (forecast := _matched_forecast(scenario)):
        return scenario
    typed = scenario.factors.where(lambda row: not row.projected_by)
    return _counting(replace(scenario, factors=typed), forecast, forecast.matched)


def _matched_forecast(scenario: ScenarioInputs) -> Forecast | None:
    return next((one for one in scenario.forecasts if one.matched), None)


def _counting(scenario: ScenarioInputs, forecast: Forecast, rows: Iterable[Row]) -> ScenarioInputs:
    own = (row for row in forecast.counts if not row.projected_by)
    counts = Rows(scenario.dimensions, [*own, *(row for row in rows if row.values)])
    forecasts = (replace(f, counts=counts) if f is forecast else f for f in scenario.forecasts)
    return replace(scenario, forecasts=tuple(forecasts))


def _matching_factors(scenario: ScenarioInputs, matched: list[Row], first: int) -> Iterator[Row]:
    """The other scenario's households ÷ those that this one has without its housing targets."""
    others = scenario.targets.where(lambda row: FORECAST_OF.get(row.kind) != HOUSEHOLDS)
    try:
        results = project(replace(scenario, targets=others), "summary", reviewed=False)
    except InputError:
        return  # The scenario's own run will say why.
    for row in matched:
        years = [year for year in results.years if year >= first and year in row.values]
        own = results.summary[HOUSEHOLDS][[year - scenario.base_year for year in years]]
        factors = ratio([row.values[y] for y in years], own[:, list(row.area.groups)].sum(1), 1.0)
        if np.abs(factors - 1).max(initial=0) > 1e-9:
            yield row._replace(
                values=dict(zip(years, factors.tolist(), strict=True)), kind=HOUSEHOLDS
            )
