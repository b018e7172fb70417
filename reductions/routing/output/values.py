"""A result by link, by node or by place, matched to the network for mapping; and its interactive map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ....core.errors import InputError
from ....core.runtime.compiled import Array
from ...common.layers.places import is_geo_frame
from ...common.links.links import Links
from ...common.links.streets import street_names
from ...common.plots.geo_frames import OPEN_TILES, Tiles, geo_frame, geo_points, web_map
from ...common.values.amounts import shown

if TYPE_CHECKING:
    import folium
    import pandas as pd

_SHADES = ("#E5C700", "#5EC962", "#21918C", "#3B528B", "#440154")  # Matplotlib's viridis, from light to dark


class Values(NamedTuple):
    """Numbers to map. One of `links`, `nodes`, `points` and `areas` says where they lie."""

    name: str
    numbers: Array
    names: list[object]
    links: Array | None = None
    nodes: Array | None = None
    points: Array | None = None
    areas: list[Any] | None = None

    @property
    def title(self) -> str:
        return f"{self.name[:1].upper()}{self.name[1:]}, by {'place' if self.links is None else 'link'}"


def values_at(given: pd.Series | pd.DataFrame, points: Array | None) -> Values:
    """The values of a Series, or of a table's last numeric column, at the given points."""
    if not hasattr(given, "index") or not hasattr(given, "ndim"):
        raise InputError(f"values must be a Series or a DataFrame, by node or by link, not {type(given).__name__}")
    table = (given.to_frame(given.name or "value") if given.ndim == 1 else given).select_dtypes("number")
    if not table.shape[1]:
        raise InputError("the values have no column of numbers to draw")
    name = f"within {table.columns[-1]}" if table.columns.name == "within" else str(table.columns[-1])
    return Values(name.replace("_", " "), table.iloc[:, -1].to_numpy(float), given.index.tolist(), points=points)


def values_in(links: Links, given: pd.Series | pd.DataFrame) -> Values:
    """The values located by their index, which holds links or nodes, or by a GeoDataFrame's shapes."""
    found = values_at(given, None)
    if given.index.name == "link":
        return found._replace(links=links.ids.positions(given.index))
    if is_geo_frame(given):
        shapes = given.geometry.to_crs(links.crs or 4326) if links.is_a_map and given.crs else given.geometry
        if all(shape.area or shape.is_empty for shape in shapes):
            return found._replace(areas=list(shapes))
        return found._replace(points=shapes.representative_point().get_coordinates().to_numpy())
    if given.index.name == "origin":
        raise InputError("these values are at points that they do not locate; ask for them with shape=True")
    return found._replace(nodes=links.nodes.positions(given.index))


def web_map_of(links: Links, given: pd.Series | pd.DataFrame, tiles: Tiles = OPEN_TILES) -> folium.Map:
    values, table = values_in(links, given), given.to_frame() if given.ndim == 1 else given
    table = table.reset_index(drop=table.index.name in (None, *table.columns))
    if values.links is not None:
        names = np.array(street_names(links), object)[values.links]
        table = table.assign(street=names) if any(names) else table
        table = geo_frame(links, table, [links.line(link) for link in values.links.tolist()])
    elif values.nodes is not None:
        table = geo_points(links, table, links.known_points()[values.nodes])
    is_known = np.isfinite(values.numbers)
    known = values.numbers[is_known]
    edges = np.linspace(known.min(initial=0), known.max(initial=0), len(_SHADES) + 1)
    shade = np.where(is_known, np.searchsorted(edges[1:-1], values.numbers), len(_SHADES))
    key = [(colour, f"{values.name} up to {shown(edge, 3)}") for colour, edge in zip(_SHADES, edges[1:].tolist())]
    if not is_known.all():
        key.append(("#D55E00", "no route"))
    order = np.argsort(shade, kind="stable")
    widths = 1.5 + 1.5 * shade[order] * (values.links is not None)
    return web_map(table.iloc[order], [key[at][0] for at in shade[order]], widths, key=key, tiles=tiles)
