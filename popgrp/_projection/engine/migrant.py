"""The representative migrant: the one way in which migration is changed to meet an aim.

For each set of cells that has an aim, such as a Group with a dwelling target:

1. Each flow i has a pattern, shareᵢ = its migrants in a cell ÷ its migrants in the set, and a
   weight wᵢ from the scenario. The weights sum to 1 (eq 4). `new_towns` borrow their patterns.
2. The representative migrant is one person spread over the cells: u = Σ wᵢ × shareᵢ (eq 5, 7).
3. N is the number of them for which measure(max(0, P + N × u)) is the aim. It may be negative.
   Equation 8 gives N when the measure is linear and no cell empties. Here it is solved for.
4. Each cell's change is split between the flows in proportion to wᵢ × shareᵢ. It is added to the
   in-flows and taken from the out-flows (eq 3, 9). Unless a cell empties, that multiplies a flow
   by 1 ± N × wᵢ ÷ its migrants in the set.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import (
    NOBODY,
    Flags,
    Floats,
    all_present,
    any_of,
    least,
    ratio,
    total,
    zero_roundoff,
)
from popgrp._numerics.cell_sets import DisjointSets
from popgrp._numerics.dimensions import by_group
from popgrp._numerics.solving import solve
from popgrp._projection.engine import new_towns
from popgrp._projection.engine.assumptions import Assumptions
from popgrp._projection.engine.measures import DWELLINGS, POPULATION_TOPIC, topic_of
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.schedules import times
from popgrp._unchanging import unchanging

_BOUNDS_ON_MIGRANTS = (-1e40, 1e11)
"""The lower is vast because it takes so many to empty an age at which hardly anyone migrates."""
_ENOUGH_COUNTED = 0.25
"""Counted migrants give a new town's pattern if there are this many for each newcomer."""
_LAST_DIGITS = 1e-13
"""So small a share of a figure is rounding error. In an empty flow it would pass for a pattern."""


class Aim(NamedTuple):
    """The levels that some sets of cells are to reach."""

    measure: str
    """Population, or a target's measure. It chooses the population, housing or jobs weights."""
    sets: DisjointSets
    levels: Floats
    """By run and set."""
    derived_levels: Callable[[Floats], Floats] | None = None
    """Gives each set's dwellings, say, for a population. Without it, the levels are of people."""
    profile: Floats | None = None
    """By Group, sex and age: a pattern that takes the place of the flows' own."""
    brought_by: Callable[[Floats], Floats] | None = None
    """Gives what some more people add to each derived level, if that is known without solving."""

    def levels_of(self, population: Floats) -> Floats:
        return (self.derived_levels or self.sets.sum)(population)


@unchanging
class Migration:
    """The year's migration as it stands, and the population at the year's end that it gives."""

    population: Floats
    provisional_flows: Sequence[Floats]
    moves: Floats | None
    model: Model
    assumptions: Sequence[Assumptions]
    """For each flow."""
    adjustments: tuple["Adjustment", ...] = ()
    """The changes made to the flows so far, in order."""
    patterns: Sequence[Floats] | None = None
    """For aims in people, the flows as they were before another scenario's population was met."""

    @property
    def flows(self) -> Sequence[Floats]:
        return self.adjustments[-1].flows if self.adjustments else self.provisional_flows

    @cached_property
    def totals(self) -> Floats:
        """The population by run and Group."""
        return by_group(self.population)

    @cached_property
    def net(self) -> Floats:
        """The in-flows less the out-flows, by cell."""
        return self.model.net(self.flows)

    def adjusted_to(self, aim: Aim) -> "Migration":
        """With migrants added or removed until each set is at its level, or as near as it gets."""
        before, sets = self.population, aim.sets
        weights = [flow.weight(topic_of(aim.measure)) for flow in self.model.scenario.flows]
        if aim.derived_levels is None and sets.sizes.max() == 1:
            # A set of one cell needs no pattern, and no solving.
            parts = {
                index: Part(np.array(weight)) for index, weight in enumerate(weights) if weight
            }
            migrant, number = RepresentativeMigrant(np.ones(1), weights, parts, {}, {}), None
            after = np.where(sets.covered, sets.spread(np.maximum(aim.levels, 0.0)), before)
        else:
            migrant = representative_migrant(self, aim, weights)
            after, number = _with_enough_migrants(before, migrant.shares, aim)
            if (
                new_towns.any_small(before)
                and (many := _newcomers_to_new_towns(sets, before, after)).any()
            ):
                migrant = representative_migrant(self, aim, weights, many)
                after, number = _with_enough_migrants(before, migrant.shares, aim)
        cleared = zero_roundoff(after, before)
        adjustment = Adjustment(self, aim, migrant, cleared, number if cleared is after else None)
        return replace(self, population=cleared, adjustments=(*self.adjustments, adjustment))

    def with_arrivals(self, people: Floats) -> "Migration":
        """With more people, who join the in-flows by the housing weights of their pairs."""
        declared, topic = self.model.scenario.flows, topic_of(DWELLINGS)
        flows = [
            flow + people * (one.weight(topic) + declared[one.opposite].weight(topic))
            if one.sign > 0
            else flow
            for one, flow in zip(declared, self.flows, strict=True)
        ]
        return replace(self, population=self.population + people, provisional_flows=flows)

    def newcomers(self, towns: Flags) -> Floats:
        """The representative migrant of each Group, from the patterns that new towns borrow."""
        flows = zip(self.model.scenario.flows, self.assumptions, self.flows, strict=True)
        return total(
            one.weight(POPULATION_TOPIC) * new_towns.borrowed_pattern(assumed, flow, towns).pattern
            for one, assumed, flow in flows
        )


class Part(NamedTuple):
    """wᵢ × shareᵢ, kept as a pattern by cell and what multiplies it in each set."""

    pattern: Floats
    scale: Floats = np.ones(1)

    @property
    def cells(self) -> Floats:
        return times(self.pattern, self.scale)


class RepresentativeMigrant(NamedTuple):
    shares: Floats
    """u: the share of the migrant in each cell. It sums to 1 over each set."""
    weights: Sequence[float]
    parts: dict[int, Part]
    """For each flow that has a weight."""
    no_migrants: dict[int, Flags]
    """For each such flow, the sets in which it had nobody to give a pattern."""
    borrowed: dict[int, dict[str, Flags]]
    """For each such flow, and each source of a pattern, the new towns that took it."""


def representative_migrant(
    migration: Migration,
    aim: Aim,
    weights: Sequence[float],
    newcomers: Floats | None = None,
) -> RepresentativeMigrant:
    """Steps 1 and 2. A flow with no migrants in a set lends its `Profile`, or else equal shares.

    `newcomers` are by run and set, and above zero only where a set has too few people.
    """
    sets, parts, no_migrants, borrowed = aim.sets, {}, {}, {}
    flows = migration.flows if aim.derived_levels else migration.patterns or migration.flows
    for index, (weight, flow) in enumerate(zip(weights, flows, strict=True)):
        if not weight:
            continue
        if aim.profile is not None:
            flow = _like(aim.profile, flow)
        if newcomers is not None and aim.profile is None:
            flow, borrowed[index] = _with_borrowed_patterns(migration, index, sets, newcomers)
        migrants = sets.sum(flow)
        part, empty = Part(flow, sets.spread(ratio(weight, migrants))), migrants <= NOBODY
        if any_of(empty):
            profile = migration.assumptions[index].profile
            in_profile = sets.sum(profile)
            cells = part.cells + profile * sets.spread(ratio(weight * empty, in_profile))
            equal = _lived_in(migration.population, sets).astype(np.float64)
            no_profile = empty & (in_profile <= NOBODY)
            part = Part(cells + equal * sets.spread(ratio(weight * no_profile, sets.sum(equal))))
        parts[index], no_migrants[index] = part, empty
    shares = total(part.cells for part in parts.values())
    return RepresentativeMigrant(shares, weights, parts, no_migrants, borrowed)


def _like(profile: Floats, flow: Floats) -> Floats:
    """Each Group's migrants, spread like the profile where it has one."""
    profile = np.broadcast_to(profile, flow.shape)
    typed, migrants = (by_group(cells)[..., None, None] for cells in (profile, flow))
    return np.where(typed > 0, profile * ratio(migrants + 1e-9, typed), flow)


def _lived_in(people: Floats, sets: DisjointSets) -> Flags:
    """The Groups that may be given migrants: those with people, unless the whole set has nobody."""
    inhabited = (by_group(people) > 0)[..., None, None]
    return np.asarray(inhabited | sets.spread(sets.sum(people) == 0, False))


def _newcomers_to_new_towns(sets: DisjointSets, before: Floats, after: Floats) -> Floats:
    """By run and set, the newcomers of the sets whose Groups all have too few people. Else 0."""
    towns = new_towns.too_few(before, by_group(after - before)) | (by_group(before) == 0)
    newcomers = np.maximum(sets.sum(after - before), 0.0)
    return np.asarray(newcomers * sets.reduce(towns[..., None, None], np.logical_and))


def _with_borrowed_patterns(
    migration: Migration, index: int, sets: DisjointSets, newcomers: Floats
) -> tuple[Floats, dict[str, Flags]]:
    """A flow, with a borrowed pattern in the new towns where it has no sound one of its own."""
    assumed, flow = migration.assumptions[index], migration.flows[index]
    # Migrants who were counted, or drawn from a reference population, owe nothing to the residents.
    sound = sets.sum(flow * assumed.counts.fit.cells.covered) >= _ENOUGH_COUNTED * newcomers
    if assumed.reference is not None:
        sound |= sets.sum(flow) > NOBODY
    cells = sets.spread(~sound, False) & _lived_in(migration.population, sets)
    towns = np.asarray(np.broadcast_to(cells, flow.shape).any(axis=(2, 3)))
    pattern, sources = new_towns.borrowed_pattern(assumed, flow, towns)
    return np.where(cells, pattern, flow), sources


def _with_enough_migrants(
    population: Floats, migrant: Floats, aim: Aim
) -> tuple[Floats, Floats | None]:
    """Step 3: max(0, P + N × u), with each set's N solved for. Also N, if no cell has emptied."""
    sets, after, has_emptied = aim.sets, population, False

    def miss(number: Floats) -> Floats:
        nonlocal after, has_emptied
        if not np.count_nonzero(number):
            after, has_emptied = population, False
            return aim.levels_of(after) - aim.levels
        after = migrant * sets.spread(number)
        after += population
        if has_emptied := least(after) < 0:
            # Once the cells that migrants reach are empty, the others shrink in proportion.
            to_empty = sets.reduce(ratio(population, migrant), np.maximum)
            shrink = sets.spread(ratio(-number - to_empty, 1 + to_empty).clip(0, 1))
            after = np.where(migrant > NOBODY, np.maximum(after, 0.0), population * (1 - shrink))
        return aim.levels_of(after) - aim.levels

    guess = np.zeros(aim.levels.shape) if aim.derived_levels else aim.levels - sets.sum(population)
    tolerance = 1e-10 + _LAST_DIGITS * np.abs(aim.levels)
    guess = np.where(np.abs(guess) <= tolerance, 0.0, guess)
    slope = aim.brought_by(migrant) if aim.brought_by else 1.0
    # The solver's last call of `miss` is at its answer, so `after` is then the result.
    number = solve(miss, guess, _BOUNDS_ON_MIGRANTS, tolerance, slope)
    return after, None if has_emptied else sets.spread(number)


@unchanging
class Adjustment:
    """One change to migration. Its flows wait until asked for, as a first pass may need none."""

    before: Migration
    aim: Aim
    migrant: RepresentativeMigrant
    after: Floats
    """The population that it gives."""
    number: Floats | None
    """N in the cells of each set. None unless N was solved for and no cell was emptied."""

    @cached_property
    def totals(self) -> Floats:
        """`after` by run and Group."""
        return by_group(self.after)

    @cached_property
    def change(self) -> Floats:
        return self.after - self.before.population

    @cached_property
    def change_at_other_ages(self) -> Floats | None:
        """The change in cells that the representative migrant does not reach, if there is any."""
        if self.number is not None or least(self.migrant.shares) > NOBODY:
            return None
        change = np.where(self.migrant.shares > NOBODY, 0.0, self.change)
        return change if change.any() else None

    @property
    def flows(self) -> Sequence[Floats]:
        return self._split_between_flows[0]

    @property
    def passed_to_opposite(self) -> dict[int, float]:
        """For each flow that stopped at zero, the people by whom its opposite grew instead."""
        return self._split_between_flows[1]

    @cached_property
    def _split_between_flows(self) -> tuple[list[Floats], dict[int, float]]:
        """Step 4. Where a flow would turn negative it is zero, and its opposite grows instead."""
        declared, before = self.before.model.scenario.flows, self.before.flows
        flows, passed, low = list(before), {}, []
        for index in self.migrant.parts:
            flows[index] = self._changed(index, declared[index].sign)
            if not all_present(flows[index]):
                low.append(index)
        for index in low:
            if least(flows[index]) < 0:
                below_zero = flows[index] * (flows[index] < -_LAST_DIGITS * before[index])
                opposite = declared[index].opposite
                flows[index] -= below_zero
                flows[opposite] = flows[opposite] - below_zero
                passed[index] = -float(below_zero.sum())
        for index in low:
            flows[index] = zero_roundoff(flows[index], before[index])
        return flows, passed

    def _changed(self, index: int, sign: int) -> Floats:
        """One flow with its part of the change, which may take it below zero."""
        flow, part = self.before.flows[index], self.migrant.parts[index]
        if self.number is not None and part.pattern is flow:
            return flow * (1 + sign * self.number * part.scale)
        gain = part.cells * self._number_by_cell
        if self.change_at_other_ages is not None:
            gain = gain + self.migrant.weights[index] * self.change_at_other_ages
        return (np.add if sign > 0 else np.subtract)(flow, gain, out=gain)

    @cached_property
    def _number_by_cell(self) -> Floats:
        shares = self.migrant.shares
        return self.change if shares.size == 1 else ratio(self.change, shares)
