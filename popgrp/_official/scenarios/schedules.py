"""Model schedules, which stand in for what no file supplies, and the spreading of bands.

The published figures here are from the Office for National Statistics, under the Open Government
Licence v3.0.
"""

from collections.abc import Mapping

import numpy as np

from popgrp._numerics import model_schedules
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.bands import split_bands
from popgrp._official.figures import PublishedFigure, YearlyFigures, nearest_year

TOP_AGE = model_schedules.TOP_AGE
MODEL = "Model schedule, not a published figure"

FERTILITY = model_schedules.fertility(1.7, 30.5)
DEATH_RATES = model_schedules.death_rates()
UK_MIGRATION = model_schedules.migration(0.05, 0.22, 0.017) + 0.06 * model_schedules.peak(19.3, 1)
OVERSEAS_MIGRATION = model_schedules.migration(0.008, 0.075, 0.0005)
OVERSEAS_IN, OVERSEAS_OUT = 0.009, 0.005
"""Migrants a year for each person in the country."""
UK_MOVERS = {"country": 0.002, "region": 0.022, "county": 0.035, "district": 0.055, "ward": 0.09}
"""The share of people who leave an area in a year, which is larger for a smaller area."""

# Each schedule is by the youngest age of its bands. A pair is for males and females.
HEADSHIP = {16: 0.132, 25: 0.41, 35: 0.562, 45: 0.619, 55: 0.608, 65: 0.602, 75: 0.739, 85: 0.831}
HEADSHIP_SOURCE = (
    "A model schedule: England's heads in 2018 over its people in households, from ONS's "
    "2018-based household projections"
)
HEADSHIP_OF_2001 = {"20-24": 1.089, "25-29": 1.134, "30-34": 1.073, "35-39": 1.02}
FALL_SOURCE = (
    "England's headship rates of 2001 over those of 2011, from DCLG's household projections"
)
COMMUNAL = {
    0: (0.0035, 0.003),
    16: (0.0746, 0.0779),
    25: (0.0165, 0.0062),
    35: (0.0084, 0.0026),
    50: (0.0068, 0.0036),
    65: (0.0092, 0.0071),
    75: (0.021, 0.0286),
    85: (0.069, 0.1457),
}
COMMUNAL_SOURCE = "The shares in England and Wales, from ONS's census of 2021 (TS047 over TS009)"
VACANT, SECOND_HOMES = 0.025, 0.011
"""Shares of the dwellings, near England's in its council tax records."""

_ACTIVE = (
    0.43,
    0.699,
    0.841,
    0.84,
    0.837,
    0.84,
    0.836,
    0.816,
    0.745,
    0.581,
    0.255,
    0.096,
    0.051,
    0.027,
    0.015,
)
_MALE_EXCESS = (*[0.025] * 2, *[0.072] * 2, *[0.06] * 3, *[0.1] * 3, *[0.29] * 5)
ACTIVITY = {
    age: (round(rate * (1 + excess), 3), round(rate * (1 - excess), 3))
    for age, rate, excess in zip((16, *range(20, 90, 5)), _ACTIVE, _MALE_EXCESS, strict=True)
}
ACTIVITY_SOURCE = (
    "A model schedule: activity by age in England and Wales from ONS's census of 2021, with the "
    "gap between the sexes in that of 2011"
)
UNEMPLOYMENT = 0.057

_WIDEST_SMOOTHED = 10


def nation(year: int) -> Floats:
    return model_schedules.nation(year)


def by_age(schedule: Mapping[int, float] | Mapping[int, tuple[float, float]]) -> Floats:
    """By sex and single age. It is 0 before its first band."""
    values = np.zeros((2, TOP_AGE + 1))
    for start, value in schedule.items():
        values[:, start:] = np.reshape(value, (-1, 1))
    return values


def is_detailed(figure: PublishedFigure) -> bool:
    return len(figure.cells) == 2 and figure.starts[: TOP_AGE + 1] == tuple(range(TOP_AGE + 1))


def by_single_age(series: YearlyFigures) -> dict[int, Floats]:
    """The years that have ages. Any that lacks detail borrows it from the nearest that has it."""
    detailed = {y: spread(one, nation(y)) for y, one in series.items() if is_detailed(one)}
    return {
        year: detailed[year]
        if year in detailed
        else spread(one, detailed[nearest_year(detailed, year)] if detailed else nation(year))
        for year, one in series.items()
        if one.by_age
    }


def spread(figure: PublishedFigure, like: Floats) -> Floats:
    """By sex and the single ages of `like`, whose pattern fills in what the figure lacks."""
    top = like.shape[-1] - 1
    starts = [0, *(start for start in figure.starts[1:] if start <= top)]
    cells = np.add.reduceat(figure.cells, range(len(starts)), axis=-1)
    widths = np.diff([*starts, top + 1])
    like = like + 1e-9
    if len(starts) > 2 and np.median(widths) > 1 and widths[:-1].max() <= _WIDEST_SMOOTHED:
        # Smoothing avoids the steps that a borrowed pattern would leave between bands.
        smooth = split_bands(cells, starts)[:, :-1] + 1e-9
        by_sex = like[:, : starts[-1]] / like[:, : starts[-1]].sum(axis=0)
        like[:, : starts[-1]] = smooth if len(cells) == 2 else smooth * by_sex
    sums = np.add.reduceat(like, starts, axis=-1)
    sums = sums if len(cells) == 2 else sums.sum(axis=0, keepdims=True)
    return np.asarray(np.repeat(cells, widths, -1) * ratio(like, np.repeat(sums, widths, -1)))


def scaled(pattern: Floats, total: float) -> Floats:
    return pattern * ratio(total, pattern.sum())
