"""Arithmetic that builds an Excel formula and its value together, so the two cannot disagree."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from popgrp._documents.workbook import style

_SIGNS = {
    "+": (operator.add, 1),
    "-": (operator.sub, 1),
    "*": (operator.mul, 2),
    "/": (operator.truediv, 2),
}


@dataclass(frozen=True)
class Expression:
    text: str
    value: float
    precedence: int = 3
    """That of its last operator. It needs brackets inside an operator of higher precedence."""

    def __add__(self, other: "Expression") -> "Expression":
        return self._joined("+", other)

    def __sub__(self, other: "Expression") -> "Expression":
        return self._joined("-", other)

    def __mul__(self, other: "Expression") -> "Expression":
        return self._joined("*", other)

    def __truediv__(self, other: "Expression") -> "Expression":
        return self._joined("/", other)

    def _joined(self, sign: str, other: "Expression") -> "Expression":
        work_out, precedence = _SIGNS[sign]
        left = self.text if self.precedence >= precedence else f"({self.text})"
        right = other.text if other.precedence > precedence else f"({other.text})"
        return Expression(left + sign + right, work_out(self.value, other.value), precedence)


def number(value: int) -> Expression:
    return Expression(str(value), value)


def total(column: Sequence[Expression]) -> Expression:
    return Expression(f"SUM({_range(column)})", sum(cell.value for cell in column))


def least(column: Sequence[Expression]) -> Expression:
    return Expression(f"MIN({_range(column)})", min(cell.value for cell in column))


def total_of_products(one: Sequence[Expression], other: Sequence[Expression]) -> Expression:
    value = sum(a.value * b.value for a, b in zip(one, other, strict=True))
    return Expression(f"SUMPRODUCT({_range(one)},{_range(other)})", value)


def write_cell(
    sheet: style.Worksheet,
    row: int,
    column: int,
    what: Expression | float,
    cell_format: style.Format,
    fixed: bool = False,
) -> Expression:
    """Write a cell, and return a reference to it. A `fixed` one has dollar signs."""
    home = f"{quote_sheetname(sheet.name)}!"
    if isinstance(what, Expression):
        sheet.write_formula(row, column, "=" + what.text.replace(home, ""), cell_format, what.value)
    else:
        sheet.write_number(row, column, what, cell_format)
    value = what.value if isinstance(what, Expression) else what
    return Expression(home + xl_rowcol_to_cell(row, column, fixed, fixed), value)


def _range(column: Sequence[Expression]) -> str:
    return f"{column[0].text}:{column[-1].text.rpartition('!')[2]}"
