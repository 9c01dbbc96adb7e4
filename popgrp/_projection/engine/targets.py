"""Meet a year's change in households, dwellings, labour force, jobs or net migration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, Ints, ratio
from popgrp._numerics.cell_sets.lists import IndexLists
from popgrp._numerics.cell_sets.tiles import DisjointSets
from popgrp._numerics.dimensions import by_group
from popgrp._numerics.tolerances import missed
from popgrp._problems import Place, figure
from popgrp._projection.engine.derived import Derivation
from popgrp._projection.engine.fit import Fit
from popgrp._projection.engine.journal import Journal, flagged
from popgrp._projection.engine.measures import FORECAST_OF, topic_of
from popgrp._projection.engine.migrant import Goal, Migrant, People
from popgrp._projection.engine.misses import place_of
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.state import State

_LARGE_LOSS = 0.02
_MOST_ROUNDS = 20


@dataclass(frozen=True, eq=False)
class Targets:
    """The targets for one measure in one year. Each Group works towards its narrowest one."""

    measure: str
    year: int
    fit: Fit
    change: Floats
    by_migration: bool

    @classmethod
    def all_of(cls, model: Model, journal: Journal) -> list["Targets"]:
        scenario = model.scenario
        found = []
        for measure, rows in model.targets.items():
            values = rows.at(journal.year, holds=False)
            journal.use(rows, values.has_value)
            if values.has_value.any():
                fit = Fit.of(rows, values.has_value, values.typed)
                by_migration = scenario.by_migration(measure)
                found.append(
                    cls(measure, journal.year, fit, values.value[fit.chosen], by_migration)
                )
        return found

    @property
    def forecast(self) -> str | None:
        return FORECAST_OF.get(self.measure)

    def place(self, position: int) -> Place:
        return place_of(self.fit, position, self.year)

    @cached_property
    def groups(self) -> IndexLists:
        """The Groups that each row covers."""
        rows = self.fit.rows

        def find() -> IndexLists:
            members = [rows[index].area.groups for index in self.fit.chosen]
            return IndexLists.of_sets(members, len(rows.dimensions.groups))

        return rows.remember(("groups", self.fit), find)

    @cached_property
    def row_of(self) -> Ints:
        """For each Group, the strongest of the narrowest rows that cover it, or -1."""
        order = np.argsort(-self.fit.rows.breadth[self.fit.chosen], kind="stable")
        return np.append(order, -1)[self.groups.highest(np.argsort(order))]

    @cached_property
    def leading(self) -> Ints:
        """The rows that some Group works towards."""
        return np.unique(self.row_of[self.row_of >= 0])

    @cached_property
    def set_of(self) -> Ints:
        """For each Group, its place among `leading`, or -1."""
        return np.where(self.row_of < 0, -1, np.searchsorted(self.leading, self.row_of))

    @cached_property
    def teams(self) -> IndexLists:
        """The Groups that work towards each leading row."""
        return IndexLists.of_labels(self.set_of)

    @cached_property
    def parts(self) -> Floats:
        """What is left of each leading row once the narrower ones within it are met."""
        teams, parts = self.teams, self.change[self.leading]
        wider = np.flatnonzero(self.groups.sizes[self.leading] > teams.sizes)
        for team in wider[np.argsort(self.groups.sizes[self.leading[wider]], kind="stable")]:
            within = np.unique(self.set_of[self.groups.members(self.leading[team])])
            parts[team] -= parts[within[within != team]].sum()
        return parts

    def meet_by_migration(
        self, state: State, people: People, derived: Mapping[str, Derivation], migrant: Migrant
    ) -> People:
        model, start = migrant.model, people.population
        sets = self.fit.rows.remember(
            ("sets", self.fit),
            lambda: DisjointSets.of_labels(model.dimensions.shape, self.set_of[:, None, None]),
        )
        derivation = derived[self.forecast] if self.forecast else None

        def measure(population: Floats) -> Floats:
            if derivation is None:
                return sets.sum(population)
            return self.teams.sum(derivation.levels(population)[self.measure])

        if derivation:
            levels = self.teams.sum(state.levels[self.measure]) + self.parts
        else:
            levels = sets.sum(start - model.net(people.flows)) + self.parts
        goal = Goal(
            sets,
            levels,
            topic_of(self.measure),
            lambda team: self.place(int(self.leading[team])),
            measure if derivation else None,
        )
        met = migrant.meet(people, goal)
        if migrant.journal.kept:
            unmet = missed(levels, measure(met.population))
            self._report_unmet(unmet, levels, "population", migrant.journal)
            self._report_losses(start, met.population, migrant.journal)
        return met

    def meet_by_rates(
        self, state: State, population: Floats, derivation: Derivation, journal: Journal
    ) -> Derivation:
        """Scale each team's rates to what it still misses."""
        levels = self.teams.sum(state.levels[self.measure]) + self.parts
        reached = self.teams.sum(derivation.levels(population)[self.measure])
        short = np.abs(levels - reached) > 1e-8 + 1e-12 * np.abs(levels)
        if not self.by_migration or not journal.errors:
            unmet = missed(levels, reached) & ((levels < 0) | (reached == 0))
            self._report_unmet(unmet, levels, "rates", journal)
        factor = np.where(short, ratio(np.maximum(levels, 0.0), reached, 1.0), 1.0)
        for run, team in flagged(np.abs(factor - 1) > 1e-9, 1):
            (journal.warn if self.by_migration else journal.note)(
                self.place(int(self.leading[team])),
                f"In {self.year} this target is met by multiplying the rates of "
                f"{derivation.forecast.name} by {factor[run, team]:.5f}"
                + (", as a population constraint moved the people." if self.by_migration else "."),
                "The factor stays in force in later years. The output workbook lists it.",
            )
        of_groups = np.concatenate([factor, np.ones((len(factor), 1))], axis=-1)[:, self.set_of]
        return derivation.scaled(of_groups)

    def _report_unmet(self, unmet: Flags, levels: Floats, means: str, journal: Journal) -> None:
        for run, team in flagged(unmet):
            position = int(self.leading[team])
            what = self.measure.lower() if self.forecast else "the population"
            journal.error(
                self.place(position),
                f"In {self.year} a change of {figure(self.parts[team])} would take {what} to "
                f"{figure(levels[run, team])}, which no {means} could give.",
                "A target is one year's change. Check it, and that migrants' ages have rates.",
            )

    def _report_losses(self, before: Floats, after: Floats, journal: Journal) -> None:
        if journal.errors:
            return
        loss = 1 - ratio(by_group(after), by_group(before), 1.0)
        for run, group in flagged(loss > _LARGE_LOSS, 5):
            journal.warn(
                self.place(int(self.row_of[group])),
                f"In {self.year} this target removes {loss[run, group]:.1%} of the people of "
                f"{self.fit.rows.dimensions.groups[group]}.",
                "Those who leave have the ages of migrants, not of residents. Check the ages "
                "that remain.",
            )


def meet_all(
    targets: Sequence[Targets],
    state: State,
    people: People,
    derived: Mapping[str, Derivation],
    migrant: Migrant,
) -> People:
    """Those that migration meets. People excluded from several Groups can tie them together."""
    by_migration = [one for one in targets if one.by_migration]
    for _ in range(_MOST_ROUNDS):
        before = people.population
        for one in by_migration:
            people = one.meet_by_migration(state, people, derived, migrant)
        if len(by_migration) < 2 or not np.abs(people.population - before).max() > 1e-9:
            break
    return people
