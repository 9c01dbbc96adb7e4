"""The labels that name a table's lines and years."""

import numpy as np

from popgrp._documents.workbook.style import flow_year
from popgrp._documents.workbook.tables import Column
from popgrp._projection.engine.results import ProjectionResults


def crossed(*axes: Column) -> list[Column]:
    """Every combination of labels, in the order of an array with these axes."""
    grids = np.meshgrid(*(axis.values for axis in axes), indexing="ij", copy=False)
    return [axis._replace(values=grid.ravel()) for axis, grid in zip(axes, grids, strict=True)]


def flow_years(projection: ProjectionResults) -> list[str]:
    return [flow_year(year) for year in projection.scenario.projected_years]
