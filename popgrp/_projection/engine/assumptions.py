"""What the inputs for one component say of one year, cell by cell."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from popgrp._numerics import life_table
from popgrp._numerics.arrays import Floats, or_zero, spread_to
from popgrp._numerics.products import product
from popgrp._projection.engine import schedules
from popgrp._projection.engine.counts import Counts
from popgrp._projection.engine.inputs import Component
from popgrp._projection.engine.model import Model
from popgrp._unchanging import unchanging

_BOYS_PER_100_GIRLS = 105.0

Chance = Callable[[str, Floats], Floats]
"""Turns a named component's expected events into those that happen, before they are capped."""


class Shock(NamedTuple):
    """How some runs depart from the scenario in one year, by the name of each component."""

    factors: Mapping[str, Floats]
    """By run and Group. They act as `Factors` do."""
    chance: Chance | None = None
    to_total: Mapping[str, Floats] = MappingProxyType({})
    """By Group, what scaled a flow to its migration totals in the scenario's own run."""


NO_SHOCK = Shock({})


@unchanging
class Assumptions:
    component: Component
    rates: Floats
    differentials: Floats
    factors: Floats
    levels: Floats
    """NaN where none is set."""
    profile: Floats
    """A row for several Groups is shared between them by their base populations."""
    whole_profile: Floats
    """Each Group has the whole of such a row, even if it has nobody."""
    reference: Floats | None
    counts: Counts
    sex_shares: Floats | None
    """For births alone: each sex's share of them."""
    possible_moves: Floats | None
    """For moves alone: 0 from a Group to itself, and otherwise 1."""
    rates_with_differentials: Floats
    """Times `possible_moves` too."""
    to_total: Floats | None = None
    """In a simulation, what scales the rates in place of the `levels`."""

    @property
    def is_moves(self) -> bool:
        return self.possible_moves is not None


def assume(model: Model, component: Component, year: int, shock: Shock) -> Assumptions:
    factored = model.factors[component.name]
    # Most inputs stop changing at some point, and need not be worked out again after it.
    last = max(
        component.constant_from, factored.constant_from, model.scenario.sex_ratio.constant_from
    )
    key = factored, min(year, last)
    assumed = model.cached(component.name, key, lambda: _assume(model, component, year), True)
    if component.name not in shock.factors:
        return assumed
    factors = np.expand_dims(shock.factors[component.name], tuple(range(2, assumed.rates.ndim + 1)))
    to_total = shock.to_total.get(component.name)
    return replace(assumed, factors=assumed.factors * factors, to_total=to_total)


def _assume(model: Model, component: Component, year: int) -> Assumptions:
    scenario = model.scenario
    factors = schedules.multipliers(model.factors[component.name], year)
    if component is scenario.mortality:
        rates = or_zero(death_rates(model, year))
    else:
        rates = schedules.rates(component.rates, year)
    differentials, possible = schedules.multipliers(component.differentials, year), None
    if component is scenario.moves:
        possible = 1 - np.eye(len(model.dimensions.groups))[..., None, None]
        factors = np.expand_dims(factors, -3)
    reference = schedules.quantities(component.reference, year, None)
    # Counts often change from year to year while these do not.
    sheets = component.rates, component.life_table, component.differentials
    with_differentials = model.cached(
        f"{component.name} with differentials",
        tuple(rows.first_year_like(year) for rows in sheets),
        lambda: schedules.times(rates, differentials),
    )
    return Assumptions(
        component,
        rates,
        differentials,
        factors,
        schedules.rates(component.levels, year, np.nan)[..., :1],
        model.spread(component.profile, year),
        schedules.quantities(component.profile, year, None),
        spread_to(reference, model.dimensions.shape) if component.reference else None,
        Counts.of(component.counts, year),
        _sex_shares(model, year) if component is scenario.fertility else None,
        possible,
        with_differentials if possible is None else product(with_differentials, possible),
    )


def death_rates(model: Model, year: int) -> Floats:
    """From `Rates`, or else from a life table that reaches the top age. NaN where neither says."""
    rates = schedules.rates(model.scenario.mortality.rates, year, np.nan)
    if not model.life_table:
        return rates
    top = model.dimensions.top_age
    qx = schedules.rates(model.life_table, year, np.nan)
    qx = np.broadcast_to(qx, (*qx.shape[:-1], model.life_table.dimensions.top_age + 1))
    # An open last age is the same as its qx holding at every later age.
    ages = np.arange(qx.shape[-1])
    last = np.maximum(np.where(np.isnan(qx), 0, ages).max(axis=-1, keepdims=True), top)
    qx = np.take_along_axis(qx, np.minimum(ages, last), axis=-1)
    whole = ~np.isnan(qx).any(axis=-1, keepdims=True) & (qx[..., -1:] > 0)
    from_table = np.where(whole, life_table.death_rates(np.nan_to_num(qx), top), np.nan)
    return np.where(np.isnan(rates), from_table, rates)


def _sex_shares(model: Model, year: int) -> Floats:
    def find() -> Floats:
        boys = schedules.rates(model.scenario.sex_ratio, year, _BOYS_PER_100_GIRLS)[:, 0]
        return np.stack([boys / (100 + boys), 100 / (100 + boys)], axis=1)

    return model.scenario.sex_ratio.while_alike("shares", year, find)
