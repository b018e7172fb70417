"""The distances, times and lines between a fleet's places on a road network."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....core.runtime.compiled import Array
from ...common.links.links import Links
from ...common.links.tables import unit_of
from ...common.stops.legs import Legs
from ...common.stops.roads import ROAD_LENGTH, ROAD_TIME, road_measure
from ...common.tables.ledger import Ledger
from ...common.units.units import KILOMETRES, MINUTES, Unit
from ...common.values.geography import step_lengths
from ...routing.queries import checked_table
from ...routing.search.between import journey_between, table_between
from ...routing.search.router import Places, Router
from ...routing.street_tour import streets_round

_PERTURBATION = 1e-6  # the relative size of a perturbation: too small to change a route, and far above rounding error
_DIGITS = 5  # decimals kept of a sum found by perturbation: a centimetre, or a thousandth of a second


def road_measures(router: Router, ledger: Ledger, *, wants_times: bool) -> tuple[Router, dict[Unit, Array]]:
    """Each link's kilometres and minutes, where the network knows them and its weight is something else.

    A link whose length or time is infinite is closed in the router that is returned.
    """
    links, measures = router.links, {}
    unit = unit_of(links, links.weight_name)
    if unit is not None and unit.dimension != "length":
        if found := road_measure(ROAD_LENGTH, links, ledger):
            measures[KILOMETRES] = found[1].to(KILOMETRES).values
        elif links.is_a_map:
            lines = map(links.in_degrees.line, range(len(links.ids)))
            measures[KILOMETRES] = np.array([step_lengths(line, True).sum() for line in lines]) / KILOMETRES.size
    if wants_times and (unit is None or unit.dimension != "time") and (found := road_measure(ROAD_TIME, links, ledger)):
        measures[MINUTES] = found[1].to(MINUTES).values
    is_closed = np.isinf(sum(measures.values())) & np.isfinite(links.weights)
    if is_closed.any():
        router = router.reweighted(links.with_weights(np.where(is_closed, np.inf, links.weights)))
    return router, measures


@dataclass(frozen=True, eq=False)
class RoadLegs:
    """The legs between a fleet's places. Each is the shortest route by the network's weight."""

    router: Router
    places: Places

    @property
    def credit(self) -> str:
        return self.router.links.credit or ""

    def line(self, origin: int, destination: int) -> Array:
        journey = journey_between(self.router, self.places.take(origin), self.places.take(destination))[0]
        journey = journey._replace(links=self._drawn)
        return np.vstack([journey.points(), journey.place(1)])

    @cached_property
    def _drawn(self) -> Links:
        links = self.router.links
        return links.in_degrees if links.is_a_map else links

    def background(self) -> list[Array]:
        return streets_round(self._drawn, self.points())

    def points(self) -> Array:
        nodes = self._drawn.known_points()[self.places.spots.node]
        return np.where(np.isnan(self.places.points), nodes, self.places.points)

    def _along_the_routes(self, weights: Array, values: Array) -> Array:
        """[place, place]: the sum of `values` along each shortest route, without tracing the routes.

        The links' weights are perturbed by a tiny multiple of the values, and the rise in each distance is scaled back.
        """
        links = self.router.links
        is_open = np.isfinite(links.weights) & np.isfinite(values)
        epsilon = _PERTURBATION * (links.weights[is_open].sum() or 1) / (values[is_open].sum() or 1)
        perturbed = self.router.reweighted(
            replace(links, weights=links.weights + epsilon * np.where(is_open, values, 0))
        )
        rise = np.subtract(
            table_between(perturbed, self.places, self.places), weights, where=np.isfinite(weights), out=weights.copy()
        )
        return np.asarray(np.maximum(rise / epsilon, 0).round(_DIGITS))

    def matrices(self, names: list[Hashable], measures: dict[Unit, Array]) -> tuple[Legs, Legs | None]:
        """The distances, in kilometres if the network knows lengths; and the times, if it knows those."""
        links = self.router.links
        where, unit = f"the weight {links.weight_name!r}", unit_of(links, links.weight_name)
        weights = Legs(checked_table(self.router, self.places, self.places), names, unit, where)

        def legs_in(wanted: Unit) -> Legs | None:
            if weights.dimension == wanted.dimension:
                return weights.to(wanted)
            if wanted not in measures:
                return None
            return Legs(self._along_the_routes(weights.matrix, measures[wanted]), names, wanted, where)

        return legs_in(KILOMETRES) or weights, legs_in(MINUTES)
