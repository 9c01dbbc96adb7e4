"""Headship rates by age, and the communal residents to whom they do not apply."""

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._official import figures as f
from popgrp._official.figures import PublishedFigure, YearlyFigures, nearest_year
from popgrp._official.scenarios import schedules
from popgrp._official.scenarios.lines import VALUE, band_labels, held, lines_of
from popgrp._official.scenarios.study import Group
from popgrp._projection.engine.inputs import PEOPLE, SHARE
from popgrp._workbooks.templates import FormLine

_RELATIONSHIPS = {"C": "Couple", "P": "Previously married", "S": "Single"}
CARE_FROM = 75
"""As in the official projections, communal residents are a number below it and a share above."""
_YOUNGEST_HEAD = 16
MODEL_RATES = {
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
        return MODEL_RATES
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


def has_headship(group: Group) -> bool:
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


def published_lines(group: Group, first: int, last: int) -> dict[str, list[FormLine]]:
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


def overall_rates(group: Group, year: int) -> PublishedFigure:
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
    own = {year: overall_rates(group, year)} if has_headship(group) else pattern(group)
    rates, apart = own[nearest_year(own, year)], next(iter(communal(group, year, year).values()))
    each = np.zeros(people.shape)
    for at, start in enumerate(rates.starts):
        each[:, start:] = rates.cells[:, at : at + 1]
    return in_households(people, apart) * each
