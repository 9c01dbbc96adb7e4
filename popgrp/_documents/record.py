"""A result's record of itself, kept inside its workbook: what it showed, and what it was made from.

The app reads it, so that a result can be shown long after it was written, by whatever command.
"""

import json
import os
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import numpy as np

from popgrp._documents.charts import Chart, Range, Series
from popgrp._documents.page import MOST_LINES
from popgrp._documents.report import Column, Report, Section
from popgrp._problems import Place, Problem
from popgrp._provenance import File
from popgrp._version import __version__

# Excel passes over a part that nothing refers to, and leaves it out when it saves.
_PART, _START, _END = "docProps/popgrp.xml", "<record><![CDATA[", "]]></record>"
_LARGEST = 200 * 1024**2


class Record(NamedTuple):
    made: int
    """In microseconds since 1970, which also tells one result from another."""
    version: str
    files: Sequence[str]
    sources: Sequence[Path]
    """The workbooks that the user named."""
    inputs: Sequence[File]
    problems: Sequence[Problem]
    headlines: Sequence[Sequence[str]]
    report: Report | None
    is_as_read: bool
    """Whether its workbooks alone gave it, and no program varied them first."""
    checksums: Mapping[str, int]
    """By name, of the files that cannot say for themselves whether someone has saved them."""

    @classmethod
    def now(cls, *fields: Any) -> "Record":
        return cls(time.time_ns() // 1000, __version__, *fields)


def add_record(workbook: Path, record: Record, home: Path) -> None:
    """Paths are kept from `home`, so that a study can be moved, and names no one's own folders."""

    def routes(paths: Iterable[str | Path]) -> list[str]:
        return [_route(path, home) for path in paths]

    inputs = zip(record.inputs, routes(file.path for file in record.inputs), strict=True)
    fields = record._asdict() | {
        "sources": routes(record.sources),
        "inputs": [
            (Path(f.label).name if Path(f.label).is_absolute() else f.label, r, f.sha256)
            for f, r in inputs
        ],
        "problems": [
            (tuple(vars(p.place).values()), p.cause, p.remedy, p.severity, p.years, p.also)
            for p in record.problems
            if p.severity != "note"
        ],
        "report": record.report
        and [
            *record.report[:4],
            list(map(_packed, record.report.sections)),
            record.report.notes,
        ],
    }
    text = json.dumps(fields, default=lambda array: array.tolist()).replace(">", "\\u003e")
    with ZipFile(workbook, "a", ZIP_DEFLATED, compresslevel=1) as parts:
        parts.writestr(_PART, _START + text + _END)


def read_record(workbook: Path, home: Path) -> Record | None:
    """None if it has none that can be read."""
    with suppress(OSError, BadZipFile, LookupError, ValueError, TypeError, RuntimeError):
        with ZipFile(workbook) as parts, parts.open(_PART) as part:
            fields = json.loads(part.read(_LARGEST)[len(_START) : -len(_END)])
        report = fields["report"]
        return Record(
            int(fields["made"]),
            str(fields["version"]),
            [name for name in fields["files"] if PureWindowsPath(name).name == name],
            [Path(found) for route in fields["sources"] if (found := _followed(route, home))],
            [File(label, _followed(route, home), sha) for label, route, sha in fields["inputs"]],
            [
                Problem(Place(*p[0]), p[1], p[2], p[3], tuple(p[4]), tuple(p[5]))
                for p in fields["problems"]
            ],
            fields["headlines"],
            report and Report(*report[:4], list(map(_unpacked, report[4])), report[5]),  # type: ignore[call-arg]
            bool(fields["is_as_read"]),
            dict(fields.get("checksums", {})),
        )
    return None


def _route(path: str | Path, home: Path) -> str:
    with suppress(ValueError):  # It has no path, or is on another drive.
        return Path(os.path.relpath(path, home.resolve())).as_posix()
    return ""


def _followed(route: str, home: Path) -> str:
    return os.path.normpath(home / route) if route and not PureWindowsPath(route).anchor else ""


def _packed(section: Section) -> dict[str, object]:
    columns = [(c.heading, c.values[:MOST_LINES], c.number_format) for c in section.columns]
    units = section.units + f" These are its first {MOST_LINES} lines." * (
        section.lines > MOST_LINES
    )
    return section._asdict() | {"columns": columns, "units": units, "maps": ()}


def _unpacked(fields: dict[str, Any]) -> Section:
    section = Section(**fields)._replace(columns=[Column(*one) for one in fields["columns"]])
    if not fields["chart"]:
        return section
    chart = Chart(*fields["chart"])
    series = [Series(s[0], np.array(s[1], float), s[2], s[3]) for s in chart.series]
    if any(set(one.colour) - set("#0123456789ABCDEF") for one in series):
        raise ValueError("A colour goes into the page as it is, so it must be only a colour.")
    ranges = [
        Range(name, np.array(low, float), np.array(high, float)) for name, low, high in chart.ranges
    ]
    return section._replace(chart=chart._replace(series=series, ranges=ranges))
