"""The whole worked example: the county's scenarios, and its schools under the housing plan."""

from pathlib import Path

from popgrp._projection import example as projections
from popgrp._schools import example as schools


def write_example(folder: Path) -> list[Path]:
    return [
        *projections.write_example(folder),
        *schools.write_example(folder / "schools", "../scenario.xlsx"),
    ]
