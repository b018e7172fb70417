"""The order of work: beams from each end of the line in turn, wider each time, until one drops nothing."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from ...core.budget import Budget
from ...core.compiled import Array
from ...core.incumbent import Incumbent
from ...core.states.layered_search import search_from_one_end
from .bounds import measures_of, station_shares
from .line import Line
from .network import Effort, LineGraph

# Tuning. A beam prefers little idle time, and then tasks that are long or have much work after them. How much varies by
# round, since no one choice suits every line.
_FOR_LENGTH, _FOR_TAIL = (0.1, 0.02, 0.3), (0.02, 0.0)
# Bin packing is tried on every state while tasks times distinct times times cycle time is at most this.
_MOST_PACKING_WORK = 150_000
_PACKING_TRIAL, _PACKING_YIELD = 200, 0.1  # after this many tries, it is kept only if it prunes this share
_WIDTH_GROWTH = 3  # rounds that fail then cost half of the one that succeeds
_LOADS, _STEPS = 40, 5000  # listed for a state, times the root of the width, so that wide beams also look deeper
_ROUNDS_BEFORE_SCOUTING = 3  # most lines are proved by then
_SCOUTING_SHARE = 0.5  # of the work on wide beams, so that a proof is slowed by at most a half
# A scout's width, loads and two tastes are drawn between these powers of ten, the range in which tight fits turn up.
_SCOUT_WIDTH, _SCOUT_LOADS, _SCOUT_TASTES = (0.9, 2), (1, 1.9), ((-2, -0.4), (-1.9, -0.6))
_FIRST_TRIAL_STEPS, _TRIAL_GROWTH = 1e5, 4  # a bisection begins cheaply, since most cycle times are easy to decide
_STEPS_A_LAYER = 10_000  # what the Python round each batch costs, in a kernel's steps


def in_priority_order(line: Line, cycle: int) -> Array:
    """Fill each station until the next task does not fit."""
    stations, station, load = np.empty(len(line.times), np.int64), 0, 0
    for task, time in zip(line.original.tolist(), line.times.tolist()):
        station, load = (station + 1, time) if load + time > cycle else (station, load + time)
        stations[task] = station
    return stations


class StationSearch:
    """The search for few stations at one cycle time. It can be taken up again with more effort."""

    def __init__(self, lines: tuple[Line, Line], cycle: int, best: Incumbent[Array]) -> None:
        self._lines, self.best = lines, best
        packing = station_shares(lines[0].times[np.argsort(lines[0].original)], cycle)
        self._measures = [measures_of(line, cycle, packing) for line in lines]
        self._rounds, self._spent, self._scouted = [0, 0], [0, 0], 0
        self._random = np.random.default_rng(0)
        self._packing_pays = 0 < len(packing[1]) * len(lines[0].times) * cycle <= _MOST_PACKING_WORK
        for end in (0, 1):
            graph = self.graph(end, Effort(1, 1))
            start = graph.start()
            graph.bound(start, graph.start_notes(), math.inf)
            best.raise_bound(start.bounds[0])

    def graph(self, end: int, effort: Effort, tastes: Sequence[float] = (0, 0), *, packing: bool = False) -> LineGraph:
        line, measures = self._lines[end], self._measures[end]
        length, tail = (values / max(1, values.max()) for values in (line.times, measures.tails))
        appeal = length * (1 + tastes[0] * length + tastes[1] * tail)
        return LineGraph(line, measures, effort, appeal, backward=bool(end), packing=packing)

    def _widen(self, budget: Budget) -> None:
        """Give the next beam to the end that has cost less so far, which favours the narrower one."""
        end = int(self._spent[1] < self._spent[0])
        turn, width = self._rounds[end], _WIDTH_GROWTH ** self._rounds[end]
        effort = Effort(loads=int(_LOADS * width**0.5), steps=int(_STEPS * width**0.5))
        tastes = _FOR_LENGTH[turn % 3], _FOR_TAIL[turn % 2]
        graph = self.graph(end, effort, tastes, packing=self._packing_pays and turn > 1)
        search_from_one_end(graph, self.best, budget, width)
        self._rounds[end] += 1
        self._spent[end] += sum(graph.spent) + 1
        tried, pruned = np.sum([(0, 0), *graph.packings], axis=0)
        self._packing_pays &= tried < _PACKING_TRIAL or pruned > _PACKING_YIELD * tried

    def _scout(self, budget: Budget) -> None:
        """A narrow beam with random tastes. Where a perfect fit is rare, many of these find it before a wide one."""
        draw = self._random.uniform
        width = int(10 ** draw(*_SCOUT_WIDTH))
        effort = Effort(loads=int(10 ** draw(*_SCOUT_LOADS)), steps=int(_STEPS * width**0.5))
        graph = self.graph(int(draw(0, 2)), effort, [10 ** draw(*powers) for powers in _SCOUT_TASTES])
        search_from_one_end(graph, self.best, budget, width)
        self._scouted += sum(graph.spent) + _STEPS_A_LAYER * len(graph.spent)

    def run(self, budget: Budget, effort: float = math.inf) -> None:
        while not self.best.proved and not budget.exhausted() and min(self._spent) < effort:
            may_scout = min(self._rounds) > _ROUNDS_BEFORE_SCOUTING and self._scouted < _SCOUTING_SHARE * sum(
                self._spent
            )
            if may_scout:
                self._scout(budget)
            else:
                self._widen(budget)


def fewest_stations(lines: tuple[Line, Line], cycle: int, best: Incumbent[Array], budget: Budget) -> None:
    stations = in_priority_order(lines[0], cycle)
    best.offer(float(stations.max() + 1), stations)
    StationSearch(lines, cycle, best).run(budget)


def shortest_cycle(lines: tuple[Line, Line], most_stations: int, best: Incumbent[Array], budget: Budget) -> None:
    """Bisect on the cycle time, again and again with more effort, since some trials end undecided."""
    times = lines[0].times[np.argsort(lines[0].original)]

    def offer(stations: Array) -> None:
        best.offer(float(np.bincount(stations, times).max()), stations)

    @functools.lru_cache(64)
    def trial(cycle: int) -> StationSearch:
        return StationSearch(lines, cycle, Incumbent(whole=True, ceiling=most_stations + 1))

    offer(in_priority_order(lines[0], int(times.max() + times.sum() // most_stations)))
    best.raise_bound(max(times.max(), times.sum() / most_stations))
    effort = _FIRST_TRIAL_STEPS
    while not best.proved and not budget.exhausted():
        low = best.lower_bound
        while low < best.cost and not budget.exhausted():
            cycle = int(low + best.cost - 1) // 2
            search = trial(cycle)
            search.best.raise_bound(most_stations)  # fewer stations are no better
            search.run(budget, effort)
            if search.best.answer is not None:
                offer(search.best.answer)
                continue
            if search.best.proved:
                best.raise_bound(cycle + 1)
            low = cycle + 1
        effort *= _TRIAL_GROWTH
