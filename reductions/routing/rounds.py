"""A tour of stops on a road network, with the streets driven between them."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..answers.checking import differs
from ..answers.shapes import Json
from ..salesman.solution import Tour
from .solution import Route

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
        return self.tour[:1] + [node for leg in self.legs for node in leg.nodes[1:]]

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

    def _own_keys(self) -> Json:
        return super()._own_keys() | {"nodes": self.nodes}

    def _measure(self) -> str:
        return "{} by " + self.legs[0].journey.links.weight_name if self.legs else "{}"

    def _fault(self) -> str | None:
        for leg in self.legs:
            check = leg.cross_check()
            if check.status == "disagrees":
                return f"on the leg from {leg.nodes[0]!r}, {check.detail}"
        driven, planned = sum(leg.objective or 0 for leg in self.legs), self.to_frame().distance.sum()
        is_other = self._instance.clock.unit is None and differs(float(planned), driven)
        return f"its streets add up to {driven}" if is_other else super()._fault()

    def _draw(self, ax: "Axes") -> None:
        from .plot import draw_legs

        if self.legs:
            draw_legs(ax, [leg.journey for leg in self.legs])
        else:
            super()._draw(ax)
