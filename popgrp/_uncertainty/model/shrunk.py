"""A VAR(1) model small enough for a short history of many Groups, with gaps in it.

Each component is split into what its Groups share and each Group's departure from that. The matrix
of lags then needs only two numbers a component: the persistence of each of those parts.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, Ints, ratio
from popgrp._uncertainty.model.var import MOST_PERSISTENCE, Step

PERSISTENCES = np.sin(np.linspace(np.arcsin(-0.3), np.arcsin(MOST_PERSISTENCE), 33))
"""The values that are weighed against the history. None of them can explode.

They crowd towards 1, as Jeffreys' prior does, because a short history understates persistence.
"""
FEWEST_FOR_TREND = 6
LEAST_FREEDOM = 5
"""A series with fewer surprises than this makes up the rest with typical ones."""
_MOST_WITNESSES = 10
"""Groups are alike, so that hundreds of them say little more about persistence than ten."""
_FLAT = 1e-20


class Regression(NamedTuple):
    """Generalised least squares with AR(1) errors, by persistence and series."""

    line: Floats
    """The constant and the trend."""
    error_root: Floats
    residuals: Floats
    likelihood: Floats
    """Its logarithm, with the line and the variance integrated out."""


def regress(series: Floats, trended: Flags) -> Regression:
    """`series` is by series and year, with NaN for a gap."""
    seen, years = ~np.isnan(series), np.arange(series.shape[1])
    latest = np.maximum.accumulate(np.where(seen, years, -1), axis=1)
    before = np.column_stack([np.full(len(series), -1), latest[:, :-1]])
    columns = np.stack([np.ones_like(series), trended[:, None] * years, np.nan_to_num(series)], -1)
    earlier = np.take_along_axis(columns, before[..., None], axis=1)
    freedom = seen.sum(axis=1) - 1 - trended

    def given(persistence: float) -> Regression:
        kept = np.where(before < 0, 0.0, persistence ** (years - before))
        weight = np.sqrt((1 - persistence**2) / (1 - kept**2))
        white = (columns - kept[..., None] * earlier) * (weight * seen)[..., None]
        design, values = white[..., :2], white[..., 2]
        moments = np.einsum("sti,stj->sij", design, design)
        moments[~trended, 1, 1] = 1.0
        inverse = np.linalg.inv(moments)
        line = np.einsum("sij,stj,st->si", inverse, design, values)
        residuals = values - np.einsum("sti,si->st", design, line)
        squares = (residuals**2).sum(axis=1)
        misfit = np.log(np.linalg.det(moments)) + freedom * np.log(np.maximum(squares, _FLAT))
        likelihood = (np.log(weight) * seen).sum(axis=1) - misfit / 2
        return Regression(
            line, np.linalg.cholesky(inverse), residuals, likelihood * (squares > _FLAT)
        )

    return Regression(*map(np.stack, zip(*map(given, PERSISTENCES), strict=True)))


@dataclass(frozen=True, eq=False)
class Shrunk:
    parts: Floats
    """By part and year: each component's shared part, and then each series' departure."""
    component: Ints
    """Of each series."""
    trended: Flags
    regression: Regression
    chances: Floats
    """By component, the persistence of its shared part, and that of its departures."""
    freedom: Ints
    made_up: Floats
    """The sum of squares of each part's typical surprises."""

    @classmethod
    def fit(cls, history: Floats, sizes: Floats, trend: Flags, typical: Floats) -> "Shrunk":
        """`history` is by component, Group and year, and `sizes` weights the Groups.

        `typical` is the standard deviation of each component's surprises, where history is mute.
        """
        components, groups, _ = history.shape
        parts = _split(history, sizes)
        component = np.repeat(np.arange(components), groups)
        owner = np.concatenate([np.arange(components), component])
        observed = (~np.isnan(parts)).sum(axis=1)
        trended = trend[owner] & (observed >= FEWEST_FOR_TREND)
        regression = regress(parts, trended)
        chances = _chances(regression.likelihood, components)

        freedom = observed - 1 - trended
        likeliest = _likeliest(chances, component)
        squares = (regression.residuals[likeliest, np.arange(len(parts))] ** 2).sum(axis=1)
        # A departure borrows from the other Groups' before it falls back on what is typical.
        pooled = [_pooled(x[components:].reshape(sizes.shape), sizes) for x in (squares, freedom)]
        lacking = np.maximum(LEAST_FREEDOM - pooled[1], 0)
        usual = (pooled[0] + lacking * typical[:, None] ** 2 / 2) / (pooled[1] + lacking)
        shared = typical**2 / (2 if groups > 1 else 1)
        short = np.maximum(LEAST_FREEDOM - freedom, 0)
        made_up = short * np.concatenate([shared, usual.ravel() * (groups > 1)])
        return cls(parts, component, trended, regression, chances, freedom + short, made_up)

    @property
    def variance(self) -> Floats:
        """Of each series' yearly surprises."""
        likeliest = _likeliest(self.chances, self.component)
        residuals = self.regression.residuals[likeliest, np.arange(len(self.parts))]
        observed = (self._joined(residuals.T / np.sqrt(self.freedom)) ** 2).sum(axis=0)
        return np.asarray(observed + self._joined(self.made_up / self.freedom))

    @property
    def persistence(self) -> Floats:
        """By series, that of the part which it shares."""
        return np.asarray(self.chances.sum(axis=2) @ PERSISTENCES)[self.component]

    def paths(self, random: np.random.Generator, runs: int) -> Iterator[Step]:
        """Every year from the history's first on. Each run has its own draw of the parameters."""
        parts, years = self.parts.shape
        chosen = self._draw(random, runs)
        persistence = PERSISTENCES[chosen]
        line, root, residuals = (x[chosen, np.arange(parts)] for x in self.regression[:3])
        squares = random.standard_normal((runs, self.freedom.max())) ** 2
        scale = 1 / np.sqrt(squares.cumsum(axis=1)[:, self.freedom - 1])

        def surprise() -> Floats:
            # Mixing whole years of residuals keeps every correlation between the series.
            mixed = np.einsum("rt,rst->rs", random.standard_normal((runs, years)), residuals)
            typical = np.sqrt(self.made_up) * random.standard_normal((runs, parts))
            return np.asarray(scale * (mixed + typical))

        drawn = line + np.einsum("rsij,jrs->rsi", root, np.stack([surprise(), surprise()]))
        lines = np.stack([drawn, line])
        away = np.zeros((2, runs, parts))
        for year in count():
            on_line = lines[..., 0] + lines[..., 1] * self.trended * year
            away *= persistence
            known = self.parts[:, year] if year < years else np.full(parts, np.nan)
            if np.isnan(known).any():
                away[0] += surprise()
            away = np.where(np.isnan(known), away, known - on_line)
            yield Step(*self._joined(on_line + away))

    def _draw(self, random: np.random.Generator, runs: int) -> Ints:
        """A persistence for each run and part. Components share their luck, as paired flows do."""
        luck = random.random((2, runs, 1, 1))
        shared = _pick(self.chances.sum(axis=2), luck[0])
        own = _pick(self.chances[np.arange(len(self.chances)), shared], luck[1])
        return np.hstack([shared, own[:, self.component]])

    def _joined(self, parts: Floats) -> Floats:
        return np.asarray(parts[..., self.component] + parts[..., len(self.chances) :])


def _split(history: Floats, sizes: Floats) -> Floats:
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


def _chances(likelihood: Floats, components: int) -> Floats:
    """Beforehand it is as likely as not that a component's two persistences are the same."""
    shared = likelihood[:, :components].T
    own = likelihood[:, components:].T.reshape(components, -1, len(PERSISTENCES))
    witnesses = min(own.shape[1] - 1, _MOST_WITNESSES)
    joint = shared[:, :, None] + witnesses * own.mean(axis=1)[:, None, :]
    prior = np.eye(len(PERSISTENCES)) + 1 / len(PERSISTENCES)
    chances = prior * np.exp(joint - joint.max(axis=(1, 2), keepdims=True))
    return np.asarray(chances / chances.sum(axis=(1, 2), keepdims=True))


def _likeliest(chances: Floats, component: Ints) -> Ints:
    shared, own = (_pick(chances.sum(axis=axis), np.array(0.5)) for axis in (2, 1))
    return np.concatenate([shared, own[component]])


def _pick(chances: Floats, luck: Floats) -> Ints:
    so_far = chances.cumsum(axis=-1)
    return np.asarray((so_far < luck * so_far[..., -1:]).sum(axis=-1))
