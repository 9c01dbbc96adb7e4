"""Learn rates, counts or a level from the years that have data, and carry them forward.

    level   k = Σ final ÷ Σ initial, by Group             later: rate × at risk × differentials × k
    rates   r = Σ final ÷ Σ (at risk × differentials)     later: r × at risk × differentials
    counts  c = Σ final ÷ Σ differentials                 later: c × differentials

Sums are over the training years. Each divisor is also multiplied by that year's factors.
"""

import numpy as np

from popgrp._numerics.arrays import Floats, ratio, spread_to
from popgrp._numerics.dimensions import both_sexes
from popgrp._numerics.products import as_factor, quotient
from popgrp._projection.engine.assumptions import Assumptions
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.schedules import times
from popgrp._projection.engine.state import State, TrainingTotals


def add_year(
    so_far: TrainingTotals | None, assumed: Assumptions, at_risk: Floats, final: Floats
) -> TrainingTotals:
    """The totals with one more training year's final events, and their divisor."""
    training = assumed.component.training
    assert training is not None
    if training.carry == "level":
        divisor = assumed.rates_with_differentials * at_risk
    else:
        per = _for_each(assumed) if training.carry == "counts" else at_risk
        divisor = times(per, assumed.differentials)
    divisor = times(divisor, assumed.factors)
    # The divisor is the same for every destination of moves, so it is kept without that axis.
    events, exposure = final, divisor.reshape((1,) * (final.ndim - divisor.ndim) + divisor.shape)
    # A level belongs to a whole Group, and both sexes of child are learnt together.
    if training.carry == "level":
        axes = tuple(range(2, final.ndim))
        exposure = spread_to(exposure, final.shape)
        events, exposure = events.sum(axes, keepdims=True), exposure.sum(axes, keepdims=True)
    elif assumed.sex_shares is not None:
        events, exposure = both_sexes(events), both_sexes(spread_to(exposure, final.shape))
    if so_far:
        events, exposure = so_far.events + events, so_far.exposure + exposure
    return TrainingTotals(events, exposure)


def initial_rates(
    model: Model, start: State, assumed: Assumptions, at_risk: Floats
) -> tuple[Floats, Floats]:
    """A component's first rates and their events: as typed or, after training, as learnt."""
    name, training = assumed.component.name, assumed.component.training
    totals, typed = start.training.get(name), assumed.rates_with_differentials
    if totals is None or training is None or start.year < training.last:
        return typed, typed * at_risk

    def learnt() -> Floats:
        if training.carry == "level":
            return typed * ratio(totals.events, totals.exposure, 1.0)
        events = totals.smoothed_events if training.smooth else totals.events
        if training.carry == "rates":
            figures = quotient(events, totals.exposure, assumed.rates)
        else:
            figures = quotient(events, totals.exposure, np.zeros(1)) * _for_each(assumed)
        if assumed.possible_moves is None:
            return times(figures, assumed.differentials)
        figures *= assumed.possible_moves
        return as_factor(times(figures, assumed.differentials))

    carried = model.cached(f"{name} learnt", (totals, assumed), learnt)
    if training.carry != "counts":
        return carried, carried * at_risk
    events = np.where(totals.exposure > 0, carried, typed * at_risk)
    return ratio(events, at_risk, typed), events


def _for_each(assumed: Assumptions) -> Floats:
    """What a learnt count is to multiply, besides the differentials."""
    return np.ones(1) if assumed.sex_shares is None else assumed.sex_shares
