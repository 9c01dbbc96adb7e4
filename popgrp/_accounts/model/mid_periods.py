"""Populations at the ends of periods, from those at their middles (Rees 1981, 3.11-3.12)."""

import numpy as np

from popgrp._accounts.model.axes import Axes
from popgrp._accounts.model.inputs import TypedFigures


def interpolated(middle: TypedFigures, axes: Axes) -> tuple[TypedFigures, TypedFigures]:
    """Initial and final populations. `middle` is by age group, with a period to spare each side."""
    earlier, later = middle.values[:-1], middle.values[1:]
    dates = (earlier + later) / 2
    if axes.has_ages and axes.bands_match_period:
        # The paper also takes in the neighbouring bands, where there are two of the same width.
        end = len(axes.bands) - (axes.bands[-1][1] is None)
        younger, older = earlier[:, :, 1 : max(end - 1, 1)], later[:, :, 3 : end + 1]
        dates[:, :, 2:end] = (dates[:, :, 2:end] + (younger + older) / 2) / 2
    sources = middle.sources[1:-1]
    final = np.stack([axes.made_younger(date) for date in dates[1:]])
    return TypedFigures(dates[:-1], sources, middle.places), TypedFigures(
        final, sources, middle.places
    )
