"""The sheets of a download, whatever its name says that it is."""

import gzip
import io
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from zipfile import ZipFile

from popgrp._official.reading import matrices
from popgrp._problems import Place, Problems
from popgrp._workbooks.cells import Sheet, Workbook
from popgrp._workbooks.cells.csv_folder import csv_lines
from popgrp._workbooks.cells.refusals import MOST_BYTES, Refused, check_bytes, unpack
from popgrp._workbooks.cells.workbook import kind_of, reporting, source_of

MOST_MEMBERS, _DEEPEST = 500, 2
_NO_TABLE = "If it holds a table, open it in Excel and save it as an Excel Workbook (.xlsx)."
_OTHER_KINDS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8": "a picture",
    b"<": "a web page or an XML file",
}


class Opened(NamedTuple):
    label: str
    sheets: list[Sheet]
    boundaries: bytes = b""
    """The whole of it, if it is GeoJSON."""


def open_download(path: Path, label: str, problems: Problems) -> Iterable[Opened]:
    """One item for a file, and one for each file in a zip. Whatever cannot be read is an error.

    A workbook begins to be parsed at once. Its sheets, and their faults, wait to be asked for.
    """
    with reporting(Place(label), "This file", problems):
        check_bytes(path.stat().st_size)
        return _opened(path.read_bytes(), label, 0, problems)
    return []


def _opened(content: bytes, label: str, depth: int, problems: Problems) -> Iterable[Opened]:
    with reporting(Place(label), "This file", problems):
        start = content[:200].lstrip(b"\xef\xbb\xbf \t\r\n")
        if kind := kind_of(content):
            source = source_of(content, kind)
            book = Workbook(label, Path(label), source.names, [], source)
            book.expect(book.sheet_names)
            return _when_asked(book, problems)
        if start.startswith((b"PK", b"\x1f\x8b")):
            if depth == _DEEPEST:
                raise Refused("is packed within too many other files.", "Unpack it.")
            members = (
                _unzipped(content, label) if start[:2] == b"PK" else [(label, _gunzipped(content))]
            )
            return (
                one for name, part in members for one in _opened(part, name, depth + 1, problems)
            )
        if other := next((k for mark, k in _OTHER_KINDS.items() if start.startswith(mark)), ""):
            raise Refused(f"is {other}.", _NO_TABLE)
        if start.startswith(b"{") and b'"Feature' in content[:100_000]:
            return [Opened(label, [], content)]
        if start.startswith((b"[{", b"[\n", b"[\r", b"[ ", b"[]", b"{")):
            return [Opened(label, [matrices.as_sheet(label, content)])]
        return [Opened(label, [Sheet(label, "", *csv_lines(content, are_counts=True))])]
    return []


def _when_asked(book: Workbook, problems: Problems) -> Iterator[Opened]:
    sheets = (book.sheet(name, problems) for name in book.sheet_names)
    yield Opened(book.label, [sheet for sheet in sheets if sheet])


def _unzipped(content: bytes, label: str) -> list[tuple[str, bytes]]:
    with ZipFile(io.BytesIO(content)) as archive:
        if "[Content_Types].xml" in archive.namelist():
            raise Refused("is an Office file, but not a workbook that popgrp can read.", _NO_TABLE)
        parts = [
            part
            for part in archive.infolist()
            if not part.is_dir() and not PurePosixPath(part.filename).name.startswith((".", "~$"))
        ]
        if not 0 < len(parts) <= MOST_MEMBERS:
            cause = f"holds {len(parts):,} files, and 1 to {MOST_MEMBERS} can be read."
            raise Refused(cause, "Unzip it, and name the files that you need.")
        check_bytes(sum(part.file_size for part in parts))
        return [(f"{label}/{part.filename}", unpack(archive, part.filename)) for part in parts]


def _gunzipped(content: bytes) -> bytes:
    # Its stated size cannot be trusted, so it is measured before any of it is kept.
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as packed:
        check_bytes(packed.seek(MOST_BYTES + 1))
    return gzip.decompress(content)
