"""The arguments and options that several commands take."""

import re
from pathlib import Path
from typing import Annotated

import typer

ScenarioPath = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="The scenario workbook.", readable=False)
]
WorkbookArgument = Annotated[
    Path, typer.Argument(metavar="WORKBOOK", help="The model's workbook.", readable=False)
]
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        help="The folder for the results. By default, results/NAME beside the workbook.",
        readable=False,
    ),
]
Plan = Annotated[
    str | None, typer.Option(metavar="FROM-TO", help="The plan period, such as 2024-2044.")
]
Csv = Annotated[bool, typer.Option("--csv", help="Also write CSV files.")]
Docx = Annotated[bool, typer.Option("--docx", help="Also write the report for Word.")]
Html = Annotated[bool, typer.Option("--html", help="Also write the report as a web page.")]


def two_years(typed: str | None, option: str) -> tuple[int, int] | None:
    if typed is None:
        return None
    if found := re.fullmatch(r"\s*(\d{4})\s*(?:[-–/:]|to)\s*(\d{2}|\d{4})\s*", typed):
        first, last = int(found[1]), int(found[1][: 4 - len(found[2])] + found[2])
        if first < last:
            return first, last
    raise typer.BadParameter(
        "Give two years, the earlier first, as in 2024-2044.", param_hint=option
    )
