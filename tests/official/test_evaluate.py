"""The scores against sums done by hand, and the back-test on a few districts."""

import zipfile

import numpy as np
import pytest
from needs import town
from official.downloads import estimates, write_csv
from python_calamine import CalamineWorkbook

import popgrp
from benchmarks import backtest
from popgrp._evaluation.scoring import hamilton_perry
from popgrp._evaluation.task import evaluate
from popgrp._official.figures import PROJECTED
from popgrp._official.task import import_files

from books import write_book, write_scenario
from support import shared


@pytest.fixture
def scenario(tmp_path):
    """North has 10 at each age in 2015 and 20 in 2020, South 30 in both. It is told 2023 too."""
    cells = [(sex, age) for sex in "MF" for age in range(91)]
    wards = {"North": (10, 20, 25), "South": (30, 30, 27)}
    ages = ["Group", "Sex", "Age"]
    books = {
        "scenario": {
            "Settings": [
                ["Setting", "Value"],
                ["Base year", 2015],
                ["Last year", 2021],
                ["Between estimates", "none"],
            ],
            "Inputs": [
                ["Input", "Workbook", "Train from", "Train to"],
                ["Population", "people"],
                ["Fertility", "rates", 2016, 2020],
                ["Mortality", "rates"],
                ["Constraints", "known"],
            ],
        },
        "people": {
            "Groups": [["Group", "Code"], ["North", "E05000001"], ["South", "E05000002"]],
            "Base": [[*ages, "Value"], *([w, *c, n[0]] for w, n in wards.items() for c in cells)],
        },
        "rates": {"Rates": [["Value"], [0.02]]},
        "known": {
            "Population": [
                [*ages, 2020, 2023],
                *([ward, *cell, *n[1:]] for ward, n in wards.items() for cell in cells),
            ]
        },
    }
    return write_scenario(tmp_path, books)


def test_the_scores_are_those_worked_by_hand(scenario, tmp_path):
    later = write_csv(tmp_path / "later.csv", estimates(2023, {"N": 24, "S": 30}))
    evaluated = evaluate(scenario, later, tmp_path / "out")
    scores = {m: evaluated.evaluation.score(m, 2023) for m in evaluated.evaluation.methods}
    # Each ward has 182 cells. The projection is 1 over in North's and 3 under in South's.
    assert scores["Projection"].groups == pytest.approx((-364, 728, 100 / 24 + 10))
    assert scores["No change"].groups == pytest.approx((-728, 728, 400 / 24))
    assert scores["Straight line"].groups == pytest.approx((364, 364, 200 / 24))
    assert scores["Projection"].age_error == pytest.approx((1 / 24 + 0.1) / 2)
    assert "is given its population for 2023" in evaluated.problems[0].cause
    rows = (
        CalamineWorkbook.from_path(evaluated.file)
        .get_sheet_by_name("Summary", load_merged_cells=False)
        .to_python()
    )
    line = next(row for row in rows if "Projection" in row)
    assert line[4:7] == pytest.approx([-364, 728, 100 / 24 + 10])
    with zipfile.ZipFile(evaluated.file) as parts:
        assert sum("charts/chart" in name for name in parts.namelist()) == 4


def test_a_group_without_estimates_is_named_and_left_out(scenario, tmp_path):
    later = write_csv(tmp_path / "later.csv", estimates(2022, {"North": 24}))
    evaluated = evaluate(scenario, later, tmp_path / "out")
    assert evaluated.evaluation.groups == ("North",)
    assert "no estimates here for South" in evaluated.problems[0].cause


def test_hindsight_and_running_on_are_reported(scenario, tmp_path):
    later = write_csv(tmp_path / "later.csv", estimates(2022, {"North": 24, "South": 30}))
    causes = " ".join(one.cause for one in evaluate(scenario, later, tmp_path / "out").problems)
    assert "is given figures for 2023, so its result for 2022" in causes
    assert "ends in 2021, so it was run on to 2022" in causes


def test_totals_are_not_scored_as_if_they_had_ages(scenario, tmp_path):
    lines = [["code", "population_2021"], ["E05000001", 4000], ["E05000002", 5000]]
    evaluated = evaluate(scenario, write_csv(tmp_path / "later.csv", lines), tmp_path / "out")
    book = CalamineWorkbook.from_path(evaluated.file)
    assert "By age" not in book.sheet_names
    for name in ("Summary", "By Group"):
        assert "and age" not in str(
            book.get_sheet_by_name(name, load_merged_cells=False).to_python()
        )
    line = next(
        r
        for r in book.get_sheet_by_name("Summary", load_merged_cells=False).to_python()
        if "No change" in r
    )
    assert line[2:] == pytest.approx([(0.09 + 0.092) / 2, 100, 820, 18.2])


def test_the_simple_methods_do_not_start_from_an_official_projection(tmp_path):
    lines = [["AREA_CODE", "COMPONENT", "SEX", "AGE_GROUP", 2020, 2021, 2022]]
    lines += [["E05000001", "Population", "persons", age, 80, 81, 82] for age in range(91)]
    imported = import_files([write_csv(tmp_path / "a.csv", lines)], tmp_path / "a", last_year=2022)
    later = write_csv(tmp_path / "later.csv", estimates(2023, {"North": 41}))
    assert evaluate(imported.scenario, later).evaluation.launch_year == 2020


def test_estimates_from_before_the_projection_are_refused(scenario, tmp_path):
    early = write_csv(tmp_path / "early.csv", estimates(2015, {"North": 1, "South": 1}))
    with pytest.raises(popgrp.InputError, match="starts in 2015"):
        evaluate(scenario, early, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_cohort_change_ratios_carry_a_large_cohort_forward():
    earlier = np.full((1, 2, 91), 100.0)
    earlier[..., 50:55] = 200
    launch = np.full((1, 2, 91), 90.0)
    launch[..., 55:60] = 180
    five, two = (hamilton_perry(earlier, launch, 5, ahead)[0, 0] for ahead in (5, 2))
    assert five[[2, 30, 57, 62]] == pytest.approx([81, 81, 81, 162])
    assert two[62] == pytest.approx(90 + 0.4 * 72)


def test_a_folder_of_csv_files_can_be_scored_against(scenario, tmp_path):
    (tmp_path / "later").mkdir()
    heading, *lines = estimates(2023, {"N": 24, "S": 30})
    for sex in ("Males", "Females"):
        write_csv(tmp_path / f"later/{sex}.csv", [heading, *(one for one in lines if sex in one)])
    evaluation = evaluate(scenario, tmp_path / "later", tmp_path / "out").evaluation
    assert evaluation.score("Projection", 2023).groups == pytest.approx((-364, 728, 100 / 24 + 10))


def test_the_back_test_keeps_its_promises_in_a_sample(tmp_path):
    facts = backtest.Facts(shared("data"))
    assert len(facts.codes) == 283
    facts.codes = facts.codes[::12]
    run = backtest.launch(facts, 2018, tmp_path)
    true = facts.total("2023", "population estimates", 2023)
    ours = backtest.error(run.figure("forecast", "Population", 2023), true)
    assert ours < backtest.error(facts.total("official", PROJECTED, 2023), true)
    *_, crowded, steps = backtest.scores(facts, run)
    assert crowded.endswith(": 0")
    assert steps.endswith(": 0")


@pytest.mark.parametrize(
    "lines",
    [
        [["Group", 2022], ["Town", 2000]],
        [["Group", "Age", 2022], ["Town", "0-44", 900], ["Town", "45+", 1100]],
    ],
)
def test_a_constraints_workbook_of_totals_or_broad_bands_is_scored(tmp_path, lines):
    """Nobody is born, dies or moves, so the town stays at 1,820."""
    later = write_book(tmp_path / "later.xlsx", {"Population": lines})
    scores = popgrp.evaluate(write_scenario(tmp_path / "town", town.books()), later).scores()
    assert scores.total_error.tolist() == pytest.approx([0.09] * len(scores))
