"""OR-Tools' view of a user's graph: listed without the bound or the predecessors, then routed as a network."""

import math
from collections.abc import Sequence

from ...core.errors import InputError
from ..answers import route_check
from ..answers.checking import Reference, differs
from .instance import Instance, Move
from .listing import as_links, moves_within

MOST_STATES = 300_000
_STATES_BEYOND_THE_ANSWER = 20_000
_SECONDS_BEYOND_THE_ANSWER = 1.0


def fault(instance: Instance, steps: Sequence[Move], objective: float) -> str | None:
    state = instance.start
    for step in steps:
        if not any(move[1:] == step[1:] for move in instance.moves(state)):
            return f"no such move leads from {state!r} to {step.state!r}"
        state = step.state
    if not instance.is_goal(state):
        return f"{state!r} is not a goal"
    total = sum(step.cost for step in steps)
    return f"its moves cost {total}" if differs(objective, total) else None


def _look_for_negative_costs(instance: Instance, seconds: float) -> None:
    """One could lie beyond the answer's cost and still undercut it. Listing a state validates its moves."""
    try:
        moves_within(instance, math.inf, _STATES_BEYOND_THE_ANSWER, seconds)
    except InputError:
        raise
    except Exception:  # the user's functions need not work on states that no search would reach
        return


def reference(instance: Instance, time_limit: float, known_cost: float | None) -> Reference:
    _look_for_negative_costs(instance, min(_SECONDS_BEYOND_THE_ANSWER, time_limit / 4))
    moves = moves_within(instance, math.inf if known_cost is None else known_cost * (1 + 1e-9), MOST_STATES, time_limit)
    if moves is None:
        return Reference(note=f"the graph could not be listed for OR-Tools within the time and {MOST_STATES:,} states")
    return route_check.reference(as_links(instance, moves), 0, len(moves), known_cost)
