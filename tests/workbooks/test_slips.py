"""A gallery of slips that read well and are wrong. Each must get a warning at its cell."""

import pytest

import popgrp

from books import write_scenario
from projecting import project_books
from reading import plus

AGES, TARGET = ["Age", "Value"], ["Measure", "Group", "Site", 2021, 2022]
MEASURE, BY_TYPE = ["Measure", "Value"], ["Type", "Age", "Value"]
NAMES = {"uk-in": "UK in", "uk-out": "UK out", "labour-force": "Labour force"}


def district(changes=()):
    """Three sound Groups of 27,000 to 82,000 people, with real ages."""
    base = [
        [group, sex, age, size * min(1, (100 - age) / (30 if sex == "Male" else 25))]
        for group, size in (("North", 500), ("South", 310), ("East", 170))
        for sex in ("Male", "Female")
        for age in range(91)
    ]
    flow = [AGES, ["0-17", 0.03], ["18-44", 0.08], ["45+", 0.02]]
    books = {
        "population": {"Base": [["Group", "Sex", "Age", "Value"], *base]},
        "fertility": {"Rates": [AGES, *([age, 0.06] for age in range(16, 45))]},
        "mortality": {"Rates": [AGES, ["0-59", 0.001], ["60-79", 0.02], ["80+", 0.1]]},
        "uk-in": {"Rates": flow},
        "uk-out": {"Rates": flow},
        "households": {
            "Rates": [BY_TYPE, ["One person", "16+", 0.2], ["Family", "16+", 0.3]],
            "Conversion": [MEASURE, ["Vacant", 0.03]],
        },
        "labour-force": {
            "Rates": [AGES, ["16-64", 0.8]],
            "Conversion": [MEASURE, ["Commuting ratio", 1.05]],
        },
    }
    inputs = [[NAMES.get(name, name.capitalize()), name] for name in books]
    settings = [["Setting", "Value"], ["Base year", 2020], ["Last year", 2024]]
    books["scenario"] = {"Settings": settings, "Inputs": [["Input", "Workbook"], *inputs]}
    for where, lines in dict(changes).items():
        book, sheet = where.split("/")
        if book == "plan" and book not in books:
            books["scenario"]["Inputs"].append(["Constraints", "plan"])
        sheets = books.setdefault(book, {})
        sheets[sheet] = lines(sheets[sheet]) if callable(lines) else lines
        if lines is None:
            del sheets[sheet]
    return books


def cell(line, column, value):
    """The edit that retypes one cell. Lines count from 1, and columns from 0."""

    def edit(lines):
        lines = [list(each) for each in lines]
        lines[line - 1][column] = value
        return lines

    return edit


def sites(*lines):
    return {"plan/Targets": [TARGET, *(["Dwellings", "North", *line] for line in lines)]}


def conversion(book, *lines):
    return {f"{book}/Conversion": [MEASURE, *lines]}


def scaled_base(factor, *keys):
    return lambda lines: [
        [*line[:3], line[3] * factor] if all(key in line for key in keys) else line
        for line in lines
    ]


def variant(inherited, own):
    factors = ["Input", "Value"]
    return {
        "parent/Settings": [["Setting", "Value"], ["Name", "Parent"]],
        "parent/Factors": [factors, inherited],
        "scenario/Settings": plus(["Based on", "parent"]),
        "scenario/Factors": [factors, own],
    }


YEARS = ["Group", 2021, 2022, 2023]
# fmt: off
SLIPS = {
    "total supply": (sites(["Mill", 100], ["Quay", 50], ["Total supply", 150]),
        "plan, Targets!D4", "sum of the sites"),
    "a total by another name": (sites(["Mill", 70, 10], ["Quay", 45], ["Allocations", 115, 10]),
        "plan, Targets!D4", "sum of the sites"),
    "a total above its parts": (sites(["Committed", 150], ["Mill", 100], ["Quay", 50]),
        "plan, Targets!D2", "sum of the sites"),
    "a second subtotal": (sites(["A", 10], ["B", 21], ["Large", 31], ["C", 4], ["D", 5],
        ["Small", 9], ["E", 2]), "plan, Targets!D7", "from 'C' to 'D'"),
    "a stale subtotal": (sites(["Mill", 100], ["Quay", 60], ["Sub-total", 150]),
        "plan, Targets!D4", "named like a total"),
    "all households": ({"households/Rates": plus(["All households", "16+", 0.5])},
        "households, Rates!C4", "sum of the types"),
    "a band among its parts": ({"population/Special": [AGES, ["20-24", 60], ["25-29", 40],
        ["20-29", 100]]}, "population, Special!B4", "counted twice"),
    "all ages of mothers": ({"fertility/Rates": plus(["All ages", 0.055])},
        "fertility, Rates!B31", "births to women aged 0"),
    "an open band of mothers": ({"fertility/Rates": plus(["45+", 0.001])},
        "fertility, Rates!B31", "births to women aged 60"),
    "all ages of workers": ({"labour-force/Rates": plus(["All ages", 0.62])},
        "labour-force, Rates!B3", "lets children work"),
    "children as heads": ({"households/Rates": cell(2, 1, "6+")},
        "households, Rates!C2", "lets children head"),
    "vacant 0.9": (conversion("households", ["Vacant", 0.9]),
        "households, Conversion!B2", "Vacant is 0.9"),
    "second homes 0.4": (conversion("households", ["Second homes", 0.4]),
        "households, Conversion!B2", "Second homes is 0.4"),
    "household size as a ratio": (conversion("households", ["Households per dwelling", 2.3]),
        "households, Conversion!B2", "is 2.3"),
    "vacancy allowed for twice": (conversion("households", ["Households per dwelling", 0.75],
        ["Vacant", 0.2]), "households, Conversion!B2", "is 0.6 in North"),
    "commuting 105": (conversion("labour-force", ["Commuting ratio", 105]),
        "labour-force, Conversion!B2", "is 105"),
    "employment as unemployment": (conversion("labour-force", ["Unemployment", 0.95]),
        "labour-force, Conversion!B2", "is 0.95"),
    "a renamed sheet": ({"households/Conversion": None,
        "households/Vacancy": [MEASURE, ["Vacant", 0.03]]}, "households, Vacancy", "Conversion"),
    "in names out": ({"scenario/Inputs": cell(5, 1, "uk-out")},
        "scenario, Inputs!B5", "seems to hold departures"),
    "households name the labour force": ({"scenario/Inputs": cell(7, 1, "labour-force"),
        "labour-force/Conversion": None}, "scenario, Inputs!B7", "seems to hold labour force"),
    "activity rates as headship": ({"households/Rates": [AGES, ["16-64", 0.8]]},
        "households, Rates!B2", "aged 75 to 84"),
    "1 on an inherited 0": (variant(["Migration", 0], ["Migration", 1]),
        "scenario, Factors!B2", "does not replace it"),
    "1 on an inherited 0.8": (variant(["Migration", 0.8], ["UK in", 1]),
        "scenario, Factors!B2", "gives 0.8"),
    "a blank Group": ({"plan/Targets": [["Measure", "Group", 2021], ["Dwellings", "North", 300],
        ["Dwellings", None, 320]]}, "plan, Targets!B3", "Group is blank"),
    "a rate under a count": ({"uk-in/Rates": plus(["7", 0.05]),
        "uk-in/Counts": [["Age", "Value"], ["7", 60]]}, "uk-in, Rates!B5", "no effect"),
    "a digit added in the base": ({"population/Base": cell(42, 3, 5000)},
        "population, Base!D42", "5,000 males aged 40"),
    "a digit dropped in the base": ({"population/Base": cell(133, 3, 50)},
        "population, Base!D133", "50 females aged 40"),
    "a digit added to an estimate": ({"plan/Population": [["Group", "Age", 2021],
        ["East", "50-54", 17000]]}, "plan, Population!C2", "aged 50-54"),
    "persons typed as males": ({"population/Base": scaled_base(2, "South", "Male")},
        "population, Base!D184", "males for every 100 females"),
    "a misplaced point in a rate": ({"fertility/Rates": cell(12, 1, 0.6)},
        "fertility, Rates!B12", "rate at age 26"),
    "a digit dropped from a count": ({"fertility/Counts": [YEARS, ["North", 870, 87, 880]]},
        "fertility, Counts!C2", "2022 is 87"),
    "households counted in people": ({"households/Counts": [["Group", 2020], ["East", 27000]]},
        "households, Counts!B2", "people for each household"),
    "a plan's total as a year's": (sites(["Mill", 8000]), "plan, Targets!D2", "adds"),
    "a step in births": ({"fertility/Counts": [YEARS[:3], ["North", 600, 610]]},
        "fertility, Rates!B2", "steps from 610 in 2022"),
    "a step in deaths": ({"mortality/Counts": [YEARS[:3], ["North", 1500, 1480]]},
        "mortality, Rates!B4", "steps from 1,480"),
    "a step in a flow": ({"uk-out/Counts": [YEARS[:3], ["South", 1300, 1250]]},
        "uk-out, Rates!B3", "steps from 1,250"),
    "a step after the estimates": ({"plan/Population": [YEARS[:3], ["East", 29900, 31000]]},
        "scenario, Inputs!A5", "Net migration in East steps"),
}
SOUND = {
    "as it is": {},
    "sites that happen to add up": sites(["A", 7], ["B", 10], ["C", 5], ["D", 15], ["E", 40]),
    "a target for All": {"plan/Targets": [["Measure", "Group", 2021], ["Dwellings", "North", 300],
        ["Dwellings", "All", 320]]},
    "a step that a factor explains": {"fertility/Counts": [YEARS[:3], ["North", 870, 880]],
        "scenario/Factors": [["Input", 2022, 2023], ["Fertility", 1, 0.6]]},
    "students": {"population/Base": lambda lines: scaled_base(4, "East", 19)(lines)},
    "a sheet of my own": {"households/My workings": [AGES, ["16+", 3]]},
}
# fmt: on


def warnings(folder, changes):
    problems = project_books(folder, district(changes)).problems
    return [problem for problem in problems if problem.severity == "warning"]


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_gets_a_warning_at_its_cell(tmp_path, name):
    changes, place, words = SLIPS[name]
    found = warnings(tmp_path, changes)
    assert any(str(one.place) == place and words in one.cause for one in found), found


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_scenario_gets_none(tmp_path, name):
    assert warnings(tmp_path, SOUND[name]) == []


@pytest.mark.parametrize(("factor", "steps"), [(0.95, 1), (1.05, 1), (1.06, 0)])
def test_a_factor_of_just_five_per_cent_never_explains_a_step(tmp_path, factor, steps):
    """The rates give about 870 births."""
    changes = {
        "fertility/Counts": [YEARS[:3], ["North", 600, 610]],
        "scenario/Factors": [["Input", 2022, 2023], ["Fertility", 1, factor]],
    }
    assert sum("steps from" in one.cause for one in warnings(tmp_path, changes)) == steps


def test_the_gravest_warning_is_first_and_few_cells_are_listed(tmp_path):
    repeats = {"fertility/Rates": lambda lines: [*lines, *lines[1:]]}
    first, *others = warnings(tmp_path, repeats | conversion("households", ["Vacant", 0.9]))
    assert "Vacant" in first.cause
    assert len(others) == 3
    assert "and 21 more" in str(others[-1])


# fmt: off
REFUSALS = {
    "an emptied cell": ({"population/Base": cell(20, 3, None)}, "population, Base!D20", "age 18"),
    "headship that never begins": ({"households/Rates": [["Age", 2030], ["16+", 0.5]],
        **sites(["Mill", 100])}, "households, Rates!B2", "begins in 2030"),
    "a year over the sexes": ({"plan/Population": [[None, 2021], ["Age", "Males", "Females"],
        ["0-4", 5000, 5000]]}, "plan, Population!A2", "'Males' heads a column"),
    "no death rates": ({"mortality/Rates": [AGES]}, "mortality, Rates", "no death rate"),
}
# fmt: on


@pytest.mark.parametrize("name", REFUSALS)
def test_a_refusal_names_the_real_fault(tmp_path, name):
    changes, place, words = REFUSALS[name]
    (error,) = (
        problem
        for problem in popgrp.check(write_scenario(tmp_path, district(changes)))
        if problem.severity == "error"
    )
    assert str(error.place) == place
    assert words in error.cause


def test_totals_are_shown_to_the_digit_that_differs(tmp_path):
    lines = [["Group", "Sex", "Age", 2021], ["North", None, "0-4", 5000.5]]
    lines += [["North", sex, "0-4", 2500] for sex in "MF"]
    (warning,) = warnings(tmp_path, {"plan/Population": lines})
    assert "5,000.0 against 5,000.5" in warning.cause


def test_a_zero_in_a_history_is_named_by_a_simulation(tmp_path):
    past = [["Measure", *range(2011, 2021)], ["Births", *(1700 + 9 * (y % 4) for y in range(10))]]
    path = write_scenario(tmp_path, district({"scenario/Past totals": cell(2, 4, 0)(past)}))
    places = [str(problem.place) for problem in popgrp.simulate(path, runs=4).problems]
    assert "scenario, Past totals!E2" in places


def test_a_sweep_of_one_group_says_that_a_target_for_all_holds(tmp_path):
    books = district({"plan/Targets": [MEASURE, ["Dwellings", 600]]})
    path = write_scenario(tmp_path, books)
    result = popgrp.sensitivity(path, sweep="dwellings", values=[50], group="East", start=2021)
    assert any("all Groups still holds" in problem.cause for problem in result.problems)


def test_a_figure_with_no_conversion_or_a_model_schedule_carries_a_note(tmp_path):
    modelled = [[*AGES, "Source"], ["16-64", 0.8, "A model schedule"]]
    changes = {"households/Conversion": None, "labour-force/Rates": modelled}
    path = write_scenario(tmp_path, district(changes))
    assert not [
        p for p in popgrp.run(path, tmp_path / "out", html=True).problems if p.severity == "warning"
    ]
    popgrp.compare([path, path], tmp_path / "out/both.xlsx", html=True)
    for page in ("reporter.html", "both.html"):
        sections = (tmp_path / "out" / page).read_text("utf-8").split("<section>")[1:]
        for measure, note in (("Dwellings", "simply equal"), ("Jobs", "model schedule")):
            showing = [
                one for one in sections if f'ch">{measure}' in one or f'">{measure} in' in one
            ]
            assert showing
            assert all(note in one for one in showing)


def test_the_reporter_leaves_out_what_is_nil_throughout(tmp_path):
    changes = {"population/Special": [AGES, ["20-24", 60]]}
    popgrp.run(write_scenario(tmp_path, district(changes)), tmp_path / "out", html=True)
    page = (tmp_path / "out/reporter.html").read_text("utf-8")
    assert "Natural change (births less deaths)" in page
    assert not {"special", "nil"} & set(page.lower().replace(".", " ").split())
