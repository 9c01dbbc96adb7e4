"""Warn where sound files still make a weak start for a projection."""

from popgrp._official import figures as f
from popgrp._official.scenarios.labour import commuting_year
from popgrp._official.scenarios.study import Evidence, Group
from popgrp._problems import Place

_TREND_YEARS, _FASTEST_GROWTH, _FURTHEST_COUNT = 5, 0.04, 2
_MOST_JOBS_A_WORKER = 3
_COUNTS_OF_HOMES = (
    f.DWELLINGS,
    f.TAXED_DWELLINGS,
    f.HOUSEHOLD_ESTIMATES,
    f.CENSUS_HOUSEHOLDS,
    f.CENSUS_TENURE,
    f.CENSUS_BEDROOMS,
    f.CENSUS_HEADS,
)


def warn(study: Evidence) -> None:
    """Of a district's figures. Smaller areas swing widely, and borrow from their district."""
    for group in () if study.is_local else study.groups:
        for doubt in (_late_count, _fast_growth, _centre_of_jobs):
            if found := doubt(group):
                study.problems.warn(Place(group.name), *found)


def _late_count(group: Group) -> tuple[str, str] | None:
    latest = max(group[f.POPULATION])
    first = min((year for measure in _COUNTS_OF_HOMES for year in group[measure]), default=latest)
    if first <= latest + _FURTHEST_COUNT:
        return None
    return (
        f"Households or dwellings are first counted in {first}, and the estimates of people end in "
        f"{latest}. The count was taken back at the national pace, so it may be several per cent "
        "out.",
        f"Add the estimates of {first}, or the dwelling stock of {latest}.",
    )


def _fast_growth(group: Group) -> tuple[str, str] | None:
    last = max(group[f.POPULATION])
    first = max(min(group[f.POPULATION]), last - _TREND_YEARS)
    if last - first < 3 or not group.size(first):
        return None
    growth = (group.size(last) / group.size(first)) ** (1 / (last - first)) - 1
    if growth <= _FASTEST_GROWTH:
        return None
    return (
        f"The population grew by {growth:.1%} a year from {first} to {last}, and the trends "
        "continue its migration. No district keeps that up for long.",
        "Rely on a scenario that is led by housing.",
    )


def _centre_of_jobs(group: Group) -> tuple[str, str] | None:
    living, working = group[f.COMMUTING], group[f.WORKPLACES]
    year = commuting_year(group)
    if not year or working[year].total <= _MOST_JOBS_A_WORKER * living[year].total:
        return None
    return (
        f"In {year} {working[year].total:,.0f} people worked here, and only "
        f"{living[year].total:,.0f} workers lived here. Its jobs do not follow its residents, so "
        "the projected jobs and the jobs-led scenario mean little.",
        "Use them only for a wider area, which holds the commuters' homes.",
    )
