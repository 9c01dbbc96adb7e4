"""Balance one period's accounts to their typed totals, and report any total that is missed."""

import numpy as np

from popgrp._accounts.model.balancing import balance, reconcile
from popgrp._accounts.model.checks import ROUNDOFF, PeriodChecks, flagged_cells
from popgrp._accounts.model.inputs import fill_gaps
from popgrp._accounts.model.table import Accounts, PeriodFigures
from popgrp._numerics.arrays import Floats
from popgrp._numerics.tolerances import badly_missed
from popgrp._problems import Place, figure


def balance_to_totals(
    accounts: Accounts, known: PeriodFigures, cohorts: slice, checks: PeriodChecks
) -> Accounts:
    """The accounts, fitted to their totals. A total that is not typed keeps its present value."""
    inputs, cells = checks.inputs, accounts.cells
    nothing = np.full_like(known.initial[..., :1], np.nan)
    stated = (
        (known.initial, known.immigrants[..., None]),
        (known.final, nothing),
        (known.deaths.counts, nothing),
    )
    initial, final, deaths = (
        fill_gaps(total.values[checks.period, :, cohorts], np.concatenate(parts, axis=-1))
        for total, parts in zip(inputs.totals, stated, strict=True)
    )
    rows = fill_gaps(initial, cells.sum(axis=-1))
    columns = fill_gaps(np.concatenate((final, deaths), axis=-1), cells.sum(axis=-2))
    rows, columns = _reconciled_totals(rows, columns, checks)
    checks.problems.raise_if_errors()
    options, fixed = inputs.options, inputs.fixed[checks.period, :, cohorts]
    cells, converged = balance(cells, rows, columns, fixed, options.stop, options.tolerance)
    if not converged:
        checks.problems.error(
            options.place("stop"),
            "Balancing does not settle to within its tolerance.",
            "Raise Balancing tolerance, fix fewer cells, or stop when the totals are met.",
        )
    reached = np.concatenate((cells.sum(axis=-1), cells.sum(axis=-2)), axis=-1)
    _report_missed_totals(np.concatenate((rows, columns), axis=-1), reached, checks)
    return Accounts.of_cells(cells)


def _reconciled_totals(
    rows: Floats, columns: Floats, checks: PeriodChecks
) -> tuple[Floats, Floats]:
    """Row and column totals whose sums agree. Any difference between the sums is reported."""
    difference = checks.inputs.options.difference
    starts, ends = rows.sum(axis=-1), columns.sum(axis=-1)
    gap = np.abs(ends - starts)
    rows, columns = reconcile(rows, columns, difference)
    left = np.abs(columns.sum(axis=-1) - rows.sum(axis=-1))
    too_few = (left > ROUNDOFF + 1e-12 * ends) | (np.minimum(rows.min(-1), columns.min(-1)) < 0)
    # Each total may have been rounded by half a person.
    refused = too_few | ((gap > 1.5 * rows.shape[-1]) & (difference == "nothing"))
    for index in (
        *flagged_cells(refused),
        *flagged_cells(~refused & (gap > ROUNDOFF + 1e-12 * ends)),
    ):
        place = _total_cell(index, checks)
        cause = (
            f"In {checks.who(index)}, the row totals (initial populations and immigrants) add up "
            f"to {starts[index]:,.10g}, and the column totals (final populations, deaths and "
            f"emigrants) to {ends[index]:,.10g}: a difference of {figure(gap[index])}."
        )
        if difference == "nothing" and refused[index]:
            remedy = "Correct the totals, or choose under Put the difference on, on Options."
            checks.problems.error(place, cause, remedy)
        elif difference == "nothing":
            remedy = "It was taken for rounding, and put on the initial populations."
            checks.problems.warn(place, cause, remedy)
        elif refused[index]:
            remedy = f"There are too few {difference} to take it. Correct the totals."
            checks.problems.error(place, cause, remedy)
        else:
            checks.problems.note(place, cause, f"It was put on the {difference}.")
    return rows, columns


def _report_missed_totals(asked: Floats, reached: Floats, checks: PeriodChecks) -> None:
    """Report the worst miss in each sex and cohort's table. Rows come before columns."""
    inputs = checks.inputs
    zones = len(inputs.axes.zones)
    miss = np.abs(reached - asked)
    exact = inputs.options.stop == "totals met"
    failed = miss > 0.01 + 1e-9 * asked if exact else badly_missed(asked, reached)
    for table in flagged_cells((failed | (miss > 0.5)).any(axis=-1)):
        candidates = miss[table] * failed[table] if failed[table].any() else miss[table]
        worst = int(candidates.argmax())
        side, zone = divmod(worst, zones)
        names = ("initial population", "final population", "deaths")
        if zone == zones - 1:
            names = ("immigrants", "surviving emigrants", "emigrants who die")
        place = inputs.totals[side].place(*checks.input_index((*table, zone)))
        place = place if place.cell else _total_cell(table, checks)
        cause = (
            f"Balancing misses the total of {figure(asked[table][worst])} for the {names[side]} "
            f"of {checks.who((*table, zone))}, by {figure(miss[table][worst])}."
        )
        if failed[table].any():
            remedy = "Empty and fixed cells cannot change. Fix fewer, or correct the totals."
            remedy += "" if exact else " Or lower the tolerance."
            checks.problems.error(place, cause, remedy)
        else:
            checks.problems.warn(place, cause, "Lower Balancing tolerance to come closer.")


def _total_cell(table: tuple[int, ...], checks: PeriodChecks) -> Place:
    inputs = checks.inputs
    places = (typed.place(*checks.input_index(table)) for typed in (*inputs.totals, inputs.final))
    return next((place for place in places if place.cell), checks.population_cell(table))
