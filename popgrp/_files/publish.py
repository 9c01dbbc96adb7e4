"""Put result files in their folder whole, or not at all.

Files are written in a workspace inside the folder. Once all are complete, the earlier results
move out and only then do the new ones move in, so that the folder never mixes two runs. The
workspace alone shows how far a killed run got, so the next run can finish or clear it.
"""

import errno
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO

from popgrp._files.holds import patiently
from popgrp._problems import Place, Problems, refusal
from popgrp._threads import Meanwhile, has_threads

WORKSPACE = ".popgrp-unfinished"
WRITING, _READY, _EARLIER, _LOCK = "writing", "ready", "earlier", "lock"
_ELSEWHERE = "Choose another folder."


def check_targets(folder: Path, names: Sequence[str], inputs: Iterable[Path]) -> None:
    """Raise `InputError` now if these results could not, or should not, be written later."""
    with explained(folder):
        _check_inputs(folder, names, list(inputs))
        _check_replaceable(folder, names)
        with workspace(folder):
            pass


def publish(
    folder: Path,
    writers: Mapping[str, Callable[[Path], None]],
    vet: Callable[[Path], object] = lambda draft: None,
) -> list[Path]:
    """Have each writer write its file, then replace the earlier results all together.

    `vet` is shown the folder of new files first. It may add to them, or refuse them.
    """
    with explained(folder), workspace(folder) as space:
        (space / WRITING).mkdir()
        # The disk settles each file while the next is written.
        with ExitStack() as waits:
            for name, write in writers.items():
                write(space / WRITING / name)
                if has_threads():
                    waits.callback(Meanwhile(partial(flush, space / WRITING / name)).result)
        vet(space / WRITING)
        names = [flush(path).name for path in (space / WRITING).iterdir()]
        try:
            patiently((space / WRITING).rename, space / _READY)
            _swap(folder, space)
        except BaseException:
            _roll_back(folder, space, names)
            raise
    return [folder / name for name in writers]


def flush(path: Path) -> Path:
    """Force a file onto its disk, since a network drive may admit that it is full only then."""
    with patiently(path.open, "r+b") as file:
        os.fsync(file.fileno())
    return path


def _check_inputs(folder: Path, names: Sequence[str], inputs: Sequence[Path]) -> None:
    problems = Problems()
    # Resolving sees through a route such as `new/..`, which does not exist yet.
    real = folder.resolve()
    csv_folders = (path.parent if path.suffix.lower() == ".csv" else path for path in inputs)
    if any(path.is_dir() and _same(real, path) for path in csv_folders):
        cause = (
            "This folder holds the CSV sheets of an input, and results would be mixed with them."
        )
        problems.error(Place(str(folder)), cause, _ELSEWHERE)
    for name in names:
        if any(_same(real / name, path) for path in inputs):
            cause = "This file is an input, and a result would replace it."
            problems.error(Place(str(folder / name)), cause, _ELSEWHERE)
    problems.raise_if_errors()


def _same(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


def _check_replaceable(folder: Path, names: Iterable[str]) -> None:
    problems = Problems()
    for name in names:
        path, place = folder / name, Place(str(folder / name))
        locks = [lock for lock in (f"~${name}", f".~lock.{name}#") if (folder / lock).exists()]
        if path.is_dir():
            problems.error(place, "A folder has the name of this result.", "Rename that folder.")
        elif path.exists() and locks:
            problems.error(
                place,
                "This file is open in Excel or LibreOffice.",
                f"Close it and run again. If nobody has it open, delete the hidden file "
                f"{locks[0]} beside it.",
            )
        elif path.exists():
            try:
                patiently(path.open, "r+b").close()
            except PermissionError:
                cause = "This file is open in another program, or is read-only."
                problems.error(place, cause, "Close it, or choose another folder for the results.")
    problems.raise_if_errors()


def _swap(folder: Path, space: Path) -> None:
    """Move in whatever is ready. After an interruption it can be called again."""
    names = sorted(path.name for path in (space / _READY).iterdir())
    _check_replaceable(folder, names)
    (space / _EARLIER).mkdir(exist_ok=True)
    for name in names:
        if os.path.lexists(folder / name):
            patiently((folder / name).replace, space / _EARLIER / name)
    for name in names:
        patiently((space / _READY / name).replace, folder / name)
    # The results are in place, so nothing that fails from here on is a failure of the run.
    with suppress(OSError):
        patiently((space / _READY).rmdir)


def _roll_back(folder: Path, space: Path, names: Sequence[str]) -> None:
    if not (space / _READY).exists():
        return
    for name in names:
        if not (space / _READY / name).exists():
            patiently((folder / name).replace, space / _READY / name)
    for name in names:
        if os.path.lexists(space / _EARLIER / name):
            patiently((space / _EARLIER / name).replace, folder / name)
    patiently((space / _READY).rename, space / WRITING)


@contextmanager
def workspace(folder: Path) -> Iterator[Path]:
    """An empty workspace that no other run is using. Folders made in vain are removed again."""
    space = folder / WORKSPACE
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    ours = False
    try:
        # Not a temporary folder: on Windows its files would keep its private permissions.
        space.mkdir(parents=True, exist_ok=True)
        with patiently(lambda: (space / _LOCK).open("ab")) as lock:
            _hold(lock, folder)
            ours = True
            try:
                if (space / _READY).exists():
                    _swap(folder, space)
                _clear(space)
                yield space
            finally:
                _clear(space)
    finally:
        if ours:
            with suppress(OSError):
                (space / _LOCK).unlink()
        for path in (space, *made):
            with suppress(OSError):
                path.rmdir()


def _clear(space: Path) -> None:
    # While a swap is half done, the workspace holds the only copy of some results.
    if not (space / _READY).exists():
        for name in (WRITING, _EARLIER):
            if (space / name).exists():
                with suppress(OSError):
                    patiently(shutil.rmtree, space / name)


def _hold(lock: IO[bytes], folder: Path) -> None:
    """Take a lock that the system frees even if this run is killed."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        cause = "Another run is writing its results to this folder."
        raise refusal(cause, "Wait for it to finish, or choose another folder.", folder) from None
    except (OSError, ImportError):
        # Browsers and some network drives have no locks, which is no reason to refuse them.
        return


@contextmanager
def explained(folder: Path, what: str = "Results") -> Iterator[None]:
    from xlsxwriter.exceptions import FileCreateError

    try:
        yield
    except (OSError, FileCreateError) as error:
        # XlsxWriter wraps the system's error in its own.
        fault = error if isinstance(error, OSError) else next(iter(error.args), error)
        if getattr(fault, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
            cause, remedy = "the disk is full", "Free some space, or choose another drive."
        elif isinstance(fault, FileExistsError | NotADirectoryError):
            cause, remedy = "a file stands where a folder is needed", _ELSEWHERE
        else:
            cause = str(getattr(fault, "strerror", None) or fault).rstrip(".")
            remedy = "Close any files that are open, or choose a folder that you can write to."
        raise refusal(f"{what} cannot be written here: {cause}.", remedy, folder) from error
