"""The guided accounts workbook, blank or filled."""

from collections.abc import Mapping, Sequence
from itertools import permutations
from pathlib import Path

from popgrp._accounts.model.axes import NEWBORN, OUTSIDE
from popgrp._accounts.workbook import sheets
from popgrp._accounts.workbook.settings import SETTINGS
from popgrp._workbooks.templates import Form, FormLine, Frame, write_form

FILE = "accounts.xlsx"
RUN = (
    f"Save this workbook. In a command window in its folder, type: popgrp accounts {FILE} --out "
    "results\nIt lists anything to mend, cell by cell, or writes the results."
)
_MOST_PAIRED = 30


def write_template(folder: Path, groups: Sequence[str] = ("North", "South")) -> list[Path]:
    """Write a blank workbook into `folder`, with `groups` as its regions."""
    by_region: list[FormLine] = [{"Region": name} for name in groups]
    pairs = permutations([*groups, OUTSIDE] if len(groups) <= _MOST_PAIRED else [], 2)
    flows: list[FormLine] = [{"From": origin, "To": destination} for origin, destination in pairs]
    steps = (
        "On Population, name your regions and type their populations under Initial.",
        "On Migrants and Deaths, type the people who moved and died under Value. That is enough "
        "for a first run.",
        "To go further, repeat the lines for each Sex, Age and Period, and fill in Births. Each "
        "band of ages must be as long as a period if one period is to lead to the next.",
        "To meet a known final population, fill in Totals. To project, set Periods to project on "
        "Options.",
        RUN,
    )
    infants = {"Age": NEWBORN, "Notes": "Needed only if Births is filled in."}
    lines: dict[str, Sequence[FormLine]] = {
        **dict.fromkeys(("Population", "Births", "Sex ratio", "Estimates"), by_region),
        "Migrants": flows,
        "Deaths": [*by_region, *({**line, **infants} for line in by_region)],
        "Totals": [*by_region, {"Region": OUTSIDE}],
        "Trends": [{"Measure": measure} for measure in sheets.MEASURE.choices],
    }
    purpose = "Builds accounts from populations, migrants and deaths, and can project from them."
    form = Form(sheets.BOOK, sheets.BOOK.name, lines, purpose, steps)
    return [write_accounts(folder / FILE, form, groups, {"name": "My accounts"})]


def write_accounts(
    path: Path, form: Form, regions: Sequence[str], options: Mapping[str, str], top_age: int = 90
) -> Path:
    form = form.with_options({SETTINGS[name]: value for name, value in options.items()})
    return write_form(path, form, Frame([*regions, OUTSIDE], 2021, 2022, top_age))
