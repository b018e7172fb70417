"""What the answers of tours and fleets share: the drivers' report, and the map."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ....core.errors import InputError
from ..files.outputs import write_page
from ..files.paths import FilePath
from ..pages.driver_pages import page_of
from ..pages.handouts import DriverSheet, Handout
from ..pages.route_map import RouteMap
from ..values.records import Columns
from .solution import Solution

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class RoundSolution(Solution):
    """An answer in which vehicles drive from stop to stop."""

    @abstractmethod
    def _route_map(self) -> RouteMap:
        """The places and the routes, in the order of the drivers' sheets."""

    @abstractmethod
    def _driver_tables(self) -> tuple[Columns, Sequence[DriverSheet], Columns]:
        """A summary of the vehicles, which a tour lacks; a sheet for each; and the stops that are not served."""

    def report(self, path: FilePath) -> None:
        """Write one HTML file that needs no internet, with a map and a sheet for each driver, and a fleet's overview.

        Parameters
        ----------
        path : FilePath
            Where to write.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_tsp(nc.datasets.example("cities.csv"), speed=80, depart="07:30").solve().report("today.html")
        >>> nc.Fleet.from_coordinates({"Depot": (0, 0), "Cafe": (3, 4)}).solve().report("today.html")
        """
        handout = self._handout()
        if self.objective is None and not handout.summary:
            raise InputError(f"there is no tour to write to {path}")
        write_page(path, page_of(handout))

    def _saved_frame(self) -> "pd.DataFrame":
        """The visits, and then a row for each stop that is left out."""
        import pandas as pd

        visits, (summary, _, unserved) = self.to_frame(), self._driver_tables()
        places = unserved.pop("place")
        if not len(places):
            return visits
        own = {"place": places, "action": "not served"} if summary else {"city": places}
        reasons = unserved.pop("reason") if summary else "skipped"
        notes = dict(zip(visits.columns[len(visits.columns) - len(unserved) :], unserved.values()))
        header = "reason not served" if "not served" in notes else "not served"
        left_out = pd.DataFrame(own | notes | {header: reasons})
        # Whole numbers must stay so beside the blanks.
        visits = visits.astype(dict.fromkeys(visits.select_dtypes("integer"), "Int64"))
        whole = pd.concat([visits, left_out] if len(visits) else [left_out], ignore_index=True)
        return whole.reindex(columns=visits.columns.union(left_out.columns, sort=False))

    def _sheets(self) -> Sequence[tuple[object, Columns]]:
        return [("nicholson", dict(self._saved_frame().items()))]

    def _handout(self) -> Handout:
        (title, lines), (summary, sheets, unserved) = self._describe(), self._driver_tables()
        facts = [self._headline().rpartition(": ")[2].capitalize()]
        if not summary and not sheets:
            facts += lines  # why there is no tour
        return Handout(title, facts, summary, sheets, unserved, self._route_map())

    def _draw(self, ax: "Axes") -> None:
        from ..plots.route_plot import draw_route_map

        draw_route_map(ax, self._route_map())
