"""Score a projection against later estimates, beside three simple methods."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.calibration import Calibration, calibration
from popgrp._numerics.dimensions import FEMALE, age_on, by_group
from popgrp._unchanging import unchanging

PROJECTION, NO_CHANGE, STRAIGHT_LINE = "Projection", "No change", "Straight line"
COHORT_CHANGE = "Cohort change ratios"
_BAND, _OLDEST_BAND, _MOTHERS = 5, 85, slice(15, 45)


class Score(NamedTuple):
    """The errors of one method in one year."""

    groups: Calibration
    """Over the Groups' totals."""
    bands: Calibration
    """Over the age bands of all Groups together."""
    cells: Calibration
    """For each Group, over its sexes and bands."""
    total_error: float
    """The mean over Groups of the error in the total, as a share of the estimate."""
    age_error: float
    """The mean over Groups of the summed errors by sex and band, as a share of the estimate."""


@unchanging
class Evaluation:
    """Populations are by Group, sex and band. An axis has one entry if the estimates lack it."""

    name: str
    groups: tuple[str, ...]
    starts: tuple[int, ...]
    """The youngest age of each band."""
    launch_year: int
    """The last year whose population the methods may use."""
    earlier_year: int
    """The year from which the simple methods take their trend. It is the launch year if none."""
    estimates: Mapping[int, Floats]
    methods: Mapping[str, Mapping[int, Floats]]

    @property
    def by_age(self) -> bool:
        return len(self.starts) > 1

    def score(self, method: str, year: int) -> Score:
        model, estimate = self.methods[method][year], self.estimates[year]
        cells = calibration(model.reshape(len(model), -1), estimate.reshape(len(model), -1))
        sizes = by_group(estimate)
        inhabited_groups = max(np.count_nonzero(sizes), 1)
        return Score(
            calibration(by_group(model), sizes),
            calibration(model.sum(axis=(0, 1)), estimate.sum(axis=(0, 1))),
            cells,
            float(ratio(np.abs(cells.difference), sizes).sum() / inhabited_groups),
            float(ratio(cells.absolute_difference, sizes).sum() / inhabited_groups),
        )


def five_year_bands(top_age: int) -> range:
    return range(0, min(top_age, _OLDEST_BAND) + 1, _BAND)


def banded(people: Floats, starts: Sequence[int], sexes: int = 2) -> Floats:
    """People summed into the age bands that begin at `starts`, and over sex if `sexes` is 1."""
    bands = np.add.reduceat(people, list(starts), axis=-1)
    return bands if bands.shape[-2] == sexes else bands.sum(axis=-2, keepdims=True)


def straight_line(earlier: Floats, launch: Floats, span: int, ahead: int) -> Floats:
    """max(0, launch + (launch − earlier) × ahead / span), for each cell."""
    return np.maximum(launch + (launch - earlier) * ahead / span, 0.0)


def hamilton_perry(earlier: Floats, launch: Floats, span: int, ahead: int) -> Floats:
    """The population `ahead` years after the launch, by Hamilton and Perry's cohort change ratios.

        ratio[age]     = launch[age] / earlier[age − span], over five-year bands
        following[age] = present[age − span] × ratio[age]

    Children born during a step keep their launch ratio to women aged 15 to 44. Populations are by
    Group, sex and single age. A year between two steps of `span` years is interpolated.
    """
    top = launch.shape[-1] - 1
    starts = [0, *range(min(span, top), max(min(top, _OLDEST_BAND), min(span, top)) + 1, _BAND)]
    change = ratio(banded(launch, starts), banded(age_on(earlier, span), starts), 1.0)
    change = np.repeat(change, np.diff([*starts, top + 1]), axis=-1)

    def women(people: Floats) -> Floats:
        return np.asarray(people[:, FEMALE, _MOTHERS].sum(axis=-1))[:, None, None]

    steps = [launch]
    for _ in range(ahead // span + 1):
        following = age_on(steps[-1], span) * change
        children = launch * ratio(women(following), women(launch), 1.0)
        following[..., : starts[1]] = children[..., : starts[1]]
        steps.append(following)
    return np.asarray(steps[-2] + (steps[-1] - steps[-2]) * (ahead % span) / span)


def evaluate(
    name: str,
    groups: tuple[str, ...],
    projected: Mapping[int, Floats],
    estimates: Mapping[int, Floats],
    starts: tuple[int, ...],
    years: tuple[int, int],
) -> Evaluation:
    """Set the projection and the simple methods beside the estimates, in the estimates' bands.

    `projected` is by year, then Group, sex and single age. `years` are the earlier and launch
    years.
    """
    first, launch = years
    sexes, span = next(iter(estimates.values())).shape[-2], launch - first
    before, now = projected[first], projected[launch]

    def bands(people: Floats) -> Floats:
        return banded(people, starts, sexes)

    methods = {
        PROJECTION: {year: bands(projected[year]) for year in estimates},
        NO_CHANGE: dict.fromkeys(estimates, bands(now)),
    }
    if span:
        methods[STRAIGHT_LINE] = {
            year: straight_line(bands(before), bands(now), span, year - launch)
            for year in estimates
        }
        methods[COHORT_CHANGE] = {
            year: bands(hamilton_perry(before, now, span, year - launch)) for year in estimates
        }
    return Evaluation(name, groups, starts, launch, first, estimates, methods)
