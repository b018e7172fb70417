"""A small state graph written out in full, to be looked at."""

from collections import deque
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError
from ...core.states.graph import StateGraph, select

if TYPE_CHECKING:
    import networkx as nx

MOST_LISTED = 20_000


def require_listable(states: int, arcs: int) -> None:
    if states > MOST_LISTED or arcs > 10 * MOST_LISTED:
        raise InputError(
            f"the network has over {MOST_LISTED:,} nodes or {10 * MOST_LISTED:,} arcs, too many to list; "
            "solve() does not need it listed"
        )


def listed_state_graph(
    graph: StateGraph[Any], name: Callable[[Array, Array], Hashable], weight: Callable[[float], float]
) -> "nx.DiGraph":
    """`name` makes a node of a row and its resources. The graph's `source` and `target` are its two ends."""
    import networkx as nx

    start = graph.start()
    network = nx.DiGraph(source=name(start.rows[0], start.resources[0]), target="end")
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
        require_listable(len(network), arcs)
        for index, cost in enumerate(successors.costs):
            head = name(successors.rows[index], successors.resources[index])
            if head not in network:
                waiting.append((head, select(successors, np.array([index]))))
            network.add_edge(tail, head, weight=weight(cost - state.costs[0]))
    return network
