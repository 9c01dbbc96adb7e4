"""Exactly which settings, inputs and cells of one scenario differ from another's."""

import posixpath
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import fields
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from popgrp._numerics.dimensions import ALL, SEXES
from popgrp._numerics.rows import EVERY_YEAR, Row, Rows
from popgrp._problems import Place
from popgrp._projection.engine.inputs import Component, Flow, Forecast, ScenarioInputs
from popgrp._projection.engine.results import POPULATION
from popgrp._projection.matched_households import as_given
from popgrp._projection.reading.kept import kept_by
from popgrp._provenance import Entry

ABSENT = "(none)"
SETTING, INPUT, CELL = "Setting", "Input", "Cell"


class Difference(NamedTuple):
    kind: str
    what: str
    which: str
    year: str
    first: str
    other: str
    first_place: str
    other_place: str


class _Value(NamedTuple):
    text: str
    place: Place


_NOTHING = _Value(ABSENT, Place())
_OWNERS = {
    "special": POPULATION,
    "sex_ratio": "Fertility",
    "transitions": "Fertility",
    "estimates": "Constraints",
    "targets": "Constraints",
    "factors": "Scenario",
    "occupants": "Constraints",
    "target_profile": "Constraints",
    "affordable": "Affordable need",
}


def differences(
    first: ScenarioInputs, other: ScenarioInputs, workbooks: tuple[str, str]
) -> Iterator[Difference]:
    """Every difference in the inputs. `workbooks` are the two paths, from one folder."""
    ours, theirs = first.provenance, other.provenance
    yield from _entries(
        SETTING, [*ours.settings, *_lists(first)], [*theirs.settings, *_lists(other)]
    )
    for each in _entries(INPUT, ours.inputs, theirs.inputs):
        # Scenarios in different folders reach the same workbook by different paths.
        routes = zip(workbooks, (each.first, each.other), strict=True)
        if len({posixpath.normpath(f"{start}/../{path}") for start, path in routes}) > 1:
            yield each
    yield from _base(first, other)
    sheets = [dict(sheets_of(as_given(scenario))) for scenario in (first, other)]
    for key in sheets[0] | sheets[1]:
        one, another = (each.get(key, ("", ())) for each in sheets)
        # Rows that were read once for both are the same object.
        if one[1] is not another[1]:
            yield from _cells(one[0] or another[0], one[1], another[1])


def _entries(kind: str, ours: Sequence[Entry], theirs: Sequence[Entry]) -> Iterator[Difference]:
    sides = [{entry.name.casefold(): entry for entry in side} for side in (ours, theirs)]
    for key, entry in (sides[0] | sides[1]).items():
        one, another = (side.get(key, Entry("", ABSENT, Place())) for side in sides)
        if one.value != another.value and entry.name != "Name":
            places = (str(each.place) for each in (one, another))
            yield Difference(kind, entry.name, "", "", one.value, another.value, *places)


def _lists(scenario: ScenarioInputs) -> Iterator[Entry]:
    """Larger areas, sums of Groups and age bands, as if each were a setting."""
    dimensions, reporting = scenario.dimensions, scenario.reporting
    for kind, areas in (("Larger area", dimensions.areas), ("Sum of Groups", reporting.sums)):
        for area in areas:
            members = sorted(dimensions.groups[group] for group in area.groups)
            yield Entry(f"{kind}: {area.name}", "; ".join(members), Place())
    for name, youngest, oldest in reporting.age_bands:
        yield Entry(f"Age band: {name}", dimensions.age_label(youngest, oldest), Place())


def sheets_of(part: object) -> Iterator[tuple[Hashable, tuple[str, Iterable[Row]]]]:
    """All the rows, found by walking the scenario so that no kind of sheet can be forgotten."""
    if isinstance(part, tuple):
        for each in part:
            yield from sheets_of(each)
    elif isinstance(part, ScenarioInputs | Flow | Component | Forecast):
        owner = getattr(part, "input", "") or (part.name if isinstance(part, Component) else "")
        for field in fields(part):
            value, name = getattr(part, field.name), owner or _OWNERS.get(field.name, "")
            if isinstance(value, Rows):
                yield (name.casefold(), field.name), (name, value)
            else:
                yield from sheets_of(value)


def _cells(owner: str, ours: Iterable[Row], theirs: Iterable[Row]) -> Iterator[Difference]:
    # Rows that multiply or add up may share their keys, so each key has a list on each side.
    keyed: dict[str, tuple[list[Row], list[Row]]] = defaultdict(lambda: ([], []))
    for side, rows in enumerate((ours, theirs)):
        for row in rows:
            keyed[described(row).casefold()][side].append(row)
    for left, right in keyed.values():
        for row in list(left):
            same = (
                each
                for each in right
                if each.values == row.values and _options(each) == _options(row)
            )
            if (match := next(same, None)) is not None:
                left.remove(row)
                right.remove(match)
        for one, another in zip_longest(left, right):
            row = one or another
            what, before, after = f"{owner}: {row.place.sheet}", _values(one), _values(another)
            for year in sorted(before | after):
                pair = before.get(year, _NOTHING), after.get(year, _NOTHING)
                if pair[0].text != pair[1].text:
                    yield _cell(what, described(row), year, *pair)


def _values(row: Row | None) -> dict[str, _Value]:
    """A row's values by year, and the options that it sets by name."""
    if row is None:
        return {}
    values = {name: _Value(text, row.place) for name, text in _options(row).items()}
    for year, value in row.values.items():
        name = "Every year" if year == EVERY_YEAR else str(year)
        values[name] = _Value(_number(value), row.place_in(year))
    return values


def _options(row: Row) -> dict[str, str]:
    options = {
        "Continue": "yes" * row.continues,
        "In derived": "yes" * row.in_derived,
        "Strength": _number(row.strength) * (row.strength != 1),
    }
    return {name: text for name, text in options.items() if text}


def described(row: Row) -> str:
    areas = (row.area, row.to) if row.to else (row.area,)
    groups = " to ".join("all Groups" if area.name == ALL else area.name for area in areas)
    if row.oldest is None:
        ages = f"aged {row.youngest}+" * (row.youngest > 0)
    else:
        ages = f"aged {row.youngest}" + f"-{row.oldest}" * (row.oldest > row.youngest)
    people = "" if row.sex is None else f"{SEXES[row.sex]}s"
    parts = (row.kind, row.of_type, row.site, row.home, groups, people, ages)
    return ", ".join(filter(None, parts))


def _base(first: ScenarioInputs, other: ScenarioInputs) -> Iterator[Difference]:
    scenarios, names = (first, other), first.dimensions.groups
    ages = max(each.dimensions.top_age for each in scenarios) + 1
    orders = [group_order(first, each) for each in scenarios]
    people = np.full((2, len(names), len(SEXES), ages), np.nan)
    for side, scenario in enumerate(scenarios):
        people[side, ..., : scenario.dimensions.top_age + 1] = scenario.base[orders[side]]
    # The lower of two top ages is an open band on one side and a single age on the other.
    low = min(each.dimensions.top_age for each in scenarios)
    side_with_low = "the first" if first.dimensions.top_age == low else "this one"
    open_ages = {low: f" ({low}+ in {side_with_low})", ages - 1: "+"}
    differing = np.argwhere(people[0] != people[1]).tolist()
    places = [kept_by(each).base_addresses.place for each in scenarios]
    for group, sex, age in differing:
        pair = (
            _NOTHING
            if np.isnan(value)
            else _Value(_number(value), places[side](orders[side][group], sex, age))
            for side, value in enumerate(people[:, group, sex, age])
        )
        which = f"{names[group]}, {SEXES[sex]}s, aged {age}{open_ages.get(age, '')}"
        yield _cell(f"{POPULATION}: Base", which, "Base year", *pair)


def group_order(first: ScenarioInputs, other: ScenarioInputs) -> list[int]:
    """Where each Group of the first scenario stands in the other."""
    positions = {name.casefold(): index for index, name in enumerate(other.dimensions.groups)}
    return [positions[name.casefold()] for name in first.dimensions.groups]


def _cell(what: str, which: str, year: str, one: _Value, another: _Value) -> Difference:
    places = str(one.place), str(another.place)
    return Difference(CELL, what, which, year, one.text, another.text, *places)


def _number(value: float) -> str:
    """A number as text, to the 15 figures that Excel keeps."""
    return f"{value + 0.0:.15g}"
