"""A folder with one CSV file for each sheet, in whichever dialect Excel saved it."""

import codecs
import csv
import hashlib
import io
import re
from collections import Counter
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from pathlib import Path

from popgrp._workbooks.cells.refusals import Refused, check_bytes, check_cells
from popgrp._workbooks.cells.sheet import Cell, Fault, Lines, as_cells

_SAVE_AS = "Open it in Excel, check it, and use Save As to make a CSV UTF-8 file."
_NO_DELIMITER = "\x1f"
_SEP_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_NUMBER = re.compile(r"[-+−(]*([0-9]*[.,][0-9.,]*[0-9])(?:[eE][-+]?[0-9]+)?[ %)]*")
# With one column there is no delimiter, and 0,05 would be cut into 0 and a stray 05.
_ONE_COLUMN = re.compile(
    r'(?:\A|[\r\n])[ "]*(?:value|(?:mid.?)?[0-9]{4}[-–/ 0-9]*)[ "]*[\r\n]\s*'
    r"[-−(]?[0-9.]+,[0-9][^,;\t\r\n]*(?:\Z|[\r\n])",
    re.IGNORECASE,
)
_CUT_NUMBER = re.compile(r"[;\t] *[-−]?[0-9]+$")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


class CsvFolder:
    def __init__(self, folder: Path) -> None:
        paths = sorted(
            path
            for path in folder.iterdir()
            # macOS and Office leave files of their own beside the real ones.
            if path.suffix.lower() == ".csv" and not path.name.startswith((".", "~$"))
        )
        self.files = [(path, _sha256(path)) for path in paths if path.is_file()]
        self.names = [path.stem for path, _ in self.files]
        if not self.files:
            raise Refused(
                "is a folder with no CSV files in it.",
                "Name a workbook, or a folder with one CSV file for each sheet.",
            )
        name, count = Counter(self.names).most_common(1)[0]
        if count > 1:
            raise Refused(f"has {count} files for the sheet '{name}'.", "Keep only one of them.")

    def read(self, name: str) -> tuple[Lines, bool]:
        path, digest = self.files[self.names.index(name)]
        check_bytes(path.stat().st_size)
        content = path.read_bytes()
        if hashlib.sha256(content).hexdigest() != digest:
            raise Refused("was changed while it was being read.", "Try again.")
        return csv_lines(content)


def csv_lines(content: bytes, are_counts: bool = False) -> tuple[Lines, bool]:
    """The lines, and whether they have decimal commas. If they `are_counts`, 1.250 is 1250."""
    text = _decoded(content)
    if declared := _SEP_LINE.match(text):
        # Excel hides this line, so it has no number.
        delimiter, text = declared[1], text[declared.end() :]
    elif _ONE_COLUMN.search(text[:2000]):
        delimiter = _NO_DELIMITER
    else:
        sample = text[:200_000]
        offered = [",", *(one for one in ";\t" if one in sample)]
        delimiter = max(offered, key=partial(_regularity, sample)) if len(offered) > 1 else ","
    check_cells(text.count(delimiter) + text.count("\n"))
    rows = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    # A long file repeats its labels, and one copy of each takes far less time and memory.
    texts: dict[str, str] = {}
    try:
        lines: Lines = [
            (n, [*map(texts.setdefault, row, row)]) for n, row in enumerate(rows) if any(row)
        ]
    except csv.Error:
        raise Refused(
            f"has a quotation mark out of place, on or before line {rows.line_num}.", _SAVE_AS
        ) from None
    # Whatever ends in a digit is a number or a label, except for LibreOffice's errors.
    lines = as_cells(lines, [one for one in texts if not one[-1:].isdigit() or ":" in one])
    return lines, delimiter != "," and _settle_decimals(lines, delimiter, are_counts)


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in content[:2]:
        encodings = ["utf-16-le" if content[0] else "utf-16-be"]
    elif content.startswith(codecs.BOM_UTF8):
        encodings = ["utf-8-sig"]
    else:
        encodings = ["utf-8", "cp1252"]
    for encoding in encodings:
        with suppress(UnicodeDecodeError):
            text = content.decode(encoding)
            if "\0" not in text:
                return text.removesuffix("\x1a")  # The end mark that some old programs write.
    raise Refused("is not really a CSV file, or is damaged.", _SAVE_AS)


def _regularity(sample: str, delimiter: str) -> int:
    """A score for how many lines the delimiter cuts into the same number of cells.

    A line counts for little if the delimiter seems to be punctuation or a decimal comma.
    """
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        for row in islice(csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter), 500):
            if len(row) > 1:
                is_prose = all(cell.startswith(" ") for cell in row[1:])
                widths[len(row)] += 1 if is_prose or _CUT_NUMBER.search(row[0]) else 10
    return max(widths.values(), default=0)


def _settle_decimals(lines: Lines, delimiter: str, are_counts: bool) -> bool:
    """Whether the sheet has decimal commas. A number that it leaves in doubt becomes a Fault.

    1,250 and 1.250 can each be read two ways, so the sheet's other numbers decide. Failing that,
    semicolons go with decimal commas, and tabs with decimal points.
    """
    marks, doubtful = set(), {}
    for cell in set(chain.from_iterable(cells for _, cells in lines)):
        if isinstance(cell, str) and (match := _NUMBER.fullmatch(cell.strip())):
            last = "," if cell.rfind(",") > cell.rfind(".") else "."
            if _EITHER_WAY.fullmatch(match[1]):
                doubtful[cell] = last
            elif cell.count(last) == 1:
                marks.add(last)
    if len(marks) == 1:
        return marks == {","}
    if are_counts and not marks and len(set(doubtful.values())) == 1:
        return "." in doubtful.values()
    faults: dict[Cell, Cell] = {
        cell: Fault(
            f"The '{mark}' in '{cell}' could mark either decimals or thousands.",
            "Use one decimal mark throughout the file, and no mark for thousands.",
            cell,
        )
        for cell, mark in doubtful.items()
        if marks or (delimiter, mark) == (";", ".") or delimiter == _NO_DELIMITER
    }
    for _, cells in lines if faults else ():
        cells[:] = map(faults.get, cells, cells)
    return delimiter == ";"
