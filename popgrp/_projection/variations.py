"""Vary a scenario in memory. Each change is recorded for the audit trail."""

from collections.abc import Mapping
from dataclasses import replace

from popgrp._numerics.rows import EVERY_YEAR, Row, Rows
from popgrp._problems import Place, figure
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._provenance import Entry

IN_MEMORY = "Changed in Python"


def with_setting(scenario: ScenarioInputs, name: str, value: object) -> ScenarioInputs:
    """Only the record of a setting. The caller changes the setting itself."""
    provenance, entry = scenario.provenance, Entry(name, str(value), Place(IN_MEMORY))
    settings = tuple(entry if old.name == name else old for old in provenance.settings)
    return replace(scenario, provenance=replace(provenance, settings=settings))


def with_factor(scenario: ScenarioInputs, row: Row) -> ScenarioInputs:
    """With one more row of `Factors`."""
    factors = Rows(scenario.dimensions, [*scenario.factors, row])
    return _recorded(replace(scenario, factors=factors), "Factor on", row)


def with_target(scenario: ScenarioInputs, row: Row) -> ScenarioInputs:
    """With a target in place of all those for its measure within its Groups."""
    kept = _targets_besides(scenario, row)
    targets = Rows(scenario.dimensions, [*kept, row])
    return _recorded(replace(scenario, targets=targets), "Target for", row)


def place_for(scenario: ScenarioInputs, sheet: str) -> Place:
    """A place for the next change, numbered so that messages can tell changes apart."""
    changes = sum(entry.place.workbook == IN_MEMORY for entry in scenario.provenance.settings)
    return Place(IN_MEMORY, f"{sheet} {changes + 1}")


def _targets_besides(scenario: ScenarioInputs, row: Row) -> list[Row]:
    within = set(row.area.groups)
    return [r for r in scenario.targets if r.kind != row.kind or not within >= set(r.area.groups)]


def _recorded(scenario: ScenarioInputs, what: str, row: Row) -> ScenarioInputs:
    people = Rows(scenario.dimensions, [row]).describe(0)
    entry = Entry(f"{what} {row.kind}: {people}", _values(row.values), row.place)
    provenance = scenario.provenance
    return replace(scenario, provenance=replace(provenance, settings=(*provenance.settings, entry)))


def _values(values: Mapping[int, float]) -> str:
    return "; ".join(
        f"{figure(value)} in {'every year' if year == EVERY_YEAR else year}"
        for year, value in sorted(values.items())
    )
