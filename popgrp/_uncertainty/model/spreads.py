"""Paths from typed spreads: an AR(1) model of each input that is equally wide in every year."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import NormalDist

import numpy as np

from popgrp._numerics.arrays import Flags, Floats
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._uncertainty.model.inputs import Spread
from popgrp._unchanging import unchanging

_NORMAL_90TH_PERCENTILE = NormalDist().inv_cdf(0.9)


@unchanging
class TypedSpreads:
    """Arrays are by component and Group."""

    names: tuple[str, ...]
    size: Floats
    """NaN where no spread is typed."""
    persistence: Floats
    between_groups: Floats
    with_opposite: Floats
    pairs: tuple[tuple[int, int], ...]
    """The positions in `names` of each flow in and its opposite flow out."""

    @classmethod
    def of(cls, scenario: ScenarioInputs, spreads: Sequence[Spread]) -> "TypedSpreads":
        names = tuple(component.name for component in scenario.components)
        size = np.full((len(names), len(scenario.dimensions.groups)), np.nan)
        persistence, between_groups, with_opposite = np.zeros((3, *size.shape))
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
            size[index, groups] = one.size
            persistence[index, groups] = one.persistence
            between_groups[index, groups] = one.between_groups
            for inwards, outwards in pairs:
                if index in (inwards, outwards) and one.with_opposite is not None:
                    with_opposite[outwards, groups] = one.with_opposite
        return cls(names, size, persistence, between_groups, with_opposite, pairs)

    def has_spread(self, name: str) -> Flags:
        """By Group, whether a spread is typed for this component."""
        return np.asarray(~np.isnan(self.size[self.names.index(name)]))

    def factors(self, random: np.random.Generator, runs: int) -> Iterator[Mapping[str, Floats]]:
        """Each year's factors, by run and Group. NaN where no spread is typed.

            factor = exp(z × ln(1 + spread) / 1.28)

        z is a standard normal AR(1) series, so 80% of factors lie within 1 + spread times of 1.
        """
        deviation = np.log1p(self.size) / _NORMAL_90TH_PERCENTILE
        standardised = self._innovation(random, runs)
        while True:
            yield dict(
                zip(self.names, np.exp(deviation * standardised).swapaxes(0, 1), strict=True)
            )
            standardised = _correlated(
                self.persistence, standardised, self._innovation(random, runs)
            )

    def _innovation(self, random: np.random.Generator, runs: int) -> Floats:
        """Standard normal draws, correlated between Groups and between opposite flows."""
        shared = random.standard_normal((runs, len(self.size), 1))
        own = random.standard_normal((runs, *self.size.shape))
        innovation = _correlated(np.sqrt(self.between_groups), shared, own)
        for inwards, outwards in self.pairs:
            innovation[:, outwards] = _correlated(
                self.with_opposite[outwards], innovation[:, inwards], innovation[:, outwards]
            )
        return innovation


def _correlated(correlation: Floats, one: Floats, other: Floats) -> Floats:
    """r × one + √(1 − r²) × other: standard normal, with correlation r to `one`."""
    return correlation * one + np.sqrt(1 - correlation**2) * other
