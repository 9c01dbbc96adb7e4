"""The models that make an input for a scenario: interaction and input-output."""

from typing import TYPE_CHECKING

from popgrp._cli.options import Csv, Out, WorkbookArgument
from popgrp._cli.terminal import say, show_problems

if TYPE_CHECKING:
    from popgrp._interaction.task import Outcome


def interaction(workbook: WorkbookArgument, out: Out = None, csv: Csv = False) -> None:
    """Estimate moves between Groups from totals and distances."""
    from popgrp._interaction.task import carry_out

    _show(carry_out(workbook, out, csv)[1])


def input_output(workbook: WorkbookArgument, out: Out = None, csv: Csv = False) -> None:
    """Turn a change in spending into a target for jobs."""
    from popgrp._input_output.task import carry_out

    _show(carry_out(workbook, out, csv)[1])


def _show(outcome: "Outcome") -> None:
    show_problems(outcome.problems)
    for line in (*outcome.findings, "", *(f"Wrote {file}" for file in outcome.files)):
        say(line)


COMMANDS = {"interaction": interaction, "input-output": input_output}
