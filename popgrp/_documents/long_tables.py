"""Tables with a line for each figure. They can be vast, so they come in blocks."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from popgrp._numerics.arrays import Floats

Label = str | int
Values = NDArray[Any]
"""One column: numbers, where NaN is an empty cell, or text in an array of objects."""
Columns = dict[str, Values]
"""A plain table: its columns by heading, in order."""


class Block(NamedTuple):
    """A part of a long table, such as one year of it."""

    keys: dict[str, tuple[Label, ...]]
    """The labels along each axis of the values, in the order of the table's columns."""
    values: Floats


def as_array(values: Iterable[str | float]) -> Values:
    """Some text, or some numbers, as a column holds them."""
    if isinstance(values, np.ndarray):
        return values
    items = list(values)
    return np.array(items, dtype=object if items and isinstance(items[0], str) else None)


def combinations(axes: Mapping[str, Iterable[Label]]) -> Columns:
    """A line for every combination of labels, with the last axis changing fastest."""
    grids = np.meshgrid(*map(as_array, axes.values()), indexing="ij", copy=False)
    return {heading: grid.flatten() for heading, grid in zip(axes, grids, strict=True)}


def flattened(values: Floats) -> Floats:
    """An array as one column. Adding zero makes a copy, and turns -0.0 into 0.0."""
    return values.ravel() + 0.0


def long_table(axes: Mapping[str, Iterable[Label]], figures: Mapping[str, Floats]) -> Columns:
    """A line for each cell of some arrays of one shape, labelled by its place on each axis."""
    return combinations(axes) | {heading: flattened(one) for heading, one in figures.items()}


def columns(blocks: Iterable[Block]) -> Columns:
    """The blocks joined into one table."""
    parts = [long_table(block.keys, {"value": block.values}) for block in blocks]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
