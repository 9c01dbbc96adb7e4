"""What is wrong with an input, where it is, and what to do about it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache
from typing import Literal

Severity = Literal["error", "warning", "note"]

_SEVERITIES = ("error", "warning", "note")
_MOST_ALIKE = {"error": 20, "warning": 3, "note": 5}
_MOST_CELLS_LISTED = 5


@dataclass(frozen=True)
class Place:
    """A workbook, a sheet of it and a cell of that, as far as they are known."""

    workbook: str = ""
    sheet: str = ""
    cell: str = ""

    def __str__(self) -> str:
        if self.workbook and self.sheet and self.cell:
            return f"{self.workbook}, {self.sheet}!{self.cell}"
        within = "!".join(filter(None, (self.sheet, self.cell)))
        return ", ".join(filter(None, (self.workbook, within)))


@dataclass(frozen=True)
class Problem:
    """An error stops the run, a warning deserves a look, and a note says what was filled in.

    >>> problem = popgrp.check("absent.xlsx")[0]
    >>> problem.severity, problem.place.workbook
    ('error', 'absent.xlsx')
    """

    place: Place
    cause: str
    remedy: str
    severity: Severity = "error"
    years: tuple[int, ...] = ()
    """The projected years in which it arose. The cause describes the first."""
    also: tuple[str, ...] = ()
    """Other cells of the same sheet with the same problem."""
    rank: int = field(default=0, compare=False, repr=False)
    """Among warnings, those with the lowest are listed first."""

    def __str__(self) -> str:
        heading = filter(
            None, (self.severity.capitalize(), str(self.place), cause_with_repeats(self))
        )
        return ": ".join(heading) + (f"\n    {self.remedy}" if self.remedy else "")


def cause_with_repeats(problem: Problem, most_cells: int = _MOST_CELLS_LISTED) -> str:
    """The cause, then the other years and up to `most_cells` other cells that have the problem."""
    text = problem.cause
    if len(problem.years) > 1:
        text += f" Likewise in {year_ranges(problem.years[1:])}."
    if problem.also and most_cells:
        text += f" Likewise at {listed(problem.also, most_cells)}."
    return text


class InputError(Exception):
    """The inputs cannot give a result. `problems` holds every error and warning found.

    >>> try:
    ...     popgrp.load_scenario("absent.xlsx")
    ... except popgrp.InputError as refusal:
    ...     print(refusal.problems[0].place)
    absent.xlsx
    """

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = fold(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(p) for p in self.problems if p.severity == "error")


def refusal(cause: str, remedy: str, place: object = "") -> InputError:
    """An error with one problem, whose place is a whole file or folder, or nothing."""
    return InputError([Problem(Place(str(place)), cause, remedy)])


class Cancelled(Exception):
    """The caller's `cancelled` hook stopped the run.

    >>> try:
    ...     popgrp.project("demo/scenario.xlsx", cancelled=lambda: True)
    ... except popgrp.Cancelled:
    ...     print("Stopped")
    Stopped
    """


class Problems:
    """Collects problems, so that the user sees them all at once."""

    def __init__(self, year: int | None = None) -> None:
        self._found: list[Problem] = []
        self._years = () if year is None else (year,)
        self.errors = 0

    def __iter__(self) -> Iterator[Problem]:
        return iter(self._found)

    def error(self, place: Place, cause: str, remedy: str) -> None:
        self.extend([Problem(place, cause, remedy, "error", self._years)])

    def warn(self, place: Place, cause: str, remedy: str, rank: int = 0) -> None:
        self.extend([Problem(place, cause, remedy, "warning", self._years, rank=rank)])

    def note(self, place: Place, cause: str, remedy: str) -> None:
        self.extend([Problem(place, cause, remedy, "note", self._years)])

    def extend(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self._found.append(problem)
            self.errors += problem.severity == "error"

    def raise_if_errors(self) -> None:
        if self.errors:
            raise InputError(self._found)


def fold(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """Merge repeats over cells and years, and put the gravest first."""
    alike: dict[tuple[str, ...], dict[str, list[Problem]]] = {}
    for problem in dict.fromkeys(problems):
        place = problem.place
        causes = alike.setdefault(
            (problem.severity, place.workbook, place.sheet, problem.remedy), {}
        )
        # A cause found while projecting quotes that year's figures, so it differs every year.
        cause = "" if problem.years and problem.severity != "error" else problem.cause
        if cause not in causes and len(causes) >= _MOST_ALIKE[problem.severity] and place.cell:
            cause = next(reversed(causes))
        causes.setdefault(cause, []).append(problem)
    merged = [_merge(repeats) for causes in alike.values() for repeats in causes.values()]
    return tuple(sorted(merged, key=lambda one: (_SEVERITIES.index(one.severity), one.rank)))


def _merge(repeats: list[Problem]) -> Problem:
    first = repeats[0]
    cells = dict.fromkeys(cell for p in repeats for cell in (p.place.cell, *p.also))
    return replace(
        first,
        years=tuple(sorted({year for p in repeats for year in p.years})),
        also=tuple(cell for cell in cells if cell and cell != first.place.cell),
    )


def cell_name(line: int, column: int) -> str:
    """The address of a cell, such as D7. Lines and columns count from 0."""
    return f"{_letters(column)}{line + 1}"


@cache
def _letters(column: int) -> str:
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def listed(items: Sequence[str], most: int = 6, joint: str = "and") -> str:
    """Items as they would stand in a sentence."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else [*items]
    return f" {joint} ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def flow_year(year: int) -> str:
    """The twelve months that end in `year`: 2022-23."""
    return f"{year - 1}-{year % 100:02}"


def year_ranges(years: Iterable[int]) -> str:
    """Years, or ages, with each unbroken run shortened: 2022 to 2025 and 2030."""
    runs: list[list[int]] = []
    for year in sorted(years):
        if runs and runs[-1][1] == year - 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    return listed([str(a) if a == b else f"{a} to {b}" for a, b in runs])


def figure(value: float) -> str:
    """A number as a message shows it."""
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value + 0.0:.4g}"


def figures_apart(one: float, other: float) -> tuple[str, str]:
    """Two numbers as a message shows them, with enough places to tell them apart."""
    shown = figure(one), figure(other)
    for places in range(1, 7):
        if shown[0] != shown[1] and abs(one - other) >= 0.95 * 10.0 ** (1 - places):
            break
        shown = f"{one:,.{places}f}", f"{other:,.{places}f}"
    return shown


def nearest(text: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `text` most resembles, if any does."""
    names = {name.casefold(): name for name in known}
    matches = get_close_matches(text.casefold()[:200], names, n=1, cutoff=cutoff)
    return names[matches[0]] if matches else None


def suggestion(text: str, known: Iterable[str]) -> str:
    """A remedy for a name that is not one of those known."""
    names = list(known)
    choices = f"Type {listed(names, 12, 'or')}."
    guess = nearest(text, names)
    return f"Did you mean '{guess}'? {choices}" if guess and len(names) > 1 else choices
