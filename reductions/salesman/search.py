"""The order of work: a good tour, penalties, fewer arcs, then the state graph with growing effort."""

import math
from dataclasses import replace

import numpy as np

from nicholson.core.budget import Budget
from nicholson.core.compiled import Array
from nicholson.core.incumbent import Incumbent
from nicholson.core.layered_search import search_from_both_ends, search_from_one_end
from nicholson.reductions.progress import follow
from nicholson.reductions.salesman.bounds import Ascent, drop_costly_arcs, make_work
from nicholson.reductions.salesman.course import Course, tightened
from nicholson.reductions.salesman.improving import Improver
from nicholson.reductions.salesman.network import HeldKarpGraph

_PER_STATE = Ascent(steps=16, stride=2.0, decay=0.9, momentum=0.7)
_ROOT_STEPS = 40
_KICKS_PER_CITY = 5
_BYTES_PER_ARC = 40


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
        # Where most pairs of cities have a fixed order, there are too few states for new penalties to pay.
        mostly_ordered = self.course.before is not None and self.course.before.mean() > 0.25
        ascent = _PER_STATE._replace(steps=1) if mostly_ordered else _PER_STATE
        return HeldKarpGraph(self.course, ascent, self.penalties, self.target())

    def is_over(self) -> bool:
        return self.best.proved or self.budget.exhausted()

    def bound_the_start(self, stride: float, patience: int) -> None:
        """Ascend with shorter and shorter strides, dropping arcs on the way so that later steps are cheaper."""
        while stride > 0.003 and not self.is_over():
            graph, before = self.graph(), self.best.lower_bound
            start, notes = graph.start(), graph.start_notes()
            steps = int(np.clip(1e8 / (len(graph.arcs.near) + 1), 2, _ROOT_STEPS * patience))
            # Clustered cities need long runs with much momentum, to move a whole cluster's penalties together.
            graph.ascent = Ascent(steps, stride, 0.98 ** (1 / patience), 0.7 if patience == 1 else 0.9)
            graph.bound(start, notes, self.best.cutoff)
            self.penalties = notes[0, :-1].copy()
            self.best.raise_bound(start.bounds[0])
            if self.best.lower_bound - before <= 0.02 * (graph.target - before) * min(1, steps / _ROOT_STEPS):
                stride *= 0.4 ** (steps / (_ROOT_STEPS * patience))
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
        self.bound_the_start(2.0, 1)
        if self.penalties is not None and not self.is_over():
            improver.aim(self.penalties[:size])
        effort = 1
        while not self.is_over():
            cost = best.cost
            if improver.has_few_rules or best.answer is None or effort > 1:
                # A proof is out of reach for many hundreds of cities, so the tour gets more of the time.
                improver.improve(best, budget, _KICKS_PER_CITY * size * effort * (1 + size // 100 * (size > 200)))
            if (effort > 1 or not unconstrained) and not self.is_over():
                search_from_one_end(self.graph(), best, budget, 4 * effort)
            if best.cost < cost or 1 < effort < 100:
                self.bound_the_start(0.5 if effort == 1 else 2.0, min(effort, 16))
            if best.answer is not None and not self.is_over():
                search_from_both_ends(self.graph(), best, budget, 400 * effort if effort < 100 else math.inf)
            effort *= 8


def shortest_path_through(course: Course, budget: Budget) -> Incumbent[Array]:
    search = _Search(course, budget)
    search.run()
    return search.best
