"""The first five models of the gallery beside the same models, bounds and dominance in didppy."""

import statistics

import didppy as dp
import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

import nicholson as nc
from benchmarks.measuring import duration, require_same, table, timed, times
from gallery import bin_packing, knapsack, open_stacks, tardiness, tour_with_windows

LIMIT = 60


def _knapsack(weight, value, capacity):
    order = np.argsort(-np.divide(value, weight), kind="stable")
    model = dp.Model(maximize=True)
    item = model.add_element_var(model.add_object_type(len(weight) + 1), 0)
    room, rest = model.add_int_resource_var(capacity, less_is_better=False), dp.IntExpr.state_cost()
    weights, values = (
        model.add_int_table([*weight[order].tolist(), 1]),
        model.add_int_table([*value[order].tolist(), 0]),
    )
    model.add_transition(dp.Transition("leave", rest, [], [(item, item + 1)]))
    model.add_transition(
        dp.Transition(
            "take", values[item] + rest, [weights[item] <= room], [(item, item + 1), (room, room - weights[item])]
        )
    )
    model.add_base_case([item == len(weight)])
    model.add_dual_bound(room * values[item] // weights[item])
    return model, dp.FOperator.Plus


def _bin_packing(size, capacity):
    size, model, rest = sorted(size, reverse=True), dp.Model(), dp.IntExpr.state_cost()
    left = model.add_set_var(model.add_object_type(len(size)), list(range(len(size))))
    room, volume, sizes = (
        model.add_int_resource_var(0, less_is_better=False),
        model.add_int_var(sum(size)),
        model.add_int_table(size),
    )
    nothing_fits = left.is_empty() | (sizes.min(left) > room)
    for item, own in enumerate(size):
        packed = [(left, left.remove(item)), (volume, volume - own)]
        model.add_transition(
            dp.Transition(f"pack {item}", rest, [left.contains(item), room >= own], [*packed, (room, room - own)])
        )
        opening = dp.Transition(
            f"open {item}", 1 + rest, [left.contains(item), nothing_fits], [*packed, (room, capacity - own)]
        )
        model.add_transition(opening, forced=True)
    model.add_base_case([left.is_empty()])
    model.add_dual_bound(dp.max(0, volume - room + capacity - 1) // capacity)
    return model, dp.FOperator.Plus


def _tour_with_windows(travel, opens, closes):
    size, model, rest = len(travel), dp.Model(), dp.IntExpr.state_cost()
    city = model.add_object_type(size)
    left, here = model.add_set_var(city, list(range(1, size))), model.add_element_var(city, 0)
    now, takes = model.add_int_resource_var(0, less_is_better=True), model.add_int_table(travel.tolist())
    for there in range(1, size):
        arrival = now + takes[here, there]
        effects = [(left, left.remove(there)), (here, there), (now, dp.max(arrival, opens[there]))]
        model.add_transition(
            dp.Transition(
                f"visit {there}", takes[here, there] + rest, [left.contains(there), arrival <= closes[there]], effects
            )
        )
        model.add_state_constr(~left.contains(there) | (arrival <= closes[there]))
    model.add_base_case([left.is_empty(), now + takes[here, 0] <= closes[0]], takes[here, 0])
    ways_in = model.add_int_table(np.where(np.eye(size, dtype=bool), travel.max(), travel).min(axis=0).tolist())
    model.add_dual_bound(ways_in[left] + ways_in[0])
    return model, dp.FOperator.Plus


def _tardiness(takes, weight, due):
    model, rest = dp.Model(), dp.IntExpr.state_cost()
    done, now = model.add_set_var(model.add_object_type(len(takes)), []), model.add_int_var(0)
    for job in range(len(takes)):
        cost = weight[job] * dp.max(0, now + takes[job] - due[job]) + rest
        model.add_transition(
            dp.Transition(f"do {job}", cost, [~done.contains(job)], [(done, done.add(job)), (now, now + takes[job])])
        )
    model.add_base_case([done.len() == len(takes)])
    model.add_dual_bound(0)
    return model, dp.FOperator.Plus


def _open_stacks(orders):
    """didppy can take the maximum along a route itself, which spares it the peak in the state."""
    shares, model = orders.astype(int) @ orders.T > 0, dp.Model()
    customer = model.add_object_type(len(orders))
    waiting, opened = model.add_set_var(customer, list(range(len(orders)))), model.add_set_var(customer, [])
    neighbours = model.add_set_table([np.flatnonzero(row).tolist() for row in shares], object_type=customer)
    for each in range(len(orders)):
        cost = dp.max(((opened | neighbours[each]) & waiting).len(), dp.IntExpr.state_cost())
        effects = [(waiting, waiting.remove(each)), (opened, opened | neighbours[each])]
        model.add_transition(dp.Transition(f"finish {each}", cost, [waiting.contains(each)], effects))
    model.add_base_case([waiting.is_empty()])
    model.add_dual_bound(0)
    return model, dp.FOperator.Max


def _instances(seed):
    random = np.random.default_rng(seed)
    weight = random.integers(1, 1000, 75)
    yield knapsack, _knapsack, (weight, weight + 100, int(weight.sum() // 2))
    yield bin_packing, _bin_packing, (random.integers(300, 480, 28).tolist(), 1000)
    tour = nc.datasets.load(["n40w100.001", "n60w100.001"][seed]).problem
    travel = shortest_path(csgraph_from_dense(tour.distances.copy(), np.inf)).astype(int)
    yield tour_with_windows, _tour_with_windows, (travel, *tour.instance.windows.astype(int).T.tolist())
    takes = random.integers(1, 100, 18)
    due = (takes.sum() * random.uniform(0.2, 0.6, 18)).astype(int)
    yield tardiness, _tardiness, (takes.tolist(), random.integers(1, 11, 18).tolist(), due.tolist())
    yield open_stacks, _open_stacks, (np.eye(56, dtype=bool) | (random.random((56, 56)) < 0.05),)


def _best_of_didppy(model, operator):
    """Each solver gets as long as the best so far took."""
    best, options = (LIMIT, None, "none"), {"f_operator": operator, "quiet": True}
    for name, threads in (
        ("CABS", 2),
        ("CAASDy", 1),
        ("BreadthFirstSearch", 1),
        ("ACPS", 1),
        ("APPS", 1),
        ("CBFS", 1),
        ("DFBB", 1),
        ("LNBS", 2),
    ):
        solver = getattr(dp, name)(model, time_limit=best[0], **options, **({"threads": 2} if threads > 1 else {}))
        seconds, found = timed(solver.search)
        if found.is_optimal and seconds < best[0]:
            best = seconds, found.cost, name
    return best


def _rows():
    ratios = []
    for seed in (0, 1):
        for ours, theirs, data in _instances(seed):
            problem = ours.model(*data, compiled=True)
            compiling = timed(problem.solve, time_limit=0)[0]
            seconds, route = timed(problem.solve, repeat=2)
            peer, cost, solver = _best_of_didppy(*theirs(*data))
            if cost is not None:
                require_same(route.objective, cost, ours.__name__)
            ratios += [peer / seconds] * (peer >= 1)
            name = ours.__name__.split(".")[-1].replace("_", " ")
            yield name, duration(compiling), duration(seconds), f"{duration(peer)} ({solver})", times(peer / seconds)
    yield "Geometric mean, where didppy takes 1 s or more", "", "", "", times(statistics.geometric_mean(ratios))


def run() -> None:
    table("Users' models", ["Model", "Compiling", "nicholson", "didppy's best", "Speed-up"], _rows())
