"""The people whom each new home brings with it, before a dwelling target is met.

occupants = Σ over kinds of home (homes built × the people in one home of that kind)
"""

from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats, ratio, total
from popgrp._numerics.rows import Row, Rows
from popgrp._projection.engine import schedules
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.measures import DWELLINGS
from popgrp._projection.engine.trajectories import completions

TARGETS_SHEET = "Targets"


class NewHomes(NamedTuple):
    """One line of a dwelling target that says what kind of home it builds."""

    row: Row
    occupants: Rows

    def built(self, year: int) -> float:
        """A demolition takes nobody away."""
        return max(completions(self.row, year), 0.0)

    def people(self, year: int) -> Floats:
        """In one home, by sex and age."""
        people = schedules.quantities(self.occupants, year, None)[0]
        return np.broadcast_to(people, self.occupants.dimensions.shape[1:])


def new_homes(scenario: ScenarioInputs) -> list[NewHomes]:
    """A line of `Targets` takes its own workbook's occupants. Any other takes the first found."""
    kinds: dict[str, dict[str, list[Row]]] = {}
    for row in scenario.occupants:
        kinds.setdefault(row.home.casefold(), {}).setdefault(row.place.workbook, []).append(row)
    shared: dict[int, Rows] = {}
    found = []
    for row in scenario.targets:
        offered = kinds.get(row.home.casefold(), {}) if row.kind == DWELLINGS else {}
        own = offered.get(row.place.workbook)
        if not own and row.place.sheet != TARGETS_SHEET:
            own = next(iter(offered.values()), None)
        if own:
            found.append(NewHomes(row, shared.setdefault(id(own), Rows(scenario.dimensions, own))))
    return found


def homes_built(homes: list[NewHomes], year: int, sizes: Floats) -> Floats:
    """By Group."""
    return sum((line.built(year) * shares_of(line.row, sizes) for line in homes), 0.0 * sizes)


def shares_of(row: Row, sizes: Floats) -> Floats:
    """Groups share a line's homes by their `sizes`."""
    groups, shares = list(row.area.groups), np.zeros(len(sizes))
    shares[groups] = ratio(sizes[groups], sizes[groups].sum(), 1 / len(groups))
    return shares


def arriving(homes: list[NewHomes], year: int, sizes: Floats) -> Floats | None:
    """By run, Group, sex and age."""
    built: dict[Rows, tuple[NewHomes, Floats]] = {}
    for line in homes:
        if number := line.built(year):
            by_group = built.setdefault(line.occupants, (line, np.zeros(len(sizes))))[1]
            by_group += number * shares_of(line.row, sizes)
    if not built:
        return None
    return total(n[None, :, None, None] * line.people(year) for line, n in built.values())
