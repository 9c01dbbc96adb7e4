"""Rolls by cohort survival.

    Reception[y] = k₀ × births[y - 5]
    Year g[y]    = k_g × Year g-1[y - 1]
    k            = Σ weight × pupils ÷ Σ weight × those whom they came from

Sums are over the years that are learnt from. The weights rise 1, 2, 3 to the latest, and 1, 3, 9
for Reception. A cohort's gain, k - 1, is then multiplied by gain² ÷ (gain² + half its variance from
year to year), so that a steady gain is kept whole and a chance one is not carried forward.

A year is the one in which an academic year ends. Rolls are by Group, year and year group, and NaN
is unknown.
"""

from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats, Ints, ratio

YEAR_GROUPS = ("Reception", *(f"Year {number}" for number in range(1, 15)))
PHASES = {"Primary": range(7), "Secondary": range(7, 12), "Sixth form": range(12, 15)}
BIRTH_TO_RECEPTION, YOUNGEST, FORM_OF_ENTRY, USUAL_YEARS = 5, 4, 30, 4
OWN, EVERY_GROUP, HELD, NEW = range(4)
BASES = (
    "Its own births or cohort",
    "Its share of all Groups' births or cohort",
    "Held at its recent level",
    "A new year group, which keeps its whole cohort",
)


class Survival(NamedTuple):
    """What was learnt, by Group and year group."""

    ratios: Floats
    """Pupils for each one that they come from or, where a year group is held, the pupils."""
    bases: Ints


def forecast(past: Floats, births: Floats, ahead: int, learnt: int) -> tuple[Floats, Survival]:
    """The past rolls and then `ahead` more years of them.

    `births` are by Group, then one line for all Groups, and by the year that they reach Reception.
    """
    known = past.shape[1]
    rolls = np.concatenate([filled(past), np.zeros((len(past), ahead, past.shape[2]))], axis=1)
    survival = _learn(rolls[:, :known], births[:, :known], learnt)
    for year in range(known, known + ahead):
        own, every = _sources(rolls[:, year - 1 : year], births[:, year : year + 1])
        sources = np.choose(survival.bases, [own[:, 0], every[:, 0], 1.0, own[:, 0]])
        rolls[:, year] = survival.ratios * np.nan_to_num(sources)
    return rolls, survival


def filled(past: Floats) -> Floats:
    """A gap lies on the straight line along its cohort, or else between its own year group's."""
    rolls = past.copy()
    begun = np.maximum.accumulate(~np.isnan(past), axis=1)
    for group, year, grade in np.argwhere(begun & np.isnan(past)).tolist():
        cohort = np.diagonal(past[group], grade - year)
        for line, at in ((cohort, min(year, grade)), (past[group, :, grade], year)):
            typed = np.flatnonzero(~np.isnan(line))
            if len(typed) and typed[0] < at < typed[-1]:
                rolls[group, year, grade] = np.interp(at, typed, line[typed])
                break
    return rolls


def _sources(before: Floats, births: Floats) -> tuple[Floats, Floats]:
    """Whom each year group comes from: in its own Group, and in all the Groups together."""
    own = np.concatenate([births[:-1, :, None], before[..., :-1]], axis=-1)
    everyone = np.nansum(before[..., :-1], axis=0, keepdims=True)
    return own, np.concatenate([births[-1:, :, None], everyone], axis=-1)


def _learn(rolls: Floats, births: Floats, learnt: int) -> Survival:
    before = np.concatenate([np.full_like(rolls[:, :1], np.nan), rolls[:, :-1]], axis=1)
    recent, latest = rolls[:, -learnt:], np.nan_to_num(rolls[:, -1])
    steps = np.arange(recent.shape[1])[:, None]
    weights = np.where(np.arange(rolls.shape[-1]) == 0, 3.0**steps, steps + 1.0)
    # A year group says nothing of its ratio until the school has first had it.
    is_open = np.maximum.accumulate(rolls > 0, axis=1)[:, -learnt:] & ~np.isnan(recent)

    def over(sources: Floats) -> Floats:
        used = weights * (is_open & (sources > 0))
        pupils, came_from = (np.nan_to_num(used * some).sum(axis=1) for some in (recent, sources))
        return ratio(pupils, came_from, np.nan)

    sources = [some[:, -learnt:] for some in _sources(before, births)]
    own, every = map(over, sources)
    used = weights * (is_open & (sources[0] > 0))
    swings = np.nan_to_num(ratio(recent, sources[0]) - own[:, None]) ** 2
    gain, variance = own - 1, ratio((used * swings).sum(axis=1), used.sum(axis=1))
    own[:, 1:] = (1 + gain * ratio(gain**2, gain**2 + variance / 2))[:, 1:]
    held = over(np.ones(1))
    # An intake far above its own feeder, as in an all-through school, comes from the others.
    own = np.where((own > 2) & (every < own / 2), np.nan, own)
    fed = np.column_stack([np.zeros(len(rolls)), latest[:, :-1]]) > 0
    bases = np.select(
        [~np.isnan(own), ~np.isnan(every), np.isnan(held)], [OWN, EVERY_GROUP, OWN], HELD
    )
    # With one year of rolls no ratio can be learnt, and a cohort simply moves up.
    bases[_is_opening(rolls) | (fed & (bases == HELD) & (np.arange(fed.shape[1]) < 12))] = NEW
    ratios = np.nan_to_num(np.choose(bases, [own, every, held, 1.0]))
    has_closed = (latest == 0) & (bases != NEW) & (~fed | (bases != OWN))
    return Survival(np.where(has_closed, 0.0, ratios), bases)


def _is_opening(rolls: Floats) -> Floats:
    """The year groups that a school which is filling from the bottom has yet to reach."""
    taught = np.nan_to_num(rolls) > 0
    ever, grades = taught.any(axis=1), np.arange(rolls.shape[-1])
    oldest = np.where(taught, grades, -1).max(axis=-1)
    earlier = oldest[:, :-1].max(axis=1, initial=-1)
    is_filling = (oldest[:, -1] > earlier) & ((earlier >= 0) | (taught[:, -1].sum(axis=1) == 1))
    last = np.where(oldest[:, -1] < 7, 6, np.where(oldest[:, -1] < 12, 11, 13))
    to_come = (grades > oldest[:, -1:]) & (grades <= last[:, None])
    return np.asarray(is_filling[:, None] & to_come & ~ever)


class Score(NamedTuple):
    """How far past forecasts of one phase missed, as shares of the true rolls."""

    phase: str
    ahead: int
    forecasts: int
    error: float
    """The mean of the absolute errors."""
    bias: float


def scores(past: Floats, births: Floats, learnt: int) -> list[Score]:
    """Forecast from each past year that has one before it, with what was known then."""
    errors: dict[tuple[str, int], list[float]] = {}
    years = past.shape[1]
    for known in range(2, years):
        if np.isnan(past[:, known - 1]).all():
            continue
        ahead = min(years - known, BIRTH_TO_RECEPTION - 1)
        rolls, _ = forecast(past[:, :known], births, ahead, learnt)
        is_running = np.nansum(past[:, known - 1], axis=-1) > 0
        for phase in ("Primary", "Secondary"):
            for step in range(ahead):
                ours, true = (
                    np.nansum(r[:, known + step, PHASES[phase]], -1) for r in (rolls, past)
                )
                gaps = np.isnan(past[:, known + step]) & (rolls[:, known + step] > 0)
                scored = is_running & (true > 0) & ~gaps[:, PHASES[phase]].any(axis=-1)
                misses = ours[scored] / true[scored] - 1
                errors.setdefault((phase, step + 1), []).extend(misses.tolist())
    return [
        Score(phase, ahead, len(each), float(np.abs(each).mean()), float(np.mean(each)))
        for (phase, ahead), each in sorted(errors.items())
        if each
    ]
