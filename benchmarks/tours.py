"""Proved tours beside CP-SAT and didppy. Our times include the starting tour and the bounds."""

import re
import statistics
from collections.abc import Iterator
from typing import Any

import nicholson as nc
from benchmarks import dynamic_programmes
from benchmarks.measuring import CP_SAT_WORKERS, duration, in_a_new_process, require_same, table, timed, times
from nicholson.datasets.benchmarks import fetch
from nicholson.reductions.salesman import crosscheck

SYMMETRIC = "dantzig42 att48 gr48 eil51 berlin52 brazil58 st70 eil76 pr76 gr96 rat99 kroA100 rd100 lin105"
DIRECTED = "br17 ftv33 ftv35 ftv38 ft53 ry48p ftv70 p43 ESC07 ESC12 ESC25 br17.10 br17.12 ft53.4 rbg109a"
LIMIT, SHORT_LIMIT = 60, 10


def _ours(name: str, limit: float) -> tuple[Any, float, Any]:
    benchmark = nc.datasets.load(name)
    seconds, tour = timed(benchmark.problem.solve, time_limit=limit)
    if tour.status == "optimal":
        require_same(tour.objective, benchmark.optimum, name, 1e-6)
    return benchmark, seconds, tour


def _outcome(seconds: float, proved: bool) -> str:
    return duration(seconds) if proved else f"unproved at {seconds:.0f} s"


def _beside_cp_sat(names: str, limit: float) -> Iterator[list[str]]:
    ratios = []
    for name in names.split():
        benchmark, ours, tour = _ours(name, limit)
        theirs, found = timed(crosscheck.reference, benchmark.problem.instance, limit, None, CP_SAT_WORKERS)
        proved = found.objective == found.bound
        ratios.append(theirs / ours)
        speed_up = "over " * (not proved) + times(ratios[-1])
        yield [
            name,
            f"{tour.stats.examined:,}",
            _outcome(ours, tour.status == "optimal"),
            _outcome(theirs, proved),
            speed_up,
        ]
    yield ["Geometric mean", "", "", "", times(statistics.geometric_mean(ratios))]


def _with_windows() -> Iterator[list[str]]:
    names = [name for name in nc.datasets.catalogue().index if re.match(r"n\d+w|rc_", name)]
    for name in sorted(names, key=lambda name: [int(number) for number in re.findall(r"\d+", name)]):
        benchmark, ours, tour = _ours(name, SHORT_LIMIT)
        theirs, (cost, proved) = timed(dynamic_programmes.tour_with_windows, benchmark.problem, SHORT_LIMIT)
        if proved:
            require_same(cost, benchmark.optimum, f"didppy on {name}", 1e-6)
        yield [name, _outcome(ours, tour.status == "optimal"), _outcome(theirs, proved)]


def _at_a_limit() -> Iterator[list[Any]]:
    for name in ("gr120", "ch130", "si175", "a280", "att532", "gr666", "dsj1000", "pr1002"):
        benchmark, seconds, tour = _ours(name, SHORT_LIMIT)
        gaps = (f"{value / benchmark.optimum - 1:+.2%}" for value in (tour.objective, tour.lower_bound))
        yield [name, duration(seconds), tour.status, *gaps]


def run() -> None:
    for warm_up in ("eil51", "ftv33", "n20w20.001"):
        _ours(warm_up, LIMIT)
    header = ["Instance", "States", "nicholson", "CP-SAT", "Speed-up"]
    table("Symmetric tours", header, _beside_cp_sat(SYMMETRIC, LIMIT))
    peak = in_a_new_process(f"nc.read_tsp({str(fetch('tsplib/pr76.tsp'))!r}).solve()")[1]
    print(f"\nProving pr76 takes {peak:.0f} MB at the peak.")
    table("Asymmetric tours and precedences", header, _beside_cp_sat(DIRECTED, SHORT_LIMIT))
    table("Time windows", ["Instance", "nicholson", "didppy"], _with_windows())
    table("Larger tours, at a limit of 10 s", ["Instance", "Time", "Status", "Tour", "Bound"], _at_a_limit())
