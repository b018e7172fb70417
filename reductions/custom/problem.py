"""A state graph given by functions."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

from ...core.incumbent import Incumbent
from ...core.states.best_first import ImplicitGraph, search_best_first
from ..answers.listing import MOST_LISTED, require_listable
from ..answers.progress import ProgressOption, follow, watched
from ..answers.solution import conclusion
from ..inputs.problem import Problem
from .instance import Instance, Moves, checked_moves
from .listing import moves_within
from .solution import StateRoute

if TYPE_CHECKING:
    import networkx as nx


class StateSpace(Problem):
    """Your own reduction: the cheapest moves from a start to a goal.

    Parameters
    ----------
    start : Hashable
        Any hashable state.
    goal : Hashable | Callable[[Any], bool]
        A state, or a function that recognises one.
    successors : Moves
        Yields (move, next state, cost) for a state. Costs are zero or more.
    predecessors : Moves, optional
        Yields (move, previous state, cost) for every move into a state, and lets the search run from both ends.
    bound : Callable[[Any], float], optional
        Never more than the least cost from a state to the goal.

    References
    ----------
    P. E. Hart, N. J. Nilsson and B. Raphael, "A formal basis for the heuristic determination of minimum cost paths",
    IEEE Transactions on Systems Science and Cybernetics 4(2), 1968.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.StateSpace(1, 10, lambda n: [("add", n + 1, 1), ("double", 2 * n, 1)]).solve().states
    [1, 2, 4, 5, 10]
    """

    def __init__(
        self,
        start: Hashable,
        goal: Hashable | Callable[[Any], bool],
        successors: Moves,
        *,
        predecessors: Moves | None = None,
        bound: Callable[[Any], float] | None = None,
    ) -> None:
        self.instance = Instance(start, goal, successors, predecessors, bound)
        self.start, self.goal = start, goal

    def __repr__(self) -> str:
        return f"StateSpace from {self.start!r}"

    def solve(
        self, *, time_limit: float | None = None, memory_limit: float | None = None, progress: ProgressOption = None
    ) -> StateRoute:
        """Find the best moves.

        Parameters
        ----------
        time_limit, memory_limit : float, optional
            Seconds and megabytes. At either, or at Ctrl-C, the search stops with its best route and a bound.
        progress : ProgressOption, optional
            Whether to show progress, or a function to call with it.

        Returns
        -------
        StateRoute
            The moves and states.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.StateSpace(0, 3, lambda n: [("step", n + 1, 2)]).solve().objective
        6
        """

        def neighbours(function: Moves, name: str) -> Callable[[Any], list[tuple[Any, float]]]:
            return lambda state: [move[1:] for move in checked_moves(function, name, state)]

        backward = self.instance.predecessors and (self.goal, neighbours(self.instance.predecessors, "predecessors"))
        bound = self.instance.bound and self.instance.checked_bound
        graph = ImplicitGraph(
            self.start, self.instance.is_goal, neighbours(self.instance.successors, "successors"), backward, bound
        )
        best: Incumbent[list[Any]] = Incumbent(whole=False)
        with watched(time_limit, memory_limit, progress) as budget:
            follow(budget, best)
            search_best_first(graph, best, budget)
        fields = conclusion(best, budget, whole=False)
        if best.answer is not None and isinstance(best.cost, int):
            fields |= {
                "objective": best.cost,
                "lower_bound": best.cost if best.proved else math.floor(best.lower_bound),
            }
        return StateRoute(
            **fields, problem=self, _instance=self.instance, _steps=tuple(self.instance.steps(best.answer or []))
        )

    def to_networkx(self) -> nx.MultiDiGraph:
        """Every state that can be reached.

        Returns
        -------
        networkx.MultiDiGraph
            Edges have a `move` and a `weight`, and goals have `goal` set.

        Examples
        --------
        >>> import nicholson as nc
        >>> len(nc.StateSpace(0, 3, lambda n: [("step", (n + 1) % 5, 2)]).to_networkx())
        5
        """
        import networkx as nx

        moves, network = moves_within(self.instance, math.inf, MOST_LISTED), nx.MultiDiGraph(source=self.start)
        require_listable(MOST_LISTED + 1 if moves is None else len(moves), 0)
        for state, onward in (moves or {}).items():
            network.add_node(state, goal=self.instance.is_goal(state))
            network.add_edges_from((state, move.state, {"move": move.name, "weight": move.cost}) for move in onward)
        return network
