"""XlsxWriter's workbook and sheet, altered. Whatever leans on its private parts is here."""

import re
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import xlsxwriter
from xlsxwriter.packager import Packager
from xlsxwriter.worksheet import Worksheet

from popgrp._documents.text import plain

_SIMPLE = re.compile(r"(?! )[ -%'-;=?-^a-~]{1,999}(?<! )")
"""Text that needs no care: plain ASCII with no &, <, > or _, and no space at either end."""
_WITHIN_ESCAPE = re.compile(r"(?<=_)(?=x[0-9A-Fa-f]{4}_)")


def text_cell(text: str) -> str:
    """The rest of a text cell's XML, after its address and style."""
    if not text:
        return "/>"
    if _SIMPLE.fullmatch(text):
        return f' t="inlineStr"><is><t>{text}</t></is></c>'
    text = escape(plain(text), quote=False)
    if "_x" not in text:
        return f' t="inlineStr"><is>{_run(text)}</is></c>'
    # Excel reads `_x0041_` as A, and readers disagree on how to escape it, so break it in two.
    runs = "".join(f"<r>{_run(run)}</r>" for run in _WITHIN_ESCAPE.split(text))
    return f' t="inlineStr"><is>{runs}</is></c>'


def text_cells(texts: Sequence[str], start: bytes) -> list[bytes]:
    """The XML of many text cells that open with `start`. Simple ones are made all at once."""
    if not texts or not all(map(_SIMPLE.fullmatch, texts)):
        return [start + text_cell(text).encode() for text in texts]
    before, after = (start.decode() + text_cell("?")).split("?")
    return (before + f"{after}\n{before}".join(texts) + after).encode().split(b"\n")


def _run(text: str) -> str:
    is_spaced = text != text.strip() or "\n" in text
    return f'<t xml:space="preserve">{text}</t>' if is_spaced else f"<t>{text}</t>"


class _UnsharedStrings:
    """Each cell holds its own text, so that a sheet means the same in any workbook."""

    _get_shared_string_index = _get_shared_string = staticmethod(str)


class Sheet(Worksheet):  # type: ignore[misc]
    labels = ""
    """The range whose text may look like a number or a date, without a green triangle."""
    ready_made: Callable[[], str] | None = None
    """Gives its whole XML, if it is a copy of another sheet."""

    def _initialize(self, settings: dict[str, Any]) -> None:
        super()._initialize(settings | {"str_table": _UnsharedStrings()})

    def _xml_string_element(self, text: str, attributes: list[tuple[str, object]]) -> None:
        named = "".join([f' {name}="{value}"' for name, value in attributes])
        self.fh.write(f"<c{named}{text_cell(text)}")

    def _escape_attributes(self, value: object) -> object:
        # XlsxWriter tells a number from text by a failed search, which is slow.
        return super()._escape_attributes(value) if isinstance(value, str) else value

    def _calculate_spans(self) -> None:
        """They are optional, and slow to work out."""

    def _assemble_xml_file(self) -> None:
        if self.ready_made:
            self.fh.write(self.ready_made())
        else:
            super()._assemble_xml_file()

    def _write_ignored_errors(self) -> None:
        # XlsxWriter writes an element for each kind of error, and Excel honours only the last.
        if self.labels:
            flags = [("sqref", self.labels), ("twoDigitTextYear", 1), ("numberStoredAsText", 1)]
            self._xml_start_tag("ignoredErrors")
            self._xml_empty_tag("ignoredError", flags)
            self._xml_end_tag("ignoredErrors")


class Outline(xlsxwriter.Workbook):  # type: ignore[misc]
    """On closing, it keeps the parts of the file for `stream` to fill in, and packs none."""

    parts: dict[str, bytes]

    def _get_packager(self) -> Any:
        self.parts = {}
        return _Keeper(self.parts)


class _Keeper(Packager):  # type: ignore[misc]
    def __init__(self, parts: dict[str, bytes]) -> None:
        super().__init__()
        self._parts = parts

    def _create_package(self) -> list[Any]:
        for content, name, is_binary in super()._create_package():
            self._parts[name] = content.getvalue() if is_binary else content.getvalue().encode()
        return []


def style_number(style: Any) -> int:
    """By which the workbook's cells name a format. The first call gives it its number."""
    return int(style._get_xf_index())
