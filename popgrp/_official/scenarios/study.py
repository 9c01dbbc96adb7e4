"""All that the files say of the chosen areas, and a record of what is made of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats
from popgrp._official.figures import POPULATION, YearlyFigures, nearest_year
from popgrp._official.geography import areas
from popgrp._official.geography.atlas import Atlas
from popgrp._official.reading.tables import PublishedTable
from popgrp._official.scenarios import schedules
from popgrp._official.scenarios.revisions import Revision, is_superseded
from popgrp._problems import Problems, listed

TREND_YEARS = 5


class Options(NamedTuple):
    last_year: int | None = None
    other_change: bool = False
    plan: tuple[int, int] | None = None
    as_of: int | None = None
    recovery: tuple[int, int] | None = None
    """The year to whose rates headship returns, and the year by which it does."""


@dataclass(eq=False)
class Group:
    area: str
    """Its code, or what stands for one."""
    name: str
    code: str
    """An official code of its kind and country: its own, if it has one."""
    series: dict[str, YearlyFigures] = field(default_factory=dict)
    kinds: dict[str, dict[str, YearlyFigures]] = field(default_factory=dict)
    """The measures that have categories."""
    editions: dict[tuple[int, bool], YearlyFigures] = field(default_factory=dict)
    """Its estimates by age, apart for each census that they rest on, and for any best fit."""

    def __getitem__(self, measure: str) -> YearlyFigures:
        return self.series.get(measure, {})

    @cached_property
    def by_age(self) -> dict[int, Floats]:
        """Its estimates by sex and single age."""
        return schedules.by_single_age(self[POPULATION])

    def size(self, year: int) -> float:
        totals = self[POPULATION]
        if year in totals:
            return totals[year].total
        return float(np.interp(year, list(totals), [one.total for one in totals.values()]))

    def people(self, year: int) -> Floats:
        """The year's total, with the ages of the nearest estimate."""
        return schedules.scaled(self.by_age[nearest_year(self.by_age, year)], self.size(year))


@dataclass(eq=False)
class Evidence:
    atlas: Atlas
    groups: list[Group]
    problems: Problems
    options: Options
    whole: Group | None = None
    """The district that the Groups make up, if they are its wards or smaller areas."""
    district_net: float | None = None
    """The yearly net migration of that district's own trend, if the Groups are to sum to it."""
    country: Group | None = None
    last_year: int = 0
    revisions: list[Revision] = field(default_factory=list)
    used: set[PublishedTable] = field(default_factory=set)
    assumptions: list[str] = field(default_factory=list)
    downloads: dict[str, str] = field(default_factory=dict)
    """What each would improve."""
    net_rates: dict[Group, Floats] = field(default_factory=dict)
    """The district's net migration by age, which all its small areas borrow."""

    @property
    def tables(self) -> list[PublishedTable]:
        return self.atlas.tables

    def assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def some(self, groups: Iterable[Group]) -> str:
        """Words for a sentence that is not about every Group."""
        names = [group.name for group in groups]
        return "" if len(names) == len(self.groups) else f" for {listed(names, 3)}"

    @property
    def is_local(self) -> bool:
        """Whether the Groups are smaller than districts, so that no components are published."""
        return areas.rank(self.groups[0].code) > areas.DISTRICT_RANK

    @cached_property
    def title(self) -> str:
        return listed([group.name for group in self.groups], 3)

    @cached_property
    def age_years(self) -> list[int]:
        """The years in which every Group has an estimate by age."""
        return sorted(set.intersection(*(set(group.by_age) for group in self.groups)))

    @property
    def base_year(self) -> int:
        return self.age_years[0]

    @property
    def history(self) -> range:
        """The years that are retraced."""
        return range(self.base_year + 1, self.latest_year + 1)

    @cached_property
    def latest_year(self) -> int:
        return max(set.intersection(*(set(group[POPULATION]) for group in self.groups)))

    @cached_property
    def rebased_after(self) -> int:
        """The last year whose estimate a census has corrected since its file was made, or 0."""
        return max(
            (
                year
                for group in self.groups
                for year, one in group[POPULATION].items()
                if year < self.latest_year
                and is_superseded(
                    group.code, year, one.vintage, group[POPULATION][self.latest_year].vintage
                )
            ),
            default=0,
        )

    @cached_property
    def trend_years(self) -> range:
        """The latest run of years whose change in population is known, and is no revision."""
        first = max(min(group[POPULATION]) for group in self.groups)
        gap = self.rebased_after
        if gap:
            resumes = max(min(y for y in group[POPULATION] if y > gap) for group in self.groups)
            if resumes < self.latest_year:
                return range(resumes + 1, self.latest_year + 1)
            if first < gap:
                return range(first + 1, gap + 1)
            return range(0)
        return range(first + 1, self.latest_year + 1)
