"""The docs page ends with the sheets as they are declared. tools/regenerate.py writes them."""

from tools.regenerate import accounts_reference as reference

from support import ROOT


def test_the_docs_page_ends_with_the_declared_sheets():
    page = (ROOT / "docs" / "accounts.md").read_text("utf-8")
    assert page[page.index("## Reference") :] == reference()
