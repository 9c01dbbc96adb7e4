"""Accounts of moves, as Rees and Dennett set them out. Rates apply to the mean population."""

import numpy as np

from popgrp._accounts.model.inputs import FlowFigures, either
from popgrp._accounts.model.table import Accounts, arriving, leaving, migrating, with_stayers
from popgrp._numerics.arrays import Floats


def solve(start: Floats, migrants: FlowFigures, deaths: FlowFigures) -> Accounts:
    """Any flow but immigration may be a rate. The final population is then their equation 22."""
    counts, rates = (migrating(either(figures, 0.0)) for figures in migrants)
    counted = arriving(counts) - leaving(counts) - either(deaths.counts, 0.0)
    identity = np.eye(start.shape[-1])
    losses = (leaving(rates) + either(deaths.rates, 0.0))[..., None] * identity
    half = (losses - np.swapaxes(rates[..., :-1, :-1], -2, -1)) / 2
    known = (identity - half) @ start[..., None] + counted[..., None]
    mean = (start + np.linalg.solve(identity + half, known)[..., 0]) / 2

    moves, died = counts.copy(), deaths.of(mean)
    moves[..., :-1, :] += rates[..., :-1, :] * mean[..., None]
    residual = start - leaving(moves) - died
    return Accounts(with_stayers(moves, residual), with_stayers(np.zeros_like(moves), died))
