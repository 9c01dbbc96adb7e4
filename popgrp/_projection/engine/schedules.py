"""A year's rates, multipliers and quantities, from the rows that give them.

Each is an array by Group, sex and age, with length 1 on an axis where the rows make no difference.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, Ints, or_zero, ratio
from popgrp._numerics.rows import Rows
from popgrp._problems import Place


def rates(rows: Rows, year: int, default: float = 0.0) -> Floats:
    """Each cell takes the value of the most specific row that covers it."""
    if not rows:
        return _everywhere(default, len(rows.dimensions.shape))

    def find() -> Floats:
        values = rows.at(year)
        return np.concatenate([values.value, [default]])[most_specific(rows, values.has_value)]

    return rows.while_alike(("rates", default), year, find)


def multipliers(rows: Rows, year: int) -> Floats:
    """Each cell takes the product of the rows that cover it."""
    if not rows:
        return _everywhere(1.0, len(rows.dimensions.shape))

    def find() -> Floats:
        values = rows.at(year)
        by_row = np.where(values.has_value, values.value, 1.0)[None]
        return np.asarray(rows.cells.combine(by_row, np.multiply, 1)[0])

    return rows.while_alike("multipliers", year, find)


def quantities(rows: Rows, year: int, group_sizes: Floats | None) -> Floats:
    """Each row is spread equally over its sexes and ages, and rows that overlap add up.

    A row for several Groups is shared between them by `group_sizes`, or equally if all are empty.
    With no sizes, each Group has the whole of it.
    """
    if not rows:
        return _everywhere(0.0, 3)
    cells, groups = rows.cells, rows.cells.sizes_along(0)

    def for_each_cell() -> Floats:
        return np.asarray(or_zero(rows.at(year).value)[None] * groups / cells.sizes)

    if group_sizes is None:
        return rows.while_alike("whole", year, lambda: np.asarray(cells.add(for_each_cell())[0]))
    per_cell, people = for_each_cell(), cells.sum_along(0, group_sizes)
    by_size = cells.add(ratio(per_cell, people))[0] * group_sizes[:, None, None]
    if people.all():
        return np.asarray(by_size)
    return np.asarray(by_size + cells.add(per_cell * (people == 0) / groups)[0])


@cache
def _everywhere(figure: float, axes: int) -> Floats:
    figures = np.full((1,) * axes, figure)
    figures.flags.writeable = False
    return figures


def times(cells: Floats, multiplier: Floats) -> Floats:
    """The product, at no cost when the multiplier is just 1, as it mostly is."""
    return cells if multiplier.size == 1 and multiplier.item() == 1 else cells * multiplier


def specificity(rows: Rows) -> Ints:
    """Higher for a narrower area, then for a row with a Sex, then for a narrower band."""
    ages = rows.dimensions.top_age + 1
    return (-rows.breadth * 2 + (rows.sex >= 0)) * ages - (rows.oldest - rows.youngest)


def most_specific(rows: Rows, has_value: Flags) -> Ints:
    """For each cell, the most specific row that covers it and has a value, or -1."""

    def find() -> Ints:
        if rows.cells.are_apart:
            return rows.cells.highest(np.where(has_value, np.arange(len(rows)), -1))
        order = np.argsort(specificity(rows), kind="stable")
        rank = np.where(has_value, np.argsort(order), -1)
        return np.append(order, -1)[rows.cells.highest(rank)]

    return rows.remember(("most specific", has_value.tobytes()), find)


def covered(rows: Rows, year: int) -> Flags:
    """The cells to which some row gives a value."""
    return most_specific(rows, rows.at(year).has_value) >= 0


def source(rows: Rows, year: int, cell: Sequence[int]) -> Place:
    """Where the value that a cell takes was typed."""
    row = np.broadcast_to(most_specific(rows, rows.at(year).has_value), rows.dimensions.shape)
    return rows[row[tuple(cell[-row.ndim :])]].place_in(year)
