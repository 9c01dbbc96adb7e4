"""The arrays in which a projection's figures are kept, with a line for each year."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._threads import Worker, has_threads

_WITHOUT_BASE_YEAR = {"flows", "components", "initial", "final"}
_MANY_CELLS = 30_000

_Waiting = list[tuple[Floats, Callable[[], Floats]]]


class ArraysByYear:
    """Each has a table and a name. Figures come with an axis of runs, which is dropped.

    A name must be kept in every year from its first. With many cells, a year's lines are filled on
    another core while the next year is projected, so the figures must not change once given.
    """

    def __init__(self, years: range, cells: int) -> None:
        self._years = years
        self._worker = Worker() if cells >= _MANY_CELLS and has_threads() else None
        self._tables: dict[str, dict[str, Floats]] = defaultdict(dict)
        self._earlier: dict[str, dict[str, Floats]] = {}
        self._waiting: _Waiting = []
        self.year = years.start
        """That of the figures that are being kept."""

    def follow(self, earlier: "ArraysByYear") -> None:
        """Take from another's arrays the years before the first that is kept here."""
        self._earlier = earlier.tables()

    def keep(self, table: str, name: str, figures: Floats, shape: tuple[int, ...] = ()) -> None:
        """They are spread to the `shape`, if one is given."""
        line = self._line(table, name, shape or figures.shape)
        if self._worker and line.size >= _MANY_CELLS:
            self._waiting.append((line, lambda: figures))
        else:
            line[...] = figures

    def keep_result(
        self, table: str, name: str, shape: tuple[int, ...], work: Callable[[], Floats]
    ) -> None:
        """Another thread may do the `work`, so it must only read arrays, and fill no cache."""
        self._waiting.append((self._line(table, name, shape), work))

    def end_year(self) -> None:
        waiting, self._waiting = self._waiting, []
        if self._worker and waiting:
            self._worker.begin(partial(_fill, waiting))
        else:
            _fill(waiting)

    def tables(self) -> dict[str, dict[str, Floats]]:
        """With every year that has ended."""
        self.end_year()
        if self._worker:
            self._worker.finish()
        return self._tables

    def _line(self, table: str, name: str, shape: tuple[int, ...]) -> Floats:
        first = self._years.start + (table in _WITHOUT_BASE_YEAR)
        kept, at = self._tables[table], self.year - first
        if name not in kept:
            kept[name] = np.empty((self._years.stop - first, *shape[1:]))
            kept[name][:at] = self._earlier[table][name][:at] if self._earlier else np.nan
        line: Floats = kept[name][at]
        return line


def _fill(waiting: _Waiting) -> None:
    while waiting:  # Each is let go as soon as it is done.
        line, work = waiting.pop()
        line[...] = work()
