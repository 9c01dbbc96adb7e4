"""Start a new folder of workbooks, without ever replacing a user's own."""

import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from popgrp._files.launchers import write_launchers
from popgrp._problems import listed, refusal


def fill(folder: Path, write: Callable[[Path], object], launchers: bool = True) -> list[Path]:
    """Put into `folder` all the files that `write` makes in a draft folder, or none of them.

    With `launchers`, the folder also gets the files that start the app, if it lacks them.
    """
    made: list[Path] = []
    try:
        with tempfile.TemporaryDirectory() as temporary:
            draft = Path(temporary)
            write(draft)
            names = sorted(path.relative_to(draft) for path in draft.rglob("*") if path.is_file())
            if taken := [name.as_posix() for name in names if (folder / name).exists()]:
                cause = f"This folder already holds {listed(taken, 3)}, which may be your own work."
                raise refusal(cause, "Name a new folder. Nothing was changed.", folder)
            for name in names:
                target = folder / name
                made += [path for path in (target, *target.parents) if not path.exists()][::-1]
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(draft / name, target)
            if launchers:
                write_launchers(folder)
    except BaseException as fault:
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        if isinstance(fault, OSError):
            cause = f"Workbooks cannot be written here: {fault.strerror or fault}."
            raise refusal(cause, "Name a folder that you can write to.", folder) from fault
        raise
    return [folder / name for name in names]
