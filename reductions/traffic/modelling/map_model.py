"""A traffic problem from a map and a table of zones, with each assumption written down."""

import functools
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.files.paths import is_a_file
from ...common.files.sources import Source
from ...common.layers.modes import for_cars
from ...common.links.changes import USUAL_ALPHA, USUAL_BETA, column_or
from ...common.links.links import Links
from ...common.links.tables import CAPACITY, minutes_per_unit, with_ways_back
from ...common.tables.headers import NAMING, Column
from ...common.tables.ledger import Ledger
from ...common.tables.table import Table
from ...common.values.amounts import amount, whole_amount
from ...common.values.labels import Labels, counted, listed
from ...routing.problem import Network
from ...routing.reading.points import coordinates_in, layouts_of_points, table_of_places
from ..curves import Curve
from ..demand import CostWeights, VehicleClass
from ..instance import Instance
from ..reading.demand_files import read_demand
from ..reading.road_tables import USUAL_TAU, first_words, stated_lanes
from ..reading.tables import as_classes, as_trips, traffic_instance
from ..roads import Roads
from .connectors import CONNECTOR_KMH, cut_for_zones, with_zones_joined
from .gravity import NoFitError, spread_trips

# Vehicles an hour on one lane. MATSim's defaults for OpenStreetMap; the last three, which it lacks, are our own.
LANE_CAPACITIES = {
    "motorway": 2000, "motorway_link": 1500, "trunk": 2000, "trunk_link": 1500, "primary": 1500, "primary_link": 1500,
    "secondary": 1000, "secondary_link": 1000, "tertiary": 600, "tertiary_link": 600, "unclassified": 600,
    "residential": 600, "living_street": 300, "service": 300, "ferry": 100, "other": 600,
}  # fmt: skip
USUAL_DECAY = 0.1  # the gravity model's beta, per minute
MOST_ZONES = 5000
ZONE = Column(
    "name of each zone",
    "zone name id taz zone_id",
    also="district area label",
    extra=NAMING + " zone",
    rivals_matter=False,
    names_rows=True,
)
POPULATION = Column(
    "population", "population pop residents inhabitants people", also="einwohner productions", extra="total no"
)
JOBS = Column("jobs", "jobs employment workplaces employees", also="emp arbeitsplätze attractions", extra="total no")
_CLASS = Column("class of road", "highway fclass facility_type road_class class")
_MINUTES_IN = {"travel_time": 1 / 60, "free_flow_time": 1.0}  # as OSMnx and GMNS name them


class MapOptions(NamedTuple):
    """The arguments of `Traffic.from_map` that shape the model."""

    demand: Any
    trip_rate: float | None
    beta: float | None
    mean_cost: float | None
    capacities: Mapping[str, float] | None
    connectors: int


def minutes_in(links: Links, name: object) -> float | None:
    """As `minutes_per_unit`; but on a map, a time that names no unit is in that of the tools that write it."""
    is_aequilibrae = name == "travel_time" and "travel_time_ab" in links.attributes
    return minutes_per_unit(links, name) or (1.0 if is_aequilibrae else _MINUTES_IN.get(str(name)))


def one_way_in_minutes(links: Links) -> Links:
    links = for_cars(links)
    if links.two_way:
        links = with_ways_back(links, np.arange(len(links.ids)), links.weights)
    factor, weights = minutes_in(links, links.weight_name), links.weights
    if factor is None:
        name = next((name for name in links.attributes if minutes_in(links, name)), None)
        if name is None or any(0 < cost < np.inf for cost in (*links.turns.values(), links.u_turn)):
            raise InputError(
                f"traffic needs times, and the weight is {links.weight_name!r}; weight the map by 'minutes'"
            )
        links.warn_if_assumed(name)
        factor = minutes_in(links, name) or 1
        weights = np.where(np.isinf(weights), np.inf, links.table().numbers(name, infinite=True))
    turns = {turn: cost * factor for turn, cost in links.turns.items()}
    return replace(links, weights=weights * factor, weight_name="minutes", turns=turns, u_turn=links.u_turn * factor)


def _capacities(links: Links, classes: Array, given: Mapping[str, float] | None) -> tuple[Array, Array, str]:
    """Each link's capacity, its number of lanes, and a sentence on the assumptions behind them."""
    own, stated = column_or(links, CAPACITY, None), stated_lanes(links)
    if own is not None and given is None:
        capacity = links.table().numbers(own, blank=np.nan, infinite=True)
        return capacity, stated, f"Capacities are the links' own, under {own!r}."
    known = Labels.distinct([*LANE_CAPACITIES, *classes], "class of road")
    table: dict[str, float] = dict(LANE_CAPACITIES)
    for kind, value in dict(given if given is not None else {}).items():
        table[known[known.position(kind, "capacities")]] = amount(value, f"the capacity of {kind!r}", infinite=True)
    lanes = np.where(np.isnan(stated), 1 + (classes == "motorway"), stated)
    kinds = [kind if kind in table else "other" for kind in classes]
    capacity = np.array([table[kind] for kind in kinds]) * lanes
    used = ", ".join(f"{kind} {value:g}" for kind, value in table.items() if kind in set(kinds))
    source = "MATSim's defaults" + (", with your changes" if given else "")
    unsaid = np.isnan(stated).mean()
    lanes_said = f"{unsaid:.0%} of links do not say how many lanes they have; they get one, or two on a motorway"
    return capacity, lanes, f"Capacities in vehicles an hour a lane, after {source}: {used}. {lanes_said}."


def _spread(links: Links, table: Table, zones: dict[Hashable, Hashable], options: MapOptions) -> tuple[Any, str]:
    """The trip matrix from the gravity model, and a sentence on the assumptions behind it."""
    if options.trip_rate is None:
        raise InputError("give trip_rate=, the trips by car that a resident makes in the hour; or give demand=")
    people, jobs = (table.numbers(table.require(column), blank=0) for column in (POPULATION, JOBS))
    rate, costs = amount(options.trip_rate, "the trip rate"), Network(links).matrix(list(zones.values()))
    beta = USUAL_DECAY if options.beta is None and options.mean_cost is None else options.beta
    spread = functools.partial(spread_trips, costs, people * rate, jobs, beta, options.mean_cost)
    try:
        trips, model = spread(), "a doubly constrained"
    except NoFitError:
        if beta is None:
            raise
        warn(
            f"{table.name}: trips between zones cannot match every zone's share of the jobs, so jobs only attract them"
        )
        trips, model = spread(by_origin=True), "an origin-constrained"
    how = "calibrated" if beta is None else "an uncalibrated default" if options.beta is None else "as given"
    return trips, (
        f"Each resident makes {rate:g} trips by car in the hour, {people.sum() * rate:,.0f} in all. "
        f"They are spread over "
        f"the jobs of the other zones by {model} gravity model on free-flow minutes, with beta "
        f"{trips.attrs['beta']:.4g} ({how}); the mean trip takes {trips.attrs['mean_cost']:.1f} minutes. "
        "No traffic comes from outside the zones."
    )


def _given_demand(
    table: Table, zones: dict[Hashable, Hashable], options: MapOptions, ledger: Ledger
) -> dict[Any, VehicleClass]:
    if (options.trip_rate, options.beta, options.mean_cost) != (None, None, None):
        raise InputError("with a demand given, trip_rate, beta and mean_cost would be ignored; leave them out")
    demand = read_demand(Source.of(options.demand), ledger) if is_a_file(options.demand) else options.demand
    names, nodes, classes = Labels(zones, "zone"), list(zones.values()), {}
    for name, each in as_classes(demand, ledger).items():
        trips = as_trips(each.demand, ledger)
        starts, ends = ([nodes[at] for at in names.positions(column, trips.where)] for column in trips[:2])
        classes[name] = replace(each, demand=trips._replace(origins=starts, destinations=ends))
    return classes


def _rules_said(links: Links) -> str:
    skipped = links.notes.get("skipped_because", {})
    left_out = (
        f" Restrictions not applied: {listed(f'{count} {why}' for why, count in skipped.items())}." if skipped else ""
    )
    if not links.has_turn_rules:
        return "The map has no turn rules." + left_out
    return (
        "Turn rules and barriers are obeyed. Junctions and signals add no delay beyond any penalties given." + left_out
    )


def _curves_said(roads: Roads) -> str:
    usual = {
        Curve.BPR: f"its free-flow time × (1 + {USUAL_ALPHA:g} × (flow ÷ capacity) ^ {USUAL_BETA:g})",
        Curve.CONICAL: f"the time of Spiess's conical curve with alpha {USUAL_BETA:g}",
        Curve.AKCELIK: f"the time of Akcelik's curve over one hour, with tau {USUAL_TAU:g}",
    }[roads.usual_curve]
    return (
        f"A link takes {usual}, unless it has a curve of its own. On OpenStreetMap, free flow is at the speed limit, "
        "or at a usual speed for the class of road."
    )


def _sizes(table: Table, column: Column) -> Array | None:
    """The zones' population or jobs, if given. With a given demand they only weight results, so a bad column warns."""
    try:
        return table.numbers(column, blank=0) if table.has(column) else None
    except InputError as error:
        warn(f"{error}; the {column.purpose} is not used")
        return None


def instance_from_map(
    links: Links, given_zones: Any, options: MapOptions, ledger: Ledger, costs: CostWeights
) -> Instance:
    sizes = (POPULATION, JOBS)
    needs, optional = (sizes, (ZONE,)) if options.demand is None else ((), (ZONE, *sizes))
    table, shapes = table_of_places(
        given_zones, "the zones", layouts_of_points("zones", *needs, optional=optional), ledger
    )
    if not 2 <= len(table) <= MOST_ZONES:
        raise InputError(f"{table.name} has {counted(len(table), 'zone')}; there must be from 2 to {MOST_ZONES:,}")
    centroids, header = coordinates_in(table, links)[:, ::-1], table.find(ZONE)
    names = list(
        Labels(
            table.labels(header)[0] if header else range(1, len(table) + 1) if table.notation else table.rows, "zone"
        )
    )
    links, most = one_way_in_minutes(links), whole_amount(options.connectors, "connectors")
    links = cut_for_zones(links, np.array(first_words(links, _CLASS), object), centroids)
    classes, roads = np.array(first_words(links, _CLASS), object), len(links.ids)
    capacity, lanes, capacities_said = _capacities(links, classes, options.capacities)
    kept = {name: cells for name, cells in links.attributes.items() if CAPACITY.rank(name) is None}
    links = with_zones_joined(
        replace(links, attributes=kept | {"capacity": capacity}), classes, names, centroids, shapes, most
    )
    centres = np.arange(len(links.nodes))[-len(names) :]
    zones = dict(zip(names, links.nodes.take(centres)))
    if options.demand is None:
        spread, demand_said = _spread(links, table, zones, options)
        demand = as_classes(spread, Ledger())  # the user gave no such table, so it is no part of their reading
    else:
        demand = _given_demand(table, zones, options, ledger)
        demand_said = "The demand is as given, and is taken to be an hour's."
    instance = traffic_instance(links, demand, ledger, costs)
    assumptions = (
        demand_said,
        f"Each of the {len(names)} zones joins up to {most} nearby points on ordinary streets, "
        f"{(len(links.ids) - roads) // 2} in all, "
        f"by connectors that are driven at {CONNECTOR_KMH} km/h and never fill.",
        capacities_said,
        _curves_said(instance.roads),
        _rules_said(links),
    )
    return replace(
        instance,
        roads=replace(instance.roads, lanes=np.append(lanes, np.full(len(links.ids) - roads, np.nan))),
        zones=dict(zip(names, centres[:, None])),
        assumptions=assumptions,
        is_in_minutes=True,
        population=_sizes(table, POPULATION),
        jobs=_sizes(table, JOBS),
    )
