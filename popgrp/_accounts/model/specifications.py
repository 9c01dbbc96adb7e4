"""The seven ways of projecting regional totals that Raymer, Abel and Rogers (2011) compare.

Every rate applies to the population at the start of the step. Arrays end in the axis of regions,
and `moves` in those of origin and destination. Any axes before those, such as runs, broadcast.
"""

from collections.abc import Mapping
from enum import StrEnum

import numpy as np

from popgrp._numerics.arrays import Floats, ratio


class Term(StrEnum):
    """What a specification is given. All are rates, except the number of immigrants."""

    GROWTH = "growth"
    BIRTHS = "births"
    DEATHS = "deaths"
    NET_MIGRATION = "net migration"
    IN_MIGRATION = "in-migration"
    OUT_MIGRATION = "out-migration"
    MOVES = "moves"
    NET_INTERNATIONAL = "net international migration"
    IMMIGRATION = "immigration"
    EMIGRATION = "emigration"
    IMMIGRANTS = "immigrants"


class Specification(StrEnum):
    """The first four are closed to international migration. The rest open the fourth to it."""

    GROWTH = "growth rate"
    NET_MIGRATION = "net migration"
    GROSS_MIGRATION = "in- and out-migration"
    MULTIREGIONAL = "multiregional"
    NET_INTERNATIONAL = "net international rates"
    IMMIGRATION_RATES = "immigration rates"
    IMMIGRATION_COUNTS = "immigration counts"

    @property
    def terms(self) -> tuple[Term, ...]:
        return _TERMS[self]


_NATURAL = (Term.BIRTHS, Term.DEATHS)
_TERMS = {
    Specification.GROWTH: (Term.GROWTH,),
    Specification.NET_MIGRATION: (*_NATURAL, Term.NET_MIGRATION),
    Specification.GROSS_MIGRATION: (*_NATURAL, Term.IN_MIGRATION, Term.OUT_MIGRATION),
    Specification.MULTIREGIONAL: (*_NATURAL, Term.MOVES),
    Specification.NET_INTERNATIONAL: (*_NATURAL, Term.MOVES, Term.NET_INTERNATIONAL),
    Specification.IMMIGRATION_RATES: (*_NATURAL, Term.MOVES, Term.IMMIGRATION, Term.EMIGRATION),
    Specification.IMMIGRATION_COUNTS: (*_NATURAL, Term.MOVES, Term.IMMIGRANTS, Term.EMIGRATION),
}
_LOSSES = (Term.DEATHS, Term.OUT_MIGRATION, Term.EMIGRATION)


def step(specification: Specification, population: Floats, terms: Mapping[Term, Floats]) -> Floats:
    """The population one step on. `terms` must hold those of the specification."""
    following = population
    for term in specification.terms:
        following = following + change(term, population, terms[term])
    return following


def change(term: Term, population: Floats, value: Floats) -> Floats:
    """The people that one term adds to each region in a step."""
    if term is Term.IMMIGRANTS:
        return value
    if term is Term.MOVES:
        # Any rate from a region to itself is in both sums, and so cancels.
        arrivals = np.einsum("...i,...ij->...j", population, value)
        return np.asarray(arrivals - population * value.sum(axis=-1))
    return (-value if term in _LOSSES else value) * population


def at_fixed_rates(
    specification: Specification, population: Floats, terms: Mapping[Term, Floats], steps: int
) -> Floats:
    """The population at the start and after each step, along a new first axis."""
    path = [population]
    for _ in range(steps):
        path.append(step(specification, path[-1], terms))
    return np.stack(np.broadcast_arrays(*path))


def observed_terms(
    population: Floats,
    births: Floats,
    deaths: Floats,
    moves: Floats,
    immigrants: Floats,
    emigrants: Floats,
) -> dict[Term, Floats]:
    """Every term, from the population at the start of a step and the counts during it.

    Growth leaves international migration out, as the closed specifications do.
    """
    moves = moves * (1 - np.eye(population.shape[-1]))
    arrivals, departures = moves.sum(axis=-2), moves.sum(axis=-1)
    counts = {
        Term.GROWTH: births - deaths + arrivals - departures,
        Term.BIRTHS: births,
        Term.DEATHS: deaths,
        Term.NET_MIGRATION: arrivals - departures,
        Term.IN_MIGRATION: arrivals,
        Term.OUT_MIGRATION: departures,
        Term.NET_INTERNATIONAL: immigrants - emigrants,
        Term.IMMIGRATION: immigrants,
        Term.EMIGRATION: emigrants,
    }
    rates = {term: ratio(count, population) for term, count in counts.items()}
    return rates | {Term.MOVES: ratio(moves, population[..., None]), Term.IMMIGRANTS: immigrants}
