"""A route read back in the user's labels."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import InputError
from ..answers import route_check
from ..answers.checking import Reference
from ..answers.shapes import Columns, Json, json_ready
from ..answers.solution import Solution, Stats, Status
from ..inputs.amounts import reported_array, reported_sums
from ..inputs.labels import listed
from .answer import Journey

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Route(Solution):
    """A route through a `Network`. Its `objective` is its length.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.Network.from_matrix([[0, 2], [3, 0]]).route(1, 0).objective
    3
    """

    journey: Journey

    @property
    def nodes(self) -> list[Hashable]:
        """The nodes from source to target; empty when there is no route.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Network.from_matrix([[0, 2], [3, 0]], labels="AB").route("B", "A").nodes
        ['B', 'A']
        """
        if self.objective is None:
            return []
        return [
            self.journey.links.nodes[self.journey.source],
            *self.journey.links.nodes.take(self.journey.links.lane_heads.take(self.journey.lanes)),
        ]

    @property
    def links(self) -> list[Hashable]:
        """The id of each link taken, which tells parallel links apart.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Network.from_matrix([[0, 2], [3, 0]]).route(1, 0).links
        [1]
        """
        return self.journey.links.ids.take(self.journey.lanes % max(1, len(self.journey.links.ids)))

    def to_geojson(self) -> Json:
        """The route as a line on a map. The network needs longitudes and latitudes.

        Returns
        -------
        Json
            A GeoJSON feature.

        Examples
        --------
        >>> import networkx as nx
        >>> import nicholson as nc
        >>> graph = nx.Graph([("A", "B", {"weight": 1})], crs="epsg:4326")
        >>> nx.set_node_attributes(graph, {"A": (8.0, 50.0), "B": (8.1, 50.0)}, "pos")
        >>> nc.Network.from_networkx(graph).route("A", "B").to_geojson()["geometry"]["coordinates"]
        [[8.0, 50.0], [8.1, 50.0]]
        """
        if not self.journey.links.geographic:
            raise InputError("GeoJSON needs longitudes and latitudes, and this network has none")
        points = self.journey.points().tolist()
        line = {"type": "LineString", "coordinates": points * 2 if len(points) == 1 else points}
        properties = {key: value for key, value in self.to_dict().items() if key not in ("stats", "links")}
        return {"type": "Feature", "geometry": None if self.objective is None else line, "properties": properties}

    def _columns(self) -> Columns:
        links, lanes = self.journey.links, self.journey.lanes.tolist()
        turns = np.array([0.0, *(links.turn_cost(*pair) for pair in zip(lanes, lanes[1:]))])[: len(lanes)]
        weights = links.lane_weights[self.journey.lanes]
        columns: Columns = {"source": self.nodes[:-1], "target": self.nodes[1:], "link": self.links}
        costs = {"weight": weights} | ({"turn": turns} if turns.any() else {})
        columns |= {name: reported_array(values, links.whole) for name, values in costs.items()}
        return columns | {"total": reported_sums(np.cumsum(weights + turns), links.whole)}

    def _own_keys(self) -> Json:
        return {"weight": self.journey.links.weight_name, "nodes": self.nodes, "links": json_ready(self.links)}

    def _describe(self) -> tuple[str, list[str]]:
        links, source, target, *_ = self.journey
        title = f"Route from {links.nodes[source]} to {links.nodes[target]} by {links.weight_name}"
        return title, [listed(self.nodes, 20, " → ") or "no route leads there"]

    def _fault(self) -> str | None:
        links, source, target, lanes, _ = self.journey
        return route_check.fault(links, source, target, lanes.tolist(), self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        links, source, target, *_ = self.journey
        return route_check.reference(links, source, target, self.objective)

    def _draw(self, ax: "Axes") -> None:
        from .plot import draw_route

        draw_route(ax, self.journey)


def route_of(journey: Journey, stats: Stats) -> Route:
    status = Status.INFEASIBLE if journey.length is None else Status.OPTIMAL
    return Route(status, journey.length, journey.length, stats, journey)
