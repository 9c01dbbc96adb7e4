"""Test which base accounts best reproduce later estimates (Rees 1978, section 7)."""

from dataclasses import replace

import numpy as np

from popgrp._accounts.model.checks import PeriodChecks
from popgrp._accounts.model.inputs import AccountsInputs, Totals
from popgrp._accounts.model.periods import build_period
from popgrp._accounts.model.table import INTERNAL, flow_kinds
from popgrp._numerics.arrays import Floats
from popgrp._problems import InputError, Problems

CalibrationRuns = dict[tuple[str, str], Floats]
"""By base accounts and later rates: everyone at the end of each period, by region."""


def run_calibration(inputs: AccountsInputs, problems: Problems) -> CalibrationRuns:
    """Build the first period in each possible way, and carry each forward to the later periods.

    Internal migration keeps the first period's rates throughout.
    """
    final = inputs.totals.final[..., :-1].over(inputs.final)
    PeriodChecks(inputs, 0, 1, problems).require(
        final.values[0, :, 1:],
        inputs.final.places[0],
        "final population",
        "Calibration against Estimates needs it for the first period. Type it under Final.",
    )
    problems.raise_if_errors()
    options = inputs.options
    # Only what defines the runs is set here. Every other option holds as it was typed.
    basic = replace(
        options,
        final="worked out",
        surviving_stayers="from initial",
        balance=False,
        stop="totals met",
        tolerance=None,
        carry_internal="rates",
        carry_deaths="rates",
        carry_births="rates",
    )
    start = replace(inputs, options=basic, final=final)
    balanced = replace(basic, balance=True, difference="initial populations")
    bases = {
        "unconstrained": start,
        "emigrants adjusted": replace(start, options=replace(balanced, difference="emigrants")),
        "initial populations adjusted": replace(start, options=balanced),
    }
    if options.counted == "people":
        backcast = replace(balanced, initial="backcast", final="given")
        bases["backcast"] = replace(
            start,
            options=replace(backcast, surviving_stayers="from final"),
            initial=inputs.initial.without(True),
            totals=Totals(*(total.without(True) for total in inputs.totals)),
        )
    calibration_runs = {}
    for rates, later in _later_inputs(start).items():
        for name, base in bases.items():
            try:
                calibration_runs[name, rates] = _final_populations(base, later)
            except InputError as failure:
                first = failure.problems[0]
                remedy = f"The calibration run '{name}, {rates}' was left out. {first.remedy}"
                problems.warn(first.place, first.cause, remedy)
    return calibration_runs


def _later_inputs(inputs: AccountsInputs) -> dict[str, AccountsInputs]:
    """Inputs without their populations: with the first period's rates, and with observed ones."""
    later = np.arange(inputs.axes.periods)[:, None, None, None] > 0
    internal = flow_kinds(len(inputs.axes.zones)) == INTERNAL
    observed = replace(
        inputs,
        initial=inputs.initial.without(True),
        final=inputs.final.without(True),
        migrants=inputs.migrants.without(later[..., None] & internal),
    )
    fixed = replace(
        observed,
        migrants=inputs.migrants.without(later[..., None]),
        immigrants=inputs.immigrants.without(True),
        deaths=inputs.deaths.without(later),
        births=inputs.births.without(later),
    )
    return {"fixed": fixed, "observed": observed}


def _final_populations(base: AccountsInputs, later: AccountsInputs) -> Floats:
    built = [build_period(base, [0], None, Problems())]
    for index in range(1, base.axes.periods):
        built.append(build_period(later, range(index + 1), built[-1], Problems()))
    return np.stack([one.accounts.final.sum(axis=(0, 1)) for one in built])
