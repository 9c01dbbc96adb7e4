"""Review rates, conversions, factors and series of counts, before anything is projected."""

from collections.abc import Iterable
from itertools import combinations, compress

import numpy as np

from popgrp._numerics.arrays import Floats, ratio, spread_to
from popgrp._numerics.rows import EVERY_YEAR, Row, Rows
from popgrp._problems import Problems, figure
from popgrp._projection.engine import schedules
from popgrp._projection.engine.derived import conversion_in
from popgrp._projection.engine.diagnostics.log import largest_at
from popgrp._projection.engine.inputs import Forecast
from popgrp._projection.engine.measures import HOUSEHOLDS, LABOUR_FORCE, TARGETABLE
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.review import rules
from popgrp._projection.engine.review.ages import against_neighbours
from popgrp._projection.engine.review.rules import Rule

_TRACE = 0.002
"""Rates that add up to less than this, over all the ages that break a rule, do no harm."""
_NOTABLE_RATE, _NOTABLE_COUNT, _SIZEABLE = 0.02, 200.0, 10.0
_OWN_AGES = "Give the row its ages, or delete it if it is a total or an average of the others."


def validate(model: Model, years: range, problems: Problems) -> None:
    scenario = model.scenario
    if model.dimensions.top_age >= rules.REAL_AGES:
        fertility, mortality = scenario.fertility, scenario.mortality
        for year in _ends(fertility.rates, years):
            _ages_of(rules.MOTHERS, fertility.rates, year, "gives births to women", problems)
        for rows in (fertility.rates, mortality.rates, model.life_table):
            _odd_rates(rows, years, problems)
        for forecast in scenario.forecasts:
            _who_is_counted(model, forecast, years, problems)
    for forecast in scenario.forecasts:
        _conversions(model, forecast, years, problems)
        _total_among_types(model, forecast, problems)
    for rows in filter(None, (*(one.counts for one in scenario.components), scenario.estimates)):
        # Most rows vary too little to need a closer look.
        least, most = rows.extremes()
        varies = (most >= rules.ODD_YEAR.most * least) & (most > _NOTABLE_COUNT)
        odd_years(compress(rows, varies.tolist()), problems)


def odd_years(rows: Iterable[Row], problems: Problems, only_zeros: bool = False) -> None:
    """Warn of a count that is far from those of the years on both sides.

    Lines for some ages alone are passed over, since they are small enough to swing by chance.
    `only_zeros` is for a simulation, whose range even a small series' zero widens greatly.
    """
    for row in rows:
        if len(row.values) < 3 or row.youngest or row.oldest is not None:
            continue
        years = sorted(row.values)
        values = [row.values[year] for year in years]
        nearer, times = against_neighbours(np.array(values))
        odd = rules.ODD_YEAR.is_broken(times) & (np.abs(nearer - values) > _NOTABLE_COUNT)
        if only_zeros:
            odd = (np.array(values) == 0) & (np.median(values) >= _SIZEABLE)
        elif odd[1:-1].any():
            odd[[0, -1]] = False
        for at in np.flatnonzero(odd)[:1].tolist():
            rules.ODD_YEAR.warn(
                problems,
                row.place_in(years[at]),
                f"The figure for {years[at]} is {figure(values[at])}, against "
                f"{figure(nearer[at] or float(np.median(values)))} in the years beside it.",
                "Look for a digit that was dropped or added. If it is not known, leave it blank.",
            )


def _ends(rows: Rows, years: range) -> list[int]:
    """The first and the last year in which the rows can differ."""
    return sorted({years[0], max(rows.first_year_like(years[-1]), years[0])}) if rows else []


def _rates(rows: Rows, year: int) -> Floats:
    """With every age, but with one Group or sex if they are all alike."""
    rates = schedules.rates(rows, year)
    return spread_to(rates, (*rates.shape[:-1], rows.dimensions.top_age + 1))


def _ages_of(
    rule: Rule, rows: Rows, year: int, does: str, problems: Problems, shares: Floats | float = 1.0
) -> None:
    ages = np.arange(rows.dimensions.top_age + 1)
    outside = _rates(rows, year) * shares * rule.is_broken(ages)
    if outside.sum(axis=-1).max() > _TRACE:
        cell = largest_at(outside)
        rule.warn(
            problems,
            schedules.source(rows, year, cell),
            f"This row {does} aged {rows.dimensions.age_label(cell[-1], cell[-1])}.",
            _OWN_AGES,
        )


def _odd_rates(rows: Rows, years: range, problems: Problems) -> None:
    for year in _ends(rows, years):
        rates = _rates(rows, year)[..., :-1]
        nearer, times = against_neighbours(rates)
        gaps = np.abs(rates - nearer) * rules.ODD_RATE.is_broken(times) * (nearer > 0)
        # Infants die at many times the rate of one-year-olds.
        gaps[..., :2] = 0.0
        if gaps.max() > _NOTABLE_RATE:
            cell = largest_at(gaps)
            rules.ODD_RATE.warn(
                problems,
                schedules.source(rows, year, cell if rates[cell] else (*cell[:-1], cell[-1] - 1)),
                f"The rate at age {cell[-1]} is {figure(rates[cell])}, against "
                f"{figure(nearer[cell])} at the nearest age.",
                "Look for a misplaced decimal point, or a missing age.",
            )
            return


def _who_is_counted(model: Model, forecast: Forecast, years: range, problems: Problems) -> None:
    if forecast.name not in TARGETABLE or not forecast.rates:
        return
    types, base_year, is_homes = (
        model.types[forecast.name],
        years[0] - 1,
        forecast.name == HOUSEHOLDS,
    )
    rule, does = (rules.HEADS, "head households") if is_homes else (rules.WORKERS, "work")
    for year in _ends(forecast.rates, range(base_year, years.stop)):
        kept = 1 - np.minimum(schedules.rates(forecast.excluded, year), 1.0)
        for rows, shares in zip(types.rates, _shares(model, forecast, year), strict=True):
            _ages_of(rule, rows, year, f"lets children {does} when", problems, shares * kept)
    rates = _rates_by_type(model, forecast, base_year)
    rule, ages = (rules.OLD_HEADS, np.s_[75:85]) if is_homes else (rules.OLD_WORKERS, np.s_[85:])
    old = rates[..., ages].sum(axis=0)
    if not old.size or (forecast.name == LABOUR_FORCE and not old.any()):
        return
    share = np.where(rates.any(axis=(0, 2, 3)), old.mean(axis=(1, 2)), np.nan)
    for group in np.flatnonzero(rule.is_broken(share))[:1]:
        rule.warn(
            problems,
            max(forecast.rates, key=lambda row: row.youngest).place,
            f"{rule.subject} is {figure(share[group])}.",
            f"Check that these are {TARGETABLE[forecast.name].rates.lower()} rates, and that they "
            "cover the oldest ages.",
        )


def _shares(model: Model, forecast: Forecast, year: int) -> list[Floats]:
    types = model.types[forecast.name]
    common = schedules.rates(types.common_shares, year, 1.0)
    own = (schedules.rates(rows, year, np.nan) for rows in types.shares)
    return [np.where(np.isnan(share), common, share) for share in own]


def _rates_by_type(model: Model, forecast: Forecast, year: int) -> Floats:
    pairs = zip(model.types[forecast.name].rates, _shares(model, forecast, year), strict=True)
    return np.stack(np.broadcast_arrays(*(_rates(rows, year) * share for rows, share in pairs)))


def _is_more_than_whole(model: Model, forecast: Forecast) -> bool:
    return bool(_rates_by_type(model, forecast, model.scenario.base_year).sum(axis=0).max() > 1.02)


def _total_among_types(model: Model, forecast: Forecast, problems: Problems) -> None:
    """Warn of a type whose rates are those of the two or more types beside it, added up."""
    types = model.types[forecast.name]
    # Shares of a mix are rounded figures, which often happen to add up.
    if len(types.names) < 3 or (forecast.applies_to and not _is_more_than_whole(model, forecast)):
        return
    rates = _rates_by_type(model, forecast, model.scenario.base_year)
    rates = rates.reshape(len(rates), -1)
    sizes = np.concatenate([[0], rates.sum(axis=1).cumsum()])
    for index, name in enumerate(types.names):
        size = sizes[index + 1] - sizes[index]
        runs = [(start, index) for start in range(index - 1)]
        runs += [(index + 1, stop) for stop in range(index + 3, len(rates) + 1)]
        # A total of all the others may stand anywhere among them.
        for start, stop in [*runs, (0, len(rates))] if name and size else ():
            own = start <= index < stop
            if abs(sizes[stop] - sizes[start] - size * (1 + own)) > 0.02 * size:
                continue
            if np.abs(rates[start:stop].sum(axis=0) - rates[index] * (1 + own)).sum() < 0.02 * size:
                parts = [other for other in types.names[start:stop] if other != name]
                rows = types.rates[index] if any(forecast.rates.kinds) else types.shares[index]
                rules.TOTAL_AMONG_PARTS.warn(
                    problems,
                    min(rows, key=lambda row: row.line).place,
                    f"The Type '{name}' equals the sum of the types from '{parts[0]}' to "
                    f"'{parts[-1]}'. Types are added up, so those were counted twice.",
                    "If it is a total, delete its rows.",
                )
                break


def _conversions(model: Model, forecast: Forecast, years: range, problems: Problems) -> None:
    found = False
    for row in forecast.conversion:
        rule = rules.TERMS[row.kind]
        for year, value in row.values.items():
            if value and rule.is_broken(value):
                found = True
                rule.warn(
                    problems,
                    row.place_in(year),
                    f"{row.kind} is {figure(value)}.",
                    "It is a ratio, such as 1.02, and not a percentage or a household's size."
                    if row.kind in TARGETABLE[forecast.name].ratios
                    else "It is a share, so 0.9% is typed as 0.009.",
                )
                break
    if found or not forecast.conversion:
        return
    rule, terms = rules.CONVERSIONS[forecast.name], model.types[forecast.name].conversion
    for year in _ends(forecast.conversion, range(years[0] - 1, years.stop)):
        each = ratio(1.0, conversion_in(forecast, terms, year))
        for group in np.flatnonzero(rule.is_broken(each))[:1].tolist():
            rows = [row for row in forecast.conversion if group in row.area.groups]
            furthest = max(rows, key=lambda r: abs(round(v := max(r.values.values())) - v))
            cause = f"{rule.subject}, is {figure(each[group])} in {model.dimensions.groups[group]}."
            rule.warn(problems, furthest.place_in(year), cause, "Check each of the conversions.")
            return


def inherited_factors(rows: Rows, years: range, problems: Problems) -> None:
    """Warn of a factor that was meant to replace an inherited one, since it multiplies it."""
    if len({row.place.workbook for row in rows}) < 2:
        return
    values = np.array([rows.at(year).value for year in years]).T
    for pair in combinations(range(len(rows)), 2):
        one, other = pair
        shared = rows.cells.any(rows.cells.cells_of(one))[0][other]
        if not shared or rows[one].place.workbook == rows[other].place.workbook:
            continue
        for index, rival in (pair, pair[::-1]):
            own, theirs = values[index], values[rival]
            is_reset = (own == 1) & (np.abs(theirs - 1) > 0) & (own[-1] == 1)
            is_lost = (own > 0) & (theirs == 0) & (theirs[-1] == 0)
            for at in np.flatnonzero(is_reset | is_lost)[:1].tolist():
                year = years[at] if EVERY_YEAR not in rows[index].values else EVERY_YEAR
                problems.warn(
                    rows[index].place_in(year),
                    f"From {years[at]} this factor of {figure(own[at])} multiplies the "
                    f"{figure(theirs[at])} at {rows[rival].place_in(years[at])}, which gives "
                    f"{figure(own[at] * theirs[at])}. It does not replace it.",
                    "To be rid of an inherited factor, base this scenario on one that lacks it.",
                    rank=-1,
                )
