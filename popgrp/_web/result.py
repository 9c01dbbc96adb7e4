"""What a task found, and whether its inputs have changed since."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from popgrp._documents.report import Report
from popgrp._problems import Problem
from popgrp._provenance import File
from popgrp._version import __version__
from popgrp._web.folder import is_hidden, stamp

RUN, COMPARISON, SCHOOLS = "Projection", "Comparison", "School places"


@dataclass(eq=False)
class Result:
    title: str
    report: Report | None = None
    problems: Sequence[Problem] = ()
    files: Sequence[Path] = ()
    inputs: Sequence[File] = ()
    scenarios: Sequence[str] = ()
    """The paths, from the folder, of those that it is about."""
    folder: str = ""
    """That from which its problems name their workbooks."""
    kind: str = ""
    number: int = 0
    """When it was written, in microseconds, which is also its address. 0 if it is not on disk."""
    headlines: Sequence[Sequence[str]] = ()
    is_earlier: bool = False
    version: str = __version__
    is_as_read: bool = False
    """Whether its workbooks alone gave it, and no program varied them first."""
    to_fill: Sequence[Path] = ()
    """The workbooks of a blank study."""
    checksums: Mapping[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.stamps = {path: saved for path in self.files if (saved := stamp(path))}

    @property
    def date(self) -> str:
        made = datetime.fromtimestamp(self.number / 1e6)
        return f"{made.day} {made:%b %Y, %H:%M}"

    def changed(self) -> list[str]:
        return changed(self.inputs) + ["popgrp itself"] * (self.version != __version__)

    def headline(self, measure: str, column: int) -> str:
        return next((line[column] for line in self.headlines if line[0] == measure), "")


def changed(inputs: Sequence[File]) -> list[str]:
    """The inputs that no longer hold what was read, and any sheets added to a folder of CSV."""
    read = {Path(file.path): file for file in inputs if file.path and file.sha256}
    labels = [f.label for path, f in read.items() if _sha256(path, stamp(path)) != f.sha256]
    for folder in {path.parent for path in read if path.suffix.lower() == ".csv"}:
        sheets = (path for path in folder.glob("*.[cC][sS][vV]") if not is_hidden(path.name))
        labels += [path.name for path in sheets if path not in read]
    return labels


@lru_cache(maxsize=4096)
def _remembered(path: Path, saved: str) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _sha256(path: Path, saved: str) -> str:
    try:
        return _remembered(path, saved)
    except OSError:
        return ""
