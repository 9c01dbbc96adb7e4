"""Bring events, or a derived forecast, to what was counted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Flags, Floats
from popgrp._numerics.cell_sets.boxes import CellSets
from popgrp._numerics.rows import Rows
from popgrp._problems import figure
from popgrp._projection.engine.fit import Fit
from popgrp._projection.engine.journal import Journal, flagged
from popgrp._projection.engine.misses import judge, place_of
from popgrp._projection.engine.results import Checks


class Counts(NamedTuple):
    """The counts of one sheet in one year."""

    fit: Fit
    asked: Floats

    @classmethod
    def of(cls, rows: Rows, journal: Journal, cover: CellSets | None = None) -> "Counts":
        values = rows.at(journal.year, holds=False)
        journal.use(rows, values.has_value)
        fit = Fit.of(rows, values.has_value, values.typed, cover)
        return cls(fit, values.value[fit.chosen])

    def meet(
        self,
        initial: Floats,
        fallbacks: Sequence[tuple[str, Floats]],
        journal: Journal,
        room: Floats | None = None,
    ) -> Floats:
        """Scale the cells to the counts. A row with no figures starts from the first fallback."""
        fit = self.fit
        if not len(fit):
            return initial
        asked = np.broadcast_to(self.asked, (len(initial), len(fit)))
        start = self._start(initial, fallbacks, journal, room)
        fitted = fit(start, asked, room)
        if journal.kept and (len(fit.layers) > 1 or room is not None):
            judge(fit, asked, fit.cells.sum(fitted), journal, fit.typed)
            self._report_filled(fitted * (start == 0), journal)
        return fitted

    def without_figures(self, initial: Floats) -> Flags:
        """The cells of the rows that need a fallback."""
        return self.fit.cells.within(self.fit.cells.sum(initial) == 0)

    def checks(
        self, measure: str, year: int, before: Floats, after: Floats, final: Floats
    ) -> Checks:
        fit = self.fit
        was, became = fit.cells.sum(before), fit.cells.sum(after)
        reached = became if final is after else fit.cells.sum(final)
        figures = np.broadcast_to(self.asked, was.shape), was, became - was, reached
        how = ("Scaling",) * len(fit)
        return Checks(year, measure, "Count", fit.rows, fit.chosen, fit.typed, *figures, how)

    def _start(
        self,
        initial: Floats,
        fallbacks: Sequence[tuple[str, Floats]],
        journal: Journal,
        room: Floats | None,
    ) -> Floats:
        fit = self.fit
        empty = fit.cells.sum(initial) == 0
        start = initial
        for name, pattern in (*fallbacks, ("equal shares", np.ones(1))):
            if not empty.any():
                break
            pattern = pattern if room is None else pattern * (room > 0)
            served = empty & (fit.cells.sum(pattern) > 0)
            if served.any():
                start = np.where(fit.cells.within(served), pattern, start)
            empty &= ~served
            for _, position in flagged(served & (self.asked > 0) & (fit.cells.sizes > 1), 1):
                journal.warn(
                    place_of(fit, position, journal.year),
                    f"In {journal.year} there are no rates to spread the count for "
                    f"{fit.rows.describe(fit.chosen[position])}, so it follows {name}.",
                    f"If {name} will not serve, type rates for these people.",
                )
        return start

    def _report_filled(self, filled: Floats, journal: Journal) -> None:
        fit = self.fit
        amounts = fit.cells.sum(filled)
        for run, position in flagged(amounts > 0.01, 1):
            journal.warn(
                place_of(fit, position, journal.year),
                f"In {journal.year}, to agree with the rows that overlap it, this count puts "
                f"{figure(amounts[run, position])} into cells that have no rate.",
                "Check that the parts add up to their total, or type rates for the other cells.",
            )
