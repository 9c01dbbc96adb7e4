"""Read downloads, and say what each of their tables was taken for."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from popgrp._official import figures
from popgrp._official.geography import areas, changes
from popgrp._official.reading import matrices, publications
from popgrp._official.reading.area_figures import Reading
from popgrp._official.reading.blocks import cell_at, find_blocks, statement
from popgrp._official.reading.facets import words
from popgrp._official.reading.lookups import Lookup, lookups_on
from popgrp._official.reading.meaning import Candidate, Setting, Unsure
from popgrp._official.reading.opening import Opened, open_download
from popgrp._official.reading.shape import Shape
from popgrp._official.reading.tables import PublishedTable
from popgrp._problems import Place, Problem, Problems, listed, suggestion, year_ranges
from popgrp._progress import Progress, silent
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell

_NOT_RECOGNISED = "This is not a file that popgrp recognises."
_SAY_WHAT = (
    "If it is about something else, nothing need be done. Otherwise say what it holds, as in "
    "FILE@dwellings. The guide to importing lists the choices."
)
_NATIONAL_SHEETS = {
    figures.PROJECTED: "Population",
    figures.FERTILITY: "Fertility_assumptions",
    figures.MORTALITY: "Mortality_assumptions",
    figures.PROJECTED_MIGRANTS: "Total_migration",
}
_ESTIMATED = (
    figures.POPULATION,
    figures.BIRTHS,
    figures.DEATHS,
    *figures.FLOWS,
    *figures.NET_FLOWS,
)
_USUAL_PROJECTION, _MOSTLY = 25, 0.9
_OPENED_AHEAD = 2


class Named(NamedTuple):
    """A file as the user named it: FILE, FILE@2011, FILE@dwellings or FILE#SHEET@dwellings@2021."""

    path: Path
    year: int | None = None
    measure: str = ""
    sheet: str = ""

    @classmethod
    def of(cls, typed: str) -> "Named":
        name, year, measure, sheet = typed, None, "", ""
        while "@" in name and not Path(name).exists():
            rest, _, said = name.rpartition("@")
            if re.fullmatch(r"(?:19|20)[0-9]{2}", said):
                name, year = rest, int(said)
            elif said.lower() in publications.STATED:
                name, measure = rest, publications.STATED[said.lower()]
            else:
                break
        if "#" in name and not Path(name).exists():
            name, _, sheet = name.rpartition("#")
        return cls(Path(name), year, measure, sheet)


class Listing(NamedTuple):
    """One table of a download, and what it was taken for."""

    file: str
    sheet: str
    taken_for: str
    """Blank if it was left out."""
    why: str
    years: str = ""
    areas: str = ""

    @property
    def in_words(self) -> str:
        where = f"{self.sheet}: " if self.sheet and self.sheet not in self.file else ""
        known = (
            f" {name}: {text}."
            for name, text in (("Years", self.years), ("Areas", self.areas))
            if text
        )
        taken = f"Taken for {self.taken_for}" if self.taken_for else "Left out"
        return f"{where}{taken}. {self.why}{''.join(known)}"


@dataclass
class Downloads:
    """All that was read from some files."""

    tables: list[PublishedTable] = field(default_factory=list)
    lookups: list[Lookup] = field(default_factory=list)
    boundaries: dict[str, bytes] = field(default_factory=dict)
    listing: list[Listing] = field(default_factory=list)
    skipped: list[Problem] = field(default_factory=list)
    """Why files or tables were left out. They are errors only if too little else is left."""

    def include(self, other: "Downloads") -> None:
        self.tables += other.tables
        self.lookups += other.lookups
        self.boundaries |= other.boundaries
        self.listing += other.listing
        self.skipped += other.skipped

    def skip(self, problem: Problem) -> None:
        self.skipped.append(problem)
        self.listing.append(Listing(problem.place.workbook, problem.place.sheet, "", problem.cause))


def read_downloads(
    files: Iterable[str | PathLike[str]], problems: Problems, progress: Progress = silent
) -> Downloads:
    """Only a file that is not there, or is not as the user said, is an error."""
    named, downloads = list(dict.fromkeys(Named.of(str(file)) for file in files)), Downloads()
    # Each is opened early, so that another core can parse it while those before are studied.
    begun: list[Callable[[], Downloads]] = []
    for finish in _begin_each(named, problems, progress):
        begun.append(finish)
        if len(begun) > _OPENED_AHEAD:
            downloads.include(begun.pop(0)())
    for finish in begun:
        downloads.include(finish())
    downloads.tables = _with_sexes_together(downloads.tables)
    _give_codes(downloads.tables)
    return downloads


def read_files(files: Iterable[str | PathLike[str]], problems: Problems) -> list[PublishedTable]:
    """The tables of the files. If there are none, the reasons are errors."""
    downloads = read_downloads(files, problems)
    problems.extend(as_warnings(downloads.skipped) if downloads.tables else downloads.skipped)
    return downloads.tables


def as_warnings(faults: Iterable[Problem]) -> list[Problem]:
    return [
        replace(one, cause=f"{one.cause} It was left out.", severity="warning") for one in faults
    ]


def _begin_each(
    named: Sequence[Named], problems: Problems, progress: Progress
) -> Iterator[Callable[[], Downloads]]:
    for done, one in enumerate(named):
        progress("Reading", done / len(named))
        alike = {other.path for other in named if other.path.name == one.path.name}
        yield _begin(one, one.path.name if len(alike) == 1 else str(one.path), problems)


def _begin(named: Named, label: str, problems: Problems) -> Callable[[], Downloads]:
    """Opens a file, and gives what will finish reading it."""
    if not named.path.is_file():
        return partial(_not_found, named.path, label, problems)
    faults = Problems()
    contents = open_download(named.path, label, faults)
    return partial(_read_file, named, label, contents, faults, problems)


def _not_found(path: Path, label: str, problems: Problems) -> Downloads:
    said = path.name.rpartition("@")[2] if "@" in path.name else ""
    problems.error(
        Place(label),
        f"This file was not found at {path.absolute()}.",
        f"After @ comes a year, or what it holds. {suggestion(said, publications.STATED)}"
        if said
        else "Name each downloaded file, with its ending (such as .xlsx), or their folder.",
    )
    return Downloads()


def _read_file(
    named: Named, label: str, contents: Iterable[Opened], faults: Problems, problems: Problems
) -> Downloads:
    downloads = Downloads()
    for opened in contents:
        if opened.boundaries:
            downloads.boundaries[opened.label] = opened.boundaries
            downloads.listing.append(Listing(opened.label, "", "boundaries", "It is GeoJSON."))
        else:
            _read_sheets(opened, named, downloads)
    for fault in faults:
        downloads.skip(fault)
    years = {year for table in downloads.tables for year in table.years}
    if named.year and years and named.year not in years:
        problems.error(
            Place(label),
            f"This file says that it is for {year_ranges(years)}, not {named.year}.",
            f"Leave out @{named.year}, or check that this is the file that you meant.",
        )
    if named.measure and not years:
        problems.extend(downloads.skipped)
    return downloads


def _read_sheets(opened: Opened, named: Named, downloads: Downloads) -> None:
    label, setting = opened.label, _setting(opened, named)
    readings: list[Reading] = []
    others: list[Listing] = []
    doubts: list[Problem] = []
    for sheet in opened.sheets:
        if named.sheet and words(named.sheet) != words(sheet.name):
            continue
        before = len(readings)
        for block in find_blocks(sheet):
            if not (shape := Shape(block)).figures or not shape.figured_lines:
                continue
            candidate = Candidate(shape, setting)
            try:
                found = list(candidate.readings())
            except Unsure as unsure:
                doubts.append(Problem(Place(label, sheet.name), unsure.cause, unsure.remedy))
                continue
            readings += found
            if found and candidate.left_out:
                downloads.skip(
                    Problem(
                        Place(label, sheet.name),
                        candidate.left_out,
                        "Other years stand in for them.",
                    )
                )
            if not found and (shape.has_areas or shape.ages):
                title = f"'{block.headline[:110]}' is" if block.headline else "It is"
                others.append(Listing(label, sheet.name, "", f"{title} not a table that is used."))
        if len(readings) == before and len(opened.sheets) < 4 and (lookups := lookups_on(sheet)):
            downloads.lookups += lookups
            wholes = len({link.whole for lookup in lookups[:1] for link in lookup.links})
            why = "It relates areas to other areas."
            downloads.listing.append(
                Listing(label, sheet.name, "a lookup", why, "", f"{wholes:,} areas")
            )
            return
    tables = _tables(label, _without_rounded(readings), setting)
    lacking = [
        name for one, name in _NATIONAL_SHEETS.items() if one not in (t.measure for t in tables)
    ]
    if setting.is_national and lacking:
        cause = (
            "This national projection has no table on a sheet called "
            f"{listed(lacking, joint='or')}."
        )
        downloads.skip(Problem(Place(label), cause, "Give the sheets their published names."))
    elif tables:
        downloads.tables += tables
        downloads.listing += [*_listed(tables), *others]
        downloads.listing += [Listing(label, one.place.sheet, "", one.cause) for one in doubts]
    else:
        for doubt in doubts or [Problem(Place(label), _NOT_RECOGNISED, _SAY_WHAT)]:
            downloads.skip(doubt)


def _setting(opened: Opened, named: Named) -> Setting:
    """What a workbook's cover or metadata says of all its tables."""
    names = {words(sheet.name) for sheet in opened.sheets}
    covers = [s for s in opened.sheets if re.match(r"cover|contents|metadata|note", words(s.name))]
    lines = [cells for sheet in covers for _, cells in sheet.lines[:20]]
    stated: dict[str, str] = {}
    for cells in lines:
        joined: list[Cell] = [" ".join(map(labels.display_text, cells))]
        if said := statement(cells) or statement(joined):
            stated.setdefault(said[0], labels.display_text(said[1]))
    is_national = not names.isdisjoint(
        ("fertility assumptions", "mortality assumptions", "total migration")
    )
    cover = " ".join(words(cell) for cells in lines for cell in cells)
    return Setting(opened.label, stated, cover, is_national, named.year, named.measure)


def _tables(label: str, readings: list[Reading], setting: Setting) -> list[PublishedTable]:
    variant = ""
    if setting.is_national:
        variant = re.sub(r"(?i) (?:projection|variant)$", "", setting.stated.get("variant", ""))
    tables: dict[str, PublishedTable] = {}
    for reading in readings:
        if reading.measure not in tables:
            tables[reading.measure] = PublishedTable(
                label, reading.measure, 0, variant or "Unnamed variant" * setting.is_national
            )
        tables[reading.measure].add(reading)
    found = [table for table in tables.values() if table.names and table.years]
    for table in found:
        table.vintage = _vintage(table, found, setting.cover)
    return found


def _vintage(table: PublishedTable, all_in_file: list[PublishedTable], cover: str) -> int:
    """Estimates are as recent as their last year, and a projection is as recent as its base."""
    block = table.readings[0].shape.block
    if block.sheet.name == matrices.SHEET:
        return 0
    if table.variant:
        return min(other.years[0] for other in all_in_file)
    if table.measure in (figures.FERTILITY, figures.MORTALITY):
        return table.years[0]
    if figures.MEASURES[table.measure].is_projected:
        based = re.search(r"((?:19|20)\d\d) based", " ".join([*block.titles, cover]))
        return int(based[1]) if based else max(table.years[0], table.years[-1] - _USUAL_PROJECTION)
    if table.measure in _ESTIMATED:
        last = max(other.years[-1] for other in all_in_file)
        # Nomis gives old years as revised by the day of the download, which lags the estimates.
        fetched = re.search(r"from Nomis on .*?(\d{4})", str(block.sheet.lines[:5]))
        return max(last, int(fetched[1]) - 2) if fetched else last
    return table.years[-1]


def _without_rounded(readings: list[Reading]) -> list[Reading]:
    """Dwelling stock is published twice over, rounded and not."""

    def is_rounded(reading: Reading) -> bool:
        lines = reading.shape.figured_lines[:500]
        cells = (cell_at(line, at) for _, line in lines for at in reading.columns)
        tens = [cell % 10 == 0 for cell in cells if isinstance(cell, float)]
        return sum(tens) > len(tens) * _MOSTLY

    stocks = [one for one in readings if one.measure == figures.DWELLINGS]
    rounded = {id(one) for one in stocks if is_rounded(one)}
    return [one for one in readings if id(one) not in rounded or len(rounded) == len(stocks)]


def _listed(tables: list[PublishedTable]) -> list[Listing]:
    found: dict[tuple[str, str], list[tuple[PublishedTable, Reading]]] = {}
    for table in tables:
        for reading in table.readings:
            found.setdefault((reading.shape.block.sheet.name, reading.why), []).append(
                (table, reading)
            )
    listing = []
    for (sheet, why), pairs in found.items():
        table, reading = pairs[0]
        names = [table.names[code] or code for code in table.areas_in(reading.shape)]
        measures = listed(list(dict.fromkeys(table.measure for table, _ in pairs)), 10)
        years = year_ranges({year for _, reading in pairs for year in reading.years})
        places = listed(names) if len(names) < 4 else f"{len(names):,}, such as {names[-1]}"
        variant = f" ({table.variant})" if table.variant else ""
        listing.append(
            Listing(table.file, sheet, measures + variant, f"It is {why}.", years, places)
        )
    return listing


def _with_sexes_together(tables: list[PublishedTable]) -> list[PublishedTable]:
    """People often come as a file of males, one of females and one of persons."""
    kept: dict[object, PublishedTable] = {}
    for table in tables:
        sexes = {column.sex for one in table.readings for column in one.columns.values()}
        typed = {words(cell) for one in table.readings for cell in one.shape.in_column("sex")}
        one_sex = table.by_age and not table.variant and len(sexes) == 1 and len(typed) < 2
        key = (table.measure, *table.years, *table.names) if one_sex else table
        if (first := kept.setdefault(key, table)) is not table:
            kept[key] = PublishedTable(
                f"{first.file} and {table.file}", table.measure, table.vintage
            )
            for reading in (*first.readings, *table.readings):
                kept[key].add(reading)
    return list(kept.values())


def _give_codes(tables: list[PublishedTable]) -> None:
    """An area that one file only names takes the code that the others give to that name."""
    if all(map(areas.CODE.match, set[str]().union(*(table.names for table in tables)))):
        return
    codes: dict[str, set[str]] = {}
    for table in tables:
        for area, name in table.names.items():
            if areas.CODE.fullmatch(area) and name:
                codes.setdefault(areas.name_key(name), set()).add(changes.latest_code(area))
    for table in tables:
        uncoded = [a for a in table.names if not areas.CODE.match(a)]
        known = {a: codes.get(areas.name_key(a), set()) for a in uncoded}
        # Health boards and wards borrow the names of councils, which lists without codes mean.
        known = {
            a: {c for c in some if areas.level(c) == areas.DISTRICT} or some
            for a, some in known.items()
        }
        new = {area: min(some) for area, some in known.items() if len(some) == 1}
        table.give_codes({area: code for area, code in new.items() if code not in table.names})
