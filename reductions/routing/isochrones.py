"""The area round the streets that can be reached."""

from typing import TYPE_CHECKING

from ...core.compiled import Array
from ...core.errors import InputError
from ..answers.geo_frames import geo_frame
from ..inputs.links import Links

if TYPE_CHECKING:
    import geopandas as gpd

_BLOCK_M, _VERGE_M = 150, 40  # blocks up to twice the first are filled in; the area reaches the second beyond a street


def isochrone(links: Links, lines: list[Array], limit: float) -> "gpd.GeoDataFrame":
    import pandas as pd

    if not links.is_a_map:
        raise InputError("a shape needs a network with a coordinate system")
    streets = geo_frame(links, pd.DataFrame(index=range(len(lines))), lines)
    local = streets.to_crs(streets.estimate_utm_crs())
    area = local.buffer(_BLOCK_M, 4).union_all().buffer(_VERGE_M - _BLOCK_M)
    return type(streets)({links.weight_name: [limit]}, geometry=[area], crs=local.crs).to_crs(streets.crs)
