"""Mend what openpyxl gets wrong when it saves a workbook, so that Excel opens the copy cleanly."""

import io
import posixpath
import re
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

_FONT_ORDER = (
    *("b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign", "sz"),
    *("color", "name", "family", "charset", "scheme"),
)
_LINK = re.compile(r"xl/externalLinks/(_rels/)?externalLink(\d+)\.xml(?:\.rels)?")


def repaired(content: bytes, original: Path | None) -> bytes:
    """`original` is the workbook that was copied whole, if one was."""
    links, copy = _links(original) if original else [], io.BytesIO()
    with ZipFile(io.BytesIO(content)) as source, ZipFile(copy, "w", ZIP_DEFLATED) as target:
        for part in source.namelist():
            xml = source.read(part)
            if part == "xl/styles.xml":
                xml = re.sub(rb"<font>(.*?)</font>", _in_order, xml)
            elif (link := _LINK.fullmatch(part)) and int(link[2]) <= len(links):
                # openpyxl keeps one relationship of a link, and Excel now writes two.
                xml = links[int(link[2]) - 1][bool(link[1])]
            target.writestr(part, xml)
    return copy.getvalue()


def _in_order(font: re.Match[bytes]) -> bytes:
    parts = re.findall(rb"(<(\w+)\b[^>]*/>)", font[1])
    parts.sort(key=lambda part: _FONT_ORDER.index(part[1].decode()))
    return b"<font>%b</font>" % b"".join(whole for whole, _ in parts)


def _links(path: Path) -> list[tuple[bytes, bytes]]:
    """Each link to another workbook, with its relationships, in the order that formulas use."""
    with ZipFile(path) as archive:
        book = archive.read("xl/workbook.xml").decode("utf-8", "replace")
        relations = archive.read("xl/_rels/workbook.xml.rels").decode("utf-8", "replace")
        links = []
        for name in re.findall(r'<(?:\w+:)?externalReference\b[^>]*?:id="([^"]+)"', book):
            tag = next(t for t in re.findall(r"<[^>]+>", relations) if f' Id="{name}"' in t)
            part = posixpath.join("/xl", re.findall(r'Target="([^"]+)"', tag)[0]).lstrip("/")
            folder, file = posixpath.split(part)
            links.append((archive.read(part), archive.read(f"{folder}/_rels/{file}.rels")))
    return links
