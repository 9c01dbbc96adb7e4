"""Wyndshire's made-up past and its made-up official projection.

A simple cohort-component loop makes them, so that births, deaths, migrants and estimates agree with
one another. It does not use the engine, so that the example is an independent input to it.
"""

from typing import NamedTuple

import numpy as np

from popgrp._numerics import model_schedules
from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import FEMALE, MALE
from popgrp._numerics.model_schedules import AGES, BOYS, peak

ELDENBRIDGE, MILLHAVEN, THORNMOOR = DISTRICTS = ("Eldenbridge", "Millhaven", "Thornmoor")
BASE_YEAR, LATEST_YEAR, LAST_YEAR = 2015, 2025, 2045
PAST = range(BASE_YEAR + 1, LATEST_YEAR + 1)
"""The years with made-up estimates. A year's events are labelled by the year in which it ends."""
PLAN = range(LATEST_YEAR + 1, LAST_YEAR + 1)
"""The years of the plan period, which are projected."""
YEARS = range(BASE_YEAR + 1, LAST_YEAR + 1)

_BIRTHS_IN_UK = 780_000
_PEOPLE = (128_000, 164_000, 71_000)
SPECIAL = (("Male", 18, 24, 560), ("Male", 25, 39, 600), ("Female", 18, 39, 132))
"""Thornmoor's garrison: sex, youngest age, oldest age and people."""

FERTILITY = np.array(
    [model_schedules.fertility(*curve) for curve in ((1.6, 32.0), (1.95, 29.6), (1.85, 30.4))]
)
FERTILITY_TREND = {2016: 1.0, 2025: 0.82, 2035: 0.84}
MORTALITY_TREND = {2016: 1.0, 2025: 0.95, 2045: 0.76}
_MORTALITY = np.array([0.95, 1.12, 0.9])

_UK_SCHEDULE = model_schedules.migration(0.04, 0.12, 0.013)
_SCHOOL_LEAVERS, _GRADUATES = peak(19, 0.6), peak(22.3, 1.0)
_OVERSEAS_SCHEDULE = model_schedules.migration(0.006, 0.035, 0.0006)
RATES = {
    "UK out": np.array(
        [
            1.3 * _UK_SCHEDULE + 0.1 * _SCHOOL_LEAVERS + 0.2 * _GRADUATES,
            0.85 * _UK_SCHEDULE + 0.17 * _SCHOOL_LEAVERS,
            _UK_SCHEDULE + 0.3 * _SCHOOL_LEAVERS,
        ]
    ),
    "Overseas in": np.outer((1.75, 0.8, 0.45), _OVERSEAS_SCHEDULE),
    "Overseas out": np.outer((1.3, 0.5, 0.35), _OVERSEAS_SCHEDULE),
}
"""Migrants for each of a district's own people, by district and age."""
_FROM_THE_UK = np.array(
    [
        1.15 * _UK_SCHEDULE + 1.25 * _SCHOOL_LEAVERS + 0.25 * peak(20.5, 1.0),
        0.85 * _UK_SCHEDULE + 0.055 * _GRADUATES + 0.012 * peak(31, 8),
        0.85 * _UK_SCHEDULE + 0.06 * _GRADUATES + 0.016 * peak(40, 9) + 0.02 * peak(61, 7),
    ]
)
"""Arrivals from the UK per person of that age in the national population, scaled to the district.
"""
# Averaged over the years, so that one pattern serves them all and has no baby booms.
REST_OF_UK = np.round(
    _BIRTHS_IN_UK * np.mean([model_schedules.nation(year) for year in YEARS], axis=0), -3
)
_YEARLY_FACTORS = {
    "Deaths": (1.0, 1.01, 1.03, 0.98, 1.12, 1.08, 1.02, 1.05, 1.0, 0.99, 1.0),
    "UK in": (1.01, 1.03, 1.02, 1.04, 0.95, 1.11, 1.06, 1.05, 1.06, 1.07, 1.02),
    "UK out": (0.99, 1.01, 1.0, 1.02, 0.92, 1.08, 1.0, 1.0, 1.01, 1.0, 1.0),
    "Overseas in": (1.1, 1.0, 1.05, 0.95, 0.85, 0.9, 1.55, 1.75, 1.5, 1.2, 1.1),
    "Overseas out": (0.95, 1.0, 1.0, 1.05, 1.0, 0.9, 1.0, 1.05, 1.1, 1.15, 1.0),
}
"""A factor on each component for each past year, and a last one for every projected year."""
FLOWS = ("UK in", "UK out", "Overseas in", "Overseas out")


class County(NamedTuple):
    """Figures by year, each by district, sex and age. Births stand at the mother's age."""

    population: dict[int, Floats]
    events: dict[str, dict[int, Floats]]
    uk_in_rates: Floats
    """The rates at which people come from the rest of the UK, by district and age."""


def on_trend(trend: dict[int, float], year: int) -> float:
    """The trend's value in a year, interpolated between its dated values."""
    return float(np.interp(year, list(trend), list(trend.values())))


def aged_on(people: Floats, births: Floats) -> Floats:
    """Everyone a year older, with the births at age 0. The last age is open-ended."""
    older = np.concatenate([births[..., None], people[..., :-1]], axis=-1)
    older[..., -1] += people[..., -1]
    return older


def make_county() -> County:
    """Run the county from its base year to its last: births, ageing, deaths and then migration."""
    garrison = _garrison()
    people, uk_in_rates = _base()
    county = County({BASE_YEAR: np.round(people + garrison)}, {}, uk_in_rates)
    for year in YEARS:
        factor = {
            name: levels[min(year - PAST[0], len(PAST))] for name, levels in _YEARLY_FACTORS.items()
        }
        mothers = people[:, FEMALE] * FERTILITY * on_trend(FERTILITY_TREND, year)
        births = mothers[:, None] * np.array([[BOYS], [1 - BOYS]])
        people = aged_on(people, births.sum(axis=-1))
        level = _MORTALITY[:, None, None] * on_trend(MORTALITY_TREND, year) * factor["Deaths"]
        deaths = people * model_schedules.death_rates() * level
        people = people - deaths
        # The nation grows, and sends more people as it does.
        growth = 1.003 ** (year - BASE_YEAR)
        moved = {name: people * RATES[name][:, None] * factor[name] for name in RATES}
        moved["UK in"] = REST_OF_UK * uk_in_rates[:, None] * factor["UK in"] * growth
        people = people + sum(_sign(name) * migrants for name, migrants in moved.items())
        county.population[year] = np.round(people + garrison)
        for name, events in {"Births": births, "Deaths": deaths, **moved}.items():
            county.events.setdefault(name, {})[year] = events
    return county


def _sign(flow: str) -> int:
    return 1 if flow.endswith(" in") else -1


def _base() -> tuple[Floats, Floats]:
    """The base population that these migration schedules imply, and the rates of UK in."""
    staying = 1 + np.sum([_sign(name) * rates for name, rates in RATES.items()], axis=0)
    relative = np.ones((len(DISTRICTS), len(AGES)))
    relative[:, 0] = (0.86, 1.04, 0.8)
    for age in range(1, len(AGES)):
        relative[:, age] = relative[:, age - 1] * staying[:, age] + _FROM_THE_UK[:, age]
    people = relative[:, None] * model_schedules.nation(BASE_YEAR)
    scale = (np.array(_PEOPLE) / people.sum(axis=(1, 2)))[:, None]
    return people * scale[:, None], _FROM_THE_UK * scale / _BIRTHS_IN_UK


def _garrison() -> Floats:
    cells = np.zeros((len(DISTRICTS), 2, len(AGES)))
    for sex, youngest, oldest, people in SPECIAL:
        ages = slice(youngest, oldest + 1)
        cells[-1, MALE if sex == "Male" else FEMALE, ages] = people / (oldest + 1 - youngest)
    return cells
