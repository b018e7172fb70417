"""The user's functions, validated as they are called."""

import math
import numbers
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...core.errors import InputError
from ..inputs.labels import plain

Moves = Callable[[Any], Iterable[tuple[object, Hashable, float]]]


class Move(NamedTuple):
    name: Any
    state: Any
    cost: float


def checked_moves(function: Callable[[Any], Iterable[Any]], name: str, state: Any) -> list[Move]:
    moves = []
    for given in function(state) or ():
        try:
            move = Move(*given)
            hash(move.state)
        except TypeError:
            raise InputError(f"{name}({state!r}) gave {given!r}; it must yield (move, hashable state, cost)") from None
        if type(move.cost) not in (int, float) and isinstance(move.cost, numbers.Real):
            move = move._replace(cost=plain(move.cost) if isinstance(move.cost, numbers.Integral) else float(move.cost))
        if not isinstance(move.cost, int | float) or not move.cost >= 0:
            raise InputError(f"{name}({state!r}): the move {move.name!r} costs {move.cost!r}; a cost must be 0 or more")
        moves.append(move)
    return moves


@dataclass(frozen=True, eq=False)
class Instance:
    start: Hashable
    goal: Hashable | Callable[[Any], bool]
    successors: Moves
    predecessors: Moves | None
    bound: Callable[[Any], float] | None

    def __post_init__(self) -> None:
        for name, state in (("start", self.start), ("goal", self.goal)):
            try:
                hash(state)
            except TypeError:
                raise InputError(f"the {name} must be hashable: use a tuple or a frozenset, not {state!r}") from None
        if not callable(self.successors) or not all(
            each is None or callable(each) for each in (self.predecessors, self.bound)
        ):
            raise InputError("successors, predecessors and bound must be functions of a state")
        if self.predecessors is not None and callable(self.goal):
            raise InputError("to search backwards with predecessors, the goal must be one state and not a function")

    def is_goal(self, state: Any) -> bool:
        return bool(self.goal(state) if callable(self.goal) else state == self.goal)

    def moves(self, state: Any) -> list[Move]:
        return checked_moves(self.successors, "successors", state)

    def checked_bound(self, state: Any) -> float:
        value = self.bound(state) if self.bound else 0
        if not isinstance(value, numbers.Real) or value != value:
            raise InputError(f"bound({state!r}) gave {value!r}; it must be a number")
        return plain(value)

    def steps(self, states: list[Any]) -> list[Move]:
        """The move behind each step. Functions that contradict each other along the route are an error."""
        steps = []
        for here, there in zip(states, states[1:]):
            step = min((move for move in self.moves(here) if move.state == there), key=lambda m: m.cost, default=None)
            back = [] if self.predecessors is None else checked_moves(self.predecessors, "predecessors", there)
            back_cost = min((move.cost for move in back if move.state == here), default=math.inf)
            if step is None or (self.predecessors is not None and not math.isclose(step.cost, back_cost)):
                raise InputError(f"successors and predecessors disagree about the move from {here!r} to {there!r}")
            steps.append(step)
        rest: float = 0
        for state, cost in zip(states[::-1], [0, *(step.cost for step in steps[::-1])]):
            rest += cost
            if self.checked_bound(state) > rest * (1 + 1e-9):
                raise InputError(f"bound({state!r}) is {self.checked_bound(state)}, but the goal is only {rest} away")
        return steps
