"""The cases, against a separate implementation and against official figures."""

from functools import cache

import pandas as pd
import pytest

import popgrp

from support import ROOT, shared

COPIES = ROOT / "tests" / "cases"
MADE_UP = [
    "tiny", "rates-only", "counts", "estimates", "no-flows", "caps", "housing-led", "jobs-led",
    "special", "ethnic-groups", "district-and-housing", "by-rates", "variant", "trajectory",
    "net-nil", "steady", "soft", "moves",
]  # fmt: skip
OFFICIAL = [
    "england-2018", "bristol-trend", "barnet-dwelling-led", "trafford-wards", "barnet-households",
]  # fmt: skip
TABLES = ["summary", "population", "components"]


@cache
def projected(case):
    workbook = (COPIES / case if case in MADE_UP else shared("cases", case)) / "scenario.xlsx"
    return popgrp.project(
        popgrp.load_scenario(workbook if workbook.exists() else workbook.with_suffix(""))
    )


def original_lines(case, name):
    return pd.read_csv(shared("cases", case, "expected", f"{name}.csv"))


def copied_lines(case, name):
    """A copy has a column for each year or age. This gives a line for each value."""
    table = pd.read_csv(COPIES / case / "expected" / f"{name}.csv")
    keys = [column for column in table if not column.isdigit()]
    across = "year" if name == "summary" else "age"
    return table.melt(keys, var_name=across).dropna(subset="value").astype({across: "int64"})


def beside(case, name, table):
    """Each line of an expected file, with our figure for it."""
    expected = copied_lines(case, name) if case in MADE_UP else original_lines(case, name)
    keys = [column for column in expected if column != "value"]
    ours = getattr(projected(case), table)().rename(columns={"value": "ours"})
    assert len(expected) > 0
    return expected.merge(ours, on=keys, how="left", validate="one_to_one")


def inputs(folder):
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {
        file: (folder / file).read_bytes()
        for file in files
        if file.parts[0] not in ("expected", "results")
    }


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("case", [*MADE_UP, *OFFICIAL])
def test_every_expected_line_is_matched(case, table):
    lines = beside(case, table, table)
    close = (lines.ours - lines.value).abs() <= 0.001 + 1e-6 * lines.value.abs()
    assert close.all(), lines[~close].head(20).to_string()


@pytest.mark.parametrize("case", MADE_UP)
def test_a_copy_has_the_inputs_and_every_expected_value_of_its_original(case):
    assert inputs(COPIES / case) == inputs(shared("cases", case))
    for table in TABLES:
        original = original_lines(case, table)
        copy = copied_lines(case, table)[original.columns]
        assert sorted(copy.to_numpy().tolist()) == sorted(original.to_numpy().tolist())


def test_only_the_made_up_cases_are_copied():
    assert {path.name for path in COPIES.iterdir() if path.is_dir()} == set(MADE_UP)


@pytest.mark.parametrize(
    ("case", "tolerance", "last_year"),
    [
        ("england-2018", 0.00005, 2043),
        ("barnet-dwelling-led", 0.013, 2019),
        ("trafford-wards", 1e-9, None),
        ("barnet-households", 0.0002, 2039),
    ],
)
def test_published_figures_are_matched(case, tolerance, last_year):
    lines = beside(case, "published", "summary")
    assert last_year in (None, lines.year.max())
    assert ((lines.ours / lines.value - 1).abs() <= tolerance).all()


def test_bristol_ends_below_the_official_projection_by_the_known_margin():
    lines = beside("bristol-trend", "published", "summary")
    (last,) = lines[(lines.year == 2039) & (lines.measure == "population")].itertuples()
    assert round(100 * (last.ours / last.value - 1), 1) == -4.8
