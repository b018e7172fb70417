"""The questions that a network answers: routes, distances, matrices, what is in reach, and what is nearest."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import InputError
from ...core.runtime.compiled import Array, working_clock
from ..common.answers.solution import Status
from ..common.links.links import Links
from ..common.values.amounts import amount, reported_array, reported_sum, reported_sums, whole_amount
from .access.bands import band_names, has_bands, limits_of, with_tolerance
from .access.sites import SiteOptions, Sites, sites_of
from .output.isochrones import isochrones
from .places import labelled_places, named_places
from .reading.points import is_a_table
from .search.alternatives import paths_by_length
from .search.between import (
    distances_between,
    journey_between,
    journeys_between,
    reach_of,
    streets_within,
    table_between,
)
from .search.locating import USUAL_REACH_M, Role
from .search.router import Place, Places, Router
from .solution import Route, route_of

if TYPE_CHECKING:
    import pandas as pd

MOST_CELLS = 200_000_000


def link_table(links: Links) -> pd.DataFrame:
    import pandas as pd

    columns = {"source": links.nodes.take(links.tails), "target": links.nodes.take(links.heads)}
    main = columns | {"weight": reported_array(links.weights, links.whole)}
    others = {name: values for name, values in links.attributes.items() if name not in main}
    return pd.DataFrame(main | others, index=pd.Index(list(links.ids), name="link", tupleize_cols=False))


def route_between(router: Router, source: Places, target: Places) -> Route:
    began = working_clock()
    journey, examined = journey_between(router, source, target)
    return route_of(journey, began, examined, router.method)


def route(router: Router, source: Place, target: Place) -> Route:
    began = working_clock()
    if router.links.is_a_map and (router.is_point(source) or router.is_point(target)):
        return route_between(router, router.located([source], Role.SOURCE), router.located([target], Role.TARGET))
    start, end = router.ends(source, target)
    path = router.search.path(start, end)
    return route_of(router.journey(path, start, end), began, path.examined, router.method)


def routes(router: Router, source: Place, target: Place, k: int) -> list[Route]:
    began = working_clock()
    if router.is_point(source) or router.is_point(target):
        journeys = journeys_between(
            router, router.located([source], Role.SOURCE), router.located([target], Role.TARGET)
        )
    else:
        start, end = router.ends(source, target)
        paths = paths_by_length(router.links, router.search.graph, router.reduction, start, end)
        journeys = ((router.journey(path, start, end), path.examined) for path in paths)
    found: list[Route] = []
    for journey, examined in itertools.islice(journeys, whole_amount(k, "k")):
        route = route_of(journey, began, examined, "Yen's method")
        if found and route.objective != found[0].objective:
            stats = replace(route.stats, proved_by=None)
            route = replace(route, status=Status.FEASIBLE, lower_bound=found[0].objective, stats=stats)
        found.append(route)
    return found


def distance(router: Router, source: Place, target: Place) -> float:
    if router.links.is_a_map and (router.is_point(source) or router.is_point(target)):
        return float(distances(router, [source], [target])[0])
    distance = router.search.distance(*router.ends(source, target))
    return reported_sum(distance, False) if router.links.has_decimals else distance


def distances(router: Router, sources: Iterable[Place], targets: Iterable[Place]) -> Array:
    starts = router.located(sources, Role.SOURCE)
    ends = router.located(targets, Role.TARGET)
    if len(starts.names) != len(ends.names):
        raise InputError(
            f"there are {len(starts.names)} sources and {len(ends.names)} targets; for all pairs, use matrix()"
        )
    return distances_between(router, starts, ends)


def matrix(router: Router, origins: object, destinations: object) -> pd.DataFrame:
    import pandas as pd

    starts = labelled_places(router, origins, Role.SOURCE)
    is_square = destinations is None or destinations is origins
    ends = router.for_arriving(starts) if is_square else labelled_places(router, destinations, Role.TARGET)
    if len(starts.names) * len(ends.names) > MOST_CELLS:
        raise InputError(
            f"a matrix of {len(starts.names):,} by {len(ends.names):,} is past the limit of {MOST_CELLS:,} cells"
        )
    table = table_between(router, starts, ends)
    rows, columns = (pd.Index(side.names, tupleize_cols=False) for side in (starts, ends))
    frame = pd.DataFrame(table, rows.rename("origin"), columns.rename("destination"), copy=False)
    if not all(np.isnan(side.points).all() for side in (starts, ends)):
        frame.attrs["moved"] = {"origins": starts.spots.moved.tolist(), "destinations": ends.spots.moved.tolist()}
    return frame


def reachable(
    router: Router, source: Any, within: float | Iterable[float], towards: bool, shape: bool
) -> pd.Series | pd.DataFrame:
    import pandas as pd

    limits, role = limits_of(within), Role.TARGET if towards else Role.SOURCE
    is_one = router.links.nodes.find(source) is not None or not (
        isinstance(source, list | set | Mapping | np.ndarray | pd.Series) or is_a_table(source)
    )
    is_one = is_one or (router.is_point(source) and all(isinstance(part, float) for part in source))
    if isinstance(source, Sites) or (not is_one and is_a_table(source)):
        spots = sites_of(router, source, SiteOptions(role)).places.spots
    else:
        spots = named_places(router, [source] if is_one else source, role)[0].spots
    if shape:
        lines = (streets_within(router, spots, limit, role) for limit in limits.tolist())
        return isochrones(router.links, lines, limits.tolist())
    distance = reach_of(router, spots, with_tolerance(router, limits)[-1], role)[1]
    order = np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()]
    index = pd.Index(router.links.nodes.take(order), name="node", tupleize_cols=False)
    is_whole = router.whole and bool((spots.lane < 0).all())
    found = pd.Series(reported_sums(distance[order], is_whole), index, name=router.links.weight_name)
    if not has_bands(within):
        return found
    return found.to_frame().assign(
        within=np.take(band_names(limits), np.searchsorted(with_tolerance(router, limits), distance[order]))
    )


def nearest(
    router: Router,
    latitude: float | None,
    longitude: float | None,
    x: float | None,
    y: float | None,
    within: float | None,
) -> Hashable:
    is_own = latitude is None and longitude is None
    if not is_own and (x is not None or y is not None):
        raise InputError("give either latitude and longitude, or x and y")
    named = {"x": x, "y": y} if is_own else {"the longitude": longitude, "the latitude": latitude}
    point = np.array([[amount(value, name, negative=True) for name, value in named.items()]])
    limit = (math.inf if is_own else USUAL_REACH_M) if within is None else amount(within, "within", infinite=True)
    locator = router.locator if is_own else router.map_locator
    locator.joined(point, Role.STOP, limit)  # refuses a point that is too far from every road
    return router.links.nodes[locator.nearest_nodes(point)[0]]
