"""One path for births, deaths, every flow and moves: rates, then levels, counts and factors."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from popgrp._caching import cached_property
from popgrp._numerics import life_table
from popgrp._numerics.arrays import Flags, Floats, ratio, spread_to
from popgrp._numerics.dimensions import by_group
from popgrp._projection.engine import new_towns, schedules
from popgrp._projection.engine.assumptions import Assumptions
from popgrp._projection.engine.counts import Counted
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.state import State
from popgrp._projection.engine.training import initial_rates
from popgrp._unchanging import unchanging


@unchanging
class Events:
    """A component's figures at each of its steps, by cell."""

    assumptions: Assumptions
    at_risk: Floats
    rates_before_levels: Floats
    rates: Floats
    initial: Floats
    """The events that `rates` give."""
    counted: Counted
    uncapped: Floats
    """After counts and factors."""
    events: Floats
    """After caps too."""
    capped_at: Floats | None = None
    """The people who were there to lose, if they were too few in any cell."""
    borrowed: Mapping[str, Flags] | None = None
    """For each source of a pattern, the new towns whose counted migrants took it."""

    def by_origin(self, events: Floats) -> Floats:
        """Moves summed over their destinations. Other events are as they were."""
        return np.asarray(events.sum(axis=-3)) if self.assumptions.is_moves else events

    @cached_property
    def counted_totals(self) -> Floats:
        """By run and Group, after counts but before factors."""
        return by_group(self.by_origin(self.counted.cells))

    def totals(self, events: Floats) -> Floats:
        """By run and Group, for the events at any step."""
        if events is self.counted.cells:
            return self.counted_totals
        return by_group(self.by_origin(events))

    def like_events(self, by_cell: NDArray[Any]) -> NDArray[Any]:
        """Figures by cell, with an axis for the destination if these events are moves."""
        return by_cell[:, :, None] if self.assumptions.is_moves else by_cell


def expected_events(model: Model, start: State, assumptions: Assumptions, people: Floats) -> Events:
    """events = rate × people at risk × differentials, scaled to levels and counts, × factors."""
    if assumptions.reference is not None:
        at_risk = spread_to(assumptions.reference, people.shape)
    else:
        at_risk = people[:, :, None] if assumptions.is_moves else people
    before_levels, initial = initial_rates(model, start, assumptions, at_risk)
    rates = before_levels
    if assumptions.component.levels:
        if assumptions.component in (model.scenario.fertility, model.scenario.mortality):
            rates = _scaled_to_levels(rates, assumptions, model.dimensions.top_age)
        else:
            # A flow's level is its total.
            given = assumptions.to_total
            rates = rates * (to_total(assumptions, initial) if given is None else given)
        initial = np.where(np.isnan(assumptions.levels), initial, rates * at_risk)
    fallbacks = {"the Profile": assumptions.profile, "the population at risk": at_risk}
    counted = assumptions.counts.meet(initial, fallbacks, assumptions.possible_moves)
    events = schedules.times(counted.cells, assumptions.factors)
    return Events(assumptions, at_risk, before_levels, rates, initial, counted, events, events)


def to_total(flow: Assumptions, initial: Floats) -> Floats:
    """By run and Group, what brings a flow's migrants to its migration total."""
    return np.nan_to_num(ratio(flow.levels, by_group(initial)[..., None, None], 1.0), nan=1.0)


def respread_in_new_towns(flow: Events, people: Floats, sign: int) -> Events:
    """Spread a flow's counts like its `Profile` in Groups with too few people for its rates."""
    assumed, counted = flow.assumptions, flow.counted.cells
    if assumed.reference is not None or not len(assumed.counts.fit):
        return flow
    if not new_towns.any_small(people):
        return flow
    # People who leave in greater numbers than were there must be newcomers too.
    newcomers = by_group(counted - (flow.initial if sign > 0 else people))
    if not (towns := new_towns.too_few(people, newcomers)).any():
        return flow
    pattern, sources = new_towns.borrowed_pattern(assumed, counted, towns)
    respread = towns[..., None, None] & assumed.counts.fit.cells.covered
    start = np.where(respread, pattern * by_group(counted)[..., None, None], flow.counted.start)
    recounted = assumed.counts.meet(start, {"the population at risk": people})
    events = schedules.times(recounted.cells, assumed.factors)
    elsewhere = assumed.counts.fit.cells.any(~towns[..., None, None])
    fallbacks = {name: rows & elsewhere for name, rows in flow.counted.fallbacks.items()}
    fallbacks = {**recounted.fallbacks, **fallbacks}
    recounted = recounted._replace(fallbacks=fallbacks, before=flow.counted.before)
    return replace(flow, counted=recounted, uncapped=events, events=events, borrowed=sources)


def _scaled_to_levels(rates: Floats, assumptions: Assumptions, top_age: int) -> Floats:
    """Scale fertility to a total fertility rate, or mortality to a life expectancy."""
    levels = assumptions.levels
    shape = np.broadcast_shapes(rates.shape, levels.shape, (1, 1, 2, top_age + 1))
    rates = np.broadcast_to(rates, shape)
    if assumptions.sex_shares is None:
        return life_table.scaled_to(rates, levels[..., 0])
    total_fertility = by_group(rates * assumptions.sex_shares)[..., None, None]
    return rates * np.nan_to_num(ratio(levels, total_fertility, 1.0), nan=1.0)
