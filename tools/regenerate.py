"""Rewrite all that is generated: templates/, scenarios/, and the tables and pictures in docs/.

Run it from the top of the repository: python -m tools.regenerate [--screenshots]
"""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from string import Template
from types import ModuleType

from popgrp._accounts.workbook import settings as accounts_settings
from popgrp._accounts.workbook import sheets as accounts_sheets
from popgrp._example import write_example
from popgrp._input_output.workbook import sheets as input_output_sheets
from popgrp._interaction.workbook import sheets as interaction_sheets
from popgrp._problems import listed
from popgrp._projection import layouts
from popgrp._projection.engine.review import rules
from popgrp._projection.templates import write_templates
from popgrp._workbooks import schema
from tools import course_pictures

_TOOLS = Path(__file__).resolve().parent
_GROUPS, _BASE_YEAR, _LAST_YEAR = ("North", "South"), 2025, 2045
_BANNER = "<!-- Made by tools/regenerate.py. Edit tools/workbooks.md.in or layouts/. -->\n\n"


def regenerate(root: Path) -> list[Path]:
    written = [
        *write_templates(root / "templates", _GROUPS, _BASE_YEAR, _LAST_YEAR),
        *write_example(root / "scenarios"),
    ]
    for folder in {path.parent for path in written}:
        for stale in set(folder.glob("*.xlsx")) - set(written):
            stale.unlink()
    (root / "docs").mkdir(exist_ok=True)
    for name, text in pages().items():
        page = root / "docs" / name
        page.write_text(text, encoding="utf-8", newline="\n")
        written.append(page)
    return written


def pages() -> dict[str, str]:
    """The text of each page of docs/ that is generated, whole or in part."""
    return {
        "workbooks.md": _workbooks_page(),
        "input-problems.md": _with_ending("input-problems.md", review_reference()),
        "accounts.md": _with_ending("accounts.md", accounts_reference()),
        "interaction.md": _with_ending("interaction.md", model_reference(interaction_sheets)),
        "input-output.md": _with_ending("input-output.md", model_reference(input_output_sheets)),
    }


def _with_ending(name: str, ending: str) -> str:
    """A stored page, with `ending` in place of everything from the ending's first line on."""
    page = (_TOOLS.parent / "docs" / name).read_text(encoding="utf-8")
    return page[: page.index(ending.splitlines()[0])] + ending


def review_reference() -> str:
    lines = [(rule.subject, rule.bounds or "Never", rule.reason) for rule in rules.RULES]
    return _table(("What is reviewed", "Usual", "Why"), lines) + "\n"


def accounts_reference() -> str:
    """The tables of the accounts workbook's sheets, columns and settings."""
    sheets = accounts_sheets.BOOK.sheets
    described = [(f"`{s.name}`", _columns(s), s.help, s.if_empty) for s in sheets]
    columns = {
        (f"`{column.heading}`", column.help, _choices(column.choices))
        for sheet in sheets
        if sheet is not accounts_sheets.OPTIONS
        for column in sheet.columns
    }
    settings = [
        (f"`{s.heading}`", s.help, _choices(s.choices)) for s in accounts_settings.SETTINGS.values()
    ]
    tables = (
        _table(("Sheet", "Columns", "What to type", "If left empty"), described),
        _table(("Column", "Meaning", "Choices"), sorted(columns)),
        _table(("Setting", "Meaning", "Choices"), settings),
    )
    return "## Reference\n\n" + "\n\n".join(tables) + "\n"


def model_reference(declared: ModuleType) -> str:
    """The tables of the settings, sheets and columns that a model's `sheets` module declares."""

    def meaning(column: schema.LayoutColumn) -> str:
        choices = ", ".join(f"`{choice}`" for choice in column.choices)
        return f"{column.help} Choices: {choices}." if choices else column.help

    sheets = declared.BOOK.sheets
    settings = [(f"`{s.heading}`", meaning(s)) for s in declared.SETTINGS]
    described = [(f"`{s.name}`", s.units, s.help, s.if_empty) for s in sheets]
    columns = [(f"`{s.name}`", f"`{c.heading}`", meaning(c)) for s in sheets[1:] for c in s.columns]
    tables = (
        _table(("Setting", "Meaning"), settings),
        _table(("Sheet", "Units", "What to type", "If left empty"), described),
        _table(("Sheet", "Column", "Meaning"), columns),
    )
    return "\n\n".join(tables) + "\n"


def _workbooks_page() -> str:
    prose = Template((_TOOLS / "workbooks.md.in").read_text(encoding="utf-8"))
    settings = [(f"`{s.heading}`", s.help, _choices(s.choices)) for s in layouts.SETTINGS]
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
    required = " The column must be there." if column.required else ""
    return column.help + choices + required


def _choices(choices: Sequence[str]) -> str:
    return listed([f"`{choice}`" for choice in choices], len(choices), "or")


def _table(headings: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    rule = ["---"] * len(headings)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (headings, rule, *lines))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screenshots", action="store_true", help="remake the pictures of sheets")
    screenshots = parser.parse_args().screenshots
    files = regenerate(_TOOLS.parent) + course_pictures.redraw(screenshots)
    print(f"Wrote {len(files)} files.")
