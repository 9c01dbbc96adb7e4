"""The rows of a table as XML. To give XlsxWriter each cell takes ten times as long."""

import math
import re
from collections.abc import Sequence

from popgrp._documents.workbook.outline import style_number, text_cell
from popgrp._documents.workbook.style import Format
from popgrp._problems import cell_name

_PIXEL = 0.75
"""In points."""
_EXTENT = re.compile(rb'(?<=<dimension ref=")[^"]*')


class Rows:
    """Rows that stand below all else on their sheet. Add them from the top down."""

    def __init__(self, columns: int) -> None:
        self._letters = [cell_name(0, column)[:-1] for column in range(columns)]
        self._xml: list[str] = []
        self._last = 0

    def add(
        self,
        row: int,
        cells: Sequence[str | float | None],
        formats: Sequence[Format],
        height: float = 0,
        beyond: Format = None,
    ) -> None:
        """`beyond` is the format of the rest of the row."""
        self._last = number = row + 1
        look = f' s="{style_number(beyond)}" customFormat="1"' if beyond else ""
        if height:
            look += f' ht="{round(height / _PIXEL) * _PIXEL:g}" customHeight="1"'
        each = [
            f'<c r="{letter}{number}" s="{style_number(one)}"{_content(cell)}'
            for letter, one, cell in zip(self._letters, formats, cells, strict=True)
        ]
        self._xml.append(f'<row r="{number}"{look}>{"".join(each)}</row>')

    def add_blank(self, rows: range, formats: Sequence[Format]) -> None:
        pairs = zip(self._letters, formats, strict=True)
        cells = "".join([f'<c r="{letter}#" s="{style_number(one)}"/>' for letter, one in pairs])
        self._xml += [f'<row r="#">{cells}</row>'.replace("#", str(row + 1)) for row in rows]
        self._last = rows.stop

    def put_into(self, sheet: bytes) -> bytes:
        """The XML of a sheet, with these rows at its foot."""
        sheet = _EXTENT.sub(f"A1:{self._letters[-1]}{self._last}".encode(), sheet, count=1)
        return sheet.replace(b"</sheetData>", "".join([*self._xml, "</sheetData>"]).encode())


def _content(cell: str | float | None) -> str:
    """The rest of a cell's XML, after its address and style."""
    if isinstance(cell, str):
        return text_cell(cell)
    return f"><v>{cell:.16G}</v></c>" if cell is not None and math.isfinite(cell) else "/>"
