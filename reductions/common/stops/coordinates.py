"""The coordinates of stops, from a table or from pairs, and the straight lines between them."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ..tables.grid import Grid
from ..tables.headers import Column
from ..tables.layouts import Layout
from ..tables.table import Table
from ..units.quantities import in_one_unit
from ..units.units import Unit, unit_named
from ..values.amounts import amounts
from ..values.geography import great_circle_metres, require_on_earth
from .distances import MOST_CITIES, Map
from .legs import Legs
from .point_cells import with_point_cells
from .rules import LATEST, LATITUDE, LONGITUDE, NAME, WINDOW, X, Y, place_names
from .windows import spans_under


def map_under(
    table: Table, axes: Sequence[Column], geographic: bool, unit: Unit | None = None, *, blanks: bool = False
) -> Map:
    """The points in two columns, across and then up. Lengths on a plane are converted to `unit`, if it is given."""
    for axis in axes:
        for row, cell in enumerate(table.cells(axis)):
            if re.match(r"\d{1,4}([-/.])\d\d?\1\d", str(cell)):
                table.refuse(row, axis, f"is {str(cell)!r}, which is a date; write a coordinate like 12.5")
    columns = in_one_unit([table.quantity(axis, negative=True, blanks=blanks) for axis in axes])
    if not geographic and columns[0].unit is not None and columns[0].unit.dimension == "length":
        columns = in_one_unit(columns, unit)
    points = np.column_stack([column.values for column in columns])
    if not geographic:
        return Map(points, False, columns[0].unit.name if columns[0].unit else "")
    is_off_the_globe = np.abs(points) > (360, 90)
    try:
        for row, at in np.argwhere(is_off_the_globe):
            why = "latitude lies from -90 to 90, so the two may be swapped" if at else "that is no longitude"
            table.refuse(row, axes[at], f"is {points[row, at]:g}; {why}")
    except InputError as error:
        if axes[1] == LATITUDE and is_off_the_globe.any(axis=1).mean() > 0.3:  # too many for slips
            across, up = map(table.find, axes)
            error.hints = ({"columns": {"latitude": across, "longitude": up}}, {"columns": {"x": across, "y": up}})
        raise
    return Map(points, True, "km")


def map_in(table: Table, geographic: bool | None = None, unit: Unit | None = None) -> Map | None:
    """A table's points, if it has any. With `geographic`, its x and y are longitude and latitude."""
    if not table.has(LATITUDE, LONGITUDE):
        return map_under(table, (X, Y), bool(geographic), unit) if table.has(X, Y) else None
    if geographic is False:
        warn(
            "geographic=False is ignored, since the table holds latitudes and longitudes; name them x and y for a plane"
        )
    return map_under(table, (LONGITUDE, LATITUDE), True)


def layouts_allowed(layouts: Sequence[Layout], grid: Grid, geographic: bool | None) -> Sequence[Layout]:
    """Where a table has both kinds of coordinate, `geographic=False` chooses its x and y."""
    if geographic is False and any(X.among(cells) for cells in grid.top()):
        return [layout for layout in layouts if LATITUDE not in layout.needs]
    if any(layout.needs == (NAME,) for layout in layouts):  # names are enough, so no coordinates are sought in cells
        return layouts
    return [with_point_cells(each, geographic) if each.needs[0] in (LATITUDE, X) else each for each in layouts]


def map_of_pairs(given: Any, geographic: bool | None) -> tuple[Map, Sequence[Hashable]]:
    """The points in a list or a mapping, and their names. With `geographic`, a pair is (latitude, longitude)."""
    if not hasattr(given, "__len__") or not 0 < len(given) <= MOST_CITIES:
        raise InputError(f"give a list of 1 to {MOST_CITIES:,} points")
    names, pairs = (list(given), list(given.values())) if isinstance(given, Mapping) else (range(len(given)), given)
    if np.array(pairs, object).shape != (len(pairs), 2):
        raise InputError("each point must be a pair of coordinates")
    points = amounts(pairs, lambda at: f"a coordinate of point {names[at // 2]!r}", negative=True)
    if not geographic:
        return Map(points), names
    for name, (latitude, longitude) in zip(names, points):
        require_on_earth(latitude, longitude, f"point {name!r}")
    return Map(points[:, ::-1], True, "km"), names


def without_the_way_home(table: Table, chart: Map | None) -> tuple[Table, Map | None]:
    """Drop a last row that repeats the depot, and keep its closing time as the depot's."""
    names = place_names(table) if table.has(NAME) else range(len(table))
    is_elsewhere = chart is not None and (chart.points[0] != chart.points[-1]).any()
    if len(table) < 3 or names[0] != names[-1] or is_elsewhere:
        return table, chart
    closes = {header: table.cells(header) for header in table.find_all(LATEST)[-1:]}
    ended = {header: [cells[0] if cells[-1] is None else cells[-1], *cells[1:]] for header, cells in closes.items()}
    for header in table.find_all(WINDOW):
        spans = spans_under(table, header)
        if spans and spans[-1]:
            span = f"{(spans[0] or spans[-1])[0][0]} to {spans[-1][-1][1]}"
            ended[header] = [span, *table.cells(header)[1:]]
    return table.with_columns(ended).only(range(len(table) - 1)), chart and chart._replace(points=chart.points[:-1])


def straight_distances(points: Array, geographic: bool) -> Array:
    """The Euclidean matrix of (x, y) points, or the great-circle kilometres between (longitude, latitude)."""
    distances = np.empty((len(points), len(points)))
    for row, point in enumerate(points):
        later = points[row:]
        own = great_circle_metres(point, later) / 1000 if geographic else np.hypot(*(later - point).T)
        distances[row, row:] = distances[row:, row] = own
    return distances


def straight_legs(chart: Map, names: Sequence[Hashable]) -> Legs:
    matrix = straight_distances(chart.points, chart.geographic)
    return Legs(matrix, names, unit_named(chart.unit), "the coordinates", is_straight=True)
