"""No input is dead: changing any column or setting changes the result, or draws a message."""

from functools import cache

import numpy as np
import pytest

from popgrp import load_scenario, project
from popgrp._problems import InputError
from popgrp._projection import layouts
from popgrp._workbooks import schema
from popgrp._workbooks.reading.headings import columns_of

from books import everything, small, write_book, write_scenario
from reading import columns, plus, read, with_input

WORKBOOKS = {
    layouts.SCENARIO.name: "scenario",
    layouts.POPULATION.name: "population",
    layouts.FERTILITY.name: "fertility",
    layouts.MORTALITY.name: "mortality",
    layouts.FLOW.name: "uk-out",
    layouts.MOVES.name: "moves",
    layouts.HOUSEHOLDS.name: "households",
    layouts.LABOUR_FORCE.name: "labour-force",
    layouts.DERIVED.name: "pupils",
    layouts.CONSTRAINTS.name: "constraints",
}
SIMULATED = ("Uncertainty", "Past totals")
PLANS = (
    *("Migration totals", "Changed targets", "Occupants", "Target profile"),
    *("Supply", "Figures", "Trajectory"),
)
PLAN_KEYS = (
    *("Home", "Applies to", "Of type"),
    *("Use migration totals", "Lapse rate", "Match households", "Report jobs"),
)
"""These need a housing study around them, so tests/needs works each of them by hand."""
SHEETS = [
    (WORKBOOKS[book.name], layout)
    for book in layouts.BOOKS
    for layout in book.sheets
    if layout.name not in (*SIMULATED, *PLANS)
]
OTHER = {
    **{"North": "East", "South": "East", "East": "South", "Male": "Female", "yes": "no"},
    **{"1-2": "1-3", "3+": "2+", "0": "1", "Single": "Other", "Mill": "Quay", "uk-in": "uk-out"},
    **{"UK out": "UK in", "UK in": "EU in", "Dwellings": "Net migration"},
    **{"Vacant": "Households per dwelling", "Unemployment": "Double jobbing", "parent": "none"},
}
# With these changed, something is missing or two lines are at odds, so the message is an error.
REFUSED = {
    *(f"population/Base/{heading}" for heading in ("Group", "Sex", "Age", "Year")),
    *("population/Groups/Group", "population/Groups/Code", "scenario/Settings/Setting"),
    *(f"constraints/Targets/{heading}" for heading in ("Measure", "Group", "Site")),
    *(f"{book}/Excluded/Year" for book in ("households", "labour-force", "pupils")),
    *(f"{book}/Conversion/Year" for book in ("households", "labour-force")),
    *("fertility/Rates/Sex", "Base year", "Based on", "Split base bands"),
}


def other(value, column):
    if value in OTHER:
        return OTHER[value]
    if column.choices:
        return next(choice for choice in column.choices if choice != value)
    if column.holds == "year":
        return value + 1
    return f"{value} too" if isinstance(value, str) else value * 0.875


def outcome(path):
    """All that the results are made from, or None, and every message."""
    try:
        projection = project(load_scenario(path), detail="summary")
    except InputError as refusal:
        return None, set(refusal.problems)
    scenario, summary = projection._results.scenario, projection._results.summary
    figures = {name: np.nan_to_num(values).round(7).tolist() for name, values in summary.items()}
    words = scenario.name, scenario.places, scenario.reporting
    return (figures, words), set(projection.problems)


def needed_for(book, sheet):
    """Only what this sheet needs, so that no count masks it and it is quick to project."""
    books = everything()
    kept = {"Rates", "Life table", *["Counts"] * (sheet == "Profile")}
    for name in books.keys() - {"scenario", "parent", "population", "constraints"}:
        books[name] = {
            own: lines
            for own, lines in books[name].items()
            if own in kept or (name, own) == (book, sheet)
        }
    books |= {name: small()[name] for name in ("fertility", "mortality") if name != book}
    if book != "scenario":
        forecasts = ("households", "labour-force") if sheet in ("Special", "Targets") else ()
        wanted = ("Workbook", "uk-in", book, *forecasts)
        inputs = [line[:2] for line in books["scenario"]["Inputs"] if line[1] in wanted]
        books["scenario"] = {"Settings": books["scenario"]["Settings"], "Inputs": inputs}
    if (book, sheet) == ("constraints", "Population"):
        del books[book]["Targets"]
    return books


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """Gives what came before editing one sheet, and what comes of it."""

    @cache
    def unedited(book, sheet):
        path = write_scenario(tmp_path_factory.mktemp(book), needed_for(book, sheet))
        return path, outcome(path)

    def edited(book, sheet, edit):
        (path, before), sheets = unedited(book, sheet), needed_for(book, sheet)[book]
        assert before[0], before[1]
        edit(sheets[sheet])
        write_book(path.parent / book, sheets)
        return before, outcome(path)

    return edited


def assert_alive(name, before, after):
    if name in REFUSED:
        assert after[0] is None
    else:
        assert after[0], after[1]
        assert after[0] != before[0] or after[1] - before[1]


@pytest.mark.parametrize(
    ("book", "layout", "column"),
    [
        pytest.param(book, layout, column, id=f"{book}/{layout.name}/{column.heading}")
        for book, layout in SHEETS
        for column in columns_of(layout)
        if column not in (schema.NOTES, schema.SOURCE) and column.heading not in PLAN_KEYS
    ],
)
def test_every_column(model, book, layout, column):
    def edit(lines):
        col = lines[0].index(column.heading)
        value = lines[1][col]
        lines[1][col] = other(value, column)

    name = f"{book}/{layout.name}/{column.heading}"
    assert_alive(name, *model(book, layout.name, edit))


def test_every_note_and_source_reaches_the_audit_trail(tmp_path):
    notes = load_scenario(write_scenario(tmp_path, everything()))._inputs.provenance.notes
    assert {(note.place.workbook, note.place.sheet, note.name) for note in notes} == {
        (book, layout.name, name) for book, layout in SHEETS for name in ("Notes", "Source")
    }


@pytest.mark.parametrize(
    ("book", "sheet"),
    [(book, layout.name) for book, layout in SHEETS if layout.kind not in ("list", "base")],
)
def test_a_column_for_a_year(model, book, sheet):
    def edit(lines):
        col = max(col for col, heading in enumerate(lines[0]) if isinstance(heading, int))
        next(line for line in lines[1:] if line[col])[col] *= 0.875

    before, after = model(book, sheet, edit)
    assert after[0], after[1]
    assert after[0] != before[0]


@pytest.mark.parametrize(
    "setting",
    [s for s in layouts.SETTINGS if s.heading not in PLAN_KEYS],
    ids=lambda setting: setting.heading,
)
def test_every_setting(model, setting):
    def edit(lines):
        line = next(line for line in lines if line[0] == setting.heading)
        line[1] = other(line[1], setting)

    assert_alive(setting.heading, *model("scenario", "Settings", edit))


def targets(measure, *settings):
    forecast = {"Dwellings": "Households", "Jobs": "Labour force"}[measure]
    changes = with_input("Constraints", Targets=[["Measure", 2022], [measure, 5]])
    weighted = columns(["Population weight", "Housing weight", "Jobs weight"], UK_in=[1, 1, 1])
    return changes | {
        "scenario/Inputs": lambda lines: weighted(
            [*changes["scenario/Inputs"](lines), [forecast, "rates"]]
        ),
        "rates/Rates": [["Value"], [0.5]],
        "scenario/Settings": plus(*settings),
    }


@pytest.mark.parametrize(
    ("changes", "idle"),
    [
        (targets("Dwellings", ["Meet housing by", "migration"]), ["Population", "Jobs"]),
        (targets("Jobs", ["Meet jobs by", "rates"]), ["Population", "Housing", "Jobs"]),
    ],
)
def test_a_weight_with_nothing_to_act_on_draws_a_note(tmp_path, changes, idle):
    notes = read(tmp_path, changes)[0].provenance.problems
    assert [note.cause.partition(" weight had no effect")[0] for note in notes] == idle


@pytest.mark.parametrize(
    "setting",
    [
        ("Between estimates", "steady"),
        ("Meet housing by", "rates"),
        ("Meet jobs by", "rates"),
        ("Split base bands", "yes"),
    ],
)
def test_a_setting_with_nothing_to_act_on_draws_a_note(tmp_path, setting):
    changes = with_input("Constraints", Population=[[2021, 2022], [3500, 3600]])
    (note,) = read(tmp_path, changes | {"scenario/Settings": plus(setting)})[1]
    assert (note.severity, note.place.cell) == ("note", "B5")
    assert note.cause.startswith(f"{setting[0]} had no effect")


def test_a_workbook_with_no_values_draws_a_note(tmp_path):
    (note,) = read(tmp_path, {"uk-out/Rates": [["Group", "Value"], ["North"]]})[1]
    assert (note.place.cell, note.cause) == ("B6", "'uk-out' has no values, so 'UK out' is empty.")
