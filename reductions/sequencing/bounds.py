"""Bounds on a partial schedule: each machine alone, with edge finding, and each pair of jobs alone."""

from typing import NamedTuple

import numpy as np

from ...core.compiled import Array, int64, kernel
from ...core.networks.acyclic import acyclic_tree
from ...core.networks.graph import Graph, group_by
from ...core.states.graph import States
from .shop import Shop, backwards, work_before

_MOST_PAIR_POINTS = 1_000_000
_MOST_ROUNDS = 6
_MOST_ON_A_MACHINE = 400  # edge finding is quadratic in this


class Tables(NamedTuple):
    first_on: Array  # the operations of machine `m` are `on[first_on[m]:first_on[m + 1]]`
    on: Array
    two_jobs: Array  # see `two_job_table`


def simple_bound(shop: Shop) -> float:
    """No schedule is shorter than a job, or than a machine's load with the least wait before and after it."""
    heads, tails = work_before(shop), work_before(backwards(shop))[::-1]
    before, after = np.full((2, shop.machine_count), np.inf)
    np.minimum.at(before, shop.machine, heads)
    np.minimum.at(after, shop.machine, tails)
    machines = before + np.bincount(shop.machine, shop.duration, shop.machine_count) + after
    return float(max(machines.max(where=np.isfinite(machines), initial=0), (heads + shop.duration + tails).max()))


@kernel
def _shoot_diagonals(shop: Shop, done: Array, heads: Array, weights: Array) -> None:
    """From every grid point of every pair's plane, the two arcs round the first rectangle or to the finish."""
    side = len(shop.job) + len(shop.release)
    for a in range(len(shop.release)):
        for b in range(a):
            end_a, end_b = shop.first[a + 1], shop.first[b + 1]
            for i in range(shop.first[a], end_a + 1):
                for k in range(shop.first[b], end_b + 1):
                    column, row = i, k
                    while column < end_a and row < end_b and shop.machine[column] != shop.machine[row]:
                        right, top = done[column + 1] - done[i], done[row + 1] - done[k]
                        column, row = column + (right <= top), row + (top <= right)
                    for way in range(2):
                        arc, head, to_i, to_k = 2 * ((i + a) * side + k + b) + way, side * side, end_a, end_b
                        if column < end_a and row < end_b:
                            to_i, to_k = column + way, row + 1 - way
                            head = (to_i + a) * side + to_k + b
                        heads[arc], weights[arc] = head, max(done[to_i] - done[i], done[to_k] - done[k])


def two_job_table(shop: Shop) -> Array:
    """At [i + a, k + b], for jobs b < a: the shortest route to the finish of their plane from operations i and k."""
    side = len(shop.job) + len(shop.release)
    if side * side > _MOST_PAIR_POINTS:
        return np.zeros((0, 0))
    finish = side * side
    heads, weights = np.full(2 * finish, finish), np.zeros(2 * finish)
    _shoot_diagonals(shop, np.append(0, np.cumsum(shop.duration)), heads, weights)
    graph = Graph(finish + 1, np.arange(finish).repeat(2), heads, weights)
    return acyclic_tree(graph.backward, np.arange(finish, -1, -1), finish).distance[:-1].reshape(side, side)


def tables_of(shop: Shop) -> Tables:
    return Tables(*group_by(shop.machine, shop.machine_count), two_job_table(shop))


@kernel
def _edge_finding(duration: Array, heads: Array, tails: Array, group: Array, cutoff: float, scratch: Array) -> float:
    """Jackson's bound for one machine. Delays operations that can only meet `cutoff` after a set of others."""
    for index in range(1, len(group)):
        operation, at = group[index], index
        while at > 0 and heads[group[at - 1]] > heads[operation]:
            group[at], at = group[at - 1], at - 1
        group[at] = operation
    finish_from, delayed, bound = scratch[0], scratch[1], 0.0
    for index in range(len(group)):
        delayed[index] = heads[group[index]]
    for chosen in group[:_MOST_ON_A_MACHINE]:
        tail, load, finish = tails[chosen], 0.0, -np.inf
        for index in range(len(group) - 1, -1, -1):
            if tails[group[index]] >= tail:
                load += duration[group[index]]
                finish = max(finish, heads[group[index]] + load)
            finish_from[index] = finish
        bound, earlier_finish = max(bound, finish + tail), -np.inf
        for index in range(len(group)):
            operation = group[index]
            if tails[operation] >= tail:
                earlier_finish, load = max(earlier_finish, heads[operation] + load), load - duration[operation]
            elif earlier_finish + duration[operation] + tail > cutoff:
                delayed[index] = max(delayed[index], finish)
            elif heads[operation] + load + duration[operation] + tail > cutoff:
                delayed[index] = max(delayed[index], finish_from[index])
            if operation != chosen and heads[operation] + duration[operation] + duration[chosen] + tail > cutoff:
                delayed[index] = max(delayed[index], heads[chosen] + duration[chosen])
    for index in range(len(group)):
        heads[group[index]] = delayed[index]
    return bound


@kernel
def _one_machine_bound(shop: Shop, tables: Tables, row: Array, free: Array, cutoff: float, work: tuple) -> float:
    """Pass delays along jobs and machines until they settle. Valid for completions that meet `cutoff`."""
    (heads, tails), group, scratch = (work[0][0], work[0][1]), work[1], work[0][2:]
    jobs, bound, settled = len(row), 0.0, -1.0
    for operation in range(len(shop.job)):
        heads[operation], tails[operation] = free[jobs + shop.machine[operation]], 0.0
    for _ in range(_MOST_ROUNDS):
        total = 0.0
        for job in range(jobs):
            begin, end, head, tail = (
                shop.first[job] + int64(row[job]),
                shop.first[job + 1],
                free[job],
                shop.delivery[job],
            )
            for step in range(end - begin):
                early, late = begin + step, end - 1 - step
                heads[early], tails[late] = max(heads[early], head), max(tails[late], tail)
                head, tail = heads[early] + shop.duration[early], tails[late] + shop.duration[late]
                total += head + tail
        if total == settled:
            break
        settled = total
        for machine in range(shop.machine_count):
            count = 0
            for operation in tables.on[tables.first_on[machine] : tables.first_on[machine + 1]]:
                group[count] = operation
                count += operation - shop.first[shop.job[operation]] >= int64(row[shop.job[operation]])
            bound = max(bound, _edge_finding(shop.duration, heads, tails, group[:count], cutoff, scratch))
            bound = max(bound, _edge_finding(shop.duration, tails, heads, group[:count], cutoff, scratch))
            if bound > cutoff:
                return bound
    return bound


@kernel
def raise_bounds(shop: Shop, tables: Tables, states: States, cutoff: float, work: tuple) -> None:
    for state in range(len(states.costs)):
        row, free, bound = states.rows[state], states.resources[state], states.bounds[state]
        for a in range(len(row) if len(tables.two_jobs) else 0):
            for b in range(a):
                rest = tables.two_jobs[shop.first[a] + int64(row[a]) + a, shop.first[b] + int64(row[b]) + b]
                bound = max(bound, min(free[a], free[b]) + rest)
        if bound <= cutoff:
            bound = max(bound, _one_machine_bound(shop, tables, row, free, cutoff, work))
        waited = 0.0
        for time in free:
            waited += time
        states.bounds[state], states.guides[state] = bound, bound + 0.3 * waited / len(free)


def make_work(shop: Shop) -> tuple[Array, Array]:
    return np.empty((4, len(shop.job))), np.empty(len(shop.job) + 1, np.int64)
