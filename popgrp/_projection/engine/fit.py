"""x"""

import numpy as np

from popgrp._numerics.arrays import Flags
from popgrp._numerics.cell_sets.boxes import CellSets
from popgrp._numerics.ipf import Ipf
from popgrp._numerics.rows import Rows


class Fit(Ipf):
    """The fit of the rows that speak in one year."""

    def __init__(self, rows: Rows, speaks: Flags, typed: Flags, cover: CellSets) -> None:
        weakest_first = np.lexsort((cover.sizes, rows.breadth, typed))
        self.rows = rows
        self.chosen = weakest_first[speaks[weakest_first]]
        self.typed = typed[self.chosen]
        super().__init__(cover.subset(self.chosen))

    @classmethod
    def of(cls, rows: Rows, speaks: Flags, typed: Flags, cover: CellSets | None = None) -> "Fit":
        """`cover` gives the rows' cells where those have more axes than the sheet has keys."""
        key = "fit", speaks.tobytes(), typed.tobytes()
        return rows.remember(key, lambda: cls(rows, speaks, typed, cover or rows.cover))
