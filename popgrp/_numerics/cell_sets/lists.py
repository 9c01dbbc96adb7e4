"""Sets of cells, summed and filled all at once."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Flags, Floats, Ints
from popgrp._unchanging import unchanging


@unchanging
class IndexLists:
    """Sets of flat cell positions, laid end to end. No set is empty; sets may overlap."""

    cells: Ints
    sizes: Ints
    extent: int
    """How many cells there are in all."""

    @classmethod
    def of_sets(cls, sets: Sequence[Sequence[int]], extent: int) -> "IndexLists":
        sizes = np.fromiter(map(len, sets), np.intp, len(sets))
        return cls(np.fromiter(chain.from_iterable(sets), np.intp), sizes, extent)

    @classmethod
    def of_labels(cls, labels: Ints) -> "IndexLists":
        """One set for each label from 0 up. Cells labelled -1 are in none."""
        order = np.argsort(labels, kind="stable")
        cells = order[labels[order] >= 0]
        return cls(cells, np.bincount(labels[cells]), len(labels))

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def starts(self) -> Ints:
        return np.asarray(self.sizes.cumsum() - self.sizes)

    @cached_property
    def owner(self) -> Ints:
        """The set of each entry of `cells`."""
        return np.arange(len(self)).repeat(self.sizes)

    @cached_property
    def depth(self) -> Ints:
        """How many sets cover each cell."""
        return np.bincount(self.cells, minlength=self.extent)

    @cached_property
    def labels(self) -> Ints:
        """The set of each cell, or -1. The sets must not overlap."""
        return self.highest(np.arange(len(self)))

    @cached_property
    def in_order(self) -> bool:
        """Whether `cells` is simply every cell in turn."""
        return len(self.cells) == self.extent and bool((np.diff(self.cells) == 1).all())

    def members(self, index: int | np.integer) -> Ints:
        return self.cells[self.starts[index] : self.starts[index] + self.sizes[index]]

    def subset(self, chosen: Ints) -> "IndexLists":
        entries = _ranges(self.starts[chosen], self.sizes[chosen])
        return IndexLists(self.cells[entries], self.sizes[chosen], self.extent)

    def total(self, entries: Floats) -> Floats:
        """Sum, for each set, an array that is laid out like `cells`."""
        if not len(self):
            return np.zeros((*entries.shape[:-1], 0))
        return np.add.reduceat(entries, self.starts, axis=-1)

    def sum(self, values: Floats) -> Floats:
        """Sum each set's cells, in each run. The result has the axes run and set."""
        entries = values.reshape(-1, self.extent).take(self.cells, axis=-1)
        return entries if len(self.cells) == len(self.sizes) else self.total(entries)

    def any(self, flags: Flags) -> Flags:
        return self.sum(flags.astype(np.float64)) > 0

    def highest(self, values: Ints) -> Ints:
        """For each cell, the highest value among the sets that cover it, or -1."""
        result = np.full(self.extent, -1, dtype=np.intp)
        np.maximum.at(result, self.cells, values[self.owner])
        return result


def _ranges(starts: Ints, sizes: Ints) -> Ints:
    """Runs of consecutive numbers, laid end to end."""
    ends = sizes.cumsum()
    offsets: Ints = (starts - (ends - sizes)).repeat(sizes)
    return offsets + np.arange(len(offsets))
