"""Rows that reach the top age, which stands for that age and all above it."""

from collections.abc import Hashable
from itertools import pairwise

from popgrp._numerics.rows import Row
from popgrp._problems import Problems
from popgrp._workbooks.reading.repeats import keys_but_age, merge_repeats
from popgrp._workbooks.schema import SheetKind


def fit_to_top_age(rows: list[Row], kind: SheetKind, top: int, problems: Problems) -> list[Row]:
    """Fit rows to the top age: none starts above it, and any band that reaches it is open."""
    if all(row.oldest is None and row.youngest <= top for row in rows):
        return rows
    below: list[Row] = []
    reaching: dict[Hashable, list[Row]] = {}
    for row in rows:
        if row.oldest is not None and row.oldest < top:
            below.append(row)
        else:
            reaching.setdefault(keys_but_age(row), []).append(row)
    fitted = []
    for alike in reaching.values():
        rest = [row for row in alike if row.youngest <= top]
        above = sorted((row for row in alike if row.youngest > top), key=lambda row: row.youngest)
        if above and kind in ("count", "quantity"):
            # A quantity is spread evenly, so the very old must not join a band that starts earlier.
            heads = [
                r for r in rest if r.oldest is not None and (kind == "count" or r.youngest == top)
            ]
            head = sorted(heads, key=lambda row: row.youngest)[-1:]
            rest = [row for row in rest if not head or row is not head[0]]
            fitted += _summed([*head, *above], kind, top, problems)
        else:
            for row in above:
                problems.error(
                    row.place,
                    f"This row is for {_ages(row)}, but the base stops at {top} and over.",
                    "Delete the rows above the top age, and give one value for the whole of the "
                    "oldest band. Or take the base to an older age.",
                )
        fitted += [_opened(row, top, problems) for row in rest]
    return below + merge_repeats(fitted, problems)


def _ages(row: Row) -> str:
    if row.oldest is None:
        return f"ages {row.youngest} and over"
    return (
        f"age {row.oldest}"
        if row.oldest == row.youngest
        else f"ages {row.youngest} to {row.oldest}"
    )


def _opened(row: Row, top: int, problems: Problems) -> Row:
    if row.oldest is not None and row.oldest > top:
        problems.warn(
            row.place,
            f"This row is for {_ages(row)}, but the base stops at {top} and over, so it was used "
            f"for everyone aged {row.youngest} and over.",
            "If that is right, write the band with a plus sign, as in 85+.",
        )
    return row._replace(oldest=None)


def _summed(parts: list[Row], kind: SheetKind, top: int, problems: Problems) -> list[Row]:
    """Parts of the open band, youngest first, as one row."""
    first = parts[0]
    remedy = f"Give one row for all those aged {top} and over."
    whole = first.youngest <= top and parts[-1].oldest is None
    for younger, row in pairwise(parts):
        unlike = (
            "overlaps"
            if younger.oldest is None or younger.oldest >= row.youngest
            else "fills other years than"
            if row.values.keys() != younger.values.keys()
            else "differs in Continue or Strength from"
            if (row.continues, row.strength) != (younger.continues, younger.strength)
            else ""
        )
        if unlike:
            problems.error(
                row.place,
                f"This row {unlike} the one at {younger.place.cell}, so they cannot be added up "
                f"into the top age, {top} and over.",
                remedy,
            )
            return []
        whole &= younger.oldest == row.youngest - 1
    if first.youngest > top and kind == "count":
        problems.error(
            first.place,
            f"This row is for {_ages(first)}, but the base cannot tell them from others aged "
            f"{top} and over.",
            remedy,
        )
        return []
    if not whole:
        problems.warn(
            first.place,
            f"This row and those for older ages cover only part of the top age, {top} and over, "
            "but were taken for the whole of it.",
            "Check that nobody is left out, and write the oldest band with a plus sign.",
        )
    values = {year: sum(part.values[year] for part in parts) for year in first.values}
    return [first._replace(values=values, youngest=min(first.youngest, top), oldest=None)]
