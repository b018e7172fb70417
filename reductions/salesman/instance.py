"""A travelling salesman problem, validated."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ...core.compiled import Array
from ...core.errors import InputError, warn
from ..inputs import geography
from ..inputs.amounts import amount, amounts, is_whole, per_label, read_only, require_amounts, require_exact
from ..inputs.given import ByLabel, Pairs, PerLabel
from ..inputs.labels import Labels
from ..inputs.matrices import square_matrix
from ..inputs.precedence import precedence_pairs
from ..inputs.quantities import Clock
from ..inputs.units import MINUTES

MOST_CITIES = 10_000


class Map(NamedTuple):
    """Where to draw the cities, and the unit of the distances if that is known."""

    points: Array
    geographic: bool = False
    unit: str = ""


class TourOptions(TypedDict, total=False):
    """The keyword arguments of `TravellingSalesman`."""

    labels: Iterable[Hashable] | None
    closed: bool | None
    start: Hashable
    end: Hashable
    windows: ArrayLike | ByLabel[tuple[float, float]] | None
    service: PerLabel | None
    precedences: Pairs
    speed: float | None


def dearest_tour(costs: Array) -> float:
    """No tour costs more than leaving every point by its dearest open arc."""
    return float(costs.max(axis=1, where=np.isfinite(costs), initial=0).sum())


@dataclass(frozen=True, eq=False)
class Instance:
    """`start` and `end` are positions, or None where an open path leaves them free."""

    cities: Labels
    distances: Array
    closed: bool
    start: int | None
    end: int | None
    windows: Array | None
    service: Array
    precedences: tuple[tuple[int, int], ...]
    chart: Map | None
    whole: bool
    clock: Clock = field(default_factory=Clock)

    @cached_property
    def whole_times(self) -> bool:
        return self.whole and is_whole(self.service) and (self.windows is None or is_whole(self.windows))

    @cached_property
    def grace(self) -> float:
        """Sums of floats drift, so being late by less than the drift counts as on time."""
        if self.whole_times or self.windows is None:
            return 0.0
        last_needed = self.windows[:, 0].max() + dearest_tour(self.distances) + self.service.sum()
        return float(1e-12 * min(self.windows.max(where=np.isfinite(self.windows), initial=0), last_needed))


def _ends(cities: Labels, closed: bool | None, start: Hashable, end: Hashable) -> tuple[bool, int | None, int | None]:
    first, last = (None if city is None else cities.position(city) for city in (start, end))
    if closed is None and last in (None, first):
        closed = True
    elif len(cities) == 1:
        first, last = 0, None
    elif closed and None not in (first, last) and first != last:
        raise InputError(f"a closed tour ends where it starts, so it cannot run from {start!r} to {end!r}")
    elif not closed and first == last and first is not None:
        raise InputError(f"an open path cannot both start and end at {start!r}")
    if closed:
        return True, first or last or 0, None
    return False, first, last


def _windows(cities: Labels, given: object) -> Array:
    windows = per_label(cities, given, (0, np.inf), "the window")
    for city in np.flatnonzero((windows[:, 0] > windows[:, 1]) | np.isinf(windows[:, 0])):
        raise InputError(f"the window of {cities[city]!r} opens at {windows[city, 0]:g}, after it has closed")
    return windows


def tour_through(distances: ArrayLike, chart: Map | None = None, **options: Unpack[TourOptions]) -> Instance:
    for unknown in options.keys() - TourOptions.__optional_keys__:
        raise TypeError(f"a tour has no option {unknown!r}")
    matrix, own_labels = square_matrix(distances, "distance", MOST_CITIES)
    size, labels = len(matrix), options.get("labels")
    cities = Labels(labels if labels is not None else own_labels or range(size), "city")
    if len(cities) != size:
        raise InputError(f"there are {len(cities)} labels for {size} cities")
    np.fill_diagonal(matrix, 0)
    require_amounts(
        matrix, lambda at: f"the distance from {cities[at // size]!r} to {cities[at % size]!r}", infinite=True
    )
    speed, clock = options.get("speed"), Clock()
    if speed is not None:
        if amount(speed, "the speed") == 0:
            raise InputError("the speed is 0; it must be more")
        matrix, clock = matrix * 60 / speed, Clock(MINUTES)
        chart = chart and chart._replace(unit="minutes")
    whole = is_whole(matrix)
    if whole:
        require_exact(4 * dearest_tour(matrix), "the distances")
    ends = _ends(cities, options.get("closed"), options.get("start"), options.get("end"))
    service = per_label(cities, options.get("service"), 0, "the service time")
    windows = None if options.get("windows") is None else _windows(cities, options["windows"])
    if windows is None and service.any():
        warn("the service times have no effect, since there are no time windows")
    precedences = precedence_pairs(cities, options.get("precedences", ()))
    return Instance(cities, read_only(matrix), *ends, windows, service, precedences, chart, whole, clock)


def tour_of_points(points: Any, geographic: bool | None, **options: Unpack[TourOptions]) -> Instance:
    if isinstance(points, Mapping):
        options.setdefault("labels", list(points))
        points = list(points.values())
    if not hasattr(points, "__len__") or not 0 < len(points) <= MOST_CITIES:
        raise InputError(f"give a list of 1 to {MOST_CITIES:,} points")
    if np.array(points, object).shape != (len(points), 2):
        raise InputError("each point must be a pair of coordinates")
    places = amounts(points, lambda at: f"a coordinate of point {at // 2}", negative=True)
    if geographic:
        if options.get("windows") is not None and options.get("speed") is None:
            warn(
                "with no speed given, each kilometre is taken to need one unit of the windows' time; "
                "give speed= or --speed"
            )
        for row, place in enumerate(places):
            geography.require_on_earth(place[0], place[1], f"point {row}")
        places = places[:, ::-1]
        distances = np.array([geography.great_circle_metres(place, places) / 1000 for place in places])
        distances = np.minimum(distances, distances.T)
    else:
        distances = np.array([np.hypot(*(places - place).T) for place in places])
    return tour_through(distances, Map(places, bool(geographic), "km" if geographic else ""), **options)
