"""Compress the parts of a workbook with ISA-L, which is several times quicker than zlib.

zipfile has no public way to take it, so whatever leans on its private parts is here.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from zipfile import ZipFile

try:
    from isal import isal_zlib
except ImportError:  # It is built only for the usual processors, and not for browsers.
    isal_zlib = None  # type: ignore[assignment]

_WINDOW_BITS = 12
"""Rows repeat their near neighbours, so a short window is both quicker and tighter."""


class _AlreadyCompressed:
    """Stands in for zipfile's compressor."""

    compress = flush = staticmethod(bytes)


@contextmanager
def open_part(archive: ZipFile, name: str, is_zip64: bool) -> Iterator[Callable[[bytes], object]]:
    """Gives what adds a piece to a new part of a deflated zip file."""
    part: Any
    with archive.open(name, "w", force_zip64=is_zip64) as part:
        if not isal_zlib or not {"_compressor", "_crc", "_file_size"} <= vars(part).keys():
            yield part.write
            return
        compressor, checksum, size = isal_zlib.compressobj(1, wbits=-_WINDOW_BITS), 0, 0

        def write(piece: bytes) -> None:
            nonlocal checksum, size
            checksum, size = isal_zlib.crc32(piece, checksum), size + len(piece)
            part.write(compressor.compress(piece))

        part._compressor = _AlreadyCompressed
        yield write
        part.write(compressor.flush())
        # zipfile has seen only the compressed bytes, which spares it most of its slow checksum.
        part._crc, part._file_size = checksum, size
