"""Net migration by age, from what an area's age structure implies and how its cohorts have changed.

An area's first guess is the migration that would keep its share of a larger population at each
age: students are replaced by students, and those who retire to it by others. Pairs of estimates
then correct that guess, as far as their size and span allow.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._numerics.model_schedules import AGES
from popgrp._official.scenarios.schedules import scaled

_YOUNG = (AGES >= 16) & (AGES <= 25)
_NEARNESS = np.exp(-0.5 * ((AGES[:, None] - AGES) / 3.0) ** 2)
_SMOOTH_SIZE = np.interp(AGES, (0, 15, 19, 30, 40, 90), (0.012, 0.012, 0.03, 0.025, 0.01, 0.01))
_DOUBT = np.outer(_SMOOTH_SIZE, _SMOOTH_SIZE) * _NEARNESS + np.diag((0.05 * _YOUNG) ** 2)
"""How far the rates may lie from the first guess, and how alike neighbouring ages are in that."""
_TURNOVER = 0.15
"""Moves for each resident in a year, which set the part that chance plays."""


class CohortChange(NamedTuple):
    """Two estimates on the same basis, by sex and age."""

    before: Floats
    after: Floats
    years: int
    expected: Floats
    """The log of what each cohort of `before` would be multiplied by without local migration."""


def keeping_shares(people: Floats, larger: Floats, trust: float) -> Floats:
    """The yearly net rates by which `people` keep their share of `larger` at each age.

    Beyond the young adult ages a share may be a cohort's own, so it has only `trust`.
    """
    share = np.log((people + 0.5) / (larger * people.sum() / larger.sum() + 0.5))
    smooth = share.copy()
    for ages in (AGES <= 17, (AGES >= 24) & (AGES[-1] > AGES)):
        weights = _NEARNESS[np.ix_(ages, ages)]
        smooth[:, ages] = share[:, ages] @ weights / weights.sum(axis=0)
    rates = np.diff(smooth, axis=-1, prepend=smooth[:, :1])
    rates[:, -1] = 0.0
    return np.asarray(rates * np.interp(AGES, (15, 17, 30, 36), (trust, 1, 1, trust)))


def corrected(
    guess: Floats, changes: Iterable[CohortChange], drift: float, shocks: float = 0.0
) -> Floats:
    """The likeliest yearly log rates by sex and age, given a guess and the cohorts' changes.

    `drift` is how far the lasting growth may differ from the guess, and `shocks` how much growth
    varies from year to year without lasting.
    """
    changes, top = list(changes), len(AGES) - 1
    if not changes:
        return guess
    rates, doubt = guess.copy(), _DOUBT + drift**2
    for sex in range(len(guess)):
        paths, gaps, noise = [], [], np.zeros((0, 0))
        for before, after, years, expected in changes:
            cohorts = np.arange(top - years)
            path = (cohorts[:, None] < AGES) & (cohorts[:, None] + years >= AGES)
            start, end = before[sex, cohorts] + 1, after[sex, cohorts + years] + 1
            paths.append(path.astype(np.float64))
            gaps.append(np.log(end / start) - expected[sex, cohorts] - path @ guess[sex])
            chance = years * _TURNOVER / np.sqrt(start * end) + (0.1 * expected[sex, cohorts]) ** 2
            own, apart = (
                np.diag(chance + 1e-5) + years * shocks**2,
                np.zeros((len(noise), len(cohorts))),
            )
            noise = np.block([[noise, apart], [apart.T, own]])
        every = np.concatenate(paths)
        weights = np.linalg.solve(every @ doubt @ every.T + noise, np.concatenate(gaps))
        rates[sex] += doubt @ every.T @ weights
    return rates


def bent_to(net: Floats, arrive: Floats, leave: Floats, at_risk: Floats) -> tuple[Floats, Floats]:
    """Arrivals and departures with the same totals as before, and as near as can be to `net`.

    In each cell one flow grows and the other shrinks by the same factor, so neither turns negative.
    """
    totals, usual = (arrive.sum(), leave.sum()), arrive * leave
    # The rest of the total falls at the ages that move, students aside.
    movers = (arrive + leave) * np.where((AGES >= 18) & (AGES <= 22), 0.3, 1.0) + 1e-12
    net = net + (totals[0] - totals[1] - net.sum()) * movers / movers.sum()
    low, high = 1e-3, 10.0
    for _ in range(30):
        turnover = np.sqrt(low * high)
        arrive = (net + np.sqrt(net**2 + 4 * turnover * usual)) / 2
        low, high = (low, turnover) if arrive.sum() > totals[0] else (turnover, high)
    leave = np.clip(arrive - net, 0, 0.8 * at_risk)
    return scaled(arrive, totals[0]), scaled(leave, totals[1])
