"""Meet population constraints, and fill the years between them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, Ints, ratio
from popgrp._numerics.cell_sets.tiles import DisjointSets
from popgrp._numerics.rows import Rows
from popgrp._numerics.tolerances import missed
from popgrp._problems import Place, figure
from popgrp._projection.engine.fit import Fit
from popgrp._projection.engine.journal import Journal, flagged
from popgrp._projection.engine.migrant import Goal, Migrant, People
from popgrp._projection.engine.misses import judge, place_of
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.state import State

_NARROW_BAND = 5


class Extra(NamedTuple):
    """The migrants that `steady` adds in one year, on the way to later estimates."""

    by_row: Floats
    """By run and row of the estimates. NaN for a row that gets none of its own."""
    by_cell: Floats | None
    """Those that follow cohorts."""


class Met(NamedTuple):
    """Figures by run and fitted row, with the special population in them."""

    people: People
    asked: Floats
    unfitted: Floats
    """The population just before the rows were fitted, by run and cell."""


def awaiting(rows: Rows, year: int) -> tuple[Ints, Flags]:
    """For each row, the later year that it is on the way to, or 0; and whether it is eclipsed.

    Two workbooks may give the same cells for different years. The one that is due first leads.
    """
    values = rows.at(year, holds=False)
    due = np.where(values.typed, year, np.where(values.next_year > 0, values.next_year, 10**6))

    def twins() -> Ints:
        seen: dict[object, int] = {}
        keys = zip(
            (row.area.name for row in rows), rows.sex, rows.youngest, rows.oldest, strict=True
        )
        return np.array([seen.setdefault(key, len(seen)) for key in keys], dtype=np.intp)

    twin = rows.remember("twins", twins)
    soonest = np.full(len(rows), 10**6)
    np.minimum.at(soonest, twin, due)
    eclipsed = due > soonest[twin]
    return np.where(values.typed | eclipsed, 0, values.next_year), eclipsed


def strengths(rows: Rows) -> Floats:
    return rows.remember("strengths", lambda: np.array([row.strength for row in rows]))


@dataclass(frozen=True, eq=False)
class Estimates:
    """The population constraints of one year."""

    fit: Fit
    value: Floats
    """By run and fitted row. NaN where the row is to get extra migrants instead."""
    special: Floats
    extra: Extra | None

    @classmethod
    def of(cls, model: Model, state: State, extra: Extra | None, journal: Journal) -> "Estimates":
        rows, year = model.scenario.estimates, journal.year
        values = rows.at(year, holds=False)
        due, eclipsed = awaiting(rows, year)
        has_value = values.has_value & ~eclipsed & (due == 0)
        value = np.broadcast_to(
            np.where(has_value, values.value, np.nan), (len(state.population), len(rows))
        )
        if model.scenario.between_estimates == "linear" and due.any():
            last = rows.cells.sum(model.with_special(state.population, state.year))
            value = np.where(due > 0, last + ratio(values.next_value - last, due - year + 1), value)
            has_value = has_value | (due > 0)
            _warn_of_narrow_bands(rows, due, journal)
        elif extra is not None:
            has_value = has_value | ~np.isnan(extra.by_row[0])
        journal.use(rows, has_value | ((due > 0) & (extra is not None)))
        fit = Fit.of(rows, has_value, values.typed)
        special = fit.cells.sum(model.special(year)) if model.scenario.special else np.zeros(1)
        return cls(fit, value[:, fit.chosen], special, extra)

    def meet(self, people: People, migrant: Migrant) -> Met:
        fit, journal, extra = self.fit, migrant.journal, self.extra
        strength = strengths(fit.rows)[fit.chosen]
        now = fit.cells.sum(people.population)
        asked = now + strength * (self.value - self.special - now)
        if extra is not None and extra.by_cell is not None:
            people = _follow_cohorts(people, extra.by_cell, migrant)
        if not len(fit):
            return Met(people, asked, people.population)
        if extra is not None:
            steady = fit.cells.sum(people.population) + extra.by_row[:, fit.chosen]
            asked = np.where(np.isnan(asked), steady, asked)
        self._report_below_special(journal)
        asked = np.maximum(asked, 0.0)
        fitted = fit(people.population, asked)
        whole = asked + self.special
        if journal.kept:
            firm = fit.typed & (strength == 1)
            judge(fit, whole, fit.cells.sum(fitted) + self.special, journal, firm)

        def place(index: int) -> Place:
            cells = fit.classes.spread(np.arange(len(fit.classes))[None] == index, False)
            return place_of(fit, int(fit.cells.any(cells).argmax()), journal.year)

        goal = Goal(fit.classes, fit.classes.sum(fitted), "population", place)
        return Met(migrant.meet(people, goal), whole, people.population)

    def _report_below_special(self, journal: Journal) -> None:
        fit, special = self.fit, np.broadcast_to(self.special, self.value.shape)
        for run, position in flagged((self.value < special) & missed(self.value, special)):
            (journal.error if fit.typed[position] else journal.warn)(
                place_of(fit, position, journal.year),
                f"In {journal.year} the population of {fit.rows.describe(fit.chosen[position])} "
                f"is to be {figure(self.value[run, position])}, but its special population alone "
                f"is {figure(special[run, position])}.",
                "A population constraint includes the special population. Check both.",
            )


def _follow_cohorts(people: People, extra: Floats, migrant: Migrant) -> People:
    rows = migrant.model.scenario.estimates
    shape = rows.dimensions.shape
    cells = rows.remember(
        "cells", lambda: DisjointSets.of_labels(shape, np.arange(np.prod(shape)).reshape(shape))
    )
    levels = cells.sum(np.maximum(people.population + extra, 0.0))
    return migrant.meet(people, Goal(cells, levels, "population", lambda _: rows[0].place))


def _warn_of_narrow_bands(rows: Rows, due: Ints, journal: Journal) -> None:
    closed = rows.oldest < rows.dimensions.top_age
    narrow = (due > 0) & closed & (rows.oldest - rows.youngest + 1 < _NARROW_BAND)
    for _, index in flagged(narrow[None], 1):
        journal.warn(
            rows[index].place_in(int(due[index])),
            f"In {journal.year} bands narrower than five years are filled in along a straight "
            "line, which flattens large and small cohorts.",
            "Set 'Between estimates' to steady, which follows each cohort.",
        )
