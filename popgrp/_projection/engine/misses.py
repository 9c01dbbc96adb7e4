"""Judge a fit by what each of its rows misses."""

import numpy as np

from popgrp._numerics.arrays import Flags, Floats
from popgrp._numerics.tolerances import badly_missed, missed
from popgrp._problems import Place, figure, listed
from popgrp._projection.engine.fit import Fit
from popgrp._projection.engine.journal import Journal, flagged, worst


def place_of(fit: Fit, position: int, year: int) -> Place:
    return fit.rows[fit.chosen[position]].place_in(year)


def judge(fit: Fit, asked: Floats, reached: Floats, journal: Journal, firm: Flags) -> None:
    """Report the rows that gave way. It is an error for a `firm` one to give much."""
    gave_way = missed(asked, reached)
    if not gave_way.any():
        return
    in_conflict = badly_missed(asked, reached) & firm
    for run, position in flagged(in_conflict):
        journal.error(
            place_of(fit, position, journal.year),
            _shortfall(fit, position, asked[run], reached[run], journal.year)
            + _rivals(fit, position, asked[run], journal.year),
            "Rows that overlap must agree to within 0.5% or 5 people. Correct one, or remove it.",
        )
    for rows, report, remedy in (
        (
            fit.typed,
            journal.warn,
            "The stronger rows are met. Small gaps usually come of rounding.",
        ),
        (~fit.typed, journal.note, "Its value was filled in, so it gives way to stronger rows."),
    ):
        gaps = np.abs(reached - asked) * (gave_way & rows & ~in_conflict)
        if gaps.any():
            run, position = worst(gaps)
            cause = _shortfall(fit, position, asked[run], reached[run], journal.year)
            others = np.count_nonzero(gaps[run]) - 1
            cause += f" Other rows that gave way, by no more: {others:,}." if others else ""
            report(place_of(fit, position, journal.year), cause, remedy)


def _shortfall(fit: Fit, position: int, asked: Floats, reached: Floats, year: int) -> str:
    gap = reached[position] - asked[position]
    return (
        f"In {year} the row for {fit.rows.describe(fit.chosen[position])} asks for "
        f"{figure(asked[position])}, but the rows that overlap it make it "
        f"{figure(reached[position])}, which is {figure(abs(gap))} {'more' if gap > 0 else 'less'}."
    )


def _rivals(fit: Fit, position: int, asked: Floats, year: int) -> str:
    """Name the rows that overlap one, strongest first, and the total of any that it is part of."""
    shared = fit.cells.any(fit.cells.cells_of(position))[0]
    rivals = [int(other) for other in np.flatnonzero(shared)[::-1] if other != position]
    if not rivals:
        return ""
    names = [f"{place_of(fit, r, year)} ({figure(asked[r])})" for r in rivals[:4]]
    text = f" It conflicts with {listed(names + [''] * (len(rivals) - 4), 4)}."
    strongest = rivals[0]
    members, layer = next(layer for layer in fit.layers if position in layer[0])
    parts = layer.reduce(fit.cells.cells_of(strongest), np.logical_and)[0]
    if parts.sum() > 1 and position in members[parts]:
        total = figure(asked[members[parts]].sum())
        text += f" With the rows like it, it adds up to {total} against {figure(asked[strongest])}."
    return text
