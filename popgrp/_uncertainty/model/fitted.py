"""Turn the paths of a block's fitted model into factors on the scenario's assumptions."""

from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, ratio
from popgrp._uncertainty.model.blocks import FittedBlock
from popgrp._uncertainty.model.inputs import Centre
from popgrp._unchanging import unchanging

WIDEST_FACTOR = 3.0
"""No path takes an input beyond this many times its centre, or as far below it."""
_WIDEST = np.log(WIDEST_FACTOR)


@unchanging
class FittedLevels:
    """A block's model, with the levels that the scenario assumes.

    Arrays are by component, Group and year, counting from the first year of history.
    """

    names: tuple[str, ...]
    block: FittedBlock
    assumed: Floats
    lowest: Floats
    highest: Floats
    """The limits of the history's levels, carried on along any trend."""
    centre: Centre
    history_years: int
    """The number of years of history."""

    def variance(self, name: str) -> Floats:
        """By Group, the variance of this component's yearly innovations."""
        by_component = self.block.model.variance.reshape(len(self.names), -1)
        return np.asarray(by_component[self.names.index(name)])

    def factors(
        self, random: np.random.Generator, runs: int, skip: int
    ) -> Iterator[tuple[Mapping[str, Floats], Flags]]:
        """For each year after the first `skip`: factors by run and Group, and which met a limit.

            factor = exp(deviation + centre − assumed level)

        The deviation is the simulated level less the expected one. The centre is the assumed level,
        or the expected one if the runs are centred on history.
        """
        model, shape = self.block.model, (runs, *self.assumed.shape[:2])
        assumption_error = random.standard_normal((runs, 1, 1))
        # The mean of exp(x) is above exp of the mean of x, by half its variance.
        lognormal_correction = np.minimum(model.variance.reshape(shape[1:]) / 2, _WIDEST / 2)
        # A trend has no limit of its own, and a steep one would soon carry the centre anywhere.
        floor = self.lowest[..., : self.history_years].min(axis=-1) - _WIDEST
        ceiling = self.highest[..., : self.history_years].max(axis=-1) + _WIDEST
        for year, step in islice(enumerate(model.paths(random, runs)), skip, None):
            level, expected = (figures.reshape(shape) for figures in step)
            assumed, low, high = (x[..., year] for x in (self.assumed, self.lowest, self.highest))
            deviation, centre = level - expected, np.clip(expected, floor, ceiling)
            stopped = centre != expected
            if self.centre == "scenario":
                # Moving the paths onto the assumption must not hide that history points elsewhere.
                # An assumption beyond all history is deliberate, so that part is no error.
                deviation += (
                    assumption_error * (expected - np.clip(assumed, low, high))
                    - lognormal_correction
                )
                centre, stopped = assumed, np.zeros_like(stopped)
            factors = np.exp(np.clip(deviation, -_WIDEST, _WIDEST) + centre - assumed)
            held = stopped | (np.abs(deviation) > _WIDEST)
            yield dict(zip(self.names, factors.swapaxes(0, 1), strict=True)), held


def limits(observed: Floats, trended: Flags, years: int) -> tuple[Floats, Floats]:
    """Each series' lowest and highest past level, carried along any trend for all `years`."""
    seen, time = ~np.isnan(observed), np.arange(years)
    seen_years = time[: observed.shape[-1]] * seen
    centred = (seen_years - ratio(seen_years.sum(axis=-1), seen.sum(axis=-1))[..., None]) * seen
    slope = ratio((centred * np.nan_to_num(observed)).sum(axis=-1), (centred**2).sum(axis=-1))
    line = (slope * trended[:, None])[..., None] * time
    about = observed - line[..., : observed.shape[-1]]
    low, high = np.fmin.reduce(about, axis=-1), np.fmax.reduce(about, axis=-1)
    # A Group with no history has the limits of them all.
    low = np.where(np.isnan(low), np.fmin.reduce(low, axis=1, keepdims=True), low)
    high = np.where(np.isnan(high), np.fmax.reduce(high, axis=1, keepdims=True), high)
    return line + low[..., None], line + high[..., None]
