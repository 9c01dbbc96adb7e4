"""Shapes on the ground: their projection to metres, and which of them holds a point."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from popgrp._numerics.arrays import Floats
from popgrp._unchanging import unchanging

Rings = list[Floats]
"""An area's outlines and holes, each as points in metres east and north."""

_WGS84, _AIRY = (6378137.0, 0.00669437999), (6377563.396, 0.00667054)
"""Each ellipsoid's radius at the equator, and its eccentricity squared."""
_SHIFT = np.array([-446.448, 125.157, -542.060])
_TURN = np.radians(np.array([-0.1502, -0.2470, -0.8421]) / 3600)
_STRETCH, _SCALE = 1 + 20.4894e-6, 0.9996012717


@unchanging
class Boundaries:
    """The shapes of some Groups, in metres."""

    shapes: Mapping[int, Rings]
    latitude: float | None = None
    """That at which they are true to scale, if they are not on the National Grid."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Boundaries) and self._points == other._points

    def __hash__(self) -> int:
        return len(self.shapes)

    @property
    def _points(self) -> dict[int, list[bytes]]:
        return {group: [ring.tobytes() for ring in rings] for group, rings in self.shapes.items()}

    def in_metres(self, degrees: Floats) -> Floats:
        if self.latitude is None:
            return to_national_grid(degrees)
        return to_flat_metres(degrees, self.latitude)

    def group_at(self, point: Floats) -> int | None:
        return next((g for g, rings in self.shapes.items() if holds(rings, point)), None)


def is_in_the_uk(degrees: Floats) -> bool:
    east, north = np.median(degrees, axis=0)
    return bool(-9 < east < 2.5 and 49 < north < 61.5)


def to_national_grid(degrees: Floats) -> Floats:
    """From longitude and latitude, to about 5 metres, with the Ordnance Survey's constants."""
    east, north = np.radians(degrees.T)
    radius, squash = _WGS84
    across = radius / np.sqrt(1 - squash * np.sin(north) ** 2)
    flat = across * np.cos(north)
    point = np.column_stack(
        [flat * np.cos(east), flat * np.sin(east), across * (1 - squash) * np.sin(north)]
    )
    x, y, z = (_SHIFT + _STRETCH * point + np.cross(_TURN, point)).T
    radius, squash = _AIRY
    for _ in range(4):
        across = radius / np.sqrt(1 - squash * np.sin(north) ** 2)
        north = np.arctan2(z + squash * across * np.sin(north), np.hypot(x, y))
    return _transverse_mercator(np.arctan2(y, x) + np.radians(2), north)


def _transverse_mercator(east: Floats, north: Floats) -> Floats:
    """By Krüger's series, from 49° north on the central meridian."""
    radius, squash = _AIRY
    e = np.sqrt(squash)
    n = (1 - np.sqrt(1 - squash)) / (1 + np.sqrt(1 - squash))
    terms = n / 2 - 2 * n**2 / 3, 13 * n**2 / 48

    def projected(east: Floats, north: Floats) -> NDArray[np.complex128]:
        t = np.sinh(np.arctanh(np.sin(north)) - e * np.arctanh(e * np.sin(north)))
        z = np.arctan2(t, np.cos(east)) + 1j * np.arctanh(np.sin(east) / np.hypot(1, t))
        z = z + terms[0] * np.sin(2 * z) + terms[1] * np.sin(4 * z)
        return np.asarray(_SCALE * radius / (1 + n) * (1 + n**2 / 4) * z)

    metres = projected(east, north) - projected(np.zeros(1), np.radians([49.0]))
    return np.column_stack([metres.imag + 400_000, metres.real - 100_000])


def to_flat_metres(degrees: Floats, latitude: float) -> Floats:
    """For anywhere else: true to scale at one latitude."""
    return np.asarray(degrees * 111_320 * np.array([np.cos(np.radians(latitude)), 1]))


def holds(rings: Rings, point: Floats) -> bool:
    """Whether a line due east of the point crosses the rings an odd number of times."""
    crossings = 0
    for ring in rings:
        start, end = ring - point, np.roll(ring, 1, axis=0) - point
        spans = (start[:, 1] > 0) != (end[:, 1] > 0)
        a, b = start[spans], end[spans]
        crossings += int((a[:, 0] - a[:, 1] * (b[:, 0] - a[:, 0]) / (b[:, 1] - a[:, 1]) > 0).sum())
    return crossings % 2 == 1
