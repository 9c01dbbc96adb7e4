"""Populations at the ends of periods, from those at their middles (Rees 1981, 3.11-3.12)."""

import numpy as np

from popgrp._accounts.model.axes import Axes
from popgrp._accounts.model.inputs import TypedFigures


def interpolated(middle: TypedFigures, axes: Axes) -> tuple[TypedFigures, TypedFigures]:
    """Initial and final populations, as the mean of the mid-period ones on either side.

    `middle` is by period, sex, age group and region, with an extra period at each end.
    """
    earlier, later = middle.values[:-1], middle.values[1:]
    dates = (earlier + later) / 2
    if axes.has_ages and axes.bands_match_period:
        # The paper also takes in the neighbouring bands, where there are two of the same width.
        end = len(axes.bands) - (axes.bands[-1][1] is None)
        younger, older = earlier[:, :, 1 : max(end - 1, 1)], later[:, :, 3 : end + 1]
        dates[:, :, 2:end] = (dates[:, :, 2:end] + (younger + older) / 2) / 2
    sources, places = middle.sources[1:-1], middle.places
    final = np.stack([axes.age_back(date) for date in dates[1:]])
    return TypedFigures(dates[:-1], sources, places), TypedFigures(final, sources, places)
