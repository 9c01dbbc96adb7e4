"""Long tables as CSV files, in which each number reads back as exactly the one computed."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from pathlib import Path

import numpy as np

from popgrp._documents.digits import as_json
from popgrp._documents.long_tables import Block, Columns, Label, flattened

_LINES_AT_ONCE = 5_000
_BETWEEN = b"\xff"
"""Marks where one line gives way to the next. UTF-8 never has this byte."""


def write_blocks(blocks: Iterable[Block], path: Path) -> None:
    """Write a long table. The keys that its blocks share are turned into text only once."""
    spelt = lru_cache(maxsize=2)(_middles)
    with path.open("wb") as file:
        for block in blocks:
            if not file.tell():
                file.write(",".join([*block.keys, "value\n"]).encode())
            first, *middle = block.keys.values()
            last = middle.pop() if len(middle[-1]) == 1 else ()
            before, after = (b"".join(map(_key, axis)) for axis in (first, last))
            values = flattened(block.values)
            for number, template in enumerate(spelt(*middle)):
                some = values[number * _LINES_AT_ONCE :][:_LINES_AT_ONCE]
                digits = as_json(some)[1:-1]
                lines = template.replace(_BETWEEN, after + b"%b\n" + before)
                file.write((before + lines + after + b"%b\n") % tuple(digits.split(b",")))


def write_columns(table: Columns, path: Path) -> None:
    """Write a table that fits in memory. A number that is not known is left blank."""
    fields = (
        map(_field, column.tolist())
        if column.dtype == object
        else ("" if np.isnan(n) else repr(n + 0) for n in column.tolist())
        for column in table.values()
    )
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(map(_field, table)) + "\n")
        file.writelines(",".join(line) + "\n" for line in zip(*fields, strict=True))


def _middles(*axes: tuple[Label, ...]) -> list[bytes]:
    """The keys that vary within a block, for some lines at a time."""
    lines = [b"".join(keys) for keys in product(*(list(map(_key, axis)) for axis in axes))]
    starts = range(0, len(lines), _LINES_AT_ONCE)
    return [_BETWEEN.join(lines[start : start + _LINES_AT_ONCE]) for start in starts]


def _key(label: Label) -> bytes:
    """A label and its comma, escaped for use in a `%` template."""
    return f"{_field(label)},".replace("%", "%%").encode()


def _field(key: Label) -> str:
    text = str(key)
    if text.lstrip().startswith(("=", "+", "-", "@")):
        # A spreadsheet would run it as a formula.
        text = "'" + text
    # Some spreadsheets split lines at semicolons or tabs too.
    return '"' + text.replace('"', '""') + '"' if re.search('[,";\t\r\n]', text) else text
