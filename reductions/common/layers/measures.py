"""Each line's length, and its time at its speed."""

import functools
import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ....core.errors import warn
from ....core.runtime.compiled import Array
from ..links import osm_tags
from ..links.tables import REVERSE, WEIGHT
from ..tables.headers import Column, parsed_header
from ..units.speeds import speed_unit_in
from ..values.labels import counted
from .access import Access
from .attributes import Attributes, HeaderPair
from .junctions import Pieces
from .shapes import CoordinateSystem
from .tags import Ways

SPEED = Column(
    "speed",
    "speed speed_kph speed_mph speed_mps speed_ms speed_m_s maxspeed free_speed freespeed kph mph spdlimit",
    extra="max limit posted free flow indicative",
    per=".*",
)
_SPEED_WORDS = re.compile(
    r"speed|spd|km.?h|kph|mph|posted|^limit$|^v.?(max|zul)|tempo(?!r)|geschw|vitesse|veloc|snelh|hastigh", re.IGNORECASE
)
_COUNTED_THINGS = re.compile(r"[bh]ump|cushion|camera|ticket|(\b|_)(count|num|id)s?(\b|_)", re.IGNORECASE)
_LENGTH_WORDS = re.compile(r"leng|dist|(\b|_)(len|km|miles|metres|meters)(\b|_)", re.IGNORECASE)
_TOTALS = frozenset("length leng len distance toll cost time".split())


def is_a_total(name: Hashable) -> bool:
    """Whether a column adds up along a line, as a length or a toll does, and so is split when the line is."""
    is_named = not _TOTALS.isdisjoint(parsed_header(str(name)).words)
    return is_named or WEIGHT.rank(name) is not None or REVERSE.rank(name) is not None


def _stated_speeds(attributes: Attributes) -> tuple[HeaderPair, Array] | None:
    """The first column that holds any speeds, and those speeds in km/h as [row, direction]."""
    for found in attributes.candidates(SPEED):
        unit = speed_unit_in(str(found.name))
        read = functools.partial(osm_tags.kph_in, usual_unit=unit.in_kph if unit else 1.0)
        speeds = np.array([list(map(read, attributes.words(header))) for header in (found.ahead, found.back)]).T
        if found.is_a_pair and found.name in attributes.table.columns:
            speeds = np.where(np.isnan(speeds), np.c_[list(map(read, attributes.words(found.name)))], speeds)
        if np.isfinite(speeds).any():
            return found, speeds
    return None


def _filled_speeds(speeds: Array, tags: list[Ways] | None) -> tuple[Array, str]:
    """The speeds with a guess for each missing one, and a description of the guess for the warning."""
    rows = [ways[0] for ways in tags or ()]
    if any(row.get("highway", "road") != "road" for row in rows):
        usual = np.c_[[osm_tags.speed({"highway": "road"} | row, osm_tags.MODES["car"], "forward") for row in rows]]
        return np.where(np.isnan(speeds), usual, speeds), "a usual speed for the class of road"
    median = float(np.nanmedian(speeds))
    return np.where(np.isnan(speeds), median, speeds), f"{median:.4g} km/h, the median of the others"


class Measures(NamedTuple):
    """Each piece's length, and the computed `columns` as [piece, direction]. The last is the default weight."""

    lengths: Array
    columns: dict[Hashable, Array]
    speed: HeaderPair | None = None
    doubt: str | None = None  # about speeds that were guessed


def measures_of(
    attributes: Attributes,
    streets: Pieces,
    ground: CoordinateSystem,
    access: Access,
    tags: list[Ways] | None,
    mode: str | None,
) -> Measures:
    lengths = ground.lengths(streets.lines)
    both = np.column_stack([lengths, lengths])
    if not ground.is_in_metres:
        return Measures(lengths, {"length": both})
    stated = _stated_speeds(attributes)
    if mode in ("bicycle", "foot"):
        minutes = 0.06 * both / osm_tags.MODES[mode].top_speed
        return Measures(
            lengths, {"metres": both, "minutes": minutes} if stated else {"minutes": minutes, "metres": both}
        )
    if stated is None:
        return Measures(lengths, {"metres": both})
    (found, speeds), table, doubt = stated, attributes.table, None
    guessed = np.flatnonzero((np.isnan(speeds) & access.is_open).any(axis=1))
    speeds, how = _filled_speeds(speeds, tags)
    if len(guessed):
        doubt = (
            f"{table.name}: column {found.ahead!r} gives no speed for {counted(len(guessed), 'line')}, "
            f"the first in row {table.rows[guessed[0]]}; each is given {how}"
        )
    return Measures(lengths, {"metres": both, "minutes": 0.06 * both / speeds[streets.rows]}, found, doubt)


def warn_of_unused_speeds(attributes: Attributes, measures: Measures, weight: Hashable) -> None:
    """Warn where routes go by length, which nobody asked for, though a column seems to hold speed limits."""
    if not _LENGTH_WORDS.search(str(weight)):
        return
    if measures.speed is not None:
        # A model's own speeds, beside its own lengths, are plainly there for a choice of weight.
        is_a_limit = re.search("max|lim|posted", str(measures.speed.name), re.IGNORECASE)
        header, advice = measures.speed.ahead if is_a_limit else None, "say"
    else:
        header = next((each for each in attributes.headers if _could_be_speeds(attributes, each)), None)
        advice = f'say columns={{"speed": {header!r}}} or --column speed=..., and'
        if "metres" not in measures.columns:
            advice = "give the layer a coordinate system, and say"
    if header is not None:
        attributes.harmless.add(header)
        warn(
            f"{attributes.table.name}: the speeds in column {header!r} are not used, so routes are the shortest by "
            f'{weight!r}. For the quickest, {advice} weight="minutes" or --weight minutes'
        )


def _could_be_speeds(attributes: Attributes, header: Hashable) -> bool:
    is_named = _SPEED_WORDS.search(str(header)) and not _COUNTED_THINGS.search(str(header))
    pattern = r"\D*(1\d|[1-9])\d(\.\d+)?\D*" if is_named else r"\d+ ?(mph|km/?h|kph)"
    return any(re.fullmatch(pattern, cell) for cell in set(attributes.words(header)))
