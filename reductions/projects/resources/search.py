"""The order of work: serial plans, then ever wider beams from whichever end is cheaper."""

import itertools

import numpy as np

from ....core.budget import Budget
from ....core.compiled import Array
from ....core.incumbent import Incumbent
from ....core.states.graph import StateGraph
from ....core.states.layered_search import search_from_the_cheaper_end
from .bounds import bound_at_the_start, limits_of, sharings_of
from .conflicts import ConflictGraph
from .network import StartedGraph
from .serial import PlanImprover
from .works import Works, backwards

STARTED, CONFLICTS = "started activities", "conflicts"

# Tuning.
_FIRST_TRIALS, _TRIAL_GROWTH, _MOST_TRIALS = 150, 4, 100_000  # the first find most optima of 30 activities
_FIRST_WIDTH, _WIDTH_GROWTH = 600, 12  # beams that fail then cost a fraction of the one that succeeds
_ACTIVITIES_PROVABLE = 40  # beyond this, a state costs more and beams start narrower, by the cube
_MOST_SEARCHED = 2000  # activities; a larger project gets only the serial plans, for so many rounds:
_ROUNDS_UNSEARCHED = 3


def best_starts(works: Works, best: Incumbent[Array], budget: Budget) -> None:
    mirror, shares, size = backwards(works), sharings_of(works), len(works.duration)
    limits, mirrored_limits = limits_of(works, shares), limits_of(mirror, shares[:, ::-1])
    for side in ((works, limits), (mirror, mirrored_limits)):
        best.raise_bound(bound_at_the_start(*side, np.empty(size)))
    graphs: list[StateGraph[Array]] = []
    if (works.gap >= 0).all():
        graphs.append(StartedGraph(works, limits, is_backwards=False))
    if (mirror.gap >= 0).all() and np.isinf(works.deadline).all():
        graphs.append(StartedGraph(mirror, mirrored_limits, is_backwards=True))
    budget.graph = STARTED if graphs else CONFLICTS
    if not graphs and size <= _MOST_SEARCHED:
        graphs.append(conflicts := ConflictGraph(works, limits))
        conflicts.offer_the_start(best)
    improver = PlanImprover(works, np.minimum(limits.latest, best.lower_bound - limits.tail))
    for turn in range(_ROUNDS_UNSEARCHED) if size > _MOST_SEARCHED else itertools.count():
        improver.improve(best, budget, min(_FIRST_TRIALS * _TRIAL_GROWTH**turn, _MOST_TRIALS))
        width = int(_FIRST_WIDTH * _WIDTH_GROWTH**turn / max(1, size / _ACTIVITIES_PROVABLE) ** 3)
        if width and size <= _MOST_SEARCHED and not best.proved and not budget.exhausted():
            search_from_the_cheaper_end(graphs, best, budget, width)
        if best.proved or budget.exhausted():
            return
