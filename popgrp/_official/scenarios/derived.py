"""Households and the labour force: published rates, or model ones scaled to published totals."""

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._official import figures
from popgrp._official.figures import PublishedFigure, YearlyFigures, nearest_year, total, within
from popgrp._official.scenarios import housing, schedules
from popgrp._official.scenarios.lines import SEXES, band_labels, held, lines_of
from popgrp._official.scenarios.study import Evidence, Group
from popgrp._problems import Place, figure
from popgrp._projection import layouts
from popgrp._projection.engine.inputs import PEOPLE, SHARE
from popgrp._projection.engine.measures import PER_DWELLING, VACANT
from popgrp._workbooks.templates import Form, FormLine

_RELATIONSHIPS = {"C": "Couple", "P": "Previously married", "S": "Single"}
_CARE_FROM = 75
"""The official projections hold those in institutions as a number below it, and a share above."""
_PEOPLE_PER_HOUSEHOLD = (1.2, 4.5)
_HEADSHIP = "The official household projection's detail (rates, and household population)"
_STOCK = "Live table 125 (dwelling stock), with table 122 (net additions),"


def households(study: Evidence, first_year: int, known_to: int) -> Form:
    """Published totals are met up to `known_to`."""
    years = range(first_year, known_to + 1)
    sheets: dict[str, list[FormLine]] = {name: [] for name in ("Rates", "Counts", "Conversion")}
    published = [group for group in study.groups if _has_headship(group)]
    modelled = [group for group in study.groups if group not in published]
    for group in published:
        for sheet, lines in _headship(group, first_year, study.last_year).items():
            sheets.setdefault(sheet, []).extend(lines)
    starts = tuple(schedules.HEADSHIP)
    model = {
        0: PublishedFigure(np.array([list(schedules.HEADSHIP.values())]), starts, schedules.MODEL)
    }
    if not published:
        sheets["Rates"] += lines_of(model)
    for group in study.groups:
        if published and group in modelled:
            sheets["Rates"] += lines_of(model, Type="Model", Group=group.name)
        vacant, stock = _vacant(group), _stock(group, years)
        if group in published:
            heads = {y: _heads(group, y) for y in years if y <= study.latest_year}
        else:
            heads = _counted(study, group, years) or {
                year: total(one.total * (1 - vacant.total), f"Less vacant homes: {one.source}")
                for year, one in stock.items()
            }
            sheets["Counts"] += lines_of(heads, Group=group.name)
        sheets["Conversion"] += lines_of({0: vacant}, 6, Measure=VACANT, Group=group.name)
        sharing = {
            year: total(
                heads[year].total / (1 - vacant.total) / one.total,
                f"Households over occupied dwellings, to match the stock in {one.source}",
            )
            for year, one in stock.items()
            if year in heads and year <= study.latest_year and one.total
        }
        if any(abs(one.total - 1) > 1e-9 for one in sharing.values()):
            sharing = held(sharing, first_year, study.latest_year)
            sheets["Conversion"] += lines_of(sharing, 8, Measure=PER_DWELLING, Group=group.name)
    purpose = _explain(study, modelled)
    return Form(layouts.HOUSEHOLDS, f"{study.title}: Households", sheets, purpose)


def _has_headship(group: Group) -> bool:
    rates, people = (
        group.kinds.get(m, {}) for m in (figures.HEADSHIP, figures.HOUSEHOLD_POPULATION)
    )
    return bool(rates) and (len(rates) == 1 or rates.keys() == people.keys())


def _summed(group: Group, measure: str, year: int) -> Floats | None:
    parts = [s[nearest_year(s, year)].cells for s in group.kinds.get(measure, {}).values()]
    return np.sum(parts, axis=0) if parts else None


def _shares(group: Group, kind: str, year: int) -> PublishedFigure:
    series = group.kinds[figures.HOUSEHOLD_POPULATION][kind]
    own, everyone = (
        series[nearest_year(series, year)],
        _summed(group, figures.HOUSEHOLD_POPULATION, year),
    )
    assert everyone is not None
    return own._replace(cells=ratio(own.cells, everyone))


def _excluded(group: Group, year: int) -> PublishedFigure | None:
    """People in institutions below `_CARE_FROM`, and their share of residents from that age."""
    apart = _summed(group, figures.INSTITUTIONAL, year)
    at_home = _summed(group, figures.HOUSEHOLD_POPULATION, year)
    if apart is None or at_home is None:
        return None
    series = next(iter(group.kinds[figures.INSTITUTIONAL].values()))
    like = series[nearest_year(series, year)]
    old = np.array(like.starts) >= _CARE_FROM
    return like._replace(cells=np.where(old, ratio(apart, apart + at_home), apart))


def _headship(group: Group, first: int, last: int) -> dict[str, list[FormLine]]:
    kinds = group.kinds[figures.HEADSHIP]
    sheets: dict[str, list[FormLine]] = {"Rates": [], "Shares": [], "Excluded": []}
    for kind, series in kinds.items():
        keys = {"Type": _RELATIONSHIPS.get(kind, kind or "Published"), "Group": group.name}
        rates = held(series, first, last)
        lines = lines_of(rates, 6, True, **keys)
        heads = {_cell(line) for line in lines if any(line[year] for year in rates)}
        sheets["Rates"] += [line for line in lines if _cell(line) in heads]
        if len(kinds) > 1:
            shares = lines_of({year: _shares(group, kind, year) for year in rates}, 8, True, **keys)
            sheets["Shares"] += [line for line in shares if _cell(line) in heads]
    excluded = {year: one for year in rates if (one := _excluded(group, year))}
    starts = next(iter(excluded.values())).starts if excluded else (0,)
    old = {
        age for age, start in zip(band_labels(starts), starts, strict=True) if start >= _CARE_FROM
    }
    for line in lines_of(excluded, 8, Group=group.name):
        sheets["Excluded"].append({**line, "Unit": SHARE if line["Age"] in old else PEOPLE})
    return sheets


def _cell(line: FormLine) -> tuple[object, object]:
    return line.get("Sex"), line.get("Age")


def _heads(group: Group, year: int) -> PublishedFigure:
    """The households that the published rates give the estimated population."""
    kinds, heads = group.kinds[figures.HEADSHIP], 0.0
    for kind, series in kinds.items():
        rates = series[nearest_year(series, year)]
        people = np.add.reduceat(group.people(year), list(rates.starts), axis=-1)
        if (apart := _excluded(group, year)) is not None:
            old = np.array(apart.starts) >= _CARE_FROM
            people = np.where(old, people * (1 - apart.cells), np.maximum(people - apart.cells, 0))
        share = _shares(group, kind, year).cells if len(kinds) > 1 else 1.0
        heads += float((people * share * rates.cells).sum())
    return total(heads, rates.source)


def _from_first_year(group: Group, series: YearlyFigures, years: range) -> YearlyFigures:
    """Those of `years`. Without a figure for the first, rates would jump when the next one came."""
    kept = within(series, years)
    if series and years[0] not in kept:
        one = series[near := nearest_year(series, years[0])]
        growth = float(ratio(group.size(years[0]), group.size(near), 1.0))
        source = f"That of {near} in {one.source}, changed in step with the population"
        kept = {years[0]: total(one.total * growth, source), **kept}
    return kept


def _stock(group: Group, years: range) -> YearlyFigures:
    last = max(*group[figures.POPULATION], years[0])
    return _from_first_year(group, housing.stock(group), range(years[0], min(years[-1], last) + 1))


def _counted(study: Evidence, group: Group, years: range) -> YearlyFigures:
    counted = _from_first_year(group, group[figures.HOUSEHOLDS], years)
    if counted and (heads := counted[years[0]]).total:
        each = group.size(years[0]) / heads.total
        if not _PEOPLE_PER_HOUSEHOLD[0] < each < _PEOPLE_PER_HOUSEHOLD[1]:
            study.problems.error(
                Place(heads.source),
                f"This was read as households, but it gives {group.name} {figure(each)} people "
                "for each one.",
                "Leave the file out, or give the household totals as they were published.",
            )
    return counted


def _vacant(group: Group) -> PublishedFigure:
    vacant, stock = group[figures.VACANT], housing.stock(group)
    if not (vacant and stock):
        return total(schedules.VACANT, schedules.MODEL)
    empty, homes = vacant[max(vacant)], stock[nearest_year(stock, max(vacant))]
    source = f"In {max(vacant)}: {empty.source}, over {homes.source}"
    return total(round(float(ratio(empty.total, homes.total)), 6), source)


def _explain(study: Evidence, modelled: list[Group]) -> str:
    stocked = [group for group in study.groups if housing.stock(group)]
    text = "Headship rates are those of the official household projections."
    if modelled:
        text = f"Headship rates{study.some(modelled)} are a model schedule, not a published one"
        if any(group[figures.HOUSEHOLDS] for group in modelled):
            text += ", scaled to the official household totals."
        elif set(stocked) & set(modelled):
            text += ", scaled to the occupied dwelling stock."
        else:
            text += ". No total scales them, so households and dwellings are only a rough guide."
        study.downloads[_HEADSHIP] = "replaces the model headship rates"
    guessed = [group for group in study.groups if _vacant(group).source == schedules.MODEL]
    if guessed:
        text += f" {schedules.VACANT:.0%} of dwellings{study.some(guessed)} are taken as vacant."
    if len(stocked) < len(study.groups) and not study.is_local:
        study.downloads[_STOCK] = "ties dwellings to the real stock"
    if guessed and not study.is_local:
        study.downloads["Live table 615 (vacant dwellings)"] = "replaces the assumed vacancy rate"
    study.assume(text)
    rolled = [g for g in stocked if len(housing.stock(g)) > len(g[figures.DWELLINGS])]
    if rolled:
        last = max(max(housing.stock(group)) for group in rolled)
        study.assume(f"The dwelling stock is rolled forward to {last} by net additions.")
    if stocked or any(group[figures.ADDITIONS] for group in study.groups):
        study.assume(
            "Housing years from April to March stand for the years to the following June, and the "
            "stock on 31 March for that at mid-year."
        )
    return text


def labour_force(study: Evidence) -> Form:
    rates: list[FormLine] = [
        {"Sex": sex, "Age": age, "Value": rate, "Source": schedules.MODEL}
        for age, by_sex in schedules.ACTIVITY.items()
        for sex, rate in zip(SEXES, by_sex, strict=True)
    ]
    text = (
        "Activity rates are a model schedule, not a published one, and each worker counts as one "
        "job. The labour force and jobs are only a rough guide."
    )
    study.assume(text)
    study.downloads["The census's economic activity by sex and age, from Nomis,"] = (
        "replaces the model activity rates, when typed into labour-force.xlsx"
    )
    return Form(layouts.LABOUR_FORCE, f"{study.title}: Labour force", {"Rates": rates}, text)
