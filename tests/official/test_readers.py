"""Each family of files, against its published figures or a second reading of its cells."""

import re
import shutil

import pandas
import pytest
from official.downloads import estimates, published, write_csv
from python_calamine import CalamineWorkbook

import popgrp
from popgrp._official import figures
from popgrp._official.reading import line_keys
from popgrp._official.reading.facets import age_in, words, year_in
from popgrp._official.reading.files import read_files
from popgrp._problems import Problems

from books import write_book

BARNET, BRISTOL = "E09000003", "E06000023"


def read(files):
    problems = Problems()
    tables = read_files(files, problems)
    problems.raise_if_errors()
    return {table.measure: table for table in tables}


def series(table, area):
    problems = Problems()
    found = table.series(area, problems)
    problems.raise_if_errors()
    return found


@pytest.mark.parametrize(
    ("name", "sheet", "year", "areas"),
    [
        ("2015", "UK persons", 2015, 429),
        ("2020", "MYE2 - Persons", 2020, 420),
        ("2023", "MYE2 - Persons", 2023, 357),
        ("scotland", "Table 1", 2024, 47),
    ],
)
def test_every_area_of_a_workbook_has_its_published_total(name, sheet, year, areas):
    totals = {}
    for row in (
        CalamineWorkbook.from_path(published(name)[0])
        .get_sheet_by_name(sheet, load_merged_cells=False)
        .to_python()
    ):
        codes = [cell for cell in row if re.fullmatch(r"[EWSNK]\d{8}", str(cell))]
        numbers = [cell for cell in row if isinstance(cell, int | float)]
        if codes and numbers and not {"Males", "Females"} & set(row):
            totals[codes[0]] = numbers[0]
    table = read(published(name))[figures.POPULATION]
    assert len(totals) == areas
    found = {code: series(table, code)[year] for code in totals}
    assert {code: one.total for code, one in found.items()} == totals
    assert {one.cells.shape for one in found.values()} == {(2, 91)}


def test_every_area_of_the_trafford_files_has_its_published_total():
    for file in published("trafford/*"):
        if re.search(r"201[89].*lsoa", file):
            continue
        rows = pandas.read_csv(file)
        persons = rows[rows.iloc[:, 4] == "Persons"]
        table = read([file])[figures.POPULATION]
        year = int(rows.iloc[0, 0][:4])
        assert [series(table, code)[year].total for code in persons.area_code] == list(
            persons.all_ages
        )


def test_every_area_of_the_nomis_download_has_its_total():
    totals = (
        pandas.read_csv(published("ons/nomis_mye*.tsv")[0], sep="\t")
        .groupby("GEOGRAPHY_CODE")
        .sum()
    )
    table = read(published("2011"))[figures.POPULATION]
    assert {code: series(table, code)[2011].total for code in table.names} == dict(totals.OBS_VALUE)
    assert totals.OBS_VALUE.sum() == 8_204_407


@pytest.mark.parametrize(
    ("name", "measure", "area", "year", "value"),
    [
        ("nomis", figures.POPULATION, "E12000007", 2020, 9_002_488),
        ("regions", "UK in", "E12000007", 2013, 557_674),
        ("matrices", "UK in", "E12000007", 2015, 256_682),
        ("change 2015", "UK in", "E12000007", 2015, 205_531),
        # Its heading is misprinted as internal_in_2054.
        ("to 2015", "UK in", "W06000023", 2015, 5_520),
        ("to 2019", figures.POPULATION, "E07000008", 2015, 125_105),
        ("scotland", "UK in", "S12000033", 2024, 5_290 + 2_250),
        ("scotland", "UK out", "S92000003", 2023, 34_500),
        ("households", figures.HOUSEHOLDS, BARNET, 2039, 214_739),
        ("stock", figures.DWELLINGS, "E06000005", 2020, 51_855),
        ("additions 2021", figures.ADDITIONS, BARNET, 2021, 2_250),
        ("additions", figures.ADDITIONS, BARNET, 2021, 2_146),
        ("vacant", figures.VACANT, BARNET, 2011, 3_201),
        ("ratios", figures.AFFORDABILITY, "E06000001", 2024, 4.25),
        ("bristol/*snpp*", figures.PROJECTED, BRISTOL, 2039, 545_616.696),
        # Every line of this file appears twice.
        ("bristol/*domestic_in*", "UK in", BRISTOL, 2014, 28_539),
        ("bristol/*mother*", figures.BIRTHS_BY_MOTHER, BRISTOL, 2013, 6_587.9),
    ],
)
def test_a_published_figure_is_found(name, measure, area, year, value):
    found = series(read(published(name))[measure], area)[year]
    assert found.total == pytest.approx(value, abs=0.01)


def test_sheets_are_matched_to_their_sex_whatever_their_order():
    found = series(read(published("2023"))[figures.POPULATION], "W06000022")[2023]
    assert found.cells.sum(axis=1).tolist() == [80_936, 82_692]
    assert found.source == "mye23tablesew.xlsx, MYE2 - Males and MYE2 - Females"


def test_a_file_is_known_by_its_content(tmp_path):
    copy = shutil.copy(published("stock")[0], tmp_path / "mid-2011 estimates.csv")
    assert list(read([copy])) == [figures.DWELLINGS]


def test_another_years_layout_is_read(tmp_path):
    ages = [f"{sex}{age}" for sex in "FM" for age in range(91)]
    lines = [
        ["Estimates by single year of age and sex for wards"],
        [],
        ["LAD 2023 Code", "LAD 2023 Name", "Ward 2023 Code", "Ward 2023 Name", "Total", *ages],
        *(
            ["E06000001", "Town", f"E0500000{n}", f"Ward {n}", 273, *[1] * 91, *[2] * 91]
            for n in "12"
        ),
    ]
    book = write_book(tmp_path / "wards.xlsx", {"Mid-2030 Ward 2023": lines})
    table = read([book])[figures.POPULATION]
    assert table.names == {"E05000001": "Ward 1", "E05000002": "Ward 2"}
    assert series(table, "E05000002")[2030].cells.sum(axis=1).tolist() == [182, 91]


def test_a_projection_in_a_file_for_each_sex_is_put_together(tmp_path):
    heading = ["AREA_CODE", "AREA_NAME", "COMPONENT", "SEX", "AGE_GROUP", 2030, 2031]
    files = [
        write_csv(
            tmp_path / f"{sex}.csv",
            [heading, *([BRISTOL, "Bristol", "Population", sex, a, n, n] for a in range(91))],
        )
        for sex, n in (("females", 3), ("males", 2))
    ]
    found = series(read(files)[figures.PROJECTED], BRISTOL)[2031]
    assert found.cells.sum(axis=1).tolist() == [182, 273]


def changed(line, column, value):
    lines = estimates(2020, {"North": 7})
    lines[line][column] = value
    return lines


@pytest.mark.parametrize(
    ("lines", "cell", "words"),
    [
        (changed(1, 10, ""), "K2", "missing from the population estimates for North in 2020"),
        (changed(1, 10, "#REF!"), "K2", "#REF!"),
        (changed(1, 10, "12x"), "K2", "not a number"),
        (changed(1, 10, -7), "K2", "negative"),
        (changed(1, 10, 70), "E2", "add up to 700 males, but their total is given here as 637"),
        (estimates(2020, {"North": 7})[:2], "F2", "in 2020: females"),
        ([line[:70] for line in estimates(2020, {"North": 7})], "F2", "ages over 64"),
        ([*estimates(2020, {"North": 7}), estimates(2020, {"North": 8})[1]], "E4", "same thing"),
    ],
)
def test_a_faulty_cell_is_named(tmp_path, lines, cell, words):
    table, problems = read([write_csv(tmp_path / "a.csv", lines)])[figures.POPULATION], Problems()
    table.series("E05000001", problems)
    first = next(iter(problems))
    assert (first.place.cell, first.severity) == (cell, "error")
    assert words in first.cause


def test_a_misprinted_year_is_the_one_that_is_lacking_wherever_its_column_stands(tmp_path):
    headings = [
        "internal_in_2014",
        "internal_in_2054",
        *(f"population_{y}" for y in (2013, 2014, 2015)),
    ]
    file = write_csv(tmp_path / "a.csv", [["code", *headings], [BARNET, 4, 5, 90, 91, 92]])
    found = series(read([file])["UK in"], BARNET)
    assert {year: one.total for year, one in found.items()} == {2014: 4, 2015: 5}


def test_a_repeated_flow_is_not_added_to_itself(tmp_path):
    lines = [["code", "internal_in_2015", "internal_in_2015", "population_2015"], [BARNET, 4, 4, 9]]
    with pytest.raises(popgrp.InputError, match="means the same as an earlier one"):
        series(read([write_csv(tmp_path / "a.csv", lines)])["UK in"], BARNET)


def test_nomis_codes_may_have_gained_a_decimal_point(tmp_path):
    lines = [["GEOGRAPHY_CODE", "GENDER", "C_AGE", "OBS_VALUE"]]
    lines += [[BARNET, float(s), float(age), float(s)] for s in (1, 2) for age in range(101, 192)]
    table = read([f"{write_csv(tmp_path / 'a.csv', lines)}@2011"])[figures.POPULATION]
    assert series(table, BARNET)[2011].cells.sum(axis=1).tolist() == [91, 182]


def test_the_unrounded_stock_is_taken_whatever_the_sheets_are_called(tmp_path):
    top = [["Dwelling stock estimates"], ["Code", "Name", 2029, 2030]]
    stocks = {"First": (43_000, 44_000), "Second": (43_446, 43_990)}
    sheets = {name: [*top, [BARNET, "Barnet", *stock]] for name, stock in stocks.items()}
    table = read([write_book(tmp_path / "a.xlsx", sheets)])[figures.DWELLINGS]
    assert series(table, BARNET)[2030].total == 43_990


def test_a_national_projection_is_not_read_without_its_migrants(tmp_path):
    table = [["Sex", "Age", 2030, 2031], [2, 20, 1, 1]]
    sheets = dict.fromkeys(("Population 2030", "Fertility", "Mortality_assumptions"), table)
    with pytest.raises(popgrp.InputError, match="a sheet called Total_migration"):
        read([write_book(tmp_path / "a.xlsx", sheets | {"Sheet1": table})])
    whole = write_book(tmp_path / "b.xlsx", sheets | {"Total net migration": table})
    assert len(read([whole])) == 4


@pytest.mark.parametrize(
    ("cell", "year"),
    [
        ("2001-02", 2002),
        ("1999-00", 2000),
        ("mid-2018 to mid-2019", 2019),
        ("2018-19p", 2019),
        ("2018-20", None),
        ("2018 19 years", None),
        (1800.0, 1800),
        (2999.0, 2999),
        (3000.0, None),
        (12019.0, None),
    ],
)
def test_the_year_of_a_heading(cell, year):
    assert year_in(cell) == year


@pytest.mark.parametrize(
    ("cell", "said", "age"),
    [
        (130.0, "130", (130, 130)),
        ("131", "131", None),
        ("  007", "007", (7, 7)),
        ("ALL AGES", "all ages", (0, None)),
        ("Total [1]", "total", (0, None)),
        ("Birth", "birth", (figures.BIRTH, figures.BIRTH)),
        ("Aged 5 to 9", "aged 5 to 9", (5, 9)),
        ("Walsall", "walsall", None),
        ("NetAdditions", "net additions", None),
        ("Dwellings1", "dwellings", None),
    ],
)
def test_the_words_and_the_age_of_a_label(cell, said, age):
    assert (words(cell), age_in(cell)) == (said, age)


def test_faults_are_told_in_the_order_of_their_files(tmp_path):
    dated = write_csv(tmp_path / "a.csv", estimates(2020, {"North": 10}))
    problems = Problems()
    read_files([f"{dated}@2011", tmp_path / "b.csv", f"{dated}@2012"], problems)
    assert [one.place.workbook for one in problems] == ["a.csv", "b.csv", "a.csv"]


@pytest.mark.parametrize("age", [5.9, "5.9", "12.75", "5,9", -5.9, "5.9*"])
def test_a_fraction_is_not_a_band_of_ages(age):
    with pytest.raises(line_keys.UnreadableKey, match="is not an age"):
        line_keys.facets_of([age], {"age": 0}, False)
    assert [line_keys.age_in(cell) for cell in ("5-9", "5 9", 5.0, "5.0")] == [(5, 9)] * 2 + [
        (5, 5)
    ] * 2
