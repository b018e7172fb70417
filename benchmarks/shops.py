"""Two jobs on the plane, and larger shops on the state graph, beside CP-SAT."""

from collections.abc import Iterator
from typing import Any

import nicholson as nc
from benchmarks.measuring import CP_SAT_WORKERS, duration, in_a_new_process, require_same, table, timed, times
from nicholson.reductions.sequencing import crosscheck

LIMIT = 30


def _two_jobs() -> Iterator[list[str]]:
    shop = nc.datasets.random_job_shop(2, 1000)
    ours, schedule = timed(shop.solve, repeat=3)
    theirs, found = timed(crosscheck.reference, shop.instance, 120, CP_SAT_WORKERS, repeat=2)
    require_same(schedule.objective, found.bound, "two jobs")
    yield ["1,000", "1,000", duration(ours), f"{duration(theirs)} ({times(theirs / ours)})", ""]
    for operations, machines in ((100_000, 100_000), (2000, 10)):
        seconds = timed(nc.datasets.random_job_shop(2, machines, operations=operations).solve)[0]
        peak = in_a_new_process(f"nc.datasets.random_job_shop(2, {machines}, operations={operations}).solve()")[1]
        yield [f"{operations:,}", f"{machines:,}", duration(seconds), "", f"{peak:.0f} MB"]


def _outcome(seconds: float, objective: float | None, bound: float) -> str:
    return duration(seconds) if objective == bound else f"{objective}, bound {bound}, at {seconds:.0f} s"


def _more_jobs() -> Iterator[list[Any]]:
    nc.datasets.load("la16").problem.solve()  # compiles
    for name in ("ft06", "la01", "la02", "la03", "la04", "la05", "la16", "ft10", "ta01"):
        shop = nc.datasets.load(name)
        ours, schedule = timed(shop.problem.solve, time_limit=LIMIT)
        theirs, found = timed(crosscheck.reference, shop.problem.instance, LIMIT, CP_SAT_WORKERS)
        if schedule.status == "optimal":
            require_same(schedule.objective, shop.optimum, name)
        yield [
            name,
            shop.optimum,
            _outcome(ours, schedule.objective, schedule.lower_bound),
            _outcome(theirs, *found[:2]),
        ]


def run() -> None:
    table("Two jobs", ["Operations each", "Machines", "nicholson", "CP-SAT", "Peak memory"], _two_jobs())
    table("Larger shops, at a limit of 30 s", ["Instance", "Optimum", "nicholson", "CP-SAT"], _more_jobs())
