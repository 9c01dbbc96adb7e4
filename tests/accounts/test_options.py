"""Options with no printed example: the papers' equations, written out again, and round trips."""

from itertools import product

import numpy as np
import pytest
from accounts.cases import (
    AGES,
    BORN,
    SEXES,
    WORLD,
    build,
    by_age,
    matrices,
    measure,
    pick,
    two_regions,
    warnings,
    with_births,
)
from pytest import approx

from popgrp._accounts.model.balancing import balance

REGIONS = ("North", "South")
ZONES = (*REGIONS, WORLD)
AT_RISK = ("initial", "average", "multiregional")


def at_risk(alive, dead, kind):
    def one(i):
        initial, final = alive[i].sum() + dead[i].sum(), alive[:, i].sum()
        others = [j for j in range(3) if j != i]
        survivors = sum(alive[i, j] + alive[j, i] for j in others)
        lost = sum(dead[i, j] + dead[j, i] for j in others)
        weighted = alive[i, i] + 0.5 * (survivors + dead[i, i]) + 0.25 * lost
        return {"initial": initial, "average": (initial + final) / 2, "multiregional": weighted}[
            kind
        ]

    return np.array([one(0), one(1)])


@pytest.mark.parametrize(("kind", "whose"), [*product(AT_RISK, ("destination", "origin", "both"))])
def test_accounts_obey_the_papers_equations(tmp_path, kind, whose):
    settings = {"At risk of dying": kind, "Migrants die at rate of": whose}
    result = build(tmp_path, with_births(), settings)
    for age, initial, deaths, exposure in (
        ("Alive at start", [1000, 2000], [50, 70], 1),
        (BORN, [120, 300], [4, 6], 0.5),
    ):
        alive, dead = matrices(result, age=age)
        assert (alive + dead).sum(axis=1)[:2] == approx(initial)
        assert dead.sum(axis=0)[:2] == approx(deaths)
        h = deaths / (exposure * at_risk(alive, dead, kind))
        assert measure(result, "death rate", age=age) == approx(h)
        for i, j in ((0, 1), (1, 0), (0, 2), (1, 2), (2, 0), (2, 1)):
            if 2 in (i, j):
                rate = h[min(i, j)]
            else:
                rate = {"destination": h[j], "origin": h[i], "both": (h[i] + h[j]) / 2}[whose]
            rate *= exposure
            assert dead[i, j] == approx(0.5 * rate / (1 - 0.25 * rate) * alive[i, j])


def test_stayers_die_at_their_regions_rate(tmp_path):
    sheets = with_births()
    sheets["Deaths"] = [["Region", "Rate", "Age"], [None, 1.5], [None, 0.06, BORN]]
    result = build(tmp_path, sheets, {"Stayers who die": "from death rate"})
    for age, h in (("Alive at start", 1.5), (BORN, 0.03)):
        alive, dead = matrices(result, age=age)
        exposed = alive[0, 0] + 0.5 * alive[0, 1:].sum() + 0.25 * dead[0, 1:].sum()
        assert dead[0, 0] == approx(h / (1 - 0.5 * h) * exposed)


def as_rates(result):
    rates, _ = matrices(result, "rate")
    flows = [
        [a, b, rates[i, j]] for i, a in enumerate(ZONES) for j, b in enumerate(ZONES) if i != j
    ]
    deaths = zip(REGIONS, 1000 * measure(result, "death rate"), (1000, 1000), strict=True)
    return {
        "Migrants": [["From", "To", "Rate", "Value"], *flows],
        "Deaths": [["Region", "Rate", "Per"], *map(list, deaths)],
    }


@pytest.mark.parametrize(
    ("base", "kind", "method"),
    [
        *product(
            ("initial", "final", "total immigrants"),
            AT_RISK,
            ("given", "backcast", "from mid-period"),
        )
    ],
)
def test_rates_and_other_populations_give_back_the_counts(tmp_path, base, kind, method):
    settings = {"Immigration rates apply to": base, "At risk of dying": kind}
    first = build(tmp_path, two_regions(), settings)
    alive, dead = matrices(first)
    initial, final = np.array([1000, 2000]), alive.sum(axis=0)[:2]
    divisor = {"initial": initial, "final": final}.get(base, (alive + dead)[2].sum())
    assert matrices(first, "rate")[0, 2, :2] == approx(np.array([30, 150]) / divisor)
    column, people = {
        "given": ("Initial", initial),
        "backcast": ("Final", final),
        "from mid-period": ("Middle", (initial + final) / 2),
    }[method]
    sheets = as_rates(first)
    sheets["Population"] = [["Region", column], *map(list, zip(REGIONS, people, strict=True))]
    if base == "total immigrants":
        sheets["Migrants"].append([WORLD, "All", None, divisor])
    again = build(tmp_path, sheets, settings | {"Initial population": method})
    assert matrices(again) == approx(matrices(first), abs=1e-6)
    assert not again.problems


def with_finals(sheets, result):
    finals = result.components().query("measure == 'final'")
    sheets["Population"][0].append("Final")
    sheets["Population"] += [
        [x.region, None, x.sex, x.age, x.period, x.value] for x in finals.itertuples()
    ]
    return sheets


@pytest.mark.parametrize("unknown", ["Emigrants", "Deaths"])
def test_residuals_are_recovered_for_every_cohort_and_for_infants(tmp_path, unknown):
    first = build(tmp_path, by_age())
    sheets = with_finals(by_age(), first)
    if unknown == "Deaths":
        del sheets["Deaths"]
    else:
        sheets["Migrants"] = [line for line in sheets["Migrants"] if line[1] != WORLD]
    again = build(tmp_path, sheets, {unknown: "worked out"})
    assert pick(again.accounts()) == approx(pick(first.accounts()), abs=1e-6)
    assert not warnings(again)


def test_infants_move_at_half_their_mothers_rates(tmp_path):
    sheets = by_age()
    for line in sheets["Migrants"]:
        if line[:2] == ["North", "South"] and line[3:5] == ["Female", "5-9"]:
            line[2] = 350
    alive, _ = matrices(build(tmp_path, sheets), age=BORN, sex="male")
    boys = 105 / 205
    assert alive[0, 1] == approx(0.5 * boys * (350 / 1400 * 1800 + 0.1 * 300))
    assert alive[0, 2] == approx(0.5 * boys * 0.02 * 2100)
    assert alive[2, :2] == approx([15, 75])


@pytest.mark.parametrize(("parents", "kind"), [*product(("women", "persons", "each sex"), AT_RISK)])
def test_births_are_rates_times_those_at_risk(tmp_path, parents, kind):
    sheets = by_age()
    sheets["Births"] = [["Sex", "Age", "Rate"], ["Male", "5-9", 0.6], ["Female", "5-9", 0.5]]
    result = build(
        tmp_path, sheets, {"Fertility rates apply to": parents, "At risk of giving birth": kind}
    )
    men, women = (at_risk(*matrices(result, sex=s, age="5-9"), kind) for s in ("male", "female"))
    of_boys, of_girls = {"women": (women, women), "each sex": (men, women)}.get(
        parents, (men + women, men + women)
    )
    assert measure(result, "births", sex="male") == approx(0.6 * of_boys)
    assert measure(result, "births", sex="female") == approx(0.5 * of_girls)


def test_a_sex_ratio_holds_until_the_next(tmp_path):
    sheets = by_age() | {"Sex ratio": [["Region", "Period", "Value"], ["North", "2021-26", 120]]}
    result = build(tmp_path, sheets, {"Extra periods": 1})
    for period, ratios in (
        ("2016-21", [1.05, 1.05]),
        ("2021-26", [1.2, 1.05]),
        ("2026-31", [1.2, 1.05]),
    ):
        boys, girls = (measure(result, "births", period=period, sex=s.lower()) for s in SEXES)
        assert boys / girls == approx(ratios)


def test_accounts_of_women_alone_take_only_the_girls(tmp_path):
    sheets = {name: [x for x in lines if "Male" not in x] for name, lines in by_age().items()}
    alone, both = (build(tmp_path, s, {"Extra periods": 1}) for s in (sheets, by_age()))
    assert pick(alone.accounts()) == approx(pick(both.accounts(), sex="female"))


def test_survivors_start_the_next_period_a_cohort_older(tmp_path):
    result = build(tmp_path, by_age(), {"Extra periods": 1})
    for sex in ("male", "female"):
        ends = [measure(result, "final", period="2016-21", sex=sex, age=a) for a in (BORN, *AGES)]
        starts = [measure(result, "initial", period="2021-26", sex=sex, age=a) for a in AGES]
        assert np.array(starts) == approx(np.array([ends[0], ends[1], ends[2] + ends[3]]))


@pytest.mark.parametrize(
    "counted", [None, "internal migrants", "emigrants", "immigrants", "deaths", "births"]
)
def test_each_component_is_carried_as_counts_or_rates(tmp_path, counted):
    names = ("internal migrants", "emigrants", "immigrants", "deaths", "births")
    settings = {f"Carry {name} as": "counts" if name == counted else "rates" for name in names}
    result = build(tmp_path, with_births(), settings | {"Extra periods": 1})

    def figures(period, column):
        keys = {"period": period, "age": "Alive at start"}
        alive, _ = matrices(result, column, **keys)
        deaths = measure(result, "deaths" if column == "value" else "death rate", **keys)
        births = pick(result.births(), column, period=period)
        return [alive[0, 1], alive[0, 2], alive[2, 0], deaths[0], births[0]]

    for column, held in (
        ("value", [n == counted for n in names]),
        ("rate", [n != counted for n in names]),
    ):
        assert list(np.isclose(figures("1", column), figures("2", column), rtol=1e-9)) == held


def test_typed_figures_replace_carried_ones(tmp_path):
    sheets = two_regions()
    sheets["Deaths"] = [
        ["Region", "Value", "Rate", "Period"],
        ["North", 50, None, 1],
        ["South", 70, None, 1],
    ]
    sheets["Deaths"] += [["North", 10, None, 2], [None, None, 0.2, 3]]
    result = build(tmp_path, sheets)
    assert measure(result, "deaths", period="2")[0] == approx(10)
    rates = [measure(result, "death rate", period=period) for period in "123"]
    assert rates[1][1] == approx(rates[0][1])
    assert rates[2] == approx([0.2, 0.2])
    assert [matrices(result, period=period)[0, 0, 1] for period in "123"] == approx([100] * 3)


def test_a_backcast_runs_back_through_several_periods(tmp_path):
    sheets = two_regions()
    sheets["Deaths"] = [
        ["Region", "Value", "Period"],
        *([region, 40 + period, period] for region in REGIONS for period in (1, 2, 3)),
    ]
    forwards = build(tmp_path, sheets)
    finals = zip(REGIONS, measure(forwards, "final", period="3"), (3, 3), strict=True)
    sheets["Population"] = [["Region", "Final", "Period"], *map(list, finals)]
    back = build(tmp_path, sheets, {"Initial population": "backcast"})
    assert measure(back, "initial", period="1") == approx([1000, 2000])


def test_a_backcast_by_age_needs_only_the_two_oldest_cohorts_earlier(tmp_path):
    sheets = by_age()
    for name in ("Migrants", "Deaths", "Births"):
        sheets[name] += [[*line[:-1], "2021-26"] for line in sheets[name][1:]]
    forwards = build(tmp_path, sheets)
    lines = with_finals(sheets, forwards)["Population"]
    kept = [x for x in lines[1:] if x[1] is None and (x[4] == "2021-26" or x[3] in AGES[1:])]
    back = build(
        tmp_path, sheets | {"Population": [lines[0], *kept]}, {"Initial population": "backcast"}
    )
    assert pick(back.accounts()) == approx(pick(forwards.accounts()), abs=1e-6)
    assert not warnings(back)


def test_populations_are_interpolated_from_four_mid_period_terms(tmp_path):
    ages = ("0-4", "5-9", "10-14", "15-19", "20+")
    middle = np.random.default_rng(1).integers(900, 1100, (3, 5)).astype(float)
    sheets = {
        "Population": [
            ["Region", "Age", "Period", "Middle"],
            *(["A", age, p + 1, middle[p, a]] for p in range(3) for a, age in enumerate(ages)),
        ],
        "Deaths": [["Region", "Rate"], ["A", 0.01]],
    }
    result = build(tmp_path, sheets, {"Interpolate populations": "yes"})
    initial = pick(result.components(), measure="initial", period="2")
    assert initial[2] == approx((middle[0, 1] + middle[0, 2] + middle[1, 2] + middle[1, 3]) / 4)
    assert initial[[0, 3, 4]] == approx(middle[:2, [0, 3, 4]].mean(axis=0))

    sheets["Population"][0].append("Final")
    sheets["Population"] += [["A", age, 2, None, 500] for age in ages[3:]]
    settings = {"Interpolate populations": "yes", "Surviving stayers": "from final"}
    final = pick(build(tmp_path, sheets, settings).components(), measure="final")
    assert final[0] == approx((middle[1, 0] + middle[1, 1] + middle[2, 1] + middle[2, 2]) / 4)


def balanced(extra=None):
    return (
        two_regions()
        | {"Totals": [["Region", "Final"], ["North", 930], ["South", 2020]]}
        | (extra or {})
    )


def test_balancing_is_biproportional_and_meets_its_totals(tmp_path):
    before = np.hstack(matrices(build(tmp_path, two_regions())))
    result = build(tmp_path, balanced(), {"Put the difference on": "initial populations"})
    after = np.hstack(matrices(result))
    assert after.sum(axis=0)[[0, 1, 3, 4]] == approx([930, 2020, 50, 70])
    assert after.sum(axis=1)[1] / after.sum(axis=1)[0] == approx(2)
    assert after.sum(axis=1)[2] == approx(before.sum(axis=1)[2])
    factors = after[:2] / before[:2]
    assert factors[0] / factors[1] == approx(np.full(6, factors[0, 0] / factors[1, 0]))


@pytest.mark.parametrize("counted", ["people", "moves"])
def test_fixed_cells_stay_while_the_others_meet_the_totals(tmp_path, counted):
    fixed = {"Fixed": [["From", "To", "State"], ["North", "South", "alive"]]}
    settings = {"Put the difference on": "emigrants", "Accounts of": counted}
    result = build(tmp_path, balanced(fixed), settings)
    alive, dead = matrices(result)
    assert alive[0, 1] == 100
    assert abs(alive[1, 0] - 60) > 1
    assert alive.sum(axis=0)[:2] == approx([930, 2020])
    assert (alive + dead).sum(axis=1)[:2] == approx([1000, 2000])


def test_fixing_those_alive_at_the_start_leaves_the_infants_free(tmp_path):
    def infants(*fixed):
        sheets = with_births() | {
            "Totals": [["Region", "Age", "Final"], ["South", BORN, 305]],
            "Fixed": [["From", "To", "Age"], *fixed],
        }
        result = build(tmp_path, sheets, {"Put the difference on": "initial populations"})
        return matrices(result, age=BORN)

    assert infants(["North", "South", "Alive at start"]) == approx(infants())


def test_movement_accounts_count_events_and_start_infants_at_birth(tmp_path):
    result = build(tmp_path, with_births(), {"Accounts of": "moves"})
    moves, dead = matrices(result, age="Alive at start")
    assert np.diag(moves)[:2] == approx([1000 - 100 - 20 - 50, 2000 - 60 - 80 - 70])
    assert dead == approx(np.diag([50, 70, 0]))
    assert measure(result, "death rate", age="Alive at start") == approx([50 / 960, 70 / 2020])
    infants, _ = matrices(result, age=BORN)
    assert infants[0].sum() == approx(120 - 4)


def test_rates_of_moves_give_back_the_counts(tmp_path):
    first = build(tmp_path, two_regions(), {"Accounts of": "moves"})
    sheets = two_regions() | as_rates(first)
    sheets["Migrants"][-2:] = [[WORLD, "North", None, 30], [WORLD, "South", None, 150]]
    assert matrices(build(tmp_path, sheets, {"Accounts of": "moves"})) == approx(matrices(first))


def test_an_empty_region_stays_empty(tmp_path):
    sheets = with_births()
    for name in ("Population", "Deaths", "Births"):
        sheets[name].append(["Sea", 0])
    sheets["Deaths"].append(["Sea", 0, BORN])
    result = build(tmp_path, sheets, {"Extra periods": 1, "Periods to project": 2})
    for table in (result.components(), result.closures(), result.specifications()):
        assert not pick(table, region="Sea").any()
        assert np.isfinite(table["value"]).all()


@pytest.mark.parametrize("moving", [0.03, 0.0003])
def test_balancing_finds_the_factors_however_few_people_move(moving):
    random, regions = np.random.default_rng(0), np.arange(12)
    alive = random.lognormal(0, 1, (20, 13, 13)) * 1e5 * moving / 12
    alive[:, regions, regions], alive[:, 12, 12] = 1e5, 0
    start = np.concatenate((alive, alive / 100), axis=-1)
    truth = start * random.uniform(0.7, 1.3, (20, 13, 1)) * random.uniform(0.7, 1.3, (20, 1, 26))
    found, _ = balance(start, truth.sum(axis=-1), truth.sum(axis=-2), np.zeros_like(start, bool))
    assert found == approx(truth, abs=1e-4)
