"""The commands of the models that are each driven from one workbook.

Such a model is a folder of the package. Its `task.py` has `run(path, out, csv)`, which gives an
`Outcome`, and `write_template(folder)`. Its `example.py` has `write_example(folder)`. One line in
`MODELS` then gives it a command, and a place under `new --model` and `example --model`.
"""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType

from popgrp._cli.options import Csv, Docx, Html, Out, WorkbookArgument
from popgrp._cli.terminal import show_outcome

MODELS = {
    "accounts": "Build population accounts for several regions, and project from them.",
    "interaction": "Estimate moves between Groups from totals and distances.",
    "input-output": "Turn a change in spending into a target for jobs.",
    "regions": None,
    "schools": None,
}
"""Each model's line of help, or None if it has more options and so a command of its own."""


def module_of(model: str, name: str) -> ModuleType:
    return import_module(f"popgrp._{model.replace('-', '_')}.{name}")


def _command(model: str) -> Callable[..., None]:
    def command(workbook: WorkbookArgument, out: Out = None, csv: Csv = False) -> None:
        show_outcome(module_of(model, "task").run(workbook, out, csv))

    command.__doc__ = MODELS[model]
    return command


def schools(
    workbook: WorkbookArgument,
    out: Out = None,
    csv: Csv = False,
    html: Html = False,
    docx: Docx = False,
) -> None:
    """Forecast school rolls from births and past cohorts, and set them against capacity."""
    show_outcome(module_of("schools", "task").run(workbook, out, csv, html, docx))


COMMANDS = {model: _command(model) for model, help in MODELS.items() if help} | {"schools": schools}
