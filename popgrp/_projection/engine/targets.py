"""Meet a year's change in households, dwellings, labour force or jobs, or its net migration.

A dwelling target of 500 asks for last year's final dwellings plus 500. Dwellings follow from the
population (`derived`), so the population is changed until they are reached: the representative
migrant (`migrant`) is added or removed, with the housing weights, over all the target's cells.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats, Ints, any_of, distinct, ratio
from popgrp._numerics.cell_sets import DisjointSets, IndexLists
from popgrp._problems import Place
from popgrp._projection.engine.derived import Derivation
from popgrp._projection.engine.fit import RowFit
from popgrp._projection.engine.measures import FORECAST_OF
from popgrp._projection.engine.migrant import Aim, Migration
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.state import State
from popgrp._unchanging import unchanging


@unchanging
class Targets:
    """The rows of targets for one measure in one year.

    Each Group uses the narrowest row that covers it, so a county's row serves just the districts
    that have none. Figures "by target" leave out any row that no Group uses.
    """

    measure: str
    year: int
    fit: RowFit
    change_by_row: Floats
    by_migration: bool
    """False if the scenario has this measure met by scaling its rates."""

    @classmethod
    def all_of(cls, model: Model, year: int) -> list["Targets"]:
        found = []
        for measure, rows in model.targets.items():
            values = rows.at(year, holds=False)
            if any_of(values.has_value):
                fit = RowFit.of(rows, values.has_value, values.typed)
                by_migration = model.scenario.by_migration(measure)
                found.append(cls(measure, year, fit, values.value[fit.chosen], by_migration))
        return found

    def meet_by_migration(
        self, migration: Migration, start: State, derived: Mapping[str, Derivation]
    ) -> Migration:
        """Change migration until each target's Groups together reach its level (eq 6-9)."""
        sets = self._reach.cells_by_target
        profile = migration.model.target_profile(self.measure, self.year)
        if self.forecast is None:
            without_flows = migration.population - migration.net
            levels = sets.sum(without_flows) + self.change_by_target
            return migration.adjusted_to(Aim(self.measure, sets, levels, profile=profile))
        derivation = derived[self.forecast]

        def brought_by(people: Floats) -> Floats:
            return self.groups_by_target.sum(derivation.added_by(people)[self.measure])

        return migration.adjusted_to(
            Aim(
                self.measure,
                sets,
                self._asked(start),
                lambda p: self._reached(p, derivation),
                profile,
                brought_by if derivation.is_linear else None,
            )
        )

    def rescaling(self, population: Floats, start: State, derivation: Derivation) -> "Rescaling":
        """factor = the level asked for ÷ the level reached, for all the rates of each target."""
        asked, reached = self._asked(start), self._reached(population, derivation)
        unmet = np.abs(asked - reached) > 1e-8 + 1e-12 * np.abs(asked)
        factor = np.where(unmet, ratio(np.maximum(asked, 0.0), reached, 1.0), 1.0)
        return Rescaling(self, asked, reached, factor)

    def _asked(self, start: State) -> Floats:
        """Last year's final level plus the change, by run and target."""
        return self.groups_by_target.sum(start.levels[self.measure]) + self.change_by_target

    def _reached(self, population: Floats, derivation: Derivation) -> Floats:
        return self.groups_by_target.sum(derivation.levels(population)[self.measure])

    @cached_property
    def change_by_target(self) -> Floats:
        """Each target's change, less that of the narrower targets within its area."""
        rows, change = self.row_of_target, self.change_by_row[self.row_of_target]
        for target in self._reach.wider_targets:
            within = np.unique(self.target_of_group[self.groups_by_row.members(rows[target])])
            change[target] -= change[within[within != target]].sum()
        return change

    @property
    def forecast(self) -> str | None:
        """The derived forecast that gives the measure, or None for net migration."""
        return FORECAST_OF.get(self.measure)

    def place_of_row(self, row: int | np.integer) -> Place:
        return self.fit.place(row, self.year)

    def place_of_target(self, target: int | np.integer) -> Place:
        return self.place_of_row(self.row_of_target[target])

    @property
    def groups_by_row(self) -> IndexLists:
        return self._reach.groups_by_row

    @property
    def row_of_group(self) -> Ints:
        """For each Group, the strongest of the narrowest rows that cover it, or -1."""
        return self._reach.row_of_group

    @property
    def row_of_target(self) -> Ints:
        return self._reach.row_of_target

    @property
    def target_of_group(self) -> Ints:
        """-1 for a Group that has none."""
        return self._reach.target_of_group

    @property
    def groups_by_target(self) -> IndexLists:
        return self._reach.groups_by_target

    @cached_property
    def _reach(self) -> "_Reach":
        return self.fit.rows.remember(self.fit, lambda: _Reach(self.fit))


class _Reach:
    """Which Groups each row serves. It is the same in every year in which the same rows count."""

    def __init__(self, fit: RowFit) -> None:
        dimensions = fit.rows.dimensions
        members = [fit.rows[index].area.groups for index in fit.chosen]
        self.groups_by_row = IndexLists.of_sets(members, len(dimensions.groups))
        order = np.argsort(-fit.rows.breadth[fit.chosen], kind="stable")
        rows = np.append(order, -1)[self.groups_by_row.highest(np.argsort(order))]
        self.row_of_group, self.row_of_target = rows, distinct(rows[rows >= 0])[0]
        labels = np.where(rows < 0, -1, np.searchsorted(self.row_of_target, rows))
        self.target_of_group, self.groups_by_target = labels, IndexLists.of_labels(labels)
        self.cells_by_target = DisjointSets.of_labels(dimensions.shape, labels[:, None, None])
        sizes = self.groups_by_row.sizes[self.row_of_target]
        wider = np.flatnonzero(sizes > self.groups_by_target.sizes)
        self.wider_targets: list[int] = wider[np.argsort(sizes[wider], kind="stable")].tolist()
        """Those that have narrower ones inside, smallest first."""


class Rescaling(NamedTuple):
    """How headship or activity rates are scaled to meet targets. Figures are by run and target."""

    targets: Targets
    asked: Floats
    reached: Floats
    """Before the rates are scaled."""
    factor: Floats

    @property
    def by_group(self) -> Floats:
        """The factor by run and Group, which is 1 for a Group with no target."""
        with_one = np.concatenate([self.factor, np.ones((len(self.factor), 1))], axis=-1)
        return np.asarray(with_one[:, self.targets.target_of_group])
