"""Report the rows that a fit does not meet, because stronger rows disagree with them."""

import numpy as np

from popgrp._numerics.arrays import Flags, Floats
from popgrp._numerics.tolerances import badly_missed, missed
from popgrp._problems import figure, figures_apart, listed
from popgrp._projection.engine.diagnostics.log import YearLog, flagged, largest_at
from popgrp._projection.engine.fit import RowFit


def report_misses(fit: RowFit, asked: Floats, reached: Floats, firm: Flags, log: YearLog) -> None:
    """A large miss of a `firm` row is an error. Any other miss is a warning or a note."""
    gave_way = missed(asked, reached)
    if not gave_way.any():
        return
    in_conflict = badly_missed(asked, reached) & firm
    for run, position in flagged(in_conflict):
        log.error(
            fit.place(position, log.year),
            _shortfall(fit, position, asked[run], reached[run], log.year)
            + _rivals(fit, position, asked[run], log.year),
            "Rows that overlap must agree to within 0.5% or 5 people. Correct one, or remove it.",
        )
    for rows, report, remedy in (
        (
            fit.typed,
            log.warn,
            "The stronger rows are met. Small gaps usually come of rounding.",
        ),
        (~fit.typed, log.note, "Its value was filled in, so it gives way to stronger rows."),
    ):
        gaps = np.abs(reached - asked) * (gave_way & rows & ~in_conflict)
        if gaps.any():
            run, position = largest_at(gaps)
            cause = _shortfall(fit, position, asked[run], reached[run], log.year)
            others = np.count_nonzero(gaps[run]) - 1
            cause += f" Other rows that gave way, by no more: {others:,}." if others else ""
            cause += _totals(fit, position, asked[run]) if rows is fit.typed else ""
            report(fit.place(position, log.year), cause, remedy)


def _shortfall(fit: RowFit, position: int, asked: Floats, reached: Floats, year: int) -> str:
    gap = reached[position] - asked[position]
    wanted, given = figures_apart(asked[position], reached[position])
    return (
        f"In {year} the row for {fit.describe(position)} asks for "
        f"{wanted}, but the rows that overlap it make it "
        f"{given}, which is {figure(abs(gap))} {'more' if gap > 0 else 'less'}."
    )


def _rivals(fit: RowFit, position: int, asked: Floats, year: int) -> str:
    """Name the rows that overlap one, strongest first, and the total of any that it is part of."""
    rivals = _overlapping(fit, position)
    if not rivals:
        return ""
    names = [f"{fit.place(r, year)} ({figure(asked[r])})" for r in rivals[:4]]
    text = f" It conflicts with {listed(names + [''] * (len(rivals) - 4), 4)}."
    return text + _totals(fit, position, asked)


def _overlapping(fit: RowFit, position: int) -> list[int]:
    shared = fit.cells.any(fit.cells.cells_of(position))[0]
    return [int(other) for other in np.flatnonzero(shared)[::-1] if other != position]


def _totals(fit: RowFit, position: int, asked: Floats) -> str:
    for strongest in _overlapping(fit, position)[:1]:
        parts = fit.parts_within(strongest, like=position)
        if len(parts) > 1 and position in parts:
            total, whole = figures_apart(asked[parts].sum(), asked[strongest])
            return f" With the rows like it, it adds up to {total} against {whole}."
    return ""
