"""x"""

import numpy as np

from popgrp._numerics.arrays import Flags
from popgrp._numerics.cell_sets.boxes import CellSets
from popgrp._numerics.ipf import Ipf
from popgrp._numerics.rows import Rows


class Fit(Ipf):
    """The fit of the rows that speak in one year."""

    def __init__(self, rows: Rows, has_value: Flags, typed: Flags, cover: CellSets) -> None:
        weakest_first = np.lexsort((cover.sizes, rows.breadth, typed))
        self.rows = rows
        self.chosen = weakest_first[has_value[weakest_first]]
        self.typed = typed[self.chosen]
        super().__init__(cover.subset(self.chosen))

    @classmethod
    def of(cls, rows: Rows, has_value: Flags, typed: Flags, cover: CellSets | None = None) -> "Fit":
        """`cover` gives the rows' cells where those have more axes than the sheet has keys."""
        key = "fit", has_value.tobytes(), typed.tobytes()
        return rows.remember(key, lambda: cls(rows, has_value, typed, cover or rows.cells))
