"""What a user says about uncertainty: in the scenario workbook, and in the call."""

from typing import Literal, NamedTuple

from popgrp._numerics.dimensions import Area
from popgrp._numerics.rows import Row
from popgrp._problems import Place, Problem
from popgrp._provenance import Entry

Centre = Literal["scenario", "history"]
SPREADS, PAST_TOTALS = "Uncertainty", "Past totals"
"""The names of the two sheets."""


class Spread(NamedTuple):
    """A line of `Uncertainty`. One with no `size` only says whether the history has a trend."""

    component: str
    area: Area
    place: Place
    size: float | None
    persistence: float
    between_groups: float
    with_opposite: float | None
    trend: bool | None


class TypedUncertainty(NamedTuple):
    spreads: tuple[Spread, ...] = ()
    """Where they overlap, the later one wins."""
    past: tuple[Row, ...] = ()
    """Totals up to the base year. A row's kind is a component's name, or `POPULATION`."""
    place: Place = Place()
    """Where spreads would be typed."""
    notes: tuple[Entry, ...] = ()
    problems: tuple[Problem, ...] = ()


class SimulationOptions(NamedTuple):
    runs: int = 1000
    seed: int = 1
    centre: Centre = "scenario"
    trend: bool = False
    chance: bool = True
    start: int | None = None
    """The first year to vary, if not the one after the counts and estimates."""
