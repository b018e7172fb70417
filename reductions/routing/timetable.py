"""A network whose travel times vary over the day."""

import math
from collections import deque
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.compiled import Array, working_clock
from nicholson.core.errors import InputError
from nicholson.core.timed import Profiles, quickest_path
from nicholson.reductions.amounts import amount, amounts, reported_sum, shown, tidied
from nicholson.reductions.checking import Reference
from nicholson.reductions.frozen import Frozen
from nicholson.reductions.routing import crosscheck
from nicholson.reductions.routing.links import Links
from nicholson.reductions.routing.solution import Route

if TYPE_CHECKING:
    from nicholson.reductions.routing.problem import Network


def _checked_profile(key: Any, given: Any, period: float) -> Array:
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


class TimedNetwork(Frozen):
    """Made by `Network.with_profiles`."""

    def __init__(self, network: "Network", profiles: Mapping[Any, Any], period: float | None) -> None:
        links, reduction = network._links, network._reduction
        self._network, self._period = network, np.inf if period is None else amount(period, "the period")
        if self._period == 0 or not isinstance(profiles, Mapping):
            raise InputError("give a mapping from links to profiles, and a period above zero if there is one")
        self._curves = [_checked_profile(key, points, self._period) for key, points in profiles.items()]
        self._curve_of = np.full(len(links.ids), -1)
        for curve, key in enumerate(profiles):
            self._curve_of[links.named(key)] = curve
        fixed = np.where((self._curve_of < 0) | np.isinf(links.weights), links.weights, 0)
        self._graph = network._search.graph.with_weights(reduction.arc_weights(replace(links, weights=fixed)))
        times, durations = np.ascontiguousarray(np.vstack([np.zeros((0, 2)), *self._curves]).T)
        of_arc = np.append(np.tile(self._curve_of, 1 + links.two_way), -1)[reduction.lane_of]
        self._profiles = Profiles(np.cumsum([0, *map(len, self._curves)]), times, durations, self._period, of_arc)

    def _takes(self, lane: int, time: float) -> float:
        weights = self._network._links.weights
        link = lane % len(weights)
        if self._curve_of[link] < 0 or weights[link] == np.inf:
            return float(weights[link])
        return float(np.interp(time % self._period, *self._curves[self._curve_of[link]].T))

    def _frozen_at(self, entries: Mapping[int, float]) -> Links:
        """The links with the travel times of the moments at which these lanes are entered."""
        links = self._network._links
        weights = links.lane_weights.copy()
        weights[list(entries)] = [self._takes(lane, time) for lane, time in entries.items()]
        return replace(links, timed_weights=weights)

    def route(self, source: Hashable, target: Hashable, *, depart: float) -> "TimedRoute":
        """The route that arrives first. Its `objective` is the time taken, and `arrival` the time of day."""
        began, depart, links = working_clock(), amount(depart, "the departure time"), self._network._links
        start, end = self._network._ends(source, target)
        path = quickest_path(self._graph, self._profiles, start, end, depart)
        plain = self._network._route(path, start, end, began)
        clock, entries, lanes = depart, {}, plain._lanes.tolist()
        for step, lane in enumerate(lanes):
            entries[lane] = clock + (links.turn_cost(lanes[step - 1], lane) if step else 0)
            clock = entries[lane] + self._takes(lane, entries[lane])
        taken = None if plain.objective is None else reported_sum(path.distance, False)
        fields: dict[str, Any] = dict(vars(plain), objective=taken, lower_bound=taken, _links=self._frozen_at(entries))
        return TimedRoute(**fields, departure=depart, _timed=self)


@dataclass(frozen=True, repr=False, eq=False)
class TimedRoute(Route):
    """A route for one time of departure."""

    departure: float
    _timed: TimedNetwork

    @property
    def arrival(self) -> float | None:
        """The time of day at the target."""
        return None if self.objective is None else reported_sum(self.departure + self.objective, False)

    def _columns(self) -> dict[str, Any]:
        columns = super()._columns()
        return columns | {"arrival": tidied(self.departure + columns["total"])}

    def _answer(self) -> dict[str, Any]:
        return super()._answer() | {"departure": self.departure, "arrival": self.arrival}

    def _describe(self) -> tuple[str, list[str]]:
        title, lines = super()._describe()
        return f"{title}, leaving at {shown(self.departure)}", [*lines, f"arrival: {shown(self.arrival)}"]

    def _reference(self, time_limit: float) -> Reference:
        """Find each lane's earliest entry by plain repetition, and let OR-Tools route on the times that hold then."""
        links, leaving = self._links, self._links.lanes_leaving()
        entries, zones = dict.fromkeys(leaving[self._source], self.departure), set(links.zones.tolist())
        waiting = deque(entries)
        while waiting:
            lane = waiting.popleft()
            head, leaves = int(links.lane_heads[lane]), entries[lane] + self._timed._takes(lane, entries[lane])
            for after in [] if head in zones else leaving[head]:
                if leaves + links.turn_cost(lane, after) < entries.get(after, math.inf):
                    entries[after] = leaves + links.turn_cost(lane, after)
                    waiting.append(after)
        return crosscheck.reference(self._timed._frozen_at(entries), self._source, self._target, self.objective)
