"""A labelled network, and the questions that can be asked of it."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.compiled import working_clock
from nicholson.core.two_ended import Path, TwoEndedSearch
from nicholson.reductions.amounts import reported, reported_array
from nicholson.reductions.frozen import Frozen
from nicholson.reductions.labels import counted
from nicholson.reductions.routing import paper, sources
from nicholson.reductions.routing.links import Links
from nicholson.reductions.routing.network import Reduction, reduce_to_graph
from nicholson.reductions.routing.solution import Route
from nicholson.reductions.solution import Stats, Status
from nicholson.reductions.table import Table

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class Network(Frozen):
    """Nodes joined by weighted links. Make one with `read_network` or one of the `from_` methods.

    >>> import pandas as pd
    >>> roads = pd.DataFrame({"from": ["A", "B", "A"], "to": ["B", "C", "C"], "minutes": [2, 3, 9]})
    >>> Network.from_pandas(roads).route("A", "C").nodes
    ['A', 'B', 'C']
    """

    def __init__(self, links: Links, _built: tuple[Any, Reduction] | None = None) -> None:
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

    def __repr__(self) -> str:
        links = self._links
        sizes = f"{counted(len(links.nodes), 'node')} and {counted(len(links.ids), 'link')}"
        return f"Network of {sizes}, {'two-way' if links.two_way else 'directed'}, weighted by {links.weight_name}"

    def _ends(self, source: Hashable, target: Hashable) -> tuple[int, int]:
        """The graph nodes between which to search."""
        start, end = self._links.nodes.position(source), self._links.nodes.position(target)
        return start, start if start == end else self._reduction.arrival.item(end)

    def _route(self, path: Path, start: int, end: int, began: float) -> Route:
        lanes = self._reduction.lane_of.take(path.arcs)
        if len(lanes) and lanes[-1] < 0:
            lanes = lanes[:-1]
        length = reported(path.distance, self._whole) if path.distance < np.inf else None
        status = Status.INFEASIBLE if length is None else Status.OPTIMAL
        stats = Stats(working_clock() - began, path.examined)
        return Route(status, length, length, stats, self._links, start, self._reduction.node_of.item(end), lanes)

    def route(self, source: Hashable, target: Hashable) -> Route:
        """The shortest route. Its status is `infeasible` when there is none."""
        began = working_clock()
        start, end = self._ends(source, target)
        return self._route(self._search.path(start, end), start, end, began)

    def distance(self, source: Hashable, target: Hashable) -> float:
        """The length of the shortest route, or `inf`."""
        return float(self._search.distance(*self._ends(source, target)))

    def trace(self, source: Hashable, target: Hashable) -> "pd.DataFrame":
        """The method exactly as published: S, P, T, Q, x and y, with a row per iteration and node."""
        return paper.trace(self._links, self._search.graph, self._reduction, *self._ends(source, target))

    def compare_methods(self, *, pairs: int = 10, seed: int = 0) -> "pd.DataFrame":
        """The paper's experiment: this search, dynamic programming and linear programming, timed on random pairs."""
        chosen = paper.random_pairs(self.nodes, pairs, seed)
        return paper.compare_methods(self._search.graph, [self._ends(*pair) for pair in chosen])

    def to_networkx(self) -> "nx.MultiDiGraph":
        """A directed multigraph whose edges are keyed by link id and have a `weight`. Closed links are left out."""
        import networkx as nx

        links, graph = self._links, nx.MultiDiGraph()
        graph.add_nodes_from(links.nodes)
        for node, (x, y) in zip(links.nodes, [] if links.points is None else links.points.tolist()):
            graph.nodes[node].update(x=x, y=y)
        for zone in links.zones:
            graph.nodes[links.nodes[zone]]["zone"] = True
        ends = links.nodes.take(links.lane_tails), links.nodes.take(links.lane_heads)
        for lane, (tail, head, weight) in enumerate(zip(*ends, links.lane_weights.tolist())):
            if weight < np.inf:
                graph.add_edge(tail, head, links.ids[lane % len(links.ids)], weight=reported(weight, self._whole))
        return graph
