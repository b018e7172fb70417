"""A project of activities with durations and precedences."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.budget import Budget
from nicholson.core.errors import InputError
from nicholson.reductions.amounts import (
    amounts,
    decimal_scale,
    is_whole,
    per_label,
    reported,
    reported_array,
    require_exact,
)
from nicholson.reductions.frozen import Frozen
from nicholson.reductions.labels import Labels, counted
from nicholson.reductions.precedence import in_order, task_table
from nicholson.reductions.projects.network import Activities, Timing, activity_graph, timing_of
from nicholson.reductions.projects.solution import Plan
from nicholson.reductions.solution import Stats, Status
from nicholson.reductions.table import Table

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class Project(Frozen):
    """Finish as early as possible, with as many activities at once as the precedences allow.

    `durations` is a mapping by name, or a list. A precedence is (earlier, later) or (earlier, later, lag): the later
    starts at least `lag` after the earlier ends, and a negative lag lets them overlap.

    >>> Project({"dig": 3, "order": 1, "build": 5}, [("dig", "build", 2), ("order", "build")]).solve().critical_path
    ['dig', 'build']
    """

    def __init__(
        self, durations: Mapping[Hashable, float] | Iterable[float], precedences: Iterable[tuple[Any, ...]] = ()
    ) -> None:
        given: Any = durations if hasattr(durations, "keys") else list(durations)
        if not len(given):
            raise InputError("a project needs at least one activity")
        names = self._names = Labels(given.keys() if hasattr(given, "keys") else range(len(given)), "activity")
        links = list(precedences)
        for link in links:
            if not isinstance(link, tuple | list | np.ndarray) or len(link) not in (2, 3):
                raise InputError(f"each precedence must be (earlier, later) or (earlier, later, lag), not {link!r}")
        earlier, later = (names.positions([link[side] for link in links], "precedences") for side in (0, 1))
        lags = amounts(
            [link[2] if len(link) == 3 else 0 for link in links], lambda at: f"the lag of {links[at]!r}", negative=True
        )
        times = per_label(names, given, 0, "the duration")
        self._activities = Activities(times, earlier, later, lags, in_order(names, earlier, later))
        self._whole, self._span = is_whole(times) and is_whole(lags), float(times.sum() + np.abs(lags).sum())
        if self._whole:
            require_exact(self._span, "the durations")

    @classmethod
    def from_pandas(cls, activities: "pd.DataFrame | Table") -> "Project":
        """A row per activity: activity, duration, predecessors. A predecessor may have a lag, as in "dig+2"."""
        return cls(*task_table(Table.of(activities), "activity", lags=True))

    def __repr__(self) -> str:
        return f"Project of {counted(len(self._names), 'activity', 'activities')}"

    def solve(self, *, time_limit: float | None = None) -> Plan:
        """The earliest and latest starts. One pass over the network suffices, so no `time_limit` is ever reached."""
        budget, activities = Budget(time_limit), self._activities
        exact = decimal_scale(np.append(activities.durations, activities.lags), max(1, 1e14 / max(self._span, 1)))
        if exact:
            activities = activities._replace(
                durations=np.rint(activities.durations * exact), lags=np.rint(activities.lags * exact)
            )
        timing, scale = timing_of(activities), exact or 1
        length = reported((timing.earliest + activities.durations).max() / scale, self._whole)
        timing = Timing(timing.earliest / scale, timing.latest / scale, timing.free_slack / scale, timing.critical_path)
        return Plan(Status.OPTIMAL, length, length, Stats(budget.seconds, len(self._names)), self, timing)

    def to_networkx(self) -> "nx.MultiDiGraph":
        """The network with negated times as weights, from ("project", "start") to ("project", "finish")."""
        import networkx as nx

        graph, names = activity_graph(self._activities), [*self._names, ("project", "start"), ("project", "finish")]
        network = nx.MultiDiGraph(source=names[-2], target=names[-1])
        arcs = zip(graph.tails.tolist(), graph.heads.tolist(), reported_array(graph.weights, self._whole).tolist())
        network.add_weighted_edges_from((names[tail], names[head], weight) for tail, head, weight in arcs)
        return network
