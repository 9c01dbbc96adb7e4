"""A large array that is kept as the factors whose product it is, or as a few such products.

Moves between 330 Groups have 20 million cells. But they are a rate times the people at each origin,
perhaps times a figure for each pair, and mostly only their sums are wanted. A `Product` stands in
for such an array. To multiply, add or sum it is quick, and for anything else it is multiplied out.
"""

from dataclasses import field
from functools import reduce
from itertools import chain
from math import prod
from typing import Any, cast

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from popgrp._caching import cached_property
from popgrp._numerics.arrays import NOBODY, Floats, least, ratio, total
from popgrp._unchanging import unchanging

MANY_CELLS = 200_000
"""Fewer are quicker to multiply out."""
_MOST_TERMS, _LARGE_FACTOR = 12, 2_000_000


def product(one: Floats, other: Floats) -> Floats:
    """one × other, as a `Product` if it would be large."""
    if np.broadcast(one, other).size < MANY_CELLS:
        return one * other
    return cast(Floats, Product([(_Factor(one), _Factor(other))]))


def as_factor(figures: Floats) -> Floats:
    """The same figures. If they are many, to multiply them makes a `Product`."""
    if isinstance(figures, Product) or figures.size < MANY_CELLS:
        return figures
    return cast(Floats, Product([(_Factor(figures),)]))


def quotient(top: Floats, bottom: Floats, otherwise: Floats) -> Floats:
    """As `ratio`, but a `Product` stays one."""
    if not isinstance(top, Product):
        return ratio(top, bottom, otherwise)
    found, rest = top * ratio(1.0, bottom), otherwise * (np.abs(bottom) <= NOBODY)
    if not rest.any():
        return found
    # Ones give the new term the whole shape.
    ones = (np.ones((size,) + (1,) * at) for at, size in enumerate(found.shape[::-1]))
    return found + Product([reduce(_times, ones, (_Factor(rest),))])


def none_negative(figures: Floats) -> bool:
    """False too if any is not a number."""
    if isinstance(figures, Product) and all(one.least >= 0 for one in chain(*figures.terms)):
        return True
    return least(np.asarray(figures)) >= 0


@unchanging
class _Factor:
    """Products share it, so that learnt rates are summed once and not in every year."""

    figures: Floats
    sums: dict[tuple[int, ...], Floats] = field(default_factory=dict)

    @cached_property
    def least(self) -> float:
        return least(self.figures)

    @cached_property
    def axes(self) -> list[int]:
        """Those along which it varies, counted from the last."""
        return [at for at in range(-self.figures.ndim, 0) if self.figures.shape[at] > 1]


_Term = tuple[_Factor, ...]


class Product(NDArrayOperatorsMixin):
    dtype = np.dtype(np.float64)

    def __init__(self, terms: list[_Term]) -> None:
        """The terms are to be added up, and each has the whole shape."""
        self.terms = terms
        self.shape = np.broadcast_shapes(*(one.figures.shape for one in terms[0]))
        self.ndim, self.size = len(self.shape), prod(self.shape)

    def __len__(self) -> int:
        return int(self.shape[0])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        smallest_first = (sorted((one.figures for one in term), key=np.size) for term in self.terms)
        cells = np.asarray(total(reduce(np.multiply, some) for some in smallest_first), dtype)
        return cells.copy() if copy else cells

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if any(isinstance(out, Product) for out in options.get("out", ())):
            del options["out"]  # It has no cells to change, so `a *= b` gives a new one.
        if ufunc in (np.multiply, np.add) and method == "__call__" and not options:
            other = inputs[1] if inputs[0] is self else inputs[0]
            if ufunc is np.multiply:
                return Product([_times(term, np.asarray(other, np.float64)) for term in self.terms])
            is_alike = isinstance(other, Product) and other.shape == self.shape
            if is_alike and len(self.terms) + len(other.terms) <= _MOST_TERMS:
                return Product(self.terms + other.terms)
        arrays = (np.asarray(one) if isinstance(one, Product) else one for one in inputs)
        return getattr(ufunc, method)(*arrays, **options)

    def __getitem__(self, index: Any) -> Any:
        return np.asarray(self)[index]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(np.asarray(self), name)

    def reshape(self, *shape: Any) -> Any:
        wanted = np.broadcast_to(0, self.shape).reshape(*shape).shape
        return self if wanted == self.shape else np.asarray(self).reshape(wanted)

    def sum(self, axis: int | tuple[int, ...] | None = None, keepdims: bool = False) -> Floats:
        named = range(self.ndim) if axis is None else np.atleast_1d(axis).tolist()
        axes = tuple(sorted(one % self.ndim - self.ndim for one in named))
        shape = [1 if at - self.ndim in axes else size for at, size in enumerate(self.shape)]
        summed = sum((_summed(term, axes) for term in self.terms), np.zeros(shape))
        return summed if keepdims else summed.squeeze(axes)


def _times(term: _Term, figures: Floats) -> _Term:
    """The figures join a small factor that varies in the same ways, if there is one."""
    for at, one in enumerate(term):
        larger = max(one.figures.size, figures.size)
        if np.broadcast(one.figures, figures).size == larger < _LARGE_FACTOR:
            return *term[:at], _Factor(one.figures * figures), *term[at + 1 :]
    return *term, _Factor(figures)


def _summed(term: _Term, axes: tuple[int, ...]) -> Floats:
    """Axes count from the last. Factors that do not vary along them stay outside the sum."""
    inside = [one for one in term if not set(axes).isdisjoint(one.axes)]
    outside = [one.figures for one in term if one not in inside]
    if not inside:
        return reduce(np.multiply, outside)
    if len(inside) > 1:
        return reduce(np.multiply, outside, _contracted(inside, axes))
    if axes not in inside[0].sums:
        inside[0].sums[axes] = _contracted(inside, axes)
    return reduce(np.multiply, outside, inside[0].sums[axes])


def _contracted(factors: list[_Factor], axes: tuple[int, ...]) -> Floats:
    shape = np.broadcast_shapes(*(one.figures.shape for one in factors))
    kept = sorted({axis for one in factors for axis in one.axes}.difference(axes))
    operands: list[Any] = []
    for one in factors:
        operands += one.figures.squeeze(), [-axis for axis in one.axes]
    # To multiply matrices is much the quickest way, but it would make a copy of a large factor.
    are_small = all(one.figures.size < _LARGE_FACTOR for one in factors)
    summed = np.einsum(*operands, [-axis for axis in kept], optimize=are_small)
    return np.reshape(summed, [shape[at] if at in kept else 1 for at in range(-len(shape), 0)])
