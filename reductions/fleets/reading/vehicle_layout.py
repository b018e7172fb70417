"""The columns and fields of a table of vehicles, and the headers by which each is known.

A new number is one more entry in `FIELDS`. `__init__.py` has the later steps.
"""

import math
import re
from collections.abc import Hashable

from ...common.calendars.parsing import names_weekdays
from ...common.stops.rules import LATITUDE, LONGITUDE, SPEED, X, Y
from ...common.tables.fields import Field
from ...common.tables.grid import Grid
from ...common.tables.headers import NAMING, Column, Rank
from ...common.tables.layouts import Evidence, Layout, Proposal, Ranks, Told
from ...common.tables.matching import completed, header_row, matched
from ...common.tables.table import NO_LIMIT, Table, is_an_amount
from ...common.units.clocks import folded, spans_in, time_of_day
from ...common.units.units import MOMENT, unit_named
from .load_dimensions import COMMON_MEASURES, measure_of, says_capacity
from .skills import flag_in

_RATE_WORDS = frozenset("cost rate price wage pay driver fuel running variable kosten".split())
VEHICLE_WORDS = "vehicle van truck lorry driver"

VEHICLE_NAME = Column(
    "name of each vehicle",
    "vehicle name van truck driver type",
    also="lorry kind model class registration reg plate id fahrzeug vehicule",
    extra=f"{NAMING} {VEHICLE_WORDS} type",
    rivals_matter=False,
    names_rows=True,
)
COUNT = Column(
    "number of vehicles",
    "count",
    also="quantity qty how_many fleet_size anzahl",
    extra=f"{VEHICLE_WORDS} available number no max",
    weak="number available",
    verbatim="vehicles vans trucks",
)
CAPACITY = Column(
    "capacity",
    "capacity",
    also="payload load kapazität capacite capacidad cap",
    extra=f"max maximum limit {VEHICLE_WORDS}",
    several=True,
)
FIXED_COST = Column(
    "fixed cost",
    "fixed_cost",
    also="fixed hire rental day_rate daily_rate daily_cost fixkosten",
    extra=f"cost charge {VEHICLE_WORDS}",
    per="day|use|vehicle|van|route|shift",
)
DISTANCE_COST = Column("cost for distance", "distance_cost", also="variable_cost mileage_rate", per=".*")
TIME_COST = Column("cost for time", "time_cost", also="hourly_cost hourly_rate hourly_wage", extra="driver", per=".*")
_PLACE = "depot location place point stop site name id"
START = Column("depot at which it starts", "start", also="depot base home origin based", extra=_PLACE, weak="from")
END = Column("depot at which it ends", "end", also="finish destination", extra=_PLACE, weak="to")
RETURNS = Column("return, as yes or no", "returns", also="round_trip come_back", extra="to depot base home must")
_TIME = "time shift work duty available"
SHIFT = Column(
    "shift, as 08:00-16:00", "shift", also="availability", extra="time hour window work", weak="hours available"
)
SHIFT_START = Column(
    "start of the shift",
    "shift_start",
    also="start_time earliest available_from shift_from shift_begin depart departure on_duty",
    extra=_TIME + " start",
    weak="start from begin",
    dimension=MOMENT,
)
SHIFT_END = Column(
    "end of the shift",
    "shift_end",
    also="end_time finish_time latest available_until available_to shift_to back_by return_by finish_by off_duty",
    extra=_TIME + " end return",
    weak="end to until finish",
    dimension=MOMENT,
)
_MOST = "max maximum longest limit"
MAX_DURATION = Column(
    "longest time on duty",
    "max_duration",
    also="max_time max_day longest_day shift_length time_limit",
    extra=f"{_MOST} route shift duty on work daily",
    dimension="time",
    per="day|shift|route",
)
MAX_DISTANCE = Column(
    "longest distance",
    "max_distance",
    also="range distance_limit max_mileage",
    extra=f"{_MOST} route daily",
    dimension="length",
    per="day|shift|route",
)
BREAK = Column(
    "length of the break", "break", also="lunch pause rest", extra="break duration length time driver", dimension="time"
)
BREAK_WINDOW = Column(
    "time in which the break starts, as 12:00-13:30",
    "break_window",
    also="break_between lunch_window lunch_between",
    extra="start time",
)
BREAK_FROM = Column(
    "earliest start of the break",
    "break_from",
    also="break_earliest break_after break_start lunch_from lunch_earliest lunch_after",
    extra="start time",
    dimension=MOMENT,
)
BREAK_UNTIL = Column(
    "latest start of the break",
    "break_until",
    also="break_latest break_by break_to break_before lunch_until lunch_latest lunch_by lunch_to",
    extra="start time",
    dimension=MOMENT,
)
SKILLS = Column("skills", "skills", also="equipment feature capability", extra=VEHICLE_WORDS, several=True)
RELOADS = Column(
    "reloads, as a number or yes", "reloads", also="reloading refill", extra="max maximum can may allowed number"
)
TRIPS = Column("most trips", "trips", also="run", extra="max maximum number", per="day|shift")
RELOAD_AT = Column("depots at which it may reload", "reload_depot", also="reload_location", verbatim="reload_at")
OWN_SPEED = SPEED._replace(names="speed vehicle_speed", extra=VEHICLE_WORDS)
# The latitude, longitude, x and y of a vehicle's start, and of its end. A bare coordinate is that of the start.
START_AXES, END_AXES = (
    tuple(
        Column(
            f"{axis.purpose} of its {end}",
            f"{end}_{axis.key}",
            " ".join(f"{side}_{name}" for side in sides.split() for name in axis.names.split())
            + (f" {axis.names}" if bare else ""),
        )
        for axis in (LATITUDE, LONGITUDE, X, Y)
    )
    for end, sides, bare in (("start", "start depot home base", True), ("end", "end finish", False))
)


# Each is an attribute of `Kind` by the name of its option, and of `Vehicle` too unless it is one end of a span.
FIELDS = (
    Field(FIXED_COST, "fixed_cost", 0),
    DISTANCE_RATE := Field(DISTANCE_COST, "distance_cost", 1),
    TIME_RATE := Field(TIME_COST, "time_cost", 0),
    DUTY_LIMIT := Field(MAX_DURATION, "max_duration", math.inf),
    Field(MAX_DISTANCE, "max_distance", math.inf),
    BREAK_LENGTH := Field(BREAK, "break_duration", 0),
    ON_DUTY := Field(SHIFT_START, "shift_start", 0),
    OFF_DUTY := Field(SHIFT_END, "shift_end", math.inf),
    BREAK_EARLIEST := Field(BREAK_FROM, "break_earliest", 0),
    BREAK_LATEST := Field(BREAK_UNTIL, "break_latest", math.inf),
)
# The attributes of `Vehicle` that hold two fields, and the column that does.
SPANS = {"shift": (SHIFT, ON_DUTY, OFF_DUTY), "break_window": (BREAK_WINDOW, BREAK_EARLIEST, BREAK_LATEST)}
SINGLE_FIELDS = tuple(field for field in FIELDS if not any(field in span for span in SPANS.values()))


def _holds_times(table: Table, header: Hashable) -> bool:
    cells = table.sample(header)
    return bool(cells) and all(time_of_day(folded(cell)) or re.search(r"\d:\d\d", str(cell)) for cell in cells)


def _holds_spans(table: Table, header: Hashable) -> bool:
    with_hours = (cell for cell in map(str, table.sample(header)) if re.search(r"\d", cell))
    return any(spans_in(cell) for cell in table.sample(header)) or any(map(names_weekdays, with_hours))


def _a_time(table: Table, ranks: Ranks) -> list[Hashable]:
    """The headers that hold times. One such as "Start" may hold times or places, as its cells show."""
    return [h for h, rank in ranks.items() if rank < Rank.WEAK or _holds_times(table, h) or table.header(h).unit]


def _a_span(table: Table, ranks: Ranks) -> list[Hashable]:
    return [header for header in ranks if _holds_spans(table, header) or not table.sample(header)]


def _no_span(table: Table, ranks: Ranks) -> list[Hashable]:
    return [header for header in ranks if not _holds_spans(table, header)]


def _a_count(table: Table, ranks: Ranks) -> list[Hashable]:
    """The headers that count vehicles. "Vans" may hold names instead, and "Number" may only number the rows."""
    counting, found = [str(row + 1) for row in range(len(table))], []
    for header, rank in ranks.items():
        cells = [cell for cell in table.sample(header) if flag_in(cell) is None and folded(cell) not in NO_LIMIT]
        are_numbers = 2 * sum(map(is_an_amount, cells)) >= len(cells)
        counts_rows = rank == Rank.WEAK and len(table) > 1 and list(map(str, table.cells(header))) == counting
        if rank in (Rank.KEY, Rank.SYNONYM) or (are_numbers and not counts_rows):
            found.append(header)
    return found


def _a_vehicle_name(table: Table, ranks: Ranks) -> list[Hashable]:
    names = [header for header in ranks if COUNT.rank(header) != Rank.USUAL or not table.is_numeric(header)]
    return ([header for header in names if len(set(table.cells(header)) - {None}) == len(table)] or names)[:1]


def _rate_column(table: Table, header: Hashable) -> Column | None:
    """The column that a header is known as by its unit, as in "Cost per km", "€/h" and "Max hours"."""
    said = table.header(header)
    per, unit = unit_named(said.per or "", "time"), unit_named(said.unit or "")
    words = set(said.words)
    if per is not None and words <= _RATE_WORDS:
        if not words and unit is not None and unit.dimension != unit.name:  # a speed, say, and not money
            return None
        by_time = FIXED_COST if per.name == "days" else TIME_COST
        return {"length": DISTANCE_COST, "time": by_time}.get(per.dimension)
    if unit is not None and words & set(_MOST.split()) and words <= set(MAX_DURATION.extra.split()):
        return {"length": MAX_DISTANCE, "time": MAX_DURATION}.get(unit.dimension)
    return SHIFT if unit is not None and unit.dimension == "time" and words <= {"shift", "work"} else None


def _as_vehicles(layout: Layout, grid: Grid, told: Told) -> Proposal:
    """Match headers by name, and then the rest by their units and cells."""
    proposal = matched(layout, grid.under(header_row(layout, grid, told)), told)
    for header in proposal.free:
        table, measure = proposal.table, measure_of(header)
        column = _rate_column(table, header)
        if _holds_spans(table, header) and BREAK.rank(header) is not None:
            column = BREAK_WINDOW
        elif column is SHIFT and not _holds_spans(table, header):
            column = MAX_DURATION if table.is_numeric(header) and not _holds_times(table, header) else None
        elif column is None and measure and (measure in COMMON_MEASURES or says_capacity(header)):
            column = CAPACITY if table.is_numeric(header) else None
        if column is not None and (column.several or not table.has(column)):
            proposal = proposal.using([header], column, Evidence.NAMED)
    proposal = completed(proposal, told)
    names = set(map(str, proposal.table.cells(VEHICLE_NAME)))
    if len(names) > 2 and names <= set(map(str, proposal.table.columns)):
        return proposal.unfit("has the same names down its side and along its top, so it is a matrix and not vehicles")
    return proposal


VEHICLES = Layout(
    "vehicles",
    "a second table, with a row for each vehicle or kind of vehicle",
    ((VEHICLE_NAME, CAPACITY, COUNT),),
    (
        *(SHIFT, *(field.column for field in FIELDS), BREAK_WINDOW),
        *(START, END, RETURNS, SKILLS, RELOADS, TRIPS, RELOAD_AT, OWN_SPEED, *START_AXES, *END_AXES),
    ),
    """name,count,capacity,fixed cost,cost per km,cost per hour,shift,break (min),break window,skills
small,2,8,30,0.3,18,08:00-16:00,30,12:00-13:30,
large,1,20,55,0.45,20,08:00-17:00,30,12:00-13:30,fridge
""",
    propose=_as_vehicles,
    picks={VEHICLE_NAME: _a_vehicle_name, COUNT: _a_count, SHIFT: _a_span, BREAK: _no_span}
    | dict.fromkeys((SHIFT_START, SHIFT_END), _a_time),
    may_turn=True,
)
