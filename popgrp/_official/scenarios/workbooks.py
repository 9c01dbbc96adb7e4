"""The workbooks that an import writes: scenarios, each a few differences from one, and inputs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from popgrp._official import figures
from popgrp._official.figures import YearlyFigures, nearest_year, single_ages
from popgrp._official.scenarios import schedules
from popgrp._official.scenarios.forecast import Blend
from popgrp._official.scenarios.lines import VALUE, lines_of
from popgrp._official.scenarios.migration import Migration
from popgrp._official.scenarios.study import Evidence, Group
from popgrp._projection import layouts
from popgrp._projection.simulation_layouts import PAST, UNCERTAINTY
from popgrp._workbooks.templates import Form, FormLine, Frame

MAIN, DISTRICT = "scenario", "district"
ESTIMATES = "Constraints: Estimates"
_SCENARIO = replace(layouts.SCENARIO, sheets=(*layouts.SCENARIO.sheets, UNCERTAINTY, PAST))
Sheets = Mapping[str, Sequence[FormLine]]


@dataclass(eq=False)
class ImportedWorkbooks:
    """The workbooks to write, by their paths without an ending."""

    study: Evidence
    forms: dict[str, Form] = field(default_factory=dict)
    top_ages: dict[str, int] = field(default_factory=dict)
    """Of the folders whose ages do not stop at the usual one."""
    district: "ImportedWorkbooks | None" = None
    """Those of the council that the Groups divide, which have a folder of their own."""
    boundaries: bytes = b""
    migration: Migration | None = None
    blends: list[Blend] = field(default_factory=list)

    @property
    def scenarios(self) -> dict[str, Form]:
        return {path: form for path, form in self.forms.items() if form.book.name == _SCENARIO.name}

    def name(self, path: str) -> str:
        return str(self.forms[path].lines["Settings"][0]["Value"])

    def frame(self, path: str) -> Frame:
        study, top = self.study, self.top_ages.get(path.partition("/")[0], schedules.TOP_AGE)
        return Frame([group.name for group in study.groups], study.base_year, study.last_year, top)

    def add(
        self, folder: str, forms: Mapping[str, Form], details: Mapping[str, FormLine] | None = None
    ) -> list[FormLine]:
        """Keep input workbooks, and give the lines of `Inputs` that name them."""
        self.forms |= {_path(folder, name): form for name, form in forms.items()}
        return [input_line(folder, name, (details or {}).get(name, {})) for name in forms]

    def scenario(
        self,
        path: str,
        name: str,
        purpose: str,
        inputs: Sequence[FormLine] = (),
        settings: Mapping[str, object] | None = None,
        sheets: Sheets | None = None,
    ) -> None:
        based = {} if path == MAIN else {"Based on": f"{MAIN}.xlsx"}
        every = {"Name": name, **based, **(settings or {})}
        lines: list[FormLine] = [
            {"Setting": key, "Value": str(value)} for key, value in every.items() if value
        ]
        steps = (
            "Read import-report.xlsx, which says what was found and what was assumed.",
            "Double-click Open popgrp in this folder, and run the scenario there. Or, in a command "
            f"window, type: popgrp run {path}.xlsx",
        )
        title = f"{self.study.title}: {name}"
        own = {"Settings": lines, "Inputs": inputs, **(sheets or {})}
        book = _SCENARIO if PAST.name in own else layouts.SCENARIO
        self.forms[path] = Form(book, title, own, purpose, steps)

    def constraints(self, title: str, sheets: Sheets, purpose: str) -> Form:
        return Form(layouts.CONSTRAINTS, f"{self.study.title}: {title}", sheets, purpose)

    def years(self, base_year: int) -> dict[str, object]:
        """The settings of a scenario that is based on no other."""
        study = self.study
        first, last = study.options.plan or (study.latest_year, None)
        return {
            "Base year": base_year,
            "Last year": study.last_year,
            "Plan from": first if first > base_year else None,
            "Plan to": last,
        }

    def population(self, base: Mapping[Group, figures.PublishedFigure], year: int) -> Form:
        study, lines = self.study, list[FormLine]()
        for group, figure in base.items():
            like = group.by_age[nearest_year(group.by_age, year)]
            cells, source = schedules.spread(figure, like), figure.source
            if not schedules.is_detailed(figure):
                source += ", split by sex and single age with a model pattern"
                study.assume(
                    f"The base of {year} is split by sex and single age with a model pattern."
                )
            lines += lines_of({VALUE: single_ages(cells, source)}, 6, Group=group.name)
        groups: list[FormLine] = [
            {
                "Group": group.name,
                "Code": group.code if group.code == group.area != group.name else "",
            }
            for group in study.groups
        ]
        sheets = {"Groups": groups, "Base": lines}
        purpose = f"The people at mid-{year}, from whom the projection starts."
        return Form(layouts.POPULATION, f"{study.title}: Population", sheets, purpose)


def population_lines(
    study: Evidence, series: Mapping[Group, YearlyFigures], years: range
) -> list[FormLine]:
    return [
        line
        for group, own in series.items()
        for line in lines_of(
            figures.within(own, years), Group=group.name if group in study.groups else "All"
        )
    ]


def slug(name: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", name.lower().partition("(")[0]))


def input_line(folder: str, name: str, details: FormLine | None = None) -> FormLine:
    return {"Input": name, "Workbook": f"{_path(folder, name)}.xlsx", **(details or {})}


def removed(*names: str) -> list[FormLine]:
    return [{"Input": name, "Workbook": "none"} for name in names]


def _path(folder: str, name: str) -> str:
    return f"{folder}/{slug(name.rpartition(':')[2])}"
