"""Paragraphs, captions and tables, as WordprocessingML."""

from html import escape

from popgrp._documents.report import Section
from popgrp._documents.text import plain

TEXT_WIDTH = 9298
"""Of an A4 page within its margins, in twentieths of a point."""
_LINES_ON_ONE_PAGE, _LONGEST_UNBROKEN = 22, 18


def xml(text: str) -> str:
    return escape(plain(text))


def run(text: str) -> str:
    return f'<w:r><w:t xml:space="preserve">{xml(text)}</w:t></w:r>'


def field(code: str, shown: str) -> str:
    return f'<w:fldSimple w:instr=" {code} ">{run(shown)}</w:fldSimple>'


def styled(runs: str, style: str, keeps_next: bool = False) -> str:
    keep = "<w:keepNext/>" * keeps_next
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{keep}</w:pPr>{runs}</w:p>'


def paragraph(text: str, style: str = "BodyText", keeps_next: bool = False) -> str:
    return styled(run(text), style, keeps_next)


def caption(kind: str, number: int, title: str) -> str:
    """Numbered by a field, so that Word renumbers it within a longer document."""
    numbered = field(f"SEQ {kind} \\* ARABIC", str(number))
    return styled(run(f"{kind} ") + numbered + run(f". {title}"), "Caption")


def table(section: Section, most_lines: int) -> str:
    columns = [[str(one.heading), *one.texts(most_lines)] for one in section.columns]
    styles = [
        "TableText" if one.is_text or at < section.keys else "TableFigure"
        for at, one in enumerate(section.columns)
    ]
    widths, rows = _widths(columns), []
    for number, line in enumerate(zip(*columns, strict=True)):
        # A short table stays on one page, and a long one keeps its source with its last line.
        keeps = section.lines <= _LINES_ON_ONE_PAGE or number in (0, len(columns[0]) - 1)
        cells = (
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/></w:tcPr>'
            f"{paragraph(text, style, keeps)}</w:tc>"
            for text, style, width in zip(line, styles, widths, strict=True)
        )
        repeats = "<w:tblHeader/>" * (number == 0)
        rows.append(f"<w:tr><w:trPr><w:cantSplit/>{repeats}</w:trPr>{''.join(cells)}</w:tr>")
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        '<w:tbl><w:tblPr><w:tblStyle w:val="ReportTable"/><w:tblW w:w="5000" w:type="pct"/>'
        '<w:tblLayout w:type="fixed"/><w:tblLook w:val="0620" w:firstRow="1"/>'
        f'<w:tblCaption w:val="{xml(section.title[:250])}"/>'
        f'<w:tblDescription w:val="{xml(section.description[:250])}"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _widths(columns: list[list[str]]) -> list[int]:
    """Each column has room for its longest word. The rest goes to those that would wrap."""
    least = [
        3 + min(max((len(w) for text in texts for w in text.split()), default=1), _LONGEST_UNBROKEN)
        for texts in columns
    ]
    wanted = [
        max(min(max(map(len, texts[1:])), 70) + 3 - some, 1)
        for texts, some in zip(columns, least, strict=True)
    ]
    spare = max(TEXT_WIDTH / 95 - sum(least), 0)
    each = [
        some + min(spare, sum(wanted)) * more / sum(wanted)
        for some, more in zip(least, wanted, strict=True)
    ]
    return [round(TEXT_WIDTH * one / sum(each)) for one in each]
