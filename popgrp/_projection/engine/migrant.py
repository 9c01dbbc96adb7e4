"""The representative migrant: the one way in which migration is changed to meet a constraint."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import NOBODY, Flags, Floats, ratio, total, zero_roundoff
from popgrp._numerics.cell_sets.tiles import DisjointSets
from popgrp._numerics.dimensions import by_group
from popgrp._numerics.solving import solve
from popgrp._problems import Place, figure
from popgrp._projection.engine import schedules
from popgrp._projection.engine.assumptions import Assumptions
from popgrp._projection.engine.journal import Journal, flagged
from popgrp._projection.engine.model import Model

_MIGRANTS = (-1e40, 1e11)
"""Bounds on their number. An age that they barely reach takes a vast one to empty."""


@dataclass(frozen=True, eq=False)
class People:
    """The population, without the special one, and the flows that led to it."""

    population: Floats
    work_out_flows: Callable[[], Sequence[Floats]]
    """Put off until they are wanted, as a first pass or a trial may need only the population."""

    @cached_property
    def flows(self) -> Sequence[Floats]:
        return self.work_out_flows()


class Goal(NamedTuple):
    """What some sets of cells, which do not overlap, are to reach."""

    sets: DisjointSets
    levels: Floats
    """By run and set."""
    weights: str
    place: Callable[[int], Place]
    """The cell that asks for a set's level."""
    measure: Callable[[Floats], Floats] | None = None
    """The levels of a population, if they are not just its sums."""


@dataclass(frozen=True)
class Migrant:
    model: Model
    flows: Sequence[Assumptions]
    journal: Journal

    def meet(self, people: People, goal: Goal) -> People:
        """Add or remove migrants until each set is at its level, or as near as it can be."""
        before, sets = people.population, goal.sets
        weights = [flow.weight(goal.weights) for flow in self.model.scenario.flows]
        empty: dict[int, Flags] = {}
        if goal.measure is None and sets.sizes.max() == 1:
            # A set of one cell is its own pattern.
            parts = {index: np.array(weight) for index, weight in enumerate(weights) if weight}
            migrant = np.ones(1)
            after = np.where(sets.covered, sets.spread(np.maximum(goal.levels, 0.0)), before)
        else:
            parts = {}
            for index, (weight, flow) in enumerate(zip(weights, people.flows, strict=True)):
                if weight:
                    parts[index], empty[index] = self._part(
                        weight, flow, self.flows[index], sets, before
                    )
            migrant = total(parts.values())
            after = _reach(before, migrant, goal)

        after = zero_roundoff(after, before)

        def flows() -> list[Floats]:
            change = after - before
            each, unreached = ratio(change, migrant), np.where(migrant > NOBODY, 0.0, change)
            changes = {i: part * each for i, part in parts.items()}
            if unreached.any():
                changes = {i: some + weights[i] * unreached for i, some in changes.items()}
            if self.journal.kept:
                self._report(goal, change, unreached, empty)
            return self._changed(people.flows, changes)

        return People(after, flows)

    def _part(
        self, weight: float, flow: Floats, given: Assumptions, sets: DisjointSets, people: Floats
    ) -> tuple[Floats, Flags]:
        """A flow's weight spread over each set by its pattern, and the sets where it had none."""
        sums = sets.sum(flow)
        part, empty = flow * sets.spread(ratio(weight, sums)), sums <= NOBODY
        if empty.any():
            profiles = sets.sum(given.profile)
            part += given.profile * sets.spread(ratio(weight * empty, profiles))
            # A Group with nobody stays so, unless the set has no one else.
            lived_in = (by_group(people) > 0)[..., None, None] | sets.spread(
                sets.sum(people) == 0, False
            )
            cells = lived_in.astype(np.float64)
            part += cells * sets.spread(
                ratio(weight * (empty & (profiles <= NOBODY)), sets.sum(cells))
            )
        return part, empty

    def _changed(self, flows: Sequence[Floats], changes: dict[int, Floats]) -> list[Floats]:
        """Add to in-flows and take from out-flows. What one cannot give, its opposite takes."""
        kinds, changed = self.model.scenario.flows, list(flows)
        for index, change in changes.items():
            changed[index] = (
                flows[index] + change if kinds[index].sign > 0 else flows[index] - change
            )
        for index in changes:
            if changed[index].min() < 0:
                shortfall, opposite = np.minimum(changed[index], 0.0), kinds[index].opposite
                changed[index] = changed[index] - shortfall
                changed[opposite] = changed[opposite] - shortfall
                if shortfall.sum() < -0.5:
                    flow = kinds[index].component
                    self.journal.note(
                        flow.place,
                        f"In {self.journal.year} constraints would take {flow.name} below zero at "
                        "some ages.",
                        f"There it stops at zero, and {kinds[opposite].component.name} grows "
                        "instead.",
                    )
        return [
            zero_roundoff(now, was) if now is not was else was
            for now, was in zip(changed, flows, strict=True)
        ]

    def _report(
        self, goal: Goal, change: Floats, unreached: Floats, empty: dict[int, Flags]
    ) -> None:
        journal, sets, year = self.journal, goal.sets, self.journal.year
        for index, without in empty.items():
            if not without.any():
                continue
            given, flow = self.flows[index], self.flows[index].component
            fell_back = without & (sets.sum(np.abs(change)) > 1e-6) & (sets.sizes > 1)
            profiled = fell_back & (sets.sum(given.profile) > NOBODY)
            schedules.record_use(flow.profile, sets.spread(profiled, False).copy, journal)
            for some, pattern in (
                (profiled, "its Profile"),
                (fell_back & ~profiled, "equal shares over sex and age"),
            ):
                for _, position in flagged(some, 1):
                    journal.warn(
                        flow.place,
                        f"In {year} {flow.name} has no migrants whose pattern "
                        f"{goal.place(position)} could follow, so it takes {pattern}.",
                        f"If {pattern} will not serve, give {flow.name} rates or a weight of 0.",
                    )
        if unreached.any():
            taken = -sets.sum(unreached)
            for run, position in flagged(taken > 1e-6, 5):
                journal.warn(
                    goal.place(position),
                    f"In {year} the ages that migrate cannot give up enough people, so "
                    f"{figure(taken[run, position])} are taken from the other ages.",
                    "Check the figure, which empties some ages.",
                )


def _reach(before: Floats, migrant: Floats, goal: Goal) -> Floats:
    """The cells once each set has as many migrants more, or fewer, as its level needs."""
    sets, measure = goal.sets, goal.measure or goal.sets.sum
    tolerance = 1e-10 + 1e-13 * np.abs(goal.levels)
    latest = before

    def miss(number: Floats) -> Floats:
        nonlocal latest
        latest = migrant * sets.spread(number)
        latest += before
        if latest.min() < 0:
            # Once migrants have emptied the cells that they reach, the rest shrink in proportion.
            emptying = sets.reduce(ratio(before, migrant), np.maximum)
            beyond = sets.spread(ratio(-number - emptying, 1 + emptying).clip(0, 1))
            latest = np.where(migrant > NOBODY, np.maximum(latest, 0.0), before * (1 - beyond))
        return measure(latest) - goal.levels

    number = np.zeros_like(goal.levels) if goal.measure else goal.levels - sets.sum(before)
    solve(miss, number, _MIGRANTS, tolerance)
    return latest
