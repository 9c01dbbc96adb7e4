"""Rows with the same keys, which become one row or an error."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace

from popgrp._numerics.rows import EVERY_YEAR, Row
from popgrp._problems import Place, Problems


def keys_but_age(row: Row) -> Hashable:
    # Forces and prisoners may share their keys, and differ only in being `In derived`.
    return row.area.name, row.to and row.to.name, row.sex, row.kind, row.site, row.in_derived


def merge_repeats(rows: Iterable[Row], problems: Problems) -> list[Row]:
    rows = list(rows)
    keys = [(keys_but_age(row), row.youngest, row.oldest) for row in rows]
    if len(set(keys)) == len(rows):
        return rows
    alike: dict[Hashable, list[Row]] = {}
    for key, row in zip(keys, rows, strict=True):
        alike.setdefault(key, []).append(row)
    return [same[0] if len(same) == 1 else _merged(same, problems) for same in alike.values()]


def _place(row: Row, year: int) -> Place:
    return replace(row.place, cell=row.cells[year])


def _merged(rows: list[Row], problems: Problems) -> Row:
    first = rows[0]
    values, cells = dict(first.values), dict(first.cells)
    for row in rows[1:]:
        shared = [year for year in row.values if year in values]
        differing = [y for y in shared if not math.isclose(row.values[y], values[y], rel_tol=1e-12)]
        if (EVERY_YEAR in values) != (EVERY_YEAR in row.values):
            problems.error(
                row.place,
                f"This row and the one at {first.place.cell} cover the same people, but one has a "
                "value for every year and the other has values by year.",
                "Keep one of the rows, or give each value its year.",
            )
        elif differing:
            year = differing[0]
            problems.error(
                _place(row, year),
                f"This cell and {cells[year]} are for the same people, but one says "
                f"{row.values[year]:,.12g} and the other {values[year]:,.12g}.",
                "Keep one of the rows, or fill in the keys that tell them apart. A blank key means "
                "all.",
            )
        elif row.strength != first.strength:
            problems.error(
                row.place,
                f"This row and the one at {first.place.cell} are for the same people, but differ "
                "in Strength.",
                "Give them the same Strength, or put one in another constraints workbook.",
            )
        else:
            if shared:
                problems.warn(
                    _place(row, shared[0]),
                    f"This repeats {cells[shared[0]]}, and was counted once.",
                    "Delete the repeat. If the two were meant to add up, type their sum.",
                )
            for year in row.values.keys() - shared:
                values[year], cells[year] = row.values[year], row.cells[year]
    continuing = [row for row in rows if row.continues]
    if continuing and all(max(row.values) < max(values) for row in continuing):
        problems.error(
            continuing[0].place,
            f"This row is to continue, but the same people have a later value, in "
            f"{cells[max(values)]}, which is not.",
            "Put yes under Continue on the line with the last year, or clear it here.",
        )
    return first._replace(
        place=replace(first.place, cell=cells[min(cells)]),
        values=dict(sorted(values.items())),
        cells=cells,
        continues=bool(continuing),
    )
