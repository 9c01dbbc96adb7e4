"""What may be typed on `Uncertainty` and `Past totals`, and what is refused."""

import numpy as np
import pytest
from uncertainty.flat import books, load, run, said, spreads

import popgrp
from popgrp import simulate
from popgrp._projection.layouts import SCENARIO
from popgrp._projection.simulation_layouts import PAST, UNCERTAINTY
from popgrp._uncertainty.workbook.reading import read_given
from popgrp._workbooks.schema import WorkbookLayout
from popgrp._workbooks.templates import Form, Frame, write_form

NO = [None] * 3


@pytest.mark.parametrize(
    ("sheet", "lines", "cell", "words"),
    [
        ("Uncertainty", spreads(["UK inn", 0.1]), "A2", "Did you mean 'UK in'?"),
        ("Uncertainty", spreads([None, 0.1]), "A2", "does not say what they are for"),
        ("Uncertainty", spreads(["UK in", 10]), "B2", "not from 0 to 1"),
        ("Uncertainty", spreads(["UK in", -0.1]), "B2", "not from 0 to 1"),
        ("Uncertainty", spreads(["UK in", "wide"]), "B2", "not a number"),
        ("Uncertainty", spreads(["UK in", 0.1, 1.5]), "C2", "Persistence is 1.5"),
        ("Uncertainty", spreads(["UK in", None, 0.5]), "B2", "no Spread"),
        ("Uncertainty", spreads(["UK in", 0.1, *NO, "West"]), "F2", "not one of the Groups"),
        ("Uncertainty", spreads(["UK in", 0.1, *NO, None, "yes"]), "G2", "Trend is for"),
        ("Uncertainty", spreads(["UK in", 0.1], ["uk in", 0.2]), "A3", "the two differ"),
        ("Past totals", [["Measure", 2019], ["Birhts", 5]], "A2", "Did you mean 'Births'?"),
        ("Past totals", [["Measure", 2019], ["Deaths", -5]], "B2", "negative"),
        ("Past totals", [["Measure", "Value"], ["Deaths", 5]], "B2", "not a history"),
    ],
)
def test_a_fault_is_refused_at_its_cell(tmp_path, sheet, lines, cell, words):
    with pytest.raises(popgrp.InputError) as refusal:
        simulate(load(tmp_path, books(**{sheet: lines}), ".xlsx"), 2)
    (problem,) = (one for one in refusal.value.problems if one.severity == "error")
    assert str(problem.place) == f"scenario.xlsx, {sheet}!{cell}"
    assert words in problem.cause
    assert problem.remedy


def test_a_variant_inherits_spreads_and_its_own_lines_win(tmp_path):
    some = books(Uncertainty=spreads(["UK in", 0.2, *NO, "N1"], ["Mortality", 0], ["UK out", 0.1]))
    some["parent"] = some["scenario"]
    some["scenario"] = {
        "Settings": [["Setting", "Value"], ["Based on", "parent"]],
        "Inputs": [["Input", "Workbook"], ["UK out", "none"]],
        "Uncertainty": spreads(["Mortality", 0, *NO, "South"], ["Mortality", 0.1]),
    }
    result = run(tmp_path, some, 20)
    varies = {
        (measure, group): np.ptp(result.runs(measure, year=2021, group=group)) > 1e-6
        for measure in ("uk in", "deaths")
        for group in ("North", "South")
    }
    assert [key for key, does in varies.items() if does] == [
        ("uk in", "North"),
        ("deaths", "North"),
    ]


def test_what_had_no_effect_is_reported(tmp_path):
    past = [["Measure", "Group", "2018-19", 2020, 2021], ["Deaths", "S1", 990, 1040, 1000]]
    result = run(tmp_path, books(Past_totals=past, Uncertainity=spreads(["UK in", 0.1])), 20)
    assert said(result, "after the base year")[0].place.cell == "E2"
    assert said(result, "Did you mean 'Uncertainty'?")
    assert said(result, "no past populations")
    assert said(result, "a history of only 2 years")


def test_the_sheets_can_be_read_as_a_template_writes_them(tmp_path):
    load(tmp_path, books(), ".xlsx")
    lines = {
        "Settings": [{"Setting": "Based on", "Value": "scenario.xlsx"}],
        UNCERTAINTY.name: [{"Input": "UK in", "Spread": 0.2}, {"Input": "Fertility"}],
        PAST.name: [{"Measure": "Deaths", "Group": "North", 2019: 990, 2020: 1020}],
    }
    form = Form(
        WorkbookLayout("Scenario", "", (SCENARIO["Settings"], UNCERTAINTY, PAST)), "Guided", lines
    )
    path = write_form(tmp_path / "guided.xlsx", form, Frame(["North"], 2020, 2030))
    given = read_given(popgrp.load_scenario(path)._inputs)
    assert [(one.component, one.size) for one in given.spreads] == [("UK in", 0.2)]
    assert [(row.kind, row.values) for row in given.past] == [
        ("Mortality", {2019: 990, 2020: 1020})
    ]
    assert not given.problems
