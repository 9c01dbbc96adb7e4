"""Between life tables, death rates by age at the end of the year, and life expectancy."""

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.solving import solve

_LIVED_BY_INFANTS_WHO_DIE = 0.1
_MANY_TABLES = 300


def death_rates(qx: Floats, top_age: int) -> Floats:
    """From qx at exact ages, along the last axis. The table's last age is open."""
    alive = np.cumprod(np.concatenate([np.ones_like(qx[..., :1]), 1 - qx[..., :-1]], -1), -1)
    lived = alive * (1 - qx / 2)
    lived[..., 0] = 1 - (1 - _LIVED_BY_INFANTS_WHO_DIE) * qx[..., 0]
    lived[..., -1] = ratio(lived[..., -1], qx[..., -1])
    beyond = lived[..., top_age:].sum(axis=-1, keepdims=True)
    now = np.concatenate([lived[..., :top_age], beyond], axis=-1)
    before = np.concatenate([np.ones_like(beyond), lived[..., :top_age]], axis=-1)
    before[..., -1:] += beyond
    return np.clip(1 - ratio(now, before), 0.0, 1.0)


def life_expectancy(rates: Floats) -> Floats:
    """At birth. If nobody dies at the top age it would be endless, so that age counts as a year."""
    top = rates[..., -1]
    ahead = ratio(1 - top, top, 1.0)
    if top.size < _MANY_TABLES:
        lived = (1 - rates[..., :-1]).cumprod(axis=-1)
        return np.asarray(np.add.reduce(lived, -1) + lived[..., -1] * ahead)
    # With many tables it is quicker to work back from the top age, in all of them at once.
    ahead = ahead.flatten()
    for surviving in np.subtract(1, rates.reshape(top.size, -1).T[-2::-1], order="C"):
        ahead += 1
        ahead *= surviving
    return ahead.reshape(top.shape)


def scaled_to(rates: Floats, expectancy: Floats) -> Floats:
    """Death rates times the one factor that gives each life expectancy. NaN leaves them be."""

    def scaled(power: Floats) -> Floats:
        return np.minimum(rates * np.exp(power)[..., None], 1.0)

    def miss(power: Floats) -> Floats:
        # Logs make the curve nearly straight, and ten times them gives it a slope near 1.
        gap = np.log((1 + expectancy) / (1 + life_expectancy(scaled(power))))
        return np.where(np.isnan(gap), 0.0, 10 * gap)

    power = solve(miss, np.zeros(rates.shape[:-1]), (-30.0, 30.0), 1e-13)
    return np.where(np.isnan(expectancy)[..., None], rates, scaled(power))
