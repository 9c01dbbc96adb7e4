"""A year's rates, multipliers and quantities, from the rows that give them.

Each is an array that broadcasts against the cells, with length 1 where the rows make no difference.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, Ints, ratio
from popgrp._numerics.rows import Rows
from popgrp._problems import Place
from popgrp._projection.engine.journal import Journal


class Winners(NamedTuple):
    row: Ints
    """For each cell, the most specific row that speaks of it, or -1."""
    wins: Flags
    """For each row, whether it wins any cell."""


def specificity(rows: Rows) -> Ints:
    """Higher for a narrower area, then for a row with a Sex, then for a narrower band."""
    ages = rows.dimensions.top_age + 1
    return (-rows.breadth * 2 + (rows.sex >= 0)) * ages - (rows.oldest - rows.youngest)


def winners(rows: Rows, has_value: Flags) -> Winners:
    def find() -> Winners:
        order = np.argsort(specificity(rows), kind="stable")
        rank = np.where(has_value, np.argsort(order), -1)
        row = np.append(order, -1)[rows.cells.highest(rank)]
        return Winners(row, np.bincount(row[row >= 0], minlength=len(rows)) > 0)

    return rows.remember(("winners", has_value.tobytes()), find)


def given(rows: Rows, year: int) -> Flags:
    """The cells that some row speaks of."""
    return winners(rows, rows.at(year).has_value).row >= 0


def source(rows: Rows, year: int, cell: Sequence[int]) -> Place:
    """Where the value that a cell takes was typed."""
    row = np.broadcast_to(winners(rows, rows.at(year).has_value).row, rows.dimensions.shape)
    return rows[row[tuple(cell[-row.ndim :])]].place_in(year)


def rates(rows: Rows, journal: Journal, default: float = 0.0) -> Floats:
    """Each cell takes the value of the most specific row."""
    values = rows.at(journal.year)
    found = winners(rows, values.has_value)
    journal.use(rows, found.wins)
    return np.append(values.value, default)[found.row]


def multipliers(rows: Rows, year: int) -> Floats:
    """Rows that overlap multiply."""
    values = rows.at(year)
    return np.asarray(
        rows.cells.combine(np.where(values.has_value, values.value, 1.0)[None], np.multiply, 1)[0]
    )


def times(cells: Floats, multiplier: Floats) -> Floats:
    """The product, at no cost when the multiplier is just 1, as it mostly is."""
    return cells if multiplier.size == 1 and multiplier.item() == 1 else cells * multiplier


def quantities(rows: Rows, year: int, group_sizes: Floats | None) -> Floats:
    """Rows that overlap add. Groups share a row by their sizes, or else each has all of it."""
    if not rows:
        return np.zeros((1, 1, 1))
    cover, values = rows.cells, np.nan_to_num(rows.at(year).value)[None]
    groups, which = cover.picks[0], cover.which[0]
    per_cell = values * groups.sizes[which] / cover.sizes
    if group_sizes is None:
        return np.asarray(cover.add(per_cell)[0])
    people = groups.sum(group_sizes)[0, which]
    by_size = cover.add(ratio(per_cell, people))[0] * group_sizes[:, None, None]
    if people.all():
        return np.asarray(by_size)
    return np.asarray(by_size + cover.add(per_cell * (people == 0) / groups.sizes[which])[0])


def record_use(rows: Rows, matters: Callable[[], Flags], journal: Journal) -> None:
    """Record as effective the rows that speak this year and cover a cell that matters."""
    if journal.kept and rows and not journal.has_used(rows):
        journal.use(rows, rows.at(journal.year).has_value & rows.cells.any(matters()).any(axis=0))
