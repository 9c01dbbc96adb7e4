"""The first lesson's workbook: a year's projection and its housing target, as live formulas."""

from collections.abc import Iterable, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

from popgrp._course import one_year
from popgrp._course.formulas import Expression, least, number, put, total, total_of_products
from popgrp._documents.workbook import style
from popgrp._numerics.model_schedules import TOP_AGE
from popgrp._projection.example.lines import SEXES, SINGLE_AGES
from popgrp._workbooks.templates.table import TO_FILL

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


class _Given(NamedTuple):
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


class _ByAge:
    """A sheet with a line for each sex and age, which grows a column at a time."""

    def __init__(self, book: style.StyledWorkbook, sheet: style.Worksheet) -> None:
        self._book, self._sheet, self._columns = book, sheet, 2
        book.headings(sheet, ("Sex", "Age"), 2)
        sheet.set_row(style.HEADING_ROW, 30)
        for row, (sex, age) in enumerate(_CELLS, _FIRST_ROW):
            shown = '0"+"' if age == TOP_AGE else "0"
            sheet.write_row(row, 0, (sex, age), book.format(align="left", num_format=shown))

    def add(
        self, heading: str, cells: Iterable[Expression | float], shown: str = style.ONE_PLACE
    ) -> Expressions:
        """A short column is that of the women, and so ends at the foot of the table."""
        column, self._columns, cells = self._columns, self._columns + 1, list(cells)
        self._sheet.write(style.HEADING_ROW, column, heading, self._book.heading("right"))
        self._sheet.set_column(column, column, style.width_for(heading.split(), 11))
        look = self._book.format(
            num_format=shown, **{} if isinstance(cells[0], Expression) else TO_FILL
        )
        rows = enumerate(cells, _FIRST_ROW + len(_CELLS) - len(cells))
        return [put(self._sheet, row, column, cell, look) for row, cell in rows]


class _Totals:
    """One pass's column of the sheet Totals, which grows a line at a time."""

    def __init__(self, book: style.StyledWorkbook, sheet: style.Worksheet, column: int) -> None:
        self._book, self._sheet, self._column, self._row = book, sheet, column, style.HEADING_ROW

    def add(
        self, name: str, term: Expression, how: str, shown: str = style.ONE_PLACE
    ) -> Expression:
        self._row += 1
        self._sheet.write(self._row, 0, name)
        self._sheet.write(self._row, 3, how, self._book.format(indent=1))
        look = self._book.format(num_format=shown)
        return put(self._sheet, self._row, self._column, term, look, fixed=True)


def write(path: Path, year: one_year.OneYear) -> None:
    with style.StyledWorkbook(path, _TITLE) as book:
        about = book.sheet("About", _TITLE, "For lesson 1 of the course. Every figure is made up.")
        sheets = {name: book.sheet(name, name, units) for name, units in _SHEETS.items()}
        book.contents(about, [*_SHEETS.items()])
        given = _given(book, sheets["Assumptions"], _ByAge(book, sheets["Start"]), year)
        totals = sheets["Totals"]
        book.headings(totals, ("Figure", "First pass", "Second pass"), 1)
        totals.write(style.HEADING_ROW, 3, "How it is found", book.heading(indent=1))
        for column, width in enumerate((32, 13, 13, 72)):
            totals.set_column(column, column, width)
        women: Expressions = given.people[_WOMEN]
        for column, name in enumerate(("First pass", "Second pass"), 1):
            end = _pass(given, women, _ByAge(book, sheets[name]), _Totals(book, totals, column))
            women = [(a + b) / number(2) for a, b in zip(women, end[_WOMEN], strict=True)]


def _given(
    book: style.StyledWorkbook, sheet: style.Worksheet, start: _ByAge, year: one_year.OneYear
) -> _Given:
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
        cells.append(put(sheet, row, 1, value, book.format(**TO_FILL), fixed=True))
        rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
        message = {"error_message": f"Type a number from {low} to {high}."}
        sheet.data_validation(row, 1, row, 1, rule | message)
    return _Given(
        start.add(_BEFORE, year.people.ravel(), style.WHOLE),
        start.add("Birth rate", year.birth_rates.ravel()[_WOMEN], _RATE),
        start.add("Death rate", year.death_rates.ravel(), _RATE),
        start.add("Arrivals", year.arrivals.ravel()),
        start.add("Leaving rate", year.leaving_rates.ravel(), _RATE),
        start.add("Headship rate", year.headship.ravel(), "0.000"),
        *cells,
    )


def _pass(given: _Given, women: Expressions, table: _ByAge, totals: _Totals) -> Expressions:
    """Project the year with these women at risk, and return the people at its end."""
    totals.add(_BEFORE, total(given.people), "The sum of that column on Start.")
    women = table.add("Women at risk", women)
    births = table.add("Births", map(Expression.__mul__, women, given.birth_rates))
    born = totals.add("Births", total(births), "Women at risk × birth rate, over all ages.")
    share = given.sex_ratio / (number(100) + given.sex_ratio)
    boys = totals.add("Boys", born * share, "Births × the boys' share.")
    girls = totals.add("Girls", born - boys, "The other births.")
    cohorts = [*_aged(boys, given.people[: _WOMEN.start]), *_aged(girls, given.people[_WOMEN])]
    aged = table.add("Aged on", cohorts)
    deaths = table.add("Deaths", map(Expression.__mul__, aged, given.death_rates))
    survivors = table.add("Survivors", map(Expression.__sub__, aged, deaths))
    came = table.add("Arrivals", given.arrivals)
    left = table.add("Departures", map(Expression.__mul__, survivors, given.leaving_rates))
    moved = zip(survivors, came, left, strict=True)
    provisional = table.add("Provisional", (stay + a - b for stay, a, b in moved))
    totals.add("Deaths", total(deaths), "Aged on × death rate.")
    all_came = totals.add("Arrivals", total(came), "As typed on Start.")
    all_left = totals.add("Departures", total(left), "Survivors × leaving rate.")
    shares = (
        given.weight * a / all_came + (number(1) - given.weight) * b / all_left
        for a, b in zip(came, left, strict=True)
    )
    migrant = table.add("Representative migrant", shares, _RATE)
    needed = _migrants_needed(given, provisional, migrant, totals)
    extra = table.add("Extra migrants", (needed * part for part in migrant))
    end = table.add(_AFTER, map(Expression.__add__, provisional, extra))
    totals.add(_AFTER, total(end), "Provisional + extra migrants.")
    warning = "If this is below zero, the sheet is wrong: popgrp would stop that age at zero."
    totals.add("Fewest people of one sex and age", least(end), warning)
    return end


def _aged(born: Expression, people: Expressions) -> Expressions:
    return [born, *people[:-2], people[-2] + people[-1]]


def _migrants_needed(
    given: _Given, provisional: Expressions, migrant: Expressions, totals: _Totals
) -> Expression:
    def households(
        name: str, people: Expressions, who: str, shown: str = style.ONE_PLACE
    ) -> Expression:
        how = f"{who} × headship rate, over all ages."
        return totals.add(name, total_of_products(people, given.headship), how, shown)

    before = households("Households at the start", given.people, _BEFORE)
    wanted = totals.add(
        "Households to fill the homes",
        before + given.homes * (number(1) - given.vacant),
        "Those at the start + the new homes that are not vacant.",
    )
    found = households("Provisional households", provisional, "Provisional")
    each = households("Households per migrant", migrant, "Representative migrant", "0.000")
    how = "The households that are lacking ÷ households per migrant."
    return totals.add("Extra migrants", (wanted - found) / each, how)
