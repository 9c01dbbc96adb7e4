"""A table of accounts, and what can be read from it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from popgrp._accounts.model.inputs import FlowFigures
from popgrp._accounts.model.options import AccountsOptions, AtRisk
from popgrp._numerics.arrays import Floats, Ints, ratio


class PeriodFigures(NamedTuple):
    """What one period's accounts are built from, by sex, cohort and region."""

    initial: Floats
    middle: Floats
    final: Floats
    migrants: FlowFigures
    immigrants: Floats
    deaths: FlowFigures

    def part(self, cohorts: slice) -> "PeriodFigures":
        return PeriodFigures(
            self.initial[:, cohorts],
            self.middle[:, cohorts],
            self.final[:, cohorts],
            self.migrants.part(cohorts),
            self.immigrants[:, cohorts],
            self.deaths.part(cohorts),
        )


@dataclass(frozen=True, eq=False)
class Accounts:
    """People by where they started, and where they ended alive or died.

    Both arrays end in origin and destination, each with the rest of the world last. In accounts
    of moves, `alive` has the moves around a residual, and `dead` has only its diagonal.
    """

    alive: Floats
    dead: Floats

    @classmethod
    def of_cells(cls, cells: Floats) -> "Accounts":
        return cls(*np.split(cells, 2, axis=-1))

    @property
    def cells(self) -> Floats:
        """As the table is printed, with the dead to the right of the living."""
        return np.concatenate((self.alive, self.dead), axis=-1)

    @property
    def everyone(self) -> Floats:
        return self.alive + self.dead

    @property
    def initial(self) -> Floats:
        return np.asarray(self.everyone[..., :-1, :].sum(axis=-1))

    @property
    def final(self) -> Floats:
        return np.asarray(self.alive[..., :-1].sum(axis=-2))

    @property
    def deaths(self) -> Floats:
        return np.asarray(self.dead[..., :-1].sum(axis=-2))

    @property
    def immigrants(self) -> Floats:
        """To all regions together, alive or dead."""
        return np.asarray(self.everyone[..., -1, :].sum(axis=-1))

    def summed(self, *axes: int) -> "Accounts":
        return Accounts(self.alive.sum(axis=axes), self.dead.sum(axis=axes))

    def at_risk(self, kind: AtRisk) -> Floats:
        if kind == "initial":
            return self.initial
        if kind == "average":
            return (self.initial + self.final) / 2
        # Each cell counts for the share of the period that its people spend in the region.
        return self.time_at_home + arriving(self.alive) / 2 + arriving(self.dead) / 4

    @property
    def time_at_home(self) -> Floats:
        """The periods lived in each region by those who started there."""
        halves = leaving(self.alive) + staying(self.dead)
        return staying(self.alive) + halves / 2 + leaving(self.dead) / 4

    def migration_at_risk(self, options: AccountsOptions) -> Floats:
        """What each cell is divided by to give its rate."""
        if options.counted == "moves":
            mean = self.at_risk("average")
            return divisors(mean, mean, self.immigrants, options)
        return divisors(self.initial, self.final, self.immigrants, options)


@dataclass(frozen=True, eq=False)
class Period:
    """Arrays have the axes sex, cohort and region."""

    accounts: Accounts
    unbalanced: Accounts
    at_risk: Floats
    """Of dying."""
    births: Floats
    """By the child's sex and the parent's cohort."""
    parents: Floats
    """At risk of having those births."""
    handed_on: Floats
    """The final population, as given if it was."""


def divisors(
    initial: Floats, final: Floats, immigrants: Floats, options: AccountsOptions
) -> Floats:
    """The origin's population, except for immigrants, whose origin has none that we know."""
    zones = initial.shape[-1] + 1
    result = np.zeros((*initial.shape[:-1], zones, zones))
    result[..., :-1, :] = initial[..., None]
    bases = {"initial": initial, "final": final, "total immigrants": immigrants[..., None]}
    result[..., -1, :-1] = bases[options.immigration_base]
    return result


def staying(cells: Floats) -> Floats:
    return np.diagonal(cells, axis1=-2, axis2=-1)[..., :-1]


def leaving(cells: Floats) -> Floats:
    return np.asarray(migrating(cells)[..., :-1, :].sum(axis=-1))


def arriving(cells: Floats) -> Floats:
    return np.asarray(migrating(cells)[..., :-1].sum(axis=-2))


def migrating(cells: Floats) -> Floats:
    return cells * (1 - np.eye(*cells.shape[-2:]))


def with_stayers(cells: Floats, stayers: Floats) -> Floats:
    result, regions = cells.copy(), np.arange(stayers.shape[-1])
    result[..., regions, regions] = stayers
    return result


def flow_kinds(zones: int) -> Ints:
    """0 for the internal cells of a table, 1 for emigrants and 2 for immigrants."""
    kinds = np.zeros((zones, zones), dtype=np.intp)
    kinds[:, -1], kinds[-1] = 1, 2
    return kinds


def pooled_ratio(events: Floats, at_risk: Floats, otherwise: float = 0.0) -> Floats:
    """Rates by region. One that had nobody at risk takes the rate of all regions together."""
    pooled = ratio(events.sum(-1, keepdims=True), at_risk.sum(-1, keepdims=True), otherwise)
    return ratio(events, at_risk, pooled)
