"""Fit a VAR(1) model to a block of components: in full if the history allows, or else shrunk."""

from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, ratio
from popgrp._uncertainty.model.shrunk import FEWEST_FOR_TREND, LEAST_FREEDOM, Shrunk
from popgrp._uncertainty.model.var import MOST_PERSISTENCE, Var

_FEWEST_YEARS, _YEARS_PER_COEFFICIENT = 25, 4
"""The paper's largest models have 32 years for 8 coefficients."""


class FittedBlock(NamedTuple):
    model: Var | Shrunk
    """Its series are the first component's Groups, then the second's, and so on."""
    descriptions: tuple[str, ...]
    """For each component, what was fitted and why."""
    trended: Flags


def fit_block(history: Floats, sizes: Floats, trend: Flags, typical: Floats) -> FittedBlock:
    """`history` is by component, Group and year, with NaN for a gap. See `Shrunk.fit`."""
    series = history.reshape(-1, history.shape[2]).T
    needed = max(_FEWEST_YEARS, _YEARS_PER_COEFFICIENT * (series.shape[1] + 1 + bool(trend.any())))
    if len(series) < needed:
        why = f"the full model needs {needed:,} years"
    elif np.isnan(series).any():
        why = "the history has gaps"
    elif trend.any() != trend.all():
        why = "only some of these inputs have a trend"
    elif not _are_independent(series):
        why = "some series are constant, or copy one another"
    else:
        model = Var.fit(series, bool(trend.any()))
        text = f"Full VAR(1) {_with(trend[0])}, fitted to {len(series)} years by least squares."
        if model.persistence[0] >= MOST_PERSISTENCE:
            text += " It was unstable or nearly so, and was damped."
        return FittedBlock(model, (text,) * len(history), trend)
    years = (~np.isnan(history)).any(axis=1).sum(axis=1)
    trended = trend & (years >= FEWEST_FOR_TREND)
    descriptions = []
    for n, wanted, has in zip(years, trend, trended, strict=True):
        text = f"Shrunk VAR(1) {_with(has)}, fitted to {n} years. It was simplified because {why}."
        if wanted and not has:
            text += f" A trend needs {FEWEST_FOR_TREND} years."
        if n <= LEAST_FREEDOM:
            text += " So few years say little, so typical swings make up the rest."
        descriptions.append(text)
    return FittedBlock(Shrunk.fit(history, sizes, trended, typical), tuple(descriptions), trended)


def _with(trend: bool) -> str:
    return "with a trend" if trend else "without a trend"


def _are_independent(series: Floats) -> bool:
    """Whether no series is constant, a straight line, or a linear combination of the others."""
    columns = np.column_stack([np.arange(len(series)), series])[:-1]
    columns = ratio(columns, np.abs(columns).max(axis=0))
    return bool(np.linalg.svd(columns - columns.mean(axis=0), compute_uv=False)[-1] > 1e-6)
