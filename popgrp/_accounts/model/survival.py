"""Multiregional cohort survival at the rates of a period's accounts (Rees 1978, section 4)."""

from typing import NamedTuple

import numpy as np

from popgrp._accounts.model import movements, trends
from popgrp._accounts.model.axes import INFANTS, LIVING, Axes
from popgrp._accounts.model.births import parents
from popgrp._accounts.model.closures import Closure
from popgrp._accounts.model.inputs import FlowFigures, Trend, fill_gaps
from popgrp._accounts.model.options import AccountsOptions
from popgrp._accounts.model.table import Accounts, migrating, pooled_ratio, staying
from popgrp._numerics.arrays import Floats, ratio
from popgrp._unchanging import unchanging


class CohortChange(NamedTuple):
    """The components of change by sex, cohort and region. The infants' `start` is the births."""

    start: Floats
    deaths: Floats
    arrivals: Floats
    departures: Floats
    net_international: Floats

    @property
    def final(self) -> Floats:
        return self.start - self.deaths + self.arrivals - self.departures + self.net_international


@unchanging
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
    """By projected period, sex, cohort and region. NaN where nothing is typed."""
    has_world: bool = False
    """Whether the last region is the rest of the world."""

    def factor(self, trend: Trend, period: int, cohorts: slice) -> Floats:
        return fill_gaps(self.trends[trend][period, :, cohorts], 1.0)


def project(base: BasePeriod, closure: Closure) -> tuple[CohortChange, Floats]:
    """The change in every projected period, and the smallest residual in each cell.

    In each period the living survive and migrate, births follow from their numbers, and then the
    infants survive and migrate. A negative residual means that more people left than were there.
    """
    fertility, population = fertility_rates(base), base.population
    fall = trends.mortality_decline(fill_gaps(base.trends[Trend.DECLINE], 0.0), base.axes.years)
    mortality = fall * fill_gaps(base.trends[Trend.MORTALITY], 1.0)
    changes, residuals = [], []
    for period in range(base.options.projected_periods):
        step = _PeriodProjection(base, closure, period, mortality[period])
        living, smallest = step.project(population[:, LIVING], LIVING)
        final = np.concatenate((np.zeros_like(population[:, INFANTS]), living.final), axis=1)
        births = fertility[period] * _parents_at_risk(base, population, final)
        infants, infants_smallest = step.project(births.sum(axis=1, keepdims=True), INFANTS)
        changes.append(np.concatenate((infants, living), axis=2))
        residuals.append(np.concatenate((infants_smallest, smallest), axis=1))
        population = base.axes.age_on(CohortChange(*changes[-1]).final)
    return CohortChange(*np.stack(changes, axis=1)), np.stack(residuals)


def _parents_at_risk(base: BasePeriod, start: Floats, final: Floats) -> Floats:
    """The mean of the start and final parents (40 and 41), or the start alone if so chosen."""
    start, final = start.copy(), final.copy()
    start[:, INFANTS] = final[:, INFANTS] = 0
    if base.options.projected_parents == "same age group":
        final = base.axes.age_on(final)
    at_risk = start if base.options.projected_parents == "initial" else (start + final) / 2
    return parents(at_risk, base.options)


def fertility_rates(base: BasePeriod) -> Floats:
    """Rates by projected period, child's sex, parent's cohort and region.

        rate = base births / base parents at risk × fertility factor

    If there is a long-run level, each region's total fertility moves to it in a straight line.
    """
    options = base.options
    at_risk = _parents_at_risk(base, base.accounts.initial, base.accounts.final)
    rates = pooled_ratio(base.births, at_risk)
    factors = fill_gaps(base.trends[Trend.FERTILITY], 1.0)
    if options.long_run_fertility is not None:
        total = rates.sum(axis=(0, 1))
        home = slice(len(base.axes.regions))
        national = ratio(base.births[..., home].sum(-1), at_risk[..., home].sum(-1)).sum()
        ratios = fill_gaps(base.trends[Trend.FERTILITY_RATIO][:, 0, 1], ratio(total, national))
        long_run = options.long_run_fertility * ratios
        path = trends.fertility_path(total, long_run, options.periods_to_long_run, len(factors))
        factors[..., home] *= ratio(path, total)[:, None, None, home]
    return np.asarray(rates * factors)


def growth_matrix(accounts: Accounts) -> Floats:
    """By destination and origin: survivors and surviving infants per head, for all ages (12-13)."""
    people = accounts.initial[:, LIVING].sum(axis=(0, 1))
    return ratio(accounts.alive[..., :-1, :-1].sum(axis=(0, 1)).T, people)


@unchanging
class _PeriodProjection:
    """Survival and migration in one projected period, at the base period's rates times factors."""

    base: BasePeriod
    closure: Closure
    period: int
    mortality: Floats

    def project(self, start: Floats, cohorts: slice) -> tuple[CohortChange, Floats]:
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
        step = self._project_moves if base.options.counted == "moves" else self._project_people
        return step(start, past, factors, immigrants, self.mortality[:, cohorts])

    def _project_people(
        self, start: Floats, past: Accounts, factors: Floats, immigrants: Floats, mortality: Floats
    ) -> tuple[CohortChange, Floats]:
        """Project accounts of people. Returns the change, and the smallest residual.

            survivors = start × (1 − base share dying × mortality factor)
            migrants  = survivors × base share going to each destination × migration factor

        Where the closure uses counts, the base period's survivors stand in the second line.
        """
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
            # Those whom a factor adds to the migrants come from the stayers, not from the dead.
            kept = moving[..., -1] * (closure.emigrants == "netted")
            stayers = surviving * (1 - moving.sum(axis=-1) + kept)
        immigrants = self._immigrants(immigrants, start, stayers + arrivals, past)
        deaths = start - stayers - departures - emigrants
        if self.base.has_world:
            immigrants, emigrants = internal[..., -1, :], internal[..., -1]
            arrivals, departures = arrivals - immigrants, departures - emigrants
        change = CohortChange(start, deaths, arrivals, departures, immigrants - emigrants)
        return change, np.minimum.reduce((stayers, deaths, change.final))

    def _immigrants(self, counts: Floats, start: Floats, others: Floats, past: Accounts) -> Floats:
        """Immigrants under the closure: base `counts`, scaled to a total or to the population."""
        kind = self.closure.immigrants
        if kind == "shares":
            total = self.base.trends[Trend.IMMIGRANTS][self.period].ravel()[0]
            return counts * fill_gaps(ratio(total, self.base.accounts.immigrants.sum(), 1.0), 1.0)
        if kind == "admission" and self.base.options.immigration_base == "final":
            # Where iterating 30 would end, since the final population includes the immigrants.
            return ratio(counts * others, past.final - counts)
        return ratio(counts * start, past.initial) if kind in ("admission", "net rates") else counts

    def _project_moves(
        self, start: Floats, past: Accounts, factors: Floats, immigrants: Floats, mortality: Floats
    ) -> tuple[CohortChange, Floats]:
        """Project accounts of moves. Returns the change, and the smallest residual."""
        mean = past.at_risk("average")
        counts, rates = np.full((2, *past.alive.shape), np.nan)
        counts[..., -1, :-1] = immigrants
        rates[..., :-1, :] = ratio(past.alive[..., :-1, :], mean[..., None]) * factors
        death_rates = pooled_ratio(past.deaths, mean) * mortality
        deaths = FlowFigures(np.full_like(start, np.nan), death_rates)
        accounts = movements.solve(start, FlowFigures(counts, rates), deaths)
        moves = migrating(accounts.alive)
        internal, abroad = moves[..., :-1, :-1], immigrants - moves[..., :-1, -1]
        change = CohortChange(
            start, staying(accounts.dead), internal.sum(-2), internal.sum(-1), abroad
        )
        return change, np.minimum(change.final, change.deaths)
