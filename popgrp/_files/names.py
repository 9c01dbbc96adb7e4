"""Names for files that every system allows, and that none has taken."""

import os
import re
from contextlib import suppress
from itertools import count
from pathlib import Path

_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", re.IGNORECASE)


def portable(name: str) -> str:
    """The nearest file name that every system allows."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "-", name)[:80].strip(". ") or "scenario"
    return f"_{name}" if _DEVICES.match(name) else name


def unused(path: Path) -> Path:
    """The path, with a number if its name is taken in any capitals."""
    paths = (path.with_stem(f"{path.stem} ({n})") if n > 1 else path for n in count(1))
    return next(each for each in paths if not is_taken(each))


def is_taken(path: Path) -> bool:
    """Whether the name is in use as Windows and macOS judge it, which ignore capitals."""
    with suppress(OSError):
        return path.name.casefold() in (other.name.casefold() for other in path.parent.iterdir())
    return os.path.lexists(path)
