"""The reduction: the primal-dual method on the residual network.

Arc `l` is link `l`, and arc `l + len(flow)` undoes shipments on it. Prices lift every usable arc's cost to zero or
more, the core finds the shortest routes from all surpluses at once, and as much as possible is sent along them.
Amounts are whole numbers, so every round moves at least one unit and the method must end.
"""

from typing import NamedTuple

import numpy as np

from nicholson.core.budget import Budget
from nicholson.core.compiled import Array, kernel
from nicholson.core.graph import Adjacency, Graph
from nicholson.core.trees import grow_tree, make_tree, shortest_tree


class Depots(NamedTuple):
    """Links with no lower bounds, and surpluses that sum to zero or less."""

    tails: Array
    heads: Array
    costs: Array
    capacities: Array
    surplus: Array


class _Residual(NamedTuple):
    """By slot of the forward adjacency, whose weights are the lifted costs of the moment."""

    arcs: Adjacency
    cost: Array
    room: Array
    twin: Array


@kernel
def _lift(residual: _Residual, prices: Array) -> None:
    arcs = residual.arcs
    for tail in range(len(prices)):
        for slot in range(np.uint64(arcs.first_out[tail]), np.uint64(arcs.first_out[tail + 1])):
            lifted = max(0.0, residual.cost[slot] + prices[tail] - prices[arcs.head[slot]])
            arcs.weight[slot] = lifted if residual.room[slot] > 0 else np.inf


@kernel
def _send(residual: _Residual, distance: Array, surplus: Array, cursor: Array, stack: Array, on_route: Array) -> float:
    """Walk back from each shortage along arcs of shortest routes, and ship from the first surplus met."""
    arcs, room, twin, sent = residual.arcs, residual.room, residual.twin, 0.0
    for short in range(len(surplus)):
        node, depth = short, 0
        while surplus[short] < 0 and distance[short] < np.inf:
            on_route[node] = True
            if surplus[node] > 0:
                amount = min(surplus[node], -surplus[short])
                for slot in stack[:depth]:
                    amount = min(amount, room[twin[slot]])
                for slot in stack[:depth]:
                    room[twin[slot]], room[slot] = room[twin[slot]] - amount, room[slot] + amount
                    on_route[arcs.head[slot]] = False
                surplus[node], surplus[short], sent = surplus[node] - amount, surplus[short] + amount, sent + amount
                node, depth = short, 0
            elif cursor[node] < arcs.first_out[node + 1]:
                slot, before = cursor[node], np.int64(arcs.head[cursor[node]])
                is_tight = distance[before] + arcs.weight[twin[slot]] == distance[node]
                if is_tight and room[twin[slot]] > 0 and not on_route[before] and (surplus[before] > 0 or cursor[before] < arcs.first_out[before + 1]):
                    stack[depth], depth, node = slot, depth + 1, before
                else:
                    cursor[node] += 1
            elif depth:
                on_route[node], depth = False, depth - 1
                node = np.int64(arcs.head[twin[stack[depth]]])
            else:
                break
        on_route[short] = False
    return sent


class Shipping:
    """`prices` must leave no link of unlimited capacity with a negative lifted cost."""

    def __init__(self, depots: Depots, prices: Array) -> None:
        tails, heads, costs, capacities, surplus = depots
        size, count = len(surplus), len(tails)
        flow = np.where((costs + prices[tails] - prices[heads] < 0) & np.isfinite(capacities), capacities, 0)
        self.prices, self.surplus = prices.copy(), surplus + np.bincount(heads, flow, size) - np.bincount(tails, flow, size)
        self._graph = Graph(size, np.append(tails, heads), np.append(heads, tails), np.append(costs, -costs))
        arcs = self._graph.forward
        self._slot_of = np.argsort(arcs.arc)
        twin = self._slot_of[(arcs.arc + count) % max(1, 2 * count)]
        self._residual = _Residual(arcs, arcs.weight.copy(), np.append(capacities - flow, flow)[arcs.arc], twin)

    @property
    def flow(self) -> Array:
        return np.asarray(self._residual.room[self._slot_of[len(self._slot_of) // 2 :]])

    def run(self, budget: Budget) -> bool:
        """Ship until no surplus can reach a shortage. False if a limit came first."""
        arcs, size = self._residual.arcs, len(self.surplus)
        (tree, heap), stack = make_tree(arcs), np.empty(size, np.int64)
        while (self.surplus > 0).any():
            if budget.exhausted():
                return False
            _lift(self._residual, self.prices)
            grow_tree(arcs, np.flatnonzero(self.surplus > 0), np.inf, tree, heap)
            reached = np.isfinite(tree.distance)
            budget.examined += int(reached.sum())
            if not reached[self.surplus < 0].any():
                break
            cursor = arcs.first_out[:-1].astype(np.int64)
            _send(self._residual, tree.distance, self.surplus, cursor, stack, np.zeros(size, bool))
            self.prices += np.minimum(tree.distance, tree.distance[reached].max())
        return True

    def connected_to(self, nodes: Array, *, upstream: bool) -> Array:
        """Which nodes could still ship to these nodes, or receive from them."""
        graph = self._graph.with_weights(np.where(self._residual.room[self._slot_of] > 0, 0, np.inf))
        return np.asarray(shortest_tree(graph.backward if upstream else graph.forward, nodes).distance == 0)
