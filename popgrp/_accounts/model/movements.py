"""Accounts of moves, as Rees and Dennett set them out. Rates apply to the mean population."""

import numpy as np

from popgrp._accounts.model.inputs import FlowFigures, fill_gaps
from popgrp._accounts.model.table import Accounts, arriving, leaving, migrating, with_stayers
from popgrp._numerics.arrays import Floats


def solve(start: Floats, migrants: FlowFigures, deaths: FlowFigures) -> Accounts:
    """The accounts of moves, in which any flow but immigration may be a rate (equation 22).

        final = (I + M/2)⁻¹ ((I − M/2) start + net flows given as counts)

    M has each region's rates of leaving and dying on its diagonal, and minus the rates of moving
    between regions elsewhere. `start` is by sex, cohort and region.
    """
    counts, rates = (migrating(fill_gaps(figures, 0.0)) for figures in migrants)
    counted = arriving(counts) - leaving(counts) - fill_gaps(deaths.counts, 0.0)
    identity = np.eye(start.shape[-1])
    losses = (leaving(rates) + fill_gaps(deaths.rates, 0.0))[..., None] * identity
    half = (losses - np.swapaxes(rates[..., :-1, :-1], -2, -1)) / 2
    known = (identity - half) @ start[..., None] + counted[..., None]
    mean = (start + np.linalg.solve(identity + half, known)[..., 0]) / 2

    moves, died = counts.copy(), deaths.of(mean)
    moves[..., :-1, :] += rates[..., :-1, :] * mean[..., None]
    residual = start - leaving(moves) - died
    return Accounts(with_stayers(moves, residual), with_stayers(np.zeros_like(moves), died))
