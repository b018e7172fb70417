"""The columns and layouts of a table of orders. Those of vehicles are in `vehicle_layout.py`."""

from collections import Counter
from collections.abc import Collection, Hashable
from dataclasses import replace

from ...common.stops.layouts import PLACES
from ...common.stops.legs import DISTANCE
from ...common.stops.rules import (
    AFTER,
    LATITUDE,
    LONGITUDE,
    NAME,
    PENALTY,
    SERVICE,
    SPEED,
    WINDOW_COLUMNS,
    X,
    Y,
    name_header,
)
from ...common.tables.grid import Grid
from ...common.tables.headers import NAMING, Column, parsed_header
from ...common.tables.layouts import Evidence, Layout, Proposal, Ranks, Told
from ...common.tables.matching import as_list
from ...common.tables.squares import SIDE, as_bare_square, as_square, has_a_diagonal
from ...common.tables.table import Table, is_an_amount
from ...common.units.clocks import folded
from .load_dimensions import COMMON_MEASURES, measure_of, says_capacity
from .vehicle_layout import VEHICLE_WORDS, VEHICLES

LOAD = Column(
    "load",
    "demand load",
    also="quantity qty size amount unit item piece menge bedarf demande demanda",
    extra="order delivery total customer no number",
    several=True,
)
NEEDS = Column(
    "skills that a stop needs",
    "needs skills requires",
    also="requirement equipment",
    extra="special need " + VEHICLE_WORDS,
    several=True,
)
ONLY_BY = Column(
    "vehicles that may serve a stop",
    "only_vehicle",
    also="vehicle van truck lorry driver",
    extra="only allowed assigned fixed must by name",
)
_ORDER_NUMBER = Column("number of each order", "order job auftrag", extra=NAMING)
ROLE = Column("kind of stop", "type kind action role", also="activity task operation", extra="stop order job node")
PAIR = Column("name that a pick-up and its delivery share", "pair", also="shipment request transfer", extra=NAMING)
PICKED_UP_AT = Column(
    "stop at which the load is picked up",
    "pickup",
    also="pick_up picked_up collect collection",
    extra="from stop " + NAMING,
)
DELIVERED_TO = Column(
    "stop to which the load is delivered",
    "deliver_to",
    also="destination dropoff drop_off delivery",
    extra="stop " + NAMING,
)
SHARED_CAPACITY = Column("capacity of every vehicle", "vehicle_capacity", also="van_capacity truck_capacity capacity")
SHARED_COUNT = Column("number of vehicles", "vehicle_count", also="number_vehicle fleet_size")
ROLES = dict.fromkeys(["depot", "warehouse", "base", "hub", "start", "lager"], "depot")
ROLES |= dict.fromkeys(["pickup", "pick up", "pick-up", "collect", "collection", "p", "abholung"], "pick-up")
ROLES |= dict.fromkeys(["delivery", "deliver", "drop", "dropoff", "drop off", "drop-off", "d", "lieferung"], "delivery")
ROLES |= dict.fromkeys(["customer", "client", "stop", "order", "visit", "service", "kunde"], "delivery")


def _roles(table: Table, ranks: Ranks) -> list[Hashable]:
    return [
        h
        for h in ranks
        if table.sample(h) and all(folded(cell) in ROLES for cell in table.cells(h) if cell is not None)
    ]


def _pairing(table: Table, ranks: Ranks) -> list[Hashable]:
    """The columns in which a value occurs twice, and none more often. A column of unique values pairs nothing."""
    counts = {header: Counter(cell for cell in table.cells(header) if cell is not None) for header in ranks}
    return [header for header in ranks if max(counts[header].values(), default=0) == 2]


def _other_stops(table: Table, ranks: Ranks) -> list[Hashable]:
    """The columns whose cells mostly occur in another column, and so name stops. Bare numbers may be amounts."""
    found = []
    for header in ranks:
        cells = set(map(str, table.sample(header)))
        others = (set(map(str, table.columns[other])) for other in table.columns if other != header)
        is_plain = not all(map(is_an_amount, cells)) or len(parsed_header(str(header)).words) > 1
        cells = {cell.removesuffix(".0") for cell in cells}
        if cells and is_plain and any(2 * len(cells & other) > len(cells) for other in others):
            found.append(header)
    return found


_ORDER_RULES: tuple[Column, ...] = (
    LOAD,
    *WINDOW_COLUMNS,
    SERVICE,
    PENALTY,
    NEEDS,
    ONLY_BY,
    ROLE,
    PAIR,
    PICKED_UP_AT,
    DELIVERED_TO,
    SHARED_CAPACITY,
    SHARED_COUNT,
    SPEED,
)
_ORDERS = Layout(
    "orders",
    "a row for the depot and for each order, with its latitude and longitude",
    (LATITUDE, LONGITUDE),
    (NAME, *_ORDER_RULES, X, Y),
    """name,latitude,longitude,demand,window,service (min),address,vehicle capacity,vehicle speed (km/h)
Depot,51.60,-1.29,,08:00-17:00,,1 Yard Lane,10,40
Cafe,51.75,-1.26,4,08:00-10:00,10,2 High Street,,
Clinic,51.45,-0.97,6,09:00-12:00; 14:00-16:00,15,3 Park Road,,
School,51.56,-1.78,5,,10,4 Church Way,,
""",
    picks={NAME: name_header, ROLE: _roles, PAIR: _pairing, PICKED_UP_AT: _other_stops, DELIVERED_TO: _other_stops},
    refused={AFTER: "a fleet keeps no order among stops, but for a pick-up and its delivery"},
)
_ON_A_PLANE = replace(
    _ORDERS,
    name="orders-xy",
    summary="a row for the depot and for each order, with its x and y on a plane",
    needs=(X, Y),
    optional=(NAME, *_ORDER_RULES),
    example="name,x,y,demand,vehicle capacity\nDepot,0,0,,10\nCafe,12,5,4,\nClinic,-9,12,6,\nSchool,3,20,5,\n",
)
_LISTED = replace(
    _ON_A_PLANE,
    name="orders-listed",
    summary="a row for the depot and for each order, named as in a matrix or a network",
    needs=(NAME,),
    optional=_ORDER_RULES,
    example="",
)
_SQUARE = replace(
    _LISTED,
    name="orders-square",
    summary="a distance matrix with the depot first, and each order's columns beside it",
    needs=(SIDE, DISTANCE),
    example="""km,Depot,Cafe,Clinic,School,demand,vehicle capacity
Depot,0,12,10,19,,10
Cafe,12,0,3,7,4,
Clinic,10,3,0,6,6,
School,19,7,6,0,5,
""",
    picks={column: pick for column, pick in _ORDERS.picks.items() if column != NAME},
)
LAYOUTS = (_ORDERS, _ON_A_PLANE, _SQUARE, VEHICLES)


def _as_any_square(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """A matrix with no names down its side is taken only if its diagonal is empty, since a list may be square too."""
    if (named := as_square(layout, grid, told)) is not None:
        return named
    bare = as_bare_square(layout, grid, told)
    return bare if bare is not None and has_a_diagonal(bare.table, bare.table.find_all(DISTANCE)) else None


def order_layouts(measures: Collection[str], *, has_matrix: bool, may_be_square: bool) -> list[Layout]:
    """The layouts to try. A numeric column is a load if it is in `COMMON_MEASURES`, or in the fleet's `measures`."""

    def propose(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
        base = (
            _as_any_square if layout.name == _SQUARE.name else PLACES.propose if layout.name == _ORDERS.name else None
        )
        proposal = (base or as_list)(layout, grid, told)
        if proposal is None or told.headers_for(LOAD, layout.columns) is not None:
            return proposal
        table, names = proposal.table, set(map(folded, proposal.table.cells(SIDE)))
        # A square matrix claims every numeric column, so those that name no place are looked at again.
        free = proposal.free + [header for header in table.find_all(DISTANCE) if folded(header) not in names]
        loads = [h for h in free if measure_of(h) in {*COMMON_MEASURES, *measures} - {""} and table.is_numeric(h)]
        has_several = len(loads) > 1 or table.has(LOAD)
        for header in loads:
            # As in "vehicle capacity pallets", which measures a load and is none.
            is_a_limit = has_several and says_capacity(header) and len(set(table.sample(header))) == 1
            column = SHARED_CAPACITY if is_a_limit and not proposal.table.has(SHARED_CAPACITY) else LOAD
            proposal = proposal.using([header], column, Evidence.NAMED)
        return proposal

    def with_order_numbers(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
        """Unique order numbers name the stops if nothing else does, and are otherwise descriptive."""
        proposal = propose(layout, grid, told)
        if proposal is None:
            return None
        for header in _ORDER_NUMBER.among(proposal.free):
            cells = proposal.table.cells(header)
            if len(set(cells)) == len(cells):
                is_needed = not (proposal.table.has(NAME) or proposal.table.has(SIDE) or None in cells)
                proposal = proposal.using([header], NAME, Evidence.NAMED) if is_needed else proposal.leaving([header])
        return proposal

    layouts = [_ORDERS, _ON_A_PLANE, *[_LISTED] * has_matrix, *[_SQUARE] * may_be_square]
    return [replace(layout, propose=with_order_numbers) for layout in layouts]
