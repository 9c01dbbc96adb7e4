"""What a workbook is, from a glance at its first sheets, even if it has errors."""

import os
from pathlib import Path
from typing import NamedTuple

from popgrp._problems import Place, Problems, nearest
from popgrp._workbooks.cells import Workbook, open_workbook
from popgrp._workbooks.cells.paths import find_path
from popgrp._workbooks.labels import display_text, name_key


class Outline(NamedTuple):
    is_scenario: bool = False
    is_schools: bool = False
    name: str = ""
    based_on: Path | None = None
    workbooks: tuple[Path, ...] = ()


def outline_of(path: Path) -> Outline | None:
    """None if it cannot be opened."""
    workbook = open_workbook(path, path.name, Place(), Problems())
    if workbook is None:
        return None
    sheets = {name_key(name): name for name in workbook.sheet_names}
    # A misspelt sheet must not hide a scenario, or its error would never be seen.
    own = nearest("settings", sheets, 0.7) or next((s for s in sheets if s != "about"), "")
    is_likely = {"settings", "inputs", "factors", "rolls"} & sheets.keys() or nearest(
        "settings", sheets, 0.7
    )
    if not is_likely:
        return Outline()
    settings = {name_key(key): value for key, value in _pairs(workbook, sheets.get(own, ""))}
    inputs = dict(_pairs(workbook, sheets.get("inputs", "")))

    def found(typed: str) -> Path:
        return Path(os.path.normpath(find_path(path.parent, typed)))

    is_schools, based_on = "rolls" in sheets and "inputs" not in sheets, settings.get("based on")
    names_inputs = {"input", "population"} & set(map(name_key, inputs))
    return Outline(
        bool(
            based_on
            or names_inputs
            or "base year" in settings
            or {"settings", "inputs"} <= sheets.keys()
        ),
        is_schools,
        settings.get("name", ""),
        found(based_on) if based_on else None,
        tuple(found(name) for name in inputs.values() if "." in name and ":" not in name),
    )


def _pairs(workbook: Workbook, name: str) -> list[tuple[str, str]]:
    """The first two cells that each line fills."""
    sheet = workbook.sheet(name, Problems()) if name else None
    lines = (
        [display_text(c) for c in cells if c != ""]
        for _, cells in (sheet.lines[:500] if sheet else ())
    )
    return [(cells[0], cells[1]) for cells in lines if len(cells) > 1]
