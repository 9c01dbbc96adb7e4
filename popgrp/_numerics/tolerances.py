"""How far a figure may fall from what was asked for before it counts as missed."""

import numpy as np

from popgrp._numerics.arrays import Flags, Floats

_SHARE_ALLOWED, _PEOPLE_ALLOWED = 0.005, 5.0


def missed(asked: Floats, reached: Floats) -> Flags:
    """Missed by more than arithmetic explains."""
    return np.abs(reached - asked) > 1e-4 + 1e-9 * np.abs(asked)


def badly_missed(asked: Floats, reached: Floats) -> Flags:
    """Missed by more than rounding in published figures explains."""
    return np.abs(reached - asked) > np.maximum(_SHARE_ALLOWED * np.abs(asked), _PEOPLE_ALLOWED)
