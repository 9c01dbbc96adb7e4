"""Iterative proportional fitting: the one way in which cells are brought to the sums of rows."""

from functools import reduce

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import NOBODY, Flags, Floats, Ints, least, ratio, spread_to
from popgrp._numerics.cell_sets import CellSets, IndexLists
from popgrp._numerics.cell_sets.tiles import DisjointSets, Tiling
from popgrp._numerics.slow_fits import skip_ahead

SEED = 1e-6

_SETTLED = 1e-12
_PLAIN_CYCLES = 30
_MOST_CYCLES = 2000


class Ipf:
    """Fits any array to the totals of sets of its cells. Figures have the axes run and set."""

    def __init__(self, sets: CellSets | IndexLists) -> None:
        """The sets come weakest first."""
        self.cells = sets if isinstance(sets, CellSets) else CellSets.of_lists(sets)
        self._count = len(self.cells)

    def __len__(self) -> int:
        return self._count

    @property
    def has_overlaps(self) -> bool:
        return len(self._layers) > 1

    def parts_within(self, whole: int, like: int) -> Ints:
        """Among the sets that are scaled together with `like`, those wholly inside `whole`."""
        members, layer = next(layer for layer in self._layers if like in layer[0])
        return np.asarray(members[layer.reduce(self.cells.cells_of(whole), np.logical_and)[0]])

    @cached_property
    def _layers(self) -> tuple[tuple[Ints, DisjointSets], ...]:
        """Sets that do not overlap are scaled together, each after the weaker ones it overlaps."""
        layers = []
        left = np.arange(len(self))
        if self.cells.are_apart:
            return ((left, self.cells.tiled),)
        while len(left):
            sets, weakness = self.cells.subset(left), (len(self) - left).astype(np.int32)
            ready = (
                sets.reduce(sets.combine(weakness[None], np.maximum, 0), np.maximum)[0] == weakness
            )
            layers.append((left[ready], self.cells.subset(left[ready]).tiled))
            left = left[~ready]
        return tuple(layers)

    @cached_property
    def classes(self) -> DisjointSets:
        """The sets of cells that are covered by the same rows."""
        if len(self._layers) == 1:
            return self._layers[0][1]
        labels = np.zeros((), dtype=np.intp)
        for _, layer in self._layers:
            both = labels * (len(layer) + 1) + layer.spread(np.arange(1, len(layer) + 1)[None])[0]
            _, first, labels = np.unique(both, return_index=True, return_inverse=True)
            labels = labels.reshape(both.shape)
        # Numbered in the order of their cells, classes that are single cells need no sorting.
        covered = Tiling.of(self.cells.shape, labels.shape).collapse(
            self.cells.covered, np.logical_or
        )[0, first]
        number = np.argsort(np.argsort(np.where(covered, first, labels.size)))
        return DisjointSets.of_labels(self.cells.shape, np.where(covered, number, -1)[labels])

    def __call__(self, start: Floats, totals: Floats, room: Floats | None = None) -> Floats:
        """Scale the cells to the totals. Empty cells fill only where there is `room`, by it."""
        cells = start.reshape(-1, *self.cells.shape)
        room = np.ones(1) if room is None else spread_to(room, start.shape).reshape(cells.shape)
        if len(self._layers) <= 1:
            return self._cycle(cells, totals, room).reshape(start.shape)
        if cells.min() > 0:
            return self._settle(cells, totals, room).reshape(start.shape)
        seeded = (cells == 0) & self._under_overlap & (room > 0)
        fitted = self._settle(np.where(seeded, SEED, cells), totals, room)
        unfilled = seeded & (fitted > 0) & (fitted < 100 * SEED)
        if unfilled.any():
            # Left in place, seeds would put millionths of a person into a Group that has nobody.
            clean = self._settle(np.where(unfilled, 0.0, fitted), totals, room)
            moved = np.abs(self.cells.sum(clean) - self.cells.sum(fitted))
            harmless = (moved <= 1e-7 + 1e-9 * totals).all(axis=-1)
            fitted[harmless] = clean[harmless]
        return fitted.reshape(start.shape)

    def scaled(self, start: Floats, factors: Floats) -> Floats:
        """Each set's cells times its factor. If no sets overlap, that is the whole of a fit."""
        return start * self._layers[0][1].spread(factors, 1.0)

    @cached_property
    def _under_overlap(self) -> Flags:
        overlaps = self.cells.any(self.cells.add(np.ones((1, len(self)))) > 1)
        return self.cells.within(overlaps)

    @cached_property
    def _coarser(self) -> tuple[Tiling, "Ipf"] | None:
        """The same fit on whole tiles, if they are far fewer than cells. Each is scaled as one."""
        tiling, boxes = self.cells.coarsened()
        few = 4 * np.prod(boxes.shape) <= np.prod(self.cells.shape)
        return (tiling, Ipf(boxes)) if few else None

    def _cycle(self, start: Floats, totals: Floats, room: Floats) -> Floats:
        cells = start
        for members, layer in self._layers:
            asked, sums = totals[:, members], layer.sum(cells)
            if least(sums) <= NOBODY and (emptied := (sums <= NOBODY) & (asked > 0)).any():
                # Otherwise a weaker row of zero would overrule a stronger one.
                cells = np.where(layer.spread(emptied, False), room, cells)
                sums = layer.sum(cells)
            factors = layer.spread(ratio(asked, sums), 1.0)
            cells = np.multiply(cells, factors, out=None if cells is start else cells)
        return cells

    def _settle(self, cells: Floats, totals: Floats, room: Floats) -> Floats:
        if self._coarser:
            tiling, fit = self._coarser
            tiles, space = (
                tiling.collapse(some).reshape(-1, *fit.cells.shape) for some in (cells, room)
            )
            fitted = fit._settle(tiles, totals, space)
            scaled = cells * tiling.expand(ratio(fitted, tiles))
            refilled = ratio(fitted * (tiles <= NOBODY), space)
            return scaled + room * tiling.expand(refilled) if refilled.any() else scaled
        cells, met = self._by_factors(cells, totals)
        slight = _SETTLED * totals.max(axis=-1).reshape(-1, *(1 for _ in self.cells.shape))
        for cycle in range(0 if met else _MOST_CYCLES):
            if cycle == _PLAIN_CYCLES:
                cells = skip_ahead(self.cells, cells, totals)
            before, cells = cells, self._cycle(cells, totals, room)
            change = cells - before
            # A seed that is still growing changes little, but has far to go.
            if not ((np.abs(change) > slight).any() or (change > 1e-7 * before).any()):
                break
        return cells

    def _by_factors(self, cells: Floats, totals: Floats) -> tuple[Floats, bool]:
        """The first cycles, and whether they met every total, as they usually do.

        They only keep each set's factor so far, which is much less work than scaling every cell.
        """
        factors = [np.ones((len(cells), len(layer))) for _, layer in self._layers]
        spread = [np.ones((1,) * cells.ndim) for _ in self._layers]
        gap = np.inf
        for _ in range(_PLAIN_CYCLES):
            earlier_gap, gap = gap, 0.0
            for index, (members, layer) in enumerate(self._layers):
                others = reduce(np.multiply, spread[:index] + spread[index + 1 :])
                asked, sums = totals[:, members], layer.sum(cells, others)
                if (asked > 1e50 * sums).any():
                    return reduce(np.multiply, spread, cells), False
                gap = max(gap, np.abs(ratio(sums * factors[index], asked, 1.0) - 1).max())
                factors[index] = ratio(asked, sums)
                spread[index] = layer.spread(factors[index], 1.0)
            # A gap that stays the same is one between rows that disagree.
            if gap <= _SETTLED or abs(gap - earlier_gap) <= _SETTLED:
                break
        met = gap <= _SETTLED and np.isfinite(earlier_gap)
        scaled = cells * spread[0]
        for more in spread[1:]:
            scaled *= more
        return scaled, bool(met)
