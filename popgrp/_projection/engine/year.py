"""One year of the projection, step by step. The special population takes no part in it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from popgrp._numerics.arrays import Floats, greatest, total, zero_roundoff
from popgrp._numerics.dimensions import FEMALE, age_on, by_group
from popgrp._projection.engine import components, infants, occupants, schedules, training
from popgrp._projection.engine.affordable import OLDEST_FORMING
from popgrp._projection.engine.assumptions import NO_SHOCK, Assumptions, Shock
from popgrp._projection.engine.caps import cap
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.derived import Derivation, derivations, standing_on
from popgrp._projection.engine.drawing import draw_on_other_groups
from popgrp._projection.engine.estimates import Estimates, EstimatesFit, SteadyMigrants
from popgrp._projection.engine.measures import HOUSEHOLDS
from popgrp._projection.engine.migrant import Aim, Migration
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.results import POPULATION
from popgrp._projection.engine.stages import Pass, ProjectedYear, Year, YearInputs
from popgrp._projection.engine.state import Scaling, State, TrainingTotals
from popgrp._projection.engine.targets import Rescaling

_MOST_ROUNDS, _ROUNDING = 20, 1e-14


def base_year(model: Model, runs: int = 1) -> Year:
    """The base population without the special one, and the forecasts derived from it."""
    scenario = model.scenario
    population = zero_roundoff(scenario.base - model.special(scenario.base_year), scenario.base)
    population = np.repeat(population[None], runs, axis=0)
    initial = derivations(model, scenario.base_year, {})
    derived = {name: one.fitted_to_counts(population) for name, one in initial.items()}
    initial, derived = _with_those_that_stand_on_them(
        model, scenario.base_year, {}, initial, derived, population
    )
    state, eligible = _state(model, scenario.base_year, population, derived, {})
    return Year(state, initial, derived, eligible)


def project_year(
    model: Model, start: State, steady: SteadyMigrants | None = None, shock: Shock = NO_SHOCK
) -> ProjectedYear:
    """The year that follows `start`."""
    year = YearInputs.of(model, start, steady, shock)
    second = both_passes(year)
    derived, rescalings = derive(second, year)
    people = second.final.population
    initial, derived = _with_those_that_stand_on_them(
        model, year.number, start.scalings, year.derived, derived, people
    )
    end, eligible = _state(model, year.number, people, derived, learn(second, year))
    return ProjectedYear(end, initial, derived, eligible, year, second, rescalings)


def both_passes(year: YearInputs) -> Pass:
    """Births depend on the women present during the year, so it takes two passes.

    The first uses the women at the start. The second, which is the result, uses the mean of those
    and the women at the end of the first.
    """
    women = year.start.population[:, :, FEMALE]
    expected = replace(year, chance=None) if year.chance else year
    first = one_pass(*give_birth(women, expected), expected)
    births, babies = give_birth((women + first.final.population[:, :, FEMALE]) * 0.5, year)
    if not year.chance and greatest(np.abs(babies - first.babies) - _ROUNDING * babies) <= 0:
        # Counted births are the same in both passes, and so is all that follows from them.
        return replace(first, births=births)
    if not year.chance and infants.follow_the_babies(first, babies):
        provisional = infants.rescale(first, babies)
        return finish_pass(births, babies, first.deaths, first.flows, None, provisional, year)
    del first  # With moves between many Groups, there is room for only one pass.
    return one_pass(births, babies, year)


def one_pass(births: Events, babies: Floats, year: YearInputs) -> Pass:
    """From the births, and the population at the start of the year, to that at its end."""
    cohort = grow_older(year.start.population, babies)
    deaths, survivors = die(cohort, year)
    flows, moves, provisional = migrate(survivors, year)
    return finish_pass(births, babies, deaths, flows, moves, provisional, year)


def finish_pass(
    births: Events,
    babies: Floats,
    deaths: Events,
    flows: Sequence[Events],
    moves: Events | None,
    provisional: Migration,
    year: YearInputs,
) -> Pass:
    """The rest of a pass, which changes migration to meet targets and constraints."""
    before_targets = follow_another_scenario(provisional, year)
    housed = move_into_new_homes(before_targets, year)
    drawing = draw_on_other_groups(
        year.model, housed, year.targets, lambda trial: meet_targets(trial, year)
    )
    after_targets = meet_targets(drawing.migration if drawing else housed, year)
    final, estimates = meet_population_constraints(after_targets, year.estimates)
    stages = provisional, before_targets, drawing, after_targets, estimates, final
    return Pass(births, babies, deaths, flows, moves, *stages)


def give_birth(women: Floats, year: YearInputs) -> tuple[Events, Floats]:
    """births = rate × women × the sex's share of births, scaled to any counts (eq 1-2).

    Women are by run, Group and age, and births by run, mother's Group, child's sex and mother's
    age. The babies are by run, child's Group and sex, after `Transitions` have sent a share of one
    Group's births to another.
    """
    assert year.fertility.sex_shares is not None
    births = _events(year.fertility, women[:, :, None] * year.fertility.sex_shares, year)
    babies: Floats = np.einsum("...a->...", births.events)
    for group, shares in year.model.transitions.items():
        sent = (births.events * schedules.rates(shares, year.number)).sum(axis=-1)
        babies = zero_roundoff(babies - sent, babies)
        babies[:, group] += sent.sum(axis=1)
    return births, babies


def grow_older(population: Floats, babies: Floats) -> Floats:
    """S[0] = babies, S[a] = P[a-1], and S[A] = P[A-1] + P[A] at the open top age. By cell."""
    cohort = age_on(population)
    cohort[..., 0] += babies
    return cohort


def die(cohort: Floats, year: YearInputs) -> tuple[Events, Floats]:
    """deaths = rate × S, scaled to any counts (eq 1-2) and at most S. Survivors V = S - deaths.

    Both are by cell, with the age at the end of the year.
    """
    (deaths,), survivors = cap([_events(year.mortality, cohort, year)], cohort)
    return deaths, survivors


def migrate(survivors: Floats, year: YearInputs) -> tuple[list[Events], Events | None, Migration]:
    """The flows, the moves, and P¹ = V + in-flows - out-flows + moves in - moves out.

    Each is rate × V, or × a reference population, scaled to any counts (eq 1-2). A cell's out-flows
    and moves out are together at most V + in-flows. Flows are by cell, and moves by run, origin,
    destination, sex and age.
    """
    signs = [flow.sign for flow in year.model.scenario.flows]
    flows = [_events(f, survivors, year, sign) for f, sign in zip(year.flows, signs, strict=True)]
    moves = [_events(year.moves, survivors, year)] if year.moves else []
    outward = [index for index, sign in enumerate(signs) if sign < 0]
    present = total([survivors, *year.model.inward([flow.events for flow in flows])])
    leaving, population = cap([*(flows[index] for index in outward), *moves], present)
    capped_moves = leaving.pop() if moves else None
    for index, capped in zip(outward, leaving, strict=True):
        flows[index] = capped
    if capped_moves:
        population += capped_moves.events.sum(axis=1)
    by_pair = capped_moves.events if capped_moves else None
    provisional = Migration(population, [f.events for f in flows], by_pair, year.model, year.flows)
    return flows, capped_moves, provisional


def follow_another_scenario(migration: Migration, year: YearInputs) -> Migration:
    """Meet another scenario's population before any targets, as well as after them.

    Otherwise the whole gap between the wards' trend and their district's would be closed after a
    ward's homes were filled, and would empty them.
    """
    if not (any(one.by_migration for one in year.targets) and year.estimates.projected):
        return migration
    met = meet_population_constraints(migration, year.estimates.projected)[0]
    return replace(met, provisional_flows=met.flows, adjustments=(), patterns=migration.flows)


def move_into_new_homes(migration: Migration, year: YearInputs) -> Migration:
    """P + Σ homes of each kind × their occupants, who join the in-flows. By cell."""
    people = occupants.arriving(year.model.new_homes, year.number, year.model.group_sizes)
    return migration if people is None else migration.with_arrivals(people)


def meet_targets(migration: Migration, year: YearInputs) -> Migration:
    """Add the N representative migrants u for which measure(P + N × u) is on target (eq 6-9).

    Targets for different measures lie in different Groups. But an `Excluded` row that spans Groups
    lets one disturb another, so they are met in turn until the population stops changing.
    """
    by_migration = [targets for targets in year.targets if targets.by_migration]
    for _ in range(_MOST_ROUNDS):
        before = migration.population
        for targets in by_migration:
            migration = targets.meet_by_migration(migration, year.start, year.derived)
        if len(by_migration) < 2 or not np.abs(migration.population - before).max() > 1e-9:
            break
    return migration


def meet_population_constraints(
    migration: Migration, estimates: Estimates
) -> tuple[Migration, EstimatesFit]:
    """Fit P to the year's estimates, and reach the fitted sums by changing migration (eq 3-5).

    Cells that lie under the same rows form a class. Each class gets the representative migrants
    that bring it to its fitted sum.
    """
    asked = estimates.asked_of(migration.population)
    migration = estimates.add_steady_cohorts(migration)
    fit = estimates.fit_to(migration, asked)
    if len(estimates.fit):
        classes = estimates.fit.classes
        migration = migration.adjusted_to(Aim(POPULATION, classes, classes.sum(fit.fitted)))
    return migration, fit


def derive(second: Pass, year: YearInputs) -> tuple[dict[str, Derivation], list[Rescaling]]:
    """Fit the rates of each derived forecast to its counts, and then to its unmet targets.

    A target is met by rates if the scenario says so, or if population constraints undid some of
    what migration had done for it.
    """
    population = second.final.population
    derived = {name: one.fitted_to_counts(population) for name, one in year.derived.items()}
    constrained = second.final is not second.after_targets
    rescalings = []
    for targets in year.targets:
        if (name := targets.forecast) and (constrained or not targets.by_migration):
            rescalings.append(targets.rescaling(population, year.start, derived[name]))
            derived[name] = derived[name].scaled(rescalings[-1].by_group)
    return derived, rescalings


def learn(second: Pass, year: YearInputs) -> dict[str, TrainingTotals]:
    """Add the final events of each component that is in its training years to its totals."""
    totals = dict(year.start.training)
    for index, one in enumerate(second.components):
        component = one.assumptions.component
        if component.learns_in(year.number):
            so_far, final = totals.get(component.name), second.final_events[index]
            totals[component.name] = training.add_year(so_far, one.assumptions, one.at_risk, final)
    return totals


def _events(assumptions: Assumptions, at_risk: Floats, year: YearInputs, sign: int = 0) -> Events:
    """Expected events or, in a simulation, those that happen by chance. A flow has a `sign`."""
    expected = components.expected_events(year.model, year.start, assumptions, at_risk)
    if sign:
        expected = components.respread_in_new_towns(expected, at_risk, sign)
    if year.chance is None:
        return expected
    happened = year.chance(assumptions.component.name, expected.events)
    return replace(expected, uncapped=happened, events=happened)


def _with_those_that_stand_on_them(
    model: Model,
    year: int,
    scalings: Mapping[str, Scaling],
    initial: Mapping[str, Derivation],
    derived: Mapping[str, Derivation],
    people: Floats,
) -> tuple[dict[str, Derivation], dict[str, Derivation]]:
    """Add the forecasts that apply to other forecasts, before and after their own counts."""
    more = standing_on(model, year, scalings, derived, people)
    return {**initial, **more}, {
        **derived,
        **{n: one.fitted_to_counts(people) for n, one in more.items()},
    }


def _state(
    model: Model,
    year: int,
    people: Floats,
    derived: dict[str, Derivation],
    totals: dict[str, TrainingTotals],
) -> tuple[State, dict[str, Floats]]:
    """The state, and the people to whom each derived forecast's rates apply."""
    eligible = {name: one.eligible(people) for name, one in derived.items()}
    levels: dict[str, Floats] = {}
    for name, one in derived.items():
        levels |= one.levels_among(eligible[name])
    young = None
    if model.scenario.affordable:
        heads = eligible[HOUSEHOLDS] * derived[HOUSEHOLDS].rate_of_all_types
        young = by_group(heads[..., :OLDEST_FORMING]), by_group(heads[..., : OLDEST_FORMING + 1])
    scalings = {name: one.scaling for name, one in derived.items()}
    return State(year, people, totals, scalings, levels, young), eligible
