"""OpenStreetMap's tags as the columns of a layer, as OSMnx, GDAL, QuickOSM and Geofabrik write them."""

import itertools
import re
from collections.abc import Hashable
from typing import Any

from ....core.errors import warn
from ..links import osm_tags
from ..tables.headers import Column, header_key
from ..tables.ledger import TAG
from ..tables.relevance import SHAPEFILE_LETTERS
from ..values.labels import counted
from ..values.words import word_in
from .attributes import Attributes

# The tags of the ways in one line. OSMnx lists their values without saying whose is which, so each mix is here.
Ways = list[dict[str, str]]

HIGHWAY = Column("class of road in OpenStreetMap", "highway fclass")
_ACCESS = ("access", "vehicle", "motor_vehicle", "motorcar", "bicycle", "foot")
_OTHERS = (
    "junction service area motorroad route oneway:bicycle oneway:foot oneway:motorcar oneway:motor_vehicle cycleway "
)
_OTHERS += "cycleway:left cycleway:right cycleway:both"
_UNPACKED = (
    *_ACCESS,
    *_OTHERS.split(),
    *"oneway maxspeed maxspeed:forward maxspeed:backward lanes layer bridge tunnel".split(),
)
_NO_ROADS = frozenset(
    "construction proposed planned abandoned disused razed platform raceway bus_guideway elevator escalator ladder "
    "via_ferrata services rest_area no".split()
)
_NOT_OF_ROADS = ("other_tags", "waterway", "railway", "aerialway", "barrier", "man_made", "landuse", "z_order")
_OF_ALL_LINES = frozenset(("waterway", "railway", "other_tags"))  # such an export has more than roads


def with_tags_unpacked(plain: Any) -> Any:
    """Make columns of the tags that GDAL packs into `other_tags`, as `"oneway"=>"yes","maxspeed"=>"30"`."""
    if "other_tags" not in plain.columns:
        return plain
    rows = [dict(re.findall(r'"([^"]+)"=>"([^"]*)"', str(cell))) for cell in plain["other_tags"]]
    present = {key for row in rows for key in row} - set(plain.columns)
    keys = [key for key in sorted(present) if key.removesuffix(":conditional") in _UNPACKED]
    return plain.assign(**{key: [row.get(key) for row in rows] for key in keys})


def _values(word: str) -> tuple[str, ...]:
    """The values of the ways that were merged into a line, from a list as Python, JSON or GDAL writes one."""
    found = re.fullmatch(r"\[(.*)\]|\(\d+:(.*)\)", word, re.DOTALL)
    if found is None:
        return (word,)
    return tuple(dict.fromkeys(re.findall(r"""[^\s'",]+""", found[1] or found[2] or ""))) or ("",)


def _listed_values(attributes: Attributes, header: Hashable) -> list[tuple[str, ...]]:
    words = list(map(word_in, attributes.table.columns[header]))
    values = {word: _values(word) for word in set(words)}
    return [values[word] for word in words]


def _highway(word: str) -> str:
    kind = re.sub(r"_grade\d$", "", word.strip())
    return kind if kind in osm_tags.HIGHWAYS or kind in _NO_ROADS else "road"


def _highways(attributes: Attributes, cells: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Each row's classes of road. A blank is a road that was drawn by hand, unless it came from OpenStreetMap."""
    has_others = not _OF_ALL_LINES.isdisjoint(attributes.table.columns)
    ids = attributes.words("osmid") if "osmid" in attributes.headers else [""] * len(cells)
    kinds = {cell: tuple(_highway(part) for word in cell for part in word.split(";") if part) for cell in set(cells)}
    return [kinds[cell] or ("" if has_others or way else "road",) for cell, way in zip(cells, ids)]


def tags_of(attributes: Attributes) -> list[Ways] | None:
    """Each row's tags, or None if the layer has none. A column with other words than OpenStreetMap's is left unread."""
    columns: dict[str, list[tuple[str, ...]]] = {}
    for found in attributes.candidates(HIGHWAY):
        cells = _listed_values(attributes, found.ahead)
        if not columns and not osm_tags.HIGHWAYS.isdisjoint(itertools.chain(*set(cells))):
            columns["highway"] = _highways(attributes, cells)
            attributes.use(found, HIGHWAY.key)
            attributes.harmless.update(_NOT_OF_ROADS)
    for key in (*_ACCESS, *(_OTHERS.split() if columns else ())):
        spellings = header_key(key), header_key(key[:SHAPEFILE_LETTERS])
        for header in (header for header in attributes.headers if header_key(header) in spellings):
            cells = _listed_values(attributes, header)
            stated = {part.strip() for word in itertools.chain(*set(cells)) for part in word.split(";")} - {""}
            is_known = stated <= osm_tags.ACCESS_WORDS or ("highway" in columns and stated & osm_tags.ACCESS_WORDS)
            if key not in _ACCESS or is_known:
                columns[key], attributes.used[header] = cells, TAG
    if not columns:
        return None
    columns.setdefault("highway", [("road",)] * len(attributes))
    rows = list(zip(*columns.values()))
    ways = {
        row: [{key: word for key, word in zip(columns, way) if word} for way in itertools.product(*row)]
        for row in set(rows)
    }
    return [ways[row] for row in rows]


def warn_of_untagged(attributes: Attributes, tags: list[Ways]) -> None:
    """OSMnx drops the `route` tag, so its ferries look like its rivers and walls."""
    count = sum("highway" not in ways[0] for ways in tags)
    if count and {"route", *_OF_ALL_LINES}.isdisjoint(attributes.table.columns):
        warn(
            f"{attributes.table.name}: a blank 'highway' is taken as no road, which closes {counted(count, 'link')}; "
            "a ferry needs 'route' to be 'ferry'"
        )
