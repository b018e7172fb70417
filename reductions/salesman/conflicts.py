"""Why there is no round: work that cannot fit into the time that it has, or a few stops that clash."""

from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.compiled import Array
from ...core.incumbent import Incumbent
from ...core.states.layered_search import search_from_one_end
from ..inputs.amounts import shown
from ..inputs.labels import listed
from .answer import Conflict
from .bounds import Ascent
from .course import Course, Windows, plain_course, quickest_times, tightened
from .instance import Instance
from .network import HeldKarpGraph

# Tuning.
_SECONDS_TO_EXPLAIN = 2.0  # the answer is already known, so shrinking the set of stops must not hold it up
_MOST_EXPLAINED = 300  # points; beyond this, working out the quickest ways takes too long
_STATES_A_TRIAL = 3000  # in a layer; stops whose clash is harder to show are simply kept in the set


class Overload(NamedTuple):
    points: Array
    work: float
    opens: float
    closes: float


def overload(course: Course) -> Overload | None:
    """The smallest set of stops whose services and least travel exceed the span of their windows."""
    windows = course.windows
    if windows is None or len(course.costs) > 2000:
        return None
    needs = windows.travel[:-1].min(axis=1)
    due, opens = (
        np.minimum(windows.latest[:-1] + needs, windows.latest[-1]),
        np.maximum(windows.earliest[:-1], windows.earliest[0]),
    )
    if not np.isfinite(needs).all():
        return None
    # A row for each opening time, and a column for each stop in the order in which they are due.
    order, starts = np.argsort(due, kind="stable"), np.unique(opens)[:, None]
    is_inside = opens[order] >= starts
    work = np.cumsum(needs[order] * is_inside, axis=1)
    rows, lasts = np.nonzero(is_inside & (starts + work > due[order] + 1e-9 * np.abs(due[order])))
    if not len(rows):
        return None
    smallest = np.cumsum(is_inside, axis=1)[rows, lasts].argmin()
    row, last = rows[smallest], lasts[smallest]
    return Overload(order[: last + 1][is_inside[row, : last + 1]], work[row, last], starts[row, 0], due[order[last]])


def _is_shown_infeasible(course: Course, quickest: Array, points: list[int]) -> bool:
    """Only these stops, with the quickest ways between them, which may pass through any of the others."""
    assert course.windows is not None
    kept, old = [0, *points, len(quickest) - 1], course.windows
    travel = quickest[np.ix_(kept, kept)]
    np.fill_diagonal(travel, np.inf)
    travel[:, 0] = travel[-1] = travel[0, -1] = np.inf
    windows = Windows(travel, np.zeros_like(travel), old.earliest[kept], old.latest[kept], old.closures[kept], np.inf)
    before = None if course.before is None else course.before[np.ix_(kept, kept)]
    part = tightened(
        Course(np.where(np.isinf(travel), np.inf, 0.0), course.cities[kept], 1.0, True, False, before, windows)
    )
    best: Incumbent[Array] = Incumbent(whole=True)
    if overload(part) is not None:
        return True
    for width in (4, _STATES_A_TRIAL):
        if not best.proved:
            search_from_one_end(HeldKarpGraph(part, Ascent(1, 0.0, 0.0, 0.0)), best, Budget(_SECONDS_TO_EXPLAIN), width)
    return best.proved and best.answer is None


def _clashing(course: Course, points: list[int], budget: Budget) -> list[int] | None:
    """Leave out all that can be left out, halves first. None if not even all of them can be shown to clash."""
    assert course.windows is not None
    quickest, deadline = quickest_times(course.windows, course.costs), budget.seconds + _SECONDS_TO_EXPLAIN
    if not points or not _is_shown_infeasible(course, quickest, points):
        return None
    points, step = sorted(points, key=course.windows.earliest.__getitem__), len(points)
    while step > 1:
        step, at = -(-step // 2), 0
        while at < len(points) and budget.seconds < deadline and not budget.exhausted():
            fewer = points[:at] + points[at + step :]
            if fewer and _is_shown_infeasible(course, quickest, fewer):
                points = fewer
            else:
                at += step
    return points


def _unreachable(instance: Instance, course: Course) -> Conflict:
    lacks_way = np.isinf(course.costs[1:-1]).all(axis=1) | np.isinf(course.costs[:, 1:-1]).all(axis=0)
    cities = [
        city
        for city in course.cities[1:-1][lacks_way].tolist()
        if city >= 0 and (instance.penalties is None or instance.penalties[city] == np.inf)
    ]
    if cities:
        return Conflict(cities, f"there is no way to or from {listed(instance.cities.take(cities))}")
    return Conflict([], "no order of the cities keeps to the legs that exist, the fixed edges and the precedences")


def why_infeasible(instance: Instance, budget: Budget) -> Conflict:
    course = plain_course(instance)
    if (
        course.windows is None
        or instance.windows is None
        or len(course.costs) > _MOST_EXPLAINED
        or _unreachable(instance, course).cities
    ):
        return _unreachable(instance, course)
    needed = [
        point
        for point in range(1, len(course.costs) - 1)
        if course.penalties is None or course.penalties[point] == np.inf
    ]
    clashing, text = _clashing(course, needed, budget), instance.clock.text
    cities = [city for city in course.cities[needed if clashing is None else clashing].tolist() if city >= 0]
    names, work = listed(instance.cities.take(cities)), float(instance.service[cities].sum())
    opens, closes = course.windows.earliest[0], course.windows.latest[-1] - instance.grace
    if work > closes - opens:
        return Conflict(cities, f"the services at {names} take {shown(work)}, and the day has {shown(closes - opens)}")
    if clashing is None or len(cities) > 4 or np.isinf(instance.windows[cities, 1]).any():
        return Conflict(
            cities, f"the services at {names} and the travel between them do not fit their windows and the day"
        )
    spans = (
        f"{instance.cities[city]} ({text(instance.windows[city, 0])} to {text(instance.windows[city, 1])})"
        for city in cities
    )
    return Conflict(
        cities, f"no round that starts at {text(opens)} and ends in time can serve {listed(spans, joint=' and ')}"
    )
