"""What is known about moves between Groups, and what is estimated from it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats, Ints
from popgrp._problems import Place, Problem
from popgrp._provenance import Provenance
from popgrp._unchanging import unchanging

MEETS, TOTAL, DECAY = "Totals to meet", "Total moves", "Decay"
STRENGTH, MEAN_DISTANCE = "Decay strength", "Mean distance"


class ByGroup(NamedTuple):
    """A figure for each Group, and the cell that gave it."""

    values: Floats
    places: tuple[Place, ...]


class AgeRate(NamedTuple):
    sex: int | None
    youngest: int
    oldest: int | None
    rate: float


@unchanging
class InteractionInputs:
    name: str
    groups: tuple[str, ...]
    distance: Floats
    unit: str
    """The unit of distance. Blank if the user typed the distances."""
    meets: str
    """Which totals are met: one of `wilson.TOTALS`."""
    decay: str
    strength: float | None
    mean_distance: float | None
    total: float | None
    moves_out: ByGroup | None
    moves_in: ByGroup | None
    origin_weight: Floats | None
    destination_weight: Floats | None
    observed: Floats | None
    """NaN where a pair is not known, and on the diagonal."""
    first_year: int
    pattern: tuple[AgeRate, ...]
    population: ByGroup | None
    at_risk: ByGroup | None
    """Each Group's people times the pattern. None if moves are to be written as counts."""
    places: Mapping[str, Place]
    """The cell of each setting, whether or not it is filled."""
    provenance: Provenance


class ModelFit(NamedTuple):
    """How well one model reproduces the observed moves from their own totals."""

    meets: str
    decay: str
    strength: float
    misplaced: float
    """The share of moves that would have to change pair to match those observed."""
    r_squared: float
    deviance: float


@unchanging
class InteractionResults:
    inputs: InteractionInputs
    flows: Floats
    strength: float
    basis: str
    """Where the strength came from."""
    fitted: Floats | None
    """The same model's moves on the observed totals, to compare with the observed moves."""
    model_fits: tuple[ModelFit, ...]
    problems: tuple[Problem, ...]

    @property
    def pairs(self) -> tuple[Ints, Ints]:
        """The origin and the destination of every pair of different Groups."""
        origin, destination = np.nonzero(~np.eye(len(self.flows), dtype=np.bool_))
        return origin, destination
