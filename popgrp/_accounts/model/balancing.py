"""Accounts brought to known row and column totals (Rees 1978, section 6; Rees 1981, 3.15)."""

import numpy as np

from popgrp._accounts.model.options import Residual, Stop
from popgrp._numerics.arrays import Flags, Floats, ratio
from popgrp._numerics.cell_sets.lists import IndexLists
from popgrp._numerics.ipf import Ipf

_MOST_ROUNDS, _MOST_STEPS = 20_000, 40
_TOLERANCES = {"change in factors": 1e-9, "relative change in cells": 1e-9, "change in cells": 0.01}


def reconcile(rows: Floats, columns: Floats, difference: Residual) -> tuple[Floats, Floats]:
    """Totals whose sums agree, after some have shared the difference in proportion to size."""
    excess = columns.sum(axis=-1, keepdims=True) - rows.sum(axis=-1, keepdims=True)
    zones = rows.shape[-1]
    if difference == "emigrants":
        emigrants = columns * (np.arange(2 * zones) % zones == zones - 1)
        return rows, columns - excess * _shares(emigrants)
    return rows + excess * _shares(rows * (np.arange(zones) < zones - 1)), columns


def _shares(values: Floats) -> Floats:
    return ratio(values, values.sum(axis=-1, keepdims=True))


def balance(
    cells: Floats,
    rows: Floats,
    columns: Floats,
    fixed: Flags,
    stop: Stop = "totals met",
    tolerance: float | None = None,
) -> tuple[Floats, bool]:
    """Scale all but the fixed cells, and say whether the stopping rule was met.

    Empty cells stay empty, so the caller must see whether the totals were reached.
    """
    height, width = cells.shape[-2:]
    kept = np.where(fixed, cells, 0.0)
    left = np.concatenate((rows - kept.sum(axis=-1), columns - kept.sum(axis=-2)), axis=-1)
    totals = np.maximum(left, 0).reshape(-1, height + width)
    free = (cells - kept).reshape(len(totals), -1)
    grid = np.arange(height * width).reshape(height, width)
    covers = (IndexLists.of_sets(lines.tolist(), grid.size) for lines in (grid, grid.T))
    sides = list(zip(covers, np.split(totals, [height], axis=-1), strict=True))
    if stop == "totals met":
        both = Ipf(IndexLists.of_sets([*grid.tolist(), *grid.T.tolist()], grid.size))
        fitted, stopped = both(free, totals, np.zeros_like(free)), True
    else:
        limit = _TOLERANCES[stop] if tolerance is None else tolerance
        fitted, stopped = _by_rule(sides, free, stop, limit)
    return fitted.reshape(cells.shape) + kept, stopped


def _by_rule(
    sides: list[tuple[IndexLists, Floats]], cells: Floats, stop: Stop, tolerance: float
) -> tuple[Floats, bool]:
    """Rows and columns in turn, so that the fit stops where the paper's rule would stop it."""
    fits = [Ipf(cover) for cover, _ in sides]
    no_room = np.zeros_like(cells)
    for _ in range(_MOST_ROUNDS):
        before, factors = cells, []
        for fit, (cover, wanted) in zip(fits, sides, strict=True):
            factors.append(ratio(wanted, cover.sum(cells), 1.0))
            cells = fit(cells, wanted, no_room)
        if stop == "change in factors":
            change = np.concatenate(factors, axis=-1) - 1
        else:
            change = cells - before if stop == "change in cells" else ratio(cells - before, cells)
        if np.abs(change).max() < tolerance:
            return cells, True
    return cells, False
