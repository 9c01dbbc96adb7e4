"""Nobody dies or leaves who is not there."""

from collections.abc import Sequence

import numpy as np

from popgrp._numerics.arrays import Floats, ratio, total, zero_roundoff
from popgrp._numerics.tolerances import badly_missed, missed
from popgrp._problems import figure
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.journal import Journal, flagged, worst
from popgrp._projection.engine.misses import place_of


def cap(leaving: Sequence[Events], people: Floats, journal: Journal) -> tuple[list[Floats], Floats]:
    """The components' events, cut together so that no cell loses more than it has, and who stay."""
    events = [component.events for component in leaving]
    staying = people - _lost(leaving, events)
    if staying.min() >= 0:
        return events, zero_roundoff(staying, people)
    totals = [c.given.counts.fit.cells.sum(c.events) for c in leaving]
    events = _share_out(leaving, totals, people)
    if journal.kept:
        for component, counted, capped in zip(leaving, totals, events, strict=True):
            _report(component, counted, capped, people, journal)
    return events, zero_roundoff(people - _lost(leaving, events), people)


def _lost(leaving: Sequence[Events], events: Sequence[Floats]) -> Floats:
    return total(one.by_origin(some) for one, some in zip(leaving, events, strict=True))


def _make_up(leaving: Sequence[Events], totals: Sequence[Floats], people: Floats) -> list[Floats]:
    """Cap cells pro rata, and let a count's other cells make up for them, until all fit."""
    events = [component.events for component in leaving]
    full = np.zeros(people.shape, dtype=np.bool_)
    while (over := ((lost := _lost(leaving, events)) > people) & ~full).any():
        kept = np.where(over, ratio(people, lost), 1.0)
        full |= over
        for index, component in enumerate(leaving):
            events[index] = events[index] * component.per_event(kept)
            fit, possible = component.given.counts.fit, component.given.possible
            if len(fit):
                fixed = events[index] * component.per_event(full)
                left = np.maximum(totals[index] - fit.cells.sum(fixed), 0.0)
                room = component.per_event(people * ~full) * (1 if possible is None else possible)
                events[index] = fixed + fit(events[index] - fixed, left, room)
    return events


def _share_out(leaving: Sequence[Events], totals: Sequence[Floats], people: Floats) -> list[Floats]:
    """Cap all together. But a count that has no other cells to turn to goes before the rest."""
    events = _make_up(leaving, totals, people)
    for first in sorted(range(len(leaving)), key=lambda index: leaving[index].given.component.name):
        component, cover = leaving[first], leaving[first].given.counts.fit.cells
        short = missed(totals[first], cover.sum(events[first]))
        if short.any() and len(leaving) > 1:
            (alone,) = _make_up([component], [totals[first]], people)
            own = np.where(cover.within(short), alone, events[first])
            others = [index for index in range(len(leaving)) if index != first]
            room = np.maximum(people - component.by_origin(own), 0.0)
            rest = _share_out([leaving[i] for i in others], [totals[i] for i in others], room)
            return [*rest[:first], own, *rest[first:]]
    return events


def _report(
    component: Events, totals: Floats, capped: Floats, people: Floats, journal: Journal
) -> None:
    source, fit, year = component.given.component, component.given.counts.fit, journal.year
    reached, there = fit.cells.sum(capped), fit.cells.sum(component.per_event(people))
    too_many = (totals > there) & missed(totals, there)
    for run, position in flagged(too_many | missed(totals, reached)):
        cause = (
            f"In {year} {figure(totals[run, position])} are counted for "
            f"{fit.rows.describe(fit.chosen[position])}, but only "
        )
        if too_many[run, position]:
            cause += f"{figure(there[run, position])} people are there."
        else:
            cause += f"{figure(reached[run, position])} are left after the other counts."
        serious = (too_many | badly_missed(totals, reached))[run, position]
        (journal.error if serious else journal.warn)(
            place_of(fit, position, year),
            cause,
            "Check the count, its ages and the base population.",
        )
    spilt = fit.cells.sum(capped * (component.events == 0))
    for run, position in flagged(spilt > 0.01, 1):
        journal.warn(
            place_of(fit, position, year),
            f"In {year} the ages that have rates are too few for this count, so "
            f"{figure(spilt[run, position])} are taken from the others.",
            "They are spread like the people there. Check the count and the rates.",
        )
    cut = component.by_origin(component.events - capped)
    if cut.max() > 1e-3:
        cell = worst(cut)
        journal.warn(
            source.place,
            f"In {year} {source.name} would remove more people than there are, so it is capped. "
            f"The largest cut is {figure(cut[cell])}, for "
            f"{source.rates.dimensions.describe(cell)}.",
            "Check its rates, differentials and counts at those ages.",
        )
