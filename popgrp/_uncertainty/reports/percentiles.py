"""Percentiles as the columns of a report and as the blocks of a long table."""

from collections.abc import Iterable

import numpy as np

from popgrp._documents.long_tables import Block
from popgrp._documents.report import Column, figure_columns
from popgrp._documents.workbook.style import WHOLE
from popgrp._numerics.arrays import Floats
from popgrp._uncertainty.model.simulation import PERCENTILES

PERCENTILE_UNITS = (
    "A tenth of the runs lie below the 10th percentile, and half below the 50th. Percentiles do "
    "not add up: those of a total come from each run's own total."
)


def percentile_columns(figures: Floats, shown: str = WHOLE) -> list[Column]:
    """A column for each percentile, from an array whose last axis is `PERCENTILES`."""
    return figure_columns((f"{p:g}th" for p in PERCENTILES), np.moveaxis(figures, -1, 0), shown)


def percentile_block(figures: Floats, year: int, **labels: Iterable[str]) -> Block:
    """One year of a CSV file, from an array by each of `labels` and by `PERCENTILES`."""
    axes = {name: tuple(some) for name, some in labels.items()}
    ranks = tuple(f"{percentile:g}" for percentile in PERCENTILES)
    return Block({"year": (year,), **axes, "percentile": ranks}, figures)
