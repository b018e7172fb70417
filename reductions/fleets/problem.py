"""The vehicle routing problem and its variants."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack, cast

from numpy.typing import ArrayLike

from ...core.errors import InputError
from ...core.runtime.compiled import uncompiled_if
from ..common.advice.trials import advised
from ..common.answers.progress import ProgressOption, watched
from ..common.answers.solution import conclusion
from ..common.files.paths import FilePath
from ..common.layers.places import is_geo_frame, places_of
from ..common.problem import Problem, accounted, nothing_to_do
from ..common.stops.distances import GivenWindows
from ..common.stops.strays import stray_among
from ..common.tables.ledger import ColumnChoices, Ledger
from ..common.tables.options import options_among
from ..common.values.argument_types import ByLabel, Pairs, PerLabel, TableLike
from ..common.values.frames import is_frame
from ..routing.problem import Network
from .instance import Instance
from .reading.arguments import Demands, FleetOptions, Skills, Vehicles
from .reading.tables import fleet_of_matrix, fleet_of_points, fleet_of_table
from .reading.tidy import sentence, tidy_table
from .search.listing import listing_of
from .search.solve import best_plan
from .solution import FleetPlan
from .vehicle import Capacity, Time

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

_MOST_UNCOMPILED = 10  # stops; so few are solved sooner than the kernels load


class Fleet(Problem):
    """Serve every stop with a fleet of vehicles, at the least cost.

    Parameters
    ----------
    distances : ArrayLike
        A square array, nested lists or a labelled DataFrame, with `inf` where there is no way. The first place is
        the depot, unless the vehicles have a start of their own.
    vehicles : int, Vehicle, list of Vehicle or DataFrame, optional
        Their number, or their kinds. By default there are as many as are needed.
    labels : Iterable[Hashable], optional
        The names of the places; by default a DataFrame's own, or positions from 0.
    depot : Hashable, optional
        The start of the vehicles that have none of their own, if it is not the first place.
    demands : list or mapping, optional
        The load that each stop gets from the depot, in order or by label. For several dimensions give a list for
        each stop, a DataFrame, or a mapping such as {"kg": [...], "pallets": [...]}.
    capacity : float, sequence or mapping, optional
        That of the vehicles that have none of their own.
    windows : list or mapping, optional
        Each place's (earliest, latest) start of service, or a list of such pairs. A depot's are its opening hours.
    service : float, list or mapping, optional
        The time spent at each stop. At a depot that is named, it is the loading before each trip.
    depart : float or str, optional
        No vehicle goes on duty sooner.
    speed : float, optional
        Distance an hour; km/h for latitudes. Times are then minutes.
    travel_times : ArrayLike, optional
        A second matrix. Without it or a speed, a leg takes as long as its distance.
    skip_penalties : PerLabel, optional
        Makes stops optional. The penalty of each one that is left out is added to the cost.
    pairs : Pairs, optional
        (pick-up, delivery) pairs of stops. One vehicle carries the pick-up's demand from the one to the other.
    skills : list or mapping, optional
        What each stop needs of its vehicle: a name, or several.

    References
    ----------
    J. Christiaens and G. Vanden Berghe, "Slack induction by string removals for vehicle routing problems",
    Transportation Science 54(2), 2020.

    Examples
    --------
    >>> import nicholson as nc
    >>> small = nc.Vehicle("small", count=2, capacity=5, fixed_cost=30)
    >>> nc.Fleet([[0, 2, 3], [2, 0, 4], [3, 4, 0]], demands=[0, 4, 2], vehicles=[small]).solve().objective
    70
    """

    def __init__(
        self,
        distances: ArrayLike | Instance,
        *,
        vehicles: Vehicles = None,
        labels: Iterable[Hashable] | None = None,
        depot: Hashable = None,
        demands: Demands | None = None,
        capacity: Capacity | None = None,
        windows: GivenWindows | None = None,
        service: PerLabel | Time | None = None,
        depart: Time | None = None,
        speed: float | None = None,
        travel_times: ArrayLike | None = None,
        skip_penalties: PerLabel | None = None,
        pairs: Pairs = (),
        skills: Skills | None = None,
    ) -> None:
        if isinstance(distances, Instance):
            self.instance: Instance = distances
            return
        options = options_among(locals(), FleetOptions)
        ledger = Ledger()
        self.instance = fleet_of_matrix(distances, vehicles, options, ledger)
        accounted(self, ledger)

    @classmethod
    def from_coordinates(
        cls,
        points: ArrayLike | ByLabel[Sequence[float]] | TableLike,
        *,
        vehicles: Vehicles = None,
        geographic: bool | None = None,
        **options: Unpack[FleetOptions],
    ) -> Fleet:
        """A fleet that serves points, by straight lines on a plane or by great circles.

        Parameters
        ----------
        points : ArrayLike | ByLabel[Sequence[float]] | TableLike
            Pairs in a list or by label; or a table of orders, as for `from_pandas`.
        vehicles : int, Vehicle or list of Vehicle, optional
            As for the class.
        geographic : bool, optional
            Whether pairs are (latitude, longitude), so that distances are kilometres. A table's headers tell.
        **options
            Those of the class.

        Returns
        -------
        Fleet
            The problem.

        Examples
        --------
        >>> import nicholson as nc
        >>> points = {"Depot": (0, 0), "Cafe": (3, 4), "Clinic": (0, -2)}
        >>> nc.Fleet.from_coordinates(points, demands={"Cafe": 2, "Clinic": 2}, capacity=3).solve().objective
        14.0
        """
        if is_frame(points):
            return cls.from_pandas(cast(TableLike, points), vehicles, geographic=geographic, **options)
        ledger = Ledger()
        return accounted(cls(fleet_of_points(points, geographic, vehicles, options, ledger)), ledger)

    @classmethod
    @advised
    def from_pandas(
        cls,
        table: TableLike,
        vehicles: Vehicles = None,
        *,
        network: Network | None = None,
        distances: ArrayLike | FilePath | None = None,
        geographic: bool | None = None,
        columns: ColumnChoices | None = None,
        layout: str | None = None,
        dayfirst: bool | None = None,
        **options: Unpack[FleetOptions],
    ) -> Fleet:
        """A fleet from a table of orders.

        Parameters
        ----------
        table : TableLike
            A row for the depot and for each order. Columns that state no rule go on to the answer.
        vehicles : int, Vehicle, list of Vehicle or DataFrame, optional
            As for the class.
        network : Network, optional
            The roads that are driven. The orders are points on its map, or name its nodes.
        distances : DataFrame or file, optional
            A saved matrix, in which the orders are found by name. It may hold other places too, as may `travel_times`.
        geographic : bool, optional
            Whether columns called x and y hold longitudes and latitudes.
        columns : ColumnChoices, optional
            The header for any purpose that is not recognised, as in {"demand": "Trays"}.
        layout : str, optional
            The table's layout, where it is in doubt. `nicholson template fleet` lists them.
        dayfirst : bool, optional
            Whether a date such as 03/04/2026 has its day first, where no other date shows it.
        **options
            Those of the class.

        Returns
        -------
        Fleet
            The problem.

        Examples
        --------
        >>> import pandas as pd
        >>> import nicholson as nc
        >>> orders = pd.DataFrame({"name": ["Depot", "Cafe"], "x": [0, 3], "y": [0, 4], "kg": [0, 250]})
        >>> nc.Fleet.from_pandas(orders, pd.DataFrame({"van": ["Blue"], "payload (t)": [0.8]})).solve().routes
        {'Blue': ['Cafe']}
        """
        if not isinstance(network, Network | None):
            raise InputError(f"network must be a Network, as `read_network` gives, not {type(network).__name__}")
        ledger = Ledger(columns, layout=layout, dayfirst=dayfirst)
        orders = places_of(table, "the orders")[0] if is_geo_frame(table) else table
        router = None if network is None else network.router
        instance = fleet_of_table(orders, vehicles, {"distances": distances, **options}, ledger, router, geographic)
        return accounted(cls(instance), ledger)

    def to_frame(self) -> pd.DataFrame:
        """The orders as they were understood. `from_pandas` reads the table back as the same problem.

        Returns
        -------
        pandas.DataFrame
            A row for each place. The vehicles and any travel times go along in its `attrs`, by name.

        Examples
        --------
        >>> import nicholson as nc
        >>> list(nc.Fleet.from_coordinates([(0, 0), (3, 4)], demands=[0, 2], capacity=5).to_frame())
        ['name', 'x', 'y', 'load']
        """
        return tidy_table(self.instance)

    @property
    def summary(self) -> str:
        """The problem in one sentence.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Fleet([[0, 1], [1, 0]], labels=["Depot", "Cafe"], vehicles=1).summary
        '1 stop from Depot, 1 vehicle'
        """
        return sentence(self.instance)

    def _doubt(self) -> str | None:
        instance = self.instance
        if not len(instance.stops):
            return nothing_to_do("every place is a depot")
        if not instance.penalties.any():
            return nothing_to_do("every stop may be skipped at no cost")
        if not instance.distances.any() and not any(kind.fixed_cost or kind.time_cost for kind in instance.kinds):
            return nothing_to_do("every distance is 0")
        return stray_among(instance.chart, instance.places, instance.is_depot.nonzero()[0].tolist())

    def __repr__(self) -> str:
        return f"Fleet for {self.summary}"

    def solve(
        self,
        *,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        progress: ProgressOption = None,
        seed: int = 0,
    ) -> FleetPlan:
        """Find a plan of the least cost.

        Parameters
        ----------
        time_limit, memory_limit : float, optional
            Seconds and megabytes. A fleet that cannot be proved uses all the time that it is given. With no time
            limit, it stops once its plan no longer improves. Ctrl-C stops it too.
        progress : ProgressOption, optional
            Whether to show progress, or a function to call with it.
        seed : int, optional
            For the random choices of the search. With no time limit, one seed always gives one plan.

        Returns
        -------
        FleetPlan
            The plan; or, where not all stops can be served, the one that serves the most.

        Examples
        --------
        >>> import nicholson as nc
        >>> print(nc.Fleet([[0, 2, 3], [2, 0, 4], [3, 4, 0]], demands=[0, 4, 2], capacity=5).solve().status)
        optimal
        """
        with (
            uncompiled_if(len(self.instance.stops) <= _MOST_UNCOMPILED),
            watched(time_limit, memory_limit, progress, seed) as budget,
        ):
            best, routes, found_by = best_plan(self.instance, budget)
        common = conclusion(best, budget, self.instance.whole)
        common["stats"] = replace(common["stats"], found_by=found_by)
        return FleetPlan(**common, problem=self, _instance=self.instance, _routes=routes)

    def to_networkx(self) -> nx.DiGraph:
        """The state graph of a small fleet, unpruned: the Held-Karp graph, traversed by one vehicle after another.

        Returns
        -------
        networkx.DiGraph
            A node is the set of stops served, where the vehicle stands, and what it has used up. The goal is "end".

        Examples
        --------
        >>> import networkx as nx
        >>> import nicholson as nc
        >>> graph = nc.Fleet([[0, 2, 3], [2, 0, 4], [3, 4, 0]], demands=[0, 4, 2], capacity=5).to_networkx()
        >>> nx.shortest_path_length(graph, graph.graph["source"], "end", weight="weight")
        10
        """
        return listing_of(self.instance).network()
