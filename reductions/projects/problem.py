"""A project of activities with durations and precedences."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ...core.budget import Budget
from ..answers.solution import Stats, Status
from ..inputs.amounts import (
    decimal_scale,
    reported,
    reported_array,
)
from ..inputs.given import ByLabel, TableLike
from ..inputs.labels import counted
from ..inputs.problem import Problem, accounted
from ..inputs.reading import ColumnChoices
from ..inputs.table import Table
from .answer import Timing
from .instance import Precedence, project_with
from .network import activity_graph, timing_of
from .solution import Plan
from .tables import project_arguments

if TYPE_CHECKING:
    import networkx as nx


class Project(Problem):
    """Finish a project as early as possible, with as many activities at once as the precedences allow.

    Parameters
    ----------
    durations : ByLabel[float] | Iterable[float]
        Each activity's duration, by name or as a list.
    precedences : Iterable[Precedence], optional
        (earlier, later) or (earlier, later, lag). The later starts at least `lag` after the earlier ends, so a
        negative lag lets them overlap.

    References
    ----------
    J. E. Kelley and M. R. Walker, "Critical-path planning and scheduling", Eastern Joint Computer Conference, 1959.

    Examples
    --------
    >>> import nicholson as nc
    >>> links = [("dig", "build", 2), ("order", "build")]
    >>> nc.Project({"dig": 3, "order": 1, "build": 5}, links).solve().critical_path
    ['dig', 'build']
    """

    def __init__(self, durations: ByLabel[float] | Iterable[float], precedences: Iterable[Precedence] = ()) -> None:
        self.instance = project_with(durations, precedences)

    @classmethod
    def from_pandas(cls, activities: TableLike, *, columns: ColumnChoices | None = None) -> Project:
        """A project from a table with a row for each activity.

        Parameters
        ----------
        activities : TableLike
            Activity, duration and predecessors. A predecessor may have a lag, as in "dig+2".
        columns : mapping, optional
            The header for any purpose that is not recognised, as in {"duration": "Takes"}.

        Returns
        -------
        Project
            The problem.

        Examples
        --------
        >>> import pandas as pd
        >>> import nicholson as nc
        >>> table = pd.DataFrame({"activity": ["dig", "pour"], "days": [3, 1], "after": [None, "dig+2"]})
        >>> nc.Project.from_pandas(table).solve().objective
        6
        """
        table = Table.of(activities, columns=columns)
        return accounted(cls(**project_arguments(table)), table.ledger)

    def __repr__(self) -> str:
        return f"Project of {counted(len(self.instance.names), 'activity', 'activities')}"

    def solve(self, *, time_limit: float | None = None) -> Plan:
        """Find the earliest and latest starts.

        Parameters
        ----------
        time_limit : float, optional
            Seconds. One pass over the network suffices, so it is never reached.

        Returns
        -------
        Plan
            The plan.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Project({"dig": 3, "order": 1}).solve().to_frame().total_slack.tolist()
        [0, 2]
        """
        budget, activities = Budget(time_limit), self.instance.activities
        exact = decimal_scale(
            np.append(activities.durations, activities.lags), max(1, 1e14 / max(self.instance.span, 1))
        )
        if exact:
            activities = activities._replace(
                durations=np.rint(activities.durations * exact), lags=np.rint(activities.lags * exact)
            )
        timing, scale = timing_of(activities), exact or 1
        length = reported((timing.earliest + activities.durations).max() / scale, self.instance.whole)
        timing = Timing(timing.earliest / scale, timing.latest / scale, timing.free_slack / scale, timing.critical_path)
        return Plan(
            Status.OPTIMAL, length, length, Stats(budget.seconds, len(self.instance.names)), self, self.instance, timing
        )

    def to_networkx(self) -> nx.MultiDiGraph:
        """The activity network.

        Returns
        -------
        networkx.MultiDiGraph
            Weights are negated times, from ("project", "start") to ("project", "finish").

        Examples
        --------
        >>> import networkx as nx
        >>> import nicholson as nc
        >>> graph = nc.Project({"dig": 3}).to_networkx()
        >>> nx.bellman_ford_path_length(graph, graph.graph["source"], graph.graph["target"])
        -3
        """
        import networkx as nx

        graph, names = (
            activity_graph(self.instance.activities),
            [*self.instance.names, ("project", "start"), ("project", "finish")],
        )
        network = nx.MultiDiGraph(source=names[-2], target=names[-1])
        arcs = zip(
            graph.tails.tolist(), graph.heads.tolist(), reported_array(graph.weights, self.instance.whole).tolist()
        )
        network.add_weighted_edges_from((names[tail], names[head], weight) for tail, head, weight in arcs)
        return network
