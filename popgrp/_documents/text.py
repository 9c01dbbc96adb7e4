"""Users' text, made safe for a sheet, a page or a Word file."""

import re

_LONGEST_TEXT = 32_767
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def plain(text: str) -> str:
    """Text as a cell can hold it: no control characters, and no more than Excel's limit."""
    if not text.isprintable():
        text = _UNWRITABLE.sub(" ", text.replace("\r\n", "\n"))
    if 2 * len(text) <= _LONGEST_TEXT:
        return text
    # Excel counts in UTF-16, where some characters take two places.
    return text.encode("utf-16-le")[: 2 * _LONGEST_TEXT].decode("utf-16-le", "ignore")
