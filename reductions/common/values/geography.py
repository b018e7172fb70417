"""Distances on the Earth, conversions between coordinate systems, and measures along polylines."""

import numpy as np

from ....core.errors import InputError
from ....core.runtime.compiled import Array
from .extras import from_gis_extra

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
            f"{what} has latitude {latitude:g} and longitude {longitude:g}; latitude lies from -90 to 90, "
            "so they may be swapped"
        )


def looks_geographic(points: Array) -> bool:
    """Whether points seem to be in degrees: in range, and spanning under 5° while not all near the origin."""
    return bool((np.abs(points) <= (180, 90)).all() and np.ptp(points, axis=0).max() < 5 < np.abs(points).max())


def unwrapped(points: Array) -> Array:
    """(longitude, latitude) points with 360° added where needed to keep a region that crosses 180° in one piece."""
    ordered = np.unique(points[:, 0])
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if gaps[-1] >= gaps.max():
        return points
    return np.column_stack([points[:, 0] + 360 * (points[:, 0] <= ordered[gaps.argmax()]), points[:, 1]])


def in_degrees(points: Array, crs: str, *, inverse: bool = False) -> Array:
    """Points in the system `crs` as (longitude, latitude), or with `inverse` from those into `crs`."""
    pyproj = from_gis_extra("pyproj", "a projected map")
    try:
        return np.column_stack(
            pyproj.Transformer.from_crs(*((4326, crs) if inverse else (crs, 4326)), always_xy=True).transform(*points.T)
        )
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"the coordinate system {crs[:60]!r} is unknown: {error}") from None


def on_globe(points: Array) -> Array:
    """(longitude, latitude) as Cartesian x, y and z in metres, so that short distances are Euclidean."""
    longitude, latitude = np.radians(points).T
    across = np.cos(latitude)
    return EARTH_RADIUS_M * np.stack([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)], -1)


def step_lengths(line: Array, geographic: bool) -> Array:
    return great_circle_metres(line[:-1], line[1:]) if geographic else np.hypot(*np.diff(line, axis=0).T)


def part_of_line(line: Array, begin: float, end: float, geographic: bool) -> Array:
    """The part of a polyline between two fractions of its length."""
    along = np.append(0, np.cumsum(step_lengths(line, geographic)))
    low, high = begin * along[-1], end * along[-1]
    marks = np.concatenate([[low], along[(low < along) & (along < high)], [high]])
    return np.column_stack([np.interp(marks, along, axis) for axis in line.T])
