"""The folder's scenarios and their problems, kept up with the files as they are saved."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from popgrp._problems import Problem, Problems, flow_year, fold
from popgrp._projection.engine import run
from popgrp._projection.reading.scenario import read_scenario
from popgrp._schools.reading import read_schools
from popgrp._web.folder import WORKBOOKS, Folder, stamp
from popgrp._web.jobs import explained
from popgrp._web.outline import Outline, outline_of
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
        self._outlines: dict[tuple[Path, str], Outline | None] = {}
        self._outside: set[Path] = set()
        self._cache = WorkbookCache()
        self.scenarios: dict[str, Path] = {}
        """Each scenario, under its path from the folder."""
        self.outlines: dict[str, Outline] = {}
        self.checked: dict[str, Checked] = {}
        self.version = 0
        """A number that rises whenever a file is saved."""

    def refresh(self) -> None:
        with self._lock:
            inside = list(self._folder.files())
            stamps = {path: stamp(path) for path in (*inside, *self._outside)}
            if stamps == self._stamps:
                return
            self._stamps, self._cache, self.checked = stamps, WorkbookCache(), {}
            self.version += 1
            found = []
            for path in inside:
                if path.suffix.lower() in WORKBOOKS:
                    found.append((path, stamps[path]))
                elif (
                    path.suffix.lower() == ".csv"
                    and name_key(path.stem) == "settings"
                    and path.parent != self._folder.root
                ):
                    found.append((path.parent, stamps[path]))
            known = self._outlines
            self._outlines = {k: known[k] if known.get(k) else outline_of(k[0]) for k in found}
            listed = {
                path: outline or Outline(True)
                for (path, _), outline in self._outlines.items()
                if self._is_listed(path, outline)
            }
            self.outlines = {self._folder.label(path): one for path, one in listed.items()}
            self.scenarios = {self._folder.label(path): path for path in listed}

    def family(self) -> list[tuple[str, int]]:
        """Each scenario and its depth, in order of name, under the one that it is based on."""
        outlines, children = self.outlines, defaultdict[str, list[str]](list)
        for label in sorted(outlines, key=lambda one: (one.count("/"), self.name(one).casefold())):
            based_on = outlines[label].based_on
            parent = self._folder.label(based_on) if based_on else ""
            children[parent if parent in outlines else ""].append(label)

        def below(parent: str, depth: int) -> Iterator[tuple[str, int]]:
            for label in children[parent]:
                yield label, depth
                yield from below(label, depth + 1)

        # The largest family comes first, and any that go round in a circle come last.
        families = [[(root, 0), *below(root, 1)] for root in children[""]]
        families.sort(key=lambda some: (some[0][0].count("/"), -len(some)))
        depths = dict(pair for some in families for pair in some)
        return [*depths.items(), *((label, 0) for label in outlines if label not in depths)]

    def name(self, label: str) -> str:
        return self.outlines.get(label, Outline()).name or Path(label).stem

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
            if self.outlines[self._folder.label(path)].is_schools:
                rolls = read_schools(path)
                span = f"{flow_year(rolls.latest)} to {flow_year(rolls.years[-1])}"
                return Checked(fold(rolls.provenance.problems), rolls.name, span, rolls.groups)
            if scenario := read_scenario(path, problems, self._cache):
                run.check(scenario, problems)
        except Exception as fault:  # One scenario must not take the list of them down.
            return Checked(tuple(explained(fault)))
        # A scenario may name inputs elsewhere, and saving one of those counts too.
        read = {file for book in self._cache.workbooks.values() for file, _ in book.files}
        self._outside |= read - self._stamps.keys()
        if scenario is None:
            return Checked(
                fold(problems), workbooks=self.outlines[self._folder.label(path)].workbooks
            )
        return Checked(
            fold(problems),
            scenario.name,
            f"{scenario.base_year} to {scenario.last_year}",
            scenario.dimensions.groups,
            tuple(Path(file.path) for file in scenario.provenance.files),
        )

    def _is_listed(self, path: Path, outline: Outline | None) -> bool:
        if outline is None:
            # Listed, if it is where scenarios are kept, so that its fault is shown.
            is_kept_here = path.parent == self._folder.root and path.suffix.lower() in WORKBOOKS
            return is_kept_here or path in self.scenarios.values()
        return outline.is_scenario or outline.is_schools
