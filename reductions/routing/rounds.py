"""A tour of stops on a road network, with the streets driven between them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from nicholson.reductions.checking import differs
from nicholson.reductions.routing.solution import Route
from nicholson.reductions.salesman.solution import Tour

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class StreetTour(Tour):
    """A `Tour` whose `legs` are the routes from each stop to the next."""

    legs: tuple[Route, ...]

    @property
    def nodes(self) -> list[Any]:
        """Every node passed, from the first stop to the last."""
        return self.tour[:1] + [node for leg in self.legs for node in leg.nodes[1:]]

    def to_geojson(self) -> dict[str, Any]:
        """The legs as a GeoJSON feature collection."""
        return {"type": "FeatureCollection", "features": [leg.to_geojson() for leg in self.legs]}

    def _answer(self) -> dict[str, Any]:
        return super()._answer() | {"nodes": self.nodes}

    def _measure(self) -> str:
        return "{} by " + self.legs[0]._links.weight_name if self.legs else "{}"

    def _fault(self) -> str | None:
        for leg in self.legs:
            check = leg.cross_check()
            if check.status == "disagrees":
                return f"on the leg from {leg.nodes[0]!r}, {check.detail}"
        driven = sum(leg.objective or 0 for leg in self.legs)
        return f"its streets add up to {driven}" if differs(self.objective or 0, driven) else super()._fault()

    def _draw(self, ax: "Axes") -> None:
        from nicholson.reductions.routing.plot import draw_legs

        draw_legs(ax, self.legs) if self.legs else super()._draw(ax)
