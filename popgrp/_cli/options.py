"""The arguments and options that several commands take."""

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
Csv = Annotated[bool, typer.Option("--csv", help="Also write CSV files.")]
Html = Annotated[bool, typer.Option("--html", help="Also write the report as a web page.")]
