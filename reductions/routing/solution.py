"""A route read back in the user's labels."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import InputError
from ...core.runtime.compiled import working_clock
from ..common.answers import route_check
from ..common.answers.checking import Reference
from ..common.answers.solution import Solution, Stats, Status
from ..common.links.links import Links
from ..common.links.tables import unit_of
from ..common.plots.geo_frames import OPEN_TILES, Tiles, geo_frame, web_map
from ..common.values.amounts import reported_array, reported_sums
from ..common.values.labels import listed
from ..common.values.records import Columns, Json, json_ready
from .answer import Frontiers, Journey
from .output.animation import Animation
from .search.frontiers import frontiers_of

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    from matplotlib.axes import Axes


def measure_of(links: Links) -> str:
    """How a total of the weights reads, with `{}` for the number: "16 minutes", or with no unit "toll 7"."""
    unit = unit_of(links, links.weight_name)
    return links.weight_name.replace("{}", "") + " {}" if unit is None else "{} " + unit.name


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
        """The nodes from source to target; empty when there is no route. Points on the way along a road are no nodes.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Network.from_matrix([[0, 2], [3, 0]], labels="AB").route("B", "A").nodes
        ['B', 'A']
        """
        links, source, _, lanes, _, joins = self.journey
        if self.objective is None:
            return []
        nodes: list[Hashable] = links.lane_head_names[lanes].tolist()
        nodes.insert(0, links.nodes[source])
        if joins == (None, None):
            return nodes
        starts_on_a_road, ends_on_a_road = (bool(join and join.lanes) for join in joins)
        return nodes[starts_on_a_road : len(nodes) - ends_on_a_road]

    @property
    def moved(self) -> tuple[float, float]:
        """How many metres the source and the target were moved to join a road; 0 for a node.

        Examples
        --------
        >>> import nicholson as nc
        >>> town = nc.read_network(nc.datasets.example("town.geojson"))
        >>> [round(metres) for metres in town.route((50.0002, 8.001), (50.0, 8.009)).moved]
        [22, 0]
        """
        source, target = (join.moved if join else 0.0 for join in self.journey.joins)
        return source, target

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
        if not self.journey.links.is_a_map:
            raise InputError("GeoJSON needs longitudes and latitudes, and this network has none")
        points = self.journey._replace(links=self.journey.links.in_degrees).points().tolist()
        line = {"type": "LineString", "coordinates": points * 2 if len(points) == 1 else points}
        properties = {key: value for key, value in self.to_dict().items() if key not in ("stats", "links")}
        return {"type": "Feature", "geometry": None if self.objective is None else line, "properties": properties}

    def to_geopandas(self) -> "gpd.GeoDataFrame":
        """The table of links, each with the line that is driven. This needs the `gis` extra.

        Returns
        -------
        geopandas.GeoDataFrame
            In the network's coordinate system.

        Examples
        --------
        >>> import nicholson as nc
        >>> town = nc.read_network(nc.datasets.example("town.geojson"))
        >>> town.route((50, 8.001), (50, 8.009)).to_geopandas().crs.to_epsg()
        4326
        """
        links, table = self.journey.links, self.to_frame()
        if "name" in links.attributes:
            table.insert(0, "name", links.attributes["name"][self.journey.lanes % len(links.ids)])
        return geo_frame(links, table, self.journey.lines())

    def explore(self, *, tiles: Tiles = OPEN_TILES) -> "folium.Map":
        """The route on a map to pan and click. This needs the `gis` extra, and the internet to be shown.

        Parameters
        ----------
        tiles : str, folium.TileLayer or None, default "OpenFreeMap"
            The background: a name or URL as folium takes them, or None for none.

        Returns
        -------
        folium.Map
            A notebook shows it, and its `save` writes it as HTML.

        Examples
        --------
        >>> import nicholson as nc
        >>> page = nc.read_network(nc.datasets.example("town.geojson")).route((50, 8.001), (50, 8.009)).explore()
        """
        journey = self.journey._replace(links=self.journey.links.in_degrees)
        ends = [(journey.name(side), journey.place(side)) for side in (0, 1)]
        return web_map(self.to_geopandas(), "#0072B2", 5, ends, tiles=tiles)

    def animate(self) -> Animation:
        """The two frontiers of the published method, growing until they meet.

        Returns
        -------
        Animation
            A notebook plays it, and its `save` writes a GIF.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_network(nc.datasets.example("paper.csv"), undirected=True).route(1, 9).animate()
        Animation of 4 frames
        """
        journey, steps, is_each_step = self._replay()
        return Animation(journey, steps, is_each_step=is_each_step)

    def _replay(self) -> tuple[Journey, list[Frontiers], bool]:
        """The journey to draw, snapshots of its search, and whether these are the published method's iterations."""
        return self.journey, *frontiers_of(self.journey)

    def _columns(self) -> Columns:
        journey, links, lanes = self.journey, self.journey.links, self.journey.lanes.tolist()
        turns = np.array([0.0, *(links.turn_cost(*pair) for pair in zip(lanes, lanes[1:]))])[: len(lanes)]
        weights = links.lane_weights[journey.lanes] * np.diff(journey.driven())[:, 0]
        passed = [journey.name(0), *links.nodes.take(links.lane_heads[journey.lanes[:-1]]), journey.name(1)]
        columns: Columns = {"source": passed[: len(lanes)], "target": passed[1 : len(lanes) + 1], "link": self.links}
        costs = {"weight": weights} | ({"turn": turns} if turns.any() else {})
        columns |= {name: reported_array(values, journey.is_whole) for name, values in costs.items()}
        return columns | {"total": reported_sums(np.cumsum(weights + turns), journey.is_whole)}

    def _own_keys(self) -> Json:
        keys = {"weight": self.journey.links.weight_name, "nodes": self.nodes, "links": json_ready(self.links)}
        return keys | ({"moved": list(self.moved)} if any(self.journey.joins) else {})

    def _describe(self) -> tuple[str, list[str]]:
        title = f"Route from {self.journey.name(0)} to {self.journey.name(1)}"
        lines = [
            "no route leads there" if self.objective is None else listed(self.nodes, 20, " → ") or "along one road"
        ]
        if any(self.journey.joins):
            lines.append("moved to join a road: the source by {:.0f} metres, the target by {:.0f}".format(*self.moved))
        return title, lines

    def _measure(self) -> str:
        return measure_of(self.journey.links)

    def _fault(self) -> str | None:
        journey = self.journey
        return route_check.fault(
            journey.links, journey.end(0), journey.end(1), journey.lanes.tolist(), self.objective or 0
        )

    def _reference(self, time_limit: float) -> Reference:
        return route_check.reference(self.journey.links, self.journey.end(0), self.journey.end(1), self.objective)

    def _draw(self, ax: "Axes") -> None:
        from .output.plot import draw_route

        draw_route(ax, self.journey)

    def _draw_network(self, ax: "Axes") -> None:
        from .output.plot import draw_frontiers

        journey, steps, _ = self._replay()
        draw_frontiers(ax, journey, steps[-1], is_last=True)


def route_of(journey: Journey, began: float, examined: int, method: str) -> Route:
    """The public answer for a journey whose search started at `began` on the working clock."""
    seconds, length = working_clock() - began, journey.length
    if length is None:
        return Route(Status.INFEASIBLE, None, None, Stats(seconds, examined, proved_by=method), journey)
    stats = Stats(seconds, examined, None, (), None, method, method)  # keywords would slow a prepared query
    return Route(Status.OPTIMAL, length, length, stats, journey)
