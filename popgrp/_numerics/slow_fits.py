"""A short cut for a proportional fit that would take millions of cycles.

Fits are slow when a cell must empty, or grow from a seed, or when rows nearly coincide. Newton's
method finds the factors of all rows at once. Each cell stays its start times a factor for each of
its rows, so the cycles that follow reach the same limit, and still decide which rows give way.
"""

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.cell_sets import CellSets
from popgrp._numerics.solving import conjugate_gradients

_MOST_STEPS = 80
_MOST_GROWTH, _MOST_DECLINE = 4.0, 20.0
"""In one step, as logs."""


def skip_ahead(rows: CellSets, cells: Floats, totals: Floats) -> Floats:
    return np.concatenate(
        [_newton(rows, one[None], t[None]) for one, t in zip(cells, totals, strict=True)]
    )


def _newton(rows: CellSets, cells: Floats, totals: Floats) -> Floats:
    least = 1e-14 * totals.max()
    for _ in range(_MOST_STEPS):
        sums = rows.sum(cells)
        gaps = (totals - sums) * (sums > 0)
        if not np.abs(gaps).max() > least:
            break
        logs = _direction(rows, cells, sums, gaps)
        growth = rows.add(logs) * (cells > 0)
        boldest = max(
            growth.max() / _MOST_GROWTH, -(growth * (cells > least)).min() / _MOST_DECLINE
        )
        step, promised = 1 / max(boldest, 1.0), (logs * gaps).sum()
        # The fit minimises a convex function, and each step must bring that down.
        while (cells * (np.expm1(step * growth) - step * growth)).sum() > 0.9 * step * promised > 0:
            step /= 2
        change = cells * np.expm1(step * growth)
        cells = cells + change
        if np.abs(change).max() <= 100 * least and step * growth.max() < 1e-3:
            break
    return cells


def _direction(rows: CellSets, cells: Floats, sums: Floats, gaps: Floats) -> Floats:
    """The logs of the factors that would close the gaps, were their effect in a straight line."""
    # Rows that repeat one another would leave the factors undecided without this.
    damping = 1e-3 * min(np.abs(ratio(gaps, sums)).max(), 1.0) * sums

    def effect(logs: Floats) -> Floats:
        return rows.sum(cells * rows.add(logs)) + damping * logs

    return conjugate_gradients(effect, gaps, lambda left: ratio(left, sums))
