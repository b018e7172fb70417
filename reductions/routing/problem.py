"""A labelled network, and the questions that can be asked of it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.runtime.budget import Budget
from ..common.advice.trials import advised
from ..common.files.network_store import load_network, save_network
from ..common.files.paths import FilePath
from ..common.layers.modes import with_mode
from ..common.links import changes
from ..common.links.keys import LinkChoice
from ..common.links.links import Links
from ..common.links.options import UNSTATED, LinkOptions
from ..common.links.sources import EdgeWeight, from_graph, from_matrix
from ..common.plots.geo_frames import OPEN_TILES, Tiles, geo_frame, web_map
from ..common.problem import Problem, accounted
from ..common.tables.ledger import ColumnChoices, Ledger
from ..common.values.argument_types import ByLabel, PerLink, TableLike
from ..common.values.labels import counted
from ..common.values.records import Json
from ..salesman.reading.arguments import TourOptions
from . import paper, queries
from .access.output import on_the_map
from .access.search import accessibility_of, closest_facilities, link_betweenness
from .access.sites import SiteOptions, sites_of
from .limited.instance import Limits, Refills, resources_of
from .limited.queries import route_within, trade_offs_between
from .limited.solution import TradeOffs
from .output.values import values_in, web_map_of
from .reading.tables import given_links, sentence, tidy_table
from .rounds import round_of
from .search.diagnosis import problems_of
from .search.locating import Role
from .search.network import as_networkx
from .search.router import Place, Router
from .solution import Route
from .street_tour import StreetTour
from .timed import Profile, TimedLinks, TimedNetwork

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes

LinkSource = TableLike | Links | Router  # the last two are validated already
Points = Iterable[Place] | ByLabel[tuple[float, float]] | TableLike | FilePath


class Network(Problem):
    """Nodes joined by weighted links, and the shortest routes among them.

    `read_network`, `from_networkx` and `from_matrix` make one too. On a map, a place may be a (latitude, longitude)
    pair wherever a node is asked for. A link is named by its id, as (from, to), by its street's name or as
    "column=value".

    Parameters
    ----------
    links : LinkSource
        A table with a row for each link, or a GeoDataFrame of lines.
    source, target, weight : Hashable, optional
        The columns to use; by default they are found by their headers.
    undirected : bool, optional
        Whether every link may be used both ways. Giving False confirms that a table's links are one-way.
    zones : Iterable[Hashable], optional
        Nodes at which routes may begin and end, but never pass through.
    mode : str, optional
        For lines, "car" (the default), "bicycle" or "foot". For a table with OpenStreetMap's tags, as for a graph.
    join_within : float, optional
        For lines: an end that lies within so many metres of another line on its level is joined to it.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    layout : str, optional
        The table's layout, where it is in doubt. `nicholson template` lists them.

    References
    ----------
    T. A. J. Nicholson, "Finding the shortest route between two points in a network", The Computer Journal 9(3),
    275-280, 1966.

    Examples
    --------
    >>> import pandas as pd
    >>> import nicholson as nc
    >>> roads = pd.DataFrame({"from": ["A", "B", "A"], "to": ["B", "C", "C"], "minutes": [2, 3, 9]})
    >>> nc.Network(roads).route("A", "C").nodes
    ['A', 'B', 'C']
    """

    def __init__(
        self,
        links: LinkSource,
        *,
        source: Hashable = None,
        target: Hashable = None,
        weight: Hashable = None,
        undirected: bool = UNSTATED,
        zones: Iterable[Hashable] = (),
        mode: str | None = None,
        join_within: float | None = None,
        columns: ColumnChoices | None = None,
        layout: str | None = None,
    ) -> None:
        if not isinstance(links, Links | Router):
            ledger = Ledger(columns, layout=layout)
            options = LinkOptions(source, target, weight, bool(undirected), mode, join_within)
            links = given_links(links, options._replace(directed=undirected is False), zones, ledger)
            accounted(self, ledger)
        self.router = links if isinstance(links, Router) else Router(links)
        self.instance = self.router.links

    @classmethod
    @advised
    def from_pandas(
        cls,
        links: TableLike,
        *,
        source: Hashable = None,
        target: Hashable = None,
        weight: Hashable = None,
        undirected: bool = UNSTATED,
        zones: Iterable[Hashable] = (),
        mode: str | None = None,
        join_within: float | None = None,
        columns: ColumnChoices | None = None,
        layout: str | None = None,
    ) -> Network:
        """A network from a table with a row for each link, or from a GeoDataFrame of lines.

        Parameters
        ----------
        links : TableLike
            The table.
        source, target, weight, undirected, zones, mode, join_within, columns, layout : optional
            As for `Network`.

        Returns
        -------
        Network
            Its links' ids are the `link_id` column, or else the index.

        Examples
        --------
        >>> import pandas as pd
        >>> import nicholson as nc
        >>> links = pd.DataFrame({"from": ["A"], "to": ["B"], "km": [2]})
        >>> nc.Network.from_pandas(links, undirected=True).distance("B", "A")
        2.0
        """
        return cls(
            links,
            source=source,
            target=target,
            weight=weight,
            undirected=undirected,
            zones=zones,
            mode=mode,
            join_within=join_within,
            columns=columns,
            layout=layout,
        )

    from_geopandas = from_pandas

    @classmethod
    def from_networkx(cls, graph: nx.Graph, *, weight: EdgeWeight = "weight", mode: str | None = None) -> Network:
        """A network from any networkx graph or multigraph, OSMnx's included.

        Parameters
        ----------
        graph : networkx.Graph
            The graph.
        weight : Hashable, optional
            The attribute to minimise, which every edge must have; None to count edges; or a function of (u, v, data)
            that gives None to hide an edge.
        mode : str, optional
            For edges with OpenStreetMap's tags: "car", "bicycle" or "foot". By default routes may use every edge.

        Returns
        -------
        Network
            Its links' ids are (u, v), or (u, v, key).

        Examples
        --------
        >>> import networkx as nx
        >>> import nicholson as nc
        >>> nc.Network.from_networkx(nx.Graph([("A", "B", {"weight": 2})])).distance("B", "A")
        2.0
        """
        return cls(with_mode(from_graph(graph, weight), mode, "the graph", Ledger()))

    @classmethod
    def from_matrix(
        cls, matrix: ArrayLike, *, labels: Iterable[Hashable] | None = None, no_link: float | None = None
    ) -> Network:
        """A network from a square matrix of weights.

        Parameters
        ----------
        matrix : ArrayLike
            SciPy sparse, whose stored entries are the links; or dense, with `inf` where there is none.
        labels : Iterable[Hashable], optional
            The nodes' names; by default a DataFrame's own, or positions from 0.
        no_link : float, optional
            Another value that means no link, such as 0.

        Returns
        -------
        Network
            A directed network.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Network.from_matrix([[0, 2], [0, 0]], labels="AB", no_link=0).distance("B", "A")
        inf
        """
        return cls(from_matrix(matrix, labels, no_link))

    @property
    def nodes(self) -> list[Hashable]:
        """The labels of the nodes.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.datasets.random_network(4).nodes
        [1, 2, 3, 4]
        """
        return list(self.router.links.nodes)

    @property
    def links(self) -> pd.DataFrame:
        """The links by id: source, target, weight, and any other columns that came with them.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.datasets.random_network(4).links.columns.tolist()
        ['source', 'target', 'weight']
        """
        return queries.link_table(self.router.links)

    @property
    def notes(self) -> Json:
        """What the reader counted, such as the turn restrictions of a map that it applied and skipped.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.datasets.random_network(4).notes
        {}
        """
        return dict(self.router.links.notes)

    def __contains__(self, node: Hashable) -> bool:
        return self.router.links.nodes.find(node) is not None

    def to_frame(self) -> pd.DataFrame:
        """The problem as it was understood, in a table that reads back as the same problem.

        Returns
        -------
        pandas.DataFrame
            A row for each direction of each link, with its weight. `links` has the other columns too.

        Examples
        --------
        >>> import nicholson as nc
        >>> list(nc.read_network(nc.datasets.example("roads.csv"), weight="km").to_frame())
        ['from', 'to', 'km']
        """
        return tidy_table(self.instance)

    @property
    def summary(self) -> str:
        """The problem in a sentence.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_network(nc.datasets.example("roads.csv"), weight="km").summary
        '6 nodes and 14 one-way links, by km'
        """
        return sentence(self.instance)

    def __repr__(self) -> str:
        links = self.router.links
        sizes = f"{counted(len(links.nodes), 'node')} and {counted(len(links.ids), 'link')}"
        return f"Network of {sizes}, {'two-way' if links.two_way else 'directed'}, weighted by {links.weight_name}"

    def route(
        self,
        source: Place,
        target: Place,
        *,
        limits: Limits | None = None,
        refills: Refills | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = None,
    ) -> Route:
        """The shortest route, by Nicholson's search from both ends.

        Parameters
        ----------
        source, target : Place
            Where it begins and ends.
        limits : mapping, optional
            The most that the route may use of other columns, as in {"toll": 5, "km": 300}.
        refills : mapping, optional
            For a limited column, the nodes that restore it in full, as in {"kwh": ["Mill"]}.
        time_limit, memory_limit : float, optional
            Seconds and megabytes for a search within limits.

        Returns
        -------
        Route
            Its status is `infeasible` if there is none. With limits, it is a `LimitedRoute`.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_network(nc.datasets.example("paper.csv"), undirected=True).route(1, 9).nodes
        [1, 2, 3, 6, 9]
        """
        if limits is not None or refills is not None or time_limit is not None or memory_limit is not None:
            budget = Budget(time_limit, memory_limit)
            if resources := resources_of(self.instance, limits, refills):
                queries.check_pair(self.router, source, target)
                return route_within(self.router, source, target, resources, budget)
        return queries.route(self.router, source, target)

    def trade_offs(
        self,
        source: Place,
        target: Place,
        column: Hashable,
        *,
        time_limit: float | None = None,
        memory_limit: float | None = None,
    ) -> TradeOffs:
        """The routes that no other beats in both the weight and a second column.

        Parameters
        ----------
        source, target : Place
            Where they begin and end.
        column : Hashable
            The second column, such as "toll".
        time_limit, memory_limit : float, optional
            Seconds and megabytes. It is an error if either is reached, since the list would not be whole.

        Returns
        -------
        TradeOffs
            A sequence of routes, shortest first, with a table and a picture.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.trade_offs("Depot", "Harbour", "km")[0].objective
        16
        """
        queries.check_pair(self.router, source, target)
        return trade_offs_between(self.router, source, target, column, Budget(time_limit, memory_limit))

    def routes(self, source: Place, target: Place, *, k: int) -> list[Route]:
        """The shortest few routes without loops.

        Parameters
        ----------
        source, target : Place
            Where they begin and end.
        k : int
            How many to look for.

        Returns
        -------
        list[Route]
            Shortest first. Those longer than the first are `feasible`.

        References
        ----------
        J. Y. Yen, "Finding the k shortest loopless paths in a network", Management Science 17(11), 1971.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> [route.objective for route in roads.routes("Depot", "Harbour", k=3)]
        [16, 18, 18]
        """
        return queries.routes(self.router, source, target, k)

    def distance(self, source: Place, target: Place) -> float:
        """The length of the shortest route, without building the route.

        Parameters
        ----------
        source, target : Place
            Where it begins and ends.

        Returns
        -------
        float
            `inf` if there is no route.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_network(nc.datasets.example("roads.csv"), weight="minutes").distance("Depot", "Harbour")
        16.0
        """
        return queries.distance(self.router, source, target)

    def distances(self, sources: Iterable[Place], targets: Iterable[Place]) -> NDArray[np.float64]:
        """The distance from each source to the target in the same position, on all cores.

        Parameters
        ----------
        sources, targets : Iterable[Place]
            Two lists of one length.

        Returns
        -------
        NDArray[np.float64]
            `inf` where there is no route.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.distances(["Depot", "Harbour"], ["Harbour", "Depot"]).tolist()
        [16.0, 18.0]
        """
        return queries.distances(self.router, sources, targets)

    def matrix(self, origins: Points, destinations: Points | None = None) -> pd.DataFrame:
        """Distances from every origin to every destination.

        Parameters
        ----------
        origins : Points
            The rows: places, a mapping from names to points, or a table or file of name, latitude and longitude.
        destinations : Points, optional
            The columns; by default the origins.

        Returns
        -------
        pandas.DataFrame
            `inf` where there is no route.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.matrix(["Depot", "Harbour"]).to_numpy().tolist()
        [[0.0, 16.0], [18.0, 0.0]]
        """
        return queries.matrix(self.router, origins, destinations)

    def reachable(
        self,
        source: Place | Points,
        *,
        within: float | Iterable[float] = math.inf,
        towards: bool = False,
        shape: bool = False,
    ) -> pd.Series | pd.DataFrame:
        """The nodes that can be reached, and how far each is; or the isochrone round them.

        Parameters
        ----------
        source : Place or Points
            Where routes begin. With several, each distance is from the nearest.
        within : float or Iterable[float], optional
            The greatest distance. A list gives bands.
        towards : bool, optional
            Whether routes end at the source instead, which gives its catchment.
        shape : bool, optional
            Whether to give the area, as a GeoDataFrame, instead of the nodes. That needs the `gis` extra.

        Returns
        -------
        pandas.Series
            Distances by node, nearest first. With bands it is a DataFrame, whose `within` is each node's band; or with
            `shape`, a ring for each band.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.reachable("Depot", within=5).to_dict()
        {'Depot': 0, 'Market': 4}
        >>> roads.reachable("Harbour", within=[5, 10], towards=True).within.to_dict()
        {'Harbour': 5, 'Bridge': 5, 'Station': 10}
        """
        return queries.reachable(self.router, source, within, towards, shape)

    def accessibility(
        self,
        origins: Points | None,
        destinations: Points | ByLabel[float] | None,
        *,
        within: float | Iterable[float] | None = None,
        decay: float | None = None,
        amount: Hashable = None,
        shape: bool = False,
        columns: ColumnChoices | None = None,
    ) -> pd.Series | pd.DataFrame:
        """How much each origin can reach: cumulative opportunities, or Hansen's gravity measure.

        Parameters
        ----------
        origins : Points or None
            Nodes or points, or a table, file or layer of them. None stands for every node.
        destinations : Points, mapping or None
            Likewise, or a mapping from each place to its amount. A place without an amount counts as one.
        within : float or Iterable[float], optional
            The greatest cost at which an amount counts. A list gives a column for each.
        decay : float, optional
            An amount counts as exp(-decay * cost) of itself. Give this, or `within`, or both.
        amount : Hashable, optional
            The column of amounts, where a table of destinations has several that might be.
        shape : bool, optional
            Whether to give a GeoDataFrame, with each origin's point or polygon. That needs the `gis` extra.
        columns : mapping, optional
            The header for any purpose that is not recognised, as in {"latitude": "Y_WGS"}.

        Returns
        -------
        pandas.Series
            By origin.

        References
        ----------
        W. G. Hansen, "How accessibility shapes land use", Journal of the American Institute of Planners 25(2), 1959.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.accessibility(["Depot", "Bridge"], {"Market": 200, "Harbour": 50}, within=10).to_dict()
        {'Depot': 200, 'Bridge': 250}
        """
        starts = sites_of(self.router, origins, SiteOptions(Role.SOURCE, columns=columns))
        ends = sites_of(self.router, destinations, SiteOptions(Role.TARGET, True, amount, columns))
        found = accessibility_of(self.router, starts, ends, within, decay)
        return on_the_map(self.instance, starts, found) if shape else found

    def closest(
        self, origins: Points | None, destinations: Points, *, shape: bool = False, columns: ColumnChoices | None = None
    ) -> pd.DataFrame:
        """Each origin's closest facility, and the cost of going there.

        Parameters
        ----------
        origins, destinations, shape, columns
            As for `accessibility`.

        Returns
        -------
        pandas.DataFrame
            The `destination` and the `cost`, by origin; None and `inf` where none can be reached.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.closest(["Depot", "Bridge"], ["Market", "Harbour"]).to_numpy().tolist()
        [['Market', 4], ['Harbour', 5]]
        """
        starts = sites_of(self.router, origins, SiteOptions(Role.SOURCE, columns=columns))
        ends = sites_of(self.router, destinations, SiteOptions(Role.TARGET, columns=columns))
        found = closest_facilities(self.router, starts, ends)
        return on_the_map(self.instance, starts, found) if shape else found

    def betweenness(
        self,
        *,
        within: float = math.inf,
        origins: Points | ByLabel[float] | None = None,
        destinations: Points | ByLabel[float] | None = None,
    ) -> pd.Series:
        """The betweenness centrality of each link: how many of the shortest routes between all nodes use it.

        Routes that tie share their pair of nodes equally. Nothing is normalised or sampled, and turn rules are obeyed.

        Parameters
        ----------
        within : float, optional
            Only routes of up to this cost count.
        origins, destinations : Points or mapping, optional
            The places between which routes run, with their weights, as `accessibility` takes its destinations. A pair
            counts as the product of its two weights. By default every node has a weight of one.

        Returns
        -------
        pandas.Series
            By link id. A link that runs both ways has the sum of its two directions.

        References
        ----------
        U. Brandes, "A faster algorithm for betweenness centrality", Journal of Mathematical Sociology 25(2), 2001.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.links.loc[roads.betweenness().idxmax(), ["source", "target"]].tolist()
        ['Station', 'Market']
        """
        starts = sites_of(self.router, origins, SiteOptions(Role.SOURCE, True))
        ends = sites_of(self.router, destinations, SiteOptions(Role.TARGET, True))
        return link_betweenness(self.router, starts, ends, within)

    def tour(
        self,
        stops: Points,
        *,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        seed: int = 0,
        columns: ColumnChoices | None = None,
        dayfirst: bool | None = None,
        **options: Unpack[TourOptions],
    ) -> StreetTour:
        """The shortest round of some stops, with the streets driven between them.

        Parameters
        ----------
        stops : Points
            The places to visit. A table may also have windows, service times and penalties.
        time_limit, memory_limit : float, optional
            Seconds and megabytes for the search.
        seed : int, optional
            As for `TravellingSalesman.solve`.
        columns : mapping, optional
            The header for any purpose in a table of stops that is not recognised.
        dayfirst : bool, optional
            Whether a date such as 03/04/2026 has its day first, where no other date shows it.
        **options
            Those of `TravellingSalesman`.

        Returns
        -------
        StreetTour
            The order of the stops, and a route for each leg.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.tour(["Depot", "Mill", "Harbour"]).objective
        35
        """
        stated = round_of(self.router, stops, dict(options), Ledger(columns, dayfirst=dayfirst))
        return stated.solve(time_limit, memory_limit, seed)

    def nearest(
        self,
        *,
        latitude: float | None = None,
        longitude: float | None = None,
        x: float | None = None,
        y: float | None = None,
        within: float | None = None,
    ) -> Hashable:
        """The node nearest to a place.

        Parameters
        ----------
        latitude, longitude : float, optional
            A place on a map.
        x, y : float, optional
            Or a place in the network's own coordinates.
        within : float, optional
            It is an error if no road is this near. On a map it is in metres, and by default 1,000.

        Returns
        -------
        Hashable
            The node's label.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.datasets.random_town(4).nearest(x=0, y=0)
        1
        """
        return queries.nearest(self.router, latitude, longitude, x, y, within)

    def problems(self, *, within: float | None = None) -> pd.DataFrame:
        """The places where the network may not be as it was meant to be.

        Parameters
        ----------
        within : float, optional
            An end that lies within so many metres of a line that it does not meet is a near miss; by default 1.

        Returns
        -------
        pandas.DataFrame
            A row for each `problem`: a "piece" apart from the largest, a "near miss" or a "one-way trap". It has a
            `node` there, the number of `nodes` affected, a near miss's `link` and `gap`, and a `note`. With
            coordinates and the `gis` extra it is a GeoDataFrame of points.

        Examples
        --------
        >>> import pandas as pd
        >>> import nicholson as nc
        >>> roads = pd.DataFrame({"from": ["A", "B", "B"], "to": ["B", "A", "C"], "km": 1})
        >>> nc.Network(roads).problems()[["problem", "node", "note"]].to_numpy().tolist()
        [['one-way trap', 'C', 'can be entered but not left']]
        """
        return problems_of(self.router, within)

    def save(self, path: FilePath) -> None:
        """Write the network, with its rules and its preparation, for `load`.

        Parameters
        ----------
        path : FilePath
            Ending in `.npz`.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Network.from_matrix([[0, 4], [4, 0]]).prepare().save("roads.npz")
        """
        save_network(path, self.router.links, self.router.ranks)

    @classmethod
    def load(cls, path: FilePath) -> Network:
        """Read a network that `save` wrote. `read_network` does so too.

        Parameters
        ----------
        path : FilePath
            The file.

        Returns
        -------
        Network
            Prepared, if the saved one was.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Network.from_matrix([[0, 4], [4, 0]]).save("roads.npz")
        >>> nc.Network.load("roads.npz").route(0, 1).objective
        4
        """
        links, ranks = load_network(path)
        return cls(links if ranks is None else Router(links).prepared(ranks))

    def to_geopandas(self) -> gpd.GeoDataFrame:
        """The table of links, each with its line. This needs the `gis` extra.

        Returns
        -------
        geopandas.GeoDataFrame
            In the network's coordinate system.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_network(nc.datasets.example("town.geojson")).to_geopandas().crs.to_epsg()
        4326
        """
        links = self.router.links
        return geo_frame(links, self.links, [links.line(link) for link in range(len(links.ids))])

    def plot(self, values: pd.Series | pd.DataFrame | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the network, coloured by some values.

        Parameters
        ----------
        values : pandas.Series or pandas.DataFrame, optional
            An answer of `reachable`, `accessibility`, `closest` or `betweenness`; of a table, its last column of
            numbers. For origins that are points, ask for that answer with `shape=True`.
        ax : Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Axes
            The axes drawn on.

        Examples
        --------
        >>> import nicholson as nc
        >>> town = nc.read_network(nc.datasets.example("town.geojson"))
        >>> ax = town.plot(town.betweenness())
        """
        from ..common.plots.plotting import titled_axes
        from .output.value_maps import draw_values

        found = None if values is None else values_in(self.instance, values)
        ax = titled_axes(ax, self.summary if found is None else found.title)
        draw_values(ax, self.instance, found)
        return ax

    def explore(self, values: pd.Series | pd.DataFrame | None = None, *, tiles: Tiles = OPEN_TILES) -> folium.Map:
        """The links on a map to pan and click. This needs the `gis` extra, and the internet to be shown.

        Parameters
        ----------
        values : pandas.Series or pandas.DataFrame, optional
            To show instead, as for `plot`.
        tiles : str, folium.TileLayer or None, default "OpenFreeMap"
            The background: a name or URL as folium takes them, or None for none.

        Returns
        -------
        folium.Map
            A notebook shows it, and its `save` writes it as HTML.

        Examples
        --------
        >>> import nicholson as nc
        >>> page = nc.read_network(nc.datasets.example("town.geojson")).explore()
        """
        if values is not None:
            return web_map_of(self.instance, values, tiles)
        frame = self.to_geopandas()
        return web_map(frame.reset_index(drop="link" in frame.columns), "#0072B2", 2, tiles=tiles)

    def prepare(self) -> Network:
        """The same network with a contraction hierarchy, for many queries.

        Returns
        -------
        Network
            It gives the same distances, and stays prepared through every change.

        References
        ----------
        J. Dibbelt, B. Strasser and D. Wagner, "Customizable contraction hierarchies", ACM Journal of Experimental
        Algorithmics 21, 2016.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_network(nc.datasets.example("roads.csv"), weight="minutes").prepare().distance("Depot", "Harbour")
        16.0
        """
        return self if self.router.is_prepared else Network(self.router.prepared())

    def with_weights(self, weights: PerLink) -> Network:
        """A copy with new weights.

        Parameters
        ----------
        weights : PerLink
            A column's name, one number, a list with one for each link, or a mapping for some links.

        Returns
        -------
        Network
            The changed network.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.with_weights("km").distance("Depot", "Market")
        2.1
        """
        return Network(self.router.reweighted(changes.reweighted(self.router.links, weights)))

    def with_closures(self, links: LinkChoice) -> Network:
        """A copy in which some links cannot be used.

        Parameters
        ----------
        links : LinkChoice
            A street's name; a list of ids, names or (from, to) pairs; or a mask such as `links.name == "High Street"`.
            A point still joins the road that it joined before, and has no route if that is shut.

        Returns
        -------
        Network
            The changed network.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.with_closures([("Station", "Bridge")]).distance("Depot", "Harbour")
        18.0
        """
        return Network(self.router.reweighted(changes.closed(self.router.links, links)))

    def with_volumes(
        self,
        volumes: PerLink,
        *,
        capacity: PerLink | None = None,
        alpha: PerLink | None = None,
        beta: PerLink | None = None,
    ) -> Network:
        """A copy in which each weight is multiplied by 1 + alpha * (volume / capacity) ** beta.

        Parameters
        ----------
        volumes : PerLink
            The traffic on the links, given as for `with_weights`.
        capacity, alpha, beta : PerLink, optional
            Likewise. By default the links' own columns; failing those, alpha is 0.15 and beta 4.

        Returns
        -------
        Network
            The congested network.

        References
        ----------
        Bureau of Public Roads, Traffic Assignment Manual, 1964.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Network.from_matrix([[0, 10], [10, 0]]).with_volumes(100, capacity=100).distance(0, 1)
        11.5
        """
        return self.with_weights(changes.congested_weights(self.router.links, volumes, capacity, alpha, beta))

    def with_turns(
        self,
        *,
        bans: Iterable[Sequence[Hashable]] = (),
        penalties: ByLabel[float] | None = None,
        u_turn: float | None = None,
    ) -> Network:
        """A copy with more rules for turns.

        Parameters
        ----------
        bans : Iterable[Sequence[Hashable]], optional
            Turns that may not be made, each as nodes (from, via, to).
        penalties : ByLabel[float], optional
            The extra cost of some turns.
        u_turn : float, optional
            The cost of turning round, except at a dead end.

        Returns
        -------
        Network
            The changed network.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.read_network(nc.datasets.example("roads.csv"), weight="minutes")
        >>> roads.with_turns(bans=[("Market", "Station", "Bridge")]).distance("Depot", "Harbour")
        18.0
        """
        ruled = changes.with_turn_rules(self.router.links, bans, penalties or {}, u_turn)
        return Network(self.router.with_turn_rules(ruled))

    def with_profiles(self, profiles: ByLabel[Profile], *, period: float | None = None) -> TimedNetwork:
        """The network with travel times that vary over the day.

        Parameters
        ----------
        profiles : ByLabel[Profile]
            For some links, (time of entry, travel time) pairs. Times are linear between them.
        period : float, optional
            The time after which the profiles repeat.

        Returns
        -------
        TimedNetwork
            A network whose routes take a time of departure.

        Examples
        --------
        >>> import nicholson as nc
        >>> roads = nc.Network.from_matrix([[0, 10], [10, 0]]).with_profiles({(0, 1): [(0, 10), (60, 40)]})
        >>> roads.route(0, 1, depart=30).objective
        25.0
        """
        return TimedNetwork(TimedLinks(self.router, profiles, period))

    def trace(self, source: Hashable, target: Hashable) -> pd.DataFrame:
        """The method exactly as published, step by step.

        Parameters
        ----------
        source, target : Hashable
            Where the route begins and ends.

        Returns
        -------
        pandas.DataFrame
            The paper's S, P, T, Q, x and y, with a row for each iteration and node.

        Examples
        --------
        >>> import nicholson as nc
        >>> paper = nc.read_network(nc.datasets.example("paper.csv"), undirected=True)
        >>> paper.trace(1, 9).groupby("iteration").direction.first().tolist()
        ['initial', 'backward', 'forward', 'backward']
        """
        return paper.trace(self.router, source, target)

    def compare_methods(self, *, pairs: int = 10, seed: int = 0) -> pd.DataFrame:
        """The paper's experiment: this search, dynamic programming and linear programming, timed.

        Parameters
        ----------
        pairs : int, optional
            How many random pairs of nodes to route.
        seed : int, optional
            Chooses the pairs.

        Returns
        -------
        pandas.DataFrame
            The mean seconds and distance of each method.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.datasets.random_network(20).compare_methods(pairs=2).index.tolist()
        ['search from both ends', 'dynamic programming', 'linear programming']
        """
        return paper.compare_methods(self.router, pairs, seed)

    def to_networkx(self, *, reduced: bool = False) -> nx.MultiDiGraph:
        """The open links as a networkx graph.

        Parameters
        ----------
        reduced : bool, optional
            Whether zones and turn rules become extra nodes. A route to a node then ends at its `arrival` attribute.

        Returns
        -------
        networkx.MultiDiGraph
            Edges are keyed by id, and have a `weight`.

        Examples
        --------
        >>> import nicholson as nc
        >>> list(nc.Network.from_matrix([[0, 2], [3, 0]]).to_networkx().edges(data="weight"))
        [(0, 1, 2), (1, 0, 3)]
        """
        return as_networkx(self.router.links, self.router.search.graph, self.router.reduction if reduced else None)
