"""The blank workbooks guide whoever fills them in."""

import openpyxl
import pytest

from popgrp._problems import Place, Problems
from popgrp._projection import layouts
from popgrp._projection import templates as blank
from popgrp._projection.templates import write_templates
from popgrp._workbooks import schema
from popgrp._workbooks.cells import open_workbook
from popgrp._workbooks.templates import Form, Frame, held_form, stencils, write_form
from popgrp._workbooks.templates.looks import InputWorkbook
from popgrp._workbooks.templates.rows import Rows

GROUPS = ["=1+1", "<b>", "a/b:c", "Bristol, City of", "007", *(f"Ward {n}" for n in range(300))]
BOOKS = {
    "scenario": layouts.SCENARIO,
    "population": layouts.POPULATION,
    "fertility": layouts.FERTILITY,
    "mortality": layouts.MORTALITY,
    **dict.fromkeys(("uk-in", "uk-out", "overseas-in", "overseas-out"), layouts.FLOW),
    "moves": layouts.MOVES,
    "households": layouts.HOUSEHOLDS,
    "labour-force": layouts.LABOUR_FORCE,
    "derived-forecast": layouts.DERIVED,
    "affordable-need": layouts.AFFORDABLE,
    "constraints": layouts.CONSTRAINTS,
}


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    paths = write_templates(tmp_path_factory.mktemp("new"), GROUPS, 2010, 2013, top_age=17)
    return {path.stem: openpyxl.load_workbook(path) for path in paths}


def headings(sheet):
    return {cell.value: cell for cell in sheet[sheet.auto_filter.ref][0]}


def column(sheet, heading):
    top = headings(sheet)[heading]
    return [line[0] for line in sheet.iter_rows(top.row + 1, None, top.column, top.column)]


def rule(sheet, heading, lines_down=5000):
    top = headings(sheet)[heading]
    cell = f"{top.column_letter}{top.row + lines_down}"
    [found] = [each for each in sheet.data_validations.dataValidation if cell in each.sqref]
    return found


def choices(book, found):
    sheet, cells = found.formula1.split("!")
    return [line[0].value for line in book[sheet][cells]]


def test_the_scenario_comes_first_and_names_all_the_others(books):
    assert list(books) == list(BOOKS)
    named = [cell.value for cell in column(books["scenario"]["Inputs"], "Workbook") if cell.value]
    assert named == [f"{name}.xlsx" for name in BOOKS][1:]


@pytest.mark.parametrize("name", BOOKS)
def test_the_first_sheet_is_stamped_and_links_to_the_rest(books, name):
    about, *others = books[name]
    lines = list(about.iter_rows(values_only=True))
    assert about.title == schema.ABOUT
    assert (schema.FORMAT_STAMP, schema.FORMAT_VERSION) in lines
    links = [cell.hyperlink.location for cell in about["A"] if cell.hyperlink]
    assert links == [f"'{sheet.title}'!A1" for sheet in others]


@pytest.mark.parametrize("name", BOOKS)
def test_every_sheet_explains_itself_above_its_frozen_headings(books, name):
    for layout in BOOKS[name].sheets:
        sheet = books[name][layout.name]
        found = headings(sheet)
        top = found["Notes"].row
        words = " ".join(cell.value or "" for cell in sheet["A"][: top - 1])
        assert all(text in words for text in (layout.units, layout.help, layout.if_empty))
        assert {each.heading for each in layout.columns} <= set(found)
        assert sheet[sheet.freeze_panes].row == top + 1
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert not sheet.merged_cells.ranges


@pytest.mark.parametrize("name", BOOKS)
def test_every_column_has_a_prompt_that_excel_accepts(books, name):
    for layout in BOOKS[name].sheets:
        sheet = books[name][layout.name]
        for heading in headings(sheet):
            found = rule(sheet, heading, lines_down=1)
            assert 0 < len(found.prompt) <= 255
            assert not found.prompt.endswith("...")
            assert max(len(found.error or ""), len(found.formula1 or "")) <= 255


def test_awkward_names_stay_text(books):
    cells = column(books["population"]["Groups"], "Group")[: len(GROUPS)]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in GROUPS]


def test_a_drop_down_holds_hundreds_of_groups_and_allows_a_code(books):
    found = rule(books["fertility"]["Counts"], "Group")
    assert choices(books["fertility"], found) == ["All", *GROUPS]
    assert found.errorStyle == "warning"


def test_any_band_of_ages_may_be_typed_and_stays_text(books):
    sheet = books["households"]["Rates"]
    found = rule(sheet, "Age")
    assert choices(books["households"], found)[:6] == ["All", "0-4", "5-9", "10-14", "15+", "0"]
    assert not found.showErrorMessage
    assert {cell.number_format for cell in column(sheet, "Age")} == {"@"}


def test_years_are_fitted_and_written_as_text(books):
    def years(name, sheet):
        found = headings(books[name][sheet])
        return [text for text in found if text[0].isdigit() and found[text].number_format == "@"]

    assert years("fertility", "Counts") == ["2010-11", "2011-12", "2012-13"]
    assert years("households", "Rates") == ["2010", "2011", "2012", "2013"]
    assert years("constraints", "Population") == ["2011", "2012", "2013"]


def test_numbers_are_held_to_the_bounds_of_the_layout(books):
    share = rule(books["fertility"]["Transitions"], "Value")
    assert (share.type, float(share.formula1), float(share.formula2)) == ("decimal", 0, 1)
    assert float(rule(books["constraints"]["Targets"], "2010-11").formula1) < -1e6
    assert 0 < float(rule(books["mortality"]["Levels"], "Value").formula1) < 0.01


def test_the_upper_bound_of_a_rate_follows_per(books):
    sheet = books["mortality"]["Rates"]
    per = f"${column(sheet, 'Per')[0].coordinate}"
    assert rule(sheet, "Value").formula2 == f"1*IF(N({per})>0,{per},1)"


def test_the_cells_to_fill_stand_out_from_the_keys(books):
    sheet = books["population"]["Base"]
    ages = [cell.value for cell in column(sheet, "Age") if cell.value]
    assert ages == [*map(str, range(17)), "17+"] * 2 * len(GROUPS)
    assert column(sheet, "Value")[0].fill.patternType == "solid"
    assert column(sheet, "Age")[0].fill.patternType is None


def test_a_base_too_long_for_a_sheet_is_not_cut_short_in_silence(tmp_path, monkeypatch):
    monkeypatch.setattr(blank, "LAST_ROW", 200)
    write_templates(tmp_path, ["North", "South"], 2025, 2026)
    book = openpyxl.load_workbook(tmp_path / "population.xlsx")
    assert not any(cell.value for cell in column(book["Base"], "Group"))
    assert any("Base.csv" in str(cell.value) for cell in book[schema.ABOUT]["B"])


def test_rows_have_the_cells_that_xlsxwriter_would_give_them():
    cells = ["<a & b> #", " 007", "=1+1", "", None, 0, 1 / 3, 1e-7, 10**15]
    rows = Rows(len(cells))
    with InputWorkbook("") as book:
        formats = [book.looks.shaded] * len(cells)
        sheet, _ = book.sheet("Drawn", "Title"), book.sheet("Spliced", "Title")
        sheet.set_row(3, 30, book.looks.text)
        sheet.write_row(3, 0, cells, book.looks.shaded)
        sheet.write_row(4, 0, [None] * len(cells), book.looks.shaded)
    rows.add(3, cells, formats, 30, book.looks.text)
    rows.add_blank(range(4, 5), formats)
    drawn, bare = (book.parts[f"xl/worksheets/sheet{n}.xml"] for n in (1, 2))
    assert rows.put_into(bare) == drawn.replace(b' tabSelected="1"', b"")


def test_a_copied_sheet_has_the_bytes_of_one_that_is_drawn(tmp_path):
    frame = Frame(["North", "South"], 2020, 2023, 5)
    counted = {"Counts": [{"Group": "North", 2021: 12.5}]}
    forms = [Form(layouts.FLOW, "A <&> B", counted), Form(layouts.FLOW, 's="1" _x0041_')]

    def written(form):
        return write_form(tmp_path / "book.xlsx", form, frame).read_bytes()

    for first, second in (forms, forms[::-1]):
        stencils._STENCILS.clear()
        drawn = written(second)
        stencils._STENCILS.clear()
        written(first)
        assert stencils._STENCILS and written(second) == drawn


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([1, 20_000.0], "#,##0"),
        ([0.1 + 0.2, -1.5], "#,##0.0"),
        ([0.25, 0.9999999], "#,##0.00"),
        ([0.125, 0.2], "#,##0.000"),
        ([0.0001, 99], "#,##0.0000"),
        ([0.00002], "#,##0.00000"),
        ([1 / 3], "#,##0.000000"),
        ([0.125, 100], "General"),
    ],
)
def test_values_are_shown_to_the_places_that_they_need(tmp_path, values, shown):
    form = Form(layouts.FLOW, "Flow", {"Counts": [{2021: value} for value in values]})
    path = write_form(tmp_path / "book.xlsx", form, Frame(["North"], 2020, 2023))
    cells = (cell for row in openpyxl.load_workbook(path)["Counts"] for cell in row)
    assert {cell.number_format for cell in cells if isinstance(cell.value, int | float)} == {shown}


@pytest.mark.parametrize("count", [1, 30])
def test_a_held_form_has_the_tables_of_its_file(tmp_path, count):
    lines = [
        {"Group": "North", "Age": str(n), "Per": 1000, 2021 + n % 2: n / 8} for n in range(count)
    ]
    form, frame = Form(layouts.FLOW, "Flow", {"Rates": lines}), Frame(["North"], 2020, 2023)
    path, problems = write_form(tmp_path / "book.xlsx", form, frame), Problems()
    held, written = (
        held_form(path, "a", form, frame),
        open_workbook(path, "a", Place("a"), problems),
    )
    table, whole = ([c for _, c in b.sheet("Rates", problems).lines] for b in (held, written))
    assert repr(table) == repr(whole[-count - 1 :])  # The types must match too.
    assert held.sheet("Counts", problems).lines == []
