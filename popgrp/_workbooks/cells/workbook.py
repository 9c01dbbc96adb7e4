"""Opens any kind of workbook, and turns every failure to do so into a Problem."""

import hashlib
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import field, replace
from pathlib import Path
from typing import NamedTuple, Protocol
from zipfile import ZipFile

from popgrp._problems import Place, Problems, nearest
from popgrp._unchanging import unchanging
from popgrp._workbooks.cells.csv_folder import CsvFolder
from popgrp._workbooks.cells.ods import Ods
from popgrp._workbooks.cells.refusals import SAVE_AS_XLSX, Refused, check_bytes, damaged, protected
from popgrp._workbooks.cells.sheet import Lines, Sheet
from popgrp._workbooks.cells.xlsx import Xlsx

_KINDS = {".xlsx": ".xlsx", ".xlsm": ".xlsx", ".xls": ".xls", ".ods": ".ods"}


class _Source(Protocol):
    @property
    def names(self) -> list[str]: ...

    def read(self, name: str) -> tuple[Lines, bool]:
        """A sheet's lines, and whether numbers stored as text have decimal commas."""


class HeldSheets(NamedTuple):
    """Sheets that are in memory. One that is named but not held is empty."""

    names: list[str]
    sheets: dict[str, tuple[Lines, bool]]

    def read(self, name: str) -> tuple[Lines, bool]:
        return self.sheets.get(name, ([], False))


@unchanging
class Workbook:
    """A workbook whose sheets are read only when asked for. It keeps no file open."""

    label: str
    path: Path
    sheet_names: list[str]
    files: list[tuple[Path, str]]
    """Each file, with its SHA-256."""
    _source: _Source = field(repr=False)

    def sheet(self, name: str, problems: Problems) -> Sheet | None:
        """One of `sheet_names`. None if there is no such sheet, or after reporting a problem."""
        if name in self.sheet_names:
            with reporting(Place(self.label, name), "This sheet", problems):
                return Sheet(self.label, name, *self._source.read(name))
        return None

    def expect(self, names: Iterable[str]) -> None:
        """Say which sheets will soon be asked for, so that work on them can begin."""
        if isinstance(self._source, Xlsx):
            for name in names:
                self._source.begin(name)

    def holding(self, names: Iterable[str], problems: Problems) -> "Workbook":
        """A copy that has these sheets in memory, and never returns to the file."""
        sheets = filter(None, (self.sheet(name, problems) for name in names))
        held = {sheet.name: (sheet.lines, sheet.decimal_comma) for sheet in sheets}
        return replace(self, _source=HeldSheets(self.sheet_names, held))

    @property
    def stem(self) -> str:
        return self.path.name if self.path.is_dir() else self.path.stem


def open_workbook(path: Path, label: str, named_at: Place, problems: Problems) -> Workbook | None:
    """The workbook at `path`, or None after reporting why it cannot be read."""
    with reporting(named_at if str(named_at) else Place(label), f"'{label}'", problems):
        if path.is_dir():
            folder = CsvFolder(path)
            return Workbook(label, path, folder.names, folder.files, folder)
        content = _content(path)
        source = source_of(content, path.suffix.lower())
        files = [(path, hashlib.sha256(content).hexdigest())]
        return Workbook(label, path, source.names, files, source)
    return None


@contextmanager
def reporting(place: Place, subject: str, problems: Problems) -> Iterator[None]:
    try:
        yield
        return
    except Refused as refused:
        why = refused
    except PermissionError:
        why = Refused(
            "is locked by another program, or you are not allowed to read it.",
            "Close it in Excel and any other program, check that you can open it, and try again.",
        )
    except MemoryError:
        why = Refused("is too large for this computer's memory.", "Close other programs and retry.")
    except BaseException as error:
        # A damaged file can fail in any way, and a panic in calamine is not even an Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        why = damaged()
        if isinstance(error, OSError) and error.filename:
            why = Refused(
                f"could not be read: {error.strerror}.",
                "Check the path. If it is on a network or cloud drive, check the connection.",
            )
    problems.error(place, f"{subject} {why.cause}", why.remedy)


def _content(path: Path) -> bytes:
    if not path.is_file():
        beside = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
        names = {Path(name).stem: name for name in sorted(beside) if not name.startswith("~$")}
        guess = names.get(nearest(path.stem, names, 0.7) or "")
        raise Refused(
            f"was not found: there is no file or folder at {path.absolute()}.",
            (f"Did you mean '{guess}'? " if guess else "")
            + "Correct the name, with its ending (such as .xlsx), or put the workbook there.",
        )
    if path.suffix.lower() == ".csv":
        raise Refused(
            "is a single CSV file, not a workbook.",
            "Name the folder that holds it, with one CSV file for each sheet (such as Rates.csv).",
        )
    if path.suffix.lower() not in _KINDS:
        raise Refused("is not an .xlsx, .xlsm, .xls or .ods file.", SAVE_AS_XLSX)
    check_bytes(path.stat().st_size)
    return path.read_bytes()


def source_of(content: bytes, suffix: str) -> _Source:
    kind = kind_of(content)
    if kind is None:
        raise Refused(f"is not really an {suffix} workbook, despite its name.", SAVE_AS_XLSX)
    if kind != _KINDS[suffix]:
        raise Refused(
            f"is really an {kind} workbook, though its name ends in {suffix}.",
            f"Rename it to end in {kind}, and use the new name.",
        )
    if kind == ".xls":
        from popgrp._workbooks.cells.xls import Xls

        return Xls(content)
    return Xlsx(content) if kind == ".xlsx" else Ods(content)


def kind_of(content: bytes) -> str | None:
    """What the file is, whatever its name says."""
    if not content:
        raise damaged()
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        # Excel wraps an encrypted xlsx in the same container as an xls.
        if _has_stream(content, "EncryptedPackage"):
            raise protected()
        return ".xls"
    if content.startswith(b"PK\x03\x04"):
        parts = {name.lower() for name in ZipFile(io.BytesIO(content)).namelist()}
        if "xl/workbook.xml" in parts:
            return ".xlsx"
        if parts & {"content.xml", "encrypted-package"}:
            return ".ods"
    return None


def _has_stream(container: bytes, name: str) -> bool:
    """Each name in its directory starts at a multiple of 128 bytes, so only those are tried."""
    typed = name.encode("utf-16-le")
    likely = re.finditer(typed[:1], container[::128])
    return any(container.startswith(typed, 128 * match.start()) for match in likely)
