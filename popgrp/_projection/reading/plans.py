"""What a scenario is to meet: estimates, targets, trajectories and other scenarios."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from popgrp._numerics.geometry import Boundaries
from popgrp._numerics.rows import Row, Rows
from popgrp._problems import Problems, listed
from popgrp._projection import default_occupants, layouts, variations
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.measures import DWELLINGS
from popgrp._projection.engine.occupants import new_homes
from popgrp._projection.reading import other_scenario
from popgrp._projection.reading.base import BasePopulation
from popgrp._projection.reading.faulty_sheets import RowsBySheet
from popgrp._projection.reading.input_workbook import read_book
from popgrp._projection.reading.inputs import Input
from popgrp._projection.reading.settings import Layer, Settings
from popgrp._projection.reading.trajectory import read_trajectory
from popgrp._workbooks.cells import Workbook
from popgrp._workbooks.reading.opening import InputFiles
from popgrp._workbooks.reading.tables import did_you_mean


@dataclass
class Plans:
    """The rows of all the inputs that constrain a scenario."""

    estimates: list[Row] = field(default_factory=list)
    targets: list[Row] = field(default_factory=list)
    occupants: list[Row] = field(default_factory=list)
    profile: list[Row] = field(default_factory=list)
    households: list[Row] = field(default_factory=list)
    """Those of other scenarios."""


def gather_plans(
    inputs: list[Input],
    workbooks: Mapping[str, Workbook | None],
    sheets: Mapping[str, RowsBySheet],
    base: BasePopulation,
    boundaries: Boundaries | None,
    settings: Settings,
    files: InputFiles,
    read: Callable[[InputFiles], ScenarioInputs | None],
) -> Plans:
    """`read` reads another scenario."""
    plans, problems, sites = Plans(), files.problems, []
    for each in (one for one in inputs if one.book in (layouts.CONSTRAINTS, layouts.TRAJECTORY)):
        own, workbook = sheets[each.name], workbooks.get(each.name)
        plans.estimates += own["Population"]
        plans.targets += own["Targets"]
        plans.occupants += own["Occupants"]
        plans.profile += own["Target profile"]
        if not workbook or not base.has_axes:
            continue
        if each.book is layouts.TRAJECTORY:
            lapse = float(settings[layouts.LAPSE] or 0)
            found = read_trajectory(workbook, base, boundaries, lapse, problems)
            _note_groups_without_sites(each, found, base, problems)
            sites += found
        elif other_scenario.is_scenario(workbook) and settings.base_year:
            place = each.line.place("Workbook")
            results = files.within(
                workbook, place, lambda inner: other_scenario.projected(read(inner), inner.problems)
            )
            if results:
                met = other_scenario.as_constraint(
                    results, base, settings.base_year, place, problems
                )
                plans.estimates += met.population
                plans.households += met.households
    plans.targets += sites
    plans.occupants += default_occupants.rows_for(sites, plans.occupants, base.dimensions)
    return plans


def _note_groups_without_sites(
    each: Input, sites: list[Row], base: BasePopulation, problems: Problems
) -> None:
    having = {group for row in sites for group in row.area.groups}
    if sites and (
        rest := [n for group, n in enumerate(base.dimensions.groups) if group not in having]
    ):
        problems.warn(
            each.line.place("Workbook"),
            f"This trajectory has no site in {listed(rest)}, so the trend decides the homes there.",
            "If nothing is to be built there, give each a line with 0 in any year.",
        )


def with_changed_targets(
    scenario: ScenarioInputs, layers: list[Layer], base: BasePopulation, problems: Problems
) -> ScenarioInputs:
    """Apply each workbook's `Changed targets`, the furthest first."""
    book = replace(layouts.SCENARIO, sheets=(layouts.SCENARIO[layouts.CHANGED_TARGETS],))
    for layer in reversed(layers):
        rows = read_book(layer.workbook, book, base, problems).sheets[layouts.CHANGED_TARGETS]
        typed = list(_starts(rows, scenario.base_year))
        for _, alike in groupby(typed, lambda line: line.row.kind):
            lines = list(alike)
            _warn_of_ended(scenario, lines, typed, problems)
            for start in sorted({line.start for line in lines}):
                begun = [line.row for line in lines if line.start <= start]
                scenario = variations.making_way_for(scenario, begun, start)
        # Only now, or one measure's lines would end another's on the same sheet.
        scenario = variations.adding_targets(scenario, list(rows)) if rows else scenario
    return scenario


class _Line(NamedTuple):
    row: Row
    start: int
    """The first projected year that is typed for its measure and area."""


def _starts(rows: Rows, base_year: int) -> Iterator[_Line]:
    """Lines that lie wholly in the past replace nothing."""
    for _, alike in groupby(rows, lambda row: (row.kind, row.area)):
        own = list(alike)
        if any(row.runs_into(base_year + 1) for row in own):
            start = max(min(min(row.values) for row in own), base_year + 1)
            yield from (_Line(row, start) for row in own)


def _warn_of_ended(
    scenario: ScenarioInputs, lines: list[_Line], typed: list[_Line], problems: Problems
) -> None:
    """Name the Groups that lose a target to one measure's `lines`, and get none of `typed`."""
    rows, measure = [line.row for line in lines], lines[0].row.kind
    for old in variations.replaced_targets(scenario, rows, min(line.start for line in lines)):
        if old.kind == measure:
            continue
        groups = set(old.area.groups)
        rivals = [
            line
            for line in typed
            if groups & set(line.row.area.groups) and scenario.are_rivals(old.kind, line.row.kind)
        ]
        ender = min(
            (line for line in rivals if line.row.kind == measure), key=lambda line: line.start
        )
        held = {g for line in rivals if line.start <= ender.start for g in line.row.area.groups}
        if old.runs_into(ender.start) and groups - held:
            names = [scenario.dimensions.groups[group] for group in sorted(groups - held)]
            problems.warn(
                ender.row.place,
                f"This cannot be met beside the target at {old.place}, which therefore ends. The "
                f"trend then holds in {listed(names)}.",
                f"To keep a target for those Groups, type it here too, from {ender.start}.",
            )


def note_homes_without_occupants(scenario: ScenarioInputs, problems: Problems) -> None:
    housed = {id(one.row) for one in new_homes(scenario)}
    for row in scenario.targets:
        if row.home and id(row) not in housed:
            known = [one.home for one in scenario.occupants]
            problems.note(
                row.place,
                f"'{row.home}' has no occupants, so its homes bring representative migrants."
                + did_you_mean(row.home, tuple(known))
                if row.kind == DWELLINGS
                else f"Home had no effect, as this target is for {row.kind.lower()}.",
                "To choose who moves in, add lines for it on the sheet Occupants.",
            )
