"""Time-dependent shortest routes, by Dijkstra's method on arrival times (Dreyfus 1969).

Travel times are piecewise linear in the time of entry. The method is exact because every profile is checked to be
first-in, first-out: leaving later never means arriving earlier.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.errors import InputError
from ...core.networks.timed import Profiles, quickest_path, quickest_tree
from ...core.runtime.compiled import Array, working_clock
from ..common.answers import route_check
from ..common.answers.checking import Reference
from ..common.links.links import Links
from ..common.links.streets import chosen_links
from ..common.problem import Problem
from ..common.values.amounts import amount, amounts, reported_sum, shown, tidied
from ..common.values.argument_types import ByLabel
from ..common.values.records import Columns, Json
from .answer import Frontiers, Journey
from .search.frontiers import frontiers_from_one_end, least_by_node
from .search.router import Router
from .solution import Route, route_of

Profile = Sequence[tuple[float, float]] | Mapping[float, float]


def _checked_profile(key: Hashable, given: Profile, period: float) -> Array:
    pairs = list(given.items()) if hasattr(given, "items") else given
    points = amounts(pairs, lambda _: f"a value in the profile of link {key!r}")
    if points.ndim != 2 or points.shape[1] != 2 or not (np.diff(points[:, 0]) > 0).all():
        raise InputError(f"the profile of link {key!r} must be (time of entry, travel time) pairs, in order of time")
    if period < np.inf:
        if points[-1, 0] > period:
            raise InputError(f"the profile of link {key!r} runs past the period of {period:g}")
        points = np.vstack([points[-1] - [period, 0], points, points[0] + [period, 0]])
    arrivals = points.sum(axis=1)
    for at in np.flatnonzero(np.diff(arrivals) < -1e-12 * np.abs(arrivals[1:])):
        raise InputError(
            f"on link {key!r}, leaving later arrives earlier: at {points[at, 0]:g} it takes {points[at, 1]:g}, and at "
            f"{points[at + 1, 0]:g} only {points[at + 1, 1]:g}; travel time may not fall faster than the clock runs"
        )
    return points[np.append(True, np.diff(points[:, 0]) > 0)]


class TimedLinks:
    """A network's links with their travel-time profiles. A link without one keeps its weight."""

    def __init__(self, router: Router, profiles: ByLabel[Profile], period: float | None) -> None:
        links, reduction = router.links, router.reduction
        self.router, self._period = router, np.inf if period is None else amount(period, "the period")
        if self._period == 0 or not isinstance(profiles, Mapping):
            raise InputError("give a mapping from links to profiles, and a period above zero if there is one")
        self._curves = [_checked_profile(key, points, self._period) for key, points in profiles.items()]
        self._curve_of = np.full(len(links.ids), -1)
        for curve, key in enumerate(profiles):
            self._curve_of[chosen_links(links, key).links] = curve
        fixed = np.where((self._curve_of < 0) | np.isinf(links.weights), links.weights, 0)
        self.graph = router.search.graph.with_weights(reduction.arc_weights(replace(links, weights=fixed)))
        times, durations = np.ascontiguousarray(np.vstack([np.zeros((0, 2)), *self._curves]).T)
        of_arc = np.append(np.tile(self._curve_of, 1 + links.two_way), -1)[reduction.lane_of]
        self.profiles = Profiles(np.cumsum([0, *map(len, self._curves)]), times, durations, self._period, of_arc)

    def takes(self, lane: int, time: float) -> float:
        """The travel time of a lane that is entered at `time`."""
        weights = self.router.links.weights
        link = lane % len(weights)
        if self._curve_of[link] < 0 or weights[link] == np.inf:
            return float(weights[link])
        return float(np.interp(time % self._period, *self._curves[self._curve_of[link]].T))

    def frozen_at(self, entries: Mapping[int, float]) -> Links:
        """The links with the travel times of the moments at which these lanes are entered."""
        links = self.router.links
        weights = links.lane_weights.copy()
        weights[list(entries)] = [self.takes(lane, time) for lane, time in entries.items()]
        return replace(links, timed_weights=weights)


class TimedNetwork(Problem):
    """A network whose travel times vary over the day. Made by `Network.with_profiles`.

    Examples
    --------
    >>> import nicholson as nc
    >>> isinstance(nc.Network.from_matrix([[0, 2], [3, 0]]).with_profiles({}), nc.TimedNetwork)
    True
    """

    def __init__(self, timetable: TimedLinks) -> None:
        self.instance = timetable

    def route(self, source: Hashable, target: Hashable, *, depart: float) -> TimedRoute:
        """The route that arrives first.

        Parameters
        ----------
        source, target : Hashable
            Where it begins and ends.
        depart : float
            The time of leaving the source.

        Returns
        -------
        TimedRoute
            Its `objective` is the time taken.

        References
        ----------
        S. E. Dreyfus, "An appraisal of some shortest-path algorithms", Operations Research 17(3), 1969.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.Network.from_matrix([[0, 10], [10, 0]]).with_profiles({(0, 1): [(0, 10), (60, 40)]})
        >>> roads.route(0, 1, depart=60).objective
        40.0
        """
        began, depart, links = working_clock(), amount(depart, "the departure time"), self.instance.router.links
        start, end = self.instance.router.ends(source, target)
        path = quickest_path(self.instance.graph, self.instance.profiles, start, end, depart)
        plain = self.instance.router.journey(path, start, end)
        clock, entries, lanes = depart, {}, plain.lanes.tolist()
        for step, lane in enumerate(lanes):
            entries[lane] = clock + (links.turn_cost(lanes[step - 1], lane) if step else 0)
            clock = entries[lane] + self.instance.takes(lane, entries[lane])
        taken = None if plain.length is None else reported_sum(path.distance, False)
        journey = plain._replace(links=self.instance.frozen_at(entries), length=taken)
        route = route_of(journey, began, path.examined, "the time-dependent search")
        return TimedRoute(**vars(route), departure=depart, _timed=self.instance)


@dataclass(frozen=True, repr=False, eq=False)
class TimedRoute(Route):
    """A `Route` for one time of departure.

    Attributes
    ----------
    departure : float
        The time of leaving the source.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.Network.from_matrix([[0, 2], [3, 0]]).with_profiles({}).route(0, 1, depart=60).departure
    60.0
    """

    departure: float
    _timed: TimedLinks

    @property
    def arrival(self) -> float | None:
        """The time of day at the target.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Network.from_matrix([[0, 2], [3, 0]]).with_profiles({}).route(0, 1, depart=60).arrival
        62.0
        """
        return None if self.objective is None else reported_sum(self.departure + self.objective, False)

    def _columns(self) -> Columns:
        columns = super()._columns()
        return columns | {"arrival": tidied(self.departure + columns["total"])}

    def _own_keys(self) -> Json:
        return super()._own_keys() | {"departure": self.departure, "arrival": self.arrival}

    def _describe(self) -> tuple[str, list[str]]:
        title, lines = super()._describe()
        return f"{title}, leaving at {shown(self.departure)}", [*lines, f"arrival: {shown(self.arrival, 6)}"]

    def _replay(self) -> tuple[Journey, list[Frontiers], bool]:
        """The search runs forward only. Each link is shown with the time that it takes when it is first reached."""
        journey, timed, router = self.journey, self._timed, self._timed.router
        end = router.reduction.end_of(journey.source, journey.target)
        tree, _ = quickest_tree(timed.graph, timed.profiles, journey.source, end, self.departure)
        taken = least_by_node(tree.distance, router.reduction.node_of, len(router.links.nodes))
        last = np.nan_to_num(tree.distance[end], posinf=0.0)
        entries = self.departure + np.where(np.isfinite(taken), taken, last)[router.links.lane_tails]
        weights = timed.frozen_at(dict(enumerate(entries.tolist()))).lane_weights
        weights[journey.lanes] = journey.links.lane_weights[journey.lanes]
        steps = frontiers_from_one_end(taken, None if self.objective is None else float(last))
        return journey._replace(links=replace(journey.links, timed_weights=weights)), steps, False

    def _reference(self, time_limit: float) -> Reference:
        """Finds each lane's earliest entry by label correcting, and lets OR-Tools route on the times that hold then."""
        links, leaving = self.journey.links, self.journey.links.lanes_leaving()
        entries, zones = dict.fromkeys(leaving[self.journey.source], self.departure), set(links.zones.tolist())
        waiting = deque(entries)
        while waiting:
            lane = waiting.popleft()
            head, leaves = int(links.lane_heads[lane]), entries[lane] + self._timed.takes(lane, entries[lane])
            for after in [] if head in zones else leaving[head]:
                if leaves + links.turn_cost(lane, after) < entries.get(after, math.inf):
                    entries[after] = leaves + links.turn_cost(lane, after)
                    waiting.append(after)
        return route_check.reference(
            self._timed.frozen_at(entries), self.journey.source, self.journey.target, self.objective
        )
