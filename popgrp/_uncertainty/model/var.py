"""The unrestricted VAR(1) model, `y[t] = c + d t + A y[t-1] + u[t]`, fitted by least squares."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats, Ints
from popgrp._unchanging import unchanging

MOST_PERSISTENCE = 0.98
"""The largest share of a deviation that any path keeps from one year to the next."""


class PathYear(NamedTuple):
    """One year of some paths, by run and series."""

    level: Floats
    expected: Floats
    """The level if there were no innovations."""


@unchanging
class Var:
    history: Floats
    """By year and series."""
    terms: int
    """1 for a constant alone, and 2 with a trend."""
    design: Floats
    coefficients: Floats
    """A column for each series: its constant, any trend, and then each series' lag."""
    residuals: Floats

    @classmethod
    def fit(cls, history: Floats, trend: bool) -> "Var":
        terms = 2 if trend else 1
        design = np.column_stack([trend_columns(np.arange(1, len(history)), terms), history[:-1]])
        # Counts and rates in one block differ by a factor of millions.
        sizes = np.linalg.norm(design, axis=0)
        coefficients = np.linalg.lstsq(design / sizes, history[1:], rcond=None)[0] / sizes[:, None]
        return cls(history, terms, design, coefficients, history[1:] - design @ coefficients)

    @property
    def freedom(self) -> int:
        return len(self.design) - len(self.coefficients)

    @property
    def covariance(self) -> Floats:
        return self.residuals.T @ self.residuals / self.freedom

    @property
    def variance(self) -> Floats:
        """The variance of each series' yearly innovations."""
        return np.diag(self.covariance)

    @property
    def error_root(self) -> Floats:
        """R such that R R' × a series' variance is the covariance of its coefficients."""
        return np.linalg.inv(np.linalg.qr(self.design, mode="r"))

    @property
    def persistence(self) -> Floats:
        """By series: the size of the largest root, once any damping is done."""
        radius = np.minimum(_spectral_radius(self.coefficients[self.terms :]), MOST_PERSISTENCE)
        return np.full(self.history.shape[1], radius)

    def paths(self, random: np.random.Generator, runs: int) -> Iterator[PathYear]:
        """Every year from the history's first on. Each run has its own draw of the parameters."""
        scale = 1 / np.sqrt(random.chisquare(self.freedom, (runs, 1)))
        # This has the residuals' every variance and correlation, in far fewer lines.
        root = np.linalg.qr(self.residuals, mode="r")

        def innovation() -> Floats:
            mix = random.standard_normal((runs, len(root)))
            return np.asarray(scale * np.einsum("rt,ts->rs", mix, root))

        errors = np.stack([innovation() for _ in self.coefficients], axis=1)
        drawn = self._damped(self.coefficients + np.einsum("ij,rjs->ris", self.error_root, errors))
        fitted = self._damped(self.coefficients[None])
        for known in self.history:
            level = expected = np.broadcast_to(known, (runs, len(known)))
            yield PathYear(level, expected)
        for year in count(len(self.history)):
            level = self._next_year(drawn, level, year) + innovation()
            expected = self._next_year(fitted, expected, year)
            yield PathYear(level, expected)

    def _next_year(self, coefficients: Floats, level: Floats, year: int) -> Floats:
        fixed = np.broadcast_to(
            trend_columns(np.array([year]), self.terms), (len(level), self.terms)
        )
        return np.asarray((np.hstack([fixed, level])[..., None] * coefficients).sum(axis=1))

    def _damped(self, coefficients: Floats) -> Floats:
        """Scale down explosive lags, and adjust the constant and trend to keep the past line."""
        fixed, lags = np.split(coefficients, [self.terms], axis=1)
        kept = (
            MOST_PERSISTENCE / np.maximum(_spectral_radius(lags), MOST_PERSISTENCE)[:, None, None]
        )
        line = np.linalg.lstsq(self.design[:, : self.terms], self.history[:-1], rcond=None)[0]
        fixed = fixed + np.einsum("ij,rjs->ris", line, (1 - kept) * lags)
        return np.concatenate([fixed, kept * lags], axis=1)


def trend_columns(years: Ints, terms: int) -> Floats:
    """A column of ones, and with two terms a column of the years."""
    return np.vander(years.astype(np.float64), terms, increasing=True)


def _spectral_radius(lags: Floats) -> Floats:
    return np.asarray(np.abs(np.linalg.eigvals(lags)).max(axis=-1))
