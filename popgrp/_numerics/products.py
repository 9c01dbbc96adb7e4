"""A large array that is kept as the factors whose product it is.

Moves between 330 Groups have 20 million cells. But they are a rate times the people at each origin,
perhaps times a figure for each pair, and mostly only their sums are wanted. A `Product` stands in
for such an array. To multiply or sum it is quick, and for anything else it is multiplied out.
"""

from dataclasses import dataclass, field
from functools import cached_property, reduce
from math import prod
from typing import Any, cast

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from popgrp._numerics.arrays import Floats, least

MANY_CELLS = 200_000
"""Fewer are quicker to multiply out."""


def product(one: Floats, other: Floats) -> Floats:
    """one × other, as a `Product` if it would be large."""
    if np.broadcast(one, other).size < MANY_CELLS:
        return one * other
    return cast(Floats, Product((_Factor(one), _Factor(other))))


def as_factor(figures: Floats) -> Floats:
    """The same figures. If they are many, to multiply them makes a `Product`."""
    if isinstance(figures, Product) or figures.size < MANY_CELLS:
        return figures
    return cast(Floats, Product((_Factor(figures),)))


def none_negative(figures: Floats) -> bool:
    """False too if any is not a number."""
    if isinstance(figures, Product) and all(one.least >= 0 for one in figures.factors):
        return True
    return least(np.asarray(figures)) >= 0


@dataclass(frozen=True, eq=False)
class _Factor:
    """Products share it, so that learnt rates are summed once and not in every year."""

    figures: Floats
    sums: dict[tuple[int, ...], Floats] = field(default_factory=dict)

    @cached_property
    def least(self) -> float:
        return least(self.figures)


class Product(NDArrayOperatorsMixin):
    dtype = np.dtype(np.float64)

    def __init__(self, factors: tuple[_Factor, ...]) -> None:
        self.factors = factors
        self.shape = np.broadcast_shapes(*(one.figures.shape for one in factors))
        self.ndim, self.size = len(self.shape), prod(self.shape)

    def __len__(self) -> int:
        return int(self.shape[0])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        smallest_first = sorted((one.figures for one in self.factors), key=np.size)
        cells = np.asarray(reduce(np.multiply, smallest_first), dtype)
        return cells.copy() if copy else cells

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if any(isinstance(out, Product) for out in options.get("out", ())):
            del options["out"]  # It has no cells to change, so `a *= b` gives a new one.
        if ufunc is np.multiply and method == "__call__" and not options:
            return self._times(inputs[1] if inputs[0] is self else inputs[0])
        arrays = [np.asarray(one) if isinstance(one, Product) else one for one in inputs]
        is_sum = ufunc is np.add and method == "__call__" and not options
        if is_sum and len(self.factors) > 1 and np.broadcast(*arrays).shape == self.shape:
            # The cells were just made, and more memory would take longer than the sum.
            options["out"] = arrays[0] if inputs[0] is self else arrays[1]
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
        """Factors that do not vary along the axes are taken outside the sum."""
        named = range(self.ndim) if axis is None else np.atleast_1d(axis).tolist()
        axes = tuple(sorted(one % self.ndim - self.ndim for one in named))
        inside = [
            one
            for one in self.factors
            if any(one.figures.shape[axis] > 1 for axis in axes if -axis <= one.figures.ndim)
        ]
        outside = [one.figures for one in self.factors if one not in inside]
        summed = reduce(np.multiply, outside, self._summed(inside, axes))
        return np.array(summed if keepdims else summed.squeeze(axes))

    def _summed(self, factors: list[_Factor], axes: tuple[int, ...]) -> Floats:
        whole = [one.figures[(None,) * (self.ndim - one.figures.ndim)] for one in factors]
        if not factors:
            return np.ones((1,) * self.ndim)
        if len(factors) == 1:
            key = (self.ndim, *axes)
            if key not in factors[0].sums:
                factors[0].sums[key] = whole[0].sum(axis=axes, keepdims=True)
            return factors[0].sums[key]
        every = list(range(self.ndim))
        terms: list[Any] = [term for figures in whole for term in (figures, every)]
        kept = [axis for axis in every if axis - self.ndim not in axes]
        return np.expand_dims(np.einsum(*terms, kept), axes)

    def _times(self, other: Any) -> "Product":
        figures = np.asarray(other, np.float64)
        for at, one in enumerate(self.factors):
            larger = max(one.figures.size, figures.size)
            if np.broadcast(one.figures, figures).size == larger < self.size // 4:
                merged = _Factor(one.figures * figures)
                return Product((*self.factors[:at], merged, *self.factors[at + 1 :]))
        return Product((*self.factors, _Factor(figures)))
