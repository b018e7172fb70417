"""Nicholson's search on a state graph whose states are any hashable Python values."""

import heapq
import itertools
import math
from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple

from ..budget import Budget
from ..incumbent import Incumbent

Neighbours = Callable[[Any], Iterable[tuple[Any, float]]]

_BYTES_PER_STATE = 600  # an estimate, since the states are the user's own objects


class ImplicitGraph(NamedTuple):
    """`backward` is the one goal and its predecessors, where they are known."""

    start: Hashable
    is_goal: Callable[[Any], bool]
    successors: Neighbours
    backward: tuple[Hashable, Neighbours] | None
    bound: Callable[[Any], float] | None


class _End:
    """A state is extended again whenever a shorter way to it turns up, so a bound need not be consistent."""

    def __init__(self, origin: Hashable, neighbours: Neighbours, bound: Callable[[Any], float] | None) -> None:
        self.neighbours, self._bound, self._serial = neighbours, bound, itertools.count()
        self.distance: dict[Hashable, float] = {}
        self.via: dict[Hashable, Hashable] = {}
        self.waiting: set[Hashable] = set()
        self.by_distance: list[tuple[float, float, int, Hashable]] = []
        self.by_promise = [] if bound else self.by_distance
        self.label(origin, 0)

    def label(self, state: Hashable, distance: float) -> None:
        self.distance[state] = distance
        self.waiting.add(state)
        heapq.heappush(self.by_distance, (distance, -distance, next(self._serial), state))
        if self._bound:  # of equally promising states, the furthest on goes first
            heapq.heappush(self.by_promise, (distance + self._bound(state), -distance, next(self._serial), state))

    def least(self, heap: list[tuple[float, float, int, Hashable]]) -> float:
        while heap and (heap[0][3] not in self.waiting or -heap[0][1] != self.distance[heap[0][3]]):
            heapq.heappop(heap)
        return heap[0][0] if heap else math.inf

    def extend(self) -> list[Hashable]:
        """Extend the most promising route. Returns the states that it brought nearer."""
        state, nearer = heapq.heappop(self.by_promise)[3], []
        self.waiting.discard(state)
        for neighbour, cost in self.neighbours(state):
            if self.distance[state] + cost < self.distance.get(neighbour, math.inf):
                self.label(neighbour, self.distance[state] + cost)
                self.via[neighbour] = state
                nearer.append(neighbour)
        return nearer

    def way_back(self, state: Hashable) -> list[Hashable]:
        states = [state]
        while states[-1] in self.via:
            states.append(self.via[states[-1]])
        return states


def search_best_first(graph: ImplicitGraph, best: Incumbent[list[Any]], budget: Budget) -> None:
    """Leaves the states of the best route in `best`."""
    out = _End(graph.start, graph.successors, graph.bound)
    home = _End(*graph.backward, None) if graph.backward else None
    nearer = [graph.start]
    while True:
        for state in nearer:
            rest = home.distance.get(state, math.inf) if home else 0 if graph.is_goal(state) else math.inf
            if (cost := out.distance.get(state, math.inf) + rest) < best.cost:
                best.offer(cost, out.way_back(state)[::-1] + (home.way_back(state)[1:] if home else []))
        both_ends = out.least(out.by_distance) + (home.least(home.by_distance) if home else 0)
        floor = max(both_ends, out.least(out.by_promise))
        best.lower_bound = max(best.lower_bound, min(floor, best.cost))
        budget.examined = len(out.distance) + (len(home.distance) if home else 0)
        if floor >= best.cost or budget.exhausted(budget.examined * _BYTES_PER_STATE):
            return
        nearer = (home if home and len(home.waiting) < len(out.waiting) else out).extend()
