"""Try a few changes to a scenario, and keep them as a workbook that is based on it.

A trial varies the scenario in memory, as the Python API does. What is saved is read back and
projected, and is kept only if it gives the figures of the trial.
"""

import hashlib
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from popgrp._documents.workbook.style import flow_year
from popgrp._numerics.dimensions import ALL
from popgrp._numerics.rows import Row, Rows
from popgrp._problems import Place, listed, refusal, year_ranges
from popgrp._projection import layouts, variations
from popgrp._projection.engine.inputs import FERTILITY, ScenarioInputs
from popgrp._projection.engine.measures import CONVERTED, DWELLINGS
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.engine.run import project
from popgrp._projection.reports.summaries import label
from popgrp._projection.tasks.scenario import inputs_of
from popgrp._workbooks.reading.opening import located
from popgrp._workbooks.templates import Form, FormLine, Frame, write_form

INPUTS = "what-if"
"""The folder, beside the scenario, for the input workbooks of those that are saved."""
TRIAL, _UNSAVED = "What if", Place("In the what-if")
ARRIVALS, DEPARTURES = "Migration in", "Migration out"


@dataclass(frozen=True)
class Changes:
    start: int
    """The first year that differs. Every change then holds to the end."""
    measure: str = DWELLINGS
    figures: Mapping[str, float] = field(default_factory=dict)
    """The yearly change in `measure`, by the name of a Group or `ALL`."""
    per_cent: Mapping[str, float] = field(default_factory=dict)
    """The percentage by which to raise `FERTILITY`, `ARRIVALS` or `DEPARTURES`."""


class WhatIfResult(NamedTuple):
    projection: ProjectionResults
    changes: list[str]
    cautions: list[str]
    """Why a change may do less than the user expects."""


def fingerprint(projection: ProjectionResults) -> str:
    figures = (np.ascontiguousarray(each).tobytes() for each in projection.summary.values())
    return hashlib.sha256(b"".join(figures)).hexdigest()


class WhatIf:
    """One scenario, read once. It is for one thread, and does not notice a file that changes."""

    def __init__(self, path: Path) -> None:
        self.path = located(path)
        self.scenario = scenario = inputs_of(self.path)
        self.original = project(scenario, "summary")
        self.places = {
            name: scenario.places[i] for i, name in enumerate(scenario.dimensions.groups)
        }
        if len(self.places) > 1:
            self.places = {ALL: scenario.dimensions.everywhere} | self.places
        self.measures = [m for m in CONVERTED if m in self.original.summary]
        self.starts = range(_end_of_history(scenario) + 1, scenario.last_year + 1)
        """The years in which a change may start. Estimates would undo one in any earlier year."""
        self.usual_start = max(self.starts[0], (scenario.reporting.plan_from or 0) + 1)

    def trial(self, changes: Changes) -> WhatIfResult:
        projection = project(self._varied(changes), "summary", earlier=self.original)
        groups = {group for row in self._targets(changes) for group in row.area.groups}
        cautions = _cautions(projection, changes, groups)
        return WhatIfResult(projection, list(self._described(changes)), list(cautions))

    def save(self, changes: Changes, name: str, shown: str) -> Path:
        """Write NAME.xlsx, unless it would not give the figures whose fingerprint is `shown`."""
        folder, own, made = self.path.parent, f"{name}.xlsx", list[Path]()
        try:
            with tempfile.TemporaryDirectory() as draft:
                for file, path in self._write(changes, name, Path(draft)).items():
                    if not (folder / file).parent.exists():
                        (folder / file).parent.mkdir()
                        made.append((folder / file).parent)
                    with (folder / file).open("xb") as new:
                        made.append(folder / file)
                        new.write(path.read_bytes())
            tried = self.trial(changes).projection
            saved = project(inputs_of(made[-1]), "summary", earlier=tried)
            if fingerprint(tried) != shown or not _agree(saved, tried):
                cause = "The form or a workbook has changed since these figures were worked out."
                raise refusal(cause, "Nothing was saved. Show the result again, then save.", own)
        except BaseException as fault:
            for path in reversed(made):
                path.rmdir() if path.is_dir() else path.unlink()
            if isinstance(fault, FileExistsError):
                cause = f"There is already a file called {Path(fault.filename).name}."
                raise refusal(cause, "Choose another name. Nothing was changed.", own) from None
            raise
        return made[-1]

    def _write(self, changes: Changes, name: str, draft: Path) -> dict[str, Path]:
        """Write the drafts, and list each under its future path. The scenario is last."""
        scenario, forms, inputs = self.scenario, dict[str, Form](), list[FormLine]()
        for number, (input, form) in enumerate(self._constraints(changes).items(), 1):
            file = f"{INPUTS}/{name} - targets{_suffix(number)}.xlsx"
            inputs.append({"Input": input, "Workbook": file if form else "none"})
            if form:
                forms[file] = form
        settings: list[FormLine] = [
            {"Setting": "Name", "Value": name},
            {"Setting": "Based on", "Value": self.path.name},
        ]
        factors: list[FormLine] = [
            {"Input": row.kind, changes.start: row.values[changes.start]}
            for row in self._factors(changes)
        ]
        lines = {"Settings": settings, "Inputs": inputs, "Factors": factors}
        purpose = " ".join([f"Like {self.path.name}, but for this.", *self._described(changes)])
        forms[f"{name}.xlsx"] = Form(layouts.SCENARIO, name, lines, purpose)
        dimensions = scenario.dimensions
        frame = Frame(dimensions.groups, scenario.base_year, scenario.last_year, dimensions.top_age)
        return {
            file: write_form(draft / f"{number}.xlsx", form, frame)
            for number, (file, form) in enumerate(forms.items())
        }

    def _varied(self, changes: Changes) -> ScenarioInputs:
        scenario = variations.with_factors(self.scenario, self._factors(changes))
        return variations.with_targets(scenario, self._targets(changes), changes.start)

    def _factors(self, changes: Changes) -> list[Row]:
        named = {entry.name for entry in self.scenario.provenance.inputs}
        kinds = {FERTILITY: FERTILITY} | {
            flow.component.name: ARRIVALS if flow.sign > 0 else DEPARTURES
            for flow in self.scenario.flows
        }
        everywhere = self.scenario.dimensions.everywhere
        return [
            Row(_UNSAVED, everywhere, {changes.start: (100 + per_cent) / 100}, {}, kind=input)
            for input, kind in kinds.items()
            if input in named and (per_cent := changes.per_cent.get(kind))
        ]

    def _targets(self, changes: Changes) -> list[Row]:
        start, measure = changes.start, changes.measure
        return [
            Row(_UNSAVED, self.places[name], {start: figure}, {}, kind=measure, continues=True)
            for name, figure in changes.figures.items()
        ]

    def _constraints(self, changes: Changes) -> dict[str, Form | None]:
        """The Constraints inputs that change: the new targets, and those that they cut short."""
        if not changes.figures:
            return {}
        scenario, ended, kept = self.scenario, self._ended(changes), self._varied(changes).targets
        taken = {entry.name.casefold() for entry in scenario.provenance.inputs}
        free = (f"Constraints: {TRIAL}{_suffix(n)}" for n in count(1))
        targets: list[FormLine] = [
            {"Measure": changes.measure, "Group": group, "Continue": "yes", changes.start: figure}
            for group, figure in changes.figures.items()
        ]
        forms: dict[str, Form | None] = {
            next(n for n in free if n.casefold() not in taken): Form(
                layouts.CONSTRAINTS, "Targets", {"Targets": targets}
            )
        }
        for workbook in dict.fromkeys(row.place.workbook for row in ended):
            rows = (row for row in kept if row.place.workbook == workbook)
            estimates = (row for row in scenario.estimates if row.place.workbook == workbook)
            left = {
                "Population": _lines(Rows(scenario.dimensions, estimates)),
                "Targets": _lines(Rows(scenario.dimensions, rows)),
            }
            purpose = (
                f"A copy of {workbook}, less the targets that were replaced from "
                f"{flow_year(changes.start)}. Later changes to that workbook do not reach this one."
            )
            form = Form(layouts.CONSTRAINTS, "Constraints that were kept", left, purpose)
            for entry in scenario.provenance.inputs:
                is_constraint = entry.name.startswith(layouts.CONSTRAINTS.name)
                if is_constraint and f"{entry.value}; ".startswith(f"{workbook}; "):
                    forms[entry.name] = form if any(left.values()) else None
        return forms

    def _ended(self, changes: Changes) -> list[Row]:
        return variations.replaced_targets(self.scenario, self._targets(changes), changes.start)

    def _described(self, changes: Changes) -> Iterator[str]:
        since = f"from {flow_year(changes.start)} on"
        if changes.figures:
            figures = [f"{n:,.10g} in {label(self.places[g])}" for g, n in changes.figures.items()]
            yield f"{changes.measure} added each year {since}: {listed(figures, 12)}."
        if ended := self._ended(changes):
            kinds = listed(list(dict.fromkeys(row.kind.lower() for row in ended)))
            areas = listed(list(dict.fromkeys(label(row.area) for row in ended)))
            yield f"This replaces the original's targets for {kinds} in {areas}, {since}."
        for kind, change in changes.per_cent.items():
            if change:
                yield f"{kind} is {abs(change):g}% {'higher' if change > 0 else 'lower'} {since}."


def _agree(one: ProjectionResults, other: ProjectionResults) -> bool:
    """Whether the figures are the same, but for the last digits, which a workbook does not keep."""
    a, b = (np.concatenate([*each.summary.values()], axis=None) for each in (one, other))
    return a.shape == b.shape and np.allclose(a, b, rtol=1e-9, atol=1e-6, equal_nan=True)


def _end_of_history(scenario: ScenarioInputs) -> int:
    """The last year of counts or estimates, but for rows that reach the future or the end."""
    sheets = (scenario.estimates, *(component.counts for component in scenario.components))
    ends = (max(row.values) for rows in sheets for row in rows)
    latest = min(date.today().year, scenario.last_year - 1)
    return max([scenario.base_year, *(year for year in ends if year <= latest)])


def _lines(rows: Rows) -> list[FormLine]:
    lines: list[FormLine] = []
    for index, row in enumerate(rows):
        line: dict[str | int, str | float] = {
            **dict(zip(("Group", "Sex", "Age"), rows.labels(index), strict=True)),
            "Measure": row.kind,
            "Site": row.site,
            "Strength": row.strength,
            "Continue": "yes" if row.continues else "",
            "Source": str(row.place),
        }
        lines.append(line | {year or "Value": value for year, value in row.values.items()})
    return lines


def _cautions(projection: ProjectionResults, changes: Changes, groups: set[int]) -> Iterator[str]:
    scenario = projection.scenario
    later = [checks for checks in projection.checks if checks.year >= changes.start]
    targets = [c.rows[index] for c in later if c.role == "Target" for index in c.chosen]
    if fixed := {checks.year for checks in later if checks.role == "Estimate"}:
        yield (
            f"Population constraints still hold in {year_ranges(fixed)}. Migration is changed to "
            "meet them, which may undo what you asked for."
        )
    if changes.figures and not scenario.by_migration(changes.measure):
        yield (
            f"This scenario meets a target for {changes.measure.lower()} by changing rates, so "
            "your figure does not change the population."
        )
    wider = (
        label(row.area)
        for row in targets
        if row.kind == changes.measure
        and groups & {*row.area.groups}
        and {*row.area.groups} - groups
    )
    if areas := list(dict.fromkeys(wider)):
        yield (
            f"The original's target for {listed(areas)} still holds, so the other Groups share "
            "whatever your figure leaves of it."
        )
    led = dict.fromkeys(row.kind.lower() for row in targets if scenario.by_migration(row.kind))
    if led and any(changes.per_cent.values()):
        yield (
            f"Migration is changed to meet targets for {listed(list(led))}. Where they hold, your "
            "percentages change who lives there more than how many."
        )


def _suffix(number: int) -> str:
    return f" {number}" if number > 1 else ""
