"""Flows read back as tables."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..answers.checking import CrossCheck, Reference, Verdict
from ..answers.shapes import Columns, Json, records
from ..answers.solution import Solution, Status
from ..inputs.labels import Labels, counted
from ..inputs.problem import Problem
from ..routing.problem import Network, network_of
from . import crosscheck
from .answer import Loading
from .instance import paid

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Assignment(Solution):
    """A solution of `Traffic`. Its `objective` is Beckmann's value, or for the system optimum the total cost.

    Attributes
    ----------
    system_optimum : bool
        Whether it is the system optimum.

    Examples
    --------
    >>> import nicholson as nc
    >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
    >>> round(traffic.solve().objective)
    62000
    """

    problem: Problem
    system_optimum: bool
    loading: Loading

    @property
    def gap(self) -> float | None:
        """The share of all cost that is spent above that of the shortest routes.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.datasets.random_traffic().solve(gap=1e-6).gap <= 1e-6
        True
        """
        return None if self.objective is None else self.loading.state.gap

    @property
    def total_travel_time(self) -> float | None:
        """The time of all vehicles together, without tolls or distance.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> round(traffic.solve().total_travel_time)
        102000
        """
        vehicles = self.loading.state.flows / [[fleet.pce] for fleet in self.loading.instance.fleets]
        return None if self.objective is None else paid(vehicles, self.loading.time)

    @property
    def unrouted(self) -> "pd.DataFrame":
        """The trips that have no route.

        Examples
        --------
        >>> import pandas as pd
        >>> import nicholson as nc
        >>> links = pd.read_csv(nc.datasets.example("braess.csv"))
        >>> nc.Traffic(links, {("Work", "Home"): 5}).solve().unrouted.trips.tolist()
        [5.0]
        """
        import pandas as pd

        return pd.DataFrame(self.loading.unrouted())

    @property
    def convergence(self) -> "pd.DataFrame":
        """The gap, objective and lower bound at each iteration.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.datasets.random_traffic().solve().convergence.columns.tolist()
        ['seconds', 'gap', 'objective', 'lower_bound']
        """
        import pandas as pd

        columns = ["seconds", "gap", "objective", "lower_bound"]
        return pd.DataFrame(self.loading.state.history, columns=columns).rename_axis("iteration")

    def to_network(self, vehicle_class: Hashable = None) -> Network:
        """The congested network, to route on.

        Parameters
        ----------
        vehicle_class : Hashable, optional
            Whose costs to use; by default the first class's.

        Returns
        -------
        Network
            Weighted by what each link now costs.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> traffic.solve().to_network().route("Home", "Work").nodes
        ['Home', 'North', 'South', 'Work']
        """
        roads, fleets = self.loading.instance.roads, self.loading.instance.fleets
        fleet = 0 if vehicle_class is None else Labels((each.name for each in fleets), "class").position(vehicle_class)
        return network_of(
            replace(
                roads.links, weights=self.loading.time + self.loading.instance.fixed_costs()[fleet], weight_name="cost"
            )
        )

    def zone_costs(self, vehicle_class: Hashable = None) -> "pd.DataFrame":
        """The least cost between zones at these flows.

        Parameters
        ----------
        vehicle_class : Hashable, optional
            Whose costs to use; by default the first class's.

        Returns
        -------
        pandas.DataFrame
            Origins are rows, and destinations columns.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> round(traffic.solve().zone_costs().loc["Home", "Work"])
        51
        """
        zones = np.unique(
            np.concatenate([ends for f in self.loading.instance.fleets for ends in (f.origins, f.destinations)])
        )
        return self.to_network(vehicle_class).matrix(self.loading.instance.roads.links.nodes.take(zones))

    def trips_using(self, link: Hashable) -> "pd.DataFrame":
        """Who uses a link.

        Parameters
        ----------
        link : Hashable
            Its id, or (from, to).

        Returns
        -------
        pandas.DataFrame
            Origin, destination and trips. `flow` is in car equivalents, and sums to the link's.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> traffic.solve().trips_using(("North", "South")).trips.round().tolist()
        [2000.0]
        """
        import pandas as pd

        paths, fleets = self.loading.state.paths, self.loading.instance.fleets
        steps = np.flatnonzero(np.isin(paths.links, self.loading.instance.roads.links.named(link)))
        using = np.searchsorted(paths.first_link, steps, "right") - 1
        flow = np.bincount(np.searchsorted(paths.first_path, using, "right") - 1, paths.flow[using])
        chosen = np.flatnonzero(flow)
        pce = np.repeat([fleet.pce for fleet in fleets], [len(fleet.volumes) for fleet in fleets])
        return pd.DataFrame(self.loading.pairs(chosen, trips=flow[chosen] / pce[chosen], flow=flow[chosen]))

    def _columns(self) -> Columns:
        return self.loading.columns()

    def _own_keys(self) -> Json:
        totals = {"gap": self.gap, "total_travel_time": self.total_travel_time, "system_optimum": self.system_optimum}
        return totals | {"links": records(self._columns()), "unrouted": records(self.loading.unrouted())}

    def _describe(self) -> tuple[str, list[str]]:
        lines = [stranded] if (stranded := self.loading.stranded()) else []
        if self.objective is not None:
            rounds = counted(len(self.loading.state.history) - 1, "iteration")
            lines.append(f"total travel time {self.total_travel_time:.10g}; relative gap {self.gap:.1e} after {rounds}")
        return "System optimum" if self.system_optimum else "User equilibrium", lines

    def cross_check(self, *, time_limit: float | None = 60) -> CrossCheck:
        """Work out conservation and the objective afresh, and the gap from OR-Tools' routes.

        Parameters
        ----------
        time_limit : float, optional
            Seconds for OR-Tools; None for no limit.

        Returns
        -------
        CrossCheck
            Its `reference` is the bound that those routes give.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> print(traffic.solve().cross_check().status)
        agrees
        """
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
        return crosscheck.fault(self.loading, self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        claimed_gap = self.loading.asked_gap if self.status == Status.OPTIMAL else self.loading.state.gap
        return crosscheck.reference(self.loading, time_limit, claimed_gap)

    def _draw(self, ax: "Axes") -> None:
        from .plot import draw_flows

        draw_flows(ax, self.loading)
