"""Wilson's four models, and the fitting of their decay. Arrays are by origin and destination.

    moves[i, j] = A[i] × B[j] × weight[i, j] × exp(−strength × cost[i, j])

IPF finds the factors A and B that meet the totals. A side without totals has no factor, and the
unconstrained model has one factor, k, for all pairs.
"""

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Flags, Floats, ratio
from popgrp._numerics.cell_sets import IndexLists
from popgrp._numerics.ipf import Ipf
from popgrp._numerics.solving import solve
from popgrp._unchanging import unchanging

BOTH, OUT, IN, OVERALL = TOTALS = ("moves out and in", "moves out", "moves in", "total moves")
"""What is met by the doubly, origin and destination constrained and the unconstrained models."""
POWER, EXPONENTIAL, NONE = DECAYS = ("power", "exponential", "none")

_WIDEST_EXPONENT = 400.0
"""Beyond this, the farthest pairs would be too small for the IPF to tell from zero."""
_STEEPEST = 40.0


@unchanging
class InteractionModel:
    meets: str
    decay: str
    distance: Floats
    weight: Floats
    """Origin weight × destination weight. A pair with 0 has no moves."""

    @cached_property
    def pairs(self) -> Flags:
        return self.weight > 0

    @cached_property
    def cost(self) -> Floats:
        """The distance for exponential decay, and its logarithm for power decay."""
        distance = np.where(self.pairs, self.distance, 1.0)
        return np.log(distance) if self.decay == POWER else distance

    @cached_property
    def cost_deviation(self) -> float:
        return float(self.cost[self.pairs].std())

    @property
    def greatest_strength(self) -> float:
        """The greatest strength of decay that can be computed."""
        return float(ratio(_WIDEST_EXPONENT, np.ptp(self.cost[self.pairs]), np.inf))

    @cached_property
    def _ipf(self) -> Ipf:
        cells = np.arange(self.weight.size).reshape(self.weight.shape)
        sets = {
            BOTH: np.vstack([cells, cells.T]),
            OUT: cells,
            IN: cells.T,
            OVERALL: cells.reshape(1, -1),
        }[self.meets]
        return Ipf(IndexLists(sets.ravel(), np.full(len(sets), sets.shape[1]), cells.size))

    def totals_of(self, flows: Floats) -> Floats:
        """The totals that this model meets. For `BOTH`, moves out come before moves in."""
        return self._ipf.cells.sum(flows.reshape(1, -1)).ravel()

    def flows(self, strength: float, totals: Floats) -> Floats:
        exponent = np.where(self.pairs, -strength * self.cost, -np.inf)
        start = self.weight / self.weight.max() * np.exp(exponent - exponent.max())
        # The IPF's factors are Wilson's A, B and k.
        return self._ipf(start, totals[None], self.pairs.astype(np.float64))

    def fit_to_observed(self, observed: Floats) -> float | None:
        """The Poisson maximum likelihood strength, at which the mean cost is the observed one."""
        known = np.where(self.pairs, observed, 0.0)
        return self.fit_to_mean(self.cost, mean(self.cost, known), self.totals_of(known))

    def fit_to_mean(self, measure: Floats, goal: float, totals: Floats) -> float | None:
        """The strength at which the mean `measure` of a move is `goal`. None unless unique."""
        if not totals.any() or not self.pairs.any() or self.cost_deviation <= 1e-9:
            return None
        scale = measure[self.pairs].std()

        # In standard deviations the slope is near 1, whatever the unit of distance.
        def miss(steepness: Floats) -> Floats:
            flows = self.flows(steepness[0] / self.cost_deviation, totals)
            return np.array([(goal - mean(measure, flows)) / scale])

        limit = min(_STEEPEST, self.greatest_strength * self.cost_deviation)
        found = solve(miss, np.zeros(1), (-limit, limit), 1e-10)
        (missed,) = miss(found)
        # Where a steeper decay changes nothing, any strength would do as well as the one found.
        if abs(missed) > 1e-8 or miss(found + 0.1)[0] - missed < 1e-7:
            return None
        return float(found[0] / self.cost_deviation)


def mean(measure: Floats, flows: Floats) -> float:
    """The mean over all moves of something measured on each pair."""
    return float(ratio((measure * flows).sum(), flows.sum()))
