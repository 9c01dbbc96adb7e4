"""Rewrite what the package generates for browsing: templates/, scenarios/ and docs/workbooks.md.

Run it from the top of the repository: python -m tools.regenerate
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from string import Template

from popgrp._problems import listed
from popgrp._projection import layouts
from popgrp._projection.example import write_example
from popgrp._projection.templates import write_templates
from popgrp._workbooks import schema

_TOOLS = Path(__file__).resolve().parent
_GROUPS, _BASE_YEAR, _LAST_YEAR = ("North", "South"), 2025, 2045
_BANNER = "<!-- Made by tools/regenerate.py. Edit tools/workbooks.md.in or layouts.py. -->\n\n"


def regenerate(root: Path) -> list[Path]:
    written = [
        *write_templates(root / "templates", _GROUPS, _BASE_YEAR, _LAST_YEAR),
        *write_example(root / "scenarios"),
    ]
    for folder in {path.parent for path in written}:
        for stale in set(folder.glob("*.xlsx")) - set(written):
            stale.unlink()
    page = root / "docs" / "workbooks.md"
    page.parent.mkdir(exist_ok=True)
    page.write_text(reference(), encoding="utf-8", newline="\n")
    return [*written, page]


def reference() -> str:
    prose = Template((_TOOLS / "workbooks.md.in").read_text(encoding="utf-8"))
    settings = [(f"`{s.name}`", s.help, _choices(s.choices)) for s in layouts.SETTINGS]
    return _BANNER + prose.substitute(
        version=schema.FORMAT_VERSION,
        settings=_table(("Setting", "Meaning", "Choices, the default first"), settings),
        workbooks="\n\n".join(map(_workbook, layouts.BOOKS)),
    )


def _workbook(book: schema.WorkbookLayout) -> str:
    sheets = [
        (f"`{sheet.name}`", _columns(sheet), _values(sheet), sheet.help, sheet.if_empty)
        for sheet in book.sheets
    ]
    columns = [
        (f"`{sheet.name}`", f"`{column.heading}`", _meaning(column))
        for sheet in book.sheets
        for column in sheet.columns
        if column not in (*schema.CELL, schema.CONTINUE)
    ]
    parts = [
        f"## {book.name} workbook",
        book.help,
        _table(("Sheet", "Columns", "Values", "What to type", "If left empty"), sheets),
    ]
    if columns:
        parts.append(_table(("Sheet", "Column", "Meaning"), columns))
    return "\n\n".join(parts)


def _columns(sheet: schema.Layout) -> str:
    return ", ".join(f"`{column.heading}`" for column in sheet.columns)


def _values(sheet: schema.Layout) -> str:
    return sheet.units if sheet.kind in ("list", "base") else f"{sheet.units} (a {sheet.kind})"


def _meaning(column: schema.LayoutColumn) -> str:
    choices = f" Type {_choices(column.choices)}." if column.choices else ""
    if column.heading == "Setting":
        choices = " See [Settings](#settings)."
    return column.help + choices + " The column must be there." * column.required


def _choices(choices: Sequence[str]) -> str:
    return listed([f"`{choice}`" for choice in choices], len(choices), "or")


def _table(headings: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    rule = ["---"] * len(headings)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (headings, rule, *lines))


if __name__ == "__main__":
    print(f"Wrote {len(regenerate(_TOOLS.parent))} files.")
