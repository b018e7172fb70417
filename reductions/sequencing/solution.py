"""A route read back as start times."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import InputError
from ..answers.checking import Reference
from ..answers.shapes import Columns, Json, records
from ..answers.solution import Solution
from ..inputs.amounts import reported_array, reported_sums, shown
from ..inputs.labels import counted, listed
from ..inputs.problem import Problem
from . import crosscheck
from .answer import Timetable
from .instance import Instance
from .listing import corners_of, is_a_plane, listing_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Schedule(Solution):
    """A solution of a `JobShop`. Its `objective` is the makespan, or the objective that was chosen.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.JobShop({"axle": [("saw", 3), ("mill", 2)]}).solve().objective
    5
    """

    problem: Problem
    _instance: Instance
    _plan: Timetable | None

    @property
    def starts(self) -> dict[Hashable, list[float]]:
        """When each operation starts, by job.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"axle": [("saw", 3), ("mill", 2)]}).solve().starts
        {'axle': [0, 3]}
        """
        return (
            {}
            if self._plan is None
            else self._by_job(reported_sums(self._plan.starts, self._instance.whole_times).tolist())
        )

    @property
    def machines(self) -> dict[Hashable, list[Hashable]]:
        """The machine of each operation, by job.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"axle": [{"old saw": 5, "new saw": 3}]}).solve().machines
        {'axle': ['new saw']}
        """
        return (
            {}
            if self._plan is None
            else self._by_job(self._instance.machines.take(self._instance.machine[self._plan.options]))
        )

    @property
    def lateness(self) -> dict[Hashable, float]:
        """How long after its due date each job ends; negative if it is early. Jobs with no due date are left out.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"axle": [("saw", 3)]}, due=[5], objective="max_lateness").solve().lateness
        {'axle': -2}
        """
        if self._plan is None:
            return {}
        instance, lateness = self._instance, self._plan.completions(self._instance) - self._instance.due
        jobs = np.flatnonzero(np.isfinite(lateness))
        return dict(
            zip(
                instance.jobs.take(jobs), reported_sums(lateness[jobs], instance.whole_times, instance.horizon).tolist()
            )
        )

    @property
    def utilisation(self) -> dict[Hashable, float]:
        """The share of the makespan for which each machine works, without its set-ups.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"axle": [("saw", 3), ("mill", 1)]}).solve().utilisation
        {'saw': 0.75, 'mill': 0.25}
        """
        if self._plan is None:
            return {}
        instance, options = self._instance, self._plan.options
        span = self._plan.ends(instance).max(initial=0) - (instance.release.min() if instance.clock.is_shown else 0)
        work = np.bincount(instance.machine[options], instance.duration[options], len(instance.machines))
        return dict(zip(instance.machines, (work / (span or 1)).tolist()))

    def _by_job(self, values: list[Any]) -> dict[Hashable, list[Any]]:
        first = self._instance.first
        return {name: values[first[job] : first[job + 1]] for job, name in enumerate(self._instance.jobs)}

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

        if len(self._instance.jobs) != 2 or self._plan is None:
            raise InputError("the plane shows two jobs; choose them with select([a, b])")
        ax = self._titled(ax)
        draw_plane(ax, self._instance, self._plan)
        return ax

    def _columns(self) -> Columns:
        instance, whole, nothing = self._instance, self._instance.whole_times, np.zeros(0)
        plan = self._plan or Timetable(np.zeros(0, np.int64), nothing, nothing, nothing)
        jobs, durations = instance.job_of[: len(plan.starts)], instance.duration[plan.options]
        columns: Columns = {
            "job": instance.jobs.take(jobs),
            "operation": np.arange(len(jobs)) - instance.first[jobs],
            "machine": instance.machines.take(instance.machine[plan.options]),
            "start": reported_sums(plan.starts, whole),
            "duration": reported_array(durations, whole),
            "end": reported_sums(plan.starts + durations, whole),
        }
        if instance.has_setups:
            columns["setup"] = reported_sums(plan.setups, whole)
            columns["setup_start"] = reported_sums(np.where(plan.setups > 0, plan.setup_starts, plan.starts), whole)
        if np.isfinite(instance.due).any():
            lateness = self.lateness
            columns["job_lateness"] = [lateness.get(job, np.nan) for job in columns["job"]]
        return columns | instance.clock.columns(start=plan.starts, end=plan.starts + durations)

    def _own_keys(self) -> Json:
        lateness = [{"job": job, "lateness": late} for job, late in self.lateness.items()]
        use = [{"machine": machine, "utilisation": share} for machine, share in self.utilisation.items()]
        return {
            "schedule": records(self._columns()),
            "measure": self._instance.objective,
            "lateness": lateness,
            "utilisation": use,
        }

    def _describe(self) -> tuple[str, list[str]]:
        jobs, text = list(self.starts.items()), self._instance.clock.text
        lines = [f"job {name} starts its operations at {listed(map(text, starts))}" for name, starts in jobs[:10]]
        lines += ["..."] * (len(jobs) > 10)
        if late := [f"{job} by {shown(time, 6)}" for job, time in self.lateness.items() if time > 0]:
            lines.append(f"late: {listed(late)}")
        return f"Schedule of {counted(len(self._instance.jobs), 'job')}", lines or [
            "none was found that keeps the deadlines"
        ]

    def _measure(self) -> str:
        return self._instance.objective.replace("_", " ") + " {}"

    def _fault(self) -> str | None:
        assert self._plan is not None
        return crosscheck.fault(self._instance, self._plan, self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        return crosscheck.reference(self._instance, time_limit)

    def _draw(self, ax: "Axes") -> None:
        from ..answers.plotting import say
        from .plot import draw_gantt

        if self._plan is None:
            say(ax, "No schedule was found that keeps the deadlines.")
        else:
            draw_gantt(ax, self._instance, self._plan)

    def _draw_network(self, ax: "Axes") -> None:
        from ..answers.network_plot import MOST_DRAWN, draw_state_graph, state_text
        from .plot import draw_corners

        instance = self._instance
        if len(instance.jobs) == 2 and is_a_plane(instance) and self._plan is not None:
            try:
                corners = corners_of(instance, MOST_DRAWN)
            except InputError:
                corners = None
            draw_corners(ax, instance, self._plan, corners)
            return
        listing, jobs = listing_of(instance) if len(instance.job_of) < MOST_DRAWN else None, len(instance.jobs)
        key = "a state is the operations done of each job, and when each machine is free"
        draw_state_graph(
            ax,
            listing,
            self.objective,
            self.stats,
            self._draw,
            lambda state: f"{state_text(state[0])}\nfree {state_text(state[1][jobs:])}",
            key,
        )
