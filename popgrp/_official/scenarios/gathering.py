"""Gather what the tables say of each chosen area. Whatever fails a check is left out and named."""

from collections import Counter
from collections.abc import Sequence
from copy import copy

import numpy as np

from popgrp._numerics.arrays import ratio
from popgrp._official import figures
from popgrp._official.figures import POPULATION, PublishedFigure, YearlyFigures
from popgrp._official.geography import areas
from popgrp._official.geography.atlas import Atlas
from popgrp._official.geography.changes import SUCCESSOR
from popgrp._official.geography.choosing import Chooser
from popgrp._official.reading.files import Downloads, as_warnings
from popgrp._official.reading.tables import PublishedTable
from popgrp._official.scenarios import cross_checks, schedules
from popgrp._official.scenarios.revisions import Revision, census_before, reconcile
from popgrp._official.scenarios.study import Evidence, Group, Options
from popgrp._problems import Place, Problems, listed, year_ranges
from popgrp._workbooks import labels

_HOUSING = (figures.DWELLINGS, figures.VACANT, figures.ADDITIONS, figures.AFFORDABILITY)
_COMPONENTS = (
    figures.BIRTHS,
    figures.DEATHS,
    figures.BIRTHS_BY_MOTHER,
    *figures.FLOWS,
    *figures.NET_FLOWS,
)
_LISTED_IF_REVISED = (POPULATION, figures.BIRTHS, figures.DEATHS, *figures.FLOWS, *_HOUSING)
_UNUSED = (figures.LONG_TERM_VACANT, figures.HOUSEHOLDS_BY_TYPE, figures.CENSUS_IN_HOUSEHOLDS)
_NATIONAL = (figures.FERTILITY, figures.MORTALITY, figures.LIFE_TABLE)


def gather(
    downloads: Downloads,
    wanted: Sequence[str],
    level: str | None,
    options: Options,
    problems: Problems,
) -> tuple[Evidence, Evidence | None]:
    """The study of the Groups, and that of their council if one was divided into them."""
    faults = Problems()
    faults.extend(downloads.skipped)
    atlas = Atlas(_as_of(downloads.tables, options.as_of), downloads.lookups, problems)
    if not atlas.by_age:
        found = listed(list(dict.fromkeys(table.measure for table in atlas.tables)), 12)
        problems.extend(faults)
        if found or not faults.errors:
            problems.error(
                Place(listed(list(dict.fromkeys(table.file for table in downloads.tables)), 3)),
                "A projection starts from a population by age, and there is none here"
                + (f" up to {options.as_of}" if options.as_of else "")
                + (f": only {found}." if found else "."),
                "Add the mid-year estimates by single year of age and sex, such as ONS's table "
                "MYE2.",
            )
    problems.raise_if_errors()
    chooser = Chooser(atlas, problems)
    chosen = chooser.choose(wanted, level)
    if problems.errors:
        problems.extend(as_warnings(faults))
    problems.raise_if_errors()
    study = Evidence(atlas, _groups(atlas, chosen), problems, options)
    for group in study.groups:
        _read(study, group, faults, study.revisions)
    if not set.intersection(*map(_years_with_ages, study.groups)) and faults.errors:
        # What was left out is then the reason that there is no base.
        problems.extend(faults)
        problems.raise_if_errors()
    study.country = _country(study)
    district = _district(study, chooser, faults)
    problems.extend(as_warnings(faults))
    _report_gaps(study)
    return study, district


def _as_of(tables: list[PublishedTable], year: int | None) -> list[PublishedTable]:
    """Without the projections that are based on a later year, or the figures for one."""
    if year is None:
        return tables
    kept = []
    for table in tables:
        if figures.MEASURES[table.measure].is_projected:
            kept += [table] * (table.vintage <= year)
        else:
            cut = table.until(year - (table.measure == figures.LIFE_TABLE))
            kept += [cut] * bool(cut.years)
    return kept


def _groups(atlas: Atlas, chosen: list[str]) -> list[Group]:
    names = [atlas.names.get(area) or area for area in chosen]
    taken = Counter([*map(labels.key, names), "all", "total"])
    return [
        Group(
            area,
            name if taken[labels.key(name)] == 1 else f"{name} ({atlas.official(area)})",
            atlas.official(area),
        )
        for area, name in zip(chosen, names, strict=True)
    ]


def _years_with_ages(group: Group) -> set[int]:
    """Those from which a base could be taken. A national projection is read later."""
    return {
        y
        for measure in (POPULATION, figures.PROJECTED)
        for y, one in group[measure].items()
        if one.by_age
    }


def _read(
    study: Evidence,
    group: Group,
    faults: Problems,
    revisions: list[Revision],
    only: Sequence[str] = (),
) -> None:
    atlas, editions = (
        study.atlas,
        dict[str, list[tuple[PublishedTable, dict[str, YearlyFigures]]]](),
    )
    for table in sorted(study.tables, key=lambda table: (table.vintage, table.file)):
        is_wanted = table.measure in only if only else table.measure not in (*_UNUSED, *_NATIONAL)
        if is_wanted and not table.variant and atlas.has(table, group.area):
            editions.setdefault(table.measure, []).append(
                (table, atlas.kinds(table, group.area, faults))
            )
    cross_checks.leave_out_the_unbelievable(group, editions, faults)
    _count_the_census(study, group, editions)
    for measure, own in editions.items():
        study.used.update(table for table, kinds in own if any(kinds.values()))
        if figures.MEASURES[measure].is_projected:
            # A later projection replaces the whole of an earlier one.
            group.kinds[measure] = next((k for _, k in reversed(own) if any(k.values())), {})
        elif measure == POPULATION:
            group.kinds[measure] = {figures.TOTAL: _estimates(study, group, own, revisions)}
        else:
            noted = revisions if measure in _LISTED_IF_REVISED else []
            group.kinds[measure] = {
                kind: reconcile(
                    group.name, measure, (kinds.get(kind, {}) for _, kinds in own), noted
                )
                for kind in dict.fromkeys(kind for _, kinds in own for kind in kinds)
            }
        group.series[measure] = group.kinds[measure].get(figures.TOTAL, {})
        for table, kinds in own if measure in (*_HOUSING, *_COMPONENTS) else ():
            # A year with a faulty cell is blank too, but has been reported.
            table_faults = Problems()
            atlas.kinds(table, group.area, table_faults)
            if not table_faults.errors:
                _report_blanks(study, group, table, kinds.get(figures.TOTAL, {}))
    # Some series list births at every age, with none above 0. Our sheet would read the mother's.
    for year, births in group[figures.BIRTHS].items():
        by_sex = births.cells.sum(axis=1, keepdims=True)
        group[figures.BIRTHS][year] = births._replace(cells=by_sex, starts=(0,))
    if areas.rank(group.code) <= areas.LEVELS.index(areas.REGION):
        _without_moves_within(study, group)
    group.series[figures.PROJECTED] = group[figures.PROJECTED] or _residents(group)


def _count_the_census(study: Evidence, group: Group, editions: cross_checks.Editions) -> None:
    """A census stands for that year's estimate, unless there are estimates by age as recent."""
    estimates = editions.get(POPULATION, [])
    latest = max(
        (y for _, kinds in estimates for y, one in kinds.get("", {}).items() if one.by_age),
        default=0,
    )
    counts = [
        (t, k)
        for t, k in editions.pop(figures.CENSUS_POPULATION, ())
        if max(k.get("", {}), default=0) > latest
    ]
    # Of several tables from one census, the one with most detail comes last and so is used.
    counts.sort(
        key=lambda pair: (pair[0].vintage, max(one.cells.size for one in pair[1][""].values()))
    )
    if counts:
        editions[POPULATION] = sorted([*counts, *estimates], key=lambda pair: pair[0].vintage)
        if group in study.groups:
            study.assume(
                f"The census of {counts[-1][0].vintage} was taken in March, and stands for the "
                "middle of that year."
            )


def _estimates(
    study: Evidence,
    group: Group,
    own: list[tuple[PublishedTable, dict[str, YearlyFigures]]],
    revisions: list[Revision],
) -> YearlyFigures:
    series = [(study.atlas.is_fitted(table, group.area), kinds.get("", {})) for table, kinds in own]
    alike: dict[tuple[int, bool], list[YearlyFigures]] = {}
    for is_fitted, one in series:
        for year, figure in one.items():
            alike.setdefault((census_before(group.code, figure.vintage), is_fitted), []).append(
                {year: figure}
            )
    for key, some in alike.items():
        group.editions[key] = {
            y: f for y, f in reconcile(group.name, POPULATION, some, []).items() if f.by_age
        }
    # A best fit differs from the area itself, and the difference would look like migration.
    exact = [
        one for is_fitted, one in series if not is_fitted and any(f.by_age for f in one.values())
    ]
    used = [one for is_fitted, one in series if not (is_fitted and exact)]
    return reconcile(group.name, POPULATION, used, revisions)


def _report_blanks(
    study: Evidence, group: Group, table: PublishedTable, series: YearlyFigures
) -> None:
    blank = [year for year in table.years if year not in series]
    if table.measure in _HOUSING:
        # These are blank for the years before an area was formed.
        blank = [year for year in blank if year > min(series, default=9999)]
    # For counties and regions, ONS may publish net migration alone.
    expected = areas.level(group.code) != areas.DISTRICT and table.measure.startswith("UK")
    if blank and not expected and table.measure not in figures.NET_FLOWS and group in study.groups:
        study.problems.warn(
            Place(table.file),
            f"Cells are missing: there is no figure for the {table.measure} of {group.name} in "
            f"{year_ranges(blank)}.",
            "Other files or other years fill the gap.",
        )


def _without_moves_within(study: Evidence, group: Group) -> None:
    """A region's moves by age are sums over its districts, so most of them never leave it."""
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
    both = [group.kinds.get(m, {}) for m in (figures.HOUSEHOLD_POPULATION, figures.INSTITUTIONAL)]
    parts = [series for kinds in both for series in kinds.values()]
    if not all(both):
        return {}
    residents: YearlyFigures = {}
    for year in sorted(set.intersection(*map(set, parts))):
        some = [series[year] for series in parts]
        if (
            len({(one.starts, one.cells.shape) for one in some}) == 1
            and year >= some[0].vintage - 3
        ):
            source = listed(list(dict.fromkeys(one.source for one in some)))
            cells = np.sum([one.cells for one in some], 0)
            residents[year] = PublishedFigure(cells, some[0].starts, source, some[0].vintage)
    return residents


def _country(study: Evidence) -> Group | None:
    countries = [area for area in areas.NAMES if areas.level(area) == areas.COUNTRY]
    for area in reversed(countries):
        if all(areas.lies_in(g.code, area) and g.area != area for g in study.groups):
            country = Group(area, areas.NAMES[area], area)
            _read(
                Evidence(study.atlas, [], Problems(), study.options),
                country,
                Problems(),
                [],
                [POPULATION],
            )
            if country.by_age:
                return country
    return None


def _district(study: Evidence, chooser: Chooser, faults: Problems) -> Evidence | None:
    """Find the council that small Groups make up. It gets its own study if it was asked for."""
    atlas, chosen = study.atlas, {group.area for group in study.groups}
    if not study.is_local or any(group.area in atlas.own_areas for group in study.groups):
        return None
    level, first = areas.level(study.groups[0].code), study.groups[0].area
    small_files = (
        t for t in atlas.by_age if sum(areas.level(a) == areas.DISTRICT for a in t.names) < 5
    )
    likely = [
        *chooser.divided,
        atlas.council_of(first),
        *(a for t in small_files for a in t.names if areas.level(a) == areas.DISTRICT),
    ]
    if not (
        council := next((a for a in likely if a and set(chooser.within(a, level)) == chosen), "")
    ):
        return None
    district = copy(study)
    district.__dict__.pop("title", None)
    district.groups, district.assumptions = _groups(atlas, [council]), list(study.assumptions)
    study.whole = whole = district.groups[0]
    _read(
        district
        if chooser.divided
        else Evidence(atlas, [], Problems(), study.options, used=study.used),
        whole,
        faults,
        study.revisions if chooser.divided else [],
    )
    _add_sums_of_parts(whole, study.groups)
    return district if chooser.divided else None


def _add_sums_of_parts(whole: Group, parts: list[Group]) -> None:
    """The small areas give their council's ages, in the years for which no file of its own does."""
    sums: list[YearlyFigures] = []
    for key in sorted(set.intersection(*(set(part.editions) for part in parts))):
        each = [part.editions[key] for part in parts]
        added = {
            year: each[0][year]._replace(cells=np.sum([one[year].cells for one in each], axis=0))
            for year in sorted(set.intersection(*map(set, each)))
            if len({one[year].cells.shape for one in each}) == 1
        }
        own = whole.editions.get((key[0], False), {})
        whole.editions[key[0], False] = dict(sorted((added | own).items()))
        sums.append(
            {
                y: f
                for y, f in added.items()
                if not (y in whole[POPULATION] and whole[POPULATION][y].by_age)
            }
        )
    whole.series[POPULATION] = reconcile(whole.name, POPULATION, [*sums, whole[POPULATION]], [])


def _report_gaps(study: Evidence) -> None:
    atlas = study.atlas
    for one in [
        r
        for r in study.revisions
        if r.earlier.vintage == r.later.vintage
        and r.measure not in _HOUSING
        and abs(r.later.total - r.earlier.total) > 0.002 * r.later.total
    ][:1]:
        study.problems.warn(
            Place(one.later.source),
            f"This and {one.earlier.source} disagree on the {one.measure} of {one.area} in "
            f"{one.year}, and neither is clearly the later. This one is used.",
            "Leave out whichever file is out of date.",
        )
    reported = set()
    for table in study.tables:
        lacking = [group for group in study.groups if not atlas.has(table, group.area)]
        if lacking and table.file not in reported and _was_redrawn(study, table, lacking):
            reported.add(table.file)
            # Nothing is lost if smaller areas have given the same years.
            fitted = {y for group in lacking for one in group.editions.values() for y in one}
            is_spare = table.measure == POPULATION and min(fitted, default=9999) <= table.years[0]
            others = (one for one in study.tables if one.file == table.file)
            has_more = any(atlas.has(one, group.area) for one in others for group in lacking)
            (study.problems.note if is_spare else study.problems.warn)(
                Place(table.file),
                f"This file has {f'no {table.measure}' if has_more else 'nothing'}"
                f"{study.some(lacking) or ' for these areas'}. Boundaries may have changed.",
                "The other files serve. To use it, add a lookup, with estimates for smaller areas "
                "that fit within the new ones.",
            )
    if built := [group for group in study.groups if group.area in atlas.built]:
        said = [f"{group.name} is {atlas.built[group.area]}" for group in built]
        study.assume(
            f"Where a file lacks them, {listed(said, 3)}. Totals are kept. Moves between the "
            "parts count among both arrivals and departures."
        )


def _was_redrawn(study: Evidence, table: PublishedTable, lacking: list[Group]) -> bool:
    """Whether a table that lacks some Groups is about the same ground."""
    if len(lacking) < len(study.groups):
        return table in study.used
    level, names = areas.level(lacking[0].code), {areas.name_key(group.name) for group in lacking}
    is_merged = any(SUCCESSOR.get(group.area) in table.names for group in lacking)
    alike = (n for a, n in table.names.items() if areas.level(a) == level)
    return table.measure == POPULATION and (
        is_merged or (len(table.names) < 500 and not names.isdisjoint(map(areas.name_key, alike)))
    )
