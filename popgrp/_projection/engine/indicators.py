"""Rates, total fertility and life expectancy, from a year's events."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import NOBODY, Floats, greatest, least, ratio, spread_to
from popgrp._numerics.cell_sets import IndexLists
from popgrp._numerics.dimensions import by_group
from popgrp._numerics.life_table import life_expectancy
from popgrp._projection.engine.components import Events

_HARDLY_ANY = 1e-9


class EventsAtRisk(NamedTuple):
    """Events and the people at risk of them. For births, both sexes are together."""

    events: Floats
    at_risk: Floats
    initial: Callable[[], Floats]
    """Gives the initial rates, which are seldom needed."""

    @classmethod
    def of(cls, component: Events, final: Floats) -> "EventsAtRisk":
        shares, rates = component.assumptions.sex_shares, component.rates
        if shares is None:
            by_origin = component.by_origin
            return cls(by_origin(final), by_origin(component.at_risk), lambda: by_origin(rates))
        return cls(_both(final), _both(component.at_risk), lambda: _both(rates * shares))

    @property
    def rates(self) -> Floats:
        if least(self.at_risk) > NOBODY:
            return self.events / self.at_risk
        return ratio(self.events, self.at_risk, self.initial())

    def with_sums(self, sums: IndexLists) -> "EventsAtRisk":
        def initial() -> Floats:
            own = spread_to(self.initial(), self.events.shape)
            return np.concatenate([own, add_up(own, sums) / sums.sizes[:, None, None]], axis=1)

        return EventsAtRisk(with_sums(self.events, sums), with_sums(self.at_risk, sums), initial)


def _both(by_sex: Floats) -> Floats:
    return by_sex[..., :1, :] + by_sex[..., 1:, :]


def with_sums(by_group: Floats, sums: IndexLists) -> Floats:
    """The Groups, and then the sums of them as further Groups."""
    return np.concatenate([by_group, add_up(by_group, sums)], axis=1)


def add_up(by_group: Floats, sums: IndexLists) -> Floats:
    """Sums of Groups, which lie along the axis after runs. The last is of them all."""
    everyone: Floats = np.add.reduce(by_group, 1, keepdims=True)
    if len(sums) == 1:
        return everyone
    some = np.add.reduceat(
        by_group.take(sums.cells[: sums.starts[-1]], axis=1), sums.starts[:-1], axis=1
    )
    return np.concatenate([some, everyone], axis=1)


def total_fertility(births: EventsAtRisk) -> Floats:
    return by_group(births.rates)


def life_expectancies(deaths: EventsAtRisk) -> Floats:
    """By sex. A top age in which nobody happened to die takes its initial rate."""
    rates = deaths.rates
    if greatest(rates) > 1:
        rates = np.minimum(rates, 1.0)
    if not least(top := rates[..., -1]) > _HARDLY_ANY:
        rates[..., -1] = np.where(top > _HARDLY_ANY, top, deaths.initial()[..., -1].clip(0, 1))
    return life_expectancy(rates)
