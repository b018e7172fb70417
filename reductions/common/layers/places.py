"""GeoDataFrames, and their points or polygons as a table of places."""

from collections import Counter
from typing import Any

from ....core.errors import InputError
from ..tables.grid import table_of_frame
from ..tables.table import Table
from ..values.labels import is_missing
from .attributes import plain_columns
from .shapes import is_beyond_degrees, require_shapes

_OSMNX_KEYS = (["element", "id"], ["element_type", "osmid"])  # since its version 2, and before
# Under their own keys, these would pass for an amount and a duration.
_MISLEADING_TAGS = {"addr:housenumber": "house_number", "opening_hours": "osm_opening"}


def is_geo_frame(data: object) -> bool:
    """Whether this is a GeoDataFrame or a GeoSeries, without importing geopandas."""
    return type(data).__module__.startswith("geopandas") and hasattr(data, "index") and hasattr(data, "geom_type")


def _with_features_named(plain: Any) -> Any:
    """Give each of OSMnx's features a name of its own, since many have none and the shops of a chain share one."""
    keys = next((pair for pair in _OSMNX_KEYS if set(pair) <= set(plain.columns)), None)
    if keys is None or not plain[keys[0]].isin(("node", "way", "relation")).all():
        return plain
    given = ["" if is_missing(cell) else cell for cell in plain.get("name", [None] * len(plain))]
    uses, names = Counter(given), []
    for name, (element, number) in zip(given, plain[keys].to_numpy(object)):
        names.append(name if name and uses[name] == 1 else f"{name} {element}/{number}".strip())
    return plain.dropna(axis="columns", how="all").rename(columns=_MISLEADING_TAGS).assign(name=names)


def places_of(frame: Any, name: str) -> tuple[Table, list[Any]]:
    """A table with a latitude and a longitude for each row, and each row's shape in degrees.

    Projected coordinates that name no system become an x and a y, and so are taken to be in the network's.
    """
    require_shapes(frame, ("Point", "Polygon"), name)
    crs, plain = frame.crs, _with_features_named(plain_columns(frame))
    if crs is not None and crs.geodetic_crs is None:
        raise InputError(f"{name} is in a local coordinate system, so its places cannot be found on a map")
    if (crs is None or crs.is_geographic) and is_beyond_degrees(frame):
        middles = frame.geometry.representative_point()
        return table_of_frame(plain.assign(x=middles.x.to_numpy(), y=middles.y.to_numpy()), name), []
    shapes = frame.geometry if crs is None else frame.geometry.to_crs(4326)
    middles = shapes.representative_point()
    plain = plain.assign(latitude=middles.y.to_numpy(), longitude=middles.x.to_numpy())
    return table_of_frame(plain, name), list(shapes)
