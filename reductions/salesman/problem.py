"""The travelling salesman problem and its variants."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nicholson.core.compiled import Array
from nicholson.core.errors import InputError, warn
from nicholson.reductions import geography
from nicholson.reductions.amounts import amounts, is_whole, per_label, read_only, require_amounts, require_exact
from nicholson.reductions.frozen import Frozen
from nicholson.reductions.labels import Labels, counted
from nicholson.reductions.matrices import square_matrix
from nicholson.reductions.precedence import precedence_pairs
from nicholson.reductions.progress import ProgressOption, watched
from nicholson.reductions.salesman.course import dearest_tour, plain_course
from nicholson.reductions.salesman.network import labelled_network
from nicholson.reductions.salesman.search import shortest_path_through
from nicholson.reductions.salesman.solution import Tour
from nicholson.reductions.solution import conclusion
from nicholson.reductions.table import Column, Table

if TYPE_CHECKING:
    import networkx as nx

MOST_CITIES = 10_000

X, Y = Column("x coordinate", "x x_coord easting"), Column("y coordinate", "y y_coord northing")
LATITUDE, LONGITUDE = Column("latitude", "latitude lat"), Column("longitude", "longitude lon lng long")
NAME = Column("name of each city", "name city label stop place location town site customer point node id")
EARLIEST = Column("opening of each window", "earliest open opens ready ready_time window_start")
LATEST = Column("close of each window", "latest close closes due due_date due_time deadline window_end")
SERVICE = Column("service time", "service service_time")


class Map(NamedTuple):
    """Where to draw the cities, and the unit of the distances if that is known."""

    points: Array
    geographic: bool = False
    unit: str = ""


class TravellingSalesman(Frozen):
    """Visit every city once, over the least distance.

    `distances` is a square array, nested lists or a labelled DataFrame, with `inf` where there is no way; its diagonal
    is ignored. The tour returns to `start` (by default the first city) unless `closed=False` or an `end` is given; an
    open path may leave either end free. `windows` gives cities an (earliest, latest) start of service, and `service`
    a duration, as lists or by label; distances are then travel times. `precedences` are (earlier, later) pairs.

    >>> TravellingSalesman([[0, 1, 9], [9, 0, 2], [3, 9, 0]]).solve().tour
    [0, 1, 2]
    """

    def __init__(
        self,
        distances: Any,
        *,
        labels: Iterable[Hashable] | None = None,
        closed: bool | None = None,
        start: Hashable = None,
        end: Hashable = None,
        windows: Any = None,
        service: Any = None,
        precedences: Iterable[tuple[Hashable, Hashable]] = (),
        _map: Map | None = None,
    ) -> None:
        matrix, own_labels = square_matrix(distances, "distance", MOST_CITIES)
        size = len(matrix)
        cities = self._cities = Labels(labels if labels is not None else own_labels or range(size), "city")
        if len(cities) != size:
            raise InputError(f"there are {len(cities)} labels for {size} cities")
        np.fill_diagonal(matrix, 0)
        require_amounts(
            matrix, lambda at: f"the distance from {cities[at // size]!r} to {cities[at % size]!r}", infinite=True
        )
        self.distances = read_only(matrix)
        self._whole = is_whole(matrix)
        if self._whole:
            require_exact(4 * dearest_tour(matrix), "the distances")
        self._map = _map
        self._set_ends(closed, start, end)
        self._set_timing(windows, service)
        self._precedences = precedence_pairs(cities, precedences)

    def _set_ends(self, closed: bool | None, start: Hashable, end: Hashable) -> None:
        first, last = (None if city is None else self._cities.position(city) for city in (start, end))
        if closed is None and last in (None, first):
            closed = True
        elif len(self._cities) == 1:
            first, last = 0, None
        elif closed and None not in (first, last) and first != last:
            raise InputError(f"a closed tour ends where it starts, so it cannot run from {start!r} to {end!r}")
        elif not closed and first == last and first is not None:
            raise InputError(f"an open path cannot both start and end at {start!r}")
        self.closed = bool(closed)
        self._start = (first or last or 0) if closed else first
        self._end = None if closed else last

    def _set_timing(self, windows: Any, service: Any) -> None:
        self._service = per_label(self._cities, service, 0, "the service time")
        self._windows = None if windows is None else per_label(self._cities, windows, (0, np.inf), "the window")
        if windows is None and self._service.any():
            warn("the service times have no effect, since there are no time windows")
        times = np.zeros((0, 2)) if self._windows is None else self._windows
        for city in np.flatnonzero((times[:, 0] > times[:, 1]) | np.isinf(times[:, 0])):
            raise InputError(f"the window of {self._cities[city]!r} opens at {times[city, 0]:g}, after it has closed")
        self._whole_times = self._whole and is_whole(times) and is_whole(self._service)
        # Sums of floats drift, so being late by less than the drift counts as on time.
        scale = min(times.max(where=np.isfinite(times), initial=0), times[:, 0].max(initial=0) + self._longest())
        self._grace = 0.0 if self._whole_times else 1e-12 * scale

    def _longest(self) -> float:
        return dearest_tour(self.distances) + float(self._service.sum())

    @classmethod
    def from_coordinates(cls, points: Any, *, geographic: bool | None = None, **options: Any) -> "TravellingSalesman":
        """Straight-line distances between (x, y) pairs, or kilometres between (latitude, longitude) pairs.

        `points` is a list, a mapping by label, or a DataFrame with x and y or latitude and longitude columns, and
        perhaps name, earliest, latest and service. Other options are those of the class.
        """
        if hasattr(points, "columns"):
            points, geographic, found = _table_points(Table.of(points), geographic)
            options = found | {name: value for name, value in options.items() if value is not None}
        elif isinstance(points, Mapping):
            points, options = list(points.values()), {"labels": list(points)} | options
        if not hasattr(points, "__len__") or not 0 < len(points) <= MOST_CITIES:
            raise InputError(f"give a list of 1 to {MOST_CITIES:,} points")
        if np.array(points, object).shape != (len(points), 2):
            raise InputError("each point must be a pair of coordinates")
        places = amounts(points, lambda at: f"a coordinate of point {at // 2}", negative=True)
        if geographic:
            for row, place in enumerate(places):
                geography.require_on_earth(place[0], place[1], f"point {row}")
            places = places[:, ::-1]
            distances = np.array([geography.great_circle_metres(place, places) / 1000 for place in places])
            distances = np.minimum(distances, distances.T)
        else:
            distances = np.array([np.hypot(*(places - place).T) for place in places])
        return cls(distances, _map=Map(places, bool(geographic), "km" if geographic else ""), **options)

    @property
    def cities(self) -> list[Any]:
        """The labels of the cities."""
        return list(self._cities)

    def __repr__(self) -> str:
        rules = ["time windows"] * (self._windows is not None) + ["precedences"] * bool(self._precedences)
        kind = "closed tour" if self.closed else "open path"
        return f"TravellingSalesman of {counted(len(self._cities), 'city', 'cities')}: {', '.join([kind, *rules])}"

    def solve(
        self, *, time_limit: float | None = None, memory_limit: float | None = None, progress: ProgressOption = None
    ) -> Tour:
        """The shortest tour. At a limit (seconds, megabytes) or Ctrl-C, the best so far with a lower bound."""
        with watched(time_limit, memory_limit, progress) as budget:
            course = plain_course(self)
            best = shortest_path_through(course, budget)
        cities = [] if best.answer is None else course.cities[best.answer[: -1 if self.closed else None]].tolist()
        order = tuple(city for city in cities if city >= 0)
        return Tour(**conclusion(best, budget, self._whole, course.scale), problem=self, _order=order)

    def to_networkx(self) -> "nx.DiGraph":
        """The Held-Karp state graph. Nodes are (set of cities visited, last city), and the goal is "end"."""
        return labelled_network(plain_course(self), self._cities, self._whole)


def _axes(table: Table, geographic: bool | None) -> tuple[tuple[Column, Column], bool]:
    has_latitudes = table.find(LATITUDE) is not None or table.find(LONGITUDE) is not None
    if not has_latitudes:
        return ((Y, X), True) if geographic else ((X, Y), False)
    if geographic is None or geographic:
        return (LATITUDE, LONGITUDE), True
    if table.find(X) is not None:
        return (X, Y), False
    warn("geographic=False is ignored, since the table holds latitudes and longitudes; name them x and y for a plane")
    return (LATITUDE, LONGITUDE), True


def _table_points(table: Table, geographic: bool | None) -> tuple[Array, bool, dict[str, Any]]:
    axes, geographic = _axes(table, geographic)
    headers = [table.require(column) for column in axes]
    points = np.column_stack([table.numbers(header, negative=True) for header in headers])
    for row, point in enumerate(points if geographic else ()):
        geography.require_on_earth(point[0], point[1], table.row(row))
    name = next(iter(NAME.among(list(table.columns))), None)
    if name is None and table.notation is not None and table.attribute(next(iter(table.columns))).dtype == object:
        name = next(iter(table.columns))
    unnamed = range(len(table)) if table.notation else table.rows
    options: dict[str, Any] = {"labels": unnamed if name is None else table.labels(name)[0]}
    if table.find(EARLIEST) is not None or table.find(LATEST) is not None:
        opens, closes = table.optional_numbers(EARLIEST, 0), table.optional_numbers(LATEST, np.inf, infinite=True)
        options["windows"] = np.column_stack([opens, closes])
    return points, geographic, options | {"service": table.optional_numbers(SERVICE, 0)}
