"""Raymer, Abel and Rogers' experiment: project one regional history in seven specifications.

A VAR(1) model is fitted to each block of terms, such as the regions' birth rates. Each run draws
future terms from those models, and projects every specification with them.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from popgrp._accounts.model.specifications import (
    Specification,
    Term,
    at_fixed_rates,
    change,
    observed_terms,
    step,
)
from popgrp._numerics.arrays import Floats
from popgrp._problems import Problem
from popgrp._uncertainty.model.blocks import FittedBlock, fit_block
from popgrp._unchanging import unchanging

FEWEST_YEARS = 4
BLOCK_HAS_TREND = {
    (Term.GROWTH,): True,
    (Term.BIRTHS,): False,
    (Term.DEATHS,): True,
    (Term.NET_MIGRATION,): False,
    (Term.IN_MIGRATION, Term.OUT_MIGRATION): True,
    (Term.MOVES,): True,
    (Term.NET_INTERNATIONAL,): False,
    (Term.IMMIGRATION, Term.EMIGRATION): False,
    (Term.IMMIGRANTS, Term.EMIGRATION): False,
}
"""The terms that are fitted together, and whether with a trend (our choice for the last three)."""
_FITTED_AS_LOGS = (Term.BIRTHS, Term.DEATHS)
_MAY_BE_NEGATIVE = (Term.GROWTH, Term.NET_MIGRATION, Term.NET_INTERNATIONAL)
_INTERNAL = (Term.NET_MIGRATION, Term.IN_MIGRATION, Term.OUT_MIGRATION, Term.MOVES)
_SERIES_AT_ONCE, _MOST_AT_ONCE = 100_000, 1000


@unchanging
class Regions:
    """Yearly totals, by year and region."""

    names: tuple[str, ...]
    years: range
    """The years of `population`. Events lie between one and the next."""
    population: Floats
    births: Floats
    deaths: Floats
    moves: Floats
    """By year, origin and destination."""
    immigrants: Floats
    emigrants: Floats
    problems: tuple[Problem, ...] = ()

    @property
    def terms(self) -> dict[Term, Floats]:
        events = self.births, self.deaths, self.moves, self.immigrants, self.emigrants
        return observed_terms(self.population[:-1], *events)


class RegionalFit(NamedTuple):
    block: FittedBlock
    units: Floats
    """By term and series: the number that its history was divided by before fitting."""


class Paths(NamedTuple):
    population: Floats
    """By run, specification, year after the history, and region. The total comes last."""
    net_internal: Floats
    """By run and specification: net internal migration in the last year, over all regions."""


@unchanging
class Experiment:
    regions: Regions
    fits: Mapping[tuple[Term, ...], RegionalFit]
    years: range
    runs: int
    seed: int

    @classmethod
    def of(cls, regions: Regions, ahead: int, runs: int, seed: int, trend: bool) -> "Experiment":
        fits = {
            terms: _fit(regions, terms, trend and usual) for terms, usual in BLOCK_HAS_TREND.items()
        }
        return cls(regions, fits, range(regions.years.stop, regions.years.stop + ahead), runs, seed)

    @property
    def batch_size(self) -> int:
        return int(np.clip(_SERIES_AT_ONCE // len(self.regions.names) ** 2, 1, _MOST_AT_ONCE))

    @property
    def batches(self) -> int:
        return math.ceil(self.runs / self.batch_size)

    def run(self, number: int) -> Paths:
        """One batch of runs. Specifications use the same draws for the blocks that they share."""
        blocks = {terms: self._paths(terms, number) for terms in self.fits}
        people = np.tile(self.regions.population[-1], (len(Specification), self.batch_size, 1))
        path, net = [], np.zeros(people.shape[:2])
        for _ in self.years:
            drawn = {terms: next(paths) for terms, paths in blocks.items()}
            for index, specification in enumerate(Specification):
                drawn_terms = {
                    term: values[term]
                    for terms, values in drawn.items()
                    if set(terms) <= set(specification.terms)
                    for term in terms
                }
                moved = [
                    change(t, people[index], drawn_terms[t]) for t in _INTERNAL if t in drawn_terms
                ]
                net[index] = np.sum(moved, axis=(0, 2)) if moved else np.nan
                people[index] = np.maximum(step(specification, people[index], drawn_terms), 0.0)
            path.append(with_total(people))
        runs_left = self.runs - number * self.batch_size
        return Paths(np.stack(path, axis=2).swapaxes(0, 1)[:runs_left], net.T[:runs_left])

    def at_latest_rates(self, specification: Specification) -> Floats:
        """The population if the last year's rates hold, by year from then on and region."""
        latest = {term: values[-1] for term, values in self.regions.terms.items()}
        start = self.regions.population[-1]
        return with_total(at_fixed_rates(specification, start, latest, len(self.years)))

    def _paths(self, terms: tuple[Term, ...], number: int) -> Iterator[dict[Term, Floats]]:
        """One block's simulated terms for each future year, by run and region."""
        (block, units), size, regions = self.fits[terms], self.batch_size, len(self.regions.names)
        random = np.random.default_rng([self.seed, number, list(BLOCK_HAS_TREND).index(terms)])
        for level, _ in islice(block.model.paths(random, size), len(self.regions.births), None):
            values = level.reshape(size, *units.shape) * units
            if terms[0] in _FITTED_AS_LOGS:
                values = np.exp(np.minimum(values, 0.0))
            elif terms[0] not in _MAY_BE_NEGATIVE:
                values = np.maximum(values, 0.0)
            if terms[0] is Term.MOVES:
                pairs, values = values, np.zeros((size, 1, regions, regions))
                values[..., ~np.eye(regions, dtype=np.bool_)] = pairs
            yield dict(zip(terms, values.swapaxes(0, 1), strict=True))


def with_total(by_region: Floats) -> Floats:
    return np.concatenate([by_region, by_region.sum(axis=-1, keepdims=True)], axis=-1)


def _fit(regions: Regions, terms: tuple[Term, ...], trend: bool) -> RegionalFit:
    """Fit one block: births and deaths as logarithms, and gross flows relative to their means."""
    history = np.stack([regions.terms[term] for term in terms])
    if terms[0] is Term.MOVES:
        history = history[..., ~np.eye(len(regions.names), dtype=np.bool_)]
    history = history.swapaxes(1, 2)
    units = np.ones(history.shape[:2])
    if terms[0] in _FITTED_AS_LOGS:
        history = np.log(history)
    elif terms[0] not in _MAY_BE_NEGATIVE:
        # Large and small flows move together in proportion, not by equal amounts.
        units = history.mean(axis=2)
        history = history / np.where(units > 0, units, 1.0)[..., None]
    typical = history.std(axis=2, ddof=1).mean(axis=1)
    return RegionalFit(fit_block(history, units, np.full(len(terms), trend), typical), units)
