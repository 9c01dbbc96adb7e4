"""The two commands: their files, and the workbooks that they hand to a scenario."""

import zipfile

import openpyxl
import pandas
import pytest

import popgrp
from popgrp import input_output, spatial_interaction
from popgrp._input_output import example as factory
from popgrp._input_output.task import run_input_output
from popgrp._input_output.workbook import sheets as economy_sheets
from popgrp._input_output.workbook import writing as economy_template
from popgrp._interaction import example as wards
from popgrp._interaction.task import run_spatial_interaction
from popgrp._interaction.workbook import sheets as interaction_sheets
from popgrp._interaction.workbook import writing as interaction_template
from tools.regenerate import model_reference as reference

from books import small, write_book, write_scenario
from support import ROOT

MODELS = {
    "interaction": (wards, interaction_template, interaction_sheets, spatial_interaction),
    "input-output": (factory, economy_template, economy_sheets, input_output),
}


@pytest.mark.parametrize(
    ("name", "charts", "tables"),
    [
        ("interaction", 2, ("flows", "totals", "fit")),
        ("input-output", 3, ("effects", "multipliers", "target")),
    ],
)
def test_the_example_runs_without_a_warning(command, tmp_path, name, charts, tables):
    example, _, _, model = MODELS[name]
    (path,) = example.write_example(tmp_path)
    out = tmp_path / "out"
    status, _, errors = command(name, path, "--out", out, "--csv")
    assert (status, errors) == (0, "")
    with zipfile.ZipFile(out / f"{name}-results.xlsx") as book:
        assert sum(part.startswith("xl/charts/chart") for part in book.namelist()) == charts
    result = model(path)
    for table in tables:
        written = pandas.read_csv(out / f"{table}.csv")
        expected = getattr(result, table)()
        pandas.testing.assert_frame_equal(written, expected, check_dtype=False, rtol=1e-12)
    assert "from an earlier run" in command(name, path, "--out", out)[2]


@pytest.mark.parametrize("name", MODELS)
def test_a_blank_template_says_what_it_lacks_and_writes_nothing(command, tmp_path, name):
    (path,) = MODELS[name][1].write_template(tmp_path)
    status, _, errors = command(name, path, "--out", tmp_path / "out")
    assert status == 1
    assert ("Moves out is blank" if name == "interaction" else "Jobs is blank") in errors
    assert not (tmp_path / "out").exists()


def test_the_template_offers_choices_and_allows_longitudes_in_the_west(tmp_path):
    book = openpyxl.load_workbook(interaction_template.write_template(tmp_path)[0])
    rules = [rule for sheet in book for rule in sheet.data_validations.dataValidation]
    assert [r.formula1 for r in rules if r.promptTitle == "Decay"] == ['"power,exponential,none"']
    assert [float(r.formula1) for r in rules if r.promptTitle == "Longitude"] == [-180]
    (names,) = {r.formula1 for r in rules if r.promptTitle == "From"}
    sheet, cells = names.split("!")
    assert [row[0].value for row in book[sheet][cells][:2]] == ["North", "South"]


def test_results_never_replace_the_input(command, towns, tmp_path):
    path = write_book(tmp_path / "modelled-moves.xlsx", towns)
    before = path.read_bytes()
    assert command("interaction", path, "--out", tmp_path)[0] == 1
    assert path.read_bytes() == before


def test_users_text_stays_text(towns, saved, tmp_path):
    towns["Groups"][1][0] = "=1+1"
    run_spatial_interaction(saved(towns), tmp_path / "out", csv=True)
    for file in (tmp_path / "out").glob("*.xlsx"):
        cells = [c for sheet in openpyxl.load_workbook(file) for row in sheet for c in row]
        assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert "\n'=1+1," in (tmp_path / "out" / "totals.csv").read_text("utf-8")


def projected(folder, books, name, file):
    books["scenario"]["Inputs"].append([name, f"out/{file}"])
    return popgrp.project(popgrp.load_scenario(write_scenario(folder, books)))


def moves_out_of_north(tmp_path, saved, write_as, pattern):
    """By year and age. North keeps 200, 220, 240, 260 and 280 people at risk in the first year."""
    books = small()
    books["scenario"]["Inputs"][4:] = []
    del books["uk-in"], books["uk-out"]
    books["mortality"]["Rates"] = [["Age", "Value"], ["0+", 0]]
    books["fertility"]["Counts"] = [["Group", "Value"], ["North", 200]]
    north = dict(enumerate((110, 120, 130, 100, 40)))
    for line in books["population"]["Base"][1:]:
        line[3] = north[line[2]] if line[0] == "North" else line[3]
    people = [["North", age, 200 + 20 * age] for age in range(5)]
    options = {"First year": 2021, "Decay": "none", "Write moves as": write_as}
    model = {
        "Options": [["Setting", "Value"], *options.items()],
        "Groups": [["Group", "Moves out", "Moves in"], ["North", 54, 20], ["South", 20, 54]],
        "Distances": [["From", "To", "Value"], ["North", "South", 5]],
        "Age pattern": pattern,
        "Population": [
            ["Group", "Age", "Value"],
            *people,
            *(["South", age, 440] for age in range(5)),
        ],
    }
    run_spatial_interaction(saved(model), tmp_path / "out")
    moves = projected(tmp_path, books, "Moves", "modelled-moves.xlsx").components()
    moves = moves.query("component == 'moves out' and group == 'North'")
    return moves.groupby(["year", "age"])["value"].sum()


@pytest.mark.parametrize("write_as", ["counts", "rates"])
@pytest.mark.parametrize("patterned", [True, False])
def test_a_scenario_makes_the_modelled_moves(tmp_path, saved, towns, write_as, patterned):
    moves = moves_out_of_north(tmp_path, saved, write_as, towns["Age pattern"] * patterned)
    # The pattern gives 4, 4.4, 24, 10.4 and 11.2, which sum to 54. Without it, 4.5% of each age.
    expected = [4, 4.4, 24, 10.4, 11.2] if patterned else [9, 9.9, 10.8, 11.7, 12.6]
    assert moves[2021].tolist() == pytest.approx(expected)
    assert (moves[2023].sum() == pytest.approx(54)) == (write_as == "counts")


def test_there_are_no_moves_before_the_first_year_or_for_other_groups(tmp_path, saved):
    books = small()
    books["population"]["Groups"].append(["West", "W1"])
    books["population"]["Base"] += [
        ["West", *line[1:]] for line in books["population"]["Base"][1:11]
    ]
    model = {
        "Options": [["Setting", "Value"], ["First year", "2021-22"], ["Decay", "none"]],
        "Groups": [["Group", "Moves out", "Moves in"], ["North", 54, 20], ["South", 20, 54]],
        "Distances": [["From", "To", "Value"], ["North", "South", 5]],
        "Age pattern": [["Sex", "Value"], ["Male", 0.1], ["Female", 0.2]],
    }
    run_spatial_interaction(saved(model), tmp_path / "out")
    summary = projected(tmp_path, books, "Moves", "modelled-moves.xlsx").summary()
    moves = summary.query("measure == 'moves in' and group == 'South'")
    assert moves["value"].tolist() == pytest.approx([0, 54, 54])
    moves = summary.query("measure in ('moves in', 'moves out') and group == 'West'")
    assert moves["value"].tolist() == [0] * 6


@pytest.mark.parametrize(("group", "change"), [("All", [16, 16, -29]), ("North", [7, 7, -11])])
def test_a_scenario_meets_the_target_for_jobs(tmp_path, saved, economy, group, change):
    if group != "All":
        economy["Groups"] = [["Group", "Share of jobs"], ["North", 0.4], ["South", 0.6]]
        economy["Baseline"] = [["Group", "Value"], ["North", 1], ["South", 0]]
    run_input_output(saved(economy), tmp_path / "out")
    books = small()
    books["labour"] = {
        "Rates": [["Age", "Value"], ["1+", 0.6]],
        "Conversion": [["Measure", "Value"], ["Unemployment", 0.05]],
    }
    books["scenario"]["Inputs"].append(["Labour force", "labour"])
    summary = projected(tmp_path, books, "Constraints: Jobs", "jobs-target.xlsx").summary()
    jobs = summary[(summary["measure"] == "jobs") & (summary["group"] == group)]["value"]
    assert jobs.diff().tolist()[1:] == pytest.approx(change, abs=1e-4)


@pytest.mark.parametrize("name", MODELS)
def test_the_docs_page_ends_with_the_declared_sheets(name):
    page = (ROOT / "docs" / f"{name}.md").read_text("utf-8")
    assert page[page.index("| Setting | Meaning |") :] == reference(MODELS[name][2])
