"""Multiregional cohort survival at the rates of a period's accounts (Rees 1978, section 4)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from popgrp._accounts.model import movements, trends
from popgrp._accounts.model.axes import INFANTS, LIVING, Axes
from popgrp._accounts.model.births import parents
from popgrp._accounts.model.closures import Closure
from popgrp._accounts.model.inputs import FlowFigures, Trend, either
from popgrp._accounts.model.options import AccountsOptions
from popgrp._accounts.model.table import Accounts, migrating, pooled_ratio, staying
from popgrp._numerics.arrays import Floats, ratio


class Change(NamedTuple):
    """What becomes of each cohort. The infants start as births."""

    start: Floats
    deaths: Floats
    arrivals: Floats
    departures: Floats
    net_international: Floats

    @property
    def final(self) -> Floats:
        return self.start - self.deaths + self.arrivals - self.departures + self.net_international


@dataclass(frozen=True, eq=False)
class BasePeriod:
    """All that a projection needs. Arrays have the axes sex, cohort and region."""

    axes: Axes
    options: AccountsOptions
    accounts: Accounts
    births: Floats
    population: Floats
    """At the start of the first projected period."""
    updating_ratios: Floats
    trends: dict[Trend, Floats]
    """By projected period too, with NaN where nothing is said."""
    has_world: bool = False
    """Whether the last region is the rest of the world."""

    def factor(self, trend: Trend, period: int, cohorts: slice) -> Floats:
        return either(self.trends[trend][period, :, cohorts], 1.0)


def project(base: BasePeriod, closure: Closure) -> tuple[Change, Floats]:
    """The change in each period, and the fewest people that any residual came to in it."""
    fertility, population = fertility_rates(base), base.population
    fall = trends.declined(either(base.trends[Trend.DECLINE], 0.0), base.axes.years)
    mortality = fall * either(base.trends[Trend.MORTALITY], 1.0)
    changes, residuals = [], []
    for period in range(base.options.projected_periods):
        step = _Step(base, closure, period, mortality[period])
        living, left = step(population[:, LIVING], LIVING)
        final = np.concatenate((np.zeros_like(population[:, INFANTS]), living.final), axis=1)
        births = fertility[period] * _parents(base, population, final)
        infants, infants_left = step(births.sum(axis=1, keepdims=True), INFANTS)
        changes.append(np.concatenate((infants, living), axis=2))
        residuals.append(np.concatenate((infants_left, left), axis=1))
        population = base.axes.aged(Change(*changes[-1]).final)
    return Change(*np.stack(changes, axis=1)), np.stack(residuals)


def _parents(base: BasePeriod, start: Floats, final: Floats) -> Floats:
    """Equations 40 and 41, or the growth matrix's births per head of the initial population."""
    start, final = start.copy(), final.copy()
    start[:, INFANTS] = final[:, INFANTS] = 0
    if base.options.projected_parents == "same age group":
        final = base.axes.aged(final)
    at_risk = start if base.options.projected_parents == "initial" else (start + final) / 2
    return parents(at_risk, base.options)


def fertility_rates(base: BasePeriod) -> Floats:
    """For each projected period, with the same people at risk as they will be applied to."""
    options = base.options
    at_risk = _parents(base, base.accounts.initial, base.accounts.final)
    rates = pooled_ratio(base.births, at_risk)
    factors = either(base.trends[Trend.FERTILITY], 1.0)
    if options.long_run_fertility is not None:
        total = rates.sum(axis=(0, 1))
        home = slice(len(base.axes.regions))
        national = ratio(base.births[..., home].sum(-1), at_risk[..., home].sum(-1)).sum()
        ratios = either(base.trends[Trend.FERTILITY_RATIO][:, 0, 1], ratio(total, national))
        long_run = options.long_run_fertility * ratios
        path = trends.fertility_path(total, long_run, options.periods_to_long_run, len(factors))
        factors[..., home] *= ratio(path, total)[:, None, None, home]
    return np.asarray(rates * factors)


def growth_matrix(accounts: Accounts) -> Floats:
    """By destination and origin: survivors and surviving infants per head, for all ages (12-13)."""
    people = accounts.initial[:, LIVING].sum(axis=(0, 1))
    return ratio(accounts.alive[..., :-1, :-1].sum(axis=(0, 1)).T, people)


@dataclass(frozen=True, eq=False)
class _Step:
    base: BasePeriod
    closure: Closure
    period: int
    mortality: Floats

    def __call__(self, start: Floats, cohorts: slice) -> tuple[Change, Floats]:
        base = self.base
        past = Accounts(base.accounts.alive[:, cohorts], base.accounts.dead[:, cohorts])
        factors = np.empty_like(past.alive[..., :-1, :])
        factors[..., :-1] = base.factor(Trend.INTERNAL, self.period, cohorts)[..., None]
        abroad = len(base.axes.regions)
        factors[..., abroad:] = base.factor(Trend.EMIGRATION, self.period, cohorts)[..., None]
        immigration = base.factor(Trend.IMMIGRATION, self.period, cohorts)
        if base.has_world:
            factors[..., abroad, :-1] = immigration
        immigrants = past.alive[..., -1, :-1] * immigration
        step = self._moves if base.options.counted == "moves" else self._people
        return step(start, past, factors, immigrants, self.mortality[:, cohorts])

    def _people(
        self, start: Floats, past: Accounts, factors: Floats, immigrants: Floats, mortality: Floats
    ) -> tuple[Change, Floats]:
        closure, survivors = self.closure, past.alive[..., :-1, :]
        shares = trends.updated(trends.destination_shares(survivors), self.base.updating_ratios)
        dying = pooled_ratio(past.dead[..., :-1, :].sum(axis=-1), past.initial)
        surviving = start * (1 - np.minimum(dying * mortality, 1))
        moving = migrating(shares) * factors
        flows = {
            "rates": moving * surviving[..., None],
            "counts": moving * survivors.sum(axis=-1, keepdims=True),
        }
        internal = flows[closure.internal][..., :-1]
        departures, arrivals = internal.sum(axis=-1), internal.sum(axis=-2)
        if closure.emigrants == "netted":
            # The stayers keep the emigrants, or they would be taken away twice (24-25).
            immigrants, emigrants = immigrants - flows["counts"][..., -1], np.zeros_like(start)
        else:
            emigrants = flows[closure.emigrants][..., -1]
        stayers = surviving - departures - emigrants
        if self.base.options.projected_stayers == "own rate":
            kept = shares[..., -1] * (closure.emigrants == "netted")
            stayers = surviving * (np.diagonal(shares, axis1=-2, axis2=-1) + kept)
        immigrants = self._admitted(immigrants, start, stayers + arrivals, past)
        deaths = start - stayers - departures - emigrants
        if self.base.has_world:
            immigrants, emigrants = internal[..., -1, :], internal[..., -1]
            arrivals, departures = arrivals - immigrants, departures - emigrants
        change = Change(start, deaths, arrivals, departures, immigrants - emigrants)
        return change, np.minimum.reduce((stayers, deaths, change.final))

    def _admitted(self, counts: Floats, start: Floats, others: Floats, past: Accounts) -> Floats:
        kind = self.closure.immigrants
        if kind == "shares":
            total = self.base.trends[Trend.IMMIGRANTS][self.period].ravel()[0]
            return counts * either(ratio(total, self.base.accounts.immigrants.sum(), 1.0), 1.0)
        if kind == "admission" and self.base.options.immigration_base == "final":
            # Where iterating 30 would end, since the final population includes the immigrants.
            return ratio(counts * others, past.final - counts)
        return ratio(counts * start, past.initial) if kind in ("admission", "net rates") else counts

    def _moves(
        self, start: Floats, past: Accounts, factors: Floats, immigrants: Floats, mortality: Floats
    ) -> tuple[Change, Floats]:
        mean = past.at_risk("average")
        counts, rates = np.full((2, *past.alive.shape), np.nan)
        counts[..., -1, :-1] = immigrants
        rates[..., :-1, :] = ratio(past.alive[..., :-1, :], mean[..., None]) * factors
        deaths = FlowFigures(
            np.full_like(start, np.nan), pooled_ratio(past.deaths, mean) * mortality
        )
        accounts = movements.solve(start, FlowFigures(counts, rates), deaths)
        moves = migrating(accounts.alive)
        internal, abroad = moves[..., :-1, :-1], immigrants - moves[..., :-1, -1]
        change = Change(start, staying(accounts.dead), internal.sum(-2), internal.sum(-1), abroad)
        return change, np.minimum(change.final, change.deaths)
