"""The parts of a Word file. Each chart is Excel's own, with a workbook of its figures."""

import io
import re
from importlib.resources import files
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from popgrp._documents.charts import Chart, excel
from popgrp._documents.word.markup import TEXT_WIDTH, field, styled, xml
from popgrp._documents.workbook.style import StyledWorkbook
from popgrp._documents.workbook.writer import write_cell

_ROOT = "http://schemas.openxmlformats.org"
_LINKS = f"{_ROOT}/officeDocument/2006/relationships"
_OFFICE = "application/vnd.openxmlformats-officedocument"
_NAMES = (
    f'xmlns:w="{_ROOT}/wordprocessingml/2006/main" xmlns:r="{_LINKS}" '
    f'xmlns:wp="{_ROOT}/drawingml/2006/wordprocessingDrawing" '
    f'xmlns:a="{_ROOT}/drawingml/2006/main" xmlns:c="{_ROOT}/drawingml/2006/chart"'
)
_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_EMUS_PER_TWIP = 635
_PAGE = (
    '<w:sectPr><w:footerReference w:type="default" r:id="footer"/>'
    '<w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1304" w:right="1304" w:bottom="1304" '
    'w:left="1304" w:header="709" w:footer="709" w:gutter="0"/></w:sectPr>'
)
_BULLETS = (
    '<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:numFmt w:val="bullet"/>'
    '<w:pStyle w:val="ListBullet"/><w:lvlText w:val="•"/><w:pPr>'
    '<w:ind w:left="357" w:hanging="357"/></w:pPr></w:lvl></w:abstractNum>'
    '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>'
)
_SETTINGS = (
    '<w:compat><w:compatSetting w:name="compatibilityMode" '
    'w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>'
)
_FOR_WORD = (
    # The caption gives the title.
    ("<c:chart><c:title>.*?</c:title>", '<c:chart><c:autoTitleDeleted val="1"/>'),
    ("<c:printSettings>.*</c:printSettings>", '<c:externalData r:id="figures"/>'),
    (r'<c:pt idx="\d+"><c:v>(?:None)?</c:v></c:pt>', ""),
    # XlsxWriter relies on the defaults of Excel 2007, and Word's are the opposite.
    ("<c:chart>", r'<c:roundedCorners val="0"/>\g<0>'),
    ("<c:grouping [^>]*>", r'\g<0><c:varyColors val="0"/>'),
    ("</c:scaling>(?!<c:delete)", r'\g<0><c:delete val="0"/>'),
    ("<c:tickLblPos ", r'<c:minorTickMark val="none"/>\g<0>'),
    ("<c:layout/>(?=</c:title>|<c:txPr>)", r'\g<0><c:overlay val="0"/>'),
    ("</c:ser>(?=(?:(?!Chart>).)*</c:lineChart>)", r'<c:smooth val="0"/>\g<0>'),
    ("<c:cat>(?=(?:(?!Chart>).)*</c:barChart>)", r'<c:invertIfNegative val="0"/>\g<0>'),
    ("<c:plotVisOnly [^>]*>", r'\g<0><c:dispBlanksAs val="gap"/>'),
)
"""What changes in a chart on its way from a workbook into a document."""


class Package:
    def __init__(self, title: str) -> None:
        self._title = title
        self._parts: dict[str, str | bytes] = {}
        self._types: dict[str, str] = {}
        self._links: list[tuple[str, str, str]] = []

    def chart(self, chart: Chart) -> str:
        """Add a chart, and give the paragraph that shows it."""
        number, book = len(self._links) + 1, _workbook_of(chart._replace(is_live=False))
        name = f"chart{number}"
        with ZipFile(io.BytesIO(book)) as parts:
            drawing = parts.read("xl/charts/chart1.xml").decode()
        for pattern, wanted in _FOR_WORD:
            drawing = re.sub(pattern, wanted, drawing, flags=re.DOTALL)
        self._add(name, "chart", f"charts/{name}.xml", "drawingml.chart", drawing)
        self._parts[f"word/embeddings/{name}.xlsx"] = book
        self._parts[f"word/charts/_rels/{name}.xml.rels"] = _relationships(
            [("figures", f"{_LINKS}/package", f"../embeddings/{name}.xlsx")]
        )
        across, down = excel.size_for(chart)
        width = TEXT_WIDTH * _EMUS_PER_TWIP
        height = round(width * down / across * (1.15 if chart.on_its_side else 0.9))
        return styled(
            f'<w:r><w:drawing><wp:inline><wp:extent cx="{width}" cy="{height}"/>'
            f'<wp:docPr id="{number}" name="Chart {number}" descr="{xml(chart.alt)}"/><a:graphic>'
            f'<a:graphicData uri="{_ROOT}/drawingml/2006/chart"><c:chart r:id="{name}"/>'
            "</a:graphicData></a:graphic></wp:inline></w:drawing></w:r>",
            "Figure",
        )

    def save(self, body: str, path: Path) -> None:
        for kind, element, content in (
            ("styles", "styles", files(__package__).joinpath("styles.xml").read_text("utf-8")),
            ("numbering", "numbering", _BULLETS),
            ("settings", "settings", _SETTINGS),
            ("footer", "ftr", styled(field("PAGE", "1"), "Footer")),
        ):
            text = f"{_HEAD}<w:{element} {_NAMES}>{content}</w:{element}>"
            self._add(kind, kind, f"{kind}.xml", f"wordprocessingml.{kind}", text)
        document = f"{_HEAD}<w:document {_NAMES}><w:body>{body}{_PAGE}</w:body></w:document>"
        types = self._types | {
            "word/document.xml": f"{_OFFICE}.wordprocessingml.document.main+xml",
            "docProps/app.xml": f"{_OFFICE}.extended-properties+xml",
            "docProps/core.xml": "application/vnd.openxmlformats-package.core-properties+xml",
        }
        core = f"{_ROOT}/package/2006/relationships/metadata/core-properties"
        links = [
            ("document", f"{_LINKS}/officeDocument", "word/document.xml"),
            ("core", core, "docProps/core.xml"),
            ("app", f"{_LINKS}/extended-properties", "docProps/app.xml"),
        ]
        parts: dict[str, str | bytes] = {
            "[Content_Types].xml": _content_types(types),
            "_rels/.rels": _relationships(links),
            "word/document.xml": document,
            "word/_rels/document.xml.rels": _relationships(self._links),
            **_properties(self._title),
            **self._parts,
        }
        with ZipFile(path, "w", ZIP_DEFLATED) as archive:
            for name, part in parts.items():
                archive.writestr(name, part)

    def _add(self, name: str, kind: str, path: str, content_type: str, text: str) -> None:
        self._parts[f"word/{path}"] = text
        self._types[f"word/{path}"] = f"{_OFFICE}.{content_type}+xml"
        self._links.append((name, f"{_LINKS}/{kind}", path))


def _workbook_of(chart: Chart) -> bytes:
    content = io.BytesIO()
    with StyledWorkbook(content, chart.title) as book:
        sheet = book.sheet("Figures", chart.title)
        sheet.write_column(2, 0, [chart.category_label, *chart.categories])
        for column, series in enumerate(chart.table(), 1):
            for row, value in enumerate([series.name, *series.values.tolist()], 2):
                write_cell(sheet, row, column, value, book.format())
        origin = excel.FiguresOrigin(sheet.name, 2)
        excel.insert_chart(book, sheet, 2, len(chart.table()) + 2, chart, origin)
    return content.getvalue()


def _relationships(links: list[tuple[str, str, str]]) -> str:
    each = "".join(f'<Relationship Id="{n}" Type="{k}" Target="{t}"/>' for n, k, t in links)
    return (
        f'{_HEAD}<Relationships xmlns="{_ROOT}/package/2006/relationships">{each}</Relationships>'
    )


def _content_types(types: dict[str, str]) -> str:
    endings = {
        "rels": "application/vnd.openxmlformats-package.relationships+xml",
        "xlsx": f"{_OFFICE}.spreadsheetml.sheet",
        "xml": "application/xml",
    }
    each = [f'<Default Extension="{e}" ContentType="{kind}"/>' for e, kind in endings.items()]
    each += [f'<Override PartName="/{p}" ContentType="{kind}"/>' for p, kind in types.items()]
    return f'{_HEAD}<Types xmlns="{_ROOT}/package/2006/content-types">{"".join(each)}</Types>'


def _properties(title: str) -> dict[str, str]:
    """As our workbooks have them, so that a copy which someone has saved is known and kept."""
    return {
        "docProps/core.xml": f'{_HEAD}<cp:coreProperties xmlns:dc="http://purl.org/dc/elements/1.1/"'
        f' xmlns:cp="{_ROOT}/package/2006/metadata/core-properties"><dc:title>{xml(title[:255])}'
        "</dc:title><dc:creator>popgrp</dc:creator><cp:lastModifiedBy>popgrp</cp:lastModifiedBy>"
        "</cp:coreProperties>",
        "docProps/app.xml": f'{_HEAD}<Properties xmlns="{_ROOT}/officeDocument/2006/extended-'
        'properties"><AppVersion>12.0000</AppVersion></Properties>',
    }
