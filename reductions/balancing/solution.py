"""A route read back as the tasks of each station."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.compiled import Array
from nicholson.reductions.amounts import reported_array, reported_sums, shown, tidied
from nicholson.reductions.balancing import crosscheck
from nicholson.reductions.checking import Reference
from nicholson.reductions.labels import counted, listed
from nicholson.reductions.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from nicholson.reductions.balancing.problem import AssemblyLine


@dataclass(frozen=True, repr=False, eq=False)
class Balance(Solution):
    """A solution of an `AssemblyLine`. `objective` is the number of stations, or the cycle time if that was free."""

    problem: "AssemblyLine"
    _stations: Array

    def _order(self) -> Array:
        """The tasks by station, and within each in an order that can be worked."""
        order = self.problem._workable_order
        return order[np.argsort(self._stations[order], kind="stable")]

    @property
    def stations(self) -> list[list[Any]]:
        """The tasks of each station, in working order. Where stations are fixed, the last may be empty."""
        ends = np.cumsum(np.bincount(self._stations, minlength=len(self.loads)))
        return [self.problem._tasks.take(tasks) for tasks in np.split(self._order(), ends[:-1])]

    @property
    def loads(self) -> list[float]:
        """Each station's time."""
        loads = np.bincount(self._stations, self.problem._times, min(self.problem.stations or 0, len(self._stations)))
        return list(reported_sums(loads, self.problem._whole).tolist())

    @property
    def cycle_time(self) -> float:
        """The cycle time that was given, or the shortest found."""
        return self.problem.cycle_time or self.objective or 0

    @property
    def idle_time(self) -> float:
        """The time in each cycle that stations spend waiting, in all."""
        available = self.cycle_time * (self.problem.stations or len(self.loads))
        idle = max(0, available - sum(self.loads))
        return idle if isinstance(idle, int) else float(tidied(np.array(idle), available))

    @property
    def efficiency(self) -> float:
        """The share of the stations' time that is work."""
        return sum(self.loads) / (sum(self.loads) + self.idle_time) if self.cycle_time else 1.0

    def _columns(self) -> dict[str, Any]:
        order, loads = self._order(), np.array(self.loads)
        station = self._stations[order]
        times = reported_array(self.problem._times[order], self.problem._whole)
        columns = {"station": station + 1, "task": self.problem._tasks.take(order), "time": times}
        idle = np.maximum(0, self.cycle_time - loads[station])
        idle = tidied(idle, self.cycle_time) if idle.dtype.kind == "f" else idle
        return columns | {"station_load": loads[station], "station_idle": idle}

    def _answer(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("stations", "loads", "cycle_time", "idle_time", "efficiency")}

    def _describe(self) -> tuple[str, list[str]]:
        given = self.problem.stations
        title = f"Line of {counted(given, 'station')}" if given else f"Line with a cycle time of {self.cycle_time}"
        stations = list(enumerate(zip(self.stations, self.loads), 1))
        lines = [f"station {number}, load {shown(load)}: {listed(tasks)}" for number, (tasks, load) in stations[:12]]
        totals = f"idle time {shown(self.idle_time)}, efficiency {self.efficiency:.1%}"
        return title, [*lines, *["..."] * (len(stations) > 12), totals]

    def _measure(self) -> str:
        return "cycle time {}" if self.problem.stations else "{} station" + "s" * (self.objective != 1)

    def _fault(self) -> str | None:
        return crosscheck.fault(self.problem, self._stations.tolist(), self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        return crosscheck.reference(self.problem, time_limit, int(self._stations.max()) + 1)

    def _draw(self, ax: "Axes") -> None:
        from nicholson.reductions.balancing.plot import draw_stations

        draw_stations(ax, self)
