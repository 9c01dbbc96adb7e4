"""Tables that relate areas to other areas, and hold no figures of their own."""

from typing import NamedTuple

from popgrp._workbooks.cells import Cell, Sheet


class LookupTable(NamedTuple):
    """A lookup as it stands in its file. The geography decides what its columns mean."""

    file: str
    sheet: Sheet
    """`sheet.place(line, column)` names a cell."""
    headings: list[str]
    """In lower case and without punctuation, such as 'lsoa21cd'."""
    lines: list[tuple[int, list[Cell]]]
    """The number and the cells of each line under the headings. A line may be short."""
