"""Who may use each line, and in which direction."""

import re
from typing import NamedTuple

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ..links import osm_tags
from ..links.directions import (
    BACKWARD,
    BOTH,
    CLOSED,
    DIRECTION,
    FORWARD,
    ONE_WAY,
    TWO_WAY,
    UNSAID,
    WALKERS_ONLY,
    direction_codes,
    signs_of_arcgis,
    squeezed,
)
from ..tables.headers import Column
from ..values.labels import listed
from .attributes import Attributes
from .tags import Ways, warn_of_untagged

_DIRECTION = DIRECTION._replace(also=f"{DIRECTION.also} traffic_flow")  # in a plain table, that is a volume
ALLOWED_MODES = Column("modes that may use a link", "modes", also="allowed_modes allowed_uses")
ACCESS_COLUMNS = (ONE_WAY, TWO_WAY, _DIRECTION, ALLOWED_MODES)

_MODE_LETTERS = {"car": "c", "bicycle": "b", "foot": "w"}  # AequilibraE's
_MODE_WORDS = {
    "car": {"car", "cars", "auto", "drive", "motorcar", "sov", "all"},
    "bicycle": {"bicycle", "bike", "cycle", "all"},
    "foot": {"foot", "walk", "pedestrian", "all"},
}
_OTHER_MODES = {"bus", "truck", "pt", "transit", "rail", "tram", "hgv"}
_ONEWAY_TAG = {BOTH: "no", FORWARD: "yes", BACKWARD: "-1", WALKERS_ONLY: "no", CLOSED: "reversible"}


class Access(NamedTuple):
    is_open: Array  # [row, direction]: along the line, and against it
    is_directed: bool  # whether the layer says which way its lines run


def _stated_directions(attributes: Attributes) -> Array | None:
    """Each row's direction code, from UNSAID to WALKERS_ONLY; None if no column gives directions."""
    ways = None
    for column in (ONE_WAY, TWO_WAY, _DIRECTION):
        for found in attributes.candidates(column)[:1]:
            cells = attributes.words(found.ahead)
            codes = direction_codes(attributes.table, found.ahead, column, cells)
            filled = set(filter(squeezed, codes))
            unknown = sorted(word for word in filled if codes[word] is None)
            if len(unknown) == len(filled):
                continue
            attributes.use(found, column.key)
            if column == ONE_WAY and codes.get("n") == BOTH and any(signs_of_arcgis(set(map(squeezed, codes)))):
                warn(
                    f"{attributes.table.name}: N in column {found.ahead!r} is taken as not one-way, though ArcGIS "
                    "means closed by it; write B for both ways, or 'closed'"
                )
            if unknown:
                warn(
                    f"{attributes.table.name}: in column {found.ahead!r}, {listed(map(repr, unknown), 5)} does not say "
                    "which way a line runs, so it is taken as two-way; write FT, TF, B or 'closed'"
                )
            own = np.array([codes[cell] or UNSAID for cell in cells])
            ways = own if ways is None else np.where(own > BOTH, own, np.maximum(own, ways))
    return ways


def _by_modes(attributes: Attributes, mode: str) -> Array | None:
    """Whether each row allows `mode`, by words such as "car, bike" or by letters. None if no column says."""
    if candidates := attributes.candidates(ALLOWED_MODES):
        found = candidates[0]
        cells = [str(cell or "") for cell in attributes.table.cells(found.ahead)]
        named = {cell: set(re.findall(r"\w+", cell.casefold())) for cell in set(cells)}
        if not set().union(*named.values()).isdisjoint(_OTHER_MODES.union(*_MODE_WORDS.values())):
            allowed = {cell: not words.isdisjoint(_MODE_WORDS.get(mode, {mode})) for cell, words in named.items()}
        elif any(re.fullmatch(r"[A-Za-z]*[cbw][A-Za-z]*", cell) for cell in named) or len(mode) == 1:
            allowed = {cell: _MODE_LETTERS.get(mode, mode) in cell for cell in named}
        else:
            return None
        attributes.use(found, ALLOWED_MODES.key)
        attributes.harmless.add("link_type")
        return np.array([not cell or allowed[cell] for cell in cells])
    return None


def open_by_tags(tags: list[Ways], codes: Array | None, mode: str) -> tuple[Array, Array]:
    """Whether each row is open forwards, and backwards, by the OpenStreetMap tags of every way in it.

    A motorway implies one-way only in a layer that marks directions or junctions.
    """
    stated = [_ONEWAY_TAG.get(code) for code in codes.tolist()] if codes is not None else [None] * len(tags)
    is_open = []
    for ways, oneway in zip(tags, stated):
        if codes is None and "junction" not in ways[0]:
            oneway = "no"
        left = {"forward", "backward"}
        for way in ways:
            left &= set(osm_tags.directions(way | {"oneway": oneway} if oneway else way, osm_tags.MODES[mode]))
        is_open.append(("forward" in left, "backward" in left))
    ahead, back = np.array(is_open).T
    return ahead, back


def access_of(attributes: Attributes, tags: list[Ways] | None, chosen: str | None) -> Access:
    """The directions in which each line is open to the `chosen` mode, which by default is the car."""
    name, mode = attributes.table.name, chosen or "car"
    ways, allowed = _stated_directions(attributes), _by_modes(attributes, mode)
    if mode not in osm_tags.MODES and allowed is None:
        raise InputError(f"mode {mode!r} is unknown; choose car, bicycle or foot")
    stated = np.full(len(attributes), UNSAID) if ways is None else ways
    forward, backward = ~np.isin(stated, (BACKWARD, CLOSED)), ~np.isin(stated, (FORWARD, CLOSED))
    # A model's directions bind every mode, but a street's do not bind walkers.
    is_free = mode == "foot" and allowed is None
    ahead, back = (stated != CLOSED,) * 2 if is_free else (forward, backward)
    if tags is not None and allowed is None:
        warn_of_untagged(attributes, tags)
        ahead, back = open_by_tags(tags, ways, mode)
        ahead, back = ahead & (stated != CLOSED), back & (stated != CLOSED)
    is_allowed = ((stated != WALKERS_ONLY) | (mode == "foot")) & (True if allowed is None else allowed)
    ahead, back = ahead & is_allowed, back & is_allowed
    open_share = (ahead | back).mean()
    if chosen is not None and not open_share:
        raise InputError(f"{name} has no line that is open to mode {mode!r}")
    if chosen is None and not open_share:
        warn(f"{name} has no line that is open to cars, so all are taken as open; say who travels with mode= or --mode")
        ahead, back = (forward, backward) if (forward | backward).any() else np.ones((2, len(stated)), bool)
    elif chosen is None and open_share < 0.5:
        warn(f"{name}: {1 - open_share:.0%} of its lines are closed to cars; say who travels with mode= or --mode")
    return Access(np.column_stack([ahead, back]), ways is not None or bool((ahead != back).any()))
