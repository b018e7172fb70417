"""`Schedule`, the public answer. `_measure` and `_describe` give its printed form, and `_own_keys` its JSON."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import InputError
from ..common.answers.checking import Reference
from ..common.answers.solution import Solution
from ..common.files.outputs import write_page
from ..common.files.paths import FilePath
from ..common.problem import Problem
from ..common.values.amounts import reported_sums
from ..common.values.labels import counted, listed
from ..common.values.records import Columns, Json, records
from .answer import Conflict, Timetable
from .check.model import reference
from .check.rules import fault
from .instance import DUE_DATE_OBJECTIVES, Instance
from .output.delays import Delays
from .output.tables import common_order, dispatch_lists, late_jobs, lateness_of, machine_loads, plan_columns
from .reading.tidy import sentence
from .search.listing import corners_of, is_a_plane, listing_of
from .timing import length_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MOST_SHEETS = 250  # dispatch lists in a workbook
_MOST_EXPLAINED = 5  # late jobs in the printed summary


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
    _conflict: Conflict | None = None

    @property
    def starts(self) -> dict[Hashable, list[float]]:
        """When each operation starts, by job.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"axle": [("saw", 3), ("mill", 2)]}).solve().starts
        {'axle': [0, 3]}
        """
        if self._plan is None:
            return {}
        return self._by_job(reported_sums(self._plan.starts, self._instance.whole_times).tolist())

    @property
    def machines(self) -> dict[Hashable, list[Hashable]]:
        """The machine of each operation, by job.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"axle": [{"old saw": 5, "new saw": 3}]}).solve().machines
        {'axle': ['new saw']}
        """
        if self._plan is None:
            return {}
        return self._by_job(self._instance.machines.take(self._instance.machine[self._plan.options]))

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
        instance, lateness = self._instance, lateness_of(self._instance, self._plan)
        jobs = np.flatnonzero(np.isfinite(lateness))
        return dict(
            zip(
                instance.jobs.take(jobs), reported_sums(lateness[jobs], instance.whole_times, instance.horizon).tolist()
            )
        )

    @property
    def utilisation(self) -> dict[Hashable, float]:
        """The share of its available time for which each machine works, without set-ups.

        That time is the makespan, or the machine's shifts until then, less its breaks.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"axle": [("saw", 3), ("mill", 1)]}).solve().utilisation
        {'saw': 0.75, 'mill': 0.25}
        """
        if self._plan is None:
            return {}
        work, _, available = machine_loads(self._instance, self._plan)
        return dict(zip(self._instance.machines, (work / np.where(available > 0, available, 1)).tolist()))

    @property
    def order(self) -> list[Hashable] | None:
        """The order of the jobs, on one machine or where all machines keep one; otherwise None.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"axle": [("saw", 3)], "hub": [("saw", 1)]}, objective="weighted_completion").solve().order
        ['hub', 'axle']
        """
        jobs = None if self._plan is None else common_order(self._instance, self._plan)
        return None if jobs is None else self._instance.jobs.take(jobs)

    @property
    def delays(self) -> dict[Hashable, str]:
        """What each late job waited for, in words. The latest job comes first.

        Examples
        --------
        >>> import nicholson as nc
        >>> jobs = {"axle": [("saw", 3)], "hub": [("saw", 1)]}
        >>> nc.JobShop(jobs, due=[3, 1], objective="weighted_tardiness").solve().delays
        {'axle': 'waited 1 for saw (behind hub)'}
        """
        if self._plan is None:
            return {}
        late = late_jobs(self._instance, self._plan)
        return dict(zip(self._instance.jobs.take(late), Delays(self._instance, self._plan).explained(late)))

    @property
    def conflict(self) -> list[Hashable]:
        """When there is no schedule: a few jobs that cannot all keep their deadlines and fixed starts.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"A": [("saw", 3)], "B": [("saw", 4)], "C": [("saw", 1)]}, deadline=[5, 6, 9]).solve().conflict
        ['A', 'B']
        """
        return [] if self._conflict is None else self._instance.jobs.take(self._conflict.jobs)

    @property
    def reason(self) -> str | None:
        """When there is no schedule: why, in words that name the jobs and the machine.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"A": [("saw", 3)], "B": [("saw", 4)]}, deadline=[5, 6]).solve().reason
        'to keep their deadlines, A and B need 7 on saw between 0 and 6, when it has 6'
        """
        return None if self._conflict is None else self._conflict.reason

    def by_machine(self) -> "dict[Hashable, pd.DataFrame]":
        """The dispatch list of each machine.

        Returns
        -------
        dict[Hashable, pandas.DataFrame]
            By machine, its operations in order. Times are by the clock where the shop has one.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"axle": [("saw", 3), ("mill", 2)]}).solve().by_machine()["mill"]
            job  operation  start  end  duration
        0  axle          1      3    5         2
        """
        import pandas as pd

        lists = {} if self._plan is None else dispatch_lists(self._instance, self._plan, self._columns())
        return {machine: pd.DataFrame(columns) for machine, columns in lists.items()}

    def report(self, path: FilePath) -> None:
        """Write one HTML file that needs no internet: late orders, loads, a Gantt chart and the dispatch lists.

        Parameters
        ----------
        path : FilePath
            Where to write.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"axle": [("saw", 3), ("mill", 2)]}).solve().report("week.html")
        """
        from .output.report import report_of

        facts = [sentence(self._instance)]
        if self._plan is None:
            facts += self._describe()[1]
        write_page(path, report_of(self._instance, self._plan, self._headline(), facts))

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
        from .output.plane import draw_plane

        if len(self._instance.jobs) != 2 or self._plan is None:
            raise InputError("the plane shows two jobs; choose them with select([a, b])")
        ax = self._titled(ax)
        draw_plane(ax, self._instance, self._plan)
        return ax

    def _columns(self) -> Columns:
        return plan_columns(self._instance, self._plan)

    def _sheets(self) -> Sequence[tuple[object, Columns]]:
        columns = self._columns()
        lists = {} if self._plan is None else dispatch_lists(self._instance, self._plan, columns)
        return [("nicholson", columns), *(lists.items() if len(lists) <= _MOST_SHEETS else ())]

    def _own_keys(self) -> Json:
        lateness = [{"job": job, "lateness": late} for job, late in self.lateness.items()]
        use = [{"machine": machine, "utilisation": share} for machine, share in self.utilisation.items()]
        return {
            "schedule": records(self._columns()),
            "measure": self._instance.objective,
            "lateness": lateness,
            "utilisation": use,
            "order": self.order,
            "delays": [{"job": job, "reason": reason} for job, reason in self.delays.items()],
            "conflict": self.conflict,
            "reason": self.reason,
        }

    def _describe(self) -> tuple[str, list[str]]:
        instance, plan, title = self._instance, self._plan, f"Schedule of {counted(len(self._instance.jobs), 'job')}"
        if plan is None:
            return title, [self.reason or "none was found that keeps the deadlines and the fixed starts"]
        text, order = instance.clock.text, self.order
        lines = [f"order: {listed(order, 50)}"] if order is not None and len(order) > 1 else []
        if instance.floor is not None or instance.start is not None:
            ends = plan.leaves(instance).max(initial=0)
            starts = np.append(plan.starts[instance.duration[plan.options] > 0], plan.setup_starts[plan.setups > 0])
            begins = max(starts.min(initial=ends), instance.start or 0)  # some work may be running already
            lines.append(f"the work runs from {text(begins)} to {text(ends)}")
        else:
            jobs = list(self.starts.items())
            lines += [f"job {name} starts its operations at {listed(map(text, starts))}" for name, starts in jobs[:10]]
            if len(jobs) > 10:
                lines.append("...")
        late, lateness = late_jobs(instance, plan), lateness_of(instance, plan)
        if len(late):
            lines.append(
                f"late: {listed(f'{instance.jobs[job]} by {length_text(instance, lateness[job])}' for job in late)}"
            )
            worst = late[:_MOST_EXPLAINED]
            lines += [f"{instance.jobs[job]} {why}" for job, why in zip(worst, Delays(instance, plan).explained(worst))]
        if len(late) and instance.objective not in DUE_DATE_OBJECTIVES:
            lines.append(f"to plan by the due dates, choose the objective {listed(DUE_DATE_OBJECTIVES, joint=' or ')}")
        return title, lines

    def _measure(self) -> str:
        """The objective's name and unit, with {} for its value."""
        objective, unit = self._instance.objective, self._instance.clock.unit
        measure = objective.replace("_", " ") + " {}"
        return measure if unit is None or objective == "late_jobs" else f"{measure} {unit.name}"

    def _fault(self) -> str | None:
        assert self._plan is not None
        return fault(self._instance, self._plan, self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        return reference(self._instance, time_limit)

    def _draw(self, ax: "Axes") -> None:
        from ..common.plots.plotting import say
        from .output.gantt import draw_gantt

        if self._plan is None:
            say(
                ax,
                f"There is no schedule: {self.reason}."
                if self.reason
                else "No schedule was found that keeps the deadlines.",
            )
        else:
            draw_gantt(ax, self._instance, self._plan)

    def _draw_network(self, ax: "Axes") -> None:
        from ..common.answers.network_plot import MOST_DRAWN, draw_state_graph, state_text
        from .output.plane import draw_corners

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
