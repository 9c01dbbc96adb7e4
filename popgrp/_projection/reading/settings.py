"""A scenario workbook and those that it is based on, and the settings that they leave in force."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from popgrp._problems import Place, Problems, nearest
from popgrp._projection.layouts import OFFICIAL, SCENARIO, SETTINGS
from popgrp._provenance import Entry
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Workbook
from popgrp._workbooks.labels import display_text, name_key
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.opening import InputFiles, table_of
from popgrp._workbooks.reading.tables import Line, Table, choice, year_on
from popgrp._workbooks.reading.unread_columns import check_unread_columns
from popgrp._workbooks.schema import Setting

MOST_YEARS = 300
NONE = "none"
_NAMES = tuple(setting.name for setting in SETTINGS)


class Layer(NamedTuple):
    """One scenario workbook."""

    workbook: Workbook
    settings: dict[str, Line]
    inputs: Table | None
    notes: list[Entry]
    unknown: tuple[str, ...] = ()
    """What was typed for each setting that we do not know."""


@dataclass(frozen=True)
class Settings:
    entries: dict[str, Entry]
    base_year: int | None
    last_year: int | None
    whole: bool = True
    unknown: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> str:
        """Blank for a setting that is not set and has no default."""
        return self.entries[name].value if name in self.entries else ""

    def is_sure(self, name: str) -> bool:
        """Whether nothing that could not be read may have been meant to set it."""
        return self.whole and bool(self[name]) and not nearest(name, self.unknown, 0.7)


def read_layers(files: InputFiles) -> tuple[list[Layer], bool]:
    """The scenario and then each one that it is based on, and whether all could be read."""
    problems = files.problems
    layers: list[Layer] = []
    path, named_at, whole = files.first, Place(), True
    while workbook := files.open(path, SCENARIO, named_at):
        if any(files.are_same(layer.workbook, workbook) for layer in layers):
            chain = ", which is based on ".join(x.workbook.label for x in layers[1:])
            problems.error(
                named_at,
                f"Based on goes round in a circle: {layers[0].workbook.label} is based on "
                f"{chain + ', which is based on ' if chain else ''}{workbook.label}.",
                "Clear Based on in the scenario that the others start from.",
            )
            break
        before = problems.errors
        settings, inputs = (
            table_of(workbook, SCENARIO[n], problems) for n in ("Settings", "Inputs")
        )
        if not settings and not inputs and problems.errors == before:
            problems.error(
                named_at if layers else Place(workbook.label),
                f"'{workbook.label}' is not a scenario: it has no table of Settings or Inputs.",
                "Name the scenario workbook, which lists the other workbooks.",
            )
        whole &= problems.errors == before
        tables = [table for table in (settings, inputs) if table]
        for table in tables:
            check_unread_columns(table, Groups(), problems)
        lines, unknown = _setting_lines(settings, problems) if settings else ({}, ())
        notes = [note for table in tables for note in table.notes()]
        layers.append(Layer(workbook, lines, inputs, notes, unknown))
        whole &= not nearest("Based on", unknown, 0.8)
        if not (line := lines.get("Based on")):
            return layers, whole
        parent, named_at = line.read("Value", labels.text, NONE), line.place("Value")
        if name_key(parent) == NONE:
            return layers, whole and not line.faulty
        path = files.find(workbook, parent)
    return layers, False


def _setting_lines(table: Table, problems: Problems) -> tuple[dict[str, Line], tuple[str, ...]]:
    lines: dict[str, Line] = {}
    unknown = []
    for line in table.each_line(problems):
        value = display_text(line.cell("Value"))
        if not value or (
            line.is_remark() and not nearest(display_text(line.cell("Setting")), _NAMES, 0.8)
        ):
            continue
        name = line.read("Setting", lambda cell: choice(cell, "Setting", _NAMES), "")
        if name and (first := lines.setdefault(name, line)) is not line:
            report_repeat(line, first, "Setting", name_key(value) == name_key(first.cell("Value")))
        elif not name and not line.faulty:
            problems.error(
                line.place("Setting"),
                f"The value '{value}' has no setting beside it.",
                "Name the setting, or clear the value.",
            )
        elif not name:
            unknown.append(display_text(line.cell("Setting")))
    return lines, tuple(unknown)


def report_repeat(line: Line, first: Line, heading: str, same: bool) -> None:
    cause = f"'{display_text(line.cell(heading))}' is already given in {first.place(heading).cell}"
    if same:
        line.problems.warn(line.place(heading), f"{cause}.", "Delete one of the lines.")
    else:
        line.refuse(line.place(heading), f"{cause}, and the two differ.", "Keep one of the lines.")


def settings_in_force(layers: list[Layer], whole: bool, problems: Problems) -> Settings:
    lines = {name: line for layer in reversed(layers) for name, line in layer.settings.items()}
    workbook = layers[0].workbook
    lines.pop("Based on", None)
    lines.update(layers[0].settings)
    unknown = [name for layer in layers for name in layer.unknown]
    entries, years = {}, {}
    for setting in SETTINGS:
        name = setting.name
        if line := lines.get(name):
            value = line.read("Value", partial(_value, setting, line), "")
            entries[name] = Entry(name, value, line.place("Value"))
        elif (setting.choices and name != OFFICIAL) or name == "Name":
            stem = workbook.stem
            entries[name] = Entry(name, next(iter(setting.choices), stem), Place())
        elif setting.required and whole and not nearest(name, unknown, 0.8):
            problems.error(
                Place(workbook.label, "Settings"),
                f"{name} is not set.",
                "Type the year under Value, on a line with that name under Setting.",
            )
        if setting.holds == "year" and name in entries and entries[name].value:
            years[name] = int(entries[name].value)
    first, last = years.get("Base year"), years.get("Last year")
    if first and last and not 0 < last - first <= MOST_YEARS:
        problems.error(
            entries["Last year"].place,
            f"The last year, {last}, must be from 1 to {MOST_YEARS} years after the base year, "
            f"{first}.",
            "Correct Last year or Base year.",
        )
        last = None
    elif first and last:
        _check_plan_period(entries, years, problems)
    return Settings(entries, first, last, whole, tuple(unknown))


def _check_plan_period(
    entries: dict[str, Entry], years: dict[str, int], problems: Problems
) -> None:
    first, last = years["Base year"], years["Last year"]
    start, end = years.get("Plan from", first), years.get("Plan to", last)
    place = entries.get("Plan to", entries.get("Plan from", entries["Last year"])).place
    if "Plan from" in years and "Plan to" in years and start >= end:
        problems.error(
            place, f"The plan period runs from {start} to {end}.", "End it after it starts."
        )
    elif start < first or end > last or start >= end:
        problems.warn(
            place,
            f"The plan period does not lie within the projection, {first} to {last}.",
            "The reports show as much of it as they can, or else all the years.",
        )


def _value(setting: Setting, line: Line, cell: Cell) -> str:
    name, choices = setting.name, setting.choices
    if setting.holds == "year":
        return str(year_on(SCENARIO["Settings"], cell))
    if setting.holds == "share":
        if not 0 <= (share := line.figure(cell) or 0.0) <= 1:
            raise labels.Unreadable(f"{share:g} is not a share.", "Type a number from 0 to 1.")
        return repr(share)
    if "yes" in choices:
        return "yes" if labels.yes_no(cell) else "no"
    return choice(cell, name, choices) if choices else labels.text(cell)
