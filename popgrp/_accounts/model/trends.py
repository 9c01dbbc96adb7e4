"""How rates change after the base period (Rees 1978, section 5)."""

import numpy as np

from popgrp._numerics.arrays import Floats, ratio


def destination_shares(survivors: Floats) -> Floats:
    """Where each origin's survivors end (49). An origin that had none keeps its own."""
    return ratio(survivors, survivors.sum(axis=-1, keepdims=True), np.eye(*survivors.shape[-2:]))


def updating_ratios(base: Floats, recent: Floats) -> Floats:
    """From the all-age survivors of two periods (50). Origins with none recently are unchanged."""
    ratios = ratio(destination_shares(recent), destination_shares(base), 1.0)
    return np.where(recent.sum(axis=-1, keepdims=True) > 0, ratios, 1.0)


def updated(shares: Floats, ratios: Floats) -> Floats:
    """The paper omits the rescaling (51), without which people would be made or lost."""
    return destination_shares(shares * ratios)


def declined(yearly_fall: Floats, years: int) -> Floats:
    """The factor on death rates after each period, along the first axis."""
    return np.cumprod((1 - yearly_fall) ** years, axis=0, dtype=np.float64)


def fertility_path(base: Floats, long_run: Floats, periods_to_reach: int, periods: int) -> Floats:
    """Total fertility by period: a straight line to its long-run level, where it stays."""
    progress = np.minimum(np.arange(1, periods + 1) / periods_to_reach, 1)
    return np.asarray(base + np.multiply.outer(progress, np.ones_like(base)) * (long_run - base))
