"""The user's functions as arcs: validated as they are called, and listed when the graph is small."""

import math
import numbers
import time
from collections import deque
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nicholson.core.errors import InputError
from nicholson.reductions.labels import Labels, plain
from nicholson.reductions.routing.links import Links

if TYPE_CHECKING:
    from nicholson.reductions.custom.problem import StateSpace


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


def moves_within(
    problem: "StateSpace", reach: float, most: int, seconds: float = math.inf
) -> dict[Any, list[Move]] | None:
    """The moves of every state within `reach` of the start, or None if they are too many. Uses no bound."""
    nearest, waiting, deadline = {problem.start: 0.0}, deque([problem.start]), time.monotonic() + seconds
    moves: dict[Any, list[Move]] = {}
    while waiting:
        state = waiting.popleft()
        if len(nearest) > most or time.monotonic() > deadline:
            return None
        if state not in moves:
            moves[state] = problem._moves(state)
        for move in moves[state]:
            distance = nearest[state] + move.cost
            is_news = move.state not in nearest or (reach < math.inf and distance < nearest[move.state])
            if is_news and distance <= reach and distance < math.inf:
                nearest[move.state] = distance
                waiting.append(move.state)
    return {state: [move for move in onward if move.state in moves] for state, onward in moves.items()}


def as_links(problem: "StateSpace", moves: dict[Any, list[Move]]) -> Links:
    """The listed graph with numbered nodes: the start first, and last a node to which every goal leads."""
    number = {state: position for position, state in enumerate(moves)}
    arcs = [(number[state], number[move.state], move.cost) for state, onward in moves.items() for move in onward]
    arcs += [(position, len(number), 0) for state, position in number.items() if problem._is_goal(state)]
    tails, heads, costs = np.array(arcs, float).reshape(-1, 3).T
    nodes, ids = Labels(range(len(number) + 1), "state"), Labels(range(len(arcs)), "move")
    return Links(nodes, ids, tails.astype(int), heads.astype(int), costs, "cost")
