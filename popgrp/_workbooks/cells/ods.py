"""OpenDocument spreadsheets.

calamine is no help here: it reads every sheet at once, and shows neither errors nor merged cells.
"""

import html
import io
import re
from datetime import date
from xml.parsers import expat
from zipfile import ZipFile

from popgrp._workbooks.cells.refusals import check_cells, damaged, protected, unpack
from popgrp._workbooks.cells.sheet import (
    NOT_CALCULATED,
    TIME,
    Cell,
    Lines,
    Merge,
    as_cell,
    error_value,
    fill_down,
    put,
)

_TABLE = re.compile(rb"""<table:table\s[^>]*?\btable:name=(["'])(.*?)\1""")
_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_PLAIN_NUMBER = re.compile(
    rb'<table:table-cell(?: table:style-name="\w+")? office:value-type="float"'
    rb' office:value="(-?[0-9.]+)"(?: table:style-name="\w+"| calcext:value-type="float")?>'
    rb"<text:p>[-0-9,.]*</text:p></table:table-cell>"
)
"""A cell with a number and no more, as Excel or LibreOffice writes it."""
_NUMBERS, _OPEN, _CLOSE = "popgrp:numbers", b'<popgrp:numbers values="', b'"></popgrp:numbers>'
_MANIFEST = "META-INF/manifest.xml"


class Ods:
    def __init__(self, content: bytes) -> None:
        archive = ZipFile(io.BytesIO(content))
        if _MANIFEST in archive.namelist() and b"encryption-data" in unpack(archive, _MANIFEST):
            raise protected()
        self._xml = _with_numbers_together(unpack(archive, "content.xml"))
        self._starts: dict[str, int] = {}
        for match in _TABLE.finditer(self._xml):
            # A chart or a link to another file can bring a table of its own, later in the file.
            self._starts.setdefault(html.unescape(match[2].decode()), match.start())
        self.names = list(self._starts)
        if not self.names:
            raise damaged()

    def read(self, name: str) -> tuple[Lines, bool]:
        table = _Table()
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = table.start
        parser.EndElementHandler = table.end
        parser.CharacterDataHandler = table.characters
        try:
            parser.Parse(memoryview(self._xml)[self._starts[name] :], True)
        except _Finished:
            return fill_down(table.lines, table.merges), False
        raise damaged()


def _with_numbers_together(xml: bytes) -> bytes:
    """Each run of plain numbers becomes one element, which is several times quicker to parse."""
    pieces = _PLAIN_NUMBER.split(xml)
    pieces[1::2] = [_OPEN + number + _CLOSE for number in pieces[1::2]]
    return b"".join(pieces).replace(_CLOSE + _OPEN, b" ")


class _Finished(Exception):
    """Stops the parser at the end of the sheet."""


class _Table:
    """Gathers cells from the parser, without spelling out runs of empty ones."""

    def __init__(self) -> None:
        self.lines: Lines = []
        self.merges: list[Merge] = []
        self._line = self._col = self._size = self._skipping = 0
        self._repeats = 1
        self._cells: list[Cell] = []
        self._attributes: dict[str, str] = {}
        self._paragraphs: list[str] = []
        self._in_paragraph = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._skipping:
            self._skipping += 1
        elif tag in _CELLS:
            self._attributes, self._paragraphs = attributes, []
        elif tag == _NUMBERS:
            self._add_numbers(attributes["values"].split())
        elif tag == "text:p":
            self._paragraphs.append("")
            self._in_paragraph = True
        elif tag == "table:table-row":
            self._repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._cells, self._col = [], 0
        elif tag in _SPACES:
            self.characters(_SPACES[tag] * min(int(attributes.get("text:c", 1)), 100))
        elif tag.startswith(("office:", "draw:")):  # Comments and shapes have text too.
            self._skipping = 1

    def characters(self, text: str) -> None:
        if self._in_paragraph and not self._skipping:
            self._paragraphs[-1] += text

    def end(self, tag: str) -> None:
        if self._skipping:
            self._skipping -= 1
        elif tag == "text:p":
            self._in_paragraph = False
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            if self._cells:
                self._size += self._repeats * (len(self._cells) + 20)  # A line costs 20 cells.
                check_cells(self._size)
                self.lines += ((self._line + n, [*self._cells]) for n in range(self._repeats))
            self._line += self._repeats
        elif tag == "table:table":
            raise _Finished

    def _add_numbers(self, numbers: list[str]) -> None:
        check_cells(self._col + len(numbers))
        put(self._cells, self._col, float(numbers[0]))
        self._cells += map(float, numbers[1:])
        self._col += len(numbers)

    def _end_cell(self) -> None:
        attributes, line, col = self._attributes, self._line, self._col
        repeats = int(attributes.get("table:number-columns-repeated", 1))
        self._col += repeats
        cell = _value(attributes, "\n".join(self._paragraphs) if self._paragraphs else None)
        if cell != "":
            check_cells(self._col)
            put(self._cells, col, cell)
            self._cells += [cell] * (repeats - 1)
        down = int(attributes.get("table:number-rows-spanned", 1))
        across = int(attributes.get("table:number-columns-spanned", 1))
        if down > 1 or across > 1:
            self.merges.append(Merge(line, col, line + down - 1, col + across - 1))


def _value(attributes: dict[str, str], shown: str | None) -> Cell:
    kind = attributes.get("office:value-type")
    if "error" in (kind, attributes.get("calcext:value-type")):
        return error_value(shown or "")
    if shown and shown.startswith("#") and shown.strip("#") and as_cell(shown) != shown:
        return as_cell(shown)  # Other programs store an error as 0, and only show what it is.
    if kind == "float" and shown in ("TRUE", "FALSE"):
        return shown == "TRUE"
    if kind in ("float", "percentage", "currency"):
        stored = attributes.get("office:value")
        return float(stored) if stored else NOT_CALCULATED
    if kind == "date":
        return date.fromisoformat(attributes["office:date-value"][:10])
    if kind == "boolean":
        return attributes["office:boolean-value"] in ("true", "1")
    if kind == "time":
        return TIME
    text = attributes.get("office:string-value", shown)
    if text is None and kind is None and "table:formula" in attributes:
        return NOT_CALCULATED
    return as_cell(text or "")
