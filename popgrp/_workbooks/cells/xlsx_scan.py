"""Finds in a sheet's XML what calamine hides: errors, missing results and far-flung cells.

Searching the bytes is many times quicker than parsing them, but relies on XML laid out as Excel
lays it out. `examined` rewrites any other into that form first.
"""

import io
import re
from collections.abc import Iterator
from functools import cache
from html import escape
from xml.etree import ElementTree

from popgrp._problems import cell_name
from popgrp._workbooks.cells.refusals import damaged
from popgrp._workbooks.cells.sheet import NOT_CALCULATED, Fault, Merge, error_value

_ADDRESS = rb"([A-Z]{1,3})([1-9][0-9]{0,6})"
_CELL = re.compile(rb'<c r="%b"' % _ADDRESS)
_FILLED = re.compile(rb'<c r="%b"[^>]*+(?<!/)>' % _ADDRESS)
_COLUMNS = {104: rb"[A-C]?[A-Z]", 26: rb"[A-Z]", 12: rb"[A-L]"}
_MERGE = re.compile(rb'<mergeCell ref="%b:%b"' % (_ADDRESS, _ADDRESS))
_ODD_CELL = rb'<c(?! r="%b[1-9][0-9]{0,%d}+")[\s/>]'
"""One that Excel would not write, or lies outside some columns, or has too many further digits."""
_ODD_MERGE = re.compile(rb'<mergeCell(?! ref=")\s')
_SPACED_END = re.compile(rb"</[cf]\s")
_FORMULA = rb"<f\b[^>]*+(?:(?<=/)>|>[^<]*+</f>)\s*+"
_NO_RESULT = re.compile(_FORMULA + rb"(?!<v>[^<])")
_NOT_ZERO = re.compile(_FORMULA + rb"<v>(?!0?<)")
_TYPE = re.compile(rb"""[^>]*?\st\s*=\s*["'](\w+)""")
_VALUE = re.compile(rb"<v\b[^>]*>([^<]*)")
_SLICE = 1 << 22


@cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def examined(xml: bytes) -> tuple[bytes, bool]:
    """A sheet in the regular form. Also whether it is plain: faultless, and not mostly empty."""
    filled = xml.count(b"</c>")
    # One search usually shows both that it is regular, and that no cell lies far beyond the last.
    bounds = _bounds(xml, filled)
    is_bounded = bounds is not None and not re.search(_ODD_CELL % bounds, xml)
    if _is_odd(xml) or (not is_bounded and re.search(_ODD_CELL % (rb"[A-Z]{1,3}", 6), xml)):
        return _regular(xml), False
    if not xml[-100:].rstrip().endswith(b"</worksheet>"):
        raise damaged()
    is_plain = not (len(xml) > 1_000_000 + 200 * filled or _may_have_faults(xml)) and (
        is_bounded or _area(xml) <= 100_000 + 4 * filled
    )
    # Only formulas, and the cells of a sheet that is not plain, are found by their closing tags.
    if (not is_plain or _among_cells(b"f", xml)) and _SPACED_END.search(xml):
        return _regular(xml), False
    return xml, is_plain


def _is_odd(xml: bytes) -> bool:
    """Whether it has prefixes, comments, or merged cells that Excel would not write."""
    if b"<sheetData" not in xml or (b"!" in xml and b"<!" in xml):
        return True
    return bool(_ODD_MERGE.search(xml, _after_cells(xml)))


def _after_cells(xml: bytes) -> int:
    return max(xml.rfind(b"</sheetData>"), 0)


def _among_cells(letter: bytes, xml: bytes) -> bool:
    """To look for one letter is far quicker than for several, and often enough."""
    return xml.find(letter, xml.find(b"<sheetData"), xml.rfind(b"</sheetData>")) > 0


def _bounds(xml: bytes, filled: int) -> tuple[bytes, int] | None:
    """For `_ODD_CELL`: a rectangle as tall as the last cell needs, if one is small enough."""
    if not (last := _CELL.match(xml, max(xml.rfind(b'<c r="'), 0))):
        return None
    digits = max(len(last[2]), 3)
    room = (1_200_000 + 12 * filled) // 10**digits
    return next(((letters, digits - 1) for most, letters in _COLUMNS.items() if most <= room), None)


def _may_have_faults(xml: bytes) -> bool:
    if b'"e"' in xml or (_among_cells(b"'", xml) and b"'e'" in xml):
        return True
    return _among_cells(b"f", xml) and bool(_NO_RESULT.search(xml))


def _area(xml: bytes) -> int:
    """Of the rectangle that holds every filled cell."""
    height = width = 0
    for start in range(0, len(xml), _SLICE):  # In overlapping slices, to spare memory.
        if found := _FILLED.findall(xml, start, start + _SLICE + 1000):
            width = max(width, 1 + max(map(_column, {letters for letters, _ in found})))
            height = max(height, *map(int, {digits for _, digits in found}))
    return height * width


def _regular(xml: bytes) -> bytes:
    """The same sheet, with no prefixes or comments and with each cell's address written first."""
    written, line = io.StringIO(), -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        if tag == "mergeCell":
            written.write(f'<mergeCell ref="{escape(element.get("ref", ""))}"/>')
        elif tag == "row":
            line, col = int(element.get("r", line + 2)) - 1, -1
            for cell in element.iterfind("{*}c"):
                at = (line, col + 1)
                if "r" in cell.attrib:
                    at = _address(f'<c r="{cell.attrib["r"].upper()}"'.encode(), 0)[:2]
                col = at[1]
                if len(cell):
                    written.write(f'<c r="{cell_name(*at)}"{_body(cell)}</c>')
            element.clear()
    return written.getvalue().encode()


def _body(cell: ElementTree.Element) -> str:
    body = "".join(f' {name}="{escape(cell.attrib[name])}"' for name in "st" if cell.get(name))
    body += ">" if cell.find("{*}f") is None else "><f/>"
    if runs := cell.findall("{*}is/{*}t") + cell.findall("{*}is/{*}r/{*}t"):
        text = escape("".join(run.text or "" for run in runs))
        return f'{body}<is><t xml:space="preserve">{text}</t></is>'
    value = cell.findtext("{*}v")
    return body if value is None else f"{body}<v>{escape(value)}</v>"


def _address(xml: bytes, start: int) -> tuple[int, int, int]:
    match = _CELL.match(xml, start) if start >= 0 else None
    if not match:
        raise damaged()
    return int(match[2]) - 1, _column(match[1]), match.end()


def merges(xml: bytes) -> list[Merge]:
    return [
        Merge(int(top) - 1, _column(left), int(bottom) - 1, _column(right))
        for left, top, right, bottom in _MERGE.findall(xml, _after_cells(xml))
    ]


def every_result_is_zero(xml: bytes) -> bool:
    """Programs that write formulas, but cannot calculate them, store 0 for every result."""
    return bool(re.search(_FORMULA, xml)) and not _NOT_ZERO.search(xml)


def filled_cells(xml: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Each cell's line, column and body: what stands between its address and its closing tag."""
    start = 0
    # Going by closing tags skips empty formatted cells, which have none.
    while (end := xml.find(b"</c>", start)) >= 0:
        line, col, body = _address(xml, xml.rfind(b"<c ", start, end))
        yield line, col, xml[body:end]
        start = end + 4


def fault(body: bytes, placeholders: bool) -> Fault | None:
    """What is wrong with a cell, if anything. With `placeholders`, no formula has a true result."""
    formula = b"<f" in body and re.search(_FORMULA, body)
    if not formula and b'"e"' not in body and b"'e'" not in body:
        return None
    declared, value = _TYPE.match(body), _VALUE.search(body)
    kind, stored = declared[1] if declared else b"n", value[1].strip() if value else b""
    if kind == b"e":
        return error_value(stored.decode(errors="replace")[:20])
    is_text = b"<is>" in body or (kind == b"str" and value)
    if formula and not is_text and (placeholders or not stored):
        return NOT_CALCULATED
    return None
