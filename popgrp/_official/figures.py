"""What the published files measure, and one year's figures for one area.

A table holds one measure. For each area it gives categories, for each category years, and for each
year a `PublishedFigure` by sex and age. The category `TOTAL` is the whole, where that is known.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._problems import year_ranges

POPULATION, BIRTHS, DEATHS = "population estimates", "births", "deaths"
BIRTHS_BY_MOTHER = "births by mother's age"
UK, OVERSEAS = "UK", "Overseas"
FLOWS = ("UK in", "UK out", "Overseas in", "Overseas out")
NET_FLOWS = ("UK net", "Overseas net")

PROJECTED, PROJECTED_MIGRANTS = "projected population", "projected migrants"
FERTILITY, MORTALITY, LIFE_TABLE = "fertility rates", "mortality rates", "life tables"

HOUSEHOLDS = "projected households"
HOUSEHOLDS_BY_HEAD = "projected households by age of head"
"""Ages begin at the youngest head's. Categories are types of household, where they are given."""
HOUSEHOLDS_BY_TYPE = "projected households by type"
HOUSEHOLD_POPULATION, INSTITUTIONAL = "household population", "institutional population"
HEADSHIP = "household representative rates"
"""These three are of a projection. Categories are relationships, where they are given."""
HOUSEHOLD_ESTIMATES = "household estimates"

DWELLINGS, ADDITIONS = "dwelling stock", "net additional dwellings"
TAXED_DWELLINGS = "dwellings on the council tax list"
VACANT, LONG_TERM_VACANT = "vacant dwellings", "long-term vacant dwellings"
SECOND_HOMES = "second homes"
"""These three are from council tax records. Vacant dwellings do not include second homes."""
AFFORDABILITY = "affordability ratios"

CENSUS_POPULATION = "census residents"
CENSUS_IN_HOUSEHOLDS = "census residents of households"
CENSUS_COMMUNAL = "census residents of communal establishments"
CENSUS_HOUSEHOLDS = "census households"
CENSUS_HEADS = "census households by age of head"
CENSUS_TENURE, CENSUS_BEDROOMS = "census households by tenure", "census households by bedrooms"
CENSUS_VACANT, CENSUS_SECOND_HOMES = "census vacant dwellings", "census second homes"
ACTIVITY = "census economic activity"
"""Residents from the age of 16. Full-time students who work or seek work count as active."""
COMMUTING, WORKPLACES = "census workers by residence", "census workers by workplace"

TOTAL = ""
ACTIVE, INACTIVE, UNEMPLOYED = "Active", "Inactive", "Unemployed"
"""The categories of `ACTIVITY`. The unemployed are among the active."""
OWNED, SOCIAL, PRIVATE = "Owned", "Social rent", "Private rent"
BEDROOMS = ("1 bedroom", "2 bedrooms", "3 bedrooms", "4+ bedrooms")
RESIDENT = "Resident"
"""Of `CENSUS_COMMUNAL`: those who are not staff, and for whom ages are given."""

PEOPLE = (POPULATION, CENSUS_POPULATION, PROJECTED, HOUSEHOLD_POPULATION)
"""The measures from which a base can be taken, the best first."""
COUNTED_PEOPLE = PEOPLE[:2]

MID_YEAR, END_OF_MARCH, AUTUMN, CENSUS_DAY = (6, 30), (3, 31), (10, 1), None
CENSUS_YEARS = (2001, 2011, 2021, 2022)


class Measure(NamedTuple):
    unit: str
    day: tuple[int, int] | None
    """The month and day that a year's figure describes, or on which its period ends."""
    is_flow: bool = False
    """Whether it counts the events of twelve months, and not what stands on one day."""
    is_projected: bool = False
    """If so, a table uses what was known in its `vintage`, whatever years it runs to."""


def _measures(names: Iterable[str], measure: Measure) -> dict[str, Measure]:
    return dict.fromkeys(names, measure)


MEASURES = {
    POPULATION: Measure("people", MID_YEAR),
    **_measures(
        (BIRTHS, DEATHS, BIRTHS_BY_MOTHER, *FLOWS, *NET_FLOWS), Measure("people", MID_YEAR, True)
    ),
    **_measures(
        (PROJECTED, HOUSEHOLD_POPULATION, INSTITUTIONAL), Measure("people", MID_YEAR, False, True)
    ),
    PROJECTED_MIGRANTS: Measure("people", MID_YEAR, True, True),
    **_measures((FERTILITY, MORTALITY), Measure("rates", MID_YEAR, True, True)),
    LIFE_TABLE: Measure("rates", (12, 31), True),
    **_measures(
        (HOUSEHOLDS, HOUSEHOLDS_BY_HEAD, HOUSEHOLDS_BY_TYPE),
        Measure("households", MID_YEAR, False, True),
    ),
    HEADSHIP: Measure("rates", MID_YEAR, False, True),
    HOUSEHOLD_ESTIMATES: Measure("households", MID_YEAR),
    **_measures((DWELLINGS,), Measure("dwellings", END_OF_MARCH)),
    ADDITIONS: Measure("dwellings", END_OF_MARCH, True),
    **_measures(
        (TAXED_DWELLINGS, VACANT, LONG_TERM_VACANT, SECOND_HOMES), Measure("dwellings", AUTUMN)
    ),
    AFFORDABILITY: Measure("ratios", (9, 30), True),
    **_measures(
        (CENSUS_POPULATION, CENSUS_IN_HOUSEHOLDS, CENSUS_COMMUNAL, ACTIVITY, COMMUTING, WORKPLACES),
        Measure("people", CENSUS_DAY),
    ),
    **_measures(
        (CENSUS_HOUSEHOLDS, CENSUS_HEADS, CENSUS_TENURE, CENSUS_BEDROOMS),
        Measure("households", CENSUS_DAY),
    ),
    **_measures((CENSUS_VACANT, CENSUS_SECOND_HOMES), Measure("dwellings", CENSUS_DAY)),
}


BIRTH = -1
"""The age at the start of a year of those who are born in it."""


class PublishedFigure(NamedTuple):
    cells: Floats
    """By sex and band of ages. An axis has one entry where it is not divided."""
    starts: tuple[int, ...]
    """The youngest age of each band."""
    source: str
    vintage: int = 0
    """The latest year of estimates in its file. A later file corrects an earlier one."""
    vintage_of_ages: int = 0
    """That of the earlier file which gave its ages, if a later one gave its total."""
    oldest: int | None = None
    """The oldest age of the last band, if that band is closed."""

    @property
    def total(self) -> float:
        # Most have one cell, and to sum that takes many times as long as to fetch it.
        return float(self.cells.item() + 0.0 if self.cells.size == 1 else self.cells.sum())

    @property
    def by_age(self) -> bool:
        return len(self.starts) > 1


YearlyFigures = dict[int, PublishedFigure]
"""By year. A flow's year is the one that it ends in."""


def total(value: float, source: str, vintage: int = 0) -> PublishedFigure:
    return PublishedFigure(np.array([[value]]), (0,), source, vintage)


def single_ages(cells: Floats, source: str, youngest: int = 0) -> PublishedFigure:
    cells = np.atleast_2d(cells)
    return PublishedFigure(cells, tuple(range(youngest, youngest + cells.shape[-1])), source)


def sign(flow: str) -> int:
    return 1 if flow.endswith(" in") else -1


def within(series: YearlyFigures, years: Iterable[int]) -> YearlyFigures:
    return {year: series[year] for year in years if year in series}


def nearest_year(years: Iterable[int], year: int) -> int:
    return min(years, key=lambda other: (abs(other - year), -other))


def credit(series: Mapping[int, PublishedFigure]) -> str:
    """Its sources, with the years that each gave if there are several."""
    years: dict[str, list[int]] = {}
    for year in sorted(series):
        years.setdefault(series[year].source, []).append(year)
    if len(years) == 1:
        return next(iter(years))
    return "; ".join(f"{year_ranges(some)}: {source}" for source, some in years.items())
