"""Questions in the user's places, put to the core's searches."""

from collections.abc import Hashable, Iterable
from functools import cached_property

import numpy as np

from ...core.compiled import Array
from ...core.networks.hierarchy.search import HierarchySearch
from ...core.networks.two_ended import Path, TwoEndedSearch
from ..inputs.amounts import reported_sum, tidied
from ..inputs.links import Links
from .answer import Journey
from .locating import Locator
from .network import Reduction, reduce_to_graph

Place = Hashable | tuple[float, float]


class Router:
    """A network's links, their reduction, and the search that answers on it."""

    def __init__(self, links: Links, built: tuple[TwoEndedSearch | HierarchySearch, Reduction] | None = None) -> None:
        if built is None:
            graph, reduction = reduce_to_graph(links)
            built = TwoEndedSearch(graph), reduction
        self.links, self.whole = links, links.whole
        self.search, self.reduction = built

    @property
    def is_prepared(self) -> bool:
        return isinstance(self.search, HierarchySearch)

    def prepared(self) -> "Router":
        return Router(self.links, (HierarchySearch(self.search.graph), self.reduction))

    def reweighted(self, links: Links) -> "Router":
        return Router(links, (self.search.with_weights(self.reduction.arc_weights(links)), self.reduction))

    @cached_property
    def locator(self) -> Locator:
        return Locator(self.links)

    def position(self, place: Place) -> int:
        position = self.links.nodes.find(place)
        if position is not None:
            return position
        if self.links.geographic and isinstance(place, tuple | list) and len(place) == 2:
            return self.locator.on_map(place[0], place[1], None)
        return self.links.nodes.position(place)

    def positions(self, places: Iterable[Place]) -> Array:
        if self.links.geographic and isinstance(places, list | tuple) and any(type(p) is tuple for p in places):
            return np.array([self.position(place) for place in places], np.int64)
        return self.links.nodes.positions(places)

    def ends(self, source: Place, target: Place) -> tuple[int, int]:
        """The graph nodes between which to search."""
        start, end = self.position(source), self.position(target)
        return start, start if start == end else self.reduction.arrival.item(end)

    def tidied(self, distances: Array) -> Array:
        return tidied(distances) if self.links.has_decimals else distances

    def journey(self, path: Path, start: int, end: int) -> Journey:
        lanes = self.reduction.lane_of.take(path.arcs)
        if len(lanes) and lanes[-1] < 0:
            lanes = lanes[:-1]
        length = path.distance if path.distance < np.inf else None
        if length is not None and (self.whole or self.links.has_decimals):
            length = reported_sum(length, self.whole)
        return Journey(self.links, start, self.reduction.node_of.item(end), lanes, length)
