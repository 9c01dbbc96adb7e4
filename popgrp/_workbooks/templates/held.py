"""A form as a workbook in memory, which is much quicker to read than the file made from it."""

from pathlib import Path
from typing import NamedTuple

from popgrp._workbooks.cells import Workbook
from popgrp._workbooks.cells.sheet import Lines, filled_lines
from popgrp._workbooks.templates.form import Form, Frame, columns_of, heading_of, key_of


class _Tables(NamedTuple):
    form: Form
    frame: Frame

    @property
    def names(self) -> list[str]:
        return [layout.name for layout in self.form.book.sheets]

    def read(self, name: str) -> tuple[Lines, bool]:
        layout, lines = self.form.book[name], self.form.lines.get(name)
        if not lines:
            return [], False
        columns = columns_of(layout, lines, self.frame)
        keys = [key_of(column) for column in columns]
        rows = ([line.get(key, "") for key in keys] for line in lines)
        return filled_lines([[heading_of(column, layout) for column in columns], *rows]), False


def held_form(path: Path, label: str, form: Form, frame: Frame) -> Workbook:
    """Stands for the file at `path`. It has the same tables, with no guidance above them."""
    tables = _Tables(form, frame)
    return Workbook(label, path, tables.names, [], tables)
