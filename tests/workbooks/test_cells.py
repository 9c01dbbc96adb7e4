"""Workbook files: xlsx as Excel, XlsxWriter and openpyxl write it, and what LibreOffice saves."""

import hashlib
import io
import re
import struct
import subprocess
import sys
from datetime import date, datetime, time
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import openpyxl
import pytest
import xlrd
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from popgrp._problems import Place, Problems
from popgrp._workbooks.cells import open_workbook, refusals
from popgrp._workbooks.cells.sheet import NOT_CALCULATED, TIME, error_value
from popgrp._workbooks.cells.xls_records import as_floats, sort_records, unpacked

from support import ROOT, libreoffice, shared

NAMED_AT = Place("scenario.xlsx", "Inputs", "B2")
SHEET = "xl/worksheets/sheet1.xml"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
# Enough text to be split between the records of an xls file, and numbers in each way it packs them.
LONG = [
    (n, [f"{n} " + "aŵé"[n % 3] * 37 * n, n - 20.0, n / 100, -n / 8, n + 1e-9]) for n in range(50)
]
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def read(path, name="Rates"):
    """A sheet's lines, or the one problem that kept it from being read."""
    problems = Problems()
    book = open_workbook(path, path.name, NAMED_AT, problems)
    sheet = book and book.sheet(name, problems)
    assert problems.errors == (sheet is None)
    return sheet.lines if sheet else next(iter(problems))


def zipped(path, parts):
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def parts_of(file):
    with ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xlsx(folder, rows, before="", after="", rewrite=str):
    """A workbook whose Rates sheet has exactly this XML."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.add_worksheet("Rates")
        book.add_worksheet("Other").write("A1", "text")
    parts = parts_of(file)
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b' fullCalcOnLoad="1"', b"")
    xml = f'<worksheet xmlns="{MAIN}">{before}<sheetData>{rows}</sheetData>{after}</worksheet>'
    return zipped(folder / "book.xlsx", parts | {SHEET: rewrite(xml)})


def ods(folder, rows):
    xml = f'<document><table:table table:name="Rates">{rows}</table:table></document>'
    return zipped(folder / "book.ods", {"content.xml": xml})


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """One workbook in each format, by kind."""
    folder = tmp_path_factory.mktemp("saved")
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Rates"
    for line, row in {
        5: ["Group", "Age", 2022, datetime(2023, 6, 30, 12)],
        6: ["Môn &  <b>", "5-9", 0.25, True],
        7: [None, "two\nlines", 0, 0],
        9: ["=1+1", '=""', '="a"&"b"', "=1-1"],
        10: ["=1/0", "=NA()", "#REF!", time(5, 9)],
        11: [" "],
    }.items():
        for col, value in enumerate(row, 3):
            sheet.cell(line, col, value)
    sheet["E6"].number_format = "0%"
    sheet["D6"].comment = openpyxl.comments.Comment("A remark", "Planner")
    sheet.merge_cells("C6:C8")
    sheet.row_dimensions[7].hidden = True
    far = book.create_sheet("Far & wide")
    far["A1"], far["IV65536"] = 1, "stray"
    book.create_sheet("Empty")
    long = book.create_sheet("Long")
    for _, row in LONG:
        long.append(row)
    book.save(folder / "book.xlsx")
    small = openpyxl.Workbook()
    small.active.append([1])
    small.save(folder / "small.xlsx")
    for kind in ("xlsx", "xls", "ods"):
        libreoffice([folder / "book.xlsx", folder / "small.xlsx"], kind, folder / "out")
    return {kind: folder / "out" / f"book.{kind}" for kind in ("xlsx", "xls", "ods")}


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_every_format_gives_the_same_cells(saved, kind):
    errors = [error_value(shown) for shown in ("#DIV/0!", "#N/A", "#REF!")]
    expected = [
        (4, ["", "", "Group", "Age", 2022.0, date(2023, 6, 30)]),
        (5, ["", "", "Môn &  <b>", "5-9", 0.25, True]),
        (6, ["", "", "Môn &  <b>", "two\nlines", 0.0, 0.0]),
        (8, ["", "", 2.0, "", "ab", 0.0]),
        (9, ["", "", *errors, TIME]),
    ]
    assert repr(read(saved[kind])) == repr(expected)  # The types must match too.
    assert read(saved[kind], "Far & wide") == [(0, [1.0]), (65535, [""] * 255 + ["stray"])]
    assert read(saved[kind], "Empty") == []
    assert read(saved[kind], "Long") == LONG


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_the_file_is_hashed_and_not_needed_again(saved, kind, tmp_path):
    path, content, problems = tmp_path / f"a.{kind.upper()}", saved[kind].read_bytes(), Problems()
    path.write_bytes(content)
    book = open_workbook(path, "a", NAMED_AT, problems)
    path.unlink()
    assert book.files == [(path, hashlib.sha256(content).hexdigest())]
    assert book.sheet_names == ["Rates", "Far & wide", "Empty", "Long"]
    assert book.sheet("Rates", problems).place(4, 2) == Place("a", "Rates", "C5")
    assert book.sheet("Absent", problems) is None
    assert not list(problems)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_truncated_file(saved, kind, tmp_path):
    path, content = tmp_path / f"a.{kind}", saved[kind].read_bytes()
    for length in (0, 10, len(content) // 2):
        path.write_bytes(content[:length])
        problem = read(path)
        assert (problem.place, problem.cause) == (NAMED_AT, f"'a.{kind}' is damaged or incomplete.")


@pytest.mark.parametrize(("kind", "name"), [("xlsx", "a.xls"), ("xls", "a.ods"), ("ods", "a.xlsx")])
def test_a_mislabelled_file(saved, kind, name, tmp_path):
    (tmp_path / name).write_bytes(saved[kind].read_bytes())
    assert f"Rename it to end in .{kind}," in read(tmp_path / name).remedy


def test_a_small_xls_file_which_is_stored_in_another_way(saved):
    assert read(saved["xls"].with_stem("small"), "Sheet") == [(0, [1.0])]


def test_a_small_xls_file_whose_sectors_form_a_loop(saved, tmp_path):
    content = bytearray(saved["xls"].with_stem("small").read_bytes())
    links = 512 * (1 + struct.unpack_from("<I", content, 60)[0])
    assert struct.unpack_from("<2I", content, links) == (1, 2)
    struct.pack_into("<I", content, links + 4, 0)
    (tmp_path / "a.xls").write_bytes(content)
    assert "damaged" in read(tmp_path / "a.xls", "Sheet").cause


def test_an_xls_file_that_miscounts_its_merged_cells(saved, tmp_path):
    content, one_range = saved["xls"].read_bytes(), b"\xe5\0\x0a\0\1\0"
    assert one_range in content
    (tmp_path / "a.xls").write_bytes(content.replace(one_range, one_range[:4] + b"\2\0"))
    assert "damaged" in read(tmp_path / "a.xls").cause


def test_an_xls_formula_without_its_result_is_never_read_as_a_blank(saved, tmp_path):
    content, result = saved["xls"].read_bytes(), b"\x07\x02\x05\0\x02\0\0ab"
    assert content.count(result) == 1
    (tmp_path / "a.xls").write_bytes(content.replace(result, b"\0\0" + result[2:]))
    assert "Open it in Excel and save it again." in read(tmp_path / "a.xls").remedy
    assert read(tmp_path / "a.xls", "Long") == LONG


def record(kind, form="", *values):
    return struct.pack(f"<HH{form}", kind, struct.calcsize(f"<{form}"), *values)


def test_the_figures_of_a_chart_are_not_cells_of_its_xls_sheet():
    number, start, end = 0x203, record(0x809, "HH", 0x600, 0x20), record(0x0A)
    own, charted = (record(number, "3Hd", 0, 0, 15, value) for value in (1.5, 99.0))
    # Some programs pad their records, and xlrd knows what to make of those.
    padded = record(number, "3HdH", 1, 0, 15, 2.5, 0)
    records = sort_records(own + start + charted + end + padded + end + charted, 0)
    assert records.doubles["value"].tolist() == [1.5]
    assert records.others == padded + end


@seeded
@given(st.lists(st.integers(-(2**31), 2**31 - 1)))
def test_packed_xls_numbers_are_those_that_xlrd_gives(bits):
    expected = [xlrd.sheet.unpack_RK(struct.pack("<i", one)) for one in bits]
    np.testing.assert_array_equal(unpacked(np.array(bits, "<i4")), expected)


@seeded
@given(st.lists(st.sampled_from(["plain", "blank", "twice", "shown as true", "text"]), max_size=12))
def test_runs_of_ods_numbers_keep_their_columns(tmp_path_factory, kinds):
    number = 'office:value-type="float" office:value="-1.5" table:style-name="ce1"'
    cell = "<table:table-cell {}><text:p>{}</text:p></table:table-cell>".format
    forms = {
        "plain": (cell(number, "-1.5"), [-1.5]),
        "blank": ('<table:table-cell table:style-name="ce1"/>', [""]),
        "twice": (cell(f'{number} table:number-columns-repeated="2"', "-1.5"), [-1.5, -1.5]),
        "shown as true": (cell(number, "TRUE"), [True]),
        "text": (cell('office:value-type="string"', "7"), ["7"]),
    }
    row = [forms[kind] for kind in (*kinds, "plain")]
    xml = f"<table:table-row>{''.join(xml for xml, _ in row)}</table:table-row>"
    expected = [cell for _, cells in row for cell in cells]
    assert read(ods(tmp_path_factory.mktemp("ods"), xml * 2)) == [(0, expected), (1, expected)]


@seeded
@given(st.lists(st.floats() | st.integers(-70_000, 140_000).map(float)))
def test_shared_xls_numbers_keep_their_values(numbers):
    numbers = [*numbers, -0.0, 0.0, 65535.0, 65536.0]
    assert repr(as_floats(np.array(numbers))) == repr(numbers)


def test_a_number_formatted_as_a_date_that_it_cannot_be(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        dated = book.add_format({"num_format": "dd/mm/yyyy"})
        book.add_worksheet("Rates").write_row("A1", [0.5, -40, 1e7, 1e300], dated)
    [(_, cells)] = read(tmp_path / "a.xlsx")
    for cell, stored in zip(cells, [0.5, -40, 1e7, 1e300], strict=True):
        assert cell in (stored, TIME) or isinstance(cell, date)


def test_passwords(saved, tmp_path):
    xls = saved["xls"].read_bytes()
    wrapped = xls[:512] + "EncryptedPackage".encode("utf-16-le")
    (tmp_path / "a.xlsx").write_bytes(wrapped)
    second_record = xls.index(b"\x09\x08\x10\x00\x00\x06\x05\x00") + 20
    (tmp_path / "a.xls").write_bytes(xls[:second_record] + b"\x2f\0" + xls[second_record + 2 :])
    manifest = {"META-INF/manifest.xml": "<manifest:encryption-data/>"}
    zipped(tmp_path / "a.ods", manifest | {"content.xml": "secret"})
    zipped(tmp_path / "b.ods", manifest | {"encrypted-package": "secret"})
    for name in ("a.xlsx", "a.xls", "a.ods", "b.ods"):
        assert "password" in read(tmp_path / name).cause


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.xls", "not really an .xls"), ("a.csv", "single CSV"), ("a.pdf", "is not an .xlsx")],
)
def test_a_file_that_is_no_workbook(tmp_path, name, cause):
    (tmp_path / name).write_text("Age,Value")
    assert cause in read(tmp_path / name).cause


def test_a_missing_file(tmp_path):
    assert "no CSV files" in read(tmp_path).cause
    xlsx(tmp_path, "")
    problem = read(tmp_path / "bok.xlsx")
    assert "was not found" in problem.cause
    assert problem.remedy.startswith("Did you mean 'book.xlsx'?")
    assert "Did you mean 'book.xlsx'?" in read(tmp_path / "book").remedy
    problems = Problems()
    open_workbook(tmp_path / "gone" / "a.xlsx", "a.xlsx", Place(), problems)
    assert [problem.place for problem in problems] == [Place("a.xlsx")]


def test_a_locked_file(tmp_path, monkeypatch):
    def locked(path):
        raise PermissionError(13, "Permission denied", str(path))

    path = xlsx(tmp_path, "")
    monkeypatch.setattr(Path, "read_bytes", locked)
    assert "locked" in read(path).cause


CELLS = {
    '><v>1.5</v>': 1.5,
    ' t="s"><v>0</v>': "text",
    ' t="b"><v>0</v>': False,
    ' t="inlineStr"><is><r><t>a</t></r><r><t>"e"</t></r></is>': 'a"e"',
    ' t="inlineStr"><is><t>#N/A</t></is>': error_value("#N/A"),
    ' s="0">': "",
    ' t="e"><v>#REF!</v>': error_value("#REF!"),
    " t='e' s='0'><f>A1</f><v>#SPILL!</v>": error_value("#SPILL!"),
    '><f>1-1</f><v>0</v>': 0.0,
    '><f t="shared" si="0"/><v>2</v>': 2.0,
    '>\n <f>1+2</f>\n <v>3</v>\n': 3.0,
    ' t="str"><f>""</f><v></v>': "",
    ' t="str"><f>""</f><v/>': "",
    ' t="str"><f>"e"</f><v>e</v>': "e",
    ' t="str"><f>A1</f>': NOT_CALCULATED,
    '><f>A1</f>': NOT_CALCULATED,
    '><f>A1</f><v />': NOT_CALCULATED,
    '><f t="shared" si="0"/><v></v>': NOT_CALCULATED,
}  # fmt: skip
STYLES = {
    "as Excel writes": str,
    "prefixed": lambda xml: re.sub("<(/?)", r"<\1x:", xml).replace("xmlns", "xmlns:x"),
    "no addresses": lambda xml: re.sub(' r="[A-Z]?1"', "", xml),
    "spaced": lambda xml: xml.replace("</c>", "</c >").replace("</f>", "</f >"),
    "commented": lambda xml: xml.replace("</row>", '<!--<c r="Z1"><v>9</v></c>--></row>'),
    "UTF-16": lambda xml: xml.encode("utf-16"),
}


@pytest.mark.parametrize("style", STYLES)
def test_each_kind_of_cell_in_each_style_of_xml(tmp_path, style):
    for body, cell in CELLS.items():
        row = f'<row r="1"><c r="A1"/><c r="B1"{body}</c><c r="C1"><v>7</v></c></row>'
        assert read(xlsx(tmp_path, row, rewrite=STYLES[style])) == [(0, ["", cell, 7.0])], body


@seeded
@given(
    placed=st.dictionaries(
        st.tuples(st.sampled_from([0, 1, 2, 9, 1048575]), st.sampled_from([0, 1, 2, 30, 16383])),
        st.sampled_from(list(CELLS)),
    )
)
def test_any_cells_are_found_where_they_stand(tmp_path_factory, placed):
    address = xlsxwriter.utility.xl_rowcol_to_cell
    rows = "".join(
        f'<row r="{line + 1}">'
        + "".join(
            f'<c r="{address(*at)}"{placed[at]}</c>' for at in sorted(placed) if at[0] == line
        )
        + "</row>"
        for line in sorted({line for line, _ in placed})
    )
    lines = read(xlsx(tmp_path_factory.mktemp("placed"), rows))
    found = {(n, col): cell for n, cells in lines for col, cell in enumerate(cells) if cell != ""}
    assert found == {at: CELLS[body] for at, body in placed.items() if CELLS[body] != ""}


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
@seeded
@given(data=st.data())
def test_any_damage_gives_a_sheet_or_a_problem(saved, tmp_path_factory, kind, data):
    def spoil(content):
        at = data.draw(st.integers(0, len(content) - 1))
        return (
            content[:at] + bytes([data.draw(st.sampled_from(b'\0\1<>"/9Z '))]) + content[at + 1 :]
        )

    path = tmp_path_factory.mktemp("damaged") / f"a.{kind}"
    if kind == "xls":
        path.write_bytes(spoil(saved[kind].read_bytes()))
    else:
        parts, part = parts_of(saved[kind]), SHEET if kind == "xlsx" else "content.xml"
        zipped(path, parts | {part: spoil(parts[part])})
    problems = Problems()
    book = open_workbook(path, "a", NAMED_AT, problems)
    sheets = [book.sheet(name, problems) for name in book.sheet_names] if book else [None]
    assert problems.errors == sheets.count(None)


def test_formulas_written_by_programs_that_cannot_calculate(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1, "=A1+1"])
    book.save(tmp_path / "a.xlsx")
    assert read(tmp_path / "a.xlsx", "Sheet") == [(0, [1.0, NOT_CALCULATED])]
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        book.add_worksheet("Zeros").write_row("A1", [0, "=A1+1"])
        given_results = book.add_worksheet("Results")
        given_results.write_formula("A1", "=1-1", None, 0)
        given_results.write_formula("B1", "=A1+1", None, 1)
    assert read(tmp_path / "b.xlsx", "Zeros") == [(0, [0.0, NOT_CALCULATED])]
    assert read(tmp_path / "b.xlsx", "Results") == [(0, [0.0, 1.0])]
    row = '<table:table-row><table:table-cell table:formula="of:=1+1"/></table:table-row>'
    assert read(ods(tmp_path, row)) == [(0, [NOT_CALCULATED])]


def test_dates_counted_from_1904_and_chart_sheets(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"date_1904": True}) as book:
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Rates!$A$1:$A$1"})
        book.add_chartsheet("Chart").set_chart(chart)
        sheet = book.add_worksheet("Rates")
        sheet.write("A1", date(2022, 6, 30), book.add_format({"num_format": "dd/mm/yyyy"}))
        sheet.write("A900000", "stray")
    assert open_workbook(tmp_path / "a.xlsx", "a", NAMED_AT, Problems()).sheet_names == ["Rates"]
    assert read(tmp_path / "a.xlsx") == [(0, [date(2022, 6, 30)]), (899999, ["stray"])]


def test_a_merged_cell_hides_what_is_under_it(tmp_path):
    rows = "".join(
        f'<row r="{n}"><c r="A{n}"><v>{n}</v></c><c r="B{n}"><v>9</v></c></row>' for n in (1, 2, 3)
    )
    merges = '<mergeCells><mergeCell ref="A2:A1048576"/></mergeCells>'
    assert read(xlsx(tmp_path, rows, after=merges)) == [(0, [1, 9]), (1, [2, 9]), (2, [2, 9])]


@pytest.mark.parametrize("extent", ["A1", "A1:XFD1048576"])
def test_the_declared_extent_is_ignored(tmp_path, extent):
    row = '<row r="2"><c r="B2"><v>1</v></c></row>'
    assert read(xlsx(tmp_path, row, f'<dimension ref="{extent}"/>')) == [(1, ["", 1.0])]


def test_empty_formatted_rows(tmp_path):
    rows = "".join(f'<row r="{n}"><c r="A{n}" s="0"/></row>' for n in range(2, 100_000))
    assert read(xlsx(tmp_path, f'<row r="1"><c r="A1"><v>1</v></c></row>{rows}')) == [(0, [1.0])]


def test_a_sheet_cut_short_is_refused_and_the_others_are_read(tmp_path):
    row = '<row r="1"><c r="A1"><v>1</v></c></row>'
    path = xlsx(tmp_path, row, rewrite=lambda xml: xml.partition("</sheetData>")[0])
    assert read(path).place == Place("book.xlsx", "Rates")
    assert read(path, "Other") == [(0, ["text"])]


@pytest.mark.parametrize("part", [SHEET, "xl/sharedStrings.xml"])
def test_a_part_that_unpacks_past_the_limit_is_refused_unread(tmp_path, part):
    path = xlsx(tmp_path, "")
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.rindex(part.encode()) - 22, 3_000_000_000)
    path.write_bytes(content)
    assert "holds 3,000 MB, and the limit is 500 MB" in read(path).cause


def test_cells_spread_too_widely_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(refusals, "MOST_CELLS", 100_000)
    rows = "".join(f'<row r="{n}"><c r="XFD{n}"><v>1</v></c></row>' for n in range(1, 20))
    assert "too large" in read(xlsx(tmp_path, rows)).cause


def test_repeats_in_an_ods_file(tmp_path):
    def row(down, across, value=""):
        return (
            f'<table:table-row table:number-rows-repeated="{down}"><table:table-cell {value} '
            f'table:number-columns-repeated="{across}"/></table:table-row>'
        )

    one = 'office:value-type="float" office:value="1"'
    lines = read(ods(tmp_path, row(1_000_000, 16384) + row(2, 2, one)))
    assert lines == [(1_000_000, [1.0, 1.0]), (1_000_001, [1.0, 1.0])]
    assert "too large" in read(ods(tmp_path, row(1_000_000, 16384, one))).cause


def test_slow_libraries_are_not_imported(tmp_path):
    program = (
        "import sys, pathlib; from popgrp._workbooks.cells import open_workbook;"
        "assert open_workbook(pathlib.Path(sys.argv[1]), 'a', '', None).sheet('Other', None);"
        "assert not {'openpyxl', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, xlsx(tmp_path, "")], check=True, cwd=ROOT)


def test_published_xls_files_give_the_numbers_that_xlrd_alone_gives():
    compared = 0
    for path in sorted(shared("data").rglob("*.xls"))[:3]:
        for sheet in xlrd.open_workbook(path).sheets():
            lines = dict(read(path, sheet.name))
            for line in range(sheet.nrows):
                for col, kind in enumerate(sheet.row_types(line)):
                    if kind == xlrd.XL_CELL_NUMBER:
                        assert lines[line][col] == sheet.cell_value(line, col)
                        compared += 1
    assert compared > 100_000


_MANY = "".join(f'<row r="{n}"><c r="A{n}"><v>{n}</v></c></row>' for n in range(1, 6000))


@pytest.mark.parametrize("platform", [sys.platform, "emscripten"])
@pytest.mark.parametrize(
    ("last", "after", "is_begun"),
    [
        ('<c r="A6000"><v>7</v></c>', '<mergeCells><mergeCell ref="A1:A3"/></mergeCells>', True),
        ('<c r="A6000" t="s"><v>999</v></c>', "", True),
        ('<c r="A6000" t="e"><v>#REF!</v></c>', "", False),
        ('<c r="XFD6000"><v>7</v></c>', "", False),
        ("<c><v>7</c>", "", False),
    ],
    ids=["merged", "damaged within", "error", "far flung", "not XML"],
)
def test_an_expected_sheet_reads_as_any_other(
    tmp_path, monkeypatch, platform, last, after, is_begun
):
    path = xlsx(tmp_path, f'{_MANY}<row r="6000">{last}</row>', after=after)
    usual, problems = read(path), Problems()
    book = open_workbook(path, path.name, NAMED_AT, problems)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        book.expect(book.sheet_names)
    assert list(book._source._begun) == ["Rates"] * (is_begun and platform != "emscripten")
    assert not list(problems)
    assert book.sheet("Other", problems).lines == [(0, ["text"])]
    for _ in range(2):
        sheet = book.sheet("Rates", problems)
        assert (sheet.lines if sheet else next(iter(problems))) == usual
