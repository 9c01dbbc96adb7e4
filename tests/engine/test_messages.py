"""Inputs that read well but cannot, or should not, be projected, and what each is told."""

import pytest

import popgrp

from books import write_scenario
from projecting import inputs, project, setting, trained
from reading import changed, with_input

HEADS = {"households/Rates": [["Age", "Value"], ["2+", 0.5]]}
WORKERS = {"labour-force/Rates": [["Age", "Value"], ["2+", 0.7]]}


def targets(*lines, **more):
    rows = {"constraints/Targets": [["Measure", "Group", 2021], *lines]}
    return inputs("Households", "Labour force", "Constraints") | HEADS | WORKERS | rows | more


def estimates(*lines):
    return with_input("Constraints", Population=[["Group", "Age", 2021], *lines])


WITHOUT_PROJECTING = {
    "no death rate": (
        {"mortality/Rates": [["Age", "Value"], ["0-2", 0.01]]},
        "mortality, Rates!B2",
        "North, males aged 3 to 4",
    ),
    "death rates that start late": (
        {"mortality/Rates": [[2022], [0.01]]},
        "mortality, Rates!A2",
        "In 2021 there is no death rate",
    ),
    "a short life table": (
        {"mortality/Rates": None, "mortality/Life table": [["Age", "Value"], ["0-2", 0.1]]},
        "mortality, Life table!B2",
        "no death rate",
    ),
    "equally specific rates": (
        {"uk-in/Rates": [["Age", "Value"], ["0-2", 0.1], ["1-3", 0.2]]},
        "uk-in, Rates!B3",
        "Rates!B2",
    ),
    "counts in conflict": (
        {"uk-in/Counts": [["Group", 2022], ["North", 40], ["South", 60], ["All", 150]]},
        "uk-in, Counts!B2",
        "100 against 150",
    ),
    "estimates in conflict": (
        estimates(["North", None, 1200], ["South", None, 2200], ["All", None, 3500]),
        "extra, Population!C3",
        "3,400 against 3,500",
    ),
    "arrivals typed as rates": ({"uk-in/Rates": [["Value"], [35]]}, "uk-in, Rates!A2", "Per"),
    "a sex ratio to 1": (
        {"fertility/Sex ratio": [["Value"], [1.05]]},
        "fertility, Sex ratio!A2",
        "105",
    ),
    "more special than base": (
        {"population/Special": [["Group", "Age", "Value"], ["North", 1, 300]]},
        "population, Special!C2",
        "only 110",
    ),
    "a late reference population": (
        {"uk-in/Reference population": [[2023], [5000]]},
        "uk-in, Reference population!A2",
        "no reference population",
    ),
    "late headship": (
        with_input("Households", Rates=[["Age", 2022], ["2+", 0.5]]),
        "extra, Rates!B2",
        "after the base year",
    ),
    "late vacancy": (
        with_input(
            "Households", Rates=[["Value"], [0.5]], Conversion=[["Measure", 2022], ["Vacant", 0.03]]
        ),
        "extra, Conversion!B2",
        "after the base year",
    ),
    "no homes lived in": (
        with_input(
            "Households",
            Rates=[["Value"], [0.5]],
            Conversion=[["Measure", "Value"], ["Vacant", 0.6], ["Second homes", 0.4]],
        ),
        "extra, Conversion!B2",
        "add up to 1",
    ),
    "homes and jobs by migration": (
        targets(["Dwellings", "North", 10], ["Jobs", "All", 10]),
        "constraints, Targets!C2",
        "Targets!C3.\n    Migration can meet only one. Set 'Meet housing by' or 'Meet jobs by'",
    ),
    "homes and households": (
        targets(["Dwellings", "North", 10], ["Households", "North", 10]),
        "constraints, Targets!C2",
        "keep just one",
    ),
    "a county target that disagrees": (
        targets(["Dwellings", "North", 10], ["Dwellings", "South", 10], ["Dwellings", "All", 30]),
        "constraints, Targets!C4",
        "against 20",
    ),
    "a target beside a count": (
        targets(["Dwellings", "North", 10], **{"households/Counts": [[2021], [1100]]}),
        "constraints, Targets!C2",
        "households, Counts!A2",
    ),
}
WHILE_PROJECTING = {
    "more deaths than people": (
        {"mortality/Counts": [["Group", "Age", 2021], ["North", 1, 201]]},
        "mortality, Counts!C2",
        "only 200 people",
    ),
    "more leavers than people": (
        {"uk-out/Counts": [["Group", 2022], ["North", 9000]]},
        "uk-out, Counts!B2",
        "9,000",
    ),
    "more demolitions than homes": (
        targets(["Dwellings", "North", -400]),
        "constraints, Targets!C2",
        "which no population could give",
    ),
    "the same by rates": (
        targets(["Dwellings", "North", -400]) | setting(["Meet housing by", "rates"]),
        "constraints, Targets!C2",
        "which no rates could give",
    ),
    "homes for migrants who head none": (
        targets(
            ["Dwellings", "North", 900],
            **{f"uk-{way}/Rates": [["Age", "Value"], [1, 0.1]] for way in ("in", "out")},
        ),
        "constraints, Targets!C2",
        "which no population could give",
    ),
    "a level with no rates": (
        {"uk-in/Rates": None, "uk-in/Counts": [[2021], [50]]}
        | trained("UK in", 2021, 2021, "level"),
        "scenario, Inputs!C5",
        "rates or counts",
    ),
    "a fertility level with no rates": (
        {"fertility/Rates": [["Value"], [0]], "fertility/Levels": [["Value"], [2]]},
        "fertility, Levels!A2",
        "No scaling",
    ),
    "an estimate below the special population": (
        estimates(["North", 1, 50])
        | {"population/Special": [["Group", "Age", "Value"], ["North", 1, 80]]},
        "extra, Population!C2",
        "special population alone is 80",
    ),
    "an explosion": ({"uk-in/Differentials": [["Value"], [1e14]]}, "scenario", "beyond all reason"),
}
WARNINGS = {
    "too many excluded": (
        with_input(
            "Households", Rates=[["Value"], [0.5]], Excluded=[["Unit", "Value"], ["people", 9000]]
        ),
        "extra, Excluded!B2",
        "only 3,400",
    ),
    "a level that kills an age": (
        {"mortality/Levels": [["Value"], [3.5]]},
        "mortality, Levels!A2",
        "capped at 1",
    ),
    "a count that spills": (
        {
            "uk-out/Rates": [["Age", "Value"], [1, 0.1]],
            "uk-out/Counts": [["Group", 2021], ["North", 400]],
        },
        "uk-out, Counts!B2",
        "taken from the others",
    ),
    "a type left blank": (
        with_input("Households", Rates=[["Type", "Value"], ["A", 0.2], [None, 0.2]]),
        "extra, Rates!B3",
        "type of its own",
    ),
    "rounding": (
        {"uk-in/Counts": [["Group", 2021], ["North", 40], ["South", 60], ["All", 101]]},
        "uk-in, Counts!B3",
        "0.6 more",
    ),
    "a cap": ({"uk-out/Differentials": [["Value"], [40]]}, "scenario, Inputs!A6", "capped"),
    "a profile": (
        {
            "uk-in/Rates": None,
            "uk-in/Counts": [[2021], [50]],
            "uk-in/Profile": [["Age", "Value"], ["1-2", 1]],
        },
        "uk-in, Counts!A2",
        "follows the Profile",
    ),
    "equal shares": (
        estimates(["North", None, 1300]) | {"uk-in/Rates": [["Value"], [0]]},
        "scenario, Inputs!A5",
        "equal shares",
    ),
    "a factor on a count": (
        {
            "uk-in/Counts": [[2021], [50]],
            "scenario/Factors": [["Input", "Value"], ["Migration", 2]],
        },
        "uk-in, Counts!A2",
        "from 50 to 100",
    ),
    "an estimate over a count": (
        estimates(["North", None, 1500]) | {"uk-in/Counts": [["Group", 2021], ["North", 50]]},
        "uk-in, Counts!B2",
        "change this count",
    ),
    "an estimate over net migration": (
        with_input(
            "Constraints",
            Population=[[2021], [4000]],
            Targets=[["Measure", 2021], ["Net migration", 0]],
        ),
        "extra, Targets!B2",
        "overrides",
    ),
    "a clearance": (targets(["Dwellings", "North", -100]), "constraints, Targets!C2", "removes"),
    "the others go backwards": (
        targets(["Dwellings", "North", 50], ["Dwellings", "All", 30]),
        "constraints, Targets!C3",
        "leaves -20",
    ),
    "single ages in a line": (
        with_input("Constraints", Population=[["Age", 2023], [1, 700]]),
        "extra, Population!B2",
        "steady",
    ),
    "an overridden rate": (
        {"uk-in/Rates": [["Group", "Value"], ["North", 0.1], ["South", 0.1], ["All", 0.2]]},
        "uk-in, Rates!B4",
        "no effect",
    ),
    "a differential on nothing": (
        {"fertility/Differentials": [["Age", "Value"], [0, 2]]},
        "fertility, Differentials!B2",
        "no effect",
    ),
    "a count of the past": (
        {"uk-in/Counts": [[2020], [50]]},
        "uk-in, Counts!A2",
        "no value for 2021 to 2023",
    ),
    "a trend after learnt rates": (
        {"uk-in/Rates": [[2021, 2023], [0.1, 0.2]]} | trained("UK in", 2021, 2021),
        "uk-in, Rates!B2",
        "no effect",
    ),
    "implied fertility": (
        {"fertility/Counts": [["Group", 2021], ["North", 1500]]},
        "fertility, Counts!B2",
        "total fertility rate is",
    ),
    "implied migration": (
        estimates(["North", None, 1700]),
        "scenario, Inputs!A5",
        "multiply the rates of UK in",
    ),
    "an odd sex ratio": (
        {"fertility/Sex ratio": [["Value"], [150]]},
        "fertility, Sex ratio!A2",
        "usually",
    ),
    "more heads than people": (
        with_input("Households", Rates=[["Type", "Value"], ["A", 0.6], ["B", 0.6]]),
        "scenario, Inputs!A7",
        "more than one for each person",
    ),
}
ERRORS = WITHOUT_PROJECTING | WHILE_PROJECTING


def assert_said(problems, severity, place, words):
    found = [str(p) for p in problems if p.severity == severity and str(p.place) == place]
    assert any(words in text for text in found), "\n".join(map(str, problems))


@pytest.mark.parametrize("name", ERRORS)
def test_an_error_stops_the_run_at_its_cell(name, tmp_path):
    changes, *expected = ERRORS[name]
    with pytest.raises(popgrp.InputError) as refusal:
        project(tmp_path, changes)
    assert_said(refusal.value.problems, "error", *expected)


@pytest.mark.parametrize("name", WITHOUT_PROJECTING)
def test_check_finds_it_too(name, tmp_path):
    changes, *expected = WITHOUT_PROJECTING[name]
    assert_said(popgrp.check(write_scenario(tmp_path, changed(changes))), "error", *expected)


@pytest.mark.parametrize("name", WARNINGS)
def test_a_warning_comes_with_a_result(name, tmp_path):
    changes, *expected = WARNINGS[name]
    assert_said(project(tmp_path, changes).problems, "warning", *expected)


def test_a_plain_scenario_is_warned_only_of_its_short_lives(tmp_path):
    assert ["life expectancy" in p.cause for p in project(tmp_path, {}).problems] == [True]


def test_filled_in_values_are_noted(tmp_path):
    result = project(tmp_path, {"uk-in/Rates": [[2021, 2023, 2030], [0.1, 0.2, 0.3]]})
    assert_said(result.problems, "note", "uk-in, Rates!A2", "no typed value for 2022")
    assert_said(result.problems, "note", "uk-in, Rates!C2", "2030 have no effect")
