"""Finds the node nearest to a place."""

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from ..inputs import geography
from ..inputs.amounts import amount
from ..inputs.links import Links

_USUAL_REACH_M = 1000  # further than this from any road, a point is more likely a slip than a place
_WORTH_A_WARNING_M = 100
_LEAST_SHARE = 0.02  # of the largest connected part; smaller ones are car parks and cut-off ends of the map


def _on_globe(points: Array) -> Array:
    longitude, latitude = np.radians(points).T
    across = np.cos(latitude)
    return geography.EARTH_RADIUS_M * np.stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)], -1
    )


class Locator:
    def __init__(self, links: Links) -> None:
        from scipy.sparse import coo_array, csgraph
        from scipy.spatial import KDTree

        if links.points is None:
            raise InputError("this network has no coordinates, so nodes must be named")
        size, ends = len(links.nodes), (links.lane_tails.astype(np.int32), links.lane_heads.astype(np.int32))
        _, part = csgraph.connected_components(
            coo_array((np.ones(len(ends[0])), ends), (size, size)), connection="strong"
        )
        sizes = np.bincount(part)
        self._nodes = np.flatnonzero(sizes[part] >= _LEAST_SHARE * sizes.max())
        self._geographic = links.geographic
        self._tree = KDTree(_on_globe(links.points[self._nodes]) if links.geographic else links.points[self._nodes])
        self._links = links

    def _nearest(self, x: float, y: float) -> tuple[float, int]:
        away, index = self._tree.query(_on_globe(np.array([x, y])) if self._geographic else [x, y])
        return float(away), int(self._nodes[index])

    def _distance_to_a_road(self, x: float, y: float) -> float:
        """A long straight link may pass close by although both its ends are far away."""
        links, place = self._links, np.array([x, y])
        assert links.points is not None
        offsets = _on_globe(links.points) - _on_globe(place) if self._geographic else links.points - place
        start, along = offsets[links.tails], offsets[links.heads] - offsets[links.tails]
        share = np.clip(-(start * along).sum(1) / np.maximum((along**2).sum(1), 1e-9), 0, 1)
        return float(np.linalg.norm(start + share[:, None] * along, axis=1).min(initial=np.inf))

    def on_plane(self, x: float, y: float, within: float) -> int:
        away, node = self._nearest(x, y)
        if away > within and (away := min(away, self._distance_to_a_road(x, y))) > within:
            unit = " m" if self._geographic else ""
            raise InputError(f"x {x:g}, y {y:g} is {away:.6g}{unit} from any link, which is not within {within:g}")
        return node

    def on_map(self, latitude: float | None, longitude: float | None, within: float | None) -> int:
        latitude = amount(latitude, "the latitude", negative=True)
        longitude = amount(longitude, "the longitude", negative=True)
        within = _USUAL_REACH_M if within is None else within
        if not self._geographic:
            raise InputError("this network's coordinates are not latitudes and longitudes; pass x= and y=")
        geography.require_on_earth(latitude, longitude, "the point")
        away, node = self._nearest(longitude, latitude)
        if away > within and (away := min(away, self._distance_to_a_road(longitude, latitude))) > within:
            fits = abs(longitude) <= 90 and self._nearest(latitude, longitude)[0] <= within
            raise InputError(
                f"latitude {latitude:g}, longitude {longitude:g} is {away / 1000:,.1f} km from any road; are latitude "
                f"and longitude swapped?{' The other way round, the point is on the map.' if fits else ''}"
            )
        moved = self._nearest(longitude, latitude)[0]
        if (
            moved > _WORTH_A_WARNING_M + self._distance_to_a_road(longitude, latitude)
            if moved > _WORTH_A_WARNING_M
            else False
        ):
            warn(f"latitude {latitude:g}, longitude {longitude:g} was moved {moved:,.0f} metres, to the nearest node")
        return node
