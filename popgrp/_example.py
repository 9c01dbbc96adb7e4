"""The whole worked example: the county's scenarios, and its schools under the housing plan."""

from pathlib import Path

from popgrp._progress import Progress, silent
from popgrp._projection import example as projections
from popgrp._schools import example as schools


def write_example(folder: Path, progress: Progress = silent) -> list[Path]:
    return [
        *projections.write_example(folder, progress),
        *schools.write_example(folder / "schools", "../scenario.xlsx"),
    ]
