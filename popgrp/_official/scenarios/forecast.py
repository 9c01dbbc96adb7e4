"""The likeliest migration: between the past trend and what the homes being built could house.

Migration is the least certain part of the estimates, and its errors last until a census. Homes are
counted more surely, and are built at much the same pace from one year to the next.
"""

from typing import NamedTuple

from popgrp._numerics.arrays import ratio
from popgrp._official.figures import FLOWS, sign
from popgrp._official.scenarios import households, housing
from popgrp._official.scenarios.migration import Migration
from popgrp._official.scenarios.moves import Moves
from popgrp._official.scenarios.study import TREND_YEARS

BUILDING_WEIGHT = 0.6


class Blend(NamedTuple):
    """Each is net migration in a year."""

    group: str
    trend: float
    """The mean of the five-year and ten-year means."""
    building: float | None
    """That which would fill the homes added in a usual year."""

    @property
    def net(self) -> float:
        if self.building is None:
            return self.trend
        return self.trend + BUILDING_WEIGHT * (self.building - self.trend)


def blends(migration: Migration) -> dict[Moves, Blend]:
    return {
        moves: Blend(
            moves.group.name,
            (moves.net(migration.years()) + moves.net(migration.years(2 * TREND_YEARS))) / 2,
            _filling_new_homes(migration, moves),
        )
        for moves in migration.moves
    }


def _filling_new_homes(migration: Migration, moves: Moves) -> float | None:
    group, year = moves.group, migration.study.latest_year
    if not (added := housing.recent_additions(group)):
        return None
    homes = sum(one.total for one in added.values()) / len(added)
    facts = households.anchor(group, range(year, year + 1))
    now = households.heads(group, year, group.people(year)).sum()
    scale = float(ratio(facts.households[year].total, now)) if facts.households else 1.0
    flows = migration.by_age[moves]
    trend = moves.cohorts + sum(sign(flow) * flows[flow][0] for flow in FLOWS)
    formed = scale * (households.heads(group, year, trend).sum() - now)
    movers = migration.movers(moves)
    more = households.heads(group, year, trend + movers / max(movers.sum(), 1e-9)).sum()
    each = scale * (more - now) - formed
    filled = homes * (1 - facts.vacant.total - facts.second_homes.total)
    return moves.net(migration.years()) + float(ratio(filled - formed, each))
