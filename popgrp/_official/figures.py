"""What the published files measure, and one year's figures for one area."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._problems import year_ranges

POPULATION, BIRTHS, DEATHS = "population estimates", "births", "deaths"
BIRTHS_BY_MOTHER = "births by mother's age"
PROJECTED, HOUSEHOLDS = "projected population", "projected households"
HOUSEHOLD_POPULATION, INSTITUTIONAL = "household population", "institutional population"
HEADSHIP = "household representative rates"
DWELLINGS, VACANT, ADDITIONS = "dwelling stock", "vacant dwellings", "net additional dwellings"
AFFORDABILITY = "affordability ratios"
FERTILITY, MORTALITY, LIFE_TABLE = "fertility rates", "mortality rates", "life tables"
PROJECTED_MIGRANTS = "projected migrants"
UK, OVERSEAS = "UK", "Overseas"
FLOWS = ("UK in", "UK out", "Overseas in", "Overseas out")
NET_FLOWS = ("UK net", "Overseas net")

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

    @property
    def total(self) -> float:
        return float(self.cells.sum())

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
