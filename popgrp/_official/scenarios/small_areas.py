"""The migration of wards and smaller areas, which borrow strength from their district.

A small area grows when homes are built in it, so a few years say little of the next twenty. Its
growth is the district's, and a part of its own past difference from that, which fades away:

    net migration = people × (district's growth + difference × years ÷ (years + 5) × fade)
                    - natural change
"""

import numpy as np

from popgrp._numerics.arrays import ratio
from popgrp._official.figures import POPULATION
from popgrp._official.scenarios.migration import Migration
from popgrp._official.scenarios.moves import Moves
from popgrp._official.scenarios.study import Evidence
from popgrp._problems import flow_year

HALF_TRUSTED_AFTER, FADING_YEARS, _FASTEST = 5, 15, 0.05


def nets(migration: Migration) -> dict[Moves, dict[int, float]] | None:
    """Each Group's net migration by year, or None if they are not parts of a larger area."""
    study, every = migration.study, migration.moves
    if not study.is_local or len(every) == 1:
        return None
    _explain_base(study)
    year = study.latest_year
    sizes = np.array([moves.group.size(year) for moves in every])
    natural = np.array(
        [m.births.events(m.group, year) - m.deaths.events(m.group, year) for m in every]
    )
    net = study.district_net
    if net is None:
        net = sum(moves.net(migration.years()) for moves in every)
    growth = ratio(net + natural.sum(), sizes.sum())
    # Only estimates that rest on the same census are compared.
    gained, years = np.zeros(len(every)), 0
    for key in set.intersection(*(set(moves.group.editions) for moves in every)):
        each = [moves.group.editions[key] for moves in every]
        if shared := set.intersection(*map(set, each)):
            first, last = (
                np.array([one[y].total for one in each]) + 1 for y in (min(shared), max(shared))
            )
            gained += np.log(last / first) - np.log(last.sum() / first.sum())
            years += max(shared) - min(shared)
    difference = np.clip(gained / (years + HALF_TRUSTED_AFTER), -_FASTEST, _FASTEST)
    difference -= ratio((difference * sizes).sum(), sizes.sum())
    study.assume(
        "Each area grows at the pace of them all"
        + (
            f", with {years / (years + HALF_TRUSTED_AFTER):.0%} of its own difference from that in "
            f"{years} past years, which fades over {FADING_YEARS} years."
            if years
            else ", as no earlier estimate shows a trend of its own."
        )
        + " Add a trajectory to put the growth where the homes will be."
    )
    at_first, lasting = (sizes * (growth + own) - natural for own in (difference, 0.0))
    return {
        moves: {year + 1: float(at_first[at]), year + 1 + FADING_YEARS: float(lasting[at])}
        for at, moves in enumerate(every)
    }


def _explain_base(study: Evidence) -> None:
    """A district's estimate is often revised when those of its areas are not."""
    year, whole = study.base_year, study.whole
    if study.district_net is None or not whole or year not in whole[POPULATION]:
        return
    parts, total = sum(group.size(year) for group in study.groups), whole.size(year)
    if abs(parts - total) >= 1:
        study.assume(
            f"Their estimates for {year}, the base year, add up to {parts:,.0f}, against "
            f"{total:,.0f} for {whole.name}. They stand as published, so that gap counts as their "
            f"migration in {flow_year(year + 1)}."
        )
