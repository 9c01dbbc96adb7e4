"""Areas coloured by a figure, as SVG that needs no script."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from popgrp._documents.text import plain
from popgrp._documents.workbook.style import NAVY
from popgrp._numerics.arrays import Floats
from popgrp._numerics.geometry import Rings

_WIDTH, _TALLEST, _KEY_WIDTH, _TOP, _CLASSES = 640, 620, 170, 36, 5
_FALLS = ("#FDD9AE", "#F9B264", "#E58429", "#B55A0A", "#7F3B08", "#552604", "#331602")
_RISES = ("#DDEAF6", "#AECFEA", "#6BACD8", "#3080BD", "#14559A", "#0A3468", "#051D3D")
"""Orange and blue, each from light to dark, which every kind of colour blindness leaves apart."""
_UNKNOWN = "#CCCCCC"
_MOST_NAMED, _FAR = 25, (0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 2.0, 5.0)


class Map(NamedTuple):
    title: str
    names: Sequence[str]
    shapes: Sequence[Rings]
    shares: Floats
    """The change that each area is coloured by, as a share. NaN is grey."""
    details: Sequence[str]
    """What each area says when it is pointed at."""


def map_svg(shown: Map) -> str:
    points = np.concatenate([ring for rings in shown.shapes for ring in rings])
    corner, size = points.min(axis=0), np.maximum(np.ptp(points, axis=0), 1.0)
    scale = min((_WIDTH - _KEY_WIDTH - 12) / size[0], _TALLEST / size[1])
    edges, colours = _with_extremes(class_edges(shown.shares), shown.shares)
    areas, labels = [], list[str]()
    for name, rings, share, detail in zip(*shown[1:], strict=True):
        placed = [(r - corner - (0, size[1])) * (scale, -scale) + (4, _TOP) for r in rings]
        fill = colours[int(np.searchsorted(edges, share, "right"))] if share == share else _UNKNOWN
        areas.append(
            f'<path d="{"".join(map(_outline, placed))}" fill="{fill}">'
            f"<title>{escape(plain(f'{name}: {detail}'))}</title></path>"
        )
        labels += _label(name, placed) if len(shown.names) <= _MOST_NAMED else ()
    key = list(zip(colours, _class_names(edges), strict=True))[::-1]
    key += [(_UNKNOWN, "None at the start")] * bool(np.isnan(shown.shares).any())
    height = _TOP + max(size[1] * scale, 22 * len(key) + 24) + 8
    title = escape(plain(shown.title))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height:.0f}" role="img" '
        f'aria-label="Map: {title}. Its figures are in the table." font-size="12" '
        'font-family="Arial, sans-serif" fill="#3D3D3D">'
        f'<text x="4" y="20" font-size="15" font-weight="bold" fill="{NAVY}">{title}</text>'
        f'<g stroke="#555" stroke-width="0.4" fill-rule="evenodd">{"".join(areas)}</g>'
        '<g font-size="10" text-anchor="middle" fill="#111" stroke="#fff" stroke-width="2.5" '
        'stroke-linejoin="round" paint-order="stroke" pointer-events="none">'
        f"{''.join(labels)}</g>{''.join(_key(key))}</svg>"
    )


def class_edges(shares: Floats) -> list[float]:
    """Round numbers that divide the areas. A few extreme ones do not set the scale."""
    known = shares[np.isfinite(shares)]
    if not len(known):
        return [0.0]
    low, high = np.percentile(known, (10, 90), method="nearest").tolist()
    rough = max((high - low) / _CLASSES, 0.001)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 2.5, 5, 10) if power * size >= rough)
    edges = {n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)}
    # Growth and decline never share a colour.
    edges |= {0.0} if known.min() < 0 <= known.max() else set()
    return sorted(edges or {math.floor(low / step) * step})


def _with_extremes(edges: list[float], shares: Floats) -> tuple[list[float], list[str]]:
    """The edges and the colours. An area far beyond the others gets the darkest of its kind."""
    colours, known = _colours(edges, shares), shares[np.isfinite(shares)]
    span = max(edges[-1] - edges[0], 0.01)
    for sign, shades in ((1, _RISES), (-1, _FALLS)) if len(known) else ():
        last, furthest = sign * edges[-(sign > 0)], float((sign * known).max())
        far = next((edge for edge in _FAR if edge >= max(last, 0) + span), math.inf)
        if furthest >= far and shades[-1] not in colours:
            edges = sorted([*edges, sign * far])
            colours = [*colours, shades[-1]] if sign > 0 else [shades[-1], *colours]
    return edges, colours


def _colours(edges: list[float], shares: Floats) -> list[str]:
    falls = sum(edge <= 0 for edge in edges)
    if not (shares >= 0).any() and edges[-1] < 0:
        falls += 1
    rises = len(edges) + 1 - falls
    return [*_FALLS[:falls][::-1], *_RISES[:rises]]


def _class_names(edges: list[float]) -> list[str]:
    names = [f"{round(100 * edge, 4) + 0.0:g}%".replace("-", "−") for edge in edges]
    between = (f"{low} to {high}" for low, high in pairwise(names))
    return [f"Below {names[0]}", *between, f"{names[-1]} or more"]


def _outline(ring: Floats) -> str:
    """To the nearest half of a pixel, which drops most points of a detailed boundary."""
    snapped = np.round(ring * 2) / 2
    steps = np.diff(snapped, axis=0)
    steps = steps[steps.any(axis=1)]
    moves = " ".join(f"{value:g}" for value in steps.ravel().tolist())
    return f"M{snapped[0, 0]:g} {snapped[0, 1]:g}l{moves}z" if len(steps) > 1 else ""


def _label(name: str, rings: list[Floats]) -> Iterator[str]:
    """Across the widest stretch of the area's middle, if the name fits there."""
    ring = max(rings, key=lambda one: float(np.ptp(one, axis=0).prod()))
    y = float(ring[:, 1].min() + ring[:, 1].max()) / 2
    start, end = ring, np.roll(ring, 1, axis=0)
    a, b = (some[(start[:, 1] > y) != (end[:, 1] > y)] for some in (start, end))
    crossings = np.sort(a[:, 0] + (y - a[:, 1]) * (b[:, 0] - a[:, 0]) / (b[:, 1] - a[:, 1]))
    stretches = crossings.reshape(-1, 2).tolist()
    left, right = max(stretches, key=lambda ends: ends[1] - ends[0], default=(0.0, 0.0))
    if right - left > 4.8 * len(name):
        yield f'<text x="{(left + right) / 2:.0f}" y="{y + 3:.0f}">{escape(plain(name))}</text>'


def _key(classes: list[tuple[str, str]]) -> Iterator[str]:
    x = _WIDTH - _KEY_WIDTH + 10
    yield f'<text x="{x}" y="{_TOP + 12}" font-weight="bold">Change</text>'
    for number, (colour, name) in enumerate(classes, 1):
        y = _TOP + 22 * number
        yield f'<path d="M{x} {y}h22v16h-22z" fill="{colour}" stroke="#555" stroke-width="0.4"/>'
        yield f'<text x="{x + 30}" y="{y + 12}">{name}</text>'
