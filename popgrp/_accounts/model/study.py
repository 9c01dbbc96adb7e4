"""Everything that one accounts workbook asks for."""

from dataclasses import dataclass

from popgrp._accounts.model.inputs import AccountsInputs
from popgrp._accounts.model.outlook import Outlook, look_ahead
from popgrp._accounts.model.periods import build
from popgrp._accounts.model.table import Period
from popgrp._accounts.model.trials import Trials, run_trials
from popgrp._problems import Problem, Problems, fold


@dataclass(frozen=True, eq=False)
class AccountsResults:
    inputs: AccountsInputs
    periods: list[Period]
    outlook: Outlook | None
    trials: Trials
    problems: tuple[Problem, ...]


def study(inputs: AccountsInputs, problems: Problems) -> AccountsResults:
    periods = build(inputs, problems)
    ahead = inputs.options.projected_periods
    outlook = look_ahead(inputs, periods[-1], problems) if ahead else None
    trials = run_trials(inputs, problems) if inputs.estimates.known.any() else {}
    return AccountsResults(inputs, periods, outlook, trials, fold(problems))
