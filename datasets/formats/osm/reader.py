"""OpenStreetMap extracts, through pyosmium. Every node of a usable way is a node of the network."""

import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError, warn
from ....reductions.inputs.geography import great_circle_metres
from ....reductions.inputs.labels import Labels
from ....reductions.inputs.links import Links
from ...files.sources import Source
from . import tagging

_WEIGHTS = {"minutes": "minutes", "time": "minutes", "seconds": "seconds", "travel_time": "seconds"}
_WEIGHTS |= {"metres": "metres", "meters": "metres", "length": "metres", "distance": "metres"}


# An editor keeps what was deleted in its file, and marks it.
_DELETED = re.compile(
    rb"""<(node|way|relation)\b[^>]*?(action=['"]delete['"]|visible=['"]false['"])[^>]*?(/>|>.*?</\1>)""", re.DOTALL
)


class _Restriction(NamedTuple):
    kind: str
    members: list[tuple[str, str, int]]  # role, type and id

    def ids(self, role: str, kind: str) -> list[int]:
        return [member[2] for member in self.members if member[:2] == (role, kind)]


@dataclass
class _Extract:
    segments: list[tuple[int, int, int, float, str, str]] = field(default_factory=list)
    restrictions: list[_Restriction] = field(default_factory=list)
    places: dict[int, tuple[float, float]] = field(default_factory=dict)
    barriers: list[int] = field(default_factory=list)

    def take_way(self, way: Any, mode: tagging.Mode) -> None:
        tags, nodes = dict(way.tags), [node.ref for node in way.nodes]
        for direction in tagging.directions(tags, mode):
            along = nodes if direction == "forward" else nodes[::-1]
            facts = (way.id, tagging.speed(tags, mode, direction), tags["highway"], tags.get("name", ""))
            self.segments += [(tail, head, *facts) for tail, head in zip(along, along[1:]) if tail != head]

    def take_relation(self, relation: Any, mode: tagging.Mode) -> None:
        tags = dict(relation.tags)
        kind = tagging.restriction(tags, mode) if tags.get("type", "").startswith("restriction") else None
        if kind is not None:
            self.restrictions.append(_Restriction(kind, [(m.role, m.type, m.ref) for m in relation.members]))

    def take_node(self, node: Any, mode: tagging.Mode) -> None:
        self.places[node.id] = (node.lon, node.lat)
        if node.tags and tagging.blocks(dict(node.tags), mode):
            self.barriers.append(node.id)


def _extract(path: Source, mode: tagging.Mode) -> _Extract:
    try:
        import osmium
    except ImportError:
        raise InputError(f"{path}: reading OpenStreetMap needs the `osm` extra; run: pip install osmium") from None
    data, extract = path.data, _Extract()
    source = osmium.io.FileBuffer(
        *((data, "pbf") if b"OSMHeader" in data[:30] else (_DELETED.sub(b"", data.lstrip()), "osm"))
    )
    try:
        # Two passes, since a file need not list its nodes before its ways.
        wanted = osmium.filter.KeyFilter("highway", "type")
        for thing in osmium.FileProcessor(source, osmium.osm.WAY | osmium.osm.RELATION).with_filter(wanted):
            (extract.take_way if thing.is_way() else extract.take_relation)(thing, mode)
        used = {node for segment in extract.segments for node in segment[:2]}
        for node in osmium.FileProcessor(source, osmium.osm.NODE):
            if node.id in used and node.location.valid():
                extract.take_node(node, mode)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path} is not a whole OpenStreetMap file: {error}") from None
    return extract


class _TurnBans:
    def __init__(self, links: Links) -> None:
        self.links, self.leaving, self.entering = links, links.lanes_leaving(), defaultdict(list)
        self.tails, self.heads, self.ways = (a.tolist() for a in (links.tails, links.heads, links.attributes["way"]))
        for link, head in enumerate(self.heads):
            self.entering[head].append(link)
        self.closed: set[int] = set()
        self.bans: set[tuple[int, int]] = set()

    def _turns_round(self, before: int, after: int) -> bool:
        return bool(self.tails[before] == self.heads[after])

    def apply(self, rule: _Restriction) -> str | None:
        """Ban what a restriction forbids, or say why it cannot be applied."""
        if rule.kind == "conditional" or rule.ids("via", "w"):
            return "conditional" if rule.kind == "conditional" else "via a way"
        if not rule.kind.startswith(("no_", "only_")) or len(rule.ids("via", "n")) != 1:
            return "malformed"
        via = self.links.nodes.find(rule.ids("via", "n")[0])
        if via is None:
            return "not on usable ways"
        arriving = [link for link in self.entering[via] if self.ways[link] in rule.ids("from", "w")]
        onward = [link for link in self.leaving[via] if self.ways[link] in rule.ids("to", "w")] if arriving else []
        if not onward:
            return "not on usable ways"
        if len({self.ways[link] for link in arriving}) < len(arriving) and not rule.kind.endswith("u_turn"):
            return "malformed"  # the way runs through the junction, so either side could be meant
        for before in arriving:
            meant = [
                after
                for after in onward
                if self.ways[after] != self.ways[before]
                or self._turns_round(before, after) == rule.kind.endswith("u_turn")
            ]
            banned = meant if rule.kind.startswith("no_") else set(self.leaving[via]) - set(meant)
            self.bans.update((before, after) for after in banned)
        return None

    def close(self, node: int) -> None:
        pairs = ((before, after) for before in self.entering[node] for after in self.leaving[node])
        self.bans.update(pair for pair in pairs if not self._turns_round(*pair))
        self.closed.add(node)

    def forbid_dodging(self) -> None:
        """A route could dodge a ban by turning round just past it, so make it drive on to the next junction."""
        junctions = {self.heads[before] for before, _ in self.bans} - self.closed
        for link in [link for junction in junctions for link in self.leaving[junction]]:
            while self.heads[link] not in junctions and self.heads[link] not in self.closed:
                choices = self.leaving[self.heads[link]]
                back = [after for after in choices if self._turns_round(link, after)]
                if len(choices) != 2 or len(back) != 1 or (link, back[0]) in self.bans:
                    break
                self.bans.add((link, back[0]))
                link = sum(choices) - back[0]


def read_osm(path: Source, weight: str | None, mode: str) -> Links:
    if mode not in tagging.MODES:
        raise InputError(f"mode {mode!r} is unknown; choose car, bicycle or foot")
    if (weight or "minutes") not in _WEIGHTS:
        raise InputError(f"{path} has no column {weight!r}; a map has 'minutes', 'seconds' and 'metres'")
    extract = _extract(path, tagging.MODES[mode])
    segments = [
        segment for segment in extract.segments if segment[0] in extract.places and segment[1] in extract.places
    ]
    if not segments:
        raise InputError(f"{path} has no ways that are open to mode {mode!r}")
    starts, ends, ways, speeds, highways, names = zip(*segments)
    nodes = Labels(sorted({*starts, *ends}), "node")
    tails, heads, points = nodes.positions(starts), nodes.positions(ends), np.array([extract.places[n] for n in nodes])
    metres = great_circle_metres(points[tails], points[heads])
    seconds = 3.6 * metres / np.array(speeds)
    columns = {"way": np.array(ways), "highway": np.array(highways, object), "name": np.array(names, object)}
    columns |= {"speed": np.array(speeds, float), "metres": metres, "seconds": seconds, "minutes": seconds / 60}
    name = _WEIGHTS[weight or "minutes"]
    links = Links(nodes, Labels(range(len(tails)), "link"), tails, heads, columns[name], name, False, columns)

    turns = _TurnBans(links)
    outcomes = Counter(turns.apply(rule) for rule in extract.restrictions)
    barriers = [nodes.position(node) for node in extract.barriers if nodes.find(node) is not None]
    for barrier in barriers:
        turns.close(barrier)
    turns.forbid_dodging()
    if outcomes["via a way"]:
        warn(f"{path}: {outcomes['via a way']} turn restrictions run through ways, and are not applied")
    notes = {
        "restrictions_applied": outcomes.pop(None, 0),
        "restrictions_skipped": outcomes.total(),
        "skipped_because": dict(outcomes),
        "barriers": len(barriers),
        "links_off_the_map": len(extract.segments) - len(segments),
    }
    return replace(
        links, points=points, geographic=True, turns=dict.fromkeys(sorted(turns.bans), math.inf), notes=notes
    )
