"""The arguments of `Fleet`, checked and turned into an instance. Those of vehicles go to `vehicle_kinds.py`."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.stops.distances import GivenWindows, Map, checked_matrix
from ...common.stops.legs import travel_times_among
from ...common.stops.rules import SERVICE_TIME, SKIP_PENALTY, by_place, checked_speed
from ...common.stops.timing import warn_of_no_speed
from ...common.stops.windows import checked_windows
from ...common.units.timeline import Clock
from ...common.units.units import KILOMETRES, MINUTES, Unit
from ...common.values.amounts import per_label, require_amounts
from ...common.values.argument_types import Arguments, ByLabel, Pairs, PerLabel, TableLike
from ...common.values.frames import as_pandas
from ...common.values.labels import Labels
from ..instance import NO_RETURN, Instance
from ..vehicle import Capacity, Time, Vehicle
from .skills import skill_names
from .vehicle_kinds import depots_of, kind_of, merged_kinds, with_defaults

Demands = ArrayLike | ByLabel[float | Sequence[float]]
Skills = ByLabel[Hashable | Iterable[Hashable]] | Sequence[Hashable | Iterable[Hashable]]


class FleetOptions(TypedDict, total=False):
    """The keyword arguments of `Fleet`, apart from the vehicles."""

    labels: Iterable[Hashable] | None
    depot: Hashable
    demands: Demands | None
    capacity: Capacity | None
    windows: GivenWindows | None
    service: PerLabel | Time | None
    depart: Time | None
    speed: float | None
    travel_times: ArrayLike | None
    skip_penalties: PerLabel | None
    pairs: Pairs
    skills: Skills | None


Vehicles = int | Vehicle | Iterable[Vehicle] | TableLike | None


class Setting(NamedTuple):
    """What a file or a table adds to the arguments: coordinates, units and marked depots."""

    chart: Map | None
    clock: Clock
    distance_unit: Unit | None
    depots: Sequence[int]  # besides those that vehicles use


def _travel_times(distances: Array, places: Labels, options: Arguments, setting: Setting) -> Array:
    speed, given, unit = checked_speed(options), options.get("travel_times"), setting.distance_unit
    if speed is not None:
        if unit is not None and unit.dimension != "length":
            raise InputError(f"a speed turns distances into times, and these are {unit.name} already")
        kilometres = 1 if unit is None else unit.size / KILOMETRES.size
        return np.asarray(distances * (kilometres * 60 / (setting.clock.unit or MINUTES).size) / speed)
    if given is None:
        return distances
    times = travel_times_among(given, places, setting.clock.unit)
    distances[np.isinf(times)] = math.inf
    times[np.isinf(distances)] = math.inf
    return times


def _windows(places: Labels, given: Any, clock: Clock) -> Array:
    every = checked_windows(places, given, clock)
    most = max(map(len, every))
    return np.array([own + own[-1:] * (most - len(own)) for own in every])


def loads_given(places: Labels, given: Any) -> tuple[Array, tuple[str, ...]]:
    """The demands as [place, dimension], and the name of each dimension."""
    if given is None:
        return np.zeros((len(places), 0)), ()
    given = as_pandas(given)
    if hasattr(given, "columns"):
        given = {name: given[name] for name in given.columns}
    elif not isinstance(given, Mapping) or not _is_by_dimension(places, given):
        rows = by_place(places, given, "the demands")
        width = max((np.size(row) for row in rows if row is not None), default=1)
        for place, row in zip(places, rows):
            if row is not None and np.size(row) != width and not np.array_equal(row, 0):
                raise InputError(f"the demand of {place!r} has {np.size(row)} numbers, where others have {width}")
        names = ["load"] if width == 1 else [f"load {number + 1}" for number in range(width)]
        cells = [np.broadcast_to(np.array(0 if row is None else row, object), width) for row in rows]
        given = {name: [row[at] for row in cells] for at, name in enumerate(names)}
    columns = [per_label(places, own, 0, f"the {name}", negative=True) for name, own in given.items()]
    return np.column_stack([np.zeros((len(places), 0)), *columns]), tuple(map(str, given))


class LoadColumns(dict[Hashable, Any]):
    """Loads by dimension, as a table gives them, even if a stop has a dimension's name."""


def _is_by_dimension(places: Labels, given: Mapping[Any, Any]) -> bool:
    """Whether the keys are dimensions and not places, as in {"kg": [0, 4, 2], "pallets": {"Cafe": 1}}."""
    if isinstance(given, LoadColumns):
        return True
    is_column = [isinstance(own, Mapping) or np.size(own) == len(places) > 1 for own in given.values()]
    return bool(given) and all(is_column) and all(places.find(name) is None for name in given)


def checked_pair(pair: Any) -> tuple[Hashable, ...]:
    if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
        raise InputError(f"a pair is (pick-up, delivery), not {pair!r}")
    return tuple(pair)


def _pairs(places: Labels, given: Pairs, is_depot: Array) -> Array:
    ends = [places.positions(checked_pair(pair), "the pairs") for pair in given]
    pairs = np.array(ends, np.int64).reshape(-1, 2)
    for place, count in Counter(pairs.ravel().tolist()).items():
        if count > 1 or is_depot[place]:
            role = "a depot" if is_depot[place] else "named twice among the pairs"
            raise InputError(f"{places[place]!r} is {role}; each pick-up and each delivery needs a stop of its own")
    return pairs


def _without_depot_loads(places: Labels, loads: Array, is_depot: Array, named: set[int]) -> Array:
    """A place that was `named` as a depot loses its demand. Any other with a demand is more likely a customer."""
    for depot in np.flatnonzero(is_depot & loads.any(axis=1)).tolist():
        name = places[depot]
        if depot in named:
            warn(f"{name!r} is a depot, so its demand is left out; to deliver it, give it a row of its own")
        elif depot == 0:
            raise InputError(
                f"the list seems to have no depot: the first place would serve, but {name!r} has a demand. Add a row "
                "for the depot at the top, with its coordinates and no demand, as in name,x,y,demand / Depot,12,5,0",
                hints=[{"depot": name}],
            )
        else:
            raise InputError(f"{name!r} has a demand, and vehicles end or reload there; give it a row for each purpose")
    return np.where(is_depot[:, None], 0.0, loads)


def _demands_and_transfers(places: Labels, loads: Array, pairs: Array) -> tuple[Array, Array]:
    """Split loads into deliveries from the depot and pairs' loads, which either stop or both may state."""
    demands, transfers = loads.copy(), np.zeros(loads.shape)
    for pickup, delivery in pairs.tolist():
        taken, left = np.abs(loads[pickup]), np.abs(loads[delivery])
        if taken.any() and left.any() and (taken != left).any():
            raise InputError(f"the load picked up at {places[pickup]!r} is not that delivered at {places[delivery]!r}")
        transfers[pickup] = np.maximum(taken, left)
        transfers[delivery] = -transfers[pickup]
    demands[pairs.ravel()] = 0
    width = max(1, loads.shape[1])
    require_amounts(demands, lambda at: f"the demand of {places[at // width]!r}")
    return demands, transfers


def _warn_of_assumptions(instance: Instance, vehicles: list[Vehicle]) -> None:
    has_loads = instance.demands.any() or instance.transfers.any()
    has_capacity = any(vehicle.capacity is not None for vehicle in vehicles)
    if has_loads and not has_capacity:
        warn("no vehicle has a capacity, so the loads limit nothing; give capacity= or --capacity")
    if has_capacity and not instance.load_names:
        warn("the stops have no demands, so the capacity limits nothing")
    half_optional = instance.pairs[np.isinf(instance.penalties[instance.pairs]).sum(axis=1) == 1]
    if len(half_optional):
        one, other = instance.places.take(half_optional[0])
        warn(f"only one of {one!r} and {other!r} has a penalty, so their pair must be served; give the other 0")
    clock, has_times = instance.clock, instance.is_timed or instance.clock.is_shown or instance.service.any()
    if has_times and instance.times is instance.distances and (clock.unit is not None or instance.distance_unit):
        warn_of_no_speed(clock)
    opens = [max(kind.shift_start, instance.windows[kind.start, 0, 0]) for kind in instance.kinds]
    if clock.is_shown and min(opens) == 0 and (instance.windows[instance.stops, 0, 0] == 0).any():
        warn("no shift or opening of the depot is given, so vehicles may set out at 00:00; give depart= or --depart")


def fleet_of_numbers(
    distances: Array, places: Labels, vehicles: list[Vehicle], setting: Setting, options: Arguments
) -> Instance:
    """Build the instance, once all times are plain numbers. It keeps the matrix, and may change it."""
    checked_matrix(distances, places, "distance")
    vehicles = with_defaults(vehicles, options)
    is_depot = np.zeros(len(places), bool)
    is_depot[list(setting.depots)] = True
    for vehicle in vehicles:
        start, end, reload_at = depots_of(vehicle, places)
        is_depot[[start, start if end == NO_RETURN else end, *reload_at]] = True
    kinds = [kind_of(vehicle, places, int((~is_depot).sum()), setting.clock, options["depart"]) for vehicle in vehicles]
    service = SERVICE_TIME.checked_for_each(options["service"], places)
    if np.isscalar(options["service"]):
        service[is_depot] = 0
    loads, load_names = loads_given(places, options.get("demands"))
    pairs = _pairs(places, options.get("pairs", ()), is_depot)
    named = {*setting.depots, *(kind.start for kind, own in zip(kinds, vehicles) if own.start is not None)}
    demands, transfers = _demands_and_transfers(places, _without_depot_loads(places, loads, is_depot, named), pairs)
    penalties = SKIP_PENALTY.checked_for_each(options.get("skip_penalties"), places)
    penalties[is_depot] = 0
    needs = tuple(map(skill_names, by_place(places, options.get("skills", {}), "the skills")))
    instance = Instance(
        places=places,
        is_depot=is_depot,
        distances=distances,
        times=_travel_times(distances, places, options, setting),
        windows=_windows(places, options["windows"], setting.clock),
        service=service,
        demands=demands,
        pairs=pairs,
        transfers=transfers,
        penalties=penalties,
        **merged_kinds(vehicles, kinds, places, load_names, needs, is_depot)._asdict(),
        load_names=load_names,
        skills=needs,
        clock=setting.clock,
        distance_unit="" if setting.distance_unit is None else setting.distance_unit.name,
        chart=setting.chart,
        loaded_depots=tuple(places.take(np.flatnonzero(is_depot & loads.any(axis=1)))),
    )
    _warn_of_assumptions(instance, vehicles)
    return instance
