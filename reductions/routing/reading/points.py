"""Tables and GIS layers of points: their coordinates and their names."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.files.layers import is_layer, read_layer
from ...common.files.paths import is_a_file
from ...common.files.sources import Source
from ...common.files.tables import read_grid
from ...common.layers.places import is_geo_frame, places_of
from ...common.links.links import Links
from ...common.stops.coordinates import map_in
from ...common.stops.distances import Map
from ...common.stops.layouts import PLACES, POINTS
from ...common.stops.rules import LATITUDE, LONGITUDE, NAME, X, Y, place_names
from ...common.stops.strays import stray_among
from ...common.tables.grid import Grid
from ...common.tables.headers import Column
from ...common.tables.layouts import Layout
from ...common.tables.ledger import Ledger
from ...common.tables.table import Table
from ...common.values.frames import is_frame
from ...common.values.geography import in_degrees
from ...common.values.labels import Labels


def layouts_of_points(name: str, *needs: Column, optional: tuple[Column, ...] = ()) -> tuple[Layout, Layout]:
    """Two layouts, for latitude and longitude and for x and y, which also require the columns `needs`."""
    return (
        replace(PLACES, name=name, needs=(LATITUDE, LONGITUDE, *needs), optional=(*optional, X, Y), refused={}),
        replace(POINTS, name=f"{name}-xy", needs=(X, Y, *needs), optional=optional, refused={}),
    )


def holds_points(file: Source) -> bool:
    axes = ((LATITUDE, LONGITUDE), (X, Y))
    return is_layer(file) or any(a.among(row) and b.among(row) for row in read_grid(file).top() for a, b in axes)


def table_of_places(given: Any, name: str, layouts: Sequence[Layout], ledger: Ledger) -> tuple[Table, list[Any]]:
    """The table in a file, a DataFrame or a GeoDataFrame; and its rows' shapes, if they have any."""
    if is_a_file(given):
        file = Source.of(given)
        given = read_layer(file) if is_layer(file) else read_grid(file)
    given, shapes = places_of(given, name) if is_geo_frame(given) else (given, [])
    return ledger.read(given, layouts, name), shapes


def placed_on(links: Links, chart: Map, where: str) -> Array:
    """(latitude, longitude) for each point. An x and a y are in the network's own system."""
    if not links.is_a_map:
        raise InputError(f"{where} holds points, and the network has no coordinate system to place them in")
    return (in_degrees(chart.points, links.crs) if links.crs and not chart.geographic else chart.points)[:, ::-1]


def coordinates_in(table: Table, links: Links) -> Array:
    """(latitude, longitude) for each row."""
    chart = map_in(table)
    if chart is None:
        raise InputError(f"{table.name} {table.lacks(LONGITUDE if table.has(LATITUDE) else LATITUDE)}")
    if doubt := stray_among(chart, [f"{table.row_noun} {row}" for row in table.rows]):
        warn(f"{table.name}: {doubt}")
    return placed_on(links, chart, table.name)


def is_a_table(given: object) -> bool:
    """Whether an argument is a table or the path of one. Text with no dot in it is taken for a node's name."""
    is_read = isinstance(given, Grid) or is_frame(given) or is_geo_frame(given)
    return is_read or (is_a_file(given) and (not isinstance(given, str) or "." in given))


def point_names(table: Table) -> list[Hashable]:
    """The points' names. If no header means a name, any column of distinct texts serves, such as "hospital"."""
    is_unnamed = (not table.has(NAME) or table.find(NAME) in table.index) and not all(
        isinstance(row, str) for row in table.rows
    )
    for header in table.columns if is_unnamed else ():
        cells = table.cells(header)
        if (
            all(isinstance(cell, str) for cell in cells)
            and len(set(cells)) == len(cells)
            and not table.is_numeric(header)
        ):
            return list(cells)
    return place_names(table)


def points_by_name(
    given: Any, links: Links, name: str = "the points", ledger: Ledger | None = None
) -> dict[Hashable, tuple[float, ...]]:
    table = table_of_places(given, name, layouts_of_points("points", optional=(NAME,)), ledger or Ledger())[0]
    points = coordinates_in(table, links).tolist()
    return dict(zip(Labels(point_names(table), "point"), map(tuple, points)))
