"""Tours with optional stops. A state is the set of stops that are settled, visited or skipped, and the last visited.

A stop is skipped as soon as it can no longer be reached in time, so that more states merge. Going home skips the rest.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.compiled import Array, int64, kernel
from ...core.incumbent import Incumbent
from ...core.states.graph import StateGraph, States, bit_rows, blank_states, collect
from ...core.states.layered_search import search_from_one_end
from ..answers.progress import follow
from .course import Course, Windows, quickest_times, start_of_service, tightened
from .improving import Improver

SELECTION = "optional stops"

# Tuning.
_FIRST_WIDTH, _WIDTH_GROWTH = 8, 6  # beams that fail then cost a fifth of the one that succeeds
_KICKS_PER_STOP = 5  # as for any starting tour
_MOST_TIMED_EXACTLY = 500  # points; beyond this, the quickest ways take too long to work out


class _Choice(NamedTuple):
    costs: Array
    penalties: Array
    before: Array  # empty without precedences
    travel: Array  # empty without windows
    quickest: Array
    earliest: Array
    latest: Array
    closures: Array
    nearest_to: Array  # for each point, the others in order of the cost from them, and `nearest_from` of that to them
    nearest_from: Array
    least_time: Array  # of service at each point and leaving it; at 0, the least of these


@kernel
def _is_settled(row: Array, point: int) -> bool:
    return bool(row[point >> 6] >> np.uint64(point & 63) & np.uint64(1))


@kernel
def _start_at(choice: _Choice, here: int, now: float, point: int) -> float:
    """Infinite if that is too late for the point, or for getting home from it."""
    if not len(choice.travel):
        return 0.0
    start = start_of_service(choice.earliest, choice.closures, point, now + choice.travel[here, point])
    return start if start <= min(choice.latest[point], choice.latest[-1] - choice.quickest[point, -1]) else np.inf


@kernel
def _expand(choice: _Choice, states: States, cutoff: float, out: States) -> int:
    end, count = len(choice.costs) - 1, 0
    for state in range(len(states.costs)):
        row, here = states.rows[state], int64(states.rows[state, -1])
        for point in range(1, end + 1 if here < end else 0):
            cost = states.costs[state] + choice.costs[here, point]
            if _is_settled(row, point) or cost > cutoff:
                continue
            start = _start_at(choice, here, states.resources[state, 0], point)
            if start == np.inf or (len(choice.before) and choice.before[end, point]):
                continue
            if count == len(out.costs):
                return -1
            for word in range(len(row)):
                out.rows[count, word] = row[word]
            for other in range(1, end):
                if _is_settled(row, other):
                    continue
                is_lost = point == end or (len(choice.before) > 0 and choice.before[other, point])
                if len(choice.travel) and not is_lost:
                    reached = max(start + choice.quickest[point, other], choice.earliest[other])
                    is_lost = reached > min(choice.latest[other], choice.latest[-1] - choice.quickest[other, -1])
                if is_lost or other == point:
                    out.rows[count, other >> 6] |= np.uint64(1) << np.uint64(other & 63)
                    cost += choice.penalties[other] if other != point else 0.0
            out.rows[count, -1], out.costs[count], out.resources[count, 0] = point, cost, start
            out.bounds[count], out.parents[count] = max(cost, states.bounds[state]), state
            count += cost <= cutoff
    return count


@kernel
def _cheapest(costs: Array, nearest: Array, row: Array, also: int) -> tuple[float, int, float]:
    """The least and the next cost of a leg to or from a point that is not settled, and the point of the least."""
    least, which = np.inf, -1
    for other in nearest:
        if other == also or (0 < other < len(costs) - 1 and not _is_settled(row, other)):
            if which >= 0:
                return least, which, costs[other]
            least, which = costs[other], other
    return least, which, np.inf


@kernel
def _bound(choice: _Choice, reverse_costs: Array, states: States, gains: Array, order: Array) -> None:
    """Each stop costs its penalty, or half of its cheapest two legs. Those that gain most a minute fill the day."""
    end = len(choice.costs) - 1
    for state in range(len(states.costs)):
        row, here = states.rows[state], int64(states.rows[state, -1])
        if here == end:
            states.guides[state] = -np.inf
            continue
        rest = 0.5 * (
            _cheapest(choice.costs[here], choice.nearest_from[here], row, end)[0]
            + _cheapest(reverse_costs[end], choice.nearest_to[end], row, here)[0]
        )
        room, count = (
            choice.latest[-1] - states.resources[state, 0] - choice.least_time[0] if len(choice.travel) else np.inf,
            0,
        )
        for point in range(1, end):
            if _is_settled(row, point):
                continue
            way_in, source, next_in = _cheapest(reverse_costs[point], choice.nearest_to[point], row, here)
            way_out, target, next_out = _cheapest(choice.costs[point], choice.nearest_from[point], row, end)
            legs = 0.5 * (min(way_in + next_out, next_in + way_out) if source == target else way_in + way_out)
            if choice.penalties[point] == np.inf:
                rest, room = rest + legs, room - choice.least_time[point]
                continue
            rest, gains[point], at = rest + choice.penalties[point], choice.penalties[point] - legs, count
            while (
                gains[point] > 0
                and at > 0
                and gains[order[at - 1]] * choice.least_time[point] < gains[point] * choice.least_time[order[at - 1]]
            ):
                order[at], at = order[at - 1], at - 1
            order[at], count = point, count + (gains[point] > 0)
        whole = rest
        rest = np.inf if room < -1e-9 * abs(choice.latest[-1]) else rest
        for point in order[:count]:
            share = 1.0 if room >= choice.least_time[point] else max(0.0, room) / max(choice.least_time[point], 1e-300)
            rest, room = rest - share * gains[point], max(0.0, room - choice.least_time[point])
        states.guides[state] = states.costs[state] + rest
        states.bounds[state] = max(
            states.bounds[state], states.guides[state] - 1e-13 * min(whole + states.costs[state], 1e290)
        )


@kernel
def _value(choice: _Choice, path: Array) -> float:
    """The legs of a path less the penalties that it saves; infinite if it breaks a rule."""
    value, now = 0.0, choice.earliest[0]
    for at in range(1, len(path)):
        now = _start_at(choice, path[at - 1], now, path[at])
        value += choice.costs[path[at - 1], path[at]] - (
            choice.penalties[path[at]] if choice.penalties[path[at]] < np.inf else 0.0
        )
        for earlier in path[:at] if len(choice.before) else path[:0]:
            now = np.inf if choice.before[path[at], earlier] else now
        if now == np.inf:
            return np.inf
    return value


@kernel
def _best_insertion(choice: _Choice, path: Array, point: int, trial: Array) -> tuple[float, int]:
    """The value with a point put in at its best place, and that place."""
    best, place = np.inf, -1
    for at in range(1, len(path)):
        for step in range(len(path) + 1):
            trial[step] = point if step == at else path[step - (step > at)]
        value = _value(choice, trial[: len(path) + 1])
        if value < best:
            best, place = value, at
    return best, place


def _choice_of(course: Course) -> _Choice:
    assert course.penalties is not None
    size, windows, empty = len(course.costs), course.windows, np.zeros((0, 0))
    timing, least_time = (empty, empty, np.zeros(size), np.zeros(size), np.zeros((0, 0, 2))), np.zeros(size)
    if windows is not None:
        quickest = quickest_times(windows, course.costs) if size <= _MOST_TIMED_EXACTLY else windows.quickest
        timing = (windows.travel, quickest, windows.earliest, windows.latest, windows.closures)
        leaving = np.minimum(windows.travel.min(axis=1), 1e100)
        least_time = leaving * (1 - 1e-12)
        least_time[0] = least_time[:-1].min()
    before = np.zeros((0, 0), bool) if course.before is None else course.before
    nearest_to, nearest_from = (np.argsort(costs, axis=1).astype(np.int32) for costs in (course.costs.T, course.costs))
    return _Choice(
        course.costs, course.penalties, before, *timing, np.ascontiguousarray(nearest_to), nearest_from, least_time
    )


class SelectionGraph(StateGraph[Array]):
    """Its answer is the points that are visited, in order."""

    def __init__(self, course: Course) -> None:
        self.choice, self._reverse_costs = _choice_of(course), np.ascontiguousarray(course.costs.T)

    def start(self) -> States:
        choice = self.choice
        must_precede_the_start = choice.before[:, 0] if len(choice.before) else np.zeros(len(choice.costs), bool)
        settled = bit_rows(must_precede_the_start[None])
        states = blank_states(1, settled.shape[1] + 1, 1)
        states.rows[0, :-1], states.resources[0] = settled, choice.earliest[0]
        states.costs[0] = states.bounds[0] = choice.penalties[must_precede_the_start].sum()
        return states

    def expand(self, states: States, notes: Array, cutoff: float) -> tuple[States, float]:
        room = 8 * len(states.costs) + len(self.choice.costs)
        return collect(lambda out: _expand(self.choice, states, cutoff, out), states, room), np.inf

    def bound(self, states: States, notes: Array, cutoff: float) -> None:
        size = len(self.choice.costs)
        _bound(self.choice, self._reverse_costs, states, np.empty(size), np.empty(size + 1, np.int64))

    def is_goal(self, states: States) -> Array:
        return np.asarray(states.rows[:, -1] == len(self.choice.costs) - 1)

    def read(self, route: Array) -> Array:
        return route[:, -1].astype(np.int64)


def _reordered(course: Course, points: Array, budget: Budget) -> Array | None:
    """A good path through just these points."""
    kept, old = np.sort(points), course.windows
    grid = np.ix_(kept, kept)
    windows = old and Windows(
        old.travel[grid], old.quickest[grid], old.earliest[kept], old.latest[kept], old.closures[kept], np.inf
    )
    before = None if course.before is None else course.before[grid]
    part = replace(
        course, costs=course.costs[grid], cities=course.cities[kept], before=before, windows=windows, penalties=None
    )
    best: Incumbent[Array] = Incumbent(whole=False)
    if len(kept) > 3:
        Improver(part, tightened(part)).improve(best, budget, _KICKS_PER_STOP * len(kept))
    return kept if len(kept) <= 3 else None if best.answer is None else kept[best.answer]


def _polish(course: Course, choice: _Choice, path: Array | None, best: Incumbent[Array], budget: Budget) -> None:
    """Put in, take out and reorder stops while that gains."""
    optional, trial, record = (
        np.flatnonzero(np.isfinite(choice.penalties)),
        np.empty(len(choice.costs) + 1, np.int64),
        np.inf,
    )
    while path is not None and (value := _value(choice, path)) < record - 1e-9 * abs(value):
        for point in optional[np.argsort(-choice.penalties[optional], kind="stable")].tolist():
            without = path[path != point]
            with_it, place = _best_insertion(choice, without, point, trial)
            path = np.insert(without, place, point) if with_it < _value(choice, without) else without
            if budget.exhausted():
                break
        record = min(value, _value(choice, path))
        if _value(choice, path) < np.inf:
            best.offer(course.length(path) + float(choice.penalties[np.setdiff1d(optional, path)].sum()), path)
        path = None if budget.exhausted() else _reordered(course, path, budget)


def best_selection(course: Course, budget: Budget) -> Incumbent[Array]:
    graph, width, budget.graph = SelectionGraph(course), _FIRST_WIDTH, SELECTION
    best: Incumbent[Array] = Incumbent(whole=course.whole, ceiling=course.ceiling())
    follow(budget, best, course.scale)
    for points in (np.flatnonzero(np.isinf(graph.choice.penalties)), np.arange(len(course.costs))):
        _polish(course, graph.choice, _reordered(course, points, budget), best, budget)
    while not best.proved and not budget.exhausted():
        cost = best.cost
        search_from_one_end(graph, best, budget, width)
        if best.cost < cost and not best.proved:
            _polish(course, graph.choice, best.answer, best, budget)
        width *= _WIDTH_GROWTH
    return best
