"""The one folder that the app may show and write to."""

import os
from collections.abc import Iterator
from pathlib import Path

from popgrp._files.launchers import MAC, WINDOWS
from popgrp._files.names import portable, unused
from popgrp._problems import refusal

DOWNLOADS, RESULTS = "downloads", "results"
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
TABLES = (*WORKBOOKS, ".csv", ".tsv", ".json", ".geojson")
ADDED = (*TABLES, ".txt", ".zip", ".gz")
"""What may be added to the downloads."""
_DEEPEST, _MOST_FOLDERS = 4, 500
_NOT_WORK = (WINDOWS, MAC, DOWNLOADS, "desktop.ini", "Thumbs.db")


def file_name(typed: str) -> str:
    """A name that every system allows, and that cannot lead to another folder."""
    name = " ".join(typed.split())
    if portable(name) != name or is_hidden(name):
        raise refusal(
            f"'{name}' cannot be the name of a file." if name else "The name is blank.",
            'Use up to 80 letters, without \\ / : * ? " < > | or a full stop at either end. '
            "Windows also keeps names such as CON and NUL for itself.",
        )
    return name


def is_hidden(name: str) -> bool:
    return name.startswith((".", "~$"))


def stamp(path: Path) -> str:
    """A text that changes whenever the file is saved."""
    try:
        found = path.stat()
    except OSError:
        return ""
    return f"{found.st_mtime_ns}-{found.st_size}"


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def holds(self, path: Path) -> bool:
        """Whether it is still inside once links and junctions are followed."""
        try:
            return path.resolve().is_relative_to(self.root)
        except (OSError, ValueError, RuntimeError):
            return False

    def inside(self, path: Path) -> Path:
        if not self.holds(path):
            raise refusal(
                "This is a link to somewhere outside the folder, where the app does not write.",
                "Move or rename the link.",
                self.label(path),
            )
        return path

    def find(self, label: str) -> Path | None:
        """The workbook, download or Word file that a page names."""
        parts = label.split("/")
        # Checked as text first, since Windows goes to the network just to resolve some paths.
        if any(not part or is_hidden(part) or {*part} & {*"\\:\0"} for part in parts):
            return None
        path = self.root.joinpath(*parts)
        usable = path.suffix.lower() in (*ADDED, ".docx") and self.holds(path)
        return path if usable and stamp(path) and path.is_file() else None

    def label(self, path: Path) -> str:
        return (path.relative_to(self.root) if path.is_relative_to(self.root) else path).as_posix()

    def files(self, with_results: bool = False) -> Iterator[Path]:
        """Its workbooks and CSV files, nearest first, without downloads."""
        queue, left_out = [self.root], (DOWNLOADS,) if with_results else (DOWNLOADS, RESULTS)
        # Results lie four folders below their scenario, once they have been set aside.
        deepest, most = (
            (_DEEPEST + 4, 10 * _MOST_FOLDERS) if with_results else (_DEEPEST, _MOST_FOLDERS)
        )
        for folder in queue:
            try:
                entries = sorted(os.scandir(folder), key=lambda entry: entry.name.casefold())
            except OSError:
                continue
            for entry in entries:
                path = Path(entry.path)
                if is_hidden(entry.name) or entry.name.casefold() in left_out:
                    continue
                if entry.is_dir(follow_symlinks=False):
                    near = len(path.parts) - len(self.root.parts) <= deepest
                    if near and len(queue) < most and self.holds(path):
                        queue.append(path)
                elif path.suffix.lower() in TABLES and (not entry.is_symlink() or self.holds(path)):
                    yield path

    def room_for(self, name: str) -> Path:
        """Where a new study goes: here if nothing else is, and otherwise in a folder of its own."""
        used = any(not is_hidden(p.name) and p.name not in _NOT_WORK for p in self.root.iterdir())
        return unused(self.root / name) if used else self.root
