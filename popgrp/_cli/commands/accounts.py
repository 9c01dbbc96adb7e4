"""The command that builds population accounts."""

from popgrp._cli.options import Csv, Out, WorkbookArgument
from popgrp._cli.terminal import say, show_problems, show_table


def accounts(workbook: WorkbookArgument, out: Out = None, csv: Csv = False) -> None:
    """Build population accounts for several regions, and project from them."""
    from popgrp._accounts.task import write_accounts

    result, files, problems = write_accounts(workbook, out, csv)
    show_problems(problems)
    inputs, periods = result._results.inputs, result._results.periods
    lines = [["Period", "Initial", "Births", "Deaths", "Final"]]
    for index, period in enumerate(periods):
        table, births = period.accounts, period.births.sum()
        totals = (table.initial.sum() - births, births, table.deaths.sum(), table.final.sum())
        lines.append([inputs.axes.period(index), *(f"{total:,.0f}" for total in totals)])
    say(inputs.options.name)
    show_table(lines)
    say()
    for file in files:
        say(f"Wrote {file}")


COMMANDS = {"accounts": accounts}
