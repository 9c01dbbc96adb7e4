"""The mix of homes, shortfalls and affordable need, against sums done by hand."""

import math
from statistics import NormalDist

import pytest
from needs import town
from typer.testing import CliRunner

import popgrp
from popgrp._cli import app
from popgrp._projection.tasks.compare import compare_scenarios

from books import write_scenario
from projecting import measure

MIX = {
    "Rates": [
        ["Type", "Age", "Value"],
        ["Owned, 1 bed", "0-39", 0.1],
        ["Owned, 2 bed", "0-39", 0.2],
        ["Rented, 1 bed", "0-39", 0.4],
        ["Rented, 2 bed", "0-39", 0.3],
        ["Owned, 2 bed", "40+", 1],
    ]
}
WITH_MIX = [["Derived: Mix", "mix", "Households"]]


def test_a_mix_sums_to_the_households_after_counts_and_targets(tmp_path):
    plan = {"Targets": [["Measure", 2021, 2022], ["Households", 50, 70]]}
    books = town.books(inputs=[*WITH_MIX, ["Constraints", "plan"]], mix=MIX, plan=plan)
    books["heads"]["Counts"] = [[2020], [639]]
    projection = town.project(tmp_path, books)
    assert measure(projection, "mix") == pytest.approx([639, 689, 759])
    assert measure(projection, "households") == pytest.approx([639, 689, 759])


def test_the_change_and_the_mix_by_tenure(tmp_path):
    """The 30 extra households are aged 30. Ageing adds 10 more, all at 40 and over."""
    plan = {"Targets": [["Measure", 2021], ["Households", 40]]}
    books = town.books(last=2021, inputs=[*WITH_MIX, ["Constraints", "plan"]], mix=MIX, plan=plan)
    projection = town.project(tmp_path, books)
    change = town.table(projection, "Mix change", "Type")
    assert change.Change.to_dict() == pytest.approx(
        {"Owned, 1 bed": 3, "Owned, 2 bed": 16, "Rented, 1 bed": 12, "Rented, 2 bed": 9}
        | {"All types": 40}
    )
    shares = town.table(projection, "Mix by tenure", "Tenure")
    assert shares["1 bed"].tolist() == pytest.approx([3 / 19, 12 / 21, 15 / 40])


def test_of_type_picks_one_type_of_household(tmp_path):
    mix = {
        "Rates": [["Type", "Of type", "Value"], ["Flat", "Single", 0.5], ["Flat", "Couple", 0.1]]
    }
    books = town.books(inputs=WITH_MIX, mix=mix)
    books["heads"]["Rates"] = [
        ["Type", "Age", "Value"],
        ["Single", "20+", 0.2],
        ["Couple", "20+", 0.3],
    ]
    projection = town.project(tmp_path, books)
    assert measure(projection, "mix")[0] == pytest.approx(1420 * (0.2 * 0.5 + 0.3 * 0.1))


def test_a_shortfall_is_the_forecast_less_the_supply(tmp_path):
    care = {
        "Rates": [["Type", "Age", "Value"], ["Nursing", "85+", 0.1], ["Residential", "85+", 0.2]],
        "Supply": [
            ["Type", "Group", "Value"],
            ["Nursing", "Town", 15],
            ["Residential", "Town", 20],
        ],
    }
    projection = town.project(tmp_path, town.books(inputs=[["Derived: Care", "care"]], care=care))
    assert measure(projection, "care shortfall") == pytest.approx([1, 7, 13])
    by_type = town.table(projection, "Care and supply", "Type")
    assert by_type["Shortfall in 2022"].tolist() == pytest.approx([1, 12, 13])
    assert by_type["Shortfall in 2020"].tolist() == pytest.approx([-3, 4, 1])


def affordable(*lines, **options):
    figures = {"Figures": [["Measure", "Group", "Type", "Value"], *lines]}
    return town.books(inputs=[["Affordable need", "need"]], need=figures, **options)


def test_affordable_need_and_its_working(tmp_path):
    """Each year 20 people turn 20, and form 10 households."""
    books = affordable(
        ["Years to clear", None, None, 2],
        ["Current need", None, "Rent", 100],
        ["Committed supply", None, "Rent", 40],
        ["Unable to afford", None, "Rent", 0.4],
        ["Falling into need", None, "Rent", 7],
        ["Relets", None, "Rent", 5],
        ["Unable to afford", None, "Shared", 0.1],
        last=2023,
    )
    projection = town.project(tmp_path, books)
    assert measure(projection, "forming households") == pytest.approx([10, 10, 10])
    assert measure(projection, "affordable need") == pytest.approx([37, 37, 7])
    working = town.table(projection, "Affordable need working", "Line")
    assert working.Rent.tolist() == pytest.approx([100, 40, 2, 30, 10, 40, 4, 7, 5, 36])
    assert working["All tenures"].iloc[-1] == pytest.approx(37)
    mean = town.table(projection, "Affordable need", "Tenure")["A year"]
    assert mean.tolist() == pytest.approx([26, 1, 27])


def test_a_backlog_is_cleared_from_a_plan_that_began_before_the_base_year(tmp_path):
    lines = ["Years to clear", None, None, 5], ["Current need", None, None, 500]
    books = affordable(*lines, last=2024, settings=[["Plan from", 2017]])
    need = measure(town.project(tmp_path, books), "affordable need")
    assert need == pytest.approx([100, 100, 0, 0])


def test_affordable_figures_that_start_late_are_warned_of(tmp_path):
    books = affordable()
    books["need"]["Figures"] = [["Measure", 2022], ["Unable to afford", 0.4]]
    problems = town.project(tmp_path, books).problems
    assert [one.place.cell for one in problems if "none of it counts" in one.cause] == ["B2"]


@pytest.mark.parametrize(("share", "is_varied"), [(1, False), (0.5, True)])
def test_sensitivity_leaves_a_mix_summing_to_the_households(tmp_path, share, is_varied):
    rates = {"Rates": [*MIX["Rates"][:-1], ["Owned, 2 bed", "40+", share]]}
    path = write_scenario(tmp_path, town.books(inputs=WITH_MIX, mix=rates))
    tried = set(popgrp.sensitivity(path).outcomes().assumption)
    assert "headship rates" in tried and ("mix rates" in tried) == is_varied


def test_sensitivity_reports_affordable_need(tmp_path):
    path = write_scenario(tmp_path, affordable(["Unable to afford", None, None, 0.4]))
    words = ["sensitivity", str(path), "--workers", "1", "--csv", "--out", str(tmp_path / "out")]
    assert CliRunner().invoke(app, words).exit_code == 0
    assert "affordable need" in (tmp_path / "out/sensitivity.csv").read_text("utf-8").lower()


def test_the_share_unable_to_afford_follows_from_incomes(tmp_path):
    incomes = {"Median income": 40_000, "Lower quartile income": 24_000, "Yearly cost": 10_800}
    lines = [
        [name, None, None, value] for name, value in (incomes | {"Share of income": 0.3}).items()
    ]
    unable = NormalDist().cdf(math.log(0.9) / (math.log(40 / 24) / 0.6745))
    projection = town.project(tmp_path, affordable(*lines))
    assert measure(projection, "affordable need") == pytest.approx([10 * unable] * 2)


@pytest.mark.parametrize(
    ("lines", "groups", "cell"),
    [
        ([["Unable to afford", None, None, 35]], ["Town"], "D2"),
        ([["Unable to afford", None, None, 0.3], ["Relets", None, None, 9]], ["A", "B"], "D3"),
        ([["Unable to afford", None, None, 0.3], ["Current need", None, None, 9]], ["Town"], "D3"),
        ([["Unable to afford", None, t, 0.6] for t in ("Rent", "Shared")], ["Town"], "D[23]"),
        ([["Reletts", None, None, 9]], ["Town"], "A2"),
    ],
)
def test_wrong_figures_are_refused_at_their_cell(tmp_path, lines, groups, cell):
    with pytest.raises(popgrp.InputError, match=rf"need.*Figures.*{cell}"):
        town.project(tmp_path, affordable(*lines, groups=groups))


def test_a_stored_workbooks_own_sheets_and_columns_stay_its_own(tmp_path):
    care = {"Rates": [["Age", "Value"], ["85+", 0.1]], "Supply": [["Firm", "Tonnes"], ["Acme", 4]]}
    books = town.books(inputs=[["Derived: Care", "care", "the whole county"]], care=care)
    projection = town.project(tmp_path, books)
    assert measure(projection, "care")[0] == pytest.approx(12)
    assert "care shortfall" not in set(projection.summary().measure)


def test_a_comparison_sets_the_needs_and_the_ages_side_by_side(tmp_path):
    plan = {"Targets": [["Measure", 2021], ["Households", 40]]}
    trend = write_scenario(tmp_path / "a", town.books(inputs=WITH_MIX, mix=MIX))
    led = town.books(inputs=[*WITH_MIX, ["Constraints", "plan"]], mix=MIX, plan=plan)
    paths = [trend, write_scenario(tmp_path / "b", led)]
    report = compare_scenarios(paths, tmp_path / "both.xlsx", False, plan=(2020, 2021)).report
    sections = {one.name: [c.values.tolist() for c in one.columns] for one in report.sections}
    assert [figures[-1] for figures in sections["Mix change"][1:]] == pytest.approx([10, 40])
    assert [figures[6] for figures in sections["Change by age"]] == ["30-34", 0, pytest.approx(60)]
    assert sections["Population"][0] == [2020, 2021]
    with pytest.raises(popgrp.InputError, match="share only 2020 to 2022"):
        popgrp.compare(paths, tmp_path / "late.xlsx", plan=(2021, 2030))
