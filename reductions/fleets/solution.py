"""A fleet's plan, read back in the user's labels."""

import itertools
import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import InputError
from ...core.runtime.compiled import Array
from ..common.answers.checking import CrossCheck, Reference, Verdict
from ..common.answers.rounds import RoundSolution
from ..common.pages.handouts import DriverSheet
from ..common.pages.route_map import MOST_IN_A_KEY, MappedRoute, RouteMap, colour_of
from ..common.plots.geo_frames import OPEN_TILES, Tiles, web_map
from ..common.problem import Problem
from ..common.values.amounts import reported_sum, shown
from ..common.values.extras import from_gis_extra
from ..common.values.labels import counted, listed
from ..common.values.records import Columns, Json, records
from .answer import Routes, cost_of
from .check import rules
from .instance import Instance
from .output import sheets
from .search.listing import listing_of
from .search.unserved import why_unserved

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import pandas as pd
    from matplotlib.axes import Axes

_MOST_LINES = 12  # of routes, in the summary
_MOST_DRAWN_STOPS = 8  # with more, there are too many states to draw


@dataclass(frozen=True, repr=False, eq=False)
class FleetPlan(RoundSolution):
    """A solution of a `Fleet`. Its `objective` is the cost of the routes, and the penalties of the stops left out.

    If a stop that must be served is not, there is no objective. The status is then "infeasible" where that is proved
    and "unknown" where it is not, and the routes are those that serve the most.

    Examples
    --------
    >>> import nicholson as nc
    >>> plan = nc.Fleet([[0, 2, 3], [2, 0, 4], [3, 4, 0]], demands=[0, 4, 2], capacity=5).solve()
    >>> plan.objective, plan.routes
    (10, {'vehicle 1': [1], 'vehicle 2': [2]})
    """

    problem: Problem
    _instance: Instance
    _routes: Routes

    @cached_property
    def _duties(self) -> list[sheets.Duty]:
        return sheets.duties_of(self._instance, self._routes)

    @cached_property
    def _reasons(self) -> dict[int, str]:
        return why_unserved(self._instance, self._routes)

    @cached_property
    def _legs(self) -> list[list[Array]]:
        return [sheets.legs_of(self._instance, duty) for duty in self._duties]

    @property
    def routes(self) -> dict[Hashable, list[Hashable]]:
        """The stops of each vehicle that is used, in order and without the depots.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Fleet([[0, 1], [1, 0]], labels=["Depot", "Cafe"], vehicles=nc.Vehicle("Blue")).solve().routes
        {'Blue': ['Cafe']}
        """
        return {name: list(itertools.chain(*trips)) for name, trips in self.trips.items()}

    @property
    def trips(self) -> dict[Hashable, list[list[Hashable]]]:
        """Each vehicle's stops, split where it goes back to reload.

        Examples
        --------
        >>> import nicholson as nc
        >>> van = nc.Vehicle("Blue", capacity=5, reloads=True)
        >>> fleet = nc.Fleet([[0, 2, 3], [2, 0, 4], [3, 4, 0]], demands=[0, 4, 2], windows={2: (0, 3)}, vehicles=van)
        >>> fleet.solve().trips
        {'Blue': [[2], [1]]}
        """
        instance, trips = self._instance, {}
        for duty in self._duties:
            runs = itertools.groupby(duty.path, instance.is_depot.__getitem__)
            trips[duty.name] = [instance.places.take(list(run)) for is_depot, run in runs if not is_depot]
        return trips

    @property
    def unserved(self) -> dict[Hashable, str]:
        """The stops that are left out, optional ones too, each with the reason.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Fleet([[0, 1], [1, 0]], labels=["Depot", "Cafe"], demands=[0, 9], capacity=5).solve().unserved
        {'Cafe': 'its load of 9 is more than any vehicle that could take it can carry'}
        """
        return {self._instance.places[stop]: reason for stop, reason in self._reasons.items()}

    @property
    def cost(self) -> float:
        """What the plan costs. This is the objective, but is there too when a required stop is left out.

        Examples
        --------
        >>> import nicholson as nc
        >>> plan = nc.Fleet([[0, 2, 3], [2, 0, 4], [3, 4, 0]], demands=[0, 4, 2], capacity=5, vehicles=1).solve()
        >>> print(plan.status, plan.objective, plan.cost)
        infeasible None 4
        """
        if self.objective is not None:
            return self.objective
        return reported_sum(cost_of(self._instance, self._routes), self._instance.whole)

    def summary(self) -> "pd.DataFrame":
        """A row for each vehicle that is used, rounded for reading.

        Returns
        -------
        pandas.DataFrame
            Its stops, distance, hours, loads and cost.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Fleet([[0, 2, 3], [2, 0, 4], [3, 4, 0]], demands=[0, 4, 2], capacity=5).solve().summary().cost.tolist()
        [4, 6]
        """
        import pandas as pd

        return pd.DataFrame(sheets.summary_columns(self._instance, self._duties))

    def plot_timetable(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each vehicle's day: its driving, its stops, its waits and its break.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Axes
            The axes drawn on.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Fleet([[0, 1], [1, 0]], service=5).solve().plot_timetable().get_ylabel()
        'vehicle'
        """
        from .output.plot import draw_timetable

        if not self._routes:
            raise InputError("a timetable needs a plan in which some vehicle is used")
        ax = self._titled(ax)
        draw_timetable(ax, self._instance, self._duties)
        return ax

    def to_geopandas(self) -> "gpd.GeoDataFrame":
        """A line for each leg, along the streets if there is a map. This needs the `gis` extra.

        Returns
        -------
        geopandas.GeoDataFrame
            The rows of `to_frame` to which a leg leads, and the place that it comes from.

        Examples
        --------
        >>> import nicholson as nc
        >>> fleet = nc.Fleet.from_coordinates({"Depot": (50, 8), "Cafe": (50, 8.1)}, geographic=True)
        >>> fleet.solve().to_geopandas().place.tolist()
        ['Cafe', 'Depot']
        """
        geopandas, shapely = (from_gis_extra(module, "a GeoDataFrame") for module in ("geopandas", "shapely"))
        chart = self._instance.chart
        if chart is None or not self._routes:
            raise InputError("there is nothing to map: that needs coordinates, and a plan in which a vehicle is used")
        visits = self.to_frame()
        legs = visits[~visits["action"].isin(["start", "break"])].reset_index(drop=True)
        origins = self._instance.places.take([place for duty in self._duties for place in duty.path[:-1]])
        legs.insert(2, "from" if "from" not in legs else "from place", np.fromiter(origins, object))
        lines = [shapely.LineString(line) for own in self._legs for line in own]
        crs = 4326 if chart.geographic else None
        return geopandas.GeoDataFrame(legs.drop(columns="geometry", errors="ignore"), geometry=lines, crs=crs)

    def explore(self, *, tiles: Tiles = OPEN_TILES) -> "folium.Map":
        """The routes on a map to pan and click. This needs the `gis` extra, and the internet to be shown.

        Parameters
        ----------
        tiles : str, folium.TileLayer or None, default "OpenFreeMap"
            The background: a name or URL as folium takes them, or None for none.

        Returns
        -------
        folium.Map
            A notebook shows it, and its `save` writes it as HTML.

        Examples
        --------
        >>> import nicholson as nc
        >>> page = nc.Fleet.from_coordinates({"Depot": (50, 8), "Cafe": (50, 8.1)}, geographic=True).solve().explore()
        """
        legs, instance = self.to_geopandas(), self._instance
        assert instance.chart is not None
        colours = {duty.name: colour_of(number) for number, duty in enumerate(self._duties)}
        names = [f"{name} (not served)" if at in self._reasons else name for at, name in enumerate(instance.places)]
        key = [(colour, str(name)) for name, colour in colours.items()][:MOST_IN_A_KEY]
        if instance.clock.is_shown:
            legs = legs.drop(columns=["total", "arrival", "start", "departure", "start_clock"])
        marks = list(zip(names, instance.chart.points))
        return web_map(legs, [colours[name] for name in legs["vehicle"]], 4, marks, key, tiles=tiles)

    def cross_check(self, *, time_limit: float | None = 60) -> CrossCheck:
        """Validate the routes against every rule, then have OR-Tools solve a model of its own, and compare.

        Parameters
        ----------
        time_limit : float, optional
            Seconds for OR-Tools; None for no limit.

        Returns
        -------
        CrossCheck
            The verdict, and both values. OR-Tools seldom proves a fleet of more than 20 stops.

        Examples
        --------
        >>> import nicholson as nc
        >>> plan = nc.Fleet([[0, 2, 3], [2, 0, 4], [3, 4, 0]], demands=[0, 4, 2], capacity=5).solve()
        >>> print(plan.cross_check().status)
        agrees
        """
        fault = self._fault() if self.objective is None else None
        if fault is not None:
            return CrossCheck(Verdict.DISAGREES, None, None, 0.0, f"the routes are not valid: {fault}")
        return super().cross_check(time_limit=time_limit)

    def _columns(self) -> Columns:
        return sheets.visit_columns(self._instance, self._duties)

    def _sheets(self) -> list[tuple[object, Columns]]:
        summary, drivers, unserved = self._driver_tables()
        own: list[tuple[object, Columns]] = [("summary", summary), *((each.name, each.columns) for each in drivers)]
        if self._reasons:
            own.append(("unserved", unserved))
        return own

    def _own_keys(self) -> Json:
        keys = {"cost": self.cost, "routes": self.routes, "unserved": self.unserved}
        return keys | {"visits": records(self._columns())}

    def _describe(self) -> tuple[str, list[str]]:
        instance, routes = self._instance, self.routes
        lines = [
            f"{duty.name} ({sheets.facts_of(instance, duty)}): {listed(routes[duty.name], 8, ' → ')}"
            for duty in self._duties[:_MOST_LINES]
        ]
        if len(routes) > _MOST_LINES:
            lines.append(f"and {counted(len(routes) - _MOST_LINES, 'more vehicle')}")
        by_reason: dict[str, list[Hashable]] = {}
        for place, reason in self.unserved.items():
            by_reason.setdefault(reason, []).append(place)
        left = [f"not served: {listed(places, 8)}: {reason}" for reason, places in by_reason.items()]
        lines += left[:_MOST_LINES]
        if len(left) > _MOST_LINES:
            lines.append("and more that are not served")
        stops = counted(len(instance.stops), "stop")
        served = f"{len(instance.stops) - len(self._reasons):,} of {stops}" if self._reasons else stops
        cost = "" if self.objective is not None else f" at a cost of {shown(self.cost, 6)}"
        return f"Fleet plan, {counted(len(routes), 'vehicle')} serving {served}{cost}", lines

    def _measure(self) -> str:
        instance = self._instance
        is_distance = all((kind.fixed_cost, kind.distance_cost, kind.time_cost) == (0, 1, 0) for kind in instance.kinds)
        if not is_distance or self._reasons:
            return "cost {}"
        return f"{{}} {instance.distance_unit}" if instance.distance_unit else "distance {}"

    def _fault(self) -> str | None:
        if len(self._duties) < len(self._routes) or self.cost == math.inf:
            return "a route breaks a rule"
        routes, times = tuple(duty.route for duty in self._duties), [duty.times for duty in self._duties]
        return rules.fault(self._instance, routes, times, self.cost, self.objective is not None)

    def _reference(self, time_limit: float) -> Reference:
        return rules.reference(self._instance, time_limit)

    def _draw_network(self, ax: "Axes") -> None:
        from ..common.answers.network_plot import draw_state_graph
        from .output.pricing_plot import draw_pricing
        from .search.proof.trace import pricing_trace

        is_large = len(self._instance.stops) > _MOST_DRAWN_STOPS
        if is_large and (trace := pricing_trace(self._instance, self._routes)) is not None:
            draw_pricing(ax, trace)
            return
        order = list(itertools.chain(*self.routes.values()))

        def is_in_answer(state: Any) -> bool:
            beginning = order[: len(state[0])]
            return bool(state[0] == set(beginning) and (state[1] not in order or beginning[-1:] == [state[1]]))

        def name(state: Any) -> str:
            stops = sorted(map(str, state[0]))
            served = ("" if all(len(stop) == 1 for stop in stops) else " ").join(stops)
            return f"{served}\n{'back' if state[1] is None else f'at {state[1]}'}" if stops else "start"

        listing = listing_of(self._instance) if len(self._instance.stops) <= _MOST_DRAWN_STOPS else None
        key = "a state is the stops served, and where the vehicle that is out stands"
        draw_state_graph(ax, listing, self.objective, self.stats, self._draw, name, key, is_in_answer)

    def _route_map(self) -> RouteMap:
        instance = self._instance
        routes = [
            MappedRoute(duty.name, duty.path, None if instance.streets is None else np.vstack(legs))
            for duty, legs in zip(self._duties, self._legs)
        ]
        atlas, depots = sheets.atlas_of(instance), np.flatnonzero(instance.is_depot).tolist()
        return RouteMap(list(instance.places), instance.distances, atlas, routes, depots, list(self._reasons))

    def _driver_tables(self) -> tuple[Columns, list[DriverSheet], Columns]:
        instance, duties = self._instance, self._duties
        drivers = [sheets.driver_sheet(instance, duty) for duty in duties]
        return sheets.summary_columns(instance, duties), drivers, sheets.unserved_columns(instance, self._reasons)
