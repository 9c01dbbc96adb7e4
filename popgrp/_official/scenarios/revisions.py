"""Where files disagree the later one wins, and the earlier one's ages are fitted to it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._official import figures
from popgrp._official.figures import PublishedFigure, YearlyFigures
from popgrp._official.scenarios import schedules

_LEAST_REVISION = 0.99
_YEARS_OF_MOVES = 5


class Revision(NamedTuple):
    area: str
    measure: str
    year: int
    earlier: PublishedFigure
    later: PublishedFigure


def reconcile(
    area: str, measure: str, oldest_first: Iterable[YearlyFigures], revisions: list[Revision]
) -> YearlyFigures:
    series: YearlyFigures = {}
    published: YearlyFigures = {}
    for year, later in (pair for one in oldest_first for pair in one.items()):
        before = published.get(year)
        # A file with no vintage is a stand-in, and differs for other reasons.
        if before and before.vintage and abs(before.total - later.total) > _LEAST_REVISION:
            revisions.append(Revision(area, measure, year, before, later))
        published[year] = later
        detailed = series.get(year)
        if detailed and detailed.cells.size > later.cells.size and detailed.total > 0:
            later = _revised(detailed, later, measure)
        series[year] = later
    return dict(sorted(series.items()))


def _revised(earlier: PublishedFigure, later: PublishedFigure, measure: str) -> PublishedFigure:
    first = earlier.vintage_of_ages or earlier.vintage
    if abs(earlier.total - later.total) <= _LEAST_REVISION:
        return earlier._replace(vintage=later.vintage, vintage_of_ages=first)
    cells = earlier.cells
    if measure == figures.POPULATION:
        cells = _at_migrants_ages(earlier, later.total)
    cells = schedules.scaled(cells, later.total)
    # Rounding the running sum gives whole people and keeps the total.
    whole = np.diff(np.round(cells.cumsum()), prepend=0).reshape(cells.shape)
    source = f"{earlier.source.partition(', revised')[0]}, revised to the total in {later.source}"
    return PublishedFigure(whole, earlier.starts, source, later.vintage, first)


def _at_migrants_ages(earlier: PublishedFigure, total: float) -> Floats:
    """It is migrants who are miscounted, so a revision falls on the ages of recent migrants.

    Spread evenly, it would take old people away, who would then seem to have moved back in.
    """
    moves = schedules.OVERSEAS_MIGRATION
    mobility = np.convolve(moves, np.ones(_YEARS_OF_MOVES))[: len(moves)]
    mobility = mobility[np.minimum(earlier.starts, len(moves) - 1)]
    cells = earlier.cells
    for _ in range(8):
        step = np.log(max(total, 1.0) / cells.sum()) * cells.sum() / (cells * mobility).sum()
        cells = cells * np.exp(step * mobility)
    return cells


def is_superseded(area: str, year: int, vintage: int, latest_vintage: int) -> bool:
    """Whether a census has since corrected the estimates of this year, unknown to its file."""
    return (
        census_before(area, year - 1)
        == census_before(area, vintage)
        < census_before(area, latest_vintage)
    )


def census_before(area: str, vintage: int) -> int:
    """Numbers the census on which the estimates of a file rest."""
    # Scotland's census of 2021 was put off for a year.
    return (vintage - 1 - (vintage == 2021 and area.startswith("S"))) // 10
