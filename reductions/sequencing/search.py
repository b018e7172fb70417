"""The order of work: the plane for two jobs; for more, tabu search and ever wider beams from each end in turn."""

import numpy as np

from nicholson.core.budget import Budget
from nicholson.core.compiled import Array
from nicholson.core.incumbent import Incumbent
from nicholson.core.layered_search import search_from_one_end
from nicholson.reductions.sequencing.bounds import simple_bound
from nicholson.reductions.sequencing.network import ShopGraph
from nicholson.reductions.sequencing.plane import shortest_order
from nicholson.reductions.sequencing.shop import Shop, makespan, order_by_time, work_before
from nicholson.reductions.sequencing.starting_schedule import ScheduleImprover

_MANY_RECTANGLES = 1_000_000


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
    improver.improve(best, budget, 4)
    graphs, width = [ShopGraph(shop), ShopGraph(shop, backward=True)], 8
    while not best.proved and not budget.exhausted():
        improver.improve(best, budget, min(width // 2 * (1 + len(shop.job) // 200), 2000))
        for graph in graphs:
            search_from_one_end(graph, best, budget, width)
        width *= 4
