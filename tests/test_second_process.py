"""A second process saves time, and changes nothing else."""

import os
import pickle
import subprocess
import sys
import time
from functools import partial
from zipfile import ZipFile

import psutil
import pytest
from official.downloads import published, summary
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

import popgrp
from popgrp import _second_process
from popgrp._cli import app
from popgrp._files.starting import fill
from popgrp._second_process import SecondProcess

HERE = str(os.getpid())


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(_second_process, "cores", lambda: 2)


def job(path, first="pass"):
    """It signs a file with the number of its process."""
    code = f"import os, time\n{first}\npath.write_text(str(os.getpid()))"
    return partial(exec, code, {"path": path})


def signatures(paths, jobs=None):
    shares = []
    with (
        SecondProcess().started("json") as second,
        second.doing(jobs or [job(path) for path in paths], shares.append),
    ):
        pass
    assert shares == [done / len(paths) for done in range(1, len(paths) + 1)]
    return [path.read_text() for path in paths]


def wait_for(is_so):
    for _ in range(3000):
        if is_so():
            return
        time.sleep(0.01)
    pytest.fail("It never happened.")


def test_the_jobs_are_done_there(tmp_path):
    assert HERE not in signatures([tmp_path / "a", tmp_path / "b"])


@pytest.mark.parametrize("program", ["", "no such program"])
def test_they_are_done_here_if_it_cannot_start(tmp_path, monkeypatch, program):
    monkeypatch.setattr(sys, "executable", program)
    assert signatures([tmp_path / "a", tmp_path / "b"]) == [HERE, HERE]


def test_they_are_done_here_if_it_stops_before_it_is_given_them(tmp_path, monkeypatch):
    monkeypatch.setattr(_second_process, "_START", "pass")
    more_than_a_pipe_holds = job(tmp_path / "a", "#" * 1_000_000)
    assert signatures([tmp_path / "a"], [more_than_a_pipe_holds]) == [HERE]


def test_if_it_dies_the_rest_are_done_here(tmp_path):
    a, b, c = paths = [tmp_path / name for name in "abc"]
    jobs = [job(a), job(b, f"if os.getpid() != {HERE}: os._exit(1)"), job(c)]
    assert [one == HERE for one in signatures(paths, jobs)] == [False, True, True]


def test_a_jobs_fault_is_raised_here(tmp_path):
    with pytest.raises(FileNotFoundError):
        signatures([tmp_path / "no folder" / "a"])


def test_it_has_stopped_before_ctrl_c_reaches_whoever_clears_up(tmp_path):
    a = tmp_path / "a"
    with SecondProcess().started("json") as second:
        jobs = [job(a), job(tmp_path / "b", "time.sleep(600)")]
        with pytest.raises(KeyboardInterrupt), second.doing(jobs, print):
            wait_for(lambda: a.exists() and a.read_text())
            raise KeyboardInterrupt
        assert not psutil.pid_exists(int(a.read_text()))


def test_it_begins_no_more_jobs_once_the_first_process_is_killed(tmp_path):
    a, go, b, c = (tmp_path / name for name in ("a", "go", "b", "c"))
    waiting = f"while not os.path.exists({str(go)!r}): time.sleep(0.01)"
    jobs = [job(a), job(b, waiting), job(c)]
    first = (
        "import pickle, sys\nfrom popgrp import _second_process as it\nit.cores = lambda: 2\n"
        "jobs = pickle.load(sys.stdin.buffer)\n"
        "with it.SecondProcess().started('json') as second, second.doing(jobs, bool): pass"
    )
    with subprocess.Popen([sys.executable, "-c", first], stdin=subprocess.PIPE) as process:
        with process.stdin:
            pickle.dump(jobs, process.stdin)
        wait_for(lambda: a.exists() and a.read_text())
        second = psutil.Process(int(a.read_text()))
        process.kill()
    go.touch()
    wait_for(lambda: has_ended(second))
    assert not c.exists()


def test_what_a_killed_runs_job_still_writes_is_not_taken_for_the_next_runs(tmp_path):
    drafts = []

    def killed(draft):
        drafts.append(draft)
        raise KeyboardInterrupt

    def write(draft):
        (draft / "deaths.xlsx").write_text("Cambridge")
        drafts[0].mkdir(exist_ok=True)
        (drafts[0] / "deaths.xlsx").write_text("Oxford")

    with pytest.raises(KeyboardInterrupt):
        fill(tmp_path, killed, launchers=False)
    fill(tmp_path, write, launchers=False)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "deaths.xlsx": "Cambridge"
    }


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_command_imports_the_same_workbooks_as_one_process(tmp_path):
    files = published("trafford/*202[24]*", "geography/trafford_ward*", "2023")
    popgrp.import_files(files, tmp_path / "one", areas="Trafford", level="ward", last_year=2027)
    words = [*files, "--area", "Trafford", "--level", "ward", "--last-year", 2027]
    done = CliRunner().invoke(app, ["import", *map(str, words), "--out", str(tmp_path / "two")])
    assert done.exit_code == 0
    one, two = (
        {path.relative_to(home).as_posix(): content(path) for path in home.rglob("*.xlsx")}
        for home in (tmp_path / "one", tmp_path / "two")
    )
    assert one == two and "district/scenario.xlsx" in one
    # The wards' first years rest on their district's workbooks, which were still being written.
    report = CalamineWorkbook.from_path(tmp_path / "two/import-report.xlsx")
    year, _, projected = report.get_sheet_by_name("Births", load_merged_cells=False).to_python()[-1]
    expected = summary(tmp_path / "two/scenario.xlsx").births[2027]
    assert (year, projected) == ("2026-27", pytest.approx(expected))


def content(path):
    """All but the time when it was made."""
    with ZipFile(path) as book:
        return {name: book.read(name) for name in book.namelist() if name != "docProps/core.xml"}
