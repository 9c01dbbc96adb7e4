"""What the tests share: outside tools, and scenarios written as a user would write them."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def _absent(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and no test may skip in CI")
    pytest.skip(reason)


def shared(*parts):
    path = ROOT.parent.joinpath("shared", *parts)
    if not path.exists():
        _absent(f"../shared/{'/'.join(parts)} is absent")
    return path


def program(*names):
    """The path of an outside program, under any of its names."""
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        _absent(f"{names[0]} is not installed")
    return path


def libreoffice(files, extension, folder):
    """Open the files in LibreOffice and save them in `folder`."""
    office = program("soffice", "libreoffice")
    with tempfile.TemporaryDirectory() as profile:
        options = [f"-env:UserInstallation={Path(profile).as_uri()}", "--headless"]
        command = [office, *options, "--convert-to", extension, "--outdir", folder, *files]
        subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [Path(folder, Path(file).stem + "." + extension.split(":")[0]) for file in files]


def office_faults(file):
    """What Microsoft's validator finds wrong with a workbook or a Word file. It takes seconds."""
    # npm's programs are looked for as Node looks for them, and then on the path.
    folders = [str(folder / "node_modules" / ".bin") for folder in (ROOT, *ROOT.parents)]
    validator = shutil.which("ooxml-validator", path=os.pathsep.join(folders + os.get_exec_path()))
    if not validator:
        _absent("Microsoft's validator is not installed (see .ci/run)")
    command = [validator, str(file), "--officeVersion", "Office2016"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=False)
    assert done.stdout, done.stderr
    errors = json.loads(done.stdout)["errors"]
    return [f"{e.get('path')} {e.get('xPath')}: {e['description']}" for e in errors]
