"""A fleet's problem, validated. Places and kinds of vehicle are known by position."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from ...core.runtime.compiled import Array
from ..common.stops.distances import Map
from ..common.units.timeline import Clock
from ..common.values.amounts import is_whole
from ..common.values.labels import Labels
from ..common.values.records import Columns

NO_RETURN = -1  # as a kind's end: its route stops at its last stop
SLACK = 1e-11  # sums of floats drift, so passing a limit by this share of it counts as keeping it

Limit = TypeVar("Limit", float, Array)


def with_slack(limit: Limit) -> Limit:
    """A non-negative limit, widened by the tolerance for rounding."""
    return limit * (1 + SLACK)


class Kind(NamedTuple):
    """A vehicle type: vehicles that differ only in name. Their capacities and skills are in `Instance`."""

    available: int  # how many; at most the number of stops
    start: int  # a place
    end: int  # a place, or NO_RETURN
    fixed_cost: float
    distance_cost: float
    time_cost: float
    shift_start: float
    shift_end: float
    max_duration: float
    max_distance: float
    break_duration: float  # 0 for no break
    break_earliest: float  # the break starts between these two times
    break_latest: float
    reloads: int  # the most on one route; at most the number of stops

    @property
    def duration_matters(self) -> bool:
        return self.time_cost > 0 or self.max_duration < math.inf


class RoadGeometry(Protocol):
    """The roads behind a matrix, for drawing. Lines are in the chart's coordinates."""

    @property
    def credit(self) -> str: ...

    def line(self, origin: int, destination: int) -> Array: ...

    def background(self) -> list[Array]: ...


@dataclass(frozen=True, eq=False)
class Instance:
    places: Labels
    is_depot: Array  # [place]; every other place is a stop
    distances: Array  # [place, place]; infinite where there is no way
    times: Array  # [place, place], of travel; the same object as `distances` unless times or a speed were given
    windows: Array  # [place, k, 2]: when service may start, in order and disjoint; padded by repeating the last
    service: Array  # [place]; at a depot it is the loading before each trip
    demands: Array  # [place, dimension]: brought from the depot; 0 at depots and at both stops of a pair
    pairs: Array  # [pair, 2]: a pick-up and its delivery
    transfers: Array  # [place, dimension]: a pair's load, positive at its pick-up and negative at its delivery
    penalties: Array  # [place], for leaving it out; infinite where it must be served, and 0 at a depot
    kinds: tuple[Kind, ...]
    capacities: Array  # [kind, dimension]; infinite where there is no limit
    may_serve: Array  # [kind, place]: whether it has the skills that a stop needs; False at depots
    may_reload: Array  # [kind, place]: the depots at which it can reload

    # For the answer only.
    vehicle_names: tuple[tuple[Hashable, ...], ...]  # [kind][number]
    load_names: tuple[str, ...]
    skills: tuple[frozenset[Hashable], ...]  # [place]: those that it needs
    clock: Clock = field(default_factory=Clock)
    distance_unit: str = ""
    chart: Map | None = None
    streets: RoadGeometry | None = None
    notes: Columns = field(default_factory=dict)  # the user's own columns, by place
    loaded_depots: tuple[Hashable, ...] = ()  # those whose own demand was left out

    @cached_property
    def stops(self) -> Array:
        return np.flatnonzero(~self.is_depot)

    @cached_property
    def is_required(self) -> Array:
        """Whether each place must be served. A pair must if either of its stops must."""
        required = np.isinf(self.penalties)
        required[self.pairs] = required[self.pairs].any(axis=1, keepdims=True)
        return required

    @cached_property
    def partners(self) -> Array:
        """The other stop of each place's pair, or -1."""
        partners = np.full(len(self.places), -1)
        partners[self.pairs] = self.pairs[:, ::-1]
        return partners

    @cached_property
    def is_delivery(self) -> Array:
        """Whether each place is the second stop of a pair."""
        return np.isin(np.arange(len(self.places)), self.pairs[:, 1])

    @cached_property
    def window_counts(self) -> Array:
        return np.asarray(1 + (np.diff(self.windows[:, :, 0], axis=1) > 0).sum(axis=1))

    @cached_property
    def is_timed(self) -> bool:
        """Whether time can make a route invalid or dearer."""
        if np.isfinite(self.windows[:, -1, 1]).any():
            return True
        return any(kind.duration_matters or kind.shift_end < math.inf for kind in self.kinds)

    @cached_property
    def latest_time(self) -> float:
        """The latest opening time or longest limit on duration: the scale of the rounding error in a duration."""
        own = [max(kind.shift_start, kind.break_earliest) for kind in self.kinds]
        own += [kind.max_duration for kind in self.kinds if kind.max_duration < math.inf]
        return float(max(self.windows[:, -1, 0].max(), *own))

    def duration_limit(self, max_duration: Limit) -> Limit:
        """A limit on duration, widened by the rounding error of a difference of two times."""
        return max_duration + 2 * SLACK * self.latest_time

    @cached_property
    def is_symmetric(self) -> bool:
        return np.array_equal(self.distances, self.distances.T)

    @cached_property
    def whole_distances(self) -> bool:
        return all(is_whole(row) for row in self.distances)

    @cached_property
    def whole_times(self) -> bool:
        travel = self.whole_distances if self.times is self.distances else all(is_whole(row) for row in self.times)
        own = [(k.shift_start, k.shift_end, k.break_duration, k.break_earliest, k.break_latest) for k in self.kinds]
        return travel and is_whole(self.windows) and is_whole(self.service) and is_whole(np.array(own))

    @cached_property
    def whole(self) -> bool:
        """Whether every plan costs a whole number, small enough to be added exactly."""
        rates = np.array([(kind.fixed_cost, kind.distance_cost, kind.time_cost) for kind in self.kinds])
        if not is_whole(rates) or not is_whole(self.penalties) or self.cost_ceiling > 2.0**50:
            return False
        return (self.whole_distances or not rates[:, 1].any()) and (not rates[:, 2].any() or self.whole_times)

    @cached_property
    def cost_ceiling(self) -> float:
        """An upper bound on the cost of any feasible plan, which has at most two legs for each stop."""
        size = len(self.stops)
        distance = 2 * size * _largest(self.distances)
        busy = 2 * size * (_largest(self.times) + self.service.max())
        cost = float(self.penalties[np.isfinite(self.penalties)].sum())
        for kind in self.kinds:
            waiting = max(self.windows[:, -1, 0].max(), kind.break_earliest) + kind.break_duration
            cost += kind.available * (kind.fixed_cost + kind.time_cost * waiting)
        cost += max(kind.distance_cost for kind in self.kinds) * distance
        return float(cost + max(kind.time_cost for kind in self.kinds) * busy)


def _largest(matrix: Array) -> float:
    largest = matrix.max()
    return float(largest if largest < math.inf else matrix.max(where=np.isfinite(matrix), initial=0))
