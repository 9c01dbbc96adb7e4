"""A column of numbers in a list, which is read within its limits."""

from dataclasses import dataclass

from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.reading.tables import Line
from popgrp._workbooks.schema import LayoutColumn


@dataclass(frozen=True)
class NumberColumn(LayoutColumn):
    """A column or a setting that holds a number, and the limits of that number."""

    least: float = 0.0
    most: float = 1e12
    above_least: bool = False

    @property
    def limits(self) -> str:
        if self.most < 1e12:
            return f"a number from {self.least:,.0f} to {self.most:,.0f}"
        return "a number above 0" if self.above_least else "a number, 0 or more"

    def read(self, line: Line, heading: str = "") -> float | None:
        def parse(cell: Cell) -> float | None:
            value = line.figure(cell)
            if value is None or self.least < value <= self.most:
                return value
            if value == self.least and not self.above_least:
                return value
            size = "large" if value > self.most else "small"
            raise labels.Unreadable(
                f"{value:,.10g} is too {size} here.", f"Type {self.limits}. {self.help}"
            )

        return line.read(heading or self.heading, parse, None)
