"""Households that are matched to another scenario's give way to housing targets."""

from dataclasses import replace

from popgrp._numerics.rows import Rows
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.measures import FORECAST_OF, HOUSEHOLDS


def first_housing_target(scenario: ScenarioInputs) -> int | None:
    homes = (row for row in scenario.targets if FORECAST_OF.get(row.kind) == HOUSEHOLDS)
    return min((max(min(row.values), scenario.base_year + 1) for row in homes), default=None)


def with_households_freed(scenario: ScenarioInputs) -> ScenarioInputs:
    """The households of another scenario stop counting when housing targets start."""
    first = first_housing_target(scenario)
    forecasts = list(scenario.forecasts)
    for at, one in enumerate(forecasts):
        if first and any(row.projected_by and max(row.values) >= first for row in one.counts):
            rows = (
                row._replace(values={y: n for y, n in row.values.items() if y < first})
                if row.projected_by
                else row
                for row in one.counts
            )
            forecasts[at] = replace(
                one, counts=Rows(scenario.dimensions, (r for r in rows if r.values))
            )
            return replace(scenario, forecasts=tuple(forecasts))
    return scenario
