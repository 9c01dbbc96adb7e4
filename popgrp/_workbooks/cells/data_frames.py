"""A workbook whose sheets are DataFrames, each laid out as if it were pasted at cell A1."""

import hashlib
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from popgrp._workbooks.cells.sheet import Cell, Lines, as_cell, filled_lines
from popgrp._workbooks.cells.workbook import HeldSheets, Workbook

Frames = Mapping[str, Any]
"""DataFrames by the names of their sheets. pandas is not imported, as the commands run without."""


def workbook_of(label: str, frames: Frames) -> Workbook:
    """A copy of the frames' cells, with a checksum of them for the audit trail."""
    if not isinstance(frames, Mapping) or not all(hasattr(f, "columns") for f in frames.values()):
        raise TypeError(f"'{label}' must map the name of each sheet to a DataFrame.")
    sheets = {str(name): (_lines(frame), False) for name, frame in frames.items()}
    checksum = hashlib.sha256(repr(sheets).encode()).hexdigest()
    source = HeldSheets([*sheets], sheets)
    return Workbook(label, Path(label), source.names, [(Path(label), checksum)], source)


def _lines(frame: Any) -> Lines:
    # A sheet that was read with header=None has its headings among its rows.
    has_headings = list(frame.columns) != list(range(len(frame.columns)))
    # An index holds keys, unless it only numbers the rows.
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        names = [name or "" for name in frame.index.names]
        keys = frame.index.to_frame(index=False)
        is_new = [name not in list(frame.columns) for name in names]
        parts = [keys.loc[:, is_new], frame]
        headings = [*(n for n, new in zip(names, is_new, strict=True) if new), *frame.columns]
    else:
        parts, headings = [frame], list(frame.columns)
    values = np.hstack([np.where(p.isna(), "", p.to_numpy(dtype=object)) for p in parts])
    rows = [list(map(_cell, row)) for row in values.tolist()]
    return filled_lines([list(map(_heading, headings)), *rows] if has_headings else rows)


def _heading(label: object) -> Cell:
    """A pivot table's heading has several levels, of which the last that is filled is taken."""
    if isinstance(label, tuple):
        return next((cell for cell in map(_heading, reversed(label)) if cell != ""), "")
    is_blank = label is None or label != label or str(label).startswith("Unnamed: ")
    return "" if is_blank else _cell(label)


def _cell(value: object) -> Cell:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Real | Decimal):
        return float(value)
    return as_cell(value if isinstance(value, date) else str(value))
