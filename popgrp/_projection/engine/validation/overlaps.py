"""Rows that cover the same cells and disagree."""

from collections.abc import Iterable, Iterator

import numpy as np

from popgrp._numerics.cell_sets import CellSets
from popgrp._numerics.rows import Rows
from popgrp._problems import Problems, figure
from popgrp._projection.engine.affordable import tenures
from popgrp._projection.engine.diagnostics.log import YearLog
from popgrp._projection.engine.diagnostics.misses import report_misses
from popgrp._projection.engine.estimates import strengths
from popgrp._projection.engine.fit import RowFit
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.schedules import specificity


def validate(model: Model, years: range, problems: Problems) -> None:
    scenario = model.scenario
    of_flows = [scenario.sex_ratio, model.life_table, *model.transitions.values()]
    of_flows += [rows for c in scenario.components for rows in (c.rates, c.levels)]
    for rows in of_flows:
        _equally_specific(rows, years, problems)
    for tenure in tenures(scenario.affordable).values() if scenario.affordable else ():
        for own, _ in tenure.values():
            _equally_specific(own, years, problems)
    for forecast in scenario.forecasts:
        types = model.types[forecast.name]
        sheets = (
            *types.rates,
            *types.rates_of_type.values(),
            *types.shares,
            types.common_shares,
            *types.conversion.values(),
        )
        for rows in dict.fromkeys((*sheets, forecast.excluded)):
            _equally_specific(rows, range(scenario.base_year, years.stop), problems)


def _equally_specific(rows: Rows, years: range, problems: Problems) -> None:
    if len(rows) < 2 or rows.cells.are_apart:
        return
    pairs = set(map(tuple, rows.cells.overlapping_pairs(specificity(rows)).tolist()))
    for year in years if pairs else ():
        values = rows.at(year).value
        for one, other in sorted(pairs):
            a, b = values[one], values[other]
            if abs(a - b) > 1e-12 * abs(a) or (rows[one].kind != rows[other].kind and a + b > 0):
                pairs.remove((one, other))
                problems.error(
                    rows[other].place_in(year),
                    f"This row, for {rows.describe(other)}, gives {figure(b)} in {year}. It "
                    f"overlaps {rows[one].place_in(year)}, for {rows.describe(one)}, which gives "
                    f"{figure(a)}, and neither is more specific.",
                    "Change the bands so that they do not overlap.",
                )


def conflicting_counts(model: Model, years: Iterable[int], problems: Problems) -> None:
    """Fit typed counts and estimates to one another alone. A run does so as it goes."""
    for year in years:
        log = YearLog(year)
        for rows, cells, first_year in _counts(model):
            values = rows.at(year, holds=False)
            firm = values.typed & (strengths(rows) == 1)
            if year < first_year or not (fit := RowFit.of(rows, firm, firm, cells)).has_overlaps:
                continue
            asked = values.value[fit.chosen][None]
            # The base population is a start of about the right pattern for any of them.
            start = np.broadcast_to(model.scenario.base + 1e-3, (1, *fit.cells.shape))
            report_misses(fit, asked, fit.cells.sum(fit(start, asked)), fit.typed, log)
        problems.extend(log)


def _counts(model: Model) -> Iterator[tuple[Rows, CellSets | None, int]]:
    scenario = model.scenario
    for rows in (*(component.counts for component in scenario.components), scenario.estimates):
        yield rows, None, scenario.base_year + 1
    for forecast in scenario.forecasts:
        yield forecast.counts, model.types[forecast.name].counted, scenario.base_year
