"""Every variant as one problem: a path from point 0 to the last point through all the others.

A closed tour ends at a copy of its start. A free start or end is an extra point at no distance from any city.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...core.compiled import Array
from ..inputs.amounts import decimal_scale
from .instance import Instance, dearest_tour

# Cubic preprocessing only speeds the search up, so it is skipped where it would cost more than it saves.
_MOST_TIGHTENED = 500


@dataclass(frozen=True)
class Windows:
    travel: Array  # service at the tail and travel to the head
    quickest: Array  # no way from one point to another takes less
    earliest: Array
    latest: Array


@dataclass(frozen=True)
class Course:
    costs: Array  # the user's distances times `scale`; infinite where no arc can be used
    cities: Array  # the city at each point, or -1
    scale: float
    whole: bool
    symmetric: bool  # only the ends tell the two directions apart
    before: Array | None  # [i, j] is true where i must come before j
    windows: Windows | None

    def reversed(self) -> "Course":
        """The same course run backwards, in negated time. Points keep their numbers, except that the ends swap."""
        swap = np.arange(len(self.cities))
        swap[[0, -1]] = swap[[-1, 0]]

        def turned(matrix: Array) -> Array:
            return np.ascontiguousarray(matrix[np.ix_(swap, swap)].T)

        old = self.windows
        windows = old and Windows(turned(old.travel), turned(old.quickest), -old.latest[swap], -old.earliest[swap])
        before = None if self.before is None else turned(self.before)
        return replace(self, costs=turned(self.costs), cities=self.cities[swap], before=before, windows=windows)

    def without_rules(self) -> "Course":
        inner = self.costs[1:-1, 1:-1]
        return replace(self, symmetric=np.array_equal(inner, inner.T), before=None, windows=None)

    def length(self, path: Array) -> float:
        return float(self.costs[path[:-1], path[1:]].sum())

    def longest_possible(self) -> float:
        return dearest_tour(self.costs)


def plain_course(instance: Instance) -> Course:
    """The course as stated, with no deductions."""
    first = -1 if instance.start is None else instance.start
    last = first if instance.closed else -1 if instance.end is None else instance.end
    middle = [city for city in range(len(instance.distances)) if city not in (first, last)]
    cities = np.array([first, *middle, last])
    costs = instance.distances[np.ix_(cities, cities)]
    costs[cities < 0] = costs[:, cities < 0] = 0
    costs[:, 0] = costs[-1] = np.inf
    np.fill_diagonal(costs, np.inf)
    if middle:
        costs[0, -1] = np.inf
    windows = None if instance.windows is None else _windows(instance, cities, costs)
    before = _before(instance, cities) if instance.precedences else None
    if before is not None and (before[:, 0].any() or before[-1].any()):
        costs[0] = np.inf  # nothing can come before the start or after the end
    symmetric = windows is None and before is None and np.array_equal(costs[1:-1, 1:-1], costs[1:-1, 1:-1].T)
    course = Course(costs, cities, 1.0, instance.whole, symmetric, before, windows)
    scale = None if course.whole else decimal_scale(costs, 1e9 / max(course.longest_possible(), 1))
    return course if scale is None else replace(course, costs=np.rint(costs * scale), scale=scale, whole=True)


def _windows(instance: Instance, cities: Array, costs: Array) -> Windows:
    assert instance.windows is not None
    earliest, latest = np.vstack([instance.windows, [0, np.inf]])[cities].T
    travel = costs + np.append(instance.service, 0)[cities, None]
    # Arithmetic in negated time needs a finite horizon.
    horizon = earliest.max() + 2 * dearest_tour(travel) + 1
    latest = np.minimum(latest + instance.grace, horizon)
    return Windows(travel, np.zeros_like(travel), earliest.copy(), latest)


def _before(instance: Instance, cities: Array) -> Array:
    # Where a closed tour has its start twice, precedences mean the departure.
    point_of = {city: point for point, city in reversed(list(enumerate(cities.tolist())))}
    before = np.zeros((len(cities), len(cities)), bool)
    for earlier, later in instance.precedences:
        before[point_of[earlier], point_of[later]] = True
    return before


def tightened(course: Course) -> Course:
    """The course with what windows and precedences imply: more precedences, narrower windows and fewer arcs."""
    size = len(course.cities)
    if (course.before is None and course.windows is None) or size > _MOST_TIGHTENED:
        return course
    costs, windows = course.costs.copy(), course.windows
    before = np.zeros((size, size), bool) if course.before is None else course.before.copy()
    before[0, 1:] = before[:-1, -1] = True
    for _ in range(1 if windows is None else 3):
        if windows is not None:
            windows = _narrowed(windows, costs, before)
            before |= _late(windows, windows.quickest).T & ~np.eye(size, dtype=bool)
            costs[_late(windows, windows.travel)] = np.inf
        for via in range(size):
            before |= before[:, via, None] & before[via]
        has_one_between = before.astype(np.float32) @ before.astype(np.float32) > 0
        costs[before.T | has_one_between] = np.inf
    return replace(course, costs=costs, before=before, windows=windows)


def _late(windows: Windows, duration: Array) -> Array:
    return np.asarray(windows.earliest[:, None] + duration > windows.latest)


def _narrowed(windows: Windows, costs: Array, before: Array) -> Windows:
    quickest = np.where(np.isfinite(costs), windows.travel, np.inf)
    np.fill_diagonal(quickest, 0)
    for via in range(len(costs)):
        np.minimum(quickest, quickest[:, via, None] + quickest[via], out=quickest)
    ordered = before & np.isfinite(quickest)
    earliest = np.maximum(windows.earliest, (windows.earliest[:, None] + quickest).max(0, where=ordered, initial=0))
    latest = np.minimum(windows.latest, (windows.latest - quickest).min(1, where=ordered, initial=np.inf))
    return Windows(windows.travel, quickest, earliest, latest)
