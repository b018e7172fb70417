"""The job shop problem."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.budget import Budget
from ...core.compiled import Array
from ...core.incumbent import Incumbent
from ..answers.listing import listed_state_graph, require_listable
from ..answers.progress import ProgressOption, follow, watched
from ..answers.solution import conclusion
from ..inputs.amounts import (
    decimal_scale,
    reported,
    reported_array,
)
from ..inputs.given import ByLabel, PerLabel, TableLike
from ..inputs.labels import Labels, counted
from ..inputs.problem import Problem, stated
from ..inputs.reading import ColumnChoices
from ..inputs.table import Table
from .instance import Operations, shop_with
from .network import ShopGraph
from .plane import corner_network, plane_of
from .search import find_best_order
from .shop import earliest_starts, only, order_by_time
from .solution import Schedule
from .tables import shop_arguments

if TYPE_CHECKING:
    import networkx as nx


class JobShop(Problem):
    """Schedule jobs on machines so that all finish as early as possible.

    Parameters
    ----------
    jobs : Iterable[Operations] | ByLabel[Operations]
        A list, or a mapping by name. A job is a list of (machine, duration) operations, done in order.
    release : PerLabel, optional
        The time before which each job may not start, as a list or by name.

    References
    ----------
    W. W. Hardgrave and G. L. Nemhauser, "A geometric model and a graphical algorithm for a sequencing problem",
    Operations Research 11(6), 1963.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.JobShop([[("lathe", 3), ("mill", 2)], [("mill", 4), ("lathe", 1)]]).solve().objective
    6
    """

    def __init__(self, jobs: Iterable[Operations] | ByLabel[Operations], *, release: PerLabel | None = None) -> None:
        self.instance = shop_with(jobs, release)

    @classmethod
    def from_pandas(cls, operations: TableLike, *, columns: ColumnChoices | None = None) -> JobShop:
        """A shop from a table with a row for each operation.

        Parameters
        ----------
        operations : TableLike
            Job, machine and duration, and perhaps release. A job's rows are in order, or have a step.
        columns : mapping, optional
            The header for any purpose that is not recognised, as in {"duration": "Takes"}.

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
        table = Table.of(operations, columns=columns)
        arguments, clock = shop_arguments(table)
        return stated(cls, replace(shop_with(**arguments), clock=clock), table.ledger)

    @property
    def jobs(self) -> dict[Hashable, list[tuple[Hashable, float]]]:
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
        chosen, routes = self.instance.jobs.positions(jobs), self.jobs
        names = Labels(self.instance.jobs.take(chosen), "job")
        return JobShop({name: routes[name] for name in names}, release=self.instance.shop.release[chosen])

    def __repr__(self) -> str:
        return (
            f"JobShop of {counted(len(self.instance.jobs), 'job')} on {counted(len(self.instance.machines), 'machine')}"
        )

    def solve(
        self, *, time_limit: float | None = None, memory_limit: float | None = None, progress: ProgressOption = None
    ) -> Schedule:
        """Find the best schedule.

        Parameters
        ----------
        time_limit, memory_limit : float, optional
            Seconds and megabytes. At either, or at Ctrl-C, the search stops with its best schedule and a lower bound.
        progress : ProgressOption, optional
            Whether to show progress, or a function to call with it.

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
        shop = self.instance.shop
        with watched(time_limit, memory_limit, progress) as budget:
            horizon = shop.duration.sum() + shop.release.max() + 1
            exact = (
                1.0 if self.instance.whole else decimal_scale(np.append(shop.duration, shop.release), 1e12 / horizon)
            )
            if exact is not None:
                shop = shop._replace(duration=np.rint(shop.duration * exact), release=np.rint(shop.release * exact))
            best: Incumbent[Array] = Incumbent(whole=exact is not None)
            scale, working = exact or 1.0, np.flatnonzero(shop.duration > 0)
            follow(budget, best, scale)
            find_best_order(only(shop, working), best, budget)
        # Operations of no length take no machine time, so they may go anywhere that their job's order allows.
        rank = np.zeros(len(shop.job))
        rank[working[best.answer]] = 1 + np.arange(len(working))
        for operation in np.flatnonzero(shop.duration == 0):
            rank[operation] = rank[operation - 1] if operation > shop.first[shop.job[operation]] else 0
        starts = earliest_starts(shop, order_by_time(shop, rank))
        proved, best.cost = best.proved, float((starts + shop.duration).max(initial=0))
        best.raise_bound(best.cost if proved else shop.release[shop.job].max(initial=0))
        return Schedule(
            **conclusion(best, budget, self.instance.whole, scale),
            problem=self,
            _instance=self.instance,
            _starts=starts / scale,
        )

    def to_networkx(self) -> nx.DiGraph:
        """The reduced network.

        Returns
        -------
        networkx.DiGraph
            For two jobs, the corners of their plane, each named by its (x, y). For more, the state graph.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.JobShop([[("saw", 3)], [("saw", 4)]]).to_networkx().graph
        {'source': (0, 0), 'target': (3, 4)}
        """
        import networkx as nx

        shop = only(self.instance.shop, np.flatnonzero(self.instance.shop.duration > 0))
        if len(shop.release) != 2:
            return listed_state_graph(
                ShopGraph(shop),
                lambda row, free: (tuple(row.tolist()), tuple(reported_array(free, self.instance.whole).tolist())),
                lambda cost: reported(cost, self.instance.whole),
            )
        plane = plane_of(shop)
        corners = corner_network(plane, Budget(memory_limit=50))
        require_listable(corners[0].node_count if corners else 10**9, 0)
        assert corners is not None
        graph, columns, rows = corners
        x, y, weights = (
            reported_array(a, self.instance.whole).tolist() for a in (plane.x[columns], plane.y[rows], graph.weights)
        )
        names = list(zip(x, y))
        network = nx.DiGraph(source=names[0], target=names[-1])
        network.add_nodes_from((name, {"pos": name}) for name in names)
        arcs = zip(graph.tails.tolist(), graph.heads.tolist(), weights)
        network.add_weighted_edges_from((names[tail], names[head], weight) for tail, head, weight in arcs)
        return network
