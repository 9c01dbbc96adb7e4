"""A VAR(1) model small enough for a short history of many Groups, with gaps in it.

Each component is split into what its Groups share and each Group's departure from that. The matrix
of lags then needs only two numbers a component: the persistence of each of those parts.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, Ints, ratio
from popgrp._uncertainty.model.var import MOST_PERSISTENCE, PathYear
from popgrp._unchanging import unchanging

PERSISTENCES = np.sin(np.linspace(np.arcsin(-0.3), np.arcsin(MOST_PERSISTENCE), 33))
"""The grid of persistences over which the posterior is computed. All are below 1.

They crowd towards 1, as Jeffreys' prior does, because a short history understates persistence.
"""
FEWEST_FOR_TREND = 6
LEAST_FREEDOM = 5
"""A series with fewer degrees of freedom is made up to this many with typical innovations."""
_MOST_EFFECTIVE_GROUPS = 10
"""Groups are correlated, so their evidence on persistence counts as that of ten at most."""
_NO_VARIATION = 1e-20


class Regression(NamedTuple):
    """Generalised least squares with AR(1) errors, by persistence and series."""

    line: Floats
    """The constant and the trend."""
    error_root: Floats
    """The Cholesky factor of (X'X)⁻¹, from which errors in the line are drawn."""
    residuals: Floats
    likelihood: Floats
    """The log likelihood, with the line and the variance integrated out."""


def regress(series: Floats, trended: Flags) -> Regression:
    """Fit a line with AR(1) errors at each of `PERSISTENCES`.

        y[t] = constant + trend × t + e[t],  e[t] = persistence × e[t − 1] + innovation[t]

    `series` is by series and year, with NaN for a gap.
    """
    seen, years = ~np.isnan(series), np.arange(series.shape[1])
    latest = np.maximum.accumulate(np.where(seen, years, -1), axis=1)
    before = np.column_stack([np.full(len(series), -1), latest[:, :-1]])
    columns = np.stack([np.ones_like(series), trended[:, None] * years, np.nan_to_num(series)], -1)
    earlier = np.take_along_axis(columns, before[..., None], axis=1)
    freedom = seen.sum(axis=1) - 1 - trended

    def at_persistence(persistence: float) -> Regression:
        kept = np.where(before < 0, 0.0, persistence ** (years - before))
        weight = np.sqrt((1 - persistence**2) / (1 - kept**2))
        whitened = (columns - kept[..., None] * earlier) * (weight * seen)[..., None]
        design, values = whitened[..., :2], whitened[..., 2]
        moments = np.einsum("sti,stj->sij", design, design)
        moments[~trended, 1, 1] = 1.0
        inverse = np.linalg.inv(moments)
        line = np.einsum("sij,stj,st->si", inverse, design, values)
        residuals = values - np.einsum("sti,si->st", design, line)
        squares = (residuals**2).sum(axis=1)
        misfit = np.log(np.linalg.det(moments)) + freedom * np.log(
            np.maximum(squares, _NO_VARIATION)
        )
        likelihood = (np.log(weight) * seen).sum(axis=1) - misfit / 2
        return Regression(
            line, np.linalg.cholesky(inverse), residuals, likelihood * (squares > _NO_VARIATION)
        )

    return Regression(*map(np.stack, zip(*map(at_persistence, PERSISTENCES), strict=True)))


@unchanging
class Shrunk:
    """The fitted model. A series is its component's shared part plus its own departure."""

    parts: Floats
    """By part and year: each component's shared part, and then each series' departure."""
    component: Ints
    """The component of each series."""
    trended: Flags
    regression: Regression
    posterior: Floats
    """Probabilities by component, shared persistence and persistence of departures."""
    freedom: Ints
    prior_squares: Floats
    """By part, the sum of squares of the typical innovations that pad a short history."""

    @classmethod
    def fit(cls, history: Floats, sizes: Floats, trend: Flags, typical: Floats) -> "Shrunk":
        """Fit to a `history` by component, Group and year, with the Groups weighted by `sizes`.

        `typical` is each component's standard deviation of innovations, for too short a history.
        """
        components, groups, _ = history.shape
        parts = _split(history, sizes)
        component = np.repeat(np.arange(components), groups)
        owner = np.concatenate([np.arange(components), component])
        observed = (~np.isnan(parts)).sum(axis=1)
        trended = trend[owner] & (observed >= FEWEST_FOR_TREND)
        regression = regress(parts, trended)
        posterior = _posterior(regression.likelihood, components)

        freedom = observed - 1 - trended
        median = _median_persistence(posterior, component)
        squares = (regression.residuals[median, np.arange(len(parts))] ** 2).sum(axis=1)
        # A departure borrows from the other Groups' before it falls back on what is typical.
        pooled = [_pooled(x[components:].reshape(sizes.shape), sizes) for x in (squares, freedom)]
        lacking = np.maximum(LEAST_FREEDOM - pooled[1], 0)
        usual = (pooled[0] + lacking * typical[:, None] ** 2 / 2) / (pooled[1] + lacking)
        shared = typical**2 / (2 if groups > 1 else 1)
        short = np.maximum(LEAST_FREEDOM - freedom, 0)
        prior_squares = short * np.concatenate([shared, usual.ravel() * (groups > 1)])
        return cls(parts, component, trended, regression, posterior, freedom + short, prior_squares)

    @property
    def variance(self) -> Floats:
        """The variance of each series' yearly innovations."""
        median = _median_persistence(self.posterior, self.component)
        residuals = self.regression.residuals[median, np.arange(len(self.parts))]
        observed = (self._sum_of_parts(residuals.T / np.sqrt(self.freedom)) ** 2).sum(axis=0)
        return np.asarray(observed + self._sum_of_parts(self.prior_squares / self.freedom))

    @property
    def persistence(self) -> Floats:
        """By series, the posterior mean persistence of its component's shared part."""
        return np.asarray(self.posterior.sum(axis=2) @ PERSISTENCES)[self.component]

    def paths(self, random: np.random.Generator, runs: int) -> Iterator[PathYear]:
        """Every year from the history's first on. Each run has its own draw of the parameters."""
        parts, years = self.parts.shape
        chosen = self._draw_persistence(random, runs)
        persistence = PERSISTENCES[chosen]
        line, root, residuals = (x[chosen, np.arange(parts)] for x in self.regression[:3])
        squares = random.standard_normal((runs, self.freedom.max())) ** 2
        scale = 1 / np.sqrt(squares.cumsum(axis=1)[:, self.freedom - 1])

        def innovation() -> Floats:
            # Mixing whole years of residuals keeps every correlation between the series.
            mixed = np.einsum("rt,rst->rs", random.standard_normal((runs, years)), residuals)
            typical = np.sqrt(self.prior_squares) * random.standard_normal((runs, parts))
            return np.asarray(scale * (mixed + typical))

        drawn = line + np.einsum("rsij,jrs->rsi", root, np.stack([innovation(), innovation()]))
        lines = np.stack([drawn, line])
        deviation = np.zeros((2, runs, parts))
        for year in count():
            on_line = lines[..., 0] + lines[..., 1] * self.trended * year
            deviation *= persistence
            known = self.parts[:, year] if year < years else np.full(parts, np.nan)
            if np.isnan(known).any():
                deviation[0] += innovation()
            deviation = np.where(np.isnan(known), deviation, known - on_line)
            yield PathYear(*self._sum_of_parts(on_line + deviation))

    def _draw_persistence(self, random: np.random.Generator, runs: int) -> Ints:
        """Positions in `PERSISTENCES`, by run and part. A run has one quantile for all inputs."""
        quantile = random.random((2, runs, 1, 1))
        shared = _index_at_quantile(self.posterior.sum(axis=2), quantile[0])
        own = _index_at_quantile(
            self.posterior[np.arange(len(self.posterior)), shared], quantile[1]
        )
        return np.hstack([shared, own[:, self.component]])

    def _sum_of_parts(self, parts: Floats) -> Floats:
        return np.asarray(parts[..., self.component] + parts[..., len(self.posterior) :])


def _split(history: Floats, sizes: Floats) -> Floats:
    """By part and year: each component's weighted mean over Groups, then each Group's departure."""
    seen, values = ~np.isnan(history), np.nan_to_num(history)
    usual = ratio(values.sum(axis=2), seen.sum(axis=2))[..., None]
    weights = seen * np.maximum(sizes, 1e-9)[..., None]
    # Measured from each Group's own mean, so that a gap in one Group does not move the rest.
    shared = ratio(((values - usual) * weights).sum(axis=1), weights.sum(axis=1), np.nan)
    departures = history - shared[:, None]
    # A Group with no history starts from the others' mean.
    mean = ratio((usual * weights).sum(axis=(1, 2)), weights.sum(axis=(1, 2)))
    departures[..., -1] = np.where(seen.any(axis=2), departures[..., -1], mean[:, None])
    return np.vstack([shared, departures.reshape(-1, history.shape[2])])


def _pooled(figures: Floats | Ints, sizes: Floats) -> Floats:
    """For each Group, a sum over them all in which a smaller one counts by its relative size.

    Otherwise the chance in a hamlet's few events would widen a city's range.
    """
    order = np.argsort(sizes, axis=1)
    size, ranked = (np.take_along_axis(x, order, 1) for x in (np.maximum(sizes, 1e-9), figures))
    larger = ranked.sum(axis=1, keepdims=True) - ranked.cumsum(axis=1)
    sums = (size * ranked).cumsum(axis=1) / size + np.maximum(larger, 0)
    return np.asarray(np.take_along_axis(sums, np.argsort(order, axis=1), 1))


def _posterior(likelihood: Floats, components: int) -> Floats:
    """Prior × likelihood, scaled to sum to 1. The prior gives even odds of equal persistences."""
    shared = likelihood[:, :components].T
    own = likelihood[:, components:].T.reshape(components, -1, len(PERSISTENCES))
    effective_groups = min(own.shape[1] - 1, _MOST_EFFECTIVE_GROUPS)
    joint = shared[:, :, None] + effective_groups * own.mean(axis=1)[:, None, :]
    prior = np.eye(len(PERSISTENCES)) + 1 / len(PERSISTENCES)
    posterior = prior * np.exp(joint - joint.max(axis=(1, 2), keepdims=True))
    return np.asarray(posterior / posterior.sum(axis=(1, 2), keepdims=True))


def _median_persistence(posterior: Floats, component: Ints) -> Ints:
    """By part, the position in `PERSISTENCES` of the posterior median."""
    shared, own = (_index_at_quantile(posterior.sum(axis=axis), np.array(0.5)) for axis in (2, 1))
    return np.concatenate([shared, own[component]])


def _index_at_quantile(posterior: Floats, quantile: Floats) -> Ints:
    cumulative = posterior.cumsum(axis=-1)
    return np.asarray((cumulative < quantile * cumulative[..., -1:]).sum(axis=-1))
