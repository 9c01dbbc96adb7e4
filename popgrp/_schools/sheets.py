"""The sheets and settings of a schools workbook, and its guided template."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from popgrp._schools.model import PHASES, USUAL_YEARS, YEAR_GROUPS
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.schema import GROUP, Layout, LayoutColumn, WorkbookLayout, settings_layout
from popgrp._workbooks.templates import Form, FormLine, Frame, write_form

FILE = "schools.xlsx"
RUN = (
    f"In a command window in this folder, type: popgrp schools {FILE}\nIt lists anything to mend, "
    "or writes the forecast. Or run it from the app."
)
NAME = LayoutColumn("Name", "text", "Shown on every result.")
SCENARIO = LayoutColumn(
    "Scenario", "text", "A scenario workbook, for future births and the effect of new homes."
)
LAST_YEAR = LayoutColumn("Last year", "year", "Such as 2032-33. Blank means seven years on.")
LEARNT = NumberColumn(
    "Years to learn from",
    "number",
    f"How many of the latest years give the ratios. Blank means {USUAL_YEARS}.",
    least=1,
    most=50,
)
_GROUP = replace(GROUP, help="A council, a planning area or a school.")
IN_SCENARIO = LayoutColumn(
    "Scenario area", "text", "The Group or larger area of the scenario that it serves."
)
BOOK = WorkbookLayout(
    "Schools",
    "Forecasts school rolls from births and past cohorts, and sets them against capacity.",
    (
        settings_layout(
            "Settings", (NAME, SCENARIO, LAST_YEAR, LEARNT), "The defaults serve.", flow_years=True
        ),
        Layout(
            "Rolls",
            "count",
            (
                _GROUP,
                LayoutColumn(
                    "Year group",
                    "text",
                    "Reception, Year 1 and so on.",
                    aliases=("NC year",),
                    required=True,
                    suggestions=YEAR_GROUPS,
                    field="kind",
                ),
            ),
            "Pupils, by academic year",
            "Type the pupils on roll in each year group, for the last five years or more.",
            "Nothing can be forecast.",
            flow_years=True,
            gaps="A missing year is filled in along its cohorts.",
            past_years=5,
        ),
        Layout(
            "Births",
            "count",
            (replace(_GROUP, help="A Group from Rolls. Blank means the whole area."),),
            "Births in the year to 30 June",
            "Type the births of the last ten years or more. Those of 2013-14 reach Reception in "
            "2018-19.",
            "Reception is held at its recent level.",
            flow_years=True,
            past_years=10,
        ),
        Layout(
            "Capacity",
            "rate",
            (
                _GROUP,
                LayoutColumn(
                    "Phase",
                    "text",
                    "Primary, Secondary or Sixth form. Middle, or year groups such as Year 5-8.",
                    required=True,
                    suggestions=tuple(PHASES),
                    field="kind",
                ),
            ),
            "Places, by academic year",
            "Type the places in each phase under Value, or under each year in which they change.",
            "No shortfall is worked out.",
            flow_years=True,
            gaps="A figure holds until the next.",
        ),
        Layout(
            "Areas",
            "list",
            (LayoutColumn("Group", "text", "A Group from Rolls.", required=True), IN_SCENARIO),
            "Names",
            "Where a Group's name is not in the scenario, say which of its areas it serves.",
            "A Group follows the scenario's area of the same name, or else the whole scenario.",
            is_addition=True,
        ),
    ),
    options="Settings",
)


def write_template(folder: Path, groups: Sequence[str] = (), base_year: int = 2025) -> list[Path]:
    """Write a blank workbook into `folder`."""
    groups = groups or ["My area"]
    lines: dict[str, Sequence[FormLine]] = {
        "Rolls": [{"Group": g, "Year group": one} for g in groups for one in YEAR_GROUPS[:14]],
        "Births": [{"Group": group} for group in groups],
        "Capacity": [{"Group": g, "Phase": phase} for g in groups for phase in PHASES],
    }
    steps = (
        "On Rolls, type or paste the pupils in each year group. Leave blank any that a Group "
        "lacks.",
        "On Births, type each Group's births. For schools, type one line with no Group.",
        "On Capacity, type the places. On Settings, name a scenario if new homes are planned.",
        RUN,
    )
    form = Form(BOOK, "School places", lines, "Use it to see where places will run short.", steps)
    return [write_schools(folder, form, Frame(groups, base_year, base_year + 7), {})]


def write_schools(
    folder: Path, form: Form, frame: Frame, settings: Mapping[LayoutColumn, str]
) -> Path:
    return write_form(folder / FILE, form.with_options(settings), frame)
