"""Try a few changes to a scenario, and keep them as a workbook that is based on it.

A trial is written as workbooks and read back like any other scenario, so there is no second
way of varying one that could disagree with what is saved.
"""

import hashlib
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from popgrp._documents.workbook.style import flow_year
from popgrp._numerics.dimensions import ALL
from popgrp._numerics.rows import EVERY_YEAR, Row, Rows
from popgrp._problems import InputError, Place, Problem, Problems, listed, year_ranges
from popgrp._projection import layouts
from popgrp._projection.engine.inputs import FERTILITY, ScenarioInputs
from popgrp._projection.engine.measures import (
    CONVERTED,
    DWELLINGS,
)
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.engine.run import project
from popgrp._projection.engine.trajectories import add_up_sites
from popgrp._projection.reports.summaries import label
from popgrp._projection.tasks.scenario import inputs_of
from popgrp._workbooks.cells import open_workbook
from popgrp._workbooks.reading.opening import WorkbookCache, located
from popgrp._workbooks.templates import Form, FormLine, Frame, write_form

INPUTS = "what-if"
"""The folder, beside the scenario, for the input workbooks of those that are saved."""
TRIAL, UNSAVED = "What if", "What if (not saved)"
ARRIVALS, DEPARTURES = "Migration in", "Migration out"


@dataclass(frozen=True)
class Changes:
    start: int
    """The first year that differs. Every change then holds to the end."""
    measure: str = DWELLINGS
    figures: Mapping[str, float] = field(default_factory=dict)
    """The yearly change in `measure`, by the name of a Group or `ALL`."""
    per_cent: Mapping[str, float] = field(default_factory=dict)
    """Added to `FERTILITY`, `ARRIVALS` or `DEPARTURES`."""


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
        self.path, self._library = located(path), WorkbookCache()
        self.original = _projected(self.path, self._library)
        self.scenario = scenario = self.original.scenario
        self.places = {
            name: scenario.places[i] for i, name in enumerate(scenario.dimensions.groups)
        }
        if len(self.places) > 1:
            self.places = {ALL: scenario.dimensions.everywhere} | self.places
        self.measures = [m for m in CONVERTED if m in self.original.summary]
        self.starts = range(_end_of_history(scenario) + 1, scenario.last_year + 1)
        """Estimates would undo a change in any earlier year."""
        self.usual_start = max(self.starts[0], (scenario.reporting.plan_from or 0) + 1)

    def trial(self, changes: Changes) -> WhatIfResult:
        with tempfile.TemporaryDirectory() as draft:
            # The drafts stand in for files beside the scenario, where nothing is yet written.
            for file, path in self._write(changes, UNSAVED, Path(draft), self.path.parent).items():
                workbook = open_workbook(path, file, Place(), Problems())
                assert workbook is not None
                self._library.workbooks[located(self.path.parent / file), file] = workbook
            projection = _projected(self.path.with_name(f"{UNSAVED}.xlsx"), self._library)
        cautions = _cautions(projection, changes, self._groups(changes))
        return WhatIfResult(projection, list(self._described(changes)), list(cautions))

    def save(self, changes: Changes, name: str, shown: str) -> Path:
        """Write NAME.xlsx, unless it would not give the figures whose fingerprint is `shown`."""
        folder, made = self.path.parent, list[Path]()
        try:
            with tempfile.TemporaryDirectory() as draft:
                for file, path in self._write(changes, name, Path(draft), Path()).items():
                    if not (folder / file).parent.exists():
                        (folder / file).parent.mkdir()
                        made.append((folder / file).parent)
                    with (folder / file).open("xb") as new:
                        made.append(folder / file)
                        new.write(path.read_bytes())
            if fingerprint(_projected(made[-1], WorkbookCache())) != shown:
                cause = "The form or a workbook has changed since these figures were worked out."
                raise _refusal(name, cause, "Nothing was saved. Show the result again, then save.")
        except BaseException as fault:
            for path in reversed(made):
                path.rmdir() if path.is_dir() else path.unlink()
            if isinstance(fault, FileExistsError):
                cause = f"There is already a file called {Path(fault.filename).name}."
                raise _refusal(name, cause, "Choose another name. Nothing was changed.") from None
            raise
        return made[-1]

    def _write(self, changes: Changes, name: str, draft: Path, home: Path) -> dict[str, Path]:
        """Each workbook by its path from the scenario's folder. The scenario's comes last."""
        scenario, forms, inputs = self.scenario, dict[str, Form](), list[FormLine]()
        for number, (input, form) in enumerate(self._constraints(changes).items(), 1):
            file = f"{INPUTS}/{name} - targets{f' {number}' * (number > 1)}.xlsx"
            inputs.append(
                {"Input": input, "Workbook": (home / file).as_posix() if form else "none"}
            )
            forms |= {file: form} if form else {}
        settings: list[FormLine] = [
            {"Setting": "Name", "Value": name},
            {"Setting": "Based on", "Value": (home / self.path.name).as_posix()},
        ]
        lines = {"Settings": settings, "Inputs": inputs, "Factors": list(self._factors(changes))}
        purpose = " ".join([f"Like {self.path.name}, but for this.", *self._described(changes)])
        forms[f"{name}.xlsx"] = Form(layouts.SCENARIO, name, lines, purpose)
        dimensions = scenario.dimensions
        frame = Frame(dimensions.groups, scenario.base_year, scenario.last_year, dimensions.top_age)
        return {
            file: write_form(draft / f"{number}.xlsx", form, frame)
            for number, (file, form) in enumerate(forms.items())
        }

    def _factors(self, changes: Changes) -> Iterator[FormLine]:
        named = {entry.name for entry in self.scenario.provenance.inputs}
        kinds = {FERTILITY: FERTILITY} | {
            flow.component.name: ARRIVALS if flow.sign > 0 else DEPARTURES
            for flow in self.scenario.flows
        }
        for input, kind in kinds.items():
            if input in named and changes.per_cent.get(kind):
                yield {"Input": input, changes.start: (100 + changes.per_cent[kind]) / 100}

    def _constraints(self, changes: Changes) -> dict[str, Form | None]:
        """By input: the new targets, and what is left of each workbook whose targets they end."""
        if not changes.figures:
            return {}
        scenario, ended = self.scenario, self._ended(changes)
        taken = {entry.name.casefold() for entry in scenario.provenance.inputs}
        free = (f"Constraints: {TRIAL}{f' {n}' * (n > 1)}" for n in count(1))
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
            rows = (
                _until(row, changes.start, scenario) if row in ended else row
                for row in scenario.targets
                if row.place.workbook == workbook
            )
            estimates = (row for row in scenario.estimates if row.place.workbook == workbook)
            left = {
                "Population": _lines(Rows(scenario.dimensions, estimates)),
                "Targets": _lines(Rows(scenario.dimensions, (row for row in rows if row.values))),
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

    def _groups(self, changes: Changes) -> set[int]:
        return {group for name in changes.figures for group in self.places[name].groups}

    def _ended(self, changes: Changes) -> list[Row]:
        """The inherited targets that could not be met as well as the new ones."""
        scenario, groups = self.scenario, self._groups(changes)
        return [
            row
            for row in scenario.targets
            if groups >= set(row.area.groups) and scenario.are_rivals(row.kind, changes.measure)
        ]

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


def _projected(path: Path, library: WorkbookCache) -> ProjectionResults:
    return project(inputs_of(path, library), "summary")


def _end_of_history(scenario: ScenarioInputs) -> int:
    """Figures that run into the future, or to the end, are assumptions and not history."""
    sheets = (scenario.estimates, *(component.counts for component in scenario.components))
    ends = (max(row.values) for rows in sheets for row in rows)
    latest = min(date.today().year, scenario.last_year - 1)
    return max([scenario.base_year, *(year for year in ends if year <= latest)])


def _until(row: Row, start: int, scenario: ScenarioInputs) -> Row:
    """A target that says what it did before `start`, and nothing from then on."""
    years = range(scenario.base_year + 1, start)

    def said(rows: Sequence[Row]) -> dict[int, float]:
        total = add_up_sites(Rows(scenario.dimensions, rows), scenario.base_year)
        values = {year: float(total.at(year, holds=False).value[0]) for year in years}
        return {year: value for year, value in values.items() if not np.isnan(value)}

    values = said([row])
    if row.site:
        # A year in which no site has completions is a target of none.
        sites = [r for r in scenario.targets if r.site and (r.kind, r.area) == (row.kind, row.area)]
        values = dict.fromkeys(said(sites), 0.0) | values
    elif EVERY_YEAR not in row.values:
        # Years that were filled in stay so, because a typed value can overrule them.
        typed = {*row.values, min(values, default=0), max(values, default=0)}
        values = {year: value for year, value in values.items() if year in typed}
    return row._replace(values=values, continues=False)


def _lines(rows: Rows) -> list[FormLine]:
    lines: list[FormLine] = []
    for index, row in enumerate(rows):
        line: dict[str | int, str | float] = {
            **dict(zip(("Group", "Sex", "Age"), rows.labels(index), strict=True)),
            "Measure": row.kind,
            "Site": row.site,
            "Strength": row.strength,
            "Continue": "yes" * row.continues,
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


def _refusal(name: str, cause: str, remedy: str) -> InputError:
    return InputError([Problem(Place(f"{name}.xlsx"), cause, remedy)])
