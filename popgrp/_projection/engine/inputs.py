"""Everything that a projection needs, as it was typed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import Area, Dimensions
from popgrp._numerics.rows import Rows
from popgrp._problems import Place
from popgrp._provenance import Provenance

FERTILITY, MORTALITY, MIGRATION, MOVES = "Fertility", "Mortality", "Migration", "Moves"
HOUSEHOLDS, DWELLINGS, LABOUR_FORCE, JOBS = "Households", "Dwellings", "Labour force", "Jobs"
NET_MIGRATION = "Net migration"
MEASURES = (HOUSEHOLDS, DWELLINGS, LABOUR_FORCE, JOBS, NET_MIGRATION)
DRAWN_FROM_GROUPS = "Share drawn from other Groups"

PEOPLE, SHARE = "people", "share"
PER_DWELLING, VACANT, SECOND_HOMES = "Households per dwelling", "Vacant", "Second homes"
UNEMPLOYMENT, COMMUTING, DOUBLE_JOBBING = "Unemployment", "Commuting ratio", "Double jobbing"
CONVERSIONS = {
    HOUSEHOLDS: (PER_DWELLING, VACANT, SECOND_HOMES),
    LABOUR_FORCE: (UNEMPLOYMENT, COMMUTING, DOUBLE_JOBBING),
}

Carry = Literal["level", "rates", "counts"]
Between = Literal["linear", "steady", "none"]
MetBy = Literal["migration", "rates"]


class Training(NamedTuple):
    first: int
    last: int
    carry: Carry
    smooth: bool
    place: Place
    """The `Train from` cell."""


@dataclass(frozen=True, eq=False)
class Component:
    """Births, deaths, one migration flow or moves. Sheets that it lacks have no rows."""

    name: str
    """As `Inputs` names it: Fertility, Mortality, UK in."""
    place: Place
    """Its `Input` cell in the scenario workbook."""
    rates: Rows
    differentials: Rows
    levels: Rows
    counts: Rows
    profile: Rows
    reference: Rows
    life_table: Rows
    """Its ages may run past the top age."""
    training: Training | None = None

    def learns_in(self, year: int) -> bool:
        return self.training is not None and self.training.first <= year <= self.training.last

    @property
    def sheets(self) -> tuple[Rows, ...]:
        """Its counts come last."""
        rates = (self.rates, self.life_table, self.differentials, self.levels)
        return (*rates, self.profile, self.reference, self.counts)


class Weights(NamedTuple):
    """A flow's part in the representative migrant. Each sums to 1 over the flows."""

    population: float
    housing: float
    jobs: float


@dataclass(frozen=True, eq=False)
class Flow:
    component: Component
    sign: int
    """1 for an in-flow and -1 for an out-flow."""
    opposite: int
    """The position of the other flow of its pair. Every flow has one."""
    weights: Weights


@dataclass(frozen=True, eq=False)
class Forecast:
    """Households, the labour force, or any other forecast derived from the population."""

    name: str
    """Households, Labour force, or the NAME of `Derived: NAME`."""
    input: str
    """As `Inputs` and `Factors` name it."""
    place: Place
    rates: Rows
    """The kind of each of these rows, and of `shares` and `counts`, is its `Type`, or blank."""
    shares: Rows
    counts: Rows
    excluded: Rows
    """Of the kind `PEOPLE` or `SHARE`."""
    conversion: Rows
    """Of the kinds in `CONVERSIONS`."""


class AgeBand(NamedTuple):
    name: str
    youngest: int
    oldest: int | None
    """None for an open band."""


@dataclass(frozen=True)
class Reporting:
    """What the scenario workbook asks of the reports. It changes no projected figure."""

    age_bands: tuple[AgeBand, ...] = ()
    sums: tuple[Area, ...] = ()
    plan_from: int | None = None
    plan_to: int | None = None
    """Both lie within the scenario's years as it was read."""


@dataclass(frozen=True, eq=False)
class ScenarioInputs:
    name: str
    dimensions: Dimensions
    base_year: int
    last_year: int
    base: Floats
    """By Group, sex and age, with the special population in it."""
    special: Rows
    fertility: Component
    sex_ratio: Rows
    transitions: Rows
    mortality: Component
    flows: tuple[Flow, ...]
    forecasts: tuple[Forecast, ...]
    estimates: Rows
    """The `Population` rows of all the constraint workbooks."""
    targets: Rows
    """The `Targets` rows of all of them, site by site, of the kinds in `MEASURES`."""
    factors: Rows
    """Each has as its kind `MIGRATION`, a component's `name` or a forecast's `input`."""
    between_estimates: Between = "linear"
    meet_housing_by: MetBy = "migration"
    meet_jobs_by: MetBy = "migration"
    moves: Component | None = None
    """Its rows have `paired` dimensions."""
    drawn_from_groups: float = 0.0
    """The share of a housing target's migrants who are moves from other Groups."""
    reporting: Reporting = Reporting()
    provenance: Provenance = Provenance()

    @cached_property
    def places(self) -> tuple[Area, ...]:
        """Whom results are given for: each Group, larger areas, the user's sums, and All."""
        dimensions = self.dimensions
        groups = map(dimensions.area, range(len(dimensions.groups)))
        return (*groups, *dimensions.areas, *self.reporting.sums, dimensions.everywhere)

    @property
    def components(self) -> tuple[Component, ...]:
        flows = (flow.component for flow in self.flows)
        return (self.fertility, self.mortality, *flows, *filter(None, [self.moves]))

    @property
    def projected_years(self) -> range:
        return range(self.base_year + 1, self.last_year + 1)
