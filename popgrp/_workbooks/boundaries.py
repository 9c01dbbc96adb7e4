"""Boundaries from a GeoJSON file, matched to Groups by code or by name."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from popgrp._numerics import geometry
from popgrp._numerics.geometry import Boundaries, Rings
from popgrp._workbooks import labels
from popgrp._workbooks.cells.refusals import Refused

MOST_BYTES, MOST_POINTS = 100_000_000, 3_000_000
_SMALLER = "Download the generalised boundaries, marked BGC or BSC, for your own area."


class Feature(NamedTuple):
    labels: tuple[str, ...]
    """Every text among its properties, any of which may be its code or its name."""
    rings: Rings
    """As the file gives them."""


def features_in(content: bytes) -> list[Feature]:
    """Raises `Refused`."""
    if len(content) > MOST_BYTES:
        raise Refused(
            f"holds {len(content) / 1e6:,.0f} MB, and the limit for boundaries is "
            f"{MOST_BYTES / 1e6:,.0f} MB.",
            _SMALLER,
        )
    try:
        whole = json.loads(content)
        features = [
            Feature(
                tuple(
                    str(v)
                    for v in (*(one.get("properties") or {}).values(), one.get("id"))
                    if isinstance(v, str | int)
                ),
                [np.array(ring, np.float64)[:, :2] for ring in _rings(one.get("geometry"))],
            )
            for one in whole.get("features", [whole])
        ]
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError):
        raise Refused(
            "is damaged, or is not GeoJSON.",
            "Save the boundaries as GeoJSON, and not as a shapefile or TopoJSON.",
        ) from None
    rings = [ring for one in features for ring in one.rings]
    if not rings or not all(ring.shape[1] == 2 and np.isfinite(ring).all() for ring in rings):
        raise Refused(
            "has no outlines of areas that can be drawn.",
            "Give a GeoJSON file of polygons, and not of points or lines.",
        )
    if sum(map(len, rings)) > MOST_POINTS:
        raise Refused(f"has more than {MOST_POINTS:,} points.", _SMALLER)
    return [one for one in features if one.rings]


def _rings(shape: Any) -> Iterator[Any]:
    kind = shape and shape["type"]
    if kind == "GeometryCollection":
        yield from (ring for part in shape["geometries"] for ring in _rings(part))
    elif kind in ("Polygon", "MultiPolygon"):
        polygons = [shape["coordinates"]] if kind == "Polygon" else shape["coordinates"]
        yield from (ring for polygon in polygons for ring in polygon if len(ring) > 2)


def matched(features: list[Feature], groups: Iterable[tuple[str, str]]) -> dict[int, Feature]:
    """For each name and code that one feature alone has. A code is tried first."""
    having: dict[str, dict[int, Feature]] = {}
    for one in features:
        for label in one.labels:
            having.setdefault(_key(label), {})[id(one)] = one
    found = {}
    for group, names in enumerate(groups):
        for name in filter(None, reversed(names)):
            if len(alike := having.get(_key(name), {})) == 1:
                found[group] = next(iter(alike.values()))
                break
    return found


def _key(label: str) -> str:
    return " ".join(re.findall(r"\w+", labels.key(label).replace("&", " and ").replace("'", "")))


def in_metres(features: Mapping[int, Feature]) -> Boundaries:
    points = np.concatenate([ring for one in features.values() for ring in one.rings])
    if np.abs(points).max() > 360:
        return Boundaries({group: one.rings for group, one in features.items()})
    blank = Boundaries(
        {}, None if geometry.is_in_the_uk(points) else float(np.median(points[:, 1]))
    )
    shapes = {g: [blank.in_metres(ring) for ring in one.rings] for g, one in features.items()}
    return Boundaries(shapes, blank.latitude)


def as_geojson(shapes: Iterable[tuple[str, str, Rings]]) -> bytes:
    """From the name, the code and the rings of each area."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "code": code},
            "geometry": {"type": "MultiPolygon", "coordinates": _polygons(rings)},
        }
        for name, code, rings in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def _polygons(rings: Rings) -> list[list[Any]]:
    """A ring that starts inside the outline before it is a hole in that."""
    polygons: list[Rings] = []
    for ring in rings:
        if polygons and geometry.holds(polygons[-1][:1], ring[:2].mean(axis=0)):
            polygons[-1].append(ring)
        else:
            polygons.append([ring])
    return [[ring.round(6).tolist() for ring in polygon] for polygon in polygons]
