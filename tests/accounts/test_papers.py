"""Every printed table of the papers, at the tolerance that its rounding allows."""

import csv

import numpy as np
import openpyxl
import pytest
from accounts.cases import BORN, REES, WORLD, build, matrices, measure, pick, printed, rees
from pytest import approx

from popgrp._accounts.model import movements, trends
from popgrp._accounts.model.inputs import FlowFigures
from popgrp._accounts.model.specifications import Specification, Term, at_fixed_rates
from popgrp._accounts.task import run_accounts

from books import write_book

ZONES = (*REES, WORLD)


def as_printed(alive, dead):
    """Cells and margins under the keys of the printed tables."""
    found = {}
    for i, origin in enumerate(ZONES):
        found["row_total", origin, ""] = alive[i].sum() + dead[i].sum()
        for name, cells in (("survivors", alive), ("non_survivors", dead)):
            found[f"{name}_total", "", origin] = cells[:, i].sum()
            found |= {(name, origin, to): cells[i, j] for j, to in enumerate(ZONES)}
    return found


def assert_matches(found, table, tolerance):
    expected = printed(table)
    assert {key: found[key] for key in expected} == approx(expected, abs=tolerance)


def whole(result):
    at_risk = zip(REES, measure(result, "at risk"), strict=True)
    return as_printed(*matrices(result)) | {("at_risk", "", r): n for r, n in at_risk}


@pytest.mark.parametrize("name", ["book.xlsx", "folder"])
def test_the_smallest_workbook_gives_the_unconstrained_accounts(tmp_path, name):
    result = run_accounts(write_book(tmp_path / name, rees()), tmp_path / "out", csv=True)
    with (tmp_path / "out" / "accounts.csv").open(encoding="utf-8") as file:
        lines = list(csv.DictReader(file))
    cells = {(x["state"], x["from"], x["to"]): float(x["value"]) for x in lines}
    assert len(cells) == len(lines) == 32
    halves = [[[cells[state, a, b] for b in ZONES] for a in ZONES] for state in ("alive", "dead")]
    assert_matches(whole(result) | as_printed(*np.array(halves)), "rees1981-unconstrained", 1)
    assert not result.problems


def test_rates_as_the_workbook_shows_them(tmp_path):
    run_accounts(write_book(tmp_path / "book", rees()), tmp_path / "out")
    lines = list(openpyxl.load_workbook(tmp_path / "out" / "accounts.xlsx")["Rates"].values)
    top = next(n for n, line in enumerate(lines) if line[0] == "From")
    shown = {line[0]: dict(zip(lines[top], line, strict=True)) for line in lines[top + 1 :]}
    found = {("row_total", WORLD, ""): shown[WORLD]["Total"]}
    for name, state in (("survivors", "Alive in"), ("non_survivors", "Died in")):
        for to in ZONES:
            found[f"{name}_total", "", to] = shown["Total"][f"{state} {to}"]
            found |= {(name, origin, to): shown[origin][f"{state} {to}"] for origin in ZONES}
    assert_matches(found, "rees1981-rates", 1e-6)


def test_components_of_growth(tmp_path):
    table = build(tmp_path, rees()).components()
    names = table["measure"].str.replace("international", "external").str.replace(" ", "_")
    found = dict(zip(zip(names, table["region"], strict=True), table["value"], strict=True))
    assert_matches(found, "rees1981-components", 1)


def test_migrants_who_die_at_other_rates(tmp_path):
    found = {}
    for code, choice in (("2", "origin"), ("3", "both")):
        alive, _ = matrices(build(tmp_path, rees(), {"Migrants die at rate of": choice}))
        for i, region in enumerate(REES):
            found[code, "surviving_stayers", region] = alive[i, i]
            found[code, "final", region] = alive[:, i].sum()
    assert_matches(found, "rees1981-imin", 1)


def test_admission_rates(tmp_path):
    settings = {"Migrants die at rate of": "origin", "Immigration rates apply to": "final"}
    rates, _ = matrices(build(tmp_path, rees(), settings), "rate")
    assert_matches(
        {(r,): rates[-1, j] for j, r in enumerate(REES)}, "rees1981-admission-rates", 1e-6
    )


def with_totals():
    given = printed("rees1981-constraints")
    lines = [
        [z, given["row_total", z, ""], *(given[f"{n}survivors_total", "", z] for n in ("", "non_"))]
        for z in ZONES
    ]
    return rees() | {"Totals": [["Region", "Initial", "Final", "Deaths"], *lines]}


@pytest.mark.parametrize(
    "stop", ["totals met", "change in factors", "relative change in cells", "change in cells"]
)
def test_constrained_accounts(tmp_path, stop):
    found = whole(build(tmp_path, with_totals(), {"Stop balancing on": stop}))
    assert_matches(found, "rees1981-constrained", 1)
    assert_matches(found, "rees1981-constraints", 0.5)


def test_the_papers_own_tolerance_stops_two_people_short(tmp_path):
    exact = matrices(build(tmp_path, with_totals()))
    settings = {"Stop balancing on": "change in cells", "Balancing tolerance": 0.49}
    assert np.abs(matrices(build(tmp_path, with_totals(), settings)) - exact).max() == approx(
        2, abs=0.5
    )


def with_parents(ages):
    """The accounts of cohort 3 stand in for each cohort that has births."""
    sheets = {
        name: [[*lines[0], "Cohort"], *([*line, age] for line in lines[1:] for age in ages)]
        for name, lines in rees("rees1981-cohort3-inputs").items()
    }
    sheets["Deaths"] += [[region, 0, BORN] for region in REES]
    births = printed("rees1981-births-inputs").items()
    sheets["Births"] = [
        ["Cohort", "Region", "Value"],
        *([*k, n] for k, n in births if k[0] in ages),
    ]
    return sheets


def test_births_by_cohort(tmp_path):
    table = build(tmp_path, with_parents("345")).births()
    assert_matches({(age,): pick(table, age=age).sum() for age in "345"}, "rees1981-births", 0)


def test_fertility(tmp_path):
    table = build(tmp_path, with_parents("3"), {"At risk of giving birth": "average"}).births()
    found = {("3", region): pick(table, "rate", region=region)[0] for region in REES}
    assert_matches(found, "rees1981-fertility", 1e-6)


def fed_back(*columns):
    given = printed("rees1981-unconstrained")
    ends = {r: (given["row_total", r, ""], given["survivors_total", "", r]) for r in REES}
    figures = {r: {"Initial": a, "Middle": (a + b) / 2, "Final": b} for r, (a, b) in ends.items()}
    lines = [[region, *(figures[region][c] for c in columns)] for region in REES]
    return rees() | {"Population": [["Region", *columns], *lines]}


@pytest.mark.parametrize(
    ("columns", "settings", "withheld"),
    [
        (["Final"], {"Initial population": "backcast"}, None),
        (["Middle"], {"Initial population": "from mid-period"}, None),
        (["Initial", "Final"], {"Emigrants": "worked out"}, "emigrants"),
        (["Initial", "Final"], {"Deaths": "worked out"}, "deaths"),
        (["Initial"], {"Stayers who die": "from death rate"}, None),
    ],
)
def test_printed_results_fed_back(tmp_path, columns, settings, withheld):
    sheets = fed_back(*columns)
    if withheld == "deaths":
        del sheets["Deaths"]
    if withheld == "emigrants":
        sheets["Migrants"] = [line for line in sheets["Migrants"] if line[1] != WORLD]
    result = build(tmp_path, sheets, settings)
    assert_matches(whole(result), "rees1981-unconstrained", 0.5)
    assert not result.problems


def test_printed_death_rates_fed_back(tmp_path):
    rates = printed("rees1981-rates")
    deaths = [["Region", "Rate"], *([r, rates["non_survivors_total", "", r]] for r in REES)]
    assert_matches(
        whole(build(tmp_path, rees() | {"Deaths": deaths})), "rees1981-unconstrained", 1.7
    )


def test_the_difference_is_put_on_emigrants_as_in_1978(tmp_path):
    given = printed("rees1978-constraints-inputs")
    zones = [region for _, quantity, region in given if quantity == "existing"]
    rows = {z: given["row", "existing", z] + given["row", "born", z] for z in zones}
    ends = {z: [given["column", f"{n}survivors", z] for n in ("", "non_")] for z in zones}
    # The paper prints no flows for these totals, and they do not affect the adjustment.
    sheets = {
        "Population": [["Region", "Initial"], *([z, rows[z]] for z in zones[:-1])],
        "Migrants": [
            ["From", "To", "Value"],
            *([a, b, 2e4] for a in zones for b in zones if a != b),
        ],
        "Deaths": [["Region", "Value"], *([z, ends[z][1]] for z in zones[:-1])],
        "Totals": [
            ["Region", "Initial", "Final", "Deaths"],
            *([z, rows[z], *ends[z]] for z in zones),
        ],
    }
    result = build(tmp_path, sheets, {"Put the difference on": "emigrants"})
    alive, dead = matrices(result)
    expected = printed("rees1978-constraints")
    assert alive[:, -1].sum() == approx(expected["adjusted_surviving_emigrants",], abs=1)
    assert dead[:, -1].sum() == approx(expected["adjusted_non_surviving_emigrants",], abs=1)
    (note,) = result.problems
    for name in ("row_sum", "column_sum", "difference"):
        assert f"{expected[name,]:,.0f}" in note.cause


def test_fertility_scenarios():
    given = printed("rees1978-tfr-inputs")
    base = np.array([given["tfr_1976_81", region] for region in REES])
    ratios = np.array([given["target_scenario_A", r] for r in REES]) / given["national_target", "A"]
    found = {}
    for scenario in "ABCD":
        path = trends.fertility_path(base, ratios * given["national_target", scenario], 2, 2)
        for period, rates in zip(("1981-86", "1986-91"), path, strict=True):
            found |= {(r, scenario, period): n for r, n in zip(REES, rates, strict=True)}
    assert_matches(found, "rees1978-tfr", 0.001)


ENGLAND = ("North", "Midlands", "South")


def raymer():
    given = printed("raymer-inputs")
    people = np.array([given["all", "population_2008", r, ""] for r in ENGLAND])
    growth = {
        model: np.array([[given[model, "growth", a, b] for b in ENGLAND] for a in ENGLAND])
        for model in ("uniregional", "multiregional", "open_rates", "open_counts")
    }
    immigrants = np.array([given["open_counts", "immigrants", "", r] for r in ENGLAND])
    return people, growth, immigrants


def assert_matches_raymer(paths):
    found = {}
    for model, path in paths.items():
        for i, region in enumerate(ENGLAND):
            found[model, "population_2009", region] = path[0, i]
            gap = path[12, i] - paths["multiregional"][12, i]
            found[model, "minus_multiregional_2021", region] = gap
    assert_matches(found, "raymer-fixed-rates", 1.5)


def test_raymers_matrices_at_fixed_rates():
    people, growth, immigrants = raymer()
    closed = growth["multiregional"]
    terms = {
        Term.GROWTH: np.diag(growth["uniregional"]) - 1,
        Term.BIRTHS: closed.sum(axis=1) - 1 + 0.01,
        Term.DEATHS: np.full(3, 0.01),
        Term.MOVES: closed,
        Term.NET_INTERNATIONAL: np.diag(growth["open_rates"] - closed),
        Term.EMIGRATION: np.diag(closed - growth["open_counts"]),
        Term.IMMIGRANTS: immigrants,
    }
    models = {
        "uniregional": Specification.GROWTH,
        "multiregional": Specification.MULTIREGIONAL,
        "open_rates": Specification.NET_INTERNATIONAL,
        "open_counts": Specification.IMMIGRATION_COUNTS,
    }
    assert_matches_raymer({m: at_fixed_rates(s, people, terms, 13)[1:] for m, s in models.items()})


def test_movement_accounts_return_their_own_populations(tmp_path):
    expected = approx([135030, 1356246, 3016361], abs=1e-6)
    result = build(tmp_path, rees(), {"Accounts of": "moves"})
    assert measure(result, "final") == expected

    moves, _ = matrices(result)
    start = measure(result, "initial")
    mean = (start + np.array([135030, 1356246, 3016361])) / 2
    counts, rates = np.full((2, 4, 4), np.nan)
    counts[-1], rates[:-1] = moves[-1], moves[:-1] / mean[:, None]
    deaths = FlowFigures(np.full(3, np.nan), np.array([530, 5708, 14525]) / mean)
    assert movements.solve(start, FlowFigures(counts, rates), deaths).final == expected
