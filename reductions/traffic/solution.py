"""Flows read back as tables."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.compiled import Array
from nicholson.reductions.checking import CrossCheck, Reference, Verdict
from nicholson.reductions.labels import Labels, counted, listed
from nicholson.reductions.routing.problem import Network
from nicholson.reductions.solution import Solution, records
from nicholson.reductions.traffic import crosscheck
from nicholson.reductions.traffic.network import State, fixed_costs, paid

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from nicholson.reductions.traffic.problem import Traffic


@dataclass(frozen=True, repr=False, eq=False)
class Assignment(Solution):
    """A solution of `Traffic`. `objective` is Beckmann's value, or for the system optimum the total cost."""

    problem: "Traffic"
    system_optimum: bool
    _asked_gap: float
    _state: State

    @property
    def _flow(self) -> Array:
        return np.asarray(self._state.flows.sum(axis=0))

    @property
    def _time(self) -> Array:
        return self.problem._roads.curves.time(self._flow)

    @property
    def gap(self) -> float | None:
        """The share of all cost that is spent above that of the shortest routes."""
        return None if self.objective is None else self._state.gap

    @property
    def total_travel_time(self) -> float | None:
        """The time of all vehicles together, without tolls or distance."""
        vehicles = self._state.flows / [[fleet.pce] for fleet in self.problem._fleets]
        return None if self.objective is None else paid(vehicles, self._time)

    def _pairs(self, chosen: Array, **more: Array) -> dict[str, Any]:
        fleets, nodes = self.problem._fleets, self.problem._roads.links.nodes
        names = [fleet.name for fleet in fleets for _ in fleet.volumes]
        origins, ends, trips = map(np.concatenate, zip(*((f.origins, f.destinations, f.volumes) for f in fleets)))
        classes = {"class": [names[pair] for pair in chosen]} if len(fleets) > 1 else {}
        places = {"origin": nodes.take(origins[chosen]), "destination": nodes.take(ends[chosen])}
        return classes | places | {"trips": trips[chosen]} | more

    def _unrouted(self) -> dict[str, Any]:
        trips = np.concatenate([fleet.volumes for fleet in self.problem._fleets])
        return self._pairs(np.flatnonzero(np.isinf(self._state.shortest) & (trips > 0)))

    @property
    def unrouted(self) -> "pd.DataFrame":
        """The trips that have no route."""
        import pandas as pd

        return pd.DataFrame(self._unrouted())

    @property
    def convergence(self) -> "pd.DataFrame":
        """The gap, objective and lower bound at each iteration."""
        import pandas as pd

        columns = ["seconds", "gap", "objective", "lower_bound"]
        return pd.DataFrame(self._state.history, columns=columns).rename_axis("iteration")

    def to_network(self, vehicle_class: Any = None) -> Network:
        """The network weighted by what each link now costs a class (by default the first), to route on."""
        roads, fleets = self.problem._roads, self.problem._fleets
        fleet = 0 if vehicle_class is None else Labels((each.name for each in fleets), "class").position(vehicle_class)
        return Network(replace(roads.links, weights=self._time + fixed_costs(roads, fleets)[fleet], weight_name="cost"))

    def zone_costs(self, vehicle_class: Any = None) -> "pd.DataFrame":
        """The least cost between each two zones that have trips, at these flows."""
        zones = np.unique(np.concatenate([ends for f in self.problem._fleets for ends in (f.origins, f.destinations)]))
        return self.to_network(vehicle_class).matrix(self.problem._roads.links.nodes.take(zones))

    def trips_using(self, link: Any) -> "pd.DataFrame":
        """Who uses a link, given by id or as (from, to). `flow` is in car equivalents and sums to the link's."""
        import pandas as pd

        paths, fleets = self._state.paths, self.problem._fleets
        steps = np.flatnonzero(np.isin(paths.links, self.problem._roads.links.named(link)))
        using = np.searchsorted(paths.first_link, steps, "right") - 1
        flow = np.bincount(np.searchsorted(paths.first_path, using, "right") - 1, paths.flow[using])
        chosen = np.flatnonzero(flow)
        pce = np.repeat([fleet.pce for fleet in fleets], [len(fleet.volumes) for fleet in fleets])
        return pd.DataFrame(self._pairs(chosen, trips=flow[chosen] / pce[chosen], flow=flow[chosen]))

    def _columns(self) -> dict[str, Any]:
        roads, fleets, flow = self.problem._roads, self.problem._fleets, self._flow
        links, shown = roads.links, len(flow) if self.objective is not None else 0
        columns = {
            "link": list(links.ids),
            "source": links.nodes.take(links.tails),
            "target": links.nodes.take(links.heads),
            "flow": flow,
            "time": self._time,
            "volume_over_capacity": np.divide(
                flow, roads.capacity, out=np.full(len(flow), np.nan), where=roads.capacity > 0
            ),
        }
        if len(fleets) > 1:
            columns |= {f"vehicles_{fleet.name}": row / fleet.pce for fleet, row in zip(fleets, self._state.flows)}
        return {name: values[:shown] for name, values in columns.items()}

    def _answer(self) -> dict[str, Any]:
        totals = {"gap": self.gap, "total_travel_time": self.total_travel_time, "system_optimum": self.system_optimum}
        return totals | {"links": records(self._columns()), "unrouted": records(self._unrouted())}

    def _stranded(self) -> str:
        lost = records(self._unrouted())
        pairs = listed((f"{each['trips']:g} from {each['origin']} to {each['destination']}" for each in lost), 6)
        return f"{sum(each['trips'] for each in lost):g} trips have no route: {pairs}" if lost else ""

    def _describe(self) -> tuple[str, list[str]]:
        lines = [stranded] if (stranded := self._stranded()) else []
        if self.objective is not None:
            rounds = counted(len(self._state.history) - 1, "iteration")
            lines.append(f"total travel time {self.total_travel_time:.10g}; relative gap {self.gap:.1e} after {rounds}")
        return "System optimum" if self.system_optimum else "User equilibrium", lines

    def cross_check(self, *, time_limit: float | None = 60) -> CrossCheck:
        """Recompute conservation and the objective, and the gap from OR-Tools' routes. `reference` is its bound."""
        check = super().cross_check(time_limit=time_limit)
        if check.reference is None or self.objective is None:
            return check
        if self.objective - check.reference <= check.tolerance:
            return replace(
                check, status=Verdict.AGREES, detail="flow is conserved, and OR-Tools' routes confirm the gap"
            )
        return replace(check, status=Verdict.DISAGREES, detail="OR-Tools' routes show a wider gap than was claimed")

    def _measure(self) -> str:
        return "total cost {}" if self.system_optimum else "Beckmann value {}"

    def _fault(self) -> str | None:
        return crosscheck.fault(self)

    def _reference(self, time_limit: float) -> Reference:
        return crosscheck.reference(self, time_limit)

    def _draw(self, ax: "Axes") -> None:
        from nicholson.reductions.traffic.plot import draw_flows

        draw_flows(ax, self)
