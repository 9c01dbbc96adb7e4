"""Tells the user's notes from lines whose values are wrong, such as 'tbc'."""

import re
from dataclasses import replace

import numpy as np

from popgrp._numerics.arrays import Floats, Ints
from popgrp._problems import Problems
from popgrp._workbooks.cells import Fault
from popgrp._workbooks.labels import display_text
from popgrp._workbooks.reading.columns import any_across, positions
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.tables import Line, Table
from popgrp._workbooks.reading.unread_columns import narrows_key
from popgrp._workbooks.reading.values import CellFaults

_UNITS = re.compile(r"\([^0-9].{3,}\)")
_FAR = 20
"""A lone cell that follows more empty lines than this is no part of the table."""


def without_notes(
    table: Table, figures: Floats, faults: CellFaults, groups: Groups, problems: Problems
) -> tuple[Table, Ints]:
    """The table without its notes, and the positions of the lines that are kept.

    Words that prove to be notes are removed from `faults`.
    """
    gaps = np.diff(table.numbers, prepend=table.top) - 1
    counted = any_across(~np.isnan(figures))
    kept = counted.copy()
    kept[[at for at, _ in faults]] = True
    # A line is apart if an empty one lies between it and the last figures above it.
    above = np.maximum.accumulate(np.where(counted, np.arange(len(kept)), -1))
    above = np.concatenate([[-1], above])[:-1]
    empty = np.cumsum(gaps)
    apart = (above >= 0) & (empty > empty[above])
    for at in positions(kept & (~counted | apart)):
        line = Line(table, *table.lines[at], problems)
        if any(isinstance(cell, Fault) for cell in line.cells):
            continue
        if apart[at] and gaps[at] > _FAR and len(line.filled()) == 1 and not line.is_prose():
            ((col, cell),) = line.filled().items()
            problems.warn(
                table.sheet.place(line.number, col),
                f"'{display_text(cell)[:40]}' stands alone, far below the table, so it had no "
                "effect.",
                "If it belongs to the table, move it up. If not, clear it.",
            )
            kept[at] = False
        elif not counted[at]:
            kept[at] = not _is_note(line, bool(apart[at]), groups)
        elif line.is_credit() and not _has_key(line, groups):
            line.take_as_note()
            kept[at] = False
    for address in [address for address in faults if not kept[address[0]]]:
        del faults[address]
    chosen = np.flatnonzero(kept)
    if not kept.all():
        table = replace(table, lines=[table.lines[at] for at in chosen.tolist()])
    return table, chosen


def _is_note(line: Line, apart: bool, groups: Groups) -> bool:
    """Whether a line that has no figures, but has words in a column of values, is a note."""
    filled = line.filled()
    col, first = next(iter(filled.items()))
    words = display_text(first).split()
    # A short phrase, such as 'to be confirmed', may stand for a figure, and so gets a warning.
    if line.is_remark() or (apart and line.is_prose(strictly=len(words) < 5)):
        if col > line.table.left and not apart:
            line.take_as_note()
        return True
    is_first = line.number == line.table.lines[0][0] < line.table.lines[-1][0]
    if is_first and all(_UNITS.fullmatch(display_text(cell)) for cell in filled.values()):
        is_note = True
    elif len(filled) == 1:
        is_note = len(words) > (1 if apart else 3) and not words[0][0].isdigit()
    else:
        is_note = apart and len(words) > 2 and not _has_key(line, groups)
    if is_note:
        line.take_as_note()
    return is_note


def _has_key(line: Line, groups: Groups) -> bool:
    """Whether the line fills a key, such as Group or Age. Any text counts as a Type or a Site."""
    return any(
        line.cell(key.heading) != ""
        if key.holds in ("text", "choice") and not line.is_credit(strictly=True)
        else narrows_key(key, line.cell(key.heading), groups)
        for key in line.table.layout.columns
    )
