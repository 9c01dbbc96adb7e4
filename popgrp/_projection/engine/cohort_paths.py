"""Place the migrants who explain an estimate by age, in the years that lead up to it.

A cohort's gap does not say at which age its migrants moved. But neighbouring cohorts pass through
the same ages, so together they reveal a schedule by age, such as students arriving at 19. The
migrants are such a schedule, the same in every year, plus an even yearly number for each cohort.
Of all that close the gaps, the smallest is taken.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import prod

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.cell_sets import CellSets
from popgrp._numerics.dimensions import age_on, by_group
from popgrp._numerics.solving import conjugate_gradients
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.stages import ProjectedYear

_COHORT_VARIANCE = 0.04
"""As a share of the schedule's in middle age. Less would read errors in estimates as migration."""
_STUDENT_VARIANCE = 1000.0
"""On the same scale. In a university town, students move some thirty times as much as others."""
_MOST_CELLS_INVERTED = 150_000
"""Each takes some two kilobytes."""


class CohortPaths:
    """The unknowns are, for each run, the schedule and then the cohorts' numbers, by cell.

    Paths have the axes run, Group, sex, year and age.
    """

    def __init__(self, model: Model, years: Sequence[ProjectedYear], rows: CellSets) -> None:
        self._rows = rows
        self._shape = years[0].state.population.shape
        self.size = 2 * prod(rows.shape)
        top = model.dimensions.top_age
        ahead = np.arange(len(years))[::-1]
        self._age_at_end = np.minimum(np.arange(top + 1) + ahead[:, None], top)
        self._arriving = np.eye(top + 1)[self._age_at_end.ravel()]
        self._remaining = np.stack(_remaining(model, years), axis=-2)
        covered = np.broadcast_to(rows.covered, rows.shape)
        size = _typical_size(years, rows)
        # The cohorts that merge in the top age share its number by their sizes.
        merged = [
            age_on(size, gap)[..., ages] for gap, ages in zip(ahead, self._age_at_end, strict=True)
        ]
        self._shares = ratio(size[..., None, :], np.stack(merged, axis=-2), 1.0)
        self._cohort_effect = self._at_end(self._shares)
        self._cohort_variance = _COHORT_VARIANCE * size * covered
        # A schedule touches every cohort, so it needs an estimate of every age.
        self._schedule_variance = size * _mobility(rows) * covered.all(axis=-1, keepdims=True)

    def migrants(self, unknowns: Floats) -> Floats:
        """The extra migrants, by year, run and cell."""
        schedule, cohorts = (part.reshape(self._shape) for part in np.split(unknowns, 2, axis=-1))
        paths = schedule[..., None, :] + cohorts[..., self._age_at_end] * self._shares
        return np.moveaxis(paths, -2, 0)

    def closing(self, gaps: Floats) -> Floats:
        """The smallest change in the unknowns that would close the rows' gaps."""

        def effect(multipliers: Floats) -> Floats:
            schedule, cohorts = self._response(multipliers)
            return self._rows.sum(
                self._at_end(schedule[..., None, :]) + cohorts * self._cohort_effect
            )

        changes = self._response(conjugate_gradients(effect, gaps, self._undo))
        return np.concatenate([part.reshape(len(gaps), -1) for part in changes], axis=-1)

    @cached_property
    def _undo(self) -> Callable[[Floats], Floats]:
        """From the rows' gaps to multipliers that would about close them."""
        rows, own = self._rows, self._cohort_variance * self._cohort_effect**2
        if rows.sizes.max() > 1 or own.size > _MOST_CELLS_INVERTED:
            spread = self._at_end(self._schedule_variance[..., None, :] * self._remaining) + own
            return partial(ratio, bottom=rows.sum(spread))
        # Single ages would take hundreds of steps. But each Group and sex can be solved exactly.
        ages = self._shape[-1]
        by_year = self._arriving.reshape(-1, ages, ages)
        reach = np.einsum("...ya,yae->...ae", self._remaining, by_year)
        effects = (reach * self._schedule_variance[..., None]).swapaxes(-1, -2) @ reach
        effects[..., range(ages), range(ages)] += own + (own == 0)
        inverse = np.linalg.inv(effects)
        return lambda gaps: rows.sum((inverse @ (rows.add(gaps) * (own > 0))[..., None])[..., 0])

    def _response(self, multipliers: Floats) -> tuple[Floats, Floats]:
        pull = np.broadcast_to(self._rows.add(multipliers), self._shape)
        along_paths = (pull[..., self._age_at_end] * self._remaining).sum(axis=-2)
        return (
            self._schedule_variance * along_paths,
            self._cohort_variance * self._cohort_effect * pull,
        )

    def _at_end(self, paths: Floats) -> Floats:
        """What each year's migrants add to the last year's population."""
        left = (paths * self._remaining).reshape(-1, len(self._arriving))
        return np.asarray(left @ self._arriving).reshape(self._shape)


def _remaining(model: Model, years: Sequence[ProjectedYear]) -> list[Floats]:
    """For each year, how many of its extra migrants are still there in the last."""
    top = model.dimensions.top_age
    older = np.minimum(np.arange(top + 1) + 1, top)
    remaining = [np.ones_like(years[0].state.population)]
    for year in years[:0:-1]:
        deaths, migration = year.second_pass.deaths, year.second_pass.migration
        growth = np.ones_like(remaining[0])
        signs = (*(flow.sign for flow in model.scenario.flows), -1)
        for sign, flow in zip(signs, migration, strict=False):
            # Counted migrants, and those drawn from elsewhere, do not vary with the people here.
            if flow.assumptions.reference is None:
                rates = (
                    flow.rates
                    * flow.assumptions.factors
                    * ~flow.assumptions.counts.fit.cells.covered
                )
                growth += sign * flow.by_origin(rates)
        staying = np.clip((1 - deaths.rates) * growth, 0.2, 1.5)
        remaining.insert(0, (remaining[0] * staying)[..., older])
    return remaining


def _typical_size(years: Sequence[ProjectedYear], rows: CellSets) -> Floats:
    """How large each cell's migration is likely to be, judged by its population."""
    people = np.mean([year.state.population for year in years], axis=0)
    groups = by_group(people)[..., None, None]
    size = people + 0.05 * groups / (2 * people.shape[-1])
    # A Group with nobody gets migrants only if all the Groups of its row have nobody.
    return np.asarray(size + rows.within(rows.sum(size) == 0))


def _mobility(rows: CellSets) -> Floats:
    """How much more young adults move than the middle-aged, as a variance."""
    ages = np.arange(rows.shape[-1])
    widths = rows.sizes_along(-1)
    narrowest = len(ages) - rows.highest(len(ages) - widths)
    # Wide bands cannot show a student peak, and must not be made to invent one.
    students = _STUDENT_VARIANCE / narrowest**2 * np.exp(-0.5 * ((ages - 20.5) / 2) ** 2)
    return np.asarray(1 + students + 3 * np.exp(-0.5 * ((ages - 27) / 5) ** 2))
