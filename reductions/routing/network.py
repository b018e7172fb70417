"""The reduction: zones and turn rules become extra nodes, so that the core sees an ordinary graph.

A route leaves node `v` from graph node `v`. A zone gets a second graph node at which routes can only arrive. A junction
with turn rules gets one too, and one more for each lane that enters it, from which only the allowed turns lead on.
"""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...core.compiled import Array
from ...core.networks.graph import Graph, group_by
from ..inputs.amounts import reported
from ..inputs.links import Links

if TYPE_CHECKING:
    import networkx as nx


class Reduction(NamedTuple):
    arrival: Array  # the graph node at which a route to each node ends
    node_of: Array  # the node that each graph node stands for
    lane_of: Array  # the lane that each arc travels, or -1
    turn_cost: Array  # what each arc costs beyond its lane

    def arc_weights(self, links: Links) -> Array:
        return np.asarray(np.append(links.lane_weights, 0.0)[self.lane_of] + self.turn_cost)

    def names(self, links: Links) -> list[Any]:
        """A label for each graph node: the user's own, or (label, role) for an extra one."""
        names, arrivals = links.nodes.take(self.node_of), set(self.arrival.tolist())
        for extra in range(len(links.nodes), len(names)):
            names[extra] = (names[extra], "arrived" if extra in arrivals else f"entry {extra}")
        return names


def _turn_pairs(links: Links, entering: Array) -> tuple[Array, Array, Array]:
    """Each allowed turn off the lanes `entering`: the position in `entering`, the next lane, and the cost."""
    first, by_tail = group_by(links.lane_tails, len(links.nodes))
    junctions = links.lane_heads[entering]
    counts = first[junctions + 1] - first[junctions]
    position = np.repeat(np.arange(len(entering)), counts)
    offset = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    after = by_tail[first[junctions][position] + offset]
    costs = np.array([links.turn_cost(*pair) for pair in zip(entering[position].tolist(), after.tolist())], float)
    allowed = np.isfinite(costs)
    return position[allowed], after[allowed], costs[allowed]


def reduce_to_graph(links: Links) -> tuple[Graph, Reduction]:
    count, lanes = len(links.nodes), np.arange(len(links.lane_tails))
    ruled = np.full(count, links.u_turn != 0)
    ruled[links.lane_heads[[before for before, _ in links.turns]]] = True
    ruled[links.zones] = False
    split = np.union1d(np.flatnonzero(ruled), links.zones).astype(np.int64)
    arrival = np.arange(count)
    arrival[split] = count + np.arange(len(split))

    entering = np.flatnonzero(ruled[links.lane_heads])
    entry = count + len(split) + np.arange(len(entering))
    lane_end = arrival[links.lane_heads]
    lane_end[entering] = entry
    position, after, costs = _turn_pairs(links, entering) if len(entering) else (entering, entering, np.zeros(0))

    tails = np.concatenate([links.lane_tails, entry[position], entry])
    heads = np.concatenate([lane_end, lane_end[after], arrival[links.lane_heads[entering]]])
    reduction = Reduction(
        arrival,
        node_of=np.concatenate([np.arange(count), split, links.lane_heads[entering]]),
        lane_of=np.concatenate([lanes, after, np.full(len(entering), -1)]),
        turn_cost=np.concatenate([np.zeros(len(lanes)), costs, np.zeros(len(entering))]),
    )
    return Graph(len(reduction.node_of), tails, heads, reduction.arc_weights(links)), reduction


def as_networkx(links: Links, graph: Graph, reduction: Reduction | None) -> "nx.MultiDiGraph":
    import networkx as nx

    names, network = reduction.names(links) if reduction else list(links.nodes), nx.MultiDiGraph()
    network.add_nodes_from(names)
    for node, (x, y) in zip(names, [] if links.points is None else links.points.tolist()):
        network.nodes[node].update(x=x, y=y)
    for zone in links.zones:
        network.nodes[names[zone]]["zone"] = True
    arcs = links.lane_tails, links.lane_heads, links.lane_weights, np.arange(len(links.lane_tails))
    if reduction:
        arcs = graph.tails, graph.heads, graph.weights, reduction.lane_of
        nx.set_node_attributes(network, {node: names[end] for node, end in zip(names, reduction.arrival)}, "arrival")
    for tail, head, weight, lane in zip(*(column.tolist() for column in arcs)):
        if weight < np.inf:
            key = None if lane < 0 else links.ids[lane % len(links.ids)]
            network.add_edge(names[tail], names[head], key, weight=reported(weight, links.whole))
    return network
