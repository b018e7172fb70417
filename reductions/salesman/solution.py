"""A tour read back in the user's labels."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.errors import InputError
from nicholson.reductions.amounts import reported_array, reported_sums
from nicholson.reductions.checking import Reference
from nicholson.reductions.labels import counted, listed
from nicholson.reductions.salesman import crosscheck
from nicholson.reductions.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from nicholson.reductions.salesman.problem import TravellingSalesman


@dataclass(frozen=True, repr=False, eq=False)
class Tour(Solution):
    """A solution of a `TravellingSalesman`. `objective` is the distance travelled."""

    problem: "TravellingSalesman"
    _order: tuple[int, ...]

    @property
    def tour(self) -> list[Any]:
        """Each city once, in order. A closed tour then returns to the first."""
        return self.problem._cities.take(self._order)

    def plot_timetable(self, ax: "Axes | None" = None) -> "Axes":
        """With time windows: each stop's window, and when the tour gets there."""
        from nicholson.reductions.salesman.plot import draw_timetable

        if self.problem._windows is None or self.objective is None:
            raise InputError("a timetable needs time windows, and a tour that keeps them")
        ax = self._titled(ax)
        draw_timetable(ax, self, self.problem._windows)
        return ax

    def _stops(self) -> list[int]:
        return [*self._order, *self._order[: self.problem.closed]]

    def _columns(self) -> dict[str, Any]:
        problem, stops = self.problem, self._stops()
        legs = np.append(0, problem.distances[stops[:-1], stops[1:]])[: len(stops)]
        columns: dict[str, Any] = {"stop": range(len(stops)), "city": problem._cities.take(stops)}
        columns["distance"] = reported_array(legs, problem._whole)
        columns["total"] = reported_sums(legs.cumsum(), problem._whole)
        if problem._windows is not None:
            arrivals, starts = np.zeros((2, len(stops)))
            for step, city in enumerate(stops):
                left = starts[step - 1] + problem._service[stops[step - 1]] if step else problem._windows[city, 0]
                arrivals[step] = left + legs[step]
                starts[step] = max(arrivals[step], problem._windows[city, 0])
            for name, values in (("arrival", arrivals), ("start", starts)):
                columns[name] = reported_sums(values, problem._whole_times)
        return columns

    def _answer(self) -> dict[str, Any]:
        times = {"start_times": self._columns()["start"]} if self.problem._windows is not None else {}
        return {"tour": self.tour, "closed": self.problem.closed} | times

    def _describe(self) -> tuple[str, list[str]]:
        cities = self.problem._cities
        title = f"{'Tour of' if self.problem.closed else 'Path through'} {counted(len(cities), 'city', 'cities')}"
        return title, [listed(cities.take(self._stops()), 20, " → ") or "no tour was found"]

    def _measure(self) -> str:
        return f"length {{}} {self.problem._map.unit}".strip() if self.problem._map else "length {}"

    def _fault(self) -> str | None:
        return crosscheck.fault(self.problem, self._order, self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        return crosscheck.reference(self.problem, time_limit, self.objective)

    def _draw(self, ax: "Axes") -> None:
        from nicholson.reductions.salesman.plot import draw_tour

        draw_tour(ax, self)
