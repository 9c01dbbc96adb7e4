"""What is checked on every run: the accounts balance, and all that was asked for was reached."""

from collections.abc import Iterator

import numpy as np

from popgrp._numerics.dimensions import age_on, by_group
from popgrp._numerics.tolerances import badly_missed, missed
from popgrp._problems import Place, figure
from popgrp._projection.engine.journal import Journal, flagged, worst
from popgrp._projection.engine.measures import NET_MIGRATION
from popgrp._projection.engine.misses import place_of
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.results import BIRTHS, DEATHS, POPULATION, Checks
from popgrp._projection.engine.state import State
from popgrp._projection.engine.targets import Targets
from popgrp._projection.engine.year import Pass, Year

_MOST_PEOPLE = 1e12


def check_balance(model: Model, before: State, year: Year, journal: Journal) -> None:
    """Every cell is what its components make it, and no figure is negative or not a number."""
    people, result = year.people, year.state.population
    assert people is not None
    figures = (result, *people.final_events, *year.state.levels.values())
    # NaN fails the first test, and an infinite flow shows in the population or the balance.
    largest = max(some.max() for some in (result, *year.state.levels.values()))
    if not (all(some.min() >= 0 for some in figures) and largest < _MOST_PEOPLE):
        journal.error(
            Place(model.scenario.fertility.place.workbook),
            f"In {journal.year} the projection's figures grow beyond all reason.",
            "Look for a rate, differential, factor or count that is far too large.",
        )
        return
    gaps = age_on(before.population)
    gaps[..., 0] += people.born
    moves_in, moves_out = (
        ([some] for some in people.moved) if people.moves is not None else ([], [])
    )
    for gained in (*model.signed(people.final.flows, 1), *moves_in):
        gaps += gained
    largest = gaps.max()
    for lost in (people.deaths, *model.signed(people.final.flows, -1), *moves_out, result):
        gaps -= lost
    if not max(gaps.max(), -gaps.min()) <= 1e-9 + 1e-12 * largest:
        journal.error(
            Place(model.scenario.fertility.place.workbook),
            f"In {journal.year} the components of change do not add up to the population of "
            f"{model.dimensions.describe(worst(np.abs(gaps)))}.",
            "This is a fault in popgrp, not in the workbooks. Please report it.",
        )


def measure_again(
    model: Model, before: State | None, year: Year, journal: Journal
) -> Iterator[Checks]:
    """Every count, estimate and target of the year, against the final result."""
    population = year.state.population
    if before is not None and year.people is not None:
        yield from _counts(year.people, journal)
        yield from _estimates(year, year.people)
        for targets in year.targets:
            yield _targets(model, before, year, targets, journal)
    for name, derivation in year.derived.items():
        if len(derivation.counts.fit):
            initial, final = (
                d.by_type(population) for d in (year.initial_derived[name], derivation)
            )
            yield derivation.counts.checks(name, journal.year, initial, final, final)


def _counts(people: Pass, journal: Journal) -> Iterator[Checks]:
    names = (BIRTHS, DEATHS, *(flow.given.component.name for flow in people.components[2:]))
    steps = zip(names, people.components, people.capped, people.final_events, strict=True)
    for name, component, met, final in steps:
        counts = component.given.counts
        if not len(counts.fit):
            continue
        checks = counts.checks(name, journal.year, component.initial, met, final)
        altered = badly_missed(checks.before + checks.moved, checks.reached) & checks.typed
        for run, position in flagged(altered, 1):
            journal.warn(
                place_of(counts.fit, position, journal.year),
                f"In {journal.year} constraints or targets change this count of {name} from "
                f"{figure(checks.asked[run, position])} to "
                f"{figure(checks.reached[run, position])}.",
                f"They are met by changing migration. To keep the counts, give {name} a weight of "
                "0.",
            )
        yield checks


def _estimates(year: Year, people: Pass) -> Iterator[Checks]:
    estimates = year.estimates
    if estimates is None or not len(fit := estimates.fit):
        return
    before, reached = (
        fit.cells.sum(stage.population) + estimates.special
        for stage in (people.after_targets, people.final)
    )
    figures = people.estimated.asked, before, reached - before, reached
    how = ("Migration",) * len(fit)
    yield Checks(
        year.state.year, POPULATION, "Estimate", fit.rows, fit.chosen, fit.typed, *figures, how
    )


def _targets(model: Model, last: State, year: Year, targets: Targets, journal: Journal) -> Checks:
    people, fit, groups = year.people, targets.fit, targets.groups
    assert people is not None
    if targets.forecast is None:
        stages = (people.provisional, people.final)
        before, reached = (model.net([by_group(f) for f in stage.flows]) for stage in stages)
        rescaled = np.zeros(len(fit), dtype=np.bool_)
    else:
        initial, level = year.initial_derived[targets.forecast], last.levels[targets.measure]
        unmet = people.provisional if targets.by_migration else people.final
        before = initial.levels(unmet.population)[targets.measure] - level
        reached = year.state.levels[targets.measure] - level
        factors = (one.scaling.factor for one in (initial, year.derived[targets.forecast]))
        changed = np.not_equal(*factors).any(axis=(0, 1, 3, 4))
        rescaled = groups.any(np.broadcast_to(changed, groups.extent))[0]
    moved = by_group(people.after_targets.population) - by_group(people.provisional.population)
    moved *= targets.by_migration
    asked = np.broadcast_to(targets.change, (len(reached), len(fit)))
    teams_reached = targets.teams.sum(reached)
    for run, team in flagged(missed(targets.parts[None], teams_reached) & (not journal.errors), 5):
        overridden = targets.measure == NET_MIGRATION
        (journal.warn if overridden else journal.error)(
            targets.place(int(targets.leading[team])),
            f"In {journal.year} this target asks for {figure(targets.parts[team])}, and the "
            f"projection gives {figure(teams_reached[run, team])}.",
            "A population constraint overrides a net migration target. Remove one of them."
            if overridden
            else "No population or rates were found that meet it. Check the target and the rates.",
        )
    how = (
        np.where(rescaled, "Migration and rates", "Migration")
        if targets.by_migration
        else ["Rates"] * len(fit)
    )
    figures = asked, groups.sum(before), groups.sum(moved), groups.sum(reached)
    return Checks(
        journal.year,
        targets.measure,
        "Target",
        fit.rows,
        fit.chosen,
        fit.typed,
        *figures,
        tuple(map(str, how)),
    )
