"""The public answer to a project: start times, slack, critical paths and PERT's estimates."""

import itertools
import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import InputError
from ...core.runtime.budget import checked_seed
from ..common.answers.checking import Reference
from ..common.answers.solution import Solution, Status
from ..common.calendars.workdays import Day
from ..common.problem import Problem
from ..common.values.amounts import is_whole, read_only, reported_sum, reported_sums, shown, whole_amount
from ..common.values.labels import counted, listed
from ..common.values.records import Columns, Json, records
from .answer import Timing
from .check.model import reference
from .check.rules import fault
from .instance import Estimates, Instance
from .output.critical_paths import critical_paths, path_variance
from .reading.arguments import finish_time
from .search.sampling import simulated
from .simulation import Simulation, normal_probability

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PATHS, _MOST_PATHS_PRINTED, _MOST_RUNS = 1000, 6, 10_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Plan(Solution):
    """A solution of a `Project`. Its `objective` is the project's length, and `to_frame()` has each activity's times.

    With `finish_by`, the `objective` is the added cost instead, and `duration` is the length.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.Project([3, 2], [(0, 1)]).solve().to_frame().earliest_start.tolist()
    [0, 3]
    """

    problem: Problem
    _instance: Instance
    _timing: Timing | None
    _cpm_timing: Timing  # with the resources ignored

    @property
    def critical_path(self) -> list[Hashable]:
        """One chain of activities that sets the project's length, through links and resources.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Project({"dig": 3, "order": 1}).solve().critical_path
        ['dig']
        """
        return [] if self._timing is None else self._instance.names.take(self._timing.critical_path)

    @property
    def critical_paths(self) -> list[list[Hashable]]:
        """All the chains that tie for the project's length, up to 1,000 of them. The first is `critical_path`.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Project({"dig": 3, "order": 3, "pour": 1}, [("dig", "pour"), ("order", "pour")]).solve().critical_paths
        [['dig', 'pour'], ['order', 'pour']]
        """
        return [self._instance.names.take(path) for path in self._paths(_MOST_PATHS)]

    def _paths(self, most: int) -> list[list[int]]:
        return [] if self._timing is None else list(itertools.islice(critical_paths(self._timing), most))

    @property
    def duration(self) -> float | None:
        """The project's length, or None if there is no plan.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Project({"dig": 3}, crash={"dig": (1, 150)}).solve(finish_by=2).duration
        2
        """
        return self.objective

    @property
    def shortened(self) -> dict[Hashable, float]:
        """The time saved on each activity that was crashed to meet `finish_by`.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Project({"dig": 3}, crash={"dig": (1, 150)}).solve(finish_by=2).shortened
        {'dig': 1}
        """
        return {}

    @property
    def variance(self) -> float | None:
        """PERT's variance of the duration: the sum along the critical path, or the greatest sum if several tie.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Project({"dig": (1, 4, 13), "pour": (2, 2, 8)}, [("dig", "pour")]).solve().variance
        5.0
        """
        if self._timing is None:
            return None
        if self._instance.estimates_error is not None:
            raise self._instance.estimates_error
        estimates = self._instance.estimates
        return 0.0 if estimates is None else reported_sum(path_variance(self._timing, estimates.variances), False)

    @property
    def standard_deviation(self) -> float | None:
        """The square root of `variance`.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Project({"dig": (1, 4, 13)}).solve().standard_deviation
        2.0
        """
        variance = self.variance
        return None if variance is None else math.sqrt(variance)

    def _require_estimates(self) -> tuple[Timing, Estimates]:
        if self._instance.estimates is None:
            why = "every duration is certain; give some as (optimistic, likely, pessimistic)"
            raise self._instance.estimates_error or InputError(why)
        if self._timing is None:
            raise InputError(f"there is no plan: {self.reason or 'none was found within the limits'}")
        return self._timing, self._instance.estimates

    def probability(self, by: float | Day) -> float:
        """PERT's probability of finishing in time, from a normal distribution for the critical path alone.

        Other paths may overrun too, so it tends to be optimistic; `simulate` shows by how much.

        Parameters
        ----------
        by : float or date
            A duration; or a date, if the project has a start.

        Returns
        -------
        float
            From 0 to 1.

        Examples
        --------
        >>> import nicholson as nc
        >>> round(nc.Project({"dig": (1, 4, 13)}).solve().probability(7), 4)
        0.8413
        """
        self._require_estimates()
        return normal_probability(
            finish_time(self._instance, by, "the finish"), self.duration or 0, self.standard_deviation or 0
        )

    def simulate(self, runs: int = 10_000, *, seed: int = 0) -> Simulation:
        """Run the project many times, with each duration drawn afresh from a beta distribution (Beta-PERT).

        Each activity starts as soon as it can. Resources pass between activities as they do in this plan, and
        deadlines play no part.

        Parameters
        ----------
        runs : int, optional
            Up to ten million.
        seed : int, optional
            One seed gives one result.

        Returns
        -------
        Simulation
            The spread of the finish, and how often each activity is critical.

        Examples
        --------
        >>> import nicholson as nc
        >>> plan = nc.Project({"dig": (0, 6, 12), "order": (0, 6, 12)}).solve()
        >>> plan.objective, round(plan.simulate(10_000, seed=1).mean, 1)
        (6, 7.3)
        """
        timing, estimates = self._require_estimates()
        instance, runs = self._instance, whole_amount(runs, "the number of runs")
        if runs > _MOST_RUNS:
            raise InputError(f"the number of runs is {runs:,}; the limit is {_MOST_RUNS:,}")
        finishes, counts = simulated(instance.activities, timing.resource_flow, estimates, runs, checked_seed(seed))
        criticality = dict(zip(instance.names, (counts / runs).tolist()))
        planned = self.duration or 0, self.standard_deviation or 0
        return Simulation(
            read_only(finishes), float(finishes.mean()), float(finishes.std()), criticality, instance, planned
        )

    @property
    def reason(self) -> str | None:
        """Why there is no plan, if there is none.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Project({"dig": 3}, deadline={"dig": 2}).solve().reason
        "'dig' cannot finish before 3, and its deadline is 2"
        """
        if self.status != Status.INFEASIBLE:
            return None
        ends = self._cpm_timing.earliest + self._instance.activities.durations
        deadline = self._instance.activities.deadline
        at, calendar = int(np.argmax(ends - deadline)), self._instance.calendar
        if ends[at] <= deadline[at]:
            return "the links allow every deadline to be met, but the resources do not"
        times = np.array([ends[at], deadline[at]])
        end, latest = map(shown, times) if calendar is None else calendar.dates(times, True)
        return f"{self._instance.names[at]!r} cannot finish before {end}, and its deadline is {latest}"

    def _columns(self) -> Columns:
        instance, timing = self._instance, self._timing or self._cpm_timing
        durations, (earliest, latest, free_slack) = instance.activities.durations, timing[:3]
        times = {"duration": durations, "earliest_start": earliest, "earliest_finish": earliest + durations}
        times |= {"latest_start": latest, "latest_finish": latest + durations}
        times |= {"total_slack": latest - earliest, "free_slack": free_slack}
        columns: dict[str, Any] = {"activity": list(instance.names)}
        for name, values in times.items():
            columns[name] = reported_sums(values, instance.whole and is_whole(values), self.duration or 0)
        columns |= {"critical": latest == earliest} | self._cause_columns(timing)
        columns |= {
            key: list(cells) for key, cells in (("name", instance.titles), ("summary", instance.summary_of)) if cells
        }
        if instance.estimates is not None:
            columns["variance"] = instance.estimates.variances
        if instance.arrows is not None:
            events, tails, heads = instance.arrows
            columns |= {"from": events.take(tails), "to": events.take(heads)}
        if instance.calendar is not None:
            dates = instance.dates(earliest, latest)
            for name, days in zip(("start_date", "finish_date", "latest_finish_date"), dates):
                columns[name] = days.astype(str).tolist()
        return columns if self._timing is not None else {name: cells[:0] for name, cells in columns.items()}

    def _cause_columns(self, timing: Timing) -> dict[str, Any]:
        names, resources = [*self._instance.names, None], self._instance.resources
        kind = np.select([timing.waits_for_resource >= 0, timing.waits_for >= 0, timing.earliest > 0], [1, 2, 3])
        causes = {
            "held_by": np.array([None, "resource", "predecessor", "earliest start"], object)[kind],
            "waits_for": np.fromiter((names[at] for at in timing.waits_for.tolist()), object),
        }
        if resources is None:
            return causes
        names = [*resources.names, None]
        return causes | {"resource": np.fromiter((names[at] for at in timing.waits_for_resource.tolist()), object)}

    def _own_keys(self) -> Json:
        keys: Json = {
            "critical_path": self.critical_path,
            "critical_paths": self.critical_paths,
            "duration": self.duration,
        }
        if self._instance.estimates is not None:
            keys |= {"variance": self.variance, "standard_deviation": self.standard_deviation}
        return keys | {"activities": records(self._columns()), "reason": self.reason}

    def _describe(self) -> tuple[str, list[str]]:
        instance = self._instance
        title = f"Project of {counted(len(instance.names), 'activity', 'activities')}"
        if self._timing is None:
            return title, [self.reason] if self.reason else []
        titles = instance.titles or instance.names
        paths = self._paths(_MOST_PATHS_PRINTED + 1)
        lines = [
            f"critical path: {listed([titles[at] or instance.names[at] for at in path], 20, ' -> ')}"
            for path in paths[:_MOST_PATHS_PRINTED]
        ]
        if len(paths) > _MOST_PATHS_PRINTED:
            lines.append("more paths tie with these; see critical_paths")
        if instance.estimates is not None:
            lines.append(f"variance {shown(self.variance, 4)}, standard deviation {shown(self.standard_deviation, 4)}")
        if instance.calendar is not None:
            starts, finishes, _ = instance.dates(self._timing.earliest, self._timing.latest)
            lines.append(f"from {starts.min()} to {finishes.max()}")
        return title, lines

    def _measure(self) -> str:
        unit = self._instance.unit
        return "duration {}" if unit is None else "duration {} " + unit.name

    def _fault(self) -> str | None:
        assert self._timing is not None
        return fault(self._instance, self._timing.earliest, self._timing.latest, self.duration or 0)

    def _reference(self, time_limit: float) -> Reference:
        return reference(self._instance, time_limit)

    def _draw(self, ax: "Axes") -> None:
        from ..common.plots.plotting import say
        from .output.plot import draw_plan

        if self._timing is None:
            say(ax, self.reason or "No plan was found within the limits.")
        else:
            draw_plan(ax, self._instance, self._timing)

    def _draw_network(self, ax: "Axes") -> None:
        from .output.diagram import draw_network

        draw_network(ax, self._instance, self._timing or self._cpm_timing)
