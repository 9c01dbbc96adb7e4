"""Rates, total fertility and life expectancy, from a year's events."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import FEW_TO_SUM, NOBODY, Floats, greatest, least, ratio, spread_to
from popgrp._numerics.cell_sets import IndexLists
from popgrp._numerics.dimensions import both_sexes, by_group
from popgrp._numerics.life_table import life_expectancy
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.model import Model

_HARDLY_ANY = 1e-9


class EventsAtRisk(NamedTuple):
    """Events and the people at risk of them. For births, both sexes are together."""

    events: Floats
    at_risk: Floats
    initial: Callable[[], Floats]
    """Gives the initial rates, which are seldom needed."""

    @classmethod
    def of(cls, component: Events, final: Floats, sums: IndexLists | None = None) -> "EventsAtRisk":
        """By Group, or else for some sums of Groups."""
        shares, rates = component.assumptions.sex_shares, component.rates
        gather = component.by_origin if shares is None else both_sexes

        def initial() -> Floats:
            if sums is None:
                return gather(rates if shares is None else rates * shares)
            own = cls.of(component, final)
            each = spread_to(own.initial(), own.events.shape)
            return add_up(each, sums) / sums.sizes[:, None, None]

        if sums is None:
            return cls(gather(final), gather(component.at_risk), initial)
        return cls(gather(add_up(final, sums)), gather(add_up(component.at_risk, sums)), initial)

    def followed_by(self, more: "EventsAtRisk") -> "EventsAtRisk":
        """With further places."""

        def initial() -> Floats:
            return np.hstack([spread_to(one.initial(), one.events.shape) for one in (self, more)])

        events = np.concatenate([self.events, more.events], axis=1)
        return EventsAtRisk(events, np.concatenate([self.at_risk, more.at_risk], axis=1), initial)

    @property
    def rates(self) -> Floats:
        if least(self.at_risk) > NOBODY:
            return self.events / self.at_risk
        return ratio(self.events, self.at_risk, self.initial())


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


def by_place(indicator: Callable[[EventsAtRisk], Floats], one: Events, model: Model) -> Floats:
    """By run and place: each Group, and then each sum of Groups."""
    summed = EventsAtRisk.of(one, one.events, model.sums)
    if one.events.size < FEW_TO_SUM:
        return indicator(EventsAtRisk.of(one, one.events).followed_by(summed))
    if one.events is one.initial:
        # Nothing has altered the events, so the indicator stays the same until the rates change.
        key = _Itself(one.rates), one.assumptions, len(one.events)
        own = model.cached(indicator.__name__, key, lambda: indicator(_per_person(one)))
    else:
        own = indicator(EventsAtRisk.of(one, one.events))
    return np.concatenate([own, indicator(summed)], axis=1)


def _per_person(one: Events) -> EventsAtRisk:
    rates, shares = spread_to(one.rates, one.events.shape), one.assumptions.sex_shares
    rates = rates if shares is None else both_sexes(rates * shares)
    return EventsAtRisk(rates, np.ones(1), lambda: rates)


class _Itself:
    """An array as a key, which no other array matches."""

    def __init__(self, figures: Floats) -> None:
        self.figures = figures

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Itself) and other.figures is self.figures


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
