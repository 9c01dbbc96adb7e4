"""Fill long tables by writing their rows straight into the file.

XlsxWriter makes everything else, but is several times too slow for millions of cells. It writes
one row of empty cells where each table starts, and that row is replaced as the file is written.
"""

import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from io import BytesIO
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from popgrp._documents.long_tables import Values
from popgrp._documents.workbook.cells import TextCells, digits_of, figures
from popgrp._documents.workbook.packing import open_part
from popgrp._documents.workbook.style import Format, Worksheet
from popgrp._problems import cell_name
from popgrp._threads import hand_over, has_threads

_CELLS_AT_ONCE = 20_000
_BYTES_A_BATCH = 6_000_000
"""The thread that compresses must wait for Python's lock at each batch, so they are large."""
_BATCHES_WAITING = 3
"""Some sheets are slower to make and others to compress, which a few in hand evens out."""
_MOST_BYTES_A_CELL, _MOST_BYTES_A_LETTER = 100, 5

_Batch = tuple[str, list[bytes]]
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
    total = sum(len(column) for body in bodies for column in body.columns)

    def batches() -> Iterator[_Batch]:
        done = 0
        for name, content in outline.items():
            batch, size = list[bytes](), 0
            for piece, cells in (
                _pieces(content, waiting[name]) if name in waiting else [(content, 0)]
            ):
                if size >= _BYTES_A_BATCH:
                    yield name, batch
                    batch, size = [], 0
                batch.append(piece)
                size, done = size + len(piece), done + cells
                if progress and cells:
                    progress(done / total)
            yield name, batch

    def pack(file: Path | BytesIO, made: Iterator[_Batch]) -> None:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
            for name, of_part in groupby(made, itemgetter(0)):
                # Older programs cannot read zip64, so only a sheet that may need it gets it.
                most = len(outline[name]) + (_most_bytes(waiting[name]) if name in waiting else 0)
                with open_part(target, name, most > zipfile.ZIP64_LIMIT / 1.1) as write:
                    for _, pieces in of_part:
                        write(b"".join(pieces))

    if total <= 2 * _CELLS_AT_ONCE:
        # zipfile goes back to finish the heading of each part, which is slow in a file.
        pack(held := BytesIO(), batches())
        path.write_bytes(held.getvalue())
    elif has_threads():
        hand_over(batches(), partial(pack, path), _BATCHES_WAITING)
    else:
        pack(path, batches())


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
        numbers = digits_of(np.arange(some.start, some.stop) + body.row + 1)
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
        yield from (b'" ht="', partial(figures, [body.heights], b""))
        markup = b'" customHeight="1">'
    for (style, kind, at), run in groupby(range(len(styles)), partial(_look, body, styles)):
        columns, start = [body.columns[index] for index in run], b'<c s="%d"' % style
        if body.addressed:
            yield from (markup + b'<c r="' + cell_name(0, at)[:-1].encode(), None)
            markup, start = b"", b'" s="%d"' % style
        if kind == "O":
            yield TextCells(columns[0], markup + start).of
            markup = b""
        else:
            start += b"><v>"
            yield from (markup + start, partial(figures, columns, b"</v></c>" + start))
            markup = b"</v></c>"
    yield markup + b"</row>"


def _look(body: Body, styles: Sequence[int], at: int) -> tuple[int, str, int]:
    """The same for neighbouring columns of numbers that can be written together."""
    kind = body.columns[at].dtype.char
    return styles[at], kind, at if body.addressed or kind == "O" else -1


def _most_bytes(body: Body) -> int:
    texts = (column.tolist() for column in body.columns if column.dtype == object)
    letters = sum(len("".join(column)) for column in texts)
    cells = len(body.columns[0]) * (len(body.columns) + 1)
    return _MOST_BYTES_A_LETTER * letters + _MOST_BYTES_A_CELL * cells
