"""A second table that holds no vehicles, but more columns for the same stops, or one row for their depot."""

import re
from collections.abc import Hashable
from dataclasses import replace
from pathlib import PurePath

from ....core.errors import InputError, warn
from ...common.stops.legs import as_a_matrix
from ...common.stops.rules import LATITUDE, LONGITUDE, NAME, SERVICE, WINDOW_COLUMNS, X, Y
from ...common.tables.grid import Cut, Grid
from ...common.tables.headers import parsed_header
from ...common.tables.layouts import Proposal, Told
from ...common.tables.matching import as_list
from ...common.tables.no_header import counts_up
from ...common.tables.table import Table
from ...common.values.labels import Labels
from .layouts import LOAD, ROLE, SHARED_CAPACITY, order_layouts
from .order_tables import DEPOT
from .vehicle_layout import COUNT, START, VEHICLE_NAME, VEHICLE_WORDS, VEHICLES


def _as_stops(grid: Grid, told: Told) -> Proposal:
    layouts = order_layouts((), has_matrix=False, may_be_square=False)
    proposals = (layout.propose(layout, grid, told) for layout in layouts if layout.propose)
    return max(filter(None, proposals), key=lambda proposal: (not proposal.missing, proposal.strength))


def _texts(table: Table, header: Hashable) -> list[str]:
    """A column as text. A number such as 1,250 is spelt out, since the other file may have another decimal mark."""
    cells = ["" if cell is None else str(cell) for cell in table.cells(header)]
    if table.notation is None or not any(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell) for cell in cells):
        return cells
    return [f"{value:.9f}" if cell else "" for cell, value in zip(cells, table.numbers(header, blank=0, negative=True))]


def _under_a_depot(stops: Table, depot: Table) -> Table:
    own = {stops.find(role) or header: header for header, role in (depot.roles or {}).items() if role != NAME}
    # A column such as "depot id" only names it.
    own |= {h: h for h in depot.columns if h not in (depot.roles or {}) and not START.fits(h)}
    first = {header: _texts(depot, source)[0] for header, source in own.items()}
    if stops.has(NAME):
        name = depot.cells(NAME)[0]
        first[stops.find(NAME)] = "depot" if name in (None, *stops.cells(NAME)) else name
    blank = [""] * len(stops)
    columns = {h: [first.get(h, ""), *stops.columns.get(h, blank)] for h in {**stops.columns, **first}}
    return replace(stops, columns=columns, rows=[f"{depot.rows[0]} of {depot.name}", *stops.rows])


def _matching_rows(stops: Table, more: Table) -> list[int]:
    """The stop that each row of `more` describes: by its name, or else by its position."""
    names = _texts(more, NAME)
    keys = [h for h in stops.columns if h in (*stops.naming_headers, more.find(NAME)) or NAME.fits(h)]
    columns = [_texts(stops, header) for header in sorted(keys, key=lambda header: header != more.find(NAME))]
    known = max(columns, key=lambda cells: len(set(names).intersection(cells)), default=[])
    counts_otherwise = len(more) == len(stops) and counts_up(names) and names[-1] not in known
    if known and more.has(NAME) and not counts_otherwise:
        Labels(names, f"stop of {more.name}")  # refuses a repeated name
        places = Labels(known, "stop")
        return [places.position(name, more.row(row)) for row, name in enumerate(names)]
    if len(stops) - len(more) not in (0, 1):
        raise InputError(f"the tables share no names, so {more.name} needs a row for each of {len(stops)} stops")
    start = "the first" if len(more) == len(stops) else "the second"
    warn(f"{more.name} is matched to the stops in order, from {start}; to be sure, give both tables the same names")
    return list(range(len(stops) - len(more), len(stops)))


def _beside(stops: Table, more: Table) -> Table:
    rows, columns = _matching_rows(stops, more), dict(stops.columns)
    for header in (header for header in more.columns if header != more.find(NAME)):
        cells = dict(zip(rows, _texts(more, header)))
        if header not in columns:
            columns[header] = [cells.get(row, "") for row in range(len(stops))]
        elif any(own != cells.get(row, own) for row, own in enumerate(_texts(stops, header))):
            raise InputError(f"{stops.name} and {more.name} differ in their column {header!r}; keep it in one of them")
    others = dict(zip(rows, more.rows)) if stops.notation else {}  # a frame's rows may be the stops' names
    lines = [f"{own} with {more.row_noun} {others[at]}" if at in others else own for at, own in enumerate(stops.rows)]
    return replace(stops, columns=columns, rows=lines, units_beneath={**more.units_beneath, **stops.units_beneath})


def _has_demands(more: Table, told: Told) -> bool:
    return any("demand" in parsed_header(str(header)).words or told.names(header) for header in more.find_all(LOAD))


def _could_be_vehicles(second: Grid, more: Table, told: Told) -> bool:
    """Whether the file's name or a header speaks of vehicles, or a column makes sense for them alone."""
    words = {word for text in (*more.columns, PurePath(second.name).name) for word in parsed_header(str(text)).words}
    roles = as_list(VEHICLES, second, told).table.roles or {}
    has_own = any(role not in (VEHICLE_NAME, START) and h not in (more.roles or {}) for h, role in roles.items())
    is_told = any(key.startswith("vehicle") for key in told.columns)
    has_a_capacity = more.has(SHARED_CAPACITY) and not _has_demands(more, told)
    return has_own or is_told or has_a_capacity or not words.isdisjoint([*VEHICLE_WORDS.split(), "fleet", "shift"])


def _describes(stops: Table, more: Table, told: Told) -> bool:
    """Whether `more` has rules that the stops lack. A vehicle has no demand, but it may have a load or a window."""
    rules = [column for column in (LOAD, SERVICE, *WINDOW_COLUMNS) if more.has(column)]
    if not rules or any(map(stops.has, rules)):
        return False
    if _has_demands(more, told):
        return True
    if more.has(NAME) and not any(set(_texts(more, NAME)) <= set(map(str, own)) for own in stops.columns.values()):
        return False
    if more.has(NAME) and not more.is_numeric(NAME):
        return True
    if has_a_row_each := len(more) >= max(2, len(stops) - 1):
        warn(f"{more.name} is taken to describe the stops; if its rows are vehicles, head a column 'vehicle'")
    return has_a_row_each


def with_second_table(grid: Grid, second: Grid, told: Told) -> Grid | None:
    """The two as one table of orders, or None if the second is of vehicles."""
    other = _as_stops(second, told)
    if other.fault:
        return None
    more = other.table
    said = f"{PurePath(second.name).name} {more.cells(NAME)[0]} {more.cells(ROLE)[0]}".replace("_", " ")
    axes = [pair for pair in ((LATITUDE, LONGITUDE), (X, Y)) if len(more) == 1 and more.has(*pair)]
    if _could_be_vehicles(second, more, told):
        if axes and DEPOT.search(said) and not as_list(VEHICLES, second, told).table.has(COUNT):
            warn(f"{second.name} is taken as one vehicle that starts there; say how many in a column 'count'")
        return None
    own = as_a_matrix(grid) or _as_stops(grid, told)
    stops, is_bare = own.table, not more.has(NAME) and (_has_demands(more, told) or not more.has(LOAD))
    if any(stops.has(*pair) for pair in axes) and (DEPOT.search(said) or is_bare):
        table = _under_a_depot(stops, more)
    elif _describes(stops, more, told):
        table = _beside(stops, more)
    else:
        return None
    table = replace(table, name=f"{grid.name} with {second.name}", roles=None)
    return replace(grid, frame=Cut(table, own.titles, own.doubts + other.doubts, own.fault))
