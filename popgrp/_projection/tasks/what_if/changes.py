"""The changes that a what-if can make, as rows of a scenario and as lines of its workbook."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from popgrp._numerics.dimensions import ALL, Area
from popgrp._numerics.rows import Row, Rows
from popgrp._problems import Place, flow_year, listed
from popgrp._projection import layouts, variations
from popgrp._projection.engine.inputs import FERTILITY, ScenarioInputs
from popgrp._projection.engine.measures import DWELLINGS
from popgrp._projection.engine.trajectories import year_by_year
from popgrp._projection.reports.summaries import label
from popgrp._workbooks.templates import Form, FormLine

ARRIVALS, DEPARTURES = "Migration in", "Migration out"
SAVED = "Saved from the what-if page."
"""The note by which a saved what-if is known."""
_UNNAMED = "Other homes"


class PlanLine(NamedTuple):
    """The homes of one Group or site."""

    group: str
    site: str
    home: str
    homes: Mapping[int, float]


@dataclass(frozen=True)
class Changes:
    start: int
    """The first year that differs. Figures and percentages then hold to the end."""
    measure: str = DWELLINGS
    figures: Mapping[str, float] = field(default_factory=dict)
    """The yearly change in `measure`, by the name of a Group or `ALL`."""
    per_cent: Mapping[str, float] = field(default_factory=dict)
    """The percentage by which to raise `FERTILITY`, `ARRIVALS` or `DEPARTURES`."""
    plan: Sequence[PlanLine] = ()
    """Homes year by year, in place of those of the Groups that it names."""

    def __bool__(self) -> bool:
        return bool(self.figures or self.plan or any(self.per_cent.values()))

    def applied_to(self, scenario: ScenarioInputs) -> ScenarioInputs:
        varied = variations.with_factors(scenario, self.factors(scenario))
        return variations.with_targets(varied, self.targets(scenario), self.start)

    def factors(self, scenario: ScenarioInputs) -> list[Row]:
        named, place = {e.name for e in scenario.provenance.inputs}, Place("Your percentages")
        everywhere = scenario.dimensions.everywhere
        return [
            Row(place, everywhere, {self.start: (100 + per_cent) / 100}, {}, kind=input)
            for input, kind in _sliders(scenario).items()
            if input in named and (per_cent := self.per_cent.get(kind))
        ]

    def targets(self, scenario: ScenarioInputs) -> list[Row]:
        areas = areas_of(scenario)

        def row(group: str, values: Mapping[int, float]) -> Row:
            return Row(Place(f"Your figure for {label(areas[group])}"), areas[group], values, {})

        rows = [
            row(group, {self.start: figure})._replace(kind=self.measure, continues=True)
            for group, figure in self.figures.items()
        ]
        for line in self.plan:
            own = [other for other in self.plan if other.group == line.group]
            years = range(self.start, max(year for one in own for year in one.homes) + 1)
            site = line.site or _UNNAMED * (len(own) > 1 and not line.home)
            values = {year: line.homes.get(year, 0.0) for year in years}
            rows.append(row(line.group, values)._replace(kind=DWELLINGS, site=site, home=line.home))
        return rows

    def described(self, scenario: ScenarioInputs) -> Iterator[str]:
        since, areas = f"from {flow_year(self.start)} on", areas_of(scenario)
        if self.figures:
            figures = [f"{n:,.10g} in {label(areas[group])}" for group, n in self.figures.items()]
            yield f"{self.measure} added each year {since}: {listed(figures, 12)}."
        if groups := dict.fromkeys(line.group for line in self.plan):
            sums = (sum(sum(x.homes.values()) for x in self.plan if x.group == g) for g in groups)
            said = [f"{n:,.10g} in {label(areas[g])}" for g, n in zip(groups, sums, strict=True)]
            yield f"Homes in all {since}: {listed(said, 12)}."
        if ended := variations.replaced_targets(scenario, self.targets(scenario), self.start):
            kinds = listed(list(dict.fromkeys(row.kind.lower() for row in ended)))
            where = listed(list(dict.fromkeys(label(row.area) for row in ended)))
            yield f"This replaces the original's targets for {kinds} in {where}, {since}."
        for kind, change in self.per_cent.items():
            if change:
                yield f"{kind} is {abs(change):g}% {'higher' if change > 0 else 'lower'} {since}."

    def form(self, scenario: ScenarioInputs, name: str, based_on: str) -> Form:
        """A scenario that holds only these changes, and so follows the original in all else."""
        settings: list[FormLine] = [
            {"Setting": "Name", "Value": name},
            {"Setting": "Based on", "Value": based_on, "Notes": SAVED},
        ]
        targets: list[FormLine] = [
            {
                "Measure": row.kind,
                "Group": row.area.name,
                "Site": row.site,
                "Home": row.home,
                "Continue": "yes" * row.continues,
                **row.values,
            }
            for row in self.targets(scenario)
        ]
        factors: list[FormLine] = [{"Input": r.kind, **r.values} for r in self.factors(scenario)]
        lines = {"Settings": settings, "Factors": factors, layouts.CHANGED_TARGETS: targets}
        purpose = " ".join([f"Like {based_on}, but for this.", *self.described(scenario)])
        return Form(layouts.SCENARIO, name, lines, purpose)

    @classmethod
    def saved_in(cls, scenario: ScenarioInputs) -> "Changes | None":
        """Those that `form` wrote into the scenario's own workbook, if it is such a one."""
        own = scenario.provenance.files[0].label
        targets, factors = (
            [row for row in rows if row.place.workbook == own]
            for rows in (scenario.targets, scenario.factors)
        )
        notes = ((note.place.workbook, note.value) for note in scenario.provenance.notes)
        if (own, SAVED) not in notes or not (targets or factors):
            return None
        start, sliders = min(min(row.values) for row in (*targets, *factors)), _sliders(scenario)
        level = [row for row in targets if row.continues]
        return cls(
            start,
            level[0].kind if level else DWELLINGS,
            {row.area.name: row.values.get(start, 0.0) for row in level},
            {
                sliders.get(r.kind, ""): round(100 * r.values.get(start, 1) - 100, 9)
                for r in factors
            },
            [PlanLine(r.area.name, r.site, r.home, r.values) for r in targets if not r.continues],
        )


def areas_of(scenario: ScenarioInputs) -> dict[str, Area]:
    """Those that a target can be for."""
    dimensions = scenario.dimensions
    every = (*scenario.places[: len(dimensions.groups)], *dimensions.areas)
    return {ALL: dimensions.everywhere} | {area.name: area for area in every}


def plan_of(scenario: ScenarioInputs, start: int) -> list[PlanLine]:
    """The scenario's own homes from a year on, with a blank line for each Group that has none."""
    typed = scenario.targets.of(DWELLINGS)
    rows = Rows(scenario.dimensions, year_by_year(typed, scenario.base_year))
    each = {y: rows.at(y, holds=False).value.tolist() for y in range(start, scenario.last_year + 1)}
    lines = [
        PlanLine(row.area.name, row.site, row.home, homes)
        for at, row in sorted(enumerate(rows), key=lambda one: (one[1].area.groups, one[1].line))
        if (
            homes := {year: values[at] for year, values in each.items() if values[at] == values[at]}
        )
    ]
    named = {line.group for line in lines}
    return lines + [PlanLine(g, "", "", {}) for g in scenario.dimensions.groups if g not in named]


def _sliders(scenario: ScenarioInputs) -> dict[str, str]:
    """The percentage that each input follows."""
    flows = {f.component.name: ARRIVALS if f.sign > 0 else DEPARTURES for f in scenario.flows}
    return {FERTILITY: FERTILITY} | flows
