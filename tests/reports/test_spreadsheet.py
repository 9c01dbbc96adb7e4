"""The house style, and tables streamed into a workbook."""

import sys
import threading
import zipfile
from datetime import datetime
from itertools import product
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from popgrp._documents import digits
from popgrp._documents.report import Column, Report, Section
from popgrp._documents.text import plain
from popgrp._documents.workbook import packing, stream, writer
from popgrp._documents.workbook.style import StyledWorkbook
from popgrp._problems import flow_year
from popgrp._threads import hand_over

from support import libreoffice

AWKWARD = [
    "=1+1",
    "{=1+1}",
    "<b>",
    "<r>&</r>",
    "a/b:c",
    "007",
    "https://example.org",
    " spaced ",
    "two\nlines",
    "_x0041_",
    "100%s %d",
    "<v>NAN</v>",
    "]]>",
    'Ynys Môn "😀"',
]
NUMBERS = [0.1 + 0.2, 1 / 3, -1e-300, 5e-324, 1.2345678901234567e22, 0.0, -7.0, 1e15 + 0.5]


def table(names, values, name="People"):
    return Section(name, name, "Units", "About.", [Column("Group", names), Column(2030, values)])


def written(folder, *content, progress=None):
    report = Report("Subject", "Introduction", "Subject", [], content, compact=True)
    writer.write_workbook(report, folder / "tables.xlsx", progress)
    return folder / "tables.xlsx"


def by_openpyxl(path, sheet="People", **options):
    book = openpyxl.load_workbook(path, **options)
    lines = [list(line) for line in book[sheet].values][4:]
    book.close()
    return lines


def by_openpyxl_streaming(path):
    return by_openpyxl(path, read_only=True)


def by_calamine(path):
    return (
        CalamineWorkbook.from_path(path)
        .get_sheet_by_name("People", load_merged_cells=False)
        .to_python()[4:]
    )


def awkward():
    values = np.resize(NUMBERS, len(AWKWARD))
    return table(AWKWARD, values), [list(line) for line in zip(AWKWARD, values, strict=True)]


@pytest.mark.parametrize("read", [by_openpyxl, by_openpyxl_streaming, by_calamine])
def test_text_and_numbers_read_back_exactly(tmp_path, read):
    content, expected = awkward()
    assert read(written(tmp_path, content)) == expected


def test_libreoffice_reads_the_same_text_and_numbers(tmp_path):
    content, expected = awkward()
    [saved] = libreoffice([written(tmp_path, content)], "xlsx", tmp_path / "saved")
    names, values = zip(*by_calamine(saved), strict=True)
    assert list(names) == AWKWARD
    # It saves 15 significant figures.
    assert values == pytest.approx([value for _, value in expected], rel=1e-14, abs=1e-320)


def test_lines_keep_their_order_across_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "_CELLS_AT_ONCE", 14)
    random = np.random.default_rng(1)
    values = random.normal(size=100) * 10.0 ** random.integers(-20, 20, 100)
    shares = []
    path = written(tmp_path, table(map(str, range(100)), values), progress=shares.append)
    assert by_calamine(path) == [[str(i), value] for i, value in enumerate(values)]
    assert len(shares) == 15
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize("has_threads", [True, False])
@pytest.mark.parametrize("has_orjson", [True, False])
def test_figures_that_stop_changing_stay_in_their_columns(
    tmp_path, monkeypatch, has_threads, has_orjson
):
    monkeypatch.setattr(stream, "_CELLS_AT_ONCE", 100)
    monkeypatch.setattr(stream, "_BYTES_A_BATCH", 5000)
    monkeypatch.setattr(stream, "has_threads", lambda: has_threads)
    if not has_orjson:
        monkeypatch.setattr(digits, "orjson", None)
    lines = list(product([0.3, 0.1 + 0.2, -0.0, np.nan, np.inf], repeat=4))
    columns = [Column(2030 + at, figures) for at, figures in enumerate(np.array(lines).T)]
    names = [f"Line {at}?" for at in range(len(lines))]
    content = table([], [])._replace(columns=[Column("Group", names), *columns])
    assert by_openpyxl(written(tmp_path, content)) == [
        [name, *(value if np.isfinite(value) else None for value in line)]
        for name, line in zip(names, lines, strict=True)
    ]


@pytest.mark.parametrize("failing", ["making", "packing"])
def test_a_fault_in_either_thread_ends_the_writing(tmp_path, monkeypatch, failing):
    def fail(*_):
        raise OSError("The disk is full")

    monkeypatch.setattr(stream, "_CELLS_AT_ONCE", 10)
    monkeypatch.setattr(stream, "_BYTES_A_BATCH", 1)
    monkeypatch.setattr(stream, {"making": "figures", "packing": "open_part"}[failing], fail)
    before, turns = threading.active_count(), sys.getswitchinterval()
    with pytest.raises(OSError, match="The disk is full"):
        written(tmp_path, table(map(str, range(500)), np.arange(500.0)))
    assert threading.active_count() <= before
    assert sys.getswitchinterval() == pytest.approx(turns, rel=1e-3)


def test_a_missing_value_leaves_its_neighbours_in_place(tmp_path):
    columns = [Column("A", np.array([np.nan, np.inf])), Column("B", np.array([1, 2]))]
    content = table([], [])._replace(columns=[Column("Group", ["", "x"]), *columns])
    assert by_openpyxl(written(tmp_path, content)) == [[None, None, 1], ["x", None, 2]]


def test_the_sheet_declares_what_it_holds(tmp_path):
    path = written(tmp_path, table("abc", np.ones(3)))
    with zipfile.ZipFile(path) as package:
        roots = {name: ElementTree.fromstring(package.read(name)) for name in package.namelist()}
        assert {part.extract_version for part in package.infolist()} == {20}
    sheet = roots["xl/worksheets/sheet2.xml"]
    assert sheet.find("{*}dimension").get("ref") == "A1:B7"
    assert sheet.find("{*}autoFilter").get("ref") == "A4:B7"
    assert [row.get("r") for row in sheet.iterfind(".//{*}row")] == list("1234567")
    names = [name.text for name in roots["xl/workbook.xml"].iterfind(".//{*}definedName")]
    assert names == ["People!$A$4:$B$7", "People!$4:$4"]

    sheet = openpyxl.load_workbook(path)["People"]
    assert (sheet["A1"].value, sheet["A2"].value) == ("People: Subject", "Units")
    assert (sheet["B4"].value, sheet["B7"].number_format) == (2030, "#,##0")
    assert (sheet.freeze_panes, sheet.page_setup.fitToHeight) == ("B5", 0)


def test_a_sheet_too_big_for_a_plain_zip_is_still_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 20_000)
    path = written(tmp_path, table(["&" * 200] * 30, np.arange(30.0)))
    assert by_calamine(path) == [["&" * 200, value] for value in range(30)]


@pytest.mark.parametrize("has_isal", [True, False])
def test_each_part_has_its_true_size_and_checksum(tmp_path, monkeypatch, has_isal):
    monkeypatch.setattr(stream, "_CELLS_AT_ONCE", 500)
    if not has_isal:
        monkeypatch.setattr(packing, "isal_zlib", None)
    path = written(tmp_path, table(map(str, range(3000)), np.arange(3000) / 7))
    with zipfile.ZipFile(path) as package:
        assert package.testzip() is None
        assert all(len(package.read(part)) == part.file_size for part in package.infolist())
        assert sum(part.file_size for part in package.infolist()) > 4 * path.stat().st_size


def test_a_long_table_is_split_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "MOST_LINES", 3)
    path = written(tmp_path, table("abcdefg", np.arange(7.0)), table("", np.zeros(0), "Empty"))
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Contents", "People", "People (2)", "People (3)"]
    lines = [line for name in book.sheetnames[1:] for line in by_openpyxl(path, name)]
    assert lines == [[name, value] for value, name in enumerate("abcdefg")]
    assert "part 2 of 3" in book["People (2)"]["A1"].value
    assert "part 3 of 3" in book["Contents"]["B7"].value
    assert book["Contents"]["A7"].hyperlink.location == "'People (3)'!A1"


def test_lines_grow_to_fit_long_text(tmp_path):
    path = written(tmp_path, table(["short", "a long name " * 9], np.ones(2)))
    sheet = openpyxl.load_workbook(path)["People"]
    assert [sheet.row_dimensions[row].height for row in (5, 6)] == [16, 42]
    assert sheet["A6"].alignment.wrap_text


def test_a_failure_while_packing_is_not_lost(tmp_path, monkeypatch):
    def full(self, data):
        raise OSError("full")

    def fill(outline, *rest, fill=stream.fill):
        monkeypatch.setattr(zipfile._ZipWriteFile, "write", full)
        fill(outline, *rest)

    monkeypatch.setattr(stream, "fill", fill)
    with pytest.raises(OSError, match="full"):
        written(tmp_path, table("a", np.ones(1)))


def test_written_text_stays_text(tmp_path):
    with StyledWorkbook(tmp_path / "book.xlsx") as book:
        book.sheet("People", "Title").write_column(4, 0, AWKWARD)
    cells = openpyxl.load_workbook(tmp_path / "book.xlsx")["People"]["A"][4:]
    assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [(t, "s", None) for t in AWKWARD]


def test_text_that_no_cell_can_hold_is_mended():
    assert plain("a\x00b\ud800c\uffffd\r\ne") == "a b c d\ne"
    assert plain("😀" * 20_000) == "😀" * 16_383


def test_sheet_names_are_allowed_and_distinct(tmp_path):
    long = "x" * 40 + " out"
    wanted = ["a/b:c", "A B C", "'quoted'", "", "History", long, "x" + long, "[?]", "a\nb"]
    with StyledWorkbook(tmp_path / "book.xlsx") as book:
        for name in wanted:
            book.sheet(name, name)
    assert openpyxl.load_workbook(tmp_path / "book.xlsx").sheetnames == [
        *("a b c", "A B C (2)", "quoted", "Sheet", "History (2)"),
        *("x" * 18 + "…xxxxxxxx out", "x" * 14 + "…xxxxxxxx out (2)", "Sheet (2)", "a b"),
    ]


def test_a_fixed_date_gives_the_same_bytes(tmp_path):
    for name in "ab":
        with StyledWorkbook(tmp_path / name, created=datetime(2020, 1, 2)) as book:
            book.sheet("People", "Title")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert b"2020-01-02" in zipfile.ZipFile(tmp_path / "a").read("docProps/core.xml")


def test_an_error_saves_nothing(tmp_path):
    with pytest.raises(KeyError), StyledWorkbook(tmp_path / "book.xlsx"):
        raise KeyError
    assert not list(tmp_path.iterdir())


def test_a_flow_year_names_both_years():
    assert [flow_year(2023), flow_year(2100)] == ["2022-23", "2099-00"]


def test_ctrl_c_waits_for_the_thread_that_has_the_file():
    taken, may_go_on = [], threading.Event()

    def make():
        yield from (1, 2)
        may_go_on.set()
        raise KeyboardInterrupt

    def take(items):
        may_go_on.wait()
        taken.extend(items)

    with pytest.raises(KeyboardInterrupt):
        hand_over(make(), take, 2)
    assert taken == [1, 2]
