"""Split a population in bands of ages into single ages."""

from collections.abc import Sequence

import numpy as np

from popgrp._numerics.arrays import Floats, ratio

_ROUNDS = 400


def split_bands(totals: Floats, youngest: Sequence[int]) -> Floats:
    """Smooth single ages that keep each band's total and are never negative.

    Bands lie along the last axis, and the last is the open top age, which is not split. The ages
    are smoothed and scaled back to their bands by turns, after Tobler's (1979) method for maps.
    """
    starts, widths = np.asarray(youngest[:-1]), np.diff(youngest)
    closed = totals[..., :-1]
    ages = np.repeat(closed / widths, widths, axis=-1)
    for _ in range(_ROUNDS if ages.shape[-1] > 2 else 0):
        # Each end carries on its own slope, so that the oldest ages keep falling.
        ends = [
            ages[..., i] * np.clip(ratio(ages[..., i], ages[..., j], 1.0), 0.5, 1.05)
            for i, j in ((0, 1), (-1, -2))
        ]
        padded = np.concatenate([ends[0][..., None], ages, ends[1][..., None]], axis=-1)
        ages = (padded[..., :-2] + 2 * ages + padded[..., 2:]) / 4
        ages *= np.repeat(ratio(closed, np.add.reduceat(ages, starts, axis=-1)), widths, axis=-1)
    return np.concatenate([ages, totals[..., -1:]], axis=-1)
