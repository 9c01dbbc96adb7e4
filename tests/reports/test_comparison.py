"""popgrp compare, against sums done by hand and the cases' expected figures."""

import pandas as pd
import pytest
from pytest import approx
from reports.reading_reports import keyed, parts, stored, table, words
from typer.testing import CliRunner

import popgrp
from popgrp._cli import app
from popgrp._projection.reports import comparison
from popgrp._projection.tasks.compare import compare

from books import small, write_scenario
from support import shared

CASES = ("housing-led", "special", "moves", "jobs-led")


def truth(case, group):
    lines = pd.read_csv(shared("cases", case, "expected", "summary.csv"))
    return lines[lines.group == group].pivot(index="year", columns="measure", values="value")


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    out = tmp_path_factory.mktemp("compared") / "study.xlsx"
    return compare([shared("cases", case, "scenario.xlsx") for case in CASES], out)[0]


@pytest.fixture(scope="module")
def sheets(cases):
    return stored(cases)


def compared(folder, first, other):
    paths = [write_scenario(folder / n, b, ".xlsx") for n, b in (("a", first), ("b", other))]
    return stored(compare(paths, folder / "out.xlsx")[0])


def differences(sheets):
    return [tuple(line.values())[1:] for line in table(sheets["Differences"], "Scenario")]


def test_the_table_that_ends_a_study(sheets):
    lines = keyed(sheets["Summary"], "Scenario")
    assert list(lines) == list(CASES)
    for case, line in lines.items():
        own = truth(case, "All")
        change = own.loc[2036] - own.loc[2021]
        assert line["Population: change"] == approx(change.population, abs=0.01)
        assert line["Population: per cent change"] == approx(
            change.population / own.population[2021]
        )
        assert line["Net migration a year"] == approx(own["net migration"].mean(), abs=0.01)
        for heading, name, years in (
            ("Households: change", "households", 1),
            ("Dwellings a year", "dwellings", 15),
            ("Jobs a year", "jobs", 15),
        ):
            assert line[heading] == (
                approx(change[name] / years, abs=0.01) if name in own else None
            )


def test_each_measure_has_a_line_for_each_scenario_that_forecasts_it(cases, sheets):
    people = table(sheets["Population"], "Year")
    for case in CASES:
        assert [line[case] for line in people] == approx(list(truth(case, "All").population))
    having = [case for case in CASES if "jobs" in truth(case, "All")]
    assert list(table(sheets["Jobs"], "Year")[0]) == ["Year", *having]
    assert parts(cases, r"xl/charts/chart1\.")[0].count("<c:ser>") == len(CASES)


@pytest.mark.parametrize("group", ["All", "Brackenford"])
@pytest.mark.parametrize("case", CASES[1:])
def test_the_parts_of_a_difference_sum_to_the_whole(case, group, sheets):
    lines = table(sheets["Why, by Group"], "Place")
    (line,) = (x for x in lines if x["Place"].startswith(group) and x["Scenario"] == case)
    *split, whole = list(line.values())[2:]
    first, other = truth(CASES[0], group), truth(case, group)
    gap = other.sum().sub(first.sum(), fill_value=0)
    assert sum(split) == approx(whole, abs=1e-6)
    assert whole == approx(other.population[2036] - first.population[2036], abs=0.01)
    assert line["Population in 2021"] == approx(other.population[2021] - first.population[2021])
    for name, sign in (("Births", 1), ("Deaths", -1), ("UK out", -1), ("Moves in", 1)):
        assert line[name] == approx(sign * gap.get(name.lower(), 0), abs=0.05)
    if group == "All":
        assert [x[case] for x in table(sheets["Why they differ"], "Part")] == [*split, whole]


def test_differences_are_listed_to_the_cell_and_nothing_else_is(tmp_path):
    other = small()
    other["scenario"]["Settings"] += [["Between estimates", "none"]]
    other["population"]["Base"][13][3] = 999
    other["mortality"]["Rates"][2][1] = 0.25
    other["uk-in"]["Rates"][1:] = other["uk-in"]["Rates"][:0:-1]
    other["scenario"]["Factors"] = [["Input", "Sex", "Age", 2022], ["UK in", "F", "1-2", 1.5]]
    assert differences(compared(tmp_path, small(), other)) == [
        ("Setting", "Between estimates", None, None, "linear", "none",
         None, "scenario.xlsx, Settings!B5"),
        ("Cell", "Population: Base", "South, males, aged 2", "Base year", "220", "999",
         "population.xlsx, Base!D14", "population.xlsx, Base!D14"),
        ("Cell", "Mortality: Rates", "all Groups, aged 4+", "Every year", "0.2", "0.25",
         "mortality.xlsx, Rates!B3", "mortality.xlsx, Rates!B3"),
        ("Cell", "Scenario: Factors", "UK in, all Groups, females, aged 1-2", "2022",
         "(none)", "1.5", None, "scenario.xlsx, Factors!D2"),
    ]  # fmt: skip


def test_a_removed_input_and_a_changed_option_are_listed(tmp_path):
    first, other = small(), small()
    del other["scenario"]["Inputs"][5]
    first["uk-in"]["Counts"] = [["Group", 2021], ["North", 40]]
    other["uk-in"]["Counts"] = [["Group", 2021, "Continue"], ["North", 40, "yes"]]
    found = [line[:6] for line in differences(compared(tmp_path, first, other))]
    assert ("Input", "UK out", None, None, "uk-out.xlsx", "(none)") in found
    assert ("Cell", "UK out: Rates", "South", "Every year", "0.02", "(none)") in found
    assert ("Cell", "UK in: Counts", "North", "Continue", "(none)", "yes") in found
    assert len(found) == 4


def test_groups_in_another_order_are_matched_by_name(tmp_path):
    other = small()
    other["population"]["Groups"][1:] = other["population"]["Groups"][:0:-1]
    sheets = compared(tmp_path, small(), other)
    assert differences(sheets)[0][:2] == ("Note", "Nothing differs")
    lines = [x for x in table(sheets["Summary by Group"], "Place") if x["Place"] == "North"]
    assert [(line["Scenario"], line["Population in 2020"]) for line in lines] == [
        ("Small (a/scenario.xlsx)", 1200),
        ("Small (b/scenario.xlsx)", 1200),
    ]


def test_a_workbook_reached_from_another_folder_is_no_difference(tmp_path):
    first = write_scenario(tmp_path, small(), ".xlsx")
    variant = {"scenario": {"Settings": [["Setting", "Value"], ["Based on", "../scenario.xlsx"]]}}
    other = write_scenario(tmp_path / "variants", variant, ".xlsx")
    found = differences(stored(compare([first, other], tmp_path / "out.xlsx")[0]))
    assert [line[:2] for line in found] == [("Setting", "Based on")]


def test_a_list_that_is_cut_short_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(comparison, "MOST_DIFFERENCES", 3)
    other = small()
    for line in other["population"]["Base"][1:]:
        line[3] += 1
    sheets = compared(tmp_path, small(), other)
    assert differences(sheets)[3][1] == "17 more differences are not listed"
    assert "20 more from the population in 2020" in words(sheets["Contents"])


def test_different_years_are_compared_on_those_shared(tmp_path):
    other = small()
    other["scenario"]["Settings"][2:] = [["Base year", 2021], ["Last year", 2030]]
    sheets = compared(tmp_path, small(), other)
    lines = table(sheets["Population"], "Year")
    assert [line["Year"] for line in lines] == [2021, 2022, 2023]
    assert lines[0]["Small (b/scenario.xlsx)"] == 3400
    *split, whole = (list(x.values())[1] for x in table(sheets["Why they differ"], "Part"))
    assert sum(split) == approx(whole)
    assert "2021 to 2023, the years that they share" in words(sheets["Contents"])


@pytest.mark.parametrize(
    ("base", "note"),
    [
        (2020, "The summary is for the plan period, 2021 to 2023."),
        (
            2022,
            "2021 to 2023, but not every scenario covers it, so the summary is for 2022 to 2023",
        ),
    ],
)
def test_the_summary_says_whether_it_covers_the_plan_period(base, note, tmp_path):
    first, other = small(), small()
    first["scenario"]["Settings"][3:] = [
        ["Last year", 2025],
        ["Plan from", 2021],
        ["Plan to", 2023],
    ]
    other["scenario"]["Settings"][2:] = [["Base year", base], ["Last year", 2025]]
    sheets = compared(tmp_path, first, other)
    assert note in words(sheets["Summary"])
    assert note in words(sheets["Contents"])
    assert f"It covers {base} to 2025, and not just" in words(sheets["Why they differ"])


def test_a_lower_top_age_is_not_taken_for_a_single_age(tmp_path):
    other = small()
    other["population"]["Base"][1:] = [
        [group, sex, age, people * (1 + (age == 3))]
        for group, sex, age, people in other["population"]["Base"][1:]
        if age < 4
    ]
    other["mortality"]["Rates"][1:] = [["0-2", 0.01], ["3+", 0.2]]
    other["fertility"]["Rates"][1][0] = "2"
    rows = [line[2] for line in differences(compared(tmp_path, small(), other))]
    assert rows[:2] == ["North, males, aged 3 (3+ in this one)", "North, males, aged 4+"]


def test_moves_are_described_in_words_and_said_to_cancel(tmp_path):
    other = small() | {"moves": {"Rates": [["From", "To", "Value"], ["North", None, 0.01]]}}
    other["scenario"]["Inputs"] += [["Moves", "moves"]]
    sheets = compared(tmp_path, small(), other)
    assert differences(sheets)[-1][2] == "North to all Groups"
    assert "cancel for all Groups together" in words(sheets["Why they differ"])


def test_no_shared_period_is_refused(tmp_path):
    other = small()
    other["scenario"]["Settings"][2:] = [["Base year", 2023], ["Last year", 2030]]
    with pytest.raises(
        popgrp.InputError, match=r"starts in 2023 and a/scenario\.xlsx ends in 2023"
    ):
        compared(tmp_path, small(), other)


def test_different_groups_get_a_clear_message(tmp_path):
    other = {
        name: {
            s: [["East" if c == "South" else c for c in x] for x in lines]
            for s, lines in book.items()
        }
        for name, book in small().items()
    }
    with pytest.raises(popgrp.InputError, match="it has East, and lacks South"):
        compared(tmp_path, small(), other)
    assert not (tmp_path / "out.xlsx").exists()


def test_the_faults_of_every_scenario_are_shown_at_once(tmp_path):
    first, other = small(), small()
    first["mortality"]["Rates"][1][1] = other["fertility"]["Rates"][1][1] = "many"
    with pytest.raises(popgrp.InputError) as refusal:
        compared(tmp_path, first, other)
    assert "a/mortality.xlsx, Rates!B2" in str(refusal.value)
    assert "b/fertility.xlsx, Rates!B2" in str(refusal.value)


def test_a_comparison_never_replaces_an_input(tmp_path):
    path = write_scenario(tmp_path, small(), ".xlsx")
    with pytest.raises(popgrp.InputError, match="This file is an input"):
        compare([path, path], tmp_path / "fertility.xlsx")


def test_the_command(tmp_path):
    path, run = str(write_scenario(tmp_path, small(), ".xlsx")), CliRunner().invoke
    assert run(app, ["compare", path]).exit_code == 2
    assert run(app, ["compare", path, path, "--out", "study.csv"]).exit_code == 2
    result = run(app, ["compare", path, path, "--html"])
    assert (result.exit_code, "the same as in the first scenario" in result.output) == (0, True)
    written = sorted(file.name for file in (tmp_path / "results").iterdir())
    assert written == ["comparison.html", "comparison.xlsx"]
