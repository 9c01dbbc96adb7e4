"""Report on training, levels, counts and caps."""

from collections.abc import Mapping

import numpy as np

from popgrp._numerics import life_table
from popgrp._numerics.arrays import Flags, Floats
from popgrp._numerics.dimensions import by_group
from popgrp._numerics.tolerances import badly_missed, missed
from popgrp._problems import figure
from popgrp._projection.engine import schedules
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.counts import Counted, Counts
from popgrp._projection.engine.diagnostics.log import YearLog, flagged, largest_at
from popgrp._projection.engine.diagnostics.misses import report_misses
from popgrp._projection.engine.inputs import Component
from popgrp._projection.engine.new_towns import PROFILE
from popgrp._projection.engine.stages import ProjectedYear, Year
from popgrp._projection.engine.state import TrainingTotals


def report_components(year: ProjectedYear, log: YearLog) -> None:
    second = year.second_pass
    flows = second.migration
    for step in ([second.births], [second.deaths], flows):
        for one in step:
            assumed, component = one.assumptions, one.assumptions.component
            if totals := year.inputs.start.training.get(component.name):
                _report_unlearnt(component, totals, log)
            if component.levels:
                (_report_totals if step is flows else _report_levels)(one, log)
            if len(assumed.counts.fit):
                _report_counts(assumed.counts, one.counted, assumed.is_moves, log)
                if year.inputs.model.factors[component.name]:
                    _report_factored_counts(one, log)
            if one.borrowed:
                report_borrowed(component, one.borrowed, log)
        for one in step:
            if one.capped_at is not None:
                _report_cap(one, one.capped_at, log)


def report_derived_counts(year: Year, log: YearLog) -> None:
    for derivation in year.derived.values():
        counts = derivation.counts
        if derivation.counted is None and len(counts.fit):
            for _, position in flagged(derivation.counts_of_nobody(year.state.population)):
                log.error(
                    counts.fit.place(position, log.year),
                    f"In {log.year} {figure(counts.asked[position])} are counted for "
                    f"{counts.fit.describe(position)}, but no people are there.",
                    "Check the count, the population and the Excluded sheet.",
                )
        if derivation.counted and not log.errors:
            _report_counts(counts, derivation.counted, True, log)


def report_borrowed(flow: Component, sources: Mapping[str, Flags], log: YearLog) -> None:
    """A `Profile` is typed to be used, so it gets a note. Anything else gets a warning."""
    for source, towns in sources.items():
        for _, group in flagged(towns, 1):
            (log.note if source == PROFILE else log.warn)(
                flow.place,
                f"In {log.year} {flow.rates.dimensions.groups[group]} has too few people to give "
                f"its newcomers a pattern, so {flow.name} takes {source}.",
                "The Profile decides the sexes and ages of a new settlement's first residents."
                if source == PROFILE
                else f"If {source} will not serve, fill in the sheet Profile of {flow.name}.",
            )


def _report_unlearnt(component: Component, totals: TrainingTotals, log: YearLog) -> None:
    training = component.training
    if training is None or log.year != training.last + 1:
        return
    if totals.exposure.min() > 0:
        return
    lost = np.where(totals.exposure > 0, 0.0, totals.events)
    lost = lost.sum(axis=tuple(range(2, lost.ndim)))
    for run, group in flagged(lost > 1e-3):
        cause = (
            f"{component.name} has {figure(lost[run, group])} events in "
            f"{component.rates.dimensions.groups[group]} in its training years"
        )
        if training.carry == "level":
            log.error(
                training.place,
                f"{cause}, but no rates whose level could be learnt.",
                "Set 'Carry forward as' to rates or counts, or type rates.",
            )
        else:
            log.warn(
                training.place,
                f"{cause} that fell where nobody was at risk, so they are not carried forward.",
                "To carry them forward, set 'Carry forward as' to counts.",
            )


def _report_levels(one: Events, log: YearLog) -> None:
    asked, rows, rates = one.assumptions.levels, one.assumptions.component.levels, one.rates
    if (sex_shares := one.assumptions.sex_shares) is not None:
        reached = by_group(rates * sex_shares)[..., None, None]
    else:
        reached = np.where(rates[..., -1] > 0, life_table.life_expectancy(rates), np.inf)[..., None]
        for cell in np.argwhere((rates >= 1) & (one.rates_before_levels < 1))[:1].tolist():
            log.warn(
                schedules.source(rows, log.year, cell),
                f"In {log.year} this level would take the death rate of "
                f"{rows.dimensions.describe(cell)} above 1.",
                "It is capped at 1, so they all die. Check the life expectancy and the rates.",
            )
    unmet = np.abs(reached - asked) > 1e-6
    for cell in np.argwhere(unmet)[:20].tolist():
        log.error(
            schedules.source(rows, log.year, cell),
            f"No scaling of the rates gives {rows.dimensions.groups[cell[1]]} a level of "
            f"{figure(np.broadcast_to(asked, unmet.shape)[tuple(cell)])} in {log.year}.",
            "Levels scale a pattern by age, so type rates too. Death rates need a top age above "
            "zero.",
        )


def _report_totals(one: Events, log: YearLog) -> None:
    rows, asked = one.assumptions.component.levels, one.assumptions.levels[:, 0, 0]
    for _, group in flagged((by_group(one.initial) == 0) & (asked > 0), 5):
        log.error(
            schedules.source(rows, log.year, (group, 0, 0)),
            f"In {log.year} {one.assumptions.component.name} has no migrants in "
            f"{rows.dimensions.groups[group]} to scale to this total.",
            "A total scales the flow's rates, so type some. Or put it on the flow's Counts.",
        )


def _report_counts(counts: Counts, counted: Counted, some_cells_barred: bool, log: YearLog) -> None:
    fit = counts.fit
    for pattern, taken in counted.fallbacks.items():
        for _, position in flagged(taken & (counts.asked > 0) & (fit.cells.sizes > 1), 1):
            log.warn(
                fit.place(position, log.year),
                f"In {log.year} there are no rates to spread the count for "
                f"{fit.describe(position)}, so it follows {pattern}.",
                f"If {pattern} will not serve, type rates for these people.",
            )
    if not (fit.has_overlaps or some_cells_barred):
        return
    reached = fit.cells.sum(counted.cells)
    report_misses(fit, np.broadcast_to(counts.asked, reached.shape), reached, fit.typed, log)
    if not fit.has_overlaps:
        return
    without_rates = fit.cells.sum(counted.cells * (counted.start == 0))
    for run, position in flagged(without_rates > 0.01, 1):
        log.warn(
            fit.place(position, log.year),
            f"In {log.year}, to agree with the rows that overlap it, this count puts "
            f"{figure(without_rates[run, position])} into cells that have no rate.",
            "Check that the parts add up to their total, or type rates for the other cells.",
        )


def _report_factored_counts(one: Events, log: YearLog) -> None:
    fit = one.assumptions.counts.fit
    before, after = fit.cells.sum(one.counted.cells), fit.cells.sum(one.uncapped)
    for run, position in flagged(missed(before, after) & fit.typed, 5):
        log.warn(
            fit.place(position, log.year),
            f"In {log.year} the scenario's Factors change this count from "
            f"{figure(before[run, position])} to {figure(after[run, position])}.",
            "To keep what was counted, start the factor in a later year.",
        )


def _report_cap(one: Events, people: Floats, log: YearLog) -> None:
    component, fit, year = one.assumptions.component, one.assumptions.counts.fit, log.year
    asked, reached, there = map(fit.cells.sum, (one.uncapped, one.events, one.like_events(people)))
    too_many = (asked > there) & missed(asked, there)
    for run, position in flagged(too_many | missed(asked, reached)):
        if too_many[run, position]:
            limit = f"{figure(there[run, position])} people are there"
        else:
            limit = f"{figure(reached[run, position])} are left after the other counts"
        serious = (too_many | badly_missed(asked, reached))[run, position]
        (log.error if serious else log.warn)(
            fit.place(position, year),
            f"In {year} {figure(asked[run, position])} are counted for {fit.describe(position)}, "
            f"but only {limit}.",
            "Check the count, its ages and the base population.",
        )
    without_rates = fit.cells.sum(one.events * (one.uncapped == 0))
    for run, position in flagged(without_rates > 0.01, 1):
        log.warn(
            fit.place(position, year),
            f"In {year} the ages that have rates are too few for this count, so "
            f"{figure(without_rates[run, position])} are taken from the others.",
            "They are spread like the people there. Check the count and the rates.",
        )
    cut = one.by_origin(one.uncapped - one.events)
    if cut.max() > 1e-3:
        cell = largest_at(cut)
        log.warn(
            component.place,
            f"In {year} {component.name} would remove more people than there are, so it is capped. "
            f"The largest cut is {figure(cut[cell])}, for "
            f"{component.rates.dimensions.describe(cell)}.",
            "Check its rates, differentials and counts at those ages.",
        )
