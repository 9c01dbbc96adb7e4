"""A district divided into wards or ethnic groups, whose figures add up to its own."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from popgrp._numerics import model_schedules
from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import FEMALE
from popgrp._projection.example.county import (
    BASE_YEAR,
    DISTRICTS,
    FERTILITY,
    LATEST_YEAR,
    PAST,
    County,
)
from popgrp._projection.example.lines import shared_out


class Subgroup(NamedTuple):
    """How a ward or ethnic group differs from its district. Fertility and mortality are factors."""

    weight: Floats
    """Its relative size at each age in the base year."""
    growth: float
    """The yearly growth of that weight."""
    fertility: float
    mortality: float = 1.0


class SubgroupFigures(NamedTuple):
    population: dict[int, Floats]
    """By year, then part, sex and age."""
    births: dict[int, Floats]
    """By year, then part."""
    deaths: dict[int, Floats]


def divide(county: County, district: str, parts: list[Subgroup]) -> SubgroupFigures:
    """Share a district's people by weight, and its births and deaths by those expected in each."""
    index = DISTRICTS.index(district)
    weight, growth, fertility, mortality = map(np.array, zip(*parts, strict=True))
    population = {
        year: shared_out(
            county.population[year][index],
            (weight * (1 + growth[:, None]) ** (year - BASE_YEAR))[:, None],
        )
        for year in range(BASE_YEAR, LATEST_YEAR + 1)
    }

    def events(name: str, expected: Callable[[Floats], Floats]) -> dict[int, Floats]:
        totals = county.events[name]
        return {y: shared_out(totals[y][index].sum(), expected(population[y - 1])) for y in PAST}

    rates = model_schedules.death_rates()
    births = events("Births", lambda people: fertility * (people[:, FEMALE] @ FERTILITY[index]))
    deaths = events("Deaths", lambda people: mortality * (people * rates).sum(axis=(1, 2)))
    return SubgroupFigures(population, births, deaths)
