"""What a scenario asks of its reports: bands of ages, sums of Groups and a plan period."""

from collections.abc import Iterator

from popgrp._numerics.dimensions import Area
from popgrp._problems import Problems
from popgrp._projection.engine.inputs import AgeBand, Reporting
from popgrp._projection.layouts import OFFICIAL, OFFICIAL_INPUT, REPORT_JOBS, SCENARIO
from popgrp._projection.reading.base import BasePopulation
from popgrp._projection.reading.inputs import Input
from popgrp._projection.reading.settings import Layer, Settings
from popgrp._provenance import Entry
from popgrp._workbooks import labels
from popgrp._workbooks.reading.groups import EVERY_GROUP
from popgrp._workbooks.reading.opening import table_of
from popgrp._workbooks.reading.repeats import is_first
from popgrp._workbooks.reading.tables import Line, Table
from popgrp._workbooks.reading.unread_columns import check_unread_columns


def read_reporting(
    layers: list[Layer],
    settings: Settings,
    inputs: list[Input],
    base: BasePopulation,
    notes: list[Entry],
    problems: Problems,
) -> Reporting:
    def lines(sheet: str) -> list[Line]:
        """The lines of a sheet, from the nearest scenario workbook that has any."""
        for layer in layers:
            table = table_of(layer.workbook, SCENARIO[sheet], problems)
            if table and (found := _entries(table, problems)):
                check_unread_columns(table, base.groups, problems)
                notes.extend(table.notes())
                return found
        return []

    first, last = settings.base_year or 0, settings.last_year or 0
    start = max(int(settings["Plan from"] or first), first)
    end = min(int(settings["Plan to"] or last), last)
    period = (start, end) if start < end else (first, last)
    # Imports made before there was a setting have only this name for their input.
    named_official = any(labels.key(each.name) == labels.key(OFFICIAL_INPUT) for each in inputs)
    return Reporting(
        tuple(_age_bands(lines("Age bands"), base)),
        tuple(_sums(lines("Sums of Groups"), base)),
        period[0] if settings["Plan from"] else None,
        period[1] if settings["Plan to"] else None,
        settings[OFFICIAL] == "yes" if settings[OFFICIAL] else named_official,
        settings[REPORT_JOBS] != "no",
        typed_plan_from=int(settings["Plan from"] or 0) or None,
    )


def _entries(table: Table, problems: Problems) -> list[Line]:
    """The lines that are not notes."""
    entries: list[Line] = []
    for line in table.each_line(problems):
        apart = bool(entries) and line.number > entries[-1].number + 1
        if line.is_remark() or line.is_prose(strictly=True):
            continue
        if apart and line.is_prose() and line.cell("Name") != "":
            line.take_as_note()
        else:
            entries.append(line)
    return entries


def _age_bands(lines: list[Line], base: BasePopulation) -> Iterator[AgeBand]:
    top = base.dimensions.top_age
    names: dict[str, Line] = {}
    for line in lines:
        name, band = line.read("Name", labels.text, ""), line.read("Age", labels.age, None)
        if band is None or line.faulty or (not name and line.cell("Age") == ""):
            continue
        youngest, oldest = band
        name = name or base.dimensions.age_label(youngest, oldest)
        if line.cell("Age") == "":
            line.refuse(
                line.place("Age"), f"The band '{name}' has no ages.", "Type them, as in 4-10."
            )
        elif youngest > top or (oldest is not None and oldest >= top and youngest != oldest):
            line.refuse(
                line.place("Age"),
                f"This band needs single ages that lie within the top age, {top} and over.",
                "End the band below the top age, or leave it open, as in 85+.",
            )
        heading = "Age" if line.cell("Name") == "" else "Name"
        if not line.faulty and is_first(names, labels.key(name), line, heading, _band):
            yield AgeBand(name, youngest, None if youngest == top else oldest)


def _band(line: Line) -> tuple[int, int | None]:
    return labels.age(line.cell("Age"))


def _sums(lines: list[Line], base: BasePopulation) -> Iterator[Area]:
    sums: dict[str, tuple[str, set[int]]] = {}
    for line in lines:
        name = line.read("Name", labels.text, "")
        if not name and line.cell("Group") == "":
            continue
        area = line.read("Group", base.groups.area, None)
        if line.faulty or area is None:
            continue
        if not name or line.cell("Group") == "":
            line.refuse(
                line.place("Group" if name else "Name"),
                "This line needs both a Name and a Group.",
                "Give each Group of a sum its own line, and repeat the Name on each.",
            )
        elif base.groups.has(name) or labels.key(name) in EVERY_GROUP:
            cause = f"'{name}' already stands for a Group or an area."
            line.refuse(line.place("Name"), cause, "Give the sum a name of its own.")
        else:
            members = sums.setdefault(labels.key(name), (name, set()))[1]
            if members.issuperset(area.groups) and area.groups:
                cause = f"{area.name} is already in '{name}', and was counted once."
                line.problems.warn(line.place("Group"), cause, "Delete the line, or correct it.")
            members.update(area.groups)
    return (Area(name, tuple(sorted(groups)), 1) for name, groups in sums.values())
