"""A folder in the General Modeling Network Specification: `link.csv`, `node.csv` and perhaps `config.csv`."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from ...reductions.inputs.geography import looks_geographic
from ...reductions.inputs.headers import Column
from ...reductions.inputs.labels import Labels, listed
from ...reductions.inputs.link_tables import CAPACITY, FROM, TO, WEIGHT, link_ids
from ...reductions.inputs.links import Links
from ...reductions.inputs.table import Table
from ...reductions.traffic.demand import VehicleClass
from ...reductions.traffic.tables import as_trips
from ..files.sources import Source
from ..files.tables import read_table

_NODE_ID = Column("node", "node_id")
_KM_PER = {"mi": 1.609344, "mile": 1.609344, "mph": 1.609344, "km": 1.0, "kilometer": 1.0, "kilometre": 1.0}
_KM_PER |= {
    "kph": 1.0,
    "kmph": 1.0,
    "km/h": 1.0,
    "m": 1e-3,
    "meter": 1e-3,
    "metre": 1e-3,
    "ft": 3.048e-4,
    "foot": 3.048e-4,
}


def _column(name: str) -> Column:
    return Column(name, name)


def _words(table: Table, name: str) -> list[str]:
    return [str(cell or "").casefold() for cell in table.optional_cells(_column(name))]


def _length_in_speed_units(folder: Source) -> float:
    """Without a `config.csv`, lengths are taken to match speeds: miles and mph, or km and km/h."""
    if not (folder.path and (folder.path / "config.csv").exists()):
        return 1.0
    config = read_table(folder.inside("config.csv"), _column("long_length"), _column("speed"))
    units = [_words(config, name)[0].removesuffix("s").replace("feet", "foot") for name in ("long_length", "speed")]
    if not all(units):
        return 1.0
    for unit in set(units) - set(_KM_PER):
        raise InputError(f"{config.name}: the unit {unit!r} is unknown; use one of {', '.join(_KM_PER)}")
    return _KM_PER[units[0]] / _KM_PER[units[1]]


def _derived(table: Table, folder: Source) -> dict[str, Array]:
    """Free-flow minutes and total capacity, from the `VDF_` columns where they are filled in."""

    def numbers(name: str, default: Any = np.nan) -> Array:
        return table.optional_numbers(_column(name), default)

    with np.errstate(divide="ignore", invalid="ignore"):
        minutes = 60 * numbers("length") * _length_in_speed_units(folder) / numbers("free_speed")
    capacity = table.optional_numbers(CAPACITY, np.nan) * numbers("lanes", 1)
    return {
        "free_flow_time": numbers("vdf_fftt1", numbers("free_flow_time", minutes)),
        "capacity": numbers("vdf_cap1", capacity),
    }


def read_gmns(path: Source, weight: str | None, avoid_centroids: bool) -> Links:
    folder = path
    table, places = read_table(folder.inside("link.csv"), FROM, TO), read_table(folder.inside("node.csv"), _NODE_ID)
    nodes = Labels(places.labels(places.require(_NODE_ID))[0], "node")
    ends = [table.require(FROM), table.require(TO)]
    tails, heads = (nodes.positions(labels, table.name) for labels in table.labels(*ends))
    columns = {name: table.attribute(name) for name in table.columns if name not in ends} | _derived(table, folder)
    numeric = Table(table.name, columns, table.rows, None)
    header = numeric.require(WEIGHT, weight or "free_flow_time")
    if weight is None and np.isnan(columns[header]).any():
        row = table.row(int(np.isnan(columns[header]).argmax()))
        raise InputError(f"{row} needs a length and a free_speed to give a time; or choose a weight column")
    weights = numeric.numbers(header, infinite=True)

    two_way = zip(_words(table, "directed"), _words(table, "dir_flag"))
    both = np.flatnonzero([directed in ("false", "0", "no") if directed else flag == "0" for directed, flag in two_way])
    ids, rows = link_ids(table), np.append(np.arange(len(table)), both)
    links = Links(
        nodes,
        Labels([*ids, *(f"{name} reversed" for name in ids.take(both))], "link"),
        np.append(tails, heads[both]),
        np.append(heads, tails[both]),
        weights[rows],
        str(header),
        attributes={name: values[rows] for name, values in columns.items()},
        zones=np.flatnonzero([avoid_centroids and kind == "centroid" for kind in _words(places, "node_type")]),
    )
    unread = [name for name in table.columns if re.fullmatch("allowed_uses|vdf_(fftt|cap|alpha|beta)", name.casefold())]
    unread += ["movement.csv"] * bool(path.path and (path.path / "movement.csv").exists())
    if unread:
        warn(f"{path}: {listed(map(repr, unread))} could change the answer, and cannot be used")
    axes = [places.optional_numbers(_column(axis), np.nan, negative=True) for axis in ("x_coord", "y_coord")]
    points = np.column_stack(axes)
    return links if np.isnan(points).any() else replace(links, points=points, geographic=looks_geographic(points))


def warn_without_centroids(links: Links | None, path: Source) -> None:
    if links is None or not len(links.zones):
        warn(
            f"{path}: avoid_centroids has no effect, since no centroid is recognised; "
            "in GMNS they are the nodes whose node_type is 'centroid'"
        )


def zone_nodes(path: Source) -> dict[str, list[Any]]:
    """The nodes at which each zone's trips begin and end: its centroids, or all its nodes if it has none."""
    places = read_table(path.inside("node.csv"), _NODE_ID)
    members: dict[str, list[Any]] = defaultdict(list)
    centroids: dict[str, list[Any]] = defaultdict(list)
    zones = places.optional_cells(_column("zone_id"))
    for node, zone, kind in zip(places.labels(places.require(_NODE_ID))[0], zones, _words(places, "node_type")):
        if zone is not None:
            (centroids if kind == "centroid" else members)[zone.removesuffix(".0")].append(node)
    # Where a centroid's own id is a zone's, it is that zone's centroid, whichever zone it is said to lie in.
    by_id = {str(node): [node] for nodes in centroids.values() for node in nodes}
    named = {zone: [node for node in nodes if str(node) == zone] or nodes for zone, nodes in centroids.items()}
    return members | by_id | named


def with_zones(
    links: Links, folder: Source, classes: Mapping[Any, VehicleClass]
) -> tuple[Links, dict[Any, VehicleClass]]:
    """Turn GMNS zones into nodes. A zone of several nodes gets a new one, joined to each at no cost."""
    members = zone_nodes(folder) or {str(node): [node] for node in links.nodes}
    zones = Labels(members, "zone")
    trips = {name: as_trips(each.demand, zones) for name, each in classes.items()}
    used = {zone for each in trips.values() for zone in (*each.origins, *each.destinations)}
    where = next(iter(trips.values())).where
    nodes_of = {zone: members[zones[zones.position(zone, where)]] for zone in sorted(used, key=str)}
    wide = {f"zone {zone}": links.nodes.positions(nodes) for zone, nodes in nodes_of.items() if len(nodes) > 1}
    node_of = {zone: nodes[0] if len(nodes) == 1 else f"zone {zone}" for zone, nodes in nodes_of.items()}
    renamed = {}
    for name, each in classes.items():
        starts, ends = ([node_of[zone] for zone in column] for column in trips[name][:2])
        renamed[name] = replace(each, demand=trips[name]._replace(origins=starts, destinations=ends))
    return _connected(links, wide) if wide else links, renamed


def _connected(links: Links, zones: dict[str, Any]) -> Links:
    centres = len(links.nodes) + np.arange(len(zones))
    inner, outer = np.repeat(centres, [len(nodes) for nodes in zones.values()]), np.concatenate(list(zones.values()))
    count = 2 * len(inner)
    middles = None if links.points is None else [links.points[nodes].mean(axis=0) for nodes in zones.values()]
    return replace(
        links,
        nodes=Labels([*links.nodes, *zones], "node"),
        ids=Labels([*links.ids, *(f"connector {number}" for number in range(count))], "link"),
        tails=np.concatenate([links.tails, inner, outer]),
        heads=np.concatenate([links.heads, outer, inner]),
        weights=np.append(links.weights, np.zeros(count)),
        attributes={name: np.append(values, np.full(count, np.nan)) for name, values in links.attributes.items()},
        zones=np.append(links.zones, centres),
        points=None if links.points is None or middles is None else np.vstack([links.points, middles]),
    )
