"""What tidy and untidy workbooks are read as."""

import shutil
import subprocess
import sys
from datetime import date

import pytest
import xlsxwriter

from popgrp._numerics.rows import EVERY_YEAR
from popgrp._problems import Place, Problems
from popgrp._projection.engine.inputs import Reporting
from popgrp._projection.reading.scenario import read_scenario
from popgrp._workbooks.reading.opening import WorkbookCache

from books import small, write_book, write_scenario
from reading import changed, columns, meaning, plus, read, said, with_input, without
from support import ROOT, libreoffice, shared

COUNTS, BASE, INPUTS = "uk-in/Counts", "population/Base", "scenario/Inputs"
DRAWN = "Share drawn from other Groups"
HEAD = ["Group", "Sex", "Age", "2020-21", "2021-22"]
NORTH, SOUTH = ["North", "Male", "1-3", 1250, 40], ["South", None, "4+", 0.035, None]
CLEAN = [HEAD, NORTH, SOUTH]

# fmt: off
UNTIDY = {
    "titles": [["Migrants"], [2021], ["Source", "ONS"], [], *CLEAN],
    "at C5": [[], [], [], [], *([None, None, *line] for line in CLEAN)],
    "notes within": [HEAD, [], NORTH, ["The south"], [], SOUTH],
    "footnotes": [*CLEAN, [], ["* Rounded"], ["Source:", "ONS 2021"]],
    "footnote under values": [*([*line[3:], *line[:3]] for line in CLEAN), ["Source: ONS"]],
    "any order": [line[::-1] for line in (HEAD, SOUTH, NORTH)],
    "spacer column": [[*line[:3], None, *line[3:]] for line in CLEAN],
    "aliases": [["area ", "GENDER", "Age\ngroup", *HEAD[3:]], NORTH, SOUTH],
    "headings on two lines": [[*HEAD[:3], "Year"], *CLEAN],
    "labels": [HEAD, ["\u00a0nórth ", "M", "Aged 1 to 3", 1250, 40],
        ["s1", "Persons", "4 and over", 0.035]],
    "years": [[*HEAD[:3], date(2021, 6, 30), "2021/2022"], NORTH, SOUTH],
    "numbers as text": [HEAD, [*NORTH[:3], "1,250", " 40 "], [*SOUTH[:3], "3.5%"]],
    "per": [[*HEAD, "Per"], [*NORTH[:3], 125000, 4000, 100], SOUTH],
    "rows without values": [*CLEAN, ["South", "Male", 2], ["North", "Female", "All"]],
    "row split in two": [HEAD, [*NORTH[:3], None, 40], SOUTH, NORTH[:4]],
    "a line for each year": [[*HEAD[:3], "Year", "Value"], [*NORTH[:3], 2022, 40],
        [*NORTH[:3], "2020-21", 1250], [*SOUTH[:3], 2021, 0.035]],
    "two layouts": [[*HEAD, "Year", "Value"], NORTH, [*SOUTH[:3], None, None, 2021, 0.035]],
    "top age as one age": [HEAD, NORTH, ["South", None, 4, 0.035]],
    "words far away": [*CLEAN, *[[]] * 500, [*[None] * 200, "checked"]],
    "keys above the years": [[*HEAD[:3], "Year"], [None] * 3 + HEAD[3:], NORTH, SOUTH],
    "keys below the years": [[None] * 3 + HEAD[3:], HEAD[:3], NORTH, SOUTH],
    "who made it": [["Table", None, None, 3], ["Version", None, None, 1.2], *CLEAN, [],
        ["Checked by JS", None, None, date(2024, 1, 2)], ["Source:", "ONS", None, "the census"]],
    "numbered footnotes": [*([*line[3:], *line[:3]] for line in CLEAN), [],
        ["Figures are provisional"], ["1. Rounded to 5"], ["(a) see text"], ["© Crown 2024"]],
    "year far along the headings": [[*HEAD, *[None] * 40, 2022], NORTH, SOUTH],
    "empty columns": [[*HEAD, "2022-23", "Continue", "Mine"], NORTH, SOUTH],
}
# fmt: on


def clean(folder, changes, extension=""):
    scenario, problems = read(folder, changes, extension)
    assert [str(problem) for problem in problems if problem.severity != "note"] == []
    return scenario


def counts(folder, lines, extension=""):
    return clean(folder, {COUNTS: lines}, extension).flows[0].component.counts


@pytest.mark.parametrize("extension", ["", ".xlsx"])
@pytest.mark.parametrize("name", UNTIDY)
def test_an_untidy_sheet_reads_as_the_clean_one(tmp_path, name, extension):
    assert said(counts(tmp_path, UNTIDY[name], extension)) == [
        ("North", "Male", "1-3", {2021: 1250, 2022: 40}),
        ("South", "All", "4+", {2021: 0.035}),
    ]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((typed, "Group") for typed in ("Grop", "Gruop", "Groups", "Area code", "Code")),
        *((typed, "Age") for typed in ("Aeg", "Ages", "Age_group", "Age band", "Age (years)")),
        *(("Sx", "Sex"), ("Yaer", "Year"), ("Period", "Year"), ("Vaule", "Value")),
    ],
)
def test_a_heading_beyond_doubt_is_read_with_a_warning(tmp_path, typed, meant):
    headings, *lines = UNTIDY["a line for each year"]
    scenario, problems = read(
        tmp_path, {COUNTS: [[typed if h == meant else h for h in headings], *lines]}
    )
    assert [p.cause for p in problems] == [f"The heading '{typed}' was read as '{meant}'."]
    assert said(scenario.flows[0].component.counts) == said(counts(tmp_path, CLEAN))


def test_a_table_is_found_with_every_heading_misspelt(tmp_path):
    scenario, problems = read(tmp_path, {COUNTS: [["Counts"], ["Grop", "Vaule"], ["North", 9]]})
    assert [problem.place.cell for problem in problems] == ["A2", "B2"]
    assert said(scenario.flows[0].component.counts) == [("North", "All", "All", {EVERY_YEAR: 9})]


def test_a_sheet_that_is_needed_is_read_under_a_misspelt_name(tmp_path):
    rates = small()["mortality"]["Rates"]
    scenario, problems = read(tmp_path, {"mortality/Rates": None, "mortality/Rate": rates})
    assert [problem.cause for problem in problems] == ["The sheet 'Rate' was read as 'Rates'."]
    assert len(scenario.mortality.rates) == 2


def test_the_users_own_sheets_draw_no_warning(tmp_path):
    own = ("uk-in/Accounts", "uk-in/Counties", "uk-in/Dates", "uk-in/Rates (old)")
    scenario = clean(tmp_path, dict.fromkeys((*own, "population/Database"), (["Value"], [9])))
    assert not scenario.flows[0].component.counts


def test_footnotes_below_lists_draw_no_warning(tmp_path):
    notes = plus([], ["Figures are provisional"], ["1. Boundaries of 2021"], ["Prepared by", "JS"])
    changes = {
        "population/Groups": notes,
        INPUTS: notes,
        "scenario/Settings": lambda lines: [["Date", date(2024, 1, 2)], *notes(lines)],
        "scenario/Age bands": notes([["Name", "Age"], ["Young", "0-2"]]),
    }
    scenario = clean(tmp_path, changes)
    assert scenario.dimensions.groups == ("North", "South")
    assert scenario.reporting.age_bands == (("Young", 0, 2),)


def test_a_figure_far_below_the_table_is_not_a_rate_for_everyone(tmp_path):
    scenario, _ = read(tmp_path, {"uk-in/Rates": plus(*[[]] * 50, [None, 0.5])})
    assert [row.area.name for row in scenario.flows[0].component.rates] == ["North", "South"]


def test_groups_lie_within_areas_to_any_depth(tmp_path):
    groups = [["Group", "Code", "Within"], ["North", "N1", "d1"], ["South", "S1", "Shire"]]
    changes = {
        "population/Groups": [*groups, ["Dale", "D1", "shire "]],
        BASE: plus(["Shire", None, None, 3400]),
        COUNTS: [["Group", 2021], ["D1", 5], ["SHIRE", 9]],
    }
    scenario = clean(tmp_path, changes)
    areas = (("Dale", (0,), 1), ("Shire", (0, 1), 2))
    assert (scenario.dimensions.groups, scenario.dimensions.areas) == (("North", "South"), areas)
    assert tuple(row.area for row in scenario.flows[0].component.counts) == areas


def test_moves_with_the_diagonal_of_a_published_table(tmp_path):
    lines = [["Origin", "Destination", 2021], ["N1", "N1", 0], ["N1", "S1", 7], [None, "N1", 4]]
    changes = with_input("moves", Counts=lines)
    scenario = clean(tmp_path, changes | {"scenario/Settings": plus([DRAWN, "25%"])})
    assert said(scenario.moves.counts) == [
        ("All to North", "All", "All", {2021: 4}),
        ("North to South", "All", "All", {2021: 7}),
    ]
    assert scenario.drawn_from_groups == 0.25


def test_what_is_asked_of_the_reports_is_inherited_sheet_by_sheet(tmp_path):
    changes = {
        "scenario/Settings": plus(["Based on", "trend"], ["Plan to", 2040]),
        "scenario/Age bands": [["Age group", "Name"], ["0 to 2", "Young"], ["3+"], [4, "Old"]],
        "trend/Settings": [["Setting", "Value"], ["Plan from", "mid-2021"]],
        "trend/Age bands": [["Age"], [1]],
        "trend/Sums of Groups": [["Name", "Area"], ["Both", "S1"], ["both", "North"]],
    }
    assert read(tmp_path, changes)[0].reporting == Reporting(
        (("Young", 0, 2), ("3+", 3, None), ("Old", 4, None)),
        (("Both", (0, 1), 1),),
        2021,
        2023,
        typed_plan_from=2021,
    )


def test_every_sheet_may_have_a_title_a_footnote_and_any_order_of_columns(tmp_path):
    def untidy(lines):
        return [["A title"], [], *([None, *line[::-1]] for line in lines), [], [None, "Note: mine"]]

    books = {
        book: {f" {name.upper()}": untidy(lines) for name, lines in sheets.items()}
        | {"Workings": [["Value"], ["#REF!"]]}
        for book, sheets in small().items()
    }
    problems = Problems()
    scenario = read_scenario(write_scenario(tmp_path / "untidy", books), problems)
    tidy = clean(tmp_path, {})
    assert list(problems) == []
    assert scenario.dimensions == tidy.dimensions
    assert (scenario.base == tidy.base).all()
    assert [meaning(c.rates) for c in scenario.components] == [
        meaning(c.rates) for c in tidy.components
    ]


def test_each_value_keeps_its_cell(tmp_path):
    row = counts(tmp_path, UNTIDY["at C5"], ".xlsx")[0]
    assert row.place == Place("uk-in.xlsx", "Counts", "F6")
    assert dict(row.cells) == {2021: "F6", 2022: "G6"}
    assert dict(counts(tmp_path, UNTIDY["a line for each year"])[0].cells) == {
        2021: "E3",
        2022: "E2",
    }


@pytest.mark.parametrize(
    ("lines", "values"),
    [
        ([["Value"], [2022]], {EVERY_YEAR: 2022}),
        ([[2021, 2022], [2030, 2031]], {2021: 2030, 2022: 2031}),
        ([["Updated", date(2024, 3, 15)], ["2020-21"], [1999]], {2021: 1999}),
    ],
)
def test_a_count_that_looks_like_a_year_is_not_a_heading(tmp_path, lines, values):
    assert said(counts(tmp_path, lines)) == [("All", "All", "All", values)]


def test_a_sheet_with_only_headings_is_empty(tmp_path):
    assert len(counts(tmp_path, [["Migrants"], HEAD])) == 0


def test_merged_keys_and_headings_hidden_rows_and_formulas(tmp_path):
    path = write_scenario(tmp_path, small(), ".xlsx")
    with xlsxwriter.Workbook(tmp_path / "uk-in.xlsx") as book:
        sheet = book.add_worksheet("Counts")
        for cells, text in (
            ("A1:A2", "Group"),
            ("B1:B2", "Sex"),
            ("C1:C2", "Value"),
            ("A3:A4", "North"),
        ):
            sheet.merge_range(cells, text)
        sheet.write_column("B3", ["Male", "Female", "Male"])
        sheet.write_column("C3", [1, 2])
        sheet.write_formula("C5", "=C3+C4", None, 3)
        sheet.set_row(3, options={"hidden": True})
    assert said(read_scenario(path, Problems()).flows[0].component.counts) == [
        ("All", "Male", "All", {EVERY_YEAR: 3}),
        ("North", "Male", "All", {EVERY_YEAR: 1}),
        ("North", "Female", "All", {EVERY_YEAR: 2}),
    ]


def test_a_csv_file_with_decimal_commas(tmp_path):
    path = write_scenario(tmp_path, small())
    (tmp_path / "uk-in" / "Rates.csv").write_bytes("Group;Value\nNórth;0,25\n".encode("cp1252"))
    assert said(read_scenario(path, Problems()).flows[0].component.rates) == [
        ("North", "All", "All", {EVERY_YEAR: 0.25})
    ]


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_a_workbook_that_libreoffice_saved(tmp_path, extension):
    source = write_book(tmp_path / "source" / "saved.xlsx", {"Counts": UNTIDY["at C5"]})
    libreoffice([source], extension, tmp_path)
    scenario = clean(tmp_path, {INPUTS: plus(["EU in", f"saved.{extension}"])})
    rows = scenario.flows[2].component.counts
    assert meaning(rows) == meaning(counts(tmp_path, CLEAN))
    assert rows[0].place.cell == "F6"


@pytest.mark.parametrize(
    ("ages", "band"),
    [([4, 5, "6+"], "4+"), (["4-5", 6, "7+"], "4+"), (["2-5", "6-9", "10+"], "2+")],
)
def test_counts_of_the_very_old_are_summed_into_the_top_age(tmp_path, ages, band):
    lines = [["Age", 2021], *zip(ages, [4, 2, 1], strict=True)]
    assert said(counts(tmp_path, lines)) == [("All", "All", band, {2021: 7})]


def test_repeats_and_totals_of_the_very_old_count_once(tmp_path):
    lines = [["Age", 2021], [4, 4], ["5+", 2], ["5+", 2], ["4+", 6]]
    scenario, _ = read(tmp_path, {COUNTS: lines})
    assert said(scenario.flows[0].component.counts) == [("All", "All", "4+", {2021: 6})]


def test_a_life_table_runs_past_the_top_age(tmp_path):
    table = [["Age", "Value"], ["0-4", 0.1], [5, 0.2], [6, 0.3]]
    rows = clean(
        tmp_path, {"mortality/Rates": None, "mortality/Life table": table}
    ).mortality.life_table
    assert [(row.youngest, row.oldest) for row in rows] == [(0, 4), (5, 5), (6, 6)]


def test_a_base_with_totals_that_agree(tmp_path):
    totals = [
        ["Total", "Persons", "All ages", 3400],
        ["N1", "Male", "0-1", 210],
        [None, "F", "3+", 740],
        ["South Total", None, None, 2200],
        ["South", "Male Total", None, 1100],
    ]
    scenario = clean(tmp_path, {BASE: plus(*totals)})
    assert scenario.dimensions.top_age == 4
    assert scenario.base[:, 1].tolist() == [[100, 110, 120, 130, 140], [200, 210, 220, 230, 240]]


def test_without_a_list_the_groups_are_those_of_the_base(tmp_path):
    changes = {"population/Groups": None, BASE: plus(["Total", None, None, 3400])}
    assert clean(tmp_path, changes).dimensions.groups == ("North", "South")


def test_a_base_in_bands_is_split_on_request(tmp_path):
    bands = {"0-1": 30, "2-3": 50, "4+": 7}
    changes = {
        "population/Groups": None,
        BASE: [["Sex", "Age", 2020], *([sex, *band] for sex in "MF" for band in bands.items())],
        "scenario/Settings": plus(["Split base bands", "Y"]),
        INPUTS: lambda lines: lines[:4],
    }
    scenario = clean(tmp_path, changes)
    boys = scenario.base[0, 0]
    assert scenario.dimensions.groups == ("Whole area",)
    assert [boys[:2].sum(), boys[2:4].sum(), boys[4]] == pytest.approx([30, 50, 7])
    assert any("were split" in note.cause for note in scenario.provenance.problems)


def test_forces_and_prisoners_may_share_their_keys(tmp_path):
    special = [["Group", "In derived", "Value"], ["North", "yes", 5], ["North", None, 9]]
    rows = clean(tmp_path, {"population/Special": special}).special
    assert {row.in_derived: row.values[EVERY_YEAR] for row in rows} == {True: 5, False: 9}


def test_types_and_units_take_their_proper_spelling(tmp_path):
    changes = with_input(
        "derived :School places",
        Rates=[["Type", "Age", "Value"], ["Infant", 1, 2], ["INFANT", 2, 1]],
        Counts=[["Type", 2020], ["infant", 9], ["All", 12]],
        Excluded=[["Age", "Unit", "Value"], [1, "People", 4], [2, None, 0.5]],
    )
    (forecast,) = clean(tmp_path, changes).forecasts
    assert (forecast.name, forecast.input) == ("School places", "Derived: School places")
    assert forecast.rates.kinds == ("Infant",)
    assert forecast.counts.kinds == ("", "Infant")
    assert forecast.excluded.kinds == ("people", "share")


def test_rows_of_several_constraint_workbooks_stay_apart(tmp_path):
    changes = {
        INPUTS: plus(["Constraints", "a"], ["Constraints: Phase in", "b"]),
        "a/Population": [["Strength", "mid-2022"], [0.5, 3000]],
        "b/Population": [["Continue", 2022], ["yes", 3100]],
        "b/Targets": [["Measure", "Site", "Value"], ["net migration", "Mill", "−40"]],
    }
    scenario = clean(tmp_path, changes)
    assert [(row.strength, row.continues) for row in scenario.estimates] == [
        (0.5, False),
        (1, True),
    ]
    assert [(row.kind, row.site, row.values) for row in scenario.targets] == [
        ("Net migration", "Mill", {EVERY_YEAR: -40})
    ]


def test_flows_are_paired_and_weighted(tmp_path):
    weighted = columns(["Housing weight"], UK_in=[3], EU_out=[1])
    scenario = clean(tmp_path, {INPUTS: lambda lines: weighted([*lines, ["EU out", None]])})
    third = 1 / 3
    assert [(f.component.name, f.sign, f.opposite, f.weights) for f in scenario.flows] == [
        ("UK in", 1, 1, (third, 0.75, third)),
        ("UK out", -1, 0, (third, 0, third)),
        ("EU out", -1, 3, (third, 0.25, third)),
        ("EU in", 1, 2, (0, 0, 0)),
    ]


def test_without_flows_there_is_an_empty_pair(tmp_path):
    flows = clean(tmp_path, {INPUTS: lambda lines: lines[:4]}).flows
    assert [(flow.component.name, flow.weights.jobs) for flow in flows] == [
        ("Other in", 0.5),
        ("Other out", 0.5),
    ]


def test_training_and_its_defaults(tmp_path):
    trained = columns(
        ["Train from", "Train to", "Carry forward as", "Smooth"],
        Fertility=["2020-21", 2022],
        UK_in=[2021, 2021],
        UK_out=[2021, 2022, "Counts", "yes"],
    )
    components = clean(tmp_path, {INPUTS: trained}).components
    assert [c.training and c.training[:4] for c in components] == [
        (2021, 2022, "level", False),
        None,
        (2021, 2021, "rates", False),
        (2021, 2022, "counts", True),
    ]


@pytest.fixture
def variant(tmp_path):
    """A scenario in a folder of its own, two steps from the small one."""
    factors = [["Input", 2022], ["fertility", 1.1], ["UK out", 2]]
    changes = {
        "scenario/Factors": factors,
        "fertility/Rates": [["Age", "Value", "Source"], ["2-3", 0.8, "Registrar"]],
    }
    write_scenario(tmp_path / "model", changed(changes), ".xlsx")
    middle = {
        "Settings": [["Setting", "Value"], ["Based on", "..\\SCENARIO.xlsx"], ["Last year", 2030]],
        "Inputs": [["Input", "Workbook"], ["UK out", "None"]],
    }
    write_book(tmp_path / "model" / "High growth" / "middle.xlsx", middle)
    own = {
        "Settings": [
            ["Setting", "Value"],
            ["Based on", "../high growth/middle.xlsx"],
            ["Last year"],
        ],
        "Factors": [["Input", "2021-22"], ["Fertility", 1.2]],
    }
    return write_book(tmp_path / "model" / "variants" / "own.xlsx", own)


def test_a_scenario_inherits_to_any_depth(variant):
    scenario = read_scenario(variant, Problems())
    assert (scenario.name, scenario.base_year, scenario.last_year) == ("Small", 2020, 2030)
    assert [len(flow.component.rates) for flow in scenario.flows] == [2, 0]
    assert [(row.kind, row.values) for row in scenario.factors] == [
        ("Fertility", {2022: 1.1}),
        ("Fertility", {2022: 1.2}),
    ]
    assert any("factor was not used" in note.cause for note in scenario.provenance.problems)


def test_the_audit_trail_says_where_everything_came_from(variant):
    provenance = read_scenario(variant, Problems()).provenance
    settings = {entry.name: (entry.value, str(entry.place)) for entry in provenance.settings}
    assert settings["Base year"] == ("2020", "../scenario.xlsx, Settings!B3")
    assert settings["Last year"] == ("2030", "../High growth/middle.xlsx, Settings!B3")
    assert settings["Between estimates"] == ("linear", "")
    assert provenance.inputs[1][:2] == ("Fertility", "../fertility.xlsx")
    assert provenance.notes == (("Source", "Registrar", Place("../fertility.xlsx", "Rates", "C2")),)
    assert len(provenance.files) == 7
    assert all((variant.parent / file.label).samefile(file.path) for file in provenance.files)


def test_a_folder_may_be_moved_whole(tmp_path, variant):
    moved = shutil.move(tmp_path / "model", tmp_path / "new place")
    assert read_scenario(moved / "variants" / "own.xlsx", Problems()).last_year == 2030


def test_the_name_defaults_to_the_files(tmp_path):
    assert clean(tmp_path, {"scenario/Settings": without("Name")}, ".xlsx").name == "scenario"


def test_one_workbook_may_serve_as_several_inputs(tmp_path):
    books = small()
    books["scenario"] |= books.pop("population")
    books["scenario"]["Inputs"][1][1] = "scenario"
    problems = Problems()
    assert read_scenario(write_scenario(tmp_path, books), problems).base.sum() == 3400
    assert list(problems) == []


def test_a_library_reads_once_and_warns_every_time(tmp_path):
    path = write_scenario(tmp_path, changed({"uk-in/Rates": plus(["North", 0.05])}))
    library = WorkbookCache()
    first, second = (read_scenario(path, Problems(), library) for _ in range(2))
    assert first.fertility.rates is second.fertility.rates
    assert len(first.provenance.problems) == 1
    assert first.provenance == second.provenance


def test_every_shared_case_reads_without_error():
    errors = {}
    for path in shared("cases").glob("*/scenario*"):
        problems = Problems()
        if read_scenario(path, problems) is None:
            errors[path.parent.name] = problems.errors
    assert errors == {}


def test_reading_loads_neither_pandas_nor_openpyxl():
    code = "import sys, popgrp._workbooks.reading; print({'pandas', 'openpyxl'} & {*sys.modules})"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "set()"
