"""What is known before the accounts are built. NaN stands for a figure that was not given."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from popgrp._accounts.model.axes import Axes
from popgrp._accounts.model.options import AccountsOptions
from popgrp._numerics.arrays import Flags, Floats, Ints
from popgrp._problems import Place
from popgrp._unchanging import unchanging


@unchanging
class TypedFigures:
    """An array of typed figures, with the workbook cell that each came from."""

    values: Floats
    sources: Ints
    """Positions in `places`, whose first entry is the sheet as a whole."""
    places: Sequence[Place]

    def __getitem__(self, index: Any) -> "TypedFigures":
        return TypedFigures(self.values[index], self.sources[index], self.places)

    @property
    def known(self) -> Flags:
        return ~np.isnan(self.values)

    def place(self, *index: Any) -> Place:
        """The cell of the first figure there, or else the sheet."""
        sources = np.atleast_1d(self.sources[index])
        return self.places[next(iter(sources[sources > 0]), 0)]

    def otherwise(self, values: Floats | float) -> Floats:
        """The values, with `values` wherever nothing is typed."""
        return fill_gaps(self.values, values)

    def over(self, other: "TypedFigures") -> "TypedFigures":
        """These figures, with the other's in their gaps."""
        behind = np.where(other.known, other.sources + len(self.places), 0)
        sources = np.where(self.known, self.sources, behind)
        return TypedFigures(self.otherwise(other.values), sources, [*self.places, *other.places])

    def without(self, unwanted: Flags | bool) -> "TypedFigures":
        """A copy in which the `unwanted` figures count as not typed."""
        values = np.where(unwanted, np.nan, self.values)
        return TypedFigures(values, np.where(unwanted, 0, self.sources), self.places)


class FlowFigures(NamedTuple):
    """Each cell has a count or a rate. One with neither is empty."""

    counts: Floats
    rates: Floats

    def of(self, at_risk: Floats) -> Floats:
        """The number of events: the count if there is one, and otherwise rate × `at_risk`."""
        return fill_gaps(self.counts, fill_gaps(self.rates, 0.0) * at_risk)

    def part(self, cohorts: slice) -> "FlowFigures":
        return FlowFigures(self.counts[:, cohorts], self.rates[:, cohorts])


class ComponentFigures(NamedTuple):
    counts: TypedFigures
    rates: TypedFigures

    @property
    def known(self) -> Flags:
        return self.counts.known | self.rates.known

    def place(self, *index: Any) -> Place:
        place = self.counts.place(*index)
        return place if place.cell else self.rates.place(*index)

    def without(self, unwanted: Flags | bool) -> "ComponentFigures":
        return ComponentFigures(self.counts.without(unwanted), self.rates.without(unwanted))


class Totals(NamedTuple):
    """The row and column totals. Those of the rest of the world count its migrants."""

    initial: TypedFigures
    final: TypedFigures
    deaths: TypedFigures


class Trend(StrEnum):
    FERTILITY = "Fertility factor"
    MORTALITY = "Mortality factor"
    INTERNAL = "Internal migration factor"
    EMIGRATION = "Emigration factor"
    IMMIGRATION = "Immigration factor"
    DECLINE = "Yearly fall in death rates"
    FERTILITY_RATIO = "Long-run fertility ratio"
    IMMIGRANTS = "Total immigrants"


class World(NamedTuple):
    """The rest of the world in the last period of the accounts, by sex and cohort."""

    initial: TypedFigures
    deaths: TypedFigures
    births: TypedFigures


@unchanging
class AccountsInputs:
    """Arrays have the axes period, sex, cohort and region, unless it is said otherwise."""

    axes: Axes
    options: AccountsOptions
    initial: TypedFigures
    middle: TypedFigures
    final: TypedFigures
    migrants: ComponentFigures
    """The last two axes are origin and destination, each with the rest of the world last."""
    immigrants: TypedFigures
    """All immigrants, whether they survive or die, by period, sex and cohort."""
    deaths: ComponentFigures
    births: ComponentFigures
    """By the child's sex and the parent's cohort. Births of both sexes together have one sex."""
    births_are_sexed: bool
    sex_ratio: TypedFigures
    """Boys per 100 girls, by period and region."""
    totals: Totals
    fixed: Flags
    """The cells that balancing may not change. The last two axes are row and column."""
    estimates: TypedFigures
    """By period and region: everyone at the end of the period."""
    recent: TypedFigures
    """By origin and destination: the survivors of a more recent period, of all ages."""
    trends: Mapping[Trend, TypedFigures]
    """By projected period, sex, cohort and region."""
    world: World

    @property
    def has_total_fertility(self) -> bool:
        """Whether its fertility rates add up, over cohorts, to children per woman."""
        return self.axes.has_ages and len(self.axes.sexes) == 2 and self.options.parents == "women"


def fill_gaps(first: Floats, second: Floats | float) -> Floats:
    """`first`, with `second` wherever it is NaN."""
    return np.where(np.isnan(first), second, first)
