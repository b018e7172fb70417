"""The order of work: a good tour, penalties, fewer arcs, then each state graph with growing effort."""

import itertools
import math
from dataclasses import replace

import numpy as np

from ...core.budget import Budget
from ...core.compiled import Array
from ...core.incumbent import Incumbent
from ...core.states.layered_search import search_from_both_ends, search_from_one_end
from ..answers.progress import follow
from .bounds import Ascent, drop_costly_arcs, make_work
from .conflicts import overload
from .course import Course, tightened
from .improving import Improver
from .network import HeldKarpGraph
from .selection import best_selection
from .sweep.search import Sweep

HELD_KARP, SWEEP = "Held-Karp", "sweep"

# Tuning.
_PER_STATE = Ascent(steps=16, stride=2.0, decay=0.9, momentum=0.7)  # a state starts from its parent's penalties
_MOSTLY_ORDERED = 0.25  # with this share of pairs in a fixed order, states are too few for new penalties to pay
_ROOT_STEPS = 40  # between looks at the limits and at which arcs can be dropped
_ARC_STEPS_A_BATCH = 1e8  # about a tenth of a second, so that a large course still watches the limits
_FIRST_STRIDE, _SECOND_STRIDE, _LAST_STRIDE = 2.0, 0.5, 0.003  # shares of the gap; below the last, nothing is gained
_STALLED_GAIN, _STALLED_CUT = 0.02, 0.4  # a batch that closes less of the gap than the first cuts the stride
_MOST_PATIENCE = 16  # longer ascents gain nothing, even on clustered cities
_KICKS_PER_CITY = 5  # enough to find the optimum of most courses of up to 100 cities
_CITIES_PROVABLE = 350  # beyond this a proof is unlikely, so the tour gets more of the time
_EFFORT_GROWTH = 8  # rounds that fail then cost a seventh of the one that succeeds
_BEAM_WIDTH = 4  # at an effort of 1; a beam is only there to find better tours
_TRIAL_STATES = 400  # at an effort of 1; a proof that needs a wider layer waits for a better tour and bound
_STATES_WITHOUT_A_BEAM = 40  # in a layer; so narrow a proof costs no more than the beam that would precede it
_FINAL_EFFORT = 100  # from here the tour and the bound have stopped improving, so the proof is left to run
_FEWEST_SWEPT, _MOST_SWEPT_NODES = 12, 1200  # below, Held-Karp is instant; above, the cuts take minutes
_MOST_FOR_HELD_KARP = 101  # points; with more, the sweep nearly always proves first
_SMALL_SYMMETRIC, _SMALL_ASYMMETRIC = 101, 64  # points; up to here Held-Karp's first round is the quicker proof
_TURNS_OF_HELD_KARP = 4  # a small course that defeats the first sweep is full of ties, which Held-Karp bears better
_MOST_FOR_A_FIRST_BEAM = 160  # points; up to here, under many rules, a beam finds a tour sooner than kicks do
_FEWEST_KICKED = 20  # points; below, that holds under few rules too
_BYTES_PER_ARC = 40  # the copies of the matrix that bounding makes


class _Search:
    def __init__(self, course: Course, budget: Budget) -> None:
        self.budget, self.course = budget, tightened(course)
        self.best: Incumbent[Array] = Incumbent(whole=course.whole, ceiling=course.ceiling())
        self.penalties: Array | None = None
        self.effort = 1
        self.tree_bound = 0.0  # the ascent's own, by which it judges its progress
        self.sweep: Sweep | None = None
        self.has_rules = course.before is not None or course.windows is not None
        self.plain = course.without_rules() if self.has_rules else course
        self.improver = Improver(course, self.course)
        most = _FEWEST_KICKED if self.improver.has_few_rules else _MOST_FOR_A_FIRST_BEAM
        self.starts_with_beam = self.has_rules and len(course.costs) <= most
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
            graph, before = self.graph(), self.tree_bound
            start, notes = graph.start(), graph.start_notes()
            steps = int(np.clip(_ARC_STEPS_A_BATCH / (len(graph.arcs.near) + 1), 2, _ROOT_STEPS * patience))
            # Clustered cities need long runs with much momentum, to move a whole cluster's penalties together.
            graph.ascent = Ascent(steps, stride, 0.98 ** (1 / patience), 0.7 if patience == 1 else 0.9)
            graph.bound(start, notes, self.best.cutoff)
            self.penalties = notes[0, :-1].copy()
            self.best.raise_bound(start.bounds[0])
            self.tree_bound = max(
                before, math.ceil(min(start.bounds[0], 1e300)) if self.best.whole else start.bounds[0]
            )
            if self.tree_bound - before <= _STALLED_GAIN * (graph.target - before) * min(1, steps / _ROOT_STEPS):
                stride *= _STALLED_CUT ** (steps / (_ROOT_STEPS * patience))
            stride *= 0.99
            if self.best.answer is not None and not self.is_over() and len(self.course.costs) > 3:
                self.course = replace(self.course, costs=self.course.costs.copy())
                arcs = graph.arcs._replace(costs=self.course.costs)
                drop_costly_arcs(arcs, start, notes[0], self.best.cutoff, make_work(arcs))

    def held_karp_round(self, *, is_alone: bool) -> None:
        effort, self.effort = self.effort, self.effort * _EFFORT_GROWTH
        size, best, budget, cost = len(self.course.costs), self.best, self.budget, self.best.cost
        budget.graph = HELD_KARP
        if effort == 1:
            self.bound_the_start(_FIRST_STRIDE, 1)
            if self.penalties is not None and not self.is_over():
                self.improver.aim(self.penalties[:size])
        if not self.is_over():
            self.improve_before_the_beam(effort)
        if effort == 1 and self.starts_with_beam and best.answer is not None and not self.is_over():
            search_from_both_ends(self.graph(), best, budget, _STATES_WITHOUT_A_BEAM)
        if (effort > 1 or self.has_rules) and not self.is_over():
            search_from_one_end(self.graph(), best, budget, _BEAM_WIDTH * effort)
        if best.cost < cost or 1 < effort < _FINAL_EFFORT:
            self.bound_the_start(_SECOND_STRIDE if effort == 1 else _FIRST_STRIDE, min(effort, _MOST_PATIENCE))
        if best.answer is not None and not self.is_over():
            is_final = is_alone and effort >= _FINAL_EFFORT
            search_from_both_ends(self.graph(), best, budget, math.inf if is_final else _TRIAL_STATES * effort)

    def improve_before_the_beam(self, effort: int) -> None:
        if effort == 1 and self.starts_with_beam:
            return
        if self.improver.has_few_rules or self.best.answer is None:
            self.improve(effort)
        elif effort > 1:
            self.improve(math.isqrt(effort) // 2)  # under many rules the beam improves a tour sooner

    def improve(self, effort: int) -> None:
        size = len(self.course.costs)
        extra = size // 100 if size > _CITIES_PROVABLE else 0
        self.improver.improve(self.best, self.budget, _KICKS_PER_CITY * size * effort * (1 + extra))

    def can_sweep(self) -> bool:
        """Under a few rules, the sweep bounds the course without them, whose best tour may well keep them."""
        nodes = len(self.plain.costs) * (1 if self.plain.symmetric else 2)
        fits = len(self.plain.costs) >= _FEWEST_SWEPT and nodes <= _MOST_SWEPT_NODES
        fits &= _BYTES_PER_ARC * nodes**2 < self.budget.memory_bytes
        return fits and self.improver.has_few_rules and not (self.has_rules and self.improver.best_plain.proved)

    def sweep_round(self) -> None:
        best = self.improver.best_plain if self.has_rules else self.best
        if best.cost < np.inf and best.answer is not None:
            self.budget.graph, self.sweep = SWEEP, self.sweep or Sweep(self.plain, best, self.budget)
            self.sweep.advance()
        if self.has_rules:
            self.best.raise_bound(best.lower_bound * (1 if self.best.whole else 1 - 1e-12))
            self.improver.improve(self.best, self.budget, 0)

    def run(self) -> None:
        size = len(self.course.costs)
        self.budget.examined += 1
        self.budget.graph = HELD_KARP
        self.best.raise_bound(self.course.costs[:-1].min(axis=1).sum() * (1 - 1e-12))
        self.improver.improve(self.best, self.budget, 0 if self.starts_with_beam else _KICKS_PER_CITY * size)
        self.budget.exhausted(_BYTES_PER_ARC * size**2)
        if size > _CITIES_PROVABLE and not self.is_over():
            self.improve(1)
        for turn in itertools.count():
            for graph in self.graphs_for(turn):
                if self.is_over():
                    return
                if graph == HELD_KARP:
                    self.held_karp_round(is_alone=not self.can_sweep() or self.has_rules)
                else:
                    self.sweep_round()
            if size > _MOST_FOR_HELD_KARP and self.can_sweep() and not self.is_over():
                self.improve(2**turn)

    def graphs_for(self, turn: int) -> list[str]:
        size = len(self.course.costs)
        if not self.can_sweep():
            return [HELD_KARP]
        if self.has_rules or self.best.answer is None:
            return [HELD_KARP, SWEEP]
        if size <= (_SMALL_SYMMETRIC if self.course.symmetric else _SMALL_ASYMMETRIC):
            return [HELD_KARP] if 0 < turn < _TURNS_OF_HELD_KARP else [HELD_KARP, SWEEP]
        return [SWEEP, HELD_KARP] if size <= _MOST_FOR_HELD_KARP and turn > 0 else [SWEEP]


def shortest_path_through(course: Course, budget: Budget) -> Incumbent[Array]:
    if course.penalties is not None:
        return best_selection(course, budget)
    search = _Search(course, budget)
    if overload(search.course) is None:
        search.run()
    else:
        search.best.raise_bound(math.inf)
    return search.best
