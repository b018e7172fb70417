"""A route within limits, and routes that trade two columns, read back in the user's labels."""

import math
import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, overload

import numpy as np

from ....core.runtime.compiled import Array
from ...common.answers.checking import Reference
from ...common.answers.console import encodable
from ...common.answers.solution import Status
from ...common.values.amounts import is_whole, reported_sum, reported_sums, shown
from ...common.values.labels import counted, listed
from ...common.values.records import Columns, Json, json_ready
from ..answer import Journey
from ..solution import Route
from . import check
from .answer import refilling_steps, used_by_step, used_since_refill
from .instance import Resource

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_ROUTES_PRINTED = 12


@dataclass(frozen=True, repr=False, eq=False)
class LimitedRoute(Route):
    """The shortest route that keeps limits on other columns. Its table has a column for each.

    Examples
    --------
    >>> import nicholson as nc
    >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
    >>> roads.route("Depot", "Harbour", limits={"km": 20}).objective
    16
    """

    resources: tuple[Resource, ...]
    label_counts: Array = field(default_factory=lambda: np.zeros((2, 0)))

    @property
    def used(self) -> dict[Hashable, float]:
        """The whole route's total of each limited column; empty when there is no route.

        Examples
        --------
        >>> import pandas as pd
        >>> import nicholson as nc
        >>> links = pd.DataFrame({"from": ["A", "A"], "to": ["B", "B"], "minutes": [5, 9], "toll": [4, 1]})
        >>> nc.Network(links).route("A", "B", limits={"toll": 2}).used
        {'toll': 1}
        """
        steps = {each.name: used_by_step(self.journey, each) for each in self.resources if self.objective is not None}
        return {name: reported_sum(math.fsum(used), is_whole(used)) for name, used in steps.items()}

    @property
    def stops(self) -> dict[Hashable, list[Hashable]]:
        """For each column with refills, the nodes at which to stop: as few as can be, each as late as can be.

        Examples
        --------
        >>> import pandas as pd
        >>> import nicholson as nc
        >>> links = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "minutes": [5, 9], "kwh": [30, 40]})
        >>> nc.Network(links).route("A", "C", limits={"kwh": 50}, refills={"kwh": ["B"]}).stops
        {'kwh': ['B']}
        """
        links, lanes = self.journey.links, self.journey.lanes
        return {
            each.name: links.nodes.take(links.lane_heads[lanes[refilling_steps(self.journey, each)]])
            for each in self.resources
            if len(each.refills)
        }

    def _columns(self) -> Columns:
        columns = super()._columns()
        for each in self.resources:
            used = used_by_step(self.journey, each)
            name = f"{each.name} used" if each.name in columns else str(each.name)
            columns[name] = reported_sums(used, is_whole(used))
            since = "since refill" if len(each.refills) else "so far"
            columns[f"{each.name} {since}"] = reported_sums(used_since_refill(self.journey, each), is_whole(used))
            if len(each.refills):
                columns[f"refill {each.name}"] = np.isin(np.arange(len(used)), refilling_steps(self.journey, each))
        return columns

    def _own_keys(self) -> Json:
        limits = {each.name: each.limit for each in self.resources}
        own: dict[str, Mapping[Hashable, object]] = {"limits": limits, "used": self.used, "stops": self.stops}
        return super()._own_keys() | {key: {str(name): value for name, value in own[key].items()} for key in own}

    def _describe(self) -> tuple[str, list[str]]:
        title, lines = super()._describe()
        if self.objective is None:
            limits = listed(f"{each.name} {shown(each.limit)}" for each in self.resources)
            lines[0] = f"no route {'was found' if self.status == Status.UNKNOWN else 'leads there'} within {limits}"
            return title, lines
        used, stops = self.used, self.stops
        for each in self.resources:
            line = f"{each.name}: {shown(used[each.name], 6)}, with a limit of {shown(each.limit, 6)}"
            if each.name in stops:
                line += f"; refill at {listed(stops[each.name], 20)}" if stops[each.name] else "; no refill is needed"
            lines.append(line)
        return title, lines

    def _fault(self) -> str | None:
        return super()._fault() or check.fault(self.journey, self.resources)

    def _reference(self, time_limit: float) -> Reference:
        return check.reference(self.journey, self.resources, sum(map(len, self.stops.values())), time_limit)

    def _draw(self, ax: "Axes") -> None:
        from .output import draw_limited_route

        draw_limited_route(ax, self.journey, self.resources)

    def _draw_network(self, ax: "Axes") -> None:
        from .output import draw_labels

        if self.label_counts.any():
            draw_labels(ax, self.journey, self.label_counts)
        else:
            self._draw(ax)


@dataclass(frozen=True, repr=False, eq=False)
class TradeOffs(Sequence[LimitedRoute]):
    """The routes that no other beats in both the weight and a second column: a sequence, shortest first.

    Each is a `LimitedRoute`, and is the shortest that uses no more of the column than it does.

    Examples
    --------
    >>> import pandas as pd
    >>> import nicholson as nc
    >>> links = pd.DataFrame({"from": ["A", "A"], "to": ["B", "B"], "minutes": [5, 9], "toll": [4, 1]})
    >>> [(route.objective, route.used["toll"]) for route in nc.Network(links).trade_offs("A", "B", "toll")]
    [(5, 4), (9, 1)]
    """

    routes: tuple[LimitedRoute, ...]
    no_route: Journey
    resource: Resource

    @overload
    def __getitem__(self, index: int) -> LimitedRoute: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[LimitedRoute]: ...

    def __getitem__(self, index: int | slice) -> LimitedRoute | Sequence[LimitedRoute]:
        return self.routes[index]

    def __len__(self) -> int:
        return len(self.routes)

    def _pairs(self) -> list[tuple[float, float]]:
        return [(route.objective or 0, route.used[self.resource.name]) for route in self]

    def _captions(self) -> list[str]:
        names = self.no_route.links.weight_name, self.resource.name
        return [
            f"{number}: {names[0]} {shown(weight, 6)}, {names[1]} {shown(used, 6)}"
            for number, (weight, used) in enumerate(self._pairs())
        ]

    def _title(self) -> str:
        ends = f"from {self.no_route.name(0)} to {self.no_route.name(1)}"
        columns = f"{self.no_route.links.weight_name} and {self.resource.name}"
        return f"Trade-offs of {columns} {ends}: {counted(len(self), 'route')}"

    def __repr__(self) -> str:
        lines = [f"{caption}: {listed(route.nodes, 8, ' → ')}" for caption, route in zip(self._captions(), self)]
        if len(lines) > _ROUTES_PRINTED:
            lines[_ROUTES_PRINTED // 2 : -_ROUTES_PRINTED // 2] = ["…"]
        return encodable("\n  ".join([self._title(), *lines]), sys.stdout)

    def to_frame(self) -> "pd.DataFrame":
        """The routes as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each route, with its number, its two totals and its nodes.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> list(roads.trade_offs("Depot", "Harbour", "km").to_frame())
        ['route', 'minutes', 'km', 'nodes']
        """
        import pandas as pd

        rows = [
            (number, *pair, " -> ".join(map(str, route.nodes)))
            for number, (pair, route) in enumerate(zip(self._pairs(), self))
        ]
        return pd.DataFrame(rows, columns=["route", self.no_route.links.weight_name, self.resource.name, "nodes"])

    def to_dict(self) -> Json:
        """The routes as data that `json.dumps` accepts.

        Returns
        -------
        Json
            `weight`, `against` and `routes`.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.trade_offs("Depot", "Harbour", "km").to_dict()["routes"][0]["objective"]
        16
        """
        names = {"weight": self.no_route.links.weight_name, "against": json_ready(self.resource.name)}
        return names | {"routes": [route.to_dict() for route in self]}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each route as a point, with the weight against the other column.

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
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.trade_offs("Depot", "Harbour", "km").plot().get_xlabel()
        'km'
        """
        from ...common.plots import plotting
        from .output import draw_front

        ax = plotting.titled_axes(ax, self._title())
        if self.routes:
            weights, used = np.array(self._pairs(), float).T
            draw_front(ax, weights, used, self.no_route.links.weight_name, self.resource.name)
        else:
            plotting.say(ax, "No route leads there.")
        return ax

    def plot_network(self, ax: "Axes | None" = None) -> "Axes":
        """Draw up to six of the routes on the network, in the colours of `plot`.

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
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> ax = roads.trade_offs("Depot", "Harbour", "km").plot_network()
        """
        from ...common.plots import plotting
        from .output import draw_routes

        if not self.routes:
            return self.plot(ax)
        ax = plotting.titled_axes(ax, self._title())
        draw_routes(ax, [route.journey for route in self], [plotting.literal(text, 60) for text in self._captions()])
        return ax
