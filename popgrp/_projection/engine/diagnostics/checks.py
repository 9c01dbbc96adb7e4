"""What is checked on every run: the accounts balance, and all that was asked for was reached."""

from collections.abc import Iterator

import numpy as np

from popgrp._numerics.arrays import Floats, greatest, least, spread_to, total
from popgrp._numerics.dimensions import age_on, by_group
from popgrp._numerics.products import none_negative
from popgrp._numerics.tolerances import badly_missed, missed
from popgrp._problems import Place, figure, figures_apart
from popgrp._projection.engine.counts import Counts
from popgrp._projection.engine.diagnostics.log import YearLog, flagged, largest_at
from popgrp._projection.engine.measures import NET_MIGRATION
from popgrp._projection.engine.results import BIRTHS, DEATHS, POPULATION, Checks
from popgrp._projection.engine.stages import Pass, ProjectedYear, Year
from popgrp._projection.engine.targets import Targets

_MOST_PEOPLE = 1e12


def check_balance(year: ProjectedYear, log: YearLog) -> None:
    """Every cell is what its components make it, and no figure is negative or not a number."""
    model, second, result = year.inputs.model, year.second_pass, year.state.population
    workbook = Place(model.scenario.fertility.place.workbook)
    figures = (result, *second.final_events, *year.state.levels.values())
    # NaN fails the first test, and an infinite flow shows in the population or the balance.
    largest = max(map(greatest, (result, *year.state.levels.values())))
    if not (all(map(none_negative, figures)) and largest < _MOST_PEOPLE):
        log.error(
            workbook,
            f"In {log.year} the projection's figures grow beyond all reason.",
            "Look for a rate, differential, factor or count that is far too large.",
        )
        return
    gaps = age_on(year.inputs.start.population)
    gaps[..., 0] += second.babies
    gaps += second.final.net
    gaps -= second.deaths.events
    gaps -= result
    if second.moves:
        gaps += np.subtract(*second.moves_in_and_out)
    widest = max(greatest(gaps), -least(gaps))
    if not (widest <= 1e-9 or widest <= 1e-9 + 1e-12 * _most_people_in_a_cell(year)):
        log.error(
            workbook,
            f"In {log.year} the components of change do not add up to the population of "
            f"{model.dimensions.describe(largest_at(np.abs(gaps)))}.",
            "This is a fault in popgrp, not in the workbooks. Please report it.",
        )


def _most_people_in_a_cell(year: ProjectedYear) -> float:
    """Those who stay, die or leave. Rounding errors grow with them."""
    second = year.second_pass
    leaving = year.inputs.model.outward(second.final.flows)
    moving = second.moves_in_and_out[1:] if second.moves else ()
    return greatest(total([year.state.population, second.deaths.events, *leaving, *moving]))


def measure_again(year: Year, log: YearLog) -> Iterator[Checks]:
    """Every count, estimate and target of the year, against the final result."""
    if isinstance(year, ProjectedYear):
        yield from _component_counts(year.second_pass, log)
        if len(year.inputs.estimates.fit):
            yield _estimates(year)
        for targets in year.inputs.targets:
            yield _targets(year, targets, log)
    for name, derivation in year.derived.items():
        if len(derivation.counts.fit):
            initial = year.initial_derived[name].by_type(year.state.population)
            before = derivation.counts.fit.cells.sum(initial)
            final = derivation.by_type(year.state.population)
            yield _counts(derivation.counts, name, log.year, before, final, final)


def _counts(
    counts: Counts, measure: str, year: int, before: Floats, counted: Floats, final: Floats
) -> Checks:
    """`before` is by run and count, and the others are by cell."""
    fit = counts.fit
    after = fit.cells.sum(counted)
    reached = after if final is counted else fit.cells.sum(final)
    figures = spread_to(counts.asked[None], before.shape), before, after - before, reached
    how = ("Scaling",) * len(fit)
    return Checks(year, measure, "Count", fit.rows, fit.chosen, fit.typed, *figures, how)


def _component_counts(second: Pass, log: YearLog) -> Iterator[Checks]:
    names = (BIRTHS, DEATHS, *(one.assumptions.component.name for one in second.migration))
    for name, one, final in zip(names, second.components, second.final_events, strict=True):
        counts = one.assumptions.counts
        if not len(counts.fit):
            continue
        checks = _counts(counts, name, log.year, one.counted.before, one.events, final)
        altered = badly_missed(checks.before + checks.moved, checks.reached) & checks.typed
        for run, position in flagged(altered, 1):
            log.warn(
                counts.fit.place(position, log.year),
                f"In {log.year} constraints or targets change this count of {name} from "
                f"{figure(checks.asked[run, position])} to "
                f"{figure(checks.reached[run, position])}.",
                f"They are met by changing migration. To keep the counts, give {name} a weight of "
                "0.",
            )
        yield checks


def _estimates(year: ProjectedYear) -> Checks:
    second, fit, special = (
        year.second_pass,
        year.inputs.estimates.fit,
        year.inputs.estimates.special,
    )
    before = fit.cells.sum(second.after_targets.population) + special
    if second.before_targets is not second.provisional:
        before -= fit.cells.sum(second.before_targets.population - second.provisional.population)
    reached = fit.cells.sum(second.final.population) + special
    figures = second.estimates.asked + special, before, reached - before, reached
    how = ("Migration",) * len(fit)
    return Checks(
        year.state.year, POPULATION, "Estimate", fit.rows, fit.chosen, fit.typed, *figures, how
    )


def _targets(year: ProjectedYear, targets: Targets, log: YearLog) -> Checks:
    second, fit, groups = year.second_pass, targets.fit, targets.groups_by_row
    rescaled = [False] * len(fit)
    if targets.forecast is None:
        net, stages = year.inputs.model.net, (second.before_targets, second.final)
        before, reached = (net([by_group(flow) for flow in stage.flows]) for stage in stages)
    else:
        initial, final = year.initial_derived[targets.forecast], year.derived[targets.forecast]
        last_level = year.inputs.start.levels[targets.measure]
        unmet = second.before_targets if targets.by_migration else second.final
        before = initial.levels(unmet.population)[targets.measure] - last_level
        reached = year.state.levels[targets.measure] - last_level
        if initial.scaling is not final.scaling:
            was, now = initial.scaling.factor, final.scaling.factor
            changed = (np.abs(now - was) > 1e-13 * was).any(axis=(0, 1, 3, 4))
            rescaled = groups.any(np.broadcast_to(changed, groups.extent))[0].tolist()
    moved = (second.after_targets.totals - second.before_targets.totals) * targets.by_migration
    if not log.errors:
        _report_missed(targets, targets.groups_by_target.sum(reached), log)
    by_migration = ["Migration and rates" if both else "Migration" for both in rescaled]
    how = tuple(by_migration if targets.by_migration else ["Rates"] * len(fit))
    asked = spread_to(targets.change_by_row[None], (len(reached), len(fit)))
    figures = asked, groups.sum(before), groups.sum(moved), groups.sum(reached)
    return Checks(
        log.year, targets.measure, "Target", fit.rows, fit.chosen, fit.typed, *figures, how
    )


def _report_missed(targets: Targets, reached: Floats, log: YearLog) -> None:
    asked, overridden = targets.change_by_target, targets.measure == NET_MIGRATION
    for run, target in flagged(missed(asked[None], reached), 5):
        wanted, given = figures_apart(asked[target], reached[run, target])
        (log.warn if overridden else log.error)(
            targets.place_of_target(target),
            f"In {log.year} this target asks for {wanted}, and the projection gives {given}.",
            "A population constraint overrides a net migration target. Remove one of them."
            if overridden
            else "No population or rates were found that meet it. Check the target and the rates.",
        )
