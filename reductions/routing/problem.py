"""A labelled network, and the questions that can be asked of it."""

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.compiled import Array, working_clock
from nicholson.core.errors import InputError
from nicholson.core.hierarchy.search import HierarchySearch
from nicholson.core.trees import shortest_tree
from nicholson.core.two_ended import Path, TwoEndedSearch
from nicholson.reductions.amounts import amount, reported_array, reported_sum, reported_sums, tidied, whole_amount
from nicholson.reductions.frozen import Frozen
from nicholson.reductions.labels import counted
from nicholson.reductions.routing import changes, paper, sources
from nicholson.reductions.routing.alternatives import sensible_paths
from nicholson.reductions.routing.links import Links
from nicholson.reductions.routing.locating import Locator
from nicholson.reductions.routing.network import Reduction, as_networkx, reduce_to_graph
from nicholson.reductions.routing.rounds import StreetTour
from nicholson.reductions.routing.solution import Route
from nicholson.reductions.routing.timetable import TimedNetwork
from nicholson.reductions.salesman.problem import TravellingSalesman
from nicholson.reductions.solution import Stats, Status
from nicholson.reductions.table import Table

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

MOST_CELLS = 200_000_000


class Network(Frozen):
    """Nodes joined by weighted links. Make one with `read_network` or one of the `from_` methods.

    >>> import pandas as pd
    >>> roads = pd.DataFrame({"from": ["A", "B", "A"], "to": ["B", "C", "C"], "minutes": [2, 3, 9]})
    >>> Network.from_pandas(roads).route("A", "C").nodes
    ['A', 'B', 'C']
    """

    def __init__(self, links: Links, _built: tuple[TwoEndedSearch | HierarchySearch, Reduction] | None = None) -> None:
        if not isinstance(links, Links):
            raise InputError(
                f"a Network is not made from a {type(links).__name__} directly; use Network.from_pandas, "
                "Network.from_networkx, Network.from_matrix or read_network"
            )
        if _built is None:
            graph, reduction = reduce_to_graph(links)
            _built = TwoEndedSearch(graph), reduction
        self._links = links
        self._whole = links.whole
        self._search, self._reduction = _built

    @classmethod
    def from_pandas(
        cls,
        links: "pd.DataFrame | Table",
        *,
        source: Hashable = None,
        target: Hashable = None,
        weight: Hashable = None,
        undirected: bool = False,
        zones: Iterable[Hashable] = (),
    ) -> "Network":
        """A row per link. Columns that are not named are found by their usual headers.

        Routes may begin and end at `zones`, but never pass through them.
        """
        read = sources.from_table(Table.of(links), source, target, weight, undirected)
        return cls(replace(read, zones=read.nodes.positions(zones, "zones")))

    @classmethod
    def from_networkx(cls, graph: "nx.Graph", *, weight: Hashable = "weight") -> "Network":
        """Any networkx graph or multigraph, OSMnx's included. Every edge must have the `weight` attribute."""
        return cls(sources.from_graph(graph, weight))

    @classmethod
    def from_matrix(
        cls, matrix: Any, *, labels: Iterable[Hashable] | None = None, no_link: float | None = None
    ) -> "Network":
        """A SciPy sparse matrix, whose stored entries are links, or a dense one with `inf` or `no_link` for none."""
        return cls(sources.from_matrix(matrix, labels, no_link))

    @property
    def nodes(self) -> list[Any]:
        """The labels of the nodes."""
        return list(self._links.nodes)

    @property
    def links(self) -> "pd.DataFrame":
        """The links by id: source, target, weight, and any other columns that came with them."""
        import pandas as pd

        links = self._links
        columns = {"source": links.nodes.take(links.tails), "target": links.nodes.take(links.heads)}
        main = columns | {"weight": reported_array(links.weights, self._whole)}
        others = {name: values for name, values in links.attributes.items() if name not in main}
        return pd.DataFrame(main | others, index=pd.Index(list(links.ids), name="link", tupleize_cols=False))

    @property
    def notes(self) -> dict[str, Any]:
        """What the reader counted, such as the turn restrictions that it applied and skipped."""
        return dict(self._links.notes)

    def __contains__(self, node: Hashable) -> bool:
        return self._links.nodes.find(node) is not None

    def __repr__(self) -> str:
        links = self._links
        sizes = f"{counted(len(links.nodes), 'node')} and {counted(len(links.ids), 'link')}"
        return f"Network of {sizes}, {'two-way' if links.two_way else 'directed'}, weighted by {links.weight_name}"

    def _position(self, place: Any) -> int:
        position = self._links.nodes.find(place)
        if position is None and self._links.geographic and isinstance(place, tuple | list) and len(place) == 2:
            place = self.nearest(latitude=place[0], longitude=place[1])
        return self._links.nodes.position(place) if position is None else position

    def _positions(self, places: Iterable[Any]) -> Array:
        if self._links.geographic and isinstance(places, list | tuple) and any(type(p) is tuple for p in places):
            return np.array([self._position(place) for place in places], np.int64)
        return self._links.nodes.positions(places)

    def _ends(self, source: Any, target: Any) -> tuple[int, int]:
        """The graph nodes between which to search."""
        start, end = self._position(source), self._position(target)
        return start, start if start == end else self._reduction.arrival.item(end)

    def _length(self, distance: float) -> float:
        return reported_sum(distance, self._whole) if self._whole or self._links.has_decimals else distance

    def _lengths(self, distances: Array) -> Array:
        return tidied(distances) if self._links.has_decimals else distances

    def _route(self, path: Path, start: int, end: int, began: float) -> Route:
        lanes = self._reduction.lane_of.take(path.arcs)
        if len(lanes) and lanes[-1] < 0:
            lanes = lanes[:-1]
        length = self._length(path.distance) if path.distance < np.inf else None
        status = Status.INFEASIBLE if length is None else Status.OPTIMAL
        stats = Stats(working_clock() - began, path.examined)
        return Route(status, length, length, stats, self._links, start, self._reduction.node_of.item(end), lanes)

    def route(self, source: Any, target: Any) -> Route:
        """The shortest route; `infeasible` if there is none. On a map an end may be a (latitude, longitude) pair."""
        began = working_clock()
        start, end = self._ends(source, target)
        return self._route(self._search.path(start, end), start, end, began)

    def routes(self, source: Any, target: Any, *, k: int) -> list[Route]:
        """Up to `k` routes without loops, shortest first. Those longer than the first are `feasible`."""
        began, (start, end) = working_clock(), self._ends(source, target)
        every = sensible_paths(self._links, self._search.graph, self._reduction, start, end)
        paths = itertools.islice(every, whole_amount(k, "k"))
        found = [self._route(path, start, end, began) for path in paths]
        longer: dict[str, Any] = {"status": Status.FEASIBLE, "lower_bound": found[0].objective} if found else {}
        return [route if route.objective == found[0].objective else replace(route, **longer) for route in found]

    def distance(self, source: Any, target: Any) -> float:
        """The length of the shortest route, or `inf`."""
        distance = self._search.distance(*self._ends(source, target))
        return reported_sum(distance, False) if self._links.has_decimals else distance

    def distances(self, sources: Iterable[Any], targets: Iterable[Any]) -> Array:
        """The distance from each source to the target in the same position."""
        starts, ends = self._positions(sources), self._positions(targets)
        if len(starts) != len(ends):
            raise InputError(f"there are {len(starts)} sources and {len(ends)} targets; for all pairs, use matrix()")
        arrivals = np.where(starts == ends, starts, self._reduction.arrival[ends])
        return self._lengths(self._search.distances(starts, arrivals))

    def matrix(self, origins: Iterable[Any], destinations: Iterable[Any] | None = None) -> "pd.DataFrame":
        """Distances from every origin (rows) to every destination (columns), with `inf` where there is no route."""
        import pandas as pd

        starts = self._positions(origins)
        ends = starts if destinations is None else self._positions(destinations)
        if len(starts) * len(ends) > MOST_CELLS:
            raise InputError(f"a matrix of {len(starts):,} by {len(ends):,} is past the limit of {MOST_CELLS:,} cells")
        table = self._lengths(self._search.table(starts, self._reduction.arrival[ends]))
        table[starts[:, None] == ends] = 0
        rows, columns = (pd.Index(self._links.nodes.take(at), tupleize_cols=False) for at in (starts, ends))
        return pd.DataFrame(table, rows.rename("origin"), columns.rename("destination"), copy=False)

    def reachable(self, source: Any, *, within: float = math.inf) -> "pd.Series":
        """The distance to each node that is at most `within` away, nearest first."""
        import pandas as pd

        start, limit = self._position(source), amount(within, "within", infinite=True)
        distance = shortest_tree(self._search.graph.forward, [start], limit).distance[self._reduction.arrival]
        distance[start] = 0
        order = np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()]
        index = pd.Index(self._links.nodes.take(order), name="node", tupleize_cols=False)
        return pd.Series(reported_sums(distance[order], self._whole), index, name=self._links.weight_name)

    def tour(self, stops: Iterable[Any], *, time_limit: float | None = None, **options: Any) -> StreetTour:
        """The shortest round of some stops, with the streets driven. Options are those of `TravellingSalesman`."""
        nodes = self._links.nodes.take(list(dict.fromkeys(self._positions(stops).tolist())))
        named = [end for end in ("start", "end") if options.get(end) is not None]
        ends = {end: self._links.nodes[self._position(options[end])] for end in named}
        found = TravellingSalesman(self.matrix(nodes), **(options | ends)).solve(time_limit=time_limit)
        order = [nodes[stop] for stop in found._stops()]
        return StreetTour(**vars(found), legs=tuple(self.route(*pair) for pair in zip(order, order[1:])))

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self._links)

    def nearest(
        self,
        *,
        latitude: float | None = None,
        longitude: float | None = None,
        x: float | None = None,
        y: float | None = None,
        within: float | None = None,
    ) -> Any:
        """The node nearest to a place. It is an error if no road is `within` that far; on a map, 1,000 m."""
        limit = None if within is None else amount(within, "within", infinite=True)
        if latitude is None and longitude is None:
            place = amount(x, "x", negative=True), amount(y, "y", negative=True)
            node = self._locator.on_plane(*place, math.inf if limit is None else limit)
        elif x is not None or y is not None:
            raise InputError("give either latitude and longitude, or x and y")
        else:
            place = amount(latitude, "the latitude", negative=True), amount(longitude, "the longitude", negative=True)
            node = self._locator.on_map(*place, 1000 if limit is None else limit)
        return self._links.nodes[node]

    def prepare(self) -> "Network":
        """The same network with a contraction hierarchy, for many queries. It stays prepared through every change."""
        if isinstance(self._search, HierarchySearch):
            return self
        return Network(self._links, (HierarchySearch(self._search.graph), self._reduction))

    def with_weights(self, weights: Any) -> "Network":
        """A copy with new weights: a column's name, one for each link, or some by link id or by (from, to)."""
        links = changes.reweighted(self._links, weights)
        return Network(links, (self._search.with_weights(self._reduction.arc_weights(links)), self._reduction))

    def with_closures(self, links: Iterable[Any]) -> "Network":
        """A copy in which these links, given by id or as (from, to), cannot be used."""
        return self.with_weights(dict.fromkeys(links, math.inf))

    def with_volumes(self, volumes: Any, *, capacity: Any = None, alpha: Any = None, beta: Any = None) -> "Network":
        """A copy in which each weight is multiplied by 1 + alpha * (volume / capacity) ** beta.

        Each is given as for `with_weights`. The defaults are the links' own columns, or else 0.15 and 4.
        """
        return self.with_weights(changes.congested_weights(self._links, volumes, capacity, alpha, beta))

    def with_turns(
        self, *, bans: Iterable[Any] = (), penalties: Mapping[Any, float] | None = None, u_turn: float | None = None
    ) -> "Network":
        """A copy with more rules for turns (from, via, to). `u_turn` prices turning round, except at dead ends."""
        ruled = Network(changes.with_turn_rules(self._links, bans, penalties or {}, u_turn))
        return ruled.prepare() if isinstance(self._search, HierarchySearch) else ruled

    def with_profiles(self, profiles: Mapping[Any, Any], *, period: float | None = None) -> TimedNetwork:
        """Travel times that vary: (time of entry, travel time) pairs by link, repeating after `period` if given."""
        return TimedNetwork(self, profiles, period)

    def trace(self, source: Hashable, target: Hashable) -> "pd.DataFrame":
        """The method exactly as published: S, P, T, Q, x and y, with a row per iteration and node."""
        return paper.trace(self._links, self._search.graph, self._reduction, *self._ends(source, target))

    def compare_methods(self, *, pairs: int = 10, seed: int = 0) -> "pd.DataFrame":
        """The paper's experiment: this search, dynamic programming and linear programming, timed on random pairs."""
        chosen = paper.random_pairs(self.nodes, pairs, seed)
        return paper.compare_methods(self._search.graph, [self._ends(*pair) for pair in chosen])

    def to_networkx(self, *, reduced: bool = False) -> "nx.MultiDiGraph":
        """The open links as edges keyed by id, each with a `weight`.

        networkx knows no zones or turn rules. With `reduced` they become extra nodes, and a route to a node ends at
        its `arrival` attribute.
        """
        return as_networkx(self._links, self._search.graph, self._reduction if reduced else None)
