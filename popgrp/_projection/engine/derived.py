"""Households, the labour force and any other forecast that follows from the population."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from popgrp._numerics.arrays import Floats, ratio, total
from popgrp._numerics.rows import Rows
from popgrp._numerics.tolerances import missed
from popgrp._problems import figure
from popgrp._projection.engine import schedules
from popgrp._projection.engine.counts import Counts
from popgrp._projection.engine.inputs import PEOPLE, Forecast
from popgrp._projection.engine.journal import Journal, flagged
from popgrp._projection.engine.measures import (
    TARGETABLE,
)
from popgrp._projection.engine.misses import place_of
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.state import Scaling

UNSCALED = Scaling(np.ones((1, 1, 1, 1, 1)), np.zeros((1, 1, 1, 1, 1)))


@dataclass(frozen=True, eq=False)
class Derivation:
    """How one forecast follows from the population in one year."""

    forecast: Forecast
    typed: Floats
    """Each type's share times its rate, by type and cell."""
    factors: Floats
    scaling: Scaling
    special: Floats | None
    """The part of the special population that counts."""
    excluded: Floats
    """The value of each row of `Excluded`."""
    conversion: Floats
    """Dwellings for each household, or jobs for each worker, by Group."""
    counts: Counts

    @classmethod
    def of(
        cls, model: Model, forecast: Forecast, scaling: Scaling, journal: Journal
    ) -> "Derivation":
        types, year = model.types[forecast.name], journal.year
        common = schedules.rates(types.common_shares, journal, 1.0)
        shares = [schedules.rates(rows, journal, np.nan) for rows in types.shares]
        typed = [
            schedules.rates(rows, journal) * np.where(np.isnan(share), common, share)
            for rows, share in zip(types.rates, shares, strict=True)
        ]
        excluded = forecast.excluded.at(year)
        journal.use(
            forecast.excluded, schedules.winners(forecast.excluded, excluded.has_value).wins
        )
        factors = model.factors[forecast.input]
        schedules.record_use(factors, lambda: (total(typed) > 0) | bool(forecast.counts), journal)
        return cls(
            forecast,
            np.stack(np.broadcast_arrays(*typed)),
            schedules.multipliers(factors, year),
            scaling,
            model.spread(model.special_in_derived, year) if model.special_in_derived else None,
            excluded.value,
            _conversion(forecast, types.conversion, journal),
            Counts.of(forecast.counts, journal, types.counted),
        )

    @property
    def measures(self) -> tuple[str, ...]:
        name = self.forecast.name
        return (name, TARGETABLE[name].converted) if name in TARGETABLE else (name,)

    @cached_property
    def unscaled_rates(self) -> Floats:
        """By run, type and cell."""
        return schedules.times(
            np.where(self.typed > 0, self.typed, self.scaling.implied), self.factors
        )

    @cached_property
    def rate_of_all_types(self) -> Floats:
        return np.asarray(np.einsum("rt...,rt...->r...", self.unscaled_rates, self.scaling.factor))

    def eligible(self, population: Floats) -> Floats:
        """The people to whom the rates apply."""
        people = population if self.special is None else population + self.special
        rows = self.forecast.excluded
        if not rows:
            return people
        counted = rows.remember("people", lambda: np.array([r.kind == PEOPLE for r in rows]))
        shares = self.excluded[None]
        if counted.any():
            shares = np.where(counted, ratio(shares, rows.cells.sum(people)), shares)
        kept = np.concatenate([1 - np.minimum(shares, 1.0), np.ones((len(shares), 1))], axis=-1)
        winner = schedules.winners(rows, ~np.isnan(self.excluded)).row
        return np.asarray(people * kept.take(winner, axis=-1))

    def by_type(self, population: Floats) -> Floats:
        return self.eligible(population)[:, None] * self.unscaled_rates * self.scaling.factor

    def totals_by_type(self, people: Floats) -> tuple[Floats, Floats]:
        """From those eligible, by run, type and Group: with its rates as scaled, and as typed."""
        factor = self.scaling.factor
        unscaled = np.einsum("rgsa,rtgsa->rtg", people, self.unscaled_rates)
        if factor.shape[-2:] == (1, 1):
            return unscaled * factor[..., 0, 0], unscaled
        return np.einsum("rgsa,rtgsa,rtgsa->rtg", people, self.unscaled_rates, factor), unscaled

    def levels(self, population: Floats) -> dict[str, Floats]:
        """Each of its measures, by run and Group."""
        level = np.einsum("rgsa,rgsa->rg", self.eligible(population), self.rate_of_all_types)
        return dict(zip(self.measures, (level, level * self.conversion), strict=False))

    def scaled(self, factor: Floats) -> "Derivation":
        """With all the rates of each Group multiplied by a factor, by run and Group."""
        scaled = self.scaling.factor * factor[:, None, :, None, None]
        return replace(self, scaling=self.scaling._replace(factor=scaled))

    def counted(self, population: Floats, journal: Journal) -> "Derivation":
        """With the rates scaled to this year's counts."""
        fit = self.counts.fit
        if not len(fit):
            return self
        initial = self.by_type(population)
        exposed = np.broadcast_to(self.eligible(population)[:, None] * self.factors, initial.shape)
        asked = np.broadcast_to(self.counts.asked, (len(initial), len(fit)))
        nobody = (fit.cells.sum(exposed) == 0) & missed(asked, np.zeros(1))
        for _, position in flagged(nobody):
            journal.error(
                place_of(fit, position, journal.year),
                f"In {journal.year} {figure(self.counts.asked[position])} are counted for "
                f"{fit.rows.describe(fit.chosen[position])}, but no people are there.",
                "Check the count, the population and the Excluded sheet.",
            )
        if journal.errors:
            return self
        fitted = self.counts.meet(initial, [("the population", exposed)], journal, exposed)
        rates = ratio(fitted, exposed)
        implied = np.where((self.unscaled_rates == 0) & (rates > 0), rates, self.scaling.implied)
        unscaled = np.where(self.typed > 0, self.typed, implied) * (exposed > 0)
        return replace(self, scaling=Scaling(ratio(rates, unscaled, self.scaling.factor), implied))


def _conversion(forecast: Forecast, terms: dict[str, Rows], journal: Journal) -> Floats:
    if (kind := TARGETABLE.get(forecast.name)) is None:
        return np.ones(1)
    return kind.convert(
        *(schedules.rates(terms[t], journal, float(t in kind.ratios))[:, 0, 0] for t in kind.terms)
    )
