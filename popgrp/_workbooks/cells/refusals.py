"""Why a whole file or sheet cannot be read, and the limits on their size."""

from zipfile import ZipFile

MOST_BYTES = 500_000_000
MOST_CELLS = 50_000_000
"""Counting the blanks to the left of a filled cell, which take memory too."""

SAVE_AS_XLSX = "Open it in Excel, and use Save As to make an Excel Workbook (.xlsx)."
_SHRINK = "Delete the rows and columns that are not needed, or use fewer Groups or years."


class Refused(Exception):
    """A file or sheet cannot be read. The cause continues a sentence that starts with its name."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy


def damaged() -> Refused:
    return Refused(
        "is damaged or incomplete.",
        "Open it in Excel and save it again. If Excel cannot open it, go back to an earlier copy.",
    )


def protected() -> Refused:
    return Refused(
        "is protected by a password or a sensitivity label.",
        "Open it in Excel and save a copy without the protection (File, Info, Protect Workbook).",
    )


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise Refused(
            f"is too large: it holds {size / 1e6:,.0f} MB, and the limit is "
            f"{MOST_BYTES / 1e6:,.0f} MB.",
            _SHRINK,
        )


def check_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise Refused(f"is too large: it spreads over more than {MOST_CELLS:,} cells.", _SHRINK)


def unpack(archive: ZipFile, part: str) -> bytes:
    """A part of a zip file, refused before it is unpacked if it is too large."""
    size = archive.getinfo(part).file_size
    check_bytes(size)
    with archive.open(part) as packed:
        # Without a size, all of a part that understates its own would be unpacked.
        return packed.read(size + 1)
