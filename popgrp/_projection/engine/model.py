"""A scenario made ready to run: its rows sorted into the sets that each step needs."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats, spread_to, total
from popgrp._numerics.cell_sets import CellSets, IndexLists
from popgrp._numerics.dimensions import age_on, by_group
from popgrp._numerics.rows import Rows
from popgrp._projection.engine import schedules
from popgrp._projection.engine.inputs import MIGRATION, Forecast, ScenarioInputs
from popgrp._projection.engine.measures import FORECAST_OF, TARGETABLE
from popgrp._projection.engine.occupants import new_homes
from popgrp._projection.engine.trajectories import add_up_sites

_T = TypeVar("_T")
_FEW_CELLS, _MOST_KEPT = 5000, 120


class RowsByType(NamedTuple):
    """A derived forecast's rows, type by type."""

    names: tuple[str, ...]
    rates: tuple[Rows, ...]
    shares: tuple[Rows, ...]
    common_shares: Rows
    """Rows with no `Type`. They serve where a type has no share of its own."""
    counted: CellSets
    """The cells of each count, in an array by type, Group, sex and age."""
    conversion: dict[str, Rows]
    rates_of_type: dict[tuple[int, str], Rows]
    """By type and `Of type`. They take the place of `rates` for that part of another forecast."""


class Model:
    def __init__(self, scenario: ScenarioInputs) -> None:
        self.scenario = scenario
        self.dimensions = scenario.dimensions
        self._cache: dict[str, dict[Hashable, Any]] = defaultdict(dict)
        self.group_sizes = by_group(scenario.base)
        groups = len(self.dimensions.groups)
        self.sums = IndexLists.of_sets([place.groups for place in scenario.places[groups:]], groups)
        self.types = {forecast.name: _types(forecast) for forecast in scenario.forecasts}
        self.special_in_derived = scenario.special.where(lambda row: row.in_derived)
        self.factors = _factors(scenario)
        self.targets, self.new_homes = _targets(scenario), new_homes(scenario)

    def varied(self, scenario: ScenarioInputs) -> "Model":
        """For a scenario with other targets and factors. The two share what they work out."""
        model = copy(self)
        model.scenario = scenario
        model.targets, model.new_homes = _targets(scenario), new_homes(scenario)
        model.factors = {
            name: self.factors[name] if list(rows) == list(self.factors[name]) else rows
            for name, rows in _factors(scenario).items()
        }
        return model

    def cached(
        self, name: str, key: Hashable, compute: Callable[[], _T], yearly: bool = False
    ) -> _T:
        """The result of `compute`, which is called again only when the name's key changes.

        A small scenario has room for every year of a `yearly` input, since trials return to them.
        """
        kept: dict[Hashable, _T] = self._cache[name]
        if key not in kept:
            is_small = self.scenario.base.size <= _FEW_CELLS and not self.scenario.moves
            if not (yearly and is_small and len(kept) < _MOST_KEPT):
                kept.clear()
            kept[key] = compute()
        return kept[key]

    def spread(self, rows: Rows, year: int) -> Floats:
        """Numbers of people by cell. Groups share a row by their base populations."""
        if not rows:
            return schedules.quantities(rows, year, None)
        key = rows, rows.first_year_like(year)
        return self.cached(
            f"{id(rows)}", key, lambda: schedules.quantities(rows, year, self.group_sizes)
        )

    def target_profile(self, measure: str, year: int) -> Floats | None:
        """The pattern that is typed for the migrants of a measure's targets, if one is."""
        every = self.scenario.target_profile
        kinds = (measure, "") if measure in FORECAST_OF else (measure,)
        rows = every.remember(kinds, lambda: every.of(measure) or every.of(*kinds))
        if not rows:
            return None
        key = rows, rows.first_year_like(year)
        return self.cached(
            f"{measure} profile", key, lambda: schedules.quantities(rows, year, None)
        )

    def supply(self, rows: Rows, year: int) -> Floats:
        """By Group."""
        return by_group(np.broadcast_to(self.spread(rows, year), self.dimensions.shape))

    def special(self, year: int) -> Floats:
        rows, shape = self.scenario.special, self.dimensions.shape
        key = rows.first_year_like(year)
        return self.cached("special", key, lambda: spread_to(self.spread(rows, year), shape), True)

    def special_change(self, year: int) -> Floats:
        """The special population less last year's, aged on by a year."""
        key = self.scenario.special.first_year_like(year - 1)
        return self.cached(
            "special change", key, lambda: self.special(year) - age_on(self.special(year - 1))
        )

    def with_special(self, population: Floats, year: int) -> Floats:
        return population + self.special(year) if self.scenario.special else population

    def inward(self, flows: Sequence[Floats]) -> list[Floats]:
        """The in-flows, from among figures for every flow."""
        return [some for some, f in zip(flows, self.scenario.flows, strict=True) if f.sign > 0]

    def outward(self, flows: Sequence[Floats]) -> list[Floats]:
        return [some for some, f in zip(flows, self.scenario.flows, strict=True) if f.sign < 0]

    def net(self, flows: Sequence[Floats]) -> Floats:
        return total(self.inward(flows), less=self.outward(flows))

    @cached_property
    def transitions(self) -> dict[int, Rows]:
        """The rows that send births to each Group."""
        rows = self.scenario.transitions
        sent: dict[int, list[int]] = {}
        for index, row in enumerate(rows):
            for group in (row.to or self.dimensions.everywhere).groups:
                sent.setdefault(group, []).append(index)
        return {to: Rows(self.dimensions, (rows[i] for i in some)) for to, some in sent.items()}

    @cached_property
    def life_table(self) -> Rows:
        """The life table's rows, on an axis of ages that may run past the top age."""
        rows = self.scenario.mortality.life_table
        last = max([self.dimensions.top_age, *(row.oldest or row.youngest for row in rows)])
        return Rows(replace(self.dimensions, top_age=last), rows)


def _factors(scenario: ScenarioInputs) -> dict[str, Rows]:
    """By the input that they multiply."""
    factors = scenario.factors
    return {
        **{c.name: factors.of(c.name) for c in scenario.components},
        **{f.component.name: factors.of(f.component.name, MIGRATION) for f in scenario.flows},
        **{forecast.input: factors.of(forecast.input) for forecast in scenario.forecasts},
    }


def _targets(scenario: ScenarioInputs) -> dict[str, Rows]:
    """By measure."""
    targets = add_up_sites(scenario.targets, scenario.base_year)
    return {measure: targets.of(measure) for measure in targets.kinds}


def _types(forecast: Forecast) -> RowsByType:
    rates, shares, counts = forecast.rates, forecast.shares, forecast.counts
    # One set of rates may serve several types, which the shares then name.
    shared = not any(rates.kinds)
    named = sorted(shares if shared else rates, key=lambda row: row.line)
    names = tuple(dict.fromkeys(row.kind for row in named if row.kind or not shared)) or ("",)
    terms = TARGETABLE[forecast.name].terms if forecast.name in TARGETABLE else ()
    every = range(len(names))
    named_types = {name: index for index, name in enumerate(names) if name}
    which = np.array([named_types.get(row.kind, len(names)) for row in counts], dtype=np.intp)
    own = [rates if shared else rates.of(name) for name in names]
    picked = dict.fromkeys(row.of_type for row in rates if row.of_type)

    def of_type(rows: Rows, name: str) -> Rows:
        return rows.where(lambda row: row.of_type == name) if picked else rows

    return RowsByType(
        names,
        tuple(of_type(rows, "") for rows in own),
        tuple(shares.of(name) for name in names),
        shares.of(""),
        counts.cells.across(IndexLists.of_sets([*([i] for i in every), every], len(names)), which),
        {name: forecast.conversion.of(name) for name in terms},
        {(index, name): of_type(rows, name) for index, rows in enumerate(own) for name in picked},
    )
