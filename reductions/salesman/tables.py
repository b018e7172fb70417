"""A table of places or of distances, turned into a tour's arguments."""

from collections.abc import Hashable

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from ..inputs import geography
from ..inputs.given import Arguments
from ..inputs.table import Column, Table

X, Y = Column("x coordinate", "x x_coord easting"), Column("y coordinate", "y y_coord northing")
LATITUDE, LONGITUDE = Column("latitude", "latitude lat"), Column("longitude", "longitude lon lng long")
NAME = Column("name of each city", "name city label stop place location town site customer point node id")
EARLIEST = Column("opening of each window", "earliest open opens ready ready_time window_start")
LATEST = Column("close of each window", "latest close closes due due_date due_time deadline window_end")
SERVICE = Column("service time", "service service_time")


def _axes(table: Table, geographic: bool | None) -> tuple[tuple[Column, Column], bool]:
    has_latitudes = table.find(LATITUDE) is not None or table.find(LONGITUDE) is not None
    if not has_latitudes:
        return ((Y, X), True) if geographic else ((X, Y), False)
    if geographic is None or geographic:
        return (LATITUDE, LONGITUDE), True
    if table.find(X) is not None:
        return (X, Y), False
    warn("geographic=False is ignored, since the table holds latitudes and longitudes; name them x and y for a plane")
    return (LATITUDE, LONGITUDE), True


def table_points(table: Table, geographic: bool | None) -> tuple[Array, bool, Arguments]:
    axes, geographic = _axes(table, geographic)
    headers = [table.require(column) for column in axes]
    points = np.column_stack([table.numbers(header, negative=True) for header in headers])
    for row, point in enumerate(points if geographic else ()):
        geography.require_on_earth(point[0], point[1], table.row(row))
    name = next(iter(NAME.among(list(table.columns))), None)
    if name is None and table.notation is not None and table.attribute(next(iter(table.columns))).dtype == object:
        name = next(iter(table.columns))
    unnamed = range(len(table)) if table.notation else table.rows
    options: Arguments = {"labels": unnamed if name is None else table.labels(name)[0]}
    if table.find(EARLIEST) is not None or table.find(LATEST) is not None:
        opens, closes = table.optional_numbers(EARLIEST, 0), table.optional_numbers(LATEST, np.inf, infinite=True)
        options["windows"] = np.column_stack([opens, closes])
    return points, geographic, options | {"service": table.optional_numbers(SERVICE, 0)}


def table_distances(table: Table) -> tuple[Array, list[Hashable]]:
    """A square whose first column names its rows: the distances, and those names."""
    corner = next(iter(table.columns))
    names = table.columns[corner]
    for row, name in enumerate(names):
        table.columns[name][row] = "0"  # people leave the diagonal blank, or put a dash there
    matrix = np.column_stack([table.numbers(name, blank=np.nan, infinite=True) for name in names])
    blank = np.isnan(matrix)
    for triangle in (np.tri(len(names), k=-1, dtype=bool), np.tri(len(names), k=-1, dtype=bool).T):
        if np.array_equal(blank, triangle):  # a mileage chart gives each distance once
            matrix, blank = np.where(blank, matrix.T, matrix), blank & False
    for row, column in np.argwhere(blank):
        raise InputError(f"{table.cell(row, names[column])} is empty; write a distance, or inf if there is no way")
    return matrix, table.labels(corner)[0]
