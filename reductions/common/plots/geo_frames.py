"""Lines or places with their data, as a GeoDataFrame or as a map to pan and click."""

import html
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias
from urllib.parse import urlsplit

import numpy as np

from ....core.errors import InputError
from ....core.runtime.compiled import Array
from ..links.links import Links
from ..pages.markup import render
from ..values.amounts import shown
from ..values.extras import from_gis_extra
from ..values.labels import is_missing

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import pandas as pd

MOST_EXPLORED = 100_000  # lines; a browser stalls on more
_MOST_CLICKED_COLUMNS = 12
_CLOSEST_ZOOM = 18  # at which a map opens; with no raster tiles to limit it, a lone point would ask for infinity
# OpenStreetMap's own server needs a Referer, which a page opened from a file cannot send, and CARTO's needs a key.
OPEN_TILES = "OpenFreeMap"
Tiles: TypeAlias = "str | folium.TileLayer | None"


def geo_frame(links: Links, table: "pd.DataFrame", lines: Sequence[Array]) -> "gpd.GeoDataFrame":
    geopandas, shapely = (from_gis_extra(module, "a GeoDataFrame") for module in ("geopandas", "shapely"))
    owners = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    shapes = shapely.linestrings(np.vstack(lines), indices=owners) if len(lines) else []
    crs = 4326 if links.geographic else links.crs
    return geopandas.GeoDataFrame(table.drop(columns="geometry", errors="ignore"), geometry=shapes, crs=crs)


def geo_points(
    links: Links, table: "pd.DataFrame", points: Array, shapes: Sequence[object] | None = None
) -> "gpd.GeoDataFrame":
    """`points` are in the network's coordinates. `shapes` are in degrees, and stand in for them."""
    geopandas, crs = from_gis_extra("geopandas", "a GeoDataFrame"), 4326 if links.geographic else links.crs
    if shapes is not None:
        return geopandas.GeoDataFrame(table, geometry=list(shapes), crs=4326).to_crs(crs)
    return geopandas.GeoDataFrame(table, geometry=geopandas.points_from_xy(*points.T), crs=crs)


def _as_text(value: object) -> str:
    """Folium puts text into HTML, by way of a template and a script, so each of their marks is escaped."""
    text = "" if is_missing(value) else shown(value, 5) if isinstance(value, float) else str(value)
    return html.escape(text).translate({ord(mark): f"&#{ord(mark)};" for mark in "{}`\\$"})


def _blank_map(tiles: Tiles) -> "folium.Map":
    """A map of raster tiles, or of none. Folium credits those that it knows by name, and a URL's host is credited."""
    folium = from_gis_extra("folium", "a map to explore")
    if not isinstance(tiles, str | dict | folium.TileLayer | None):  # xyzservices' providers are dictionaries
        raise InputError(f"tiles must be a name, a URL or None, not {tiles!r}")
    try:
        is_a_url = isinstance(tiles, str) and "{" in tiles
        credit = _as_text(f"Tiles from {urlsplit(str(tiles)).hostname or 'local files'}") if is_a_url else None
        return folium.Map(tiles=tiles, attr=credit, prefer_canvas=True)
    except ValueError:
        raise InputError(
            f"the tiles {tiles!r} are unknown or need a key; give a name such as {OPEN_TILES!r} or 'OpenTopoMap', "
            "a URL with {z}, {x} and {y}, or None"
        ) from None


def web_map(
    frame: "gpd.GeoDataFrame",
    colours: str | Sequence[str],
    widths: float | Array,
    marks: Sequence[tuple[object, Array]] = (),
    key: Sequence[tuple[str, str]] = (),
    tiles: Tiles = OPEN_TILES,
) -> "folium.Map":
    """`marks` are named (longitude, latitude) points, and `key` says what each colour means."""
    folium = from_gis_extra("folium", "a map to explore")
    if frame.crs is None or not 0 < len(frame) <= MOST_EXPLORED:
        raise InputError(f"a map needs longitudes and latitudes, and from 1 to {MOST_EXPLORED:,} lines or places")
    lines, data = frame.geometry.to_crs(4326), frame.drop(columns="geometry").iloc[:, :_MOST_CLICKED_COLUMNS]
    fields, features = [f"f{at}" for at in range(data.shape[1])], []
    styles = zip(np.broadcast_to(colours, len(frame)).tolist(), np.broadcast_to(widths, len(frame)).round(1).tolist())
    for at, (line, row, style) in enumerate(zip(lines, data.itertuples(index=False), styles)):
        properties = dict(zip(fields, map(_as_text, row))) | {"colour": style[0], "width": style[1]}
        shape = line.__geo_interface__
        if line.geom_type == "LineString":
            shape = {"type": "LineString", "coordinates": np.round(line.coords, 6).tolist()}
        features.append({"type": "Feature", "id": str(at), "geometry": shape, "properties": properties})
    has_open_tiles = str(tiles).casefold() == OPEN_TILES.casefold()  # vector tiles, which the page's own script adds
    page, (west, south, east, north) = _blank_map(None if has_open_tiles else tiles), lines.total_bounds
    folium.GeoJson(
        {"type": "FeatureCollection", "features": features},
        style_function=lambda line: {"color": line["properties"]["colour"], "weight": line["properties"]["width"]},
        marker=folium.CircleMarker(radius=5, fill=True, fill_opacity=0.9) if "Point" in set(lines.geom_type) else None,
        popup=folium.GeoJsonPopup(fields, [_as_text(name) for name in data.columns]),
    ).add_to(page)
    for name, (longitude, latitude) in marks:
        ring = {"color": "black", "weight": 1.5, "fill_color": "white", "fill_opacity": 1}
        folium.CircleMarker((latitude, longitude), 6, tooltip=_as_text(name), **ring).add_to(page)
    overlay = folium.Element("{{ this.rendered }}")  # folium would take the text itself for a template
    overlay.rendered = render("web_map.html", key=key, has_open_tiles=has_open_tiles)
    page.get_root().html.add_child(overlay)
    page.fit_bounds([(south, west), (north, east)], max_zoom=_CLOSEST_ZOOM)
    return page
