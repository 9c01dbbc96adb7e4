"""All that the files say of the chosen areas, and a record of what is made of it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.dimensions import ALL
from popgrp._official import figures
from popgrp._official.figures import POPULATION, PublishedFigure, YearlyFigures, nearest_year
from popgrp._official.geography import areas
from popgrp._official.geography.choosing import Atlas
from popgrp._official.reading.tables import PublishedTable
from popgrp._official.scenarios import schedules
from popgrp._official.scenarios.revisions import Revision, is_superseded, reconcile
from popgrp._problems import Place, Problems, listed, year_ranges
from popgrp._workbooks import labels

TREND_YEARS = 5
_HOUSING = (figures.DWELLINGS, figures.VACANT, figures.ADDITIONS, figures.AFFORDABILITY)
_REVISED = (
    *(POPULATION, figures.BIRTHS, figures.DEATHS, figures.BIRTHS_BY_MOTHER),
    *(*figures.FLOWS, *figures.NET_FLOWS),
    *_HOUSING,
)
_BY_RELATIONSHIP = (figures.HOUSEHOLD_POPULATION, figures.INSTITUTIONAL, figures.HEADSHIP)
_REPLACED = (figures.PROJECTED, figures.HOUSEHOLDS, *_BY_RELATIONSHIP)
"""A later projection replaces the whole of an earlier one."""


@dataclass(eq=False)
class Group:
    code: str
    name: str
    series: dict[str, YearlyFigures] = field(default_factory=dict)
    kinds: dict[str, dict[str, YearlyFigures]] = field(default_factory=dict)
    """The household projections' inputs, by relationship."""

    def __getitem__(self, measure: str) -> YearlyFigures:
        return self.series.get(measure, {})

    @cached_property
    def by_age(self) -> dict[int, Floats]:
        """Its estimates by sex and single age."""
        estimates = {year: one for year, one in self[POPULATION].items() if one.by_age}
        return {y: schedules.spread(one, schedules.nation(y)) for y, one in estimates.items()}

    def size(self, year: int) -> float:
        totals = self[POPULATION]
        return float(np.interp(year, list(totals), [one.total for one in totals.values()]))

    def people(self, year: int) -> Floats:
        """The year's total, with the ages of the nearest estimate."""
        return schedules.scaled(self.by_age[nearest_year(self.by_age, year)], self.size(year))


@dataclass(eq=False)
class Evidence:
    tables: Sequence[PublishedTable]
    groups: list[Group]
    problems: Problems
    whole: Group | None = None
    """The district that the Groups make up, if they are its wards or smaller areas."""
    country: Group | None = None
    last_year: int = 0
    revisions: list[Revision] = field(default_factory=list)
    used: set[PublishedTable] = field(default_factory=set)
    assumptions: list[str] = field(default_factory=list)
    downloads: dict[str, str] = field(default_factory=dict)
    """What each would improve."""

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
        return areas.rank(self.groups[0].code) > areas.LEVELS.index(areas.DISTRICT)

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
    def comparable_years(self) -> list[int]:
        """Those of `age_years` between which a change at any one age is no census's correction."""
        years, trend = self.age_years, self.trend_years
        # A trend from before the census, or across it, has no other ages to turn to.
        if not trend or trend.start <= self.rebased_after + 1:
            return years

        def is_stale(group: Group, year: int) -> bool:
            then, now = (group[POPULATION][y] for y in (year, years[-1]))
            vintages = (one.vintage_of_ages or one.vintage for one in (then, now))
            return is_superseded(group.code, year, *vintages)

        stale = [year for year in years if any(is_stale(group, year) for group in self.groups)]
        return [year for year in years if year > max(stale, default=0)]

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
        return range(first + 1, self.latest_year + 1)


def gather(
    tables: Sequence[PublishedTable], wanted: Sequence[str], level: str | None, problems: Problems
) -> Evidence:
    atlas = Atlas(tables)
    if not atlas.by_age:
        found = listed(list(dict.fromkeys(table.measure for table in tables)), 12)
        problems.error(
            Place(listed(list(dict.fromkeys(table.file for table in tables)), 3)),
            f"A projection starts from a population by age, and there is none here: only {found}.",
            "Add the mid-year estimates by single year of age and sex (ONS's table MYE2).",
        )
    problems.raise_if_errors()
    codes = atlas.choose(wanted, level, problems)
    problems.raise_if_errors()
    _check_boundaries(atlas, codes, problems)
    problems.raise_if_errors()
    names = [atlas.names[code] or code for code in codes]
    taken = Counter([*map(labels.key, names), "all", "total"])
    groups = [
        Group(code, name if taken[labels.key(name)] == 1 else f"{name} ({code})")
        for code, name in zip(codes, names, strict=True)
    ]
    study = Evidence(tables, groups, problems)
    for group in groups:
        _read(study, group, problems, study.revisions)
    problems.raise_if_errors()
    _report_gaps(study)
    study.whole = _district_of(study, atlas)
    countries = (a for a in areas.NAMES if areas.level(a) == areas.COUNTRY and atlas.is_peopled(a))
    around = [c for c in countries if all(areas.lies_in(code, c) for code in codes)]
    if around and around[-1] not in codes:
        study.country = Group(around[-1], areas.NAMES[around[-1]])
        _read(Evidence(tables, [], problems), study.country, Problems(), [])
    return study


def _read(study: Evidence, group: Group, problems: Problems, revisions: list[Revision]) -> None:
    tables = [t for t in study.tables if group.code in t.names and not t.variant]
    tables.sort(key=lambda table: (table.vintage, table.file))
    for measure in _REVISED:
        own = [table for table in tables if table.measure == measure]
        editions = [table.series(group.code, problems) for table in own]
        study.used.update(table for table, one in zip(own, editions, strict=True) if one)
        for table, edition in zip(own, editions, strict=True):
            _report_blanks(study, group, table, edition)
        noted = [] if measure in figures.NET_FLOWS else revisions
        group.series[measure] = reconcile(group.name, measure, editions, noted)
    # Some series list births at every age, with none above 0. Our sheet would read the mother's.
    for year, births in group[figures.BIRTHS].items():
        by_sex = births.cells.sum(axis=1, keepdims=True)
        group[figures.BIRTHS][year] = births._replace(cells=by_sex, starts=(0,))
    if areas.rank(group.code) <= areas.LEVELS.index(areas.REGION):
        _without_moves_within(study, group)
    for table in {t.measure: t for t in tables if t.measure in _REPLACED}.values():
        study.used.add(table)
        group.kinds[table.measure] = table.kinds(group.code, problems)
        group.series[table.measure] = group.kinds[table.measure].get("", {})
    group.series[figures.PROJECTED] = group[figures.PROJECTED] or _residents(group)


def _report_blanks(
    study: Evidence, group: Group, table: PublishedTable, series: YearlyFigures
) -> None:
    blank = [year for year in table.years if year not in series]
    if table.measure in _HOUSING:
        # These are blank for the years before an area was formed.
        blank = [year for year in blank if year > min(series, default=0)]
    # For counties and regions, ONS may publish net migration alone.
    expected = areas.level(group.code) != areas.DISTRICT and table.measure.startswith("UK")
    if blank and not expected and table.measure not in figures.NET_FLOWS:
        study.problems.warn(
            Place(table.file),
            f"Cells are missing: there is no figure for the {table.measure} of {group.name} in "
            f"{year_ranges(blank)}.",
            "Other files or other years fill the gap. Download the file again if it should be "
            "whole.",
        )


def _without_moves_within(study: Evidence, group: Group) -> None:
    """A region's moves by age are sums over its districts, so most of them never leave it.

    Net migration is right either way, but such large flows would drag any growth back.
    """
    arrive, leave = group["UK in"], group["UK out"]
    for year in (y for y, one in leave.items() if one.by_age and y in arrive and group[POPULATION]):
        if arrive[year].cells.shape != leave[year].cells.shape:
            continue
        both = np.minimum(arrive[year].cells, leave[year].cells)
        excess = leave[year].total - schedules.UK_MOVERS[areas.REGION] * group.size(year)
        within = np.floor(both * np.clip(ratio(excess, both.sum()), 0, 0.8))
        for flow in (arrive, leave):
            source = f"{flow[year].source}, less assumed moves within the region"
            flow[year] = flow[year]._replace(cells=flow[year].cells - within, source=source)
        study.assume(
            "A region's moves by age include those between its own districts. An assumed number "
            "is taken from both arrivals and departures, which leaves net migration as published."
        )


def _residents(group: Group) -> YearlyFigures:
    """The population behind a household projection: those in households and in institutions."""
    both = [group.kinds.get(measure, {}) for measure in _BY_RELATIONSHIP[:2]]
    parts = [series for kinds in both for series in kinds.values()]
    if not all(both):
        return {}
    residents: YearlyFigures = {}
    for year in sorted(set.intersection(*map(set, parts))):
        some = [series[year] for series in parts]
        if len({(one.starts, one.cells.shape) for one in some}) == 1:
            source = listed(list(dict.fromkeys(one.source for one in some)))
            residents[year] = PublishedFigure(
                np.sum([one.cells for one in some], 0), some[0].starts, source
            )
    return residents


def _check_boundaries(atlas: Atlas, codes: list[str], problems: Problems) -> None:
    estimates = [table for table in atlas.by_age if table.measure == POPULATION]
    for table in estimates:
        for other in estimates:
            lost = [code for code in codes if code in other.names and code not in table.names]
            if lost and _is_redrawn(table, other, lost[0]):
                problems.error(
                    Place(table.file),
                    f"Boundaries changed between this file and {other.file}: this one has other "
                    f"areas in place of {listed([atlas.describe(code) for code in lost], 3)}.",
                    "The change would look like migration. Leave out one of the two files, or "
                    "choose areas that are in both.",
                )
                break


def _is_redrawn(table: PublishedTable, other: PublishedTable, area: str) -> bool:
    """Whether two tables cover the same ground, and `table` has areas that `other` has not."""

    def peers(one: PublishedTable) -> dict[str, str]:
        alike = (a for a in one.names if areas.level(a) == areas.level(area) and a[0] == area[0])
        return {a: areas.name_key(one.names[a] or a) for a in alike if areas.CODE.fullmatch(a)}

    here, there = peers(table), peers(other)
    shared = here.keys() & there.keys() or set(here.values()) & set(there.values())
    # A file for one council has none of its neighbours, whatever their boundaries.
    return bool(shared and here.keys() - there.keys()) and areas.rank(area) > 1


def _report_gaps(study: Evidence) -> None:
    for one in [r for r in study.revisions if r.earlier.vintage == r.later.vintage][:1]:
        study.problems.warn(
            Place(one.later.source),
            f"This and {one.earlier.source} disagree on the {one.measure} of {one.area} in "
            f"{one.year}, and neither is clearly the later. This one is used.",
            "Leave out whichever file is out of date.",
        )
    reported = set()
    for table in (table for table in study.tables if table in study.used):
        lacking = [group for group in study.groups if group.code not in table.names]
        if lacking and table.file not in reported:
            reported.add(table.file)
            study.problems.warn(
                Place(table.file),
                f"This file has nothing{study.some(lacking)}. Boundaries or codes may have "
                "changed.",
                "The other files serve for those areas, or else model schedules do.",
            )


def _district_of(study: Evidence, atlas: Atlas) -> Group | None:
    codes = {group.code for group in study.groups}
    level = areas.level(min(codes))
    if not study.is_local:
        return None
    local = (table for table in atlas.by_age if table.measure == POPULATION)
    for area in dict.fromkeys(a for table in local for a in table.names):
        if areas.level(area) == areas.DISTRICT and set(atlas.within(area, level)) == codes:
            whole = Group(area, ALL)
            _read(study, whole, study.problems, [])
            return whole
    return None
