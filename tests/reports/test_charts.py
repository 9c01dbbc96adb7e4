"""Charts, measured from the marks that are drawn and the cells that they are tied to."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx
from reports.reading_reports import parts, stored, table

from popgrp._documents.charts import Chart, Range, Series, svg
from popgrp._documents.report import Column, Report, Section
from popgrp._documents.workbook.writer import write_workbook

NAVY, TEAL = "#12436D", "#28A197"


def chart(kind, *values, **more):
    series = [Series(f"S{n}", np.array(each, dtype=float)) for n, each in enumerate(values)]
    years = range(2020, 2020 + len(values[0]))
    return Chart(kind, "Title!A1 <&>", "Alt", "Year", "People", list(years), series, **more)


def marks(drawn, colour, across=False):
    """The values that each shape of a colour reaches, read off the labelled axis."""
    root = ElementTree.fromstring(svg(drawn))
    axis = 0 if across else 1
    rules = [p for p in root.findall("{*}path") if p.get("stroke") in ("#E3E3E3", "#7F7F7F")]
    places = [float(re.findall(r"[\d.]+", rule.get("d"))[axis]) for rule in rules]
    ticks = [float(root[list(root).index(rule) + 1].text.replace("−", "-")) for rule in rules]
    if drawn.kind == "pyramid":
        ticks = [tick if n > ticks.index(0) else -tick for n, tick in enumerate(ticks)]
    scale = np.polynomial.Polynomial.fit(places, ticks, 1)
    paths = [
        p.get("d") for p in root.findall("{*}path") if colour in (p.get("fill"), p.get("stroke"))
    ]
    shapes = "".join(path for path in paths if "h" not in path).split("M")[1:]
    return [[round(scale(float(n)), 1) for n in re.findall(r"[\d.]+", s)[axis::2]] for s in shapes]


def test_a_line_passes_through_its_values_and_breaks_at_a_gap():
    assert marks(chart("lines", [3, 5, np.nan, 4, 8]), NAVY) == [[3, 5], [4, 8]]


def test_stacked_bars_build_up_and_down_from_zero():
    drawn = chart("stacked", [2, 3], [4, -5])
    assert marks(drawn, TEAL) == [[2, 2, 6, 6], [0, 0, -5, -5]]


def test_a_pyramid_has_its_first_series_on_the_left():
    drawn = chart("pyramid", [4, 2], [5, 1])
    assert [shape[2] for shape in marks(drawn, NAVY, across=True)] == [-4, -2]
    assert [shape[2] for shape in marks(drawn, TEAL, across=True)] == [5, 1]


@pytest.mark.parametrize("kind", ["lines", "bars", "stacked", "across", "pyramid"])
@pytest.mark.parametrize("values", [[0, 0], [7, 7], [-3], [np.nan, np.nan], [1e-13, -1e-13]])
def test_flat_or_empty_figures_stay_inside_the_picture(kind, values):
    root = ElementTree.fromstring(svg(chart(kind, values)))
    outlines = " ".join(path.get("d") for path in root.findall("{*}path"))
    assert all(0 <= float(n) <= 640 for n in re.findall(r"-?[\d.]+|nan", outlines))
    assert root.get("aria-label") == "Title!A1 <&>. Alt"


def test_a_fan_is_shaded_between_its_limits_in_both_forms(tmp_path):
    edges = np.array([[1.0, 2], [3, 4], [6, 7], [9, 12]])
    ranges = [Range("95%", edges[0], edges[3]), Range("50%", edges[1], edges[2])]
    fan = chart("lines", [5, 6], ranges=ranges)
    assert marks(fan, fan.shades()[1]) == [[3, 4, 7, 6]]
    columns = [Column("Year", fan.categories), *(Column(s.name, s.values) for s in fan.table())]
    section = Section("Fan", "Fan", "People.", "A fan.", columns, chart=fan)
    write_workbook(Report("Fan", "", "", [], [section]), tmp_path / "fan.xlsx")
    (xml,) = parts(tmp_path / "fan.xlsx", "xl/charts/chart")
    layers = re.findall("<c:val>.*?</c:val>", xml.partition("</c:areaChart>")[0])
    depths = [[float(v) for v in re.findall("<c:v>(.*?)<", layer)] for layer in layers]
    assert np.cumsum(depths, axis=0) == approx(edges)
    assert "<a:t>Title! A1 &lt;&amp;&gt;</a:t>" in xml
    line = table(stored(tmp_path / "fan.xlsx")["Fan"], "Year")[1]
    assert (line["S0"], line["95%: low"], line["50%: high"]) == (6, 2, 7)
