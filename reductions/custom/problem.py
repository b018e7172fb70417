"""A state graph given by functions."""

import math
import numbers
from collections.abc import Callable, Hashable, Iterable
from typing import TYPE_CHECKING, Any

from nicholson.core.best_first import ImplicitGraph, search_best_first
from nicholson.core.errors import InputError
from nicholson.core.incumbent import Incumbent
from nicholson.reductions.custom.network import Move, checked_moves, moves_within
from nicholson.reductions.custom.solution import StateRoute
from nicholson.reductions.frozen import Frozen
from nicholson.reductions.labels import plain
from nicholson.reductions.listing import MOST_LISTED, require_listable
from nicholson.reductions.progress import ProgressOption, follow, watched
from nicholson.reductions.solution import conclusion

if TYPE_CHECKING:
    import networkx as nx

Moves = Callable[[Any], Iterable[tuple[Any, ...]]]


class StateSpace(Frozen):
    """The cheapest moves from `start` to `goal`, which is a state or a function that recognises one.

    `successors(state)` yields (move, next state, cost). `predecessors(state)` yields (move, previous state, cost) for
    every move into a state, and lets the search run from both ends. `bound(state)` is never more than the least cost
    from there to the goal.

    >>> StateSpace(1, 10, lambda n: [("add", n + 1, 1), ("double", 2 * n, 1)]).solve().states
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
        for name, state in (("start", start), ("goal", goal)):
            try:
                hash(state)
            except TypeError:
                raise InputError(f"the {name} must be hashable: use a tuple or a frozenset, not {state!r}") from None
        if not callable(successors) or not all(each is None or callable(each) for each in (predecessors, bound)):
            raise InputError("successors, predecessors and bound must be functions of a state")
        if predecessors is not None and callable(goal):
            raise InputError("to search backwards with predecessors, the goal must be one state and not a function")
        self.start, self.goal = start, goal
        self._successors, self._predecessors, self._bound = successors, predecessors, bound

    def __repr__(self) -> str:
        return f"StateSpace from {self.start!r}"

    def _is_goal(self, state: Any) -> bool:
        return bool(self.goal(state) if callable(self.goal) else state == self.goal)

    def _moves(self, state: Any) -> list[Move]:
        return checked_moves(self._successors, "successors", state)

    def _checked_bound(self, state: Any) -> float:
        value = self._bound(state) if self._bound else 0
        if not isinstance(value, numbers.Real) or value != value:
            raise InputError(f"bound({state!r}) gave {value!r}; it must be a number")
        return plain(value)

    def _steps(self, states: list[Any]) -> list[Move]:
        """The move behind each step. Functions that contradict each other along the route are an error."""
        steps = []
        for here, there in zip(states, states[1:]):
            step = min((move for move in self._moves(here) if move.state == there), key=lambda m: m.cost, default=None)
            back = [] if self._predecessors is None else checked_moves(self._predecessors, "predecessors", there)
            back_cost = min((move.cost for move in back if move.state == here), default=math.inf)
            if step is None or (self._predecessors is not None and not math.isclose(step.cost, back_cost)):
                raise InputError(f"successors and predecessors disagree about the move from {here!r} to {there!r}")
            steps.append(step)
        rest: float = 0
        for state, cost in zip(states[::-1], [0, *(step.cost for step in steps[::-1])]):
            rest += cost
            if self._checked_bound(state) > rest * (1 + 1e-9):
                raise InputError(f"bound({state!r}) is {self._checked_bound(state)}, but the goal is only {rest} away")
        return steps

    def solve(
        self, *, time_limit: float | None = None, memory_limit: float | None = None, progress: ProgressOption = None
    ) -> StateRoute:
        """The cheapest moves. At a limit (seconds, megabytes) or Ctrl-C, the best so far with a lower bound."""

        def neighbours(function: Moves, name: str) -> Callable[[Any], list[tuple[Any, float]]]:
            return lambda state: [move[1:] for move in checked_moves(function, name, state)]

        backward = self._predecessors and (self.goal, neighbours(self._predecessors, "predecessors"))
        bound = self._bound and self._checked_bound
        graph = ImplicitGraph(self.start, self._is_goal, neighbours(self._successors, "successors"), backward, bound)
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
        return StateRoute(**fields, problem=self, _steps=tuple(self._steps(best.answer or [])))

    def to_networkx(self) -> "nx.MultiDiGraph":
        """Every state that can be reached. Edges have a `move` and a `weight`, and goals have `goal` set."""
        import networkx as nx

        moves, network = moves_within(self, math.inf, MOST_LISTED), nx.MultiDiGraph(source=self.start)
        require_listable(MOST_LISTED + 1 if moves is None else len(moves), 0)
        for state, onward in (moves or {}).items():
            network.add_node(state, goal=self._is_goal(state))
            network.add_edges_from((state, move.state, {"move": move.name, "weight": move.cost}) for move in onward)
        return network
