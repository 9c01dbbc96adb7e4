"""Rates, total fertility and life expectancy, from a year's events."""

from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import NOBODY, Floats, ratio
from popgrp._numerics.cell_sets import IndexLists
from popgrp._numerics.dimensions import by_group
from popgrp._numerics.life_table import life_expectancy
from popgrp._projection.engine.components import Events


class EventsAtRisk(NamedTuple):
    """Events and the people at risk of them. For births, both sexes are together."""

    events: Floats
    at_risk: Floats
    initial: Floats
    """The initial rates."""

    @classmethod
    def of(cls, component: Events, final: Floats) -> "EventsAtRisk":
        shares = component.assumptions.sex_shares
        if shares is None:
            return cls(*map(component.by_origin, (final, component.at_risk, component.rates)))
        parts = final, component.at_risk, component.rates * shares
        return cls(*(part[..., :1, :] + part[..., 1:, :] for part in parts))

    @property
    def rates(self) -> Floats:
        return ratio(self.events, self.at_risk, self.initial)

    def summed(self, sums: IndexLists) -> "EventsAtRisk":
        """For sums of Groups."""
        events, at_risk = add_up(self.events, sums), add_up(self.at_risk, sums)
        # The initial rates serve only where nobody is at risk, or nobody of the top age dies.
        if at_risk.min() > NOBODY and (events.shape[-2] == 1 or events[..., -1].min() > 1e-3):
            return EventsAtRisk(events, at_risk, events / at_risk)
        initial = add_up(np.broadcast_to(self.initial, self.events.shape), sums)
        return EventsAtRisk(events, at_risk, initial / sums.sizes[:, None, None])


def with_sums(by_group: Floats, sums: IndexLists) -> Floats:
    """The Groups, and then the sums of them as further Groups."""
    return np.concatenate([by_group, add_up(by_group, sums)], axis=1)


def add_up(by_group: Floats, sums: IndexLists) -> Floats:
    """Sums of Groups, which lie along the axis after runs. The last is of them all."""
    everyone = by_group.sum(axis=1, keepdims=True)
    if len(sums) == 1:
        return np.asarray(everyone)
    some = np.add.reduceat(
        by_group.take(sums.cells[: sums.starts[-1]], axis=1), sums.starts[:-1], axis=1
    )
    return np.concatenate([some, everyone], axis=1)


def total_fertility(births: EventsAtRisk) -> Floats:
    return by_group(births.rates)


def life_expectancies(deaths: EventsAtRisk) -> Floats:
    """By sex. A top age in which nobody happened to die takes its initial rate."""
    rates = deaths.rates
    if rates.max() > 1:
        rates = np.minimum(rates, 1.0)
    rates[..., -1] = np.where(
        rates[..., -1] > 1e-9, rates[..., -1], deaths.initial[..., -1].clip(0, 1)
    )
    return life_expectancy(rates)
