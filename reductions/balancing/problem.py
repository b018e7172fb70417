"""The simple assembly-line balancing problem."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.compiled import Array
from nicholson.core.errors import InputError
from nicholson.core.incumbent import Incumbent
from nicholson.core.states import set_bits
from nicholson.reductions.amounts import (
    amount,
    decimal_scale,
    is_whole,
    per_label,
    reported,
    reported_array,
    whole_amount,
)
from nicholson.reductions.balancing.line import Line, line_of
from nicholson.reductions.balancing.network import Effort
from nicholson.reductions.balancing.search import StationSearch, fewest_stations, shortest_cycle
from nicholson.reductions.balancing.solution import Balance
from nicholson.reductions.frozen import Frozen
from nicholson.reductions.labels import Labels, counted
from nicholson.reductions.listing import MOST_LISTED, listed_state_graph
from nicholson.reductions.precedence import in_order, precedence_pairs, task_table
from nicholson.reductions.progress import ProgressOption, follow, watched
from nicholson.reductions.solution import conclusion
from nicholson.reductions.table import Table

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

MOST_TASKS = 5000
_MOST_UNITS = 1e12


class AssemblyLine(Frozen):
    """Share tasks among stations in a row: the fewest for a `cycle_time`, or the shortest cycle for some `stations`.

    `times` is a list, or a mapping by name. `precedences` are (earlier, later) pairs.

    >>> AssemblyLine({"frame": 4, "wheel": 3, "seat": 2}, [("frame", "wheel")], cycle_time=5).solve().objective
    2
    """

    def __init__(
        self,
        times: Iterable[float] | Mapping[Hashable, float],
        precedences: Iterable[tuple[Hashable, Hashable]] = (),
        *,
        cycle_time: float | None = None,
        stations: int | None = None,
    ) -> None:
        given: Any = times if hasattr(times, "keys") else list(times)
        if not 0 < len(given) <= MOST_TASKS:
            raise InputError(f"a line has from 1 to {MOST_TASKS:,} tasks, not {len(given):,}")
        if (cycle_time is None) == (stations is None):
            raise InputError("give either a cycle time or a number of stations")
        self._tasks = Labels(given.keys() if hasattr(given, "keys") else range(len(given)), "task")
        self._times = per_label(self._tasks, given, 0, "the time")
        self._precedences = precedence_pairs(self._tasks, precedences)
        self._earlier, self._later = np.array(self._precedences, np.int64).reshape(-1, 2).T
        self.stations = None if stations is None else whole_amount(stations, "the number of stations")
        cycle = 0.0 if cycle_time is None else amount(cycle_time, "the cycle time")
        if cycle_time is not None and cycle == 0:
            raise InputError("the cycle time is 0; it must be more")
        for task in np.flatnonzero(self._times > cycle * (1 + 1e-15)) if cycle else ():
            raise InputError(
                f"task {self._tasks[task]!r} takes {self._times[task]:g}, longer than the cycle time of {cycle:g}"
            )
        self.cycle_time = None if cycle_time is None else reported(cycle, is_whole(cycle))
        self._whole = is_whole(self._times)
        total = float(self._times.sum())
        if self._whole and total > _MOST_UNITS:
            raise InputError(f"the times add up to {total:.3g}; the limit is {_MOST_UNITS:g}, so use a larger unit")
        exact = decimal_scale(self._times, max(1, _MOST_UNITS / max(total, 1)))
        # Times that are not short decimals are rounded, and a station may then run over by that rounding.
        self._scale, self._grace = (exact, 0) if exact else (_MOST_UNITS / total, len(self._times))

    @classmethod
    def from_pandas(
        cls, tasks: "pd.DataFrame | Table", *, cycle_time: float | None = None, stations: int | None = None
    ) -> "AssemblyLine":
        """A row per task: task, time, predecessors."""
        times, links = task_table(Table.of(tasks), "task", lags=False)
        return cls(times, [link[:2] for link in links], cycle_time=cycle_time, stations=stations)

    @property
    def times(self) -> dict[Any, float]:
        """Each task's time, by name."""
        return dict(zip(self._tasks, reported_array(self._times, self._whole).tolist()))

    @property
    def precedences(self) -> list[tuple[Any, Any]]:
        """The (earlier, later) pairs."""
        return [(self._tasks[earlier], self._tasks[later]) for earlier, later in self._precedences]

    def __repr__(self) -> str:
        limit = f"a cycle time of {self.cycle_time}" if self.stations is None else counted(self.stations, "station")
        return f"AssemblyLine of {counted(len(self._tasks), 'task')} for {limit}"

    @cached_property
    def _workable_order(self) -> Array:
        return in_order(self._tasks, self._earlier, self._later)

    def _both_ends(self) -> tuple[Line, Line]:
        earlier, later, order = self._earlier, self._later, self._workable_order
        times = np.rint(self._times * self._scale).astype(np.int64)
        return line_of(times, earlier, later, order), line_of(times, later, earlier, order[::-1])

    def _cycle_units(self, cycle_time: float) -> int:
        return max(1, int(min(cycle_time, 2 * self._times.sum()) * self._scale * (1 + 1e-15)) + self._grace)

    def solve(
        self, *, time_limit: float | None = None, memory_limit: float | None = None, progress: ProgressOption = None
    ) -> Balance:
        """The best line. At a limit (seconds, megabytes) or Ctrl-C, the best so far with a lower bound."""
        best: Incumbent[Array] = Incumbent(whole=True)
        scale = 1.0 if self.stations is None else self._scale
        with watched(time_limit, memory_limit, progress) as budget:
            follow(budget, best, scale)
            if self.stations is None:
                fewest_stations(self._both_ends(), self._cycle_units(self.cycle_time or 0), best, budget)
            else:
                shortest_cycle(self._both_ends(), min(self.stations, len(self._tasks)), best, budget)
        assert best.answer is not None
        fields = conclusion(best, budget, self._whole or self.stations is None, scale)
        if self.stations is not None and self._grace:
            fields["objective"] = float(np.bincount(best.answer, self._times).max())
            fields["lower_bound"] = fields["objective"] if best.proved else (best.lower_bound - self._grace) / scale
        return Balance(**fields, problem=self, _stations=best.answer)

    def to_networkx(self) -> "nx.DiGraph":
        """The state graph, at the shortest cycle time if stations are fixed. Nodes are sets of tasks done."""
        lines, cycle = self._both_ends(), self._cycle_units(self.cycle_time or self.solve().cycle_time)
        graph = StationSearch(lines, cycle, Incumbent(whole=True)).graph(0, Effort(MOST_LISTED, 100 * MOST_LISTED))
        return listed_state_graph(
            graph, lambda row, _: frozenset(self._tasks.take(lines[0].original[set_bits(row)])), int
        )
