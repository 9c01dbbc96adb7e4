"""All that one year hands to the next. A projection can be resumed from any state."""

from collections.abc import Mapping

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats
from popgrp._numerics.smoothing import smoothed
from popgrp._unchanging import unchanging


@unchanging
class TrainingTotals:
    """A component's sums over its training years so far."""

    events: Floats
    exposure: Floats
    """What the events are divided by, which depends on how they are carried forward."""

    @cached_property
    def smoothed_events(self) -> Floats:
        return smoothed(np.asarray(self.events), np.broadcast_to(self.exposure, self.events.shape))


@unchanging
class Scaling:
    """What counts and targets have done to a derived forecast's rates, by run, type and cell."""

    factor: Floats
    implied: Floats
    """The rates that counts gave to cells which had none."""


@unchanging
class State:
    """Every array has a leading axis of runs, which is 1 long in an ordinary projection."""

    year: int
    population: Floats
    """By run, Group, sex and age, without the special population."""
    training: Mapping[str, TrainingTotals]
    """By component."""
    scalings: Mapping[str, Scaling]
    """By derived forecast."""
    levels: Mapping[str, Floats]
    """Households, dwellings and the other derived measures, by run and Group."""
    young_households: tuple[Floats, Floats] | None = None
    """For affordable need: by run and Group, those with a head aged up to 43, and up to 44."""
