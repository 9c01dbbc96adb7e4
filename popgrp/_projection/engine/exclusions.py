"""The people whom a derived forecast leaves out, such as those in care homes."""

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, any_of, ratio
from popgrp._numerics.rows import Rows
from popgrp._projection.engine import schedules
from popgrp._projection.engine.inputs import PEOPLE

_ROUNDING = 1e-14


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
        self.kept_of_more = self._kept_of(np.where(self.in_people, np.inf, 1.0)[None])
        """The share of any further people. A row in people already has all that it takes."""

    def kept(self, people: Floats) -> Floats:
        """The share of each cell that is not excluded. A row in people is a share of its cells."""
        if PEOPLE not in self.rows.kinds:
            return self.kept_of_more
        return self._kept_of(np.where(self.in_people, self.rows.cells.sum(people), 1.0))

    def have_one_rate_each(self, rates: Floats) -> bool:
        """Whether the rows in people do, so that it makes no difference whom they take."""
        if PEOPLE not in self.rows.kinds:
            return True
        most, fewest = (self.rows.cells.reduce(rates, how) for how in (np.maximum, np.minimum))
        return not any_of((most - fewest > _ROUNDING * most) & self.in_people)

    def _kept_of(self, there: Floats) -> Floats:
        shares = np.zeros((len(there), len(self.values) + 1))
        np.minimum(ratio(self.values, there), 1.0, out=shares[:, :-1])
        return (1 - shares).take(self._row_of_cell, axis=-1)
