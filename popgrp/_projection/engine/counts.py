"""Scale events, or a derived forecast, to what was counted (eq 1-2)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import NOBODY, Flags, Floats, least, spread_to
from popgrp._numerics.cell_sets import CellSets
from popgrp._numerics.rows import Rows
from popgrp._projection.engine.fit import RowFit


class Counted(NamedTuple):
    """Cells that have been scaled to counts."""

    cells: Floats
    start: Floats
    """The figures that were scaled."""
    fallbacks: Mapping[str, Flags]
    """For each pattern that stood in for missing rates, the counts that took it."""
    before: Floats = np.zeros((1, 0))
    """By run and count, the sum of the initial figures."""


class Counts(NamedTuple):
    """The counts of one sheet in one year."""

    fit: RowFit
    asked: Floats

    @classmethod
    def of(cls, rows: Rows, year: int, cells: CellSets | None = None) -> "Counts":
        def find() -> Counts:
            values = rows.at(year, holds=False)
            fit = RowFit.of(rows, values.has_value, values.typed, cells)
            return cls(fit, values.value[fit.chosen])

        return rows.while_alike("counts", year, find)

    def meet(
        self, initial: Floats, fallbacks: Mapping[str, Floats], room: Floats | None = None
    ) -> Counted:
        """cell = initial × count ÷ the sum of initial over the count's cells.

        Counts that overlap are fitted together. A count whose cells are all zero is spread like the
        first of `fallbacks` that has people there, or else equally. Cells with no `room` stay zero.
        """
        fit = self.fit
        if not len(fit):
            return Counted(initial, initial, {})
        sums = fit.cells.sum(initial)
        if not fit.has_overlaps and least(sums) > NOBODY:
            return Counted(fit.scaled(initial, self.asked / sums), initial, {}, sums)
        start, taken, empty = initial, {}, sums == 0
        for name, pattern in (*fallbacks.items(), ("equal shares", np.ones(1))):
            if not empty.any():
                break
            pattern = pattern if room is None else pattern * (room > 0)
            taken[name] = empty & (fit.cells.sum(pattern) > 0)
            if taken[name].any():
                start = np.where(fit.cells.within(taken[name]), pattern, start)
            empty &= ~taken[name]
        asked = spread_to(self.asked[None], (len(initial), len(fit)))
        return Counted(fit(start, asked, room), start, taken, sums)

    def cells_needing_fallback(self, initial: Floats) -> Flags:
        return self.fit.cells.within(self.fit.cells.sum(initial) == 0)
