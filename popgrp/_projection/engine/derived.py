"""Households, the labour force and any other forecast that follows from the population.

    households = Σ population × (1 - excluded share) × the type's share × rate   (eq 6)
    dwellings  = households × the conversion in `measures`

The sum is over types, sexes and ages. The labour force and jobs are alike.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Flags, Floats, any_of, ratio, spread_to, total
from popgrp._numerics.rows import Rows
from popgrp._numerics.tolerances import missed
from popgrp._projection.engine import schedules
from popgrp._projection.engine.counts import Counted, Counts
from popgrp._projection.engine.exclusions import Exclusions
from popgrp._projection.engine.inputs import Forecast
from popgrp._projection.engine.measures import TARGETABLE
from popgrp._projection.engine.model import Model, RowsByType
from popgrp._projection.engine.state import Scaling
from popgrp._unchanging import unchanging

_UNSCALED = Scaling(np.ones((1, 1, 1, 1, 1)), np.zeros((1, 1, 1, 1, 1)))


@unchanging
class Derivation:
    """How one forecast follows from the population in one year."""

    forecast: Forecast
    typed_rates: Floats
    """Each type's share times its rate, by type, Group, sex and age."""
    factors: Floats
    scaling: Scaling
    special: Floats | None
    """The part of the special population that counts."""
    exclusions: Exclusions | None
    conversion: Floats
    """Dwellings for each household, or jobs for each worker, by Group."""
    counts: Counts
    counted: Counted | None = None
    """The forecast by type and cell, once it has been fitted to counts."""
    heads: Floats | None = None
    """Another forecast by run and cell, if the rates apply to that and not to the population."""

    def levels(self, population: Floats) -> dict[str, Floats]:
        """The forecast, and any measure that it converts to, by run and Group."""
        return self.levels_among(self.eligible(population))

    def levels_among(self, eligible: Floats) -> dict[str, Floats]:
        level = np.einsum("rgsa,rgsa->rg", eligible, self.rate_of_all_types)
        name = self.forecast.name
        if name not in TARGETABLE:
            return {name: level}
        return {name: level, TARGETABLE[name].converted: level * self.conversion}

    def eligible(self, population: Floats) -> Floats:
        """The people to whom the rates apply."""
        people = population if self.special is None else population + self.special
        people = people if self.heads is None else self.heads
        return people if self.exclusions is None else people * self.exclusions.kept(people)

    @cached_property
    def unscaled_rates(self) -> Floats:
        """By run, type, Group, sex and age, with the scenario's factors."""
        rates = np.where(self.typed_rates > 0, self.typed_rates, self.scaling.implied)
        return schedules.times(rates, self.factors)

    @cached_property
    def rate_of_all_types(self) -> Floats:
        return np.asarray(np.einsum("rt...,rt...->r...", self.unscaled_rates, self.scaling.factor))

    @cached_property
    def is_linear(self) -> bool:
        """Whether each further person in a cell adds the same."""
        return not self.exclusions or self.exclusions.have_one_rate_each(self.rate_of_all_types)

    def added_by(self, people: Floats) -> dict[str, Floats]:
        """What some more people add to each level, if it `is_linear`."""
        kept = people * self.exclusions.kept_of_more if self.exclusions else people
        return self.levels_among(kept)

    def by_type(self, population: Floats) -> Floats:
        """The forecast by run, type, Group, sex and age."""
        return self.eligible(population)[:, None] * self.unscaled_rates * self.scaling.factor

    def totals_by_type(self, eligible: Floats) -> tuple[Floats, Floats]:
        """The forecast by run, type and Group: with its rates as scaled, and as typed."""
        factor = self.scaling.factor
        unscaled = np.einsum("rgsa,rtgsa->rtg", eligible, self.unscaled_rates)
        if factor.shape[-2:] == (1, 1):
            return unscaled * factor[..., 0, 0], unscaled
        return np.einsum("rgsa,rtgsa,rtgsa->rtg", eligible, self.unscaled_rates, factor), unscaled

    def scaled(self, factor: Floats) -> "Derivation":
        """With all the rates of each Group multiplied by a factor, by run and Group."""
        scaled = self.scaling.factor * factor[:, None, :, None, None]
        return replace(self, scaling=Scaling(scaled, self.scaling.implied))

    def fitted_to_counts(self, population: Floats) -> "Derivation":
        """With the rates scaled to this year's counts, unless one of them has nobody to count."""
        if not len(self.counts.fit):
            return self
        eligible = self.eligible(population)[:, None]
        if any_of(self._counts_of_nobody_among(people := eligible * self.factors)):
            return self
        initial = eligible * self.unscaled_rates * self.scaling.factor
        people = spread_to(people, initial.shape)
        counted = self.counts.meet(initial, {"the population": people}, people)
        rates = ratio(counted.cells, people)
        implied = np.where((self.unscaled_rates == 0) & (rates > 0), rates, self.scaling.implied)
        unscaled = np.where(self.typed_rates > 0, self.typed_rates, implied) * (people > 0)
        scaling = Scaling(ratio(rates, unscaled, self.scaling.factor), implied)
        return replace(self, scaling=scaling, counted=counted)

    def counts_of_nobody(self, population: Floats) -> Flags:
        """By run and count: whether it is above zero though its cells have no people."""
        return self._counts_of_nobody_among(self.eligible(population)[:, None] * self.factors)

    def _counts_of_nobody_among(self, people: Floats) -> Flags:
        nobody = self.counts.fit.cells.sum(people) == 0
        return np.asarray(nobody & missed(self.counts.asked, np.zeros(1)))


def derivations(model: Model, year: int, scalings: Mapping[str, Scaling]) -> dict[str, Derivation]:
    """Each forecast of the scenario in one year, with the scaling that earlier years left."""
    return {
        forecast.name: _derivation(model, forecast, year, scalings.get(forecast.name, _UNSCALED))
        for forecast in model.scenario.forecasts
        if not forecast.applies_to
    }


def standing_on(
    model: Model,
    year: int,
    scalings: Mapping[str, Scaling],
    derived: Mapping[str, Derivation],
    population: Floats,
) -> dict[str, Derivation]:
    """The forecasts whose rates multiply the final figures of households or the labour force."""
    found = {}
    for forecast in (one for one in model.scenario.forecasts if one.applies_to):
        types, parts = model.types[forecast.name], derived[forecast.applies_to].by_type(population)
        one, heads = (
            _derivation(model, forecast, year, scalings.get(forecast.name, _UNSCALED)),
            parts.sum(axis=1),
        )
        if types.rates_of_type:
            # Each type's rates count for its share of the heads in a cell.
            names = model.types[forecast.applies_to].names
            each = (
                _typed_rates(types, year, name) * ratio(parts[:, at], heads)[:, None]
                for at, name in enumerate(names)
            )
            one = replace(one, typed_rates=total(each))
        found[forecast.name] = replace(one, heads=heads)
    return found


def _typed_rates(types: RowsByType, year: int, of_type: str = "") -> Floats:
    """Each type's share times its rate."""
    if len(types.names) == 1 and not (of_type or types.shares[0] or types.common_shares):
        return schedules.rates(types.rates[0], year)[None]
    common_share, typed = schedules.rates(types.common_shares, year, 1.0), []
    picked = {
        at: rows
        for (at, name), rows in types.rates_of_type.items()
        if name.casefold() == of_type.casefold()
    }
    for index, (rows, shares) in enumerate(zip(types.rates, types.shares, strict=True)):
        rates, share = schedules.rates(rows, year), schedules.rates(shares, year, np.nan)
        if index in picked:
            rates = np.where(
                schedules.covered(picked[index], year), schedules.rates(picked[index], year), rates
            )
        typed.append(rates * np.where(np.isnan(share), common_share, share))
    return np.stack(np.broadcast_arrays(*typed))


def _derivation(model: Model, forecast: Forecast, year: int, scaling: Scaling) -> Derivation:
    # Most rows stop changing at some point, and need not be worked out again after it.
    factors, special = model.factors[forecast.input], model.special_in_derived
    year = min(year, max(forecast.constant_from, factors.constant_from, special.constant_from))
    name, key = f"{forecast.input} derived", (year, factors, scaling)
    return model.cached(name, key, lambda: _derive(model, forecast, year, scaling))


def _derive(model: Model, forecast: Forecast, year: int, scaling: Scaling) -> Derivation:
    types = model.types[forecast.name]
    key = forecast.rates.first_year_like(year), forecast.shares.first_year_like(year)
    return Derivation(
        forecast,
        model.cached(forecast.input, key, lambda: _typed_rates(types, year), True),
        schedules.multipliers(model.factors[forecast.input], year),
        scaling,
        model.spread(model.special_in_derived, year) if model.special_in_derived else None,
        Exclusions.of(forecast.excluded, year),
        model.cached(
            f"{forecast.input} conversion",
            forecast.conversion.first_year_like(year),
            lambda: conversion_in(forecast, types.conversion, year),
            True,
        ),
        Counts.of(forecast.counts, year, types.counted),
    )


def conversion_in(forecast: Forecast, terms: dict[str, Rows], year: int) -> Floats:
    """Dwellings for each household, or jobs for each worker, by Group."""
    if (kind := TARGETABLE.get(forecast.name)) is None:
        return np.ones(1)
    defaults = {term: 1.0 if term in kind.ratios else 0.0 for term in kind.terms}
    return kind.convert(*(schedules.rates(terms[t], year, d)[:, 0, 0] for t, d in defaults.items()))
