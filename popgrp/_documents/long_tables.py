"""Tables with a line for each figure. They can be vast, so they come in blocks."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from popgrp._numerics.arrays import Floats

Label = str | int
Columns = dict[str, NDArray[Any]]
"""By heading, in order. Text is held in arrays of objects."""


class Block(NamedTuple):
    keys: dict[str, tuple[Label, ...]]
    """The labels along each axis of the values, in the order of the table's columns."""
    values: Floats


def columns(blocks: Iterable[Block]) -> Columns:
    """A whole table, for pandas."""
    parts = [
        {
            name: _labels(block.keys[name])[codes]
            for name, codes in zip(block.keys, _positions(block), strict=True)
        }
        | {"value": figures(block)}
        for block in blocks
    ]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _labels(axis: tuple[Label, ...]) -> NDArray[Any]:
    return np.array(axis, dtype=object if isinstance(axis[0], str) else np.int64)


def _positions(block: Block) -> NDArray[np.int32]:
    """For each key, where each line stands on its axis."""
    return np.indices(tuple(map(len, block.keys.values())), np.int32).reshape(len(block.keys), -1)


def figures(block: Block) -> Floats:
    """Adding zero makes a copy, and turns -0.0 into 0.0."""
    return block.values.ravel() + 0.0
