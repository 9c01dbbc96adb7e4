"""Simulations through the engine, against figures that can be worked out by hand."""

import runpy

import numpy as np
import pandas
import pytest
from scipy import stats
from uncertainty.flat import BASE, books, load, run, said, spreads, with_homes, with_input

import popgrp
from popgrp import simulate
from popgrp._uncertainty.tasks import simulate as uncertainty

from support import ROOT, shared

SWINGS = np.random.default_rng(5).normal(size=(13, 2))


def counted(arrivals, last=2040, leavers=None):
    """With a history of arrivals from 2021, by year and Group, carried forward as counts."""
    some, years = books(last=last), range(BASE + 1, BASE + 1 + len(arrivals))
    inputs = some["scenario"]["Inputs"]
    inputs[0] += ["Train from", "Train to", "Carry forward as"]
    inputs[3] += [years[0], years[-1]]
    for line, counts in ((inputs[4], arrivals), (inputs[5], leavers)):
        if counts is not None:
            line += [years[0], years[-1], "counts"]
            lines = [["Group", *years], ["North", *counts[:, 0]], ["South", *counts[:, 1]]]
            some[line[1]] = {"Rates": [["Value"], [0.01]], "Counts": lines}
    return some


def logs(result, measure, **where):
    return np.log(result.runs(measure, **where))


def test_a_typed_spread_is_the_range_that_holds_eight_runs_in_ten(tmp_path):
    result = run(tmp_path, books(Uncertainty=spreads(["UK in", "25%", 0.6, 0.3])), 6000)
    for year in (2021, 2030):
        found = np.percentile(result.runs("uk in", year=year, group="North"), [10, 50, 90])
        assert found == pytest.approx([800, 1000, 1250], rel=0.015)
    north, south = (logs(result, "uk in", group=group) for group in ("North", "South"))
    before = logs(result, "uk in", group="North", year=2029)
    assert np.corrcoef([north, before, south])[0, 1:] == pytest.approx([0.6, 0.3], abs=0.03)


def test_runs_keep_the_rates_that_gave_the_totals_of_departures(tmp_path):
    totals = [["Input", "Group", "Value"], ["UK out", "North", 5000]]
    some = books(Migration_totals=totals, Uncertainty=spreads(["UK in", 0.5, 1, 0]))
    some["out"]["Rates"] = [["Group", "Value"], ["North", 0.01]]
    result, own = run(tmp_path, some, 20), popgrp.project(load(tmp_path, some)).summary()
    own = own.query("group == 'North' and measure == 'population' and year == 2029").value.item()
    by_hand = 5000 * result.runs(year=2029, group="North") / own
    np.testing.assert_allclose(result.runs("uk out", group="North"), by_hand)
    assert np.ptp(by_hand) > 100


def test_each_run_balances_and_totals_come_from_simulated_totals(tmp_path):
    result = run(tmp_path, books(Uncertainty=spreads(["UK in", 0.3, 1, 0])))
    north, south = (result.runs(group=group) for group in ("North", "South"))
    survival = 0.99 ** np.arange(11)
    by_hand = 100_000 * survival[10] + result.runs("uk in", group="North") * survival[:10].sum()
    np.testing.assert_allclose(north, by_hand)
    table = (
        result.percentiles()
        .set_index(["year", "measure", "percentile", "group"])["value"]
        .sort_index()
    )
    high = table[2030, "population", 90]
    assert high["All"] == pytest.approx(np.percentile(north + south, 90))
    assert high["All"] < high["North"] + high["South"] - 1000
    assert result.chance_of_exceeding(high["All"]) == pytest.approx(0.1)


def test_with_no_spread_every_percentile_is_the_ordinary_projection(tmp_path):
    case = shared("cases", "moves", "scenario.xlsx")
    scenario = load(
        tmp_path,
        {
            "scenario": {
                "Settings": [["Setting", "Value"], ["Based on", str(case)]],
                "Uncertainty": spreads(["Fertility", 0], ["Moves", 0]),
            }
        },
    )
    expected = pandas.read_csv(case.parent / "expected" / "summary.csv")
    found = simulate(scenario, 3, chance=False).percentiles()
    both = expected.merge(found, on=["year", "group", "measure"])
    assert len(both) == 7 * len(expected)
    np.testing.assert_allclose(both["value_y"], both["value_x"], rtol=1e-6, atol=1e-3)


def test_chance_alone_gives_poisson_counts_and_matters_less_in_large_areas(tmp_path):
    for people in (400, 400_000):
        some = books(people, last=2021, Uncertainty=spreads(["Mortality", 0]))
        deaths = run(tmp_path, some, 6000, chance=True).runs("deaths", group="North")
        truth = stats.poisson(people * 0.01)
        np.testing.assert_allclose(deaths, deaths.round(), atol=1e-9)
        assert deaths.mean() == pytest.approx(truth.mean(), abs=4 * truth.std() / 6000**0.5)
        assert deaths.var() == pytest.approx(truth.var(), rel=0.06)


def test_chance_that_is_already_in_a_history_is_not_counted_twice(tmp_path):
    history = np.random.default_rng(3).poisson(40, (60, 2))
    result = run(tmp_path, counted(history, 2082), 4000, chance=True)
    variance = np.mean([result.runs("uk in", group=g).var() for g in ("North", "South")])
    assert 0.8 * 40 < variance < 1.5 * 40


def test_history_sets_the_width_and_the_scenario_the_centre(tmp_path):
    widths = []
    for size in (0.05, 0.1):
        history = 5000 * np.exp(size * SWINGS)
        result = run(tmp_path, counted(history))
        assert np.ptp(result.runs(year=2033)) == 0
        assert result.runs("uk in").mean() == pytest.approx(history.mean(axis=0).sum(), rel=0.01)
        widths.append(logs(result, "uk in", year=2034, group="North").std())
    assert widths[1] / widths[0] == pytest.approx(2, rel=0.03)
    assert 1 < widths[0] / (0.05 * SWINGS[:, 0].std(ddof=1)) < 1.4
    assert said(result, "UK in: Shrunk VAR(1) without a trend, fitted to 13 years")
    assert said(result, "Mortality has no history and no spread for every Group")


@pytest.mark.parametrize("sign", [1, -1])
def test_groups_and_paired_flows_move_as_they_did(tmp_path, sign):
    arrivals = 2000 * np.exp(0.1 * SWINGS[:, :1] * [1, sign])
    result = run(tmp_path, counted(arrivals, 2035, 0.9 * arrivals), 1000)
    north = logs(result, "uk in", group="North")
    others = logs(result, "uk in", group="South"), logs(result, "uk out", group="North")
    assert np.corrcoef([north, *others])[0, 1:] == pytest.approx([sign, 1], abs=0.03)


def test_typed_flows_can_move_with_their_opposites(tmp_path):
    some = books(last=2021, Uncertainty=spreads(["Migration", 0.1, None, None, 0.8]))
    some["out"] = {"Rates": [["Value"], [0.02]]}
    result = run(tmp_path, some)
    pair = [logs(result, flow, group="North") for flow in ("uk in", "uk out")]
    assert np.corrcoef(pair)[0, 1] == pytest.approx(0.8, abs=0.03)


def test_centred_on_history_a_trend_carries_on(tmp_path):
    history = 1000 * np.exp(0.03 * np.arange(13)[:, None] + 0.003 * SWINGS)
    result = run(tmp_path, counted(history), 500, centre="history", trend=True)
    assert np.median(result.runs("uk in")) == pytest.approx(2000 * np.exp(0.03 * 19), rel=0.01)
    on_scenario = run(tmp_path, counted(history), 500, trend=True)
    assert np.median(on_scenario.runs("uk in")) == pytest.approx(history.mean() * 2, rel=0.01)


def test_a_wild_history_is_held_within_limits_and_says_so(tmp_path):
    history = 1000 * np.exp(2 * SWINGS)
    result = run(tmp_path, counted(history), 300)
    ratios = result.runs("uk in", group="North") / history[:, 0].mean()
    assert [ratios.min(), ratios.max()] == pytest.approx([1 / 3, 3])
    assert said(result, "swings so widely")


def test_a_steep_trend_stops_at_three_times_the_history_and_says_so(tmp_path):
    history = 100 * np.exp(0.3 * np.arange(13)[:, None] + 0.003 * SWINGS)
    result = run(tmp_path, counted(history, 2050), 100, centre="history", trend=True)
    assert np.median(result.runs("uk in")) == pytest.approx(3 * history[-1].sum(), rel=0.02)
    assert said(result, "so steep a trend")


def test_a_hamlets_chance_does_not_widen_a_citys_range(tmp_path):
    city = [50_000, 51_000, 49_500]
    widths = []
    for other in ([1, 6, 2], [3, 3, 3]):
        result = run(tmp_path, counted(np.array([city, other]).T, 2024), 500)
        widths.append(logs(result, "uk in", group="North").std())
    assert widths[0] == pytest.approx(widths[1], rel=0.05)


@pytest.mark.parametrize("whole", [False, True])
def test_constraints_that_reach_the_last_year_do_not_hide_the_estimates(tmp_path, whole):
    north = ["North", *(100_000 + 200 * SWINGS[:6, 0]), None, None, None]
    rows = [north, [None, *[200_000] * 10]] if whole else [[*north, 101_000]]
    lines = [["Group", *range(2021, 2031)], *rows]
    result = run(tmp_path, with_input(books(), "Constraints", Population=lines), 100)
    known, first = (result.runs("uk in", year=year, group="North") for year in (2026, 2027))
    assert np.ptp(known) == 0 < np.ptp(first)
    assert said(result, "UK in: Shrunk VAR(1) without a trend, fitted to 6 years")


def test_one_missing_year_does_not_end_a_history_and_a_longer_gap_is_explained(tmp_path):
    some, counts = books(), 1000 + 50 * SWINGS[:4, 0]
    some["in"]["Counts"] = [["Group", 2021, 2023, 2024, 2025], ["North", *counts]]
    result = run(tmp_path, some, 50)
    assert np.ptp(result.runs(year=2025)) == 0 < np.ptp(result.runs(year=2026))
    some["in"]["Counts"][0][1:] = range(2024, 2028)
    with pytest.raises(popgrp.InputError, match=r"after 2020 were taken for assumptions.*--start"):
        run(tmp_path, some, 50)


def test_past_totals_are_rates_on_the_population_of_their_time(tmp_path):
    years = range(BASE - 12, BASE + 1)
    people = np.linspace(100_000, 200_000, 14)
    rates = 0.02 * np.exp(0.01 * SWINGS[:, 0])
    past = [
        ["Measure", years[0] - 1, *years],
        ["Population", *people],
        ["Deaths", None, *(rates * people[:-1])],
    ]
    result = run(tmp_path, books(Past_totals=past), centre="history")
    deaths = result.runs("deaths", year=2021)
    # As counts, these deaths doubled. As rates they hardly moved.
    assert np.median(deaths) == pytest.approx(200_000 * rates.mean(), rel=0.01)
    assert np.log(deaths).std() < 0.02
    assert said(result, "that of a larger total")
    assert said(result, "more than a fifth beyond anything in its history")


def test_estimates_alone_give_migration_a_history(tmp_path):
    changes = 400 * SWINGS
    totals = 100_000 + changes.cumsum(axis=0)
    lines = [["Group", *range(2021, 2034)], ["North", *totals[:, 0]], ["South", *totals[:, 1]]]
    some = with_input(books(last=2034, arrivals=6000), "Constraints", Population=lines)
    some["out"] = {"Rates": [["Value"], [0.05]]}
    spread = run(tmp_path, some).runs(group="North").std()
    assert 1 < spread / changes[:, 0].std(ddof=1) < 1.4


def test_every_run_meets_its_target_and_the_report_says_what_that_hides(tmp_path):
    some = with_homes(books(Uncertainty=spreads(["UK in", 0.3])), ["Dwellings", "North", 250])
    result = run(tmp_path, some, 200, chance=True)
    np.testing.assert_allclose(result.runs("dwellings", group="North"), 52_500)
    assert result.runs("dwellings", group="South").std() > 100
    assert result.chance_of_exceeding(52_500, "dwellings", group="North") == 0
    assert said(result, "Every run follows the target for dwellings in 2021 to 2030")
    assert not said(result, "runs miss")


def test_runs_that_cannot_meet_a_target_are_counted(tmp_path):
    some = with_homes(books(1000, 2022, Uncertainty=spreads(["UK in", 0.5, 1])))
    targets = [["Measure", "Group", 2022], ["Dwellings", "North", -950]]
    result = run(tmp_path, with_input(some, "Constraints", Targets=targets), 450)
    short = 950 - result.runs("dwellings", year=2021, group="North")
    count = (short > 0.005 * 950).sum()
    (warning,) = said(result, "runs miss")
    assert 100 < count < 225
    assert warning.cause.startswith(f"{count} of the 450 runs miss this figure for dwellings")
    assert (warning.place.sheet, warning.place.cell) == ("Targets", "C2")


def test_counts_that_run_to_the_last_year_are_assumptions_unless_told_otherwise(tmp_path):
    some = books(last=2033)
    some["in"]["Counts"] = [["Group", *range(2021, 2034)], ["North", *(1000 + 50 * SWINGS[:, 0])]]
    with pytest.raises(popgrp.InputError, match="taken for assumptions"):
        run(tmp_path, some)
    result = run(tmp_path, some, 50, start=2030)
    assert np.ptp(result.runs(year=2029)) == 0 < np.ptp(result.runs(year=2030))


def test_a_seed_fixes_the_runs_whatever_their_number_or_the_last_year(tmp_path, monkeypatch):
    scenario = load(tmp_path, counted(1000 + 90 * SWINGS))
    first = simulate(scenario, 130, 7).runs(year=2036)
    monkeypatch.setattr(uncertainty, "_MOST_BYTES_IN_MEMORY", 0)
    on_disk = simulate(scenario.with_last_year(2036), 250, 7)
    assert isinstance(on_disk._results.figures, np.memmap)
    np.testing.assert_array_equal(on_disk.runs()[:130], first)
    assert len(set(on_disk.runs())) == 250
    assert not np.isin(simulate(scenario, 130, 8).runs(year=2036), first).any()


def test_ranges_from_workbooks_hold_a_truth_that_the_engine_never_saw(tmp_path):
    made_up = runpy.run_path(str(ROOT / "benchmarks" / "coverage.py"))["made_up"]
    held = [made_up(tmp_path, 0.6, seed, 100)["Population"][:, :-1] for seed in range(60)]
    assert 0.75 <= np.mean(held) <= 0.85


def test_bristol_is_centred_on_its_own_projection():
    case = shared("cases", "bristol-trend")
    result = simulate(popgrp.load_scenario(case / "scenario.xlsx"), 500)
    expected = pandas.read_csv(case / "expected" / "summary.csv")
    own = expected.query("group == 'All' and measure == 'population'").set_index("year")["value"]
    assert result.runs(year=2014) == pytest.approx(own[2014])
    assert 0.4 < result.chance_of_exceeding(own[2039]) < 0.6
    assert set(result.percentiles()["measure"]) == set(expected["measure"])
