"""How far a projection falls from the estimates, by the three statistics of Rees (1978)."""

from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats, ratio


class Calibration(NamedTuple):
    """Each statistic is summed over the last axis, which is that of the regions."""

    difference: Floats
    """Model less estimate. It judges the total, as errors of opposite sign cancel."""
    absolute_difference: Floats
    """It judges the regions, with most weight on the large ones."""
    absolute_percentage: Floats
    """It weighs all regions alike. One with an estimate of zero adds nothing."""


def calibration(model: Floats, estimate: Floats) -> Calibration:
    error = model - estimate
    return Calibration(
        np.asarray(error.sum(axis=-1)),
        np.asarray(np.abs(error).sum(axis=-1)),
        np.asarray(100 * ratio(np.abs(error), estimate).sum(axis=-1)),
    )
