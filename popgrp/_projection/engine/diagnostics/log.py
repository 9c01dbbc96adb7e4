"""The problems of one year, and ways of finding the figures to name in them."""

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, any_of
from popgrp._problems import Problems


class YearLog(Problems):
    def __init__(self, year: int) -> None:
        super().__init__(year)
        self.year = year


def flagged(flags: Flags, most: int = 50) -> list[tuple[int, int]]:
    """From flags by run and position, the first positions that are set, each with one such run."""
    if not any_of(flags):
        return []
    positions = np.flatnonzero(flags.any(axis=0))[:most]
    return [(int(flags[:, position].argmax()), int(position)) for position in positions]


def largest_at(sizes: Floats) -> tuple[int, ...]:
    """The index of the largest figure."""
    return tuple(int(index) for index in np.unravel_index(sizes.argmax(), sizes.shape))
