"""The population workbook's Groups and base, which give every array its axes."""

from collections.abc import Callable
from functools import partial

import numpy as np

from popgrp._numerics.arrays import Flags, Floats
from popgrp._numerics.bands import split_bands
from popgrp._numerics.dimensions import ALL, SEXES, Dimensions
from popgrp._numerics.rows import Row
from popgrp._problems import Place, Problems, listed, year_ranges
from popgrp._projection.layouts import POPULATION
from popgrp._projection.reading.base_lines import BaseAddresses, BaseLines
from popgrp._provenance import Entry
from popgrp._unchanging import unchanging
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Workbook
from popgrp._workbooks.labels import display_text
from popgrp._workbooks.reading.groups import EVERY_GROUP, MOST_GROUPS, Groups, read_groups
from popgrp._workbooks.reading.opening import table_of
from popgrp._workbooks.reading.repeats import merge_repeats
from popgrp._workbooks.reading.rows import read_grid
from popgrp._workbooks.reading.tables import Table
from popgrp._workbooks.reading.unread_columns import check_unread_columns

_ONLY_GROUP = "Whole area"
_FILL = "Type the population for every Group, sex and age. Type 0 where there is nobody."


@unchanging
class BasePopulation:
    """The Groups and their people. After an error it holds as much as could be read."""

    groups: Groups
    dimensions: Dimensions
    people: Floats | None = None
    notes: tuple[Entry, ...] = ()
    was_split: bool = False
    addresses: BaseAddresses | None = None

    @property
    def has_axes(self) -> bool:
        return self.dimensions.top_age <= labels.OLDEST_AGE


def unknown_base(groups: Groups | None = None) -> BasePopulation:
    groups = groups or Groups()
    return BasePopulation(groups, Dimensions(tuple(groups.names), labels.OLDEST_AGE + 1))


def read_base(
    workbook: Workbook, year: int | None, split: bool, problems: Problems
) -> BasePopulation:
    before = problems.errors
    listing = table_of(workbook, POPULATION["Groups"], problems)
    listed_whole, before = problems.errors == before, problems.errors
    table = table_of(workbook, POPULATION["Base"], problems)
    if problems.errors == before and not (table and table.lines):
        place = Place(workbook.label, "Base")
        problems.error(
            place, "There is no base population: the sheet Base is missing or empty.", _FILL
        )
    in_base = _names_in(table)
    groups = read_groups(listing, in_base, problems)
    groups.whole &= listed_whole
    if (count := len(groups.names or in_base.difference(EVERY_GROUP))) > MOST_GROUPS:
        problems.error(
            Place(workbook.label, "Groups" if groups.names else "Base"),
            f"There are {count:,} Groups, and the limit is {MOST_GROUPS:,}.",
            "Divide them between several projections.",
        )
        return unknown_base()
    if listing:
        check_unread_columns(listing, groups, problems)
    if not table or not table.lines:
        return unknown_base(groups)
    before = problems.errors
    grid = read_grid(table, groups, {}, problems)
    if not groups.names and grid.keyed.all():
        groups.area(_ONLY_GROUP)
        problems.note(
            table.place,
            f"No Group is named, so the population is called '{_ONLY_GROUP}'.",
            "To name it, add a column headed Group.",
        )
    groups.whole &= bool(groups.names)
    groups.close()
    if year is None or not groups.whole:
        return unknown_base(groups)
    lines = BaseLines(grid, year, table)
    lines.report_other_years(problems)
    if not lines.top_is_certain:
        if problems.errors == before:
            lacking = "ages above 0" if lines.any else f"figures for {year}"
            remedy = f"{_FILL} Check Base year in Settings too."
            problems.error(table.place, f"The base has no {lacking}.", remedy)
        return unknown_base(groups)
    dimensions = Dimensions(tuple(groups.names), lines.top, tuple(groups.areas))
    addresses = BaseAddresses(table.place, dimensions.shape)
    people, done, rows = lines.split_off_rows(dimensions, addresses)
    # A line whose keys could not be read would seem to be missing too.
    keyed = problems.errors == before or (grid.keyed.all() and not grid.sound.all())
    rows = merge_repeats(rows, problems)
    if not keyed:
        return BasePopulation(groups, dimensions)
    totals, was_split = _fill(
        people,
        addresses,
        done,
        rows,
        partial(lines.empty_cell, groups),
        dimensions,
        split,
        table.place,
        problems,
    )
    if problems.errors > before:
        return BasePopulation(groups, dimensions)
    for row in totals:
        _check_total(row, people, problems)
    people.setflags(write=False)  # Scenarios share it.
    notes = (*(listing.notes() if listing else ()), *table.notes())
    return BasePopulation(groups, dimensions, people, notes, was_split, addresses)


def _names_in(table: Table | None) -> set[str]:
    if not table or (col := table.columns.get("Group")) is None:
        return set()
    names: set[Cell] = set()
    for _, cells in table.lines:
        if col < len(cells) and cells[col] not in names and len(cells) - cells.count("") > 1:
            names.add(cells[col])
    return {labels.key(display_text(cell)) for cell in names}


def _value(row: Row) -> float:
    return next(iter(row.values.values()))


def _fill(
    people: Floats,
    addresses: BaseAddresses,
    done: Flags,
    rows: list[Row],
    empty_cell: Callable[[int, int, int], Place | None],
    dimensions: Dimensions,
    split: bool,
    place: Place,
    problems: Problems,
) -> tuple[list[Row], bool]:
    """Fill each Group and sex that is not `done` from its narrowest rows.

    Returns the unused rows, which are totals, and whether any band of ages was split.
    """
    top = dimensions.top_age
    finest: dict[tuple[int, int], dict[int, Row]] = {}
    for row in sorted(rows, key=lambda row: (row.area.name == ALL, row.oldest is None, row.oldest)):
        whole = row.oldest is None if row.youngest == top else row.oldest in range(top)
        single = not row.area.level and (row.area.name != ALL or len(dimensions.groups) == 1)
        if whole and single and row.sex is not None:
            finest.setdefault((sum(row.area.groups), row.sex), {}).setdefault(row.youngest, row)
    has_top = done.any() or any(top in by_age for by_age in finest.values())
    if not has_top and (
        closed := next((r for r in rows if r.youngest == top and r.oldest is not None), None)
    ):
        problems.error(
            closed.place,
            f"The oldest band ends at {closed.oldest}, but must hold everyone aged {top} and over.",
            "Write it with a plus sign, as in 85+, or add a row for the older people.",
        )
        return [], False
    used: set[int] = set()
    banded: dict[tuple[int, ...], list[tuple[int, int, list[Row]]]] = {}
    for group, sex in np.argwhere(~done).tolist():
        parts, missing = _partition(finest.get((group, sex), {}), top)
        used.update(map(id, parts))
        for row in parts:
            addresses.add(group, sex, row)
        if missing:
            ages = (
                "any age"
                if len(missing) > top
                else f"age{'s' * (len(missing) > 1)} {year_ranges(missing)}"
            )
            problems.error(
                empty_cell(group, sex, missing[0]) or place,
                f"The base has no figure for {dimensions.groups[group]}, {SEXES[sex]}s, at {ages}. "
                f"Its top age is {top} and over.",
                _FILL,
            )
        elif len(parts) > top:
            people[group, sex] = [_value(row) for row in parts]
        else:
            banded.setdefault(tuple(r.youngest for r in parts), []).append((group, sex, parts))
    for youngest, alike in banded.items():
        _split(people, youngest, alike, split, problems)
    return [row for row in rows if id(row) not in used], bool(banded)


def _partition(by_age: dict[int, Row], top: int) -> tuple[list[Row], list[int]]:
    """The narrowest rows that follow one another from age 0, and the ages that they leave out."""
    parts, missing, age = [], [], 0
    while age <= top:
        if row := by_age.get(age):
            parts.append(row)
            age = top if row.oldest is None else row.oldest
        else:
            missing.append(age)
        age += 1
    return parts, missing


def _split(
    people: Floats,
    youngest: tuple[int, ...],
    alike: list[tuple[int, int, list[Row]]],
    split: bool,
    problems: Problems,
) -> None:
    groups, sexes, parts = zip(*alike, strict=True)
    bands = [row for row in parts[0] if row.oldest not in (None, row.youngest)]
    named = listed([f"{row.youngest}-{row.oldest}" for row in bands], 3)
    if not split:
        problems.error(
            bands[0].place,
            f"The base must be in single ages, but has {named} in one "
            f"figure{' each' * (len(bands) > 1)}.",
            "Type every single age. Or, to have the bands split for you, add the setting 'Split "
            "base bands' with the value yes.",
        )
        return
    totals = np.array([[_value(row) for row in rows] for rows in parts])
    people[list(groups), list(sexes)] = split_bands(totals, youngest)
    problems.note(
        bands[0].place,
        f"The base's bands ({named}) were split smoothly into single ages, keeping their totals.",
        "Real single ages are better, above all where there are students.",
    )


def _check_total(row: Row, people: Floats, problems: Problems) -> None:
    groups = slice(None) if row.area.name == ALL else list(row.area.groups)
    ages = slice(row.youngest, None if row.oldest is None else row.oldest + 1)
    parts = float(people[groups, slice(None) if row.sex is None else row.sex, ages].sum())
    total = _value(row)
    gap = abs(total - parts)
    cause = f"This total is {total:,.10g}, but its parts add up to {parts:,.10g}."
    if gap > max(5, 0.005 * parts):
        why = f" '{row.area.name}' is a total, as Groups lie Within it." * bool(row.area.level)
        problems.error(row.place, cause, f"Correct the figures, or delete the total.{why}")
    elif gap > 1e-6 + 1e-9 * parts:
        problems.warn(row.place, cause, "This looks like rounding. The parts were used.")
