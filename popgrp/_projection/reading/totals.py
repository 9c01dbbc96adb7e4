"""Lines that are the total of their neighbours, on sheets whose lines are added up."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from popgrp._numerics.arrays import Floats, Ints
from popgrp._numerics.rows import Row
from popgrp._problems import Problems
from popgrp._projection.engine.review.rules import TOTAL_AMONG_PARTS

_SAYS_TOTAL = re.compile(r"\b(?:sub-? ?)?totals?\b|^sum\b|^all (?:sites|supply)\b", re.IGNORECASE)
_LONGEST_SUM = 2000
_EVIDENCE = 3
"""So many different figures agreeing with a sum is no coincidence, wherever the sum starts."""


def says_total(label: str) -> bool:
    return bool(_SAYS_TOTAL.search(label))


def totals_among(
    figures: Floats, breaks: Sequence[int] = (), agreement: float = 0.005
) -> Iterator[tuple[int, list[int]]]:
    """Each line of `figures` that is the sum of two or more beside it, with those lines.

    A sum of few figures must run to the end of a block: the first or last line, another total, or
    one of `breaks`, which are the lines that start a block. Totals are no part of later sums.
    """
    sizes, edges = np.abs(figures).sum(axis=1), {0, len(figures), *breaks}
    sums, live = figures.sum(axis=1), sizes > 0

    def parts_of(line: int, others: Ints) -> list[int]:
        others, tolerance = others[:_LONGEST_SUM], agreement * sizes[line]
        ends = np.flatnonzero(np.abs(sums[others].cumsum() - sums[line]) <= tolerance)
        for end in ends[ends > 0].tolist():
            parts = others[: end + 1]
            at_edge = end == len(others) - 1 or int(parts[-1] + (parts[-1] > line)) in edges
            certain = len(set(figures[line].tolist()) - {0}) >= _EVIDENCE
            agrees = np.abs(figures[parts].sum(axis=0) - figures[line]).sum() <= tolerance
            if agrees and (at_edge or certain):
                return sorted(parts.tolist())
        return []

    # A total is larger than the lines beside it, which spares most lines the search.
    beside = np.minimum(np.roll(sums, 1), np.roll(sums, -1))
    for line in np.flatnonzero(live & ((sums > beside) | (sums < 0))).tolist():
        above, below = np.flatnonzero(live[:line])[::-1], np.flatnonzero(live[line + 1 :])
        if parts := parts_of(line, above) or parts_of(line, line + 1 + below):
            yield line, parts
            live[line] = False
            edges |= {line, line + 1}


def totals_among_rows(rows: Sequence[Row]) -> Iterator[tuple[Row, list[Row]]]:
    """`rows` are in the order of their sheet. An empty line or a new Group starts a block."""
    years = sorted({year for row in rows for year in row.values})
    figures = np.array([[row.values.get(year, 0.0) for year in years] for row in rows])
    breaks = [
        at
        for at, row in enumerate(rows[1:], 1)
        if row.line > rows[at - 1].line + 1 or row.area != rows[at - 1].area
    ]
    for line, parts in totals_among(figures, breaks):
        yield rows[line], [rows[part] for part in parts]


def check_sites(targets: list[Row], problems: Problems) -> None:
    sites = sorted((row for row in targets if row.site), key=lambda row: (row.kind, row.line))
    for _, alike in groupby(sites, lambda row: row.kind):
        rows = list(alike)
        # The kinds of home on one site often happen to add up.
        found = {
            id(row): parts
            for row, parts in totals_among_rows(rows)
            if row.site not in (part.site for part in parts)
        }
        for row in rows:
            if id(row) in found or (says_total(row.site) and len(rows) > 1):
                report_site_total(row, found.get(id(row), []), problems)


def report_site_total(row: Row, parts: list[Row], problems: Problems) -> None:
    said = "is named like a total"
    if parts:
        said = f"equals the sum of the sites from '{parts[0].site}' to '{parts[-1].site}'"
    TOTAL_AMONG_PARTS.warn(
        problems,
        row.place,
        f"'{row.site}' {said}. Sites are added up, so it was counted as well as they were.",
        "If it is a total, delete its line.",
    )


def check_quantities(rows: list[Row], problems: Problems) -> None:
    """Warn of a band, or of a line for a larger area or both sexes, that repeats its parts."""
    if len(rows) < 3 or not any(map(_could_hold_others, rows)):
        return
    for row, parts in totals_among_rows(sorted(rows, key=lambda row: row.line)):
        if all(_holds(row, part) for part in parts):
            report_counted_twice(row, problems)


def report_counted_twice(row: Row, problems: Problems) -> None:
    TOTAL_AMONG_PARTS.warn(
        problems,
        row.place,
        "This row looks like the total of others, but rows on this sheet are added together, so "
        "those people were counted twice.",
        "If it is a total, delete it.",
    )


def _could_hold_others(row: Row) -> bool:
    return row.area.level > 0 or row.oldest not in (None, row.youngest)


def _holds(row: Row, part: Row) -> bool:
    below_top = row.oldest is None or (part.oldest is not None and part.oldest <= row.oldest)
    ages = row.youngest <= part.youngest and below_top
    return ages and row.sex in (None, part.sex) and set(part.area.groups) <= set(row.area.groups)
