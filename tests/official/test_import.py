"""From downloads to results, against the published figures."""

import subprocess
import sys

import pandas
import pytest
from official.downloads import estimates, published, summary, write_csv
from python_calamine import CalamineWorkbook

import popgrp
from popgrp._official.task import import_files

from support import ROOT

FLOWS = {"uk in": 1, "uk out": -1, "overseas in": 1, "overseas out": -1}


def sheet(path, name):
    return (
        CalamineWorkbook.from_path(path)
        .get_sheet_by_name(name, load_merged_cells=False)
        .to_python()
    )


@pytest.mark.parametrize("variant", ["principal", "no migration"])
def test_a_national_projection_is_reproduced_without_a_constraint(tmp_path, variant):
    (file,) = published(variant)
    years, *rows = sheet(file, "Population")
    totals = pandas.DataFrame(rows, columns=years).iloc[:, 2:28].sum()
    scenario = import_files([file], tmp_path).scenario
    assert not any("Constraints" in str(row) for row in sheet(scenario, "Inputs")[5:])
    assert list(summary(scenario).population) == pytest.approx(list(totals), rel=1e-4)


@pytest.fixture(scope="module")
def cambridge(tmp_path_factory):
    names = ("2015", "2020", "to 2019", "life tables", "stock", "additions", "vacant", "ratios")
    folder = tmp_path_factory.mktemp("cambridge")
    return import_files(published(*names), folder, areas=["Cambridge"], last_year=2027)


@pytest.fixture(scope="module")
def components():
    return pandas.read_csv(published("to 2019")[0], index_col=0).loc["E07000008"]


def test_a_revision_is_reported_and_never_learnt_as_migration(cambridge, components):
    assert (
        "Cambridge in 2015 was 130,907, and was later revised to 125,105." in cambridge.assumptions
    )
    results = summary(cambridge.scenario)
    assert results.population[2015] == pytest.approx(125_105)
    for year in range(2016, 2020):
        net = sum(components[f"{flow}_net_{year}"] for flow in ("internal", "international"))
        other = components[f"other_change_{year}"]
        assert results["net migration"][year] == pytest.approx(net + other, abs=0.5)
        assert results.population[year] == pytest.approx(components[f"population_{year}"])
        assert results.births[year] == pytest.approx(components[f"births_{year}"])


@pytest.mark.parametrize("measure", ["Births", "Deaths", "Net migration"])
def test_the_report_shows_what_the_written_workbooks_project(cambridge, measure):
    rows = sheet(cambridge.scenario.with_name("import-report.xlsx"), measure)
    shown = [row[2] for row in rows if isinstance(row[2], float)]
    projected = summary(cambridge.scenario)[measure.lower()].loc[2021:]
    assert shown == pytest.approx(list(projected), rel=1e-9)


def test_the_further_scenarios_do_what_they_say(cambridge):
    others = {name: path for name, path in cambridge.scenarios.items() if "rend" not in name}
    results = {name: summary(path) for name, path in others.items()}
    assert results["Natural change only"]["uk in"].loc[2021:].tolist() == [0] * 7
    assert results["Net-nil migration"]["net migration"].loc[2021:].abs().max() < 1e-3
    assert results["Net-nil migration"]["uk in"][2021] > 10_000
    added = pandas.read_csv(published("additions")[0]).query("geography_code == 'E07000008'")
    added = added.sort_values("date").value
    homes = results["Past completions continued"].dwellings
    assert homes.diff().loc[2021:].tolist() == pytest.approx(
        [*added[-4:], *[added[-5:].mean()] * 3]
    )
    stock = next(
        row for row in sheet(published("stock")[0], "Table_125_(unrounded)") if "E07000008" in row
    )
    assert homes[2020] == pytest.approx(stock[-1], abs=0.01)
    ratios = next(row for row in sheet(published("ratios")[0], "5c") if "E07000008" in row)[-6:-1]
    need = 0.008 * (stock[-1] + added[-4:].sum()) * (1 + 0.95 * (sum(ratios) / 5 - 5) / 5)
    assert results["Standard method"].dwellings.diff()[2027] == pytest.approx(round(need))


def test_a_ten_year_trend_reaches_back_before_the_estimates_by_age(cambridge, components):
    last = next(row for row in sheet(published("2020")[0], "MYE3") if "E07000008" in row)[10]
    arrivals = [*(components[f"international_in_{year}"] for year in range(2011, 2020)), last]
    for name, years in (("Five-year trend", 5), ("Ten-year trend", 10)):
        projected = summary(cambridge.scenarios[name], 2021)["overseas in"][2021]
        assert projected == pytest.approx(sum(arrivals[-years:]) / years, rel=1e-5)


def test_a_blank_among_the_components_is_reported(tmp_path):
    births = [["code", "births_2019", "births_2020", "population_2020"], ["E05000001", "", 9, 1274]]
    files = {"people": estimates(2020, {"North": 7}), "births": births}
    paths = [write_csv(tmp_path / f"{name}.csv", lines) for name, lines in files.items()]
    (problem,) = import_files(paths, tmp_path / "out", last_year=2021).problems
    assert "no figure for the births of North in 2019" in problem.cause
    (tmp_path / "notes.pdf").write_bytes(b"%PDF-1.4")
    with_another = import_files([*paths, tmp_path / "notes.pdf"], tmp_path / "two", last_year=2021)
    assert problem in with_another.problems


def test_headship_cannot_recover_by_a_year_that_is_past(tmp_path):
    path = write_csv(tmp_path / "people.csv", estimates(2020, {"North": 7}))
    with pytest.raises(popgrp.InputError, match="cannot recover by 2015"):
        import_files([path], tmp_path / "out", recovery=(2001, 2015))


def test_every_line_of_figures_names_its_source(cambridge):
    lines = 0
    for path in (cambridge.scenario.parent / "inputs").iterdir():
        book = CalamineWorkbook.from_path(path)
        for rows in (
            book.get_sheet_by_name(name, load_merged_cells=False).to_python()
            for name in book.sheet_names
        ):
            column = next((row.index("Source") for row in rows if "Source" in row), None)
            filled = [row for row in rows if column and any(isinstance(c, float) for c in row)]
            assert all(row[column] for row in filled), path
            lines += len(filled)
    assert lines > 1000


def test_the_standard_method_gives_its_worked_example(tmp_path):
    people = [
        [cell.replace("E05", "E07") if isinstance(cell, str) else cell for cell in line]
        for line in estimates(2024, {"Town": 380})
    ]
    title = "Ratio of median house price to median gross annual workplace-based earnings"
    files = {
        "people": people,
        "stock": [["gss-code", "year", "dwellings"], ["E07000001", 2023, 30_000]],
        "added": [["code", "year", "net additions"], ["E07000001", "2023-24", 270]],
        "ratios": [
            [title],
            ["Code", "Name", *range(2019, 2025)],
            ["E07000001", "Town", 99, 6.22, 6.58, 7.15, 6.27, 6.23],
        ],
    }
    paths = [write_csv(tmp_path / f"{name}.csv", lines) for name, lines in files.items()]
    imported = import_files(paths, tmp_path / "out", last_year=2026)
    homes = summary(imported.scenarios["Standard method"]).dwellings
    assert homes.tolist() == pytest.approx([30_270, 30_581, 30_892])
    assert sheet(tmp_path / "out" / "import-report.xlsx", "Standard method")[-1][-1] == 311


def test_bristol_follows_its_history_and_its_official_projection(tmp_path):
    imported = import_files(published("bristol/*", "npp/future*"), tmp_path)
    results = summary(imported.scenario)
    for name, measure in (("popn", "population"), ("deaths", "deaths"), ("domestic_out", "uk out")):
        rows = pandas.read_csv(published(f"bristol/*hist_{name}*")[0]).drop_duplicates()
        totals = rows.groupby("Year")[rows.columns[-1]].sum()
        assert results[measure][totals.index].tolist() == pytest.approx(totals.tolist())
    official = summary(imported.scenarios["Official projection"])
    assert official.population[2039] == pytest.approx(545_616.696)
    # ONS holds departures as rates, and so does this variant.
    alike = summary(imported.scenarios["Departures as rates"])
    assert alike.population[2039] == pytest.approx(545_616.696, rel=0.05)
    past = sum(sign * results[flow].loc[2010:2014].mean() for flow, sign in FLOWS.items())
    assert results["net migration"][2015] == pytest.approx(past, abs=0.5)


def test_other_change_is_switched_by_an_option_or_by_a_scenario(tmp_path):
    files = published("bristol/*hist*")
    left_out = import_files(files, tmp_path / "a", last_year=2015).scenario
    included = import_files(files, tmp_path / "b", last_year=2015, other_change=True).scenario
    without, with_it = summary(left_out), summary(included)
    assert without["other out"][2015] == 0
    # The residual was -463 to -1,010 a year to 2011, and +7 to +48 in the three years after.
    assert -404 < with_it["other in"][2015] - with_it["other out"][2015] < -156
    other = summary(left_out.with_name("trend-with-other-change.xlsx"))
    assert other.population[2015] == pytest.approx(with_it.population[2015])


def test_barnets_official_households_are_rebuilt_from_their_rates(tmp_path):
    imported = import_files(published("2011", "barnet/*"), tmp_path)
    results = summary(imported.scenarios["Official projection"])
    assert results.population[[2011, 2039]].tolist() == pytest.approx([357_538, 493_973])
    assert results.households[2039] == pytest.approx(214_721, abs=1)
    assert results.dwellings[2011] == pytest.approx(139_350, abs=0.01)


def test_a_life_table_keeps_its_life_expectancy(tmp_path):
    imported = import_files(published("nomis", "life tables"), tmp_path, areas=["East"])
    results = summary(imported.scenario, 2021).loc[2021]
    assert results["life expectancy male"] == pytest.approx(79.37, abs=0.05)
    assert results["life expectancy female"] == pytest.approx(83.06, abs=0.05)


def test_a_census_correction_is_left_out_of_the_trend(tmp_path):
    imported = import_files(published("trafford/*local*"), tmp_path, last_year=2025)
    assert "Trend of 2022 to 2024" in imported.scenarios
    totals = summary(imported.scenario).population[[2017, 2018, 2019, 2022, 2024]]
    assert totals.tolist() == pytest.approx([235_493, 236_370, 237_354, 236_301, 241_025])


def test_a_census_correction_to_the_ages_is_not_learnt(tmp_path):
    """The census found far more people in their thirties and forties than had been estimated."""
    files = published("2020", "2023")
    scenario = import_files(files, tmp_path, areas=["Cambridge"], last_year=2028).scenario
    people = popgrp.project(popgrp.load_scenario(scenario)).population()
    older = people[people.age.between(35, 49)].groupby("year").value.sum()
    assert older[2028] == pytest.approx(older[2023], rel=0.15)


def test_students_are_replaced_when_there_is_one_estimate(tmp_path):
    scenario = import_files(published("2023"), tmp_path, areas=["Oxford"], last_year=2033).scenario
    people = popgrp.project(popgrp.load_scenario(scenario)).population()
    students = people[people.age.between(19, 22)].groupby("year").value.sum()
    assert students[2033] == pytest.approx(students[2023], rel=0.15)


@pytest.mark.parametrize(
    ("names", "options", "groups", "people"),
    [
        (["2020"], {}, 1, 67_081_234),
        (["2023"], {}, 1, 60_854_727),
        (["scotland"], {}, 1, 5_546_900),
        (["2020"], {"areas": ["Cambridgeshire"]}, 5, 657_204),
        (["2020"], {"areas": ["London"], "level": "region"}, 1, 9_002_488),
        (["2023"], {"areas": ["Bristol, City of, newport"]}, 2, 482_998 + 163_628),
        (["scotland"], {"areas": ["Fife"], "level": "district"}, 1, 374_760),
        (["trafford/*all_geo*"], {"areas": ["Trafford"], "level": "ward"}, 21, 237_579),
        (["bristol/*snpp*"], {}, 1, 442_474),
    ],
)
def test_areas_become_groups(tmp_path, names, options, groups, people):
    imported = import_files(published(*names), tmp_path, last_year=2025, **options)
    assert len(imported.groups) == groups
    base = sheet(tmp_path / "inputs" / "population.xlsx", "Base")
    assert sum(row[3] for row in base if row[1] in ("Male", "Female")) == pytest.approx(people)


@pytest.mark.parametrize(
    ("names", "options", "words"),
    [
        (["2020"], {"areas": ["Camridge"]}, "Did you mean 'Cambridge'"),
        (["2020"], {"areas": ["West Midlands"]}, "is ambiguous"),
        (["2020"], {"areas": ["England,Leeds"]}, "counted twice"),
        (["2020"], {"last_year": 2020}, "the estimates run to 2020"),
        (["2015"], {"areas": ["Belfast"]}, "Cells are missing"),
        (["trafford/*2018*lsoa*"], {"areas": ["Trafford"]}, "Trafford"),
        (["ons/nomis_mye*.tsv"], {}, "@2011"),
        (["life tables"], {}, "there is none here: only life tables"),
        (["README.md"], {}, "not a file that popgrp recognises"),
    ],
)
def test_a_refusal_says_why_and_writes_nothing(tmp_path, names, options, words):
    with pytest.raises(popgrp.InputError, match=words):
        import_files(published(*names), tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_council_is_preferred_to_the_health_board_of_its_name(tmp_path):
    imported = import_files(published("scotland"), tmp_path, areas=["Highland"], last_year=2025)
    assert "taken as Highland (S12000017), a district" in imported.problems[0].cause
    assert "S12000017" in str(sheet(tmp_path / "inputs" / "population.xlsx", "Groups"))


def test_the_command_reports_and_never_writes_over_a_model(tmp_path):
    file = write_csv(tmp_path / "wards.txt", estimates(2020, {"=1+1": 7, "All": 0}), delimiter=";")
    command = [sys.executable, "-m", "popgrp", "import", file, "--out", tmp_path / "out"]
    first, second = (
        subprocess.run(command, capture_output=True, text=True, cwd=ROOT) for _ in "12"
    )
    assert first.returncode == 0, first.stderr
    assert all(words in first.stdout for words in ("Found", "model schedule", "To improve it"))
    assert popgrp.load_scenario(tmp_path / "out/scenario.xlsx").groups == (
        "=1+1",
        "All (E05000002)",
    )
    assert summary(tmp_path / "out/scenario.xlsx", 2021).population[2020] == 7 * 182
    assert second.returncode == 1
    assert "already holds" in second.stderr
    assert "Traceback" not in second.stderr


def test_wards_take_their_districts_births_and_sum_to_its_projection(tmp_path):
    wards = estimates(2020, {"North": 10, "South": 30})
    town = [
        ["E06000001" if c == "E05000001" else c for c in line]
        for line in estimates(2020, {"Town": 40})[1:]
    ]
    files = {
        "wards": wards + town,
        "earlier": estimates(2019, {"North": 10, "South": 29}),
        "births": [
            ["code", "sex", "age", "births_2020", "population_2020"],
            *(["E06000001", sex, age, 44 * (age == 0), 40] for sex in (1, 2) for age in range(91)),
        ],
        "projection": [
            ["AREA_CODE", "COMPONENT", "SEX", "AGE_GROUP", 2020, 2021, 2022],
            *(["E06000001", "Population", "persons", age, 80, 81, 82] for age in range(91)),
        ],
    }
    paths = [write_csv(tmp_path / f"{name}.csv", lines) for name, lines in files.items()]
    imported = import_files(paths, tmp_path / "out", last_year=2022)
    results = summary(imported.scenarios["Official projection"])
    assert imported.groups == ("North", "South")
    assert results.births[2020] == pytest.approx(88)
    assert results.population.tolist() == pytest.approx([39 * 182, 40 * 182, 81 * 91, 82 * 91])


def test_a_gap_in_the_latest_housing_figures_is_reported(tmp_path):
    people = [
        ["E07000001" if c == "E05000001" else c for c in line]
        for line in estimates(2024, {"Town": 9})
    ]
    title = "Ratio of median house price to median gross annual workplace-based earnings"
    files = {
        "people": people,
        "stock": [["gss-code", "year", "dwellings"], ["E07000001", 2024, 700]],
        "ratios": [
            [title],
            ["Code", "Name", *range(2019, 2025)],
            ["E07000001", "Town", *[6] * 5, "[x]"],
        ],
    }
    paths = [write_csv(tmp_path / f"{name}.csv", lines) for name, lines in files.items()]
    imported = import_files(paths, tmp_path / "out", last_year=2025)
    causes = " ".join(problem.cause for problem in imported.problems)
    assert "no figure for the affordability ratios of Town in 2024" in causes
    assert "standard method cannot be worked out for Town" in causes
    assert "Standard method" not in imported.scenarios
