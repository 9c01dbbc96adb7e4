"""The population constraints of a year: those typed for it, and those on the way to later ones."""

from typing import NamedTuple

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Flags, Floats, Ints, any_of, numbered, ratio, spread_to
from popgrp._numerics.cell_sets import DisjointSets
from popgrp._numerics.dimensions import by_group
from popgrp._numerics.rows import Rows
from popgrp._projection.engine import new_towns
from popgrp._projection.engine.fit import RowFit
from popgrp._projection.engine.migrant import Aim, Migration
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.results import POPULATION
from popgrp._projection.engine.state import State
from popgrp._unchanging import unchanging

_NEVER = 10**6


class SteadyMigrants(NamedTuple):
    """The extra migrants that `steady` adds in one year, on the way to later estimates."""

    by_row: Floats
    """By run and row of the estimates. NaN for a row that gets none of its own."""
    by_cell: Floats | None
    """Those for estimates by age, which follow the cohorts."""


class EstimatesFit(NamedTuple):
    """The population fitted to the year's rows, all without the special population."""

    asked: Floats
    """By run and fitted row."""
    unfitted: Floats
    fitted: Floats


@unchanging
class Estimates:
    fit: RowFit
    value: Floats
    """By run and fitted row, special population included. NaN if it gets steady migrants."""
    special: Floats
    """The special population of each fitted row."""
    steady: SteadyMigrants | None
    due: Ints
    """For every row of the sheet, the later year that it is on the way to, or 0."""

    @classmethod
    def of(cls, model: Model, start: State, steady: SteadyMigrants | None) -> "Estimates":
        if steady is None and start.year + 1 >= model.scenario.estimates.constant_from:
            key = len(start.population), model.scenario.special.first_year_like(start.year + 1)
            return model.cached("last estimates", key, lambda: cls._of(model, start, None))
        return cls._of(model, start, steady)

    @classmethod
    def _of(cls, model: Model, start: State, steady: SteadyMigrants | None) -> "Estimates":
        """On a `linear` way to X in year Y: last year's sum + (X - that sum) ÷ (Y - year + 1)."""
        rows, year = model.scenario.estimates, start.year + 1
        values = rows.at(year, holds=False)
        due, superseded = next_due(rows, year)
        has_value = values.has_value & ~superseded & (due == 0)
        shape = len(start.population), len(rows)
        value = spread_to(np.where(has_value, values.value, np.nan)[None], shape)
        if model.scenario.between_estimates == "linear" and due.any():
            last = rows.cells.sum(model.with_special(start.population, start.year))
            value = np.where(due > 0, last + ratio(values.next_value - last, due - year + 1), value)
            has_value = has_value | (due > 0)
        elif steady is not None:
            has_value = has_value | ~np.isnan(steady.by_row[0])
        fit = RowFit.of(rows, has_value, values.typed)
        has_special = len(fit) and model.scenario.special
        special = fit.cells.sum(model.special(year)) if has_special else np.zeros(1)
        return cls(fit, value[:, fit.chosen], special, steady, due)

    @property
    def strength(self) -> Floats:
        return strengths(self.fit.rows)[self.fit.chosen]

    @cached_property
    def projected(self) -> "Estimates | None":
        """Just the rows that are the figures of other scenarios, if the year has any."""
        fit, rows = self.fit, self.fit.rows
        by_row = rows.remember("projected", lambda: np.array([r.projected_by != "" for r in rows]))
        if not len(fit) or not any_of(theirs := by_row[fit.chosen] & ~np.isnan(self.value[0])):
            return None
        has_value, typed = np.zeros((2, len(rows)), np.bool_)
        has_value[fit.chosen], typed[fit.chosen] = theirs, fit.typed
        special = np.broadcast_to(self.special, self.value.shape)[:, theirs]
        fit = RowFit.of(rows, has_value, typed)
        return Estimates(fit, self.value[:, theirs], special, None, self.due)

    def asked_of(self, population: Floats) -> Floats:
        """P + strength × (value - special population - P), where P is each row's present sum."""
        if not len(self.fit):
            return self.value
        present = self.fit.cells.sum(population)
        return present + self.strength * (self.value - self.special - present)

    def add_steady_cohorts(self, migration: Migration) -> Migration:
        """With this year's steady migrants for later estimates by age, if there are any."""
        if self.steady is None or self.steady.by_cell is None:
            return migration
        shape = self.fit.rows.dimensions.shape
        each_cell = self.fit.rows.remember(
            "cells", lambda: DisjointSets.of_labels(shape, np.arange(np.prod(shape)).reshape(shape))
        )
        levels = each_cell.sum(np.maximum(migration.population + self.steady.by_cell, 0.0))
        return migration.adjusted_to(Aim(POPULATION, each_cell, levels))

    def fit_to(self, migration: Migration, asked: Floats) -> EstimatesFit:
        """Fit by IPF. A row with no value asks for its present sum plus its steady migrants."""
        fit, population = self.fit, migration.population
        if not len(fit):
            return EstimatesFit(asked, population, population)
        if self.steady is not None:
            with_migrants = fit.cells.sum(population) + self.steady.by_row[:, fit.chosen]
            asked = np.where(np.isnan(asked), with_migrants, asked)
        asked = np.maximum(asked, 0.0)
        fitted = fit(population, asked)
        if fit.has_overlaps and new_towns.any_small(population):
            # A fit keeps the pattern that it starts from, so start from the newcomers.
            newcomers = by_group(fitted - population)
            if (towns := new_towns.too_few(population, newcomers)).any():
                arriving = migration.newcomers(towns) * (newcomers * towns)[..., None, None]
                fitted = fit(population + arriving, asked)
        return EstimatesFit(asked, population, fitted)


def next_due(rows: Rows, year: int) -> tuple[Ints, Flags]:
    """For each row, the later year that it is on the way to, or 0; and whether it is superseded.

    Two workbooks may give the same cells for different years. The row that is due first supersedes
    the other until then.
    """
    values = rows.at(year, holds=False)
    if not values.next_year.any() and not values.typed.any():
        return values.next_year, values.typed
    if values.typed.all():
        return np.zeros(len(rows), np.intp), ~values.typed
    due = np.where(values.typed, year, np.where(values.next_year > 0, values.next_year, _NEVER))

    def number_by_cells() -> Ints:
        areas = (row.area.name for row in rows)
        return numbered([*zip(areas, rows.sex, rows.youngest, rows.oldest, strict=True)])[1]

    same_cells = rows.remember("same cells", number_by_cells)
    soonest = np.full(len(rows), _NEVER)
    np.minimum.at(soonest, same_cells, due)
    superseded = due > soonest[same_cells]
    return np.where(values.typed | superseded, 0, values.next_year), superseded


def strengths(rows: Rows) -> Floats:
    return rows.remember("strengths", lambda: np.array([row.strength for row in rows]))
