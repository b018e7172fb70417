"""The traffic assignment problem."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING

from ...core.errors import InputError, warn
from ..common.advice.trials import advised
from ..common.answers.progress import ProgressOption, watched
from ..common.answers.solution import Status
from ..common.files.paths import FilePath
from ..common.problem import Problem, accounted, nothing_to_do
from ..common.tables.ledger import ColumnChoices, Ledger
from ..common.values.amounts import amount, whole_amount
from ..common.values.argument_types import ByLabel, PerLink, TableLike
from ..common.values.labels import counted
from ..routing.problem import Network
from .demand import NO_WEIGHT, CostWeights, Demand, VehicleClass
from .instance import Instance
from .modelling.fitting import Fit, fitted, held_out_sites
from .modelling.map_model import MapOptions, instance_from_map
from .reading.count_tables import count_sites
from .reading.scenario_changes import with_scenario
from .reading.tables import sentence, tidy_table, traffic_instance
from .scenario import Scenario
from .search.solve import Target, assign
from .solution import Assignment, assignment_of

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

DEFAULT_GAP = 1e-8


class Traffic(Problem):
    """Trips on a network whose links slow down as they fill.

    Parameters
    ----------
    links : TableLike | Network
        A table of from, to, free_flow_time and capacity, and perhaps b, power, length and toll; or a `Network`
        weighted by free-flow time that has such columns.
    demand : Demand | VehicleClass | ByLabel[Demand | VehicleClass]
        A list or a square table of trips, a mapping from (origin, destination), or a mapping from names to
        `VehicleClass`.
    toll_weight, distance_weight : float, optional
        Drivers minimise time + toll_weight * toll + distance_weight * length.
    zones : Iterable[Hashable], optional
        Nodes that no route passes through.
    capacity : PerLink, optional
        For a network that has none: one number, or one for each link.
    curve : str, optional
        The volume-delay function: "bpr" (the default), "conical" or "akcelik". The links may have a `curve` each, and
        their own `alpha` and `beta`, or `alpha` and `tau`.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    layout : str, optional
        The table's layout, where it is in doubt. `nicholson template` lists them.

    References
    ----------
    J. G. Wardrop, "Some theoretical aspects of road traffic research", Proceedings of the Institution of Civil
    Engineers 1(3), 1952.

    Examples
    --------
    >>> import pandas as pd
    >>> import nicholson as nc
    >>> links = pd.DataFrame({"from": "A", "to": "B", "free_flow_time": [10, 10], "capacity": [100, 300]})
    >>> nc.Traffic(links, {("A", "B"): 400}).solve().to_frame().flow.round().tolist()
    [100.0, 300.0]
    """

    _fit: Fit | None = None

    def __init__(
        self,
        links: TableLike | Network | Instance,
        demand: Demand | VehicleClass | ByLabel[Demand | VehicleClass] | None = None,
        *,
        toll_weight: float | None = None,
        distance_weight: float = NO_WEIGHT,
        zones: Iterable[Hashable] = (),
        capacity: PerLink | None = None,
        curve: str | None = None,
        columns: ColumnChoices | None = None,
        layout: str | None = None,
    ) -> None:
        if isinstance(links, Instance):
            self.instance = links
            return
        if demand is None and isinstance(links, Network):
            raise InputError("Traffic needs a demand: the trips between its zones")
        ledger = Ledger(columns, layout=layout)
        roads = links.router.links if isinstance(links, Network) else links
        costs = CostWeights(toll_weight, None if distance_weight is NO_WEIGHT else distance_weight, curve)
        self.instance = traffic_instance(roads, demand, ledger, costs, zones=zones, capacity=capacity)
        accounted(self, ledger)

    @classmethod
    @advised
    def from_map(
        cls,
        roads: Network,
        zones: TableLike | FilePath,
        *,
        trip_rate: float | None = None,
        demand: Demand | ByLabel[Demand | VehicleClass] | FilePath | None = None,
        beta: float | None = None,
        mean_cost: float | None = None,
        capacities: Mapping[str, float] | None = None,
        connectors: int = 3,
        curve: str | None = None,
        columns: ColumnChoices | None = None,
    ) -> Traffic:
        """An hour's traffic on a map, between zones that are joined to its streets.

        Parameters
        ----------
        roads : Network
            A map with travel times.
        zones : table, GeoDataFrame or path
            A name for each zone, a latitude and longitude or a shape, and its population and jobs.
        trip_rate : float, optional
            The trips by car that a resident makes in the hour. They are spread over the jobs by `gravity`.
        demand : Demand or path, optional
            Instead of a trip rate: the trips between the zones, as for `Traffic`, or a table or OMX file of them.
        beta, mean_cost : float, optional
            For `gravity`, in minutes; by default beta is 0.1.
        capacities : mapping, optional
            Vehicles an hour on one lane, for any classes of road whose usual value will not do.
        connectors : int, optional
            At most so many for each zone.
        curve : str, optional
            As for `Traffic`.
        columns : mapping, optional
            The header for any purpose that is not recognised, as in {"jobs": "Workers"}.

        Returns
        -------
        Traffic
            Its solution lists the `assumptions`.

        Examples
        --------
        >>> import nicholson as nc
        >>> town, zones = nc.datasets.example("town.geojson"), nc.datasets.example("zones.csv")
        >>> traffic = nc.Traffic.from_map(nc.read_network(town), zones, trip_rate=0.25)
        >>> print(traffic.solve().status)
        optimal
        """
        if not isinstance(roads, Network):
            raise InputError(f"roads must be a Network, as from read_network, not {type(roads).__name__}")
        options, ledger = MapOptions(demand, trip_rate, beta, mean_cost, capacities, connectors), Ledger(columns)
        instance = instance_from_map(roads.router.links, zones, options, ledger, CostWeights(curve=curve))
        return accounted(cls(instance), ledger)

    def to_frame(self) -> pd.DataFrame:
        """The problem as it was understood, in a table that reads back as the same problem.

        Returns
        -------
        pandas.DataFrame
            A row for each link, and then one with `trips` for each origin and destination.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> list(traffic.to_frame())
        ['from', 'to', 'free_flow_time', 'capacity', 'b', 'power', 'trips']
        """
        return tidy_table(self.instance)

    @property
    def summary(self) -> str:
        """The problem in a sentence.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv")).summary
        '4 nodes and 5 links, 2,000 trips between 1 pair of zones'
        """
        return sentence(self.instance)

    def _doubt(self) -> str | None:
        origins, destinations, _ = self.instance.od_pairs()
        return None if (origins != destinations).any() else nothing_to_do("there are no trips between zones")

    def __repr__(self) -> str:
        links, trips = self.instance.roads.links, sum(each.volumes.sum() for each in self.instance.classes)
        classes = counted(len(self.instance.classes), "class", "classes")
        size = f"Traffic of {trips:,.6g} trips in {classes} on {counted(len(links.ids), 'link')}"
        return size if self._fit is None else f"{size}\n{self._fit}"

    def apply(self, scenario: Scenario) -> Traffic:
        """The problem with a scenario's changes.

        Parameters
        ----------
        scenario : Scenario
            The changes.

        Returns
        -------
        Traffic
            A new problem.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> round(traffic.apply(nc.Scenario("shut", close=[("North", "South")])).solve().total_travel_time)
        90000
        """
        doubts: list[str] = []
        changed = with_scenario(self.instance, scenario, doubts)
        for doubt in doubts:
            warn(doubt)
        return Traffic(changed)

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
        """Find the user equilibrium or the system optimum, by gradient projection on shortest routes.

        Parameters
        ----------
        gap : float, optional
            The relative gap at which the result is `optimal`.
        system_optimum : bool, optional
            Whether to minimise everyone's cost together, instead of each driver's own.
        time_limit, max_iterations : float, optional
            At either, or at Ctrl-C, the result is `feasible`.
        warm_start : Assignment, optional
            An earlier result on the same links.
        skip_unrouted : bool, optional
            Whether to assign the rest when some trips have no route. Otherwise the result is `infeasible`.
        progress : ProgressOption, optional
            Whether to show progress, or a function to call with it.

        Returns
        -------
        Assignment
            The flows.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> round(traffic.solve().total_travel_time), round(traffic.solve(system_optimum=True).total_travel_time)
        (102000, 89200)
        """
        gap, earlier = amount(gap, "the gap"), None if warm_start is None else warm_start.loading
        most = math.inf if max_iterations is None else whole_amount(max_iterations, "max_iterations", least=0)
        target = Target(gap, most, system_optimum, skip_unrouted)
        with watched(time_limit, None, progress) as budget:
            loading = assign(self.instance, target, earlier, budget)
        return assignment_of(self, loading, budget)

    def fit_to_counts(
        self,
        counts: ByLabel[float] | TableLike | FilePath,
        *,
        hold_out: float | Iterable[Hashable] = 0.0,
        seed: int = 0,
        max_iterations: int = 30,
        skip_unrouted: bool = False,
        columns: ColumnChoices | None = None,
    ) -> Traffic:
        """Adjust the demand, as little as will do, until the equilibrium matches counted traffic.

        This is origin-destination matrix estimation by Spiess's gradient method. Each pair's trips are scaled, so a
        pair without trips gains none.

        Parameters
        ----------
        counts : mapping, table or path
            As for `Assignment.compare_counts`.
        hold_out : float or Iterable[Hashable], optional
            A share of the counts, or the names of some sites, to leave out of the fit and test it on.
        seed : int, optional
            Chooses that share.
        max_iterations : int, optional
            The most adjustments to make. Fewer keep the demand nearer to what it was.
        skip_unrouted : bool, optional
            As for `solve`.
        columns : mapping, optional
            The header for any purpose that is not recognised, as in {"count": "AM peak"}.

        Returns
        -------
        Traffic
            A new problem, whose `fit` says what changed.

        References
        ----------
        H. Spiess, "A gradient approach for the O-D matrix adjustment problem", EMME/2 Support Center, 1990.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> traffic.fit_to_counts({("Home", "North"): 1800}).summary
        '4 nodes and 5 links, 1,800 trips between 1 pair of zones'
        """

        def equilibrium(instance: Instance, earlier: Assignment | None) -> Assignment:
            found = Traffic(instance).solve(warm_start=earlier, skip_unrouted=skip_unrouted, progress=False)
            if found.stats.stopped_by == "interrupt":
                raise KeyboardInterrupt
            if found.objective is None:
                raise InputError(f"{found.loading.stranded()}; to fit the rest, say skip_unrouted=True")
            return found

        sites = count_sites(self.instance.roads.links, counts, columns)
        most = whole_amount(max_iterations, "max_iterations", 0)
        instance, fit = fitted(self.instance, sites, held_out_sites(sites, hold_out, seed), most, equilibrium)
        traffic = Traffic(instance)
        traffic._fit = fit
        return traffic

    @property
    def fit(self) -> Fit | None:
        """What `fit_to_counts` changed in making this problem, and how well it then fits; otherwise None.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> traffic.fit_to_counts({("Home", "North"): 1800}).fit.to_frame().change.round().tolist()
        [-200.0]
        """
        return self._fit

    def marginal_cost_tolls(self, *, gap: float = 1e-10) -> pd.Series:
        """The tolls under which drivers choose the system optimum.

        Parameters
        ----------
        gap : float, optional
            The relative gap to which that optimum is found.

        Returns
        -------
        pandas.Series
            A toll for each link, for `Scenario(tolls=...)`.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> round(traffic.apply(nc.Scenario("tolled", tolls=traffic.marginal_cost_tolls())).solve().total_travel_time)
        89200
        """
        import pandas as pd

        weights = {each.toll_weight for each in self.instance.classes}
        if len(weights) > 1 or 0 in weights:
            raise InputError("marginal-cost tolls need one toll weight, above 0, for all classes")
        best, curves = self.solve(gap=gap, system_optimum=True), self.instance.roads.curves
        if best.status != Status.OPTIMAL:
            raise InputError(f"tolls need the system optimum, which was not reached: {best}")
        tolls = self.instance.roads.toll + curves.external_delay(best.loading.flow) / weights.pop()
        return pd.Series(
            tolls, pd.Index(list(self.instance.roads.links.ids), name="link", tupleize_cols=False), name="toll"
        )

    def to_networkx(self) -> nx.MultiDiGraph:
        """The open links as a networkx graph.

        Returns
        -------
        networkx.MultiDiGraph
            Weighted by free-flow time.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> traffic.to_networkx().number_of_edges()
        5
        """
        return Network(self.instance.roads.links).to_networkx()
