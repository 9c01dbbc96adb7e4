"""What a task found, and whether its inputs have changed since."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from popgrp._documents.report import Report
from popgrp._problems import Problem
from popgrp._provenance import File
from popgrp._tasks import Outcome
from popgrp._web.folder import is_hidden, stamp


@dataclass
class Result:
    title: str
    report: Report | None = None
    problems: Sequence[Problem] = ()
    files: Iterable[Path] = ()
    inputs: Sequence[File] = ()
    scenario: str = ""
    """Its path from the folder, if it is about one."""

    def __post_init__(self) -> None:
        self.stamps = {path: stamp(path) for path in self.files}

    @classmethod
    def of(cls, outcome: Outcome[Any], scenario: str = "") -> "Result":
        report = outcome.report
        assert report is not None
        return cls(report.title, report, outcome.problems, outcome.files, outcome.inputs, scenario)

    def changed(self) -> list[str]:
        return changed(self.inputs)


def changed(inputs: Sequence[File]) -> list[str]:
    """The inputs that no longer hold what was read, and any sheets added to a folder of CSV."""
    read = {Path(file.path): file for file in inputs}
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
