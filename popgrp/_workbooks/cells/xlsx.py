"""Excel's xlsx and xlsm files. calamine reads the values, once the sheet is known to be safe."""

import io
import posixpath
from contextlib import suppress
from functools import partial
from itertools import chain
from threading import Lock
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook

from popgrp._threads import Meanwhile, has_threads
from popgrp._workbooks.cells import xlsx_scan
from popgrp._workbooks.cells.refusals import check_bytes, check_cells, unpack
from popgrp._workbooks.cells.sheet import Cell, Lines, Merge, as_cell, fill_down, filled_lines, put

_BOOK, _LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_COMMON = ("_rels/.rels", _BOOK, _LINKS, "xl/styles.xml", "xl/sharedstrings.xml")
_PACKED_WIDTH = 100
_WORTH_BEGINNING = range(200_000, 20_000_000)
"""In bytes of XML. Larger sheets would take too much memory while they waited to be read."""


class Xlsx:
    def __init__(self, content: bytes) -> None:
        self._archive = ZipFile(io.BytesIO(content))
        self._parts = {name.lower(): name for name in self._archive.namelist()}
        common = [self._parts[part] for part in _COMMON if part in self._parts]
        check_bytes(sum(self._archive.getinfo(part).file_size for part in common))
        self._common = {part: unpack(self._archive, part) for part in common}
        book, links = (
            ElementTree.fromstring(self._common[self._parts[p]]) for p in (_BOOK, _LINKS)
        )
        targets = {
            link.get("Id"): posixpath.join("/xl", link.attrib["Target"])
            for link in links
            if link.get("Type", "").endswith("/worksheet")
        }
        self._sheets = {
            sheet.attrib["name"]: posixpath.normpath(targets[value]).lstrip("/").lower()
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for attribute, value in sheet.items()
            if attribute.endswith("}id") and value in targets
        }
        self.names = list(self._sheets)
        self._awaits_calculation = any(
            setting.get("fullCalcOnLoad") in ("1", "true") for setting in book.iterfind("{*}calcPr")
        )
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self._one_at_a_time = Lock()
        self._begun: dict[str, tuple[Meanwhile[CalamineSheet], list[Merge]]] = {}

    def begin(self, name: str) -> None:
        """Have calamine parse a large sheet on another core, ready for `read`."""
        # Any fault is left for `read` to meet and report.
        with suppress(Exception):
            size = self._archive.getinfo(self._parts[self._sheets[name]]).file_size
            if size in _WORTH_BEGINNING and has_threads():
                merges, awkward = self._scan(name)
                if not awkward:
                    self._begun[name] = Meanwhile(partial(self._parse, name)), merges

    def read(self, name: str) -> tuple[Lines, bool]:
        parsing, merges = self._begun.pop(name, (None, []))
        merges, awkward = (merges, None) if parsing else self._scan(name)
        if awkward:
            lines = self._cell_by_cell(name, *awkward)
        else:
            sheet = parsing.result() if parsing else self._parse(name)
            lines = filled_lines(sheet.to_python(skip_empty_area=False))
        return fill_down(lines, merges) if merges else lines, False

    def _scan(self, name: str) -> tuple[list[Merge], tuple[bytes, bool] | None]:
        """A sheet's merged cells. Unless it is plain, also what `_cell_by_cell` needs."""
        xml, is_plain = xlsx_scan.examined(unpack(self._archive, self._parts[self._sheets[name]]))
        placeholders = self._awaits_calculation and xlsx_scan.every_result_is_zero(xml)
        return xlsx_scan.merges(xml), None if is_plain and not placeholders else (xml, placeholders)

    def _parse(self, name: str) -> CalamineSheet:
        with self._one_at_a_time:
            return self._book.get_sheet_by_name(name, load_merged_cells=False)

    def _cell_by_cell(self, name: str, xml: bytes, placeholders: bool) -> Lines:
        """Read a sheet that calamine would get wrong, or would need too much memory for."""
        found: list[tuple[int, int, Cell]] = []
        addresses, sound = [], []
        for line, col, body in xlsx_scan.filled_cells(xml):
            if fault := xlsx_scan.fault(body, placeholders):
                found.append((line, col, fault))
            else:
                addresses.append((line, col))
                sound.append(body)
        values = self._values(name, sound)
        rows: dict[int, list[Cell]] = {}
        size = 0
        placed = ((*address, cell) for address, cell in zip(addresses, values, strict=False))
        for line, col, cell in chain(placed, found):
            if cell != "":
                cells = rows.setdefault(line, [])
                if col >= len(cells):
                    size += col + 1 - len(cells)
                    check_cells(size)
                put(cells, col, cell)
        return sorted(rows.items())

    def _values(self, name: str, bodies: list[bytes]) -> list[Cell]:
        """Have calamine read the cells from a copy in which they are packed side by side.

        It sets aside memory for the whole rectangle that a sheet's cells span.
        """
        copy = io.BytesIO()
        with ZipFile(copy, "w") as archive:
            for part, content in self._common.items():
                archive.writestr(part, content)
            with archive.open(self._parts[self._sheets[name]], "w") as sheet:
                sheet.write(b"<worksheet><sheetData>")
                for start in range(0, len(bodies), _PACKED_WIDTH):
                    cells = b"</c><c".join(bodies[start : start + _PACKED_WIDTH])
                    sheet.write(b"<row><c%b</c></row>" % cells)
                sheet.write(b"</sheetData></worksheet>")
        copy.seek(0)
        packed = CalamineWorkbook.from_filelike(copy).get_sheet_by_name(
            name, load_merged_cells=False
        )
        return [
            value if type(value) is float else as_cell(value)
            for row in packed.to_python(skip_empty_area=False)
            for value in (*row, *[""] * (_PACKED_WIDTH - len(row)))
        ]
