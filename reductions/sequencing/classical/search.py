"""The order of work: the plane for two jobs; for more, tabu search, shaving and ever wider beams in turn."""

import itertools
import math

import numpy as np

from ....core.budget import Budget
from ....core.compiled import Array
from ....core.incumbent import Incumbent
from ....core.states.layered_search import search_from_one_end
from ..works import LATEST, Order, Works, offer
from .bounds import MOST_ON_A_MACHINE, Layout, layout_of, propagate, scratch_of, shave, simple_bound
from .network import PairGraph
from .plane import shortest_order
from .shop import Shop, backwards, make_shop, makespan, order_by_time, work_before
from .starting_schedule import ScheduleImprover

PLANE, PAIRS = "plane", "pairs of operations"

# Tuning.
_MANY_RECTANGLES = 1_000_000  # beyond this the plane may outlast a limit, so a plain schedule is made first
_FIRST_RUNS, _RUN_GROWTH = 4, 2.5  # of tabu search; the first settle the easy shops
_FIRST_WIDTH, _WIDTH_GROWTH = 8, 6  # beams that fail then cost a fraction of the one that succeeds
_OPERATIONS_PROVABLE = 120  # for each this many, tabu search gets another share of the time, and beams less
_MOST_RUNS = 2000  # between beams; more no longer improve the schedule
_SHAVED_A_BATCH = 20  # operations between looks at the limits
_SHAVING_GAIN = 0.01  # a pass that narrows the windows by less than this share is the last


def suits(works: Works) -> bool:
    return works.measure == LATEST and not works.permutation and bool(np.isfinite(works.due).all())


def _rectangles(shop: Shop) -> int:
    uses = [np.bincount(shop.machine[shop.job == job], minlength=shop.machine_count) for job in (0, 1)]
    return int(uses[0] @ uses[1])


def _search_plane(shop: Shop, best: Incumbent[Array], budget: Budget) -> None:
    budget.graph, order = PLANE, shortest_order(shop, budget)
    if order is not None:
        best.offer(makespan(shop, order), order)
        best.raise_bound(best.cost)


def _windows(layout: Layout, cutoff: float, budget: Budget, *, shaved: bool) -> tuple[Array, Array] | None:
    """The pairs that are settled and the heads and tails, or None if no schedule meets the cutoff."""
    shop, scratch = layout.shop, scratch_of(layout.shop)
    before, times = (
        np.zeros(len(shop.job), np.uint64),
        np.array([work_before(shop), work_before(backwards(shop))[::-1]]),
    )
    scratch.is_dirty[:] = True
    if (times.sum(axis=0) + shop.duration > cutoff).any() or not propagate(layout, before, times, cutoff, scratch):
        return None
    slack = np.inf
    while shaved and (left := (cutoff - shop.duration - times.sum(axis=0)).sum()) < (1 - _SHAVING_GAIN) * slack:
        slack = left
        for operations in np.array_split(np.argsort(-shop.duration, kind="stable"), 1 + len(before) // _SHAVED_A_BATCH):
            if budget.exhausted():
                break
            if not shave(layout, before, times, cutoff, operations, (before.copy(), times.copy()), scratch):
                return None
    return before, times


def _raise_bound(layout: Layout, best: Incumbent[Array], budget: Budget, *, shaved: bool) -> None:
    """Bisect on the longest makespan that can be refuted."""
    high = best.cutoff
    for _ in range(4 if shaved else 12):
        trial = math.floor((best.lower_bound + high) / 2) if best.whole else (best.lower_bound + high) / 2
        if trial < best.lower_bound or budget.exhausted():
            return
        if _windows(layout, float(trial), budget, shaved=shaved) is None:
            best.raise_bound(trial + 1 if best.whole else trial)
        else:
            high = trial - best.whole


def _search_pairs(shop: Shop, best: Incumbent[Array], budget: Budget) -> None:
    budget.graph, improver, layout = PAIRS, ScheduleImprover(shop), layout_of(shop)
    size = 1 + len(shop.job) // _OPERATIONS_PROVABLE
    for turn in itertools.count():
        improver.improve(best, budget, int(min(_FIRST_RUNS * _RUN_GROWTH**turn * size**2, _MOST_RUNS)))
        if np.diff(layout.first_on).max() > MOST_ON_A_MACHINE and turn > 3:
            return  # the general graph takes over
        if np.diff(layout.first_on).max() <= MOST_ON_A_MACHINE and not best.proved:
            if turn in (0, 4):
                _raise_bound(layout, best, budget, shaved=turn > 0)
            windows = _windows(layout, float(best.cutoff), budget, shaved=turn > 0)
            if windows is None:
                best.raise_bound(best.cost)
            elif (width := _FIRST_WIDTH * _WIDTH_GROWTH**turn // size**4) and not budget.exhausted():
                search_from_one_end(PairGraph(layout, *windows), best, budget, width)
        if best.proved or budget.exhausted():
            return


def _search(shop: Shop, best: Incumbent[Array], budget: Budget) -> None:
    """Every operation of `shop` takes some time."""
    is_a_plane = len(shop.release) == 2 and not shop.delivery.any()
    if is_a_plane and _rectangles(shop) < _MANY_RECTANGLES:
        _search_plane(shop, best, budget)
    if best.answer is None:
        order = order_by_time(shop, work_before(shop))
        best.offer(makespan(shop, order), order)
        best.raise_bound(simple_bound(shop) if len(shop.release) > 1 else best.cost)
    if not best.proved and not budget.exhausted():
        (_search_plane if is_a_plane else _search_pairs)(shop, best, budget)


def working_shop(works: Works) -> tuple[Shop, Array]:
    """The operations that take time, and their positions. Lateness becomes time that must pass after each job."""
    working = np.flatnonzero(works.machine >= 0)
    jobs, job = np.unique(works.job[working], return_inverse=True)
    shop = make_shop(job, works.machine[working], works.duration[working], works.release[jobs], len(works.table_of))
    return shop._replace(delivery=works.due.max() - works.due[jobs]), working


def solve(works: Works, best: Incumbent[Order], budget: Budget) -> None:
    (shop, working), found, standing = working_shop(works), Incumbent[Array](whole=best.whole), budget.standing
    offset, options = float(works.due.max()), np.arange(len(works.job))

    def pass_on() -> tuple[float | None, float | None]:
        if found.answer is not None and found.cost - offset < best.cost:
            # Operations of no length may go anywhere that their job's order allows.
            rank = np.zeros(len(works.job))
            rank[working[found.answer]] = 1 + np.arange(len(working))
            for operation in np.flatnonzero(works.machine < 0):
                rank[operation] = rank[operation - 1] if operation > works.first[works.job[operation]] else 0
            offer(works, best, Order(np.argsort(rank, kind="stable"), options))
        best.raise_bound(best.cost if found.proved else found.lower_bound - offset)
        return standing()

    budget.standing = pass_on
    _search(shop, found, budget)
    pass_on()
    budget.standing = standing
