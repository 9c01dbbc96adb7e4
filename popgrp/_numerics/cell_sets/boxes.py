"""The cells that rows cover. Each row picks some positions on every axis, and so makes a box."""

from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache, reduce
from hashlib import shake_128
from math import prod
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Flags, Floats, Ints, distinct
from popgrp._numerics.cell_sets.lists import IndexLists
from popgrp._numerics.cell_sets.tiles import DisjointSets, Tiling
from popgrp._unchanging import unchanging

FEW_CELLS = 20_000
"""Up to here it is quicker to take all rows together than to sort them into like kinds."""
_FEW_LAYERS, _FEW_POSITIONS = 4, 400
_IN_USE: "WeakValueDictionary[Hashable, CellSets]" = WeakValueDictionary()


@unchanging
class CellSets:
    """Sets of cells that may overlap. Figures are by run and set. Cells broadcast to `shape`."""

    picks: tuple[IndexLists, ...]
    """For each axis, the different sets of positions that boxes pick."""
    which: Ints
    """By axis and box, its pick."""

    @classmethod
    def of(
        cls, shape: tuple[int, ...], axes: Sequence[tuple[Sequence[Sequence[int]], Ints]]
    ) -> "CellSets":
        """Sheets often have the same keys, and then share what is worked out about their cells."""
        which = np.array([which for _, which in axes], dtype=np.intp)
        key = shape, which.tobytes(), *(tuple(map(tuple, sets)) for sets, _ in axes)
        if (found := _IN_USE.get(key)) is None:
            sized = zip(axes, shape, strict=True)
            picks = tuple(IndexLists.of_sets(sets, size) for (sets, _), size in sized)
            found = _IN_USE[key] = cls(picks, which)
        return found

    @classmethod
    @lru_cache(maxsize=16)
    def none(cls, shape: tuple[int, ...]) -> "CellSets":
        return cls.of(shape, [([], np.zeros(0, np.intp))] * len(shape))

    @classmethod
    def of_lists(cls, lists: IndexLists) -> "CellSets":
        """Any sets of cells, along a single axis."""
        return cls((lists,), np.arange(len(lists))[None])

    def __len__(self) -> int:
        return int(self.which.shape[1])

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.extent for axis in self.picks)

    @cached_property
    def sizes(self) -> Ints:
        return np.asarray(self._lengths.prod(axis=0))

    @cached_property
    def covered(self) -> Flags:
        return np.asarray(self.within(np.ones((1, len(self)), dtype=np.bool_))[0])

    @cached_property
    def are_apart(self) -> bool:
        """True if the sets are of one kind and no two share a cell, as on most sheets."""
        return len(self._parts) == 1 and bool(self.tiled.tiles.depth.max() <= 1)

    def sizes_along(self, axis: int) -> Ints:
        """How many positions each set has on one axis: its Groups, say, or its ages."""
        return np.asarray(self._lengths[axis])

    def sum_along(self, axis: int, figures: Floats) -> Floats:
        """For each set, the sum over its positions of figures that lie along one axis."""
        return np.asarray(self.picks[axis].sum(figures)[0, self.which[axis]])

    def overlapping_pairs(self, ranks: Ints) -> Ints:
        """By pair, two sets of one rank that share a cell, the lower first. Pairs may repeat."""
        if len(self._parts) == 1 and self.tiled.tiles.depth.max() <= _FEW_LAYERS:
            pairs = self._overlapping_pairs()
            return np.asarray(pairs[ranks[pairs[:, 0]] == ranks[pairs[:, 1]]])
        alike = (np.flatnonzero(ranks == rank) for rank in np.unique(ranks))
        each = (some[self.subset(some)._overlapping_pairs()] for some in alike)
        return np.concatenate([np.empty((0, 2), dtype=np.intp), *each])

    def _overlapping_pairs(self) -> Ints:
        tiles = self.tiled.tiles
        order = np.argsort(tiles.cells, kind="stable")
        tile, box = tiles.cells[order], tiles.owner[order]
        pairs = [np.empty((0, 2), dtype=np.intp)]
        for apart in range(1, int(tiles.depth.max())):
            same = tile[apart:] == tile[:-apart]
            pairs.append(np.stack([box[:-apart][same], box[apart:][same]], axis=1))
        return np.concatenate(pairs)

    def cells_of(self, index: int) -> Flags:
        return self.subset(np.array([index])).covered

    def subset(self, chosen: Ints) -> "CellSets":
        if len(chosen) == len(self) and (chosen == np.arange(len(self))).all():
            return self
        return CellSets(self.picks, self.which[:, chosen])

    def across(self, first: IndexLists, which: Ints) -> "CellSets":
        """With one more axis, in front."""
        return CellSets((first, *self.picks), np.concatenate([which[None], self.which]))

    def sum(self, cells: Floats) -> Floats:
        return self.reduce(cells, np.add)

    def any(self, cells: Flags) -> Flags:
        return self.reduce(cells, np.logical_or)

    def reduce(self, cells: NDArray[Any], how: np.ufunc) -> NDArray[Any]:
        if len(self._parts) == 1:
            return self._parts[0][1].reduce(cells, how)
        runs = len(cells) if cells.ndim > len(self.shape) else 1
        figures = np.empty((runs, len(self)), dtype=cells.dtype)
        for members, part in self._parts:
            figures[:, members] = part.reduce(cells, how)
        return figures

    def highest(self, figures: Ints) -> Ints:
        """For each cell, the highest figure among the boxes that hold it, or -1."""
        return np.asarray(self.combine(figures[None], np.maximum, -1)[0])

    def add(self, figures: Floats) -> Floats:
        """For each run and cell, the sum of the figures of the boxes that hold it."""
        return self.combine(figures, np.add, 0)

    def within(self, flags: Flags) -> Flags:
        """For each run, the cells of the flagged boxes."""
        return self.combine(flags, np.logical_or, False)

    def combine(self, figures: NDArray[Any], how: np.ufunc, start: float) -> NDArray[Any]:
        """`start` is for cells that no set holds, and must leave any figure as it is."""
        if self.are_apart:
            return self.tiled.spread(figures.copy(), start)

        def each() -> Iterator[NDArray[Any]]:
            for members, part in self._parts:
                tiles = np.full((len(figures), part.tiles.extent), start, dtype=figures.dtype)
                for run, line in zip(tiles, figures[:, members], strict=True):
                    how.at(run, part.tiles.cells, line[part.tiles.owner])
                yield part.tiling.expand(tiles)

        if not len(self):
            return np.full((len(figures),) + (1,) * len(self.picks), start, dtype=figures.dtype)
        return reduce(how, each())

    def coarsened(self) -> tuple[Tiling, "CellSets"]:
        """The coarsest tiling that tells all the boxes apart, and the boxes as sets of tiles."""
        used = [distinct(which) for which in self.which]
        splits = [
            _split(picks if len(some) == len(picks) else picks.subset(some))
            for picks, (some, _) in zip(self.picks, used, strict=True)
        ]
        axes, picks = zip(*splits, strict=True)
        return Tiling(axes), CellSets(picks, np.array([which for _, which in used]))

    @cached_property
    def tiled(self) -> DisjointSets:
        """Each box as a list of its tiles."""
        tiling, boxes = self.coarsened()
        tiles, box = np.zeros(len(self), dtype=np.intp), np.arange(len(self))
        for picks, which in zip(boxes.picks, boxes.which, strict=True):
            if len(picks.cells) == len(picks):  # Each pick is one tile, as is usual.
                tiles = tiles * picks.extent + picks.cells[which[box]]
                continue
            entries = picks.subset(which[box])
            tiles, box = tiles[entries.owner] * picks.extent + entries.cells, box[entries.owner]
        return DisjointSets(
            tiling, IndexLists(tiles, np.bincount(box, minlength=len(self)), prod(boxes.shape))
        )

    @cached_property
    def _lengths(self) -> Ints:
        return np.array(
            [picks.sizes[which] for picks, which in zip(self.picks, self.which, strict=True)]
        )

    @cached_property
    def _parts(self) -> list[tuple[Ints, DisjointSets]]:
        """Boxes of like kinds together, as totals and single ages need very different tiles."""
        if not len(self):
            return []
        kinds = np.zeros(len(self), dtype=np.intp)
        if prod(self.shape) > FEW_CELLS:
            for lengths, size in zip(self._lengths, self.shape, strict=True):
                kinds = kinds * 3 + (lengths > 1) + (lengths == size)
        if (kinds == kinds[0]).all():
            return [(np.arange(len(self)), self.tiled)]
        alike = (np.flatnonzero(kinds == kind) for kind in distinct(kinds)[0])
        return [(members, self.subset(members).tiled) for members in alike]


def _split(picks: IndexLists) -> tuple[IndexLists, IndexLists]:
    """An axis's tiles, which are the positions in the same picks, and the tiles of each pick."""
    if max(picks.extent, len(picks.cells)) > _FEW_POSITIONS:
        return _tiles_of(picks)
    # Sheet after sheet picks the same sexes and bands of age.
    return _split_again(picks.cells.tobytes(), picks.sizes.tobytes(), picks.extent)


@lru_cache(maxsize=256)
def _split_again(cells: bytes, sizes: bytes, extent: int) -> tuple[IndexLists, IndexLists]:
    return _tiles_of(
        IndexLists(np.frombuffer(cells, np.intp), np.frombuffer(sizes, np.intp), extent)
    )


def _tiles_of(picks: IndexLists) -> tuple[IndexLists, IndexLists]:
    if len(picks) == 1 and len(picks.cells) == picks.extent:
        whole = np.zeros(picks.extent, dtype=np.intp)
        return IndexLists.of_labels(whole), IndexLists.of_labels(whole[:1])
    # A sum of random 64-bit marks tells one set of picks from another, beyond any real doubt.
    marks = np.frombuffer(shake_128(b"").digest(8 * len(picks)), dtype=np.uint64)
    signature = np.zeros(picks.extent, dtype=np.uint64)
    np.add.at(signature, picks.cells, marks[picks.owner])
    _, first, tile = np.unique(signature, return_index=True, return_inverse=True)
    tile = np.argsort(np.argsort(first))[tile]
    leads = np.sort(first)[tile[picks.cells]] == picks.cells
    sizes = np.bincount(picks.owner[leads], minlength=len(picks))
    return IndexLists.of_labels(tile), IndexLists(tile[picks.cells[leads]], sizes, len(first))
