"""Routes within limits: Beasley and Christofides' instances beside cspy and CP-SAT, and routes across New York.

Alone: `python -m benchmarks.limits [--only rcsp1 rcsp5 new-york] [--time-limit SECONDS] [--pairs N]`.
"""

import argparse
import os
import statistics
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import nicholson as nc

from .measuring import CP_SAT_WORKERS, duration, require_same, table, timed


def read_limited(path: Path) -> tuple[pd.DataFrame, int, dict[str, float]]:
    """The links, the target and the limits of an OR-Library file. What a node uses goes to the links that enter it."""
    numbers = np.array(path.read_text().split(), float)
    nodes, arcs, count = numbers[:3].astype(int)
    lower, upper, at_nodes, rows = np.split(numbers[3:], np.cumsum([count, count, nodes * count]))
    at_nodes, rows = at_nodes.reshape(nodes, count), rows.reshape(arcs, 3 + count)
    if lower.any():
        raise SystemExit(f"{path.name} has lower limits")
    rows[:, 3:] += at_nodes[rows[:, 1].astype(int) - 1]
    names = [f"resource {number + 1}" for number in range(count)]
    links = pd.DataFrame(rows.astype(int), columns=["from", "to", "cost", *names])
    return links, int(nodes), dict(zip(names, (upper - at_nodes[0]).tolist()))


def _by_cspy(links: pd.DataFrame, target: int, limits: dict[str, float], seconds: float) -> tuple[float, float | None]:
    import networkx as nx
    from cspy import BiDirectional

    graph, names = nx.DiGraph(n_res=len(limits)), {1: "Source", target: "Sink"}
    for tail, head, cost, *use in links.to_numpy().tolist():
        if head != 1 and tail != target:
            graph.add_edge(names.get(tail, tail), names.get(head, head), weight=cost, res_cost=np.array(use, float))
    search = BiDirectional(graph, list(limits.values()), [0.0] * len(limits), time_limit=seconds)
    taken = timed(search.run)[0]
    return taken, search.total_cost if search.path and search.path[-1] == "Sink" else None


def _by_cp_sat(
    links: pd.DataFrame, target: int, limits: dict[str, float], seconds: float
) -> tuple[float, float | None]:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    taken = np.array([model.new_bool_var("") for _ in range(len(links))])
    for node in range(1, target + 1):
        leaving, entering = (sum(taken[links[end].to_numpy() == node]) for end in ("from", "to"))
        model.add(leaving - entering == (node == 1) - (node == target))
    for name, most in limits.items():
        model.add(cp_model.LinearExpr.weighted_sum(list(taken), links[name].tolist()) <= int(most))
    model.minimize(cp_model.LinearExpr.weighted_sum(list(taken), links["cost"].tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = CP_SAT_WORKERS, seconds
    elapsed, status = timed(solver.solve, model)
    return elapsed, solver.objective_value if status == cp_model.OPTIMAL else None


def _library_rows(folder: Path, only: Sequence[str], seconds: float) -> Iterator[list[object]]:
    totals = np.zeros(4)
    for name, cost in pd.read_csv(folder / "optima.csv").to_numpy():
        if only and Path(name).stem not in only:
            continue
        links, target, limits = read_limited(folder / name)
        network, optimum = (
            nc.Network(links, weight="cost", undirected=False),
            None if cost == "infeasible" else int(cost),
        )
        network.route(1, target, limits=limits)
        began = time.process_time()
        route = network.route(1, target, limits=limits)
        own = [route.stats.seconds, time.process_time() - began]
        require_same(*(-1 if value is None else value for value in (route.objective, optimum)), name)
        peers = [peer(links, target, limits, seconds) for peer in (_by_cspy, _by_cp_sat)]
        totals += [*own, *(taken for taken, _ in peers)]
        theirs = [duration(taken) + ("" if value == optimum else f" (gave {value})") for taken, value in peers]
        yield [Path(name).stem, len(links), len(limits), cost, *map(duration, own), *theirs]
    yield ["All", "", "", "", *map(duration, totals)]


def _new_york_rows(path: Path, pairs: int, seconds: float) -> Iterator[list[object]]:
    """The second weight is the length times a random factor from 0.1 to 1.9. Ends lie at least 50 km apart."""
    links, random = nc.read_network(path).links, np.random.default_rng(0)
    links["second"] = np.rint(links.weight * random.uniform(0.1, 1.9, len(links)))
    network = nc.Network(links[["source", "target", "weight", "second"]], weight="weight", undirected=False)
    by_second, times = network.with_weights("second"), []
    while len(times) < pairs:
        ends = random.choice(links.source, 2).tolist()
        if not 500_000 <= network.distance(*ends) < np.inf:
            continue
        least, most = by_second.distance(*ends), links.second[network.route(*ends).links].sum()
        share = (0.2, 0.5, 0.8)[len(times) % 3]
        began = time.process_time()
        route = network.route(*ends, limits={"second": least + share * (most - least)}, time_limit=seconds)
        times.append((route.stats.seconds, time.process_time() - began))
        yield [*ends, share, route.objective, route.status, *map(duration, times[-1])]
    yield ["Median", "", "", "", "", *(duration(statistics.median(column)) for column in zip(*times))]


def run(only: Sequence[str] = (), time_limit: float = 10, pairs: int = 15) -> None:
    data = Path(os.environ["NICHOLSON_DATA"])
    if list(only) != ["new-york"]:
        header = ["Instance", "Links", "Limits", "Optimum", "Ours", "Ours, CPU", "cspy", "CP-SAT"]
        table("Routes within limits", header, _library_rows(data / "limits", only, time_limit))
    if not only or "new-york" in only:
        header = ["From", "To", "Share of the range allowed", "Length", "Status", "Time", "CPU"]
        rows = _new_york_rows(data / "roads" / "USA-road-d.NY.gr.gz", pairs, time_limit)
        table("Limited routes across New York", header, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.limits", description=__doc__)
    parser.add_argument("--only", nargs="+", default=(), metavar="NAME")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--pairs", type=int, default=15)
    run(**vars(parser.parse_args()))
