"""Puts a scenario together from its workbooks."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np

from popgrp._numerics.rows import Rows
from popgrp._problems import Place, Problems
from popgrp._projection import layouts
from popgrp._projection.engine import run
from popgrp._projection.engine.inputs import (
    DRAWN_FROM_GROUPS,
    FERTILITY,
    MORTALITY,
    MOVES,
    Between,
    Component,
    Forecast,
    ScenarioInputs,
)
from popgrp._projection.engine.measures import FORECAST_OF, TARGETABLE
from popgrp._projection.reading.base import BasePopulation, read_base, unknown_base
from popgrp._projection.reading.base_review import review_base
from popgrp._projection.reading.boundaries import read_boundaries
from popgrp._projection.reading.factors import read_factors, read_migration_totals
from popgrp._projection.reading.faulty_sheets import RowsBySheet, set_aside, stand_in
from popgrp._projection.reading.flows import pair_flows
from popgrp._projection.reading.input_workbook import OUT_FLOW, read_book
from popgrp._projection.reading.inputs import Input, direction, read_inputs
from popgrp._projection.reading.kept import SIMULATION_SHEETS, Kept
from popgrp._projection.reading.misnamed import check_workbooks
from popgrp._projection.reading.other_scenario import (
    is_scenario,
    warn_of_held_years,
    with_households,
)
from popgrp._projection.reading.plans import (
    gather_plans,
    note_homes_without_occupants,
    with_changed_targets,
)
from popgrp._projection.reading.reporting import read_reporting
from popgrp._projection.reading.settings import Layer, Settings, read_layers, settings_in_force
from popgrp._projection.reading.unused import report_empty, report_unused
from popgrp._provenance import Entry, Provenance
from popgrp._workbooks.cells import Workbook
from popgrp._workbooks.cells.data_frames import Frames
from popgrp._workbooks.labels import name_key
from popgrp._workbooks.reading.opening import InputFiles, InputFrames, WorkbookCache, sheets_called

_FORECASTS = (*layouts.FORECASTS.values(), layouts.DERIVED)


def read_scenario(
    path: Path, problems: Problems, cache: WorkbookCache | None = None
) -> ScenarioInputs | None:
    """Read all that can be read, and add every problem. None if any of them is an error.

    A scenario that cannot be run gets the model's own checks here, as far as it was read whole.
    """
    return _checked(InputFiles(path, cache or WorkbookCache(), Problems()), problems)


def read_tables(
    sheets: Frames, workbooks: Mapping[str, Frames], problems: Problems
) -> ScenarioInputs | None:
    """Like `read_scenario`, for DataFrames. Problems call the scenario's own sheets Scenario."""
    name = layouts.SCENARIO.name
    while name_key(name) in map(name_key, workbooks):
        name = f"New {name.lower()}"
    return _checked(InputFrames(name, {name: sheets, **workbooks}, Problems()), problems)


def _checked(files: InputFiles, problems: Problems) -> ScenarioInputs | None:
    scenario, found = _read(files), files.problems
    files.check_sheet_names(layouts.BOOKS)
    if scenario and found.errors:
        run.check(scenario, found)
    # A workbook that serves as two inputs is reported twice.
    distinct = tuple(dict.fromkeys(found))
    problems.extend(distinct)
    if scenario is None or found.errors:
        return None
    provenance = replace(scenario.provenance, files=files.files(), problems=distinct)
    return replace(scenario, provenance=provenance)


def _read(files: InputFiles) -> ScenarioInputs | None:
    """Put the scenario together. After an error it holds placeholders, and cannot be projected."""
    problems = files.problems
    layers, whole = read_layers(files)
    if not layers:
        return None
    settings = settings_in_force(layers, whole, problems)
    before = problems.errors
    inputs, removed = read_inputs(layers, whole, settings.base_year, files)
    # Otherwise, whatever names an input that could not be read would be blamed as well.
    inputs_known = whole and problems.errors == before
    workbooks = {
        each.name: _open(each, each.path, files)
        for each in inputs
        if each.path and each.book is not layouts.BOUNDARIES
    }
    base = _base(workbooks.get(layouts.POPULATION.name), settings, files)
    dimensions = base.dimensions
    notes = [*(note for layer in layers for note in layer.notes), *base.notes]
    sheets: dict[str, RowsBySheet] = defaultdict(lambda: _no_sheets(base))
    faulty: dict[str, set[str]] = {}
    for each in inputs:
        workbook = workbooks.get(each.name)
        sheets[each.name], faulty[each.name] = _sheets(each, workbook, base, notes, files)
    factors, factor_notes = read_factors(layers, inputs, removed, inputs_known, base, problems)
    reporting = read_reporting(layers, settings, inputs, base, notes, problems)
    boundaries = next(
        (
            read_boundaries(i, base, files)
            for i in inputs
            if i.book is layouts.BOUNDARIES and i.path
        ),
        None,
    )
    reporting = replace(reporting, boundaries=boundaries)
    plans = gather_plans(inputs, workbooks, sheets, base, boundaries, settings, files, _read_other)
    constraints = [each.name for each in inputs if each.book is layouts.CONSTRAINTS]
    targets = Rows(dimensions, plans.targets)
    named = {each.name for each in inputs}
    if inputs_known:
        _check_targets(targets, named, problems)
    for each in inputs:
        set_aside(each, sheets[each.name], faulty[each.name])
    unread = any("Population" in faulty[name] for name in constraints)
    kept = (row for name in constraints for row in sheets[name]["Population"])
    estimates = Rows(dimensions, kept if unread else plans.estimates)
    for name, rows in read_migration_totals(layers, inputs, base, settings, problems).items():
        sheets[name]["Levels"] = rows
    if problems.errors:
        # Targets are judged together, across all their workbooks.
        known = whole and not any("Targets" in faulty[name] for name in constraints)
        served = {None, *named}
        targets = targets.where(lambda row: known and FORECAST_OF.get(row.kind) in served)
    components = {
        each.name: _component(
            each, workbooks.get(each.name), sheets[each.name], bool(settings.last_year)
        )
        for each in inputs
    }
    flows = pair_flows(
        [(each, components[each.name]) for each in inputs if each.book is layouts.FLOW],
        dimensions,
        Place(layers[0].workbook.label, "Inputs"),
        problems,
    )
    moves, drawn = components.get(MOVES), float(settings[DRAWN_FROM_GROUPS] or 0)
    if moves and not (moves.rates or moves.counts or moves.differentials):
        moves = None
    if drawn and not moves and not problems.errors:
        problems.warn(
            settings.entries[DRAWN_FROM_GROUPS].place,
            "This setting has no effect, as there are no moves between Groups to follow.",
            "Name a Moves workbook under Inputs, or clear the setting.",
        )
    if not base.has_axes or not settings.base_year:
        return None
    for name in (FERTILITY, MORTALITY):
        components.setdefault(name, stand_in(name, dimensions))
    special = sheets[layouts.POPULATION.name]["Special"]
    # By rates, no two targets are at odds.
    met_by_rates = frozenset(
        name
        for name, one in TARGETABLE.items()
        if settings[one.setting] == "rates" or not settings.is_sure(one.setting)
    )
    labels = {name: workbook.label for name, workbook in workbooks.items() if workbook}
    scenario = ScenarioInputs(
        name=settings["Name"],
        dimensions=dimensions,
        base_year=settings.base_year,
        last_year=settings.last_year or settings.base_year + 1,
        base=np.ones(dimensions.shape) if base.people is None else base.people,
        special=Rows(dimensions) if base.people is None else special,
        fertility=components[FERTILITY],
        sex_ratio=sheets[FERTILITY]["Sex ratio"],
        transitions=sheets[FERTILITY]["Transitions"],
        mortality=components[MORTALITY],
        flows=flows,
        forecasts=tuple(
            _forecast(i, sheets[i.name])
            for i in inputs
            if i.book in _FORECASTS and any(sheets[i.name].values())
        ),
        estimates=estimates,
        targets=targets,
        factors=factors,
        between_estimates=cast(Between, settings["Between estimates"]),
        met_by_rates=met_by_rates,
        moves=moves,
        drawn_from_groups=drawn,
        occupants=Rows(dimensions, plans.occupants),
        target_profile=Rows(dimensions, plans.profile),
        affordable=sheets[layouts.AFFORDABLE.name]["Figures"],
        reporting=reporting,
        kept=_kept(layers, base, removed),
        provenance=Provenance(
            settings=tuple(settings.entries.values()),
            inputs=tuple(each.entry(labels.get(each.name, "")) for each in inputs),
            notes=tuple(dict.fromkeys(notes + factor_notes)),
        ),
    )
    if not problems.errors:
        scenario = with_changed_targets(scenario, layers, base, problems)
        _check_targets(scenario.targets, named, problems)
        if settings[layouts.MATCH_HOUSEHOLDS] == "yes":
            scenario = with_households(scenario, plans.households, problems)
        _review(scenario, inputs, workbooks, sheets, base, problems)
    return scenario


def _review(
    scenario: ScenarioInputs,
    inputs: list[Input],
    workbooks: dict[str, Workbook | None],
    sheets: dict[str, RowsBySheet],
    base: BasePopulation,
    problems: Problems,
) -> None:
    """Warn of what was read without fault, but looks misplaced or has no effect."""
    note_homes_without_occupants(scenario, problems)
    warn_of_held_years(scenario, problems)
    check_workbooks(inputs, workbooks, sheets, problems)
    review_base(scenario, base, problems)
    report_unused(scenario, inputs, base.was_split, problems)
    empty = [one for one in inputs if _is_empty(one, workbooks.get(one.name), sheets[one.name])]
    report_empty(empty, problems)


def _open(each: Input, path: Path, files: InputFiles) -> Workbook | None:
    place = each.line.place("Workbook")
    if each.book is layouts.TRAJECTORY and not files.offer_csv(path, place):
        return None
    return files.open(path, each.book, place)


def _read_other(files: InputFiles) -> ScenarioInputs | None:
    scenario = _read(files)
    return None if files.problems.errors else scenario


def _is_empty(each: Input, workbook: Workbook | None, sheets: RowsBySheet) -> bool:
    has_no_rows = each.book in (layouts.TRAJECTORY, layouts.BOUNDARIES) or (
        workbook and is_scenario(workbook)
    )
    return not has_no_rows and not any(rows for name, rows in sheets.items() if name != "Occupants")


def _kept(layers: list[Layer], base: BasePopulation, removed: list[str]) -> Kept | None:
    if base.addresses is None:
        return None
    problems, workbooks = Problems(), []
    for workbook in (layer.workbook for layer in layers):
        names = [name for sheet in SIMULATION_SHEETS for name in sheets_called(workbook, sheet)]
        workbooks.append(workbook.holding(names, problems))
    return Kept(base.groups, base.addresses, tuple(removed), tuple(workbooks), tuple(problems))


def _base(workbook: Workbook | None, settings: Settings, files: InputFiles) -> BasePopulation:
    if workbook is None:
        return unknown_base()
    year, split = settings.base_year, settings["Split base bands"] == "yes"
    return files.cache.once(
        (workbook.path, workbook.label, year, split),
        lambda found: read_base(workbook, year, split, found),
        files.problems,
    )


def _no_sheets(base: BasePopulation) -> RowsBySheet:
    return defaultdict(lambda: Rows(base.dimensions))


def _sheets(
    each: Input,
    workbook: Workbook | None,
    base: BasePopulation,
    notes: list[Entry],
    files: InputFiles,
) -> tuple[RowsBySheet, set[str]]:
    """An input's rows by sheet, and the names of its faulty sheets. An absent sheet has no rows."""
    sheets = _no_sheets(base)
    if not workbook:
        is_empty = each.book is layouts.FLOW and not each.path and not each.line.faulty
        return sheets, set() if is_empty else {layout.name for layout in each.book.sheets}
    book = OUT_FLOW if each.book is layouts.FLOW and direction(each.name) < 0 else each.book
    contents = files.cache.once(
        (workbook.path, workbook.label, book, base),
        lambda found: read_book(workbook, book, base, found),
        files.problems,
    )
    sheets.update(contents.sheets)
    notes += contents.notes
    return sheets, contents.faulty


def _component(
    each: Input, workbook: Workbook | None, sheets: RowsBySheet, years_known: bool
) -> Component:
    return Component(
        each.name,
        each.place,
        rates=sheets["Rates"],
        differentials=sheets["Differentials"],
        levels=sheets["Levels"],
        counts=sheets["Counts"],
        profile=sheets["Profile"],
        reference=sheets["Reference population"],
        life_table=sheets["Life table"],
        training=each.training if years_known and not each.line.faulty else None,
        rates_sheet=Place(workbook.label, "Rates") if workbook else None,
    )


def _forecast(each: Input, sheets: RowsBySheet) -> Forecast:
    return Forecast(
        each.measure,
        each.name,
        each.place,
        rates=sheets["Rates"],
        shares=sheets["Shares"],
        counts=sheets["Counts"],
        excluded=sheets["Excluded"],
        conversion=sheets["Conversion"],
        supply=sheets["Supply"],
        applies_to=each.applies_to,
    )


def _check_targets(targets: Rows, named: set[str], problems: Problems) -> None:
    for row in targets:
        if row.kind in FORECAST_OF and FORECAST_OF[row.kind] not in named:
            problems.error(
                row.place,
                f"A target for {row.kind.lower()} needs a {FORECAST_OF[row.kind]} input, and this "
                "scenario has none.",
                "Add that input to the scenario's Inputs, or delete the target.",
            )
