"""Fill long tables by writing their rows straight into the file.

XlsxWriter makes everything else, but is several times too slow for millions of cells. It writes
one row of empty cells where each table starts, and that row is replaced as the file is written.
"""

import re
import sys
import zipfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from popgrp._documents.digits import as_json
from popgrp._documents.long_tables import Values
from popgrp._documents.workbook.outline import text_cells
from popgrp._documents.workbook.packing import open_part
from popgrp._documents.workbook.style import Format, Worksheet
from popgrp._problems import cell_name
from popgrp._threads import has_threads

_CELLS_AT_ONCE, _SHORT_TURN = 30_000, 5e-5
_PIECES_AHEAD = 8
"""Some sheets are slower to make and others to compress, which a few in hand evens out."""
_MOST_BYTES_A_CELL, _MOST_BYTES_A_LETTER = 100, 5

_T = TypeVar("_T")
_Piece = bytes | Callable[[slice], Iterable[bytes]] | None
"""Fixed markup, or what gives the piece of each of some lines, or the row's number."""


class Body(NamedTuple):
    """The lines of one table. Nothing else may stand beside them on its sheet."""

    part: str
    row: int
    columns: Sequence[Values]
    heights: Values | None
    """The height of each line, in points."""
    addressed: bool = False
    """Whether each cell gives its address, which makes it larger, but quicker to read back."""


def reserve(
    sheet: Worksheet,
    row: int,
    columns: Sequence[Values],
    formats: Sequence[Format],
    heights: Values | None = None,
) -> Body:
    """Mark where a table of at least one line starts, and how each column looks."""
    for column, style in enumerate(formats):
        sheet.write_blank(row, column, None, style)
    return Body(part_of(sheet), row, columns, heights)


def part_of(sheet: Worksheet) -> str:
    return f"xl/worksheets/sheet{sheet.index + 1}.xml"


def filled(outline: bytes, body: Body) -> bytes:
    """The whole of a small sheet."""
    return b"".join(piece for piece, _ in _pieces(outline, body))


def fill(
    outline: Mapping[str, bytes],
    bodies: Sequence[Body],
    path: Path,
    progress: Callable[[float], None] | None = None,
) -> None:
    """Write the parts of a workbook to `path`, with its reserved tables filled in."""
    waiting = {body.part: body for body in bodies}
    total, done = sum(len(column) for body in bodies for column in body.columns), 0
    each = (
        (name, *piece)
        for name, content in outline.items()
        for piece in (_pieces(content, waiting[name]) if name in waiting else [(content, 0)])
    )
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
        _made_ahead(each, total > 4 * _CELLS_AT_ONCE) as made,
    ):
        for name, pieces in groupby(made, itemgetter(0)):
            # Older programs cannot read zip64, so only a sheet that may need it gets it.
            most = len(outline[name]) + (_most_bytes(waiting[name]) if name in waiting else 0)
            with open_part(target, name, most > zipfile.ZIP64_LIMIT / 1.1) as write:
                for _, piece, cells in pieces:
                    write(piece)
                    done += cells
                    if progress and cells:
                        progress(done / total)


@contextmanager
def _made_ahead(pieces: Iterator[_T], is_worthwhile: bool) -> Iterator[Iterator[_T]]:
    """The same pieces. Given threads, the next few are made while one is compressed."""
    if not is_worthwhile or not has_threads():
        yield pieces
        return
    from concurrent.futures import ThreadPoolExecutor

    def ready() -> Iterator[_T]:
        coming = deque(maker.submit(next, pieces, None) for _ in range(_PIECES_AHEAD))
        while (piece := coming.popleft().result()) is not None:
            coming.append(maker.submit(next, pieces, None))
            yield piece

    # Python's usual turns are so long that the threads would mostly wait for each other.
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SHORT_TURN)
    try:
        with ThreadPoolExecutor(1) as maker:
            yield ready()
    finally:
        if usual > 2 * _SHORT_TURN:  # If not, another writer had shortened them, and restores them.
            sys.setswitchinterval(usual)


def _pieces(outline: bytes, body: Body) -> Iterator[tuple[bytes, int]]:
    """The sheet's XML in order, each piece with the number of cells that it adds."""
    lines = len(body.columns[0])
    before, after = outline.split(b"</sheetData>")
    before, reserved = before.split(b'<row r="%d"' % (body.row + 1))
    reserved, below = reserved.split(b"</row>", 1)
    styles = [int(style) for style in re.findall(rb' s="(\d+)"', reserved)]
    corner = cell_name(body.row + lines - 1, len(body.columns) - 1)
    extent = rb'(?<=<dimension ref=")[^"]*'
    yield before if below else re.sub(extent, f"A1:{corner}".encode(), before, count=1), 0

    layout = list(_layout(body, styles))
    has_gaps = not all(np.isfinite(one).all() for one in body.columns if one.dtype != object)
    step = max(_CELLS_AT_ONCE // len(body.columns), 1)
    for start in range(0, lines, step):
        some = slice(start, min(start + step, lines))
        numbers = _each(np.arange(some.start, some.stop) + body.row + 1)
        # To join all the pieces at once is much quicker than to make each row.
        pieces = [piece if isinstance(piece, bytes) else b"" for piece in layout] * len(numbers)
        for at, piece in enumerate(layout):
            if not isinstance(piece, bytes):
                pieces[at :: len(layout)] = piece(some) if piece else numbers
        xml = b"".join(pieces)
        yield (
            xml.replace(b"<v>null</v>", b"") if has_gaps else xml,
            len(numbers) * len(body.columns),
        )
    yield below + b"</sheetData>" + after, 0


def _layout(body: Body, styles: Sequence[int]) -> Iterator[_Piece]:
    """The pieces of a row. A cell without an address follows the last, and is less to compress."""
    yield from (b'<row r="', None)
    markup = b'">'
    if body.heights is not None:
        yield from (b'" ht="', partial(_digits, [body.heights], b""))
        markup = b'" customHeight="1">'
    for (style, kind, at), run in groupby(range(len(styles)), partial(_look, body, styles)):
        columns, start = [body.columns[index] for index in run], b'<c s="%d"' % style
        if body.addressed:
            yield from (markup + b'<c r="' + cell_name(0, at)[:-1].encode(), None)
            markup, start = b"", b'" s="%d"' % style
        if kind == "O":
            yield _TextCells(columns[0], markup + start).of
            markup = b""
        else:
            yield from (markup + start + b"><v>", partial(_digits, columns, start))
            markup = b"</v></c>"
    yield markup + b"</row>"


def _look(body: Body, styles: Sequence[int], at: int) -> tuple[int, str, int]:
    """The same for neighbouring columns of numbers that can be written together."""
    kind = body.columns[at].dtype.char
    return styles[at], kind, at if body.addressed or kind == "O" else -1


class _TextCells:
    """The XML of each different text in a column, made once."""

    def __init__(self, column: Values, start: bytes) -> None:
        self._column, self._start, self._made = column, start, dict[str, bytes]()

    def of(self, lines: slice) -> Iterable[bytes]:
        if len(self._made) > _CELLS_AT_ONCE:
            self._made.clear()
        texts = self._column[lines].tolist()
        new = list(set(texts).difference(self._made))
        self._made.update(zip(new, text_cells(new, self._start), strict=True))
        return map(self._made.__getitem__, texts)


def _each(numbers: Values) -> list[bytes]:
    return as_json(numbers)[1:-1].split(b",")


def _digits(columns: Sequence[Values], start: bytes, lines: slice) -> Iterable[bytes]:
    """Each line's numbers, with the markup between them."""
    # Adding zero turns -0.0 into 0.0. JSON's numbers are exact, and null stands for the rest.
    if len(columns) == 1:
        return _each(columns[0][lines] + 0)
    numbers = np.array([column[lines] for column in columns]) + 0
    # A line's figures often stop changing. They are spelt only that far, and the last is copied.
    # So the lines 1, 2, 2 and 7, 7, 7 have `spelt` 2 and 1, and the `text` ",1,2,7,".
    counted = np.arange(1, len(columns) + 1)[:, None]
    spelt = ((numbers[1:] != numbers[:-1]) * counted[1:]).max(axis=0, initial=1)
    text = b",%b," % as_json(numbers.T[(counted <= spelt).T])[1:-1]
    between = b"</v></c>%b><v>" % start
    xml = text.replace(b",", between)
    # Where the markup before each number starts, and where the last number ends.
    commas = np.flatnonzero(np.frombuffer(text, np.uint8) == ord(","))
    marks, ends = commas + np.arange(len(commas)) * (len(between) - 1), spelt.cumsum()
    spans = marks[ends - spelt] + len(between), marks[ends - 1], marks[ends], len(columns) - spelt
    return [
        xml[first:end] + xml[last:end] * copies
        for first, last, end, copies in zip(*(one.tolist() for one in spans), strict=True)
    ]


def _most_bytes(body: Body) -> int:
    texts = (column.tolist() for column in body.columns if column.dtype == object)
    letters = sum(len("".join(column)) for column in texts)
    cells = len(body.columns[0]) * (len(body.columns) + 1)
    return _MOST_BYTES_A_LETTER * letters + _MOST_BYTES_A_CELL * cells
