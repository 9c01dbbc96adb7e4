"""Tables that build areas from other areas: ONS's lookups, and a user's own."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from popgrp._official.geography import areas
from popgrp._official.reading.blocks import cell_at
from popgrp._official.reading.facets import words
from popgrp._problems import Place
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Sheet
from popgrp._workbooks.reading.headings import any_number

_ONS_CODE = re.compile(r"(\w+?)cd( active)?|(new)cd")
_SHARE = re.compile(r".*(?:share|weight|proportion|fraction|percent).*")
_OWN_AREA = re.compile(
    r".*(?:area|ward|district|council|unitary|authority|parish|zone|locality|group|name|oa\b|code|to|from|new|old).*"
)


class Link(NamedTuple):
    part: str
    whole: str
    share: float | None
    """Of the part, where it is stated."""
    place: Place


class Lookup(NamedTuple):
    file: str
    links: list[Link]
    names: dict[str, str]
    """Of the areas that have codes."""
    is_own: bool = False
    """Whether it is the user's, in which case its parts may be names, and its wholes are new."""


def lookups_on(sheet: Sheet) -> list[Lookup]:
    """One for each pair of columns that relates areas."""
    for at, (_, cells) in enumerate(sheet.lines[:10]):
        headings = [words(cell) for cell in cells]
        if sum(bool(_ONS_CODE.fullmatch(heading)) for heading in headings) > 1:
            is_figures = any(
                heading.isdigit() or re.fullmatch(r"[mf]\d+", heading) for heading in headings
            )
            return [] if is_figures else _published(sheet, at, headings)
        if len(cells) - cells.count("") > 1:
            return _own(sheet, at)
    return []


def _published(sheet: Sheet, top: int, headings: list[str]) -> list[Lookup]:
    lines, nowhere = [cells for _, cells in sheet.lines[top + 1 :]], Place(sheet.workbook)
    columns, names = dict[int, list[str]](), dict[str, str]()
    for at, heading in enumerate(headings):
        if _ONS_CODE.fullmatch(heading):
            codes = columns[at] = [str(cell_at(cells, at)) for cells in lines]
            named = re.sub(r"cd\b", "nm", heading)
            beside = headings.index(named) if named in headings else None
            spelt = dict(zip(codes, (cell_at(cells, beside) for cells in lines), strict=True))
            names |= {
                c: str(n)
                for c, n in spelt.items()
                if areas.CODE.fullmatch(c) and (n or c not in names)
            }
    first, *others = sorted(columns, key=lambda at: -areas.rank(max(columns[at][:200], default="")))
    # The smallest areas build all the others, and each kind lies within the next.
    pairs = dict.fromkeys([*((first, other) for other in others), *pairwise(others[:2])])
    found = []
    for part, whole in pairs:
        distinct = dict.fromkeys(zip(columns[part], columns[whole], strict=True))
        links = [Link(a, b, None, nowhere) for a, b in distinct if a in names and b in names]
        found += [Lookup(sheet.workbook, links, names)] if links else []
    return found


def _own(sheet: Sheet, top: int) -> list[Lookup]:
    """Two columns of areas, and perhaps shares. The first may have names beside its codes."""
    cells, lines = sheet.lines[top][1], sheet.lines[top + 1 :]
    filled = [at for at, cell in enumerate(cells) if cell != ""]
    has_headings = not areas.CODE.fullmatch(labels.display_text(cells[filled[0]]))
    lines = [line for line in (lines if has_headings else sheet.lines[top:]) if len(line[1]) > 1]
    shares = [
        at for at in filled if any(any_number(cell_at(c, at)) is not None for _, c in lines[:200])
    ]
    texts = [at for at in filled if at not in shares]
    if not lines or not 2 <= len(texts) <= 3 or len(shares) > 1 or len(lines) > 300_000:
        return []
    if shares and has_headings and not _SHARE.fullmatch(words(cells[shares[0]])):
        return []
    is_coded = [
        at for at in texts if areas.CODE.fullmatch(labels.display_text(cell_at(lines[0][1], at)))
    ]
    if not is_coded and not all(_OWN_AREA.fullmatch(words(cells[at])) for at in texts):
        return []
    part = is_coded[0] if is_coded else texts[0]
    whole = min(
        (at for at in texts if at != part),
        key=lambda at: (len({cell_at(c, at) for _, c in lines}), -at),
    )
    links = [
        Link(
            labels.display_text(cell_at(line, part)),
            labels.display_text(cell_at(line, whole)),
            _share(cell_at(line, shares[0]), sheet) if shares else None,
            sheet.place(number, part),
        )
        for number, line in lines
        if cell_at(line, part) != "" != cell_at(line, whole)
    ]
    sums: dict[str, float] = defaultdict(float)
    for link in links:
        sums[link.part] += link.share or 0
    if any(abs(total - 100) < 1 for total in sums.values()):
        links = [link._replace(share=link.share and link.share / 100) for link in links]
    return [Lookup(sheet.workbook, links, {}, is_own=True)]


def _share(cell: Cell, sheet: Sheet) -> float | None:
    """NaN stands for one that cannot be read."""
    try:
        return labels.number(cell, sheet.decimal_comma)
    except labels.Unreadable:
        return float("nan")
