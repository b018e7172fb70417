"""The order of work: dynasearch, multipliers and a beam, each with more effort in every round."""

import itertools

import numpy as np

from ....core.budget import Budget
from ....core.incumbent import Incumbent
from ....core.states.layered_search import search_from_one_end
from ....core.threads import in_parallel
from ..works import COUNT, LATEST, Order, Works, job_by_job, offer
from .bounds import Jobs, Lagrangian, precedences_of
from .dynasearch import iterate, kick_draws, walk_from
from .network import SetGraph

ONE_MACHINE = "one machine"

# Tuning.
_MOST_JOBS = 400  # dynasearch and the precedences are cubic in this
_WALKS = 2  # fixed, so that the order does not depend on the number of cores
_FIRST_KICKS, _FIRST_ITERATIONS, _FIRST_WIDTH = 40, 150, 2000  # each takes some hundredths of a second for 40 jobs
_MOST_ITERATIONS = 600  # a round; the bound hardly moves after that
_KICK_GROWTH, _WIDTH_GROWTH = 3, 6
_PAIRS_A_BATCH = 300_000  # kicks times pairs of jobs between looks at the limits


def suits(works: Works) -> bool:
    is_one_each = (np.diff(works.first) == 1).all() and works.machine.min() == works.machine.max() >= 0
    return bool(works.measure != LATEST and is_one_each and not np.ptp(works.release) and len(works.job) <= _MOST_JOBS)


def solve(works: Works, best: Incumbent[Order], budget: Budget) -> None:
    budget.graph, size, random = ONE_MACHINE, len(works.job), np.random.default_rng(0)
    due = np.minimum(works.due - works.release, 2 * works.duration.sum())
    jobs = Jobs(works.duration, works.weight, due, works.measure == COUNT, works.grace)
    walks = [walk_from(np.argsort(key, kind="stable")) for key in (due, -works.weight / works.duration)]
    records = [np.inf] * _WALKS

    def improve(kicks: int) -> None:
        batch = max(1, min(kicks, _PAIRS_A_BATCH // size**2))
        for _ in range(-(-kicks // batch)):
            tasks = list(zip(walks, kick_draws(random, _WALKS, batch), records))
            records[:] = in_parallel(lambda task: iterate(jobs, *task), tasks)
            offer(works, best, job_by_job(works, walks[int(np.argmin(records))].best))
            if best.proved or budget.exhausted():
                return

    improve(_FIRST_KICKS)
    if best.proved or budget.exhausted():
        return
    assert best.answer is not None
    ends, precedes = (
        np.cumsum(jobs.takes[best.answer.operations])[np.argsort(best.answer.operations)],
        precedences_of(jobs),
    )
    relaxed = Lagrangian(jobs, precedes, ends, works.grace == 0 and best.whole)
    for turn in itertools.count():
        relaxed.ascend(best, budget, min(_FIRST_ITERATIONS * 2**turn, _MOST_ITERATIONS))
        if not best.proved and not budget.exhausted():
            search_from_one_end(
                SetGraph(works, jobs, precedes, relaxed), best, budget, _FIRST_WIDTH * _WIDTH_GROWTH**turn
            )
        if best.proved or budget.exhausted():
            return
        improve(_FIRST_KICKS * _KICK_GROWTH ** (turn + 1) * (1 + size // 50) ** 2)
