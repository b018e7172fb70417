"""Tables of links and of trips turned into an `Instance`, and back into a tidy table."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.layers.modes import for_cars, with_mode
from ...common.links.keys import link_keys
from ...common.links.links import Links
from ...common.links.streets import chosen_links
from ...common.links.tables import CAPACITY, FROM, LINK_ID, TO, from_table
from ...common.tables.grid import Grid
from ...common.tables.ledger import Ledger
from ...common.tables.options import own_options, with_own_options
from ...common.tables.squares import SIDE, cells_under, warn_if_turned
from ...common.tables.table import Table
from ...common.tables.tasks import listed_in
from ...common.values.amounts import amount, amounts
from ...common.values.argument_types import Arguments, PerLink
from ...common.values.frames import is_frame
from ...common.values.labels import Labels, counted
from ...common.values.words import flag_in
from ..demand import CostWeights, Trips, VehicleClass
from ..instance import Instance, UserClass
from .layouts import CENTROID, CLASS, DESTINATION, LAYOUTS, LINKS, ORIGIN, OWN_TRIPS, PCE, TRIP_LAYOUTS, TRIPS
from .road_tables import BANNED, FREE_FLOW, LANES, curve_columns, parameter_headers, roads_of

if TYPE_CHECKING:
    import pandas as pd


def _classes_in(table: Table, trips: Trips) -> dict[Any, VehicleClass]:
    """A list of trips, divided by its `class` column if it has one."""
    pce, rows_of = table.numbers(PCE, blank=1), defaultdict(list)
    for row, name in enumerate(table.labels(CLASS)[0] if table.has(CLASS) else ["all"] * len(table)):
        rows_of[name].append(row)
    classes = {}
    for name, rows in rows_of.items():
        if len(set(pce[rows])) > 1:
            raise InputError(f"{table.name}: class {name!r} has more than one car equivalent")
        origins, ends = ([column[row] for row in rows] for column in (trips.origins, trips.destinations))
        classes[name] = VehicleClass(Trips(origins, ends, trips.volumes[rows], table.name), pce=pce[rows[0]])
    return classes or {"all": VehicleClass(trips)}


def classes_in(given: object, ledger: Ledger, *, blanks: bool = False) -> dict[Any, VehicleClass]:
    """The vehicle classes in a grid or a DataFrame of trips."""
    table = ledger.read(given, TRIP_LAYOUTS, "the demand")
    if table.has(SIDE):
        warn_if_turned(table)
        (origins,), headers = table.labels(SIDE), table.find_all(TRIPS)
        spelt = {str(origin).casefold(): origin for origin in origins}
        ends = [header if header in origins else spelt.get(str(header).casefold(), header) for header in headers]
        volumes = np.nan_to_num(cells_under(table, headers).values, posinf=np.inf).ravel()
        volumes = amounts(volumes, lambda _: "a number of trips")
        starts = [origin for origin in origins for _ in headers]
        return {"all": VehicleClass(Trips(starts, ends * len(origins), volumes, table.name))}
    volumes = table.numbers(TRIPS, blank=np.nan if blanks else None)
    if np.isnan(volumes).any():
        warn(f"{table.cell(int(np.isnan(volumes).argmax()), TRIPS)} is empty; blanks are taken as no trips")
    origins, destinations = table.labels(ORIGIN, DESTINATION)
    return _classes_in(table, Trips(origins, destinations, np.nan_to_num(volumes), table.name))


def as_classes(demand: Any, ledger: Ledger) -> dict[Any, VehicleClass]:
    if isinstance(demand, Mapping) and not all(isinstance(key, tuple) for key in demand):
        return {name: each if isinstance(each, VehicleClass) else VehicleClass(each) for name, each in demand.items()}
    if is_frame(demand):
        return classes_in(demand, ledger)
    return {"all": demand if isinstance(demand, VehicleClass) else VehicleClass(demand)}


def as_trips(demand: Any, ledger: Ledger) -> Trips:
    if isinstance(demand, Trips):
        return demand
    if is_frame(demand):
        (first, *others) = classes_in(demand, ledger).values()
        if others or first.pce != 1:
            raise InputError(
                "one class's demand has a column of classes or car equivalents; give it as the whole demand"
            )
        return as_trips(first.demand, ledger)
    try:
        rows = [(*pair, trips) for pair, trips in demand.items()] if hasattr(demand, "items") else list(demand)
        origins, destinations, volumes = ([row[part] for row in rows] for part in range(3))
        if any(len(row) != 3 for row in rows) or isinstance(demand, np.ndarray):
            raise TypeError
    except (TypeError, KeyError, IndexError):
        raise InputError(
            "demand must be a DataFrame (a list, or a square with zones as its labels), "
            "(origin, destination, trips) triples, or a mapping from (origin, destination) to trips"
        ) from None
    checked = amounts(volumes, lambda at: f"the demand from {origins[at]!r} to {destinations[at]!r}")
    return Trips(origins, destinations, checked, "the demand")


def banned_links(links: Links, read: Table | None, name: Hashable, names: Labels, given: Iterable[Hashable]) -> Array:
    banned = [link for key in link_keys(given) for link in chosen_links(links, key).links]
    table = links.table()
    if read is not None and (header := read.find(BANNED)) is not None:
        table = replace(table, columns={BANNED.key: links.attributes[header]})
    for link, cell in enumerate(table.cells(BANNED)):
        if cell is not None and names.position(name) in names.positions(listed_in(cell, names), table.row(link)):
            banned.append(link)
    return np.unique(np.array(banned, np.int64))


def _links_and_classes(
    given: object, demand: object, ledger: Ledger, *, needs_capacity: bool
) -> tuple[Table, dict[Any, VehicleClass]]:
    """The table of links, and the demand. With no separate demand, the rows that have trips are the demand."""
    layout = LAYOUTS[0] if demand is None else LINKS
    if not needs_capacity:
        layout = replace(
            layout,
            needs=tuple(need for need in layout.needs if need != CAPACITY),
            optional=(*layout.optional, CAPACITY),
        )
    if demand is not None:
        classes = as_classes(demand, ledger)
        return ledger.read(given, [layout], "the links"), classes
    grid = Grid.of(given, "the links")
    if not any(OWN_TRIPS.among(row) for each in (grid, grid.turned) if each for row in each.top()):
        raise InputError(f"{grid.name} holds no demand; give a demand too, or rows with a number under 'trips'")
    table = ledger.read(grid, [layout], command="assign")
    has_trips = np.array([cell is not None for cell in table.cells(OWN_TRIPS)], bool)
    links, pairs = (table.only(np.flatnonzero(rows).tolist()) for rows in (~has_trips, has_trips))
    for row in np.flatnonzero(~np.isnan(pairs.numbers(FREE_FLOW, blank=np.nan, infinite=True))):
        raise InputError(f"{pairs.row(row)} has both trips and a free-flow time; give each a row of its own")
    origins, destinations = pairs.labels(FROM, TO)
    return links, _classes_in(pairs, Trips(origins, destinations, pairs.numbers(OWN_TRIPS), table.name))


def account_for_street_names(links: Links, table: Table, ledger: Ledger) -> None:
    """Records the columns of street names as used: scenarios and reports need them, though the flows do not."""
    for header in links.name_columns:
        if header not in (table.roles or {}):
            ledger.use(table, header, "street name")


def _user_class(
    name: Hashable, given: VehicleClass, trips: Trips, nodes: Labels, banned: Array, weights: tuple[float, float]
) -> UserClass:
    pce = amount(given.pce, f"the car equivalent of {name!r}")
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
    return UserClass(name, pce, banned, toll_weight, distance_weight, pairs // len(nodes), pairs % len(nodes), volumes)


def _with_stored_weights(
    costs: CostWeights, classes: dict[Any, VehicleClass], stored: Arguments
) -> tuple[CostWeights, dict[Any, VehicleClass]]:
    """Where no weight is given, take a tidy table's: one number, or one for each class by its name."""
    given: Arguments = {"toll_weight": costs.toll, "distance_weight": costs.distance}
    for option in [option for option, weight in given.items() if weight is None]:
        if not isinstance(stored.get(option), Mapping):
            given[option] = stored.get(option)
            continue
        classes = {
            name: replace(each, **{option: stored[option].get(str(name))}) if getattr(each, option) is None else each
            for name, each in classes.items()
        }
    return costs._replace(toll=given["toll_weight"], distance=given["distance_weight"]), classes


def traffic_instance(
    links: object,
    demand: object,
    ledger: Ledger,
    costs: CostWeights,
    *,
    zones: Iterable[Hashable] = (),
    capacity: PerLink | None = None,
) -> Instance:
    own = own_options(links)
    if isinstance(links, Links):
        table, read, classes = None, for_cars(links), as_classes(demand, ledger)
    else:
        table, classes = _links_and_classes(links, demand, ledger, needs_capacity=capacity is None)
        read = from_table(table, False, FREE_FLOW)
        is_marked = [bool(flag_in(cell)) for cell in table.cells(CENTROID)]
        read = replace(read, zones=np.unique(read.tails[: len(table)][np.array(is_marked, bool)]))
        account_for_street_names(read, table, ledger)
        read = with_mode(read, None, table.name, ledger, for_traffic=True)
    costs, classes = _with_stored_weights(costs, classes, own)
    closed_to_through_trips = [read.nodes.positions(names, "zones") for names in (zones, own.get("zones", ()))]
    read = replace(read, zones=np.unique(np.concatenate([read.zones, *closed_to_through_trips])).astype(np.int64))
    tolls_count = costs.toll is not None or any(each.toll_weight is not None for each in classes.values())
    roads = roads_of(read, table, capacity, costs.curve, tolls_count=tolls_count)
    if table is not None and roads.curve.any():
        for header, role in zip(parameter_headers(table), ("alpha", "beta")):
            ledger.use(table, header, role)
    # With no weight given, a scenario's tolls are in units of time.
    usual_weight = float(not tolls_count) if costs.toll is None else amount(costs.toll, "the toll weight")
    weights = usual_weight, amount(0 if costs.distance is None else costs.distance, "the distance weight")
    lengths_count = weights[1] or any(each.distance_weight for each in classes.values())
    if lengths_count and not roads.length.any():
        raise InputError("a distance weight was given, but the links have no 'length'")
    names, checked = Labels(classes, "class"), []
    for name, given in classes.items():
        banned = banned_links(roads.links, table, name, names, given.banned)
        checked.append(_user_class(name, given, as_trips(given.demand, ledger), read.nodes, banned, weights))
    return Instance(roads, tuple(checked))


def _weights_to_store(instance: Instance, classes: list[UserClass]) -> Arguments:
    """Each weight that would not be assumed. With no tolls, a scenario's are taken to be in units of time."""
    stored: Arguments = {}
    for option, assumed in (("toll_weight", None if instance.roads.toll.any() else 1), ("distance_weight", 0)):
        by_class = {str(each.name): getattr(each, option) for each in classes}
        weight, *others = set(by_class.values())
        if others or weight != assumed:
            stored[option] = by_class if others else weight
    return stored


def tidy_table(instance: Instance) -> "pd.DataFrame":
    import pandas as pd

    roads, links, nodes = instance.roads, instance.roads.links, instance.roads.links.nodes
    classes = [each for each in instance.classes if len(each.volumes)] or [instance.classes[0]]  # others have no row
    if links.has_turn_rules:
        warn("a table of links and trips has no place for turn rules, and leaves them out")
    columns = {"from": nodes.take(links.tails), "to": nodes.take(links.heads), "free_flow_time": links.weights}
    columns |= {"capacity": roads.capacity} | curve_columns(roads)
    columns |= {name: values for name, values in (("length", roads.length), ("toll", roads.toll)) if values.any()}
    if np.isfinite(roads.lanes).any():
        columns[LANES.key] = roads.lanes
    if len(links.zones):
        columns[CENTROID.key] = np.where(np.isin(links.tails, links.zones), "yes", "no")
    if any(len(each.banned) for each in classes):
        banned = [(str(each.name), set(each.banned.tolist())) for each in classes]
        columns[BANNED.key] = [
            "; ".join(name for name, own in banned if link in own) or None for link in range(len(links.ids))
        ]
    if list(links.ids) != list(range(len(links.ids))):  # scenarios and counts name links by them
        columns[LINK_ID.key] = pd.Series(list(links.ids), dtype=object)
    parts = [pd.DataFrame(columns)]
    for each in classes:
        trips = {"from": nodes.take(each.origins), "to": nodes.take(each.destinations), "trips": each.volumes}
        is_plain = len(classes) == 1 and (each.name, each.pce) == ("all", 1)
        parts.append(
            pd.DataFrame(trips | ({} if is_plain else {"class": [each.name] * len(each.volumes), "pce": each.pce}))
        )
    frame = pd.concat([part for part in parts if len(part)], ignore_index=True)
    return with_own_options(frame, _weights_to_store(instance, classes))


def sentence(instance: Instance) -> str:
    links, trips = instance.roads.links, sum(float(each.volumes.sum()) for each in instance.classes)
    pairs = counted(sum(len(each.volumes) for each in instance.classes), "pair")
    size = f"{counted(len(links.nodes), 'node')} and {counted(len(links.ids), 'link')}"
    return f"{size}, {trips:,.0f} trips between {pairs} of zones"
