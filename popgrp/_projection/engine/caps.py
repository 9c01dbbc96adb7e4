"""Cap deaths and departures, so that no cell loses more people than it has."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popgrp._numerics.arrays import Floats, all_present, least, ratio, total, zero_roundoff
from popgrp._numerics.tolerances import missed
from popgrp._projection.engine.components import Events


def cap(leaving: Sequence[Events], people: Floats) -> tuple[list[Events], Floats]:
    """The components, cut together wherever they exceed `people`, and the people who stay."""
    staying = people - _lost(leaving, [one.events for one in leaving])
    if all_present(staying):
        return list(leaving), staying
    if least(staying) >= 0:
        return list(leaving), zero_roundoff(staying, people)
    counts = [one.assumptions.counts.fit.cells.sum(one.events) for one in leaving]
    events = _cap_counts_first(leaving, counts, people)
    capped = [
        replace(one, events=cut, capped_at=people) for one, cut in zip(leaving, events, strict=True)
    ]
    return capped, zero_roundoff(people - _lost(leaving, events), people)


def _lost(leaving: Sequence[Events], events: Sequence[Floats]) -> Floats:
    return total(one.by_origin(some) for one, some in zip(leaving, events, strict=True))


def _cap_pro_rata(
    leaving: Sequence[Events], counts: Sequence[Floats], people: Floats
) -> list[Floats]:
    """Cut cells pro rata, and let a count's other cells make up for them, until none is over."""
    events = [one.events for one in leaving]
    full = np.zeros(people.shape, dtype=np.bool_)
    while (over := ((lost := _lost(leaving, events)) > people) & ~full).any():
        share_kept = np.where(over, ratio(people, lost), 1.0)
        full |= over
        for index, one in enumerate(leaving):
            events[index] = events[index] * one.like_events(share_kept)
            fit, possible = one.assumptions.counts.fit, one.assumptions.possible_moves
            if len(fit):
                fixed = events[index] * one.like_events(full)
                left = np.maximum(counts[index] - fit.cells.sum(fixed), 0.0)
                room = one.like_events(people * ~full) * (1 if possible is None else possible)
                events[index] = fixed + fit(events[index] - fixed, left, room)
    return events


def _cap_counts_first(
    leaving: Sequence[Events], counts: Sequence[Floats], people: Floats
) -> list[Floats]:
    """Cap all pro rata, except that a count which would then fall short takes its people first."""
    events = _cap_pro_rata(leaving, counts, people)
    names = [one.assumptions.component.name for one in leaving]
    for first in sorted(range(len(leaving)), key=names.__getitem__):
        one, counted_cells = leaving[first], leaving[first].assumptions.counts.fit.cells
        short = missed(counts[first], counted_cells.sum(events[first]))
        if short.any() and len(leaving) > 1:
            (alone,) = _cap_pro_rata([one], [counts[first]], people)
            own = np.where(counted_cells.within(short), alone, events[first])
            others = [index for index in range(len(leaving)) if index != first]
            rest = _cap_counts_first(
                [leaving[index] for index in others],
                [counts[index] for index in others],
                np.maximum(people - one.by_origin(own), 0.0),
            )
            return [*rest[:first], own, *rest[first:]]
    return events
