"""The simple assembly-line balancing problem."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

from ..common.advice.trials import advised
from ..common.answers.progress import ProgressOption, watched
from ..common.problem import Problem, accounted, nothing_to_do, vetted
from ..common.tables.ledger import ColumnChoices, Ledger
from ..common.values.amounts import reported_array
from ..common.values.argument_types import ByLabel, Pairs, TableLike
from ..common.values.labels import counted
from .instance import Instance
from .reading import line_of_arguments, line_of_table, sentence, tidy_table
from .search.listing import listing_of
from .search.solve import best_line
from .solution import Balance, balance_of

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class AssemblyLine(Problem):
    """Share tasks among stations in a row.

    Parameters
    ----------
    times : Iterable[float] | ByLabel[float]
        Each task's time, as a list or by name.
    precedences : Pairs, optional
        (earlier, later) pairs of tasks.
    cycle_time : float, optional
        Find the fewest stations for this cycle time.
    stations : int, optional
        Or find the shortest cycle time for this many stations.

    References
    ----------
    E. C. Sewell and S. H. Jacobson, "A branch, bound, and remember algorithm for the simple assembly line balancing
    problem", INFORMS Journal on Computing 24(3), 2012.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.AssemblyLine({"frame": 4, "wheel": 3, "seat": 2}, [("frame", "wheel")], cycle_time=5).solve().objective
    2
    """

    def __init__(
        self,
        times: Iterable[float] | ByLabel[float] | Instance,
        precedences: Pairs = (),
        *,
        cycle_time: float | None = None,
        stations: int | None = None,
    ) -> None:
        if isinstance(times, Instance):  # a reader or a generator has validated it
            self.instance = times
            return
        self.instance = line_of_arguments(times, precedences, cycle_time, stations)
        vetted(self)

    @classmethod
    @advised
    def from_pandas(
        cls,
        tasks: TableLike,
        *,
        cycle_time: float | None = None,
        stations: int | None = None,
        columns: ColumnChoices | None = None,
        layout: str | None = None,
    ) -> AssemblyLine:
        """A line from a table with a row for each task.

        Parameters
        ----------
        tasks : TableLike
            Task, time and predecessors.
        cycle_time, stations : float, optional
            One of the two, as for the class.
        columns : mapping, optional
            The header for any purpose that is not recognised, as in {"duration": "Takes"}.
        layout : str, optional
            The table's layout, where it is in doubt. `nicholson template` lists them.

        Returns
        -------
        AssemblyLine
            The problem.

        Examples
        --------
        >>> import pandas as pd
        >>> import nicholson as nc
        >>> nc.AssemblyLine.from_pandas(pd.read_csv(nc.datasets.example("line.csv")), cycle_time=12).solve().objective
        4
        """
        ledger = Ledger(columns, layout=layout)
        return accounted(cls(line_of_table(tasks, cycle_time, stations, ledger)), ledger)

    @property
    def times(self) -> dict[Hashable, float]:
        """Each task's time, by name.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.AssemblyLine([4, 3], stations=2).times
        {0: 4, 1: 3}
        """
        return dict(zip(self.instance.tasks, reported_array(self.instance.times, self.instance.whole).tolist()))

    @property
    def precedences(self) -> list[tuple[Hashable, Hashable]]:
        """The (earlier, later) pairs.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.AssemblyLine([4, 3], [(1, 0)], stations=2).precedences
        [(1, 0)]
        """
        return [
            (self.instance.tasks[earlier], self.instance.tasks[later]) for earlier, later in self.instance.precedences
        ]

    @property
    def cycle_time(self) -> float | None:
        """The cycle time, if that was given.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.AssemblyLine([4, 3], cycle_time=5).cycle_time
        5
        """
        return self.instance.cycle_time

    @property
    def stations(self) -> int | None:
        """The number of stations, if that was given.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.AssemblyLine([4, 3], stations=2).stations
        2
        """
        return self.instance.stations

    def to_frame(self) -> pd.DataFrame:
        """The problem as it was understood, in a table that reads back as the same problem.

        Returns
        -------
        pandas.DataFrame
            A row for each task.

        Examples
        --------
        >>> import nicholson as nc
        >>> list(nc.AssemblyLine([4, 3], [(0, 1)], stations=2).to_frame())
        ['task', 'time', 'predecessors']
        """
        return tidy_table(self.instance)

    @property
    def summary(self) -> str:
        """The problem in a sentence.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.AssemblyLine([4, 3], [(0, 1)], stations=2).summary
        '2 tasks with 1 precedence'
        """
        return sentence(self.instance)

    def _doubt(self) -> str | None:
        return None if self.instance.times.any() else nothing_to_do("no task takes any time")

    def __repr__(self) -> str:
        limit = f"a cycle time of {self.cycle_time}" if self.stations is None else counted(self.stations, "station")
        return f"AssemblyLine of {counted(len(self.instance.tasks), 'task')} for {limit}"

    def solve(
        self,
        *,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        progress: ProgressOption = None,
        seed: int = 0,
    ) -> Balance:
        """Find the best line.

        Parameters
        ----------
        time_limit, memory_limit : float, optional
            Seconds and megabytes. At either, or at Ctrl-C, the search stops with its best line and a lower bound.
        progress : ProgressOption, optional
            Whether to show progress, or a function to call with it.
        seed : int, optional
            For the heuristics' random choices. With one seed, a search that no limit stops gives the same answer.

        Returns
        -------
        Balance
            The tasks of each station.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.AssemblyLine([4, 3, 2], stations=2).solve().objective
        5
        """
        with watched(time_limit, memory_limit, progress, seed) as budget:
            best = best_line(self.instance, budget)
        return balance_of(self, self.instance, best, budget)

    def to_networkx(self) -> nx.DiGraph:
        """The state graph, at the shortest cycle time if the stations are fixed.

        Returns
        -------
        networkx.DiGraph
            Nodes are sets of tasks done, and an arc is a station.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.AssemblyLine([4, 3], cycle_time=7).to_networkx().graph["source"]
        frozenset()
        """
        return listing_of(self.instance, self.cycle_time or self.solve().cycle_time).network()
