"""A sheet of settings, with a setting and its value on each line."""

from collections.abc import Iterable
from functools import partial

from popgrp._problems import Place, nearest
from popgrp._provenance import Entry
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.labels import display_text, name_key
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.reading.repeats import is_first
from popgrp._workbooks.reading.tables import Line, choice, year_on
from popgrp._workbooks.schema import LayoutColumn


class SettingsReader:
    """Reads each setting when it is asked for, and records it for the audit trail."""

    def __init__(self, sheet: Place, lines: Iterable[Line]) -> None:
        self._sheet = sheet
        self.filled: dict[str, Line] = {}
        """The line of each setting that has a value."""
        self.unknown: list[str] = []
        """What was typed for each setting that we do not know."""
        self.entries: dict[str, Entry] = {}
        self._blank: dict[str, Line] = {}
        for line in lines:
            self._add(line)

    def _add(self, line: Line) -> None:
        names = tuple(setting.heading for setting in line.table.layout.settings)
        typed, value = (display_text(line.cell(heading)) for heading in ("Setting", "Value"))
        if not value:
            self._blank.setdefault(name_key(typed), line)
        elif line.is_remark() and not nearest(typed, names, 0.8):
            return
        elif name := line.read("Setting", lambda cell: choice(cell, "Setting", names), ""):
            is_first(self.filled, name, line, "Setting", lambda one: name_key(one.cell("Value")))
        elif line.faulty:
            self.unknown.append(typed)
        else:
            cause = f"The value '{value}' has no setting beside it."
            line.refuse(line.place("Setting"), cause, "Name the setting, or clear the value.")

    def is_set(self, setting: LayoutColumn) -> bool:
        return setting.heading in self.filled

    def place(self, setting: LayoutColumn) -> Place:
        line = self.filled.get(setting.heading) or self._blank.get(name_key(setting.heading))
        return line.place("Value") if line else self._sheet

    def word(self, setting: LayoutColumn, default: str = "") -> str:
        """A setting as text, in the proper spelling. A blank or a problem gives `default`."""
        line = self.filled.get(setting.heading)
        word = line.read("Value", partial(_as_text, setting, line), "") if line else ""
        self._record(setting, word or default)
        return word or default

    def number(self, setting: NumberColumn) -> float | None:
        if not self.is_set(setting):
            return None
        value = setting.read(self.filled[setting.heading], "Value")
        self._record(setting, f"{value or 0:.15g}")
        return value

    def _record(self, setting: LayoutColumn, value: str) -> None:
        if value:
            place = self.place(setting) if self.is_set(setting) else Place()
            self.entries[setting.heading] = Entry(setting.heading, value, place)


def _as_text(setting: LayoutColumn, line: Line, cell: Cell) -> str:
    if setting.holds == "year":
        return str(year_on(line.table.layout, cell))
    if setting.holds == "share":
        if not 0 <= (share := line.figure(cell) or 0.0) <= 1:
            raise labels.Unreadable(f"{share:g} is not a share.", "Type a number from 0 to 1.")
        return repr(share)
    if "yes" in setting.choices:
        return "yes" if labels.yes_no(cell) else "no"
    return choice(cell, setting.heading, setting.choices) if setting.choices else labels.text(cell)
