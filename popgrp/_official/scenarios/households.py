"""Households: rates for the pattern, a projection for the trend, and facts for the level."""

from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._official import figures as f
from popgrp._official.figures import PublishedFigure, YearlyFigures, nearest_year, total, within
from popgrp._official.scenarios import housing, schedules
from popgrp._official.scenarios.lines import VALUE, band_labels, held, lines_of
from popgrp._official.scenarios.study import Evidence, Group
from popgrp._problems import listed
from popgrp._projection import layouts
from popgrp._projection.engine.inputs import PEOPLE, SHARE
from popgrp._projection.engine.measures import SECOND_HOMES, VACANT
from popgrp._workbooks.templates import Form, FormLine

_RELATIONSHIPS = {"C": "Couple", "P": "Previously married", "S": "Single"}
CARE_FROM = 75
"""As in the official projections, communal residents are a number below it and a share above."""
_NATIONAL_PACE = 1.008
"""The yearly growth of homes, where the estimates of people have run out."""
_YOUNGEST_HEAD, _RECOVERING = 16, range(16, 45)
_CENSUS = "The census's households (TS041) and communal residents (TS047)"
_STOCK = "Live table 125 (dwelling stock), with table 122 (net additions),"


class Anchor(NamedTuple):
    """A Group's households in past years, and the shares of its dwellings that have none."""

    households: YearlyFigures
    vacant: PublishedFigure
    second_homes: PublishedFigure
    basis: str


def households(study: Evidence, years: range, official: bool = False) -> Form:
    """`years` are those whose households are known. An `official` form keeps the published ones."""
    sheets: dict[str, list[FormLine]] = {
        name: [] for name in ("Rates", "Shares", "Excluded", "Counts", "Conversion")
    }
    has_types = any(_has_headship(group) for group in study.groups)
    patterns = {group: pattern(group) for group in study.groups if not _has_headship(group)}
    is_shared = not has_types and all(one is _DEFAULT for one in patterns.values())
    sheets["Rates"] += lines_of(_DEFAULT) if is_shared else []
    anchors = {}
    for group in study.groups:
        if group not in patterns:
            for sheet, lines in _published(group, years[0], study.last_year).items():
                sheets[sheet] += lines
        elif not is_shared:
            kind = {"Type": "Households"} if has_types else {}
            rates = (
                patterns[group]
                if VALUE in patterns[group]
                else held(patterns[group], years[0], 9999)
            )
            sheets["Rates"] += lines_of(rates, 5, True, Group=group.name, **kind)
        sheets["Excluded"] += excluded_lines(communal(group, years[0], study.last_year), group.name)
        anchors[group] = one = (_as_projected if official else anchor)(group, years)
        sheets["Counts"] += lines_of(one.households, Group=group.name)
        sheets["Conversion"] += conversion_lines(one, Group=group.name)
    purpose = (
        "Those of the official household projection, where one is given."
        if official
        else _explain(study, anchors, patterns)
    )
    return Form(layouts.HOUSEHOLDS, f"{study.title}: Households", sheets, purpose)


def conversion_lines(one: Anchor, **keys: str) -> list[FormLine]:
    shares = {VACANT: one.vacant, SECOND_HOMES: one.second_homes}
    return [
        line
        for name, share in shares.items()
        if share.total
        for line in lines_of({VALUE: share}, 10, True, Measure=name, **keys)
    ]


_DEFAULT = {
    VALUE: PublishedFigure(
        np.array([list(schedules.HEADSHIP.values())]),
        tuple(schedules.HEADSHIP),
        schedules.HEADSHIP_SOURCE,
    )
}


def pattern(group: Group) -> YearlyFigures:
    """Heads over those who live in households, from the census or a projection."""
    if census := group[f.CENSUS_HEADS]:
        return {VALUE: _rates(group, [census[max(census)]], group.people(max(census)))}
    kinds = list(group.kinds.get(f.HOUSEHOLDS_BY_HEAD, {}).values())
    if not kinds or not all(kinds):
        return _DEFAULT
    first, last = min(kinds[0]), max(kinds[0])
    people = group[f.PROJECTED]
    # A trend in the rates needs the population that the projection itself had.
    if {first, last} <= people.keys() and people[first].vintage == kinds[0][first].vintage:
        like = group.people(first)
        return {
            y: _rates(group, [k[y] for k in kinds], schedules.spread(people[y], like))
            for y in (first, last)
        }
    year = min(max(nearest_year(group.by_age, first), first), last)
    year = year if year in kinds[0] else first
    return {VALUE: _rates(group, [kind[year] for kind in kinds], group.people(year))}


def _rates(group: Group, heads: list[PublishedFigure], people: Floats) -> PublishedFigure:
    apart = next(iter(communal(group, max(group.by_age), max(group.by_age)).values()))
    at_home = in_households(people, apart)
    like = at_home * schedules.by_age(schedules.HEADSHIP)
    cells = np.sum([schedules.spread(one, like) for one in heads], axis=0)
    starts = tuple(sorted({min(max(age, _YOUNGEST_HEAD), 85) for age in heads[0].starts}))
    top, bottom = (np.add.reduceat(some, starts, axis=-1) for some in (cells, at_home))
    if len(heads[0].cells) == 1:
        top, bottom = top.sum(axis=0, keepdims=True), bottom.sum(axis=0, keepdims=True)
    source = f"{heads[0].source}, over the people in households"
    return PublishedFigure(np.minimum(ratio(top, bottom), 0.92), starts, source)


def in_households(people: Floats, apart: PublishedFigure) -> Floats:
    starts = np.array(apart.starts)
    banded = np.add.reduceat(people, starts, axis=-1)
    banded = banded if len(apart.cells) == 2 else banded.sum(axis=0, keepdims=True)
    shares = np.where(starts >= CARE_FROM, apart.cells, np.minimum(ratio(apart.cells, banded), 1.0))
    return np.asarray(
        people * (1 - np.repeat(shares, np.diff([*starts, people.shape[-1]]), axis=-1))
    )


def communal(group: Group, first: int, last: int) -> YearlyFigures:
    """People in communal establishments below `CARE_FROM`, and their share from that age."""
    census = group.kinds.get(f.CENSUS_COMMUNAL, {})
    apart, at_home = (group.kinds.get(m, {}) for m in (f.INSTITUTIONAL, f.HOUSEHOLD_POPULATION))
    if apart and at_home and all(apart.values()):
        found = {}
        for year, like in held(next(iter(apart.values())), first, last).items():
            numbers, others = _summed(apart, year), _summed(at_home, year)
            old = np.array(like.starts) >= CARE_FROM
            found[year] = like._replace(
                cells=np.where(old, ratio(numbers, numbers + others), numbers)
            )
        return found
    counted, by_age = census.get(f.TOTAL, {}), census.get(f.RESIDENT, {})
    year, starts = max(counted, default=max(group.by_age)), tuple(schedules.COMMUNAL)
    people, source = group.people(year), schedules.COMMUNAL_SOURCE
    numbers = people * schedules.by_age(schedules.COMMUNAL)
    if year in by_age or (year in counted and counted[year].by_age):
        one = by_age.get(year) or counted[year]
        numbers, source = schedules.spread(one, numbers), one.source
    if counted:
        numbers = schedules.scaled(numbers, counted[year].total)
        source = (
            source
            if year in by_age
            else f"The total in {counted[year].source}, spread by age as in England"
        )
    banded, everyone = (np.add.reduceat(some, starts, axis=-1) for some in (numbers, people))
    # Kept well below the band's people, who may be fewer in other years.
    shares = np.minimum(ratio(banded, everyone), 0.6)
    return {
        VALUE: PublishedFigure(
            np.where(np.array(starts) >= CARE_FROM, shares, shares * everyone), starts, source
        )
    }


def excluded_lines(apart: YearlyFigures, group: str) -> list[FormLine]:
    starts = next(iter(apart.values())).starts
    old = {
        age for age, start in zip(band_labels(starts), starts, strict=True) if start >= CARE_FROM
    }
    return [
        {**line, "Unit": SHARE if line["Age"] in old else PEOPLE}
        for line in lines_of(apart, 8, Group=group)
    ]


def _has_headship(group: Group) -> bool:
    rates, people = (group.kinds.get(m, {}) for m in (f.HEADSHIP, f.HOUSEHOLD_POPULATION))
    return (
        bool(rates) and all(rates.values()) and (len(rates) == 1 or rates.keys() == people.keys())
    )


def _summed(kinds: dict[str, YearlyFigures], year: int) -> Floats:
    return np.asarray(np.sum([s[nearest_year(s, year)].cells for s in kinds.values()], axis=0))


def _share(group: Group, kind: str, year: int) -> PublishedFigure:
    kinds = group.kinds[f.HOUSEHOLD_POPULATION]
    own = kinds[kind][nearest_year(kinds[kind], year)]
    return own._replace(cells=ratio(own.cells, _summed(kinds, year)))


def _published(group: Group, first: int, last: int) -> dict[str, list[FormLine]]:
    kinds = group.kinds[f.HEADSHIP]
    sheets: dict[str, list[FormLine]] = {"Rates": [], "Shares": []}
    for kind, series in kinds.items():
        keys = {"Type": _RELATIONSHIPS.get(kind, kind or "Households"), "Group": group.name}
        rates = held(series, first, last)
        lines = lines_of(rates, 6, True, **keys)
        heads = {_cell(line) for line in lines if any(line[year] for year in rates)}
        sheets["Rates"] += [line for line in lines if _cell(line) in heads]
        if len(kinds) > 1:
            shares = lines_of({year: _share(group, kind, year) for year in rates}, 8, True, **keys)
            sheets["Shares"] += [line for line in shares if _cell(line) in heads]
    return sheets


def _cell(line: FormLine) -> tuple[object, object]:
    return line.get("Sex"), line.get("Age")


def _overall_rates(group: Group, year: int) -> PublishedFigure:
    """The published rates, over all relationships."""
    kinds = group.kinds[f.HEADSHIP]
    each = {kind: series[nearest_year(series, year)] for kind, series in kinds.items()}
    parts = [
        one.cells * (_share(group, kind, year).cells if len(kinds) > 1 else 1)
        for kind, one in each.items()
    ]
    return next(iter(each.values()))._replace(cells=np.sum(parts, axis=0))


def heads(group: Group, year: int, people: Floats) -> Floats:
    """The households that a year's rates give some people, by sex and age, before any count."""
    own = {year: _overall_rates(group, year)} if _has_headship(group) else pattern(group)
    rates, apart = own[nearest_year(own, year)], next(iter(communal(group, year, year).values()))
    each = np.zeros(people.shape)
    for at, start in enumerate(rates.starts):
        each[:, start:] = rates.cells[:, at : at + 1]
    return in_households(people, apart) * each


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
    return Anchor(_from_first_year(group, known, years), vacant, second, basis)


def _as_projected(group: Group, years: range) -> Anchor:
    usual = anchor(group, years[:1])
    if not (_has_headship(group) or group[f.HOUSEHOLDS]):
        return anchor(group, range(years[0], max(group[f.POPULATION]) + 1) or years[:1])
    counted = {} if _has_headship(group) else within(group[f.HOUSEHOLDS], years)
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


def recovery_factors(study: Evidence, to_year: int, by_year: int) -> list[FormLine]:
    """Factors that bring young adults' rates back to an earlier year's, and lower none."""
    lines: list[FormLine] = []
    for group in study.groups:
        if _has_headship(group) and to_year in next(iter(group.kinds[f.HEADSHIP].values())):
            then, source = (
                _overall_rates(group, to_year),
                f"The published rates of {to_year}, over those projected",
            )
            later = {
                y: _overall_rates(group, y).cells for y in {by_year, max(by_year, study.last_year)}
            }
            bands = {
                age: {
                    y: float(ratio(then.cells[:, at].sum(), r[:, at].sum(), 1.0))
                    for y, r in later.items()
                }
                for at, age in enumerate(band_labels(then.starts))
                if then.starts[at] + 1 in _RECOVERING
            }
        else:
            source = schedules.FALL_SOURCE
            bands = {
                age: {by_year: float(np.interp(to_year, (2001, 2011), (rise, 1.0)))}
                for age, rise in schedules.HEADSHIP_OF_2001.items()
            }
        lines += [
            {
                "Input": "Households",
                "Group": group.name,
                "Age": age,
                study.latest_year: 1,
                **{y: round(max(v, 1.0), 4) for y, v in sorted(by.items())},
                "Source": source,
            }
            for age, by in bands.items()
            if max(by.values()) > 1
        ]
    return lines


def _explain(
    study: Evidence, anchors: dict[Group, Anchor], patterns: dict[Group, YearlyFigures]
) -> str:
    modelled = [group for group, one in patterns.items() if one is _DEFAULT]
    text = "Headship rates by age are the area's own, from the files."
    if modelled:
        text = (
            f"Headship rates{study.some(modelled)} are a model schedule: England's of 2018, with "
            "no trend."
        )
        study.downloads[
            "The household projection's table by age of head (414), or the census's,"
        ] = "replaces the model headship rates"
    bases = list(dict.fromkeys(one.basis for one in anchors.values() if one.basis))
    text += f" They are scaled to the {listed(bases, joint='or')}." if bases else ""
    if loose := [group for group, one in anchors.items() if not one.basis]:
        text += (
            f" No total scales them{study.some(loose)}, so households and dwellings are only a "
            "rough guide."
        )
    if guessed := [group for group, one in anchors.items() if one.vacant.source == schedules.MODEL]:
        text += f" {schedules.VACANT:.1%} of dwellings{study.some(guessed)} are taken as vacant."
    text += (
        f" Communal residents head no households: a number below {CARE_FROM}, and a share from "
        "that age."
    )
    if not study.is_local:
        if any(one.basis not in ("census", "household estimates") for one in anchors.values()):
            study.downloads[_CENSUS] = "ties households to a count"
        if not all(housing.stock(group) for group in study.groups):
            study.downloads[_STOCK] = "ties dwellings to the real stock"
        if guessed:
            study.downloads["Live table 615 (vacant dwellings), and the council taxbase,"] = (
                "replaces the assumed vacant and second homes"
            )
    study.assume(text)
    if any(housing.stock(group) or group[f.ADDITIONS] for group in study.groups):
        study.assume(
            "Housing years from April to March stand for the years to the following June, and the "
            "stock for that at mid-year. Net additions roll the stock forward."
        )
    return text
