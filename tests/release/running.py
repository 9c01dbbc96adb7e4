"""Run popgrp as its users do, on a copy of the inputs that never change."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import popgrp

HERE = Path(__file__).resolve().parent
POPGRP = [sys.executable, "-m", "popgrp"]


def environment():
    """Makes a subprocess use the popgrp that was imported here, whatever its folder."""
    home = str(Path(popgrp.__file__).resolve().parents[1])
    paths = filter(None, [home, os.environ.get("PYTHONPATH")])
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths), "PYTHONUNBUFFERED": "1"}


def call(line, folder):
    """Type a command, whose arguments have no spaces, in a folder."""
    return subprocess.run(
        [*POPGRP, *line.split()],
        cwd=folder,
        env=environment(),
        capture_output=True,
        text=True,
        errors="replace",
        timeout=300,
    )


def copy_inputs(folder):
    leave_out = shutil.ignore_patterns("results", "expected")
    shutil.copytree(HERE / "inputs", folder, ignore=leave_out, dirs_exist_ok=True)
    for name in ("format1", "cases/jobs-led", "cases/moves", "cases/variant"):
        shutil.copytree(HERE.parent / name, folder / name, ignore=leave_out)
    return folder
