"""What the three reports share: the audit sheet, columns of percentiles and long tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from popgrp._documents.audit import audit
from popgrp._documents.long_tables import Block
from popgrp._documents.report import Column, Section, words
from popgrp._documents.workbook.style import WHOLE
from popgrp._numerics.arrays import Floats
from popgrp._problems import Place, Problem
from popgrp._provenance import Entry, Provenance
from popgrp._uncertainty.model.simulation import PERCENTILES

PERCENTILE_UNITS = (
    "A tenth of the runs lie below the 10th percentile, and half below the 50th. Percentiles do "
    "not add up: those of a total come from each run's own total."
)


def percentile_columns(figures: Floats, shown: str = WHOLE) -> list[Column]:
    """From an array whose last axis is `PERCENTILES`."""
    lines = figures.reshape(-1, len(PERCENTILES))
    return [Column(f"{p:g}th", lines[:, i], shown) for i, p in enumerate(PERCENTILES)]


def key_columns(**axes: Sequence[str]) -> list[Column]:
    """Every combination, with the last axis changing fastest."""
    grids = np.meshgrid(*(np.array(axis, object) for axis in axes.values()), indexing="ij")
    return [words(heading, grid.ravel()) for heading, grid in zip(axes, grids, strict=True)]


def audit_section(
    source: Provenance, problems: Sequence[Problem], options: Mapping[str, object]
) -> Section:
    """With the options of this call among the settings."""
    called = (Entry(name, str(value), Place("The call")) for name, value in options.items())
    return audit(replace(source, settings=(*called, *source.settings)), problems)


def percentile_block(figures: Floats, year: int, **labels: Iterable[str]) -> Block:
    """One year of a CSV file, from an array by each of `labels` and by `PERCENTILES`."""
    axes = {name: tuple(some) for name, some in labels.items()}
    ranks = tuple(f"{percentile:g}" for percentile in PERCENTILES)
    return Block({"year": (year,), **axes, "percentile": ranks}, figures)
