"""The result of a simulation: every run's figures, and their percentiles."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats
from popgrp._problems import Problem, Problems, fold
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.results import POPULATION
from popgrp._uncertainty.model import explanations
from popgrp._uncertainty.model.batch import AskedRow, Batch, Miss
from popgrp._uncertainty.model.inputs import TypedUncertainty
from popgrp._uncertainty.model.plan import SimulationPlan
from popgrp._unchanging import unchanging

PERCENTILES = (2.5, 10, 25, 50, 75, 90, 97.5)
FINE = (1, 2.5, *range(5, 100, 5), 97.5, 99)
"""Percentiles close enough together to read a probability from."""
_MOST_PEOPLE = 1e12
_SAME = 1e-9
"""A figure that a target fixes differs between runs by this share at most."""


@unchanging
class SimulationResults:
    plan: SimulationPlan
    given: TypedUncertainty
    problems: tuple[Problem, ...]
    figures: Floats
    """By run, year that varies, measure and place. It may lie on disk."""

    @property
    def scenario(self) -> ScenarioInputs:
        return self.plan.model.scenario

    @property
    def years(self) -> range:
        return range(self.scenario.base_year, self.scenario.last_year + 1)

    def central(self, measure: str) -> Floats:
        """The scenario's own figures, by year and place."""
        return self.plan.central[:, self.plan.measures.index(measure)]

    def runs(self, measure: str, year: int) -> Floats:
        """By run and place. A total is summed within each run, never from percentiles."""
        if year < self.plan.years[0]:
            return np.tile(self.central(measure)[year - self.years[0]], (len(self.figures), 1))
        index = self.plan.measures.index(measure)
        return np.array(self.figures[:, year - self.plan.years[0], index])

    def ranked(self, measure: str, wanted: Sequence[float], places: slice = slice(None)) -> Floats:
        """The `wanted` percentiles of a measure, by year, place and percentile."""
        return np.stack([percentiles(self.runs(measure, y)[:, places], wanted) for y in self.years])

    @cached_property
    def percentiles(self) -> dict[str, Floats]:
        """Each measure's `PERCENTILES`."""
        return {measure: self.ranked(measure, PERCENTILES) for measure in self.plan.measures}


def percentiles(runs: Floats, wanted: Iterable[float] = PERCENTILES) -> Floats:
    """Percentiles over the first axis, which is runs, set along a new last axis."""
    with np.errstate(invalid="ignore"):
        return np.moveaxis(np.percentile(runs, list(wanted), axis=0), 0, -1)


def exceeding(runs: Floats, figure: Floats | float) -> Floats:
    """The share of runs, along the first axis, that are above a figure."""
    return np.asarray((runs > figure + _SAME * np.abs(figure)).mean(axis=0))


def gather(
    plan: SimulationPlan,
    given: TypedUncertainty,
    batches: Iterable[tuple[int, Batch]],
    figures: Floats,
    found: Iterable[Problem],
) -> SimulationResults:
    """Put numbered batches into `figures` in any order, and report what went wrong in them."""
    problems, limited, size = Problems(), Counter[str](), plan.batch_size
    problems.extend(found)
    misses: dict[AskedRow, Miss] = {}
    for number, batch in batches:
        if not (batch.figures[:, :, plan.measures.index(POPULATION)] < _MOST_PEOPLE).all():
            problems.error(
                given.place,
                "In some runs the population grows beyond all reason.",
                "Look for a spread, or a rate of in-migration, that is far too large.",
            )
            problems.raise_if_errors()
        runs = slice(number * size, number * size + len(batch.figures))
        figures[runs] = batch.figures
        limited.update(batch.limited)
        for row, miss in batch.misses.items():
            among_all = miss._replace(runs=np.zeros(len(figures), np.bool_))
            among_all.runs[runs] = miss.runs
            misses[row] = among_all.merged(misses.get(row, among_all))
    explanations.report_runs(plan, misses, limited, problems)
    return SimulationResults(plan, given, fold(problems), figures)
