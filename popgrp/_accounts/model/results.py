"""Build the accounts, then make the projections and calibration runs that are asked for."""

from popgrp._accounts.model.calibration import CalibrationRuns, run_calibration
from popgrp._accounts.model.inputs import AccountsInputs
from popgrp._accounts.model.periods import build_periods
from popgrp._accounts.model.projections import AccountsProjections, project_accounts
from popgrp._accounts.model.table import Period
from popgrp._problems import Problem, Problems, fold
from popgrp._unchanging import unchanging


@unchanging
class AccountsResults:
    inputs: AccountsInputs
    periods: list[Period]
    outlook: AccountsProjections | None
    calibration_runs: CalibrationRuns
    problems: tuple[Problem, ...]


def build_and_project(inputs: AccountsInputs, problems: Problems) -> AccountsResults:
    periods = build_periods(inputs, problems)
    ahead = inputs.options.projected_periods
    outlook = project_accounts(inputs, periods[-1], problems) if ahead else None
    calibration_runs = run_calibration(inputs, problems) if inputs.estimates.known.any() else {}
    return AccountsResults(inputs, periods, outlook, calibration_runs, fold(problems))
