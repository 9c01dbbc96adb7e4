"""Every result on disk, whoever wrote it, with the earlier ones that the app has kept."""

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from popgrp._documents.record import read_record
from popgrp._files.holds import patiently
from popgrp._files.names import unused
from popgrp._files.ownership import document, is_as_written
from popgrp._files.publish import explained
from popgrp._problems import Place, Problems
from popgrp._projection.reports.comparison import TITLE
from popgrp._projection.tasks.run import OUTPUT, REPORTER
from popgrp._provenance import File
from popgrp._web.folder import Folder, stamp
from popgrp._web.result import COMPARISON, RUN, SCHOOLS, Result
from popgrp._workbooks.cells import open_workbook

EARLIER = "earlier"
_KINDS = {
    OUTPUT: RUN,
    REPORTER: RUN,
    "school-places.xlsx": SCHOOLS,
    "uncertainty.xlsx": "Ranges",
    "sensitivity.xlsx": "Sensitivity",
    "evaluation.xlsx": "Scores",
}


class Archive:
    def __init__(self, folder: Folder) -> None:
        self._folder, self._lock = folder, threading.RLock()
        self._read: dict[tuple[Path, str], Result | None] = {}

    def results(self) -> list[Result]:
        """The latest first."""
        with self._lock:
            keys = [(p, stamp(p)) for p in self._folder.files(True) if p.suffix.lower() == ".xlsx"]
            self._read = {k: self._read[k] if k in self._read else self._of(k[0]) for k in keys}
            found = [(path, one) for (path, _), one in self._read.items() if one]
        # A run's reporter.xlsx belongs to the result that its output.xlsx records.
        parts = {file for path, one in found for file in one.files if file != path}
        return sorted((one for path, one in found if path not in parts), key=lambda r: -r.number)

    def numbered(self, number: int) -> Result | None:
        return next((one for one in self.results() if one.number == number), None)

    def holding(self, file: Path) -> Result | None:
        return next((one for one in self.results() if file in one.files), None)

    def latest_runs(self) -> dict[str, Result]:
        """By the path of each scenario."""
        runs = (one for one in reversed(self.results()) if one.kind in (RUN, SCHOOLS))
        return {label: one for one in runs for label in one.scenarios}

    @contextmanager
    def keeping(self, file: Path) -> Iterator[None]:
        """Keep a copy of the result that holds `file`, if the block goes on to replace it."""
        if not (old := self.holding(file)):
            yield
            return
        name = f"{datetime.fromtimestamp(old.number / 1e6):%Y-%m-%d %H.%M.%S}"
        home = self._folder.inside(file.parent / EARLIER)
        draft = unused(home / f".{name.replace('.', '')}")
        try:
            with explained(home):
                draft.mkdir(parents=True)
                for path in filter(Path.is_file, old.files):
                    patiently(shutil.copy2, path, draft / path.name)
            yield
            patiently(os.rename, draft, unused(home / name.replace(".", "")))
        finally:
            shutil.rmtree(draft, ignore_errors=True)
            with suppress(OSError):
                home.rmdir()

    def clear(self, result: Result) -> None:
        """Delete its files, but for any that someone has saved since."""
        for path in filter(Path.is_file, result.files):
            if is_as_written(path, result.checksums):
                patiently(self._folder.inside(path).unlink)
        for folder in result.files[0].parents[: 2 * result.is_earlier]:
            with suppress(OSError):
                folder.rmdir()

    def _of(self, path: Path) -> Result | None:
        about = None
        with suppress(OSError):
            about = document(path)
        if not about or not about.is_ours or about.sheets[:1] != ("Contents",):
            return None
        is_earlier = path.parent.parent.name == EARLIER
        home = path.parents[2] if is_earlier else path.parent
        kind = COMPARISON if about.title == TITLE else _KINDS.get(path.name, "Workbook")
        if not (record := read_record(path, home)):
            return self._without_a_record(path, home, about.title, kind, is_earlier)
        return Result(
            record.report.title if record.report else about.title,
            record.report,
            record.problems,
            [path.with_name(name) for name in record.files]
            if path.name in record.files
            else [path],
            record.inputs,
            [self._folder.label(source) for source in record.sources],
            self._folder.label(
                Path(os.path.commonpath([p.parent for p in record.sources] or [home]))
            ),
            kind,
            record.made,
            record.headlines,
            is_earlier,
            record.version,
            record.is_as_read,
            checksums=record.checksums,
        )

    def _without_a_record(
        self, path: Path, home: Path, title: str, kind: str, is_earlier: bool
    ) -> Result:
        """It was saved in Excel, or is from an early release. Its audit sheet names its inputs."""
        study, book = home.parent.parent, open_workbook(path, path.name, Place(), Problems())
        audit = book.sheet("Audit", Problems()) if book and "Audit" in book.sheet_names else None
        lines = (cells for _, cells in (audit.lines if audit else ()))
        read = [(str(c[1]), str(c[2])) for c in lines if c[:1] == ["File checksum"] and c[2:]]
        inputs = [File(name, os.path.normpath(study / name), sha) for name, sha in read]
        inputs = [one for one in inputs if self._folder.find(self._folder.label(Path(one.path)))]
        files = [
            path,
            *(path.with_name(name) for name in (REPORTER, "reporter.html") if path.name == OUTPUT),
        ]
        named = [self._folder.label(Path(one.path)) for one in inputs[:1]]
        made = path.stat().st_mtime_ns // 1000
        return Result(title, None, (), files, inputs, named, "", kind, made, is_earlier=is_earlier)
