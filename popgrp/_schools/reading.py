"""From a schools workbook to arrays of rolls, births and capacity."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import ALL, Area
from popgrp._numerics.rows import EVERY_YEAR, Row
from popgrp._problems import Place, Problems, figure, flow_year, listed, year_ranges
from popgrp._projection import layouts
from popgrp._provenance import Entry, Provenance
from popgrp._schools import sheets
from popgrp._schools.model import BIRTH_TO_RECEPTION, PHASES, USUAL_YEARS, YEAR_GROUPS
from popgrp._unchanging import unchanging
from popgrp._workbooks import labels
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.model_reader import ModelReader
from popgrp._workbooks.reading.repeats import merge_repeats
from popgrp._workbooks.reading.rows import read_rows

_USUALLY_AHEAD, _MOST_AHEAD = 7, 50
_YEAR_GROUP = r"(?:(?:nc ?)?(?:years?|yr|y)? ?(?:group)? ?(\d{1,2})|r|rec|reception|yr|year r)"
_OTHER_PHASES = {
    "infant": range(3),
    "junior": range(3, 7),
    "first": range(5),
    "middle": range(5, 9),
    "post 16": PHASES["Sixth form"],
}
_ODD_COHORT, _ENOUGH = 0.5, 60


class Capacity(NamedTuple):
    group: int | None
    """None for all the Groups together."""
    phase: str
    year_groups: range
    row: Row

    def by_year(self, years: range) -> Floats:
        """Places open all at once, so a figure holds until the next. The first serves before it."""
        typed, places = zip(*sorted(self.row.values.items()), strict=True)
        return np.array(places)[np.maximum(np.searchsorted(typed, years, "right") - 1, 0)]


@unchanging
class SchoolInputs:
    name: str
    groups: tuple[str, ...]
    years: range
    """From the first year of rolls to the last that is forecast."""
    rolls: Floats
    """By Group, past year and year group."""
    births: dict[int, Row]
    """By Group, with those of the whole area after the last Group."""
    capacity: tuple[Capacity, ...]
    learnt: int
    scenario: tuple[Path, Place] | None
    areas: dict[int, Entry]
    """The area of the scenario that is typed for a Group."""
    provenance: Provenance

    @property
    def latest(self) -> int:
        return self.years[0] + len(self.rolls[0]) - 1


def read_schools(path: Path) -> SchoolInputs:
    """Raises `InputError`, with every problem found."""
    reader, groups = ModelReader(path, sheets.BOOK, layouts.BOOKS), Groups()
    problems, name = reader.problems, reader.name(sheets.NAME)
    rows = _by_year_group(_rows(reader, "Rolls", groups), problems)
    if not rows and not problems.errors:
        cause = "There are no pupils on the sheet Rolls."
        problems.error(reader.sheet("Rolls"), cause, "Type each year group's pupils, by year.")
    problems.raise_if_errors()
    groups.close()
    names = tuple(groups.names) or (ALL,)
    typed = {year for row in rows for year in row.values}
    past = range(min(typed), max(typed) + 1)
    rolls = _rolls(rows, names, past, problems)
    births = {
        len(names) if row.area.name == ALL else row.area.groups[0]: row
        for row in _rows(reader, "Births", groups)
    }
    capacity = tuple(_capacity(_rows(reader, "Capacity", groups), len(names), problems))
    last = reader.year(sheets.LAST_YEAR) if reader.is_set(sheets.LAST_YEAR) else 0
    if last and not past[-1] < last <= past[-1] + _MOST_AHEAD:
        problems.error(
            reader.place(sheets.LAST_YEAR),
            f"The last year cannot be {flow_year(last)}, as the rolls run to "
            f"{flow_year(past[-1])}.",
            f"Give a year that is 1 to {_MOST_AHEAD} years later, or leave it blank.",
        )
    learnt = round(reader.number(sheets.LEARNT) or USUAL_YEARS)
    named = reader.word(sheets.SCENARIO)
    scenario = (reader.find(named), reader.place(sheets.SCENARIO)) if named else None
    areas = {}
    for line in reader.lines(sheets.BOOK["Areas"]):
        area = line.read("Group", groups.area, None)
        serves = line.read(sheets.IN_SCENARIO.heading, labels.text, "")
        for group in area.groups if area and serves else ():
            areas[group] = Entry(names[group], serves, line.place(sheets.IN_SCENARIO.heading))
    _check_births(births, rolls, past, reader)
    years = range(past[0], (last or past[-1] + _USUALLY_AHEAD) + 1)
    return SchoolInputs(
        name, names, years, rolls, births, capacity, learnt, scenario, areas, reader.provenance()
    )


def _rows(reader: ModelReader, sheet: str, groups: Groups) -> list[Row]:
    problems, table = reader.problems, reader.table(sheets.BOOK[sheet])
    found = Problems()
    rows = read_rows(table, groups, {}, found) if table else []
    problems.extend(
        replace(one, remedy=one.remedy.replace("the population workbook", "the sheet Rolls"))
        for one in found
    )
    for row in rows if sheet != "Capacity" else ():
        if EVERY_YEAR in row.values:
            cause = "This figure has no year."
            problems.error(row.place, cause, "Type it under its year, such as 2024-25.")
    return merge_repeats(rows, problems) if sheet == "Births" else rows


def _year_group(typed: str) -> int | None:
    found = re.fullmatch(_YEAR_GROUP, " ".join(re.findall(r"[a-z]+|\d+", typed.casefold())))
    number = int(found[1] or 0) if found else len(YEAR_GROUPS)
    return number if number < len(YEAR_GROUPS) else None


def _by_year_group(rows: list[Row], problems: Problems) -> list[Row]:
    """With each year group in its proper spelling. Totals and nursery classes are passed over."""
    kept, is_divided = [], any(row.area.name != ALL for row in rows)
    for row in rows:
        number = _year_group(row.kind)
        if number is not None and not (is_divided and row.area.name == ALL):
            kept.append(row._replace(kind=YEAR_GROUPS[number]))
        elif number is not None or re.match(r"nursery|n ?[12]$|total|all\b", row.kind.casefold()):
            cause = "This line is a total, a nursery class or for no one Group, so it is left out."
            problems.warn(row.place, cause, "If it should count, name its Group and year group.")
        else:
            problems.error(
                row.place,
                f"'{row.kind}' is not a year group." if row.kind else "It has no year group.",
                "Under Year group, type Reception, or Year 1 to Year 14.",
            )
    return merge_repeats(kept, problems)


def _rolls(rows: list[Row], names: tuple[str, ...], past: range, problems: Problems) -> Floats:
    rolls, by_key = np.full((len(names), len(past), len(YEAR_GROUPS)), np.nan), {}
    for row in rows:
        key = row.area.groups[0] if row.area.name != ALL else 0, YEAR_GROUPS.index(row.kind)
        by_key[key] = row
        rolls[key[0], [year - past[0] for year in row.values], key[1]] = list(row.values.values())
    for (group, grade), row in by_key.items():
        if gaps := set(range(min(row.values), max(row.values))) - row.values.keys():
            cause = f"Rolls are missing for the years that end in {year_ranges(gaps)}."
            problems.note(row.place, cause, "They were filled in along their cohorts.")
        if max(row.values) < past[-1] and row.values[max(row.values)]:
            problems.warn(
                row.place_in(past[-1]),
                f"{row.kind} in {names[group]} has no figure for {flow_year(past[-1])}, the latest "
                "year, so it is taken to have no pupils then.",
                "Type the figure, or 0 if it has closed.",
            )
        # Cohorts change at the transfers, but seldom by half within a phase.
        for at in range(1, len(past)) if grade not in (0, 3, 5, 7, 9, 12, 14) else ():
            before, now = rolls[group, at - 1, grade - 1], rolls[group, at, grade]
            if max(before, now) > _ENOUGH and 0 < min(before, now) < _ODD_COHORT * max(before, now):
                problems.warn(
                    row.place_in(past[at]),
                    f"This cohort has {figure(now)} pupils, but had {figure(before)} a year "
                    "before.",
                    "Check both figures. The forecast learns from the change.",
                )
    return rolls


def _capacity(rows: list[Row], groups: int, problems: Problems) -> list[Capacity]:
    spelt, spans = [], dict[range, str]()
    known = {name.casefold(): some for name, some in PHASES.items()} | _OTHER_PHASES
    for row in rows:
        key = " ".join(re.findall(r"[a-z]+|\d+", row.kind.casefold())).removesuffix(" school")
        ends = [_year_group(end) for end in re.split(r"\s*(?:[-–]|\bto\b)\s*", row.kind)]
        numbers = [end for end in ends if end is not None]
        span = known.get(key) or range(0)
        if not span and len(numbers) == len(ends) <= 2:
            span = range(numbers[0], numbers[-1] + 1)
        if span:
            name = next((name for name, some in PHASES.items() if some == span), row.kind)
            # A phase may be spelt in several ways, and a lone Group be named or not.
            name = spans.setdefault(span, name)
            spelt.append(row._replace(kind=name, area=row.area if groups > 1 else Area(ALL, ())))
        else:
            choices = listed([*PHASES, *map(str.capitalize, list(_OTHER_PHASES)[:4])], 9, "or")
            remedy = f"Under Phase, type {choices}. Or give year groups, such as Year 5-8."
            problems.error(row.place, f"'{row.kind}' is not a phase.", remedy)
    span_of, whole = {name: span for span, name in spans.items()}, None if groups > 1 else 0
    return [
        Capacity(whole if r.area.name == ALL else r.area.groups[0], r.kind, span_of[r.kind], r)
        for r in merge_repeats(spelt, problems)
    ]


def _check_births(births: dict[int, Row], rolls: Floats, past: range, reader: ModelReader) -> None:
    problems, born = reader.problems, past[-1] - BIRTH_TO_RECEPTION
    if not births and np.nansum(rolls[:, -1, 0]):
        cause = "There are no births, so Reception does not follow those already born."
        problems.warn(reader.sheet("Births"), cause, "Type the births of the last ten years.")
    for group, row in births.items():
        reception = np.nansum(rolls[group if group < len(rolls) else slice(None), -1, 0])
        if min(row.values) > born:
            problems.warn(
                row.place,
                "These births start too late for any to have reached Reception, so no ratio can "
                "be learnt from them.",
                f"Add the births of {flow_year(born)} and earlier.",
            )
        elif born in row.values and reception > 3 * row.values[born] + _ENOUGH:
            cause = f"These births became a Reception of {figure(reception)}, which is far more."
            problems.warn(row.place_in(born), cause, "Check that both are for the same area.")
