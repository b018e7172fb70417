"""Equilibrium beside pytraf and AequilibraE. Reading the files is not timed, for any of them."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pytraf

import nicholson as nc
from benchmarks.measuring import duration, in_a_new_process, require_same, table, timed, times
from nicholson.datasets.benchmarks import fetch

NETWORKS = {"Chicago Sketch": "Chicago-Sketch/ChicagoSketch", "Berlin Center": "Berlin-Center/berlin-center"}


def _files(stem: str) -> list[Path]:
    return [fetch(f"tntp/{stem}_{part}.tntp") for part in ("net", "trips")]


def _by_aequilibrae(problem: nc.Traffic, gap: float) -> tuple[float, np.ndarray]:
    """Biconjugate Frank-Wolfe. It refuses times of zero, so those get a millionth."""
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    roads, links, (fleet,) = problem.instance.roads, problem.instance.roads.links, problem.instance.fleets
    zones, graph = np.arange(1, max(fleet.origins.max(), fleet.destinations.max()) + 2), Graph()
    ends = {"link_id": np.arange(len(links.ids)) + 1, "a_node": links.tails + 1, "b_node": links.heads + 1}
    curves = {"time": np.maximum(links.weights, 1e-6), "capacity": roads.capacity, "b": roads.b, "power": roads.power}
    graph.network = pd.DataFrame(ends | curves).assign(direction=1)
    graph.prepare_graph(zones)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(len(links.zones) > 0)
    demand = AequilibraeMatrix()
    demand.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    demand.index[:], demand.matrix["trips"][:] = zones, 0
    demand.matrix["trips"][fleet.origins, fleet.destinations] = fleet.volumes
    demand.computational_view(["trips"])
    run = TrafficAssignment()
    run.set_classes([TrafficClass("car", graph, demand)])
    run.set_vdf("BPR")
    run.set_vdf_parameters({"alpha": "b", "beta": "power"})
    run.set_capacity_field("capacity")
    run.set_time_field("time")
    run.set_algorithm("bfw")
    run.max_iter, run.rgap_target = 1000, gap
    return timed(run.execute)[0], run.results().PCE_tot.reindex(ends["link_id"]).fillna(0).to_numpy()


def _rows() -> Iterator[list[str]]:
    for name, stem in NETWORKS.items():
        links, trips = _files(stem)
        problem, peer = nc.read_traffic(links, trips), pytraf.Network.from_tntp(str(links))
        demand, beckmann = pytraf.Demand.from_tntp(peer, str(trips)), problem.instance.roads.curves.integral
        for gap in (1e-4, 1e-10):
            ours, found = timed(problem.solve, gap=gap, repeat=2)
            theirs, result = timed(peer.assign, demand, gap=gap, max_iter=10_000)
            require_same(found.objective, beckmann(result.link_volume), name, 10 * gap)
            third = ""
            if gap == 1e-4:
                with warnings.catch_warnings(action="ignore"):
                    seconds, flows = _by_aequilibrae(problem, gap)
                third = f"{duration(seconds)} (objective {beckmann(flows) / found.objective - 1:+.0e})"
            yield [name, f"{gap:.0e}", duration(ours), duration(theirs), times(theirs / ours), third]


def run() -> None:
    table("User equilibrium", ["Network", "Gap", "nicholson", "pytraf", "Speed-up", "AequilibraE"], _rows())
    links, trips = map(str, _files(NETWORKS["Berlin Center"]))
    peak = in_a_new_process(f"nc.read_traffic({links!r}, {trips!r}).solve(gap=1e-10)")[1]
    print(f"\nBerlin Center takes {peak:.0f} MB at the peak.")
