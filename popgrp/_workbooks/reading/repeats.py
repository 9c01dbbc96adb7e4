"""Lines with the same keys. A repeat counts once with a warning, and a conflict is refused."""

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import TypeVar

from popgrp._numerics.rows import EVERY_YEAR, Row
from popgrp._problems import Place, Problems
from popgrp._workbooks.labels import display_text
from popgrp._workbooks.reading.tables import Line

K = TypeVar("K", bound=Hashable)
_TELL_APART = (
    "Keep one of the rows, or fill in the keys that tell them apart. A blank key means all."
)


def is_first(
    seen: dict[K, Line], key: K, line: Line, heading: str, content: Callable[[Line], object]
) -> bool:
    """Whether a line of a list is the first with its key. If not, it is reported at `heading`."""
    first = seen.setdefault(key, line)
    if first is line:
        return True
    cause = f"'{display_text(line.cell(heading))}' is already given in {first.place(heading).cell}"
    if content(line) == content(first):
        line.problems.warn(line.place(heading), f"{cause}.", "Delete one of the lines.")
    else:
        line.refuse(line.place(heading), f"{cause}, and the two differ.", "Keep one of the lines.")
    return False


def report_repeat(
    place: Place,
    value: float,
    first_cell: str,
    first: float,
    problems: Problems,
    remedy: str,
    subject: str = "people",
) -> None:
    """Report a figure that has the same keys as an earlier one. `remedy` is for two that differ."""
    if _agree(value, first):
        cause = f"This repeats {first_cell}, and was counted once."
        problems.warn(
            place, cause, "Delete the repeat. If the two were meant to add up, type their sum."
        )
    else:
        cause = f"This cell and {first_cell} are for the same {subject}, but one says {value:,.12g}"
        problems.error(place, f"{cause} and the other {first:,.12g}.", remedy)


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-12)


def keys_but_age(row: Row) -> Hashable:
    # Forces and prisoners may share their keys, and differ only in being `In derived`.
    return (
        row.area.name,
        row.to and row.to.name,
        row.sex,
        row.kind,
        row.site,
        row.home,
        row.of_type,
        row.in_derived,
    )


def merge_repeats(rows: Iterable[Row], problems: Problems, subject: str = "people") -> list[Row]:
    """One row for each set of keys. `subject` is what the messages say that the rows are about."""
    rows = list(rows)
    keys = [(keys_but_age(row), row.youngest, row.oldest) for row in rows]
    if len(set(keys)) == len(rows):
        return rows
    alike: dict[Hashable, list[Row]] = {}
    for key, row in zip(keys, rows, strict=True):
        alike.setdefault(key, []).append(row)
    return [
        same[0] if len(same) == 1 else _merged(same, problems, subject) for same in alike.values()
    ]


def _merged(rows: list[Row], problems: Problems, subject: str) -> Row:
    first = rows[0]
    values, cells = dict(first.values), dict(first.cells)
    for row in rows[1:]:
        shared = [year for year in row.values if year in values]
        differing = [y for y in shared if not _agree(row.values[y], values[y])]
        if (EVERY_YEAR in values) != (EVERY_YEAR in row.values):
            problems.error(
                row.place,
                f"This row and the one at {first.place.cell} cover the same {subject}, but one has "
                "a value for every year and the other has values by year.",
                "Keep one of the rows, or give each value its year.",
            )
        elif row.strength != first.strength and not differing:
            problems.error(
                row.place,
                f"This row and the one at {first.place.cell} are for the same {subject}, but "
                "differ in Strength.",
                "Give them the same Strength, or put one in another constraints workbook.",
            )
        else:
            for year in (differing or shared)[:1]:
                place = replace(row.place, cell=row.cells[year])
                report_repeat(
                    place,
                    row.values[year],
                    cells[year],
                    values[year],
                    problems,
                    _TELL_APART,
                    subject,
                )
            for year in () if differing else row.values.keys() - shared:
                values[year], cells[year] = row.values[year], row.cells[year]
    continuing = [row for row in rows if row.continues]
    if continuing and all(max(row.values) < max(values) for row in continuing):
        problems.error(
            continuing[0].place,
            f"This row is to continue, but another for the same {subject} has a later value, in "
            f"{cells[max(values)]}, which is not.",
            "Put yes under Continue on the line with the last year, or clear it here.",
        )
    return first._replace(
        place=replace(first.place, cell=cells[min(cells)]),
        values=dict(sorted(values.items())),
        cells=cells,
        continues=bool(continuing),
    )
