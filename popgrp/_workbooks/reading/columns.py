"""A table read a column at a time, which is many times quicker than a line at a time."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from popgrp._numerics.arrays import Flags, Floats, Ints
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell

Faults = dict[int, labels.Unreadable]
"""Why each unreadable cell is so, by its position in the column."""

_NOT_PLAIN = re.compile(r"[^-0-9.eE]")


class Labels(NamedTuple):
    """A column of keys, in which each different cell was read once."""

    meanings: list[Any]
    """None for a cell that could not be read."""
    which: Ints

    def each(self, chosen: Ints) -> list[Any]:
        return [self.meanings[index] for index in self.which[chosen].tolist()]

    def array(self, of: Callable[[Any], ArrayLike], kind: DTypeLike = np.intp) -> NDArray[Any]:
        """The result of `of` for the meaning of each line's key."""
        return np.array([of(meaning) for meaning in self.meanings], kind)[self.which]


def read_labels(cells: Sequence[Cell], parse: Callable[[Cell], object]) -> tuple[Labels, Faults]:
    distinct = dict.fromkeys(cells, 0)
    if (0 in distinct or 1 in distinct) and bool in set(map(type, cells)):
        # Python holds TRUE and 1 to be equal.
        return read_labels([labels.text(c) if type(c) is bool else c for c in cells], parse)
    meanings: list[object] = []
    refused: Faults = {}
    for index, cell in enumerate(distinct):
        distinct[cell] = index
        try:
            meanings.append(parse(cell))
        except labels.Unreadable as why:
            meanings.append(None)
            refused[index] = why
    which = np.fromiter(map(distinct.__getitem__, cells), np.intp, len(cells))
    faulty = positions(np.isin(which, list(refused))) if refused else []
    return Labels(meanings, which), {at: refused[int(which[at])] for at in faulty}


def read_figures(cells: Sequence[Cell], decimal_comma: bool) -> tuple[Floats, Faults]:
    """A column's numbers and its faults. A cell that is blank or cannot be read is NaN."""
    filled: Sequence[Any] = [cell for cell in cells if cell != ""] if "" in cells else cells
    kinds = set(map(type, filled))
    if kinds <= {float} or (
        kinds == {str} and not decimal_comma and not _NOT_PLAIN.search("".join(filled))
    ):
        with suppress(ValueError):
            plain = np.fromiter(map(float, filled), np.float64, len(filled)) + 0.0
            if np.isfinite(plain).all():
                figures = np.full(len(cells), np.nan)
                figures[slice(None) if filled is cells else [cell != "" for cell in cells]] = plain
                return figures, {}
    found, faults = read_labels(cells, lambda cell: labels.number(cell, decimal_comma))
    return found.array(lambda value: math.nan if value is None else value, np.float64), faults


def any_across(flags: Flags) -> Flags:
    """For each line, whether any of its columns is flagged."""
    return np.asarray(flags.any(axis=1))


def positions(flags: Flags) -> list[int]:
    return [*np.flatnonzero(flags).tolist()]
