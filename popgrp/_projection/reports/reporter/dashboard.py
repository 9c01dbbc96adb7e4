"""The sheet with the drop-downs, and the sheet that turns what is chosen into positions."""

from collections.abc import Sequence

from popgrp._documents.charts import Chart
from popgrp._documents.charts.excel import FiguresOrigin, insert_chart, make_room
from popgrp._documents.report import ROUNDING
from popgrp._documents.workbook.style import (
    NAVY,
    PALETTE,
    TEXT,
    YEAR,
    StyledWorkbook,
    Worksheet,
    height_for,
)
from popgrp._documents.workbook.writer import WorkbookWriter, write_cell
from popgrp._projection.reports.reporter import headlines
from popgrp._projection.reports.reporter import selection as names
from popgrp._projection.reports.reporter.formulas import LiveText
from popgrp._projection.reports.reporter.headlines import Headlines
from popgrp._projection.reports.reporter.selection import CHOICES, Selection

DASHBOARD = "Dashboard"

_WIDTHS = (38, 13, 13, 11, 10, 10, 3, 26, 13, 13)
_CHART = (548, 390)
_MOST_CHARTS, _CHOICE_ROW, _RIGHT = 6, 5, 7
_PLACE, _FROM, _TO = (f"{DASHBOARD}!${letter}${_CHOICE_ROW + 1}" for letter in "ABC")
_LISTS_ROW = 15


def write_dashboard(
    book: StyledWorkbook,
    sheet: Worksheet,
    selection: Selection,
    charts: Sequence[tuple[Chart, FiguresOrigin]],
) -> None:
    for index, width in enumerate(_WIDTHS):
        sheet.set_column(index, index, width)
    _drop_downs(book, sheet, selection)
    row = _CHOICE_ROW + 2
    sheet.set_row(row, 22)
    _write_text(
        sheet, row, selection.subject, book.format(bold=True, font_size=12, font_color=NAVY)
    )
    for sentence in headlines.sentences(selection):
        row += 1
        sheet.set_row(row, 17)
        _write_text(sheet, row, sentence, book.format(font_size=11))
    tables = ((headlines.changes(selection), 0), (headlines.components(selection), _RIGHT))
    row = max([_table(book, sheet, row + 2, column, table) for table, column in tables])
    sheet.write(row, 0, ROUNDING, book.format(italic=True))
    top = row = row + 2
    for index, (chart, source) in enumerate(charts[:_MOST_CHARTS]):
        if index % 2 == 0:
            top, row = row, make_room(sheet, row, _CHART[1])
        offset = (index % 2 * (_CHART[0] + 4), 0)
        insert_chart(book, sheet, top, 0, chart, source, _CHART, offset)
    sheet.print_area(0, 0, row, len(_WIDTHS) - 1)
    sheet.fit_to_pages(1, 1)


def write_choices(writer: WorkbookWriter, selection: Selection, data: FiguresOrigin) -> None:
    """A choice that is not in its list gives way to the first place, or to the plan period."""
    book, figures = writer.book, selection.figures
    about = "The lists behind the drop-downs, and where the choice is found on the Data sheet."
    sheet = writer.add_sheet(CHOICES, "Workings: the dashboard's choices", about)
    sheet.protect()
    base, years = figures.years[0], len(figures.years)
    places, numbers = (_list(letter, len(figures.labels)) for letter in "AB")
    found = f"SUMPRODUCT(MAX(EXACT({places},{_PLACE})*{numbers}))"
    typed = (f"IFERROR(MATCH(VALUE({cell}),{_list('C', years)},0),0)" for cell in (_FROM, _TO))
    one, other = f"IF(B7,B7+{base - 1},{selection.first})", f"IF(B8,B8+{base - 1},{selection.last})"
    start = data.row + 2
    workings: list[tuple[str, str, str, int | str]] = [
        ("Place's number in the list", "", found, 1),
        ("First year's number in the list", "", next(typed), selection.first - base + 1),
        ("Second year's number in the list", "", next(typed), selection.last - base + 1),
        ("Place shown", names.PLACE, f"INDEX({places},MAX(B6,1))", selection.name.value),
        ("Earlier year", names.FROM_YEAR, f"MIN({one},{other})", selection.first),
        ("Later year", names.TO_YEAR, f"MAX({one},{other})", selection.last),
        ("Row of the base year", names.PLACE_ROW, f"{start}+(MAX(B6,1)-1)*{years}", start),
        (
            "Row of the earlier year",
            names.FROM_ROW,
            f"B12+B10-{base}",
            start + selection.first - base,
        ),
        ("Row of the later year", names.TO_ROW, f"B12+B11-{base}", start + selection.last - base),
    ]
    left = book.format(align="left", valign="top", text_wrap=True)
    sheet.write_row(4, 0, ("Working", "Result"), book.heading())
    for row, (label, name, formula, value) in enumerate(workings, 5):
        sheet.write(row, 0, label, left)
        write_cell(sheet, row, 1, value, left, f"={formula}")
        if name:
            book.workbook.define_name(name, f"={CHOICES}!$B${row + 1}")
    sheet.set_row(8, _tallest(selection, 40))
    sheet.set_column(0, 1, 40)
    sheet.write_row(_LISTS_ROW, 0, ("Place", "Its number", "Year"), book.heading())
    lists = (figures.labels, range(1, len(figures.labels) + 1), figures.years)
    for column, values in enumerate(lists):
        sheet.write_column(_LISTS_ROW + 1, column, values, left)


def _drop_downs(book: StyledWorkbook, sheet: Worksheet, selection: Selection) -> None:
    figures = selection.figures
    sheet.write(
        3, 0, "Choose in the yellow cells. This sheet and those with blue tabs then follow."
    )
    years = _list("C", len(figures.years))
    choices = (
        ("Group or area", selection.name.value, _list("A", len(figures.labels)), TEXT),
        ("From", selection.first, years, YEAR),
        ("To", selection.last, years, YEAR),
    )
    look = {"bg_color": "#FFF8DC", "border": 1, "align": "left", "valign": "top", "text_wrap": True}
    for column, (label, value, source, shown) in enumerate(choices):
        sheet.write(_CHOICE_ROW - 1, column, label, book.heading())
        # In a cell formatted as text, a name such as 5-9 or =1+1 stays as it is.
        sheet.write(_CHOICE_ROW, column, value, book.format(num_format=shown, **look))
        rule = {"validate": "list", "source": f"={CHOICES}!{source}", "ignore_blank": False}
        cell = (_CHOICE_ROW, column)
        sheet.data_validation(*cell, *cell, rule | {"error_message": "Choose from the list."})
    sheet.set_row(_CHOICE_ROW, _tallest(selection, _WIDTHS[0]))
    sheet.set_selection(_CHOICE_ROW, 0, _CHOICE_ROW, 0)
    warning = "A choice is not in its list. The heading below says what is shown instead."
    formula = f'=IF(MIN({CHOICES}!$B$6:$B$8)=0,"{warning}"," ")'
    write_cell(
        sheet, _CHOICE_ROW + 1, 0, " ", book.format(bold=True, font_color=PALETTE[2]), formula
    )
    sheet.freeze_panes(_CHOICE_ROW + 3, 0)


def _table(book: StyledWorkbook, sheet: Worksheet, top: int, left: int, table: Headlines) -> int:
    """Returns the next free row."""
    for column, heading in enumerate(table.headings):
        text, formula = (
            (heading, "") if isinstance(heading, str) else (heading.value, heading.formula + '&""')
        )
        write_cell(
            sheet, top, left + column, text, book.heading("right" if column else "left"), formula
        )
    rule = {"bottom": 1, "bottom_color": "#E3E3E3", "valign": "top"}
    for row, (name, cells) in enumerate(table.lines, top + 1):
        sheet.write(row, left, name, book.format(text_wrap=True, **rule))
        if not left:
            sheet.set_row(row, height_for(name, _WIDTHS[0]))
        for column, (number, shown) in enumerate(cells, left + 1):
            style = book.format(num_format=shown, align="right", **rule)
            sheet.write_blank(row, column, None, style)
            write_cell(sheet, row, column, number.value, style, number.formula)
    return top + len(table.lines) + 1


def _write_text(sheet: Worksheet, row: int, text: LiveText, style: object) -> None:
    write_cell(sheet, row, 0, text.value, style, text.formula)


def _list(letter: str, length: int) -> str:
    return f"${letter}${_LISTS_ROW + 2}:${letter}${_LISTS_ROW + 1 + length}"


def _tallest(selection: Selection, width: float) -> float:
    return max(height_for(label, width - 2) for label in selection.figures.labels)
