"""Trips between zones, by class of vehicle."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np

from nicholson.core.compiled import Array
from nicholson.core.errors import InputError
from nicholson.reductions.amounts import amount, amounts
from nicholson.reductions.labels import Labels
from nicholson.reductions.table import Column, Table

ORIGIN = Column("origin", "origin from source o orig o_zone_id from_zone origin_zone o_zone from_node")
DESTINATION = Column("destination", "destination to target d dest d_zone_id to_zone destination_zone d_zone to_node")
TRIPS = Column("number of trips", "trips demand volume flow vehicles count value")
CLASS = Column("class of vehicle", "class vehicle_class vehicle mode")
PCE = Column("car equivalent", "pce pcu car_equivalent")


@dataclass(frozen=True, eq=False)
class VehicleClass:
    """One kind of vehicle: its demand, how many cars it counts as, the links closed to it, and its own weights."""

    demand: Any
    _: KW_ONLY
    pce: float = 1.0
    banned: Iterable[Any] = ()
    toll_weight: float | None = None
    distance_weight: float | None = None


class Trips(NamedTuple):
    """Parallel lists of labels and numbers, as read. `where` names their source."""

    origins: list[Any]
    destinations: list[Any]
    volumes: Array
    where: str


class Fleet(NamedTuple):
    """A class once checked. Its pairs are distinct, have some trips, and are in order of origin."""

    name: Any
    pce: float
    banned: Array
    toll_weight: float
    distance_weight: float
    origins: Array
    destinations: Array
    volumes: Array


def listed_trips(table: Table) -> Trips:
    origins, destinations = table.labels(table.require(ORIGIN), table.require(DESTINATION))
    return Trips(origins, destinations, table.numbers(table.require(TRIPS)), table.name)


def square_trips(table: Table, origins: list[Any], headers: list[Any]) -> Trips:
    volumes = np.column_stack([table.numbers(header, blank=0) for header in headers]).ravel()
    return Trips([origin for origin in origins for _ in headers], headers * len(origins), volumes, table.name)


def split_by_class(table: Table) -> dict[Any, VehicleClass]:
    """A list of trips, divided by its `class` column if it has one."""
    trips, header, pce = listed_trips(table), table.find(CLASS), table.optional_numbers(PCE, 1)
    rows_of: dict[Any, list[int]] = {}
    for row, name in enumerate(["all"] * len(table) if header is None else table.labels(header)[0]):
        rows_of.setdefault(name, []).append(row)
    classes = {}
    for name, rows in rows_of.items():
        if len(set(pce[rows])) > 1:
            raise InputError(f"{table.name}: class {name!r} has more than one car equivalent")
        origins, ends = ([column[row] for row in rows] for column in (trips.origins, trips.destinations))
        classes[name] = VehicleClass(Trips(origins, ends, trips.volumes[rows], table.name), pce=pce[rows[0]])
    return classes or {"all": VehicleClass(trips)}


def _is_list(table: Table) -> bool:
    return all(column.among(list(table.columns)) for column in (ORIGIN, DESTINATION, TRIPS))


def as_classes(demand: Any) -> dict[Any, VehicleClass]:
    if isinstance(demand, Mapping) and not all(isinstance(key, tuple) for key in demand):
        return {name: each if isinstance(each, VehicleClass) else VehicleClass(each) for name, each in demand.items()}
    if hasattr(demand, "columns") and _is_list(table := Table.of(demand, "the demand")):
        return split_by_class(table)
    return {"all": demand if isinstance(demand, VehicleClass) else VehicleClass(demand)}


def as_trips(demand: Any, nodes: Labels) -> Trips:
    if isinstance(demand, Trips):
        return demand
    if hasattr(demand, "columns"):
        table = Table.of(demand, "the demand")
        is_square = not _is_list(table) and any(nodes.find(header) is not None for header in table.columns)
        return square_trips(table, list(table.rows), list(table.columns)) if is_square else listed_trips(table)
    try:
        rows = [(*pair, trips) for pair, trips in demand.items()] if hasattr(demand, "items") else list(demand)
        origins, destinations, volumes = ([row[part] for row in rows] for part in range(3))
        if any(len(row) != 3 for row in rows) or isinstance(demand, np.ndarray):
            raise TypeError
    except (TypeError, IndexError):
        raise InputError(
            "demand must be a DataFrame (a list, or a square with zones as its labels), "
            "(origin, destination, trips) triples, or a mapping from (origin, destination) to trips"
        ) from None
    checked = amounts(volumes, lambda at: f"the demand from {origins[at]!r} to {destinations[at]!r}")
    return Trips(origins, destinations, checked, "the demand")


def fleet_of(name: Any, given: VehicleClass, nodes: Labels, banned: Array, weights: tuple[float, float]) -> Fleet:
    trips, pce = as_trips(given.demand, nodes), amount(given.pce, f"the car equivalent of {name!r}")
    if pce == 0:
        raise InputError(f"the car equivalent of {name!r} is 0; it must be more")
    some = np.flatnonzero(trips.volumes > 0).tolist()
    starts, ends = (
        nodes.positions([labels[row] for row in some], f"{trips.where} has trips at an unknown zone")
        for labels in (trips.origins, trips.destinations)
    )
    pairs, pair_of = np.unique(starts * len(nodes) + ends, return_inverse=True)
    toll_weight, distance_weight = (
        usual if own is None else amount(own, f"a weight of {name!r}")
        for own, usual in zip((given.toll_weight, given.distance_weight), weights)
    )
    volumes = np.bincount(pair_of, trips.volumes[some], len(pairs)).astype(float)
    return Fleet(name, pce, banned, toll_weight, distance_weight, pairs // len(nodes), pairs % len(nodes), volumes)
