"""Model schedules, which stand in for what no file supplies, and the spreading of bands."""

import numpy as np

from popgrp._numerics import model_schedules
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.bands import split_bands
from popgrp._official.figures import PublishedFigure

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

HEADSHIP = {16: 0.13, 25: 0.42, 35: 0.53, 45: 0.57, 55: 0.59, 65: 0.63, 75: 0.7, 85: 0.7}
"""By the youngest age of each band. The rates are of all residents, care homes included."""
VACANT = 0.03
ACTIVITY = {
    "16-17": (0.32, 0.35),
    "18-24": (0.72, 0.68),
    "25-49": (0.93, 0.82),
    "50-59": (0.86, 0.77),
    "60-64": (0.64, 0.5),
    "65-69": (0.29, 0.2),
    "70-74": (0.13, 0.08),
}


def nation(year: int) -> Floats:
    return model_schedules.nation(year)


def spread(figure: PublishedFigure, like: Floats) -> Floats:
    """By sex and the single ages of `like`, whose pattern fills in what the figure lacks."""
    top = like.shape[-1] - 1
    starts = [start for start in figure.starts if start <= top]
    cells = np.add.reduceat(figure.cells, range(len(starts)), axis=-1)
    widths = np.diff([*starts, top + 1])
    like = like + 1e-9
    if len(starts) > 2 and np.median(widths) > 1:
        # Smoothing avoids the steps that a borrowed pattern would leave between bands.
        like[:, : starts[-1]] = split_bands(cells, starts)[:, :-1] + 1e-9
    sums = np.add.reduceat(like, starts, axis=-1)
    sums = sums if len(cells) == 2 else sums.sum(axis=0, keepdims=True)
    return np.asarray(np.repeat(cells, widths, -1) * ratio(like, np.repeat(sums, widths, -1)))


def scaled(pattern: Floats, total: float) -> Floats:
    return pattern * ratio(total, pattern.sum())
