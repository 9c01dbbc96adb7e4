"""The chance variation of births, deaths and moves, which matters where they are few."""

import numpy as np

from popgrp._numerics.arrays import Floats, ratio

_BAND = 5
_CERTAIN = 1e15
"""Beyond this no Poisson draw can be made, and none is needed."""


def by_chance(random: np.random.Generator, expected: Floats, in_total: Floats) -> Floats:
    """Poisson events, by run, Group and any further axes that end in age.

    `in_total` is, by Group, how much of the chance in its total to keep. Paths that were fitted
    to a small area's history hold that chance already, and must not get it twice.
    """
    # A whole death in a cell of half a person would be capped, and deaths would then run low.
    starts = np.arange(0, expected.shape[-1], _BAND)
    bands = np.add.reduceat(expected, starts, axis=-1)
    drawn = random.poisson(np.clip(np.nan_to_num(bands), 0.0, _CERTAIN)).astype(np.float64)
    within = tuple(range(2, bands.ndim))
    mean, total = (figures.sum(axis=within, keepdims=True) for figures in (bands, drawn))
    wanted = mean + np.expand_dims(in_total[None], within) * (total - mean)
    scaling = np.where(total > 0, ratio(drawn, bands) * ratio(wanted, total), ratio(wanted, mean))
    return np.asarray(expected * scaling[..., np.arange(expected.shape[-1]) // _BAND])
