"""A report as one web page, which needs no script and fetches nothing."""

from collections.abc import Iterator
from html import escape
from importlib.resources import files
from pathlib import Path

from popgrp._documents.charts import svg
from popgrp._documents.charts.maps import map_svg
from popgrp._documents.report import Report, Section
from popgrp._documents.text import plain
from popgrp._version import __version__

MOST_LINES, _WIDEST_WORDS = 600, 30
_PLACES = "Each Group and area"
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def write_page(report: Report, path: Path) -> None:
    path.write_text("\n".join(_page(report)), encoding="utf-8", newline="\n")


def section_html(
    section: Section, anchor: str, most_lines: int | None = None, level: int = 2
) -> str:
    """A heading, a chart if there is one, and a table. `anchor` must be unique on the page."""
    most_lines = most_lines or MOST_LINES
    lines, table = section.lines, _table(section, anchor, most_lines)
    parts = [f'<h{level} id="{anchor}">{_text(section.title)}</h{level}>']
    if section.subject:
        parts.append(f'<p class="subject">{_text(section.subject)}</p>')
    parts.append(f"<p>{_text(section.caption)}</p>")
    if section.chart:
        summary = f"<summary>Figures for this chart: {_text(section.title)}</summary>"
        table = f"{svg(section.chart)}<details>{summary}{table}</details>"
    if section.maps:
        parts.append("<p>Each map has its own scale. Point at an area to see its name.</p>")
        parts.append(f'<div class="maps">{"".join(map(map_svg, section.maps))}</div>')
    if lines > most_lines:
        parts.append(f"<p>These are the first {most_lines} of the workbook's {lines:,} lines.</p>")
    return f"<section>{''.join(parts)}{table}</section>"


def _page(report: Report) -> Iterator[str]:
    title, style = _text(report.title), files(__name__).joinpath("page.css").read_text("utf-8")
    yield '<!DOCTYPE html>\n<html lang="en-GB">\n<head>\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    yield f"<title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<main>"
    yield f"<h1>{title}</h1>\n<p>{_text(report.introduction)}</p>"
    yield f'<h2>The result</h2>\n<p class="subject">{_text(report.subject)}</p>\n<ul>'
    yield from (f"<li>{_text(finding)}</li>" for finding in report.findings)
    yield '</ul>\n<nav aria-labelledby="contents">\n<h2 id="contents">Contents</h2>\n<ul>'
    numbered = [
        (section, f"part-{n}") for n, section in enumerate(report.sections, 1) if section.lines
    ]
    yield from (f'<li><a href="#{at}">{_text(section.title)}</a></li>' for section, at in numbered)
    places = list(report.places()) if report.places else []
    yield f'<li><a href="#places">{_PLACES}</a></li></ul>\n</nav>' if places else "</ul>\n</nav>"
    yield from (section_html(*each) for each in numbered)
    if places:
        yield f'<section><h2 id="places">{_PLACES}</h2><p>Choose a name to open it.</p>'
        yield from (_place(one, f"place-{n}") for n, one in enumerate(places, 1))
        yield "</section>"
    yield from (f"<p><b>{_text(term)}.</b> {_text(text)}</p>" for term, text in report.notes)
    yield "</main>\n<footer><p>Figures are shown rounded, so they may not quite add up."
    yield f"Made with popgrp {__version__}.</p></footer>\n</body>\n</html>\n"


def _place(report: Report, anchor: str) -> str:
    findings = "".join(f"<li>{_text(finding)}</li>" for finding in report.findings)
    sections = (
        section_html(one, f"{anchor}-{n}", level=3) for n, one in enumerate(report.sections, 1)
    )
    return (
        f'<details class="place" id="{anchor}"><summary>{_text(report.title)}</summary>'
        f'<p class="subject">{_text(report.subject)}</p><ul>{findings}</ul>'
        f'<div class="maps">{"".join(sections)}</div></details>'
    )


def _table(section: Section, anchor: str, most_lines: int) -> str:
    kinds = [
        ' class="words"' * (c.is_text or i < section.keys) for i, c in enumerate(section.columns)
    ]
    shown = [column.texts(most_lines) for column in section.columns]
    # Otherwise a wide table would squeeze its names to a word a line.
    widths = [min(max(map(len, texts)), _WIDEST_WORDS) for texts in shown]
    headings = "".join(
        f'<th scope="col"{kind} style="min-width: {width}ch">{_text(str(column.heading))}</th>'
        for column, kind, width in zip(section.columns, kinds, widths, strict=True)
    )
    rows = []
    for key, *texts in zip(*shown, strict=True):
        cells = (f"<td{kind}>{_text(t)}</td>" for kind, t in zip(kinds[1:], texts, strict=True))
        rows.append(f'<tr><th scope="row"{kinds[0]}>{_text(key)}</th>{"".join(cells)}</tr>')
    # A wide table scrolls by itself, so the keyboard must be able to reach it.
    return (
        f'<div class="table" role="region" aria-labelledby="{anchor}" tabindex="0">'
        f'<table aria-labelledby="{anchor}"><thead><tr>{headings}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table></div>"
    )


def _text(text: str) -> str:
    return escape(plain(text))
