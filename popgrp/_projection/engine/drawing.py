"""Let the homes of one Group draw people from the others, in proportion to existing moves."""

from collections.abc import Callable, Sequence

import numpy as np

from popgrp._numerics.arrays import Floats, ratio, zero_roundoff
from popgrp._numerics.cell_sets.lists import IndexLists
from popgrp._numerics.dimensions import by_group
from popgrp._numerics.solving import Anderson
from popgrp._problems import figure
from popgrp._projection.engine.inputs import DRAWN_FROM_GROUPS
from popgrp._projection.engine.journal import Journal, flagged
from popgrp._projection.engine.measures import HOUSEHOLDS
from popgrp._projection.engine.migrant import People
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.targets import Targets

_MOST_TRIALS = 100


def draw_on_other_groups(
    model: Model,
    people: People,
    moves: Floats,
    targets: Sequence[Targets],
    meet_targets: Callable[[People, Journal], People],
    journal: Journal,
) -> tuple[People, Floats]:
    """Scale the moves into a housing target's Groups, to be the set share of its migrants.

    The Groups that lose people may have targets too, and then draw in turn, so it takes iteration.
    """
    housing = [one for one in targets if one.forecast == HOUSEHOLDS and one.by_migration]
    if not housing:
        return people, moves
    team = np.full(len(model.dimensions.groups), -1)
    for one in housing:
        team = np.where(one.set_of >= 0, one.set_of + team.max() + 1, team)
    teams, share = IndexLists.of_labels(team), model.scenario.drawn_from_groups
    from_outside = (team[:, None] != team) & (team >= 0)
    arriving = np.einsum("rodsa,od->rdsa", moves, from_outside.astype(np.float64))
    existing = teams.sum(by_group(arriving))
    stayers = np.maximum(people.population - moves.sum(axis=1), 0.0)

    def scaled(drawn: Floats) -> tuple[People, Floats, Floats]:
        """The people, the growth in each pair's moves, and how much of it each origin can bear."""
        of_group = ratio(drawn, existing)[:, team]
        growth = of_group[:, None] * from_outside
        lost = _out(moves, growth)
        taken = lost if drawn.min() >= 0 else _out(moves, np.maximum(growth, 0.0))
        borne = np.minimum(ratio(stayers, taken, 1.0), 1.0)
        if borne.min() == 1:
            gained = of_group[..., None, None] * arriving
        else:
            gained = np.einsum("rodsa,rod,rosa->rdsa", moves, growth, borne)
        population = zero_roundoff(people.population + gained - lost * borne, people.population)
        return People(population, lambda: people.flows), growth, borne

    drawn, mixing = np.zeros_like(existing), Anderson()
    for _ in range(_MOST_TRIALS):
        start, growth, borne = scaled(drawn)
        met = meet_targets(start, Journal(journal.year, kept=False))
        wanted = share * (drawn + teams.sum(by_group(met.population - start.population)))
        gap = np.maximum(wanted, -existing) * (existing > 0) - drawn
        if not np.abs(gap).max() > 1e-7:
            break
        drawn = np.maximum(
            mixing.following(drawn.ravel(), gap.ravel()).reshape(drawn.shape), -existing
        )
    else:
        journal.error(
            model.scenario.provenance.place_of(DRAWN_FROM_GROUPS),
            f"In {journal.year} the Groups draw people from one another without end. The moves "
            f"still miss by {figure(np.abs(gap).max())}.",
            "When every Group has a housing target, some migrants must come from outside. Type a "
            "smaller share.",
        )
        return people, moves
    final = growth[..., None, None] * borne[:, :, None]
    final += 1
    final *= moves
    reached = teams.sum((by_group(final) * from_outside).sum(axis=1)) - existing
    for run, index in flagged((np.abs(wanted - reached) > 0.5) & (teams.sizes < len(team)), 1):
        journal.warn(
            model.scenario.provenance.place_of(DRAWN_FROM_GROUPS),
            f"In {journal.year} moves into {model.dimensions.groups[teams.members(index)[0]]} "
            f"could change by only {figure(reached[run, index])} of {figure(wanted[run, index])}.",
            "There are too few moves or people to draw on, so migration flows make up the rest.",
        )
    return start, final


def _out(moves: Floats, weights: Floats) -> Floats:
    """Each origin's moves, summed over destinations with a weight for each pair."""
    runs, origins, _, *cells = moves.shape
    summed = weights[:, :, None, :] @ moves.reshape(runs, origins, origins, -1)
    return np.asarray(summed.reshape(runs, origins, *cells))
