"""Faults in the inputs of derived forecasts."""

from itertools import compress

import numpy as np

from popgrp._numerics.arrays import Flags, total
from popgrp._numerics.rows import Rows
from popgrp._problems import Problems, figure, suggestion
from popgrp._projection.engine import schedules
from popgrp._projection.engine.diagnostics.log import largest_at
from popgrp._projection.engine.inputs import Forecast
from popgrp._projection.engine.measures import FORECAST_OF, SECOND_HOMES, VACANT
from popgrp._projection.engine.model import Model


def validate(model: Model, years: range, problems: Problems) -> None:
    base_year = model.scenario.base_year
    for forecast in model.scenario.forecasts:
        types = model.types[forecast.name]
        common = schedules.covered(types.common_shares, base_year)
        sheets = (*types.rates, types.common_shares, forecast.excluded, *types.conversion.values())
        # Rates that never begin would otherwise leave a target to take the blame.
        targeted = forecast.name in map(FORECAST_OF.get, model.targets)
        lacking = targeted and not forecast.rates.at(years[-1]).has_value.any()
        for rows in (rows for rows in dict.fromkeys(sheets) if rows.has_years):
            needed = lacking and rows in types.rates and not forecast.counts
            _late_rows(rows, schedules.covered(rows, base_year), years, problems, needed)
        for rows in (rows for rows in types.shares if rows.has_years):
            _late_rows(rows, schedules.covered(rows, base_year) | common, years, problems)
        if "" in types.names and len(types.names) > 1:
            problems.warn(
                types.rates[types.names.index("")][0].place,
                "This row has no Type, though others have, so it is a type of its own and adds to "
                "them.",
                "Name its type. If it is the total of the others, delete it.",
            )
        _check_parent(model, forecast, problems)
        _late_rows(
            forecast.supply,
            np.full((1, 1, 1), forecast.supply.at(base_year).has_value.any()),
            years,
            problems,
        )
        if VACANT in types.conversion:
            _unoccupied(types.conversion, range(base_year, years.stop), problems)


def undone_factors(model: Model, problems: Problems) -> None:
    """Warn of factors that between them cover an area whose households are matched."""
    for forecast in (one for one in model.scenario.forecasts if one.matched):
        rows, last = model.factors[forecast.input], max(max(r.values) for r in forecast.matched)
        acting = np.zeros(len(rows), np.bool_)
        for year in range(model.scenario.base_year, last + 1):
            acting |= rows.at(year).has_value & (rows.at(year).value != 1)
        typed = [row for row in compress(rows, acting) if not row.projected_by]
        factored = {group for row in typed for group in row.area.groups}
        areas = (row.area.groups for row in forecast.matched)
        undone = {group for groups in areas if factored.issuperset(groups) for group in groups}
        for row in (row for row in typed if undone.intersection(row.area.groups)):
            problems.warn(
                row.place,
                "This factor cannot change the total of households while they are matched to the "
                "other scenario's.",
                "Type it in that scenario, or set Match households to no.",
            )


def _check_parent(model: Model, forecast: Forecast, problems: Problems) -> None:
    parent = model.types.get(forecast.applies_to)
    if forecast.applies_to and not parent:
        problems.error(
            forecast.place,
            f"This applies to {forecast.applies_to}, which has no rates.",
            "Fill in that workbook.",
        )
    known = {name.casefold(): name for name in (parent.names if parent else ()) if name}
    for row in forecast.rates:
        if (
            row.of_type
            and row.of_type.casefold() not in known
            and (parent or not forecast.applies_to)
        ):
            problems.error(
                row.place,
                f"'{row.of_type}' is not a type of {forecast.applies_to or 'the population'}.",
                suggestion(row.of_type, known.values())
                if known
                else "Fill in Applies to on Inputs, or clear Of type.",
            )


def _late_rows(
    rows: Rows, covered: Flags, years: range, problems: Problems, even_unused: bool = False
) -> None:
    for index in np.flatnonzero(
        rows.cells.any(~covered)[0] & (rows.at(years[-1]).has_value | even_unused)
    ):
        row = rows[index]
        problems.error(
            row.place_in(min(row.values)),
            f"This row begins in {min(row.values)}, after the base year, so its arrival would "
            "look like a real change.",
            f"Type a value for {years[0] - 1} as well.",
        )


def _unoccupied(conversion: dict[str, Rows], years: range, problems: Problems) -> None:
    vacant = conversion[VACANT]
    last = max(conversion[term].first_year_like(years[-1]) for term in (VACANT, SECOND_HOMES))
    for year in range(years[0], max(last, years[0]) + 1):
        empty = total(schedules.rates(conversion[term], year) for term in (VACANT, SECOND_HOMES))
        if empty.max() >= 1:
            rows = vacant or conversion[SECOND_HOMES]
            problems.error(
                schedules.source(rows, year, largest_at(empty)),
                f"In {year} Vacant and Second homes add up to {figure(empty.max())}.",
                "They are shares of all dwellings, so together they must be below 1.",
            )
            return
