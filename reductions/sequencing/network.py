"""Three or more jobs: the plane becomes a space with an axis per job, searched as a state graph.

A row says how many operations of each job are placed. Its resources say when each job, then each machine, is next
free. An arc places one operation, chosen by Giffler and Thompson's rule, which never loses the optimum.
"""

import numpy as np

from ...core.compiled import Array, int64, kernel
from ...core.states.graph import StateGraph, States, blank_states, collect
from .bounds import make_work, raise_bounds, tables_of
from .shop import Shop, backwards


@kernel
def _settle(shop: Shop, row: Array, free: Array, wanted_at: Array) -> None:
    """Forget differences that cannot matter, so that more states dominate each other."""
    jobs = len(row)
    for job in range(jobs):
        operation = shop.first[job] + int64(row[job])
        free[job] = max(free[job], free[jobs + shop.machine[operation]]) if operation < shop.first[job + 1] else 0.0
    for machine in range(shop.machine_count):
        wanted_at[machine] = np.inf
    for job in range(jobs):
        time = free[job]
        for operation in range(shop.first[job] + int64(row[job]), shop.first[job + 1]):
            wanted_at[shop.machine[operation]] = min(wanted_at[shop.machine[operation]], time)
            time += shop.duration[operation]
    for machine in range(shop.machine_count):
        free[jobs + machine] = max(free[jobs + machine], wanted_at[machine]) if wanted_at[machine] < np.inf else 0.0


@kernel
def _expand(shop: Shop, states: States, wanted_at: Array, out: States) -> int:
    jobs, count = len(shop.release), 0
    for state in range(len(states.costs)):
        row, free, soonest, machine = states.rows[state], states.resources[state], np.inf, -1
        for job in range(jobs):
            operation = shop.first[job] + int64(row[job])
            if operation < shop.first[job + 1] and free[job] + shop.duration[operation] < soonest:
                soonest, machine = free[job] + shop.duration[operation], shop.machine[operation]
        for job in range(jobs):
            operation = shop.first[job] + int64(row[job])
            if operation == shop.first[job + 1] or shop.machine[operation] != machine:
                continue
            end = free[job] + shop.duration[operation]
            if free[job] >= soonest and end > soonest:
                continue
            if count == len(out.costs):
                return -1
            for index in range(jobs):
                out.rows[count, index] = row[index] + np.uint64(index == job)
            for index in range(len(free)):
                out.resources[count, index] = end if index == job or index == jobs + machine else free[index]
            _settle(shop, out.rows[count], out.resources[count], wanted_at)
            out.costs[count], out.parents[count] = max(states.costs[state], end + shop.delivery[job]), state
            out.bounds[count] = max(states.bounds[state], out.costs[count])
            count += 1
    return count


class ShopGraph(StateGraph[Array]):
    """Its answer is the operations in order. A route's cost is the makespan."""

    def __init__(self, shop: Shop, *, backward: bool = False) -> None:
        self._backward = backward
        self.shop = backwards(shop) if backward else shop
        self._tables = tables_of(self.shop)

    def start(self) -> States:
        states = blank_states(1, len(self.shop.release), len(self.shop.release) + self.shop.machine_count)
        states.resources[0, : len(self.shop.release)] = self.shop.release
        return states

    def expand(self, states: States, notes: Array, cutoff: float) -> tuple[States, float]:
        wanted_at, room = np.empty(self.shop.machine_count), 3 * len(states.costs) + len(self.shop.release)
        return collect(lambda out: _expand(self.shop, states, wanted_at, out), states, room), np.inf

    def bound(self, states: States, notes: Array, cutoff: float) -> None:
        raise_bounds(self.shop, self._tables, states, cutoff, make_work(self.shop))

    def is_goal(self, states: States) -> Array:
        return np.asarray(states.rows.sum(axis=1) == len(self.shop.job))

    def read(self, route: Array) -> Array:
        placed = route.astype(np.int64)
        jobs = np.diff(placed, axis=0).argmax(axis=1)
        order = self.shop.first[jobs] + placed[np.arange(len(jobs)), jobs]
        return np.asarray(len(order) - 1 - order[::-1] if self._backward else order)
