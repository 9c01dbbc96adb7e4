"""Read `Uncertainty` and `Past totals` from a scenario workbook and those that it is based on."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from popgrp._numerics.dimensions import by_group
from popgrp._numerics.rows import EVERY_YEAR, Row
from popgrp._problems import Place, Problems, cell_name, figure, listed, nearest
from popgrp._projection.engine.inputs import FERTILITY, MIGRATION, MORTALITY, ScenarioInputs
from popgrp._projection.engine.results import BIRTHS, DEATHS, POPULATION
from popgrp._projection.reading.kept import kept_by
from popgrp._projection.simulation_layouts import BETWEEN_GROUPS, PAST, PERSISTENCE, UNCERTAINTY
from popgrp._provenance import Entry
from popgrp._uncertainty.model.inputs import Spread, TypedUncertainty
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Workbook
from popgrp._workbooks.labels import name_key
from popgrp._workbooks.reading.opening import table_of
from popgrp._workbooks.reading.repeats import is_first, merge_repeats
from popgrp._workbooks.reading.rows import read_rows
from popgrp._workbooks.reading.tables import Line, Table, did_you_mean
from popgrp._workbooks.reading.unread_columns import check_unread_columns

_DETAILS = [column.heading for column in UNCERTAINTY.columns[2:]]
_LEAST = {"Spread": 0, "Persistence": 0, "Between Groups": 0, "With opposite flow": -1}


def read_given(scenario: ScenarioInputs) -> TypedUncertainty:
    """Read the sheets as they were when the scenario was loaded. Raises `InputError`."""
    return _Reader(scenario).read()


class _Reader:
    def __init__(self, scenario: ScenarioInputs) -> None:
        kept = kept_by(scenario)
        self._scenario, self._groups, self._workbooks = scenario, kept.groups, kept.workbooks
        self._problems = Problems()
        self._problems.extend(kept.problems)
        self._removed = {name_key(name) for name in kept.removed_inputs}
        self._names = [component.name for component in scenario.components]

    def read(self) -> TypedUncertainty:
        spreads: list[Spread] = []
        past: dict[tuple[str, str], Row] = {}
        notes: list[Entry] = []
        for workbook in reversed(self._workbooks):
            self._check_sheet_names(workbook)
            if table := table_of(workbook, UNCERTAINTY, self._problems):
                spreads += self._spreads(table)
                notes += table.notes()
            if table := table_of(workbook, PAST, self._problems):
                past |= {(row.kind, row.area.name): row for row in self._past(table)}
                notes += table.notes()
        self._problems.raise_if_errors()
        place = Place(self._workbooks[0].label, UNCERTAINTY.name)
        return TypedUncertainty(
            tuple(spreads), (*past.values(),), place, tuple(notes), (*self._problems,)
        )

    def _check_sheet_names(self, workbook: Workbook) -> None:
        ours = {name_key(layout.name): layout.name for layout in (UNCERTAINTY, PAST)}
        for name in workbook.sheet_names:
            if name_key(name) not in ours and (meant := nearest(name, ours.values(), 0.8)):
                self._problems.warn(
                    Place(workbook.label, name),
                    f"The sheet '{name}' was not read. Did you mean '{meant}'?",
                    "Correct its name if it is to be read. If it is your own, nothing need be "
                    "done.",
                )

    def _named(self, known: dict[str, list[str]], cell: Cell) -> list[str]:
        """The components that a cell stands for. An input that was removed stands for none."""
        key, typed = name_key(cell), labels.text(cell)
        for name, components in known.items():
            if name_key(name) == key:
                return components
        if key in self._removed:
            return []
        raise labels.Unreadable(
            f"'{typed}' is not something that can vary in this scenario."
            + did_you_mean(typed, tuple(known))
            if typed
            else "This line has figures, but does not say what they are for.",
            f"Type {listed(list(known), 20, 'or')}.",
        )

    def _spreads(self, table: Table) -> list[Spread]:
        """The typed spreads, broadest first so that narrower lines override them."""
        check_unread_columns(table, self._groups, self._problems)
        flows = [flow.component.name for flow in self._scenario.flows]
        known = {name: [name] for name in self._names} | {MIGRATION: flows}
        found: list[tuple[int, Spread]] = []
        seen: dict[tuple[str, str], Line] = {}
        for line in table.each_line(self._problems):
            if all(line.cell(heading) == "" for heading in _DETAILS):
                continue
            names: list[str] = line.read("Input", partial(self._named, known), [])
            spread = self._spread(line)
            if line.faulty:
                continue
            key = name_key(line.cell("Input")), spread.area.name
            is_first(seen, key, line, "Input", lambda one: [*map(one.cell, _DETAILS)])
            found += [(len(names), spread._replace(component=name)) for name in names]
        return [one for _, one in sorted(found, key=lambda x: (-x[1].area.breadth, -x[0]))]

    def _spread(self, line: Line) -> Spread:
        everywhere = self._scenario.dimensions.everywhere
        area = line.read("Group", self._groups.area, everywhere)
        size, persistence, between, opposite = (_share(line, heading) for heading in _LEAST)
        trend = line.read("Trend", labels.yes_no, None)
        if not line.faulty and size is None and (persistence, between, opposite) != (None,) * 3:
            line.refuse(
                line.place("Spread"),
                "This line has no Spread, so its other figures could have no effect.",
                "Type a Spread, or clear them to use the history.",
            )
        if trend is not None and not line.faulty and (size is not None or area != everywhere):
            line.refuse(
                line.place("Trend"),
                "Trend is for the history of a whole input, not for one Group or a typed Spread.",
                "Give Trend a line of its own, with nothing else but the Input.",
            )
        return Spread(
            "",
            area,
            line.place("Spread"),
            size,
            PERSISTENCE if persistence is None else persistence,
            BETWEEN_GROUPS if between is None else between,
            opposite,
            trend,
        )

    def _past(self, table: Table) -> Iterator[Row]:
        shown = {FERTILITY: BIRTHS, MORTALITY: DEATHS, "Moves": "Moves out"}
        known = {POPULATION: [POPULATION]} | {shown.get(n, n): [n] for n in self._names}
        letter = cell_name(0, table.columns.get("Measure", 0))[:-1]
        for row in merge_repeats(
            read_rows(table, self._groups, {}, self._problems), self._problems
        ):
            try:
                names = self._named(known, row.kind)
            except labels.Unreadable as why:
                line = "".join(filter(str.isdigit, row.place.cell))
                self._problems.error(replace(row.place, cell=letter + line), why.cause, why.remedy)
                continue
            if names and (values := self._up_to_base(row)):
                yield self._checked(row._replace(kind=names[0], values=values))

    def _up_to_base(self, row: Row) -> dict[int, float]:
        base = self._scenario.base_year
        if EVERY_YEAR in row.values:
            self._problems.error(
                row.place,
                "One value for every year is not a history.",
                "Type each year's total under a column for that year.",
            )
            return {}
        if later := [year for year in row.values if year > base]:
            self._problems.warn(
                row.place_in(min(later)),
                f"Totals after the base year, {base}, had no effect here.",
                "Type them on the Counts sheet of their input, or as population constraints.",
            )
        return {year: value for year, value in row.values.items() if year <= base}

    def _checked(self, row: Row) -> Row:
        """Warn of a past population that is far from the base, as it would distort every rate."""
        base, year = by_group(self._scenario.base)[list(row.area.groups)].sum(), max(row.values)
        if row.kind == POPULATION and not base / 2 <= row.values[year] <= base * 2:
            self._problems.warn(
                row.place_in(year),
                f"This population is {figure(row.values[year])}, but the base has {figure(base)}.",
                "Check that it is for the same people, and is not in thousands.",
            )
        return row


def _share(line: Line, heading: str) -> float | None:
    value = line.read(heading, line.figure, None)
    if value is not None and not _LEAST[heading] <= value <= 1:
        line.refuse(
            line.place(heading),
            f"{heading} is {figure(value)}, which is not from {_LEAST[heading]} to 1.",
            "Type a share, such as 0.1, or a percentage with its sign, such as 10%.",
        )
    return value
