"""The everyday jobs, each timed in turn with this code and with an earlier commit's.

python bootstrap.py benchmark everyday DATA [--commit C] [--only WORD ...]

DATA is a folder that holds the published files named below, at any depth.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks import made_up
from benchmarks.backtest import FILES, find
from benchmarks.measuring import ROOT, Cost, code_at, cost_of, headings, line

EIGHT = ("2015", "2020", "2023", "to 2019", "national", "stock", "vacant", "additions")
WARDS = [f"mid-year_{year}_population_estimates_ward.csv" for year in (2022, 2024)]
_TIMED = "import time, popgrp\n{}\nt = time.perf_counter()\n{}\nprint(time.perf_counter() - t)"
_ASK = """
from popgrp._web.site import create_site
from popgrp._web import state
from pathlib import Path
site = create_site((getattr(state, "AppState", None) or state.State)(Path("example")))
app = site.test_client()
app.get("/what-if?scenario=scenario.xlsx")
form = {"token": site.jinja_env.globals["token"], "scenario": "scenario.xlsx", "start": 2026}
form |= {"place": ["All Groups", "Eldenbridge", "Millhaven"], "figure 2": 700}
"""


class Job(NamedTuple):
    name: str
    arguments: list[object]
    """Python's. With -c, the program prints its own time."""
    times: int = 7
    fresh: str = ""
    """A folder to remove before each try."""


def _program(name: str, setting_up: str, timed: str) -> Job:
    return Job(name, ["-c", _TIMED.format(setting_up, timed)])


def jobs(data: Path) -> Iterator[Job]:
    def command(*words: object) -> list[object]:
        return ["-m", "popgrp", *words]

    loaded = "s = popgrp.load_scenario('example/scenario.xlsx'); popgrp.project"
    yield _program("`project` on the example", loaded, "popgrp.project(s)")
    yield _program("Reading the example", "popgrp.project", loaded)
    yield _program(
        "A what-if's answer", _ASK, "assert app.post('/what-if', data=form).status_code == 200"
    )
    files = [find(data, FILES[key]) for key in EIGHT]
    yield Job(
        "`import` of one district",
        command("import", *files, "--area", "Cambridge", "--out", "new"),
        fresh="new",
    )
    yield Job("`run` on Trafford's wards", command("run", "wards/scenario.xlsx"))
    yield Job("`run` on 33 constrained Groups", command("run", "33/scenario.xlsx"))
    yield Job("`example`", command("example", "new"), fresh="new")
    yield Job("`run` on 330 Groups with moves", command("run", "moves/scenario.xlsx"), 2)


def _cost(job: Job, code: Path, folder: Path) -> Cost:
    if job.fresh:
        shutil.rmtree(folder / job.fresh, ignore_errors=True)
    words = [sys.executable, *map(str, job.arguments)]
    # Both keep their compiled modules, as an installed copy does.
    environment = {
        "PYTHONPATH": str(code),
        "PYTHONPYCACHEPREFIX": str(folder / "compiled"),
        "PYTHONDONTWRITEBYTECODE": "",
    }
    child = subprocess.Popen(
        words,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        cwd=folder,
        env=os.environ | environment,
    )
    (printed, errors), cost = cost_of(child.communicate, psutil.Process(child.pid))
    if child.returncode:
        raise RuntimeError(errors.decode())
    return cost._replace(seconds=float(printed)) if job.arguments[0] == "-c" else cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda name: Path(name).resolve())
    parser.add_argument("--commit", default="489165c")
    parser.add_argument("--only", nargs="+", default=[""], help="Words from the jobs' names.")
    options = parser.parse_args()
    chosen = [job for job in jobs(options.data) if any(word in job.name for word in options.only)]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        earlier = code_at(options.commit, folder)
        # The earlier code writes the inputs, so that both are given the same work.
        wards = ["import", *(find(options.data, name) for name in WARDS), "--out", "wards"]
        for words in (["example", "example"], wards):
            _cost(Job("", ["-m", "popgrp", *words]), earlier, folder)
        made_up.write(folder / "33", 33, constrained=True)
        for code in (earlier, ROOT):
            _cost(Job("", ["-m", "popgrp", "run", "33/scenario.xlsx"]), code, folder)
        if any("moves" in job.name for job in chosen):
            made_up.write(folder / "moves", 330, constrained=True, moves=True)
        headings("The quickest of several tries", "Work", options.commit, "Now", "Times faster")
        for job in chosen:
            tries = [
                [_cost(job, code, folder) for code in (earlier, ROOT)] for _ in range(job.times)
            ]
            then, now = map(min, zip(*tries, strict=True))
            line([job.name, then, now, f"{then.seconds / now.seconds:.1f}"])


if __name__ == "__main__":
    main()
