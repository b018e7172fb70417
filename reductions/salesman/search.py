"""The order of work: a good tour, penalties, fewer arcs, then the state graph with growing effort."""

import math
from dataclasses import replace

import numpy as np

from ...core.budget import Budget
from ...core.compiled import Array
from ...core.incumbent import Incumbent
from ...core.states.layered_search import search_from_both_ends, search_from_one_end
from ..answers.progress import follow
from .bounds import Ascent, drop_costly_arcs, make_work
from .course import Course, tightened
from .improving import Improver
from .network import HeldKarpGraph

# Tuning.
_PER_STATE = Ascent(steps=16, stride=2.0, decay=0.9, momentum=0.7)  # a state starts from its parent's penalties
_MOSTLY_ORDERED = 0.25  # with this share of pairs in a fixed order, states are too few for new penalties to pay
_ROOT_STEPS = 40  # between looks at the limits and at which arcs can be dropped
_ARC_STEPS_A_BATCH = 1e8  # about a tenth of a second, so that a large course still watches the limits
_FIRST_STRIDE, _SECOND_STRIDE, _LAST_STRIDE = 2.0, 0.5, 0.003  # shares of the gap; below the last, nothing is gained
_STALLED_GAIN, _STALLED_CUT = 0.02, 0.4  # a batch that closes less of the gap than the first cuts the stride
_MOST_PATIENCE = 16  # longer ascents gain nothing, even on clustered cities
_KICKS_PER_CITY = 5  # enough to find the optimum of most courses of up to 100 cities
_CITIES_PROVABLE = 200  # beyond this a proof is unlikely, so the tour gets more of the time
_EFFORT_GROWTH = 8  # rounds that fail then cost a seventh of the one that succeeds
_BEAM_WIDTH = 4  # at an effort of 1; a beam is only there to find better tours
_TRIAL_STATES = 400  # at an effort of 1; a proof that needs a wider layer waits for a better tour and bound
_FINAL_EFFORT = 100  # from here the tour and the bound have stopped improving, so the proof is left to run
_BYTES_PER_ARC = 40  # the copies of the matrix that bounding makes


class _Search:
    def __init__(self, course: Course, budget: Budget) -> None:
        self.budget, self.course = budget, tightened(course)
        self.best: Incumbent[Array] = Incumbent(whole=course.whole, ceiling=2 * course.longest_possible() + 1)
        self.penalties: Array | None = None
        self.improver = Improver(course, self.course)
        follow(budget, self.best, course.scale)

    def target(self) -> float:
        """What the ascent aims for: the best tour, or a guess while there is none."""
        if self.best.answer is not None:
            return self.best.cost
        return min(self.best.cost, 1.3 * self.best.lower_bound + 0.01 * self.best.cost)

    def graph(self) -> HeldKarpGraph:
        mostly_ordered = self.course.before is not None and self.course.before.mean() > _MOSTLY_ORDERED
        ascent = _PER_STATE._replace(steps=1) if mostly_ordered else _PER_STATE
        return HeldKarpGraph(self.course, ascent, self.penalties, self.target())

    def is_over(self) -> bool:
        return self.best.proved or self.budget.exhausted()

    def bound_the_start(self, stride: float, patience: int) -> None:
        """Ascend with shorter and shorter strides, dropping arcs on the way so that later steps are cheaper."""
        while stride > _LAST_STRIDE and not self.is_over():
            graph, before = self.graph(), self.best.lower_bound
            start, notes = graph.start(), graph.start_notes()
            steps = int(np.clip(_ARC_STEPS_A_BATCH / (len(graph.arcs.near) + 1), 2, _ROOT_STEPS * patience))
            # Clustered cities need long runs with much momentum, to move a whole cluster's penalties together.
            graph.ascent = Ascent(steps, stride, 0.98 ** (1 / patience), 0.7 if patience == 1 else 0.9)
            graph.bound(start, notes, self.best.cutoff)
            self.penalties = notes[0, :-1].copy()
            self.best.raise_bound(start.bounds[0])
            if self.best.lower_bound - before <= _STALLED_GAIN * (graph.target - before) * min(1, steps / _ROOT_STEPS):
                stride *= _STALLED_CUT ** (steps / (_ROOT_STEPS * patience))
            stride *= 0.99
            if self.best.answer is not None and not self.is_over() and len(self.course.costs) > 3:
                self.course = replace(self.course, costs=self.course.costs.copy())
                arcs = graph.arcs._replace(costs=self.course.costs)
                drop_costly_arcs(arcs, start, notes[0], self.best.cutoff, make_work(arcs))

    def run(self) -> None:
        size, best, budget = len(self.course.costs), self.best, self.budget
        budget.examined += 1
        best.raise_bound(self.course.costs[:-1].min(axis=1).sum() * (1 - 1e-12))
        unconstrained = self.course.before is None and self.course.windows is None
        improver = self.improver
        improver.improve(best, budget, _KICKS_PER_CITY * size)
        budget.exhausted(_BYTES_PER_ARC * size**2)
        self.bound_the_start(_FIRST_STRIDE, 1)
        if self.penalties is not None and not self.is_over():
            improver.aim(self.penalties[:size])
        effort = 1
        while not self.is_over():
            cost = best.cost
            if improver.has_few_rules or best.answer is None or effort > 1:
                extra = size // 100 if size > _CITIES_PROVABLE else 0
                improver.improve(best, budget, _KICKS_PER_CITY * size * effort * (1 + extra))
            if (effort > 1 or not unconstrained) and not self.is_over():
                search_from_one_end(self.graph(), best, budget, _BEAM_WIDTH * effort)
            if best.cost < cost or 1 < effort < _FINAL_EFFORT:
                self.bound_the_start(_SECOND_STRIDE if effort == 1 else _FIRST_STRIDE, min(effort, _MOST_PATIENCE))
            if best.answer is not None and not self.is_over():
                search_from_both_ends(
                    self.graph(), best, budget, _TRIAL_STATES * effort if effort < _FINAL_EFFORT else math.inf
                )
            effort *= _EFFORT_GROWTH


def shortest_path_through(course: Course, budget: Budget) -> Incumbent[Array]:
    search = _Search(course, budget)
    search.run()
    return search.best
