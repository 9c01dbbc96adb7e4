"""The types of arrays, and arithmetic that is safe where there is nobody."""

from collections.abc import Iterable
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


NOBODY = 1e-200
"""Dividing by anything smaller could overflow."""


_ROUNDOFF = 1e-9


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: ArrayLike = 0.0) -> Floats:
    """`top` over `bottom`, and `otherwise` where there is nothing to divide by."""
    divisor = np.asarray(bottom, dtype=np.float64)
    if divisor.size and divisor.min() > NOBODY:
        if np.ndim(otherwise) == 0:
            return np.asarray(np.divide(top, divisor))
        return np.divide(top, divisor, out=np.empty(np.broadcast(top, divisor, otherwise).shape))
    result = np.empty(np.broadcast(top, divisor, otherwise).shape)
    result[...] = otherwise
    return np.divide(top, divisor, out=result, where=np.abs(divisor) > NOBODY)


def zero_roundoff(people: Floats, before: Floats) -> Floats:
    """With 0 where there were more people before, and only rounding error or less is left.

    Left in place, such a remainder would pass for people at risk, or for a pattern by age.
    """
    if people.min() > _ROUNDOFF:
        return people
    return np.where((people <= _ROUNDOFF) & (people < before), 0.0, people)


def total(arrays: Iterable[Floats]) -> Floats:
    """The sum of one or more arrays, which may be the only one itself."""
    return reduce(np.add, arrays)
