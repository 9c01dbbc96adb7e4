"""The docs page ends with the sheets as they are declared. Run this file to print that ending."""

from popgrp._accounts.workbook import sheets
from popgrp._accounts.workbook.settings import SETTINGS
from tools.regenerate import _choices, _table

from support import ROOT


def reference():
    layouts = sheets.BOOK.sheets
    settings = [(f"`{s.heading}`", s.help, _choices(s.choices)) for s in SETTINGS.values()]
    described = [
        (f"`{s.name}`", ", ".join(f"`{c.heading}`" for c in s.columns), s.help, s.if_empty)
        for s in layouts
    ]
    columns = dict.fromkeys(
        (f"`{c.heading}`", c.help, _choices(c.choices))
        for s in layouts
        if s is not sheets.OPTIONS
        for c in s.columns
    )
    tables = (
        _table(("Sheet", "Columns", "What to type", "If left empty"), described),
        _table(("Column", "Meaning", "Choices"), sorted(columns)),
        _table(("Setting", "Meaning", "Choices"), settings),
    )
    return "## Reference\n\n" + "\n\n".join(tables) + "\n"


def test_the_docs_page_ends_with_the_declared_sheets():
    page = (ROOT / "docs" / "accounts.md").read_text("utf-8")
    assert page[page.index("## Reference") :] == reference()


if __name__ == "__main__":
    print(reference(), end="")
