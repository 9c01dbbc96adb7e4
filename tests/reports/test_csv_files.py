"""The three CSV files."""

import csv
from dataclasses import replace

import pytest

from popgrp._documents import csv_files
from popgrp._documents.csv_files import write_blocks
from popgrp._documents.long_tables import columns
from popgrp._problems import Problems
from popgrp._projection.engine.run import project
from popgrp._projection.reading.scenario import read_scenario
from popgrp._projection.reports.long_tables import TABLES

from books import small, write_scenario
from support import shared


def projected(path):
    return project(read_scenario(path, Problems()))


def read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("case", ["tiny", "special", "jobs-led"])
def test_files_hold_the_expected_lines(tmp_path, case, name):
    write_blocks(
        TABLES[name](projected(next(shared("cases", case).glob("scenario*")))),
        tmp_path / "found.csv",
    )
    headings, *lines = read(tmp_path / "found.csv")
    wanted_headings, *wanted_lines = read(shared("cases", case, "expected", f"{name}.csv"))
    found = {tuple(keys): float(value) for *keys, value in lines}
    wanted = {tuple(keys): float(value) for *keys, value in wanted_lines}
    assert headings == wanted_headings
    assert len(found) == len(lines)
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("name", TABLES)
def test_files_equal_the_tables_to_the_last_digit(tmp_path, monkeypatch, name):
    monkeypatch.setattr(csv_files, "_LINES_AT_ONCE", 7)
    projection = projected(write_scenario(tmp_path, small()))
    write_blocks(TABLES[name](projection), tmp_path / "found.csv")
    *keys, values = zip(*read(tmp_path / "found.csv")[1:], strict=True)
    *wanted_keys, wanted = columns(TABLES[name](projection)).values()
    assert keys == [tuple(map(str, column)) for column in wanted_keys]
    assert list(map(float, values)) == wanted.tolist()


def test_the_base_year_has_no_flows(tmp_path):
    table = columns(TABLES["summary"](projected(write_scenario(tmp_path, small()))))
    assert table["measure"][table["year"] == 2020].tolist() == ["population"] * 3


@pytest.mark.parametrize(
    ("group", "in_file"),
    [
        *((name, "'" + name) for name in ("=1+1", "+x", "-x", "@x")),
        *((name, name) for name in ('Ynys Môn, "West"', "a;b", "a\nb", "<b>", "a-b", "5%b")),
    ],
)
def test_names_stay_text(tmp_path, group, in_file):
    projection = projected(write_scenario(tmp_path, small()))
    dimensions = replace(projection.scenario.dimensions, groups=(group, "South"))
    projection = replace(projection, scenario=replace(projection.scenario, dimensions=dimensions))
    write_blocks(TABLES["population"](projection), tmp_path / "found.csv")
    assert read(tmp_path / "found.csv")[1] == ["2020", in_file, "male", "0", "100.0"]
    assert columns(TABLES["population"](projection))["group"][0] == group


@pytest.mark.parametrize("name", ["population", "components"])
def test_detail_that_was_not_kept_is_refused(tmp_path, name):
    projection = projected(write_scenario(tmp_path, small()))
    with pytest.raises(ValueError, match="was not kept"):
        columns(TABLES[name](replace(projection, population=None, components={})))
