"""Paths from typed spreads: an AR(1) model of each input that is equally wide in every year."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._uncertainty.model.inputs import Spread

EIGHT_IN_TEN = NormalDist().inv_cdf(0.9)


@dataclass(frozen=True, eq=False)
class TypedSpreads:
    """Arrays are by component and Group."""

    names: tuple[str, ...]
    size: Floats
    """NaN where no spread is typed."""
    persistence: Floats
    between_groups: Floats
    with_opposite: Floats
    pairs: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, scenario: ScenarioInputs, spreads: Sequence[Spread]) -> "TypedSpreads":
        names = tuple(component.name for component in scenario.components)
        figures = np.zeros((4, len(names), len(scenario.dimensions.groups)))
        figures[0] = np.nan
        flows = [names.index(flow.component.name) for flow in scenario.flows]
        pairs = tuple(
            (flows[i], flows[flow.opposite])
            for i, flow in enumerate(scenario.flows)
            if flow.sign > 0
        )
        for one in spreads:
            if one.size is None:
                continue
            index, groups = names.index(one.component), list(one.area.groups)
            figures[:3, index, groups] = [[one.size], [one.persistence], [one.between_groups]]
            for pair in pairs:
                if index in pair and one.with_opposite is not None:
                    figures[3, pair[1], groups] = one.with_opposite
        size, persistence, between_groups, with_opposite = figures
        return cls(names, size, persistence, between_groups, with_opposite, pairs)

    def factors(self, random: np.random.Generator, runs: int) -> Iterator[Mapping[str, Floats]]:
        """For each year, by run and Group. NaN where no spread is typed."""
        deviation = np.log1p(self.size) / EIGHT_IN_TEN
        away = self._surprise(random, runs)
        while True:
            yield dict(zip(self.names, np.exp(deviation * away).swapaxes(0, 1), strict=True))
            away = _blend(self.persistence, away, self._surprise(random, runs))

    def _surprise(self, random: np.random.Generator, runs: int) -> Floats:
        shared = random.standard_normal((runs, len(self.size), 1))
        own = random.standard_normal((runs, *self.size.shape))
        surprise = _blend(np.sqrt(self.between_groups), shared, own)
        for inwards, outwards in self.pairs:
            surprise[:, outwards] = _blend(
                self.with_opposite[outwards], surprise[:, inwards], surprise[:, outwards]
            )
        return surprise


def _blend(correlation: Floats, one: Floats, other: Floats) -> Floats:
    """Standard normal figures with this correlation to the first of two independent sets."""
    return correlation * one + np.sqrt(1 - correlation**2) * other
