"""A tour of stops on a road network, stated as a travelling salesman problem."""

import itertools
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...core.errors import InputError
from ..common.links.tables import unit_of
from ..common.problem import accounted
from ..common.stops.distances import MOST_CITIES
from ..common.stops.legs import Legs
from ..common.stops.roads import ROAD_LENGTH, road_measure
from ..common.stops.rules import WINDOW_COLUMNS, speed_in
from ..common.tables.ledger import Ledger, Reading
from ..common.tables.options import given_only, is_written
from ..common.values.argument_types import Arguments
from ..salesman.problem import TravellingSalesman
from ..salesman.reading.rules import tour_of_legs
from .places import stops_of
from .queries import checked_table, route_between
from .search.router import Places, Router
from .street_tour import StreetTour

if TYPE_CHECKING:
    import pandas as pd


class Round(NamedTuple):
    """A travelling salesman problem whose distances are shortest routes on a network."""

    salesman: TravellingSalesman
    router: Router
    places: Places

    @property
    def reading(self) -> Reading:
        return self.salesman.reading

    @property
    def summary(self) -> str:
        return self.salesman.summary

    def to_frame(self) -> "pd.DataFrame":
        return self.salesman.to_frame()

    def solve(self, time_limit: float | None, memory_limit: float | None, seed: int) -> StreetTour:
        found = self.salesman.solve(time_limit=time_limit, memory_limit=memory_limit, seed=seed)
        at = {name: at for at, name in enumerate(self.salesman.cities)}
        visited = found.tour + found.tour[:1] if self.salesman.closed else found.tour
        order = [self.places.take(at[name]) for name in visited]
        legs = tuple(route_between(self.router, *pair) for pair in itertools.pairwise(order))
        return StreetTour(**vars(found), legs=legs)


def _for_a_speed(router: Router, ledger: Ledger) -> Router:
    """The network weighted by length, if it is weighted by time and has lengths, since a speed needs distances."""
    links = router.links
    unit = unit_of(links, links.weight_name)
    found = road_measure(ROAD_LENGTH, links, ledger) if unit is not None and unit.dimension == "time" else None
    if found is None:
        return router
    if any(0 < cost < np.inf for cost in (*links.turns.values(), links.u_turn)):
        raise InputError("a speed turns lengths into times, and this network's turn penalties are times; leave it out")
    return Router(replace(links, weights=found[1].values, weight_name=str(found[0])))


def round_of(router: Router, stops: object, options: Arguments, ledger: Ledger) -> Round:
    table, located = stops_of(router, stops, ledger)
    given = given_only({"speed": None if table is None else speed_in(table)}) | given_only(options)
    router = _for_a_speed(router, ledger) if "speed" in given else router
    places, links = located(router), router.links
    for end in given.keys() & {"start", "end"}:
        if router.is_point(given[end]):
            same = np.flatnonzero((places.points == given[end][::-1]).all(axis=1))
            given[end] = places.names[same[0]] if len(same) else links.nodes[router.position(given[end])]
    if len(places.names) > MOST_CITIES:
        raise InputError(f"there are {len(places.names):,} stops; the limit is {MOST_CITIES:,} cities")
    unit = unit_of(links, links.weight_name)
    has_times = (unit is not None and unit.dimension == "time") or given.keys() & {"speed", "travel_times"}
    if (
        table is not None
        and not has_times
        and any(table.sample(column) for column in filter(table.has, WINDOW_COLUMNS))
    ):
        raise InputError(
            f"{table.name} has time windows, so the network's weight must be minutes or another time; or give a speed"
        )
    if "depart" in given and not has_times and is_written(given["depart"]):
        raise InputError(
            "a time of departure needs the network's weight to be minutes or another time; or give a speed"
        )
    legs = Legs(checked_table(router, places, places), list(places.names), unit, f"the weight {links.weight_name!r}")
    return Round(accounted(TravellingSalesman(tour_of_legs(legs, table, given, ledger)), ledger), router, places)
