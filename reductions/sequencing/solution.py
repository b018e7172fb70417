"""A route read back as start times."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.compiled import Array
from nicholson.core.errors import InputError
from nicholson.reductions.amounts import reported_array, reported_sums, shown
from nicholson.reductions.checking import Reference
from nicholson.reductions.labels import counted, listed
from nicholson.reductions.sequencing import crosscheck
from nicholson.reductions.solution import Solution, records

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from nicholson.reductions.sequencing.problem import JobShop


@dataclass(frozen=True, repr=False, eq=False)
class Schedule(Solution):
    """A solution of a `JobShop`. `objective` is the makespan."""

    problem: "JobShop"
    _starts: Array

    @property
    def starts(self) -> dict[Any, list[float]]:
        """When each operation starts, by job."""
        first, starts = self.problem._shop.first, reported_array(self._starts, self.problem._whole).tolist()
        return {name: starts[first[job] : first[job + 1]] for job, name in enumerate(self.problem._jobs)}

    def plot_plane(self, ax: "Axes | None" = None) -> "Axes":
        """For two jobs: the plane of their progress, with the forbidden rectangles and the route."""
        from nicholson.reductions.sequencing.plot import draw_plane

        if len(self.problem._jobs) != 2:
            raise InputError("the plane shows two jobs; choose them with select([a, b])")
        ax = self._titled(ax)
        draw_plane(ax, self)
        return ax

    def _columns(self) -> dict[str, Any]:
        problem, shop = self.problem, self.problem._shop
        return {
            "job": problem._jobs.take(shop.job),
            "operation": np.arange(len(shop.job)) - shop.first[shop.job],
            "machine": problem._machines.take(shop.machine),
            "start": reported_array(self._starts, problem._whole),
            "duration": reported_array(shop.duration, problem._whole),
            "end": reported_sums(self._starts + shop.duration, problem._whole),
        }

    def _answer(self) -> dict[str, Any]:
        return {"schedule": records(self._columns())}

    def _describe(self) -> tuple[str, list[str]]:
        jobs = list(self.starts.items())
        lines = [f"job {name} starts its operations at {listed(map(shown, starts))}" for name, starts in jobs[:10]]
        return f"Schedule of {counted(len(jobs), 'job')}", lines + ["..."] * (len(jobs) > 10)

    def _measure(self) -> str:
        return "makespan {}"

    def _fault(self) -> str | None:
        return crosscheck.fault(self.problem, self.starts, self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        return crosscheck.reference(self.problem, time_limit)

    def _draw(self, ax: "Axes") -> None:
        from nicholson.reductions.sequencing.plot import draw_gantt

        draw_gantt(ax, self)
