"""The first lesson's workbook: a year's projection and its housing target, as live formulas."""

from collections.abc import Iterable, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

from popgrp._course import one_year
from popgrp._course.formulas import Expression, least, number, total, total_of_products, write_cell
from popgrp._documents.workbook import style
from popgrp._numerics.model_schedules import TOP_AGE
from popgrp._projection.example.lines import SEXES, SINGLE_AGES
from popgrp._workbooks.templates.looks import TO_FILL

_TITLE = "One year in Millhaven, by hand"
_BEFORE, _AFTER = (f"People in {y}" for y in (one_year.FRAME.base_year, one_year.FRAME.last_year))
_SHEETS = {
    "Assumptions": "The housing figure, and three ratios. Change any shaded cell.",
    "Start": "People and rates. Deaths and migrants are by age at the end of the year.",
    "First pass": "The year, with births to the women who are there at its start.",
    "Second pass": "The result: the year again, with births to its average number of women.",
    "Totals": "Births, and the extra migrants who fill the homes, in each pass.",
}
_CELLS = list(product(SEXES, SINGLE_AGES))
_WOMEN = slice(len(SINGLE_AGES), None)
_FIRST_ROW = style.HEADING_ROW + 1
_RATE = "0.00000"

Expressions = Sequence[Expression]


class _InputCells(NamedTuple):
    people: Expressions
    birth_rates: Expressions
    death_rates: Expressions
    arrivals: Expressions
    leaving_rates: Expressions
    headship: Expressions
    homes: Expression
    vacant: Expression
    sex_ratio: Expression
    weight: Expression


class _AgeSheet:
    """A sheet with a line for each sex and age, which grows a column at a time."""

    def __init__(self, book: style.StyledWorkbook, sheet: style.Worksheet) -> None:
        self._book, self._sheet, self._columns = book, sheet, 2
        book.headings(sheet, ("Sex", "Age"), 2)
        sheet.set_row(style.HEADING_ROW, 30)
        for row, (sex, age) in enumerate(_CELLS, _FIRST_ROW):
            number_format = '0"+"' if age == TOP_AGE else "0"
            sheet.write_row(row, 0, (sex, age), book.format(align="left", num_format=number_format))

    def add(
        self,
        heading: str,
        cells: Iterable[Expression | float],
        number_format: str = style.ONE_PLACE,
    ) -> Expressions:
        """Write the next column, and return its cells. A short column is for the women."""
        column, self._columns, cells = self._columns, self._columns + 1, list(cells)
        self._sheet.write(style.HEADING_ROW, column, heading, self._book.heading("right"))
        self._sheet.set_column(column, column, style.width_for(heading.split(), 11))
        shading = {} if isinstance(cells[0], Expression) else TO_FILL
        cell_format = self._book.format(num_format=number_format, **shading)
        rows = enumerate(cells, _FIRST_ROW + len(_CELLS) - len(cells))
        return [write_cell(self._sheet, row, column, cell, cell_format) for row, cell in rows]


class _TotalsColumn:
    """One pass's column of the sheet Totals, which grows a line at a time."""

    def __init__(self, book: style.StyledWorkbook, sheet: style.Worksheet, column: int) -> None:
        self._book, self._sheet, self._column, self._row = book, sheet, column, style.HEADING_ROW

    def add(
        self, name: str, term: Expression, how: str, number_format: str = style.ONE_PLACE
    ) -> Expression:
        self._row += 1
        self._sheet.write(self._row, 0, name)
        self._sheet.write(self._row, 3, how, self._book.format(indent=1))
        cell_format = self._book.format(num_format=number_format)
        return write_cell(self._sheet, self._row, self._column, term, cell_format, fixed=True)


def write(path: Path, year: one_year.OneYear) -> None:
    with style.StyledWorkbook(path, _TITLE) as book:
        about = book.sheet("About", _TITLE, "For lesson 1 of the course. Every figure is made up.")
        sheets = {name: book.sheet(name, name, units) for name, units in _SHEETS.items()}
        book.contents(about, [*_SHEETS.items()])
        inputs = _write_inputs(book, sheets["Assumptions"], _AgeSheet(book, sheets["Start"]), year)
        totals = sheets["Totals"]
        book.headings(totals, ("Figure", "First pass", "Second pass"), 1)
        totals.write(style.HEADING_ROW, 3, "How it is found", book.heading(indent=1))
        for column, width in enumerate((32, 13, 13, 72)):
            totals.set_column(column, column, width)
        women: Expressions = inputs.people[_WOMEN]
        for column, name in enumerate(("First pass", "Second pass"), 1):
            end = _write_pass(
                inputs, women, _AgeSheet(book, sheets[name]), _TotalsColumn(book, totals, column)
            )
            women = [(a + b) / number(2) for a, b in zip(women, end[_WOMEN], strict=True)]


def _write_inputs(
    book: style.StyledWorkbook, sheet: style.Worksheet, start: _AgeSheet, year: one_year.OneYear
) -> _InputCells:
    assumptions = {
        "Homes a year": (year.homes, 0, 5000),
        "Share of homes vacant": (one_year.VACANT, 0, 0.5),
        "Boys per 100 girls": (one_year.BOYS_PER_100_GIRLS, 50, 200),
        "Weight of arrivals": (one_year.WEIGHT_OF_ARRIVALS, 0, 1),
    }
    book.headings(sheet, ("Setting", "Value"), 1)
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, 1, 12)
    cells = []
    for row, (name, (value, low, high)) in enumerate(assumptions.items(), _FIRST_ROW):
        sheet.write(row, 0, name)
        cells.append(write_cell(sheet, row, 1, value, book.format(**TO_FILL), fixed=True))
        rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
        message = {"error_message": f"Type a number from {low} to {high}."}
        sheet.data_validation(row, 1, row, 1, rule | message)
    return _InputCells(
        start.add(_BEFORE, year.people.ravel(), style.WHOLE),
        start.add("Birth rate", year.birth_rates.ravel()[_WOMEN], _RATE),
        start.add("Death rate", year.death_rates.ravel(), _RATE),
        start.add("Arrivals", year.arrivals.ravel()),
        start.add("Leaving rate", year.leaving_rates.ravel(), _RATE),
        start.add("Headship rate", year.headship.ravel(), "0.000"),
        *cells,
    )


def _write_pass(
    inputs: _InputCells, women: Expressions, table: _AgeSheet, totals: _TotalsColumn
) -> Expressions:
    """Project the year with these women at risk, and return the people at its end."""
    totals.add(_BEFORE, total(inputs.people), "The sum of that column on Start.")
    women = table.add("Women at risk", women)
    births = table.add("Births", map(Expression.__mul__, women, inputs.birth_rates))
    born = totals.add("Births", total(births), "Women at risk × birth rate, over all ages.")
    share = inputs.sex_ratio / (number(100) + inputs.sex_ratio)
    boys = totals.add("Boys", born * share, "Births × the boys' share.")
    girls = totals.add("Girls", born - boys, "The other births.")
    cohorts = [*_aged(boys, inputs.people[: _WOMEN.start]), *_aged(girls, inputs.people[_WOMEN])]
    aged = table.add("Aged on", cohorts)
    deaths = table.add("Deaths", map(Expression.__mul__, aged, inputs.death_rates))
    survivors = table.add("Survivors", map(Expression.__sub__, aged, deaths))
    arrived = table.add("Arrivals", inputs.arrivals)
    left = table.add("Departures", map(Expression.__mul__, survivors, inputs.leaving_rates))
    moved = zip(survivors, arrived, left, strict=True)
    provisional = table.add("Provisional", (stay + a - b for stay, a, b in moved))
    totals.add("Deaths", total(deaths), "Aged on × death rate.")
    all_arrived = totals.add("Arrivals", total(arrived), "As typed on Start.")
    all_left = totals.add("Departures", total(left), "Survivors × leaving rate.")
    shares = (
        inputs.weight * a / all_arrived + (number(1) - inputs.weight) * b / all_left
        for a, b in zip(arrived, left, strict=True)
    )
    migrant = table.add("Representative migrant", shares, _RATE)
    needed = _migrants_needed(inputs, provisional, migrant, totals)
    extra = table.add("Extra migrants", (needed * part for part in migrant))
    end = table.add(_AFTER, map(Expression.__add__, provisional, extra))
    totals.add(_AFTER, total(end), "Provisional + extra migrants.")
    warning = "If this is below zero, the sheet is wrong: popgrp would stop that age at zero."
    totals.add("Fewest people of one sex and age", least(end), warning)
    return end


def _aged(born: Expression, people: Expressions) -> Expressions:
    return [born, *people[:-2], people[-2] + people[-1]]


def _migrants_needed(
    inputs: _InputCells, provisional: Expressions, migrant: Expressions, totals: _TotalsColumn
) -> Expression:
    """Extra migrants = (households wanted − provisional households) / households per migrant."""

    def households(
        name: str, people: Expressions, who: str, number_format: str = style.ONE_PLACE
    ) -> Expression:
        how = f"{who} × headship rate, over all ages."
        return totals.add(name, total_of_products(people, inputs.headship), how, number_format)

    before = households("Households at the start", inputs.people, _BEFORE)
    wanted = totals.add(
        "Households to fill the homes",
        before + inputs.homes * (number(1) - inputs.vacant),
        "Those at the start + the new homes that are not vacant.",
    )
    found = households("Provisional households", provisional, "Provisional")
    each = households("Households per migrant", migrant, "Representative migrant", "0.000")
    how = "The households that are lacking ÷ households per migrant."
    return totals.add("Extra migrants", (wanted - found) / each, how)
