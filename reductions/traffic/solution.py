"""Flows read back as tables."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import InputError
from ...core.networks.ends import Ends
from ...core.runtime.budget import Budget
from ..common.answers.checking import CrossCheck, Reference, Verdict
from ..common.answers.solution import Solution, Stats, Status
from ..common.files.paths import FilePath
from ..common.links.streets import are_connectors, chosen_links
from ..common.plots.geo_frames import OPEN_TILES, Tiles, geo_frame, web_map
from ..common.problem import Problem
from ..common.tables.ledger import ColumnChoices
from ..common.values.argument_types import ByLabel, TableLike
from ..common.values.labels import Labels, counted
from ..common.values.records import Columns, Json, records
from ..routing.problem import Network
from .answer import Loading
from .check import model, rules
from .counts import Counts, counts_beside
from .instance import total_cost
from .reading.count_tables import count_sites

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import pandas as pd
    from matplotlib.axes import Axes

_PROOFS = {Status.OPTIMAL: "the relative gap", Status.INFEASIBLE: "the shortest-route trees"}
_BANDS = (
    ("#0072B2", "under 50% of capacity"),
    ("#009E73", "50 to 85%"),
    ("#E69F00", "85 to 100%"),
    ("#D55E00", "over capacity"),
)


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
        """The time of all vehicles together, with the penalties of turns and without tolls or distance.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> round(traffic.solve().total_travel_time)
        102000
        """
        turning = self.loading.state.turn_delays @ [1 / each.pce for each in self.loading.instance.classes]
        return None if self.objective is None else total_cost(self.loading.vehicles, self.loading.time) + float(turning)

    @property
    def assumptions(self) -> list[str]:
        """What `Traffic.from_map` took for granted, in words.

        Examples
        --------
        >>> import nicholson as nc
        >>> town, zones = nc.datasets.example("town.geojson"), nc.datasets.example("zones.csv")
        >>> traffic = nc.Traffic.from_map(nc.read_network(town), zones, trip_rate=0.25)
        >>> traffic.solve().assumptions[0].split(",")[0]
        'Each resident makes 0.25 trips by car in the hour'
        """
        return list(self.loading.instance.assumptions)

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
        """The congested network with its turn rules, to route on.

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
        instance = self.loading.instance
        names = Labels((each.name for each in instance.classes), "class")
        fixed = instance.fixed_costs()[0 if vehicle_class is None else names.position(vehicle_class)]
        return Network(replace(instance.roads.links, weights=self.loading.time + fixed, weight_name="cost"))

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
        import pandas as pd

        instance, network = self.loading.instance, self.to_network(vehicle_class)
        if not instance.zones:
            ends = np.concatenate([ends for each in instance.classes for ends in (each.origins, each.destinations)])
            return network.matrix(instance.roads.links.nodes.take(np.union1d(ends, instance.roads.links.zones)))
        nodes, first = np.concatenate(list(instance.zones.values())), np.cumsum([0, *map(len, instance.zones.values())])
        starts, arrivals = (
            Ends(first, each, np.zeros(len(nodes))) for each in (nodes, network.router.reduction.arrival[nodes])
        )
        table, names = network.router.search.table_between(starts, arrivals), pd.Index(list(instance.zones))
        np.fill_diagonal(table, 0)
        return pd.DataFrame(table, names.rename("origin"), names.rename("destination"))

    def turning_flows(self) -> "pd.DataFrame":
        """The flow that passes from each link to the next. Other splits of the same link flows may exist.

        Returns
        -------
        pandas.DataFrame
            The three nodes of each turn, its two links, its flow and its penalty.

        Examples
        --------
        >>> import nicholson as nc
        >>> found = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv")).solve()
        >>> found.turning_flows().set_index("via").flow.round().to_dict()
        {'North': 2000.0, 'South': 2000.0}
        """
        import pandas as pd

        links, (before, after, flow) = self.loading.instance.roads.links, self.loading.turns()
        nodes = {"source": links.tails[before], "via": links.heads[before], "target": links.heads[after]}
        columns = {name: links.nodes.take(at) for name, at in nodes.items()}
        columns |= {"from_link": links.ids.take(before), "to_link": links.ids.take(after), "flow": flow.tolist()}
        return pd.DataFrame(columns | {"penalty": list(map(links.turn_cost, before.tolist(), after.tolist()))})

    def compare_counts(
        self, counts: ByLabel[float] | TableLike | FilePath, *, columns: ColumnChoices | None = None
    ) -> Counts:
        """Set counted vehicles beside the modelled.

        Parameters
        ----------
        counts : mapping, table or path
            By link; or a table of count with link, with from and to, or with latitude, longitude and direction.
        columns : mapping, optional
            The header for any purpose that is not recognised, as in {"count": "AM peak"}.

        Returns
        -------
        Counts
            With each site's GEH, the RMSE and a scatter plot.

        Examples
        --------
        >>> import nicholson as nc
        >>> found = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv")).solve()
        >>> round(found.compare_counts({("Home", "North"): 1900}).rmse)
        100
        """
        if self.objective is None:
            raise InputError(f"there are no flows to compare: {self.loading.stranded()}")
        return counts_beside(self.loading, count_sites(self.loading.instance.roads.links, counts, columns))

    def to_geopandas(self) -> "gpd.GeoDataFrame":
        """The table of flows, with each link's line, name and capacity. This needs the `gis` extra.

        Returns
        -------
        geopandas.GeoDataFrame
            In the network's coordinate system.

        Examples
        --------
        >>> import nicholson as nc
        >>> town, zones = nc.datasets.example("town.geojson"), nc.datasets.example("zones.csv")
        >>> traffic = nc.Traffic.from_map(nc.read_network(town), zones, trip_rate=0.25)
        >>> traffic.solve().to_geopandas().crs.to_epsg()
        4326
        """
        roads, table = self.loading.instance.roads, self.to_frame()
        more = {name: roads.links.attributes[name] for name in ("name", "highway") if name in roads.links.attributes}
        more |= {"capacity": roads.capacity, "free_flow_time": roads.links.weights}
        table = table.assign(**{name: cells[: len(table)] for name, cells in more.items()})
        return geo_frame(roads.links, table, [roads.links.line(link) for link in range(len(table))])

    def explore(self, *, tiles: Tiles = OPEN_TILES) -> "folium.Map":
        """The flows on a map to pan and click. This needs the `gis` extra, and the internet to be shown.

        Parameters
        ----------
        tiles : str, folium.TileLayer or None, default "OpenFreeMap"
            The background: a name or URL as folium takes them, or None for none.

        Returns
        -------
        folium.Map
            A notebook shows it, and its `save` writes it as HTML.

        Examples
        --------
        >>> import nicholson as nc
        >>> town, zones = nc.datasets.example("town.geojson"), nc.datasets.example("zones.csv")
        >>> traffic = nc.Traffic.from_map(nc.read_network(town), zones, trip_rate=0.25)
        >>> page = traffic.solve().explore()
        """
        instance, frame = self.loading.instance, self.to_geopandas()
        frame = frame[(frame.flow > 0) & ~are_connectors(instance.roads.links)[: len(frame)]].sort_values("flow")
        band = np.digitize(frame.volume_over_capacity.fillna(0), [0.5, 0.85, 1])
        points = instance.roads.links.in_degrees.known_points()
        widths = 1.5 + 8 * frame.flow.to_numpy() / frame.flow.max()
        zones = [(name, points[nodes].mean(axis=0)) for name, nodes in instance.zones.items()]
        return web_map(frame, [_BANDS[at][0] for at in band], widths, zones, _BANDS, tiles=tiles)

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

        paths, classes = self.loading.state.paths, self.loading.instance.classes
        steps = np.flatnonzero(np.isin(paths.links, chosen_links(self.loading.instance.roads.links, link).links))
        using = np.searchsorted(paths.first_link, steps, "right") - 1
        flow = np.bincount(np.searchsorted(paths.first_path, using, "right") - 1, paths.flow[using])
        chosen = np.flatnonzero(flow)
        pce = np.repeat([each.pce for each in classes], [len(each.volumes) for each in classes])
        return pd.DataFrame(self.loading.pairs(chosen, trips=flow[chosen] / pce[chosen], flow=flow[chosen]))

    def _columns(self) -> Columns:
        return self.loading.columns()

    def _own_keys(self) -> Json:
        totals = {"gap": self.gap, "total_travel_time": self.total_travel_time, "system_optimum": self.system_optimum}
        tables = {"links": records(self._columns()), "unrouted": records(self.loading.unrouted())}
        return totals | tables | {"assumptions": self.assumptions}

    def _details(self) -> list[str]:
        return super()._details() + [f"assumed: {text}" for text in self.assumptions]

    def _titled(self, ax: "Axes | None") -> "Axes":
        from ..common.plots.plotting import titled_axes

        per_unit, unit = self.loading.instance.total_unit
        if self.total_travel_time is None or not unit:
            return super()._titled(ax)
        return titled_axes(ax, f"{self._describe()[0]}: {self.total_travel_time / per_unit:,.1f} {unit}, {self.status}")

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
        return rules.fault(self.loading, self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        claimed_gap = self.loading.asked_gap if self.status == Status.OPTIMAL else self.loading.state.gap
        return model.reference(self.loading, time_limit, claimed_gap)

    def _draw(self, ax: "Axes") -> None:
        from .output.plot import draw_flows

        draw_flows(ax, self.loading)

    def _draw_network(self, ax: "Axes") -> None:
        from .output.plot import draw_times

        draw_times(ax, self.loading)


def assignment_of(problem: Problem, loading: Loading, budget: Budget) -> Assignment:
    state, status, objective, bound, method = loading.state, Status.INFEASIBLE, None, None, None
    if loading.is_answered:
        status = Status.OPTIMAL if state.gap <= loading.asked_gap else Status.FEASIBLE
        objective, bound, method = state.objective, state.lower_bound, "gradient projection"
    stats = Stats.of(budget, status != Status.FEASIBLE, found_by=method, proved_by=_PROOFS.get(status))
    return Assignment(status, objective, bound, stats, problem, loading.system_optimum, loading)
