"""Opens each workbook once, and remembers what was read for the audit trail."""

import os
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from hashlib import sha256
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar, cast

from popgrp._problems import Place, Problems, listed, nearest, suggestion
from popgrp._provenance import File
from popgrp._workbooks.cells import Sheet, Workbook, find_path, open_workbook
from popgrp._workbooks.cells.csv_folder import csv_lines
from popgrp._workbooks.cells.data_frames import Frames, workbook_of
from popgrp._workbooks.cells.refusals import MOST_BYTES, Refused, check_bytes
from popgrp._workbooks.cells.workbook import HeldSheets, reporting
from popgrp._workbooks.labels import display_text, looks_like_year, name_key
from popgrp._workbooks.reading.headings import (
    any_number,
    find_headings,
    is_typo,
    joined,
    known_headings,
    letters,
)
from popgrp._workbooks.reading.table_finding import find_table
from popgrp._workbooks.reading.tables import Table
from popgrp._workbooks.schema import (
    ABOUT,
    FORMAT_STAMP,
    FORMAT_VERSION,
    VALUE,
    Layout,
    WorkbookLayout,
)

T = TypeVar("T")

_ESSENTIAL = ("Settings", "Inputs", "Base", "Rates")
"""Without these there is no result worth having. Other sheets get renamed to turn them off."""
_OWN_SHEET = re.compile(
    r"^(?:about|lists|uncertainty|past totals)$"
    r"|\b(?:my|own|notes?|old|copy|backup|working|source|raw|draft|calc|off|unused|not used)"
)


class WorkbookCache:
    """Lets several scenarios share their reading. It does not notice a file that changes."""

    def __init__(self) -> None:
        self.workbooks: dict[tuple[Path, str], Workbook] = {}
        self._made: dict[Hashable, tuple[Any, Problems]] = {}

    def once(self, key: Hashable, make: Callable[[Problems], T], problems: Problems) -> T:
        """Call `make` once for each key. Every caller gets its result and its problems."""
        if key not in self._made:
            found = Problems()
            self._made[key] = make(found), found
        made, found = self._made[key]
        problems.extend(found)
        return cast(T, made)


class InputFiles:
    """The workbooks of one run. `first` is the one that the user names."""

    def __init__(self, scenario: Path, cache: WorkbookCache, problems: Problems) -> None:
        self.cache, self.problems = cache, problems
        self.first, self._folder = scenario, located(scenario).parent
        self._opened: dict[str, tuple[Workbook, list[WorkbookLayout]]] = {}
        self._others: dict[str, File] = {}
        self._outer: tuple[Workbook, ...] = ()
        """The workbooks whose reading led to this one's."""

    def find(self, beside: Workbook, typed: str) -> Path:
        """The path of a workbook that another one names."""
        return find_path(beside.path.parent, typed)

    def are_same(self, one: Workbook, other: Workbook) -> bool:
        return one.path.samefile(other.path)

    def open(self, path: Path, book: WorkbookLayout, named_at: Place) -> Workbook | None:
        workbook = self._fetch(path, named_at)
        if workbook is None:
            return None
        key = workbook.path, workbook.label
        if not self.cache.once(key, lambda found: _is_readable(workbook, found), self.problems):
            return None
        names = (name for layout in book.sheets for name in sheets_called(workbook, layout.name))
        self.cache.once((*key, "expected"), lambda _: workbook.expect(names), self.problems)
        self._opened.setdefault(workbook.label, (workbook, []))[1].append(book)
        return workbook

    def _fetch(self, path: Path, named_at: Place) -> Workbook | None:
        path = located(path)
        key = path, self._label(path)
        workbook = self.cache.workbooks.get(key) or open_workbook(*key, named_at, self.problems)
        if workbook:
            self.cache.workbooks[key] = workbook
        return workbook

    def read_bytes(self, path: Path, most: int) -> bytes:
        """A file that is no workbook, cut short just beyond `most` bytes."""
        if not path.is_file():
            raise Refused(
                f"was not found at {path.absolute()}.", "Correct the name, with its ending."
            )
        with path.open("rb") as file:
            content = file.read(most + 1)
        path = located(path)
        self._others[str(path)] = File(self._label(path), str(path), sha256(content).hexdigest())
        return content

    def offer_csv(self, path: Path, named_at: Place) -> bool:
        """Let a lone CSV file open as a workbook of one sheet. False if it could not be read."""
        if path.suffix.lower() != ".csv" or not path.is_file():
            return True
        with reporting(named_at, f"'{path.name}'", self.problems):
            check_bytes(path.stat().st_size)
            lines = csv_lines(self.read_bytes(path, MOST_BYTES))
            sheets, path = HeldSheets([path.stem], {path.stem: lines}), located(path)
            label, _, digest = self._others[str(path)]
            workbook = Workbook(label, path, sheets.names, [(path, digest)], sheets)
            self.cache.workbooks.setdefault((path, label), workbook)
            return True
        return False

    def within(
        self, workbook: Workbook, named_at: Place, read: Callable[["InputFiles"], T]
    ) -> T | None:
        """Read another run that starts from `workbook`. Its files and problems join these."""
        first, books = next(iter(self._opened.values()))
        outer = (*self._outer, first)
        # It is of the same kind as the first, whatever it was opened as.
        self._opened[workbook.label][1][-1] = books[0]
        if any(self.are_same(one, workbook) for one in outer):
            chain = ", which is constrained by ".join(one.label for one in (*outer, workbook))
            self.problems.error(
                named_at, f"The constraints go round in a circle: {chain}.", "Remove one of them."
            )
            return None
        inner = copy(self)
        inner.first, inner._outer, inner._opened, inner._others = workbook.path, outer, {}, {}

        def run(found: Problems) -> tuple[T, tuple[File, ...]]:
            inner.problems = found
            return read(inner), inner.files()

        result, files = self.cache.once(("run", workbook.path, workbook.label), run, self.problems)
        self._others |= {file.path or file.label: file for file in files}
        return result

    def files(self) -> tuple[File, ...]:
        return tuple(dict.fromkeys([*self._own_files(), *self._others.values()]))

    def _own_files(self) -> Iterator[File]:
        for workbook, _ in self._opened.values():
            yield from (
                File(self._label(path), str(path), digest) for path, digest in workbook.files
            )

    def check_sheet_names(self, other_kinds: Iterable[WorkbookLayout]) -> None:
        """Warn of sheets that are misspelt, or that belong in `other_kinds` of workbook.

        Call it last, because one workbook may serve as several inputs.
        """
        elsewhere = {
            name_key(sheet.name)
            for book in other_kinds
            for sheet in book.sheets
            if not sheet.is_addition
        }
        for workbook, books in self._opened.values():
            _check_sheet_names(workbook, books, elsewhere, self.problems)

    def _label(self, path: Path) -> str:
        try:
            return Path(os.path.relpath(path, self._folder)).as_posix()
        except ValueError:  # It is on another drive.
            return path.as_posix()


class InputFrames(InputFiles):
    """Workbooks that are given as DataFrames. A name is looked up as typed, and never on disk."""

    def __init__(self, first: str, workbooks: Mapping[str, Frames], problems: Problems) -> None:
        super().__init__(Path(first), WorkbookCache(), problems)
        self._given = {Path(name): workbook_of(name, frames) for name, frames in workbooks.items()}

    def find(self, beside: Workbook, typed: str) -> Path:
        alike = [
            path for path, one in self._given.items() if name_key(one.label) == name_key(typed)
        ]
        return alike[0] if len(alike) == 1 else Path(typed)

    def are_same(self, one: Workbook, other: Workbook) -> bool:
        return one is other

    def offer_csv(self, path: Path, named_at: Place) -> bool:
        return True

    def _fetch(self, path: Path, named_at: Place) -> Workbook | None:
        if path not in self._given:
            name, known = path.as_posix(), [one.label for one in self._given.values()]
            cause = f"'{name}' is not among the workbooks that were given."
            others = [label for label in known if Path(label) != self.first]
            self.problems.error(named_at, cause, f"Add its sheets. {suggestion(name, others)}")
        return self._given.get(path)

    def _own_files(self) -> Iterator[File]:
        return (File(one.label, "", one.files[0][1]) for one, _ in self._opened.values())


def located(path: Path) -> Path:
    """A workbook's absolute path, which is the same however its folder was reached."""
    try:
        return path.resolve() if path.name in ("", "..") else path.parent.resolve() / path.name
    except (OSError, ValueError, RuntimeError):  # Opening it will say what is wrong.
        return path.absolute()


def table_of(workbook: Workbook, layout: Layout, problems: Problems) -> Table | None:
    names = sheets_called(workbook, layout.name)
    if len(names) > 1:
        problems.error(
            Place(workbook.label, names[1]),
            f"Two sheets are called {layout.name}, apart from spaces or capitals.",
            "Rename or delete the one that is not to be read.",
        )
    if not names and layout.name in _ESSENTIAL:
        return _under_another_name(workbook, layout, problems)
    sheet = workbook.sheet(names[0], problems) if names else None
    if not sheet or (layout.is_addition and not _has_our_headings(sheet, layout)):
        return None
    return find_table(sheet, layout, problems)


def _has_our_headings(sheet: Sheet, layout: Layout) -> bool:
    """Whether it has values and every key that is needed, and more of our keys than its own."""
    if (index := find_headings(sheet, layout)) is None:
        return False
    cells, known = (
        [cell for cell in joined(sheet, index, layout)[1] if cell != ""],
        known_headings(layout),
    )
    ours = {known.get(name_key(cell)) for cell in cells}
    keys = ours & set(layout.columns)
    own = sum(name_key(cell) not in known and not looks_like_year(cell) for cell in cells)
    has_values = VALUE in ours or any(map(looks_like_year, cells))
    return (
        has_values
        and all(c in keys for c in layout.columns if c.required)
        and own < max(len(keys), 1)
    )


def _under_another_name(workbook: Workbook, layout: Layout, problems: Problems) -> Table | None:
    """The table of a sheet whose name has a slip in it, if it has our headings too."""
    names = [n for n in workbook.sheet_names if is_typo(name_key(n), name_key(layout.name))]
    found = Problems()
    sheet = workbook.sheet(names[0], found) if len(names) == 1 else None
    table = find_table(sheet, layout, found) if sheet else None
    if table:
        problems.warn(
            Place(workbook.label, names[0]),
            f"The sheet '{names[0]}' was read as '{layout.name}'.",
            "If that is right, correct its name. If it is your own, give it another.",
        )
        problems.extend(found)
    return table


def sheets_called(workbook: Workbook, name: str) -> list[str]:
    return [found for found in workbook.sheet_names if name_key(found) == name_key(name)]


def _is_readable(workbook: Workbook, problems: Problems) -> bool:
    """Whether it is of a format version that we know."""
    names = sheets_called(workbook, ABOUT)
    if not names or not (sheet := workbook.sheet(names[0], problems)):
        return True
    for number, cells in sheet.lines:
        for stamp, col in pairwise(col for col, cell in enumerate(cells) if cell != ""):
            known = any_number(cells[col]) in range(1, FORMAT_VERSION + 1)
            if name_key(cells[stamp]) == name_key(FORMAT_STAMP) and not known:
                problems.error(
                    sheet.place(number, col),
                    f"This workbook is in format version {display_text(cells[col])}, and the "
                    f"newest that this release of popgrp can read is {FORMAT_VERSION}.",
                    "Install a newer release. If the cell was changed by mistake, put it back.",
                )
                return False
    return True


def _is_like(typed: str, ours: str, is_absent: bool) -> bool:
    """Whether a sheet's name looks like a slip for ours. Accounts is not a slip for Counts."""
    if letters(typed) == letters(ours) or is_typo(letters(typed), letters(ours)):
        return True
    if len(ours) > 7 and nearest(typed, [ours], 0.8):
        return True
    return is_absent and bool(re.search(rf"(?<![a-z]){ours.rstrip('s')}s?(?![a-z])", typed))


def _headed_like(
    workbook: Workbook, name: str, layouts: list[Layout], absent: list[str]
) -> list[str]:
    """The absent sheets that a sheet of another name could be, going by its table."""
    wanted = [one for one in layouts if name_key(one.name) in absent]
    if not wanted or _OWN_SHEET.search(name_key(name)):
        return []
    sheet, found = workbook.sheet(name, Problems()), {}
    for layout in wanted if sheet else ():
        assert sheet is not None
        table = find_table(replace(sheet, lines=sheet.lines[:50]), layout, Problems())
        if table and table.lines and not table.unknown:
            keys = table.columns.keys() & {column.heading for column in layout.columns}
            if len(keys) > (layout.kind == "list"):
                found[layout.name] = len(keys)
    return [name for name, keys in found.items() if keys == max(found.values())]


def _check_sheet_names(
    workbook: Workbook, books: list[WorkbookLayout], elsewhere: set[str], problems: Problems
) -> None:
    reported = {p.place.sheet for p in problems if p.place.workbook == workbook.label}
    present = {name_key(name) for name in workbook.sheet_names}
    read = {name_key(sheet.name): sheet.name for book in books for sheet in book.sheets}
    added = {name_key(sheet.name) for book in books for sheet in book.sheets if sheet.is_addition}
    absent = [key for key in read if key not in present and key not in added]
    for name in workbook.sheet_names:
        key, place = name_key(name), Place(workbook.label, name)
        if key in read or name in reported:
            continue
        if key in elsewhere:
            problems.warn(
                place,
                f"The sheet '{name}' does not belong to this kind of input, so it had no effect.",
                "Move it to the workbook of the input that it is for, or rename it.",
            )
        elif meant := next((k for k in read if _is_like(key, k, k in absent)), None):
            problems.warn(
                place,
                f"The sheet '{name}' was not read. Did you mean '{read[meant]}'?",
                "Correct its name if it is to be read. If it is your own, nothing need be done.",
            )
        elif alike := _headed_like(workbook, name, [s for b in books for s in b.sheets], absent):
            problems.warn(
                place,
                f"The sheet '{name}' was not read, though it has the headings of "
                f"{listed(alike, joint='or')}, which this workbook lacks.",
                "Give it that name if it is to be read. If it is your own, start its name with "
                "'Notes' or 'Old'.",
                rank=-1,
            )
    for book in books:
        names = [sheet.name for sheet in book.sheets]
        is_unread = not reported and present.isdisjoint(map(name_key, names))
        if is_unread and book.name not in ("Scenario", "Population", "Trajectory"):
            problems.warn(
                Place(workbook.label),
                "Nothing was read from this workbook, which has none of the sheets "
                f"{', '.join(names)}.",
                "Name its sheets so, or check that Inputs names the right workbook.",
            )
