"""A short way through the second pass, for a year whose deaths and flows come from rates alone.

The passes differ only in their babies. If each cell's events are a rate times its own people, then
only age 0 changes, and there every figure changes in proportion to the babies.
"""

from dataclasses import replace

from popgrp._numerics.arrays import Floats, least
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.migrant import Migration
from popgrp._projection.engine.stages import Pass

_CLEAR_OF_ROUNDING = 1e-3


def follow_the_babies(first: Pass, babies: Floats) -> bool:
    """Whether the first pass can be rescaled to these babies."""
    return (
        first.moves is None
        and all(map(_is_from_rates, (first.deaths, *first.flows)))
        and not any(flow.assumptions.component.levels for flow in first.flows)
        and min(least(babies), least(first.provisional.population[..., 0])) > _CLEAR_OF_ROUNDING
    )


def rescale(first: Pass, babies: Floats) -> Migration:
    """Bring the first pass's deaths and flows to these babies, and give the provisional stage.

    It is done in place, so the rest of the first pass must not be used again. Nor may its
    `Events` have been asked for their totals, which they would remember.
    """
    figures = [first.provisional.population]
    for one in (first.deaths, *first.flows):
        figures += one.at_risk, one.initial, one.events
    growth = babies / first.babies
    # Several names may share one array, which must be scaled once.
    for cells in {id(cells): cells for cells in figures}.values():
        cells[..., 0] *= growth
    return replace(first.provisional)  # A copy forgets the sums that were made before.


def _is_from_rates(one: Events) -> bool:
    assumed, training = one.assumptions, one.assumptions.component.training
    return (
        one.capped_at is None
        and assumed.reference is None
        and not len(assumed.counts.fit)
        and (training is None or training.carry != "counts")
    )
