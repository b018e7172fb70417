"""A route read back in the user's labels."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.compiled import Array
from nicholson.core.errors import InputError
from nicholson.reductions.amounts import reported_array, reported_sums
from nicholson.reductions.checking import Reference
from nicholson.reductions.labels import listed
from nicholson.reductions.routing import crosscheck
from nicholson.reductions.routing.links import Links
from nicholson.reductions.solution import Solution, json_ready

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Route(Solution):
    """A route through a `Network`. `objective` is its length."""

    _links: Links
    _source: int
    _target: int
    _lanes: Array

    @property
    def nodes(self) -> list[Any]:
        """The nodes from source to target; empty when there is no route."""
        if self.objective is None:
            return []
        return [self._links.nodes[self._source], *self._links.nodes.take(self._links.lane_heads.take(self._lanes))]

    @property
    def links(self) -> list[Any]:
        """The id of each link taken, which tells parallel links apart."""
        return self._links.ids.take(self._lanes % max(1, len(self._links.ids)))

    def _points(self) -> Array:
        """The places along the route, bends included."""
        links, count = self._links, len(self._links.ids)
        if links.points is None:
            raise InputError("this network has no coordinates")
        parts = [links.points[[self._source]]]
        for lane in self._lanes.tolist():
            shape = links.shapes.get(lane % count)
            head = links.points[[links.lane_heads[lane]]]
            if shape is not None and np.abs(shape[0] - head).sum() < np.abs(shape[-1] - head).sum():
                shape = shape[::-1]
            parts.append(head if shape is None else shape[1:])
        return np.concatenate(parts)

    def to_geojson(self) -> dict[str, Any]:
        """The route as a GeoJSON feature. The network needs longitudes and latitudes."""
        if not self._links.geographic:
            raise InputError("GeoJSON needs longitudes and latitudes, and this network has none")
        points = self._points().tolist()
        line = {"type": "LineString", "coordinates": points * 2 if len(points) == 1 else points}
        properties = {key: value for key, value in self.to_dict().items() if key not in ("stats", "links")}
        return {"type": "Feature", "geometry": None if self.objective is None else line, "properties": properties}

    def _columns(self) -> dict[str, Any]:
        links, lanes = self._links, self._lanes.tolist()
        turns = np.array([0.0, *(links.turn_cost(*pair) for pair in zip(lanes, lanes[1:]))])[: len(lanes)]
        weights = links.lane_weights[self._lanes]
        columns: dict[str, Any] = {"source": self.nodes[:-1], "target": self.nodes[1:], "link": self.links}
        costs = {"weight": weights} | ({"turn": turns} if turns.any() else {})
        columns |= {name: reported_array(values, links.whole) for name, values in costs.items()}
        return columns | {"total": reported_sums(np.cumsum(weights + turns), links.whole)}

    def _answer(self) -> dict[str, Any]:
        return {"weight": self._links.weight_name, "nodes": self.nodes, "links": json_ready(self.links)}

    def _describe(self) -> tuple[str, list[str]]:
        nodes = self._links.nodes
        title = f"Route from {nodes[self._source]} to {nodes[self._target]} by {self._links.weight_name}"
        return title, [listed(self.nodes, 20, " → ") or "no route leads there"]

    def _fault(self) -> str | None:
        return crosscheck.fault(self._links, self._source, self._target, self._lanes.tolist(), self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        return crosscheck.reference(self._links, self._source, self._target, self.objective)

    def _draw(self, ax: "Axes") -> None:
        from nicholson.reductions.routing.plot import draw_route

        draw_route(ax, self)
