"""The types of arrays, and arithmetic that is safe where there is nobody."""

from collections.abc import Iterable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
_Array = TypeVar("_Array", bound=NDArray[Any])
_Key = TypeVar("_Key")


NOBODY = 1e-200
"""Dividing by anything smaller could overflow."""
FEW_TO_SUM = 2000
"""With fewer cells, to set `einsum` up takes longer than it saves."""

_ROUNDOFF = 1e-9
_SMALL = 5000


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: ArrayLike = 0.0) -> Floats:
    """`top` over `bottom`, and `otherwise` where there is nothing to divide by."""
    divisor = np.asarray(bottom, np.float64)
    if divisor.size and least(divisor) > NOBODY:
        if isinstance(otherwise, float):
            return np.asarray(np.divide(top, divisor))
        return np.divide(top, divisor, out=np.empty(np.broadcast(top, divisor, otherwise).shape))
    result = np.empty(np.broadcast(top, divisor, otherwise).shape)
    result[...] = otherwise
    return np.divide(top, divisor, out=result, where=np.abs(divisor) > NOBODY)


def least(figures: Floats) -> float:
    """As `min` gives it, NaN included, but several times as quickly for a small array."""
    if figures.size < _SMALL:
        return figures.item(figures.argmin())
    return float(figures.min())


def greatest(figures: Floats) -> float:
    """Likewise for `max`."""
    if figures.size < _SMALL:
        return figures.item(figures.argmax())
    return float(figures.max())


def any_of(flags: Flags) -> bool:
    """Likewise for `any`."""
    return flags.size > 0 and flags.item(flags.argmax())


def spread_to(figures: _Array, shape: tuple[int, ...]) -> _Array:
    """As `broadcast_to`, which is slow to find that there is nothing to do."""
    if figures.shape == shape:
        return figures
    if (1, *figures.shape) == shape:
        return cast(_Array, figures[None])
    return cast(_Array, np.broadcast_to(figures, shape))


def or_zero(figures: Floats) -> Floats:
    """With 0 in place of NaN."""
    return np.where(np.isnan(figures), 0.0, figures)


def distinct(numbers: Ints) -> tuple[Ints, Ints]:
    """The different ones in order, and the position of each among them. None may be negative."""
    present = np.bincount(numbers) > 0
    return present.nonzero()[0], present.cumsum()[numbers] - 1


def numbered(keys: list[_Key]) -> tuple[list[_Key], Ints]:
    """The different keys in order of appearance, and the position of each among them."""
    number = {key: index for index, key in enumerate(dict.fromkeys(keys))}
    return list(number), np.fromiter(map(number.__getitem__, keys), np.intp, len(keys))


def zero_roundoff(people: Floats, before: Floats) -> Floats:
    """With 0 where there were more people before, and only rounding error or less is left.

    Left in place, such a remainder would pass for people at risk, or for a pattern by age. If
    there is none, the result is `people` itself.
    """
    if all_present(people):
        return people
    emptied = (people <= _ROUNDOFF) & (people < before)
    return np.where(emptied, 0.0, people) if any_of(emptied & (people != 0)) else people


def all_present(people: Floats) -> bool:
    """Whether every cell holds more than rounding error."""
    return least(people) > _ROUNDOFF


def total(arrays: Iterable[Floats], less: Iterable[Floats] = ()) -> Floats:
    """The sum of one or more arrays, `less` any others. It may be the only one itself."""
    others = iter(arrays)
    first = result = next(others)
    for more in others:
        result = np.add(result, more, out=_room(result, more, first))
    for more in less:
        result = np.subtract(result, more, out=_room(result, more, first))
    return result


def _room(result: Floats, more: Floats, given: Floats) -> Floats | None:
    """The result so far, if it is our own and can take `more` in place, which is quicker."""
    are_plain = type(result) is np.ndarray and type(more) is np.ndarray
    return result if result is not given and are_plain and more.shape == result.shape else None
