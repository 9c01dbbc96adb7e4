"""reporter.xlsx, as written and as LibreOffice recalculates it, against figures from elsewhere."""

import re
import zipfile
from html import escape

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx
from reports.reading_reports import keyed, parts, stored, table, words

import popgrp
from popgrp._projection.reports.reporter import figures
from popgrp._projection.tasks.run import reporter_for

from books import small, write_scenario
from support import libreoffice, shared

CASES = ("housing-led", "trafford-wards", "special", "moves")
AWKWARD = ("N*", "North", "=1+1", "<b>~?", "Nobody")
CHOICES = {
    "Brackenford": ("housing-led", "Brackenford", 2024, 2031),
    "backwards": ("housing-led", "Brackenford", 2031, 2024),
    "one year": ("housing-led", "All Groups", 2036, 2036),
    "not listed": ("housing-led", "Atlantis", 1066, ""),
    "last ward": ("trafford-wards", "Village", 2018, 2030),
    **{name: ("awkward", name, 2020, 2023) for name in (*AWKWARD, "Two of them")},
}


def awkward():
    """Group n has 100 n people of each sex and age, and nobody is born, dies or moves."""
    books = small()
    sizes = dict(zip(AWKWARD, (100, 200, 300, 400, 0), strict=True))
    base = [[g, s, a, n] for g, n in sizes.items() for s in "MF" for a in range(5)]
    books["population"] = {"Base": [["Group", "Sex", "Age", "Value"], *base]}
    books["fertility"] = {"Rates": [["Age", "Value"], ["2-3", 0]]}
    books["mortality"] = {"Rates": [["Age", "Value"], ["0-3", 0], ["4+", 0]]}
    del books["uk-in"], books["uk-out"], books["scenario"]["Inputs"][4:]
    books["scenario"]["Settings"] += [["Plan from", 2021], ["Plan to", 2022]]
    books["scenario"]["Age bands"] = [["Name", "Age"], ["Toddlers", "1-2"], ["=Rest", "3+"]]
    books["scenario"]["Sums of Groups"] = [
        ["Name", "Group"], ["Two of them", "North"], ["Two of them", "=1+1"],
    ]  # fmt: skip
    return books


def scenario_of(case):
    workbook = shared("cases", case) / "scenario.xlsx"
    return popgrp.load_scenario(workbook if workbook.exists() else workbook.with_suffix(""))


def write(scenario, path, **options):
    reporter_for(popgrp.project(scenario, **options)._results)[0].write(path)
    return path


def expected(case, name="summary"):
    lines = pd.read_csv(shared("cases", case, "expected", f"{name}.csv"))
    return lines.set_index([column for column in lines if column != "value"]).value.sort_index()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reporters")
    scenarios = {case: scenario_of(case) for case in CASES}
    scenarios["awkward"] = popgrp.load_scenario(write_scenario(folder / "in", awkward(), ".xlsx"))
    return {name: write(each, folder / f"{name}.xlsx") for name, each in scenarios.items()}


@pytest.fixture(scope="module")
def written(files):
    return {name: stored(path) for name, path in files.items()}


def chosen(path, copy, choice):
    """A copy with a choice typed in and no stored values, so that every one must be worked out."""
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            xml = re.sub("</f><v>[^<]*</v>", "</f>", source.read(name).decode())
            # Charts take LibreOffice far longer than formulas do.
            xml = re.sub("<drawing [^>]*>", "", xml)
            for letter, value in zip("ABC", choice * name.endswith("/sheet2.xml"), strict=False):
                text = f' t="inlineStr"><is><t>{escape(str(value))}</t></is>'
                content = text if isinstance(value, str) else f"><v>{value}</v>"
                xml = re.sub(f'<c r="{letter}6".*?</c>', f'<c r="{letter}6"{content}</c>', xml)
            target.writestr(name, xml)
    return copy


@pytest.fixture(scope="module")
def recalculated(files, tmp_path_factory):
    folder, choices = tmp_path_factory.mktemp("recalculated"), {c: (c,) for c in files} | CHOICES
    copies = [
        chosen(files[case], folder / f"{number}.xlsx", choice)
        for number, (case, *choice) in enumerate(choices.values())
    ]
    return dict(zip(choices, map(stored, libreoffice(copies, "xlsx", folder / "out")), strict=True))


def cells(sheets):
    return {
        (name, row, column): cell
        for name, lines in sheets.items()
        for row, line in enumerate(lines)
        for column, cell in enumerate(line)
        if cell is not None
    }


@pytest.mark.parametrize("case", [*CASES, "awkward"])
def test_every_stored_value_is_what_libreoffice_works_out(case, written, recalculated):
    ours = cells(written[case])
    assert len(ours) > 1000
    assert cells(recalculated[case]) == approx(ours, abs=2e-6)


def test_no_choice_gives_an_error_cell(recalculated):
    for name, sheets in recalculated.items():
        errors = [at for at, cell in cells(sheets).items() if re.match("#|Err:", str(cell))]
        assert errors == [], name


@pytest.mark.parametrize("choice", ["Brackenford", "backwards"])
def test_the_dashboard_follows_a_group_and_two_years(choice, recalculated):
    truth, lines = expected("housing-led").xs("Brackenford", level="group"), recalculated[choice]
    headlines = keyed(lines["Dashboard"], "Headline figures")
    for name in ("Population", "Households", "Dwellings"):
        start, end = truth[2024, name.lower()], truth[2031, name.lower()]
        line = [start, end, end - start, end / start - 1, (end - start) / 7]
        assert list(headlines[name].values())[1:] == approx(line, rel=1e-5)
    components = keyed(lines["Dashboard"], "Components of change")
    for name in ("Births", "Deaths", "Net migration"):
        whole = sum(truth[year, name.lower()] for year in range(2025, 2032))
        assert list(components[name].values())[1:] == approx([whole, whole / 7], rel=1e-5)
    start, end = truth[2024, "population"], truth[2031, "population"]
    assert "Brackenford, 2024 to 2031" in words(lines["Dashboard"])
    assert (
        f"the population rises by {end - start:,.0f} ({end / start - 1:.1%}), from {start:,.0f} "
        f"in 2024 to {end:,.0f} in 2031."
    ) in words(lines["Dashboard"])


@pytest.mark.parametrize(
    ("sheet", "heading", "measure"),
    [
        ("Population", "Projected", "population"),
        ("Components of change", "UK out", "uk out"),
        ("Components of change", "Adjustment", "adjustment"),
        ("Effect of the targets", "With the targets", "population"),
        ("Dwellings and targets", "Dwellings at the end", "dwellings"),
        ("Households by type", "All types", "households"),
        ("Fertility", "Total fertility rate", "tfr"),
        ("Life expectancy", "Females", "life expectancy female"),
        ("Five-year bands", "All ages", "population"),
    ],
)
def test_the_other_sheets_follow_the_group(sheet, heading, measure, recalculated):
    lines = recalculated["Brackenford"][sheet]
    truth = expected("housing-led").xs(("Brackenford", measure), level=("group", "measure"))
    assert lines[1][0] == "housing-led: Brackenford"
    ours = [line[heading] for line in table(lines, "Year")]
    assert ours[-15:] == approx(list(truth)[-15:], abs=0.01)


def test_the_pyramid_and_the_ages_follow_a_ward(recalculated):
    sheets = recalculated["last ward"]
    people = expected("trafford-wards", "population").xs("Village", level="group")
    pyramid = keyed(sheets["Age pyramid"], "Age")
    assert pyramid["20-24"]["Males, 2018"] == approx(-people[2018]["male"].loc[20:24].sum())
    assert pyramid["90+"]["Females, 2030"] == approx(people[2030]["female"][90], abs=0.002)
    ages = people[2030].groupby("age").sum()
    assert keyed(sheets["Five-year bands"], "Year")[2030]["5-9"] == approx(ages.loc[5:9].sum())
    broad = keyed(sheets["Broad age bands"], "Year")[2030]
    assert broad["Aged 65-84"] == approx(ages.loc[65:84].sum())
    assert sum(list(broad.values())[1:]) == approx(ages.sum())
    young, working, old = ages.loc[:15].sum(), ages.loc[16:64].sum(), ages.loc[65:].sum()
    median = np.interp(ages.sum() / 2, [0, *ages.cumsum()], range(92))
    assert list(keyed(sheets["Indicators"], "Year")[2030].values()) == approx(
        [2030, median, *(100 * some / working for some in (young, old, young + old))]
    )


def test_a_choice_that_is_not_listed_is_flagged_and_never_mislabelled(recalculated):
    text = words(recalculated["not listed"]["Dashboard"])
    assert "A choice is not in its list" in text
    assert "All Groups, 2021 to 2036" in text
    assert "not in its list" not in words(recalculated["Brackenford"]["Dashboard"])


def test_one_year_chosen_twice_has_no_change_and_no_yearly_rate(recalculated):
    lines = recalculated["one year"]["Dashboard"]
    assert list(keyed(lines, "Components of change")["Births"].values()) == ["Births", 0, "n/a"]
    assert "the population stays the same" in words(lines)


@pytest.mark.parametrize(
    ("name", "people"),
    [("N*", 1000), ("North", 2000), ("=1+1", 3000), ("<b>~?", 4000), ("Two of them", 5000)],
)
def test_names_that_look_like_wildcards_or_formulas_find_their_own_figures(
    name, people, recalculated
):
    sheets = recalculated[name]
    assert f"{name}, 2020 to 2023" in words(sheets["Dashboard"])
    assert keyed(sheets["Dashboard"], "Headline figures")["Population"]["2023"] == people
    bands = keyed(sheets["Your age bands"], "Year")
    assert list(bands[2020].values()) == approx([2020, 0.4 * people, 0.4 * people])
    assert bands[2022] == approx(
        {"Year": 2022, "Toddlers (1-2)": 0.2 * people, "=Rest (3+)": 0.8 * people}
    )


def test_what_cannot_be_known_is_not_shown_as_zero(recalculated):
    nobody = keyed(recalculated["Nobody"]["Dashboard"], "Headline figures")
    assert (nobody["Population"]["Per cent"], nobody["Median age"]["2020"]) == ("n/a", "n/a")
    # By 2023 most people are in the open top age.
    median = keyed(recalculated["North"]["Dashboard"], "Headline figures")["Median age"]
    assert (median["2020"], median["2023"], median["Change"]) == (2.5, "n/a", "n/a")


def test_the_plan_period_and_sums_are_the_users_own(written):
    sheets = written["awkward"]
    assert sheets["Dashboard"][5][:3] == ["All Groups", 2021, 2022]
    line = keyed(sheets["Plan period"], "Place")["Two of them"]
    assert (line["Kind"], line["Population in 2021"]) == ("Sum of Groups", 5000)
    assert table(sheets["Sums of Groups"], "Sum")[0]["Groups"] == "North and =1+1"


def test_the_plan_period_table_gives_every_group(written):
    truth, lines = expected("housing-led"), keyed(written["housing-led"]["Plan period"], "Place")
    assert len(lines) == 4
    for place, line in lines.items():
        own = truth.xs(place.removesuffix(" Groups"), level="group").unstack()
        change = own.loc[2036] - own.loc[2021]
        assert line["Households: per cent change"] == approx(
            change.households / own.households[2021]
        )
        assert line["Dwellings a year"] == approx(change.dwellings / 15, abs=1e-3)
        assert line["Net migration a year"] == approx(own["net migration"].mean(), abs=1e-3)


@pytest.mark.parametrize(("case", "part"), [("special", "Special change"), ("moves", "Net moves")])
def test_components_add_up_with_a_special_population_and_with_moves(case, part, written):
    truth = expected(case).xs(("All", "population"), level=("group", "measure"))
    lines = table(written[case]["Components of change"], "Year")
    parts = [line["Natural change"] + line["Net migration"] + line[part] for line in lines]
    assert parts == approx(list(np.diff(truth)), abs=0.01)
    assert "Fine Components add up" in words(written[case]["Checks"])


def test_migration_by_age_sums_to_net_migration_with_and_without_the_adjustment(written):
    truth = expected("housing-led").xs("All", level="group").unstack().mean()
    lines = pd.DataFrame(table(written["housing-led"]["Migration by age"], "Age"))
    before = truth["net migration"] - truth["adjustment"]
    assert lines["As projected"].sum() == approx(truth["net migration"], abs=0.01)
    assert lines["Before constraints and targets"].sum() == approx(before, abs=0.01)


def test_years_of_estimates_are_told_apart(written):
    lines = table(written["trafford-wards"]["Population"], "Year")
    assert [x["Year"] for x in lines if x["Base year or estimate"]] == [2017, 2018, 2019]
    assert [x["Year"] for x in lines if x["Projected"]] == list(range(2019, 2031))


def test_a_scenario_without_households_shows_no_household_pages(written):
    assert not re.search(
        "household|dwelling", words([cells(written["trafford-wards"]).values()]), re.I
    )
    assert "Households by type" in written["housing-led"]


def test_checks_carry_each_warning_and_its_cell(written):
    looks = [
        x for x in table(written["housing-led"]["Checks"], "Verdict") if x["Verdict"] == "Look"
    ]
    assert "constraints.xlsx, Targets!G2" in [line["Where"] for line in looks]
    assert "Speed of change" in [line["Check"] for line in looks]
    assert f"{len(looks)} findings call for a second look" in words(
        written["housing-led"]["Contents"]
    )


def test_formulas_use_only_functions_that_excel_2016_has(files):
    sheets = "".join(parts(files["housing-led"], r"xl/worksheets/sheet"))
    formulas = [re.sub('"[^"]*"', "", each) for each in re.findall("<f>(.*?)</f>", sheets)]
    assert max(map(len, formulas)) < 8192
    assert set(re.findall(r"([\w.]+)\(", " ".join(formulas))) <= {
        "ABS", "AND", "EXACT", "FIXED", "IF", "IFERROR", "INDEX", "ISNUMBER", "MATCH", "MAX", "MIN",
        "ROUND", "SUM", "SUMPRODUCT", "TRIM", "VALUE",
    }  # fmt: skip
    assert not re.search("<mergeCell|hidden=", sheets)


def test_every_chart_holds_a_copy_of_the_cells_that_it_is_tied_to(files):
    book = openpyxl.load_workbook(files["housing-led"], data_only=True)
    charts = parts(files["housing-led"], r"xl/charts/chart")
    assert len(charts) == 17
    for chart in charts:
        assert chart.count("<c:title>") == 3
        for sheet, span, cache in re.findall(
            r"<c:val><c:numRef><c:f>(.*?)!(.*?)</c:f>(.*?)</c:val>", chart
        ):
            lines = enumerate(cell.value for (cell,) in book[sheet.strip("'")][span])
            shown = {index: value for index, value in lines if value not in (None, "n/a")}
            cached = re.findall(r'<c:pt idx="(\d+)"><c:v>(.*?)<', cache)
            assert shown
            assert {int(index): float(value) for index, value in cached} == approx(shown)
    drawings = "".join(parts(files["housing-led"], r"xl/drawings/drawing"))
    assert len(re.findall(r' descr="[^"]{20,}"', drawings)) == len(charts)


def housed():
    """Those aged 2 and over head half a household each. A fifth of the oldest live in none."""
    books = small()
    books["households"] = {
        "Rates": [["Age", "Value"], ["0-1", 0], ["2+", 0.5]],
        "Excluded": [["Age", "Unit", "Value"], ["4+", "share", 0.2]],
    }
    books["scenario"]["Inputs"] += [["Households", "households"]]
    return books


def reported(folder, books, **options):
    scenario = popgrp.load_scenario(write_scenario(folder, books))
    return stored(write(scenario, folder / "reporter.xlsx", **options))


def with_targets(books, *lines):
    books["targets"] = {"Targets": [["Measure", "Group", 2021, 2022, 2023], *lines]}
    books["scenario"]["Inputs"] += [["Constraints", "targets"]]
    return books


def test_household_size_leaves_out_people_who_live_in_none(tmp_path):
    # There are 3,400 people, of whom 760 are aged 4+ and 1,400 are aged 2 or 3.
    size = keyed(reported(tmp_path, housed())["Indicators"], "Year")[2020]["Average household size"]
    assert size == approx((3400 - 152) / (0.5 * (1400 + 608)))


def test_targets_are_summed_once_and_compared_with_the_groups_that_they_cover(tmp_path):
    targets = ["Dwellings", "North", 10, 10], ["Dwellings", "All", None, 50]
    sheets = reported(tmp_path, with_targets(housed(), *targets))
    lines = table(sheets["Dwellings and targets"], "Year")
    assert [line["Target"] for line in lines] == [10, 50, "n/a"]
    assert lines[0]["Projected in the Groups with a target"] == approx(10)
    assert lines[1]["Projected"] == approx(50)
    free = popgrp.project(popgrp.load_scenario(write_scenario(tmp_path / "free", housed())))
    truth = free.summary().query("group == 'All' and measure == 'population'").value
    without = [x["Without the targets"] for x in table(sheets["Effect of the targets"], "Year")]
    assert without == approx(list(truth))


def test_a_target_for_some_groups_is_drawn_beside_the_change_in_those_groups(tmp_path):
    reported(tmp_path, with_targets(housed(), ["Dwellings", "North", 10, 10]))
    charts = [c for c in parts(tmp_path / "reporter.xlsx", "xl/charts/") if "and targets'!" in c]
    assert charts
    assert all("Projected in the Groups with a target" in chart for chart in charts)


@pytest.mark.parametrize("name", ["Data", "choices?"])
def test_a_forecast_cannot_take_the_sheet_that_formulas_look_in(name, tmp_path):
    books = small() | {"forecast": {"Rates": [["Value"], [0.5]]}}
    books["scenario"]["Inputs"] += [[f"Derived: {name}", "forecast"]]
    sheets = reported(tmp_path, books)
    assert all(sheets[each][0][0].startswith("Workings") for each in ("Data", "Choices"))


@pytest.mark.parametrize(
    ("factor", "verdict", "found"),
    [
        (1, "Fine", "The projection meets each of the 2 figures that it was asked to meet."),
        (
            1.05,
            "Fine",
            "close to each of the 2 figures that it was asked to meet. The largest gap is 4",
        ),
        (1.1, "Look", "misses 1 of the 2 figures that it was asked to meet."),
        (1.1, "Look", "it was asked for 80 and gives 88."),
    ],
)
def test_checks_say_in_plain_words_how_near_counts_are_met(factor, verdict, found, tmp_path):
    books = small()
    books["uk-in"]["Counts"] = [["Group", 2021, 2022], ["North", 40, 80]]
    books["scenario"]["Factors"] = [["Input", "Value"], ["UK in", factor]]
    lines = table(reported(tmp_path, books)["Checks"], "Verdict")
    (line,) = (each for each in lines if each["Check"] == "Counts are met")
    assert line["Verdict"] == verdict
    assert found in line["What was found"]


def test_net_moves_for_all_groups_are_exactly_nil(written):
    assert keyed(written["moves"]["Plan period"], "Place")["All Groups"]["Net moves a year"] == 0


def test_a_larger_areas_target_includes_its_groups_and_is_included_in_the_total(tmp_path):
    books = with_targets(housed(), ["Dwellings", "North", 10], ["Dwellings", "Uplands", 25])
    books["population"]["Groups"] = [
        ["Group", "Within"],
        ["North", "Uplands"],
        ["South", "Uplands"],
        ["East"],
    ]
    books["population"]["Base"] += [
        ["East", *line[1:]] for line in books["population"]["Base"][1:11]
    ]
    data = [
        line for line in table(reported(tmp_path, books)["Data"], "Place") if line["Year"] == 2021
    ]
    assert {line["Place"]: line["Dwellings: target"] for line in data} == {
        "All Groups": 25, "Uplands": 25, "North": 10, "South": None, "East": None,
    }  # fmt: skip


def test_migration_before_a_constraint_is_that_of_a_run_without_it(tmp_path):
    books = small()
    books["scenario"]["Settings"][3][1] = 2021
    books["uk-in"]["Counts"] = [["Group", "Age", 2021], ["North", "2-3", 90]]
    books["scenario"]["Factors"] = [["Input", "Value"], ["UK out", 1.5]]
    free = table(reported(tmp_path / "free", books)["Migration by age"], "Age")
    books["estimates"] = {"Population": [["Age", 2021], ["4+", 1000]]}
    books["scenario"]["Inputs"] += [["Constraints", "estimates"]]
    lines = table(reported(tmp_path / "fitted", books)["Migration by age"], "Age")
    before = [line["Before constraints and targets"] for line in lines]
    assert before == approx([line["As projected"] for line in free])
    assert lines[-1]["As projected"] < before[-1] - 100


def test_a_failure_without_the_targets_does_not_fail_the_run(tmp_path):
    """Only the migrants that the target brings make so many deaths possible."""
    books = with_targets(small(), ["Net migration", "North", 5000])
    books["mortality"]["Counts"] = [["Group", 2022], ["North", 3000]]
    popgrp.run(write_scenario(tmp_path, books), tmp_path / "out")
    sheets = stored(tmp_path / "out" / "reporter.xlsx")
    assert "Effect of the targets" not in sheets
    assert "cannot show the population without the targets" in words(sheets["Checks"])


def test_past_the_limit_the_dashboard_offers_no_single_groups_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "MOST_PLACES", 4)
    scenario = popgrp.load_scenario(write_scenario(tmp_path, awkward(), ".xlsx"))
    sheets = stored(write(scenario, tmp_path / "reporter.xlsx"))
    assert {line["Place"] for line in table(sheets["Data"], "Place")} == {
        "All Groups",
        "Two of them",
    }
    assert "the dashboard offers no single Groups" in words(sheets["Contents"])
    assert set(AWKWARD) < set(keyed(sheets["Plan period"], "Place"))


@pytest.mark.parametrize(
    ("detail", "ages", "migration"),
    [("summary", False, False), ("population", True, True), ("components", True, True)],
)
def test_only_what_was_kept_is_shown(detail, ages, migration, tmp_path):
    books = with_targets(housed(), ["Dwellings", "North", 10])
    sheets = reported(tmp_path, books, detail=detail)
    assert ("Age pyramid" in sheets, "Migration by age" in sheets) == (ages, migration)


def test_a_plan_period_is_clipped_to_a_shortened_projection(tmp_path):
    books = small()
    books["scenario"]["Settings"] += [["Plan from", 2021], ["Plan to", 2023]]
    scenario = popgrp.load_scenario(write_scenario(tmp_path, books))
    for last, period in ((2022, [2021, 2022]), (2021, [2020, 2021])):
        sheets = stored(write(scenario.with_last_year(last), tmp_path / f"{last}.xlsx"))
        assert sheets["Dashboard"][5][1:3] == period
