"""The chance variation of births, deaths and moves, which matters where they are few."""

import numpy as np

from popgrp._numerics.arrays import Floats, ratio

_BAND = 5
_LARGEST_POISSON_MEAN = 1e15
"""Numpy cannot draw from a much larger mean, and chance is negligible there."""


def by_chance(random: np.random.Generator, expected: Floats, in_total: Floats) -> Floats:
    """Events drawn from a Poisson distribution in five-year bands, and shared among their ages.

    `expected` is by run, Group and any further axes, of which the last is age. Each total is then

        expected total + in_total × (drawn total − expected total)

    `in_total` is by Group. It is below 1 where the fitted history already includes chance
    variation.
    """
    # A whole death in a cell of half a person would be capped, and deaths would then run low.
    starts = np.arange(0, expected.shape[-1], _BAND)
    bands = np.add.reduceat(expected, starts, axis=-1)
    drawn = random.poisson(np.clip(np.nan_to_num(bands), 0.0, _LARGEST_POISSON_MEAN)).astype(
        np.float64
    )
    within = tuple(range(2, bands.ndim))
    mean, total = (figures.sum(axis=within, keepdims=True) for figures in (bands, drawn))
    wanted = mean + np.expand_dims(in_total[None], within) * (total - mean)
    scaling = np.where(total > 0, ratio(drawn, bands) * ratio(wanted, total), ratio(wanted, mean))
    return np.asarray(expected * scaling[..., np.arange(expected.shape[-1]) // _BAND])
