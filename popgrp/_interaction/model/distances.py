"""Kilometres in a straight line between every pair of centres."""

import numpy as np

from popgrp._numerics.arrays import Floats

_EARTH_RADIUS = 6371.0


def on_grid(easting: Floats, northing: Floats) -> Floats:
    """From coordinates in metres."""
    return np.hypot(easting[:, None] - easting, northing[:, None] - northing) / 1000


def on_globe(latitude: Floats, longitude: Floats) -> Floats:
    """From degrees, by the haversine formula, which keeps its precision over short distances."""
    north, east = np.radians(latitude), np.radians(longitude)
    along, across = (np.sin((angle[:, None] - angle) / 2) ** 2 for angle in (north, east))
    haversine = along + np.outer(np.cos(north), np.cos(north)) * across
    return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1))))
