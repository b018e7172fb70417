"""Distances on the Earth."""

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError

EARTH_RADIUS_M = 6_371_008.8


def great_circle_metres(these: Array, those: Array) -> Array:
    """The haversine distance between points given as (longitude, latitude) in degrees."""
    a, b = np.radians(these), np.radians(those)
    half = np.sin((a - b) / 2) ** 2
    chord = half[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * half[..., 0]
    return np.asarray(2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.minimum(chord, 1))))


def require_on_earth(latitude: float, longitude: float, what: str) -> None:
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise InputError(
            f"{what} has latitude {latitude:g} and longitude {longitude:g}; latitude lies within ±90, "
            "so they may be swapped"
        )


def looks_geographic(points: Array) -> bool:
    """A study area spans a few degrees at most, which tells longitudes from small plane coordinates."""
    return bool((np.abs(points) <= (180, 90)).all() and np.ptp(points, axis=0).max() < 5 < np.abs(points).max())


def unwrapped(points: Array) -> Array:
    """(longitude, latitude) points with the map cut at its widest empty band, so that they may lie across 180°."""
    ordered = np.unique(points[:, 0])
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if gaps[-1] >= gaps.max():
        return points
    return np.column_stack([points[:, 0] + 360 * (points[:, 0] <= ordered[gaps.argmax()]), points[:, 1]])
