"""`JobShop`, the public problem class."""

from __future__ import annotations

import datetime
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Unpack

import numpy as np

from ...core.runtime.compiled import uncompiled_if
from ..common.advice.trials import advised
from ..common.answers.progress import ProgressOption, watched
from ..common.answers.solution import conclusion
from ..common.files.paths import FilePath
from ..common.problem import Problem, accounted, nothing_to_do, vetted
from ..common.tables.ledger import ColumnChoices, Ledger
from ..common.tables.options import options_among
from ..common.values.argument_types import ByLabel, PerLabel, TableLike
from ..common.values.frames import is_frame
from ..common.values.labels import counted
from .instance import Instance, Objective, Operation
from .reading.arguments import Operations, Shifts, ShopOptions, When, restricted
from .reading.machine_rules import Breaks, Setups
from .reading.tables import shop_of_jobs, shop_of_table
from .reading.tidy import sentence, tidy_table
from .search.listing import corners_of, is_a_plane, listing_of
from .search.solve import solved
from .search.tuning import TUNING
from .solution import Schedule

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class JobShop(Problem):
    """Schedule jobs on machines.

    Parameters
    ----------
    jobs : Iterable[Operations] | ByLabel[Operations] | TableLike
        A list, or a mapping by name. A job is a list of operations, done in order. An operation is (machine, time),
        (machine, time, set-up), or {machine: time, ...} for a choice. A table, as for `from_pandas`, can also give
        operators, waits and fixed starts.
    release : PerLabel, optional
        The time before which each job may not start. Values by job are a list, or a mapping by name.
    due, deadline : PerLabel, optional
        When each job should end, and when it must. These and `release` may be times of day or dates too.
    weight : PerLabel, optional
        Each job's importance, in the weighted objectives; by default 1.
    setups : Setups, optional
        Times by (job before, job after), with None before a machine's first job; a square matrix or a table; one
        number, or one for each job; or a mapping from machines to any of these.
    family : Iterable[Hashable] | ByLabel[Hashable], optional
        Each job's family. Set-ups are then between families, and by default none within one.
    breaks : Breaks, optional
        (start, end) pairs in which no machine works; or such pairs by machine; or a table.
    machines : ByLabel[int], optional
        For each pool of identical machines, how many there are.
    objective : Objective, optional
        "makespan", "weighted_tardiness", "max_lateness", "late_jobs" or "weighted_completion".
    permutation : bool, optional
        Whether all machines of a flow shop take the jobs in one order.
    routings : TableLike | FilePath, optional
        Each part's operations, where `jobs` is a table of orders; or each step's machine, where it is one of times.
    start : When, optional
        When the plan begins, such as "2026-03-02 07:00". Nothing new starts before it.
    shifts : Shifts, optional
        Weekly working hours, such as "Mon-Fri 07:00-15:30"; such text by machine, with None for all others; or a
        table. Work and set-ups pause outside them.
    holidays : str | datetime.date | Iterable[str | datetime.date], optional
        The dates on which no shift begins.
    operators : ByLabel[int], optional
        How many there are in each pool of people or tools that the columns "operator" and "setup operator" name.
    fixed : TableLike | FilePath, optional
        The operations that are done, running or fixed: a table of job, step, status, machine and start, or an earlier
        answer with its column "status" filled in.
    due_time : str | datetime.time, optional
        The time of day of a due date or deadline that has none, such as "15:30".
    unit : str, optional
        The unit of lengths of time that state none, such as "hours".

    References
    ----------
    W. W. Hardgrave and G. L. Nemhauser, "A geometric model and a graphical algorithm for a sequencing problem",
    Operations Research 11(6), 1963.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.JobShop([[("lathe", 3), ("mill", 2)], [("mill", 4), ("lathe", 1)]]).solve().objective
    6
    >>> nc.JobShop([[("saw", 3)], [("saw", 4)]], due=[7, 3], objective="max_lateness").solve().objective
    1
    >>> week = {"start": "2026-03-06 07:00", "shifts": "Mon-Fri 07:00-15:30", "unit": "hours"}
    >>> nc.JobShop([[("mill", 10)]], **week).solve().to_frame().end_clock.tolist()
    ['2026-03-09 08:30']
    """

    def __init__(
        self,
        jobs: Iterable[Operations] | ByLabel[Operations] | TableLike | Instance,
        *,
        release: PerLabel | None = None,
        due: PerLabel | None = None,
        deadline: PerLabel | None = None,
        weight: PerLabel | None = None,
        setups: Setups | None = None,
        family: Iterable[Hashable] | ByLabel[Hashable] | None = None,
        breaks: Breaks | None = None,
        machines: ByLabel[int] | None = None,
        objective: Objective = "makespan",
        permutation: bool = False,
        routings: TableLike | FilePath | None = None,
        start: When | None = None,
        shifts: Shifts | None = None,
        holidays: str | datetime.date | Iterable[str | datetime.date] | None = None,
        operators: ByLabel[int] | None = None,
        fixed: TableLike | FilePath | None = None,
        due_time: str | datetime.time | None = None,
        unit: str | None = None,
    ) -> None:
        if isinstance(jobs, Instance):  # a reader or a generator has validated it
            self.instance = jobs
            return
        options = options_among(locals(), ShopOptions)
        # A default must not overrule the options that `to_frame` stored with its table.
        options |= {"objective": None if objective == "makespan" else objective, "permutation": permutation or None}
        ledger = Ledger()
        if is_frame(jobs):
            self.instance = shop_of_table(jobs, options, ledger)
        else:
            self.instance = shop_of_jobs({"jobs": jobs}, options, ledger)
        if ledger.proposals:
            accounted(self, ledger)
        else:
            vetted(self)

    @classmethod
    @advised
    def from_pandas(
        cls,
        operations: TableLike,
        *,
        columns: ColumnChoices | None = None,
        layout: str | None = None,
        dayfirst: bool | None = None,
        **options: Unpack[ShopOptions],
    ) -> JobShop:
        """A shop from a table with a row for each operation.

        Parameters
        ----------
        operations : TableLike
            Job, machine and duration, and perhaps release. A job's rows are in order, or have a step. With
            `routings`, this is the table of orders.
        columns : mapping, optional
            The header for any purpose that is not recognised, as in {"duration": "Takes"}.
        layout : str, optional
            The table's layout, where it is in doubt. `nicholson template` lists them.
        dayfirst : bool, optional
            Whether a date such as 03/04/2026 has its day first, where no other date shows it.
        **options
            Those of the class, which win over the table's columns. A mapping changes only the jobs that it names.

        Returns
        -------
        JobShop
            The problem.

        Examples
        --------
        >>> import pandas as pd
        >>> import nicholson as nc
        >>> table = pd.DataFrame({"job": ["A", "B"], "machine": "saw", "duration": [3, 4]})
        >>> nc.JobShop.from_pandas(table).solve().objective
        7
        """
        ledger = Ledger(columns, layout=layout, dayfirst=dayfirst)
        return accounted(cls(shop_of_table(operations, dict(options), ledger)), ledger)

    @property
    def jobs(self) -> dict[Hashable, list[Operation]]:
        """Each job's (machine, duration) operations, by name.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop({"axle": [("saw", 3)]}).jobs
        {'axle': [('saw', 3)]}
        """
        return self.instance.routes()

    def select(self, jobs: Iterable[Hashable]) -> JobShop:
        """The shop with only some of its jobs.

        Parameters
        ----------
        jobs : Iterable[Hashable]
            Their names.

        Returns
        -------
        JobShop
            The smaller problem.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_job_shop(nc.datasets.example("jobs.csv")).select(["axle", "gear"]).solve().objective
        16
        """
        return JobShop(restricted(self.instance, self.instance.jobs.positions(jobs)))

    def to_frame(self) -> pd.DataFrame:
        """The problem as it was understood, in a table that reads back as the same problem.

        Returns
        -------
        pandas.DataFrame
            A row for each operation, or for each of its machines if it has a choice.

        Examples
        --------
        >>> import nicholson as nc
        >>> list(nc.read_job_shop(nc.datasets.example("jobs.csv")).to_frame())
        ['job', 'step', 'machine', 'duration']
        """
        return tidy_table(self.instance)

    @property
    def summary(self) -> str:
        """The problem in a sentence.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_job_shop(nc.datasets.example("jobs.csv")).summary
        '2 jobs on 4 machines, 8 operations'
        """
        return sentence(self.instance)

    def _doubt(self) -> str | None:
        times = (self.instance.duration, self.instance.own_setup, self.instance.changeovers)
        return None if any(each.any() for each in times) else nothing_to_do("no operation takes any time")

    def __repr__(self) -> str:
        return (
            f"JobShop of {counted(len(self.instance.jobs), 'job')} on "
            f"{counted(len(np.unique(self.instance.machine)), 'machine')}"
        )

    def solve(
        self,
        *,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        progress: ProgressOption = None,
        seed: int = 0,
    ) -> Schedule:
        """Find the best schedule.

        Parameters
        ----------
        time_limit, memory_limit : float, optional
            Seconds and megabytes. At either, or at Ctrl-C, the search stops with its best schedule and a lower bound.
            With no time limit, a shop with shifts, operators, waits or fixed starts stops once it no longer improves.
        progress : ProgressOption, optional
            Whether to show progress, or a function to call with it.
        seed : int, optional
            For the heuristics' random choices. With one seed, a search that no limit stops gives the same answer.

        Returns
        -------
        Schedule
            The schedule.

        Examples
        --------
        >>> import nicholson as nc
        >>> print(nc.datasets.random_job_shop(4, 4).solve(time_limit=10).status)
        optimal
        """
        instance = self.instance
        with (
            uncompiled_if(len(instance.job_of) <= TUNING.tiny_operations),
            watched(time_limit, memory_limit, progress, seed) as budget,
        ):
            best, scale, plan, conflict = solved(instance, budget)
        common = conclusion(best, budget, instance.whole, scale)
        return Schedule(**common, problem=self, _instance=instance, _plan=plan, _conflict=conflict)

    def to_networkx(self) -> nx.DiGraph:
        """The reduced network.

        Returns
        -------
        networkx.DiGraph
            For two jobs, the corners of their plane, each named by its (x, y). For more, or with other rules, the
            state graph. A lateness can be negative, and so can the arcs that leave the source.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop([[("saw", 3)], [("saw", 4)]]).to_networkx().graph
        {'source': (0, 0), 'target': (3, 4)}
        """
        return corners_of(self.instance) if is_a_plane(self.instance) else listing_of(self.instance).network()
