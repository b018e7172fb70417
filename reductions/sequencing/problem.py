"""The job shop problem."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.budget import Budget
from nicholson.core.compiled import Array
from nicholson.core.errors import InputError
from nicholson.core.incumbent import Incumbent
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
from nicholson.reductions.listing import listed_state_graph, require_listable
from nicholson.reductions.progress import ProgressOption, follow, watched
from nicholson.reductions.sequencing.network import ShopGraph
from nicholson.reductions.sequencing.plane import corner_network, plane_of
from nicholson.reductions.sequencing.search import find_best_order
from nicholson.reductions.sequencing.shop import earliest_starts, make_shop, only, order_by_time
from nicholson.reductions.sequencing.solution import Schedule
from nicholson.reductions.solution import conclusion
from nicholson.reductions.table import DURATION, Column, Table

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

JOB = Column("job", "job job_id job_name part product")
MACHINE = Column("machine", "machine machine_id machine_name resource station workstation work_centre work_center")
STEP = Column("order of a job's operations", "step operation op sequence seq position order")
RELEASE = Column("release time", "release release_time release_date ready ready_time")


class JobShop(Frozen):
    """Finish all jobs as early as possible. A job is a list of (machine, duration) operations, done in order.

    `jobs` is a list, or a mapping by name. `release` gives the time before which each may not start, likewise.

    >>> JobShop([[("lathe", 3), ("mill", 2)], [("mill", 4), ("lathe", 1)]]).solve().objective
    6
    """

    def __init__(self, jobs: Iterable[Any] | Mapping[Hashable, Any], *, release: Any = None) -> None:
        given: Iterable[Any] = jobs.values() if isinstance(jobs, Mapping) else jobs
        try:
            routes = [list(route) for route in given]
            machines = [machine for route in routes for machine, _ in route]
            durations = [duration for route in routes for _, duration in route]
        except (TypeError, ValueError):
            raise InputError("each job must be a list of (machine, duration) pairs") from None
        if not routes:
            raise InputError("a job shop needs at least one job")
        self._jobs = Labels(jobs if isinstance(jobs, Mapping) else range(len(routes)), "job")
        self._machines = Labels.distinct(machines, "machine")
        job = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
        duration = amounts(durations, lambda at: f"the duration of job {self._jobs[job[at]]!r} on {machines[at]!r}")
        if duration.ndim != 1:
            raise InputError("each duration must be one number")
        releases = per_label(self._jobs, release, 0, "the release time")
        self._shop = make_shop(job, self._machines.positions(machines), duration, releases, len(self._machines))
        self._whole = is_whole(duration) and is_whole(releases)
        if self._whole:
            require_exact(duration.sum() + releases.max(), "the durations")

    @classmethod
    def from_pandas(cls, operations: "pd.DataFrame | Table") -> "JobShop":
        """A row per operation: job, machine, duration, and perhaps release. Rows are in order, or have a step."""
        table = Table.of(operations)
        (names,), (machines,) = table.labels(table.require(JOB)), table.labels(table.require(MACHINE))
        durations, releases = table.numbers(table.require(DURATION)), table.optional_numbers(RELEASE, np.nan)
        step = next(iter(STEP.among(list(table.columns))), None)
        has_steps = step is not None and table.attribute(step).dtype != object
        jobs: dict[Hashable, list[tuple[Hashable, float]]] = {name: [] for name in names}
        release: dict[Hashable, float] = {}
        for row in np.argsort(table.numbers(step, negative=True), kind="stable") if has_steps else range(len(table)):
            jobs[names[row]].append((machines[row], durations[row]))
            if not np.isnan(releases[row]) and release.setdefault(names[row], releases[row]) != releases[row]:
                raise InputError(f"{table.row(row)}: job {names[row]!r} has a second release time; it can have one")
        return cls(jobs, release=release)

    @property
    def jobs(self) -> dict[Any, list[tuple[Any, float]]]:
        """Each job's (machine, duration) operations, by name."""
        shop = self._shop
        steps = list(zip(self._machines.take(shop.machine), reported_array(shop.duration, self._whole).tolist()))
        return {name: steps[shop.first[job] : shop.first[job + 1]] for job, name in enumerate(self._jobs)}

    def select(self, jobs: Iterable[Hashable]) -> "JobShop":
        """The shop with only the named jobs."""
        chosen, routes = self._jobs.positions(jobs), self.jobs
        names = Labels(self._jobs.take(chosen), "job")
        return JobShop({name: routes[name] for name in names}, release=self._shop.release[chosen])

    def __repr__(self) -> str:
        return f"JobShop of {counted(len(self._jobs), 'job')} on {counted(len(self._machines), 'machine')}"

    def solve(
        self, *, time_limit: float | None = None, memory_limit: float | None = None, progress: ProgressOption = None
    ) -> Schedule:
        """The shortest schedule. At a limit (seconds, megabytes) or Ctrl-C, the best so far with a lower bound."""
        shop = self._shop
        with watched(time_limit, memory_limit, progress) as budget:
            horizon = shop.duration.sum() + shop.release.max() + 1
            exact = 1.0 if self._whole else decimal_scale(np.append(shop.duration, shop.release), 1e12 / horizon)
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
        return Schedule(**conclusion(best, budget, self._whole, scale), problem=self, _starts=starts / scale)

    def to_networkx(self) -> "nx.DiGraph":
        """For two jobs, the network of corners, each named by its (x, y). For more, the state graph."""
        import networkx as nx

        shop = only(self._shop, np.flatnonzero(self._shop.duration > 0))
        if len(shop.release) != 2:
            return listed_state_graph(
                ShopGraph(shop),
                lambda row, free: (tuple(row.tolist()), tuple(reported_array(free, self._whole).tolist())),
                lambda cost: reported(cost, self._whole),
            )
        plane = plane_of(shop)
        corners = corner_network(plane, Budget(memory_limit=50))
        require_listable(corners[0].node_count if corners else 10**9, 0)
        assert corners is not None
        graph, columns, rows = corners
        x, y, weights = (
            reported_array(a, self._whole).tolist() for a in (plane.x[columns], plane.y[rows], graph.weights)
        )
        names = list(zip(x, y))
        network = nx.DiGraph(source=names[0], target=names[-1])
        network.add_nodes_from((name, {"pos": name}) for name in names)
        arcs = zip(graph.tails.tolist(), graph.heads.tolist(), weights)
        network.add_weighted_edges_from((names[tail], names[head], weight) for tail, head, weight in arcs)
        return network
