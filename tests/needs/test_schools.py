"""School places, against sums done by hand and England's published rolls."""

import pandas
import pytest
from needs import town
from typer.testing import CliRunner

import popgrp
from benchmarks import schools as benchmark
from popgrp._cli import app
from popgrp._problems import flow_year

from books import write_book, write_scenario
from support import shared

YEARS = range(2018, 2023)


def name(grade):
    return f"Year {grade}" if grade else "Reception"


def sheets(rolls=None, **more):
    """Reception is 90% of 100 births, and each cohort then grows by a tenth a year."""
    rolls = rolls or {("Town", g): [90 * 1.1**g] * 5 for g in range(7)}
    lines = [[group, name(grade), *pupils] for (group, grade), pupils in rolls.items()]
    births = [["Group", *map(flow_year, range(2013, 2020))], [None, *[100] * 5, 120, 140]]
    return {
        "Rolls": [["Group", "Year group", *map(flow_year, YEARS)], *lines],
        "Births": births,
    } | more


def forecast(folder, book):
    return popgrp.school_places(write_book(folder / "schools.xlsx", book))


def rolls_of(result):
    return result.rolls().set_index(["group", "year", "year_group"]).value.sort_index()


def test_reception_follows_births_and_each_year_its_cohort(tmp_path):
    result = forecast(tmp_path, sheets())
    rolls = rolls_of(result)["Town"]
    assert rolls.index[-1] == (2029, 6)
    assert [rolls[year, 0] for year in (2023, 2024, 2029)] == pytest.approx([108, 126, 126])
    assert rolls[2025, 2] == pytest.approx(108 * 1.21)
    assert [one.severity for one in result.problems if "held" in one.cause] == ["note"]


def test_later_years_count_for_more_and_a_chance_gain_is_damped(tmp_path):
    book = sheets({("Town", 7): [100] * 5, ("Town", 8): [100, 100, 100, 100, 120]})
    # The ratio is 1.08, and its variance 0.6 × 0.08² + 0.4 × 0.12² = 0.0096.
    gain = 0.08 * 0.0064 / (0.0064 + 0.0048)
    assert rolls_of(forecast(tmp_path, book))["Town", 2023, 8] == pytest.approx(100 * (1 + gain))


def test_capacity_gives_the_shortfall_its_forms_of_entry_and_its_year(tmp_path):
    capacity = [["Group", "Phase", "2021-22", "2026-27"], ["Town", "Primary", 880, 1090]]
    result = forecast(tmp_path, sheets(Capacity=capacity))
    places = result.places().set_index("year")
    now = sum(90 * 1.1**g for g in range(7))
    assert places.places.tolist() == [880] * 5 + [1090] * 3
    assert places.shortfall[2024] == pytest.approx(now + 36 + 18 * 1.1 - 880)
    assert places.forms_of_entry[2024] == pytest.approx(places.shortfall[2024] / 210)
    done = CliRunner().invoke(app, ["schools", str(tmp_path / "schools.xlsx"), "--csv"])
    assert "runs short of primary places in 2023-24" in " ".join(done.output.split())
    written = pandas.read_csv(tmp_path / "results/schools/schools.csv")
    assert list(written.columns) == ["year", "group", "year_group", "value"]
    book = pandas.read_excel(
        tmp_path / "results/schools/school-places.xlsx", None, header=None, engine="calamine"
    )
    assert (book["Primary return"][0] == "Town").sum() == 5


def test_a_missing_year_changes_nothing(tmp_path):
    rolls = {("Town", g): [90, 90, None, 90, 90] for g in range(7)}
    found = rolls_of(forecast(tmp_path, sheets(rolls)))["Town"]
    assert [found[2023, g] for g in range(7)] == pytest.approx([108, *[90] * 6])


def test_a_new_school_fills_and_a_middle_school_takes_its_share(tmp_path):
    rolls = {("First", g): [60] * 5 for g in range(5)}
    rolls |= {("Middle", g): [45] * 5 for g in range(5, 9)}
    rolls |= {("New", 0): [None, None, None, 30, 30], ("New", 1): [None] * 4 + [30]}
    rolls |= {("Upper", g): [40 if g < 12 else 20] * 5 for g in range(9, 14)}
    found = rolls_of(forecast(tmp_path, sheets(rolls)))
    assert found["New", 2027].to_dict() == pytest.approx(
        {0: 42, 1: 42, 2: 42, 3: 42, 4: 36, 5: 30, 6: 30}
    )
    assert found["Middle", 2023].to_dict() == pytest.approx(dict.fromkeys(range(5, 9), 45))
    assert found["Upper", 2023].tolist() == pytest.approx([40, 40, 40, 20, 20])


def with_scenario(folder, past, future):
    homes = {year: past if year < 2022 else future for year in range(2016, 2030)}
    plan = {
        "Targets": [["Measure", "Home", *homes], ["Dwellings", "House", *homes.values()]],
        "Occupants": [["Home", "Age", "Value"], ["House", 6, 0.1], ["House", 30, 2]],
    }
    books = town.books(
        last=2030,
        settings=[["Meet housing by", "rates"]],
        inputs=[["Constraints", "plan"]],
        plan=plan,
    )
    books["scenario"]["Settings"][1][1] = 2015
    books["none born"] = {"Rates": [["Age", "Value"], ["20-39", 0.1]], "Counts": [["Value"], [20]]}
    write_scenario(folder / "study", books)
    return forecast(folder, sheets(Settings=[["Setting", "Value"], ["Scenario", "study/scenario"]]))


def test_a_scenario_that_continues_past_building_adds_nothing(tmp_path):
    assert with_scenario(tmp_path, 50, 50).places().from_homes.abs().max() < 1e-6


def test_more_homes_add_their_children_and_the_scenario_gives_the_births(tmp_path):
    rolls = rolls_of(with_scenario(tmp_path, 50, 100))["Town"]
    # In mid-2022 there are 30 aged six, where building as before would have given 25.
    assert rolls[2023, 2] == pytest.approx(90 * 1.21 * 30 / 25)
    assert rolls[2023, 3] == pytest.approx(90 * 1.1**3)
    # Its births are level, so later ones hold at the mean of the last three that were typed.
    assert rolls[2026, 0] == pytest.approx(0.9 * 120)


def test_rolls_may_end_before_the_scenarios_households_are_last_counted(tmp_path):
    plan = {"Targets": [["Measure", "Continue", 2025], ["Dwellings", "yes", 10]]}
    books = town.books(last=2030, inputs=[["Constraints", "plan"]], plan=plan)
    books["scenario"]["Settings"][1][1] = 2015
    books["heads"]["Counts"] = [[2015, 2024], [710, 800]]
    write_scenario(tmp_path / "study", books)
    result = forecast(
        tmp_path, sheets(Settings=[["Setting", "Value"], ["Scenario", "study/scenario"]])
    )
    assert rolls_of(result)["Town"][2023, 2] == pytest.approx(90 * 1.21)


def test_homes_count_when_they_come_through_a_districts_scenario(tmp_path):
    with_scenario(tmp_path, 0, 100)
    wards = town.books(last=2030, inputs=[["Constraints: District", "../study/scenario"]])
    wards["scenario"]["Settings"][1][1] = 2015
    wards["none born"] = {"Rates": [["Age", "Value"], ["20-39", 0.1]], "Counts": [["Value"], [20]]}
    write_scenario(tmp_path / "wards", wards)
    book = sheets(Settings=[["Setting", "Value"], ["Scenario", "wards/scenario"]])
    # In mid-2022 there are 30 aged six, of whom 10 came with the homes.
    assert rolls_of(forecast(tmp_path, book))["Town"][2023, 2] == pytest.approx(90 * 1.21 * 30 / 20)


@pytest.mark.parametrize(("born", "reception"), [(20, 0.9 * 140), (100, 90)])
def test_a_scenarios_births_never_step_quietly(tmp_path, born, reception):
    books = town.books(last=2030)
    books["none born"]["Rates"][1][1] = 0.1
    books["none born"]["Counts"] = [["Value"], [born]]
    write_scenario(tmp_path / "study", books)
    book = sheets(Settings=[["Setting", "Value"], ["Scenario", "study/scenario"]])
    book["Births"][1][0] = "Town"
    result = forecast(tmp_path, book)
    assert rolls_of(result)["Town"][2028, 0] == pytest.approx(reception)
    assert [one.place.cell for one in result.problems if "are followed by" in one.cause] == ["H2"]


@pytest.mark.parametrize(
    ("sheet", "line", "where"),
    [
        ("Rolls", ["Town", "Year 77", 1, 1, 1, 1, 1], "Rolls!C9"),
        ("Rolls", ["Town", "Year 7", 1, -1, 1, 1, 1], "Rolls!D9"),
        ("Rolls", ["Town", "Y1", 1, 1, 1, 1, 1], "Rolls!.9"),
        ("Births", ["Twon", 100], "Births!A3"),
        ("Capacity", ["Town", "Tertiary", 100], "Capacity!C2"),
        ("Settings", ["Last year", "2019-20"], "Settings!B2"),
        ("Settings", ["Scenario", "absent.xlsx"], "Settings!B2"),
    ],
)
def test_wrong_input_is_refused_at_its_cell(tmp_path, sheet, line, where):
    book = sheets(Capacity=[["Group", "Phase", "Value"]], Settings=[["Setting", "Value"]])
    book[sheet].append(line)
    with pytest.raises(popgrp.InputError, match=where):
        forecast(tmp_path, book)


def test_it_scores_itself_on_past_years(tmp_path):
    book = sheets({("Town", 7): [100] * 5, ("Town", 8): [100, 100, 100, 100, 150]})
    score = forecast(tmp_path, book)._results.scores[0]
    assert score == ("Secondary", 1, 3, pytest.approx(0.2 / 3), pytest.approx(-0.2 / 3))


def test_it_does_as_well_as_weighted_cohort_survival_in_england():
    primary, secondary = benchmark.errors(benchmark.read(shared("data/schools")), 2016, 2019)
    assert round(primary, 2) <= 1.47
    assert secondary < 1.88


def test_the_blank_template_says_what_to_fill_in(tmp_path):
    assert (
        CliRunner().invoke(app, ["new", str(tmp_path / "s"), "--model", "schools"]).exit_code == 0
    )
    with pytest.raises(popgrp.InputError, match="no pupils on the sheet Rolls"):
        popgrp.school_places(tmp_path / "s/schools.xlsx")


@pytest.mark.parametrize("again", [["Town", "Primary school"], [None, "Reception to Year 6"]])
def test_capacity_under_another_name_is_counted_once(tmp_path, again):
    capacity = [["Group", "Phase", "Value"], ["Town", "Primary", 650], [*again, 650]]
    result = forecast(tmp_path, sheets(Capacity=capacity))
    assert set(result.places().places) == {650}
    assert [one.place.cell for one in result.problems if "repeats" in one.cause] == ["C3"]


def test_births_for_the_whole_area_are_held_against_its_reception(tmp_path):
    births = [["Group", *map(flow_year, range(2013, 2020))], [None, *[5] * 7]]
    problems = forecast(tmp_path, sheets(Births=births)).problems
    assert [one for one in problems if "became a Reception of 90" in one.cause]
