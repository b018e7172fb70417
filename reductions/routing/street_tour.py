"""The answer of a tour on a road network, with the streets that are driven between its stops."""

import itertools
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import InputError
from ...core.runtime.compiled import Array
from ..common.answers.checking import differs
from ..common.links.links import Links
from ..common.pages.route_map import Atlas, MappedRoute, RouteMap, colour_of
from ..common.plots.geo_frames import OPEN_TILES, Tiles, geo_frame, web_map
from ..common.values.records import Json
from ..salesman.answer import stops_of
from ..salesman.solution import Tour
from .solution import Route, measure_of

if TYPE_CHECKING:
    import folium
    import geopandas as gpd


def streets_round(links: Links, points: Array) -> list[Array]:
    """The streets' lines near some points, as a map's background. A straight two-way street is listed once."""
    nodes, ends = links.known_points(), np.sort(np.column_stack([links.tails, links.heads]), axis=1)
    reach = np.ptp(points, axis=0).max() + 20 * np.abs(nodes[links.tails] - nodes[links.heads]).mean()
    is_near = (np.abs(nodes[ends] - points.mean(axis=0)) <= 2 * reach).all(axis=2).any(axis=1)
    first = np.unique(ends[:, 0].astype(np.int64) * len(nodes) + ends[:, 1], return_index=True)[1]
    is_drawn = np.isin(np.arange(len(ends)), [*first, *links.shapes])
    return [links.line(link) for link in np.flatnonzero(is_near & is_drawn).tolist()]


@dataclass(frozen=True, repr=False, eq=False)
class StreetTour(Tour):
    """A `Tour` of stops on a `Network`.

    Attributes
    ----------
    legs : tuple[Route, ...]
        The route from each stop to the next.

    Examples
    --------
    >>> import nicholson as nc
    >>> [leg.objective for leg in nc.Network.from_matrix([[0, 2], [3, 0]]).tour([0, 1]).legs]
    [2, 3]
    """

    legs: tuple[Route, ...]

    @property
    def nodes(self) -> list[Hashable]:
        """Every node passed, from the first stop to the last.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Network.from_matrix([[0, 2], [3, 0]]).tour([0, 1]).nodes
        [0, 1, 0]
        """
        passed = [node for leg in self.legs for node in leg.nodes]
        return [node for node, _ in itertools.groupby(passed)] if self.legs else self.tour[:1]

    @property
    def moved(self) -> dict[Hashable, float]:
        """How many metres each stop was moved to join a road.

        Examples
        --------
        >>> import nicholson as nc
        >>> town = nc.read_network(nc.datasets.example("town.geojson"))
        >>> round(town.tour({"home": (50.0002, 8.001), "shop": (50, 8.009)}).moved["home"])
        22
        """
        return {leg.journey.name(side): leg.moved[side] for leg in self.legs for side in (0, 1)}

    def to_geopandas(self) -> "gpd.GeoDataFrame":
        """A line for each leg. This needs the `gis` extra.

        Returns
        -------
        geopandas.GeoDataFrame
            In the network's coordinate system.

        Examples
        --------
        >>> import nicholson as nc
        >>> town = nc.read_network(nc.datasets.example("town.geojson"))
        >>> town.tour({"home": (50, 8.001), "shop": (50, 8.009)}).to_geopandas().target.tolist()
        ['shop', 'home']
        """
        import pandas as pd

        if not self.legs:
            raise InputError("this tour has no legs to map")
        rows = [(leg.journey.name(0), leg.journey.name(1), leg.objective) for leg in self.legs]
        lines = [np.vstack([leg.journey.points(), leg.journey.place(1)]) for leg in self.legs]
        return geo_frame(self.legs[0].journey.links, pd.DataFrame(rows, columns=["source", "target", "weight"]), lines)

    def explore(self, *, tiles: Tiles = OPEN_TILES) -> "folium.Map":
        """The round on a map to pan and click. This needs the `gis` extra, and the internet to be shown.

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
        >>> town = nc.read_network(nc.datasets.example("town.geojson"))
        >>> page = town.tour({"home": (50, 8.001), "shop": (50, 8.009)}).explore()
        """
        legs = [leg.journey._replace(links=leg.journey.links.in_degrees) for leg in self.legs]
        stops = {leg.name(side): leg.place(side) for leg in legs for side in (0, 1)}
        return web_map(self.to_geopandas(), colour_of(0), 4, list(stops.items()), tiles=tiles)

    def to_geojson(self) -> Json:
        """The legs as lines on a map. The network needs longitudes and latitudes.

        Returns
        -------
        Json
            A GeoJSON feature collection.

        Examples
        --------
        >>> import networkx as nx
        >>> import nicholson as nc
        >>> graph = nx.Graph([("A", "B", {"weight": 1})], crs="epsg:4326")
        >>> nx.set_node_attributes(graph, {"A": (8.0, 50.0), "B": (8.1, 50.0)}, "pos")
        >>> len(nc.Network.from_networkx(graph).tour(["A", "B"]).to_geojson()["features"])
        2
        """
        return {"type": "FeatureCollection", "features": [leg.to_geojson() for leg in self.legs]}

    def _route_map(self) -> RouteMap:
        """Its places are the stops that are visited, in order, and then the other nodes of a small network."""
        from ..common.plots.plotting import MOST_NAMED
        from .output.plot import line_of, lines_of, place_of, positions

        if not self.legs:
            return super()._route_map()
        links = self.legs[0].journey.links
        drawn = links.in_degrees if links.is_a_map else links
        journeys, (nodes, kind) = [leg.journey._replace(links=drawn) for leg in self.legs], positions(drawn)
        ends = [place_of(journey, 1, nodes) for journey in journeys]
        places = dict(zip(self.tour, [place_of(journeys[0], 0, nodes), *ends]))
        if not links.is_a_map and len(nodes) <= MOST_NAMED:
            places |= {name: point for name, point in zip(links.nodes, nodes) if name not in places}
        points = np.array(list(places.values()))
        streets = streets_round(drawn, points) if kind else lines_of(drawn, nodes)
        atlas = Atlas(points, drawn.geographic, streets, links.credit or "", is_sketch=kind is None)
        driven = np.vstack([part for journey, end in zip(journeys, ends) for part in (line_of(journey, nodes), end)])
        route = MappedRoute("streets driven", stops_of(self._instance, range(len(self.tour))), driven)
        return super()._route_map()._replace(names=list(places), atlas=atlas, routes=[route], depots=[0], unserved=[])

    def _own_keys(self) -> Json:
        return super()._own_keys() | {"nodes": self.nodes, "moved": list(self.moved.values())}

    def _measure(self) -> str:
        if self._instance.speed is not None:
            return "{} minutes"
        return measure_of(self.legs[0].journey.links) if self.legs else "{}"

    def _fault(self) -> str | None:
        for leg in self.legs:
            check = leg.cross_check()
            if check.status == "disagrees":
                return f"on the leg from {leg.journey.name(0)!r}, {check.detail}"
        driven, planned = sum(leg.objective or 0 for leg in self.legs), self.to_frame().distance.sum()
        is_other = self._instance.speed is None and differs(float(planned), driven)
        return f"its streets add up to {driven}" if is_other else super()._fault()
