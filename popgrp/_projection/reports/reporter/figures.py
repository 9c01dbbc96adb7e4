"""Every figure that the reporter can show, by year and by the places that its dashboard offers."""

from collections.abc import Sequence

import numpy as np

from popgrp._caching import cached_property
from popgrp._documents.workbook.style import ONE_PLACE, TWO_PLACES, WHOLE
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.cell_sets import IndexLists
from popgrp._numerics.dimensions import SEXES
from popgrp._projection.engine.indicators import with_sums
from popgrp._projection.engine.measures import HOUSEHOLDS, NET_MIGRATION
from popgrp._projection.engine.results import LIFE_EXPECTANCY, POPULATION, TFR, ProjectionResults
from popgrp._projection.reports import summaries
from popgrp._unchanging import unchanging

MOST_PLACES = 500
"""More would make the workbook slow to write and to open."""

BEFORE, AFTER = "Before constraints and targets", "As projected"
WORKING_AGE, OLDER = 16, 65
_BROAD = (0, WORKING_AGE, 25, 45, OLDER, 85)
_SHOWN = {TFR: TWO_PLACES} | dict.fromkeys(LIFE_EXPECTANCY, ONE_PLACE)


@unchanging
class TimeSeries:
    name: str
    values: Floats
    """By year and place. NaN where it is not known."""
    number_format: str = WHOLE
    is_flow: bool = False
    """Whether it counts events in a year, and so has no figure in the base year."""
    label: str = ""
    """Its age band or type, if it is one of a set."""


class ReportFigures:
    def __init__(
        self, projection: ProjectionResults, without_targets: ProjectionResults | None
    ) -> None:
        self.projection, self.years = projection, projection.years
        scenario = projection.scenario
        self.dimensions = scenario.dimensions
        self.five_year_bands = scenario.dimensions.five_year_bands
        groups, self.offered = len(self.dimensions.groups), summaries.all_first(scenario)
        self.offers_everywhere = len(self.offered) <= MOST_PLACES
        if not self.offers_everywhere:
            everywhere, *sums = self.offered[:-groups]
            self.offered = [everywhere, *sums[1 - MOST_PLACES :]]
        self.labels = [summaries.label(scenario.places[place]) for place in self.offered]
        self._sums = IndexLists.of_sets(
            [place.groups for place in scenario.places[groups:]], groups
        )
        stocks = summaries.stocks(projection)
        self.summary = {
            name: TimeSeries(
                name,
                summaries.tidied(by_place[:, self.offered]),
                _SHOWN.get(name, WHOLE),
                name not in stocks,
            )
            for name, by_place in projection.summary.items()
        }
        self.without_targets: TimeSeries | None = None
        if without_targets is not None:
            people = without_targets.summary[POPULATION][:, self.offered]
            self.without_targets = TimeSeries("Population without the targets", people)

    def has_any(self, flow: str) -> bool:
        """Whether the projection has this flow, and it is not nil in every place and year."""
        return flow in self.summary and bool(self.summary[flow].values[1:].any())

    def for_places(self, by_group: Floats) -> Floats:
        """Sum an array whose second axis is the Group into the places that are offered."""
        return with_sums(by_group, self._sums)[:, self.offered]

    @cached_property
    def constrained_years(self) -> list[int]:
        checks = self.projection.checks
        return sorted({c.year for c in checks if c.role == "Estimate" and c.typed.any()})

    @cached_property
    def estimate_years(self) -> list[int]:
        """With the base year. Another scenario's figures are projected, and so are no estimates."""
        rows = self.projection.scenario.typed_estimates
        typed = (year for year in self.constrained_years if rows.at(year, holds=False).typed.any())
        return [self.years[0], *typed]

    @cached_property
    def by_sex(self) -> list[list[TimeSeries]]:
        """The males and then the females, in five-year bands."""
        return [
            self._banded(f"{sex.capitalize()}s", self._people[:, :, index], self.five_year_bands)
            for index, sex in enumerate(SEXES)
        ]

    @cached_property
    def broad_bands(self) -> list[TimeSeries]:
        starts = [age for age in _BROAD if age <= self.dimensions.top_age]
        return self._banded(
            "People", self._ages, starts if starts[1:] else self.five_year_bands[:6]
        )

    @cached_property
    def own_bands(self) -> list[TimeSeries]:
        """The people in the scenario's own age bands, each named with the ages that it covers."""
        measures, top = [], self.dimensions.top_age
        for name, youngest, oldest in self.projection.scenario.reporting.age_bands:
            ages = self.dimensions.age_label(youngest, oldest)
            people = self._ages[..., min(youngest, top) : None if oldest is None else oldest + 1]
            measures.append(TimeSeries(f"{name} ({ages})", people.sum(axis=-1)))
        return measures

    @cached_property
    def older(self) -> TimeSeries | None:
        if self.projection.population is None or self.dimensions.top_age < OLDER:
            return None
        return TimeSeries(f"Aged {OLDER} and over", self._ages[..., OLDER:].sum(axis=-1))

    @cached_property
    def indicators(self) -> list[TimeSeries]:
        measures = []
        if self.projection.population is not None:
            measures.append(TimeSeries("Median age", _median(self._ages), ONE_PLACE))
        if self.older:
            young = self._ages[..., :WORKING_AGE].sum(axis=-1)
            working = self._ages[..., WORKING_AGE:OLDER].sum(axis=-1)
            old = self.older.values
            measures += [
                TimeSeries(
                    f"{kind} dependency ratio", 100 * ratio(people, working, np.nan), ONE_PLACE
                )
                for kind, people in (("Child", young), ("Old-age", old), ("Total", young + old))
            ]
        if self.in_households is not None:
            size = ratio(self.in_households, self.summary[HOUSEHOLDS].values, np.nan)
            measures.append(TimeSeries("Average household size", size, TWO_PLACES))
        return measures

    @cached_property
    def in_households(self) -> Floats | None:
        if HOUSEHOLDS not in self.summary:
            return None
        return self.for_places(self.projection.derived[HOUSEHOLDS].people)

    def types(self, forecast: str) -> list[TimeSeries]:
        derived = self.projection.derived[forecast]
        by_type = self.for_places(derived.by_type.swapaxes(1, 2))
        return [
            TimeSeries(f"{forecast}: {name}", by_type[..., index], label=name or "No type")
            for index, name in enumerate(derived.types)
        ]

    @cached_property
    def net_migration(self) -> dict[str, list[TimeSeries]]:
        """Net migration in five-year bands, and also before any constraints and targets."""
        if self.projection.net_by_age is None:
            return {}
        before, after = self.projection.net_by_age.swapaxes(0, 1)
        stages = {BEFORE: before, AFTER: after} if (before != after).any() else {AFTER: after}
        bands = {}
        for stage, net in stages.items():
            by_place = self.for_places(net)
            from_base = np.concatenate([np.full_like(by_place[:1], np.nan), by_place])
            name = NET_MIGRATION if len(stages) == 1 else f"{NET_MIGRATION} {stage.lower()}"
            bands[stage] = self._measures(name, from_base, self.five_year_bands, is_flow=True)
        return bands

    def targets(self, measure: str) -> list[TimeSeries]:
        """The targets that lie wholly within each place.

        If they ever cover only part of one, what was reached in that part follows.
        """
        places = [self.projection.scenario.places[place] for place in self.offered]
        members = [frozenset(place.groups) for place in places]
        # What was asked, what was reached, and how many Groups that covers.
        own = np.zeros((len(self.years), len(self.dimensions.groups), 3))
        shared = np.zeros((len(self.years), len(places), 3))
        for checks in self.projection.checks:
            if (checks.role, checks.measure) != ("Target", measure):
                continue
            year, wider = self.years.index(checks.year), list[tuple[frozenset[int], Floats]]()
            areas = (checks.rows[row].area.groups for row in checks.chosen)
            lines = zip(areas, checks.asked[0], checks.reached[0], strict=True)
            for groups, asked, reached in sorted(lines, key=lambda line: len(line[0])):
                figures = np.array([asked, reached, len(groups)])
                if len(groups) == 1:
                    own[year, groups[0]] = figures
                    continue
                # A wider target includes the narrower ones within it, so only the rest is added.
                area = frozenset(groups)
                figures -= own[year, list(groups)].sum(axis=0)
                figures -= sum(rest for inner, rest in wider if inner <= area)
                wider.append((area, figures))
                shared[year, [area <= place for place in members]] += figures
        asked, reached, covered = np.moveaxis(self.for_places(own) + shared, -1, 0)
        named = {"Target": asked} if covered.any() else {}
        if ((covered > 0) & (covered < list(map(len, members)))).any():
            named["Projected in the Groups with a target"] = reached
        return [
            TimeSeries(
                f"{measure}: {name.lower()}", np.where(covered, values, np.nan), WHOLE, True, name
            )
            for name, values in named.items()
        ]

    @cached_property
    def _people(self) -> Floats:
        assert self.projection.population is not None
        return self.for_places(self.projection.population)

    @cached_property
    def _ages(self) -> Floats:
        return np.asarray(self._people.sum(axis=2))

    def _banded(self, name: str, by_age: Floats, starts: Sequence[int]) -> list[TimeSeries]:
        return self._measures(name, np.add.reduceat(by_age, starts, axis=-1), starts)

    def _measures(
        self, name: str, by_band: Floats, starts: Sequence[int], is_flow: bool = False
    ) -> list[TimeSeries]:
        ends = [*(start - 1 for start in starts[1:]), None]
        return [
            TimeSeries(f"{name}, aged {ages}", by_band[..., index], WHOLE, is_flow, ages)
            for index, ages in enumerate(map(self.dimensions.age_label, starts, ends))
        ]


def _median(ages: Floats) -> Floats:
    """The median age, with people spread evenly within each age. It is NaN in the open band."""
    running = ages.cumsum(axis=-1)
    half = running[..., -1:] / 2
    age = (running < half).sum(axis=-1, keepdims=True)
    reached, people = (np.take_along_axis(some, age, axis=-1) for some in (running, ages))
    median = age + 1 - ratio(reached - half, people, np.nan)
    return np.where(age < ages.shape[-1] - 1, median, np.nan)[..., 0]
