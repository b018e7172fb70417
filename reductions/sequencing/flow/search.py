"""The order of work: iterated greedy and ever wider beams in turn."""

import numpy as np

from ....core.budget import Budget
from ....core.incumbent import Incumbent
from ....core.states.layered_search import search_from_one_end
from ....core.threads import in_parallel
from ..works import LATEST, Order, Works, job_by_job, offer
from . import greedy
from .network import FlowGraph

FLOW = "flow shop"

# Tuning.
_MOST_JOBS = 1000  # the first order takes time quadratic in this
_WALKS = 2  # fixed, so that the order does not depend on the number of cores
_HEAT = 0.04  # of a mean operation; Ruiz and Stützle's value
_FIRST_WIDTH, _WIDTH_GROWTH = 30, 6  # beams that fail then cost a fifth of the one that succeeds
_STATES_AN_ITERATION, _MOST_ITERATIONS = 10, 2000  # beams find better orders too, so the greedy search gets less time
_CELLS_A_BATCH = 5_000_000  # between looks at the limits


def suits(works: Works) -> bool:
    jobs, steps = len(works.release), np.diff(works.first)
    if (
        not works.permutation
        or works.measure != LATEST
        or np.ptp(steps)
        or jobs > _MOST_JOBS
        or works.machine.min() < 0
    ):
        return False
    return not (np.ptp(works.machine.reshape(jobs, -1), axis=0).any() or works.release.any() or works.due.any())


def solve(works: Works, best: Incumbent[Order], budget: Budget) -> None:
    budget.graph, times, random = FLOW, works.duration.reshape(len(works.release), -1), np.random.default_rng(0)
    first, work = np.argsort(-times.sum(axis=1), kind="stable"), np.zeros((_WALKS, 2, len(times) + 1, times.shape[1]))
    spans = np.full((_WALKS, 2), greedy.build(times, first, work[0]))
    orders, graph, width = np.tile(first, (_WALKS, 3, 1)), FlowGraph(works, times), _FIRST_WIDTH
    offer(works, best, job_by_job(works, first))
    best.raise_bound((graph.start().resources.reshape(2, -1).sum(axis=0) + times.sum(axis=0)).max() - works.grace)
    while not best.proved and not budget.exhausted():
        left = min(width // _STATES_AN_ITERATION, _MOST_ITERATIONS)
        while left > 0 and not best.proved and not budget.exhausted():
            batch = min(left, 1 + _CELLS_A_BATCH // (len(times) * times.size * 6))
            tasks = list(zip(orders, spans, random.uniform(1e-12, 1, (_WALKS, batch, greedy.TAKEN_OUT + 1)), work))
            in_parallel(lambda task: greedy.iterate(times, *task[:3], _HEAT * times.mean(), task[3]), tasks)
            offer(works, best, job_by_job(works, orders[spans[:, 1].argmin(), 1]))
            left -= batch
        search_from_one_end(graph, best, budget, width)
        width *= _WIDTH_GROWTH
