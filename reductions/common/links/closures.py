"""The links that a closure shuts, and warnings where those are fewer than it seems to ask for."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....core.errors import warn
from ....core.runtime.compiled import Array
from ..tables.headers import header_key
from ..values.labels import listed
from .keys import LinkChoice, Mask, link_keys
from .links import Links
from .names import bearing_a_name, folded, names_in
from .streets import chosen_links

# What parts a name from another, or from a qualifier, as in "Ring Road / A40" and "Ring Road North".
_COMPASS_WORD = r"(?:(?:north|south|east|west){1,2}(?:bound)?|[ns][ew]|[nsew]b?)\.?"
_BESIDE_A_NAME = re.compile(rf"[/,|&()\[\]]| [-–] |^{_COMPASS_WORD} | {_COMPASS_WORD}$")
# Headers of a street's other names, such as alt_name, name:en and int_ref, but not of the streets at its ends.
_OTHER_NAMES = re.compile(r"(alt\w*|other|old|official|loc|local|short|full|int|nat|reg|st)?(name|ref)(\d|[a-z]{2})?")


def _namesakes(links: Links, streets: Sequence[str], is_open: Array) -> Iterator[str]:
    """Warnings of open links that bear a closed street's name, within a longer one or in a column such as alt_name."""
    others = [header for header in links.attributes if _OTHER_NAMES.fullmatch(header_key(header))]
    left: dict[str, list[str]] = {folded(street): [] for street in streets}
    for header in dict.fromkeys([*links.name_columns, *others]):
        cells = {repr(cell): cell for cell in links.attributes[header][is_open].tolist()}
        for name in dict.fromkeys(name for cell in cells.values() for name in names_in(cell)):
            for part in left.keys() & map(str.strip, [folded(name), *_BESIDE_A_NAME.split(folded(name))]):
                left[part].append(repr(f"{header}={name}"))
    for street in streets:
        if rules := left[folded(street)]:
            own = [
                each for each in links.name_columns if bearing_a_name(links.attributes[each][~is_open], street).any()
            ]
            advice = f"; close those too, or write {f'{own[0]}={street}'!r} to close no more" if len(own) == 1 else ""
            yield f"closing {street!r} leaves open the links with {listed(rules, 3)}{advice}"


def keys_to_close(chosen: LinkChoice) -> tuple[Any, ...]:
    if getattr(chosen, "empty", False):
        warn("no link is closed, since the table of links to close is empty")
    return link_keys(chosen)


def links_closed_by(links: Links, keys: Sequence[object]) -> tuple[Array, list[str]]:
    """Whether each link is closed by one of the keys, and the warnings that are due."""
    is_open, is_closed = np.isfinite(links.weights), np.zeros(len(links.ids), bool)
    idle, streets = [], []
    for key in keys:
        chosen = chosen_links(links, key).links
        is_closed[chosen] = True
        if not is_open[chosen].any():
            idle.append("the mask" if isinstance(key, Mask) else repr(key))
        elif isinstance(key, str) and key.strip() and "=" not in key:
            streets.append(key)
    doubts = list(_namesakes(links, streets, is_open & ~is_closed)) if streets else []
    if idle:
        doubts.append(f"closing {listed(idle, 3)} changes nothing, since that picks no link that is open")
    return is_closed, doubts
