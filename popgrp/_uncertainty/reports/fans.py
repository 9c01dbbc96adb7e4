"""Fan charts that follow a choice of place, and the sheet that says how likely a figure is."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from popgrp._documents.charts import Chart, Range, Series
from popgrp._documents.report import (
    NOT_KNOWN,
    Column,
    Section,
    figure_columns,
    format_number,
    key_columns,
)
from popgrp._documents.workbook import style
from popgrp._documents.workbook.style import PALETTE, TEXT, WHOLE, YEAR, Worksheet, width_for
from popgrp._documents.workbook.writer import WorkbookWriter, write_cell
from popgrp._numerics.arrays import Floats
from popgrp._problems import cell_name
from popgrp._uncertainty.model.simulation import FINE
from popgrp._unchanging import unchanging

HOW_LIKELY, _WORKINGS, _LISTS = "How likely", "Workings", "Lists"
_RANGES = {"95% of runs": (2.5, 97.5), "80% of runs": (10, 90), "50% of runs": (25, 75)}
_TOP = 5
"""The row of the headings on the workings, on the lists and above the questions."""
_FIRST_FIGURE = 3
_CHOICE = (2, 2)
_SHOWN = 3 + 2 * len(_RANGES)
"""The columns of a fan that are for reading: the year, two lines and the ends of each range."""
_SPARE_QUESTIONS, _FIGURE_WIDTH = 4, 15
_FIXED_WITHIN = 0.001


class Fan(NamedTuple):
    percentiles: Floats
    """The runs' percentiles, by year, place and `FINE`."""
    line: Floats
    """By year and place: the projection to set beside the runs."""
    title: str
    units: str


@unchanging
class Fans:
    """A set of fan charts. The last of `places` is shown until the user chooses another."""

    fans: Mapping[str, Fan]
    subject: str
    """What the names of the fans are, as a heading."""
    line_name: str
    places: Sequence[str]
    years: range
    since: int
    """The last year that all runs share."""

    def write_charts(self, writer: WorkbookWriter) -> list[str]:
        """Write a sheet for each fan. Returns the sheets' names, for `write_workings`."""
        names = []
        for index, name in enumerate(self.fans):
            section = self._section(index, name)
            sheet, source = writer.add_section(section)
            sheet.write(source.row - 1, _SHOWN, "Only for drawing: the depth of each shaded strip")
            # The drawing columns are not printed, so the rest must be as wide as the chart.
            sheet.set_column(2, _SHOWN - 1, _FIGURE_WIDTH)
            sheet.print_area(0, 0, source.row + len(self.years), _SHOWN - 1)
            label = writer.book.format(bold=True, align="right")
            sheet.write(_CHOICE[0], _CHOICE[1] - 1, "Place:", label)
            sheet.write(*_CHOICE, self.places[-1], _to_fill(writer, TEXT))
            sheet.data_validation(*_CHOICE, *_CHOICE, self._drop_down(0))
            names.append(sheet.name)
        return names

    def write_questions(self, writer: WorkbookWriter, asked: Sequence[tuple[str, float]]) -> None:
        """Write the sheet How likely. `asked` are the fans and figures that it starts with."""
        about = (
            "Choose a measure, a place and a year, and type a figure: how likely is it exceeded?"
        )
        sheet = writer.add_sheet(HOW_LIKELY, "How likely is it that a figure is exceeded?", about)
        sheet.write(
            3, 0, "Fill in the shaded cells. The chance is the share of runs above the figure,"
        )
        sheet.write(4, 0, "read between their percentiles. It is good to a point or two at best.")
        headings = (self.subject, "Place", "Year", "Figure", "Chance of more", "Line of Workings")
        book = writer.book
        book.headings(sheet, headings, 2, row=_TOP)
        sheet.freeze_panes(_TOP + 1, 0)
        for column, texts in enumerate((self.fans, self.places)):
            sheet.set_column(column, column, width_for(texts, 16))
        sheet.set_column(2, 5, 17)
        rows = range(_TOP + 1, _TOP + 1 + len(asked) + _SPARE_QUESTIONS)
        years = {"minimum": self.years[1], "maximum": self.years[-1]}
        rules = (
            self._drop_down(1),
            self._drop_down(0),
            {"validate": "integer", "criteria": "between", **years},
            {"validate": "decimal", "criteria": ">", "value": -1e12},
        )
        for column, rule in enumerate(rules):
            sheet.data_validation(rows[0], column, rows[-1], column, rule)
        for index, row in enumerate(rows):
            question = asked[index] if index < len(asked) else None
            self._write_question(writer, sheet, row, question)

    def _write_question(
        self, writer: WorkbookWriter, sheet: Worksheet, row: int, question: tuple[str, float] | None
    ) -> None:
        cells: Sequence[object] = [None] * 4
        chance: float | str = ""
        line: float | str = ""
        if question:
            name, figure = question
            cells = name, self.places[-1], self.years[-1], figure
            line = (list(self.fans).index(name) + 1) * len(self.places) * len(self.years)
            chance = read_chance(self.fans[name].percentiles[-1, -1], figure)
        for column, (cell, shown) in enumerate(zip(cells, (TEXT, TEXT, YEAR, WHOLE), strict=True)):
            sheet.write(row, column, cell, _to_fill(writer, shown))
        a, b, year, x, _, found = (cell_name(row, column) for column in range(6))
        block = f"({self._position(a, 1)}-1)*{len(self.places)}+{self._position(b, 0)}-1"
        valid = f"AND(COUNT({year}:{x})=2,{year}>{self.years[0]},{year}<={self.years[-1]})"
        where = (
            f'=IFERROR(IF({valid},({block})*{len(self.years)}+{year}-{self.years[0] - 1},""),"")'
        )
        per_cent = writer.book.format(num_format="0%", align="right", bold=True)
        unknown = f'IF({x}="","","{NOT_KNOWN}")'
        formula = f'=IF({found}="",{unknown},{self._chance(found, x)})'
        write_cell(sheet, row, 4, chance, per_cent, formula)
        write_cell(sheet, row, 5, line, writer.book.format(font_color="#595959"), where)

    def _chance(self, line: str, figure: str) -> str:
        """The formula that does in the workbook what `read_chance` does here."""
        table = self._workings(_FIRST_FIGURE, _FIRST_FIGURE + len(FINE) - 1)
        below = f"MATCH({figure},INDEX({table},{line},0),1)"
        least, most, low, high = (
            f"INDEX({table},{line},{at})" for at in (1, len(FINE), below, f"{below}+1")
        )
        fine = "{" + ",".join(map(str, FINE)) + "}"
        start, end = f"INDEX({fine},1,{below})", f"INDEX({fine},1,{below}+1)"
        between = f"1-({start}+({end}-{start})*({figure}-{low})/({high}-{low}))/100"
        return (
            f"IF({most}-{least}<{_FIXED_WITHIN},IF({figure}<{least}-{_FIXED_WITHIN},"
            f'"Yes: it is fixed","No: it is fixed"),IF({figure}<{least},"Over 99%",'
            f'IF({figure}>={most},"Under 1%",{between})))'
        )

    def write_workings(self, writer: WorkbookWriter, charts: Sequence[str]) -> None:
        fans = self.fans.values()
        figures = np.stack([np.dstack([fan.percentiles, fan.line]) for fan in fans]).swapaxes(1, 2)
        headings = [*(f"Percentile {p:g}" for p in FINE), self.line_name]
        keys = {self.subject: [*self.fans], "Place": self.places, "Year": [*map(str, self.years)]}
        section = Section(
            _WORKINGS,
            "Workings: the figures behind the charts",
            "Formulas find these figures by position, so the sheet is protected against sorting.",
            "The percentiles that the charts and the chances look up.",
            [*key_columns(keys), *figure_columns(headings, np.moveaxis(figures, -1, 0))],
            keys=_FIRST_FIGURE,
        )
        sheet, source = writer.add_section(section, sortable=False)
        assert source.row == _TOP
        sheet.protect()
        sheet = writer.add_sheet(
            _LISTS, "Choices for the drop-downs", "The choices in the drop-downs."
        )
        writer.book.headings(sheet, ("Place", self.subject, "Place chosen"), 2, row=_TOP)
        sheet.set_column(0, 2, width_for([*self.places, *self.fans], 16))
        sheet.write_column(_TOP + 1, 0, self.places)
        sheet.write_column(_TOP + 1, 1, list(self.fans))
        for row, name in enumerate(charts, _TOP + 1):
            choice = f"""'{name.replace("'", "''")}'!{cell_name(*_CHOICE)}"""
            write_cell(sheet, row, 2, len(self.places), None, f"={self._position(choice, 0)}")
        sheet.protect()

    def _section(self, index: int, name: str) -> Section:
        fan = self.fans[name]
        # A flow has no figure for the base year. A stock is drawn as its change, because shaded
        # areas bring the axis down to zero, which would squeeze the fan to a line.
        is_stock = not np.isnan(fan.line[0, -1])
        years = self.years[not is_stock :]
        start = fan.line[self.years.index(self.since), -1] if is_stock else 0.0
        at = dict(zip(FINE, fan.percentiles[-len(years) :, -1].T - start, strict=True))
        title = f"{fan.title}: change since {self.since}" if is_stock else fan.title
        middle = f"Middle run: {self.places[-1]}"
        heading = f'="Middle run: "&{cell_name(*_CHOICE)}'
        if is_stock:
            middle += f", from {format_number(start)}"
            heading += f'&", from "&FIXED({self._looked_up(index, len(FINE), self.since)},0)'
        about = f"Fan chart. {title}."
        chart = Chart(
            "lines",
            title,
            f"{about} The middle run, and the ranges that hold 50%, 80% and 95% of runs.",
            "Year",
            fan.units,
            list(years),
            [
                Series(middle, at[50]),
                Series(self.line_name, fan.line[-len(years) :, -1] - start, "dashed", PALETTE[3]),
            ],
            ranges=[Range(label, at[low], at[high]) for label, (low, high) in _RANGES.items()],
        )

        def less(position: int, other: int | None = None) -> list[str]:
            """The formulas for a column of the workings, less another or else less the start."""
            first = f"-{self._looked_up(index, len(FINE), self.since)}" * is_stock
            return [
                f"={self._looked_up(index, position, year)}"
                + (first if other is None else f"-{self._looked_up(index, other, year)}")
                for year in years
            ]

        limits = [FINE.index(limit) for pair in _RANGES.values() for limit in pair]
        shown = [*map(less, (FINE.index(50), len(FINE), *limits))]
        strips = [less(min(limits)), *(less(high, low) for low, high in pairwise(sorted(limits)))]
        columns = [Column("Year", np.array(years), YEAR)]
        for series, cells in zip(chart.table(), shown + strips, strict=True):
            first = heading * (series.name == middle)
            columns.append(Column(series.name, series.values, WHOLE, [first, *cells]))
        units = (
            "Choose a place in the shaded cell. The middle run is the median of each year's runs."
        )
        return Section(name, title, units, about, columns, chart=chart)

    def _looked_up(self, index: int, position: int, year: int) -> str:
        """A figure of the workings for one of the fans, and the place chosen on its sheet."""
        column = self._workings(_FIRST_FIGURE + position, _FIRST_FIGURE + position)
        block = f"{index * len(self.places) - 1}+{_LISTS}!$C${_TOP + 2 + index}"
        return f"INDEX({column},({block})*{len(self.years)}+{self.years.index(year) + 1})"

    def _workings(self, first: int, last: int) -> str:
        lines = len(self.fans) * len(self.places) * len(self.years)
        return f"{_WORKINGS}!{_fixed(_TOP + 1, first)}:{_fixed(_TOP + lines, last)}"

    def _list(self, column: int) -> str:
        length = len((self.places, self.fans)[column])
        return f"{_LISTS}!{_fixed(_TOP + 1, column)}:{_fixed(_TOP + length, column)}"

    def _position(self, cell: str, column: int) -> str:
        # MATCH would take these marks in a name for wildcards.
        text = f'SUBSTITUTE(SUBSTITUTE(SUBSTITUTE({cell},"~","~~"),"*","~*"),"?","~?")'
        return f"MATCH({text},{self._list(column)},0)"

    def _drop_down(self, column: int) -> dict[str, str]:
        return {"validate": "list", "source": f"={self._list(column)}"}


def read_chance(fine: Floats, figure: float) -> float | str:
    """The share of runs above a figure, from their `FINE` percentiles."""
    if fine[-1] - fine[0] < _FIXED_WITHIN:
        return "Yes: it is fixed" if figure < fine[0] - _FIXED_WITHIN else "No: it is fixed"
    if not fine[0] <= figure < fine[-1]:
        return "Over 99%" if figure < fine[0] else "Under 1%"
    return 1 - float(np.interp(figure, fine, FINE)) / 100


def _fixed(row: int, column: int) -> str:
    return f"${cell_name(0, column)[:-1]}${row + 1}"


def _to_fill(writer: WorkbookWriter, shown: str) -> style.Format:
    return writer.book.format(
        num_format=shown, bg_color="#FFF9E0", border=1, border_color="#BFBFBF"
    )
