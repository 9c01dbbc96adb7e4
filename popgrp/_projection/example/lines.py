"""Arrays as the lines of a sheet."""

from collections.abc import Mapping, Sequence
from itertools import pairwise, product

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._numerics.model_schedules import TOP_AGE
from popgrp._workbooks.templates import FormLine

SEXES = ("Male", "Female")
SINGLE_AGES = range(TOP_AGE + 1)
FIVE_YEAR_BANDS = range(0, TOP_AGE + 1, 5)


def labels(starts: Sequence[int]) -> list[str]:
    """The labels, such as "5-9" and "85+", of the age bands that begin at these ages."""
    closed = [str(a) if b == a + 1 else f"{a}-{b - 1}" for a, b in pairwise(starts)]
    return [*closed, f"{starts[-1]}+"]


AGE_LABELS = labels(SINGLE_AGES)


def banded(cells: Floats, starts: Sequence[int]) -> Floats:
    """Sums along the last axis into the age bands that begin at `starts`."""
    return np.add.reduceat(cells, list(starts), axis=-1)


def lines(
    figures: Floats | Mapping[int, Floats], places: int = 0, /, **keys: Sequence[str]
) -> list[FormLine]:
    """A sheet's lines, one for each cell of an array, rounded to `places` decimal places.

    Each keyword is a column heading, with the labels of one axis, in the axes' order. A single
    array goes under Value, and a mapping of years to arrays gives a column for each year.
    """
    columns = figures.items() if isinstance(figures, Mapping) else [("Value", figures)]
    headings = [*keys, *(heading for heading, _ in columns)]
    values = zip(*(np.round(cells, places).ravel().tolist() for _, cells in columns), strict=True)
    return [
        dict(zip(headings, (*key, *value), strict=True))
        for key, value in zip(product(*keys.values()), values, strict=True)
    ]


def summed(
    figures: Mapping[int, Floats], years: range, axis: int | tuple[int, ...]
) -> dict[int, Floats]:
    return {year: figures[year].sum(axis=axis) for year in years}


def shared_out(whole: Floats, weights: Floats) -> Floats:
    """Whole numbers along the first axis, in proportion to `weights`, that sum to `whole`."""
    running = np.round(whole * np.cumsum(weights, axis=0) / weights.sum(axis=0))
    return np.asarray(np.diff(running, axis=0, prepend=0))
