import math
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from popgrp._workbooks import labels
from popgrp._workbooks.cells import Fault
from popgrp._workbooks.labels import Unreadable

PARSERS = [labels.text, labels.key, labels.number, labels.age, labels.sex, labels.year]
PARSERS += [labels.yes_no]
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)


def refusal(parser, *arguments):
    with pytest.raises(Unreadable) as raised:
        parser(*arguments)
    return raised.value


@pytest.mark.parametrize("parser", PARSERS)
def test_a_fault_is_never_read(parser):
    error = refusal(parser, Fault("Broken.", "Mend it."))
    assert (error.cause, error.remedy) == ("Broken.", "Mend it.")


def test_text_is_tidied():
    assert labels.text(" North\u00a0 \r\nWa\u200brd\t") == "North Ward"
    assert labels.text("Mo\u0302n") == "Môn"
    assert [labels.text(c) for c in (7.0, 0.1 + 0.2, 1.0, True)] == ["7", "0.3", "1", "TRUE"]
    assert labels.text(123456789012.0) == "123456789012"


def test_keys_ignore_case_accents_and_typography():
    assert labels.key(" YNYS  MÔN ") == labels.key("Ynys Mon")
    assert labels.key("King’s Lynn – West") == labels.key("king's lynn - west")
    assert labels.key("007") != labels.key(7.0)


@pytest.mark.parametrize(
    ("cell", "value"),
    {
        12.5: 12.5, "": None, " \u00a0": None, "0": 0, " 1250 ": 1250, "1,250": 1250,
        "1,250,000.5": 1250000.5, "1.250": 1.25, "3.5%": 0.035, "1.1 %": 0.011, "−40": -40,
        "(40)": -40, "(1,250)": -1250, "+4": 4, ".5": 0.5, "1.5E-05": 0.000015,
    }.items(),
)  # fmt: skip
def test_numbers(cell, value):
    assert labels.number(cell) == value


@pytest.mark.parametrize(
    ("cell", "value"),
    {
        "1,25": 1.25, "1,250": 1.25, "1.250": 1250, "1.250,5": 1250.5, "1\u00a0250,5": 1250.5,
        "3,5%": 0.035, "1,5E-05": 0.000015, "0.125": 0.125, "1.5": 1.5,
    }.items(),
)  # fmt: skip
def test_numbers_with_decimal_commas(cell, value):
    assert labels.number(cell, decimal_comma=True) == value


@pytest.mark.parametrize(
    "cell",
    [
        "12x", "tbc", "-", ".", "..", "%", "nan", "inf", "1e999", "1_000", "1,25", "0,125",
        "1234,567", "1.250,5", "1.2.3", "100 200", "(-40)", "--4", "5-9", "10²", "<5", "£4",
        math.nan, math.inf, True, False, date(2024, 9, 5),
    ],
)  # fmt: skip
def test_what_is_not_a_number(cell):
    refusal(labels.number, cell)


def test_a_doubtful_comma_is_explained():
    assert "decimals or thousands" in refusal(labels.number, "1,25").cause
    refusal(labels.number, "1,250.5", True)


@pytest.mark.parametrize(
    ("band", "cells"),
    {
        (0, None): ["", "All", "ALL AGES", "Total", "0+"],
        (7, 7): [7.0, "7", "07", "7.0", "Age 7", "7 years", "Aged 7 years", "age_7"],
        (5, 9): ["5-9", "Aged 5 to 9", "5 - 9", "5–9", "5_9", "05-09", "5 to 9 years old"],
        (0, 0): [0.0, "Under 1", "<1", "Aged under 1 year"],
        (0, 15): ["Under 16", "Aged 15 years and under"],
        (90, None): ["90+", "90 +", "90 and over", "Aged 90 years or older", "90 plus"],
        (130, 130): [130.0],
    }.items(),
)
def test_ages(band, cells):
    assert [labels.age(cell) for cell in cells] == [band] * len(cells)


@pytest.mark.parametrize(
    "cell",
    [7.5, -1.0, 131.0, 45540.0, True, "9-5", "0-131", "131+", "Over 65", "Under 0", "5/9", "Age"],
)
def test_what_is_not_an_age(cell):
    refusal(labels.age, cell)


@pytest.mark.parametrize(
    ("band", "cells"),
    {
        "5-9": [date(2024, 9, 5), date(2024, 5, 9), "05-Sep", "Sep-05", "05/09/2024", "5-Sep-24"],
        "10-14": [date(2014, 10, 1), date(2024, 10, 14), "Oct-14", "14-Oct", "2014-10-01"],
        "1-4": [date(2024, 4, 1), "01-Apr"],
    }.items(),
)
def test_a_band_turned_into_a_date_is_suggested(band, cells):
    for cell in cells:
        assert f"band {band}." in refusal(labels.age, cell).cause


def test_sexes():
    assert {labels.sex(cell) for cell in ("Male", "MALES ", "m")} == {0}
    assert {labels.sex(cell) for cell in ("Female", "females", "F")} == {1}
    assert {labels.sex(cell) for cell in ("", "All", "Persons")} == {None}
    assert refusal(labels.sex, 1.0).remedy == refusal(labels.sex, "Mael").remedy


@pytest.mark.parametrize(
    ("found", "cells"),
    {
        (2022, False): [2022.0, "2022", "mid-2022", "Mid 2022", date(2022, 6, 30), "30/06/2022",
                        "6/30/2022", "2022-06-30 00:00:00", "30 June 2022"],
        (2023, True): ["2022-23", "2022/23", "2022-2023", "2022 - 2023", "2022–23",
                       "mid-2022 to mid-2023"],
        (2000, True): ["1999-00"],
        (2012, True): ["2011-12"],
    }.items(),
)  # fmt: skip
def test_years(found, cells):
    assert [labels.year(cell) for cell in cells] == [found] * len(cells)
    assert all(map(labels.looks_like_year, cells))


@pytest.mark.parametrize(
    "cell",
    [
        "2022-25", "2022-2027", "2023-22", "2022-22", "2022-3", "22-23", "2022*", "2022 (p)",
        "FY2022", "2O22", "2022 estimate", 2022.5, 20222.0, "Dec-11", "01/12/2011", "12/1/2011",
        date(2011, 12, 1), date(2001, 2, 1), date(1905, 7, 14), -2022.0,
    ],
)  # fmt: skip
def test_a_mistyped_year_is_noticed_and_refused(cell):
    assert labels.looks_like_year(cell)
    refusal(labels.year, cell)


@pytest.mark.parametrize("cell", ["", "Year", "Value", "Births, 2022 to 2040", 7.0, True])
def test_what_is_no_year_at_all(cell):
    assert not labels.looks_like_year(cell)
    refusal(labels.year, cell)


def test_a_mangled_span_is_suggested():
    assert "2011-12" in refusal(labels.year, date(2011, 12, 1)).cause


def test_yes_and_no():
    cells = ["Yes ", "y", True, 1.0, "NO", False, 0.0, ""]
    assert [labels.yes_no(cell) for cell in cells] == [True] * 4 + [False] * 3 + [None]
    refusal(labels.yes_no, "maybe")


PIECES = [*"0159-–_/+.,()%e< ", "2022", "23", "mid", "to", "under", "aged", "Sep", "and over"]
cells = st.one_of(
    st.lists(st.sampled_from(PIECES), max_size=6).map("".join),
    st.text(),
    st.floats(),
    st.booleans(),
    st.dates(),
)


@seeded
@given(cells)
def test_any_cell_is_read_or_refused(cell):
    sound = {
        labels.number: lambda found: found is None or math.isfinite(found),
        labels.age: lambda found: 0 <= found[0] <= (130 if found[1] is None else found[1]) <= 130,
        labels.year: lambda found: 1800 <= found[0] < 3000 and labels.looks_like_year(cell),
    }
    assert labels.looks_like_year(cell) in (True, False)
    for parser in PARSERS:
        try:
            found = parser(cell)
        except Unreadable as error:
            assert error.cause.endswith(".") and error.remedy.endswith(".")
        else:
            assert parser not in sound or sound[parser](found)


@seeded
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_number_stored_as_text_is_the_same_number(value):
    assert labels.number(repr(value)) == value
    assert labels.number(repr(value).replace(".", ","), decimal_comma=True) == value
    assert labels.number(f"{value:,.2f}") == float(f"{value:.2f}")
