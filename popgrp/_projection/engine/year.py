"""One year of the cohort-component projection, as a pure step from one state to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from popgrp._numerics.arrays import Floats, total, zero_roundoff
from popgrp._numerics.dimensions import FEMALE, age_on
from popgrp._projection.engine import components, schedules, training
from popgrp._projection.engine.assumptions import NO_SHOCK, Assumptions, Shock, assume
from popgrp._projection.engine.caps import cap
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.derived import UNSCALED, Derivation
from popgrp._projection.engine.drawing import draw_on_other_groups
from popgrp._projection.engine.estimates import Estimates, Extra, Met
from popgrp._projection.engine.journal import Journal
from popgrp._projection.engine.migrant import Migrant, People
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.state import Scaling, State
from popgrp._projection.engine.targets import Targets, meet_all


@dataclass(frozen=True, eq=False)
class Pass:
    """The people through one pass of a year, without the special population."""

    components: tuple[Events, ...]
    """Births by the mother's Group and age, then deaths, each flow, and any moves."""
    born: Floats
    """By the child's Group and sex."""
    capped: tuple[Floats, ...]
    """The events of each component, before targets and constraints."""
    moves: Floats | None
    """By run, origin, destination, sex and age, with any that housing drew."""
    provisional: People
    after_targets: People
    estimated: Met

    @property
    def deaths(self) -> Floats:
        return self.capped[1]

    @property
    def final(self) -> People:
        return self.estimated.people

    @cached_property
    def moved(self) -> tuple[Floats, Floats]:
        """Moves in and moves out, by run and cell."""
        assert self.moves is not None
        return self.moves.sum(axis=1), self.moves.sum(axis=2)

    @property
    def final_events(self) -> tuple[Floats, ...]:
        moves = () if self.moves is None else (self.moves,)
        return (*self.capped[:2], *self.final.flows, *moves)


@dataclass(frozen=True, eq=False)
class Year:
    """All that happened in a year. The base year has no pass, targets or estimates."""

    state: State
    """At its end."""
    initial_derived: Mapping[str, Derivation]
    derived: Mapping[str, Derivation]
    """After counts, and targets met by rates."""
    people: Pass | None = None
    targets: tuple[Targets, ...] = ()
    estimates: Estimates | None = None


def start(model: Model, journal: Journal, runs: int = 1) -> Year:
    """The base year, for one run or for several side by side."""
    scenario = model.scenario
    population = zero_roundoff(scenario.base - model.special(scenario.base_year), scenario.base)
    population = np.repeat(population[None], runs, axis=0)
    initial = _derivations(model, {}, journal)
    derived = {name: one.counted(population, journal) for name, one in initial.items()}
    state = State(scenario.base_year, population, {}, *_derived_state(derived, population))
    return Year(state, initial, derived)


def advance(
    model: Model,
    state: State,
    journal: Journal,
    extra: Extra | None = None,
    shock: Shock = NO_SHOCK,
) -> Year:
    """The year after `state`. It is computed twice, to learn how many women it had."""
    given = tuple(
        assume(model, component, shock, journal) for component in model.scenario.components
    )
    initial = _derivations(model, state.scalings, journal)
    targets = tuple(Targets.all_of(model, journal))
    estimates = Estimates.of(model, state, extra, journal)

    def one_pass(women: Floats, journal: Journal, shock: Shock) -> Pass:
        def compute(one: Assumptions, at_risk: Floats) -> Events:
            expected = components.compute(model, state, one, at_risk, journal)
            if shock.chance is None:
                return expected
            return replace(expected, events=shock.chance(one.component.name, expected.events))

        def meet_targets(people: People, journal: Journal) -> People:
            return meet_all(targets, state, people, initial, Migrant(model, given[2:], journal))

        assert given[0].sex_shares is not None
        births = compute(given[0], women[:, :, None] * given[0].sex_shares)
        born = _children(model, births.events, journal)
        cohort = age_on(state.population)
        cohort[..., 0] += born
        mortality = compute(given[1], cohort)
        deaths, survivors = cap([mortality], cohort, journal)
        migration = [compute(one, survivors) for one in given[2:]]
        migrants, provisional = _migrate(model, migration, survivors, journal)
        people, moves = provisional, migrants[-1] if model.scenario.moves else None
        if moves is not None and model.scenario.drawn_from_groups:
            people, moves = draw_on_other_groups(
                model, people, moves, targets, meet_targets, journal
            )
        people = meet_targets(people, journal)
        estimated = estimates.meet(people, Migrant(model, given[2:], journal))
        every, capped = (births, mortality, *migration), (births.events, *deaths, *migrants)
        return Pass(every, born, capped, moves, provisional, people, estimated)

    women = state.population[:, :, FEMALE]
    first = one_pass(women, Journal(journal.year, kept=False), NO_SHOCK).final.population
    second = one_pass((women + first[:, :, FEMALE]) / 2, journal, shock)

    population = second.final.population
    derived = {name: one.counted(population, journal) for name, one in initial.items()}
    moved = second.final is not second.after_targets
    for target in targets:
        if target.forecast and (moved or not target.by_migration):
            derivation = derived[target.forecast]
            derived[target.forecast] = target.meet_by_rates(state, population, derivation, journal)
    lessons = dict(state.lessons)
    for index, events in enumerate(second.components):
        if events.given.component.learns_in(journal.year):
            name, final = events.given.component.name, second.final_events[index]
            lessons[name] = training.learn(
                lessons.get(name), events.given, events.at_risk, final, journal.year
            )
    if journal.kept:
        # Working out the flows is what reports on them.
        _ = second.final.flows
    following = State(journal.year, population, lessons, *_derived_state(derived, population))
    return Year(following, initial, derived, second, targets, estimates)


def _children(model: Model, births: Floats, journal: Journal) -> Floats:
    """Births by the Group that each child belongs to, and its sex."""
    born: Floats = np.einsum("...a->...", births)
    for group, rows in model.transitions.items():
        sent = (births * schedules.rates(rows, journal)).sum(axis=-1)
        born -= sent
        born[:, group] += sent.sum(axis=1)
    return np.maximum(born, 0.0)


def _migrate(
    model: Model, migration: Sequence[Events], survivors: Floats, journal: Journal
) -> tuple[list[Floats], People]:
    """Each flow and any moves, once capped, and the provisional population that they give."""
    flows, events = model.scenario.flows, [one.events for one in migration]
    leaving = [
        index for index in range(len(events)) if index == len(flows) or flows[index].sign < 0
    ]
    there = total([survivors, *model.signed(events[: len(flows)], 1)])
    capped, population = cap([migration[index] for index in leaving], there, journal)
    for index, some in zip(leaving, capped, strict=True):
        events[index] = some
    if model.scenario.moves:
        population += events[-1].sum(axis=1)
    return events, People(population, lambda: events[: len(flows)])


def _derivations(
    model: Model, scalings: Mapping[str, Scaling], journal: Journal
) -> dict[str, Derivation]:
    return {
        forecast.name: Derivation.of(
            model, forecast, scalings.get(forecast.name, UNSCALED), journal
        )
        for forecast in model.scenario.forecasts
    }


def _derived_state(
    derived: Mapping[str, Derivation], population: Floats
) -> tuple[dict[str, Scaling], dict[str, Floats]]:
    levels = {m: level for one in derived.values() for m, level in one.levels(population).items()}
    return {name: one.scaling for name, one in derived.items()}, levels
