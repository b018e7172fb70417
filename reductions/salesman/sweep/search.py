"""The order of work in a sweep: cuts until they stall, a beam among the likeliest edges, then one among all."""

import itertools
import math

import numpy as np

from ....core.budget import Budget
from ....core.compiled import Array
from ....core.incumbent import Incumbent
from ....core.states.layered_search import search_from_one_end
from ..course import Course
from .bounds import Penalties, Relaxation
from .network import SweepGraph
from .order import sweep_order
from .plan import Plan, plan_of
from .ring import Ring

# Tuning.
_STALL_ROUNDS, _STALL_SHARE = 3, 0.015  # cutting stops when so many rounds together close less of the gap than this
_SUBTOUR_PATIENCE = 5  # times as many rounds, while subtours are still being found
_GAP_AT_MOST = 0.01  # of the bound, in that test; a wider gap is the fault of the tour
_COMB_TRIALS = 2  # shrunken graphs a round, at first; more find more cuts than the programme can use
_ROUNDS_A_PRICING = 5  # pricing looks at every pair of nodes, and seldom finds much
_FIRST_WIDTH, _WIDTH_GROWTH = 1500, 4  # the first beam takes about as long as the cuts did
_LIKELY_WIDTH = 200  # among the likeliest edges there are seldom more states than this
_EDGES_A_NODE = 4  # at first; until the gap allows no more than this, a sweep can only improve the tour
_SURE_EDGE, _UNLIKELY_EDGE = 0.3, 0.02  # what such an edge adds to the frontier, where one in full doubt adds 1


class Sweep:
    """Each call of `advance` works harder than the last."""

    def __init__(self, course: Course, best: Incumbent[Array], budget: Budget) -> None:
        self._ring, self._best, self._budget = Ring(course), best, budget
        path = np.arange(len(course.costs)) if best.answer is None else best.answer
        self._relaxation = Relaxation(self._ring, path, min(best.cost, course.longest_possible()) / len(path))
        self._penalties: Penalties | None = None
        self._effort, self.width = 0, _FIRST_WIDTH / _WIDTH_GROWTH

    def _is_over(self) -> bool:
        return self._best.proved or self._budget.exhausted()

    def _has_stalled(self, values: list[float], patience: int = 1) -> bool:
        recent = values[-1 - patience * _STALL_ROUNDS * min(self._effort, 3) :]
        if len(recent) == len(values):
            return False
        gap = min(self._best.cost - recent[0], _GAP_AT_MOST * recent[0])
        return recent[-1] - recent[0] <= _STALL_SHARE / self._effort * gap

    def _raise_bound(self) -> None:
        relaxation, best, is_stalled = self._relaxation, self._best, False
        values: list[float] = []
        for turn in itertools.count():
            if self._is_over() or not relaxation.solve(self._budget):
                return
            values = [*values, relaxation.value] if relaxation.has_combs else []
            # A tie among fractional tours moves no value, but until the subtours are gone their edges mislead a beam.
            is_stalled |= self._has_stalled(values) and (
                not relaxation.has_subtours or self._has_stalled(values, _SUBTOUR_PATIENCE)
            )
            is_worth_pricing = is_stalled or turn % _ROUNDS_A_PRICING == 0 or relaxation.value > best.cutoff
            if not is_worth_pricing and relaxation.cut(_COMB_TRIALS * self._effort):
                continue
            penalties = relaxation.penalties()
            if self._penalties is None or penalties.bound >= self._penalties.bound:
                self._penalties = penalties
                best.raise_bound(penalties.bound)
            if relaxation.price(penalties):
                values = [min(value, penalties.bound) for value in values]
            elif is_stalled or not relaxation.cut(_COMB_TRIALS * self._effort):
                return

    def _plan(self, penalties: Penalties, tails: Array, heads: Array) -> Plan | None:
        ring, reduced = self._ring, penalties.reduced[tails, heads]
        scale = max(min(self._best.cutoff - penalties.bound, reduced.max()), 1e-300)
        doubt = (1 - np.minimum(np.abs(reduced), scale) / scale) ** 3 + np.where(
            reduced < 0, _SURE_EDGE, _UNLIKELY_EDGE
        )
        one, other = ring.city_of[tails], ring.city_of[heads]
        order = sweep_order(
            ring.city_of[-1] + 1, one[one != other], other[one != other], doubt[one != other], self._effort
        )
        place = np.argsort(order)[ring.city_of]
        # Penalties that are met early prune all that follows, so begin on the side where the tour is fractional.
        fractional = penalties.used[penalties.used[:, 2] < 1 - 1e-6, :2].astype(np.int64)
        if len(fractional) and place[fractional].mean() > place.mean():
            place = -place
        rank = 2 * place + np.arange(ring.size) % 2
        ends = np.where(
            (rank[tails] < rank[heads])[:, None], np.column_stack([tails, heads]), np.column_stack([heads, tails])
        )
        ends = ends[np.argsort(rank[ends[:, 0]], kind="stable")]
        return plan_of(ring, penalties, ends, np.unique(rank[ends[:, 0]], return_inverse=True)[1])

    def _search(self, penalties: Penalties, tails: Array, heads: Array, left_out: float, width: float) -> None:
        if len(np.union1d(tails, heads)) < self._ring.size:
            self._best.raise_bound(left_out)
        elif (plan := self._plan(penalties, tails, heads)) is not None:
            search_from_one_end(
                SweepGraph(self._ring, plan, penalties.bound, left_out), self._best, self._budget, width
            )

    def _among_the_likeliest(self, penalties: Penalties) -> None:
        """The edges of the fractional tour and of the best tour are few, and often hold a better one."""
        ring, wanted = self._ring, np.zeros(self._ring.costs.shape, bool)
        wanted[self._relaxation.lately_used()] = True
        if self._best.answer is not None:
            tour = ring.nodes_along(self._best.answer)
            wanted[tour, np.roll(tour, 1)] = True
        tails, heads = np.nonzero(np.triu(wanted | wanted.T, 1) & np.isfinite(ring.costs))
        self._search(penalties, tails, heads, penalties.bound, _LIKELY_WIDTH * self._effort)

    def _among_all(self, penalties: Penalties) -> None:
        tails, heads = np.nonzero(np.triu(penalties.reduced <= self._best.cutoff - penalties.bound, 1))
        reduced, most, reach = penalties.reduced[tails, heads], (_EDGES_A_NODE + self._effort) * self._ring.size, np.inf
        if len(reduced) > most:
            order = np.argsort(reduced, kind="stable")
            tails, heads, reach = tails[order[:most]], heads[order[:most]], max(0.0, reduced[order[most]])
        self._search(penalties, tails, heads, penalties.bound + reach, self.width)

    def advance(self) -> None:
        self._effort += 1
        self.width *= _WIDTH_GROWTH
        self._raise_bound()
        if self._penalties is None or self._is_over():
            return
        self._among_the_likeliest(self._penalties)
        cost = math.inf
        while self._best.cost < cost and not self._is_over():  # a better tour leaves fewer edges in doubt
            cost = self._best.cost
            self._among_all(self._penalties)
