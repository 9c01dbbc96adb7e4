"""Change one assumption of a scenario, leaving the years that are known as they were."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from popgrp._numerics.arrays import total
from popgrp._numerics.dimensions import Area
from popgrp._numerics.rows import Row, Rows
from popgrp._problems import Place
from popgrp._projection.engine import schedules
from popgrp._projection.engine.inputs import MIGRATION, Forecast, ScenarioInputs
from popgrp._projection.engine.measures import FORECAST_OF, MEASURES, TARGETABLE
from popgrp._projection.engine.trajectories import year_by_year
from popgrp._projection.matched_households import with_households_matched
from popgrp._uncertainty.model.known import KnownYears

ChangeKind = Literal["component", "rates", "conversion", "targets", "new target"]


class Assumption(NamedTuple):
    label: str
    kind: ChangeKind
    """The value tried is a multiplier, except for a `new target`, where it is a yearly change."""
    name: str


def assumptions(scenario: ScenarioInputs, known: KnownYears) -> Iterator[Assumption]:
    """The assumptions that the scenario makes for the years that vary."""
    for one in scenario.components:
        if one.rates or one.life_table or one.counts or one.training:
            yield Assumption(one.name, "component", one.name)
    for forecast in scenario.forecasts:
        rates = TARGETABLE[forecast.name].rates if forecast.name in TARGETABLE else forecast.name
        if not _is_mix(forecast, scenario.base_year):
            yield Assumption(f"{rates} rates", "rates", forecast.input)
        yield from (Assumption(kind, "conversion", kind) for kind in forecast.conversion.kinds)
    ahead = _targets(scenario).where(lambda row: max(row.values) > known.year)
    yield from (Assumption(f"{kind} target", "targets", kind) for kind in ahead.kinds)


def _is_mix(forecast: Forecast, year: int) -> bool:
    """Whether its types share out another forecast, so that their rates cannot all rise."""
    if not forecast.applies_to or len(forecast.rates.kinds) < 2:
        return False
    whole = total(schedules.rates(forecast.rates.of(kind), year) for kind in forecast.rates.kinds)
    return bool(((whole == 0) | (np.abs(whole - 1) < 0.02)).all())


def sweepable(scenario: ScenarioInputs, known: KnownYears) -> Iterator[Assumption]:
    """What a sweep may vary: a new target, all migration, or any of the scenario's assumptions."""
    forecasts = (None, *(forecast.name for forecast in scenario.forecasts))
    yield from (Assumption(m, "new target", m) for m in MEASURES if FORECAST_OF.get(m) in forecasts)
    yield Assumption(MIGRATION, "component", MIGRATION)
    yield from assumptions(scenario, known)


def changed(
    scenario: ScenarioInputs, known: KnownYears, assumption: Assumption, value: float, area: Area
) -> ScenarioInputs:
    """The scenario with one assumption changed to `value` after the known years.

    A factor or a new target applies to `area` alone. Typed rows are scaled wherever they apply.
    """
    return with_households_matched(_changed(scenario, known, assumption, value, area))


def _changed(
    scenario: ScenarioInputs, known: KnownYears, assumption: Assumption, value: float, area: Area
) -> ScenarioInputs:
    _, kind, name = assumption
    first, last = known.year + 1, scenario.last_year
    place = Place(f"The change to {assumption.label}")

    def with_factors(*factors: tuple[str, dict[int, float]]) -> ScenarioInputs:
        rows = (Row(place, area, values, {}, kind=input) for input, values in factors)
        return replace(scenario, factors=Rows(scenario.dimensions, [*scenario.factors, *rows]))

    if kind == "component":
        flows = [flow.component.name for flow in scenario.flows]
        names = flows if name == MIGRATION else [name]
        return with_factors(*((one, {known.last_fixed[one] + 1: value}) for one in names))
    # A sudden step in these would look like one year's growth, which a target would answer.
    if kind == "rates":
        return with_factors((name, {known.year: 1.0, last: value}))
    if kind == "conversion":

        def phased(row: Row, year: int) -> float:
            return float(np.interp(year, [known.year, last], [1, value])) if row.kind == name else 1

        forecasts = (
            replace(one, conversion=_scaled_by_year(scenario, one.conversion, phased, holds=True))
            for one in scenario.forecasts
        )
        return replace(scenario, forecasts=tuple(forecasts))
    if kind == "targets":
        targets = _targets(scenario, lambda row, y: value if row.kind == name and y >= first else 1)
        return replace(scenario, targets=targets)
    kept = _targets(
        scenario,
        lambda row, y: np.nan if y >= first and displaces(scenario, name, area, row) else 1,
    )
    new = Row(place, area, {first: value}, {}, kind=name, continues=True)
    return replace(scenario, targets=Rows(scenario.dimensions, [*kept, new]))


def displaces(scenario: ScenarioInputs, measure: str, area: Area, row: Row) -> bool:
    """Whether a new target and one of the scenario's could not both be met."""
    return scenario.are_rivals(measure, row.kind) and set(row.area.groups) <= set(area.groups)


def _targets(scenario: ScenarioInputs, factor: Callable[[Row, int], float] = lambda *_: 1) -> Rows:
    return _scaled_by_year(
        scenario, year_by_year(scenario.targets, scenario.base_year), factor, False
    )


def _scaled_by_year(
    scenario: ScenarioInputs, rows: Rows, factor: Callable[[Row, int], float], holds: bool
) -> Rows:
    """Rows with a value for every year, times `factor`. A factor of NaN removes that year's."""
    years = range(scenario.base_year if holds else scenario.base_year + 1, scenario.last_year + 1)
    values = np.array([rows.at(year, holds).value for year in years]).T
    scaled_rows = []
    for row, line in zip(rows, values.tolist(), strict=True):
        scaled = {year: value * factor(row, year) for year, value in zip(years, line, strict=True)}
        if remaining := {year: value for year, value in scaled.items() if not np.isnan(value)}:
            scaled_rows.append(row._replace(values=remaining, continues=False))
    return Rows(rows.dimensions, scaled_rows)
