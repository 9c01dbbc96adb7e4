"""A table of accounts, and what can be read from it."""

from typing import NamedTuple

import numpy as np

from popgrp._accounts.model.inputs import FlowFigures
from popgrp._accounts.model.options import AccountsOptions, AtRisk
from popgrp._numerics.arrays import Floats, Ints, ratio
from popgrp._unchanging import unchanging

INTERNAL, EMIGRATION, IMMIGRATION = FLOW_KINDS = (0, 1, 2)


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


@unchanging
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
        """The survivors and the dead together, by origin and destination."""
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
        """The population at risk in each region. The multiregional one is

        exposure at origin + ½ surviving in-migrants + ¼ in-migrants who die
        """
        if kind == "initial":
            return self.initial
        if kind == "average":
            return (self.initial + self.final) / 2
        # Each cell counts for the share of the period that its people spend in the region.
        return self.exposure_at_origin + arriving(self.alive) / 2 + arriving(self.dead) / 4

    @property
    def exposure_at_origin(self) -> Floats:
        """The person-periods lived in each region by the people who started there.

        surviving stayers + ½ (surviving out-migrants + stayers who die) + ¼ out-migrants who die
        """
        halves = leaving(self.alive) + staying(self.dead)
        return staying(self.alive) + halves / 2 + leaving(self.dead) / 4

    def migration_at_risk(self, options: AccountsOptions) -> Floats:
        """What each cell is divided by to give its rate."""
        if options.counted == "moves":
            mean = self.at_risk("average")
            return rate_denominators(mean, mean, self.immigrants, options)
        return rate_denominators(self.initial, self.final, self.immigrants, options)


@unchanging
class Period:
    """Arrays have the axes sex, cohort and region."""

    accounts: Accounts
    unbalanced: Accounts
    at_risk: Floats
    """The population at risk of dying."""
    births: Floats
    """By the child's sex and the parent's cohort."""
    parents: Floats
    """The population at risk of having those births."""
    carried_final: Floats
    """The final population that the next period starts from: as typed, or as worked out."""


def rate_denominators(
    initial: Floats, final: Floats, immigrants: Floats, options: AccountsOptions
) -> Floats:
    """What each flow is divided by to give its rate, by origin and destination.

    That is the origin's population. Immigrants have the base that the options choose.
    """
    zones = initial.shape[-1] + 1
    result = np.zeros((*initial.shape[:-1], zones, zones))
    result[..., :-1, :] = initial[..., None]
    bases = {"initial": initial, "final": final, "total immigrants": immigrants[..., None]}
    result[..., -1, :-1] = bases[options.immigration_base]
    return result


def staying(cells: Floats) -> Floats:
    """The diagonal: those who end in the region where they started."""
    return np.diagonal(cells, axis1=-2, axis2=-1)[..., :-1]


def leaving(cells: Floats) -> Floats:
    """Each region's out-migrants, including emigrants."""
    return np.asarray(migrating(cells)[..., :-1, :].sum(axis=-1))


def arriving(cells: Floats) -> Floats:
    """Each region's in-migrants, including immigrants."""
    return np.asarray(migrating(cells)[..., :-1].sum(axis=-2))


def migrating(cells: Floats) -> Floats:
    """The table with its diagonal set to 0."""
    return cells * (1 - np.eye(*cells.shape[-2:]))


def with_stayers(cells: Floats, stayers: Floats) -> Floats:
    result, regions = cells.copy(), np.arange(stayers.shape[-1])
    result[..., regions, regions] = stayers
    return result


def flow_kinds(zones: int) -> Ints:
    """Which of `FLOW_KINDS` each cell is, by origin and destination."""
    kinds = np.full((zones, zones), INTERNAL, dtype=np.intp)
    kinds[:, -1], kinds[-1] = EMIGRATION, IMMIGRATION
    return kinds


def pooled_ratio(events: Floats, at_risk: Floats, otherwise: float = 0.0) -> Floats:
    """Rates by region. One that had nobody at risk takes the rate of all regions together."""
    pooled = ratio(events.sum(-1, keepdims=True), at_risk.sum(-1, keepdims=True), otherwise)
    return ratio(events, at_risk, pooled)
