"""Untidy workbooks give the clean result. Wrong ones give a message at the cell."""

import pytest
from accounts.cases import (
    BORN,
    WORLD,
    build,
    by_age,
    matrices,
    measure,
    two_regions,
    warnings,
    with_births,
)
from pytest import approx

from popgrp import InputError


def put(sheet, line, column, value, sheets=None):
    sheets = sheets or two_regions()
    cells = sheets[sheet][line - 1]
    cells += [None] * (column + 1 - len(cells))
    cells[column] = value
    return sheets


def add(sheet, *lines, sheets=None):
    sheets = sheets or two_regions()
    sheets.setdefault(sheet, []).extend(map(list, lines))
    return sheets


def finals(north=930, south=2020):
    lines = [["Region", "Initial", "Final"], ["North", 1000, north], ["South", 2000, south]]
    return two_regions() | {"Population": lines}


def totals():
    return add("Totals", ("Region", "Final"), ("North", 930), ("South", 2020))


def rates(sheet, *lines):
    return two_regions() | {sheet: [list(line) for line in lines]}


AHEAD, EMIGRANTS = {"Periods to project": 2}, {"Put the difference on": "emigrants"}
BACKCAST = {"Initial population": "backcast"}
TRENDS = ("Measure", "Value", "Period", "Sex")
ERRORS = [
    (put("Migrants", 2, 1, "Suoth"), {}, "Migrants!B2", "Did you mean 'South'"),
    (put("Migrants", 2, 2, -5), {}, "Migrants!C2", "too small"),
    (put("Migrants", 2, 2, "12x"), {}, "Migrants!C2", "not a number"),
    (put("Migrants", 2, 2, "#REF!"), {}, "Migrants!C2", "#REF!"),
    (put("Migrants", 2, 1, None), {}, "Migrants!B2", "both ends"),
    (put("Migrants", 1, 2, "People"), {}, "Migrants!A1", "no column headed Value or Rate"),
    (add("Migrants", ("North", "South", 101)), {}, "Migrants!C8", "C2"),
    (put("Migrants", 2, 2, 990), {}, "Population!B2", "surviving stayers come to -"),
    (put("Deaths", 2, 1, 5000), {}, "Population!B2", "North"),
    (put("Deaths", 2, 1, 0), {"Migrants die at rate of": "origin"}, "Deaths!B2", "stayers who die"),
    (put("Deaths", 2, 1, None), {}, "Deaths", "North has no deaths"),
    (put("Population", 2, 1, None), {}, "Population", "North has no initial population"),
    (add("Population", ("Total", 3500)), {}, "Population!B4", "add up to 3,000"),
    (two_regions() | {"Population": []}, {}, "Population", "No populations"),
    (rates("Deaths", ("Region", "Rate"), (None, 12)), {}, "Deaths!B2", "Is Per missing?"),
    (
        rates("Deaths", ("Region", "Value", "Rate"), ("North", 5, 0.1)),
        {},
        "Deaths!C2",
        "both Value and Rate",
    ),
    (
        rates("Deaths", ("Region", "Value", "Sex"), ("North", 5, "F")),
        {},
        "Deaths!C2",
        "for females",
    ),
    (rates("Deaths", ("Region", "Value", "Age"), ("North", 5, BORN)), {}, "Deaths!C2", "no births"),
    (put("Deaths", 2, 3, "0-3", by_age()), {}, "Deaths!D2", "not those of any line"),
    (put("Deaths", 2, 3, "05-Sep", by_age()), {}, "Deaths!D2", "band 5-9"),
    (put("Population", 2, 3, "0-9", by_age()), {}, "Population!D2", "overlap"),
    (put("Deaths", 2, 4, "2026-31", by_age()), {}, "Deaths!E2", "does not follow on"),
    (put("Deaths", 2, 4, "soon", by_age()), {}, "Deaths!E2", "not a period"),
    (put("Births", 2, 3, None, by_age()), {}, "Births!B2", "more than one Age"),
    (put("Births", 3, 1, None, with_births()), {}, "Births!B2", "South has no births"),
    (with_births((None, 6)), {}, "Deaths", "North (born in the period) has no deaths"),
    (two_regions(), {"Migrants die at rate of": "home"}, "Options!B2", "not a choice"),
    (two_regions(), {"Periods to project": 2.5}, "Options!B2", "whole number"),
    (two_regions(), BACKCAST, "Population", "no final population"),
    (
        finals(),
        BACKCAST | {"Surviving stayers": "from initial"},
        "Options!B3",
        "must be 'from final'",
    ),
    (finals(), BACKCAST | {"Final population": "worked out"}, "Options!B3", "must be 'given'"),
    (finals(), BACKCAST | {"Emigrants": "worked out"}, "Options!B3", "both unknowns"),
    (finals(), BACKCAST | {"Extra periods": 1}, "Options!B3", "extra periods"),
    (
        finals(),
        {"Initial population": "from mid-period", "Emigrants": "worked out"},
        "Options!B3",
        "both unknowns",
    ),
    (
        finals(),
        {"Emigrants": "worked out", "Final population": "worked out"},
        "Options!B3",
        "must be 'given'",
    ),
    (finals(), {"Emigrants": "worked out", "Deaths": "worked out"}, "Options!B2", "both unknowns"),
    (
        finals(),
        {"Stayers who die": "from initial", "Deaths": "given"},
        "Options!B3",
        "must be 'worked out'",
    ),
    (
        finals(),
        {"Deaths": "worked out", "Surviving stayers": "from initial"},
        "Options!B3",
        "must be 'from final'",
    ),
    (finals(), {"Accounts of": "moves"} | BACKCAST, "Options!B3", "accounts of moves"),
    (finals(990), {"Emigrants": "worked out"}, "Population!B2", "emigrants of North work out at -"),
    (finals(50), BACKCAST, "Population!C2", "More people arrive"),
    (
        finals()
        | rates("Migrants", ("From", "To", "Rate"), ("North", "South", 1))
        | {"Population": finals()["Population"]},
        BACKCAST,
        "Population!C2",
        "do not settle",
    ),
    (put("Migrants", 2, 2, 5000), {"Accounts of": "moves"}, "Population!B2", "final population"),
    (
        rates("Migrants", ("From", "To", "Rate"), (WORLD, "North", 0.5)),
        {"Immigration rates apply to": "total immigrants"},
        "Migrants!C2",
        "total is not given",
    ),
    (totals(), {}, "Totals!B2", "a difference of"),
    (put("Totals", 2, 1, 2000, totals()), EMIGRANTS, "Totals!B2", "a difference of 1,059"),
    (
        add("Fixed", ("From", "To"), ("All", "North"), sheets=totals()),
        EMIGRANTS,
        "Totals!B",
        "Balancing misses",
    ),
    (
        totals(),
        EMIGRANTS | {"Stop balancing on": "change in cells", "Balancing tolerance": 500},
        "Totals!B",
        "Balancing misses",
    ),
    (
        two_regions(),
        {"Periods to project": 40, "Closure": "counts/counts/counts"},
        "Options!B3",
        "more people leave North",
    ),
    (two_regions(), AHEAD | {"Closure": "world as a region"}, "Population", "Rest of world"),
    (two_regions(), AHEAD | {"Long-run fertility": 2}, "Options!B3", "no total fertility rate"),
    (
        by_age() | {"Births": [], "Deaths": by_age()["Deaths"][:-4]},
        AHEAD,
        "Options!B2",
        "cannot be projected",
    ),
    (add("Trends", TRENDS, ("Yearly fall in death rates", 1.5)), AHEAD, "Trends!B2", "fifth"),
    (
        add("Trends", TRENDS, ("Mortality factor", 2, 9)),
        AHEAD,
        "Trends!C2",
        "not one of the periods",
    ),
    (
        add("Trends", TRENDS, ("Total immigrants", 2, None, "M"), sheets=by_age()),
        AHEAD,
        "Trends!D2",
        "by Sex",
    ),
    (
        add("Recent survivors", ("From", "To", "Value"), ("North", "South", 9)),
        AHEAD,
        "Recent survivors!C2",
        "from North to North",
    ),
    (
        add("Estimates", ("Region", "Period", "Value"), ("North", 1, 9)),
        {},
        "Estimates!C2",
        "none for South",
    ),
    (
        two_regions()
        | {"Population": [["Region", "Initial"], *([f"R{n}", 1] for n in range(2300))]},
        {},
        "Population",
        "20,000,000 cells",
    ),
]


@pytest.mark.parametrize(
    ("sheets", "settings", "place", "words"), ERRORS, ids=[e[3] for e in ERRORS]
)
def test_an_error_names_its_cell(tmp_path, sheets, settings, place, words):
    with pytest.raises(InputError) as refusal:
        build(tmp_path, sheets, settings)
    errors = [problem for problem in refusal.value.problems if problem.severity == "error"]
    assert any(
        f"book, {place}" in str(e.place) and words in e.cause and e.remedy for e in errors
    ), str(refusal.value)


def later_migrants():
    sheets = {
        name: [[*x[0], "Period"], *([*y, 1] for y in x[1:])] for name, x in two_regions().items()
    }
    return add("Migrants", ("North", "South", 90, 2), sheets=sheets)


DATED = ("Region", "Period", "Value", "Rate")
WARNINGS = [
    (add("Migrants", ("North", "South", 100)), {}, "Migrants!C8", "counted once"),
    (add("Migrants", ("North", "North", 400)), {}, "Migrants!B8", "same place"),
    (put("Migrants", 2, 2, None), {}, "Migrants!C2", "neither a Value nor a Rate"),
    (two_regions() | {"Migrants": []}, {}, "Migrants", "No migrants"),
    (later_migrants(), {}, "Migrants!C8", "carried over"),
    (finals(), {}, "Population!C2", "not the 930 given"),
    (finals(), {"Surviving stayers": "from final"}, "Population!B2", "not the 1,000 given"),
    (finals(), BACKCAST, "Population!B2", "had no effect"),
    (finals(), {"Emigrants": "worked out"}, "Migrants!C4", "had no effect"),
    (finals(921, 2041), {"Balance to totals": "yes"}, "Population!C2", "taken for rounding"),
    (totals(), {"Balance to totals": "no"}, "Totals!A2", "had no effect"),
    (add("Trends", TRENDS, ("Mortality factor", 2)), {}, "Trends!B2", "had no effect"),
    (two_regions(), AHEAD, "Options!B2", "no births"),
    (
        with_births() | {"Totals": totals()["Totals"]},
        EMIGRANTS,
        "Totals!B2",
        "leave out those born",
    ),
    (
        rates("Deaths", DATED, ("North", None, 50), (None, "2016-21", None, 0.01)),
        {},
        "Deaths!C2",
        "such as that of D3, win",
    ),
    (
        rates("Deaths", DATED, ("North", None, 50), ("South", None, 70), (None, None, None, 0.01)),
        {},
        "Deaths!D4",
        "such as that of C2, win",
    ),
    (
        add("Trends", TRENDS, ("Mortality factor", 2), ("Mortality factor", 1, 2)),
        AHEAD,
        "Trends!B2",
        "such as that of B3, win",
    ),
    (rates("Deaths", ("Region", "Rate", "Per"), (None, "5%", 100)), {}, "Deaths!B2", "100 twice"),
    (
        add("Trends", TRENDS, ("Fertility factor", 1.1, None, "Female"), sheets=by_age()),
        AHEAD,
        "Trends!D2",
        "only female births",
    ),
    (
        add("Trends", ("Measure", "Value", "Age"), ("Fertility factor", 2, BORN), sheets=by_age()),
        AHEAD,
        "Trends!C2",
        "Age is the parent's",
    ),
    (add("Trends", TRENDS, ("Immigration factor", 110)), AHEAD, "Trends!B2", "110 times"),
    (add("Trends", TRENDS, ("Yearly fall in death rates", 0.01)), AHEAD, "Trends!B2", "one year"),
    (two_regions(), {"Projected stayers": "own rate"}, "Options!B2", "set Periods to project"),
    (two_regions(), {"Carry immigrants as": "rates"}, "Options!B2", "set Extra periods"),
    (
        by_age() | {"Migrants": [line for line in by_age()["Migrants"] if "Female" not in line]},
        {},
        "Migrants",
        "No female migrants",
    ),
    (
        by_age()
        | {
            "Deaths": [["Rate"], [0.01]],
            "Births": [],
            "Sex ratio": [["Region", "Value"], ["North", 110]],
        },
        {},
        "Sex ratio!B2",
        "no births have to be split",
    ),
    (add("Deaths", (WORLD, 3)), {}, "Deaths!A4", "had no effect"),
    (
        put("Migrants", 2, 2, 950),
        {"Accounts of": "moves"},
        "Population!B2",
        "residual of North is -20",
    ),
]


@pytest.mark.parametrize(
    ("sheets", "settings", "place", "words"), WARNINGS, ids=[w[3] for w in WARNINGS]
)
def test_a_warning_names_its_cell(tmp_path, sheets, settings, place, words):
    found = warnings(build(tmp_path, sheets, settings))
    assert any(f"book, {place}" in warning and words in warning for warning in found), found


def test_an_untidy_workbook_gives_the_clean_result(tmp_path):
    clean = two_regions()
    untidy = {
        " population": [
            ["Our regions"],
            [],
            [None, "INITIAL", "Area", "Notes"],
            [None, "1,000", "North ", "Census"],
            [],
            [None, 2000, "South"],
            [None, 3000, "Total"],
            [None, "Source: made up"],
        ],
        "Migrants": [
            ["Origin", "Destination", "Value"],
            *([a.upper(), b.replace("of", "of the"), n] for a, b, n in clean["Migrants"][:0:-1]),
            ["North", "North", 0],
        ],
        "DEATHS": [
            ["Region", "Sex", "Age", "Value"],
            ["south", "Persons", "All ages", 70],
            ["north", None, None, 50],
        ],
        "Workings": [["anything", 1]],
    }
    result = build(tmp_path / "untidy", untidy)
    assert matrices(result) == approx(matrices(build(tmp_path, clean)))
    assert not result.problems


def test_every_problem_comes_at_once(tmp_path):
    sheets = put("Deaths", 2, 1, "tbc", put("Migrants", 2, 1, "Suoth"))
    with pytest.raises(InputError) as refusal:
        build(tmp_path, sheets, {"Deaths": "guessed"})
    assert {p.place.sheet for p in refusal.value.problems} == {"Deaths", "Migrants", "Options"}


def deaths_in_two_periods(*lines):
    """They add up to 120 in the first period, and to 150 in the second."""
    dated = [("North", 50, 1), ("South", 70, 1), ("North", 60, 2), ("South", 90, 2)]
    return rates("Deaths", ("Region", "Value", "Period"), *lines, *dated)


@pytest.mark.parametrize(
    ("total", "words"),
    [(120, "add up to 150 in period 2"), (150, "add up to 120 in period 1")],
)
def test_a_total_with_no_period_is_checked_in_every_period(tmp_path, total, words):
    result = build(tmp_path, deaths_in_two_periods(("Total", total)))
    (warning,) = warnings(result)
    assert "Deaths!B2" in warning and words in warning
    assert measure(result, "deaths", period="2") == approx([60, 90])


def test_a_total_with_no_period_must_hold_in_some_period(tmp_path):
    with pytest.raises(InputError, match="add up to 120"):
        build(tmp_path, deaths_in_two_periods(("Total", 200)))


@pytest.mark.parametrize("lines", [[(120,), (150, 2)], [(150,), (120, 1)]])
def test_a_total_with_a_period_beats_one_without(tmp_path, lines):
    assert not warnings(build(tmp_path, deaths_in_two_periods(*(("Total", *x) for x in lines))))
