"""The three ways to an instance: from a matrix, from points, or from a table of orders.

Each finds the distances and travel times, settles the units, and ends in `arguments.fleet_of_numbers`.
"""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array, uncompiled_if
from ...common.stops.coordinates import (
    layouts_allowed,
    map_in,
    map_of_pairs,
    map_under,
    straight_legs,
    without_the_way_home,
)
from ...common.stops.distances import Map
from ...common.stops.frames import kept_start, kept_times, without_removed_places
from ...common.stops.legs import Legs, labels_for, legs_given, legs_of
from ...common.stops.rules import LATITUDE, NAME, SPEED, place_names, skip_penalties, speed_in, without_columns
from ...common.stops.saved_matrices import (
    parts_for,
    positions_among,
    require_few_cities,
    saved_legs,
    with_saved_matrices,
)
from ...common.tables.grid import Grid
from ...common.tables.ledger import Ledger
from ...common.tables.no_header import require_a_header
from ...common.tables.notes import notes_of
from ...common.tables.options import given_only, overlaid, own_options
from ...common.tables.squares import SIDE
from ...common.tables.table import Table
from ...common.units.quantities import Quantity
from ...common.units.units import MINUTES, unit_named
from ...common.values.argument_types import Arguments
from ...common.values.labels import Labels
from ...routing.reading.points import placed_on
from ...routing.search.locating import Role
from ...routing.search.router import Router
from ..instance import Instance
from ..vehicle import Vehicle
from . import layouts, order_tables
from .arguments import FleetOptions, LoadColumns, Setting, checked_pair, fleet_of_numbers, loads_given
from .clock_times import with_vehicle_times
from .load_dimensions import measure_of
from .road_legs import RoadLegs, road_measures
from .vehicle_amounts import rate_unit, with_amounts
from .vehicle_layout import DISTANCE_RATE, END_AXES, OWN_SPEED, START_AXES, TIME_COST
from .vehicle_tables import StatedFleet, stated_fleet, unique_names

_MOST_UNCOMPILED = 20_000  # links times places


class _Geography(NamedTuple):
    """The distances and travel times between the places, and what is needed to draw them."""

    distances: Legs
    times: Any  # `Legs`, a plain matrix, or None
    chart: Map | None = None
    streets: RoadLegs | None = None


def _known_options(options: Mapping[str, Any]) -> Arguments:
    if unknown := options.keys() - FleetOptions.__optional_keys__ - {"distances"}:
        raise TypeError(f"a fleet has no option {min(unknown)!r}")
    return given_only(options)


def _travel_cost(vehicles: list[Vehicle]) -> float | None:
    """The cost of one unit of distance, if every vehicle has the same and time is free."""
    rates = {DISTANCE_RATE.checked(vehicle.distance_cost, vehicle.name) for vehicle in vehicles}
    return None if len(rates) > 1 or any(vehicle.time_cost for vehicle in vehicles) else rates.pop() or None


def _instance_of(
    where: _Geography, table: Table, fleet: StatedFleet, options: Arguments, ledger: Ledger, depots: list[int]
) -> Instance:
    """The steps that all inputs share: one clock, one unit of distance, and then the instance."""
    distances, times = where.distances, where.times
    places = Labels(distances.names, "place")
    if times is None and "speed" not in options and distances.dimension == "time":
        times = distances
    unit = times.unit if isinstance(times, Legs) else MINUTES if "speed" in options else None
    if unit is None and rate_unit(fleet.table, TIME_COST) is not None:
        unit = MINUTES
    fields, options, clock = with_vehicle_times(table, places, fleet, options, ledger, unit)
    vehicles = with_amounts(fleet.vehicles, fields, fleet.table, distances.unit, clock)
    penalties = skip_penalties(table, places, options, distances.unit, _travel_cost(vehicles))
    options |= {"travel_times": times, "skip_penalties": penalties}
    setting = Setting(where.chart, clock, distances.unit, depots)
    return replace(fleet_of_numbers(distances.matrix, places, vehicles, setting, options), streets=where.streets)


def _from_arguments(
    legs: Legs, chart: Map | None, vehicles: Any, given: Mapping[str, Any], ledger: Ledger, depots: list[int]
) -> Instance:
    """Build the instance from plain arguments, of which only the vehicles may be a table."""
    options = with_saved_matrices(_known_options(given), ledger)
    places = labels_for(legs.names, options, "place")
    fleet = stated_fleet(vehicles, ledger)
    if fleet.table is not None:
        names = loads_given(places, options.get("demands"))[1]
        loads: dict[Hashable, Quantity] = {name: Quantity(np.zeros(0), None, name) for name in names}
        limited = order_tables.with_capacities(fleet.vehicles, fleet.capacities, fleet.table, loads, ledger)
        for column in (*START_AXES, *END_AXES):
            ledger.set_aside(
                fleet.table, column, "depots can be given by their coordinates only beside a table of orders"
            )
        fleet = replace(fleet, vehicles=limited)
    options = given_only({"speed": None if "travel_times" in options else fleet.speed}) | options
    times = options.get("travel_times")
    if isinstance(times, Legs) and None not in (rows := list(map(places.find, times.names))):
        order = np.argsort(np.array(rows))  # a file goes by name, even if its names are 0, 1, 2 and so on
        times = times._replace(matrix=times.matrix[np.ix_(order, order)], names=[times.names[at] for at in order])
    where = _Geography(legs._replace(names=list(places)), times, chart)
    return _instance_of(where, without_columns(places), fleet, options, ledger, depots)


def fleet_of_matrix(
    distances: Any,
    vehicles: Any,
    options: Mapping[str, Any],
    ledger: Ledger,
    chart: Map | None = None,
    depots: Any = (),
) -> Instance:
    return _from_arguments(legs_given(distances), chart, vehicles, options, ledger, list(depots))


def fleet_of_points(
    points: Any, geographic: bool | None, vehicles: Any, options: Mapping[str, Any], ledger: Ledger
) -> Instance:
    chart, names = map_of_pairs(points, geographic)
    return _from_arguments(straight_legs(chart, names), chart, vehicles, options, ledger, [])


def _with_own_depots(
    table: Table, names: list[Hashable], chart: Map, fleet: StatedFleet, ledger: Ledger
) -> tuple[Table, list[Hashable], Map, StatedFleet]:
    """A start or an end that a vehicle gives by its coordinates becomes a place, unless a depot is there already."""
    if fleet.table is None:
        return table, names, chart, fleet
    has_load = np.any([np.zeros(len(table)), *(own.filled(0) for own in order_tables.loads_in(table).values())], axis=0)
    known = {tuple(point): name for point, name, is_stop in zip(chart.points.tolist(), names, has_load) if not is_stop}
    has_depot = bool(has_load.any() and known) or any(order_tables.DEPOT.search(str(name)) for name in names)
    known = known if has_load.any() else dict(list(known.items())[:1])
    vehicles, added = list(fleet.vehicles), dict[tuple[float, ...], Hashable]()
    points: dict[tuple[str, int], tuple[float, ...]] = {}
    for end, axes in (("start", START_AXES), ("end", END_AXES)):
        own_axes = axes[1::-1] if table.has(LATITUDE) else axes[2:]
        if any(map(fleet.table.has, axes)) and not fleet.table.has(*own_axes):
            raise InputError(f"{fleet.table.name} must give each {end} by the same two coordinates as the orders have")
        for axis in set(axes) - set(own_axes):
            ledger.set_aside(fleet.table, axis)
        own = map_under(fleet.table, own_axes, chart.geographic, unit_named(chart.unit), blanks=True).points.tolist()
        points |= {(end, row): tuple(point) for row, point in enumerate(own) if not math.isnan(sum(point))}
    starts = {points.get(("start", row)) for row in range(len(vehicles))}
    for (end, row), point in points.items():
        if point not in known:
            is_the_depot = starts == {point} and not has_depot
            name = getattr(vehicles[row], end) or ("depot" if is_the_depot else f"{end} of {vehicles[row].name}")
            known[point] = added[point] = unique_names([*names, *added.values(), name])[-1]
        vehicles[row] = replace(vehicles[row], **{end: known[point]})  # type: ignore[arg-type]
    if added:
        columns = {header: [*table.cells(header), *[None] * len(added)] for header in table.columns}
        table = replace(table, columns=columns, rows=[*table.rows, *added.values()])
    chart = chart._replace(points=np.vstack([chart.points, *added]))
    return table, [*names, *added.values()], chart, replace(fleet, vehicles=vehicles)


def _on_roads(
    router: Router, table: Table, names: list[Hashable], chart: Map | None, options: Arguments, ledger: Ledger
) -> _Geography:
    links = router.links
    if "travel_times" in options or "distances" in options:
        raise InputError("a network has its own distances and times; give it or a matrix, not both")
    if chart is None:
        stops = links.nodes.take(positions_among(links.nodes, table, names, ledger, "the network"))
    else:
        stops = list(map(tuple, placed_on(links, chart, table.name).tolist()))
    router, measures = road_measures(router, ledger, wants_times="speed" not in options)
    roads = RoadLegs(router, router.located(stops, Role.STOP, names))
    distances, times = roads.matrices(names, measures)
    times = None if "speed" in options else times
    if links.points is None:
        return _Geography(distances, times)
    return _Geography(distances, times, Map(roads.points(), links.is_a_map), roads)


def _off_roads(
    table: Table, names: list[Hashable], chart: Map | None, options: Arguments, ledger: Ledger
) -> _Geography:
    """Distances without a network: the table's own matrix, a saved one, or straight lines."""
    saved = parts_for(options, table, names, ledger)
    times = saved.get("travel_times")
    if table.has(SIDE):
        distances = legs_of(table, ledger)
        if list(map(str, distances.names)) != list(map(str, place_names(table))):
            raise InputError(f"{table.name} must have a row for each place of its matrix, and no other")
    elif chart is None or "distances" in saved:
        distances = saved_legs(saved.get("distances", times), names)
    else:
        distances = straight_legs(chart, names)
    return _Geography(distances._replace(names=names), times, chart)


def _rules_of_orders(
    table: Table, places: Labels, fleet: StatedFleet, options: Arguments, ledger: Ledger, first: int | None
) -> tuple[StatedFleet, Arguments, list[int]]:
    """The table's loads, pairs, skills and depots, with the user's options laid over them.

    `first` is the row of the first depot, if the table is one that we wrote.
    """
    loads = order_tables.loads_in(table)
    demands = {str(header): load.filled(0) for header, load in loads.items()}
    totals = np.sum([np.zeros(len(table)), *demands.values()], axis=0)
    vehicles, found = fleet.vehicles, dict(options)
    if "demands" in options:
        found["demands"] = _overlaid_demands(demands, options["demands"], places)
        loads = {name: loads.get(name, Quantity(totals, None, name)) for name in found["demands"]}
    elif demands:
        found["demands"] = LoadColumns(demands.items())
    if fleet.table is not None:
        vehicles = order_tables.with_capacities(vehicles, fleet.capacities, fleet.table, loads, ledger)
    shared = order_tables.fleet_wide_value(table, layouts.SHARED_CAPACITY)
    if shared is not None and "capacity" not in options:
        vehicles = order_tables.with_capacities(
            vehicles, {table.find(layouts.SHARED_CAPACITY): shared}, table, loads, ledger
        )
    found["pairs"] = list(
        dict.fromkeys([*order_tables.pairs_in(table, places, totals), *map(checked_pair, options.get("pairs", ()))])
    )
    needs, vehicles = order_tables.with_skills(table, fleet, vehicles, ledger)
    found["skills"] = overlaid(needs, options.get("skills"), places, "the skills")
    needs_a_depot = "depot" not in options and any(vehicle.start is None for vehicle in vehicles)
    depots = order_tables.depots_in(table, places, totals, needs_a_depot and first is None)
    if needs_a_depot and first is not None and first in (depots or [first]):
        found["depot"] = places[first]
    elif needs_a_depot and depots:
        found["depot"] = places[depots[0]]
    return replace(fleet, vehicles=vehicles), found, depots


def _overlaid_demands(own: dict[str, Array], given: Any, places: Labels) -> dict[str, Array]:
    """Lay `demands=` over a table's loads. Demands given by label change just those stops."""
    loads, names = loads_given(places, given)
    is_by_stop = isinstance(given, Mapping) and all(places.find(name) is not None for name in given)
    if not own or not is_by_stop:
        return dict(zip(own if len(own) == len(names) and names[0].startswith("load") else names, loads.T))
    if len(names) != len(own):
        raise InputError(f"each demand must have a number for each of {', '.join(own)}")
    is_named = np.isin(np.arange(len(places)), places.positions(list(given)))
    return {name: np.where(is_named, new, old) for (name, old), new in zip(own.items(), loads.T)}


def _warn_of_blank_loads(table: Table, instance: Instance) -> None:
    blanks = [np.isnan(load.values) for load in order_tables.loads_in(table).values()]
    has_none = ~instance.is_depot & (instance.partners < 0) & ~instance.demands.any(axis=1)
    if blanks and len(rows := np.flatnonzero(has_none & np.all(blanks, axis=0))):
        warn(f"{table.row(rows[0])} has no load, and is visited with none; write 0 to confirm it, or make it a depot")


def _starts_at_a_later_row(table: Table, vehicles: list[Vehicle], depot: Hashable) -> bool:
    """Whether the depots are named and the first row is none of them, so that its repeat is a second visit."""
    starts = {str(depot if vehicle.start is None else vehicle.start) for vehicle in vehicles}
    first, *others = map(str, place_names(table))
    return first not in starts and starts <= set(others)


def fleet_of_table(
    given: object,
    vehicles: Any,
    options: Mapping[str, Any],
    ledger: Ledger,
    router: Router | None = None,
    geographic: bool | None = None,
) -> Instance:
    grid, own = Grid.of(without_removed_places(given), "the orders"), own_options(given)
    require_few_cities(grid)
    remembered = own.pop("vehicles", None)
    vehicles = remembered if vehicles is None else vehicles
    # The vehicles are read first, so the orders claim their columns beforehand.
    ledger.told = ledger.told.claimed_by(layouts.LAYOUTS[0].columns, (cell for row in grid.top() for cell in row))
    fleet = stated_fleet(vehicles, ledger)
    found = with_saved_matrices(own | _known_options(options), ledger)
    has_matrix = router is not None or "distances" in found or "travel_times" in found
    measures = [measure_of(header) for header in fleet.capacities]
    stated = [found.get("capacity"), *(vehicle.capacity for vehicle in fleet.vehicles)]
    measures += [measure_of(name) for each in stated if isinstance(each, Mapping) for name in each]
    offered = layouts.order_layouts(
        measures, has_matrix=has_matrix, may_be_square=router is None and "distances" not in found
    )
    table = ledger.read(grid, layouts_allowed(offered, grid, geographic), "the orders", command="fleet")
    for saved in (each for each in found.values() if isinstance(each, Legs)):
        require_a_header(grid, table, NAME, saved.names)
    order_tables.set_aside_days(table, ledger)
    count = order_tables.fleet_wide_value(table, layouts.SHARED_COUNT)
    if count is not None and vehicles is None:
        fleet = stated_fleet(count.values[0], ledger)
    if router is None and "travel_times" not in found:
        found = given_only({"speed": fleet.speed or speed_in(table)}) | found
    elif "speed" not in found:
        why = "the map or the matrix has its own times; to drive at one speed, say speed= or --speed"
        ledger.set_aside(table, SPEED, why)
        ledger.set_aside(fleet.table or table, OWN_SPEED, why)

    chart = map_in(table, geographic)
    starts_later = _starts_at_a_later_row(table, fleet.vehicles, found.get("depot"))
    if not table.has(SIDE) and not starts_later and not order_tables.ends_with_an_order(table):
        table, chart = without_the_way_home(table, chart)
    names = unique_names(place_names(table))
    if "travel_times" in own and options.get("travel_times") is None:
        found["travel_times"] = kept_times(given, names)
    has_starts = "depot" in found or all(vehicle.start is not None for vehicle in fleet.vehicles)
    first = None if has_starts else kept_start(given, names)
    names = list(labels_for(names, found, "place"))
    if chart is not None:
        table, names, chart, fleet = _with_own_depots(table, names, chart, fleet, ledger)
    if router is None:
        where = _off_roads(table, names, chart, found, ledger)
    else:
        with uncompiled_if(len(router.links.ids) * len(names) <= _MOST_UNCOMPILED):
            where = _on_roads(router, table, names, chart, found, ledger)
    fleet, found, depots = _rules_of_orders(table, Labels(names, "place"), fleet, found, ledger, first)
    instance = _instance_of(where, table, fleet, found, ledger, depots)
    _warn_of_blank_loads(table, instance)
    return replace(instance, notes=notes_of(table))
