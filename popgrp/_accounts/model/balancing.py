"""Accounts brought to known row and column totals (Rees 1978, section 6; Rees 1981, 3.15)."""

import numpy as np

from popgrp._accounts.model.options import DifferenceOn, StoppingRule
from popgrp._numerics.arrays import Flags, Floats, ratio
from popgrp._numerics.cell_sets import IndexLists
from popgrp._numerics.ipf import Ipf

_MOST_ROUNDS, _MOST_STEPS = 20_000, 40
_TOLERANCES = {"change in factors": 1e-9, "relative change in cells": 1e-9, "change in cells": 0.01}


def reconcile(rows: Floats, columns: Floats, difference: DifferenceOn) -> tuple[Floats, Floats]:
    """Row and column totals with the same sum.

    The difference is shared, in proportion to size, among the emigrants' columns or else the
    regions' initial populations.
    """
    excess = columns.sum(axis=-1, keepdims=True) - rows.sum(axis=-1, keepdims=True)
    is_region = np.arange(rows.shape[-1]) < rows.shape[-1] - 1
    if difference == "emigrants":
        emigrants = columns * np.tile(~is_region, 2)
        return rows, columns - excess * _shares(emigrants)
    return rows + excess * _shares(rows * is_region), columns


def _shares(values: Floats) -> Floats:
    return ratio(values, values.sum(axis=-1, keepdims=True))


def balance(
    cells: Floats,
    rows: Floats,
    columns: Floats,
    fixed: Flags,
    stop: StoppingRule = "totals met",
    tolerance: float | None = None,
) -> tuple[Floats, bool]:
    """Fit the cells to the row and column totals by IPF, leaving the `fixed` ones unchanged.

    Returns the cells, and whether the stopping rule was met. Empty cells stay empty, so the caller
    must check that the totals were reached.
    """
    height, width = cells.shape[-2:]
    kept = np.where(fixed, cells, 0.0)
    remaining = np.concatenate((rows - kept.sum(axis=-1), columns - kept.sum(axis=-2)), axis=-1)
    totals = np.maximum(remaining, 0).reshape(-1, height + width)
    free = (cells - kept).reshape(len(totals), -1)
    grid = np.arange(height * width).reshape(height, width)
    cell_sets = (IndexLists.of_sets(lines.tolist(), grid.size) for lines in (grid, grid.T))
    sides = list(zip(cell_sets, np.split(totals, [height], axis=-1), strict=True))
    if stop == "totals met":
        both = Ipf(IndexLists.of_sets([*grid.tolist(), *grid.T.tolist()], grid.size))
        fitted, converged = both(free, totals, np.zeros_like(free)), True
    else:
        limit = _TOLERANCES[stop] if tolerance is None else tolerance
        fitted, converged = _fit_until_rule_met(sides, free, stop, limit)
    return fitted.reshape(cells.shape) + kept, converged


def _fit_until_rule_met(
    sides: list[tuple[IndexLists, Floats]], cells: Floats, stop: StoppingRule, tolerance: float
) -> tuple[Floats, bool]:
    """Scale rows and columns in turn, until the chosen change is below `tolerance`."""
    fits = [Ipf(cell_set) for cell_set, _ in sides]
    no_room = np.zeros_like(cells)
    for _ in range(_MOST_ROUNDS):
        before, factors = cells, []
        for fit, (cell_set, wanted) in zip(fits, sides, strict=True):
            factors.append(ratio(wanted, cell_set.sum(cells), 1.0))
            cells = fit(cells, wanted, no_room)
        if stop == "change in factors":
            change = np.concatenate(factors, axis=-1) - 1
        else:
            change = cells - before if stop == "change in cells" else ratio(cells - before, cells)
        if np.abs(change).max() < tolerance:
            return cells, True
    return cells, False
