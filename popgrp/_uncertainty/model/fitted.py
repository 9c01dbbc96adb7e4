"""Turn the paths of a block's fitted model into factors on the scenario's assumptions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, ratio
from popgrp._uncertainty.model.blocks import FittedBlock
from popgrp._uncertainty.model.inputs import Centre

WIDEST_FACTOR = 3.0
"""No path takes an input beyond this many times its centre, or as far below it."""
_WIDEST = np.log(WIDEST_FACTOR)


@dataclass(frozen=True, eq=False)
class Fitted:
    """Arrays are by component and Group, and then by year from the history's first."""

    names: tuple[str, ...]
    block: FittedBlock
    assumed: Floats
    lowest: Floats
    highest: Floats
    """The limits of the history's levels, carried on along any trend."""
    centre: Centre
    past: int
    """How many years are history."""

    def factors(
        self, random: np.random.Generator, runs: int, skip: int
    ) -> Iterator[tuple[Mapping[str, Floats], Flags]]:
        """For each year after the first `skip`: by run and Group, and which met the limit."""
        model, shape = self.block.model, (runs, *self.assumed.shape[:2])
        doubt = random.standard_normal((runs, 1, 1))
        # A rise outweighs a fall of the same ratio, which would lift the mean of the years.
        skew = np.minimum(model.variance.reshape(shape[1:]) / 2, _WIDEST / 2)
        # A trend has no limit of its own, and a steep one would soon carry the centre anywhere.
        floor = self.lowest[..., : self.past].min(axis=-1) - _WIDEST
        ceiling = self.highest[..., : self.past].max(axis=-1) + _WIDEST
        for year, step in islice(enumerate(model.paths(random, runs)), skip, None):
            level, expected = (figures.reshape(shape) for figures in step)
            assumed, low, high = (x[..., year] for x in (self.assumed, self.lowest, self.highest))
            away, centre = level - expected, np.clip(expected, floor, ceiling)
            stopped = centre != expected
            if self.centre == "scenario":
                # Moving the paths onto the assumption must not hide that history points elsewhere.
                # An assumption beyond all history is deliberate, so that part is no error.
                away += doubt * (expected - np.clip(assumed, low, high)) - skew
                centre, stopped = assumed, np.zeros_like(stopped)
            factors = np.exp(np.clip(away, -_WIDEST, _WIDEST) + centre - assumed)
            held = stopped | (np.abs(away) > _WIDEST)
            yield dict(zip(self.names, factors.swapaxes(0, 1), strict=True)), held


def limits(observed: Floats, trended: Flags, years: int) -> tuple[Floats, Floats]:
    """The lowest and highest that each series has been about its line, for all `years`."""
    seen, time = ~np.isnan(observed), np.arange(years)
    past = time[: observed.shape[-1]] * seen
    centred = (past - ratio(past.sum(axis=-1), seen.sum(axis=-1))[..., None]) * seen
    slope = ratio((centred * np.nan_to_num(observed)).sum(axis=-1), (centred**2).sum(axis=-1))
    line = (slope * trended[:, None])[..., None] * time
    about = observed - line[..., : observed.shape[-1]]
    low, high = np.fmin.reduce(about, axis=-1), np.fmax.reduce(about, axis=-1)
    # A Group with no history has the limits of them all.
    low = np.where(np.isnan(low), np.fmin.reduce(low, axis=1, keepdims=True), low)
    high = np.where(np.isnan(high), np.fmax.reduce(high, axis=1, keepdims=True), high)
    return line + low[..., None], line + high[..., None]
