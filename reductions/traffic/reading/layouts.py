"""The layouts of a traffic problem's tables: its links and its trips."""

from dataclasses import replace

from ...common.layers.measures import SPEED
from ...common.links.layouts import as_links, with_starts_filled
from ...common.links.tables import CAPACITY, FROM, LINK_COLUMNS, TO
from ...common.tables.grid import TOTAL, Grid
from ...common.tables.headers import NAMING, Column, Holds
from ...common.tables.layouts import Evidence, Layout, Proposal, Told
from ...common.tables.matching import as_list
from ...common.tables.squares import SIDE, as_bare_square, as_square, cell_headers
from ...common.tables.table import is_an_amount
from .road_tables import FREE_FLOW, LANES, LENGTH, ROAD_COLUMNS

ORIGIN = Column(
    "origin",
    "origin from source o orig o_zone_id from_zone origin_zone o_zone from_node",
    extra="zone taz node " + NAMING,
    holds=Holds.ENDS,
)
DESTINATION = Column(
    "destination",
    "destination to target d dest d_zone_id to_zone destination_zone d_zone to_node",
    extra="zone taz node " + NAMING,
    holds=Holds.ENDS,
)
TRIPS = Column(
    "number of trips",
    "trips demand volume flow vehicles count value",
    also="journeys cars",
    extra="number no total od",
    per="hour|h|hr",
)
CLASS = Column("class of vehicle", "class vehicle_class vehicle mode")
PCE = Column("car equivalent", "pce pcu car_equivalent")
OWN_TRIPS = Column("trips between a row's two ends", "trips")
CENTROID = Column("mark of a link that leaves a centroid", "from_centroid")


def _are_bare_trips(grid: Grid, told: Told) -> bool:
    """Whether every row, the first too, is two zones and a number. A matrix of two zones is as wide."""
    if grid.frame is not None or grid.has_header or told.columns or told.layout == "trip-matrix":
        return False
    rows = [cells for _, cells in grid.rows if cells[0][:1] not in ("#", "%")]
    if not rows or not all(len(row) == 3 and all(row) and is_an_amount(row[2]) for row in rows):
        return False
    (corner, *top), *body = rows
    if told.layout == "trip-list":
        return True
    if len(rows) == 3 and all(row[at] == "0" for at, row in enumerate(rows)):
        return False
    side = [row[0] for row in body]
    has_margins = len(set(side)) == len(side) and len(set(top).intersection(side)) == 2
    has_a_diagonal = side == top and body[0][1] == body[1][2] == "0"
    if has_a_diagonal or (has_margins and (corner in ("0", str(len(side))) or not is_an_amount(corner))):
        return False  # the corner is a word, a filler or the number of zones
    return is_an_amount(corner) or not is_an_amount(top[0])


def _as_trip_list(layout: Layout, grid: Grid, told: Told) -> Proposal:
    if not _are_bare_trips(grid, told):
        return as_list(layout, grid, told)
    rows = [row for row in grid.rows if row[1][0][:1] not in ("#", "%")]
    cut = grid.cut((0, [ORIGIN.key, DESTINATION.key, TRIPS.key]), rows)._replace(is_numbered=True)
    proposal = as_list(layout, replace(grid, frame=cut), told)
    if grid.has_header is False:
        return proposal
    return proposal.assuming("there is no header row, so each row is taken as origin, destination and trips", told)


def _as_trip_matrix(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """Proposes a trip matrix. Its rows and columns may name different zones; unknown ones are refused later."""
    if _are_bare_trips(grid, told):
        return None
    found = as_square(layout, grid, told)
    if found is not None or any(ORIGIN.among(row) and DESTINATION.among(row) for row in grid.top()):
        return found
    found = (
        as_bare_square(layout, grid, replace(told, layout=layout.name))
        if grid.frame and not grid.frame.table.index
        else None
    )
    if found is not None:
        return found
    proposal = Proposal.of(layout, grid.under(grid.first_wide_row()), told)
    proposal = proposal.using(proposal.free[:1], SIDE, Evidence.ASSUMED)
    headers = cell_headers(proposal)
    if not headers or TRIPS.among(headers):
        return None
    return proposal.using(headers, TRIPS, Evidence.ASSUMED).leaving(h for h in proposal.free if TOTAL.fullmatch(str(h)))


TRIP_LAYOUTS = (
    Layout(
        "trip-list",
        "a row for each origin and destination",
        (ORIGIN, DESTINATION, TRIPS),
        (CLASS, PCE),
        propose=_as_trip_list,
        may_turn=True,
    ),
    Layout("trip-matrix", "trips from each row to each column", (SIDE, TRIPS), propose=_as_trip_matrix),
)
LINKS = Layout(
    "links",
    "a row for each link",
    (FROM, TO, FREE_FLOW, CAPACITY),
    (*LINK_COLUMNS[2:], *ROAD_COLUMNS[2:], LANES, SPEED, CENTROID),
    propose=as_links,
    tidy=with_starts_filled,
    picks=dict.fromkeys((LENGTH, LANES, SPEED), lambda _, ranks: list(ranks)[:1]),
    may_turn=True,
)
LAYOUTS = (
    replace(
        LINKS,
        name="links-and-trips",
        summary="a row for each link, and a row with trips for each origin and destination",
        needs=(*LINKS.needs, OWN_TRIPS),
        optional=(*LINKS.optional, CLASS, PCE),
        example="from,to,free_flow_time,capacity,trips\nHome,North,10,1000,\nHome,South,15,1500,\nNorth,Work,12,800,\n"
        "South,Work,10,1200,\nNorth,South,2,500,\nHome,Work,,,2000\n",
    ),
)
