"""Work on blocks of cells that no row tells apart, rather than on every cell.

A total for each Group needs one figure a Group, and a national age pattern one figure an age.
Results have length 1 along each axis that makes no difference, and so broadcast against cells.
"""

from math import prod
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from popgrp._caching import cached_property
from popgrp._numerics.arrays import FEW_TO_SUM, Flags, Floats, Ints, spread_to
from popgrp._numerics.cell_sets.lists import IndexLists
from popgrp._numerics.products import Product
from popgrp._unchanging import unchanging

_Array = TypeVar("_Array", bound=NDArray[Any])


@unchanging
class Tiling:
    axes: tuple[IndexLists, ...]
    """For each axis, the positions in each of its tiles, in the order of their first."""

    @classmethod
    def of(cls, shape: tuple[int, ...], compact: tuple[int, ...]) -> "Tiling":
        """The tiling in which an array of the shape `compact` has one figure for each tile."""
        labels = (np.arange(size) % some for size, some in zip(shape, compact, strict=True))
        return cls(tuple(map(IndexLists.of_labels, labels)))

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.extent for axis in self.axes)

    @cached_property
    def _steps(self) -> tuple[tuple[int, ...], list[tuple[int, IndexLists]]]:
        """The axes that are all one tile, and those that have tiles of several positions."""
        numbered = list(enumerate(self.axes, 1))
        whole = tuple(n for n, axis in numbered if len(axis) == 1)
        return whole, [(n, axis) for n, axis in numbered if 1 < len(axis) < axis.extent]

    @cached_property
    def _summing(self) -> tuple[list[int], list[int], list[int]]:
        """All the axes, those that are not all one tile, and the shape once the rest are summed."""
        every, whole = list(range(len(self.axes) + 1)), self._steps[0]
        shape = [1 if axis in whole else size for axis, size in enumerate(self.shape, 1)]
        return every, [axis for axis in every if axis not in whole], shape

    @cached_property
    def _counts(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    def collapse(
        self, cells: NDArray[Any], how: np.ufunc = np.add, weights: Floats | None = None
    ) -> NDArray[Any]:
        """One figure for each run and tile. A sum may be of the cells times some weights."""
        if cells.shape[1:] != self.shape:
            runs = len(cells) if cells.ndim > len(self.shape) else 1
            cells = spread_to(cells, (runs, *self.shape))
        whole, tiled = self._steps
        if isinstance(cells, Product) and how is np.add:
            cells = (cells if weights is None else cells * weights).sum(whole, keepdims=True)
        elif weights is not None or (
            whole and cells.size >= FEW_TO_SUM and how is np.add and cells.dtype == np.float64
        ):
            # This adds more quickly than `sum`, and needs no array for the products.
            every, kept, shape = self._summing
            terms: list[Any] = [cells, every] if weights is None else [cells, every, weights, every]
            cells = np.einsum(*terms, kept).reshape(len(cells), *shape)
        elif whole:
            cells = how.reduce(cells, whole, keepdims=True)
        for number, axis in tiled:
            ordered = cells if axis.in_order else cells.take(axis.cells, axis=number)
            cells = how.reduceat(ordered, axis.starts, axis=number)
        return cells.reshape(len(cells), -1)

    def expand(self, tiles: _Array) -> _Array:
        """Each tile's figure in all its cells, from and to arrays with an axis of runs."""
        cells: Any = tiles.reshape(len(tiles), *self._counts)
        for number, axis in self._steps[1]:
            cells = cells.take(axis.labels, axis=number)
        return cells  # type: ignore[no-any-return]


@unchanging
class DisjointSets:
    """Sets of cells, each made of whole tiles. Figures have the axes run and set."""

    tiling: Tiling
    tiles: IndexLists

    @classmethod
    def of_labels(cls, shape: tuple[int, ...], labels: Ints) -> "DisjointSets":
        """One set for each label from 0 up, given in an array that broadcasts to `shape`."""
        return cls(Tiling.of(shape, labels.shape), IndexLists.of_labels(labels.ravel()))

    def __len__(self) -> int:
        return len(self.tiles)

    @cached_property
    def sizes(self) -> Ints:
        """How many cells each set has."""
        sizes = np.ones((), dtype=np.intp)
        for axis in self.tiling.axes:
            sizes = np.multiply.outer(sizes, axis.sizes)
        return np.add.reduceat(sizes.ravel()[self.tiles.cells], self.tiles.starts)

    @cached_property
    def covered(self) -> Flags:
        return self.spread(np.ones((1, len(self)), dtype=np.bool_), False)

    @cached_property
    def _listed(self) -> IndexLists | None:
        """Each set's own cells, if they are so few that tiles would only slow the work."""
        count, shape = self.tiles.extent, self.tiling.shape
        if prod(shape) >= FEW_TO_SUM or len(self.tiles.cells) > 2 * count:
            return None
        tile = np.empty(shape, np.intp)
        tile[...] = self.tiling.expand(np.arange(count)[None])
        each = IndexLists.of_labels(tile.ravel()).subset(self.tiles.cells)
        return IndexLists(each.cells, np.add.reduceat(each.sizes, self.tiles.starts), tile.size)

    def reduce(
        self, cells: NDArray[Any], how: np.ufunc, weights: Floats | None = None
    ) -> NDArray[Any]:
        is_one_run = weights is None and cells.shape == (1, *self.tiling.shape)
        if is_one_run and (sets := self._listed) is not None:
            return how.reduceat(cells.take(sets.cells), sets.starts)[None]
        tiles = self.tiling.collapse(cells, how, weights)
        if not self.tiles.in_order:
            tiles = tiles.take(self.tiles.cells, axis=-1)
        if len(self.tiles.sizes) == tiles.shape[-1]:
            # Callers may go on to change the cells, so this must never be a view of them.
            return tiles.copy()
        return how.reduceat(tiles, self.tiles.starts, axis=-1)

    def sum(self, cells: Floats, weights: Floats | None = None) -> Floats:
        return self.reduce(cells, np.add, weights)

    def spread(self, figures: _Array, elsewhere: float = 0.0) -> _Array:
        """Each set's figure in all its cells. The sets must not overlap."""
        if len(self.tiles.sizes) == self.tiles.extent and self.tiles.in_order:
            return self.tiling.expand(figures)
        padded: Any = np.empty((len(figures), figures.shape[1] + 1), figures.dtype)
        padded[:, :-1], padded[:, -1] = figures, elsewhere
        return self.tiling.expand(padded.take(self.tiles.labels, -1))  # type: ignore[no-any-return]
