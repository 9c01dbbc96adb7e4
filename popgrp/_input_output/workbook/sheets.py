"""The sheets and settings of an input-output workbook, declared once."""

from collections.abc import Sequence
from dataclasses import replace

from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.schema import (
    CONTINUE,
    GROUP,
    NAME_AND_CODE,
    OPTIONS,
    Layout,
    LayoutColumn,
    WorkbookLayout,
    settings_layout,
)

NAME = LayoutColumn("Name", "text", "Shown on every result.")
MONEY = LayoutColumn(
    "Money unit", "text", "The one unit of every sum of money in this workbook, such as £ million."
)
FIRST_YEAR = LayoutColumn(
    "First year", "year", "The first year of the target for jobs, such as 2025-26."
)
LAST_YEAR = LayoutColumn("Last year", "year", "Its last year, usually that of your scenario.")
SETTINGS = (NAME, MONEY, FIRST_YEAR, LAST_YEAR)

SECTOR = LayoutColumn(
    "Sector", "text", "The name of a sector.", aliases=("Industry",), required=True
)
JOBS = NumberColumn("Jobs", "number", "The jobs in the sector, not in thousands.", required=True)
OUTPUT = NumberColumn(
    "Output",
    "number",
    "The value of all that it makes in a year. Blank means the sum of its sales.",
    above_least=True,
)
FINAL_USES = (
    NumberColumn(
        "Final demand", "number", "Its sales to households, government and investors here."
    ),
    NumberColumn("Exports", "number", "Its sales outside the area."),
    NumberColumn("Outward investment", "number", "Its product that is invested outside the area."),
)
SHARE = NumberColumn(
    "Share of jobs", "number", "The Group's share of the new jobs, such as 0.4 or 40%.", most=1.0
)
PROJECT = LayoutColumn("Project", "text", "Any name. The lines of different projects add up.")

BOOK = WorkbookLayout(
    "Input-output",
    "Turns a change in spending into output and jobs by sector, and into a target for jobs.",
    (
        settings_layout(OPTIONS, SETTINGS, "First year and Last year are needed.", flow_years=True),
        Layout(
            "Sectors",
            "list",
            (SECTOR, JOBS, OUTPUT, *FINAL_USES),
            "Jobs, and money in one year",
            "List the sectors of the area's economy, with their jobs and output. Add their final "
            "sales if you have them, and the table is checked to balance.",
            "Nothing can be worked out.",
        ),
        Layout(
            "Purchases",
            "list",
            (SECTOR,),
            "Money in one year: each line sells to each column",
            "Type or paste what each sector buys from each other within the area, leaving out "
            "imports. Each sector needs a line and a column, named as on Sectors.",
            "Nothing can be worked out. Type 0 where nothing is bought.",
        ),
        Layout(
            "Demand",
            "count",
            (SECTOR, PROJECT, CONTINUE),
            "Money: the extra spending in each year, not its growth on the year before",
            "Type the extra final demand for each sector's product, at the prices of the table. "
            "Count only what is made within the area. A loss is negative.",
            "Nothing can be worked out.",
            flow_years=True,
            least=None,
        ),
        Layout(
            "Groups",
            "list",
            (*NAME_AND_CODE, SHARE),
            "Shares from 0 to 1",
            "List the Groups of your scenario, and the share of the new jobs that each will get. "
            "Any share left over falls outside them.",
            "There is one target, for all the Groups of the scenario together.",
        ),
        Layout(
            "Baseline",
            "count",
            (replace(GROUP, help="A name or a code from Groups, if that is filled."), CONTINUE),
            "Jobs: change in the year, not the total",
            "Type the jobs that would be gained or lost each year anyway. A scenario's target is "
            "the whole change in jobs, so these are added to it.",
            "The target assumes that nothing else changes the number of jobs.",
            flow_years=True,
            least=None,
        ),
    ),
)


def buyer(sector: str) -> NumberColumn:
    return NumberColumn(
        sector, "number", "What this column's sector buys from the line's.", required=True
    )


def purchases(sectors: Sequence[str]) -> Layout:
    """The layout of Purchases, with a column for each sector."""
    return replace(BOOK["Purchases"], columns=(SECTOR, *map(buyer, sectors)))
