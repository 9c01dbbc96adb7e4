"""A report as a chapter in Word, in Word's own styles, so that another template can restyle it."""

import re
from collections.abc import Iterator
from pathlib import Path

from popgrp._documents.report import ROUNDING, Report, Section
from popgrp._documents.word.markup import caption, paragraph, table
from popgrp._documents.word.package import Package
from popgrp._version import __version__

_MOST_COLUMNS, _MOST_LINES = 9, 400


def write_word(report: Report, path: Path) -> None:
    package = Package(report.title)
    package.save("".join(_body(report, package)), path)


def _body(report: Report, package: Package) -> Iterator[str]:
    yield paragraph(report.title, "Title")
    yield paragraph(report.subject, "Subtitle")
    yield paragraph(report.introduction)
    yield paragraph("Findings", "Heading1")
    yield from (paragraph(finding, "ListBullet") for finding in report.findings)
    part, tables, figures = "", 0, 0
    for section in (one for one in report.sections if one.lines):
        if section.part and section.part != part:
            yield paragraph(part := section.part, "Heading1")
        if section.title != part:
            yield paragraph(section.title, "Heading2" if section.part else "Heading1")
        yield paragraph(section.units, keeps_next=True)
        title = f"{section.title}: {section.subject}" if section.subject else section.title
        source = f"Source: {section.source or f'popgrp {__version__}, {report.title}'}"
        if section.chart:
            figures += 1
            yield caption("Figure", figures, title)
            yield package.chart(section.chart)
            yield paragraph(source, "Source")
        pieces = list(_pieces(section))
        for number, piece in enumerate(pieces, 1):
            tables += 1
            of_several = f" ({number} of {len(pieces)})" * (len(pieces) > 1)
            yield caption("Table", tables, title + of_several)
            yield table(piece, _MOST_LINES)
            cut = f"These are the first {_MOST_LINES} of the workbook's {piece.lines:,} lines. "
            yield paragraph(cut * (piece.lines > _MOST_LINES) + source, "Source")
    yield paragraph("Notes", "Heading1")
    for term, text in report.notes:
        yield paragraph(re.sub(r"^Note\. ", "", f"{term}. {text}"), "ListBullet")
    yield paragraph(ROUNDING, "ListBullet")


def _pieces(section: Section) -> Iterator[Section]:
    """A table too wide for the page goes in parts, each with the columns that name its lines."""
    keys, rest = list(section.columns[: section.keys]), section.columns[section.keys :]
    count = max(1, -(-len(rest) // max(_MOST_COLUMNS - len(keys), 1)))
    for piece in range(count):
        some = rest[-(-piece * len(rest) // count) : -(-(piece + 1) * len(rest) // count)]
        yield section._replace(columns=[*keys, *some])
