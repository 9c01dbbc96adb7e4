"""How rates change after the base period (Rees 1978, section 5)."""

import numpy as np

from popgrp._numerics.arrays import Floats, ratio


def destination_shares(survivors: Floats) -> Floats:
    """The share of each origin's survivors in each destination (49). With none, all stay."""
    return ratio(survivors, survivors.sum(axis=-1, keepdims=True), np.eye(*survivors.shape[-2:]))


def updating_ratios(base: Floats, recent: Floats) -> Floats:
    """Recent destination shares over base ones, for all ages (50). 1 where none are recent."""
    ratios = ratio(destination_shares(recent), destination_shares(base), 1.0)
    return np.where(recent.sum(axis=-1, keepdims=True) > 0, ratios, 1.0)


def updated(shares: Floats, ratios: Floats) -> Floats:
    """Shares × ratios, rescaled to sum to 1 (51).

    The paper omits the rescaling, without which people would be made or lost.
    """
    return destination_shares(shares * ratios)


def mortality_decline(yearly_fall: Floats, years: int) -> Floats:
    """The factor on death rates after each period, along the first axis."""
    return np.cumprod((1 - yearly_fall) ** years, axis=0, dtype=np.float64)


def fertility_path(base: Floats, long_run: Floats, periods_to_reach: int, periods: int) -> Floats:
    """Total fertility by period: a straight line to its long-run level, where it stays."""
    progress = np.minimum(np.arange(1, periods + 1) / periods_to_reach, 1)
    return np.asarray(base + np.multiply.outer(progress, np.ones_like(base)) * (long_run - base))
