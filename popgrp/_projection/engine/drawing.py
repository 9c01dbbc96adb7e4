"""Let the homes of one Group draw people from the others, in proportion to existing moves."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, ratio, zero_roundoff
from popgrp._numerics.cell_sets import IndexLists
from popgrp._numerics.dimensions import by_group
from popgrp._numerics.solving import Anderson
from popgrp._projection.engine.measures import HOUSEHOLDS
from popgrp._projection.engine.migrant import Migration
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.targets import Targets

_MOST_TRIALS = 100


class DrawnMoves(NamedTuple):
    migration: Migration
    """With the moves changed, and the flows not yet."""
    groups_by_target: IndexLists
    from_outside: Flags
    """By origin and destination: whether a move enters a target's Groups from outside them."""
    wanted: Floats
    """The extra moves that each target should draw, by run."""
    unsettled: float = 0.0
    """By how many moves the iteration still missed, if it never settled."""


def draw_on_other_groups(
    model: Model,
    migration: Migration,
    targets: Sequence[Targets],
    meet_targets: Callable[[Migration], Migration],
) -> DrawnMoves | None:
    """Scale the moves into a housing target's Groups, so that they give a share of its migrants.

    drawn = `Share drawn from other Groups` × (drawn + the migrants that the flows must still add).
    The Groups that lose people may have targets too, and then draw in turn, so it takes iteration.
    """
    housing = [one for one in targets if one.forecast == HOUSEHOLDS and one.by_migration]
    moves, share, before = migration.moves, model.scenario.drawn_from_groups, migration.population
    if moves is None or not share or not housing:
        return None
    moves = np.asarray(moves)
    target = np.full(len(model.dimensions.groups), -1)
    for one in housing:
        target = np.where(one.target_of_group >= 0, one.target_of_group + target.max() + 1, target)
    groups = IndexLists.of_labels(target)
    from_outside = (target[:, None] != target) & (target >= 0)
    arriving = np.einsum("rodsa,od->rdsa", moves, from_outside.astype(np.float64))
    existing = groups.sum(by_group(arriving))
    stayers = np.maximum(before - moves.sum(axis=1), 0.0)

    def with_drawn(drawn: Floats) -> tuple[Migration, Floats, Floats]:
        """The population, each pair's growth in moves, and the share that origins can supply."""
        growth_into = ratio(drawn, existing)[:, target]
        growth = growth_into[:, None] * from_outside
        lost = _weighted_moves_out(moves, growth)
        taken = lost if drawn.min() >= 0 else _weighted_moves_out(moves, np.maximum(growth, 0.0))
        supplied = np.minimum(ratio(stayers, taken, 1.0), 1.0)
        if supplied.min() == 1:
            gained = growth_into[..., None, None] * arriving
        else:
            gained = np.einsum("rodsa,rod,rosa->rdsa", moves, growth, supplied)
        population = zero_roundoff(before + gained - lost * supplied, before)
        return replace(migration, population=population), growth, supplied

    drawn, mixing = np.zeros_like(existing), Anderson()
    for _ in range(_MOST_TRIALS):
        trial, growth, supplied = with_drawn(drawn)
        by_flows = groups.sum(by_group(meet_targets(trial).population - trial.population))
        wanted = share * (drawn + by_flows)
        gap = np.maximum(wanted, -existing) * (existing > 0) - drawn
        if not np.abs(gap).max() > 1e-7:
            break
        following = mixing.following(drawn.ravel(), gap.ravel()).reshape(drawn.shape)
        drawn = np.maximum(following, -existing)
    else:
        return DrawnMoves(migration, groups, from_outside, wanted, float(np.abs(gap).max()))
    # In place, since moves between all pairs can take hundreds of megabytes.
    grown = growth[..., None, None] * supplied[:, :, None]
    grown += 1
    grown *= moves
    return DrawnMoves(replace(trial, moves=grown), groups, from_outside, wanted)


def _weighted_moves_out(moves: Floats, weights: Floats) -> Floats:
    """Each origin's moves, summed over destinations with a weight for each pair."""
    runs, origins, _, *cells = moves.shape
    summed = weights[:, :, None, :] @ moves.reshape(runs, origins, origins, -1)
    return np.asarray(summed.reshape(runs, origins, *cells))
