"""Report the values that had no effect, and those that were filled in."""

from collections.abc import Callable, Iterator, Mapping
from itertools import compress

import numpy as np

from popgrp._numerics.arrays import Flags
from popgrp._numerics.rows import EVERY_YEAR, Row, Rows
from popgrp._problems import Place, Problems, year_ranges
from popgrp._projection.engine import schedules
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.derived import Derivation
from popgrp._projection.engine.diagnostics.constraints import fallbacks
from popgrp._projection.engine.fit import RowFit
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.new_towns import PROFILE
from popgrp._projection.engine.stages import ProjectedYear, Year
from popgrp._projection.engine.trajectories import trajectory_of


class Usage:
    """Marks, year by year, the rows that have had an effect."""

    def __init__(self, model: Model) -> None:
        self._model, self._year = model, model.scenario.base_year
        self._used: dict[Rows, Flags] = {}
        self._spent: set[Rows] = set()

    def copy_for(self, model: Model) -> "Usage":
        """A row that is kept in a varied sheet is still known by its place."""
        usage = Usage(model)
        usage._used, usage._spent = dict(self._used), set(self._spent)
        return usage

    def add(self, year: Year) -> None:
        model, self._year = self._model, year.state.year
        for derivation in year.derived.values():
            self._add_forecast(derivation)
        if not isinstance(year, ProjectedYear):
            return
        second, estimates = year.second_pass, year.inputs.estimates
        self._mark_rates(model.scenario.sex_ratio, model.life_table, *model.transitions.values())
        for events in second.components:
            self._add_component(events)
        self._mark_fitted(estimates.fit, *(targets.fit for targets in year.inputs.targets))
        if estimates.steady is not None:
            self._mark(estimates.fit.rows, estimates.due > 0)
        for adjustment in second.final.adjustments:
            for flow in adjustment.migrant.no_migrants:
                if profile := model.scenario.flows[flow].component.profile:
                    cells = adjustment.aim.sets.spread(fallbacks(adjustment, flow)[0], False)
                    self._mark_covering(profile, cells.copy)
            for flow in adjustment.migrant.parts:
                # A flow that exists only to meet constraints has nothing else to declare it.
                profile = model.scenario.flows[flow].component.profile
                if self._unused(profile) and not adjustment.before.flows[flow].any():
                    self._mark(profile, profile.at(self._year).has_value)
            for flow, sources in adjustment.migrant.borrowed.items():
                self._mark_borrowed(model.scenario.flows[flow].component.profile, sources)

    def report(self, last_year: int, problems: Problems) -> None:
        scenario = self._model.scenario
        for rows, first_year, are_counts in _sheets(scenario):
            if not rows:
                continue
            years = range(first_year, last_year + 1)
            if rows is scenario.special:
                effective = rows.at(last_year).has_value
            elif rows in self._used:
                effective = self._used[rows]
            else:
                effective = _used_in_parts(rows, self._used)
            for index in np.flatnonzero(~effective):
                _report_idle(rows[index], years, are_counts, problems)
            if rows.has_years:
                served = list(compress(rows, effective.tolist()))
                _report_years(served, years, are_counts, rows is scenario.estimates, problems)

    def _add_component(self, one: Events) -> None:
        assumed, component, counted = one.assumptions, one.assumptions.component, one.counted.cells
        if not self._unused(*component.sheets, self._model.factors[component.name]):
            return
        self._mark_rates(component.levels)
        self._mark_typed_rates(one)
        self._mark_fitted(assumed.counts.fit)
        learning = component.learns_in(self._year)
        for rows, cells in (
            (self._model.factors[component.name], lambda: one.by_origin(counted) > 0),
            (component.differentials, lambda: (assumed.rates > 0) | (one.rates > 0) | learning),
            (component.reference, lambda: (one.rates > 0) | (counted > 0)),
            (component.profile, lambda: assumed.counts.cells_needing_fallback(one.initial)),
        ):
            self._mark_covering(rows, cells)
        if one.borrowed:
            self._mark_borrowed(component.profile, one.borrowed)

    def _mark_typed_rates(self, one: Events) -> None:
        """A rate counts for nothing under a count that covers no other rate's cells."""
        component, fit = one.assumptions.component, one.assumptions.counts.fit
        rows = component.rates
        if not len(fit) or component.training or component.levels or not self._unused(rows):
            self._mark_rates(rows)
            return
        chosen = schedules.most_specific(rows, rows.at(self._year).has_value)
        number = np.broadcast_to(chosen, rows.dimensions.shape)[None] + 1.0
        # A count covers one row alone if the rows' numbers do not vary within it.
        mean, square = (fit.cells.sum(number**power) / fit.cells.sizes for power in (1, 2))
        decides = ~fit.cells.within(np.abs(square - mean**2) < 1e-9 * square)
        deciding = (number * decides).astype(np.intp).ravel()
        self._mark(rows, np.bincount(deciding, minlength=len(rows) + 1)[1:] > 0)

    def _mark_borrowed(self, profile: Rows, sources: Mapping[str, Flags]) -> None:
        self._mark_covering(profile, sources[PROFILE][..., None, None].copy)

    def _add_forecast(self, one: Derivation) -> None:
        forecast, types = one.forecast, self._model.types[one.forecast.name]
        self._mark_rates(
            *types.rates,
            *types.rates_of_type.values(),
            *types.shares,
            types.common_shares,
            forecast.excluded,
            *types.conversion.values(),
        )
        self._mark_fitted(one.counts.fit)
        factors = self._model.factors[forecast.input]
        self._mark_covering(
            factors, lambda: (one.typed_rates.sum(axis=-4) > 0) | bool(forecast.counts)
        )

    def _mark_rates(self, *sheets: Rows) -> None:
        """Mark the rows that are the most specific for some cell."""
        for rows in self._unused(*sheets):
            chosen = schedules.most_specific(rows, rows.at(self._year).has_value)
            self._mark(rows, np.bincount(chosen[chosen >= 0], minlength=len(rows)) > 0)
            if self._year >= rows.constant_from:
                self._spent.add(rows)

    def _mark_fitted(self, *fits: RowFit) -> None:
        for fit in fits:
            if self._unused(fit.rows) and len(fit):
                self._mark(fit.rows, np.bincount(fit.chosen, minlength=len(fit.rows)) > 0)

    def _mark_covering(self, rows: Rows, cells: Callable[[], Flags]) -> None:
        """Mark the rows that have a value and cover any of the cells."""
        if self._unused(rows):
            self._mark(rows, rows.at(self._year).has_value & rows.cells.any(cells()).any(axis=0))

    def _unused(self, *sheets: Rows) -> list[Rows]:
        """Those that still have a row to mark. Empty ones are noted, to be passed over sooner."""
        if self._spent.issuperset(sheets):
            return []
        self._spent.update(rows for rows in sheets if not rows)
        return [rows for rows in sheets if rows not in self._spent]

    def _mark(self, rows: Rows, effective: Flags) -> None:
        self._used[rows] = effective | self._used.get(rows, False)
        if self._used[rows].all():
            self._spent.add(rows)


def _sheets(scenario: ScenarioInputs) -> Iterator[tuple[Rows, int, bool]]:
    """Every sheet's rows, the first year in which they are needed, and whether they are counts."""
    base = scenario.base_year
    for one in scenario.components:
        yield from ((rows, base + 1, False) for rows in one.sheets[:-1])
        yield one.counts, base + 1, True
    yield from ((rows, base + 1, False) for rows in (scenario.sex_ratio, scenario.transitions))
    for forecast in scenario.forecasts:
        parts = (forecast.rates, forecast.shares, forecast.excluded, forecast.conversion)
        yield from ((rows, base, False) for rows in parts)
        yield forecast.counts, base, True
    yield from ((rows, base, False) for rows in (scenario.special, scenario.factors))
    yield from ((rows, base + 1, True) for rows in (scenario.estimates, scenario.targets))


def _used_in_parts(rows: Rows, used: dict[Rows, Flags]) -> Flags:
    """For a sheet that was sorted by type, measure or input, or whose sites were added up."""
    sheets = {(row.place.workbook, row.place.sheet) for row in rows}
    served = [
        row
        for part, flags in used.items()
        if (part[0].place.workbook, part[0].place.sheet) in sheets
        for row in compress(part, flags)
    ]
    places = {row.place for row in served}
    trajectories = {trajectory_of(row) for row in served if row.is_part}
    found = (
        row.place in places or (row.is_part and trajectory_of(row) in trajectories) for row in rows
    )
    return np.fromiter(map(bool, found), np.bool_, len(rows))


def _report_idle(row: Row, years: range, are_counts: bool, problems: Problems) -> None:
    if (are_counts and not row.runs_into(years[0])) or min(row.values) > years[-1]:
        problems.warn(
            row.place,
            f"This row has no effect, as it has no value for {year_ranges(years)}.",
            "Check its years. A flow's year is the one in which it ends.",
        )
    else:
        problems.warn(
            row.place,
            "This row has no effect.",
            "More specific rows or a count of the same cells override it, or its cells have no "
            "rate, or nothing calls for it.",
        )


def _report_years(
    rows: list[Row], years: range, are_counts: bool, are_estimates: bool, problems: Problems
) -> None:
    """One note a sheet for the years that were not needed, and one for those filled in."""
    alike: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        if EVERY_YEAR not in row.values:
            key = (row.place.workbook, row.continues, row.is_part, *row.values)
            alike.setdefault(key, []).append(row)
    unneeded: dict[str, tuple[Place, set[int]]] = {}
    filled: dict[str, tuple[Place, set[int]]] = {}
    for row, *_ in alike.values():
        typed = sorted(row.values)
        holds = row.continues or not are_counts
        with_value = range(
            years[0] if are_estimates else typed[0], years.stop if holds else typed[-1] + 1
        )
        if gaps := set(with_value).intersection(years).difference(typed):
            filled.setdefault(row.place.workbook, (row.place, set()))[1].update(gaps)
        # The nearest value on each side serves for interpolation, unless that end year is typed.
        first = max(
            (y for y in typed if y <= years[0] and not (are_estimates and typed[-1] >= years[0])),
            default=years[0],
        )
        last = min((y for y in typed if y >= years[-1]), default=years[-1])
        if idle := [y for y in typed if not first <= y <= last]:
            unneeded.setdefault(row.place.workbook, (row.place_in(idle[0]), set()))[1].update(idle)
    for place, some in unneeded.values():
        (problems.warn if are_counts and min(some) < years[0] else problems.note)(
            place,
            f"This sheet's values for {year_ranges(some)} have no effect.",
            "They lie outside the years that the projection needs.",
        )
    for place, some in filled.values():
        problems.note(
            place,
            f"Rows of this sheet have no typed value for {year_ranges(some)}.",
            "They follow the setting 'Between estimates', and then stop unless they continue."
            if are_estimates
            else "A site's blank years are zero. Other rows follow a straight line between two "
            "values, and keep their last if they continue."
            if are_counts
            else "They follow a straight line between two values, and then keep their last.",
        )
