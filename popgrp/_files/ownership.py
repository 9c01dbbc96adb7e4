"""Whether a file that a result would replace is an earlier result, or someone's own work."""

import re
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from html import unescape
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile
from zlib import crc32

from popgrp._files.holds import patiently
from popgrp._files.names import unused
from popgrp._problems import Place, Problem, Problems

_OFFICE = (".xlsx", ".docx")
_RESULT_SHEET, _INPUT_SHEET = "Contents", "About"
_MOST_EDITED = 100 * 1024**2
_ENOUGH_SHEETS = 4
"""A workbook whose author has been removed is still known by sharing so many sheets."""


class Document(NamedTuple):
    """What a workbook or a Word file says of itself."""

    is_ours: bool
    as_written: bool
    """Whether nobody has saved it since. A program that saves records its own release."""
    title: str
    sheets: tuple[str, ...]


def document(path: Path) -> Document | None:
    """None if it is not an Office file that can be read."""

    def parts() -> list[str]:
        with ZipFile(path) as archive:
            names = ("docProps/core.xml", "docProps/app.xml", "xl/workbook.xml")
            there = archive.namelist()
            return [archive.read(n).decode("utf-8", "replace") if n in there else "" for n in names]

    try:
        core, app, book = patiently(parts)
    except (BadZipFile, EOFError, RuntimeError):
        return None
    title = re.search("<dc:title>([^<]*)", core)
    return Document(
        "<dc:creator>popgrp<" in core,
        "lastModifiedBy>popgrp<" in core and ">12.0000<" in app,
        unescape(title[1]) if title else "",
        tuple(map(unescape, re.findall(r'<sheet\b[^>]*? name="([^"]*)"', book))),
    )


def checksums(paths: Iterable[Path]) -> dict[str, int]:
    """By name, for the text files that are small enough for someone to edit."""
    texts = (path for path in paths if path.suffix.lower() in (".csv", ".html"))
    return {p.name: crc32(p.read_bytes()) for p in texts if p.stat().st_size <= _MOST_EDITED}


def is_as_written(path: Path, written: Mapping[str, int]) -> bool:
    """False if someone is known to have saved it. `written` has the `checksums` that it had."""
    if path.suffix.lower() in _OFFICE:
        about = document(path)
        return not about or about.as_written
    now = checksums([path])
    return not written or now.get(path.name) == written.get(path.name)


def refuse_strangers(folder: Path, names: list[str], title: str = "") -> None:
    """Refuse, before anything is computed, to replace what is plainly not a result.

    With a `title`, only a result that has it may be replaced.
    """
    problems = Problems()
    for path in _namesakes(folder, names):
        if path.suffix.lower() == ".xlsx":
            old = document(path)
            fits = old and old.sheets[:1] in ((_RESULT_SHEET,), (_INPUT_SHEET,))
            if not fits or (title and old and old.title != title):
                _refuse(path, problems)
    problems.raise_if_errors()


def keep_own_work(folder: Path, draft: Path) -> list[Problem]:
    """Compare the new files in `draft` with those that they would replace.

    A result that someone has saved is copied into `draft` under another name. Any other file of
    the user's is refused.
    """
    problems, new_files = Problems(), {path.name.casefold(): path for path in draft.iterdir()}
    for path in _namesakes(folder, list(new_files)):
        new = new_files[path.name.casefold()]
        if path.suffix.lower() not in _OFFICE:
            if not _is_same_kind(path, new):
                _refuse(path, problems)
            continue
        was, now = document(path), document(new)
        assert now is not None
        shared = len(set(was.sheets) & set(now.sheets)) if was else 0
        if (
            not was
            or was.sheets[:1] != now.sheets[:1]
            or not (was.is_ours or shared >= _ENOUGH_SHEETS)
        ):
            _refuse(path, problems)
        elif not was.as_written or (was.sheets[:1] == (_INPUT_SHEET,) and was.title != now.title):
            saved = date.fromtimestamp(path.stat().st_mtime)
            copy = unused(path.with_stem(f"{path.stem} (saved {saved})"))
            patiently(shutil.copyfile, path, draft / copy.name)
            problems.warn(
                Place(str(path)),
                f"This file had been saved since it was written, so it is kept as '{copy.name}'.",
                "Delete that copy if it holds nothing of yours. AutoSave saves a workbook "
                "whenever a drop-down changes.",
                rank=1,
            )
    problems.raise_if_errors()
    return list(problems)


def _namesakes(folder: Path, names: list[str]) -> list[Path]:
    """The files that hold anything and have these names, in any capitals."""
    wanted, real = {name.casefold() for name in names}, folder.resolve()
    found = (path for path in (real.iterdir() if real.is_dir() else ()) if path.is_file())
    return sorted(
        folder / p.name if folder.is_dir() else p
        for p in found
        if p.name.casefold() in wanted and p.stat().st_size
    )


def _is_same_kind(old: Path, new: Path) -> bool:
    if new.suffix == ".html":
        return b"Made with popgrp" in patiently(old.read_bytes)[-2000:]
    was, now = (patiently(_columns, path) for path in (old, new))
    return 2 * len(was & now) > len(was | now)


def _columns(path: Path) -> set[str]:
    if path.suffix.lower() == ".parquet":
        from pyarrow import ArrowException, parquet

        with suppress(ArrowException):
            return set(parquet.read_schema(path).names)
        return set()
    with path.open("rb") as file:
        return set(file.readline(100_000).decode("utf-8-sig", "replace").strip().split(","))


def _refuse(path: Path, problems: Problems) -> None:
    problems.error(
        Place(str(path)),
        "This file is not an earlier result of this command, and a result would replace it.",
        "Choose another name or folder for the results, or move the file.",
    )
