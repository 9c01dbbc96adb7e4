"""Hold each table's figures against the area's population, and against its other years."""

from statistics import median

import numpy as np

from popgrp._official import figures as f
from popgrp._official.figures import PublishedFigure, YearlyFigures
from popgrp._official.geography import areas
from popgrp._official.reading.tables import PublishedTable
from popgrp._official.scenarios.study import Group
from popgrp._problems import Place, Problems, figure, year_ranges

Editions = dict[str, list[tuple[PublishedTable, dict[str, YearlyFigures]]]]
"""By measure: each table, with what it gives for one area."""

_HOMES = (0.2, 0.8)
_PER_HEAD = {
    **dict.fromkeys(
        (f.POPULATION, f.CENSUS_POPULATION, f.PROJECTED, f.HOUSEHOLD_POPULATION), (0.68, 1.45)
    ),
    f.BIRTHS: (0.0035, 0.035),
    f.BIRTHS_BY_MOTHER: (0.0035, 0.035),
    f.DEATHS: (0.0024, 0.03),
    **dict.fromkeys(f.FLOWS, (0.0, 0.5)),
    **dict.fromkeys(
        (f.HOUSEHOLDS, f.HOUSEHOLD_ESTIMATES, f.CENSUS_HOUSEHOLDS, f.CENSUS_HEADS), _HOMES
    ),
    **dict.fromkeys((f.CENSUS_TENURE, f.CENSUS_BEDROOMS, f.HOUSEHOLDS_BY_HEAD), _HOMES),
    **dict.fromkeys((f.DWELLINGS, f.TAXED_DWELLINGS), (0.22, 1.1)),
    **dict.fromkeys((f.VACANT, f.SECOND_HOMES, f.CENSUS_VACANT, f.CENSUS_SECOND_HOMES), (0.0, 0.3)),
    f.ADDITIONS: (-0.02, 0.08),
    f.CENSUS_COMMUNAL: (0.0, 0.35),
    f.ACTIVITY: (0.45, 1.3),
    f.COMMUTING: (0.2, 0.85),
}
"""For each resident of a district. The census of 2021 cut some of London's boroughs by a quarter.
"""
_YEARLY_DRIFT, _SMALL_AREAS, _FEW = 0.025, 2.5, 5000
_ODD_YEAR, _MOST_OLD, _SMALLEST_DISTRICT = 0.6, 0.55, 1500


def leave_out_the_unbelievable(group: Group, editions: Editions, faults: Problems) -> None:
    for measure in f.PEOPLE:
        for table, kinds in editions.get(measure, ()):
            _leave_out(
                table,
                kinds,
                editions,
                _odd_ages(group, kinds) | _in_thousands(group, kinds),
                faults,
            )
    by_age = (
        (year, one)
        for measure in f.PEOPLE
        for _, kinds in reversed(editions.get(measure, ()))
        for year, one in sorted(kinds.get(f.TOTAL, {}).items(), reverse=measure != f.PROJECTED)
        if one.by_age
    )
    if not (known := next(by_age, None)):
        return
    for measure, (least, most) in _PER_HEAD.items():
        for table, kinds in editions.get(measure, ()):
            reasons = {
                year: (
                    f"it gives {group.name} {figure(one.total)} in {year}, where "
                    f"{known[1].source} has {figure(known[1].total)} people in {known[0]}"
                )
                for year, one in kinds.get(f.TOTAL, {}).items()
                if not _is_believable(group, one.total, year, known, least, most)
            }
            _leave_out(table, kinds, editions, reasons, faults)
    for measure in (f.BIRTHS, f.DEATHS):
        every = {
            y: one.total
            for _, k in editions.get(measure, ())
            for y, one in k.get(f.TOTAL, {}).items()
        }
        usual = median(every.values()) if len(every) > 2 else 0
        for table, kinds in editions.get(measure, ()) if usual > 100 else ():
            reasons = {
                year: (
                    f"it gives {group.name} {figure(one.total)} in {year}, against "
                    f"{figure(usual)} in a usual year, so it cannot be for twelve months"
                )
                for year, one in kinds.get(f.TOTAL, {}).items()
                if not _ODD_YEAR * usual < one.total < usual / _ODD_YEAR**1.2
            }
            _leave_out(table, kinds, editions, reasons, faults)


def _is_believable(
    group: Group,
    value: float,
    year: int,
    known: tuple[int, PublishedFigure],
    least: float,
    most: float,
) -> bool:
    people, slack = known[1].total, 1 + _YEARLY_DRIFT * abs(year - known[0])
    if areas.rank(group.code) > areas.DISTRICT_RANK or people < _FEW:
        slack *= _SMALL_AREAS
    # A handful of events proves nothing.
    return (
        people < 50
        or least * people / slack - 3 * np.sqrt(abs(least) * people)
        <= value
        <= most * people * slack + 20
    )


def _odd_ages(group: Group, kinds: dict[str, YearlyFigures]) -> dict[int, str]:
    """Deaths by age have the shape of a table of people."""
    return {
        year: f"most of the people that it gives {group.name} in {year} are aged 75 or over"
        for year, one in kinds.get(f.TOTAL, {}).items()
        if one.total > 300
        and one.cells[:, np.array(one.starts) >= 75].sum() > _MOST_OLD * one.total
    }


def _in_thousands(group: Group, kinds: dict[str, YearlyFigures]) -> dict[int, str]:
    """The smallest district has about 2,000 people, and none is counted in fractions."""
    return {
        year: f"it gives {group.name} {figure(one.total)} people in {year}, as if in thousands"
        for year, one in kinds.get(f.TOTAL, {}).items()
        if areas.rank(group.code) == areas.DISTRICT_RANK
        and one.total < _SMALLEST_DISTRICT
        and (one.cells % 1).any()
    }


def _leave_out(
    table: PublishedTable,
    kinds: dict[str, YearlyFigures],
    editions: Editions,
    reasons: dict[int, str],
    faults: Problems,
) -> None:
    if reasons:
        kept = {
            kind: {y: one for y, one in series.items() if y not in reasons}
            for kind, series in kinds.items()
        }
        own = editions[table.measure]
        own[next(at for at, (other, _) in enumerate(own) if other is table)] = table, kept
        faults.error(
            Place(table.file),
            f"This was read as {table.measure}, but {reasons[max(reasons)]}.",
            "Check what the table counts, its units and its period."
            + f" Only its figures for {year_ranges(reasons)} are in doubt." * any(kept.values()),
        )
