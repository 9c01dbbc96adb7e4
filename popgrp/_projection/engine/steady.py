"""Reach a far estimate by the same extra migrants in every year before it, found by iteration."""

from collections.abc import Callable, Hashable, Mapping

import numpy as np

from popgrp._numerics.arrays import Floats, Ints
from popgrp._numerics.cell_sets import CellSets
from popgrp._numerics.rows import Rows
from popgrp._numerics.solving import Anderson
from popgrp._projection.engine.cohort_paths import CohortPaths
from popgrp._projection.engine.estimates import SteadyMigrants, next_due
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.results import SteadyTrial
from popgrp._projection.engine.stages import ProjectedYear
from popgrp._projection.engine.state import State
from popgrp._projection.engine.year import project_year
from popgrp._unchanging import unchanging

_MOST_TRIALS = 80
_MOST_TRIALS_WITHOUT_GAIN = 12


@unchanging
class Span:
    """Rows of estimates that are on their way to the same year, since the same year."""

    years: range
    rows: Ints
    cells: CellSets
    follows_cohorts: bool


def last_year_needed(model: Model) -> int:
    """The last year to compute, which is later than `Last year` if an estimate is still ahead."""
    scenario = model.scenario
    year = scenario.last_year
    while (
        scenario.between_estimates == "steady"
        and (due := next_due(scenario.estimates, year)[0]).any()
    ):
        year = int(due.max())
    return year


class Planner:
    """Finds each year's steady migrants, for a whole stretch of years when the first is reached."""

    def __init__(
        self, model: Model, poll: Callable[[], None], solutions: Mapping[Hashable, SteadyTrial]
    ) -> None:
        """`poll` is called before each year. `solutions` are another projection's, to try first."""
        self._model, self._poll = model, poll
        self.solutions = dict(solutions)
        self.migrants: dict[int, SteadyMigrants] = {}
        self.gaps: dict[int, list[tuple[Span, Floats]]] = {}
        """By the first year of each stretch, what its spans' rows still miss."""

    def migrants_after(self, state: State) -> SteadyMigrants | None:
        self._poll()
        scenario, year = self._model.scenario, state.year + 1
        unplanned = scenario.between_estimates == "steady" and year not in self.migrants
        if unplanned and (spans := _spans(scenario.estimates, year)):
            stretch = _Stretch(self._model, state, spans, self._poll)
            # Another projection's answer serves only if it leaves the same gaps, to the last bit,
            # both without its migrants and with them.
            key = (stretch.years, *stretch.sizes, stretch.first_trial.fingerprint)
            found = self.solutions.get(key)
            if found is None or stretch.trial(found.unknowns).fingerprint != found.fingerprint:
                found = self.solutions[key] = stretch.search()
            self.migrants |= stretch.migrants(found.unknowns)
            self.gaps[year] = list(zip(spans, found.gaps, strict=True))
        return self.migrants.get(year)


class _Stretch:
    """Years whose spans overlap, and so must be solved together.

    The unknowns are the yearly migrants of each row or, for a span by age, its `CohortPaths`.
    """

    def __init__(
        self, model: Model, start: State, spans: list[Span], poll: Callable[[], None]
    ) -> None:
        self._model, self._start, self._spans, self._poll = model, start, spans, poll
        self.years = range(start.year + 1, max(span.years.stop for span in spans))
        self._none = np.full((len(start.population), len(model.scenario.estimates)), np.nan)
        # Rows left without a value differ from rows with no migrants only where they overlap.
        unadjusted = self._project(dict.fromkeys(self.years, SteadyMigrants(self._none, None)))
        self._paths = {
            span: CohortPaths(model, [unadjusted[year] for year in span.years], span.cells)
            for span in spans
            if span.follows_cohorts
        }
        self.sizes = [self._paths[s].size if s.follows_cohorts else len(s.rows) for s in spans]
        self.first_trial = self._gaps(np.zeros(len(self._none) * sum(self.sizes)), unadjusted)

    def search(self) -> SteadyTrial:
        """The trial that comes nearest to closing every gap."""
        best = trial = self.first_trial
        since_best, mixing = 0, Anderson()
        for _ in range(_MOST_TRIALS - 1):
            closed = trial.widest <= 1e-7 + 1e-13 * self._start.population.sum()
            if closed or not np.isfinite(trial.widest) or since_best >= _MOST_TRIALS_WITHOUT_GAIN:
                break
            steps = [
                self._paths[span].closing(gap) if span.follows_cohorts else gap / len(span.years)
                for span, gap in zip(self._spans, trial.gaps, strict=True)
            ]
            step = np.concatenate(steps, axis=-1).ravel()
            trial = self.trial(mixing.following(trial.unknowns, step))
            best, since_best = (trial, 0) if trial.widest < best.widest else (best, since_best + 1)
        return best

    def trial(self, unknowns: Floats) -> SteadyTrial:
        return self._gaps(unknowns, self._project(self.migrants(unknowns)))

    def migrants(self, unknowns: Floats) -> dict[int, SteadyMigrants]:
        by_row = {year: self._none.copy() for year in self.years}
        by_cell: dict[int, Floats] = {}
        for span, own in self._by_span(unknowns):
            if span.follows_cohorts:
                for year, cells in zip(span.years, self._paths[span].migrants(own), strict=True):
                    by_cell[year] = by_cell.get(year, 0.0) + cells
            else:
                for year in span.years[:-1]:
                    by_row[year][:, span.rows] = own
        return {year: SteadyMigrants(by_row[year], by_cell.get(year)) for year in self.years}

    def _by_span(self, unknowns: Floats) -> list[tuple[Span, Floats]]:
        parts = np.split(unknowns.reshape(len(self._none), -1), np.cumsum(self.sizes)[:-1], axis=-1)
        return list(zip(self._spans, parts, strict=True))

    def _project(self, migrants: Mapping[int, SteadyMigrants]) -> dict[int, ProjectedYear]:
        projected, state = {}, self._start
        for year in self.years:
            self._poll()
            projected[year] = project_year(self._model, state, migrants[year])
            state = projected[year].state
        return projected

    def _gaps(self, unknowns: Floats, projected: dict[int, ProjectedYear]) -> SteadyTrial:
        """How many more migrants each row needed in its last year than it was given."""
        gaps = []
        for span, own in self._by_span(unknowns):
            last = projected[span.years[-1]].second_pass
            needed = span.cells.sum(last.final.population - last.estimates.unfitted)
            gaps.append(needed if span.follows_cohorts else needed - own)
        return SteadyTrial(unknowns, gaps)


def _spans(rows: Rows, first_year: int) -> list[Span]:
    """The spans that begin in `first_year`, and those that begin while any is under way."""
    rows_by_period: dict[tuple[int, int], Ints] = {}
    due_before = np.zeros(len(rows), dtype=np.intp)
    year = last = first_year
    while year <= last:
        due = next_due(rows, year)[0]
        new = (due > 0) & (due != due_before)
        for end in sorted(set(due[new].tolist())):
            rows_by_period[year, end] = np.flatnonzero(new & (due == end))
        year, last, due_before = year + 1, max(last, int(due.max(initial=0))), due
    spans = []
    for (first, end), chosen in rows_by_period.items():
        cells = rows.cells.subset(chosen)
        by_age = (rows.oldest - rows.youngest < rows.dimensions.top_age)[chosen]
        # A total goes with the ages that it overlaps, so that they do not pull against each other.
        with_ages = cells.any(cells.within(by_age[None]))[0]
        for follows_cohorts in (False, True):
            if len(some := chosen[with_ages == follows_cohorts]):
                years = range(first, end + 1)
                spans.append(Span(years, some, rows.cells.subset(some), follows_cohorts))
    return spans
