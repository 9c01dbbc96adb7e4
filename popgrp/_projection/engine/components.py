"""One path for births, deaths and every flow: rates, then levels, counts and factors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from popgrp._numerics import life_table
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.dimensions import by_group
from popgrp._numerics.tolerances import missed
from popgrp._problems import figure
from popgrp._projection.engine import schedules
from popgrp._projection.engine.assumptions import Assumptions
from popgrp._projection.engine.journal import Journal, flagged
from popgrp._projection.engine.misses import place_of
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.state import State
from popgrp._projection.engine.training import initial_rates


@dataclass(frozen=True, eq=False)
class Events:
    """A component's figures on their way through the year, by run and cell."""

    given: Assumptions
    at_risk: Floats
    rates: Floats
    initial: Floats
    """After `Levels`, as the rates are."""
    events: Floats
    """After counts and factors."""

    def by_origin(self, events: Floats) -> Floats:
        """Moves summed over their destinations. Other events are as they were."""
        return events if self.given.possible is None else np.asarray(events.sum(axis=-3))

    def per_event(self, by_cell: NDArray[Any]) -> NDArray[Any]:
        """Figures by run and cell, shaped to go with its events."""
        return by_cell if self.given.possible is None else by_cell[:, :, None]


def compute(
    model: Model, state: State, given: Assumptions, at_risk: Floats, journal: Journal
) -> Events:
    component = given.component
    if given.reference is not None:
        at_risk = np.broadcast_to(given.reference, at_risk.shape)
    elif given.possible is not None:
        at_risk = at_risk[:, :, None]
    rates, initial = initial_rates(
        model, state.lessons.get(component.name), given, at_risk, journal
    )
    if component.levels:
        rates = _at_levels(rates, given, journal)
        initial = np.where(np.isnan(given.levels), initial, rates * at_risk)
    fallbacks = [("the Profile", given.profile), ("the population at risk", at_risk)]
    counted = given.counts.meet(initial, fallbacks, journal, given.possible)
    events = schedules.times(counted, given.factors)
    result = Events(given, at_risk, rates, initial, events)
    if journal.kept:
        _report_altered_counts(model, given, counted, events, journal)
        learning = component.learns_in(journal.year)
        for rows, matters in (
            (model.factors[component.name], lambda: result.by_origin(counted) > 0),
            (component.differentials, lambda: (given.rates > 0) | (rates > 0) | learning),
            (component.reference, lambda: (rates > 0) | (counted > 0)),
            (component.profile, lambda: given.counts.without_figures(initial)),
        ):
            schedules.record_use(rows, matters, journal)
    return result


def _at_levels(rates: Floats, given: Assumptions, journal: Journal) -> Floats:
    """Scale fertility to a total fertility rate, or mortality to a life expectancy."""
    asked, levels = given.levels, given.component.levels
    shape = np.broadcast_shapes(rates.shape, asked.shape, (1, 1, 2, levels.dimensions.top_age + 1))
    rates = np.broadcast_to(rates, shape)
    if given.sex_shares is None:
        scaled = life_table.scaled_to(rates, asked[..., 0])
        reached = np.where(scaled[..., -1] > 0, life_table.life_expectancy(scaled), np.inf)[
            ..., None
        ]
    else:
        total = by_group(rates * given.sex_shares)[..., None, None]
        scaled = rates * np.nan_to_num(ratio(asked, total, 1.0), nan=1.0)
        reached = by_group(scaled * given.sex_shares)[..., None, None]
    capped = (scaled >= 1) & (rates < 1) & (given.sex_shares is None)
    for cell in np.argwhere(capped)[:1].tolist():
        journal.warn(
            schedules.source(levels, journal.year, cell),
            f"In {journal.year} this level would take the death rate of "
            f"{levels.dimensions.describe(cell)} above 1.",
            "It is capped at 1, so they all die. Check the life expectancy and the rates.",
        )
    unmet = np.abs(reached - asked) > 1e-6
    for cell in np.argwhere(unmet)[:20].tolist():
        journal.error(
            schedules.source(levels, journal.year, cell),
            f"No scaling of the rates gives {levels.dimensions.groups[cell[1]]} a level of "
            f"{figure(np.broadcast_to(asked, unmet.shape)[tuple(cell)])} in {journal.year}.",
            "Levels scale a pattern by age, so type rates too. Death rates need a top age above "
            "zero.",
        )
    return scaled


def _report_altered_counts(
    model: Model, given: Assumptions, counted: Floats, events: Floats, journal: Journal
) -> None:
    fit, factors = given.counts.fit, model.factors[given.component.name]
    if not (factors and len(fit)):
        return
    before, after = fit.cells.sum(counted), fit.cells.sum(events)
    for run, position in flagged(missed(before, after) & fit.typed, 5):
        journal.warn(
            place_of(fit, position, journal.year),
            f"In {journal.year} the scenario's Factors change this count from "
            f"{figure(before[run, position])} to {figure(after[run, position])}.",
            "To keep what was counted, start the factor in a later year.",
        )
