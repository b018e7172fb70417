"""The order of work: choose the graph that suits the shop; in the general one, annealing and beams in turn."""

import numpy as np

from ...core.budget import Budget
from ...core.incumbent import Incumbent
from ...core.states.layered_search import search_from_one_end
from ..answers.progress import follow
from .annealing import Annealer
from .classical import search as classical_search
from .flow import search as flow_search
from .network import ShopGraph
from .one_machine import search as one_machine_search
from .works import Order, Works, job_by_job, least_possible

GENERAL = "general"

# Tuning.
_FIRST_MOVES, _GROWTH = 60, 2.5  # annealing moves for each operation in the first round, and the growth of each round
_MOVES_A_STATE = 3  # a beam gets about as much time as the annealing before it
_MOST_STEPS_IN_A_ROW = 60_000  # progress is counted in 16 bits
_MOST_BOUNDED_CELLS = 2e7  # machines times operations on one, beyond which even the first bound is skipped


def _in_general(works: Works, best: Incumbent[Order], budget: Budget) -> None:
    budget.graph, annealer, size = GENERAL, Annealer(works), len(works.job)
    annealer.improve(best, budget, 0)
    busiest = np.bincount(works.machine + 1).max()
    fits = (
        np.diff(works.first).max() < _MOST_STEPS_IN_A_ROW
        and busiest * len(works.table_of) < _MOST_BOUNDED_CELLS
        and busiest < 20_000
    )
    graph, moves = ShopGraph(works) if fits else None, float(_FIRST_MOVES * size)
    while not best.proved and not budget.exhausted():
        if graph is not None:
            start = graph.start()
            graph.bound(start, graph.start_notes(), best.cutoff)
            best.raise_bound(start.bounds[0])
        annealer.improve(best, budget, int(moves))
        width = int(moves / _MOVES_A_STATE / size / (len(works.release) if graph and graph.branches_widely else 3))
        if graph is not None and width and not best.proved:
            search_from_one_end(graph, best, budget, width)
        moves *= _GROWTH


def best_order(works: Works, whole: bool, budget: Budget, scale: float) -> Incumbent[Order]:
    best: Incumbent[Order] = Incumbent(whole=whole, floor=least_possible(works) if len(works.job) else 0.0)
    follow(budget, best, scale)
    budget.examined += 1
    has_rules = (
        len(works.breaks) or works.own_setup.any() or works.changeovers.any() or np.isfinite(works.deadline).any()
    )
    is_plain = not has_rules and len(works.machine) == len(works.job)
    if not len(works.job):
        best.offer(0.0, job_by_job(works, np.arange(len(works.release))))
    elif is_plain and one_machine_search.suits(works):
        one_machine_search.solve(works, best, budget)
    elif is_plain and flow_search.suits(works):
        flow_search.solve(works, best, budget)
    elif is_plain and classical_search.suits(works):
        classical_search.solve(works, best, budget)
    if not best.proved and not (budget.exhausted() and best.answer is not None):
        _in_general(works, best, budget)
    return best
