"""A project of activities with durations and precedences."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Unpack

import numpy as np

from ...core.runtime.compiled import uncompiled_if
from ..common.advice.trials import advised
from ..common.answers.progress import ProgressOption, watched
from ..common.answers.solution import conclusion
from ..common.calendars.workdays import Day
from ..common.problem import Problem, accounted, nothing_to_do, vetted
from ..common.tables.ledger import ColumnChoices, Ledger
from ..common.tables.options import options_among
from ..common.values.amounts import is_whole, reported_sums, tidied
from ..common.values.argument_types import ByLabel, TableLike
from ..common.values.labels import counted
from .crashed_plan import crashed_plan
from .instance import MOST_UNCOMPILED, Instance
from .reading.arguments import ProjectOptions, finish_time, instance_with_options
from .reading.durations import Duration
from .reading.links import Precedence
from .reading.tables import instance_of_table
from .reading.tidy import sentence, tidy_table
from .search.crashing import time_cost_curve
from .search.network import as_networkx, earliest_starts
from .search.solve import best_plan
from .solution import Plan

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes


class Project(Problem):
    """Finish a project as early as possible, with as many activities at once as its links and resources allow.

    Parameters
    ----------
    durations : ByLabel[Duration] | Iterable[Duration]
        Each activity's duration, by name or as a list. For PERT it may be (optimistic, likely, pessimistic).
    precedences : Iterable[Precedence], optional
        (earlier, later) or (earlier, later, lag). The later starts at least `lag` after the earlier ends, so a
        negative lag lets them overlap. A last value of "SS", "FF" or "SF" links other ends than "FS" does.
    crash : ByLabel[tuple[float, float]], optional
        For any activities, the shortest duration and the cost of each unit of time saved.
    resources : ByLabel[float], optional
        How much there is of each resource at any time.
    needs : ByLabel[ByLabel[float]], optional
        For each activity, how much of which resources it holds while it runs.
    release, deadline : ByLabel[float | Day], optional
        The earliest start and the latest finish of any activities, as times or as dates.
    summaries : ByLabel[Iterable[Hashable]], optional
        The activities or summaries within each summary. Its links and dates pass to them.
    start : Day, optional
        The first day, such as "2026-01-05". Durations are then working days, and the plan has dates.
    working_days : str or Iterable, optional
        By default "Mon-Fri". A day has eight hours, unless they are given, as in "Mon-Thu 07:00-17:00".
    holidays : Day or Iterable[Day], optional
        Other days without work, or ranges such as "2026-12-24 to 2026-12-31".

    References
    ----------
    J. E. Kelley and M. R. Walker, "Critical-path planning and scheduling", Eastern Joint Computer Conference, 1959.

    Examples
    --------
    >>> import nicholson as nc
    >>> links = [("dig", "build", 2), ("order", "build")]
    >>> nc.Project({"dig": 3, "order": 1, "build": 5}, links).solve().critical_path
    ['dig', 'build']
    >>> needs = {"lift": {"crane": 1}, "pour": {"crane": 1}}
    >>> nc.Project({"lift": 3, "pour": 2}, resources={"crane": 1}, needs=needs).solve().objective
    5
    """

    def __init__(
        self,
        durations: ByLabel[Duration] | Iterable[Duration] | Instance,
        precedences: Iterable[Precedence] = (),
        *,
        crash: ByLabel[tuple[float, float]] | None = None,
        resources: ByLabel[float] | None = None,
        needs: ByLabel[ByLabel[float]] | None = None,
        release: ByLabel[float | Day] | None = None,
        deadline: ByLabel[float | Day] | None = None,
        summaries: ByLabel[Iterable[Hashable]] | None = None,
        start: Day | None = None,
        working_days: str | Iterable[str | int] | None = None,
        holidays: Day | Iterable[Day] | None = None,
    ) -> None:
        if isinstance(durations, Instance):  # a reader or a generator has validated it
            self.instance = durations
            return
        found = {"durations": durations, "precedences": precedences, "summaries": summaries}
        options = options_among(locals(), ProjectOptions)
        self.instance = instance_with_options(found | {"resources": resources, "needs": needs}, options, lambda: None)
        vetted(self)

    @classmethod
    @advised
    def from_pandas(
        cls,
        activities: TableLike,
        *,
        columns: ColumnChoices | None = None,
        layout: str | None = None,
        dayfirst: bool | None = None,
        resources: bool | ByLabel[float] | TableLike = False,
        **options: Unpack[ProjectOptions],
    ) -> Project:
        """A project from a table with a row for each activity.

        Parameters
        ----------
        activities : TableLike
            Activity, duration and predecessors. A predecessor may have a lag, as in "dig+2". The table may
            instead have starts and finishes, three estimates, crash times and costs, or activities on arrows.
        columns : mapping, optional
            The header for any purpose that is not recognised, as in {"duration": "Takes"}.
        layout : str, optional
            The table's layout, where it is in doubt. `nicholson template` lists them.
        dayfirst : bool, optional
            Whether a date such as 03/04/2026 has its day first, where no other date shows it.
        resources : bool, mapping or table, optional
            True to use the table's resources; or their capacities, by name or as a second table.
        **options
            `crash`, `release`, `deadline`, `start`, `working_days` and `holidays`, as for `Project`.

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
        ledger = Ledger(columns, layout=layout, dayfirst=dayfirst)
        return accounted(cls(instance_of_table(activities, resources, dict(options), ledger, earliest_starts)), ledger)

    def to_frame(self) -> pd.DataFrame:
        """The problem as it was understood, in a table that reads back as the same problem.

        Returns
        -------
        pandas.DataFrame
            A row for each activity. The links and dates of summaries have been passed on to them.

        Examples
        --------
        >>> import nicholson as nc
        >>> list(nc.Project({"dig": 3, "pour": 2}, [("dig", "pour", 1)]).to_frame())
        ['activity', 'duration', 'predecessors']
        """
        return tidy_table(self.instance)

    @property
    def summary(self) -> str:
        """The problem in a sentence.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Project({"dig": 3, "pour": 2}, [("dig", "pour", 1)]).summary
        '2 activities with 1 link'
        """
        return sentence(self.instance)

    def _doubt(self) -> str | None:
        activities = self.instance.activities
        takes_time = activities.durations.any() or activities.links.lags.any()
        return None if takes_time else nothing_to_do("no activity takes any time")

    def _for_crashing(self) -> Instance:
        if self.instance.crashing_error is not None:
            raise self.instance.crashing_error
        return self.instance

    def __repr__(self) -> str:
        return f"Project of {counted(len(self.instance.names), 'activity', 'activities')}"

    def solve(
        self,
        *,
        finish_by: float | Day | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        progress: ProgressOption = None,
        seed: int = 0,
    ) -> Plan:
        """Find the earliest and latest starts.

        Parameters
        ----------
        finish_by : float or date, optional
            To find the cheapest way of shortening activities so that the project finishes by then. The plan's
            `objective` is then the added cost. A project with resources is refused.
        time_limit : float, optional
            Seconds. The critical path alone takes one pass over the network, and never reaches it.
        memory_limit : float, optional
            Megabytes for the search's states.
        progress : ProgressOption, optional
            Whether to show a status line, or a function to receive each report.
        seed : int, optional
            For the heuristics' random choices. With one seed, a search that no limit stops gives the same answer.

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
        instance = self.instance
        with (
            uncompiled_if(len(instance.names) <= MOST_UNCOMPILED),
            watched(time_limit, memory_limit, progress, seed) as budget,
        ):
            if finish_by is not None:
                return crashed_plan(self, self._for_crashing(), finish_time(instance, finish_by, "finish_by"), budget)
            best, scale, cpm_timing = best_plan(instance, budget)
        ending = conclusion(best, budget, instance.whole, scale)
        return Plan(**ending, problem=self, _instance=instance, _timing=best.answer, _cpm_timing=cpm_timing)

    def time_cost_curve(self) -> pd.DataFrame:
        """The least that it costs to finish by each time. Between two rows, the cost lies on a straight line.

        Returns
        -------
        pandas.DataFrame
            The `duration` and the added `cost` at each breakpoint, from the normal plan to the shortest.

        Examples
        --------
        >>> import nicholson as nc
        >>> project = nc.Project({"dig": 5, "order": 4}, crash={"dig": (2, 150), "order": (3, 40)})
        >>> project.time_cost_curve().values.tolist()
        [[5, 0], [4, 150], [3, 340]]
        """
        import pandas as pd

        columns = zip(("duration", "cost"), map(tidied, np.array(time_cost_curve(self._for_crashing())).T))
        return pd.DataFrame({name: reported_sums(values, is_whole(values)) for name, values in columns})

    def plot_time_cost_curve(self, ax: Axes | None = None) -> Axes:
        """Draw `time_cost_curve`, with the cost of each unit saved along each segment.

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
        >>> nc.Project({"dig": 5}, crash={"dig": (2, 150)}).plot_time_cost_curve().get_ylabel()
        'added cost'
        """
        from ..common.plots.plotting import titled_axes
        from .output.plot import draw_time_cost_curve

        breakpoints = time_cost_curve(self._for_crashing())
        ax = titled_axes(ax, f"{self}: the least cost of finishing sooner")
        draw_time_cost_curve(ax, self.instance, breakpoints)
        return ax

    def to_networkx(self) -> nx.MultiDiGraph:
        """The activity network.

        Returns
        -------
        networkx.MultiDiGraph
            Weights are negated times, from ("project", "start") to ("project", "finish"). Resources are left out.

        Examples
        --------
        >>> import networkx as nx
        >>> import nicholson as nc
        >>> graph = nc.Project({"dig": 3}).to_networkx()
        >>> nx.bellman_ford_path_length(graph, graph.graph["source"], graph.graph["target"])
        -3
        """
        return as_networkx(self.instance)
