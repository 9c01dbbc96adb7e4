"""A scenario workbook and those that it is based on, and the settings that they leave in force."""

from typing import NamedTuple

from popgrp._problems import Place, Problems, nearest
from popgrp._projection.layouts import SCENARIO, SETTINGS
from popgrp._provenance import Entry
from popgrp._unchanging import unchanging
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Workbook
from popgrp._workbooks.labels import name_key
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.opening import InputFiles, table_of
from popgrp._workbooks.reading.settings import SettingsReader
from popgrp._workbooks.reading.tables import Table
from popgrp._workbooks.reading.unread_columns import check_unread_columns

MOST_YEARS = 300
NONE = "none"


class Layer(NamedTuple):
    """One scenario workbook in a chain of `Based on`. The first overrides those below it."""

    workbook: Workbook
    settings: SettingsReader
    inputs: Table | None
    notes: list[Entry]


@unchanging
class Settings:
    entries: dict[str, Entry]
    base_year: int | None
    last_year: int | None
    whole: bool = True
    unknown: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> str:
        """A setting's value. It is blank if the setting is not set and has no default."""
        return self.entries[name].value if name in self.entries else ""

    def is_sure(self, name: str) -> bool:
        """Whether its value is certain: no unreadable line or workbook could have changed it."""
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
        lines = settings.each_line(problems) if settings else ()
        reader = SettingsReader(Place(workbook.label, "Settings"), lines)
        notes = [note for table in tables for note in table.notes()]
        layers.append(Layer(workbook, reader, inputs, notes))
        whole &= not nearest("Based on", reader.unknown, 0.8)
        if not (line := reader.filled.get("Based on")):
            return layers, whole
        parent, named_at = line.read("Value", labels.text, NONE), line.place("Value")
        if name_key(parent) == NONE:
            return layers, whole and not line.faulty
        path = files.find(workbook, parent)
    return layers, False


def settings_in_force(layers: list[Layer], whole: bool, problems: Problems) -> Settings:
    """Each setting from the nearest workbook that has it. Only `Based on` is not inherited."""
    workbook = layers[0].workbook
    unknown = [name for layer in layers for name in layer.settings.unknown]
    entries, years = {}, {}
    for setting in SETTINGS:
        name, sources = setting.heading, layers[:1] if setting.heading == "Based on" else layers
        reader = next((x for x in sources if x.settings.is_set(setting)), layers[0]).settings
        default = workbook.stem if name == "Name" else setting.default
        if value := reader.word(setting, "" if reader.is_set(setting) else default):
            entries[name] = reader.entries[name]
        elif (
            setting.required
            and whole
            and not (reader.is_set(setting) or nearest(name, unknown, 0.8))
        ):
            problems.error(
                Place(workbook.label, "Settings"),
                f"{name} is not set.",
                "Type the year under Value, on a line with that name under Setting.",
            )
        if setting.holds == "year" and value:
            years[name] = int(value)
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
