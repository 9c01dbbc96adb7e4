"""Reach a far estimate by the same adjustment in every year before it, found by iteration."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats, Ints
from popgrp._numerics.cell_sets.boxes import CellSets
from popgrp._numerics.rows import Rows
from popgrp._numerics.solving import Anderson
from popgrp._problems import figure
from popgrp._projection.engine.cohort_paths import CohortPaths
from popgrp._projection.engine.estimates import Extra, awaiting
from popgrp._projection.engine.journal import Journal, flagged
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.state import State
from popgrp._projection.engine.year import Year, advance

_MOST_TRIALS = 80
_PATIENCE = 12
_MOST_KEPT = 8


@dataclass(frozen=True, eq=False)
class _Span:
    """Rows that are on their way to the same year, since the same year."""

    years: range
    rows: Ints
    cells: CellSets
    follows_cohorts: bool


class _Attempt(NamedTuple):
    unknowns: Floats
    gaps: list[Floats]
    """What each span's rows still miss."""

    @property
    def widest(self) -> float:
        return float(np.max([np.abs(gap).max() for gap in self.gaps]))

    @property
    def fingerprint(self) -> bytes:
        return b"".join(gap.tobytes() for gap in self.gaps)


_FOUND: dict[object, _Attempt] = {}
"""Scenarios often share their past. An answer is used again only if it leaves just the same gaps,
to the last bit, both without its migrants and with them."""


def last_year_needed(model: Model) -> int:
    """The last year to compute, which is later than `Last year` if an estimate is still ahead."""
    scenario = model.scenario
    year = scenario.last_year
    while (
        scenario.between_estimates == "steady"
        and (due := awaiting(scenario.estimates, year)[0]).any()
    ):
        year = int(due.max())
    return year


def plan(
    model: Model, state: State, journal: Journal, poll: Callable[[], None]
) -> dict[int, Extra]:
    """The extra migrants of each year after `state`, up to the first with nothing under way."""
    rows = model.scenario.estimates
    spans = _spans(rows, state.year + 1)
    if not spans:
        return {}
    years = range(state.year + 1, max(span.years.stop for span in spans))

    def trial(extras: dict[int, Extra]) -> dict[int, Year]:
        results, now = {}, state
        for year in years:
            poll()
            results[year] = advance(model, now, Journal(year, kept=False), extras[year])
            now = results[year].state
        return results

    nothing = np.full((len(state.population), len(rows)), np.nan)
    results = trial(dict.fromkeys(years, Extra(nothing, None)))
    paths = {
        span: CohortPaths(model, [results[year] for year in span.years], span.cells)
        for span in spans
        if span.follows_cohorts
    }
    sizes = [paths[span].size if span in paths else len(span.rows) for span in spans]

    def unpacked(unknowns: Floats) -> list[Floats]:
        return np.split(unknowns.reshape(len(nothing), -1), np.cumsum(sizes)[:-1], axis=-1)

    def extras_from(unknowns: Floats) -> dict[int, Extra]:
        by_row = {year: nothing.copy() for year in years}
        by_cell: dict[int, Floats] = {}
        for span, part in zip(spans, unpacked(unknowns), strict=True):
            if span in paths:
                for year, cells in zip(span.years, paths[span].migrants(part), strict=True):
                    by_cell[year] = by_cell.get(year, 0.0) + cells
            else:
                for year in span.years[:-1]:
                    by_row[year][:, span.rows] = part
        return {year: Extra(by_row[year], by_cell.get(year)) for year in years}

    def judged(unknowns: Floats, results: dict[int, Year]) -> _Attempt:
        parts = zip(spans, unpacked(unknowns), strict=True)
        return _Attempt(unknowns, [_gap(span, results, part) for span, part in parts])

    def tried(unknowns: Floats) -> _Attempt:
        return judged(unknowns, trial(extras_from(unknowns)))

    def search(attempt: _Attempt) -> _Attempt:
        best, since_best, mixing = attempt, 0, Anderson()
        for _ in range(_MOST_TRIALS - 1):
            closed = attempt.widest <= 1e-7 + 1e-13 * state.population.sum()
            if closed or not np.isfinite(attempt.widest) or since_best >= _PATIENCE:
                break
            steps = [
                paths[span].closing(gap) if span in paths else gap / len(span.years)
                for span, gap in zip(spans, attempt.gaps, strict=True)
            ]
            attempt = tried(
                mixing.following(attempt.unknowns, np.concatenate(steps, axis=-1).ravel())
            )
            best, since_best = (
                (attempt, 0) if attempt.widest < best.widest else (best, since_best + 1)
            )
        return best

    # The first trial left the rows silent, which differs from no migrants only in overlaps.
    first = judged(np.zeros(len(nothing) * sum(sizes)), results)
    found = _FOUND.get(key := (years, *sizes, first.fingerprint))
    if found is None or tried(found.unknowns).fingerprint != found.fingerprint:
        found = search(first)
        if len(_FOUND) >= _MOST_KEPT:
            _FOUND.clear()
        _FOUND[key] = found
    for span, gap in zip(spans, found.gaps, strict=True):
        _report(rows, span, gap, journal)
    return extras_from(found.unknowns)


def _spans(rows: Rows, first_year: int) -> list[_Span]:
    windows: dict[tuple[int, int], Ints] = {}
    earlier = np.zeros(len(rows), dtype=np.intp)
    year = last = first_year
    while year <= last:
        due = awaiting(rows, year)[0]
        new = (due > 0) & (due != earlier)
        for end in np.unique(due[new]).tolist():
            windows[year, end] = np.flatnonzero(new & (due == end))
        year, last, earlier = year + 1, max(last, int(due.max(initial=0))), due
    spans = []
    for (first, end), chosen in windows.items():
        cover = rows.cells.subset(chosen)
        banded = (rows.oldest - rows.youngest < rows.dimensions.top_age)[chosen]
        # A total goes with the ages that it overlaps, so that they do not pull against each other.
        with_ages = cover.any(cover.within(banded[None]))[0]
        for follows_cohorts in (False, True):
            if len(some := chosen[with_ages == follows_cohorts]):
                years = range(first, end + 1)
                spans.append(_Span(years, some, rows.cells.subset(some), follows_cohorts))
    return spans


def _gap(span: _Span, results: dict[int, Year], own: Floats) -> Floats:
    """How many more migrants the rows needed in their last year than they were given."""
    people = results[span.years[-1]].people
    assert people is not None
    needed = span.cells.sum(people.final.population - people.estimated.unfitted)
    return needed if span.follows_cohorts else needed - own


def _report(rows: Rows, span: _Span, gap: Floats, journal: Journal) -> None:
    end = span.years[-1]
    asked = rows.at(end).value[span.rows]
    serious = np.abs(gap) > np.maximum(0.005 * asked, 5.0)
    for run, position in flagged(serious) or flagged(np.abs(gap) > 0.5, 1):
        (journal.error if serious.any() else journal.warn)(
            rows[span.rows[position]].place_in(end),
            f"No steady adjustment was found that reaches this estimate for "
            f"{rows.describe(span.rows[position])} in {end}. The nearest leaves "
            f"{figure(gap[run, position])} more migrants to that year alone.",
            "Look for targets or other estimates that hold these people in the years before, "
            "or set 'Between estimates' to linear.",
        )
