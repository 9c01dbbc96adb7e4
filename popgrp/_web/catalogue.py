"""The folder's scenarios and their problems, kept up with the files as they are saved."""

import threading
import time
from pathlib import Path
from typing import NamedTuple

from popgrp._problems import Place, Problem, Problems, fold
from popgrp._projection.engine import run
from popgrp._projection.reading.scenario import read_scenario
from popgrp._web.folder import Folder, stamp
from popgrp._web.jobs import explained
from popgrp._workbooks.cells import open_workbook
from popgrp._workbooks.labels import name_key
from popgrp._workbooks.reading.opening import WorkbookCache


class Checked(NamedTuple):
    problems: tuple[Problem, ...]
    name: str = ""
    years: str = ""
    groups: tuple[str, ...] = ()
    workbooks: tuple[Path, ...] = ()

    def number_of(self, severity: str) -> int:
        return sum(problem.severity == severity for problem in self.problems)


class Catalogue:
    def __init__(self, folder: Folder) -> None:
        self._folder, self._lock = folder, threading.RLock()
        self._stamps: dict[Path, str] = {}
        self._kinds: dict[tuple[Path, str], bool] = {}
        self._outside: set[Path] = set()
        self._cache = WorkbookCache()
        self.scenarios: dict[str, Path] = {}
        """Each scenario, under its path from the folder."""
        self.checked: dict[str, Checked] = {}
        self.version = 0
        """A number that rises whenever a file is saved."""

    def refresh(self) -> None:
        with self._lock:
            inside = list(self._folder.inputs())
            stamps = {path: stamp(path) for path in (*inside, *self._outside)}
            if stamps == self._stamps:
                return
            self._stamps, self._cache, self.checked = stamps, WorkbookCache(), {}
            self.version += 1
            found = []
            for path in inside:
                if path.suffix.lower() != ".csv":
                    found.append((path, stamps[path]))
                elif name_key(path.stem) == "settings" and path.parent != self._folder.root:
                    found.append((path.parent, stamps[path]))
            scenarios = [path for path, saved in found if self._is_scenario(path, saved)]
            self.scenarios = {self._folder.label(path): path for path in scenarios}

    def check_some(self, seconds: float) -> None:
        """Check scenarios for about this long, so that a large folder never holds up a page."""
        until = time.monotonic() + seconds
        for label in self.scenarios:
            if time.monotonic() < until:
                self.check(label)

    def check(self, label: str) -> Checked:
        with self._lock:
            if label not in self.checked and label in self.scenarios:
                self.checked = self.checked | {label: self._check(self.scenarios[label])}
            return self.checked.get(label, Checked(()))

    def _check(self, path: Path) -> Checked:
        problems = Problems()
        try:
            if scenario := read_scenario(path, problems, self._cache):
                run.check(scenario, problems)
        except Exception as fault:  # One scenario must not take the list of them down.
            return Checked(tuple(explained(fault)))
        # A scenario may name inputs elsewhere, and saving one of those counts too.
        read = {file for book in self._cache.workbooks.values() for file, _ in book.files}
        self._outside |= read - self._stamps.keys()
        if scenario is None:
            return Checked(fold(problems))
        return Checked(
            fold(problems),
            scenario.name,
            f"{scenario.base_year} to {scenario.last_year}",
            scenario.dimensions.groups,
            tuple(Path(file.path) for file in scenario.provenance.files),
        )

    def _is_scenario(self, path: Path, saved: str) -> bool:
        if (path, saved) not in self._kinds:
            workbook = open_workbook(path, path.name, Place(), Problems())
            if workbook is None:
                # Listed, if it is where scenarios are kept, so that its fault is shown.
                return path.parent == self._folder.root or path in self.scenarios.values()
            sheets = {name_key(name): name for name in workbook.sheet_names}
            settings = workbook.sheet(sheets.get("settings", ""), Problems())
            cells = (cell for _, line in (settings.lines if settings else ()) for cell in line)
            based = any(name_key(cell) == "based on" for cell in cells)
            self._kinds[path, saved] = based or {"settings", "inputs"} <= sheets.keys()
        return self._kinds[path, saved]
