"""Set popgrp up in .venv, with nothing but Python, and use it.

python bootstrap.py             write the worked example to demo/ and project it
python bootstrap.py test        run the tests; further arguments go to pytest
python bootstrap.py lint        run ruff, mypy and import-linter
python bootstrap.py benchmark   run the benchmarks; further arguments choose among them
python bootstrap.py browser     build dist/popgrp.html, the whole app in one file
python bootstrap.py COMMAND     run any popgrp command, such as: run demo/trend.xlsx
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXTRAS = {"test": "test", "lint": "dev", "benchmark": "benchmarks", "app": "app"}


def call(*arguments: str, folder: Path | None = None) -> None:
    if status := subprocess.call([str(PYTHON), "-m", *arguments], cwd=folder):
        sys.exit(status)


def install(extra: str) -> None:
    """Only when the list of what is needed has changed, so that later runs need no network."""
    if not PYTHON.exists():
        venv.create(ROOT / ".venv", with_pip=True, symlinks=os.name != "nt")
    needs = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ROOT / ".venv" / f"installed-{extra or 'core'}"
    if not (stamp.exists() and stamp.read_text() == needs):
        print("Installing popgrp and the libraries that it needs...", flush=True)
        target = f".[{extra}]" if extra else "."
        call("pip", "install", "-q", "--disable-pip-version-check", "-e", target, folder=ROOT)
        stamp.write_text(needs)


def main(command: str = "", *arguments: str) -> None:
    install(EXTRAS.get(command, ""))
    if command == "test":
        # Tests already run on every core, so threads within numpy would only get in the way.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        call("pytest", "-n", "auto", "--dist", "loadfile", *arguments, folder=ROOT)
    elif command == "lint":
        call("ruff", "check", folder=ROOT)
        call("ruff", "format", "--check", folder=ROOT)
        call("mypy", folder=ROOT)
        sys.exit(subprocess.call([PYTHON.with_stem("lint-imports")], cwd=ROOT))
    elif command == "benchmark":
        call("benchmarks", *arguments, folder=ROOT)
    elif command == "browser":
        call("tools.browser", *(str(Path(name).resolve()) for name in arguments), folder=ROOT)
    elif command:
        call("popgrp", command, *arguments)
    else:
        scenario = Path("demo", "scenario.xlsx")
        if not scenario.exists():
            call("popgrp", "example", "demo")
        call("popgrp", "run", str(scenario))


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("popgrp needs Python 3.11 or later.")
    main(*sys.argv[1:])
