"""Groups with too few people to give their newcomers a pattern by sex and age.

A flow's pattern is usually its rates times the Group's own people. In a hamlet of pensioners that
makes every newcomer a pensioner, and in a town that starts from nobody it makes them all babies.
"""

from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import NOBODY, Flags, Floats, least
from popgrp._numerics.dimensions import by_group
from popgrp._projection.engine.assumptions import Assumptions

TOO_FEW = ((1.0, 0.05), (20.0, 0.25))
"""A Group has too few with under so many people for each cell, and a year's growth of over so much.

With ages to 90+ that is under 182 people and 5%, or under 3,640 people and 25%.
"""
PROFILE, OTHER_GROUPS, EQUAL_SHARES = (
    "its Profile",
    "the ages of its migrants in the other Groups",
    "equal shares over sex and age",
)


class Borrowed(NamedTuple):
    """The pattern that a flow's migrants take in Groups with too few people."""

    pattern: Floats
    """By cell. It sums to 1 in each Group."""
    sources: dict[str, Flags]
    """For each source of a pattern, by run and Group, whether it was the one used."""


def any_small(people: Floats) -> bool:
    """Whether any Group is small enough that it could have too few."""
    return bool(least(by_group(people)) < TOO_FEW[-1][0] * people[0, 0].size)


def too_few(people: Floats, newcomers: Floats) -> Flags:
    """By run and Group, from people by cell and newcomers by run and Group."""
    residents, cells = by_group(people), people[0, 0].size
    tests = [(residents < most * cells) & (newcomers > rise * residents) for most, rise in TOO_FEW]
    return np.asarray(np.logical_or.reduce(tests) & (newcomers > 1e-6))


def borrowed_pattern(assumed: Assumptions, flow: Floats, new_towns: Flags) -> Borrowed:
    """The flow's `Profile`, or else its migrants in the other Groups, or else equal shares."""
    elsewhere = (flow * ~new_towns[..., None, None]).sum(axis=1, keepdims=True)
    choices = {PROFILE: assumed.whole_profile, OTHER_GROUPS: elsewhere, EQUAL_SHARES: np.ones(1)}
    pattern, sources, lacking = np.zeros(flow.shape), {}, np.ones_like(new_towns)
    for source, choice in choices.items():
        cells = np.broadcast_to(choice, flow.shape)
        totals = by_group(cells)
        taken = lacking & (totals > NOBODY)
        pattern[taken] = cells[taken] / totals[taken][:, None, None]
        sources[source], lacking = taken & new_towns, lacking & ~taken
    return Borrowed(pattern, sources)
