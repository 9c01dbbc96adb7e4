"""Results appear whole or not at all, and never over an input."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest
from xlsxwriter.exceptions import FileCreateError

from popgrp._files.publish import WORKSPACE, check_targets, publish
from popgrp._problems import InputError

from support import ROOT

NAMES = ("output.xlsx", "reporter.xlsx", "summary.csv")
OLD = {"output.xlsx": "old", "reporter.xlsx": "old", "mine.txt": "mine"}
NEW = OLD | dict.fromkeys(NAMES, "new")
MOVES = 5
"""Two earlier results move out and three new ones move in."""
FULL = OSError(errno.ENOSPC, "No space left on device")

PAUSED_RUN = """
import sys
from pathlib import Path
from popgrp._files.publish import publish

folder, moves, *names = sys.argv[1:]
left, replace = int(moves), Path.replace

def pause():
    print("paused", flush=True)
    sys.stdin.read()

def write(path):
    path.write_text("new")
    if left < 0:
        pause()

def move(source, target):
    global left
    if not left:
        pause()
    left -= 1
    replace(source, target)

Path.replace = move
publish(Path(folder), dict.fromkeys(names, write))
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "results").mkdir()
    for name, content in OLD.items():
        (tmp_path / "results" / name).write_text(content)
    return tmp_path / "results"


def held(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


def writers(fault=None):
    def write(path):
        path.write_text("new")
        if fault and path.name == NAMES[-1]:
            raise fault

    return dict.fromkeys(NAMES, write)


def paused_run(folder, moves):
    command = [sys.executable, "-c", PAUSED_RUN, folder, str(moves), *NAMES]
    run = subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert run.stdout.readline().strip() == b"paused"
    return run


def test_results_replace_earlier_ones_and_nothing_else(folder):
    assert publish(folder, writers()) == [folder / name for name in NAMES]
    assert held(folder) == NEW
    assert (folder / NAMES[0]).stat().st_mode == (folder / "mine.txt").stat().st_mode


def test_a_missing_folder_is_made(tmp_path):
    publish(tmp_path / "a" / "b", writers())
    assert held(tmp_path / "a" / "b") == dict.fromkeys(NAMES, "new")


@pytest.mark.parametrize(
    ("fault", "raised", "words"),
    [
        (FULL, InputError, "disk is full.\n.*Free some space"),
        (FileCreateError(FULL), InputError, "disk is full"),
        (PermissionError(errno.EACCES, "Access is denied"), InputError, "Access is denied"),
        (KeyboardInterrupt(), KeyboardInterrupt, None),
        (ZeroDivisionError(), ZeroDivisionError, None),
    ],
)
def test_a_fault_while_writing_changes_nothing(folder, fault, raised, words):
    for target in (folder, folder / "a" / "b"):
        with pytest.raises(raised, match=words):
            publish(target, writers(fault))
        assert held(folder) == OLD


@pytest.mark.parametrize("move", range(MOVES))
@pytest.mark.parametrize("interrupted", [False, True])
def test_a_fault_while_swapping_is_rolled_back(folder, monkeypatch, move, interrupted):
    moves, replace = iter(range(100)), Path.replace

    def faulty(source, target):
        now = next(moves) == move
        if now and not interrupted:
            raise OSError(errno.EIO, "The drive failed")
        replace(source, target)
        if now:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", faulty)
    with pytest.raises(KeyboardInterrupt if interrupted else InputError):
        publish(folder, writers())
    assert held(folder) == OLD


def test_a_run_killed_while_writing_leaves_earlier_results(folder):
    with paused_run(folder, -1) as run:
        run.kill()
    assert held(folder) == OLD | {WORKSPACE: False}
    publish(folder, writers())
    assert held(folder) == NEW


@pytest.mark.parametrize("moves", range(MOVES))
def test_a_run_killed_while_swapping_mixes_nothing_and_is_finished_by_the_next(folder, moves):
    with paused_run(folder, moves) as run:
        run.kill()
    assert not {"old", "new"} <= set(held(folder).values())
    check_targets(folder, NAMES, [])
    assert held(folder) == NEW


def test_a_second_run_does_not_disturb_the_first(folder):
    with paused_run(folder, -1) as run:
        with pytest.raises(InputError, match="Another run"):
            publish(folder, writers())
        run.communicate()
    assert run.returncode == 0
    assert held(folder) == NEW


def test_checking_leaves_nothing_behind(folder):
    for target in (folder, folder / "a" / "b"):
        check_targets(target, NAMES, [folder / "mine.txt"])
        assert held(folder) == OLD


@pytest.mark.parametrize("route", [".", "absent/.."])
def test_a_result_may_not_replace_an_input(folder, route):
    with pytest.raises(InputError, match=r"reporter.xlsx: This file is an input"):
        check_targets(folder / route, NAMES, [folder / "reporter.xlsx"])
    assert held(folder) == OLD


@pytest.mark.parametrize("given", [".", "Base.csv"])
def test_results_may_not_land_among_csv_sheets(folder, given):
    with pytest.raises(InputError, match="CSV sheets of an input"):
        check_targets(folder, NAMES, [folder / given])


@pytest.mark.parametrize("lock", ["~$output.xlsx", ".~lock.output.xlsx#"])
def test_an_open_result_is_refused_before_and_after_computing(folder, lock):
    (folder / lock).write_text("")
    with pytest.raises(InputError, match=r"output.xlsx: This file is open"):
        check_targets(folder, NAMES, [])
    with pytest.raises(InputError, match=r"output.xlsx: This file is open"):
        publish(folder, writers())
    assert held(folder) == OLD | {lock: ""}


def test_a_file_that_windows_will_not_share_is_refused(folder, monkeypatch):
    def refuse(path, *_):
        raise PermissionError(errno.EACCES, "Used by another process")

    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(InputError, match="open in another program") as refusal:
        check_targets(folder, NAMES, [])
    assert len(refusal.value.problems) == 2


def test_a_folder_with_the_name_of_a_result_is_kept(folder):
    (folder / "summary.csv").mkdir()
    with pytest.raises(InputError, match="A folder has the name"):
        check_targets(folder, NAMES, [])
    with pytest.raises(InputError, match="A folder has the name"):
        publish(folder, writers())
    assert held(folder) == OLD | {"summary.csv": False}


def test_a_file_in_place_of_the_folder_is_refused(folder):
    with pytest.raises(InputError, match="a file stands where a folder is needed"):
        check_targets(folder / "mine.txt" / "results", NAMES, [])


def test_a_folder_that_cannot_be_written_is_refused(folder, monkeypatch):
    # Permissions would not stop an administrator who runs the tests.
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(InputError, match="Permission denied"):
        check_targets(folder, NAMES, [])
