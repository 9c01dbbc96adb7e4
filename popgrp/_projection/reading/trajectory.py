"""A housing trajectory as a council keeps it: sites down the side, and years across."""

import math
import re
from dataclasses import dataclass

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.dimensions import Area
from popgrp._numerics.geometry import Boundaries
from popgrp._numerics.rows import Row
from popgrp._problems import Place, Problems, cell_name, figure, listed
from popgrp._projection import layouts
from popgrp._projection.engine.measures import DWELLINGS
from popgrp._projection.reading import site_names
from popgrp._projection.reading.base import BasePopulation
from popgrp._projection.reading.totals import report_site_total, says_total, totals_among_rows
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Sheet, Workbook
from popgrp._workbooks.reading.tables import Line, Table

_LAYOUT = layouts.TRAJECTORY["Trajectory"]
_HEADINGS = {
    "Site": r"site(?: name| address| location)?(?: (?:and|or) \w+)?|name|scheme|address|location"
    r"|(?:site |planning |application )?(?:ref\w*|id|no|number)",
    "Group": r"group|(?:electoral )?ward(?: name| code)?|district|parish|area|settlement",
    "Home": r"home|(?:kind|type) of (?:home|dwelling)|(?:home|dwelling|house) type",
    "Total": r"(?:(?:site|net) )?(?:total|capacity|yield)"
    r"(?: (?:net|site|homes|dwellings|units|capacity))*"
    r"|(?:net )?(?:homes|dwellings|units)",
    "Start year": r"(?:start|first)(?: year| completions?)?",
    "Homes a year": r"(?:homes|dwellings|units) (?:a|per) (?:year|annum)"
    r"|(?:build(?: out)?|delivery) rate|dpa",
    "Lapse": r"(?:lapse|discount|non implementation)(?: rate)?",
    "Easting": r"eastings?|x",
    "Northing": r"northings?|y",
    "Longitude": r"long(?:itude)?|lon|lng",
    "Latitude": r"lat(?:itude)?",
}
_LAST_RESORT = re.compile(r"ref|\bid\b|\bno\b|number")
_NO_HOMES = ("-", "–", "—")
_LONGEST_BUILD, _FURTHEST_HEADINGS = 300, 50


def read_trajectory(
    workbook: Workbook,
    base: BasePopulation,
    boundaries: Boundaries | None,
    lapse: float,
    problems: Problems,
) -> list[Row]:
    """A dwelling target for each site, from the sheet Trajectory or the one that has sites."""
    names = [n for n in workbook.sheet_names if labels.key(n) == labels.key(_LAYOUT.name)]
    sheets = filter(
        None, (workbook.sheet(name, problems) for name in names or workbook.sheet_names)
    )
    tables = [table for sheet in sheets if (table := _table_on(sheet, base, problems))]
    if len(tables) != 1:
        found = listed([table.sheet.name for table in tables])
        problems.error(
            Place(workbook.label),
            f"The sheets {found} each have a list of sites."
            if tables
            else "No sheet has a list of sites.",
            "Call the one to read Trajectory. It needs a column headed Site, and either a column "
            "for each year, such as 2026/27, or Total, Start year and Homes a year.",
        )
        return []
    return _Sites(tables[0], base, boundaries, lapse, problems).rows()


def _table_on(sheet: Sheet, base: BasePopulation, problems: Problems) -> Table | None:
    for at, (top, cells) in enumerate(sheet.lines[:_FURTHEST_HEADINGS]):
        words = [" ".join(re.findall("[a-z]+", labels.name_key(cell))) for cell in cells]
        having = {
            name: [c for c, w in enumerate(words) if re.fullmatch(form, w)]
            for name, form in _HEADINGS.items()
        }
        table = Table(sheet, _LAYOUT, top, lines=sheet.lines[at + 1 :])
        # A name says more than a reference, and of several areas the one that names Groups counts.
        having["Site"].sort(key=lambda col: bool(_LAST_RESORT.search(words[col])))
        known = {
            col: sum(base.groups.has(labels.display_text(c)) for c in table.column(col))
            for col in having["Group"]
        }
        having["Group"] = sorted(
            (
                c
                for c in known
                if known[c]
                or words[c] == "group"
                or (len(base.dimensions.groups) > 1 and not having["Easting"] + having["Latitude"])
            ),
            key=lambda col: -known[col],
        )
        table.columns = {name: columns[0] for name, columns in having.items() if columns}
        years = [(year, col) for col, cell in enumerate(cells) if (year := _year(cell))]
        if "Site" in table.columns and (years or "Start year" in table.columns):
            for year, col in years:
                if table.years.setdefault(year, col) != col:
                    cause = f"This is the same year as {cell_name(top, table.years[year])}."
                    problems.error(sheet.place(top, col), cause, "Keep one column for each year.")
            return table
    return None


def _year(cell: Cell) -> int | None:
    """Councils also write 26/27, and add a label such as 'Year 1'."""
    typed = labels.name_key(cell)
    if not isinstance(cell, str):
        return (
            int(cell)
            if isinstance(cell, float) and 1990 <= cell <= 2200 and cell % 1 == 0
            else None
        )
    spans = re.findall(r"(?<!\d)(?:20)?(\d\d) ?[-/] ?(?:20)?(\d\d)(?!\d)", typed)
    if (
        len(spans) == 1
        and int(spans[0][1]) == int(spans[0][0]) + 1
        and not re.search(r"total|pre|post|after|before|beyond|\+|\bto\b", typed)
    ):
        return 2000 + int(spans[0][1])
    return int(typed) if re.fullmatch(r"20\d\d", typed) else None


@dataclass
class _Sites:
    table: Table
    base: BasePopulation
    boundaries: Boundaries | None
    lapse: float
    problems: Problems

    def rows(self) -> list[Row]:
        lines, read = {line.number + 1: line for line in self.table.each_line(self.problems)}, []
        readings = {number: self._reading(line) for number, line in lines.items()}
        for number, line in lines.items():
            if readings[number].is_site and (homes := self._homes(line)) and not line.faulty:
                read.append(self._row(line, labels.display_text(line.cell("Site")), homes))
        typed, read = read, [self._less_lapse(row, lines[row.line]) for row in read]
        totals = self._totals([typed, read] if typed != read else [read], lines)
        self._report_summaries(lines, readings, totals)
        placed = (self._placed(row, lines[row.line]) for row in read if row.line not in totals)
        return self._without_overlaps([row for row in placed if row], lines)

    def _totals(self, readings: list[list[Row]], lines: dict[int, Line]) -> set[int]:
        """The lines that add up others, before or after lapses, without saying so."""
        totals = set()
        found = {s[0].line: s for rows in readings if rows for s in totals_among_rows(rows)}
        for row, parts in found.values():
            # A line with a place of its own is a site, whatever it happens to equal.
            line = lines[row.line]
            if line.cell("Site") == "" or says_total(row.site) or self._lacks_place(line):
                totals.add(row.line)
            else:
                report_site_total(row, parts, self.problems)
        return totals

    def _report_summaries(
        self, lines: dict[int, Line], readings: dict[int, site_names.Reading], totals: set[int]
    ) -> None:
        skipped = [number for number in lines if not readings[number].is_site]
        for number, (is_site, is_sure) in readings.items():
            if not is_sure and number not in totals and self._has_figures(lines[number]):
                self.problems.warn(
                    lines[number].place("Site"),
                    f"'{labels.display_text(lines[number].cell('Site'))}' may be a site or a "
                    f"summary. It was {'counted as a site' if is_site else 'left out'}.",
                    "Call a summary Total or Requirement. Begin a site's name with Land at.",
                )
        if skipped or totals:
            numbers = listed([str(number) for number in sorted([*skipped, *totals])], 12)
            self.problems.note(
                self.table.place, f"Lines {numbers} were taken for totals, and not for sites.", ""
            )

    def _reading(self, line: Line) -> site_names.Reading:
        name = labels.display_text(line.cell("Site"))
        words = [cell for cell in line.cells if isinstance(cell, str) and not cell[:1].isdigit()]
        first = labels.display_text("".join(words[:1]))
        if self._lacks_place(line) or not name:
            is_summary = site_names.has_summary_word(name or first)
            if is_summary or any(map(says_total, [first] if name else words)):
                return site_names.SUMMARY
        if first != name and site_names.read(first, self._place_names, False) == site_names.SUMMARY:
            return site_names.SUMMARY
        return site_names.read(name, self._place_names, self._has_place(line))

    @cached_property
    def _place_names(self) -> frozenset[str]:
        return site_names.words_of_places(self.base.dimensions)

    def _has_place(self, line: Line) -> bool:
        return any(line.cell(key) != "" for key in ("Group", "Easting", "Latitude"))

    def _lacks_place(self, line: Line) -> bool:
        return not self._has_place(line) and len(self.base.dimensions.groups) > 1

    def _has_figures(self, line: Line) -> bool:
        return any(isinstance(cell, float) or str(cell)[:1].isdigit() for cell in line.cells)

    def _without_overlaps(self, rows: list[Row], lines: dict[int, Line]) -> list[Row]:
        """A larger area's line would be read as its total, and take homes from the sites in it."""
        areas = {row.area.groups: row.area for row in rows}
        holding = {
            outer: area.name
            for outer in areas
            if len(outer) > 1
            for inner, area in areas.items()
            if set(inner) < set(outer)
        }
        for row in rows:
            if row.area.groups in holding:
                self.problems.error(
                    lines[row.line].place("Group"),
                    f"This line is for {row.area.name}, but others are for "
                    f"{holding[row.area.groups]}, which lies within it.",
                    "Share its homes out, with a line for each Group.",
                )
        return [row for row in rows if row.area.groups not in holding]

    def _less_lapse(self, row: Row, line: Line) -> Row:
        lapse = line.read("Lapse", line.figure, None)
        if lapse is not None and not 0 <= lapse <= 1:
            line.refuse(
                line.place("Lapse"),
                f"A lapse rate of {figure(lapse)} is not a share.",
                "Type 10% or 0.1.",
            )
        kept = 1 - (self.lapse if lapse is None else lapse)
        # Demolitions do not lapse.
        return row._replace(values={y: n * (kept if n > 0 else 1) for y, n in row.values.items()})

    def _row(self, line: Line, name: str, homes: dict[int, tuple[float, int]]) -> Row:
        # Every year of the table is a target, though it be of no homes.
        values = dict.fromkeys(self.table.years, 0.0) | {y: n for y, (n, _) in homes.items()}
        columns = self.table.years | {year: col for year, (_, col) in homes.items()}
        cells = {year: cell_name(line.number, columns[year]) for year in sorted(values)}
        place = self.table.sheet.place(line.number, homes[min(homes)][1])
        site, home = name or f"Line {line.number + 1}", line.read("Home", labels.text, "")
        everywhere = self.base.dimensions.everywhere
        return Row(
            place,
            everywhere,
            dict(sorted(values.items())),
            cells,
            kind=DWELLINGS,
            site=site,
            home=home,
        )

    def _homes(self, line: Line) -> dict[int, tuple[float, int]]:
        """By year, with the column that gave each."""
        homes = {}
        for year, col in self.table.years.items():
            cell = line.cells[col] if col < len(line.cells) else ""
            try:
                if (
                    cell not in _NO_HOMES
                    and _year(cell) != year
                    and (number := line.figure(cell)) is not None
                ):
                    homes[year] = number, col
            except labels.Unreadable as why:
                line.refuse(self.table.sheet.place(line.number, col), why.cause, why.remedy)
        total = (
            None
            if line.cell("Total") in _NO_HOMES or _is_words(line.cell("Total"))
            else line.read("Total", line.figure, None)
        )
        built = sum(number for number, _ in homes.values())
        if total and not built and line.cell("Start year") != "":
            return self._phased(line, total)
        if total and not line.faulty and abs(built - total) > 0.5:
            (self.problems.warn if built > total or not built else self.problems.note)(
                line.place("Total"),
                f"This site's total is {figure(total)}, but its years add up to {figure(built)}.",
                "The years were used. To have a total phased, fill in Start year and Homes a year.",
            )
        return homes

    def _phased(self, line: Line, total: float) -> dict[int, tuple[float, int]]:
        start, pace = _year(line.cell("Start year")), line.read("Homes a year", line.figure, None)
        if not start:
            line.refuse(
                line.place("Start year"),
                f"'{labels.display_text(line.cell('Start year'))}' is not a year.",
                "Type the first year of completions, as in 2026/27.",
            )
        elif not pace or pace < 0 or abs(total) / pace > _LONGEST_BUILD:
            line.refuse(
                line.place("Homes a year"),
                "This site has a total and a start year, but no believable pace.",
                "Fill in Homes a year.",
            )
        else:
            years, col = math.ceil(abs(total) / pace), self.table.columns["Total"]
            return {
                start + n: (math.copysign(min(pace, abs(total) - n * pace), total), col)
                for n in range(years)
            }
        return {}

    def _placed(self, row: Row, line: Line) -> Row | None:
        area = self._area(line)
        return None if line.faulty or area is None else row._replace(area=area)

    def _area(self, line: Line) -> Area | None:
        dimensions = self.base.dimensions
        if line.cell("Group") != "":
            return line.read("Group", self.base.groups.area, None)
        if len(dimensions.groups) == 1:
            return dimensions.area(0)
        for across, up in (("Easting", "Northing"), ("Longitude", "Latitude")):
            point = [line.read(heading, line.figure, None) for heading in (across, up)]
            if None in point:
                continue
            if not self.boundaries:
                line.refuse(
                    line.place(across),
                    "This site has coordinates, but the scenario has no boundaries.",
                    "Name a GeoJSON file as the input Boundaries, or fill in Group.",
                )
                return None
            metres = np.array([point], np.float64)
            group = self.boundaries.group_at(
                (metres if across == "Easting" else self.boundaries.in_metres(metres))[0]
            )
            if group is None:
                line.refuse(
                    line.place(across),
                    "This site lies outside every Group's boundary.",
                    "Correct its coordinates, or fill in Group.",
                )
            return None if group is None else dimensions.area(group)
        line.refuse(
            line.place("Group" if "Group" in self.table.columns else "Site"),
            "This site has neither a Group nor coordinates.",
            "Name its Group, or give its Easting and Northing. Give windfalls a line for each "
            "Group.",
        )
        return None


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha()
