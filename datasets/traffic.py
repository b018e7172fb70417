"""Reads a traffic problem: a network and its demand."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from nicholson.core.errors import InputError
from nicholson.datasets import gmns, tntp
from nicholson.datasets.tables import read_sheet, read_table
from nicholson.datasets.text import FilePath, existing, naming, suffix_of
from nicholson.reductions.labels import Labels
from nicholson.reductions.routing.links import Links
from nicholson.reductions.routing.problem import Network
from nicholson.reductions.table import FROM, TO
from nicholson.reductions.traffic.demand import DESTINATION, ORIGIN, TRIPS, VehicleClass, split_by_class, square_trips
from nicholson.reductions.traffic.problem import Traffic


def read_traffic(
    network_path: FilePath,
    demand_path: FilePath | None = None,
    *,
    toll_weight: float | None = None,
    distance_weight: float = 0.0,
    avoid_centroids: bool = False,
) -> Traffic:
    """Read TNTP files, tables, or a GMNS folder, whose demand is its `demand.csv` unless another is given."""
    is_folder = existing(network_path).is_dir()
    if demand_path is None and not is_folder:
        raise InputError(f"{network_path} holds no demand; give a demand file too")
    demand_path = demand_path or existing(network_path) / "demand.csv"
    classes = _read_demand(demand_path)
    links: Any
    read = None
    if is_folder:
        read = gmns.read_gmns(network_path, None, avoid_centroids)
        links, classes = _with_zones(read, network_path, classes)
    elif suffix_of(network_path) == ".tntp":
        read = tntp.read_net(network_path, None)
        links = Network(read)
    else:
        links = read_table(network_path, FROM, TO)
    if avoid_centroids:
        gmns.warn_without_centroids(read, network_path)
    with naming(network_path, demand_path):
        return Traffic(links, classes, toll_weight=toll_weight, distance_weight=distance_weight)


def _read_demand(path: FilePath) -> dict[Any, VehicleClass]:
    if suffix_of(path) == ".tntp":
        return {"all": VehicleClass(tntp.read_trips(path))}
    sheet = read_sheet(path)
    table = None if sheet.has(ORIGIN, DESTINATION, TRIPS) else sheet.square()
    if table is None:
        return split_by_class(sheet.table(ORIGIN, DESTINATION, TRIPS))
    corner, *headers = table.columns
    return {"all": VehicleClass(square_trips(table, table.columns[corner], headers))}


def _with_zones(
    links: Links, folder: FilePath, classes: Mapping[Any, VehicleClass]
) -> tuple[Network, dict[Any, VehicleClass]]:
    """Turn GMNS zones into nodes. A zone of several nodes gets a new one, joined to each at no cost."""
    members = gmns.zone_nodes(folder) or {str(node): [node] for node in links.nodes}
    zones = Labels(members, "zone")
    used = {zone for each in classes.values() for zone in (*each.demand.origins, *each.demand.destinations)}
    where = next(iter(classes.values())).demand.where
    nodes_of = {zone: members[zones[zones.position(zone, where)]] for zone in sorted(used, key=str)}
    wide = {f"zone {zone}": links.nodes.positions(nodes) for zone, nodes in nodes_of.items() if len(nodes) > 1}
    node_of = {zone: nodes[0] if len(nodes) == 1 else f"zone {zone}" for zone, nodes in nodes_of.items()}
    renamed = {}
    for name, each in classes.items():
        starts, ends = ([node_of[zone] for zone in column] for column in each.demand[:2])
        renamed[name] = replace(each, demand=each.demand._replace(origins=starts, destinations=ends))
    return Network(_connected(links, wide) if wide else links), renamed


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
