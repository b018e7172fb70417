"""A table of stops and their rules, or one of legs, turned into a tour's arguments."""

import datetime
import functools
import itertools
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.compiled import Array
from ...core.errors import warn
from ..inputs import geography
from ..inputs.given import Arguments
from ..inputs.headers import NAMING, Column
from ..inputs.link_tables import FROM, TO
from ..inputs.quantities import Clock, Quantity, in_one_unit, on_one_clock
from ..inputs.squares import is_square
from ..inputs.table import Table
from ..inputs.units import KILOMETRES, MINUTES, Unit
from .instance import Instance, tour_of_points, tour_through
from .leg_tables import TRAVEL_TIME, legs_of, travel_times_beside, with_plain_travel_times

_AXIS = "coord coordinate position pos location"
X = Column("x coordinate", "x x_coord easting", also="east", extra=_AXIS)
Y = Column("y coordinate", "y y_coord northing", also="north", extra=_AXIS)
LATITUDE = Column(
    "latitude", "latitude lat", also="breite breitengrad latitud", extra=_AXIS + " gps stop geo decimal y"
)
LONGITUDE = Column(
    "longitude", "longitude lon lng long", also="länge längengrad longitud", extra=_AXIS + " gps stop geo decimal x"
)
NAME = Column(
    "name of each city",
    "name city label stop place location town site customer point node id",
    also="client shop store outlet account drop cust",
    extra=NAMING,
    weak="address",
    rivals_matter=False,
    names_rows=True,
)
_WINDOW = "time date hour window tw delivery deliver arrival arrive visit service"
EARLIEST = Column(
    "opening of each window",
    "earliest open opens ready ready_time window_start",
    also="opening not_before after available_from open_from window_from time_from deliver_from delivery_from tw_start "
    "start_window earliest_start",
    extra=_WINDOW,
    weak="from start",
    dimension="time",
)
LATEST = Column(
    "close of each window",
    "latest close closes due due_date due_time deadline window_end",
    also="closing not_after no_later_than before until by open_until available_until window_to time_to deliver_to "
    "delivery_to tw_end end_window latest_start due_by cutoff",
    extra=_WINDOW,
    weak="to end",
    dimension="time",
)
WINDOW = Column("time window, as 09:00-12:00", "window", also="opening_hours slot tw hours", extra="time delivery")
SERVICE = Column(
    "service time",
    "service service_time",
    also="dwell unload unloading stay handling on_site stop_time stop_duration visit_time visit_duration time_stop",
    extra="time duration",
    weak="duration",
    dimension="time",
)
LOAD = Column(
    "load", "demand", also="load capacity weight volume pallet parcel quantity qty", extra="vehicle van truck"
)
PENALTY = Column(
    "penalty for skipping",
    "penalty",
    also="skip_cost skipping_cost drop_cost prize",
    extra="skip skipping skipped miss missed if drop",
)
PLACE_COLUMNS = (X, Y, LATITUDE, LONGITUDE, NAME, EARLIEST, LATEST, WINDOW, SERVICE, PENALTY)
_SPAN = re.compile(r"(.+?) ?(?:-|–|—| to | bis ) ?(.+)")


def _axes(table: Table, geographic: bool | None) -> tuple[tuple[Column, Column], bool]:
    if not table.has(LATITUDE) and not table.has(LONGITUDE):
        return ((Y, X), True) if geographic else ((X, Y), False)
    if geographic is None or geographic:
        return (LATITUDE, LONGITUDE), True
    if table.has(X):
        return (X, Y), False
    warn("geographic=False is ignored, since the table holds latitudes and longitudes; name them x and y for a plane")
    return (LATITUDE, LONGITUDE), True


def place_names(table: Table) -> list[Hashable]:
    """From the best column that tells the places apart, or failing that the best of all."""
    headers, first = list(table.candidates(NAME)), next(iter(table.columns))
    if not headers and table.notation is not None and first not in table.account.roles and not table.is_numeric(first):
        headers = [first]
    if not headers:
        return list(range(len(table)) if table.notation else table.rows)
    distinct = [header for header in headers if len(set(table.cells(header)[:-1]) - {None}) == len(table) - 1]
    return table.labels(table.choose(NAME, (distinct or headers)[0], headers))[0]


def _window_ends(table: Table) -> list[Quantity]:
    """An opening and a close in turn, for each window that a row may have."""
    numbered = [[h for h in table.columns if h in table.candidates(end, numbered=True)] for end in (EARLIEST, LATEST)]
    is_several = len(numbered[0]) == len(numbered[1]) > 1 and all(re.search(r"\d", str(each[-1])) for each in numbered)
    if is_several:
        headers = [
            table.use(header, end.key) for pair in zip(*numbered) for header, end in zip(pair, (EARLIEST, LATEST))
        ]
    else:
        headers = [table.find(EARLIEST), table.find(LATEST)]
    named = (*table.candidates(WINDOW, numbered=True), *headers)
    spanned = [header for header in dict.fromkeys(named) if header is not None and _holds_spans(table, header)]
    if not spanned or any(header is not None and header not in spanned for header in headers):
        return [table.quantity(header, "time", blanks=True, infinite=True) for header in headers]
    ends = []
    for header in spanned:
        spans = [_spans_in(cell) for cell in table.cells(table.use(header, WINDOW.key))]
        for number, side in itertools.product(range(max(map(len, spans))), (1, 2)):
            half = table.only(range(len(table)))
            half.columns[header] = [own[number][side] if number < len(own) else "" for own in spans]
            ends.append(half.quantity(header, "time", blanks=True, infinite=True))
    return ends


def _spans_in(cell: object) -> list[Any]:
    return [] if cell is None else [_SPAN.fullmatch(part) for part in re.split(r" ?(?:[;,&]| and | or ) ?", str(cell))]


def _holds_spans(table: Table, header: Hashable) -> bool:
    cells = [str(cell) for cell in table.cells(header) if cell is not None]
    return bool(cells) and all(all(_spans_in(cell)) and not re.match(r"\d{4}-|\d+-\w+-", cell) for cell in cells)


def _windows_by_row(ends: Sequence[Quantity]) -> list[Array]:
    spans = np.column_stack([end.values for end in ends]).reshape(len(ends[0].values), -1, 2)
    stated_spans = [own[~np.isnan(own).all(axis=1)] if not np.isnan(own).all() else own[:1] for own in spans]
    return [np.where(np.isnan(own), (0, np.inf), own) for own in stated_spans]


def _warn_of_hours(ends: Sequence[Quantity], unit: Unit | None) -> None:
    """Bare numbers such as 9 and 17, or 900 and 1730, are times of day and no minutes."""
    bare = [end for end in ends if end.unit is None and end.largest]
    if not bare or unit != MINUTES:
        return
    values = np.concatenate([end.values[np.isfinite(end.values) & (end.values > 0)] for end in bare])
    if values.max() <= 24 or (values.min() >= 500 and values.max() <= 2400 and (values % 100 < 60).all()):
        warn(f"{bare[-1].where} has no unit, and is taken as minutes; for times of day, write 09:00")


def _timing(table: Table, has_speed: bool, has_own_windows: bool) -> tuple[Arguments, Clock]:
    ends = _window_ends(table)
    has_windows = not all(np.isnan(end.values).all() for end in ends)
    header = table.find(SERVICE)
    if not has_windows and not has_own_windows:
        table.set_aside(header)
        return {}, Clock(MINUTES if has_speed else None)
    service = table.quantity(header, "time", blanks=True)
    is_in_minutes = has_speed or (service.unit is None and any(end.is_clock for end in ends))
    (service, *times), clock = on_one_clock([service], ends, MINUTES if is_in_minutes else None)
    _warn_of_hours(ends, clock.unit)
    windows = _windows_by_row(times) if has_windows else None
    return {"windows": windows, "service": service.filled(0)}, clock


def without_the_way_home(points: Array, arguments: Arguments) -> Array:
    """A depot that is repeated as the last row only says when the round must end."""
    names = arguments["labels"]
    if len(points) < 3 or names[0] != names[-1] or (points[0] != points[-1]).any():
        return points
    if arguments.get("windows") is not None and arguments["windows"][-1][-1, 1] < np.inf:
        arguments["windows"][0][-1, 1] = arguments["windows"][-1][-1, 1]
    for name in ("labels", "windows", "service", "skip_penalties"):
        if arguments.get(name) is not None:
            arguments[name] = arguments[name][:-1]
    return points[:-1]


def rules_of_stops(table: Table, has_speed: bool, has_own_windows: bool) -> tuple[Arguments, Clock]:
    """The names, windows, service times and penalties."""
    arguments, clock = _timing(table, has_speed, has_own_windows)
    arguments["labels"], table.ledger.unit = place_names(table), clock.unit and clock.unit.name
    if table.has(PENALTY):
        penalties = table.quantity(table.find(PENALTY), blanks=True, infinite=True)
        arguments["skip_penalties"], unit = penalties.filled(np.inf), penalties.unit
        if unit is not None and unit.dimension in ("time", "length") and not (has_speed and unit == MINUTES):
            warn(f"{penalties.where} is in {unit.name}, and is added to the length of the tour without converting")
    for header in table.candidates(LOAD):
        table.set_aside(header, "there is one vehicle here, and no limit on its load")
    return arguments, clock


def warn_of_replaced_rules(found: Arguments, options: Arguments, where: str) -> None:
    """An option takes the place of a whole column, which surprises one who named only some stops."""
    for name in ("windows", "service", "skip_penalties"):
        own, given = found.get(name), options.get(name)
        if own is not None and hasattr(given, "keys") and len(options[name]) < len(own) and np.vstack(own).any():
            warn(f"{where}: {name}= replaces all that the file says of this, also for the stops that it does not name")


def tour_of_places(table: Table, geographic: bool | None, options: Arguments) -> Instance:
    table.expect(*PLACE_COLUMNS)
    axes, geographic = _axes(table, geographic)
    columns = in_one_unit([table.quantity(table.require(column), negative=True) for column in axes])
    has_speed = options.get("speed") is not None
    if has_speed and columns[0].unit is not None and columns[0].unit.dimension == "length":
        columns = in_one_unit(columns, KILOMETRES)
    points = np.column_stack([column.values for column in columns])
    for row, point in enumerate(points if geographic else ()):
        geography.require_on_earth(point[0], point[1], table.row(row))
    arguments, clock = rules_of_stops(table, has_speed, options.get("windows") is not None)
    points = without_the_way_home(points, arguments)
    warn_of_replaced_rules(arguments, options, table.name)
    arguments |= {name: value for name, value in options.items() if value is not None}
    if arguments.get("windows") is not None:
        if clock.unit is not None and not has_speed and not geographic and "travel_times" not in arguments:
            warn(
                f"{table.name}: with no speed given, "
                f"each unit of distance is taken to need one of the {clock.unit.name}"
            )
        depots = [name for name in arguments["labels"] if re.search(r"(?i)\b(depot|warehouse|base|hq)\b", str(name))]
        if depots and depots[0] != arguments["labels"][0] and "start" not in arguments:
            warn(f"{table.name}: the round starts at the first row; to start at {depots[0]!r}, name it as the start")
    instance = with_clock_times(functools.partial(tour_of_points, points, geographic), arguments, clock.unit)
    return instance if instance.clock.is_shown else replace(instance, clock=clock)


def tour_of_table(table: Table, options: Arguments) -> Instance:
    """Any of the three layouts."""
    has_places = table.has(X, Y) or table.has(LATITUDE, LONGITUDE)
    if not is_square(table) and (has_places or not table.has(FROM, TO)):
        return tour_of_places(table, None, options)
    legs, speed = legs_of(table), options.get("speed")
    if speed is not None and legs.unit is not None and legs.unit.dimension == "length":
        legs = legs.to(KILOMETRES)
    elif speed is not None and legs.unit is not None:
        warn(f"{legs.where} is in {legs.unit.name}, yet a speed is given, so its numbers are taken as distances")
    if options.get("windows") is not None and speed is None and options.get("travel_times") is None:
        options = options | {"travel_times": travel_times_beside(legs, table)}
    for header in table.candidates(TRAVEL_TIME).keys() - table.account.roles.keys():
        table.set_aside(header, "travel times serve only to keep windows, where no speed or other times are given")
    instance = with_clock_times(functools.partial(tour_through, legs.matrix), {"labels": legs.names, **options})
    is_untimed = speed is None and options.get("travel_times") is None and legs.unit not in (None, MINUTES)
    if instance.clock.is_shown and is_untimed:
        warn(f"{table.name}: with no speed or travel times given, each unit of distance is taken to need one minute")
    return instance


def with_clock_times(make: Callable[..., Instance], options: Arguments, unit: Unit | None = None) -> Instance:
    """Make an instance from windows that may be given as ("09:00", "12:00"). `unit` is that of any others."""
    windows = options.get("windows")
    entries = (
        list(windows.values()) if isinstance(windows, Mapping) else windows if isinstance(windows, list | tuple) else []
    )
    cells = [np.array(entry, object, ndmin=2) for entry in entries]
    kinds = datetime.date | datetime.time | datetime.timedelta | str
    if any(own.shape[1:] != (2,) for own in cells) or not any(
        isinstance(cell, kinds) for own in cells for cell in own.flat
    ):
        return make(**with_plain_travel_times(options, unit))
    every = np.vstack(cells)
    table = Table("the windows", {"earliest": every[:, 0], "latest": every[:, 1]}, range(len(every)), None, "entry")
    ends, clock = on_one_clock([], _window_ends(table), MINUTES)
    numbers = np.split(np.vstack(_windows_by_row(ends)), np.cumsum(list(map(len, cells)))[:-1])
    options = options | {"windows": dict(zip(windows, numbers)) if isinstance(windows, Mapping) else numbers}
    return replace(make(**with_plain_travel_times(options, MINUTES)), clock=clock if clock.is_shown else Clock())
