"""Accessibility (Hansen 1959), the closest facility, and link betweenness (Brandes 2001), on the core's searches.

A place part-way along a road gets a graph node of its own, with only outgoing arcs as an origin and only incoming arcs
as a destination. So no route passes through it, and all other distances stay as they were.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....core.errors import InputError
from ....core.networks.accessibility import Reach, amounts_in_reach, nearest_ends
from ....core.networks.betweenness import Journeys, arc_betweenness
from ....core.networks.graph import Graph
from ....core.runtime.compiled import Array
from ...common.links.links import Links
from ...common.values.amounts import amount, is_whole, reported_sums
from ..queries import check_one_way_reach
from ..search.between import direct_costs
from ..search.locating import Role
from ..search.router import Places, Router
from .bands import ROUNDING, band_names, has_bands, limits_of, with_tolerance
from .sites import Sites

if TYPE_CHECKING:
    import pandas as pd


class _Extended(NamedTuple):
    """The graph with a node added for each place that needs one, and the node of each origin and destination."""

    graph: Graph
    starts: Array
    ends: Array


def _extended(router: Router, origins: Places, destinations: Places) -> _Extended:
    graph, arrival = router.search.graph, router.reduction.arrival
    starts, ends = origins.spots.node.copy(), arrival[destinations.spots.node]
    leaving, arriving = (
        np.flatnonzero((side.spots.lane >= 0) | ~side.spots.serves_all) for side in (origins, destinations)
    )
    starts[leaving] = graph.node_count + np.arange(len(leaving))
    ends[arriving] = graph.node_count + len(leaving) + np.arange(len(arriving))
    outs = router.entrances(origins.spots.take(leaving), Role.SOURCE)[0]
    ins = router.entrances(destinations.spots.take(arriving), Role.TARGET)[0]
    rows, columns, costs = direct_costs(router, origins, destinations)
    is_added = starts[rows] != ends[columns]
    arcs = [
        (starts[leaving][outs.owners()], outs.nodes, outs.costs),
        (ins.nodes, ends[arriving][ins.owners()], ins.costs),
        (starts[rows[is_added]], ends[columns[is_added]], costs[is_added]),
    ]
    if any(len(tails) for tails, _, _ in arcs):
        tails, heads, weights = map(np.concatenate, zip((graph.tails, graph.heads, graph.weights), *arcs))
        graph = Graph(graph.node_count + len(leaving) + len(arriving), tails, heads, weights)
    return _Extended(graph, starts, ends)


def _index(router: Router, origins: Sites) -> pd.Index:
    import pandas as pd

    places = origins.places
    are_nodes = np.isnan(places.points).all() and places.names == router.links.nodes.take(places.spots.node)
    return pd.Index(places.names, name="node" if are_nodes else "origin", tupleize_cols=False)


def accessibility_of(
    router: Router, origins: Sites, destinations: Sites, within: float | Iterable[float] | None, decay: float | None
) -> pd.Series | pd.DataFrame:
    import pandas as pd

    if within is None and decay is None:
        raise InputError("accessibility needs within=, the greatest cost; or decay=, for exp(-decay * cost); or both")
    limits, rate = limits_of(within), 0.0 if decay is None else amount(decay, "the decay")

    def totals_on(own: Router) -> Array:
        graph, starts, ends = _extended(own, origins.places, destinations.places)
        at_nodes = np.bincount(ends, destinations.amounts, graph.node_count).astype(float)
        return amounts_in_reach(graph, starts, at_nodes, Reach(with_tolerance(own, limits), rate))

    totals = totals_on(router)
    check_one_way_reach(router, totals, totals_on)
    totals = reported_sums(totals, not rate and is_whole(destinations.amounts))
    if has_bands(within):
        return pd.DataFrame(totals, _index(router, origins), pd.Index(band_names(limits), name="within"))
    return pd.Series(totals[:, 0], _index(router, origins), name=destinations.amount_name or "accessibility")


def closest_facilities(router: Router, origins: Sites, destinations: Sites) -> pd.DataFrame:
    import pandas as pd

    if not destinations.places.names:
        raise InputError("there are no destinations")

    def nearest_on(own: Router) -> tuple[Array, Array]:
        graph, starts, ends = _extended(own, origins.places, destinations.places)
        nearest, distance = nearest_ends(graph, ends)
        return nearest[starts], distance[starts]

    nearest, distance = nearest_on(router)
    check_one_way_reach(router, distance, lambda other: nearest_on(other)[1])
    names = [None if at < 0 else destinations.places.names[at] for at in nearest.tolist()]
    are_nodes = all((side.places.spots.lane < 0).all() for side in (origins, destinations))
    costs, index = reported_sums(distance, router.whole and are_nodes), _index(router, origins)
    found = pd.Series(names, index, object if None in names else None)
    return pd.DataFrame({"destination": found.array, "cost": costs}, index)


def _lane_shares(links: Links) -> Array:
    """Each lane's share. Parallel lanes of equal weight count as one and share its routes, as in networkx."""
    keys = np.column_stack([links.lane_tails, links.lane_heads, links.lane_weights])
    _, group, sizes = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    return np.asarray(1 / sizes[group.ravel()])


def link_betweenness(router: Router, origins: Sites, destinations: Sites, within: float) -> pd.Series:
    """Betweenness by link id. A point on a road counts at the nearer end of that road."""
    import pandas as pd

    links, (arrival, _, lane_of, _), graph = router.links, router.reduction, router.search.graph
    sent = np.bincount(origins.places.spots.node, origins.amounts, len(links.nodes)).astype(float)
    received = np.bincount(arrival[destinations.places.spots.node], destinations.amounts, graph.node_count)
    sources, limit = np.flatnonzero(sent), with_tolerance(router, np.array(amount(within, "within", infinite=True)))
    tolerance = 0.0 if router.whole else ROUNDING
    journeys = Journeys(sources, sent[sources], arrival[sources], received.astype(float), float(limit), tolerance)
    loads = arc_betweenness(graph, np.append(_lane_shares(links), 1.0)[lane_of], journeys)
    by_link = np.bincount(lane_of[lane_of >= 0] % len(links.ids), loads[lane_of >= 0], len(links.ids))
    return pd.Series(by_link, pd.Index(list(links.ids), name="link", tupleize_cols=False), float, "betweenness")
