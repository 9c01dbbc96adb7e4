"""The place and period that a need is worked out for."""

from typing import NamedTuple

import numpy as np

from popgrp._documents.report import Section
from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import Area
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.reports import summaries


class Need(NamedTuple):
    finding: str
    sections: list[Section]
    """The first is the one that a comparison of scenarios shows."""


class Subject(NamedTuple):
    projection: ProjectionResults
    place: Area
    first: int
    last: int

    @property
    def label(self) -> str:
        return f"{summaries.label(self.place)}, {self.first} to {self.last}"

    @property
    def years(self) -> range:
        """Those in which the period's flows end."""
        return range(self.first + 1, self.last + 1)

    def summed(self, by_group: Floats) -> Floats:
        """Over the place's Groups, which are the last axis."""
        return np.asarray(by_group[..., list(self.place.groups)].sum(axis=-1))

    def measure(self, name: str) -> Floats:
        """In each year from the first to the last."""
        return self.summed(summaries.between(self.projection, self.first, self.last)[name])

    def ends_by_type(self, forecast: str) -> Floats:
        """In the first year and the last."""
        ends = [self.projection.years.index(year) for year in (self.first, self.last)]
        return self.summed(self.projection.derived[forecast].by_type[ends])
