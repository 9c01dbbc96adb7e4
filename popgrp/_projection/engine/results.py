"""The result of a run."""

from collections.abc import Hashable, Iterator, Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, Ints
from popgrp._numerics.rows import Rows
from popgrp._problems import Place, Problem
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._unchanging import unchanging

if TYPE_CHECKING:
    from popgrp._projection.engine.resuming import Bookmark

Detail = Literal["summary", "population", "components", "full"]
"""How much a run keeps: totals by Group; then the population's cells; each component's; rates."""

POPULATION, BIRTHS, DEATHS, SPECIAL_CHANGE = "Population", "Births", "Deaths", "Special change"
MOVES_IN, MOVES_OUT = "Moves in", "Moves out"
ADJUSTMENT, TFR = "Adjustment", "TFR"
LIFE_EXPECTANCY = ("Life expectancy male", "Life expectancy female")


class Check(NamedTuple):
    """One count, constraint or target in one year, measured again on the final result."""

    year: int
    measure: str
    """What it counts: Births, UK in, Population, Dwellings. A target's is a change."""
    role: str
    """Count, Estimate or Target."""
    type: str
    group: str
    sex: str
    age: str
    typed: bool
    """False when its value was interpolated, continued or filled in between estimates."""
    asked: float
    before: float
    """What it would have been without the step that met it."""
    moved: float
    """The events that the step added for a count; the net migrants for any other."""
    reached: float
    met_by: str
    """Scaling, Migration, Rates, or Migration and rates."""
    place: Place


@unchanging
class Checks:
    """The checks of one sheet's rows in one year. Figures have the axes run and chosen row."""

    year: int
    measure: str
    role: str
    rows: Rows
    chosen: Ints
    typed: Flags
    asked: Floats
    before: Floats
    moved: Floats
    reached: Floats
    met_by: tuple[str, ...]

    def __iter__(self) -> Iterator[Check]:
        figures = (self.asked, self.before, self.moved, self.reached)
        lines = zip(
            self.chosen, self.typed, self.met_by, *(f[0].tolist() for f in figures), strict=True
        )
        for index, typed, met_by, asked, before, moved, reached in lines:
            row = self.rows[index]
            kind = row.kind if self.role == "Count" else ""
            keys = (self.year, self.measure, self.role, kind, *self.rows.labels(index))
            place = row.place_in(self.year)
            yield Check(*keys, bool(typed), asked, before, moved, reached, met_by, place)


class Rates(NamedTuple):
    """Events per person at risk, by projected year, Group, sex and age."""

    initial: Floats
    """Before counts, factors and constraints, but after `Levels`."""
    final: Floats


class Derived(NamedTuple):
    """A derived forecast in every year from the base on."""

    types: tuple[str, ...]
    """One blank name if it has no types."""
    by_type: Floats
    """By year, type and Group."""
    factor: Floats
    """By year and Group: how far counts and targets have scaled its rates."""
    people: Floats
    """By year and Group: those to whom its rates apply."""
    by_age: Floats | None
    """By year, Group, sex and age, all types together. Kept at full detail."""


class SteadyTrial(NamedTuple):
    """One try at the migrants who reach distant estimates."""

    unknowns: Floats
    gaps: list[Floats]
    """For each span of years, what its rows of estimates still miss."""

    @property
    def widest(self) -> float:
        return float(np.max([np.abs(gap).max() for gap in self.gaps]))

    @property
    def fingerprint(self) -> bytes:
        return b"".join(gap.tobytes() for gap in self.gaps)


@unchanging
class ProjectionResults:
    """Names are spelt as a heading would be. Result files put them in lower case."""

    scenario: ScenarioInputs
    summary: Mapping[str, Floats]
    """Each measure of `summary.csv`, by year from the base on and by `scenario.places`.

    Flows and rates are NaN in the base year. With a special population it holds `SPECIAL_CHANGE`.
    """
    population: Floats | None
    """By year from the base on, Group, sex and age, with the special population in it."""
    special: Floats | None
    """The special population likewise, if there is one."""
    components: Mapping[str, Floats]
    """Those of `components.csv`, by projected year, Group, sex and age, if they were kept."""
    births_by_mother: Floats | None
    """By projected year, mother's Group, child's sex and mother's age. Kept at full detail."""
    rates: Mapping[str, Rates]
    """For Fertility, Mortality, each flow and Moves, by origin. Kept at full detail.

    Fertility rates are births of both sexes per woman, so their sex axis has one entry.
    """
    net_by_age: Floats | None
    """Net migration before and after constraints and targets, kept with the population.

    By projected year, those two stages, Group and `five_year_bands`.
    """
    moves: Floats | None
    """By projected year, origin and destination, if there are moves."""
    derived: Mapping[str, Derived]
    checks: tuple[Checks, ...]
    problems: tuple[Problem, ...]
    """Every warning and note, from reading and from projecting."""
    steady: Mapping[Hashable, SteadyTrial]
    """The answers that `steady` found, which a projection with the same past can use again."""
    new_homes: Floats | None = None
    """By projected year; homes with occupants, their people as typed, and as reached; and Group."""
    bookmarks: tuple["Bookmark", ...] = ()
    """The years from which a projection with other targets or factors can go on."""

    @property
    def years(self) -> range:
        return range(self.scenario.base_year, self.scenario.last_year + 1)
