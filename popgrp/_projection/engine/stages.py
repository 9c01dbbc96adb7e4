"""What a year starts from, and what it keeps of each stage for the results and the diagnostics."""

from collections.abc import Mapping, Sequence

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats
from popgrp._projection.engine.assumptions import Assumptions, Chance, Shock, assume
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.derived import Derivation, derivations
from popgrp._projection.engine.drawing import DrawnMoves
from popgrp._projection.engine.estimates import Estimates, EstimatesFit, SteadyMigrants
from popgrp._projection.engine.migrant import Migration
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.state import State
from popgrp._projection.engine.targets import Rescaling, Targets
from popgrp._unchanging import unchanging


@unchanging
class YearInputs:
    """All that the steps of a year need. Both passes share it."""

    model: Model
    number: int
    start: State
    fertility: Assumptions
    mortality: Assumptions
    flows: Sequence[Assumptions]
    moves: Assumptions | None
    derived: Mapping[str, Derivation]
    targets: Sequence[Targets]
    estimates: Estimates
    chance: Chance | None

    @classmethod
    def of(
        cls, model: Model, start: State, steady: SteadyMigrants | None, shock: Shock
    ) -> "YearInputs":
        scenario, year = model.scenario, start.year + 1
        return cls(
            model,
            year,
            start,
            assume(model, scenario.fertility, year, shock),
            assume(model, scenario.mortality, year, shock),
            [assume(model, flow.component, year, shock) for flow in scenario.flows],
            assume(model, scenario.moves, year, shock) if scenario.moves else None,
            derivations(model, year, start.scalings),
            Targets.all_of(model, year),
            Estimates.of(model, start, steady),
            shock.chance,
        )


@unchanging
class Pass:
    """One pass through a year. Its flows and moves are those before targets and constraints."""

    births: Events
    babies: Floats
    deaths: Events
    flows: Sequence[Events]
    moves: Events | None
    provisional: Migration
    before_targets: Migration
    drawing: DrawnMoves | None
    after_targets: Migration
    estimates: EstimatesFit
    final: Migration

    @property
    def migration(self) -> tuple[Events, ...]:
        """Each flow, and then any moves."""
        return (*self.flows, *filter(None, [self.moves]))

    @cached_property
    def components(self) -> tuple[Events, ...]:
        return (self.births, self.deaths, *self.migration)

    @cached_property
    def final_events(self) -> tuple[Floats, ...]:
        """The events of each of `components`, after targets and constraints."""
        moves = () if self.final.moves is None else (self.final.moves,)
        return (self.births.events, self.deaths.events, *self.final.flows, *moves)

    @cached_property
    def final_totals(self) -> tuple[Floats, ...]:
        """`final_events` by run and Group. For moves, that is the Group of origin."""
        pairs = zip(self.components, self.final_events, strict=True)
        return tuple(one.totals(final) for one, final in pairs)

    @property
    def death_totals(self) -> Floats:
        return self.final_totals[self.components.index(self.deaths)]

    @property
    def flow_totals(self) -> tuple[Floats, ...]:
        first = self.components.index(self.deaths) + 1
        return self.final_totals[first : first + len(self.flows)]

    @cached_property
    def moves_in_and_out(self) -> tuple[Floats, Floats]:
        """The final moves into each cell, and out of it."""
        assert self.final.moves is not None
        return self.final.moves.sum(axis=1), self.final.moves.sum(axis=2)


@unchanging
class Year:
    """The base year, or any later one."""

    state: State
    """At the end of the year."""
    initial_derived: Mapping[str, Derivation]
    derived: Mapping[str, Derivation]
    """With rates that meet the year's counts, and the targets that are met by rates."""
    eligible: Mapping[str, Floats]
    """By cell, the final people to whom each derived forecast's rates apply."""


@unchanging
class ProjectedYear(Year):
    inputs: YearInputs
    second_pass: Pass
    rescalings: Sequence[Rescaling]
