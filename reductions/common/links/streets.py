"""Named streets, and the two directions of travel along one."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ....core.errors import InputError
from ....core.networks.graph import Graph
from ....core.networks.trees import shortest_tree
from ....core.runtime.compiled import Array
from ..values.geography import unwrapped
from .links import Links
from .names import described_by, items_in

WIDEST_ANGLE = 67.5  # between a direction that is asked for and a road that is taken to run that way
CONNECTOR = "connector"
_COMPASS = dict(zip("n ne e se s sw w nw".split(), range(0, 360, 45)))
_WITH_DIRECTION = re.compile(r"(.+?)[\s,(]+((?:(?:north|south|east|west)[ -]?){1,2}bound|[NSEW]B)\)?", re.IGNORECASE)


class Chosen(NamedTuple):
    """The links that a key names, and whether it named them as a whole street."""

    links: Array
    is_a_street: bool


def bearing_of(cell: object, where: str) -> float | None:
    """A direction of travel in degrees clockwise from north; None for both directions."""
    if negative := re.fullmatch(r"\s*(-\d+(?:\.\d+)?)[ °]*", str(cell)):  # in words, a hyphen is dropped
        return float(negative[1]) % 360
    text = re.sub(r"bound|wards?|[ °_-]", "", str("both" if cell is None else cell).casefold())
    text = re.sub(r"(n)orth|(s)outh|(e)ast|(w)est", lambda word: word[0][0], text)
    if text in ("both", "bothways", "twoway", "all"):
        return None
    if text.removesuffix("b") not in _COMPASS and not re.fullmatch(r"\d+(\.\d+)?", text):
        raise InputError(f"{where}: the direction {cell!r} must be like N, southbound, 135 or both")
    return float(_COMPASS.get(text.removesuffix("b"), text))


def are_connectors(links: Links) -> Array:
    """Whether each link only joins a zone to the streets."""
    return np.array([isinstance(name, str) and name.startswith(CONNECTOR + " ") for name in links.ids], bool)


def street_names(links: Links) -> list[str]:
    """The name of each link's street, or "" where it has none."""
    names = [""] * len(links.ids)
    for header in reversed(links.name_columns):
        cells = (next(iter(items_in(cell)), None) for cell in links.attributes[header])
        names = [cell if isinstance(cell, str) and cell else other for cell, other in zip(cells, names)]
    return names


def _flat_points(links: Links) -> Array:
    if not links.geographic:
        return links.known_points()
    points = unwrapped(links.known_points())
    return np.asarray(points * (np.cos(np.radians(points[:, 1].mean())), 1))


def _stretches(graph: Graph) -> Iterator[tuple[int, int, Array]]:
    """For each connected stretch: its two ends, and how far along it each node lies, or NaN off it."""

    def farthest(node: int) -> tuple[int, Array]:
        distance = shortest_tree(graph.forward, [node]).distance
        distance[np.isinf(distance)] = np.nan
        return int(np.nanargmax(distance)), distance

    is_left = np.ones(graph.node_count, bool)
    while is_left.any():
        first = farthest(int(is_left.argmax()))[0]
        last, from_first = farthest(first)
        yield first, last, from_first - farthest(last)[1]
        is_left &= np.isnan(from_first)


def ways_along(links: Links, street: Array) -> tuple[Array, Array | None]:
    """Whether each link runs with the street or against it, however it winds; and the street's axis as a vector."""
    nodes, ends = np.unique([links.tails[street], links.heads[street]], return_inverse=True)
    tails, heads = ends.reshape(2, -1)
    points = None if links.points is None else _flat_points(links)[nodes]
    lengths, axis = np.ones(len(street)), None
    if points is not None:
        lengths = np.hypot(*(points[heads] - points[tails]).T) + 1e-9 * np.ptp(points, axis=0).max()
        start = points[np.hypot(*(points - points.mean(axis=0)).T).argmax()]
        axis = points[np.hypot(*(points - start).T).argmax()] - start
    along = np.zeros(len(nodes))
    either_way = Graph(len(nodes), np.append(tails, heads), np.append(heads, tails), np.tile(lengths, 2))
    for first, last, positions in _stretches(either_way):
        is_turned = points is not None and (points[last] - points[first]) @ axis < 0
        along += np.nan_to_num(-positions if is_turned else positions)
    # On a side branch every node is equally far along, so there the numbers of the nodes tell the two ways apart.
    gain = along[heads] - along[tails]
    return np.where(np.abs(gain) > 1e-6 * lengths, gain > 0, heads > tails), axis


def _one_way(links: Links, chosen: Array, name: object, direction: object) -> Array:
    """Those of the `chosen` links that run in a direction."""
    bearing = bearing_of(direction, repr(name))
    if bearing is None:
        return chosen
    if links.two_way:
        raise InputError(f"{name!r} has no direction of its own, since each link of this network runs both ways")
    if links.points is None:
        raise InputError(f"the network has no coordinates, so {name!r} has no {direction!r}; name links as (from, to)")
    is_ahead, axis = ways_along(links, chosen)
    assert axis is not None
    heading = np.degrees(np.arctan2(*axis))
    angle = abs((heading - bearing + 180) % 360 - 180)
    if WIDEST_ANGLE < angle < 180 - WIDEST_ANGLE:
        ways = (list(_COMPASS)[round(each / 45) % 8].upper() for each in (heading, heading + 180))
        raise InputError(f"{name!r} does not run {direction}; its directions are {' and '.join(ways)}")
    found = chosen[is_ahead == (angle < 90)]
    if not len(found):
        raise InputError(f"{name!r} is one-way, and does not run {direction}")
    return np.asarray(found)


def _name_and_direction(links: Links, key: object) -> tuple[object, object] | None:
    if isinstance(key, str):
        found = _WITH_DIRECTION.fullmatch(key.strip())
        return found and (found[1], found[2])
    if not (isinstance(key, tuple | list) and len(key) == 2 and isinstance(key[1], str)):
        return None
    try:
        bearing_of(key[1], "")
    except InputError:
        return None
    are_nodes = links.nodes.find(key[0]) is not None and not key[1].casefold().endswith("bound")
    return None if are_nodes or key[1].isdigit() else (key[0], key[1])


def chosen_links(links: Links, key: object, direction: object = None) -> Chosen:
    """The links that a key names: as `Links.named` or `described_by`, perhaps with a direction such as "northbound"."""
    is_an_id = links.ids.find(key) is not None or str(key) in links.parts
    try:
        found = described_by(links, key) if isinstance(key, str | Mapping) and not is_an_id else None
        if found is None:
            found = links.named(key)
    except InputError:
        parts = _name_and_direction(links, key)
        if parts is None or direction is not None:
            raise
        return chosen_links(links, *parts)
    is_a_rule = isinstance(key, str) and "=" in key
    is_a_street = isinstance(key, str) and not is_an_id and (not is_a_rule or key.casefold().startswith("name="))
    if is_a_rule and not is_a_street and not is_an_id and direction is not None:
        raise InputError(f"{key!r} is not one street, so it has no direction")
    return Chosen(_one_way(links, found, key, direction), is_a_street)
