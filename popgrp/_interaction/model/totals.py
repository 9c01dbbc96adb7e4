"""The totals that a model is to meet, checked to be ones that can be met."""

import numpy as np

from popgrp._interaction.model.inputs import MEETS, TOTAL, ByGroup, InteractionInputs
from popgrp._interaction.model.wilson import BOTH, OUT, OVERALL
from popgrp._numerics.arrays import Floats
from popgrp._problems import Problems, figure

_ROUNDING = 0.005


def totals_to_meet(inputs: InteractionInputs, problems: Problems) -> Floats:
    """The totals, in the order of `InteractionModel.totals_of`."""
    moves_out, moves_in = inputs.moves_out, inputs.moves_in
    if inputs.meets == OVERALL:
        totals, place = np.array([inputs.total or 0.0]), inputs.places[TOTAL]
    elif inputs.meets == BOTH and moves_out and moves_in:
        totals, place = (
            _reconciled_totals(inputs, moves_out, moves_in, problems),
            moves_out.places[0],
        )
    else:
        side = moves_out if inputs.meets == OUT else moves_in
        totals = side.values if side else np.zeros(1)
        place = side.places[0] if side else inputs.places[MEETS]
    if not totals.any():
        problems.error(place, "There are no moves to share out.", "Type totals above 0.")
    problems.raise_if_errors()
    return totals


def _reconciled_totals(
    inputs: InteractionInputs, moves_out: ByGroup, moves_in: ByGroup, problems: Problems
) -> Floats:
    """Moves out, and then moves in scaled to the same sum. Impossible totals are errors."""
    left, arrived = moves_out.values.sum(), moves_in.values.sum()
    cause = f"Moves out add up to {left:,.10g}, but moves in add up to {arrived:,.10g}."
    if abs(arrived - left) > _ROUNDING * left:
        problems.error(
            moves_in.places[0],
            cause,
            "Count only the moves between these Groups, so that each is one move out and one move "
            f"in. Or set {MEETS} to the side that you trust.",
        )
        problems.raise_if_errors()
    arrivals = moves_in.values
    if abs(arrived - left) > 1e-9 * left:
        remedy = "Moves in were scaled to agree. Correct the totals if this is more than rounding."
        problems.warn(moves_in.places[0], cause, remedy)
        arrivals = arrivals * left / arrived
    for group in np.flatnonzero(moves_out.values + arrivals > left * (1 + 1e-9)):
        problems.error(
            moves_out.places[group],
            f"{inputs.groups[group]} has {figure(moves_out.values[group])} moves out, but the "
            f"other Groups have only {figure(left - arrivals[group])} moves in between them.",
            "Leave out the moves within a Group, and those to and from places that are not listed.",
        )
    return np.concatenate([moves_out.values, arrivals])
