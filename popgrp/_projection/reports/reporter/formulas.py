"""Figures that follow the dashboard's choices. Each is worked out as a value and as a formula."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain

import numpy as np

from popgrp._documents.report import NOT_KNOWN, Column, format_number
from popgrp._documents.workbook.style import ONE_PLACE, WHOLE


@dataclass(frozen=True)
class LiveNumber:
    value: float
    """The figure for the first choice. It is NaN where the workbook would show n/a."""
    expression: str
    needs: tuple[str, ...] = ()
    """What must be true for the expression to mean anything."""

    @property
    def formula(self) -> str:
        return _guarded(self.expression, self.needs, NOT_KNOWN) if self.expression else ""

    def __add__(self, other: "LiveNumber") -> "LiveNumber":
        return self._with(other, self.value + other.value, "({}+{})")

    def __sub__(self, other: "LiveNumber") -> "LiveNumber":
        return self._with(other, self.value - other.value, "({}-{})")

    def __neg__(self) -> "LiveNumber":
        return LiveNumber(0.0 - self.value, f"(-{self.expression})", self.needs)

    def __truediv__(self, other: "LiveNumber") -> "LiveNumber":
        value = self.value / other.value if other.value else math.nan
        return self._with(other, value, "({}/{})", f"{other.expression}<>0")

    def tidied(self) -> "LiveNumber":
        """The number rounded to six places, so that a chart does not magnify rounding error."""
        return LiveNumber(round(self.value, 6) + 0.0, f"ROUND({self.expression},6)", self.needs)

    def _with(self, other: "LiveNumber", value: float, form: str, *needs: str) -> "LiveNumber":
        expression = form.format(self.expression, other.expression)
        return LiveNumber(value, expression, (*self.needs, *other.needs, *needs))


GAP = LiveNumber(math.nan, "")
"""An empty cell, which a chart leaves out."""


@dataclass(frozen=True)
class LiveText:
    value: str
    expression: str

    @property
    def formula(self) -> str:
        return f"={self.expression}"


def total(numbers: Iterable[LiveNumber]) -> LiveNumber:
    return reduce(LiveNumber.__add__, numbers)


def join(*pieces: LiveText | str) -> LiveText:
    """Join pieces of text. Plain strings go into the formula, so they must never be a user's."""
    texts = [p if isinstance(p, LiveText) else LiveText(p, f'"{p}"') for p in pieces if p]
    return LiveText("".join(t.value for t in texts), "&".join(t.expression for t in texts) or '""')


def trimmed(text: LiveText) -> LiveText:
    return LiveText(text.value.strip(), f"TRIM({text.expression})")


def fill(template: str, *pieces: LiveText | str) -> LiveText:
    """A sentence of our own words, with each `{}` replaced by the next piece."""
    return join(*chain(*zip(template.split("{}"), (*pieces, ""), strict=True)))


def size(number: LiveNumber) -> LiveText:
    """A whole number without its sign. FIXED, unlike TEXT, works in every language."""
    return LiveText(format_number(abs(number.value)), f"FIXED(ABS({number.expression}),0)")


def per_cent(share: LiveNumber) -> LiveText:
    """A share as a percentage in brackets, or nothing if it is not known."""
    shown = format_number(abs(share.value) * 100, ONE_PLACE)
    expression = f'" ("&FIXED(ABS({share.expression})*100,1)&"%)"'
    return LiveText(shown and f" ({shown}%)", _guarded(expression, share.needs, "")[1:])


def by_sign(
    number: LiveNumber, up: LiveText | str, down: LiveText | str, level: LiveText | str
) -> LiveText:
    """One of three texts, by whether the number is positive, negative or rounds to zero."""
    texts = [join(text) for text in (up, down, level)]
    chosen = 0 if number.value >= 0.5 else 1 if number.value <= -0.5 else 2
    form = "IF({0}>=0.5,{1},IF({0}<=-0.5,{2},{3}))"
    return LiveText(
        texts[chosen].value, form.format(number.expression, *(t.expression for t in texts))
    )


def column(heading: LiveText | str, numbers: Sequence[LiveNumber], shown: str = WHOLE) -> Column:
    name, formula = (
        (heading.value, heading.formula) if isinstance(heading, LiveText) else (heading, "")
    )
    values = np.array([number.value for number in numbers])
    return Column(name, values, shown, [formula, *(number.formula for number in numbers)])


def _guarded(expression: str, needs: Sequence[str], otherwise: str) -> str:
    tests = list(dict.fromkeys(needs))
    if not tests:
        return f"={expression}"
    test = tests[0] if len(tests) == 1 else f"AND({','.join(tests)})"
    return f'=IF({test},{expression},"{otherwise}")'
