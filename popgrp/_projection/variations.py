"""Vary a scenario in memory, for the Python API and the what-if. The audit records each change."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from popgrp._numerics.rows import EVERY_YEAR, Row, Rows
from popgrp._problems import Place, figure
from popgrp._projection import default_occupants
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.trajectories import add_up_sites, trajectory_of
from popgrp._projection.matched_households import with_households_matched
from popgrp._provenance import Entry

IN_MEMORY = "Changed in Python"


def with_setting(scenario: ScenarioInputs, name: str, value: object) -> ScenarioInputs:
    """Record a new value of a setting. The caller changes the field that holds it."""
    provenance, entry = scenario.provenance, Entry(name, str(value), Place(IN_MEMORY))
    settings = tuple(entry if old.name == name else old for old in provenance.settings)
    return replace(scenario, provenance=replace(provenance, settings=settings))


def is_as_read(scenario: ScenarioInputs) -> bool:
    places = (entry.place for entry in scenario.provenance.settings)
    return all(place.workbook != IN_MEMORY for place in places)


def ending_in(scenario: ScenarioInputs, year: int) -> ScenarioInputs:
    changed = replace(scenario, last_year=year)
    return with_households_matched(changed) if year > scenario.last_year else changed


def with_factors(scenario: ScenarioInputs, rows: Sequence[Row]) -> ScenarioInputs:
    """Add rows to `Factors`."""
    factors = Rows(scenario.dimensions, [*scenario.factors, *rows])
    return _recorded(replace(scenario, factors=factors), "Factor on", rows)


def with_targets(
    scenario: ScenarioInputs, rows: Sequence[Row], start: int | None
) -> ScenarioInputs:
    """Add targets, and record them for the audit."""
    what = "Target for" if start is None else f"Target from {start} for"
    return _recorded(replacing_targets(scenario, rows, start), what, rows)


def replacing_targets(
    scenario: ScenarioInputs, rows: Sequence[Row], start: int | None
) -> ScenarioInputs:
    return adding_targets(making_way_for(scenario, rows, start), rows)


def adding_targets(scenario: ScenarioInputs, rows: Sequence[Row]) -> ScenarioInputs:
    dimensions, occupants = scenario.dimensions, scenario.occupants
    change = 1 + max((row.change for row in scenario.targets), default=0)
    targets = Rows(dimensions, [*scenario.targets, *(row._replace(change=change) for row in rows)])
    if more := default_occupants.rows_for(rows, occupants, dimensions):
        occupants = Rows(dimensions, [*occupants, *more])
    return with_households_matched(replace(scenario, targets=targets, occupants=occupants))


def making_way_for(
    scenario: ScenarioInputs, rows: Sequence[Row], start: int | None
) -> ScenarioInputs:
    """The targets that `rows` replace are dropped, or end before `start` if it is given."""
    old = replaced_targets(scenario, rows, start)
    gone = set(map(id, old))
    kept = [row for row in scenario.targets if id(row) not in gone]
    ended = [] if start is None else [_until(row, start, scenario) for row in old]
    targets = [*kept, *(row for row in ended if row.values)]
    return replace(scenario, targets=Rows(scenario.dimensions, targets))


def replaced_targets(scenario: ScenarioInputs, rows: Sequence[Row], start: int | None) -> list[Row]:
    """The targets within the Groups of `rows` that are for the same measure.

    With a `start`, those for any measure that cannot be met beside it are replaced too, even if
    they are for a wider area.
    """
    groups = {group for row in rows for group in row.area.groups}
    clashes = operator.eq if start is None else scenario.are_rivals
    return [
        old
        for old in scenario.targets
        if groups & set(old.area.groups)
        and clashes(old.kind, rows[0].kind)
        and (groups >= set(old.area.groups) or old.kind != rows[0].kind)
    ]


def place_for(scenario: ScenarioInputs, sheet: str) -> Place:
    """A place for the next change, numbered so that messages can tell changes apart."""
    changes = sum(entry.place.workbook == IN_MEMORY for entry in scenario.provenance.settings)
    return Place(IN_MEMORY, f"{sheet} {changes + 1}")


def _until(row: Row, start: int, scenario: ScenarioInputs) -> Row:
    """The target with its values before `start`, and none from then on."""
    years = range(scenario.base_year + 1, start)

    def by_year(rows: Sequence[Row]) -> dict[int, float]:
        total = add_up_sites(Rows(scenario.dimensions, rows), scenario.base_year)
        values = {year: float(total.at(year, holds=False).value[0]) for year in years}
        return {year: value for year, value in values.items() if not np.isnan(value)}

    values = by_year([row])
    if row.is_part:
        # A year in which no site has completions is a target of none.
        sites = [
            r for r in scenario.targets if r.is_part and trajectory_of(r) == trajectory_of(row)
        ]
        values = dict.fromkeys(by_year(sites), 0.0) | values
    elif EVERY_YEAR not in row.values:
        # Years that were filled in stay so, because a typed value can overrule them.
        typed = {*row.values, min(values, default=0), max(values, default=0)}
        values = {year: value for year, value in values.items() if year in typed}
    return row._replace(values=values, continues=False)


def _recorded(scenario: ScenarioInputs, what: str, rows: Sequence[Row]) -> ScenarioInputs:
    added = Rows(scenario.dimensions, rows)
    entries = (
        Entry(f"{what} {row.kind}: {added.describe(index)}", _values(row.values), row.place)
        for index, row in enumerate(added)
    )
    provenance = replace(scenario.provenance, settings=(*scenario.provenance.settings, *entries))
    return replace(scenario, provenance=provenance)


def _values(values: Mapping[int, float]) -> str:
    return "; ".join(
        f"{figure(value)} in {'every year' if year == EVERY_YEAR else year}"
        for year, value in sorted(values.items())
    )
