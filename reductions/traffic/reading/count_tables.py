"""Traffic counts from a mapping or a table, each matched to the links that it covers."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError
from ....core.runtime.compiled import Array
from ...common.links.links import Links
from ...common.links.names import folded, names_in
from ...common.links.segments import SegmentIndex, in_space, segments_of
from ...common.links.streets import WIDEST_ANGLE, are_connectors, bearing_of, chosen_links
from ...common.links.tables import FROM, TO
from ...common.stops.rules import LATITUDE, LONGITUDE, X, Y
from ...common.tables.headers import NAMING, Column, Holds
from ...common.tables.layouts import Layout
from ...common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from ...common.tables.table import Table
from ...common.values.amounts import amounts
from ...common.values.geography import part_of_line
from ...common.values.labels import listed
from ...routing.reading.points import coordinates_in, table_of_places

COUNT = Column(
    "count", "count counted observed volume vehicles flow", also="traffic vph", extra="hour hourly peak traffic vehicle"
)
_LINK = Column("link", "link link_id", holds=Holds.LABELS)
_SITE = Column("name of each site", "site name station location", extra=NAMING + " count")
_HEADING = Column("direction of travel", "direction heading bearing", also="dir", extra="travel")
_FARTHEST_M = 60  # between a site and its road
_OPTIONAL = (_LINK, FROM, TO, _SITE, _HEADING, LATITUDE, LONGITUDE, X, Y)
_LAYOUTS = (Layout("counts", "a row for each count", (COUNT, (LATITUDE, X, _LINK, FROM)), _OPTIONAL),)


class CountSites(NamedTuple):
    """Where vehicles were counted: each site's name, its count, and the links that it covers."""

    names: list[Any]
    counts: Array
    links: list[Any]

    def take(self, which: Array) -> "CountSites":
        return CountSites([self.names[at] for at in which], self.counts[which], [self.links[at] for at in which])

    def modelled(self, vehicles: Array) -> Array:
        return np.array([vehicles[links].sum() for links in self.links])


class _RoadFinder:
    """Finds the link that passes a place in some direction, on either carriageway."""

    def __init__(self, links: Links) -> None:
        self._links, self._segments = links.in_degrees, segments_of(links.in_degrees)[0]
        self._is_road = ~are_connectors(links)

    def _heading(self, link: int, share: float) -> float:
        line = part_of_line(self._links.line(link), max(0, share - 0.01), min(1, share + 0.01), True)
        east, north = (line[-1] - line[0]) * (np.cos(np.radians(line[0, 1])), 1)
        return float(np.degrees(np.arctan2(east, north)))

    def _names(self, link: int) -> set[str]:
        """A link's names, or "" alone, so that two unnamed links count as one road."""
        cells = self._links.attributes.get("name")
        return set(map(folded, names_in(None if cells is None else cells[link]))) or {""}

    def at(self, point: Array, bearing: float | None, where: str) -> list[int]:
        """The link that passes a point on a bearing; with no bearing, the nearest link and the one that runs back."""
        place, (link, starts, ends, _) = in_space(point[None], True), self._segments
        is_near = np.linalg.norm(starts - place, axis=1) <= _FARTHEST_M + np.linalg.norm(ends - starts, axis=1)
        is_left, found = self._is_road & (np.bincount(link[is_near], minlength=len(self._is_road)) > 0), list[int]()
        while is_left.any():
            (nearest,), (share,), (away,) = SegmentIndex(self._segments, is_left).nearest(place)
            heading, is_left[nearest] = self._heading(nearest, share), False
            if away > _FARTHEST_M:
                break
            if bearing is None:
                found, bearing = [nearest], heading + 180
            elif abs((heading - bearing + 180) % 360 - 180) <= (WIDEST_ANGLE / 3 if found else WIDEST_ANGLE):
                return [*found, nearest] if not found or self._names(found[0]) & self._names(nearest) else found
        if not found:
            raise InputError(f"{where}: no road runs that way within {_FARTHEST_M} metres")
        return found


def _one_place(links: Links, key: Any, where: str) -> Array:
    """The links that `key` names. They must join the same two nodes, so that one count can cover them."""
    found = chosen_links(links, key).links
    if links.shares and links.ids.find(key) is None and any(link in links.shares for link in found.tolist()):
        parts = listed(map(repr, links.ids.take(found)))
        raise InputError(f"{where}: a zone joins {key!r} part-way, so its flow varies; name one of {parts}")
    if len({frozenset(ends) for ends in zip(links.tails[found].tolist(), links.heads[found].tolist())}) > 1:
        raise InputError(f"{where}: {key!r} stands for {len(found)} links; give one, or a place and a direction")
    return found


def _sites_in(table: Table, links: Links) -> tuple[list[Any], list[Any]]:
    """A default name for each row's site, and the links that it covers."""
    if table.has(_LINK) or table.has(FROM, TO):
        keys = (
            table.labels(table.require(_LINK))[0]
            if table.has(_LINK)
            else list(zip(*table.labels(table.find(FROM), table.find(TO))))
        )
        return keys, [_one_place(links, key, table.row(row)) for row, key in enumerate(keys)]
    points, roads, headings = coordinates_in(table, links), _RoadFinder(links), table.cells(_HEADING)
    found = [
        roads.at(point[::-1], bearing_of(cell, table.row(row)), table.row(row))
        for row, (point, cell) in enumerate(zip(points, headings))
    ]
    return [f"{point[0]:.5f},{point[1]:.5f}" for point in points], found


def _set_aside_places(table: Table, found: list[Any], ledger: Ledger) -> None:
    """Where the links are named, whatever else locates a site goes unused."""
    for column in (LATITUDE, LONGITUDE, X, Y, *((FROM, TO) if table.has(_LINK) else ())):
        ledger.set_aside(table, column)
    is_unclear = table.has(_LINK) and any(len(links) > 1 for links in found)
    why = "a count covers its link both ways; for one way, give 'from' and 'to' instead"
    ledger.set_aside(table, _HEADING, why if is_unclear else None)


def count_sites(links: Links, given: Any, columns: ColumnChoices | None, header: HeaderChoice = None) -> CountSites:
    if isinstance(given, CountSites):
        return given
    if isinstance(given, Mapping) or type(given).__name__ == "Series":
        names, values = [key for key, _ in given.items()], [value for _, value in given.items()]
        seen = amounts(values, lambda at: f"the count on {names[at]!r}")
        found = [_one_place(links, key, "the counts") for key in names]
    else:
        ledger = Ledger(columns, header=header)
        table = table_of_places(given, "the counts", _LAYOUTS, ledger)[0]
        seen, (names, found) = table.numbers(table.require(COUNT)), _sites_in(table, links)
        names = [name if own is None else own for name, own in zip(names, table.cells(_SITE))]
        if table.has(_LINK) or table.has(FROM, TO):
            _set_aside_places(table, found, ledger)
        ledger.close()
    if not names:
        raise InputError("there are no counts")
    return CountSites(names, seen, found)
