"""The folder that a task's results go to."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from popgrp._files.publish import check_targets, publish
from popgrp._problems import Place, Problem
from popgrp._provenance import File

Writers = Mapping[str, Callable[[Path], None]]


class Written(NamedTuple):
    files: list[Path]
    problems: list[Problem]
    """A warning of each result that an earlier run left."""


class Destination:
    """It refuses as soon as it is made, rather than after a long run."""

    def __init__(self, folder: Path, names: Sequence[str], inputs: Iterable[File]) -> None:
        self.folder = folder
        self._inputs = [Path(file.path) for file in inputs if file.path]
        check_targets(folder, names, self._inputs)

    def write(self, writers: Writers, optional: Iterable[str] = ()) -> Written:
        """Write all the files or none. `optional` names others that such a task may write."""
        check_targets(self.folder, list(writers), self._inputs)
        files = publish(self.folder, writers)
        others = (self.folder / name for name in optional if name not in writers)
        stale = (f for f in others if f.is_file() and f.resolve() not in self._inputs)
        return Written(files, list(map(left_over, stale)))


def default_folder(workbook: Path) -> Path:
    """Each workbook has its own, so that running one never replaces another's results."""
    workbook = workbook if workbook.name not in ("", "..") else workbook.resolve()
    return workbook.parent / "results" / (workbook.name if workbook.is_dir() else workbook.stem)


def left_over(file: Path) -> Problem:
    cause = "This file is from an earlier run, and may not agree with the new results."
    again = "" if file.suffix == ".xlsx" else f", or run again with --{file.suffix[1:]}"
    return Problem(Place(str(file)), cause, f"Delete it{again}.", "warning")
