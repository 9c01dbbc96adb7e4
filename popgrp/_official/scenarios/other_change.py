"""ONS's other and unattributable change: what the published components do not explain."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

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
from popgrp._official.scenarios.lines import VALUE, lines_of
from popgrp._official.scenarios.migration import Migration
from popgrp._official.scenarios.moves import Moves
from popgrp._official.scenarios.study import TREND_YEARS
from popgrp._problems import year_ranges
from popgrp._projection import layouts
from popgrp._workbooks.templates import Form, FormLine

FLOWS = ("Other in", "Other out")
_PATTERN = schedules.UK_MIGRATION / 1000


@dataclass(frozen=True, eq=False)
class OtherChange:
    """It has flows of its own, so that it is met in the past without being learnt as migration."""

    migration: Migration

    @cached_property
    def past(self) -> dict[Moves, YearlyFigures]:
        """For the Groups that have any."""
        found = {moves: _unexplained(moves) for moves in self.migration.moves}
        return {m: s for m, s in found.items() if any(abs(f.cells).max() > 0.5 for f in s.values())}

    def _mean(self, moves: Moves, flow: str, length: int) -> Floats:
        """One direction's part of the mean net change, by sex and age."""
        years, pattern = self.migration.years(length), _PATTERN * moves.cohorts
        known = [schedules.spread(one, pattern) for one in within(self.past[moves], years).values()]
        net: Floats = np.sum([0 * pattern, *known], axis=0) / len(years)
        return np.maximum(sign(flow) * net, 0.0)

    def forms(self, length: int) -> dict[str, Form]:
        study, years = self.migration.study, self.migration.years(length)
        history = range(study.base_year + 1, study.latest_year + 1)
        purpose = (
            "The change in population that births, deaths and migrants do not explain: ONS's other "
            f"and unattributable change. After {study.latest_year} it goes on at its rate in "
            f"{year_ranges(years)}, if the scenario's Factors sheet lets it through."
        )
        source, forms = f"Counts, and then their mean in {year_ranges(years)}", {}
        for flow in FLOWS if self.past else ():
            modelled = False
            sheets: dict[str, list[FormLine]] = {"Rates": [], "Differentials": [], "Counts": []}
            for moves, past in self.past.items():
                mean, name = self._mean(moves, flow, length), moves.group.name
                counts = {year: past.get(year, total(0, "Not published")) for year in history}
                by_age = any(one.by_age for one in counts.values())
                if by_age:
                    cells = {y: schedules.spread(f, moves.cohorts) for y, f in counts.items()}
                    counts = {y: single_ages(cells[y], f.source) for y, f in counts.items()}
                rates = np.minimum(ratio(mean, moves.cohorts), 0.5) if by_age else _PATTERN
                own = lines_of({VALUE: single_ages(rates, source)}, 5, Group=name, Per=1000)
                sheets["Rates"] += own if by_age else []
                modelled |= not by_age
                part = {
                    year: one._replace(cells=np.maximum(sign(flow) * one.cells, 0))
                    for year, one in counts.items()
                }
                sheets["Counts"] += lines_of(part, Group=name)
                sizes = {year: one.total for year, one in part.items()} | {history.stop: mean.sum()}
                expected = (rates * moves.cohorts).sum()
                levels = {y: total(float(ratio(n, expected)), source) for y, n in sizes.items()}
                sheets["Differentials"] += lines_of(levels, 5, Group=name) if expected else []
            if modelled:
                model = single_ages(_PATTERN, schedules.MODEL)
                sheets["Rates"] += lines_of({VALUE: model}, 5, Per=1000)
            rest = [moves.group.name for moves in self.migration.moves if moves not in self.past]
            sheets["Rates"] += [{"Group": n, "Value": 0, "Source": "None"} for n in rest]
            forms[flow] = Form(layouts.FLOW, f"{study.title}: {flow}", sheets, purpose)
        return forms

    def switch(self, included: bool) -> list[FormLine]:
        """The lines of `Factors` with which a planner lets it into the trend, or keeps it out."""
        study = self.migration.study
        means = {
            flow: [
                sum(self._mean(m, flow, n * TREND_YEARS).sum() for m in self.past) for n in (1, 2)
            ]
            for flow in FLOWS
        }
        flows = [flow for flow in FLOWS if any(means[flow])]
        if flows:
            change = round(sum(sign(flow) * means[flow][0] for flow in FLOWS))
            study.assume(
                f"Other and unattributable change, {change:+,} a year, is "
                f"{'part of' if included else 'left out of'} the trend. To switch, type "
                f"{int(not included)} beside {' and '.join(flows)} on the Factors sheet of "
                "scenario.xlsx."
            )
        note = "1 carries ONS's other and unattributable change forward, and 0 leaves it out."
        return [{"Input": f, study.latest_year + 1: int(included), "Notes": note} for f in flows]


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
