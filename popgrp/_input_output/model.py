"""Leontief's model: a change in final demand gives output, jobs and a target for jobs.

The equations are 1 to 6 of Rees and Dennett. Figures by year have the axes year and sector.
"""

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats
from popgrp._problems import Problem, fold
from popgrp._provenance import Provenance
from popgrp._unchanging import unchanging


@unchanging
class Economy:
    """Each sector buys less than its output, so the inverse exists and has no negative entry."""

    sectors: tuple[str, ...]
    purchases: Floats
    """Money by selling sector (rows) and buying sector (columns)."""
    output: Floats
    jobs: Floats

    @cached_property
    def coefficients(self) -> Floats:
        """A[i, j] = purchases[i, j] / output[j]: what sector j buys from i per unit of output."""
        return self.purchases / self.output

    @cached_property
    def inverse(self) -> Floats:
        """(I − A)⁻¹: the output of sector i for one unit of final demand for sector j."""
        return np.asarray(np.linalg.inv(np.eye(len(self.output)) - self.coefficients), np.float64)

    @property
    def jobs_per_output(self) -> Floats:
        return self.jobs / self.output

    def output_for(self, demand: Floats) -> Floats:
        """Output = (I − A)⁻¹ × final demand, along the last axis."""
        return demand @ self.inverse.T


@unchanging
class Impact:
    """The output and jobs that a change in final demand brings."""

    name: str
    money: str
    """The unit of every sum of money."""
    economy: Economy
    years: range
    demand: Floats
    """How far each year's final demand stands above that of the table."""
    groups: tuple[str, ...]
    shares: Floats
    """Each Group's share of the jobs."""
    baseline: Floats
    """By year and Group, the change in jobs that comes anyway."""
    provenance: Provenance

    @property
    def problems(self) -> tuple[Problem, ...]:
        return fold(self.provenance.problems)

    @cached_property
    def output(self) -> Floats:
        return self.economy.output_for(self.demand)

    @property
    def direct_jobs(self) -> Floats:
        """Final demand × jobs per unit of output: the jobs before any purchases from suppliers."""
        return self.demand * self.economy.jobs_per_output

    @property
    def jobs(self) -> Floats:
        return self.output * self.economy.jobs_per_output

    @property
    def jobs_change(self) -> Floats:
        """By year and Group: the change since the year before in all jobs × the Group's share."""
        return np.outer(np.diff(self.jobs.sum(axis=1), prepend=0.0), self.shares)

    @property
    def target(self) -> Floats:
        """The target for jobs, by year and Group: the baseline change plus `jobs_change`."""
        return self.baseline + self.jobs_change
