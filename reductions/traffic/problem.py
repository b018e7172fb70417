"""The traffic assignment problem."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.compiled import Array
from nicholson.core.errors import InputError
from nicholson.reductions.amounts import amount, whole_amount
from nicholson.reductions.frozen import Frozen
from nicholson.reductions.labels import Labels, counted
from nicholson.reductions.precedence import listed_in
from nicholson.reductions.progress import ProgressOption, watched
from nicholson.reductions.routing.problem import Network
from nicholson.reductions.routing.sources import from_table
from nicholson.reductions.solution import Stats, Status
from nicholson.reductions.table import Table
from nicholson.reductions.traffic.demand import as_classes, fleet_of
from nicholson.reductions.traffic.network import Equilibration
from nicholson.reductions.traffic.paths import Paths, paths_for
from nicholson.reductions.traffic.roads import BANNED, FREE_FLOW, roads_of
from nicholson.reductions.traffic.scenario import Scenario, changed_roads
from nicholson.reductions.traffic.solution import Assignment

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

DEFAULT_GAP = 1e-8


class Traffic(Frozen):
    """Trips on a network whose links slow down as they fill.

    `links` is a DataFrame of from, to, free_flow_time, capacity and perhaps b, power, length and toll; or a `Network`
    weighted by free-flow time that has such columns. `demand` is a list or a square table of trips, or a mapping from
    names to `VehicleClass`. Drivers minimise time + toll_weight * toll + distance_weight * length. `capacity`
    serves a network that has none, such as a map: one number, or one for each link.

    >>> import pandas as pd
    >>> links = pd.DataFrame({"from": "A", "to": "B", "free_flow_time": [10, 10], "capacity": [100, 300]})
    >>> Traffic(links, {("A", "B"): 400}).solve().to_frame().flow.round().tolist()
    [100.0, 300.0]
    """

    def __init__(
        self,
        links: "pd.DataFrame | Table | Network",
        demand: Any,
        *,
        toll_weight: float | None = None,
        distance_weight: float = 0.0,
        zones: Iterable[Hashable] = (),
        capacity: Any = None,
    ) -> None:
        classes = as_classes(demand)
        table = None if isinstance(links, Network) else Table.of(links, "the links")
        read = links._links if table is None else from_table(table, None, None, table.require(FREE_FLOW), False)  # type: ignore[union-attr]
        read = replace(read, zones=np.union1d(read.zones, read.nodes.positions(zones, "zones")).astype(np.int64))
        tolls_count = toll_weight is not None or any(each.toll_weight is not None for each in classes.values())
        self._roads = roads_of(read, tolls_count=tolls_count, table=table, capacity=capacity)
        # With no weight given, a scenario's tolls are in units of time.
        usual_weight = float(not tolls_count) if toll_weight is None else amount(toll_weight, "the toll weight")
        weights = usual_weight, amount(distance_weight, "the distance weight")
        lengths_count = weights[1] or any(each.distance_weight for each in classes.values())
        if lengths_count and not self._roads.length.any():
            raise InputError("a distance weight was given, but the links have no 'length'")
        names = Labels(classes, "class")
        self._fleets = tuple(
            fleet_of(name, given, read.nodes, self._banned(name, names, given.banned), weights)
            for name, given in classes.items()
        )

    def _banned(self, name: Any, names: Labels, given: Iterable[Any]) -> Array:
        links = self._roads.links
        banned = [link for key in given for link in links.named(key)]
        table = links.table()
        for link, cell in enumerate(table.optional_cells(BANNED)):
            if cell is not None and names.position(name) in names.positions(listed_in(cell, names), table.row(link)):
                banned.append(link)
        return np.unique(np.array(banned, np.int64))

    def __repr__(self) -> str:
        links, trips = self._roads.links, sum(fleet.volumes.sum() for fleet in self._fleets)
        classes = counted(len(self._fleets), "class", "classes")
        return f"Traffic of {trips:,.6g} trips in {classes} on {counted(len(links.ids), 'link')}"

    def apply(self, scenario: Scenario) -> "Traffic":
        """The problem with a scenario's changes."""
        roads, other = changed_roads(self._roads, scenario), object.__new__(Traffic)
        old_tolls = np.pad(self._roads.toll, (0, len(scenario.add)))
        if (roads.toll != old_tolls).any() and not any(fleet.toll_weight for fleet in self._fleets):
            raise InputError(f"scenario {scenario.name!r} sets tolls, which cannot matter while the toll weight is 0")
        other._roads = roads
        other._fleets = tuple(fleet._replace(volumes=fleet.volumes * scenario.demand_factor) for fleet in self._fleets)
        return other

    def _pair_keys(self, names: list[Any], size: int) -> Array:
        ranks = [names.index(fleet.name) if fleet.name in names else len(names) for fleet in self._fleets]
        return np.concatenate([(k * size + f.origins) * size + f.destinations for k, f in zip(ranks, self._fleets)])

    def _inherited_paths(self, earlier: Assignment) -> Paths:
        old, new = earlier.problem._roads.links, self._roads.links
        ends = zip((old.tails, old.heads, old.zones), (new.tails[: len(old.ids)], new.heads[: len(old.ids)], new.zones))
        if not all(np.array_equal(*pair) for pair in ends):
            raise InputError("a warm start must come from the same links in the same order, though some may be added")
        names = [fleet.name for fleet in earlier.problem._fleets]
        known, wanted = (problem._pair_keys(names, len(new.nodes)) for problem in (earlier.problem, self))
        found = np.searchsorted(known, wanted)
        return paths_for(earlier._state.paths, np.where(np.append(known, -1)[found] == wanted, found, -1))

    def solve(
        self,
        *,
        gap: float = DEFAULT_GAP,
        system_optimum: bool = False,
        time_limit: float | None = None,
        max_iterations: int | None = None,
        warm_start: Assignment | None = None,
        skip_unrouted: bool = False,
        progress: ProgressOption = None,
    ) -> Assignment:
        """The user equilibrium, or the system optimum, to a relative gap.

        Demand with no route makes the result `infeasible`, unless `skip_unrouted`; either way `.unrouted` lists it.
        """
        gap, roads = amount(gap, "the gap"), self._roads
        most = math.inf if max_iterations is None else whole_amount(max_iterations, "max_iterations", least=0)
        with watched(time_limit, None, progress) as budget:
            run = Equilibration(
                roads, self._fleets, roads.curves.marginal() if system_optimum else roads.curves, budget
            )
            state = run.load(None if warm_start is None else self._inherited_paths(warm_start))
            answered = skip_unrouted or not (np.isinf(state.shortest) & (run.pairs.demand > 0)).any()
            state = run.settle(state, gap, most) if answered else state
        flow = state.flows.sum(axis=0) * answered
        for link in np.flatnonzero(np.isnan(roads.capacity) & roads.congestible & (flow > 0)):
            raise InputError(f"{roads.links.describe(link)} attracts traffic but has no capacity; give one, or inf")
        status = Status.INFEASIBLE if not answered else Status.OPTIMAL if state.gap <= gap else Status.FEASIBLE
        objective, bound = (state.objective, state.lower_bound) if answered else (None, None)
        stats = Stats.of(budget, status != Status.FEASIBLE)
        return Assignment(status, objective, bound, stats, self, system_optimum, gap, state)

    def marginal_cost_tolls(self, *, gap: float = 1e-10) -> "pd.Series":
        """The toll on each link, for `Scenario(tolls=...)`, under which drivers choose the system optimum."""
        import pandas as pd

        weights = {fleet.toll_weight for fleet in self._fleets}
        if len(weights) > 1 or 0 in weights:
            raise InputError("marginal-cost tolls need one toll weight, above 0, for all classes")
        best, curves = self.solve(gap=gap, system_optimum=True), self._roads.curves
        if best.status != Status.OPTIMAL:
            raise InputError(f"tolls need the system optimum, which was not reached: {best}")
        tolls = self._roads.toll + curves.power * curves.delay(best._flow) / weights.pop()
        return pd.Series(tolls, pd.Index(list(self._roads.links.ids), name="link", tupleize_cols=False), name="toll")

    def to_networkx(self) -> "nx.MultiDiGraph":
        """The open links, weighted by free-flow time."""
        return Network(self._roads.links).to_networkx()
