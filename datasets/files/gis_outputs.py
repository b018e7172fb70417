"""Matrices as OMX, and lines as GeoPackage or GeoJSON."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...reductions.answers.shapes import json_ready
from ...reductions.inputs.extras import from_gis_extra
from ...reductions.inputs.gis import is_geo_frame

GIS_OUTPUTS = (".gpkg", ".geojson", ".omx")


def _write_omx(frame: Any, draft: Path) -> None:
    h5py = from_gis_extra("h5py", "OMX")
    if (
        not hasattr(frame, "dtypes")
        or getattr(frame, "ndim", 0) != 2
        or not frame.size
        or any(kind.kind not in "fiu" for kind in frame.dtypes)
    ):
        raise InputError("OMX holds a DataFrame of numbers with zones along both sides")
    is_square = frame.index.tolist() == frame.columns.tolist()
    with h5py.File(draft, "w") as file:
        file.attrs.update({"OMX_VERSION": np.bytes_("0.2"), "SHAPE": np.array(frame.shape, np.int32)})
        file.create_dataset("data/matrix", data=frame.to_numpy(float), compression="gzip", compression_opts=1)
        for axis, name in enumerate(["zone"] if is_square else ["origin", "destination"]):
            zones = frame.axes[axis]
            labels = zones.to_numpy() if zones.dtype.kind in "iu" else np.array([str(zone).encode() for zone in zones])
            file.create_dataset(f"lookup/{name}", data=labels).attrs.update({} if is_square else {"dim": axis})


def write_gis(given: Any, draft: Path, layer: str) -> None:
    if draft.suffix == ".omx":
        _write_omx(given, draft)
        return
    frame = given.to_geopandas() if hasattr(given, "to_geopandas") else given
    if not is_geo_frame(frame):
        raise InputError(
            f"{draft.suffix} needs a GeoDataFrame, a network, a route or flows, not a {type(given).__name__}"
        )
    frame = frame.rename(columns=str).reset_index(drop=frame.index.name in (None, *frame.columns))
    for name in frame.columns.drop(frame.geometry.name):
        if frame[name].dtype == object:  # a column has one type, so labels of mixed kinds become text
            frame[name] = frame[name].map(str, na_action="ignore")
    if draft.suffix == ".gpkg":
        try:
            frame.to_file(draft, layer=layer, driver="GPKG")
        except RuntimeError as error:
            raise InputError(f"the GeoPackage cannot be written: {error}") from None
    elif frame.crs is None:
        raise InputError("GeoJSON needs longitudes and latitudes, and these lines have no coordinate system")
    else:
        draft.write_text(
            json.dumps(json_ready(frame.to_crs(4326).to_geo_dict(drop_id=True)), ensure_ascii=False), "utf-8"
        )
