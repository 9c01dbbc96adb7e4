"""The yearly need for affordable homes, from the households that form.

forming = Σ households with a head aged up to 44 - last year's with a head aged up to 43
need    = (current need - committed supply) ÷ years to clear
          + forming × unable to afford + falling into need - relets
"""

import math
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.rows import Rows
from popgrp._projection.engine import schedules

AFFORDABLE, FORMING = "Affordable need", "Forming households"
OLDEST_FORMING = 44

CURRENT, COMMITTED, FALLING, RELETS = NUMBERS = (
    "Current need",
    "Committed supply",
    "Falling into need",
    "Relets",
)
YEARS, UNABLE = "Years to clear", "Unable to afford"
MEDIAN, QUARTILE, COST, SHARE = INCOMES = (
    "Median income",
    "Lower quartile income",
    "Yearly cost",
    "Share of income",
)
FIGURES = (CURRENT, COMMITTED, YEARS, UNABLE, FALLING, RELETS, *INCOMES)
_QUARTILE_IN_SDS = 0.6745


class Working(NamedTuple):
    """One tenure's figures in one year, by Group."""

    typed: dict[str, Floats]
    """NaN where nothing is typed."""
    backlog: Floats
    """The year's part of the current need, less the committed supply."""
    unable: Floats

    def need(self, forming: Floats) -> Floats:
        falling, relets = (np.nan_to_num(self.typed[name]) for name in (FALLING, RELETS))
        return self.backlog + forming * self.unable + falling - relets


def tenures(figures: Rows) -> dict[str, dict[str, tuple[Rows, Rows]]]:
    """For each tenure and measure, its own rows and those for every tenure."""

    def split() -> dict[str, dict[str, tuple[Rows, Rows]]]:
        def rows(measure: str, tenure: str) -> Rows:
            return figures.where(lambda row: (row.kind, row.of_type) == (measure, tenure))

        named = dict.fromkeys(r.of_type for r in sorted(figures, key=lambda r: r.line) if r.of_type)
        return {name: {m: (rows(m, name), rows(m, "")) for m in FIGURES} for name in named or [""]}

    return figures.remember("tenures", split)


def workings(figures: Rows, year: int, plan_from: int) -> dict[str, Working]:
    found, groups = {}, len(figures.dimensions.groups)
    for tenure, measures in tenures(figures).items():
        typed = {}
        for measure, pair in measures.items():
            own, common = (schedules.rates(rows, year, np.nan)[:, 0, 0] for rows in pair)
            typed[measure] = np.broadcast_to(np.where(np.isnan(own), common, own), groups)
        current, committed, years = (np.nan_to_num(typed[m]) for m in (CURRENT, COMMITTED, YEARS))
        # Part of the last year counts, if the years to clear are not whole.
        counts = np.clip(years - (year - plan_from - 1), 0, 1) * (year > plan_from)
        unable = np.where(np.isnan(typed[UNABLE]), _below_the_cost(typed), typed[UNABLE])
        found[tenure] = Working(
            typed, ratio(current - committed, years) * counts, np.nan_to_num(unable)
        )
    return found


def _below_the_cost(typed: dict[str, Floats]) -> Floats:
    """Φ(ln(cost ÷ share ÷ median) ÷ spread), for log-normal incomes. NaN if any is lacking."""
    spread = np.log(typed[MEDIAN] / typed[QUARTILE]) / _QUARTILE_IN_SDS
    needed = np.log(typed[COST] / typed[SHARE] / typed[MEDIAN])
    scores = needed / np.where(spread > 0, spread, np.nan)
    shares = np.array([math.erfc(-z / math.sqrt(2)) / 2 for z in scores.tolist()])
    return np.where(np.isfinite(scores), shares, np.nan)
