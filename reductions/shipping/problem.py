"""The trans-shipment problem."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from ...core.errors import warn
from ..common.answers.progress import ProgressOption, watched
from ..common.answers.solution import Status
from ..common.links.sources import EdgeWeight
from ..common.problem import Problem, accounted, nothing_to_do, vetted
from ..common.tables.ledger import ColumnChoices, Ledger
from ..common.values.argument_types import ByLabel, PerLabel, TableLike
from ..common.values.frames import is_frame
from ..common.values.labels import counted
from .instance import Instance
from .reading.graphs import as_networkx, capacity_instance, graph_instance
from .reading.matrices import cost_matrix, matrix_instance
from .reading.question import Question, with_question
from .reading.tables import shipping_instance
from .reading.tidy import sentence, tidy_table
from .search.solve import best_plan
from .solution import Shipment, shipment_of
from .variants import with_signs_turned

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class Transshipment(Problem):
    """Meet every demand at least cost. Supply that is not needed stays where it is.

    Parameters
    ----------
    links : TableLike
        A table of from, to and cost, and perhaps capacity and lower; or a transport tableau.
    supplies : ByLabel[float] | TableLike
        Amounts by node, negative for a demand; or a table of node, supply, demand and perhaps capacity. Leave it out
        if `links` has the supplies in its margins, or on rows with no `to`.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    layout : str, optional
        The table's layout, where it is in doubt. `nicholson template` lists them.
    maximise, maximize : bool, optional
        Whether the numbers are profits, to be made as great as possible.
    allow_shortage : bool, optional
        Where not all demand can be met, whether to find the cheapest plan that ships the most.

    References
    ----------
    L. R. Ford and D. R. Fulkerson, Flows in Networks, Princeton University Press, 1962, chapter 3.

    Examples
    --------
    >>> import pandas as pd
    >>> import nicholson as nc
    >>> links = pd.DataFrame({"from": ["A", "B"], "to": "C", "cost": [1, 3], "capacity": [4, None]})
    >>> nc.Transshipment(links, {"A": 9, "B": 9, "C": -6}).solve().objective
    10
    """

    def __init__(
        self,
        links: TableLike | Instance,
        supplies: ByLabel[float] | TableLike | None = None,
        *,
        columns: ColumnChoices | None = None,
        layout: str | None = None,
        maximise: bool = False,
        maximize: bool = False,
        allow_shortage: bool = False,
    ) -> None:
        question = Question(bool(maximise or maximize), bool(allow_shortage))
        if isinstance(links, Instance):  # a reader or a generator has validated it
            self.instance = with_question(links, question)
            return
        ledger = Ledger(columns, layout=layout)
        self.instance = shipping_instance(links, supplies, question, ledger)
        accounted(self, ledger)

    @classmethod
    def from_matrix(
        cls,
        costs: TableLike | Iterable[Iterable[float]],
        supply: PerLabel | None = None,
        demand: PerLabel | None = None,
        *,
        production_cost: PerLabel | None = None,
        maximise: bool = False,
        maximize: bool = False,
        allow_shortage: bool = False,
    ) -> Transshipment:
        """A transportation problem; or, with no supply and no demand, an assignment problem.

        Parameters
        ----------
        costs : array, nested lists or DataFrame
            The cost of a unit from each row to each column. `inf` forbids a pair. An assignment need not be square:
            all of the smaller side is paired.
        supply, demand : PerLabel, optional
            What each row has and what each column needs, in order or by name.
        production_cost : PerLabel, optional
            For a unit at each row. It is added to a cost, and taken off a profit.
        maximise, maximize : bool, optional
            Whether the numbers are profits, to be made as great as possible.
        allow_shortage : bool, optional
            Where not all demand can be met, whether to find the cheapest plan that ships the most.

        Returns
        -------
        Transshipment
            The problem.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Transshipment.from_matrix([[9, 2, 7], [6, 4, 3]]).solve().pairs
        [(0, 1), (1, 2)]
        >>> nc.Transshipment.from_matrix([[4, 6], [5, 3]], supply=[20, 25], demand=[30, 15]).solve().objective
        175
        """
        maximise = bool(maximise or maximize)
        matrix, sides = cost_matrix(costs, maximise=maximise)
        instance = matrix_instance(
            matrix, sides, supply, demand, production_cost, maximise=maximise, allow_shortage=bool(allow_shortage)
        )
        return vetted(cls(instance))

    @classmethod
    def maximum_flow(
        cls,
        links: TableLike | nx.Graph | Iterable[tuple[Hashable, Hashable, float]],
        source: Hashable,
        sink: Hashable,
        *,
        columns: ColumnChoices | None = None,
        layout: str | None = None,
    ) -> Transshipment:
        """The problem of sending as much as possible from one node to another.

        The answer's `objective` is the flow, and its `blocking_links` are a minimum cut.

        Parameters
        ----------
        links : table, networkx graph or Iterable[tuple]
            From, to and capacity. A link with no capacity has no limit, and an undirected edge runs both ways.
        source, sink : Hashable
            Where the flow begins and ends.
        columns : mapping, optional
            The header for any purpose that is not recognised, as in {"capacity": "Litres"}.
        layout : str, optional
            The table's layout, where it is in doubt. `nicholson template` lists them.

        Returns
        -------
        Transshipment
            The problem.

        Examples
        --------
        >>> import nicholson as nc
        >>> flow = nc.Transshipment.maximum_flow([("s", "a", 5), ("a", "t", 3), ("s", "t", 1)], "s", "t").solve()
        >>> flow.objective, flow.blocking_links
        (4, [('a', 't'), ('s', 't')])
        """
        question, ledger = Question(max_flow=(source, sink)), Ledger(columns, layout=layout)
        if is_frame(links):
            return accounted(cls(shipping_instance(links, None, question, ledger)), ledger)
        return accounted(cls(with_question(capacity_instance(links), question)), ledger)

    @classmethod
    def from_networkx(
        cls,
        graph: nx.DiGraph,
        *,
        demand: Hashable = "demand",
        capacity: Hashable = "capacity",
        weight: EdgeWeight = "weight",
        maximise: bool = False,
        maximize: bool = False,
        allow_shortage: bool = False,
    ) -> Transshipment:
        """A problem from a directed graph, in networkx's own terms.

        Parameters
        ----------
        graph : networkx.DiGraph
            Its edges may also have a `lower` bound.
        demand : Hashable, optional
            The nodes' attribute; a negative demand is a supply.
        capacity, weight : Hashable, optional
            The edges' attributes. An edge with no capacity has no limit, and one with no weight costs 0.
        maximise, maximize : bool, optional
            Whether the numbers are profits, to be made as great as possible.
        allow_shortage : bool, optional
            Where not all demand can be met, whether to find the cheapest plan that ships the most.

        Returns
        -------
        Transshipment
            The problem.

        Examples
        --------
        >>> import networkx as nx
        >>> import nicholson as nc
        >>> graph = nx.DiGraph([("A", "B", {"weight": 2})])
        >>> nx.set_node_attributes(graph, {"A": -5, "B": 5}, "demand")
        >>> nc.Transshipment.from_networkx(graph).solve().objective
        10
        """
        instance = graph_instance(graph, demand, capacity, weight)
        problem = cls(instance, maximise=maximise or maximize, allow_shortage=allow_shortage)
        has_demands = any(demand in data for _, data in graph.nodes(data=True))  # if not, reading it has warned
        return vetted(problem) if has_demands else problem

    def to_frame(self) -> pd.DataFrame:
        """The problem as it was understood, in a table that reads back as the same problem.

        Returns
        -------
        pandas.DataFrame
            A row for each link, and then one with no `to` for each node that supplies, needs or limits anything.
            An assignment is given as its matrix.

        Examples
        --------
        >>> import nicholson as nc
        >>> list(nc.read_transshipment(nc.datasets.example("shipping.csv")).to_frame())
        ['from', 'to', 'cost', 'capacity', 'supply', 'demand']
        """
        return tidy_table(self.instance)

    @property
    def summary(self) -> str:
        """The problem in a sentence.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_transshipment(nc.datasets.example("shipping.csv")).summary
        '7 nodes and 9 links, 2 sources with 130, 3 destinations needing 110'
        """
        return sentence(self.instance)

    def _doubt(self) -> str | None:
        instance = self.instance
        if instance.terminals is not None:
            return None if instance.capacities.any() else nothing_to_do("every capacity is 0")
        has_supply = (instance.supplies > 0).any()
        may_circulate = not has_supply and (instance.links.weights < 0).any()  # round a cycle of negative cost
        if not instance.required_flow and not may_circulate:
            return nothing_to_do("there is no demand")
        if instance.allow_shortage and instance.supplies.any() and not has_supply:
            return nothing_to_do("there is no supply")
        return None

    def __repr__(self) -> str:
        links = self.instance.given_links
        return f"Transshipment of {counted(len(links.nodes), 'node')} and {counted(len(links.ids), 'link')}"

    def solve(
        self, *, allow_shortage: bool = False, time_limit: float | None = None, progress: ProgressOption = None
    ) -> Shipment:
        """Find the cheapest plan and the prices that prove it, or why there is none.

        Parameters
        ----------
        allow_shortage : bool, optional
            As for the problem itself, but for this answer alone.
        time_limit : float, optional
            Seconds. The method has no plan until it ends, so a limit gives `unknown`.
        progress : ProgressOption, optional
            Whether to show progress, or a function to call with it.

        Returns
        -------
        Shipment
            The flows and prices.

        Examples
        --------
        >>> import nicholson as nc
        >>> print(nc.datasets.random_transshipment().solve().status)
        optimal
        """
        instance = self.instance
        if allow_shortage and instance.terminals is None:
            instance = replace(instance, allow_shortage=True)
        with watched(time_limit, None, progress) as budget:
            result = best_plan(instance, budget)
            is_in_doubt = result.status == Status.INFEASIBLE and not (instance.is_tableau or instance.allow_shortage)
            turned = with_signs_turned(instance) if is_in_doubt else None
            if turned is not None and best_plan(turned, budget).status == Status.OPTIMAL:
                warn(
                    "there is no plan, but there would be with the signs of the supplies turned round; "
                    "a supply is positive here, and a demand negative"
                )
        return shipment_of(self, instance, result, budget)

    def to_networkx(self) -> nx.MultiDiGraph:
        """The network, for networkx's own flow solvers.

        Returns
        -------
        networkx.MultiDiGraph
            It has `demand`, `weight` and `capacity`, and `lower` where there is one. A profit is a negative weight.

        Examples
        --------
        >>> import nicholson as nc
        >>> len(nc.datasets.random_transshipment(2, 2, 3).to_networkx())
        7
        """
        return as_networkx(self.instance)
