"""Where some inputs came from, for the audit trail."""

from dataclasses import dataclass
from typing import NamedTuple

from popgrp._caching import cached_property
from popgrp._problems import Place, Problem


class Entry(NamedTuple):
    """A setting or an input in force, and the cell that set it. A default has an empty place."""

    name: str
    value: str
    place: Place


class File(NamedTuple):
    label: str
    """Its path from the scenario's folder."""
    path: str
    """Blank for tables that were given in Python."""
    sha256: str


@dataclass(frozen=True)
class Provenance:
    """The settings, files and notes that a model's inputs were read from."""

    settings: tuple[Entry, ...] = ()
    inputs: tuple[Entry, ...] = ()
    files: tuple[File, ...] = ()
    notes: tuple[Entry, ...] = ()
    """Every filled `Notes` and `Source` cell, under the name of its column."""
    problems: tuple[Problem, ...] = ()
    """The warnings and notes from reading."""

    @cached_property
    def said_on_sheets(self) -> set[tuple[str, str, str]]:
        """Each different note of each sheet, after its workbook and sheet. Most are repeats."""
        return {(place.workbook, place.sheet, text) for _, text, place in self.notes}

    def place_of(self, setting: str) -> Place:
        return next((entry.place for entry in self.settings if entry.name == setting), Place())
