"""GeoDataFrames: lines as links, and points or polygons as a table of places."""

import contextlib
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from . import geography
from .extras import from_gis_extra
from .headers import Column
from .link_tables import FROM, LINK_COLUMNS, ONE_WAY, REVERSE, TO, WEIGHT, from_table
from .links import Links
from .reading import Ledger
from .relevance import could_matter_to_routes
from .table import Table

_SAME_DEGREES, _SAME_METRES = 1e-7, 0.01  # ends that are closer than this are one node
_SPEED = Column("speed", "speed speed_kph maxspeed", extra="max limit", dimension="speed")
_GEOFABRIK_WAYS = {"B": "both", "F": "forward", "T": "backward"}


def is_geo_frame(data: object) -> bool:
    return type(data).__module__.startswith("geopandas") and hasattr(data, "set_geometry")


def _require_shapes(frame: Any, kinds: tuple[str, ...], name: str) -> None:
    is_usable = frame.geom_type.str.removeprefix("Multi").isin(kinds) & ~frame.is_empty
    for row in np.flatnonzero(~is_usable.to_numpy())[:1]:
        found = frame.geom_type.iloc[row]
        found = found if isinstance(found, str) and not frame.is_empty.iloc[row] else "no shape"
        raise InputError(f"{name}, row {frame.index[row]!r} has {found}; each needs a {' or a '.join(kinds)}")
    if not len(frame):
        raise InputError(f"{name} has no rows")


def _attributes(frame: Any) -> Any:
    import pandas as pd

    plain = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    named = [name for name in frame.index.names if name is not None and name not in plain.columns]
    return plain.reset_index(named) if frame.index.nlevels > 1 else plain


def places_of(frame: Any, name: str, ledger: Ledger) -> tuple[Table, list[Any]]:
    """A table with a latitude and a longitude for each row, and each row's shape in degrees."""
    _require_shapes(frame, ("Point", "Polygon"), name)
    shapes = frame.geometry if frame.crs is None else frame.geometry.to_crs(4326)
    middles = shapes.representative_point()
    table = Table.of(_attributes(frame).assign(latitude=middles.y, longitude=middles.x), name, ledger)
    return table, list(shapes)


def _nodes_by_place(lines: list[Array], tolerance: float) -> tuple[list[Array], Array, Array]:
    """Cut lines where they share a point. Returns the pieces, the line of each, and the node at each end."""
    first = np.append(0, np.cumsum([len(line) for line in lines]))
    _, place = np.unique(np.rint(np.vstack(lines) / tolerance), axis=0, return_inverse=True)
    place, pieces, owners, ends = place.ravel(), [], [], []
    is_repeat = np.append(False, np.diff(place) == 0)
    is_repeat[first[:-1]] = False
    is_node = (np.bincount(place, ~is_repeat)[place] > 1) & ~is_repeat
    for row, line in enumerate(lines):
        cuts = [0, *(1 + np.flatnonzero(is_node[first[row] + 1 : first[row + 1] - 1])), len(line) - 1]
        for low, high in zip(cuts, cuts[1:]):
            pieces.append(line[low : high + 1])
            owners.append(row)
            ends.append((place[first[row] + low], place[first[row] + high]))
    return pieces, np.array(owners), np.unique(ends, return_inverse=True)[1].reshape(-1, 2)


def _plain_lines(frame: Any, name: str) -> tuple[list[Array], Array]:
    """The lines, and the row of each."""
    _require_shapes(frame, ("LineString",), name)
    shapely = from_gis_extra("shapely", "reading lines")
    parts, rows = shapely.get_parts(shapely.line_merge(frame.geometry.to_numpy(), directed=True), return_index=True)
    points, owners = shapely.get_coordinates(parts, return_index=True)
    return np.split(points, np.flatnonzero(np.diff(owners)) + 1), rows


def _lengths(lines: list[Array], crs: str | None, geographic: bool) -> Array:
    points, first = np.vstack(lines), np.cumsum([0, *map(len, lines)])
    steps = geography.step_lengths(geography.in_degrees(points, crs) if crs else points, geographic or bool(crs))
    steps[first[1:-1] - 1] = 0
    return np.add.reduceat(np.append(steps, 0), first[:-1])


def links_of_lines(frame: Any, name: str, ledger: Ledger, named: tuple[Hashable, ...], two_way: bool) -> Links:
    """`named` is the user's choice of source, target and weight. Lines without node ids join where they touch."""
    (lines, rows), table = _plain_lines(frame, name), Table.of(_attributes(frame), name, ledger)
    table.expect(*LINK_COLUMNS, WEIGHT, relevance=could_matter_to_routes)
    geographic = (
        frame.crs.equals(4326, ignore_axis_order=True) if frame.crs else geography.looks_geographic(np.vstack(lines))
    )
    crs = None if geographic or frame.crs is None else frame.crs.to_string()
    has_ids = named[0] is not None or (table.has(FROM, TO) and len(set(table.cells(table.find(FROM))) - {None}) > 0)
    if has_ids and len(rows) != len(table):
        raise InputError(f"{name}, row {table.rows[int(np.bincount(rows).argmax())]!r} is a line with a gap in it")
    if not has_ids:
        is_in_degrees = geographic or (frame.crs is not None and frame.crs.is_geographic)
        lines, owners, ends = _nodes_by_place(lines, _SAME_DEGREES if is_in_degrees else _SAME_METRES)
        rows = rows[owners]
    lengths = _lengths(lines, crs, geographic)
    if not has_ids:
        share = lengths / np.maximum(np.bincount(rows, lengths)[rows], 1e-300)
        table = _cut_rows(table, rows, share, named[2])
        table.columns |= {"source": ends[:, 0], "target": ends[:, 1]}
        named, two_way = ("source", "target", named[2]), True
    weight = _with_measures(table, lengths, "metres" if geographic or crs else "length")
    links = from_table(table, named[0], named[1], weight if named[2] is None else named[2], two_way)
    points, count = np.zeros((len(links.nodes), 2)), len(lines)
    points[links.heads[:count]], points[links.tails[:count]] = ([line[end] for line in lines] for end in (-1, 0))
    shapes = {link: line for link, line in enumerate(lines) if len(line) > 2}
    shapes |= {back: shapes[link][::-1] for link, back in links.way_back.items() if link in shapes}
    if frame.crs is None:
        warn(f"{name} has no coordinate system; it is taken as {'degrees' if geographic else 'a plane'}")
    return replace(links, points=points, shapes=shapes, geographic=geographic, crs=crs)


def _cut_rows(table: Table, rows: Array, share: Array, weight: Hashable) -> Table:
    """A row for each piece, with its share of every weight."""
    cut = table.only(rows.tolist())
    cut.columns = {header: np.asarray(cells)[rows] for header, cells in table.columns.items()}
    cut.rows = table.rows if len(rows) == len(table) else range(len(rows))
    for header in {*table.candidates(WEIGHT), *table.candidates(REVERSE), weight} & table.columns.keys():
        if table.is_numeric(header) and len(rows) > len(table):
            cut.columns[header] = table.numbers(header, blank=np.nan, negative=True, infinite=True)[rows] * share
    return cut


def _with_measures(table: Table, lengths: Array, length_name: str) -> Hashable:
    """Add each line's length, and its time if it has a speed. Returns the weight to use, if the table has none."""
    has_weight, oneway = table.has(WEIGHT), table.find(ONE_WAY)
    if oneway is not None and "B" in table.cells(oneway):
        table.columns[oneway] = [_GEOFABRIK_WAYS.get(cell, cell) for cell in table.cells(oneway)]
    added = {length_name: lengths}
    for header in list(table.candidates(_SPEED))[:1] if length_name == "metres" else ():
        with contextlib.suppress(InputError):  # speeds in words, or with gaps, give no times
            speeds = table.quantity(header, "speed")
            if (speeds.values > 0).all():
                added["minutes"] = 0.06 * lengths / speeds.values / (speeds.unit.size if speeds.unit else 1)
    for header in added.keys() - table.columns.keys():
        table.columns[header], table.account.roles[header] = added[header], "measure of the line"
    return None if has_weight else list(added)[-1]
