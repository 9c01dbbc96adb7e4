"""Start a new folder of workbooks, whole or not at all, without ever replacing a user's own.

The files are written in a workspace inside the folder, listed there with their checksums, and then
moved out. If a run is killed among the moves, the next one takes back what the list shows.
"""

import hashlib
import json
import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from popgrp._files.holds import patiently
from popgrp._files.launchers import write_launchers
from popgrp._files.names import is_taken
from popgrp._files.publish import WRITING, explained, flush, workspace
from popgrp._problems import listed, refusal
from popgrp._threads import Meanwhile, has_threads

_MOVING = "moving.json"
_FLUSHERS = 4


def fill(folder: Path, write: Callable[[Path], object], launchers: bool = True) -> list[Path]:
    """Put into `folder` all the files that `write` makes in a draft folder, or none of them.

    With `launchers`, the folder also gets the files that start the app, if it lacks them.
    """
    with explained(folder, "Workbooks"), workspace(folder) as space:
        _take_back(folder, space / _MOVING)
        # Its own name keeps out a second process that has outlived a killed run.
        draft = space / WRITING / os.urandom(4).hex()
        draft.mkdir(parents=True)
        write(draft)
        names = _files_in(draft)
        if taken := [name for name in names if is_taken(folder / name)]:
            cause = f"This folder already holds {listed(taken, 3)}, which may be your own work."
            raise refusal(cause, "Name a new folder. Nothing was changed.", folder)
        for launcher in write_launchers(draft) if launchers else ():
            if is_taken(folder / launcher.name):
                launcher.unlink()
        every = _files_in(draft)
        _flush_together([draft / name for name in every])
        checksums = {name: _checksum(draft / name) for name in every}
        try:
            (space / _MOVING).write_text(json.dumps(checksums), encoding="utf-8")
            _move_into(folder, draft)
            patiently((space / _MOVING).unlink)
        except BaseException:
            _take_back(folder, space / _MOVING)
            raise
    return [folder / name for name in names]


def _files_in(draft: Path) -> list[str]:
    return [p.relative_to(draft).as_posix() for p in sorted(draft.rglob("*")) if p.is_file()]


def _flush_together(paths: list[Path]) -> None:
    """Flushing is all waiting, and a disk can settle several files in the time of one."""
    if not has_threads():
        _flush(paths)
        return
    # Every thread must have let go of its file before a fault has the draft removed.
    with ExitStack() as waits:
        for start in range(_FLUSHERS):
            waits.callback(Meanwhile(partial(_flush, paths[start::_FLUSHERS])).result)


def _flush(paths: list[Path]) -> None:
    for path in paths:
        flush(path)


def _move_into(folder: Path, draft: Path) -> None:
    """Folders go first, so that no scenario appears before its inputs."""
    for path in sorted(draft.iterdir(), key=Path.is_file):
        if (folder / path.name).is_dir():
            _move_into(folder / path.name, path)
        else:
            patiently(path.rename, folder / path.name)


def _take_back(folder: Path, moving: Path) -> None:
    """Remove the files of an unfinished start, except any that have been edited since."""
    if not moving.exists():
        return
    with suppress(ValueError):  # The list is cut short only if nothing had yet moved.
        for name, checksum in json.loads(moving.read_text(encoding="utf-8")).items():
            path = folder / name
            if (
                path.resolve().is_relative_to(folder.resolve())
                and path.is_file()
                and _checksum(path) == checksum
            ):
                patiently(path.unlink)
                for parent in Path(name).parents[:-1]:
                    with suppress(OSError):
                        (folder / parent).rmdir()
    patiently(moving.unlink)


def _checksum(path: Path) -> str:
    return hashlib.sha256(patiently(path.read_bytes)).hexdigest()
