"""What one year's work has to report."""

import numpy as np

from popgrp._numerics.arrays import Flags, Floats
from popgrp._numerics.rows import Rows
from popgrp._problems import Problems


class Journal(Problems):
    """A year's problems, and the rows that have had an effect."""

    def __init__(self, year: int, kept: bool = True, used: dict[Rows, Flags] | None = None) -> None:
        super().__init__(year)
        self.year = year
        self.kept = kept
        """False for a trial, whose reports nobody reads and which need not be worked out."""
        self.used = {} if used is None else used
        """The journals of a run share this."""

    def has_used(self, rows: Rows) -> bool:
        return rows in self.used and bool(self.used[rows].all())

    def use(self, rows: Rows, effective: Flags) -> None:
        if self.kept and rows:
            self.used[rows] = effective | self.used.get(rows, False)


def flagged(flags: Flags, most: int = 50) -> list[tuple[int, int]]:
    """The first places at which flags by run and position are set, with one run for each."""
    if not flags.any():
        return []
    positions = np.flatnonzero(flags.any(axis=0))[:most]
    return [(int(flags[:, position].argmax()), int(position)) for position in positions]


def worst(sizes: Floats) -> tuple[int, ...]:
    """Where the largest of some figures stands."""
    return tuple(int(index) for index in np.unravel_index(sizes.argmax(), sizes.shape))
