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
from nicholson.reductions.salesman.network import HeldKarpGraph
from nicholson.reductions.salesman.starting_tour import TourImprover

import os
T = dict(steps=20, stride=1.0, decay=0.9, mom=0.5, kicks=5, cap=300, v=0)
T.update(eval(os.environ.get("T", "{}")))
_PER_STATE = Ascent(T["steps"], T["stride"], T["decay"], T["mom"])
_BYTES_PER_ARC = 40


class _Search:
    def __init__(self, course: Course, budget: Budget) -> None:
        self.budget, self.course = budget, tightened(course)
        self.best: Incumbent[Array] = Incumbent(whole=course.whole, ceiling=2 * course.longest_possible() + 1)
        self.penalties: Array | None = None
        follow(budget, self.best, course.scale)

    def target(self) -> float:
        """What the ascent aims for: the best tour, or a guess while there is none."""
        if self.best.answer is not None:
            return self.best.cost
        return min(self.best.cost, 1.3 * self.best.lower_bound + 0.01 * self.best.cost)

    def graph(self, ascent: Ascent = _PER_STATE) -> HeldKarpGraph:
        return HeldKarpGraph(self.course, ascent, self.penalties, self.target())

    def is_over(self) -> bool:
        return self.best.proved or self.budget.exhausted()

    def raise_root_bound(self, stride: float) -> None:
        """Ascend with shorter and shorter strides, dropping arcs on the way so that later steps are cheaper."""
        graph = self.graph()
        while stride > 0.003 and not self.is_over():
            start, notes, before = graph.start(), graph.start_notes(), self.best.lower_bound
            steps = int(np.clip(1e8 / (len(graph.arcs.near) + 1), 2, 40))
            graph.ascent, graph.target = Ascent(steps, stride, 0.98, 0.7), self.target()
            graph.bound(start, notes, self.best.cutoff)
            graph.penalties = self.penalties = notes[0, :-1].copy()
            self.best.raise_bound(start.bounds[0])
            if self.best.lower_bound - before < 0.02 * (graph.target - before) * steps / 40:
                stride *= 0.4 ** (steps / 40)
            if self.best.answer is not None and not self.is_over() and len(self.course.costs) > 3:
                self.course = replace(self.course, costs=self.course.costs.copy())
                arcs = graph.arcs._replace(costs=self.course.costs)
                drop_costly_arcs(arcs, start, notes[0], self.best.cutoff, make_work(arcs))
                graph = self.graph()

    def log(self, what):
        if T["v"]:
            print(f"  {what:10} t={self.budget.seconds:.3f} ub={self.best.cost} lb={self.best.lower_bound} arcs={np.isfinite(self.course.costs).sum()} states={self.budget.examined}", flush=True)

    def run(self) -> None:
        size = len(self.course.costs)
        self.best.raise_bound(self.course.costs[:-1].min(axis=1).sum() * (1 - 1e-12))
        unconstrained = self.course.before is None and self.course.windows is None
        improver = TourImprover(self.course) if unconstrained else None
        if improver:
            improver.improve(self.best, self.budget, T["kicks"] * size)
        self.log("ils")
        self.budget.exhausted(_BYTES_PER_ARC * size**2)
        self.raise_root_bound(2.0)
        self.log("root")
        if improver and self.penalties is not None:
            improver.aim(self.penalties[:size])
        effort = 1
        while not self.is_over():
            cost = self.best.cost
            if improver:
                improver.improve(self.best, self.budget, T["kicks"] * size * effort)
                self.log("ils")
            if effort > 1 or not improver:
                search_from_one_end(self.graph(), self.best, self.budget, 4 * effort)
                self.log("beam")
            if self.best.cost < cost:
                self.raise_root_bound(0.5)
                self.log("root")
            if self.best.answer is not None and not self.is_over():
                give_up_at = T["cap"] * effort if effort < 20 else math.inf
                search_from_both_ends(self.graph(), self.best, self.budget, give_up_at)
                self.log("exact")
            effort *= 8


def shortest_path_through(course: Course, budget: Budget) -> Incumbent[Array]:
    search = _Search(course, budget)
    search.run()
    return search.best
