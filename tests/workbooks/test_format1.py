"""Every release must read the workbooks of format version 1, and give the same results."""

import csv

import pytest

from popgrp import load_scenario, project

from support import ROOT

FROZEN = ROOT / "tests" / "format1"


@pytest.fixture(scope="module")
def projection():
    return project(load_scenario(FROZEN / "scenario.xlsx"))


@pytest.mark.parametrize("table", ["summary", "population"])
def test_the_results_are_those_first_given(projection, table):
    with (FROZEN / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        expected = {tuple(keys): float(value) for *keys, value in list(csv.reader(file))[1:]}
    lines = getattr(projection, table)().itertuples(index=False)
    found = {tuple(map(str, keys)): value for *keys, value in lines}
    assert len(expected) > 100
    assert {keys: found.get(keys) for keys in expected} == pytest.approx(
        expected, rel=1e-6, abs=1e-6
    )


def test_what_is_asked_of_the_reports_is_read(projection):
    scenario = projection.scenario._inputs
    reporting = scenario.reporting
    assert (scenario.name, reporting.plan_from, reporting.plan_to) == ("Everything", 2021, 2023)
    assert reporting.age_bands == (("Young", 1, 2),)
    assert [place.name for place in scenario.places[3:]] == ["Vale", "Edges", "All"]


def test_no_sheet_or_heading_is_passed_over(projection):
    problems = projection.scenario._inputs.provenance.problems
    assert [str(p.place) for p in problems if p.severity != "note"] == [
        "mortality.xlsx, Life table!G9"
    ]
