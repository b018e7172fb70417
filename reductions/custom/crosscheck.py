"""OR-Tools' view of a user's graph: listed without the bound or the predecessors, then routed as a network."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from nicholson.reductions.checking import Reference, differs
from nicholson.reductions.custom.network import Move, as_links, moves_within
from nicholson.reductions.routing import crosscheck

if TYPE_CHECKING:
    from nicholson.reductions.custom.problem import StateSpace

MOST_STATES = 300_000


def fault(problem: "StateSpace", steps: Sequence[Move], objective: float) -> str | None:
    state = problem.start
    for step in steps:
        if not any(move[1:] == step[1:] for move in problem._moves(state)):
            return f"no such move leads from {state!r} to {step.state!r}"
        state = step.state
    if not problem._is_goal(state):
        return f"{state!r} is not a goal"
    total = sum(step.cost for step in steps)
    return f"its moves cost {total}" if differs(objective, total) else None


def reference(problem: "StateSpace", time_limit: float, known_cost: float | None) -> Reference:
    moves = moves_within(problem, math.inf if known_cost is None else known_cost * (1 + 1e-9), MOST_STATES, time_limit)
    if moves is None:
        return Reference(note=f"the graph could not be listed for OR-Tools within the time and {MOST_STATES:,} states")
    return crosscheck.reference(as_links(problem, moves), 0, len(moves), known_cost)
