"""Faults in reading and the model's own checks come in one list, and sound rows get no blame."""

import pytest

from popgrp import check, load_scenario
from popgrp._problems import InputError

from books import everything, write_scenario
from reading import changed, plus, without

AGES, TWO_YEARS = ["Age", "Value"], [["Sex", 2021], ["M", 10], ["F", 10], ["All", 90]]
SETTINGS, INPUTS, BASE = "scenario/Settings", "scenario/Inputs", "population/Base"
FORECASTS = {
    INPUTS: plus(["Households", "homes"], ["Labour force", "work"], ["Constraints", "plan"]),
    "homes/Rates": [["Value"], [0.4]],
    "work/Rates": [["Value"], [0.5]],
    "plan/Targets": [["Measure", 2022]],
}
BOTH = {"plan/Targets": [["Measure", 2022], ["Dwellings", 5], ["Jobs", 5]]}


def last_figure(cell):
    return lambda lines: [*lines[:-1], [*lines[-1][:-1], cell]]


# fmt: off
OF_READING = {
    "population Base!D21": {BASE: last_figure("tbc")},
    "uk-in Rates!A4": {"uk-in/Rates": plus(["Nrth", 0.1])},
    "mortality Differentials!A2": {"mortality/Differentials": [["Value"], ["#REF!"]]},
    "scenario Settings!A5": {SETTINGS: plus(["Colour", "blue"])},
    "homes Excluded!A2": {"homes/Excluded": [["Value"], [-1]]},
}
OF_THE_MODEL = {
    "mortality Rates!B2": {"mortality/Rates": [AGES, ["0-3", 0.01]]},
    "fertility Rates!B3": {"fertility/Rates": [AGES, ["1-2", 0.1], ["2-3", 0.2]]},
    "uk-out Counts!B3": {"uk-out/Counts": TWO_YEARS},
    "work Rates!A2": {"work/Rates": [[2022], [0.5]]},
    "plan Targets!B2": BOTH,
}
# Each would draw a second error if the rows that are left were judged alone.
ALONE = {
    "mortality Rates!B3": {"mortality/Rates": last_figure("tbc")},
    "mortality Counts!B2": {"mortality/Rates": [AGES, ["0-3", 0.01]],
        "mortality/Counts": [AGES, ["4+", "tbc"]]},
    "mortality Life table!A2": {"mortality/Rates": None, "mortality/Life table": [["Value"], [9]]},
    "uk-in Reference population!A2": {"uk-in/Rates": [["Value"], [2]],
        "uk-in/Reference population": [["Value"], ["tbc"]]},
    "homes Rates!A2": {"homes/Rates": [[2020, 2022], ["tbc"], [None, 0.5]],
        "plan/Targets": [["Measure", 2022], ["Dwellings", 5]]},
    "scenario Settings!B5": BOTH | {SETTINGS: plus(["Meet jobs by", "rate"])},
    "scenario Settings!A5": BOTH | {SETTINGS: plus(["Meet job by", "rates"])},
    "plan Targets!D3": {"plan/Targets": [["Measure", "Group", "Site", 2022],
        ["Jobs", "North", "A", 5], ["Jobs", "North", "B", "tbc"], ["Jobs", "South", None, 5],
        ["Jobs", None, None, 20]]},
    "population Base!D21": {BASE: last_figure("tbc"), "population/Special": [["Value"], [900]]},
    "scenario Inputs!B6": {INPUTS: lambda lines: [*without("Mortality")(lines),
        ["Mortality", "lost.xlsx"]]},
}
# fmt: on


def errors(problems):
    found = [problem.place for problem in problems if problem.severity == "error"]
    return sorted(str(place).replace(",", "") for place in found)


def written(folder, *changes):
    return write_scenario(
        folder, changed(FORECASTS | {k: v for c in changes for k, v in c.items()})
    )


@pytest.mark.parametrize("reading", OF_READING)
def test_one_fault_hides_no_other(tmp_path, reading):
    alone = errors(check(written(tmp_path, *OF_THE_MODEL.values())))
    assert set(alone) >= set(OF_THE_MODEL)
    path = written(tmp_path, OF_READING[reading], *OF_THE_MODEL.values())
    assert errors(check(path)) == sorted([reading, *alone])


def test_a_run_lists_what_a_check_does(tmp_path):
    path = written(tmp_path, *OF_READING.values(), *OF_THE_MODEL.values())
    with pytest.raises(InputError) as refusal:
        load_scenario(path)
    assert refusal.value.problems == check(path)
    assert set(errors(refusal.value.problems)) >= {*OF_READING, *OF_THE_MODEL}


@pytest.mark.parametrize("place", ALONE)
def test_sound_rows_get_no_blame(tmp_path, place):
    problems = check(written(tmp_path, ALONE[place]))
    assert errors(problems) == [place]
    assert [problem for problem in problems if problem.severity == "warning"] == []


def test_a_fault_in_the_base_hides_neither_its_gaps_nor_the_top_age(tmp_path):
    base = {BASE: lambda lines: last_figure("tbc")(without("North", "Male", 2)(lines))}
    path = written(tmp_path, base, {"uk-in/Rates": [AGES, [7, 0.1]]})
    assert errors(check(path)) == ["population Base!A1", "population Base!D20", "uk-in Rates!B2"]


@pytest.mark.parametrize(
    ("book", "sheet"), [(book, sheet) for book, sheets in everything().items() for sheet in sheets]
)
def test_errors_on_any_sheet_are_blamed_on_that_sheet_alone(tmp_path, book, sheet):
    books = everything()
    for line in books[book][sheet][1:][-2:]:
        line[
            max(col for col, cell in enumerate(line) if cell not in (None, "Made up", "For tests"))
        ] = "#REF!"
    problems = check(write_scenario(tmp_path, books))
    blamed = {(p.place.workbook, p.place.sheet) for p in problems if p.severity == "error"}
    assert blamed == {(book, sheet)}
