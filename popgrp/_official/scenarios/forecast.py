"""The likeliest migration: between the past trend and what keeps people in step with homes.

Migration is the least certain part of the estimates, and its errors build up until a census. Homes
are counted more surely, and are built at much the same pace from one year to the next.
"""

from typing import NamedTuple

from popgrp._numerics.arrays import ratio
from popgrp._official import figures
from popgrp._official.scenarios import housing
from popgrp._official.scenarios.migration import Migration
from popgrp._official.scenarios.moves import Moves
from popgrp._official.scenarios.revisions import census_before
from popgrp._official.scenarios.study import TREND_YEARS, Group

HOMES_WEIGHT, CORRECTING_YEARS = 2 / 3, 5
_LARGEST_EXCESS = 0.15


class Blend(NamedTuple):
    group: str
    trend: float
    """The mean net migration of up to ten years."""
    with_homes: float | None = None
    """That with which people would grow as fast as homes do in a usual year."""
    excess: float = 0.0
    """The people that the estimates have gained since the census, beyond the growth in homes."""

    @property
    def lasting(self) -> float:
        if self.with_homes is None:
            return self.trend
        return self.trend + HOMES_WEIGHT * (self.with_homes - self.trend)

    @property
    def at_first(self) -> float:
        return self.lasting - HOMES_WEIGHT * self.excess / CORRECTING_YEARS

    def by_year(self, first: int) -> dict[int, float]:
        if not self.excess:
            return {first: self.lasting}
        later = first + CORRECTING_YEARS
        return {first: self.at_first, later - 1: self.at_first, later: self.lasting}


def blend(migration: Migration, moves: Moves) -> Blend:
    group, year = moves.group, migration.study.latest_year
    trend = moves.net(migration.years(2 * TREND_YEARS))
    added, homes = housing.recent_additions(group), _homes_by_year(group)
    if not added or not homes:
        return Blend(group.name, trend)
    pace = sum(one.total for one in added.values()) / len(added)
    growth = ratio(pace, homes[figures.nearest_year(homes, year)]) * group.size(year)
    natural = moves.births.events(group, year) - moves.deaths.events(group, year)
    return Blend(group.name, trend, float(growth) - natural, _excess(group, homes, year))


def _homes_by_year(group: Group) -> dict[int, float]:
    """The stock, with net additions taken off for the years before it is given."""
    homes = {year: one.total for year, one in housing.stock(group).items()}
    while homes and (first := min(homes)) in group[figures.ADDITIONS]:
        homes[first - 1] = homes[first] - group[figures.ADDITIONS][first].total
    return homes


def _excess(group: Group, homes: dict[int, float], year: int) -> float:
    """From the earliest year since the census for which both people and homes are known."""
    people = group[figures.POPULATION]
    census = census_before(group.code, people[year].vintage)
    alike = [
        y
        for y, one in people.items()
        if y in homes
        and y <= year
        and census_before(group.code, y) == census_before(group.code, one.vintage) == census
    ]
    if len(alike) < 2:
        return 0.0
    first, last = alike[0], alike[-1]
    excess = people[last].total - people[first].total * ratio(homes[last], homes[first], 1.0)
    return float(excess) if abs(excess) < _LARGEST_EXCESS * people[last].total else 0.0
