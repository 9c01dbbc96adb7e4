"""Open downloads, and recognise each by what it holds."""

import hashlib
import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from popgrp._official import figures
from popgrp._official.geography import areas
from popgrp._official.reading.blocks import find_blocks
from popgrp._official.reading.lookups import LookupTable
from popgrp._official.reading.publications import READERS, housing, matrices, national
from popgrp._official.reading.tables import PublishedTable
from popgrp._problems import Place, Problems, listed, year_ranges
from popgrp._workbooks.cells import Sheet, Workbook
from popgrp._workbooks.cells.csv_folder import CsvFolder
from popgrp._workbooks.cells.refusals import Refused, check_bytes
from popgrp._workbooks.cells.workbook import kind_of, reporting, source_of

UNDATED = 1
"""Stands for the year of a table that does not state one."""
_FAMILIES = (
    "popgrp reads mid-year estimates, components of change, Nomis downloads, ward and LSOA "
    "tables, national and subnational projections, life tables, household projections, dwelling "
    "stock, vacancy, net additions and median workplace-based affordability ratios. Give the file "
    "as it was published, or leave it out."
)
_PROJECTIONS = (figures.PROJECTED, figures.FERTILITY, figures.MORTALITY, figures.PROJECTED_MIGRANTS)
_ESTIMATED = (
    figures.POPULATION,
    figures.BIRTHS,
    figures.DEATHS,
    *figures.FLOWS,
    *figures.NET_FLOWS,
)


class _CsvFile(CsvFolder):
    """A folder of one file."""

    def __init__(self, path: Path, content: bytes) -> None:
        self.files, self.names = [(path, hashlib.sha256(content).hexdigest())], [""]


class Downloads(NamedTuple):
    """All that was read from some files."""

    tables: list[PublishedTable]
    lookups: list[LookupTable]


def read_downloads(files: Iterable[str | PathLike[str]], problems: Problems) -> Downloads:
    return Downloads(read_files(files, problems), [])


def read_files(files: Iterable[str | PathLike[str]], problems: Problems) -> list[PublishedTable]:
    """The tables of all the files. `FILE@2011` gives the year of one that does not state it."""
    named = dict(path_and_year(str(file)) for file in files)
    tables = []
    for path, year in named.items():
        alike = sum(other.name == path.name for other in named)
        tables += _read_file(path, path.name if alike == 1 else str(path), year, problems)
    tables = _with_sexes_together(tables)
    _give_codes(tables)
    return tables


def path_and_year(typed: str) -> tuple[Path, int | None]:
    match = re.fullmatch(r"(.+)@((?:19|20)[0-9]{2})", typed)
    if match and not Path(typed).exists():
        return Path(match[1]), int(match[2])
    return Path(typed), None


def _read_file(
    path: Path, label: str, year: int | None, problems: Problems
) -> list[PublishedTable]:
    errors = problems.errors
    sheets = _sheets(path, label, problems)
    if problems.errors > errors:
        return []
    country, variant = national.coverage(sheets)
    readings = []
    for block in (block for sheet in sheets for block in find_blocks(sheet)):
        reading = national.projection(block, country) if variant else None
        for reader in () if variant else READERS:
            reading = reading or reader(block)
        readings += [reading] if reading else []
    if variant and (lacking := national.lacking(readings)):
        problems.error(
            Place(label),
            "This national projection has no table on a sheet called "
            f"{listed(lacking, joint='or')}.",
            "Give the sheets their published names, or download the file again.",
        )
        return []
    tables: dict[str, PublishedTable] = {}
    for reading in housing.without_rounded(readings):
        columns = reading.columns
        if "year" not in reading.block.keys:
            columns = [column._replace(year=column.year or year or UNDATED) for column in columns]
        for measure in dict.fromkeys(column.measure for column in columns):
            own = [column for column in columns if column.measure == measure]
            table = tables.setdefault(measure, PublishedTable(label, measure, variant=variant))
            table.add(reading._replace(columns=own))
    found = [table for table in tables.values() if table.names and table.years]
    _check(found, path, label, year, problems)
    for table in found:
        table.vintage = _vintage(table, found)
    return found


def _sheets(path: Path, label: str, problems: Problems) -> list[Sheet]:
    with reporting(Place(label), "This file", problems):
        if not path.is_file():
            cause = "is a folder." if path.is_dir() else f"was not found at {path.absolute()}."
            raise Refused(cause, "Name each downloaded file, with its ending (such as .xlsx).")
        check_bytes(path.stat().st_size)
        content = path.read_bytes()
        start = content[:200].lstrip(b"\xef\xbb\xbf \t\r\n")
        if kind := kind_of(content):
            source = source_of(content, kind)
        elif start.startswith(b"PK"):
            raise Refused("is a zip file.", "Unzip it, and name the files that were inside.")
        elif start.startswith(b"<"):
            remedy = "If it is a table, open it in Excel and save it as an Excel Workbook (.xlsx)."
            raise Refused("is a web page or an XML file.", remedy)
        elif start.startswith((b"[", b"{")):
            return [matrices.as_sheet(label, content)]
        else:
            source = _CsvFile(path, content)
        book = Workbook(label, path, source.names, [], source)
        # A sheet whose fault is reported gives None.
        sheets = [book.sheet(name, problems) for name in book.sheet_names]
        return [sheet for sheet in sheets if sheet]
    return []


def _check(
    tables: list[PublishedTable], path: Path, label: str, year: int | None, problems: Problems
) -> None:
    years = {year for table in tables for year in table.years}
    if not tables:
        problems.error(Place(label), "This is not a file that popgrp recognises.", _FAMILIES)
    elif UNDATED in years:
        problems.error(
            Place(label),
            "This file does not state its year.",
            f"Add the year to its name in the command, as in {path.name}@2011.",
        )
    elif year and year not in years:
        problems.error(
            Place(label),
            f"This file says that it is for {year_ranges(years)}, not {year}.",
            f"Leave out @{year}, or check that this is the file that you meant.",
        )


def _vintage(table: PublishedTable, all_in_file: list[PublishedTable]) -> int:
    """Estimates are as recent as their last year, and a projection is as recent as its first."""
    if table.readings[0].block.sheet.name == matrices.SHEET:
        return 0
    if table.measure in _PROJECTIONS:
        return min(other.years[0] for other in all_in_file)
    if table.measure in _ESTIMATED:
        last = max(other.years[-1] for other in all_in_file)
        # Nomis gives old years as revised by the day of the download, which lags the estimates.
        fetched = re.search(
            r"from Nomis on .*?(\d{4})", str(table.readings[0].block.sheet.lines[:5])
        )
        return max(last, int(fetched[1]) - 2) if fetched else last
    return table.years[-1]


def _with_sexes_together(tables: list[PublishedTable]) -> list[PublishedTable]:
    """Subnational projections come as a file of males, one of females and one of persons."""
    kept: dict[object, PublishedTable] = {}
    for table in tables:
        block = table.readings[0].block
        one_sex = table.measure == figures.PROJECTED and not table.variant
        sexes = block.values(block.keys.get("sex"))
        key = tuple(table.years) if one_sex and len(sexes) == 1 else table
        if (first := kept.setdefault(key, table)) is not table:
            first.file += f" and {table.file}"
            for reading in table.readings:
                first.add(reading)
    return list(kept.values())


def _give_codes(tables: list[PublishedTable]) -> None:
    """An area that one file only names takes the code that the others give to that name."""
    codes: dict[str, set[str]] = {}
    for table in tables:
        for area, name in table.names.items():
            if areas.CODE.fullmatch(area) and name:
                codes.setdefault(areas.name_key(name), set()).add(area)
    for table in tables:
        known = {a: codes.get(areas.name_key(a), ()) for a in table.names if a not in areas.NAMES}
        new = {area: min(some) for area, some in known.items() if len(some) == 1}
        new = {area: code for area, code in new.items() if code not in table.names}
        table.names = {new.get(area, area): name for area, name in table.names.items()}
        table.lines = {new.get(area, area): lines for area, lines in table.lines.items()}
