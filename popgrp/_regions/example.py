"""Three made-up regions with 32 years of totals, as many as Raymer, Abel and Rogers had."""

from pathlib import Path

import numpy as np

from popgrp._regions.model import Regions
from popgrp._regions.workbook import write_regions

_NAMES = ("Uplands", "Vales", "Coast")
_YEARS = range(1992, 2025)
_PEOPLE = (2_400_000.0, 1_500_000.0, 4_100_000.0)
_RATES = np.array(
    [
        [0.0114, 0.0118, 0.0126],  # births
        [0.0112, 0.0101, 0.0092],  # deaths
        [0.0042, 0.0040, 0.0105],  # immigrants
        [0.0031, 0.0027, 0.0066],  # emigrants
        [0.0000, 0.0055, 0.0085],  # moves from each region in turn
        [0.0080, 0.0000, 0.0120],
        [0.0042, 0.0050, 0.0000],
    ]
)
_SWINGS = np.array([0.02, 0.015, 0.07, 0.06, 0.03, 0.03, 0.03])[:, None]
_TRENDS = np.array([0.0, -0.006, 0.0, 0.0, 0.002, 0.002, 0.002])[:, None]


def made_up() -> Regions:
    # The frozen generator, so that the example is the same with every release of numpy.
    random = np.random.RandomState(1976)
    people, events, away = [np.array(_PEOPLE)], [], np.zeros(_RATES.shape)
    for year in range(len(_YEARS) - 1):
        shared, own = random.standard_normal((len(_RATES), 1)), random.standard_normal(away.shape)
        away = 0.75 * away + _SWINGS * (0.85 * shared + 0.5 * own)
        at_risk = np.vstack([np.tile(people[-1], (4, 1)), np.tile(people[-1], (3, 1)).T])
        events.append(np.round(_RATES * np.exp(away + _TRENDS * year) * at_risk))
        (born, died, came, left), moves = events[-1][:4], events[-1][4:]
        people.append(people[-1] + born - died + came - left + moves.sum(0) - moves.sum(1))
    births, deaths, immigrants, emigrants = np.array(events)[:, :4].swapaxes(0, 1)
    moved = np.array(events)[:, 4:]
    return Regions(_NAMES, _YEARS, np.array(people), births, deaths, moved, immigrants, emigrants)


def write_example(folder: Path) -> list[Path]:
    return [
        write_regions(folder, made_up(), "A worked example. The regions and figures are made up.")
    ]
