"""The accounts of each period in turn: the living, then their births, then the infants."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popgrp._accounts.model import movements, transitions
from popgrp._accounts.model.axes import INFANTS, LIVING
from popgrp._accounts.model.births import parents
from popgrp._accounts.model.carry_forward import (
    estimate_infant_migrants,
    period_births,
    period_figures,
)
from popgrp._accounts.model.checks import PeriodChecks
from popgrp._accounts.model.constraints import balance_to_totals
from popgrp._accounts.model.inputs import AccountsInputs, fill_gaps
from popgrp._accounts.model.options import AccountsOptions, AtRisk
from popgrp._accounts.model.table import Accounts, Period, PeriodFigures
from popgrp._numerics.arrays import ratio
from popgrp._problems import Problems


def build_periods(inputs: AccountsInputs, problems: Problems) -> list[Period]:
    """Every period's accounts, in date order. A backcast builds them from the last to the first."""
    order = list(range(inputs.axes.periods))
    if inputs.options.initial == "backcast":
        order.reverse()
    built: dict[int, Period] = {}
    before = None
    for count, index in enumerate(order, 1):
        before = built[index] = build_period(inputs, order[:count], before, problems)
    return [built[index] for index in sorted(built)]


def build_period(
    inputs: AccountsInputs, periods_built: Sequence[int], before: Period | None, problems: Problems
) -> Period:
    """The accounts of the last of `periods_built`. Gaps are filled from the period `before`."""
    axes, options, index = inputs.axes, inputs.options, periods_built[-1]
    known = period_figures(inputs, periods_built, before, problems)
    living, unbalanced = _cohort_accounts(known, LIVING, PeriodChecks(inputs, index, 1, problems))

    nobody = np.zeros_like(living.alive[:, :1])
    accounts = _joined(Accounts(nobody, nobody), living)
    fertile = parents(accounts.at_risk(_at_risk_kind(options.parents_at_risk, options)), options)
    births = period_births(inputs, index, before, fertile, problems)
    infants = raw = Accounts(nobody, nobody)
    if axes.has_births:
        known.initial[:, INFANTS] = births.sum(axis=1, keepdims=True)
        estimate_infant_migrants(known.migrants, accounts, births, inputs, periods_built, problems)
        forwards = inputs
        if options.initial != "given":  # Births are known, so infants need no backcast.
            ahead = replace(options, initial="given", surviving_stayers="from initial")
            forwards = replace(inputs, options=replace(ahead, final="worked out"))
        infants, raw = _cohort_accounts(known, INFANTS, PeriodChecks(forwards, index, 0, problems))
        if options.balance:
            births = births * ratio(infants.initial, known.initial[:, INFANTS], 1.0)

    accounts = _joined(infants, living)
    at_risk = accounts.at_risk(_at_risk_kind(options.at_risk, options)).copy()
    if options.counted == "people":
        at_risk[:, INFANTS] /= 2
    as_given = options.final == "given" and not options.balance
    final = fill_gaps(known.final, accounts.final) if as_given else accounts.final
    return Period(accounts, _joined(raw, unbalanced), at_risk, births, fertile, final)


def _at_risk_kind(chosen: AtRisk, options: AccountsOptions) -> AtRisk:
    """Accounts of moves use the average population in place of the multiregional one."""
    return "average" if options.counted == "moves" and chosen == "multiregional" else chosen


def _joined(infants: Accounts, living: Accounts) -> Accounts:
    return Accounts.of_cells(np.concatenate((infants.cells, living.cells), axis=1))


def _cohort_accounts(
    whole: PeriodFigures, cohorts: slice, checks: PeriodChecks
) -> tuple[Accounts, Accounts]:
    """The accounts of the infants or of the living: after balancing, and before it."""
    inputs, options = checks.inputs, checks.inputs.options
    known = whole.part(cohorts)
    checks.check_complete(known)
    if options.counted == "moves":
        accounts = movements.solve(known.initial, known.migrants, known.deaths)
    else:
        exposure = 0.5 if cohorts is INFANTS else 1.0
        totalled = known._replace(immigrants=fill_gaps(known.immigrants, 0.0))
        accounts, unconverged = transitions.solve(totalled, options, exposure)
        checks.check_converged(unconverged)
        checks.problems.raise_if_errors()
    checks.check_residuals(accounts)
    checks.problems.raise_if_errors()
    if options.counted == "people":
        accounts = Accounts.of_cells(np.maximum(accounts.cells, 0))
    if not options.balance:
        checks.check_agrees("initial population", inputs.initial, known.initial, accounts.initial)
        checks.check_agrees("final population", inputs.final, known.final, accounts.final)
        checks.check_agrees("deaths", inputs.deaths, known.deaths.counts, accounts.deaths)
        return accounts, accounts
    balanced = balance_to_totals(accounts, known, cohorts, checks)
    checks.problems.raise_if_errors()
    return balanced, accounts
