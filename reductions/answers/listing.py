"""A small state graph written out in full, to be looked at."""

from collections import deque
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError
from ...core.states.graph import StateGraph, select

if TYPE_CHECKING:
    import networkx as nx

MOST_LISTED = 20_000


def require_listable(states: int, arcs: int, most: int = MOST_LISTED) -> None:
    if states > most or arcs > 10 * most:
        raise InputError(
            f"the network has over {most:,} nodes or {10 * most:,} arcs, too many to list; "
            f"solve() does not need it listed"
        )


class Listing(NamedTuple):
    """`name` makes a node of a row and its resources, and `weight` turns a cost into the user's units."""

    graph: StateGraph[Any]
    name: Callable[[Array, Array], Hashable]
    weight: Callable[[float], float]

    def network(self, most: int = MOST_LISTED) -> "nx.DiGraph":
        """Its `source` and `target` are its two ends."""
        import networkx as nx

        graph, start = self.graph, self.graph.start()
        network = nx.DiGraph(source=self.name(start.rows[0], start.resources[0]), target="end")
        network.add_nodes_from([network.graph["source"], "end"])
        waiting, arcs = deque([(network.graph["source"], start)]), 0
        while waiting:
            tail, state = waiting.popleft()
            if graph.is_goal(state)[0]:
                if tail != "end":
                    network.add_edge(tail, "end", weight=0)
                continue
            successors, left_out = graph.expand(state, graph.start_notes(), 1e300)
            arcs += len(successors.costs) if left_out == np.inf else 100 * MOST_LISTED
            require_listable(len(network), arcs, most)
            for index, cost in enumerate(successors.costs):
                head = self.name(successors.rows[index], successors.resources[index])
                if head not in network:
                    waiting.append((head, select(successors, np.array([index]))))
                network.add_edge(tail, head, weight=self.weight(cost - state.costs[0]))
        return network

    def survivors(self, objective: float) -> set[Hashable]:
        """The states whose bound does not rule out an answer as good as this."""
        layer, notes, kept = self.graph.start(), self.graph.start_notes(), set[Hashable](["end"])
        while len(layer.costs):
            names = [self.name(row, resources) for row, resources in zip(layer.rows, layer.resources)]
            bounds = [self.weight(min(bound, 1e15)) for bound in np.maximum(layer.bounds, layer.costs).tolist()]
            cheapest = {
                names[at]: at for at in np.argsort(-layer.costs) if bounds[at] <= objective + 1e-9 * abs(objective)
            }
            kept |= cheapest.keys()
            chosen = np.array([at for at in cheapest.values() if not self.graph.is_goal(layer)[at]], np.int64)
            if not len(chosen):
                break
            layer = self.graph.expand(select(layer, chosen), notes[chosen], 1e300)[0]
            notes = notes[chosen][layer.parents]
            self.graph.bound(layer, notes, 1e300)
        return kept
