"""The copies in the repository are what the package makes."""

import pytest
from python_calamine import CalamineWorkbook

from tools.regenerate import regenerate

from support import ROOT

STALE = "Run: python -m tools.regenerate"


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    root = tmp_path_factory.mktemp("generated")
    regenerate(root)
    return root


def workbooks(folder):
    return sorted(path.relative_to(folder) for path in folder.rglob("[!~]*.xlsx") if is_input(path))


def is_input(path):
    return "results" not in path.parts


def cells(path):
    with CalamineWorkbook.from_path(path) as book:
        return {
            (name, row, column): cell
            for name in book.sheet_names
            for row, line in enumerate(
                book.get_sheet_by_name(name, load_merged_cells=False).to_python()
            )
            for column, cell in enumerate(line)
            if cell != ""
        }


def rounded_apart(one, other):
    """Another platform's arithmetic may round a figure to the next last digit."""
    if not (isinstance(one, float) and isinstance(other, float)):
        return False
    places = max(len(f"{value:.6f}".rstrip("0").partition(".")[2]) for value in (one, other))
    return abs(one - other) <= 1.001 * 10**-places


@pytest.mark.parametrize("folder", ["templates", "scenarios"])
def test_stored_workbooks_hold_the_same_cells(fresh, folder):
    assert workbooks(ROOT / folder) == workbooks(fresh / folder), STALE
    for name in workbooks(fresh / folder):
        stored, made = cells(ROOT / folder / name), cells(fresh / folder / name)
        assert stored.keys() == made.keys(), f"{name}. {STALE}"
        differing = [place for place in made if stored[place] != made[place]]
        assert all(rounded_apart(stored[p], made[p]) for p in differing), f"{name}. {STALE}"
        # Such rounding is rare, so more than a trace of it is a real change.
        assert len(differing) <= len(made) // 1000, f"{name}. {STALE}"


def test_stored_reference_is_the_same(fresh):
    stored, made = ((root / "docs/workbooks.md").read_text("utf-8") for root in (ROOT, fresh))
    assert stored == made, STALE


def test_regenerating_removes_a_workbook_that_is_no_longer_made_and_changes_no_other(fresh):
    before = {path: path.read_bytes() for path in fresh.rglob("*.*")}
    (fresh / "scenarios/plans/old.xlsx").write_bytes(b"")
    regenerate(fresh)
    assert {path: path.read_bytes() for path in fresh.rglob("*.*")} == before
