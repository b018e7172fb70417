"""Finds a place whose coordinates are likely to be missing or mistyped: alone at 0, 0, or far from all the others."""

from collections.abc import Collection, Hashable, Iterable

import numpy as np

from ....core.runtime.compiled import Array
from ..values.geography import on_globe
from .distances import Map

_FAR = 10  # times the extent of the other places
_FAR_AT_THE_ORIGIN = 3
_OPEN_SEA_M = 500_000  # no land is this near to latitude 0, longitude 0
_REGION_M = 300_000  # a few places that are spread more widely may be cities on a tour of the world
_FEW = 8
_MOST_STRAYS = 3
# By whether the map is geographic: the gap that is never remarkable, for a stop and for a depot.
_NEAR = {True: (100_000, 500_000), False: (0, 10_000)}


def _is_stray(point: Array, others: Array, *, geographic: bool, is_depot: bool) -> bool:
    """Whether a point lies apart from `others`, which are distinct."""
    is_origin = not point.any()
    if geographic:
        point, others = on_globe(point), on_globe(others)
    gap, extent = np.hypot.reduce(others - point, axis=1).min(), np.hypot.reduce(np.ptp(others, axis=0))
    if geographic and is_origin:
        return bool(gap > _OPEN_SEA_M)
    if len(others) < 3 or (geographic and len(others) < _FEW and extent > _REGION_M):
        return False
    return bool(gap > max(_NEAR[geographic][is_depot], extent * (_FAR_AT_THE_ORIGIN if is_origin else _FAR)))


def stray_among(chart: Map | None, names: Iterable[Hashable], depots: Collection[int] = ()) -> str | None:
    """The warning for a stray place, if there is one. Places with the same coordinates count as one."""
    if chart is None:
        return None
    points = np.unique(chart.points[np.isfinite(chart.points).all(axis=1)], axis=0)
    if len(points) < 2:
        return None
    points = points[np.hypot(*(points - np.median(points, axis=0)).T).argsort()]
    suspects = [(point, points[points.any(axis=1)]) for point in points[~points.any(axis=1)]]
    # A second stray would hide the first, so each of the outermost is compared with the places further in.
    most = min(_MOST_STRAYS, max(1, len(points) // 5))
    suspects += [(points[-count], points[:-count]) for count in range(1, most + 1)]
    for point, others in suspects:
        rows = np.flatnonzero((chart.points == point).all(axis=1)).tolist()
        is_depot = any(row in depots for row in rows)
        if _is_stray(point, others, geographic=chart.geographic, is_depot=is_depot):
            who = f"{list(names)[rows[0]]!r} " + ("is" if len(rows) == 1 else f"and {len(rows) - 1} more are")
            where = "{:.10g}, {:.10g}".format(*(point[::-1] if chart.geographic else point))
            fault = "mistyped or swapped" if point.any() else "missing"
            return f"{who} at {where}, far from all the other places; are the coordinates {fault}?"
    return None
