"""The trans-shipment problem."""

import math
import warnings
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.compiled import Array
from nicholson.core.errors import InputError, InputWarning, warn
from nicholson.reductions.amounts import amounts, is_whole, reported, reported_sum, require_exact
from nicholson.reductions.frozen import Frozen
from nicholson.reductions.labels import Labels, counted, listed
from nicholson.reductions.progress import ProgressOption, watched
from nicholson.reductions.routing import sources
from nicholson.reductions.routing.changes import CAPACITY
from nicholson.reductions.routing.links import Links
from nicholson.reductions.shipping.search import cheapest_plan
from nicholson.reductions.shipping.solution import Shipment
from nicholson.reductions.solution import Stats, Status
from nicholson.reductions.table import Column, Table

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

COST = Column("cost of each link", "cost unit_cost weight price distance")
LOWER = Column("lower bound", "lower lower_bound minimum min min_flow")
UPPER = Column("capacity", CAPACITY.headers + " upper upper_bound maximum max max_flow")
NODE = Column("node", "node name site location place city id")
SUPPLY, DEMAND = Column("supply", "supply"), Column("demand", "demand")


def _net_supplies(table: Table) -> Array:
    if table.find(DEMAND) is None:
        table.require(SUPPLY)
    return table.optional_numbers(SUPPLY, 0, negative=True, infinite=True) - table.optional_numbers(
        DEMAND, 0, negative=True
    )


def _from_tables(table: Table, supplies: Any) -> tuple[Links, Array, Array, Array]:
    nodes, tails, heads, _ = sources.table_ends(table)
    costs = table.numbers(table.require(COST), negative=True)
    if hasattr(supplies, "columns"):
        given = Table.of(supplies, "the supplies")
        header = None if given.notation is None and given.find(NODE) is None else given.require(NODE)
        names, values = list(given.rows) if header is None else given.labels(header)[0], _net_supplies(given)
    elif hasattr(supplies, "items"):
        names = [name for name, _ in supplies.items()]
        values = amounts(
            [value for _, value in supplies.items()],
            lambda at: f"the supply of {names[at]!r}",
            negative=True,
            infinite=True,
        )
    else:
        raise InputError("supplies must be a mapping from nodes to amounts, or a table of node and supply or demand")
    isolated = [name for name in Labels(names, "node") if nodes.find(name) is None]
    if isolated:
        warnings.warn(f"no link touches {listed(map(repr, isolated))}; is a name misspelt?", InputWarning, stacklevel=3)
    nodes = Labels([*nodes, *isolated], "node")
    links = Links(nodes, sources.link_ids(table), tails, heads, costs, "cost")
    net = np.bincount(nodes.positions(names), values, len(nodes)).astype(float)
    return links, net, table.optional_numbers(LOWER, 0), table.optional_numbers(UPPER, np.inf, infinite=True)


def _require_attribute(usual: str, name: Hashable, noun: str, attributes: list[dict[Any, Any]]) -> None:
    if name is None or not attributes or any(name in each for each in attributes):
        return
    others = listed(map(repr, dict.fromkeys(other for each in attributes for other in each))) or "no attributes"
    if name != usual:
        raise InputError(f"no {noun} has the {usual} {name!r}; they have {others}")
    if usual == "demand":
        warn(f"no node has a 'demand', so nothing needs to be shipped; they have {others}")


class Transshipment(Frozen):
    """Meet every demand at least cost. Supply that is not needed stays where it is.

    `links` is a DataFrame of from, to, cost and perhaps capacity and lower. `supplies` maps nodes to amounts, negative
    for a demand; or it is a DataFrame of node and supply, demand or both.

    >>> import pandas as pd
    >>> links = pd.DataFrame({"from": ["A", "B"], "to": "C", "cost": [1, 3], "capacity": [4, None]})
    >>> Transshipment(links, {"A": 9, "B": 9, "C": -6}).solve().objective
    10
    """

    def __init__(
        self, links: "pd.DataFrame | Table", supplies: "Mapping[Hashable, float] | pd.DataFrame | Table"
    ) -> None:
        self._set(*_from_tables(Table.of(links, "the links"), supplies))

    @classmethod
    def _of(cls, links: Links, supplies: Array, lower: Array, capacities: Array) -> "Transshipment":
        problem = cls.__new__(cls)
        problem._set(links, supplies, lower, capacities)
        return problem

    def _set(self, links: Links, supplies: Array, lower: Array, capacities: Array) -> None:
        if not len(links.nodes):
            raise InputError("a trans-shipment problem needs at least one node")
        for link in np.flatnonzero(lower > capacities):
            raise InputError(
                f"{links.describe(link)} must carry {lower[link]:g} but its capacity is {capacities[link]:g}"
            )
        self._links, self._supplies, self._lower, self._capacities = links, supplies, lower, capacities
        self._whole_amounts = all(map(is_whole, (supplies, lower, capacities)))
        self._whole = self._whole_amounts and is_whole(links.weights)
        for node in np.flatnonzero(supplies == -np.inf):
            raise InputError(f"the demand of {links.nodes[node]!r} is infinite; only a supply can be")
        # What must move: the demands, and what lower bounds send out and back.
        self._needed = float(-supplies.sum(where=supplies < 0) + 2 * lower.sum())
        if self._whole_amounts:
            require_exact(2 * self._needed, "the amounts")
        if is_whole(links.weights):
            require_exact(4 * np.sort(np.abs(links.weights))[-len(supplies) :].sum(), "the costs along a route")

    @classmethod
    def from_networkx(
        cls,
        graph: "nx.DiGraph",
        *,
        demand: Hashable = "demand",
        capacity: Hashable = "capacity",
        weight: Hashable = "weight",
    ) -> "Transshipment":
        """A directed graph in networkx's own terms: a negative `demand` is a supply. Edges may also have `lower`."""
        nodes, edges, tails, heads = sources.graph_edges(graph)
        if not graph.is_directed():
            raise InputError("shipping needs a directed graph; use graph.to_directed() for links that run both ways")
        _require_attribute("demand", demand, "node", [data for _, data in graph.nodes(data=True)])
        _require_attribute("capacity", capacity, "edge", [edge[-1] for edge in edges])
        wanted = [data.get(demand, 0) for _, data in graph.nodes(data=True)]
        costs = sources.edge_values(edges, weight, negative=True)
        return cls._of(
            Links(nodes, Labels((edge[:-1] for edge in edges), "link"), tails, heads, costs, str(weight)),
            0 - amounts(wanted, lambda at: f"the demand of {nodes[at]!r}", negative=True, infinite=True),
            sources.edge_values(edges, "lower", default=0),
            sources.edge_values(edges, capacity, default=math.inf, infinite=True),
        )

    def __repr__(self) -> str:
        return f"Transshipment of {counted(len(self._links.nodes), 'node')} and {counted(len(self._links.ids), 'link')}"

    def _cost_of(self, flow: Array) -> float:
        used = flow > 0
        terms = zip(flow[used].tolist(), self._links.weights[used].tolist())
        return (
            sum(int(a) * int(b) for a, b in terms)
            if self._whole
            else reported_sum(math.fsum(a * b for a, b in terms), False)
        )

    def solve(self, *, time_limit: float | None = None, progress: ProgressOption = None) -> Shipment:
        """The cheapest plan, with the prices that prove it; or why there is none."""
        with watched(time_limit, None, progress) as budget:
            result = cheapest_plan(self, budget)
        cost = self._cost_of(result.flow) if result.status == Status.OPTIMAL else None
        return Shipment(result.status, cost, cost, Stats.of(budget, result.status != Status.UNKNOWN), self, result)

    def to_networkx(self) -> "nx.MultiDiGraph":
        """The network with networkx's `demand`, `weight` and `capacity`, and `lower` where there is one."""
        import networkx as nx

        links, network = self._links, nx.MultiDiGraph()
        network.add_nodes_from(
            (node, {"demand": reported(0 - s, self._whole)}) for node, s in zip(links.nodes, self._supplies)
        )
        for link, key in enumerate(links.ids):
            values = {
                "weight": links.weights[link],
                "capacity": self._capacities[link],
                "lower": self._lower[link] or np.inf,
            }
            data = {name: reported(value, self._whole) for name, value in values.items() if value < np.inf}
            network.add_edge(links.nodes[links.tails[link]], links.nodes[links.heads[link]], key, **data)
        return network
