"""The order of work: the plane for two jobs; for more, tabu search and ever wider beams from each end in turn."""

import numpy as np

from ...core.budget import Budget
from ...core.compiled import Array
from ...core.incumbent import Incumbent
from ...core.states.layered_search import search_from_one_end
from .bounds import simple_bound
from .network import ShopGraph
from .plane import shortest_order
from .shop import Shop, makespan, order_by_time, work_before
from .starting_schedule import ScheduleImprover

# Tuning.
_MANY_RECTANGLES = 1_000_000  # beyond this the plane may outlast a limit, so a plain schedule is made first
_FIRST_RUNS = 4  # of tabu search; they settle the easy shops before any table of bounds is built
_FIRST_WIDTH, _WIDTH_GROWTH = 8, 4  # beams that fail then cost a third of the one that succeeds
_OPERATIONS_PROVABLE = 200  # for each this many, tabu search gets another share of the time
_MOST_RUNS = 2000  # between beams; more no longer improve the schedule


def _rectangles(shop: Shop) -> int:
    uses = [np.bincount(shop.machine[shop.job == job], minlength=shop.machine_count) for job in (0, 1)]
    return int(uses[0] @ uses[1])


def find_best_order(shop: Shop, best: Incumbent[Array], budget: Budget) -> None:
    """Every operation of `shop` takes some time."""
    budget.examined += 1
    if len(shop.release) == 2 and _rectangles(shop) < _MANY_RECTANGLES:
        _search_plane(shop, best, budget)
    if best.answer is None:
        order = order_by_time(shop, work_before(shop))
        best.offer(makespan(shop, order), order)
        best.raise_bound(simple_bound(shop) if len(shop.release) > 1 else best.cost)
    if best.proved or budget.exhausted():
        return
    if len(shop.release) == 2:
        _search_plane(shop, best, budget)
    else:
        _search_space(shop, best, budget)


def _search_plane(shop: Shop, best: Incumbent[Array], budget: Budget) -> None:
    order = shortest_order(shop, budget)
    if order is not None:
        best.offer(makespan(shop, order), order)
        best.raise_bound(best.cost)


def _search_space(shop: Shop, best: Incumbent[Array], budget: Budget) -> None:
    improver = ScheduleImprover(shop)
    improver.improve(best, budget, _FIRST_RUNS)
    graphs, width = [ShopGraph(shop), ShopGraph(shop, backward=True)], _FIRST_WIDTH
    while not best.proved and not budget.exhausted():
        improver.improve(best, budget, min(width // 2 * (1 + len(shop.job) // _OPERATIONS_PROVABLE), _MOST_RUNS))
        for graph in graphs:
            search_from_one_end(graph, best, budget, width)
        width *= _WIDTH_GROWTH
