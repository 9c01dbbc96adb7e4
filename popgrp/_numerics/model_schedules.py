"""Model schedules by single year of age, at about the levels of England in 2015."""

import numpy as np

from popgrp._numerics.arrays import Floats

TOP_AGE = 90
AGES = np.arange(TOP_AGE + 1.0)
BOYS = 105 / 205

_INFANT_MORTALITY = np.array([0.0043, 0.0035])
_BIRTHS_BY_YEAR = {
    **{1925: 1.0, 1933: 0.88, 1941: 0.88, 1947: 1.22, 1955: 0.98, 1964: 1.2},
    **{1977: 0.88, 1990: 1.04, 2001: 0.88, 2012: 1.02, 2015: 0.98},
}


def peak(age: float, spread: float) -> Floats:
    """A bell of height 1."""
    return np.exp(-0.5 * ((AGES - age) / spread) ** 2)


def fertility(total: float, mean_age: float) -> Floats:
    """A beta curve over ages 15 to 49 that sums to the total fertility rate."""
    span = np.clip((AGES + 0.5 - 14) / 36, 0, 1) * (AGES >= 15)
    mean = (mean_age - 14) / 36
    curve = span ** (9 * mean - 1) * (1 - span) ** (9 * (1 - mean) - 1)
    return np.asarray(total * curve / curve.sum())


def _hazard(ages: Floats) -> Floats:
    """Siler's law by sex: the risks of childhood, of adult life and of old age."""
    childhood = 0.0005 * np.exp(-0.6 * ages) + 0.00005
    adult = np.array([[0.0004], [0.00015]]) / (1 + np.exp(17 - ages))
    old = np.array([[1.35e-5], [5.5e-6]]) * np.exp(np.array([[0.104], [0.111]]) * ages)
    return np.asarray(childhood + adult + old)


def death_rates() -> Floats:
    """By sex and age at the end of the year. The top age dies like its middle, three years on."""
    rates = 1 - np.exp(-_hazard(AGES + 3 * (AGES == TOP_AGE)))
    rates[:, 0] = 0.9 * _INFANT_MORTALITY
    return rates


def life_table(last_age: int) -> Floats:
    """qx by sex and exact age."""
    qx = 1 - np.exp(-_hazard(np.arange(last_age + 1.0) + 0.5))
    qx[:, 0] = _INFANT_MORTALITY
    return qx


def migration(child: float, work: float, constant: float) -> Floats:
    """Rogers and Castro's curve by age at the end of the year."""
    since = AGES - 21
    rates = child * np.exp(-0.1 * AGES) + work * np.exp(-0.11 * since - np.exp(-0.4 * since))
    # Those born in the year have had half of it in which to move.
    return np.asarray((rates + constant) * np.where(AGES == 0, 0.5, 1))


def nation(year: int) -> Floats:
    """People by sex and age for each birth in an ordinary year, with Britain's baby booms."""
    births = np.interp(year - AGES, list(_BIRTHS_BY_YEAR), list(_BIRTHS_BY_YEAR.values()))
    # Today's old people lived through harder times than today's rates describe.
    rates = np.minimum(death_rates() * np.interp(AGES, (60, 90), (1.9, 1.1)), 1)
    alive = np.cumprod(1 - rates, axis=1)
    alive[:, -1] /= 1.25 * rates[:, -1]
    return np.asarray(np.array([[BOYS], [1 - BOYS]]) * births * alive)
