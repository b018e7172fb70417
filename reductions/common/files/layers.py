"""Reading a layer of a GeoPackage, GeoJSON file or shapefile. Its content is checked, so GDAL opens nothing else."""

import io
import json
import warnings
from typing import Any

from ....core.errors import InputError
from ..values.extras import from_gis_extra
from ..values.labels import Labels, listed
from .sources import Source
from .text import decode

_SQLITE = b"SQLite format 3"


def is_layer(file: Source) -> bool:
    return file.is_of_format((".gpkg", ".geojson", ".shp"), rb'^SQLite format 3|"FeatureCollection"')


def layer_names(file: Source) -> list[str]:
    """The names of a GeoPackage's layers that have geometry; empty for any other file."""
    if file.is_folder or not file.data.startswith(_SQLITE):
        return []
    geopandas = from_gis_extra("geopandas", f"reading {file}")
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # bytes have no suffix
            return list(geopandas.list_layers(io.BytesIO(file.data)).dropna().name)
    except RuntimeError as error:
        raise InputError(f"{file} is not a whole GeoPackage: {error}") from None


def _from_geojson(geopandas: Any, file: Source) -> Any:
    document = json.loads(decode(file, has_names=True))
    features = document["features"] if document["type"] == "FeatureCollection" else [document]
    crs = (document.get("crs") or {}).get("properties", {}).get("name", 4326)
    return geopandas.GeoDataFrame.from_features([{"properties": {}} | feature for feature in features], crs)


def _from_geopackage(geopandas: Any, file: Source) -> Any:
    names, wanted = Labels(layer_names(file), "layer"), file.sheet or 0
    if file.sheet is None and len(names) != 1:
        raise InputError(
            f"it has {len(names)} layers: {listed(map(repr, names))}; choose one with sheet= or --sheet",
            hints=[{"sheet": name} for name in names],
        )
    at = wanted if isinstance(wanted, int) and 0 <= wanted < len(names) else names.position(wanted)
    return geopandas.read_file(io.BytesIO(file.data), layer=names[at])


def read_layer(file: Source) -> Any:
    geopandas, shapely = (from_gis_extra(module, f"reading {file}") for module in ("geopandas", "shapely"))
    try:
        if file.data.startswith(_SQLITE):
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # bytes have no suffix
                return _from_geopackage(geopandas, file)
        if file.data.startswith(b"\x00\x00\x27\x0a") and file.path is not None:
            return geopandas.read_file(file.path.resolve(), encoding=file.encoding)
        return _from_geojson(geopandas, file)
    except InputError:
        raise
    except (RuntimeError, ValueError, KeyError, TypeError, AttributeError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{file} is not a whole GeoPackage, GeoJSON file or shapefile: {error}") from None
