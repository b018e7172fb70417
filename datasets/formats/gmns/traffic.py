"""A GMNS folder and its demand as a traffic problem."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ....core.errors import warn
from ....reductions.inputs.given import Arguments
from ....reductions.inputs.reading import Ledger
from ....reductions.traffic.demand import VehicleClass
from ....reductions.traffic.instance import Instance
from ....reductions.traffic.tables import traffic_instance
from .folder import Folder
from .reader import read_gmns
from .uses import Uses
from .zones import warn_without_centroids, with_zones


def gmns_traffic(
    folder: Folder, classes: dict[Hashable, VehicleClass], ledger: Ledger, avoid_centroids: bool, weights: Arguments
) -> Instance:
    uses = Uses(folder)
    for name in classes:
        if uses.use_of(name) is None and not uses.allow("car").all():
            warn(f"{folder.source}: the class {name!r} is no use that allowed_uses knows, so it goes where cars may")
    use_of = {name: uses.use_of(name) or "car" for name in classes}
    links = read_gmns(folder, None, avoid_centroids, list(use_of.values()))
    if avoid_centroids:
        warn_without_centroids(links, folder.source)
    is_open, barred = np.isfinite(links.weights[: len(folder.links)]), {}
    for name, each in classes.items():
        barred[name] = replace(each, banned=links.ids.take(np.flatnonzero(is_open & ~uses.allow(use_of[name]))))
    assumptions = ("No route passes through a zone's centroid.",) * bool(len(links.zones))
    links, renamed, zones = with_zones(links, folder, barred)
    instance = traffic_instance(links, renamed, ledger, **weights)
    return replace(instance, zones=zones, assumptions=assumptions, is_in_minutes=True)
