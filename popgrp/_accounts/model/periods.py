"""The accounts of each period in turn: the living, then their births, then the infants."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popgrp._accounts.model import movements, transitions
from popgrp._accounts.model.axes import INFANTS, LIVING
from popgrp._accounts.model.births import parents
from popgrp._accounts.model.carry_forward import births_in, estimate_infant_migrants, known_in
from popgrp._accounts.model.checks import PeriodChecks
from popgrp._accounts.model.constraints import constrained
from popgrp._accounts.model.inputs import AccountsInputs, either
from popgrp._accounts.model.options import AccountsOptions, AtRisk
from popgrp._accounts.model.table import Accounts, Period, PeriodFigures
from popgrp._numerics.arrays import ratio
from popgrp._problems import Problems


def build(inputs: AccountsInputs, problems: Problems) -> list[Period]:
    """A backcast starts from the last period, and carries its figures back."""
    order = list(range(inputs.axes.periods))
    if inputs.options.initial == "backcast":
        order.reverse()
    built: dict[int, Period] = {}
    for count, index in enumerate(order, 1):
        before = built[order[count - 2]] if built else None
        built[index] = period(inputs, order[:count], before, problems)
    return [built[index] for index in sorted(built)]


def period(
    inputs: AccountsInputs, so_far: Sequence[int], before: Period | None, problems: Problems
) -> Period:
    """The last of the periods `so_far`. What it lacks comes from the one built `before`."""
    axes, options, index = inputs.axes, inputs.options, so_far[-1]
    known = known_in(inputs, so_far, before, problems)
    living, unbalanced = _cohorts(known, LIVING, PeriodChecks(inputs, index, 1, problems))

    nobody = np.zeros_like(living.alive[:, :1])
    accounts = _joined(Accounts(nobody, nobody), living)
    fertile = parents(accounts.at_risk(_kind(options.parents_at_risk, options)), options)
    births = births_in(inputs, index, before, fertile, problems)
    infants = raw = Accounts(nobody, nobody)
    if axes.has_births:
        known.initial[:, INFANTS] = births.sum(axis=1, keepdims=True)
        estimate_infant_migrants(known.migrants, accounts, births, inputs, so_far, problems)
        forwards = inputs
        if options.initial != "given":  # Births are known, so infants need no backcast.
            ahead = replace(options, initial="given", surviving_stayers="from initial")
            forwards = replace(inputs, options=replace(ahead, final="worked out"))
        infants, raw = _cohorts(known, INFANTS, PeriodChecks(forwards, index, 0, problems))
        if options.balance:
            births = births * ratio(infants.initial, known.initial[:, INFANTS], 1.0)

    accounts = _joined(infants, living)
    at_risk = accounts.at_risk(_kind(options.at_risk, options)).copy()
    if options.counted == "people":
        at_risk[:, INFANTS] /= 2
    as_given = options.final == "given" and not options.balance
    final = either(known.final, accounts.final) if as_given else accounts.final
    return Period(accounts, _joined(raw, unbalanced), at_risk, births, fertile, final)


def _kind(chosen: AtRisk, options: AccountsOptions) -> AtRisk:
    return "average" if options.counted == "moves" and chosen == "multiregional" else chosen


def _joined(infants: Accounts, living: Accounts) -> Accounts:
    return Accounts.of_cells(np.concatenate((infants.cells, living.cells), axis=1))


def _cohorts(
    whole: PeriodFigures, cohorts: slice, checks: PeriodChecks
) -> tuple[Accounts, Accounts]:
    """Some cohorts' accounts, after balancing and before it."""
    options = checks.inputs.options
    known = whole.part(cohorts)
    checks.complete(known)
    if options.counted == "moves":
        accounts = movements.solve(known.initial, known.migrants, known.deaths)
    else:
        exposure = 0.5 if cohorts is INFANTS else 1.0
        totalled = known._replace(immigrants=either(known.immigrants, 0.0))
        accounts, moving = transitions.settle(totalled, options, exposure)
        checks.settled(moving)
        checks.problems.raise_if_errors()
    checks.residuals(accounts)
    checks.problems.raise_if_errors()
    if options.counted == "people":
        accounts = Accounts.of_cells(np.maximum(accounts.cells, 0))
    if not options.balance:
        checks.agrees("initial population", known.initial, accounts.initial)
        checks.agrees("final population", known.final, accounts.final)
        checks.agrees("deaths", known.deaths.counts, accounts.deaths)
        return accounts, accounts
    balanced = constrained(accounts, known, cohorts, checks)
    checks.problems.raise_if_errors()
    return balanced, accounts
