"""The past households that set the level of headship rates, and the homes that have none."""

from typing import NamedTuple

from popgrp._numerics.arrays import ratio
from popgrp._official import figures as f
from popgrp._official.figures import PublishedFigure, YearlyFigures, nearest_year, total, within
from popgrp._official.scenarios import housing
from popgrp._official.scenarios.headship import has_headship, heads
from popgrp._official.scenarios.lines import VALUE, lines_of
from popgrp._official.scenarios.study import Group
from popgrp._problems import year_ranges
from popgrp._projection.engine.measures import SECOND_HOMES, VACANT
from popgrp._workbooks.templates import FormLine

MOST_YEARS_BUILT_ON = 3
_NATIONAL_PACE = 1.008
"""The yearly growth of homes, where the estimates of people have run out."""


class Anchor(NamedTuple):
    """A Group's households in past years, and the shares of its dwellings that have none."""

    households: YearlyFigures
    vacant: PublishedFigure
    second_homes: PublishedFigure
    basis: str


def anchor(group: Group, years: range) -> Anchor:
    """From a census or a household estimate, or else from the occupied stock."""
    stock, (vacant, second) = housing.stock(group), housing.unoccupied(group)
    census = next(
        (
            group[m]
            for m in (f.CENSUS_HOUSEHOLDS, f.CENSUS_TENURE, f.CENSUS_BEDROOMS, f.CENSUS_HEADS)
            if group[m]
        ),
        {},
    )
    counted = {
        y: total(one.total, one.source)
        for y, one in (census | group[f.HOUSEHOLD_ESTIMATES]).items()
    }
    basis = (
        "household estimates"
        if group[f.HOUSEHOLD_ESTIMATES]
        else "census"
        if counted
        else "occupied dwelling stock"
        if stock
        else ""
    )
    if counted and stock:
        year = max(counted.keys() & stock.keys() or counted)
        homes = _in_step(group, stock, year)
        gap = 1 - counted[year].total / homes.total
        if 0.002 < gap < 0.35:
            source = (
                f"Dwellings with no household in {year}: {homes.source}, less "
                f"{counted[year].source}"
            )
            part = min(gap * second.total / (vacant.total + second.total), 0.17)
            vacant, second = (
                total(gap - part, source),
                total(part, f"{source}, divided as in {second.source}"),
            )
    occupied = 1 - vacant.total - second.total
    known = {
        y: total(one.total * occupied, f"Less empty and second homes: {one.source}")
        for y, one in stock.items()
    }
    known = (
        known
        if (census and not group[f.HOUSEHOLD_ESTIMATES]) or not counted
        else {y: one for y, one in known.items() if y > max(counted)}
    )
    known = dict(sorted((known | counted).items()))
    if not known and (projected := group[f.HOUSEHOLDS]):
        # Only the years up to its base are estimates.
        year = nearest_year(projected, min(next(iter(projected.values())).vintage, years[-1]))
        known, basis = {year: projected[year]}, "base year of the household projection"
    known |= _built_since(group, known, years[-1], occupied)
    return Anchor(_from_first_year(group, known, years), vacant, second, basis)


def _built_since(group: Group, known: YearlyFigures, last: int, occupied: float) -> YearlyFigures:
    """The households of a few years after the homes' figures end, at the recent pace of building.

    Left to the rates, they would leap with any revision to the ages in those years' estimates.
    """
    added, latest = housing.recent_additions(group), max(known, default=0)
    if not added or not 0 < last - latest <= MOST_YEARS_BUILT_ON:
        return {}
    pace = occupied * sum(one.total for one in added.values()) / len(added)
    source = f"Those of {latest}, with homes added at their mean pace in {year_ranges(added)}"
    return {
        year: total(known[latest].total + pace * (year - latest), source)
        for year in range(latest + 1, last + 1)
    }


def as_projected(group: Group, years: range) -> Anchor:
    usual = anchor(group, years[:1])
    if not (has_headship(group) or group[f.HOUSEHOLDS]):
        return anchor(group, range(years[0], max(group[f.POPULATION]) + 1) or years[:1])
    counted = {} if has_headship(group) else within(group[f.HOUSEHOLDS], years)
    first = (
        counted[years[0]].total
        if years[0] in counted
        else heads(group, years[0], group.people(years[0])).sum()
    )
    homes = housing.stock(group).get(years[0])
    if homes and 0.001 < (gap := 1 - first / homes.total) < 0.25:
        return Anchor(
            counted, total(gap, f"Dwellings with no household: {homes.source}"), total(0, ""), ""
        )
    return usual._replace(households=counted)


def conversion_lines(one: Anchor, **keys: str) -> list[FormLine]:
    shares = {VACANT: one.vacant, SECOND_HOMES: one.second_homes}
    return [
        line
        for name, share in shares.items()
        if share.total
        for line in lines_of({VALUE: share}, 10, True, Measure=name, **keys)
    ]


def _in_step(group: Group, series: YearlyFigures, year: int) -> PublishedFigure:
    if year in series:
        return series[year]
    one = series[near := nearest_year(series, year)]
    growth = float(ratio(group.size(year), group.size(near), 1.0))
    latest = max(group[f.POPULATION])
    growth *= _NATIONAL_PACE ** (max(year, latest) - max(near, latest))
    return total(
        one.total * growth, f"That of {near} in {one.source}, changed in step with the population"
    )


def _from_first_year(group: Group, series: YearlyFigures, years: range) -> YearlyFigures:
    """Those of `years`. Without a figure for the first, rates would jump when the next one came."""
    return {years[0]: _in_step(group, series, years[0])} | within(series, years) if series else {}
