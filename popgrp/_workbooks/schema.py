"""The terms in which every model declares its sheets, and the columns that they share."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

from popgrp._unchanging import unchanging

FORMAT_VERSION = 1
ABOUT, FORMAT_STAMP = "About", "Format version"
"""The stamp is a cell with that text on the `About` sheet, with the version to its right."""

SheetKind = Literal["rate", "multiplier", "quantity", "count", "base", "list"]
Holds = Literal["group", "sex", "age", "text", "choice", "yes or no", "number", "share", "year"]
LARGEST = 1e15
"""Beyond this a figure is a slip, and products of such figures would overflow."""
OPTIONS = "Options"
"""The sheet of settings in the workbook of a model that stands alone."""


@dataclass(frozen=True)
class LayoutColumn:
    heading: str
    holds: Holds
    help: str
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    required: bool = False
    _: KW_ONLY
    default: str = ""
    """The choice that a blank stands for."""
    suggestions: tuple[str, ...] = ()
    """What a template's drop-down offers, where any text may be typed."""
    is_addition: bool = False
    """Stored workbooks may have their own column of this name, so it must be spelt exactly."""
    field: str = ""
    """The field of a row that it fills, if not the usual one for its heading."""


class Bounds(NamedTuple):
    least: float = 0.0
    most: float = LARGEST
    above_least: bool = False
    below_most: bool = False


@dataclass(frozen=True)
class Layout:
    name: str
    kind: SheetKind
    """A `list` has its columns alone. Every other kind has values too."""
    columns: tuple[LayoutColumn, ...]
    units: str
    help: str
    """What to type."""
    if_empty: str
    flow_years: bool = False
    """Whether its years are those of flows, written 2022-23."""
    least: float | None = 0.0
    most: float | None = None
    above_least: bool = False
    """Whether `least` itself is refused."""
    bounds_by_kind: tuple[tuple[str, Bounds], ...] = ()
    """Bounds that take the place of the sheet's own, for the lines of one Measure or Unit."""
    settings: tuple[LayoutColumn, ...] = ()
    gaps: str = "Gaps are filled evenly."
    """What a template says of the years between those that are typed."""
    past_years: int = 0
    """How many years before the base year a blank template offers, in place of future ones."""
    is_addition: bool = False
    """Stored workbooks may have their own sheet of this name, so it must have our headings."""

    def __hash__(self) -> int:
        # Caches ask for it at every sheet, and hashing all its columns is slow.
        return hash(self.name)


@unchanging
class WorkbookLayout:
    """A kind of workbook."""

    name: str
    help: str
    sheets: tuple[Layout, ...]
    explanations: tuple[tuple[str, str], ...] = ()
    """The choices that its `About` sheet explains, each with its explanation."""
    options: str = OPTIONS
    """The name of its sheet of settings, if it holds a whole model."""

    def __getitem__(self, name: str) -> Layout:
        return next(sheet for sheet in self.sheets if sheet.name == name)


def settings_layout(
    name: str, settings: Iterable[LayoutColumn], if_empty: str, flow_years: bool = False
) -> Layout:
    """A sheet with a setting on each line. Each is declared as if it were a column."""
    settings = tuple(settings)
    names = tuple(setting.heading for setting in settings)
    columns = (
        LayoutColumn("Setting", "choice", "The name of a setting.", names, required=True),
        LayoutColumn("Value", "text", "Its value.", required=True),
    )
    units, advice = "One setting on each line", "Type a value beside each setting that you need."
    return Layout(name, "list", columns, units, advice, if_empty, flow_years, settings=settings)


GROUP = LayoutColumn(
    "Group", "group", "A name or a code from Groups. Blank means all.", aliases=("Area",)
)
SEX = LayoutColumn("Sex", "sex", "Male or Female. Blank means both.", aliases=("Gender",))
AGE = LayoutColumn(
    "Age", "age", "An age or a band: 7, 20-24, 85+. Blank means all.", aliases=("Age group",)
)
CELL = (GROUP, SEX, AGE)
TYPE = LayoutColumn("Type", "text", "Any name, such as One person or Primary.")
CONTINUE = LayoutColumn(
    "Continue", "yes or no", "yes carries the last value on to every later year."
)

NAME_AND_CODE = (
    LayoutColumn(
        "Group",
        "text",
        "The name of an area or of a part of the population.",
        aliases=("Area",),
        required=True,
    ),
    LayoutColumn("Code", "text", "Another name by which any sheet may call it."),
)

YEAR = LayoutColumn("Year", "year", "With Value, for one line per year.")
VALUE = LayoutColumn("Value", "number", "Without Year, one value that holds in every year.")
PER = LayoutColumn("Per", "number", "Divides the row's values: 1000 for rates per thousand.")
NOTES = LayoutColumn("Notes", "text", "Carried into the audit trail.", aliases=("Note",))
SOURCE = LayoutColumn("Source", "text", "Carried into the audit trail.", aliases=("Sources",))
