"""Even out a learnt schedule over age."""

from functools import cache

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, ratio

_SPREAD_IN_YEARS = 1.5
_STUDENT_AGES = range(17, 24)
_SURELY_REAL = 3.0
"""Standard errors by which a student age must stand out before none of it is smoothed away."""


def smoothed(events: Floats, exposure: Floats) -> Floats:
    """The events that a smooth schedule gives, with the same total along the last axis.

    Each age's rate becomes that of its neighbours, weighted by nearness and by exposure. Infants,
    the open top age and a student peak are real breaks in a schedule, so they are left alone.
    """
    ages = np.arange(events.shape[-1])
    ends = (ages == 0) | (ages == ages[-1])
    students = (ages >= _STUDENT_AGES.start) & (ages < _STUDENT_AGES.stop)
    # An age with no events beyond the last that has some, such as a mother's, must stay empty.
    some = events > 0
    within = (np.cumsum(some, -1) > 0) & (np.cumsum(some[..., ::-1], -1)[..., ::-1] > 0)
    plain = _evened(events, exposure, within & ~ends)
    stands_out = np.abs(events - plain) > np.minimum(_SURELY_REAL * np.sqrt(plain), 0.25 * plain)
    peaked = (stands_out & students).any(axis=-1, keepdims=True)
    return _evened(events, exposure, within & ~ends & ~(students & peaked))


def _evened(events: Floats, exposure: Floats, free: Flags) -> Floats:
    nearness = _nearness(events.shape[-1])
    free = free & (exposure > 0)
    seen, exposed = events * free, exposure * free
    even = ratio(seen @ nearness, exposed @ nearness) * exposed
    even *= ratio(seen.sum(axis=-1, keepdims=True), even.sum(axis=-1, keepdims=True))
    return np.where(free, even, events)


@cache
def _nearness(ages: int) -> Floats:
    apart = np.arange(ages)[:, None] - np.arange(ages)
    nearness = np.exp(-0.5 * (apart / _SPREAD_IN_YEARS) ** 2)
    # Such tiny weights count for nothing beside an age's own, but are very slow to multiply.
    return np.where(nearness > 1e-100, nearness, 0.0)
