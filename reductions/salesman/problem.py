"""The travelling salesman problem and its variants."""

from __future__ import annotations

import datetime
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.runtime.compiled import uncompiled_if
from ..common.advice.trials import advised
from ..common.answers.progress import ProgressOption, watched
from ..common.answers.solution import conclusion
from ..common.files.paths import FilePath
from ..common.layers.places import is_geo_frame, places_of
from ..common.problem import Problem, accounted, nothing_to_do, vetted
from ..common.stops.distances import GivenWindows
from ..common.stops.strays import stray_among
from ..common.tables.ledger import ColumnChoices, Ledger
from ..common.tables.options import options_among
from ..common.values.argument_types import ByLabel, Pairs, PerLabel, TableLike
from ..common.values.frames import is_frame
from ..common.values.labels import counted
from .instance import Instance
from .reading.arguments import TourOptions
from .reading.rules import tour_of_matrix, tour_of_points
from .reading.tables import tour_of_table
from .reading.tidy import sentence, tidy_table
from .search.listing import listing_of
from .search.path_problem import path_problem_of
from .search.solve import shortest_path
from .solution import Tour

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

_MOST_UNCOMPILED = 25  # cities


class TravellingSalesman(Problem):
    """Visit every city once, over the least distance.

    Parameters
    ----------
    distances : ArrayLike
        A square array, nested lists or a labelled DataFrame, with `inf` where there is no way. The diagonal is
        ignored.
    labels : Iterable[Hashable], optional
        The cities' names; by default a DataFrame's own, or positions from 0.
    closed : bool, optional
        Whether the tour returns to its start. By default it does, unless an `end` is given.
    start, end : Hashable, optional
        The first and last city. A closed tour starts at the first city by default; an open path may leave either
        free.
    windows : ArrayLike | ByLabel[tuple[float, float]], optional
        Each city's (earliest, latest) start of service, or a list of such pairs; as a list or by label.
        Distances are then travel times, unless those are given apart.
    service : PerLabel or str, optional
        The time spent at each city: a number, or a time such as "10 min".
    precedences : Pairs, optional
        (earlier, later) pairs of cities.
    speed : float, optional
        Distance an hour; km/h for latitudes. Distances, windows and the objective are then minutes.
    travel_times : ArrayLike, optional
        A second matrix, by which the windows are kept while `distances` is minimised.
    fixed_edges : Pairs, optional
        Legs that must be part of the tour; either way round, if distances are symmetric.
    skip_penalties : PerLabel, optional
        Makes cities optional. The penalty of each one that is left out is added to the objective.
    depart : float or str, optional
        When the tour begins, such as "08:30". Its table then has the time of each arrival.

    References
    ----------
    M. Held and R. M. Karp, "A dynamic programming approach to sequencing problems", Journal of the SIAM 10(1), 1962.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.TravellingSalesman([[0, 1, 9], [9, 0, 2], [3, 9, 0]]).solve().tour
    [0, 1, 2]
    """

    def __init__(
        self,
        distances: ArrayLike | Instance,
        *,
        labels: Iterable[Hashable] | None = None,
        closed: bool | None = None,
        start: Hashable = None,
        end: Hashable = None,
        windows: GivenWindows | None = None,
        service: PerLabel | str | datetime.timedelta | None = None,
        precedences: Pairs = (),
        speed: float | None = None,
        travel_times: ArrayLike | None = None,
        fixed_edges: Pairs = (),
        skip_penalties: PerLabel | None = None,
        depart: float | str | datetime.time | datetime.datetime | None = None,
    ) -> None:
        if isinstance(distances, Instance):  # a reader or a generator has validated it
            self.instance = distances
            return
        options = options_among(locals(), TourOptions)
        self.instance = tour_of_matrix(distances, options)
        vetted(self)

    @classmethod
    def from_coordinates(
        cls,
        points: ArrayLike | ByLabel[Sequence[float]] | TableLike,
        *,
        geographic: bool | None = None,
        columns: ColumnChoices | None = None,
        dayfirst: bool | None = None,
        **options: Unpack[TourOptions],
    ) -> TravellingSalesman:
        """A tour of points, by straight lines on a plane or by great circles.

        Parameters
        ----------
        points : ArrayLike | ByLabel[Sequence[float]] | TableLike
            Pairs in a list or by label; or a table with x and y or latitude and longitude, and perhaps name,
            earliest, latest and service.
        geographic : bool, optional
            Whether pairs are (latitude, longitude), so that distances are kilometres. A table's headers tell.
        columns : mapping, optional
            The header for any purpose that is not recognised, as in {"duration": "Takes"}.
        dayfirst : bool, optional
            Whether a date such as 03/04/2026 has its day first, where no other date shows it.
        **options
            Those of the class.

        Returns
        -------
        TravellingSalesman
            The problem.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.TravellingSalesman.from_coordinates({"A": (0, 0), "B": (3, 0), "C": (3, 4)}).solve().objective
        12
        """
        ledger = Ledger(columns, dayfirst=dayfirst)
        if is_frame(points):
            instance = tour_of_table(points, dict(options), ledger, only_places=True, geographic=geographic)
        else:
            instance = tour_of_points(points, geographic, dict(options), ledger)
        return accounted(cls(instance), ledger)

    @classmethod
    @advised
    def from_pandas(
        cls,
        table: TableLike,
        *,
        distances: ArrayLike | FilePath | None = None,
        columns: ColumnChoices | None = None,
        layout: str | None = None,
        dayfirst: bool | None = None,
        **options: Unpack[TourOptions],
    ) -> TravellingSalesman:
        """A tour from a table of places, of from, to and distance, or of distances in a square.

        Parameters
        ----------
        table : TableLike
            The table.
        distances : DataFrame or file, optional
            A saved matrix, in which a list of stops is found by name. It may hold other places, as may `travel_times`.
        columns : ColumnChoices, optional
            The header for any purpose that is not recognised, as in {"latest": "Shuts at"}.
        layout : str, optional
            The table's layout, where it is in doubt. `nicholson template` lists them.
        dayfirst : bool, optional
            Whether a date such as 03/04/2026 has its day first, where no other date shows it.
        **options
            Those of the class.

        Returns
        -------
        TravellingSalesman
            The problem.

        Examples
        --------
        >>> import pandas as pd
        >>> import nicholson as nc
        >>> pairs = pd.DataFrame({"from": ["A", "A", "B"], "to": ["B", "C", "C"], "km": [3, 4, 5]})
        >>> nc.TravellingSalesman.from_pandas(pairs).solve().objective
        12
        """
        ledger = Ledger(columns, layout=layout, dayfirst=dayfirst)
        stops = places_of(table, "the table")[0] if is_geo_frame(table) else table
        return accounted(cls(tour_of_table(stops, {"distances": distances, **options}, ledger)), ledger)

    @property
    def cities(self) -> list[Hashable]:
        """The labels of the cities.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.TravellingSalesman([[0, 1], [2, 0]], labels="AB").cities
        ['A', 'B']
        """
        return list(self.instance.cities)

    @property
    def distances(self) -> NDArray[np.float64]:
        """The matrix, read-only, in the order of `cities`.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.TravellingSalesman([[0, 1], [2, 0]]).distances.tolist()
        [[0.0, 1.0], [2.0, 0.0]]
        """
        return self.instance.distances

    @property
    def closed(self) -> bool:
        """Whether the tour returns to its start.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.TravellingSalesman([[0, 1], [2, 0]], end=1).closed
        False
        """
        return self.instance.closed

    def to_frame(self) -> pd.DataFrame:
        """The problem as it was understood, in a table that reads back as the same problem.

        Returns
        -------
        pandas.DataFrame
            A row for each city, with its coordinates or else its distance to each other, and then its rules.

        Examples
        --------
        >>> import nicholson as nc
        >>> list(nc.read_tsp(nc.datasets.example("cities.csv")).to_frame())
        ['name', 'latitude', 'longitude']
        """
        return tidy_table(self.instance)

    @property
    def summary(self) -> str:
        """The problem in a sentence.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_tsp(nc.datasets.example("cities.csv")).summary
        'A round of 12 stops from Harwell, in km'
        """
        return sentence(self.instance)

    def _doubt(self) -> str | None:
        instance = self.instance
        if len(instance.cities) < 2:
            return nothing_to_do("there is only one place")
        if instance.penalties is not None and (instance.penalties > 0).sum() < 2:
            return nothing_to_do("every stop may be skipped at no cost")
        if not instance.distances.any():
            return nothing_to_do("every distance is 0")
        return stray_among(instance.chart, instance.cities, [instance.start or 0])

    def __repr__(self) -> str:
        traits = ["closed tour" if self.closed else "open path"]
        if self.instance.windows is not None:
            traits.append("time windows")
        if self.instance.precedences:
            traits.append("precedences")
        return f"TravellingSalesman of {counted(len(self.instance.cities), 'city', 'cities')}: {', '.join(traits)}"

    def solve(
        self,
        *,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        progress: ProgressOption = None,
        seed: int = 0,
    ) -> Tour:
        """Find the shortest tour.

        Parameters
        ----------
        time_limit, memory_limit : float, optional
            Seconds and megabytes. At either, or at Ctrl-C, the search stops with its best tour and a lower bound.
        progress : ProgressOption, optional
            Whether to show progress, or a function to call with it.
        seed : int, optional
            For the heuristics' random choices. With one seed, a search that no limit stops gives the same answer.

        Returns
        -------
        Tour
            The tour.

        Examples
        --------
        >>> import nicholson as nc
        >>> print(nc.datasets.random_salesman(20).solve(time_limit=10).status)
        optimal
        """
        with (
            uncompiled_if(len(self.instance.cities) <= _MOST_UNCOMPILED),
            watched(time_limit, memory_limit, progress, seed) as budget,
        ):
            path_problem = path_problem_of(self.instance)
            best, conflict = shortest_path(self.instance, path_problem, budget)
        return Tour(
            **conclusion(best, budget, self.instance.whole, path_problem.scale),
            problem=self,
            _instance=self.instance,
            _order=() if best.answer is None else path_problem.cities_along(best.answer, self.closed),
            _conflict=conflict,
        )

    def to_networkx(self) -> nx.DiGraph:
        """The Held-Karp state graph, unpruned.

        Returns
        -------
        networkx.DiGraph
            Nodes are (set of cities visited, last city), and the goal is "end". A fixed edge counts as a city.

        Examples
        --------
        >>> import nicholson as nc
        >>> len(nc.datasets.random_salesman(4).to_networkx())
        14
        """
        return listing_of(self.instance).network()
