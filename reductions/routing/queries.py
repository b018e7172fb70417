"""The questions that a network answers: routes, distances, matrices, what is in reach, and what is nearest."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import InputError, warn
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
_MOST_CHECKED = 50  # pairs of a batch, or rows of a matrix, that are also searched both ways
_MOST_SHARE_REVERSED = 0.1  # of the links; a table that lists more of them both ways means its directions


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


def check_one_way(router: Router, found: ArrayLike, ask: Callable[[Router], ArrayLike]) -> None:
    """Warn, once, if `ask` gives other numbers than those `found` on the two-way network. Infinity is no route."""
    links, doubt = router.links, router.links.one_way_doubt
    if doubt is None or doubt.checks_left <= 0 or (doubt.is_headed and not np.isinf(found).any()):
        return
    two_way = doubt.two_way  # read once, since another thread may replace it
    if two_way is None or two_way[0] is not links:
        tails, heads, count = links.tails.astype(np.int64), links.heads.astype(np.int64), len(links.nodes)
        is_reversed = np.isin(heads * count + tails, tails * count + heads) & (tails != heads)
        if is_reversed.sum() > _MOST_SHARE_REVERSED * len(tails):
            doubt.checks_left = 0
            return
        two_way = links, Router(replace(links, two_way=True, one_way_doubt=None))
    doubt.checks_left -= 1
    doubt.two_way = two_way if doubt.checks_left > 0 else None
    other = ask(two_way[1])
    if (np.isinf(found) & np.isfinite(other)).any():
        change = "there is a route only if they run both ways"
    elif not doubt.is_headed and not np.allclose(found, other, rtol=1e-9, atol=0, equal_nan=True):
        change = "there is a shorter route if they run both ways"
    else:
        return
    has_warned, doubt.has_warned = doubt.has_warned, True
    doubt.checks_left, doubt.two_way = 0, None
    if not has_warned:
        warn(f"{doubt.table}: the links are taken as one-way, and {change}. {doubt.advice}")


def check_one_way_reach(router: Router, found: ArrayLike, ask: Callable[[Router], ArrayLike]) -> None:
    """The same, for a question to which "out of reach" is an ordinary answer."""
    if router.links.one_way_doubt is not None and not router.links.one_way_doubt.is_headed:
        check_one_way(router, found, ask)


def check_pair(router: Router, source: Place, target: Place) -> None:
    """Warn if the shortest route between two places rests on the links being one-way."""
    if router.links.one_way_doubt is not None:
        distance(router, source, target)


def route(router: Router, source: Place, target: Place) -> Route:
    began = working_clock()
    if router.links.is_a_map and (router.is_point(source) or router.is_point(target)):
        return route_between(router, router.located([source], Role.SOURCE), router.located([target], Role.TARGET))
    start, end = router.ends(source, target)
    path = router.search.path(start, end)
    found = route_of(router.journey(path, start, end), began, path.examined, router.method)
    if router.links.one_way_doubt is not None:
        check_one_way(router, path.distance, lambda other: distance(other, source, target))
    return found


def routes(router: Router, source: Place, target: Place, k: int) -> list[Route]:
    check_pair(router, source, target)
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
    found = router.search.distance(*router.ends(source, target))
    if router.links.one_way_doubt is not None:
        check_one_way(router, found, lambda other: distance(other, source, target))
    return reported_sum(found, False) if router.links.has_decimals else found


def distances(router: Router, sources: Iterable[Place], targets: Iterable[Place]) -> Array:
    starts = router.located(sources, Role.SOURCE)
    ends = router.located(targets, Role.TARGET)
    if len(starts.names) != len(ends.names):
        raise InputError(
            f"there are {len(starts.names)} sources and {len(ends.names)} targets; for all pairs, use matrix()"
        )
    found = distances_between(router, starts, ends)
    if len(found) <= _MOST_CHECKED:
        check_one_way(router, found, lambda other: distances_between(other, starts, ends))
    return found


def checked_table(router: Router, starts: Places, ends: Places) -> Array:
    """The distance matrix, with a warning if it rests on the links being one-way. Rows with gaps are tried first."""
    table, doubt = table_between(router, starts, ends), router.links.one_way_doubt
    if doubt is not None and doubt.checks_left > 0 and table.size:
        rows = np.argsort(-table.max(axis=1))[:_MOST_CHECKED].tolist()
        some = Places([starts.names[row] for row in rows], starts.spots.take(rows), starts.points[rows])
        check_one_way(router, table[rows], lambda other: table_between(other, some, ends))
    return table


def matrix(router: Router, origins: object, destinations: object) -> pd.DataFrame:
    import pandas as pd

    starts = labelled_places(router, origins, Role.SOURCE)
    is_square = destinations is None or destinations is origins
    ends = router.for_arriving(starts) if is_square else labelled_places(router, destinations, Role.TARGET)
    if len(starts.names) * len(ends.names) > MOST_CELLS:
        raise InputError(
            f"a matrix of {len(starts.names):,} by {len(ends.names):,} is past the limit of {MOST_CELLS:,} cells"
        )
    table = checked_table(router, starts, ends)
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
    furthest = with_tolerance(router, limits)[-1]
    distance = reach_of(router, spots, furthest, role)[1]
    check_one_way_reach(router, distance, lambda other: reach_of(other, spots, furthest, role)[1])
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
