"""Each further publication against its check figure, and files that are easy to misread."""

import zipfile
from pathlib import Path

import openpyxl
import pytest
from official.downloads import estimates, published, summary, write_csv
from typer.testing import CliRunner

import popgrp
from popgrp._cli import app
from popgrp._official import figures as f
from popgrp._official.reading.files import read_downloads
from popgrp._official.task import import_files, list_tables
from popgrp._problems import Problems

from support import ROOT, shared

ENGLAND, HARTLEPOOL, CAMBRIDGE, DARLINGTON = "E92000001", "E06000001", "E07000008", "E06000005"
EVERY = None
ABROAD = 91_904
"""Those in the file of commuters who work offshore or outside the UK."""


def total(name, measure, area, year):
    """In one area, or summed over every district."""
    problems = Problems()
    tables = read_downloads(published(name), problems).tables
    table = next(t for t in tables if t.measure == measure and (area in t.names or not area))
    districts = [code for code in table.names if code[1:3] in ("06", "07", "08", "09")]
    each = (table.kinds(code, problems) for code in ([area] if area else districts))
    # A household projection has no total beside its parts.
    parts = (one for kinds in each for one in ([kinds[""]] if "" in kinds else kinds.values()))
    found = sum(one[year].total for one in parts if year in one)
    problems.raise_if_errors()
    return found


@pytest.mark.parametrize(
    ("name", "measure", "area", "year", "value"),
    [
        ("ons/ukpopestimatesmid2021*", f.POPULATION, "K02000001", 2021, 67_026_292),
        ("ons/Mid-2020 Persons*", f.POPULATION, "E05000741", 2020, 12_346),
        ("ons/snpp2018*", f.PROJECTED, ENGLAND, 2043, 61_744_098),
        ("census/*ts009*", f.CENSUS_POPULATION, EVERY, 2021, 59_597_529),
        ("census/*ts001*", f.CENSUS_COMMUNAL, HARTLEPOOL, 2021, 867),
        ("census/*ts047*", f.CENSUS_COMMUNAL, EVERY, 2021, 1_041_654),
        ("census/*ts041*", f.CENSUS_HOUSEHOLDS, HARTLEPOOL, 2021, 40_930),
        ("census/*ts050*", f.CENSUS_BEDROOMS, EVERY, 2021, 24_783_192),
        ("census/*ts054*", f.CENSUS_TENURE, EVERY, 2021, 24_783_164),
        ("census/*ts066*", f.ACTIVITY, EVERY, 2021, 48_566_371),
        ("census/2011_econ*", f.ACTIVITY, EVERY, 2011, 45_496_780),
        ("census/age_ses*", f.CENSUS_POPULATION, "K04000001", 2021, 59_597_541),
        ("census/numberof*", f.CENSUS_VACANT, "K04000001", 2021, 1_455_010),
        ("census/numberof*", f.CENSUS_SECOND_HOMES, "K04000001", 2021, 172_545),
        ("census/ODWP*", f.COMMUTING, EVERY, 2021, 15_094_828 + 12_586_796 + ABROAD),
        ("housing/2018based*", f.HOUSEHOLDS, CAMBRIDGE, 2024, 43_698),
        ("housing/dclg_inst*", f.INSTITUTIONAL, DARLINGTON, 2014, 1_497),
        ("housing/dclg_hh_popn*", f.HOUSEHOLD_POPULATION, DARLINGTON, 2014, 103_916),
        ("housing/LT_615*", f.VACANT, EVERY, 2015, 600_179),
        ("housing/AllComb*", f.DWELLINGS, ENGLAND, 2024, 25_617_413),
        ("housing/AllComb*", f.VACANT, ENGLAND, 2024, 719_470),
        ("housing/council_tax*", f.SECOND_HOMES, ENGLAND, 2025, 267_894),
    ],
)
def test_the_check_figure_is_found(name, measure, area, year, value):
    assert total(name, measure, area, year) == pytest.approx(value, abs=1)


def test_every_shared_file_is_taken_for_something():
    files = [p for p in shared("data").glob("*/*") if p.parent.name != "schools"]
    named = [f"{p}@2011" if "mye2011" in p.name else p for p in files if p.stat().st_size < 4e5]
    listing = list_tables(named)
    used = {one.file for one in listing if one.taken_for}
    assert {one.file for one in listing} == used


def causes(imported):
    return " ".join([*(one.cause for one in imported.problems), *imported.assumptions])


@pytest.mark.parametrize(
    ("sound", "added", "area"),
    [
        (["2020", "2023", "to 2019"], "ons/ukpopestimatesmid2021*", "Cardiff"),
        (["scotland"], "nations/house-est*", "Fife"),
        (["scotland"], "nations/2018*", "Fife"),
        (["2023"], "housing/2018based*", "Cambridge"),
        (["2023"], "census/*ts009*", "Cambridge"),
        (["2023"], "npp/ONS*", "Cambridge"),
        (["2023"], "housing/subnational*", "Cambridge"),
    ],
)
def test_one_more_file_changes_little(tmp_path, sound, added, area):
    before, after = (
        summary(
            import_files(
                published(*names), tmp_path / str(n), areas=[area], last_year=2044
            ).scenario
        )
        for n, names in enumerate([sound, [*sound, added]])
    )
    assert after.population[2044] == pytest.approx(before.population[2044], rel=0.1)
    assert after.births[2026] == pytest.approx(before.births[2026], rel=0.1)


def test_a_councils_wards_are_its_own(tmp_path):
    files = published("ons/Mid-2020 *")
    imported = import_files(files, tmp_path, areas=["Cambridge"], level="ward", last_year=2021)
    assert len(imported.groups) == 14
    assert summary(imported.scenario).population[2020] == pytest.approx(125_063)


def test_a_council_and_its_ward_overlap(tmp_path):
    with pytest.raises(popgrp.InputError, match="counted twice"):
        import_files(published("trafford/*all_geo*"), tmp_path, areas=["Trafford", "E05000819"])


def test_a_merged_council_adds_up_its_old_districts(tmp_path):
    imported = import_files(published("2020", "2023"), tmp_path, areas=["Somerset"], last_year=2024)
    old = ("E07000187", "E07000188", "E07000189", "E07000246")
    assert imported.groups == ("Somerset",)
    revised = total("2023", f.POPULATION, "E06000066", 2020)
    assert summary(imported.scenario).population[2020] == pytest.approx(revised)
    earlier = sum(total("2020", f.POPULATION, code, 2020) for code in old)
    assert f"in 2020 was {earlier:,.0f}" in causes(imported)


def test_a_users_lookup_builds_areas_and_keeps_the_total(tmp_path):
    people = write_csv(tmp_path / "people.csv", estimates(2020, {"A": 10, "B": 20, "C": 40}))
    lines = [["Ward", "Planning area", "Share"], ["A", "North", 1], ["C", "South", 1]]
    lookup = write_csv(
        tmp_path / "lookup.csv", [*lines, ["B", "North", 0.25], ["B", "South", 0.75]]
    )
    imported = import_files([people, lookup], tmp_path / "out", last_year=2021)
    base = (
        popgrp.project(imported.scenario)
        .summary()
        .query("year == 2020 and measure == 'population'")
    )
    assert dict(zip(base.group, base.value, strict=True)) == pytest.approx(
        {"North": 15 * 182, "South": 55 * 182, "All": 70 * 182}
    )


def test_a_variant_is_not_called_the_principal(tmp_path):
    book = openpyxl.load_workbook(published("npp/ONS*")[0])
    for cell in (c for row in book.worksheets[0].iter_rows() for c in row):
        if "principal" in str(cell.value).casefold():
            cell.value = cell.value.replace("Principal", "Low migration")
    book.save(tmp_path / "npp.xlsx")
    imported = import_files(tmp_path / "npp.xlsx", tmp_path / "out", last_year=2024)
    assert "low migration" in next(iter(imported.scenarios)).casefold()


def test_a_subnational_projection_of_past_years_is_no_estimate():
    (one,) = list_tables([ROOT / "tests/release/inputs/downloads/projection.csv"])
    assert f.PROJECTED in one.taken_for


@pytest.mark.parametrize("date", ["30/06/22", "30-Jun-22"])
def test_short_dates_and_a_misleading_title_are_read(tmp_path, date):
    heading, *lines = estimates(2022, {"North": 10})
    rows = [["Base data for Local Plan projections"], heading, *([date, *x[1:]] for x in lines)]
    imported = import_files(write_csv(tmp_path / "a.csv", rows), tmp_path / "out", last_year=2023)
    assert summary(imported.scenario).population[2022] == 1820


def test_separators_of_thousands_are_not_decimal_points(tmp_path):
    heading, *lines = estimates(2022, {"North": 1234})
    rows = [heading[:4] + heading[5:], *([*x[:4], *["1.234"] * 91] for x in lines)]
    people = write_csv(tmp_path / "a.txt", rows, delimiter="\t")
    stock = [["gss-code", "year", "dwellings"], ["E05000001", 2022, "99,350"]]
    files = [people, write_csv(tmp_path / "b.csv", stock, delimiter=";")]
    results = summary(import_files(files, tmp_path / "out", last_year=2023).scenario).loc[2022]
    assert [results.population, results.dwellings] == pytest.approx([1234 * 182, 99_350])


def test_births_to_only_some_mothers_are_not_taken_for_the_whole(tmp_path):
    lines = Path(published("bristol/*age_mother*")[0]).read_text("utf-8").splitlines()
    young = [line.split(",") for line in lines]
    young = [young[0], *(line for line in young[1:] if int(line[2].strip('"')) < 30)]
    files = [*published("bristol/*hist*"), write_csv(tmp_path / "mothers.csv", young)]
    imported = import_files(files, tmp_path / "out", last_year=2015)
    assert any("mothers.csv" in str(one.place) for one in imported.problems)


def test_a_folder_with_a_zip_and_a_stranger_is_listed_and_imported(tmp_path):
    (folder := tmp_path / "downloads").mkdir()
    (folder / "minutes.pdf").write_bytes(b"%PDF-1.7 minutes")
    write_csv(folder / "bins.csv", [["Round", "Tonnes"], ["North", 4]])
    with zipfile.ZipFile(folder / "people.zip", "w") as archive:
        archive.write(write_csv(tmp_path / "a.csv", estimates(2022, {"North": 10})), "a.csv")
    listed = CliRunner().invoke(app, ["import", "--list", str(folder)])
    assert listed.exit_code == 0
    assert all(
        words in listed.output for words in ("minutes.pdf", "bins.csv", "population estimates")
    )
    assert len(list(tmp_path.iterdir())) == 2
    imported = import_files(folder, tmp_path / "out", last_year=2023)
    assert {one.place.workbook for one in imported.problems} == {"minutes.pdf", "bins.csv"}


def test_as_of_uses_nothing_later_and_all_scenarios_share_the_plan(tmp_path):
    files = published("2015", "to 2019", "2023", "additions", "stock")
    options = {"areas": ["Oxford"], "as_of": 2018, "plan": (2018, 2028), "last_year": 2028}
    imported = import_files(files, tmp_path, **options)
    for path in imported.scenarios.values():
        scenario = popgrp.load_scenario(path)._inputs
        assert max(year for row in scenario.estimates for year in row.values) == 2018
        assert (scenario.reporting.plan_from, scenario.reporting.plan_to) == (2018, 2028)


@pytest.fixture(scope="module")
def cambridge(tmp_path_factory):
    names = ("2020", "2023", "to 2019", "housing/AllComb*", "census/census2021*", "census/commut*")
    folder = tmp_path_factory.mktemp("cambridge")
    return import_files(published(*names), folder, areas=["Cambridge"], last_year=2033)


def test_a_university_city_runs_with_no_warning_and_no_step(cambridge):
    projection = popgrp.project(cambridge.scenario)
    assert [str(one) for one in projection.problems if one.severity == "warning"] == []
    results = summary(cambridge.scenario)
    assert results.births[2024] == pytest.approx(results.births[2023], rel=0.05)
    assert results.households[2021] == pytest.approx(52_472, abs=5)
    assert (results.households < results.dwellings).all()
    assert results.jobs[2023] > 1.1 * results["labour force"][2023]
    assert results["housing mix"].tolist() == pytest.approx(results.households.tolist())


def test_homes_make_no_university_places(cambridge):
    scenario = popgrp.load_scenario(cambridge.scenario)
    trend, led = (
        popgrp.project(one).population().query("year == 2033")
        for one in (scenario, scenario.with_target("Dwellings", 1500, start=2024))
    )
    students = [one[one.age.between(19, 21)].value.sum() for one in (trend, led)]
    assert led.value.sum() > 1.1 * trend.value.sum()
    assert students[1] == pytest.approx(students[0], rel=0.08)


def test_a_retirement_district_keeps_its_older_arrivals(tmp_path):
    files = published("2015", "2020", "2023", "to 2019")
    imported = import_files(files, tmp_path, areas=["North Norfolk"], last_year=2024)
    flows = popgrp.project(imported.scenario).components().query("year == 2024 and 55 <= age <= 69")
    each = flows.groupby("component").value.sum()
    assert each["uk in"] - each["uk out"] == pytest.approx(741, rel=0.3)


def test_traffords_wards_sum_to_their_district_on_a_map(tmp_path):
    names = ("trafford/*202[24]*", "trafford/*2017*", "geography/lsoa*", "geography/trafford_ward*")
    imported = import_files(
        published(*names), tmp_path, areas=["Trafford"], level="ward", last_year=2029
    )
    wards, district = summary(imported.scenario), summary(tmp_path / "district/scenario.xlsx")
    for name in ("population", "households"):
        assert wards[name][2029] == pytest.approx(district[name][2029])
    popgrp.run(imported.scenario, html=True)
    page = (tmp_path / "results/scenario/reporter.html").read_text("utf-8")
    assert page.count("<title>Altrincham: ") == 4
    assert page.count('class="place"') == 21


def test_wards_that_miss_their_districts_revision_are_explained(tmp_path):
    files = published("trafford/*202[24]*", "2023")
    imported = import_files(files, tmp_path, areas=["Trafford"], level="ward", last_year=2025)
    assert any("add up to 236,301, against 236,651" in one for one in imported.assumptions)


def test_every_scenario_of_traffords_wards_runs_and_has_the_districts_homes(tmp_path):
    names = ("trafford/*202[24]*", "geography/trafford_ward*", "*/snpp2018_table2*", "*/LT_125*")
    files = published(*names, "census/*ts041*")
    imported = import_files(files, tmp_path, areas=["Trafford"], level="ward", last_year=2027)
    assert "Official projection, by ward" in imported.scenarios
    for path in imported.scenarios.values():
        wards, district = summary(path), summary(tmp_path / "district" / path.name)
        for name in ("population", "dwellings"):
            assert wards[name][2027] == pytest.approx(district[name][2027])
    wards, district = summary(imported.scenario), summary(tmp_path / "district/scenario.xlsx")
    assert wards.dwellings.tolist() == pytest.approx(district.dwellings.tolist())
    # The wards' own trend is the district's, so little is left to adjust.
    assert abs(wards.adjustment[2026]) < 150


def test_homes_go_on_being_built_until_the_latest_estimate(tmp_path):
    files = published("2020", "2023", "to 2019", "additions 2021", "*/LT_125*")
    imported = import_files(files, tmp_path, areas=["Cambridge"], last_year=2025)
    built = summary(imported.scenario).dwellings.diff()
    assert 300 < built[2022] < 1200 and 300 < built[2023] < 1200


def test_published_years_before_the_base_reach_a_simulation(tmp_path):
    imported = import_files(published("2020", "to 2019"), tmp_path, areas=["Cambridge"])
    ranges = popgrp.simulate(imported.scenario, 40, workers=1)
    assert not [one for one in ranges.problems if "history of only" in one.cause]
    assert ranges.runs().min() > 0.6 * summary(imported.scenario, 2021).population[2020]


def test_a_new_councils_placeholder_zeros_give_way_to_its_old_districts(tmp_path):
    imported = import_files(published("2015", "stock"), tmp_path / "new", areas=["East Suffolk"])
    parts = (total("stock", f.DWELLINGS, code, 2015) for code in ("E07000205", "E07000206"))
    assert summary(imported.scenario, 2016).dwellings[2015] == pytest.approx(sum(parts), rel=0.005)
    assert not [one for one in imported.problems if one.severity == "warning"]


def test_a_count_long_after_the_estimates_is_taken_back_with_a_warning(tmp_path):
    files = published("2015", "census/*ts041*")
    imported = import_files(files, tmp_path / "new", areas=["Milton Keynes"])
    households = summary(imported.scenario, 2016).households[2015]
    assert households == pytest.approx(113_102 / 1.008**6)
    assert any("first counted in 2021" in one.cause for one in imported.problems)


def test_the_city_of_londons_growth_and_jobs_are_warned_of(tmp_path):
    files = published("2023", "census/ODWP01EW_LTLA*")
    imported = import_files(files, tmp_path / "new", areas=["City of London"])
    causes = " ".join(one.cause for one in imported.problems if one.severity == "warning")
    assert "No district keeps that up" in causes and "jobs do not follow its residents" in causes


def test_a_district_in_thousands_is_refused(tmp_path):
    lines = estimates(2024, {"Trafford": 1.324})
    for line in lines[1:]:
        line[1] = "E08000009"
    with pytest.raises(popgrp.InputError, match="as if in thousands"):
        import_files([write_csv(tmp_path / "people.csv", lines)], tmp_path / "new")


def test_percentages_are_not_numbers_whatever_the_user_says(tmp_path):
    lines = [["Area code", "Year", "Vacant dwellings (%)"], ["E09000003", 2015, 2]]
    files = [*published("2015"), f"{write_csv(tmp_path / 'empty.csv', lines)}@vacant"]
    with pytest.raises(popgrp.InputError, match="Its figures are percentages"):
        import_files(files, tmp_path / "new", areas=["Barnet"])
