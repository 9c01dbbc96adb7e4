"""Everything that a projection needs, as it was typed."""

from collections import namedtuple
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import Area, Dimensions
from popgrp._numerics.geometry import Boundaries
from popgrp._numerics.rows import Row, Rows
from popgrp._problems import Place
from popgrp._projection.engine.measures import FORECAST_OF, TOPICS
from popgrp._provenance import Provenance
from popgrp._unchanging import unchanging

FERTILITY, MORTALITY, MIGRATION, MOVES = "Fertility", "Mortality", "Migration", "Moves"
DRAWN_FROM_GROUPS = "Share drawn from other Groups"

PEOPLE, SHARE = "people", "share"

Carry = Literal["level", "rates", "counts"]
Between = Literal["linear", "steady", "none"]


class Training(NamedTuple):
    first: int
    last: int
    carry: Carry
    smooth: bool
    place: Place
    """The `Train from` cell."""


@unchanging
class Component:
    """Births, deaths, one migration flow or moves. Sheets that it lacks have no rows."""

    name: str
    """As `Inputs` names it: Fertility, Mortality, UK in."""
    place: Place
    """Its `Input` cell in the scenario workbook."""
    rates: Rows
    differentials: Rows
    levels: Rows
    """Total fertility rates, life expectancies, or a flow's migration totals."""
    counts: Rows
    profile: Rows
    reference: Rows
    life_table: Rows
    """Its ages may run past the top age."""
    training: Training | None = None
    rates_sheet: Place | None = None
    """Where its rates belong, even if none are typed."""

    def learns_in(self, year: int) -> bool:
        return self.training is not None and self.training.first <= year <= self.training.last

    @cached_property
    def sheets(self) -> tuple[Rows, ...]:
        """The rows of all its sheets, with the counts last."""
        rates = (self.rates, self.life_table, self.differentials, self.levels)
        return (*rates, self.profile, self.reference, self.counts)

    @cached_property
    def constant_from(self) -> int:
        return max(rows.constant_from for rows in self.sheets)


Weights = namedtuple("Weights", TOPICS)  # type: ignore[misc]
"""A flow's part in the representative migrant, for each topic. Each sums to 1 over the flows."""


@unchanging
class Flow:
    component: Component
    sign: int
    """1 for an in-flow and -1 for an out-flow."""
    opposite: int
    """The position of the other flow of its pair. Every flow has one."""
    weights: Weights

    def weight(self, topic: str) -> float:
        return float(getattr(self.weights, topic))


@unchanging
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
    """The kind of each row is one of the forecast's `terms`."""
    supply: Rows
    applies_to: str = ""
    """The forecast that its rates multiply, if not the population."""
    matched: tuple[Row, ...] = ()
    """Other scenarios' households in full. Those before any housing target are among `counts`."""

    @property
    def shortfall(self) -> str:
        return f"{self.name} shortfall"

    @cached_property
    def constant_from(self) -> int:
        sheets = self.rates, self.shares, self.counts, self.excluded, self.conversion
        return max(rows.constant_from for rows in sheets)


class AgeBand(NamedTuple):
    name: str
    youngest: int
    oldest: int | None
    """None for an open band."""


@dataclass(frozen=True)
class Reporting:
    """What the scenario workbook asks of the reports. It changes no population."""

    age_bands: tuple[AgeBand, ...] = ()
    sums: tuple[Area, ...] = ()
    plan_from: int | None = None
    plan_to: int | None = None
    """Both lie within the scenario's years as it was read."""
    is_official: bool = False
    """Whether its population constraints are an official projection, and not estimates."""
    shows_jobs: bool = True
    boundaries: Boundaries | None = None
    typed_plan_from: int | None = None
    """It may be before the base year."""


@unchanging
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
    occupants: Rows
    target_profile: Rows
    """The kind of each row is a measure, or blank."""
    affordable: Rows
    between_estimates: Between = "linear"
    met_by_rates: frozenset[str] = frozenset()
    """The forecasts whose targets are met by scaling their rates, and not by migration."""
    moves: Component | None = None
    """Its rows have `paired` dimensions."""
    drawn_from_groups: float = 0.0
    """The share of a housing target's migrants who are moves from other Groups."""
    reporting: Reporting = field(default_factory=Reporting)
    provenance: Provenance = field(default_factory=Provenance)
    kept: object = None
    """What the reader keeps for other tasks (see `reading/kept.py`). The engine never uses it."""

    def by_migration(self, measure: str) -> bool:
        """Whether a target for this measure is met by changing migration."""
        return FORECAST_OF.get(measure) not in self.met_by_rates

    def are_rivals(self, measure: str, other: str) -> bool:
        """Whether targets for these two measures cannot both be met in one Group and year."""
        same_forecast = FORECAST_OF.get(measure) == FORECAST_OF.get(other)
        return same_forecast or (self.by_migration(measure) and self.by_migration(other))

    @cached_property
    def places(self) -> tuple[Area, ...]:
        """The places that have results: each Group, larger areas, the user's sums, and All."""
        dimensions = self.dimensions
        groups = map(dimensions.area, range(len(dimensions.groups)))
        return (*groups, *dimensions.areas, *self.reporting.sums, dimensions.everywhere)

    @property
    def components(self) -> tuple[Component, ...]:
        flows = (flow.component for flow in self.flows)
        return (self.fertility, self.mortality, *flows, *filter(None, [self.moves]))

    @property
    def plan_from(self) -> int:
        """The year after which a backlog of affordable need is cleared."""
        return self.reporting.typed_plan_from or self.base_year

    @cached_property
    def typed_estimates(self) -> Rows:
        """Without the figures of other scenarios, which are projected and so are never history."""
        return self.estimates.where(lambda row: not row.projected_by)

    @property
    def projected_years(self) -> range:
        return range(self.base_year + 1, self.last_year + 1)
