"""Iterative proportional fitting to the rows of one sheet in one year."""

import numpy as np

from popgrp._numerics.arrays import Flags
from popgrp._numerics.cell_sets import CellSets
from popgrp._numerics.ipf import Ipf
from popgrp._numerics.rows import Rows
from popgrp._problems import Place


class RowFit(Ipf):
    """Fits cells to the rows that have a value. A *position* counts those rows, weakest first.

    A typed value is stronger than one that was filled in. After that a wider area is stronger, and
    then a row with more cells.
    """

    def __init__(self, rows: Rows, has_value: Flags, typed: Flags, cells: CellSets) -> None:
        weakest_first = np.lexsort((cells.sizes, rows.breadth, typed))
        self.rows = rows
        self.chosen = weakest_first[has_value[weakest_first]]
        """For each position, the index of its row."""
        self.typed = typed[self.chosen]
        super().__init__(cells.subset(self.chosen))

    @classmethod
    def of(
        cls, rows: Rows, has_value: Flags, typed: Flags, cells: CellSets | None = None
    ) -> "RowFit":
        """`cells` is needed where the array to fit has a further axis, such as household type."""
        key = "fit", has_value.tobytes(), typed.tobytes()
        return rows.remember(key, lambda: cls(rows, has_value, typed, cells or rows.cells))

    def place(self, position: int | np.integer, year: int) -> Place:
        return self.rows[self.chosen[position]].place_in(year)

    def describe(self, position: int) -> str:
        return self.rows.describe(self.chosen[position])
