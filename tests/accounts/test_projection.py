"""Projections from accounts, against the papers' equations written out region by region."""

import numpy as np
import openpyxl
import pytest
from accounts.cases import (
    AGES,
    BORN,
    WORLD,
    build,
    by_age,
    matrices,
    measure,
    options,
    pick,
    two_regions,
    warnings,
    with_births,
)
from pytest import approx

from popgrp._accounts.model.specifications import Specification, observed_terms, step
from popgrp._accounts.task import run_accounts
from popgrp._numerics.calibration import calibration

from books import write_book

ONE = {"Periods to project": 1}
START = np.array([1000, 2000])
WORLD_LINES = {"Population": [WORLD, 50_000], "Deaths": [WORLD, 4000]}


def with_world():
    return {
        name: [*lines, *filter(None, [WORLD_LINES.get(name)])]
        for name, lines in two_regions().items()
    }


def trends(*lines):
    return {"Trends": [["Measure", "Value", "Period", "Region"], *map(list, lines)]}


def expected_under(closure, alive, total_immigrants, base_immigrants):
    now, final = alive.sum(axis=0)[:2], []
    internal, emigrants, immigrants = [*closure.split("/"), "", ""][:3]
    for i, j in ((0, 1), (1, 0)):
        grown, other = now[i] / START[i], now[j] / START[j]
        people = alive[i].sum() * grown
        if internal == "counts":
            people += alive[j, i] - alive[i, j]
        else:
            people += alive[j, i] * other - alive[i, j] * grown
        if closure.startswith("net"):
            people += (alive[2, i] - alive[i, 2]) * (grown if closure == "net rates" else 1)
        else:
            people -= alive[i, 2] * (grown if emigrants == "rates" else 1)
            scale = {"counts": 1, "admission": grown, "shares": total_immigrants / base_immigrants}
            people += alive[2, i] * scale[immigrants]
        final.append(people)
    return final


def test_every_closure(tmp_path):
    result = build(tmp_path, with_world() | trends(("Total immigrants", 400)), ONE)
    alive, dead = matrices(result)
    table = result.closures()
    names = list(table["closure"].unique())
    assert len(names) == 11
    immigrants = (alive + dead)[2].sum()
    for name in names[:-1]:
        expected = expected_under(name, alive, 400, immigrants)
        assert pick(table, closure=name, date="Start of 3") == approx(expected)
    alive[2, 2] = 50_000 - immigrants - (4000 - dead[:, 2].sum())
    expected = alive.sum(axis=0) @ (alive / np.array([[1000], [2000], [50_000]]))
    assert pick(table, closure="world as a region", date="Start of 3") == approx(expected[:2])


def test_admission_on_the_final_population(tmp_path):
    settings = {"Closure": "rates/rates/admission", "Immigration rates apply to": "final"}
    result = build(tmp_path, two_regions(), ONE | settings)
    alive, _ = matrices(result)
    now = final = alive.sum(axis=0)[:2]
    for _ in range(50):
        final = now @ (alive[:2, :2] / START[:, None]) + alive[2, :2] / now * final
    assert pick(result.projection(), date="Start of 3") == approx(final)


def test_stayers_may_keep_their_own_rate(tmp_path):
    settings = {"Closure": "counts/counts/counts", "Projected stayers": "own rate"}
    result = build(tmp_path, two_regions(), ONE | settings)
    alive, _ = matrices(result)
    now, stayers = alive.sum(axis=0)[:2], np.diag(alive)[:2]
    assert pick(result.projection(), date="Start of 3") == approx(now + stayers * (now / START - 1))


@pytest.mark.parametrize("closure", ["rates/rates/counts", "counts/counts/counts", "net counts"])
def test_internal_migration_keeps_the_total_when_stayers_keep_their_rate(tmp_path, closure):
    # Each region ends the accounts as it began them, so that its counts and rates agree.
    flows = [["North", "South", 100], ["South", "North", 100]]
    sheets = two_regions() | {
        "Migrants": [["From", "To", "Value"], *flows],
        "Deaths": [["Region", "Value"], ["North", 0], ["South", 0]],
    }
    settings = ONE | {"Closure": closure, "Projected stayers": "own rate"}
    result = build(
        tmp_path, sheets | trends(("Internal migration factor", 0.5, 2, "North")), settings
    )
    assert pick(result.projection(), date="Start of 3") == approx([1050, 1950])


def test_a_trend_for_those_alive_at_the_start_leaves_out_the_infants(tmp_path):
    def projected(*lines):
        sheets = with_births() | {"Trends": [["Measure", "Age", "Value"], *lines]}
        return build(tmp_path, sheets, ONE).projection()["value"].to_numpy()

    living = projected(["Mortality factor", "Alive at start", 2])
    assert living == approx(projected(["Mortality factor", None, 2], ["Mortality factor", BORN, 1]))
    assert living[-1] > projected(["Mortality factor", None, 2])[-1] + 1


def sheet_of(path, name, lines):
    return np.array(
        [x[1:] for x in list(openpyxl.load_workbook(path)[name].values)[-lines:]], float
    )


def test_repeated_multiplication_by_the_growth_matrix(tmp_path):
    sheets = options(with_births(), {"Periods to project": 4, "Projected parents": "initial"})
    result = run_accounts(write_book(tmp_path / "book", sheets), tmp_path / "out")
    alive, _ = matrices(result)
    growth = (alive[:2, :2] / START[:, None]).T
    assert sheet_of(tmp_path / "out" / "projection.xlsx", "Growth matrix", 2) == approx(growth)
    people = alive.sum(axis=0)[:2]
    for _ in range(4):
        people = growth @ people + alive[2, :2]
    assert pick(result.projection(), date="Start of 6") == approx(people)


@pytest.mark.parametrize("parents", ["same cohort", "same age group"])
def test_separate_components_by_sex_and_age(tmp_path, parents):
    result = build(tmp_path, by_age(), ONE | {"Projected parents": parents})

    def survive(people, sex, age):
        alive, dead = matrices(result, sex=sex, age=age)
        return people @ (alive[:2, :2] / (alive + dead).sum(axis=1)[:2, None]) + alive[2, :2]

    def women_at_risk(start, end):
        later = end[1:] if parents == "same cohort" else [end[0], end[1] + end[2]]
        return (np.array(start[1:]) + later) / 2

    found = result.projection()
    starts = {s: [pick(found, date="2021", sex=s, age=a) for a in AGES] for s in ("male", "female")}
    ends = {s: [survive(starts[s][n], s, a) for n, a in enumerate(AGES)] for s in starts}
    base = ([measure(result, m, sex="female", age=a) for a in AGES] for m in ("initial", "final"))
    rates = np.array([[1800, 4100], [300, 200]]) / women_at_risk(*base)
    births = (rates * women_at_risk(starts["female"], ends["female"])).sum(axis=0)
    for sex, share in (("male", 105 / 205), ("female", 100 / 205)):
        expected = [survive(share * births, sex, BORN), ends[sex][0], ends[sex][1] + ends[sex][2]]
        assert pick(found, date="2026", sex=sex) == approx(np.ravel(expected))


def test_rates_change_by_period(tmp_path):
    changes = trends(
        ("Yearly fall in death rates", 0.02),
        ("Mortality factor", 1.5, "2026-31", "North"),
        ("Internal migration factor", 2, "2026-31", "South"),
        ("Emigration factor", 0.5),
        ("Immigration factor", 0, "2031-36"),
    )
    sheets = two_regions() | changes
    sheets["Population"] = [
        ["Region", "Initial", "Period"],
        ["North", 1000, "2016-21"],
        ["South", 2000],
    ]
    result = build(tmp_path, sheets, {"Periods to project": 3})
    alive, dead = matrices(result)
    people = alive.sum(axis=0)[:2]
    for period in (1, 2, 3):
        dying = dead[:2].sum(axis=1) / START * 0.98 ** (5 * period) * [1.5 if period > 1 else 1, 1]
        shares = alive[:2] / alive[:2].sum(axis=1, keepdims=True)
        north, south = shares[0, 1], shares[1, 0] * (2 if period > 1 else 1)
        stay = 1 - np.array([north, south]) - 0.5 * shares[:, 2]
        matrix = np.array([[stay[0], north], [south, stay[1]]])
        people = (people * (1 - dying)) @ matrix + alive[2, :2] * (period < 3)
        assert pick(result.projection(), date=str(2021 + 5 * period)) == approx(people)


def test_fertility_moves_to_its_long_run_level(tmp_path):
    def fertility(sheets, settings):
        book = write_book(tmp_path / "book", options(sheets, {"Periods to project": 3} | settings))
        run_accounts(book, tmp_path / "out")
        return sheet_of(tmp_path / "out" / "projection.xlsx", "Fertility", 2)

    base = fertility(by_age(), {})[:, 0]
    changes = trends(
        ("Long-run fertility ratio", 1.1, None, "North"), ("Fertility factor", 0.5, "2031-36")
    )
    found = fertility(by_age() | changes, {"Long-run fertility": 2})
    assert found[0] == approx([(base[0] + 2.2) / 2, 2.2, 1.1])
    kept = fertility(by_age(), {"Long-run fertility": 2})[:, 1]
    assert kept[0] / kept[1] == approx(base[0] / base[1])
    assert kept.min() < 2 < kept.max()


def test_updating_ratios_reshape_each_cohorts_migration(tmp_path):
    recent = np.array([700, 250, 50])
    lines = (["North", to, int(n)] for to, n in zip(("North", "South", WORLD), recent, strict=True))
    sheets = by_age() | {"Recent survivors": [["From", "To", "Value"], *lines]}
    result = build(tmp_path, sheets, ONE)
    everyone = matrices(result)[0, 0]
    ratios = recent / recent.sum() / (everyone / everyone.sum())
    alive, dead = matrices(result, sex="male", age="0-4")
    rates = alive[:2] / (alive + dead).sum(axis=1)[:2, None]
    rates[0] = rates[0] * ratios / (rates[0] * ratios).sum() * rates[0].sum()
    start = pick(result.projection(), date="2021", sex="male", age="0-4")
    expected = start @ rates[:, :2] + alive[2, :2]
    assert pick(result.projection(), date="2026", sex="male", age="5-9") == approx(expected)


def test_moves_are_projected_as_iterating_would_have_it(tmp_path):
    result = build(tmp_path, two_regions(), ONE | {"Accounts of": "moves"})
    start = final = np.array([920.0, 2040.0])
    out, lost = np.array([100 / 960, 60 / 2020]), np.array([70 / 960, 150 / 2020])
    for _ in range(50):
        mean = (start + final) / 2
        final = start - (out + lost) * mean + (out * mean)[::-1] + [30, 150]
    assert pick(result.projection(), date="Start of 3") == approx(final)


def test_a_closure_that_empties_a_region_is_left_out(tmp_path):
    result = build(tmp_path, two_regions(), {"Periods to project": 40})
    assert "counts/counts/counts" not in set(result.closures()["closure"])
    assert any("left out of the comparison" in warning for warning in warnings(result))
    assert (result.closures()["value"] >= 0).all()


def test_specifications_take_their_rates_from_the_accounts(tmp_path):
    result = build(tmp_path, with_births(), {"Periods to project": 2})
    table = result.specifications()
    now, natural = measure(result, "final"), measure(result, "natural change") / START
    out, emigration = (measure(result, f"{k} out") / START for k in ("internal", "international"))
    immigrants = measure(result, "international in")
    closed = now * (1 + natural - out) + (now * out)[::-1]
    by_rates = closed + now * (immigrants / START - emigration)
    expected = [
        *[now * (1 + natural + measure(result, "internal net") / START)] * 3,
        closed,
        by_rates,
        by_rates,
        closed - now * emigration + immigrants,
    ]
    assert pick(table, date="Start of 3") == approx(np.ravel(expected))


def test_only_the_multiregional_specification_keeps_internal_migration_at_zero():
    moves, nobody = np.array([[0.0, 100], [20, 0]]), np.zeros(2)
    terms = observed_terms(START * 1.0, nobody, nobody, moves, nobody, nobody)
    runs = np.array([[500.0, 2500], [1500, 1500]])
    kept = [np.allclose(step(s, runs, terms).sum(axis=-1), 3000) for s in list(Specification)[:4]]
    assert kept == [False, False, False, True]


def test_calibration_statistics():
    assert calibration(np.array([110.0, 170]), np.array([100.0, 200])) == approx((-20, 40, 25))


def test_calibration_runs_are_the_accounts_that_they_name(tmp_path):
    def sheets(observed, *columns):
        people = {"Initial": (1000, 2000), "Final": (930, 2020)}
        book = {
            name: [[*x[0], "Period"], *([*y, 1] for y in x[1:])]
            for name, x in two_regions().items()
        }
        book["Population"] = [
            ["Region", "Period", *columns],
            *([r, 1, *(people[c][i] for c in columns)] for i, r in enumerate(("North", "South"))),
        ]
        if observed:
            book["Deaths"].append(["North", 90, 2])
            book["Migrants"] += [[WORLD, "North", 70, 2], [WORLD, "South", 10, 2]]
        return book

    full, estimates = sheets(True, "Initial", "Final"), np.array([880, 2000])
    full["Migrants"] += [["North", "South", 300, 2], ["South", "North", 1, 2]]
    full["Estimates"] = [["Region", "Period", "Value"], ["North", 2, 880], ["South", 2, 2000]]
    table = build(tmp_path, full).calibration().set_index("run")
    assert len(table) == 8
    balance = {"Balance to totals": "yes"}
    backcast = build(tmp_path, sheets(False, "Final"), {"Initial population": "backcast"})
    for rates, observed in (("fixed", False), ("observed", True)):
        from_backcast = sheets(observed, "Initial")
        for line, people in zip(
            from_backcast["Population"][1:], measure(backcast, "initial"), strict=True
        ):
            line[2] = people
        both = sheets(observed, "Initial", "Final")
        for name, book, settings in (
            ("unconstrained", both, {}),
            ("emigrants adjusted", both, balance | {"Put the difference on": "emigrants"}),
            (
                "initial populations adjusted",
                both,
                balance | {"Put the difference on": "initial populations"},
            ),
            ("backcast", from_backcast, {}),
        ):
            alone = build(tmp_path, book, settings | {"Extra periods": int(not observed)})
            error = measure(alone, "final", period="2") - estimates
            expected = [error.sum(), np.abs(error).sum(), (100 * np.abs(error) / estimates).sum()]
            assert list(table.loc[f"{name}, {rates}"])[1:] == approx(expected)


def test_calibration_takes_stayers_who_die_from_the_death_rate(tmp_path):
    death_rate = np.array([50, 70]) / START
    dying = 0.5 * death_rate / (1 - 0.25 * death_rate)
    left, came = np.array([120, 140]), np.array([90, 250])
    left_and_died = np.array([100, 60]) * dying[::-1] + np.array([20, 80]) * dying
    stayers = START - left - left_and_died
    # Equations 3.64-3.65, with surviving stayers as the residual.
    died = death_rate * (stayers + 0.5 * left + 0.25 * left_and_died) / (1 + 0.5 * death_rate)
    settings = {"At risk of dying": "initial", "Stayers who die": "from death rate"}
    book = two_regions() | {
        "Population": [["Region", "Initial", "Final"], ["North", 1000, 930], ["South", 2000, 2020]],
        "Estimates": [["Region", "Period", "Value"], ["North", 1, 900], ["South", 1, 2000]],
    }
    differences = build(tmp_path, book, settings).calibration().set_index("run")["difference"]
    assert len(differences) == 8
    assert differences["unconstrained, fixed"] == approx((stayers - died + came).sum() - 2900)
