"""Searches a state graph a layer of arcs at a time: from both ends, or from one end within a beam."""

import math
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

import numpy as np

from ..budget import Budget
from ..compiled import Array, working_clock
from ..incumbent import Incumbent
from ..threads import in_parallel, shares
from .graph import StateGraph, States, TwoEndedStateGraph, bytes_per_state, select
from .table import StateTable

Answer = TypeVar("Answer")
Result = TypeVar("Result")

# Tuning.
_BATCH_SECONDS = 0.03  # limits and Ctrl-C are seen between batches
_SECONDS_WORTH_A_THREAD = 1.5e-4  # about what it costs to wake one


class _Batcher:
    """Cuts work into batches that are long enough for threads to pay, and short enough to watch the limits."""

    def __init__(self) -> None:
        self._size = 8
        self._seconds_each = 1e-7

    def run(self, work: Callable[[slice], Result], count: int) -> Iterator[Result]:
        start = 0
        while start < count:
            stop = min(count, start + self._size)
            parts = shares(stop, start=start, least=math.ceil(_SECONDS_WORTH_A_THREAD / self._seconds_each))
            began = working_clock()
            results = in_parallel(work, parts)
            self._seconds_each = max(working_clock() - began, 1e-6) * len(parts) / (stop - start)
            self._size = max(2, min(4 * (stop - start) + 8, int(_BATCH_SECONDS / self._seconds_each)))
            yield from results
            start = stop


class _Side(Generic[Answer]):
    """The frontier of one direction, and the layers behind it."""

    def __init__(self, graph: StateGraph[Answer], best: Incumbent[Answer], budget: Budget) -> None:
        self.graph, self.best, self.budget = graph, best, budget
        self.frontier, self.notes = graph.start(), graph.start_notes()
        self.layers = [(self.frontier.rows, self.frontier.parents)]
        self.left_out = math.inf  # the least bound of a state that the search gave up on
        self.bytes_elsewhere = 0
        self._layer_bytes = 0
        self._table = StateTable(self.frontier)
        self._expanding, self._bounding = _Batcher(), _Batcher()

    @property
    def depth(self) -> int:
        return len(self.layers) - 1

    @property
    def size(self) -> int:
        return len(self.frontier.costs)

    def bytes_held(self) -> int:
        return self._layer_bytes + self.notes.nbytes + self.size * bytes_per_state(self.frontier)

    def route_to(self, position: int) -> Array:
        route = []
        for rows, parents in reversed(self.layers):
            route.append(rows[position])
            position = parents[position]
        return np.array(route[::-1])

    def advance(self, width: float = math.inf) -> bool:
        """Replace the frontier by the next layer. False if a limit came first."""
        layer = self._successors()
        if layer is None:
            return False
        # Choosing the survivors copies the layer and its notes once more.
        if self._exhausted(2 * len(layer.costs) * (bytes_per_state(layer) + self.notes[:1].nbytes)):
            return False
        notes, cutoff = self.notes[layer.parents], self.best.cutoff

        def bound(part: slice) -> None:
            self.graph.bound(select(layer, part), notes[part], cutoff)

        for _ in self._bounding.run(bound, len(layer.costs)):
            if self.budget.exhausted():
                return False
        kept = np.flatnonzero(layer.bounds <= cutoff)
        if len(kept) > width:
            kept = kept[np.argsort(layer.guides[kept], kind="stable")]
            self.left_out = min(self.left_out, layer.bounds[kept[int(width) :]].min())
            kept = kept[: int(width)]
        self.frontier, self.notes = select(layer, kept), notes[kept]
        self.layers.append((self.frontier.rows, self.frontier.parents))
        self._layer_bytes += self.frontier.rows.nbytes + self.frontier.parents.nbytes
        self._take_goals()
        self.best.raise_bound(min(self.left_out, self.frontier.bounds.min(initial=math.inf)))
        return True

    def _exhausted(self, more_bytes: int, more_states: int = 0) -> bool:
        held = self.bytes_elsewhere + self.bytes_held() + self._table.bytes_needed(more_states)
        return self.budget.exhausted(held + more_bytes)

    def _successors(self) -> States | None:
        if not self.graph.revisits:
            self._table = StateTable(self.frontier, max(64, self.size))
        first, cutoff = self._table.count, self.best.cutoff

        def expand(part: slice) -> tuple[States, float]:
            successors, left_out = self.graph.expand(select(self.frontier, part), self.notes[part], cutoff)
            successors.parents[:] += part.start
            return successors, left_out

        for successors, left_out in self._expanding.run(expand, self.size):
            if self._exhausted(0, len(successors.costs)):
                return None
            self._table.add(successors)
            self.left_out = min(self.left_out, left_out)
        self.budget.examined += self._table.count - first
        return self._table.live_since(first)

    def _take_goals(self) -> None:
        goals = np.flatnonzero(self.graph.is_goal(self.frontier))
        if len(goals):
            cheapest = goals[np.argmin(self.frontier.costs[goals])]
            self.best.offer(float(self.frontier.costs[cheapest]), self.graph.read(self.route_to(cheapest)))
            self.frontier.bounds[goals] = math.inf


def search_from_one_end(graph: StateGraph[Answer], best: Incumbent[Answer], budget: Budget, width: float) -> None:
    """Keep at most `width` states a layer. If none that could win was dropped, `best` ends up proved."""
    side = _Side(graph, best, budget)
    while not best.proved and (side.frontier.bounds <= best.cutoff).any() and side.advance(width):
        pass


def search_from_both_ends(
    graph: TwoEndedStateGraph[Answer], best: Incumbent[Answer], budget: Budget, give_up_at: float = math.inf
) -> None:
    """Extend the smaller frontier until the two meet, and prove `best`; or stop at a layer of `give_up_at` states."""
    out = _Side(graph, best, budget)
    reverse = graph.reverse()
    home = out if reverse is graph else _Side(reverse, best, budget)
    mirrored = out.frontier  # the layer before the frontier, which a mirror image meets when the length is odd
    while out.depth + home.depth < graph.length:
        side, other = sorted((out, home), key=lambda end: (end.depth > 0, end.size))
        side.bytes_elsewhere = 0 if side is other else other.bytes_held()
        mirrored = side.frontier
        if side.size > give_up_at or not side.advance() or best.proved:
            return
    far = home.frontier
    if out.depth + home.depth > graph.length:
        far = mirrored
    _join(graph, out, far, home, graph.length - out.depth)


def _join(graph: TwoEndedStateGraph[Answer], out: _Side[Answer], far: States, home: _Side[Answer], depth: int) -> None:
    """Find the cheapest pair of half routes. `far` is the layer of `home` at `depth`."""
    if out.budget.exhausted(out.bytes_held() + 3 * len(far.costs) * bytes_per_state(far)):
        return
    table = StateTable(far, len(far.costs))
    table.add(far._replace(parents=np.arange(len(far.costs))))
    cost, near, entry = table.best_join(out.frontier._replace(rows=graph.facing(out.frontier.rows)))
    if cost < out.best.cost:
        first_half = out.route_to(near)
        del home.layers[depth + 1 :]
        second_half = graph.reverse().facing(home.route_to(table.states.parents[entry])[-2::-1])
        out.best.offer(cost, graph.read(np.concatenate([first_half, second_half])))
    out.best.raise_bound(min(out.left_out, home.left_out))
