"""Other and unattributable change: what births, deaths and migrants do not explain."""

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.dimensions import age_on
from popgrp._official import figures
from popgrp._official.figures import (
    PublishedFigure,
    YearlyFigures,
    sign,
    single_ages,
    total,
    within,
)
from popgrp._official.scenarios import schedules
from popgrp._official.scenarios.lines import lines_of
from popgrp._official.scenarios.migration import Migration, profile_lines
from popgrp._official.scenarios.moves import Moves
from popgrp._problems import year_ranges
from popgrp._projection import layouts
from popgrp._unchanging import unchanging
from popgrp._workbooks.templates import Form, FormLine

FLOWS = ("Other in", "Other out")


@unchanging
class OtherChange:
    """It has flows of its own, which meet the estimates, so every count stands as published."""

    migration: Migration

    @cached_property
    def past(self) -> dict[Moves, YearlyFigures]:
        """For the Groups that have any in the years of the trend."""
        found = {m: within(_unexplained(m), self.migration.years()) for m in self.migration.moves}
        return {m: s for m, s in found.items() if abs(sum(one.total for one in s.values())) > 0.5}

    def mean(self, moves: Moves) -> Floats:
        """The net change in a year, by sex and age."""
        pattern = self.migration.movers(moves) + 1e-9
        known = [schedules.spread(one, pattern) for one in self.past[moves].values()]
        return np.asarray(np.sum(known, axis=0) / len(self.migration.years()))

    @property
    def net(self) -> float:
        return float(sum(self.mean(moves).sum() for moves in self.past))

    def forms(self, continued: bool) -> dict[str, Form]:
        study, years = self.migration.study, self.migration.years()
        purpose = (
            "Whatever else is needed to meet the population constraints: ONS's other and "
            "unattributable change, revisions, and the census's corrections."
        )
        if continued:
            purpose += f" After {study.latest_year} it goes on as in {year_ranges(years)}."
        source = f"The change that the components leave unexplained in {year_ranges(years)}"
        profile = [
            line
            for moves in self.migration.moves
            for line in profile_lines(
                self.migration.movers(moves), moves.group.name, "The area's arrivals and departures"
            )
        ]
        forms = {}
        for flow in FLOWS:
            rates: list[FormLine] = []
            for moves in self.past if continued else ():
                own = np.minimum(
                    ratio(np.maximum(sign(flow) * self.mean(moves), 0), moves.cohorts), 0.5
                )
                if own.any():
                    rates += lines_of(
                        {study.latest_year + 1: single_ages(own, source)},
                        5,
                        Group=moves.group.name,
                        Per=1000,
                    )
            sheets = {"Rates": rates, "Profile": profile if flow == FLOWS[0] else []}
            if any(sheets.values()):
                forms[flow] = Form(layouts.FLOW, f"{study.title}: {flow}", sheets, purpose)
        return forms


def _unexplained(moves: Moves) -> YearlyFigures:
    """For each year in which all the components are published."""
    group, other = moves.group, dict[int, PublishedFigure]()
    births = moves.births.counts(group)
    for year, after in group[figures.POPULATION].items():
        before = group[figures.POPULATION].get(year - 1)
        parts = [(1, births.get(year)), (-1, group[figures.DEATHS].get(year))]
        for pair in (figures.UK, figures.OVERSEAS):
            gross = [(sign(f), group[f].get(year)) for f in (f"{pair} in", f"{pair} out")]
            parts += gross if all(o for _, o in gross) else [(1, group[f"{pair} net"].get(year))]
        known = [(way, one) for way, one in parts if one]
        if not before or len(known) < len(parts):
            continue
        files = dict.fromkeys(one.source for one in (before, after, *(o for _, o in known)))
        source = f"Change in population less its components, in {'; '.join(files)}"
        if all(one.by_age for one in (before, after, *(o for _, o in known[1:]))):
            cells = group.by_age[year] - age_on(group.by_age[year - 1])
            cells[:, :1] -= schedules.spread(known[0][1], group.by_age[year][:, :1])
            cells -= np.sum([w * schedules.spread(one, moves.cohorts) for w, one in known[1:]], 0)
            other[year] = single_ages(cells.round(6), source)
        else:
            explained = sum(way * one.total for way, one in known)
            other[year] = total(after.total - before.total - explained, source)
    return other
