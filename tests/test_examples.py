"""Every worked example runs, and shows what the guide says that it shows."""

import re
from functools import cache

import numpy as np
import openpyxl
import pytest

import popgrp
from popgrp._projection.example import scenarios, write_example

from support import ROOT, libreoffice

SCENARIOS = sorted(
    scenarios.of_districts()
    | scenarios.of_wards()
    | scenarios.of_ethnic_groups()
    | scenarios.of_garden_village()
)
DISTRICTS = ["Eldenbridge", "Millhaven", "Thornmoor"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return write_example(tmp_path_factory.mktemp("example"))


@pytest.fixture(scope="module")
def folder(written):
    return written[0].parent


@pytest.fixture(scope="module")
def run(folder):
    return cache(lambda name: popgrp.project(popgrp.load_scenario(folder / f"{name}.xlsx")))


@pytest.fixture(scope="module")
def measure(run):
    """A measure of a scenario, by year and Group."""
    summary = cache(lambda name: run(name).summary())

    def table(name, wanted):
        lines = summary(name).query("measure == @wanted", local_dict={"wanted": wanted})
        return lines.pivot(index="year", columns="group", values="value")

    return table


def people(projection, year):
    """By age and Group."""
    lines = projection.population()
    return lines[lines.year == year].pivot_table("value", "age", "group", "sum")


def plan_change(table):
    return table.loc[2045] - table.loc[2025]


def test_the_top_folder_holds_the_scenarios_and_every_input_is_used(written, folder):
    assert written[0].name == "scenario.xlsx"
    assert sorted(written) == sorted(folder.rglob("*.*"))
    assert sorted(path.stem for path in folder.glob("*.xlsx")) == SCENARIOS
    named = {
        folder / line[1]
        for name in SCENARIOS
        for line in openpyxl.load_workbook(folder / f"{name}.xlsx")["Inputs"].values
        if str(line[1]).endswith((".xlsx", ".geojson"))
    }
    assert named == set(folder.glob("*/*.*"))


def test_the_guide_names_every_scenario_and_no_missing_workbook(written):
    guide = (ROOT / "docs/scenarios.md").read_text("utf-8")
    named = set(re.findall(r"([\w-]+)\.xlsx", guide))
    assert set(SCENARIOS) <= named <= {"schools", *(path.stem for path in written)}


@pytest.mark.parametrize("name", SCENARIOS)
def test_it_runs_with_no_needless_warning(run, name):
    warned = [p.place.workbook for p in run(name).problems if p.severity != "note"]
    # That headship rates had to move is the very finding of one, and the other uses a Profile.
    assert warned == {"ward-housing": ["wards/housing.xlsx"], "moves": ["moves/uk-in.xlsx"]}.get(
        name, []
    )


@pytest.mark.parametrize("name", SCENARIOS)
def test_its_demography_is_believable(measure, name):
    assert measure(name, "tfr").stack().between(0.85, 2.6).all()
    assert measure(name, "life expectancy male").stack().between(74, 88).all()
    settled = measure(name, "population").loc[2041 if name == "garden-village" else None :]
    assert settled.pct_change().abs().max().max() < 0.05


@pytest.mark.parametrize("name", ["housing-needs", "housing-sites", "older-people", "ward-housing"])
def test_a_simulation_gives_every_measure_of_the_projection(run, name):
    simulated = popgrp.simulate(run(name).scenario, runs=2).percentiles()
    assert set(run(name).summary().measure) <= set(simulated.measure)


def test_the_garden_village_fills_with_young_families(run, measure):
    first = people(run("garden-village"), 2026)["Larkfield"]
    assert first.loc[18:44].sum() / first.sum() == pytest.approx(0.55, abs=0.01)
    assert first.loc[0] / first.sum() < 0.05
    assert measure("garden-village", "dwellings").loc[2045, "Larkfield"] == pytest.approx(3500)
    assert 2.1 < measure("garden-village", "population").loc[2045, "Larkfield"] / 3500 < 2.7


def test_the_districts_have_their_characters(run):
    shares = (by_age := people(run("trend"), 2045)) / by_age.sum()
    assert shares.loc[18:22].sum().idxmax() == "Eldenbridge"
    assert shares.loc[20, "Eldenbridge"] > 2.5 * shares.loc[16, "Eldenbridge"]
    assert shares.loc[65:].sum().idxmax() == "Thornmoor"


def test_the_garrison_does_not_age(run):
    lines = run("natural-change").population()
    thornmoor = lines[(lines.group == "Thornmoor") & (lines.year == 2045) & (lines.age == 20)]
    men, women = thornmoor.set_index("sex").value[["male", "female"]]
    assert men - 1.05 * women == pytest.approx(560 / 7 - 1.05 * 132 / 22, abs=8)


def test_households_have_nine_types_and_meet_their_counts(folder, run):
    sheet = openpyxl.load_workbook(folder / "county/households.xlsx")["Rates"]
    assert len({line[0].value for line in sheet[sheet.auto_filter.ref][1:]} - {None}) == 9
    counts = run("trend").constraints().query("measure == 'Households' and typed")
    assert sorted(set(counts.year)) == [2015, 2021]
    np.testing.assert_allclose(counts.reached, counts.asked)


def test_the_trends_share_a_past_and_the_recent_one_is_higher(measure):
    five, ten = measure("trend", "population"), measure("ten-year-trend", "population")
    np.testing.assert_allclose(five.loc[:2025], ten.loc[:2025])
    assert (plan_change(five) > plan_change(ten)).all()
    assert (plan_change(ten) > 0).all()


def test_the_official_projection_comes_back(run):
    checks = run("official-projection").constraints().query("year > 2025")
    assert len(checks.query("measure == 'Population' and typed")) == 20 * 3 * 2 * 91
    exact = checks[checks.measure.isin(["Population", "Births", "Deaths"])]
    np.testing.assert_allclose(exact.reached, exact.asked)
    np.testing.assert_allclose(checks.reached, checks.asked, rtol=0.02)


def test_the_housing_figure_is_met_by_more_migration_from_the_uk(measure):
    homes = measure("scenario", "dwellings").diff().loc[2026:, DISTRICTS]
    np.testing.assert_allclose(homes, [[380, 480, 240]] * 20)
    assert (measure("scenario", "population") > measure("trend", "population")).loc[2045].all()
    np.testing.assert_allclose(measure("scenario", "overseas in"), measure("trend", "overseas in"))


def test_sites_add_up_and_then_the_yearly_figure_takes_over(measure):
    homes = measure("housing-sites", "dwellings").diff()["Millhaven"]
    assert homes[2028] == pytest.approx(200 + 110 + 130 - 60)
    np.testing.assert_allclose(homes.loc[2036:], 480)


def test_moves_split_the_same_past_and_draw_on_the_neighbours(run, measure):
    for flow, way in (("uk in", "moves in"), ("uk out", "moves out")):
        both = (measure("moves", flow) + measure("moves", way)).loc[:2025, DISTRICTS]
        np.testing.assert_allclose(both, measure("trend", flow).loc[:2025, DISTRICTS], rtol=0.005)
    assert plan_change(measure("moves", "dwellings"))["Millhaven"] == pytest.approx(20 * 800)
    gain = (measure("moves", "population") - measure("trend", "population")).loc[2045]
    assert gain["Eldenbridge"] < gain["Thornmoor"] < 0 < gain["All"] < gain["Millhaven"]


def test_the_housing_led_report_shows_the_plan_period_and_its_own_bands(run, tmp_path):
    popgrp.write_reports(run("housing-sites"), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "reporter.xlsx", read_only=True, data_only=True)
    period, bands = (str([*book[name].values]) for name in ("Plan period", "Your age bands"))
    book.close()
    assert "Population in 2025" in period
    assert "Primary school" in bands


def test_wards_are_summed_into_larger_areas_and_a_corridor(measure):
    last = measure("ward-housing", "population").loc[2045]
    assert last["Outer town"] == pytest.approx(last["Meadowside"] + last["Beacon Hill"])
    assert last["River corridor"] == pytest.approx(
        last[["Old Town", "Tanyard", "Meadowside"]].sum()
    )


def test_jobs_need_more_homes_than_the_trend(measure):
    jobs = measure("jobs-led", "jobs").diff().loc[2026:, DISTRICTS]
    np.testing.assert_allclose(jobs, [[620, 480, 60]] * 20)
    needed, trend = (plan_change(measure(name, "dwellings")) for name in ("jobs-led", "trend"))
    assert needed["All"] > trend["All"]


def test_activity_rates_reconcile_homes_and_jobs(measure):
    both = "housing-and-jobs"
    np.testing.assert_allclose(measure(both, "population"), measure("scenario", "population"))
    np.testing.assert_allclose(measure(both, "jobs"), measure("jobs-led", "jobs"))


def test_net_nil_keeps_the_students_whom_natural_change_loses(run, measure):
    assert not measure("natural-change", "uk in").loc[2026:].any().any()
    assert (measure("net-nil", "uk in").loc[2026:] > 1000).all().all()
    np.testing.assert_allclose(measure("net-nil", "net migration").loc[2026:], 0, atol=1e-4)
    kept, lost = (
        people(run(n), 2045).loc[20, "Eldenbridge"] for n in ("net-nil", "natural-change")
    )
    assert kept > 2 * lost


def test_recovering_headship_needs_more_homes_for_the_same_people(measure):
    name = "headship-recovery"
    np.testing.assert_allclose(measure(name, "population"), measure("trend", "population"))
    extra = (measure(name, "dwellings") / measure("trend", "dwellings"))["All"]
    assert extra[2025] == pytest.approx(1)
    assert 1 < extra[2030] < extra[2035] < 1.02


def test_pupils_are_shares_of_the_children(run, measure):
    children = people(run("pupils"), 2030)["Millhaven"]
    stages = {(3, 3): 0.45, (4, 10): 0.94, (11, 15): 0.9, (16, 17): 0.38}
    expected = sum(share * children.loc[a:b].sum() for (a, b), share in stages.items())
    assert measure("pupils", "pupils").loc[2030, "Millhaven"] == pytest.approx(expected)


@pytest.mark.parametrize("need", ["care places", "specialist housing"])
def test_older_peoples_needs_outgrow_the_population(measure, need):
    places = measure("older-people", need)
    assert (places.loc[2045] > 1.3 * places.loc[2025]).all()


def test_wards_keep_the_differences_that_their_births_and_deaths_show(measure):
    fertility = measure("ward-births-and-deaths", "tfr").loc[2045]
    assert fertility["Tanyard"] > 1.5 * fertility["College"]
    life = measure("ward-births-and-deaths", "life expectancy male").loc[2045]
    assert life["Beacon Hill"] > life["Tanyard"] + 4


def test_estimates_reveal_a_growing_ward_and_keep_the_student_peak(run, measure):
    estimates = run("ward-migration").constraints().query("role == 'Estimate' and typed")
    np.testing.assert_allclose(estimates.reached, estimates.asked, rtol=1e-4)
    with_them, without = (
        plan_change(measure(name, "population"))["Meadowside"]
        for name in ("ward-migration", "ward-births-and-deaths")
    )
    assert with_them > 3 * without > 0
    college = people(run("ward-migration"), 2022)["College"]
    assert college[20] > 4 * college[16]


@pytest.mark.parametrize("name", ["wards", "ward-housing"])
def test_wards_sum_to_the_district_at_every_age(run, name):
    district = people(run("official-projection"), 2045)["Eldenbridge"]
    np.testing.assert_allclose(people(run(name), 2045).sum(axis=1), district)


def test_each_ward_gets_its_homes(measure):
    homes = plan_change(measure("ward-housing", "dwellings")) / 20
    assert homes[["College", "Meadowside", "All"]].tolist() == pytest.approx([25, 140, 270])


def test_ethnic_groups_meet_counts_of_mixed_detail(run, measure):
    name = "ethnic-groups"
    counts = run(name).constraints().query("role == 'Count'")
    np.testing.assert_allclose(counts.reached, counts.asked, rtol=0.02)
    assert set(counts.query("measure == 'Deaths'").group) == {"All"}
    to_mothers = counts.query("measure == 'Births' and group == 'Mixed' and year == 2025").asked
    assert measure(name, "births").loc[2025, "Mixed"] > 2 * to_mothers.item()
    assert measure(name, "tfr").loc[2045, "Asian"] == pytest.approx(1.8)
    assert measure(name, "life expectancy female").loc[2045, "White"] == pytest.approx(85)
    # The survey is only partly believed.
    assert 23_210 < measure(name, "population").loc[2025, "Asian"] < 23_500


def test_the_county_is_the_same_after_libreoffice_saves_it(folder, measure, tmp_path):
    names = ("scenario.xlsx", "trend.xlsx", "plans/housing.xlsx", "county/*.xlsx")
    paths = [path for name in names for path in folder.glob(name)]
    for path, saved in zip(paths, libreoffice(paths, "xlsx", tmp_path / "saved"), strict=True):
        home = tmp_path / path.relative_to(folder)
        home.parent.mkdir(exist_ok=True)
        saved.rename(home)
    again = popgrp.project(popgrp.load_scenario(tmp_path / "scenario.xlsx")).summary()
    last = again.query("year == 2045 and group == 'All' and measure == 'population'").value
    assert last.item() == pytest.approx(measure("scenario", "population").loc[2045, "All"])
