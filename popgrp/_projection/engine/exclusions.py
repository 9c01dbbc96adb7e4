"""The people whom a derived forecast leaves out, such as those in care homes."""

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, ratio
from popgrp._numerics.rows import Rows
from popgrp._projection.engine import schedules
from popgrp._projection.engine.inputs import PEOPLE


class Exclusions:
    """The rows of `Excluded` in one year."""

    @classmethod
    def of(cls, rows: Rows, year: int) -> "Exclusions | None":
        return rows.while_alike("exclusions", year, lambda: cls(rows, year)) if rows else None

    def __init__(self, rows: Rows, year: int) -> None:
        self.rows, values = rows, rows.at(year)
        self.values = values.value
        self.in_people: Flags = np.array([row.kind == PEOPLE for row in rows])
        self._row_of_cell = schedules.most_specific(rows, values.has_value)
        self._always = None if PEOPLE in rows.kinds else self._kept_of(np.ones((1, 1)))

    def kept(self, people: Floats) -> Floats:
        """The share of each cell that is not excluded. A row in people is a share of its cells."""
        if self._always is not None:
            return self._always
        return self._kept_of(np.where(self.in_people, self.rows.cells.sum(people), 1.0))

    def _kept_of(self, there: Floats) -> Floats:
        shares = np.zeros((len(there), len(self.values) + 1))
        np.minimum(ratio(self.values, there), 1.0, out=shares[:, :-1])
        return (1 - shares).take(self._row_of_cell, axis=-1)
