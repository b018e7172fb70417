"""A route read back as start times."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError
from ..answers.checking import Reference
from ..answers.shapes import Columns, Json, records
from ..answers.solution import Solution
from ..inputs.amounts import reported_array, reported_sums
from ..inputs.labels import counted, listed
from ..inputs.problem import Problem
from . import crosscheck
from .instance import Instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Schedule(Solution):
    """A solution of a `JobShop`. Its `objective` is the makespan.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.JobShop({"axle": [("saw", 3), ("mill", 2)]}).solve().objective
    5
    """

    problem: Problem
    _instance: Instance
    _starts: Array

    @property
    def starts(self) -> dict[Hashable, list[float]]:
        """When each operation starts, by job.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"axle": [("saw", 3), ("mill", 2)]}).solve().starts
        {'axle': [0, 3]}
        """
        first, starts = self._instance.shop.first, reported_array(self._starts, self._instance.whole).tolist()
        return {name: starts[first[job] : first[job + 1]] for job, name in enumerate(self._instance.jobs)}

    def plot_plane(self, ax: "Axes | None" = None) -> "Axes":
        """For two jobs, draw the plane of their progress, with the forbidden rectangles and the route.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Axes
            The axes drawn on.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.datasets.random_job_shop(2, 4).solve().plot_plane().get_xlabel()
        'work done on job 0'
        """
        from .plot import draw_plane

        if len(self._instance.jobs) != 2:
            raise InputError("the plane shows two jobs; choose them with select([a, b])")
        ax = self._titled(ax)
        draw_plane(ax, self._instance, self._starts)
        return ax

    def _columns(self) -> Columns:
        instance, shop = self._instance, self._instance.shop
        return {
            "job": instance.jobs.take(shop.job),
            "operation": np.arange(len(shop.job)) - shop.first[shop.job],
            "machine": instance.machines.take(shop.machine),
            "start": reported_array(self._starts, instance.whole),
            "duration": reported_array(shop.duration, instance.whole),
            "end": reported_sums(self._starts + shop.duration, instance.whole),
            **instance.clock.columns(start=self._starts, end=self._starts + shop.duration),
        }

    def _own_keys(self) -> Json:
        return {"schedule": records(self._columns())}

    def _describe(self) -> tuple[str, list[str]]:
        jobs = list(self.starts.items())
        lines = [
            f"job {name} starts its operations at {listed(map(self._instance.clock.text, starts))}"
            for name, starts in jobs[:10]
        ]
        return f"Schedule of {counted(len(jobs), 'job')}", lines + ["..."] * (len(jobs) > 10)

    def _measure(self) -> str:
        return "makespan {}"

    def _fault(self) -> str | None:
        return crosscheck.fault(self._instance, self.starts, self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        return crosscheck.reference(self._instance, time_limit)

    def _draw(self, ax: "Axes") -> None:
        from .plot import draw_gantt

        draw_gantt(ax, self._instance, self._starts)
