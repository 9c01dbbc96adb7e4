"""Occupants, trajectories, other scenarios and maps, against sums done by hand."""

import json
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from needs import town

import popgrp
from popgrp._documents.charts.maps import Map, class_edges, map_svg
from popgrp._numerics.geometry import to_national_grid
from popgrp._projection import default_occupants
from popgrp._projection.tasks.what_if import WhatIf
from popgrp._projection.tasks.what_if.changes import Changes, PlanLine
from popgrp._uncertainty.model import changes
from popgrp._uncertainty.model.known import find_known

from books import write_book, write_scenario
from projecting import measure

OCCUPANTS = [
    ["Home", "Sex", "Age", "Value"],
    ["House", None, "5-9", 1],
    ["House", None, 35, 2.4],
    ["Flat", None, 25, 1],
]


def housed(*targets, **options):
    plan = {"Targets": [["Measure", "Site", "Home", 2021], *targets], "Occupants": OCCUPANTS}
    return town.books(inputs=[["Constraints", "plan"]], plan=plan, last=2021, **options)


def test_the_mix_decides_the_ages_and_the_dwellings_are_exact(tmp_path):
    """10 houses bring 12 households, 40 flats bring 20 and ageing 10, so 8 more must arrive.

    They follow the in-flow, which holds only the occupants, so there are 40 ÷ 32 times as many.
    """
    books = housed(["Dwellings", "Mill", "House", 10], ["Dwellings", "Quay", "Flat", 40])
    projection = town.project(tmp_path, books)
    assert measure(projection, "dwellings") == pytest.approx([710, 760])
    people = [town.aged(projection, 2021, age) for age in (7, 25, 30, 35)]
    assert people == pytest.approx([22.5, 70, 20, 50])
    town.assert_every_cell_balances(projection)
    sites = town.table(projection, "Sites", "Site")
    assert sites.loc["Mill"].tolist()[1:] == pytest.approx([10, 34, 0, 10, 0, 0])
    # Without the homes there would be 50 fewer households, each of 74 ÷ 32 people.
    per_home = projection.table("People per home")
    assert per_home.iloc[0].tolist()[2:] == pytest.approx([50, 74 / 50, 74 / 32])


def test_by_rates_the_occupants_stand_as_typed(tmp_path):
    books = housed(["Dwellings", None, "House", 10], settings=[["Meet housing by", "rates"]])
    projection = town.project(tmp_path, books)
    assert measure(projection, "population") == pytest.approx([1820, 1854])
    assert measure(projection, "dwellings") == pytest.approx([710, 720])
    assert projection.table("People per home").Reached[0] == pytest.approx(3.4)


def test_a_demolition_takes_nobody_and_an_unknown_home_is_noted(tmp_path):
    books = housed(["Dwellings", None, "House", -5], ["Dwellings", None, "Lodge", 25])
    projection = town.project(tmp_path, books)
    assert [town.aged(projection, 2021, age) for age in (7, 30)] == pytest.approx([20, 40])
    assert any("'Lodge' has no occupants" in one.cause for one in projection.problems)


def test_a_target_profile_decides_who_comes(tmp_path):
    books = housed(["Dwellings", None, None, 30])
    books["plan"]["Target profile"] = [["Age", "Value"], [50, 1]]
    projection = town.project(tmp_path, books)
    assert [town.aged(projection, 2021, age) for age in (30, 50)] == pytest.approx([20, 60])


def test_the_default_occupants_give_the_published_yields():
    homes = default_occupants.people_by_home()
    assert homes["1-bed flat"]["4-10"] == 0.029
    assert [homes[f"{n}-bed house"]["4-10"] for n in (3, 4)] == [0.368, 0.402]
    social, market = (homes[f"3-bed house ({t})"]["4-10"] for t in ("affordable", "market"))
    assert social / market == pytest.approx(0.336 / 0.226, rel=0.01)


def square(name, east):
    ring = [[east + x, 300_000 + y] for x, y in ((0, 0), (900, 0), (900, 900), (0, 900), (0, 0))]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": {"WD23NM": name}, "geometry": geometry}


def with_sites(folder, lines, outlines=("West", "East"), **options):
    features = [square(name, 400_000 + 1000 * at) for at, name in enumerate(outlines)]
    folder.joinpath("map.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    inputs = [["Trajectory", "sites"], ["Boundaries", "map.geojson"]]
    options = {"groups": ("West", "East"), "last": 2023, "inputs": inputs} | options
    return town.books(sites={"Sheet1": lines}, **options)


SITES = [
    ["Housing trajectory"],
    ["Ref", "Address", "Ward", "Status", "Total", "2020/21", "2021/22", "2022/23"],
    ["Allocations"],
    ["H1", "Mill Lane", "West", "Started", 60, 20, 40, "-"],
    ["H2", "The Quay", "West", "Outline", 50, None, 20, 30],
    [None, "Subtotal", None, None, 110, 20, 60, 30],
    ["H3", "Orchard", "East", "Outline", 90, 30, 30, 30],
    [None, "Total", None, None, 200, 50, 90, 60],
]


def built(projection, group):
    stock = measure(projection, "dwellings", group)
    return (stock[1:] - stock[:-1]).tolist()


def test_a_councils_trajectory_is_taken_as_it_stands(tmp_path):
    projection = town.project(tmp_path, with_sites(tmp_path, SITES))
    assert built(projection, "West") == pytest.approx([20, 60, 30])
    assert built(projection, "East") == pytest.approx([30, 30, 30])


def with_a_csv_file(folder, text):
    folder.joinpath("Our sites.CSV").write_text(text, "utf-8-sig")
    books = town.books(["West", "East"], inputs=[["Trajectory", "Our sites.CSV"]])
    return write_scenario(folder, books)


@pytest.mark.parametrize("figures", ['20,"1,040"', "20;1040"])
def test_a_trajectory_may_be_one_csv_file(tmp_path, figures):
    start = "Site,Ward,2020/21,2021/22\nMill,West,".replace(",", figures[2])
    projection = popgrp.project(with_a_csv_file(tmp_path, start + figures))
    assert built(projection, "West") == pytest.approx([20, 1040])
    assert sum("Our sites.CSV" in item for item in projection.table("Audit").Item) == 1


@pytest.mark.parametrize(
    ("line", "said"),
    [("Mill,West,many", "Our sites.CSV, .*C2"), ('"Mill,West,5', "B7: .* quotation mark")],
)
def test_a_fault_in_a_csv_trajectory_is_placed(tmp_path, line, said):
    found = popgrp.check(with_a_csv_file(tmp_path, f"Site,Ward,2020/21\n{line}"))
    (error,) = (problem for problem in found if problem.severity == "error")
    assert re.search(said, str(error))


@pytest.mark.parametrize(
    "name",
    ["Land at Target Lane", "Former Total Garage", "Buffer Depot", "Surplus land at St Mary's"],
)
@pytest.mark.parametrize("groups", [("West", "East"), ("West",)])
def test_a_word_in_a_sites_name_does_not_make_it_a_summary(tmp_path, name, groups):
    lines = [["Site", "2020/21", "Ward"], ["Mill", 10, "West"], [name, 41, "West"]]
    lines += [["West total", 51, "West"], ["Annual requirement", 70, "West"], ["Surplus", -19]]
    lines = [line[: 1 + len(groups)] for line in lines]
    projection = town.project(tmp_path, with_sites(tmp_path, lines, groups, groups=groups))
    assert built(projection, "West")[0] == pytest.approx(51)
    assert not [one for one in projection.problems if "or a summary" in one.cause]


def test_a_name_that_could_be_either_is_warned_of(tmp_path):
    lines = [["Site", "Ward", "2020/21"], ["Mill", "West", 10], ["Total Fitness", "West", 41]]
    projection = town.project(tmp_path, with_sites(tmp_path, lines))
    assert built(projection, "West")[0] == pytest.approx(51)
    assert [p.place.cell for p in projection.problems if "counted as a site" in p.cause] == ["A3"]


def test_a_line_for_a_larger_area_never_takes_homes_from_its_sites(tmp_path):
    lines = [["Site", "Ward", "2020/21"], ["Mill", "West", 200], ["Windfall", "All", 30]]
    with pytest.raises(popgrp.InputError, match=r"B3: This line is for All"):
        town.project(tmp_path, with_sites(tmp_path, lines))


def test_sites_are_phased_discounted_and_placed_by_their_coordinates(tmp_path):
    lines = [
        ["Site", "Total", "Start year", "Homes a year", "Easting", "Northing"],
        ["Mill", 100, "2020/21", 40, 400_450, 300_450],
        ["Quay", 50, "2021/22", 50, 401_450, 300_450],
    ]
    books = with_sites(tmp_path, lines, settings=[["Lapse rate", 0.1]])
    projection = town.project(tmp_path, books)
    assert built(projection, "West") == pytest.approx([36, 36, 18])
    assert built(projection, "East")[1] == pytest.approx(45)
    lines[2][4] = 409_000
    with pytest.raises(popgrp.InputError, match=r"sites.*E3"):
        town.project(tmp_path, with_sites(tmp_path, lines))


def test_a_page_has_maps_and_every_place_and_keeps_names_as_text(tmp_path):
    name = "<b>East"
    lines = [[name if cell == "East" else cell for cell in line] for line in SITES]
    books = with_sites(tmp_path, lines, ["West", name], groups=("West", name, "Lost"))
    popgrp.run(write_scenario(tmp_path, books), tmp_path / "out", html=True)
    page = (tmp_path / "out/reporter.html").read_text("utf-8")
    assert page.count('aria-label="Map: ') == 4
    assert "<title>West: 710 to 820 (+15.5%)</title>" in page
    assert "There is no boundary for Lost" in page
    assert re.findall(r'class="place"[^>]*><summary>([^<]*)', page) == [
        "West",
        "&lt;b&gt;East",
        "Lost",
    ]
    assert "<b>East" not in page


@pytest.mark.parametrize("content", ["{not json", "[]", '{"type": "FeatureCollection"}', ""])
def test_damaged_boundaries_get_a_clear_message(tmp_path, content):
    books = with_sites(tmp_path, SITES)
    (tmp_path / "map.geojson").write_text(content)
    found = popgrp.check(write_scenario(tmp_path, books))
    assert any("map.geojson" in str(one) for one in found)


def test_growth_and_decline_never_share_a_colour():
    assert 0 in class_edges(np.array([-0.01, *np.linspace(0.2, 0.6, 40)]))
    assert class_edges(np.full(3, np.nan)) == [0]


def test_longitude_and_latitude_reach_the_national_grid():
    """The Ordnance Survey's worked example, at Caister, whose true place is known to a metre."""
    degrees = np.array([[1 + 42 / 60 + 57.8663 / 3600, 52 + 39 / 60 + 28.8282 / 3600]])
    assert to_national_grid(degrees)[0] == pytest.approx([651_409.8, 313_177.4], abs=5)


BASED = [["Setting", "Value"], ["Based on", "scenario"]]


def under_a_district(folder, settings=()):
    plan = {"Targets": [["Measure", "Continue", 2021], ["Dwellings", "yes", 100]]}
    district = town.books(["Borough"], inputs=[["Constraints", "plan"]], plan=plan)
    district["people"]["Base"] = [
        [*x[:3], 20 if x[3] == 10 else x[3]] for x in district["people"]["Base"]
    ]
    district["heads"]["Rates"][1][1] = 0.4
    write_scenario(folder / "district", district)
    inputs = [["Constraints: District", "district/scenario"]]
    return town.books(["West", "East"], inputs=inputs, settings=settings)


def test_wards_sum_to_another_scenario_at_every_age(tmp_path):
    wards = town.project(tmp_path, under_a_district(tmp_path, [["Match households", "yes"]]))
    district = popgrp.project(tmp_path / "district/scenario")
    ours, theirs = (
        p.population().groupby(["year", "sex", "age"]).value.sum() for p in (wards, district)
    )
    assert ours.tolist() == pytest.approx(theirs.tolist())
    assert measure(wards, "households") == pytest.approx([1136, 1236, 1336])
    assert any("district/plan" in item for item in wards.table("Audit").Item)
    town.assert_every_cell_balances(wards)


@pytest.mark.parametrize(("extra", "noted"), [(0, []), (60, [("3,700", "3,640")])])
def test_a_base_that_is_not_the_districts_is_noted(tmp_path, extra, noted):
    books = under_a_district(tmp_path)
    books["people"]["Base"][31][3] += extra
    wards = town.project(tmp_path, books)
    said = "\n".join(problem.cause for problem in wards.problems)
    assert re.findall(r"base has (\S+) people, but that scenario has (\S+)", said) == noted
    assert measure(wards, "net migration")[0] == pytest.approx(210 - extra)


@pytest.mark.parametrize(
    ("between", "year", "warned"),
    [("steady", 2022, ["B4"]), ("steady", 2021, []), ("none", 2022, [])],
)
def test_steady_years_that_the_district_fixes_are_warned_of(tmp_path, between, year, warned):
    books = under_a_district(tmp_path, [["Between estimates", between]])
    books["scenario"]["Inputs"].append(["Constraints: Own", "own"])
    books["own"] = {"Population": [["Group", "Age", year], ["West", "50-54", 110]]}
    found = popgrp.check(write_scenario(tmp_path, books))
    assert [p.place.cell for p in found if "sum at each age in 2021," in p.cause] == warned


def test_a_districts_projected_years_are_not_shown_as_estimates(tmp_path):
    wards = town.project(tmp_path, under_a_district(tmp_path, []))
    _, reporter = popgrp.write_reports(wards, tmp_path / "out")
    lines = list(openpyxl.load_workbook(reporter, data_only=True)["Population"].values)
    top = lines.index(("Year", "Projected", "Base year or estimate"))
    shown = [[isinstance(cell, int | float) for cell in line[1:]] for line in lines[top + 1 :]]
    assert shown == [[True, True], [True, False], [True, False]]


@pytest.mark.parametrize("year_known", [None, 2021, 2022])
def test_a_wards_homes_keep_their_people_however_far_the_district_is_from_the_trend(
    tmp_path, year_known
):
    """The district adds 210 people, or 105 a ward. West's 80 homes need 180, with its 20 who come
    of age. The 75 more are taken from both wards alike, as the Profile has it. That holds
    beside an estimate of other people, and on the steady way to one.
    """
    books = under_a_district(tmp_path, [["Match households", "yes"]])
    if year_known:
        books["scenario"]["Settings"].append(["Between estimates", "steady"])
        books["scenario"]["Inputs"].append(["Constraints: Own", "own"])
        books["own"] = {"Population": [["Group", "Age", year_known], ["East", "70-74", 100]]}
    asked = WhatIf(write_scenario(tmp_path, books))
    trial = popgrp.Projection(asked.trial(Changes(2021, figures={"West": 80})).projection)
    assert built(trial, "West")[0] == pytest.approx(80)
    assert measure(trial, "net migration", "West")[0] == pytest.approx(180 - 75 / 2)
    assert measure(trial, "net migration")[0] == pytest.approx(210)


def test_a_wards_target_leaves_the_others_the_districts_headship(tmp_path):
    books = under_a_district(tmp_path, [["Match households", "yes"]])
    factors = [["Input", 2021, 2022], ["Households", 1.1, 1.2]]
    write_book(tmp_path / "district/more", {"Settings": BASED, "Factors": factors})
    books["scenario"]["Inputs"][-1][1] = "district/more"
    original = popgrp.load_scenario(write_scenario(tmp_path, books))
    own = popgrp.project(original)
    homes = dict(enumerate(built(own, "West"), 2021))
    same = popgrp.project(original.with_target("Dwellings", homes, group="West", start=2021))
    assert measure(same, "households") == pytest.approx(measure(own, "households"))
    assert measure(same, "population", "West") == pytest.approx(measure(own, "population", "West"))


def under_rising_headship(folder, last):
    books = under_a_district(folder, [["Match households", "yes"]])
    factors = [["Input", 2021, 2025], ["Households", 1.0, 1.2]]
    sheets = {"Settings": [*BASED, ["Last year", 2025]], "Factors": factors}
    write_book(folder / "district/more", sheets)
    books["scenario"]["Inputs"][-1][1] = "district/more"
    books["scenario"]["Settings"][2][1] = last
    return books


@pytest.mark.parametrize(("last", "counts"), [(2023, []), (2025, [["East", 900]])])
def test_a_wards_own_trend_as_its_target_changes_nothing(tmp_path, last, counts):
    """Even if the run is then lengthened, or another ward has a count after the target starts."""
    books = under_rising_headship(tmp_path, last)
    books["heads"]["Counts"] = [["Group", 2024], *counts]
    original = popgrp.load_scenario(write_scenario(tmp_path, books))
    own = popgrp.project(original.with_last_year(2025))
    homes = dict(enumerate(built(own, "West")[2:], 2023))
    led = original.with_target("Dwellings", homes, group="West", start=2023)
    same = popgrp.project(led.with_last_year(2025))
    assert measure(same, "households") == pytest.approx(measure(own, "households"))
    assert measure(same, "population", "West") == pytest.approx(measure(own, "population", "West"))


@pytest.mark.parametrize("oddity", ["an empty ward", "counts by age"])
def test_a_wards_own_trend_leaves_unlike_wards_as_they_were(tmp_path, oddity):
    books = under_rising_headship(tmp_path, 2025)
    if oddity == "an empty ward":
        books["arrivals"]["Profile"] = [["Group", "Age", "Value"], ["West", 30, 1], ["East", 30, 1]]
        books["people"]["Base"] += [["New town", sex, age, 0] for sex in "MF" for age in range(91)]
    else:
        bands = [[g, *band] for g in ("West", "East") for band in (["20-39", 60], ["40+", 560])]
        books["heads"]["Counts"] = [["Group", "Age", 2020], *bands]
    original = popgrp.load_scenario(write_scenario(tmp_path, books))
    own = popgrp.project(original)
    homes = dict(enumerate(built(own, "West")[1:], 2022))
    same = popgrp.project(original.with_target("Dwellings", homes, group="West", start=2022))
    assert measure(same, "households", "East") == pytest.approx(measure(own, "households", "East"))
    assert measure(same, "population", "West") == pytest.approx(measure(own, "population", "West"))


def test_the_headship_that_wards_keep_is_not_reported_as_typed(tmp_path):
    original = write_scenario(tmp_path, under_rising_headship(tmp_path, 2025))
    changed = [["Measure", "Group", 2022], ["Dwellings", "West", 100]]
    write_book(tmp_path / "led", {"Settings": BASED, "Changed targets": changed})
    popgrp.compare([original, tmp_path / "led"], tmp_path / "both.xlsx", docx=True)
    lines = openpyxl.load_workbook(tmp_path / "both.xlsx")["Differences"].values
    assert [line[3:5] for line in lines if line[1] == "Cell"] == [("Dwellings, West", "2022")]
    with zipfile.ZipFile(tmp_path / "both.docx") as parts:
        words = parts.read("word/document.xml").decode()
    assert "Factors multiply" not in words
    assert "Scenario, Inputs" not in words


@pytest.mark.parametrize(
    ("count", "unmatched"),
    [([None, 700], []), ([None, None, 700], ["2021"]), (["yes", 700], ["2021 to 2022"])],
)
def test_a_count_delays_the_match_only_in_its_own_district(tmp_path, count, unmatched):
    district = town.books(["West", "East"])
    district["heads"]["Rates"][1][1] = 0.4
    write_scenario(tmp_path / "district", district)
    inputs = [["Constraints: District", "district/scenario"]]
    books = town.books(["West", "East"], inputs=inputs, settings=[["Match households", "yes"]])
    books["heads"]["Counts"] = [["Group", "Continue", 2020, 2021], ["East", *count]]
    wards = town.project(tmp_path, books)
    # Of 1,420 adults, and 20 more each year, 0.4 head a household.
    assert measure(wards, "households", "West") == pytest.approx([568, 576, 584])
    assert (
        re.findall("count, so in (.*) they may", "\n".join(map(str, wards.problems))) == unmatched
    )


def test_matching_households_to_nothing_is_noted(tmp_path):
    problems = town.project(tmp_path, town.books(settings=[["Match households", "yes"]])).problems
    assert [p.place.cell for p in problems if "households had no effect" in p.cause] == ["B4"]


def test_a_sweep_of_headship_gives_what_the_same_factor_would(tmp_path):
    original = popgrp.load_scenario(write_scenario(tmp_path, under_rising_headship(tmp_path, 2025)))
    led = original.with_target("Dwellings", 80, group="West", start=2023)
    inputs = led._inputs
    known = find_known(inputs, None)
    headship = next(one for one in changes.assumptions(inputs, known) if one.kind == "rates")
    swept = changes.changed(inputs, known, headship, 1.1, inputs.dimensions.everywhere)
    factored = popgrp.project(led.with_factor("Households", {known.year: 1, 2025: 1.1}))
    assert measure(popgrp.project(popgrp.Scenario(swept)), "households") == pytest.approx(
        measure(factored, "households")
    )
    assert any("cannot change the total" in problem.cause for problem in factored.problems)


@pytest.mark.parametrize(
    ("inherited", "changed", "homes"),
    [
        ({2024: 60, 2025: 60}, {2019: 500}, [10, 10, 10, 60, 60]),
        ({2021: 60}, {2025: 50}, [60, 10, 10, 10, 50]),
        ({2021: 60, 2023: 30, 2025: 9}, {2024: 50}, [60, 0, 30, 50, 10]),
    ],
)
def test_a_changed_site_leaves_the_trend_in_years_without_sites(
    tmp_path, inherited, changed, homes
):
    plan = {
        "Targets": [["Measure", "Site", *inherited], ["Dwellings", "Quay", *inherited.values()]]
    }
    books = town.books(last=2025, inputs=[["Constraints", "plan"]], plan=plan)
    lines = [["Measure", "Site", *changed], ["Dwellings", "Mill", *changed.values()]]
    books["scenario"]["Changed targets"] = lines
    assert built(town.project(tmp_path, books), "Town") == pytest.approx(homes)


def test_a_factor_and_a_wards_target_agree_in_either_order(tmp_path):
    original = popgrp.load_scenario(write_scenario(tmp_path, under_rising_headship(tmp_path, 2025)))

    def target(scenario):
        return scenario.with_target("Dwellings", 80, group="West", start=2023)

    def factor(scenario):
        return scenario.with_factor("Households", {2021: 1, 2025: 1.1}, group="East")

    one, other, without = (
        measure(popgrp.project(scenario), "households", "East")
        for scenario in (target(factor(original)), factor(target(original)), target(original))
    )
    assert one == pytest.approx(other)
    assert one[-1] > without[-1] + 1


@pytest.mark.parametrize(
    ("groups", "warned"), [(["All"], ["C2"]), (["East"], []), (["East", "West"], ["C2"])]
)
def test_a_factor_that_matched_households_undo_is_warned_of(tmp_path, groups, warned):
    books = under_a_district(tmp_path, [["Match households", "yes"]])
    books["scenario"]["Factors"] = [
        ["Input", "Group", 2021],
        *(["Households", g, 1.1] for g in groups),
    ]
    problems = town.project(tmp_path, books).problems
    assert [p.place.cell for p in problems if "cannot change the total" in p.cause] == warned


def test_a_factor_that_begins_after_the_districts_last_year_is_not_warned_of(tmp_path):
    books = under_a_district(tmp_path, [["Match households", "yes"]])
    books["scenario"]["Settings"][2][1] = 2023
    books["scenario"]["Factors"] = [["Input", 2022, 2023], ["Households", 1, 1.1]]
    problems = town.project(tmp_path, books).problems
    assert not [p for p in problems if "cannot change the total" in p.cause]


@pytest.mark.parametrize("site", [None, "Mill"])
def test_a_changed_target_in_the_past_leaves_the_inherited(tmp_path, site):
    plan = {"Targets": [["Measure", "Continue", 2021], ["Dwellings", "yes", 60]]}
    books = town.books(inputs=[["Constraints", "plan"]], plan=plan)
    books["scenario"]["Changed targets"] = [["Measure", "Site", 2019], ["Dwellings", site, 500]]
    assert built(town.project(tmp_path, books), "Town") == pytest.approx([60, 60])


def test_totals_that_an_inherited_setting_sets_aside_are_warned_of(tmp_path):
    books = town.books(settings=[["Use migration totals", "no"]])
    books["original"] = books["scenario"] | {"Migration totals": [["Input", 2021], ["UK in", 50]]}
    books["scenario"] = {
        "Settings": [["Setting", "Value"], ["Based on", "original"]],
        "Migration totals": [["Input", 2022], ["UK in", 5]],
    }
    problems = town.project(tmp_path, books).problems
    [place] = (p.place for p in problems if "Use migration totals is no at original" in p.cause)
    assert (place.workbook[:8], place.cell) == ("scenario", "B2")


def test_changed_targets_for_two_measures_both_stand(tmp_path):
    books = town.books(last=2023)
    books["scenario"]["Changed targets"] = [
        ["Measure", 2021, 2023],
        ["Net migration", 40],
        ["Dwellings", None, 90],
    ]
    assert built(town.project(tmp_path, books), "Town") == pytest.approx([30, 10, 90])


@pytest.mark.parametrize(
    ("east", "warned"),
    [
        ([], ["C2"]),
        ([["Net migration", "East", None, 9]], ["C2"]),
        ([["Net migration", "East", 9]], []),
        ([["Dwellings", "East", 20]], []),
    ],
)
def test_a_wider_target_that_has_to_end_is_warned_of(tmp_path, east, warned):
    plan = {"Targets": [["Measure", "Continue", 2021], ["Dwellings", "yes", 60]]}
    books = town.books(["West", "East"], inputs=[["Constraints", "plan"]], plan=plan)
    changed = [["Measure", "Group", 2022, 2023], ["Net migration", "West", 9], *east]
    books["scenario"]["Changed targets"] = changed
    problems = town.project(tmp_path, books).problems
    assert [p.place.cell for p in problems if "trend then holds in East" in p.cause] == warned


@pytest.mark.parametrize(("fixed", "how"), [("East", "Migration"), ("West", "Migration and rates")])
def test_rates_are_credited_only_where_a_constraint_moved_the_people(tmp_path, fixed, how):
    """East's count of households refits West's rates too, but changes them only by rounding."""
    plan = {
        "Targets": [["Measure", "Group", "Continue", 2021], ["Dwellings", "West", "yes", 33]],
        "Population": [["Group", 2021, 2022], [fixed, 1850, 1860]],
    }
    books = town.books(["West", "East"], inputs=[["Constraints", "plan"]], plan=plan)
    books["heads"] = {
        "Rates": [["Age", "Value"], *([age, age / 130] for age in range(20, 91))],
        "Counts": [["Group", 2021, 2022], ["East", 610, 620]],
    }
    checks = town.project(tmp_path, books)._results.checks
    assert [tuple(one.met_by) for one in checks if one.role == "Target"] == [(how,)] * 2


def test_headship_that_drifts_to_fill_the_homes_is_given_in_all(tmp_path):
    books = under_a_district(tmp_path)
    books["scenario"]["Changed targets"] = [
        ["Measure", "Continue", 2021],
        ["Dwellings", "yes", 300],
    ]
    # The 2,840 adults, 80 who come of age and 420 arrivals would head 1,670 households.
    (cause,) = (p.cause for p in town.project(tmp_path, books).problems if "By 2022" in p.cause)
    assert f"multiplied by {2020 / 1670:.3f} in" in cause


def test_an_area_far_beyond_the_others_has_a_colour_of_its_own():
    ring = [np.array([[0, 0], [0, 9], [9, 9], [9, 0]], float)]
    shares = np.array([*np.linspace(-0.06, 0.028, 20), 0.96])
    drawn = map_svg(Map("", ["A"] * 21, [ring] * 21, shares, [""] * 21))
    *_, mild, extreme = re.findall(r'fill="(#\w+)"><title>', drawn)
    assert extreme == "#051D3D" != mild


def test_a_circle_of_scenarios_is_refused(tmp_path):
    with pytest.raises(popgrp.InputError, match="circle"):
        town.project(tmp_path, town.books(inputs=[["Constraints: Self", "scenario"]]))


def test_changed_targets_replace_only_their_own_groups(tmp_path):
    plan = {"Targets": [["Measure", "Group", "Continue", 2021]]}
    plan["Targets"] += [["Dwellings", group, "yes", 30] for group in ("West", "East")]
    books = town.books(["West", "East"], inputs=[["Constraints", "plan"]], plan=plan)
    books["scenario"]["Changed targets"] = [["Measure", "Group", 2022], ["Dwellings", "East", 70]]
    projection = town.project(tmp_path, books)
    assert built(projection, "West") == pytest.approx([30, 30])
    assert built(projection, "East") == pytest.approx([30, 70])


def test_each_groups_changed_target_starts_in_its_own_year(tmp_path):
    plan = {"Targets": [["Measure", "Group", "Continue", 2021]]}
    plan["Targets"] += [["Dwellings", group, "yes", 30] for group in ("West", "East")]
    books = town.books(["West", "East"], 2023, inputs=[["Constraints", "plan"]], plan=plan)
    books["scenario"]["Changed targets"] = [
        ["Measure", "Group", "Continue", 2022, 2023],
        ["Dwellings", "West", "yes", 50],
        ["Dwellings", "East", "yes", None, 70],
    ]
    projection = town.project(tmp_path, books)
    assert built(projection, "West") == pytest.approx([30, 50, 50])
    assert built(projection, "East") == pytest.approx([30, 30, 70])


SITES_AND_SUM = [["Mill", 100, 120, 140], ["Quay", 50, 60, 75], ["Borough", 150, 180, 215]]


@pytest.mark.parametrize("total", [[150, 180, 215], [135, 162, 193.5]], ids=["gross", "net"])
def test_a_total_with_no_name_is_found_whatever_lapses(tmp_path, total):
    lines = [["Site", "2020/21", "2021/22", "2022/23", "Lapse"]]
    lines += [[*line, 0.1] for line in SITES_AND_SUM[:2]] + [[None, *total]]
    projection = town.project(tmp_path, with_sites(tmp_path, lines, ["West"], groups=["West"]))
    assert built(projection, "West") == pytest.approx([135, 162, 193.5])


def test_a_sum_among_sites_is_warned_of_wherever_they_are_typed(tmp_path):
    what_if = WhatIf(write_scenario(tmp_path / "asked", town.books(last=2023)))
    plan = [PlanLine("Town", s, "", dict(enumerate(homes, 2021))) for s, *homes in SITES_AND_SUM]
    assert "'Borough' equals the sum" in what_if.trial(Changes(2021, plan=plan)).cautions[0]
    books = town.books(last=2023)
    books["scenario"]["Changed targets"] = [["Measure", "Site", 2021, 2022, 2023]]
    books["scenario"]["Changed targets"] += [["Dwellings", *line] for line in SITES_AND_SUM]
    problems = town.project(tmp_path, books).problems
    assert [one.place.cell for one in problems if "equals the sum" in one.cause] == ["C4"]


def test_one_groups_migration_total_leaves_the_other_groups_and_years(tmp_path):
    books = town.books(["West", "East"])
    books["arrivals"] = {"Rates": [["Age", "Value"], [30, 0.1]]}
    totals = [["Input", "Group", "Value"], ["UK in", "West", 50], ["UK in", "East", 60]]
    books["original"] = books["scenario"] | {"Migration totals": totals}
    books["scenario"] = {
        "Settings": [["Setting", "Value"], ["Based on", "original"]],
        "Migration totals": [["Input", "Group", 2022], ["UK in", "West", 5]],
    }
    projection = town.project(tmp_path, books)
    assert measure(projection, "uk in", "West") == pytest.approx([50, 5])
    assert measure(projection, "uk in", "East") == pytest.approx([60, 60])


@pytest.mark.parametrize(("unmet", "book"), [(2021, "original"), (2022, "middle"), (2023, "scen")])
def test_a_migration_total_is_traced_to_the_workbook_that_gave_it(tmp_path, unmet, book):
    books, years = town.books(last=2023), (2021, 2022, 2023)
    books["arrivals"] = {"Rates": [["Age", *years], [30, *(0.1 * (y < unmet) for y in years)]]}
    books["original"] = books["scenario"] | {"Migration totals": [["Input", 2021], ["UK in", 50]]}
    for name, base, year in (("middle", "original", 2022), ("scenario", "middle", 2023)):
        books[name] = {
            "Settings": [["Setting", "Value"], ["Based on", base]],
            "Migration totals": [["Input", year], ["UK in", year - 2000]],
        }
    with pytest.raises(popgrp.InputError) as refusal:
        town.project(tmp_path, books)
    place = refusal.value.problems[0].place
    assert place.workbook.startswith(book)
    assert (place.sheet, place.cell) == ("Migration totals", "B2")


@pytest.mark.parametrize(("use", "arrivals"), [("yes", 50), ("no", 2)])
def test_migration_totals_set_a_flows_level(tmp_path, use, arrivals):
    books = town.books(settings=[["Use migration totals", use]])
    books["arrivals"] = {"Rates": [["Age", "Value"], [30, 0.1]]}
    books["scenario"]["Migration totals"] = [["Input", "Group", "Value"], ["UK in", "Town", 50]]
    assert measure(town.project(tmp_path, books), "uk in")[0] == pytest.approx(arrivals)


@pytest.mark.parametrize("shown", ["yes", "no"])
def test_jobs_can_be_left_out_of_the_results(tmp_path, shown):
    books = town.books(settings=[["Report jobs", shown]], inputs=[["Labour force", "heads"]])
    assert ("jobs" in set(town.project(tmp_path, books).summary().measure)) == (shown == "yes")


def test_another_scenarios_years_are_not_history_to_a_simulation(tmp_path):
    books = under_a_district(tmp_path)
    books["scenario"]["Settings"][2][1] = 2025
    scenario = popgrp.load_scenario(write_scenario(tmp_path, books))
    assert find_known(scenario._inputs, None).year == 2020
