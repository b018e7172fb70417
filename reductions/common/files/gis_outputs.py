"""Writing matrices as OMX, and lines as GeoPackage or GeoJSON. A file's other matrices and layers are kept."""

import contextlib
import json
import re
import shutil
import sqlite3
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ....core.errors import InputError, warn
from ..layers.places import is_geo_frame
from ..values.extras import from_gis_extra
from ..values.records import json_ready
from .omx import datasets_in, opened_omx, zone_lookups
from .outputs import has_contents, replacing
from .paths import FilePath

GIS_OUTPUTS = (".gpkg", ".geojson", ".omx")
_OURS = "Written by nicholson"


def _unused_name(name: str, taken: Iterable[str]) -> str:
    folded = set(map(str.casefold, taken))
    while name.casefold() in folded:
        name += "_"
    return name


def _require_closed(path: FilePath) -> None:
    target = Path(path).expanduser().resolve()
    if any(target.with_name(target.name + end).exists() for end in ("-wal", "-journal")):
        raise InputError(f"{path} is open in another program; close it there, or choose another name")


def _copied(path: FilePath, draft: Path) -> bool:
    """Copy the existing file to the draft. Returns whether there was one."""
    if not has_contents(path):
        return False
    _require_closed(path)
    shutil.copyfile(Path(path).expanduser(), draft)
    return True


def _name_beside(usual: str, others: Sequence[str], path: FilePath, kind: str) -> str:
    """The usual name for our layer or matrix, unless one of the user's has it."""
    if _unused_name(usual, others) == usual:
        return usual
    name = _unused_name(f"{usual}_nicholson", others)
    warn(f"{path} has a {kind} {usual!r} of its own, which is kept; the new one is {name!r}")
    return name


def _is_our_matrix(name: str, matrix: Any) -> bool:
    """Ours are known by name and storage. The OMX libraries for Python and R give theirs attributes."""
    is_stored_alike = matrix.dtype == float and matrix.compression_opts == 1 and not (matrix.shuffle or matrix.attrs)
    return is_stored_alike and name.rstrip("_") in ("matrix", "matrix_nicholson")


def _foreign_matrices(frame: Any, path: FilePath, draft: Path) -> list[str] | None:
    """The matrices that we did not write, or None if nothing is to be kept. Their zones must be the frame's."""
    if not _copied(path, draft):
        return None
    with opened_omx(draft, path) as file:
        matrices, lookups = datasets_in(file, "data"), datasets_in(file, "lookup")
        others = {name: each.shape for name, each in matrices.items() if not _is_our_matrix(name, each)}
        if not others and set(lookups) <= {"zone", "origin", "destination"} and set(file) <= {"data", "lookup"}:
            return None
        for axis, zones in enumerate(frame.axes):
            known = list(zone_lookups(lookups, len(zones), axis).values()) or [list(range(1, len(zones) + 1))]
            is_alike = list(map(str, zones)) in [list(map(str, each)) for each in known]
            if not is_alike or set(others.values()) - {frame.shape}:
                raise InputError(f"{path} holds matrices of other zones, or in another order; choose another name")
    return list(others)


def _write_omx(frame: Any, path: FilePath, draft: Path) -> None:
    is_a_table = hasattr(frame, "dtypes") and getattr(frame, "ndim", 0) == 2 and frame.size
    if not is_a_table or any(kind.kind not in "fiu" for kind in frame.dtypes):
        raise InputError("OMX holds a DataFrame of numbers with zones along both sides")
    others, is_square = _foreign_matrices(frame, path, draft), frame.index.tolist() == frame.columns.tolist()
    key = f"data/{_name_beside('matrix', others or (), path, 'matrix')}"
    with opened_omx(draft, path, "w" if others is None else "a") as file:
        file.pop(key, None)
        file.create_dataset(key, data=frame.to_numpy(float), compression="gzip", compression_opts=1)
        if others is not None:
            return
        file.attrs.update({"OMX_VERSION": np.bytes_("0.2"), "SHAPE": np.array(frame.shape, np.int32)})
        for axis, name in enumerate(["zone"] if is_square else ["origin", "destination"]):
            zones = frame.axes[axis]
            labels = zones.to_numpy() if zones.dtype.kind in "iu" else np.array([str(zone).encode() for zone in zones])
            file.create_dataset(f"lookup/{name}", data=labels).attrs.update({} if is_square else {"dim": axis})


def _foreign_layers(draft: Path) -> list[str]:
    """The GeoPackage's tables that lack our mark."""
    with contextlib.closing(sqlite3.connect(draft)) as base:
        notes = dict(base.execute("SELECT table_name, description FROM gpkg_contents"))
        tables = base.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
        return [name for (name,) in tables if notes.get(name) != _OURS]


def _write_geopackage(frame: Any, path: FilePath, draft: Path) -> None:
    """Write a layer named after the file. A GeoPackage ignores case in names, so those that clash are altered."""
    names: list[str] = []
    for name in frame.columns:
        names.append(_unused_name(name, names))
    frame = frame.set_axis(names, axis=1).set_geometry(names[list(frame.columns).index(frame.geometry.name)])
    usual = re.sub(r"\W", "_", Path(path).stem).removeprefix("gpkg") or "lines"
    options = {"FID": _unused_name("fid", names), "GEOMETRY_NAME": _unused_name("geom", names), "DESCRIPTION": _OURS}
    try:
        others = _foreign_layers(draft) if _copied(path, draft) else []
        frame.to_file(draft, layer=_name_beside(usual, others, path, "layer"), driver="GPKG", **options)
        # GDAL starts afresh where it cannot open a file.
        if not set(others) <= set(_foreign_layers(draft)):
            raise RuntimeError("its other layers would be lost")
    except (RuntimeError, sqlite3.Error) as error:
        raise InputError(f"{path} cannot be written as a GeoPackage: {error}") from None


def _lines(given: Any, suffix: str) -> Any:
    frame = given.to_geopandas() if hasattr(given, "to_geopandas") else given
    if not is_geo_frame(frame) or frame.ndim != 2:
        raise InputError(f"{suffix} needs a GeoDataFrame, a network, a route or flows, not a {type(given).__name__}")
    frame = frame.rename(columns=str).reset_index(drop=frame.index.name in (None, *frame.columns))
    for name in frame.columns.drop(frame.geometry.name):
        if frame[name].dtype == object:  # a column has one type, so labels of mixed kinds become text
            frame[name] = frame[name].map(str, na_action="ignore")
    return frame


def _write_geojson(frame: Any, draft: Path) -> None:
    if frame.crs is None:
        raise InputError("GeoJSON needs longitudes and latitudes, and these lines have no coordinate system")
    features = json_ready(frame.to_crs(4326).to_geo_dict(drop_id=True))
    draft.write_text(json.dumps(features, ensure_ascii=False), "utf-8")


def require_gis_writable(path: FilePath) -> None:
    """Refuse what can be foreseen of an OMX file or a GeoPackage: a missing extra, or a file in use or damaged."""
    target = Path(path).expanduser()
    is_omx = target.suffix.lower() == ".omx"
    from_gis_extra("h5py" if is_omx else "geopandas", target.suffix)
    if not has_contents(path):
        return
    _require_closed(path)
    with target.open("rb") as file:
        if not file.read(6).startswith(b"\x89HDF" if is_omx else b"SQLite"):
            raise InputError(f"{path} holds something else, which would be lost; choose another name")


def write_gis(given: Any, path: FilePath) -> None:
    with replacing(path) as draft:
        if draft.suffix == ".omx":
            _write_omx(given, path, draft)
        elif draft.suffix == ".gpkg":
            _write_geopackage(_lines(given, draft.suffix), path, draft)
        else:
            _write_geojson(_lines(given, draft.suffix), draft)
