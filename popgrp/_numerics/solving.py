"""Roots of many rising functions at once, and fixed points of one large one."""

from collections.abc import Callable

import numpy as np

from popgrp._numerics.arrays import Floats, any_of, greatest, ratio

_EARLY_STEPS, _MOST_STEPS = 4, 300
_DISTINCT = 1e-6


def solve(
    miss: Callable[[Floats], Floats],
    start: Floats,
    bounds: tuple[float, float],
    tolerance: Floats | float,
    slope: Floats | float = 1.0,
) -> Floats:
    """Where each entry of `miss` crosses zero, by secants kept within a shrinking bracket.

    The last call of `miss` is at the result. An entry that never crosses ends at a bound, so the
    caller must judge it. Entries may depend a little on one another. `slope` is a first guess.
    """
    low, high, stride = map(np.array, (*bounds, 0.0))
    x: Floats = np.minimum(np.maximum(start, low), high)
    before, missed = None, miss(x)
    for step in range(_MOST_STEPS):
        if not any_of(going := np.abs(missed) > tolerance):
            break
        if before is not None:
            rise = np.maximum(ratio(missed - before, stride), 0.0)
            slope = np.where(stride != 0, rise, slope)
        under, over = missed < 0, missed > 0
        low, high = np.where(under, x, low), np.where(over, x, high)
        secant = x - ratio(missed, slope)
        following = np.where(going, secant, x)
        # Most roots are found by two or three secants, which need no more care.
        if step >= _EARLY_STEPS or any_of(going & ~((low < secant) & (secant < high))):
            going &= ~((x <= bounds[0]) & over | (x >= bounds[1]) & under)
            if not any_of(going):
                break
            # Another entry's move may have taken the root outside a bracket, which must then open.
            stale = high - low <= np.maximum(1e-3 * np.abs(secant - x), 4 * np.spacing(np.abs(x)))
            low = np.where(stale & over, bounds[0], low)
            high = np.where(stale & under, bounds[1], high)
            bracketed = (low > bounds[0]) & (high < bounds[1])
            # Secants creep along a kinked curve, so late on every third step halves the bracket.
            sound = (low < secant) & (secant < high) & (step < 12 or step % 3 > 0 or ~bracketed)
            widening = x - np.sign(missed) * 4 * np.maximum(np.abs(stride), np.abs(missed))
            safe = np.where(bracketed, (low + high) / 2, widening.clip(*bounds))
            following = np.where(going, np.where(sound, secant, safe), x)
        x, stride = following, following - x
        before, missed = missed, miss(x)
    return x


class Anderson:
    """Speeds up the iteration `x += step(x)` by mixing its recent steps (Anderson, 1965)."""

    def __init__(self, memory: int = 12) -> None:
        self._memory, self._count = memory, 0
        self._last: tuple[Floats, Floats] | None = None
        self._moves = self._changes = np.zeros((0, 0))

    def following(self, x: Floats, step: Floats) -> Floats:
        plain, last = x + step, self._last
        self._last = plain, step
        if last is None:
            self._moves, self._changes = np.zeros((2, self._memory, len(x)))
            return plain
        # Each new change, scaled to a length of 1, takes the place of the oldest.
        change, at = step - last[1], self._count % self._memory
        length = np.linalg.norm(change)
        self._moves[at], self._changes[at] = ratio(plain - last[0], length), ratio(change, length)
        self._count += 1
        mix = _least_squares(self._changes[: self._count], step)
        return np.asarray(plain - mix @ self._moves[: self._count])


def _least_squares(lines: Floats, goal: Floats) -> Floats:
    """The mix of the lines that comes nearest to the goal."""
    sizes, directions = np.linalg.eigh(lines @ lines.T)
    if sizes[0] > _DISTINCT * sizes[-1]:
        # This is several times quicker, but would lose too many digits on lines that are alike.
        return np.asarray(directions @ (directions.T @ (lines @ goal) / sizes))
    return np.asarray(np.linalg.lstsq(lines.T, goal, rcond=1e-8)[0], np.float64)


def conjugate_gradients(
    apply: Callable[[Floats], Floats], goal: Floats, undo: Callable[[Floats], Floats]
) -> Floats:
    """Solve `apply(x) = goal` along the last axis. It is symmetric, and `undo` about undoes it."""
    x, left = np.zeros_like(goal), goal
    direction = undo(left)
    size = first = (left * direction).sum(axis=-1, keepdims=True)
    for _ in range(_MOST_STEPS):
        if (size <= 1e-12 * first).all():
            break
        image = apply(direction)
        step = ratio(size, (direction * image).sum(axis=-1, keepdims=True)) * (size > 1e-12 * first)
        x, left = x + step * direction, left - step * image
        if greatest(np.abs(left)) <= 1e-10 * greatest(np.abs(goal)):
            break
        undone = undo(left)
        before, size = size, (left * undone).sum(axis=-1, keepdims=True)
        direction = undone + ratio(size, before) * direction
    return x
