"""No command costs a user their work, on a full disk, when killed, or on Windows."""

import errno
import os
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest

import popgrp
from popgrp._files import holds, starting
from popgrp._files.starting import fill
from popgrp._projection.tasks import check
from popgrp._projection.templates import write_templates
from popgrp._workbooks.reading.opening import WorkbookCache

from books import small, write_book, write_scenario
from support import ROOT, office_faults


@pytest.fixture
def scenario(tmp_path):
    return write_scenario(tmp_path / "study", small(), ".xlsx")


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(holds, "WAITS", (0.001,) * len(holds.WAITS))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def templates(draft):
    write_templates(draft, ["North"], 2020, 2022, 4)


@pytest.mark.parametrize("name", ["fertility.xlsx", "Mine.xlsx", "mine.xlsx", "output.xlsx"])
def test_a_comparison_replaces_only_a_comparison(scenario, name):
    folder = scenario.parent / "kept"
    fill(folder, templates)
    write_book(folder / "Mine.xlsx", {"Contents": [["My own"]]})
    popgrp.run(scenario, folder)
    before = contents(folder)
    with pytest.raises(popgrp.InputError, match="not an earlier result"):
        popgrp.compare([scenario, scenario], folder / name)
    assert contents(folder) == before
    for _ in range(2):
        assert popgrp.compare([scenario, scenario], folder / "both.xlsx", html=True)


@pytest.mark.parametrize("name", ["population.csv", "reporter.html", "output.xlsx"])
def test_a_run_replaces_no_file_that_merely_has_a_results_name(scenario, tmp_path, name):
    (tmp_path / name).write_text("Ward,People\nNorth,100\n")
    before = contents(tmp_path)
    with pytest.raises(popgrp.InputError, match="not an earlier result"):
        popgrp.run(scenario, tmp_path, csv=True, html=True)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("act", ["replace", "rename", "rmdir", "open"])
def test_a_file_that_a_scanner_holds_for_a_moment_is_waited_for(
    scenario, tmp_path, monkeypatch, act
):
    popgrp.run(scenario, tmp_path / "out")
    real, tries = getattr(Path, act), {}

    def held(path, *arguments, **options):
        is_ours = "out" in path.parts or "new" in path.parts
        if is_ours and not {"w", "wb", "x"} & set(arguments[:1] if act == "open" else ()):
            tries[path] = tries.get(path, 0) + 1
            if tries[path] < 3 and path.name != ".popgrp-unfinished" and "mode" not in options:
                raise PermissionError(errno.EACCES, "Used by another process")
        return real(path, *arguments, **options)

    monkeypatch.setattr(Path, act, held)
    popgrp.run(scenario, tmp_path / "out", csv=True)
    made = fill(tmp_path / "new", templates)
    assert max(tries.values()) >= 3
    assert (tmp_path / "out/summary.csv").exists()
    assert all(path.exists() for path in made)


def test_a_full_disk_leaves_no_part_of_a_new_study(tmp_path, monkeypatch):
    real = ZipFile.close

    def full(archive):
        if len(list(tmp_path.rglob("*.xlsx"))) > 3 and archive.fp:
            real(archive)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        real(archive)

    monkeypatch.setattr(ZipFile, "close", full)
    with pytest.raises(popgrp.InputError, match="the disk is full"):
        fill(tmp_path / "new", templates)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("threads", [True, False])
def test_every_file_of_a_new_study_is_flushed_and_any_may_fail(tmp_path, monkeypatch, threads):
    flushed, room = [], 99

    def fsync(number):
        flushed.append(os.fstat(number).st_ino)
        if len(flushed) > room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    monkeypatch.setattr(starting, "has_threads", lambda: threads)
    made = fill(tmp_path / "first", templates, launchers=False)
    assert sorted(flushed) == sorted(path.stat().st_ino for path in made)
    room = 2 * len(made) - 1
    with pytest.raises(popgrp.InputError, match="the disk is full"):
        fill(tmp_path / "second", templates, launchers=False)
    assert not (tmp_path / "second").exists()


_KILLED = """
import os, sys
from pathlib import Path
from popgrp._files.starting import fill
from popgrp._projection.templates import write_templates
real, moves = Path.rename, iter(range(4, -1, -1))
Path.rename = lambda *paths: real(*paths) if next(moves) else os._exit(9)
fill(Path(sys.argv[1]), lambda draft: write_templates(draft, ["South"], 2020, 2022, 4))
"""


def test_a_start_that_was_killed_can_be_tried_again(tmp_path):
    (tmp_path / "mine.txt").write_text("Mine")
    assert subprocess.run([sys.executable, "-c", _KILLED, tmp_path], cwd=ROOT).returncode == 9
    assert list(tmp_path.glob("*.xlsx"))
    made = fill(tmp_path, templates, launchers=False)
    assert {p for p in tmp_path.iterdir() if "Open" not in p.name} == {*made, tmp_path / "mine.txt"}


def test_a_start_takes_no_name_that_differs_only_in_capitals(tmp_path):
    (tmp_path / "Scenario.XLSX").write_text("Mine")
    with pytest.raises(popgrp.InputError, match="already holds scenario"):
        fill(tmp_path, templates)


def test_a_range_of_labels_has_one_element_that_quiets_both_triangles(tmp_path):
    templates(tmp_path)
    with ZipFile(tmp_path / "fertility.xlsx") as archive:
        (element,) = re.findall(rb"<ignoredError .*?>", archive.read("xl/worksheets/sheet2.xml"))
    assert b"numberStoredAsText" in element
    assert b"twoDigitTextYear" in element


_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_LINK = (
    '<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    f'<externalBook xmlns:r="{_RELATIONS}" r:id="rId1"/></externalLink>'
)
_TWO_WAYS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
    + "".join(
        f'<Relationship Id="{name}" Type="{_RELATIONS}/externalLinkPath" Target="{target}" '
        'TargetMode="External"/>'
        for name, target in (("rId2", "file:///C:/Plans/other.xlsx"), ("rId1", "other.xlsx"))
    )
    + "</Relationships>"
)


def with_link(path):
    """Add a link to another workbook as Excel writes one, with a relative and an absolute path."""
    with ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    link, kind = (
        "externalLinks/externalLink1.xml",
        "application/vnd.openxmlformats-officedocument.spreadsheetml",
    )
    for part, end, more in (
        (
            "xl/workbook.xml",
            "<calcPr",
            '<externalReferences><externalReference r:id="rId9"/></externalReferences>',
        ),
        (
            "xl/_rels/workbook.xml.rels",
            "</Relationships>",
            f'<Relationship Id="rId9" Type="{_RELATIONS}/externalLink" Target="{link}"/>',
        ),
        (
            "[Content_Types].xml",
            "</Types>",
            f'<Override PartName="/xl/{link}" ContentType="{kind}.externalLink+xml"/>',
        ),
    ):
        parts[part] = parts[part].replace(end, more + end)
    parts |= {f"xl/{link}": _LINK, "xl/externalLinks/_rels/externalLink1.xml.rels": _TWO_WAYS}
    with ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def test_a_marked_copy_keeps_its_links_and_is_valid(scenario, tmp_path):
    with_link(write_book(scenario.with_name("uk-in.xlsx"), {"Rates": [["Value"], ["tbc"]]}))
    cache = WorkbookCache()
    (copy,), _ = check.mark(check.examine(scenario, cache), cache, tmp_path / "marked")
    with ZipFile(copy) as archive:
        assert archive.read("xl/externalLinks/_rels/externalLink1.xml.rels").decode() == _TWO_WAYS
    assert openpyxl.load_workbook(copy)["Rates"]["A2"].comment
    assert office_faults(copy) == []


@pytest.fixture(scope="module")
def kinds(tmp_path_factory):
    """One workbook of each kind."""
    folder = tmp_path_factory.mktemp("kinds")
    books = small()
    books["scenario"]["Uncertainty"] = [["Input", "Spread"], ["Fertility", 0.1]]
    path = write_scenario(folder / "study", books, ".xlsx")
    templates(folder)
    popgrp.run(path, folder)
    popgrp.compare([path, path], folder / "comparison.xlsx")
    popgrp.write_simulation(popgrp.simulate(path, runs=10), folder)
    popgrp.write_sensitivity(popgrp.sensitivity(path), folder)
    for model, name in (
        ("accounts", "smallest"),
        ("interaction",) * 2,
        ("input_output", "input-output"),
    ):
        import_module(f"popgrp._{model}.example").write_example(folder / model)
        import_module(f"popgrp._{model}.task").run(folder / model / f"{name}.xlsx", folder, False)
    return folder


@pytest.mark.parametrize(
    "name",
    [
        *("scenario", "fertility", "output", "reporter", "comparison", "uncertainty"),
        *(
            "sensitivity",
            "accounts",
            "modelled-moves",
            "interaction-results",
            "jobs-target",
            "input-output-results",
        ),
    ],
)
def test_microsofts_validator_passes_each_kind_of_workbook(kinds, name):
    assert office_faults(kinds / f"{name}.xlsx") == []
