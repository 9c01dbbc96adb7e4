"""The sheet with the drop-downs, and the sheet that turns what is chosen into positions."""

from collections.abc import Sequence

from popgrp._documents.charts import Chart
from popgrp._documents.charts.excel import FiguresOrigin, insert_chart, make_room
from popgrp._documents.report import NOTE, ROUNDING
from popgrp._documents.workbook import style
from popgrp._documents.workbook.style import StyledWorkbook, Worksheet, height_for
from popgrp._documents.workbook.writer import WorkbookWriter, write_cell
from popgrp._projection.reports.caveats import caveats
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
    chosen: Selection,
    charts: Sequence[tuple[Chart, FiguresOrigin]],
) -> None:
    for index, width in enumerate(_WIDTHS):
        sheet.set_column(index, index, width)
    _drop_downs(book, sheet, chosen)
    row = _CHOICE_ROW + 2
    sheet.set_row(row, 22)
    _write_text(
        sheet, row, chosen.subject, book.format(bold=True, font_size=12, font_color=style.NAVY)
    )
    for sentence in headlines.sentences(chosen):
        row += 1
        sheet.set_row(row, 17)
        _write_text(sheet, row, sentence, book.format(font_size=11))
    tables = ((headlines.changes(chosen), 0), (headlines.components(chosen), _RIGHT))
    row = max([_table(book, sheet, row + 2, column, table) for table, column in tables])
    notes = [
        ROUNDING,
        *(f"{NOTE}: {one.text}" for one in caveats(chosen.figures.projection.scenario)),
    ]
    sheet.write_column(row, 0, notes, book.format(italic=True))
    row += len(notes) - 1
    top = row = row + 2
    for index, (chart, source) in enumerate(charts[:_MOST_CHARTS]):
        if index % 2 == 0:
            top, row = row, make_room(sheet, row, _CHART[1])
        offset = (index % 2 * (_CHART[0] + 4), 0)
        insert_chart(book, sheet, top, 0, chart, source, _CHART, offset)
    sheet.print_area(0, 0, row, len(_WIDTHS) - 1)
    sheet.fit_to_pages(1, 1)


def write_choices(writer: WorkbookWriter, chosen: Selection, data: FiguresOrigin) -> None:
    """Write the workings. A choice not in its list gives way to the first place or plan period."""
    book, figures = writer.book, chosen.figures
    about = "The lists behind the drop-downs, and where the choice is found on the Data sheet."
    sheet = writer.add_sheet(CHOICES, "Workings: the dashboard's choices", about)
    sheet.protect()
    base, years = figures.years[0], len(figures.years)
    places, numbers = (_list(letter, len(figures.labels)) for letter in "AB")
    found = f"SUMPRODUCT(MAX(EXACT({places},{_PLACE})*{numbers}))"
    typed = (f"IFERROR(MATCH(VALUE({cell}),{_list('C', years)},0),0)" for cell in (_FROM, _TO))
    one, other = f"IF(B7,B7+{base - 1},{chosen.first})", f"IF(B8,B8+{base - 1},{chosen.last})"
    start = data.row + 2
    workings: list[tuple[str, str, str, int | str]] = [
        ("Place's number in the list", "", found, 1),
        ("First year's number in the list", "", next(typed), chosen.first - base + 1),
        ("Second year's number in the list", "", next(typed), chosen.last - base + 1),
        ("Place shown", names.PLACE, f"INDEX({places},MAX(B6,1))", chosen.name.value),
        ("Earlier year", names.FROM_YEAR, f"MIN({one},{other})", chosen.first),
        ("Later year", names.TO_YEAR, f"MAX({one},{other})", chosen.last),
        ("Row of the base year", names.PLACE_ROW, f"{start}+(MAX(B6,1)-1)*{years}", start),
        ("Row of the earlier year", names.FROM_ROW, f"B12+B10-{base}", start + chosen.first - base),
        ("Row of the later year", names.TO_ROW, f"B12+B11-{base}", start + chosen.last - base),
    ]
    left = book.format(align="left", valign="top", text_wrap=True)
    sheet.write_row(4, 0, ("Working", "Result"), book.heading())
    for row, (label, name, formula, value) in enumerate(workings, 5):
        sheet.write(row, 0, label, left)
        write_cell(sheet, row, 1, value, left, f"={formula}")
        if name:
            book.workbook.define_name(name, f"={CHOICES}!$B${row + 1}")
    sheet.set_row(8, _tallest(chosen, 40))
    sheet.set_column(0, 1, 40)
    sheet.write_row(_LISTS_ROW, 0, ("Place", "Its number", "Year"), book.heading())
    lists = (figures.labels, range(1, len(figures.labels) + 1), figures.years)
    for column, values in enumerate(lists):
        sheet.write_column(_LISTS_ROW + 1, column, values, left)


def _drop_downs(book: StyledWorkbook, sheet: Worksheet, chosen: Selection) -> None:
    figures = chosen.figures
    guide = "Choose in the yellow cells. This sheet and those with blue tabs then follow."
    sheet.write(3, 0, guide)
    years = _list("C", len(figures.years))
    choices = (
        ("Group or area", chosen.name.value, _list("A", len(figures.labels)), style.TEXT),
        ("From", chosen.first, years, style.YEAR),
        ("To", chosen.last, years, style.YEAR),
    )
    look = {"bg_color": "#FFF8DC", "border": 1, "align": "left", "valign": "top", "text_wrap": True}
    for column, (label, value, source, shown) in enumerate(choices):
        sheet.write(_CHOICE_ROW - 1, column, label, book.heading())
        # In a cell formatted as text, a name such as 5-9 or =1+1 stays as it is.
        sheet.write(_CHOICE_ROW, column, value, book.format(num_format=shown, **look))
        rule = {"validate": "list", "source": f"={CHOICES}!{source}", "ignore_blank": False}
        cell = (_CHOICE_ROW, column)
        sheet.data_validation(*cell, *cell, rule | {"error_message": "Choose from the list."})
    sheet.set_row(_CHOICE_ROW, _tallest(chosen, _WIDTHS[0]))
    sheet.set_selection(_CHOICE_ROW, 0, _CHOICE_ROW, 0)
    warning = "A choice is not in its list. The heading below says what is shown instead."
    formula = f'=IF(MIN({CHOICES}!$B$6:$B$8)=0,"{warning}"," ")'
    alert = book.format(bold=True, font_color=style.PALETTE[2])
    write_cell(sheet, _CHOICE_ROW + 1, 0, " ", alert, formula)
    sheet.freeze_panes(_CHOICE_ROW + 3, 0)


def _table(book: StyledWorkbook, sheet: Worksheet, top: int, left: int, table: Headlines) -> int:
    """Write a table of headlines. Returns the next free row."""
    for column, heading in enumerate(table.headings):
        place = sheet, top, left + column
        cell_format = book.heading("right" if column else "left")
        if isinstance(heading, str):
            write_cell(*place, heading, cell_format)
        else:
            write_cell(*place, heading.value, cell_format, heading.formula + '&""')
    rule = {"bottom": 1, "bottom_color": "#E3E3E3", "valign": "top"}
    for row, (name, cells) in enumerate(table.lines, top + 1):
        sheet.write(row, left, name, book.format(text_wrap=True, **rule))
        if not left:
            sheet.set_row(row, height_for(name, _WIDTHS[0]))
        for column, (number, shown) in enumerate(cells, left + 1):
            cell_format = book.format(num_format=shown, align="right", **rule)
            sheet.write_blank(row, column, None, cell_format)
            write_cell(sheet, row, column, number.value, cell_format, number.formula)
    return top + len(table.lines) + 1


def _write_text(sheet: Worksheet, row: int, text: LiveText, cell_format: style.Format) -> None:
    write_cell(sheet, row, 0, text.value, cell_format, text.formula)


def _list(letter: str, length: int) -> str:
    return f"${letter}${_LISTS_ROW + 2}:${letter}${_LISTS_ROW + 1 + length}"


def _tallest(chosen: Selection, width: float) -> float:
    return max(height_for(label, width - 2) for label in chosen.figures.labels)
