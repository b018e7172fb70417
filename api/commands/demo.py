"""`nicholson demo`."""

from collections.abc import Callable

import typer

import nicholson as nc
from nicholson.commands.shared.printing import ANSWERED, CHECK_DISAGREES, say
from nicholson.commands.shared.reporting import AsJson, Check, say_json
from nicholson.datasets import example
from nicholson.reductions.common.answers.checking import Verdict
from nicholson.reductions.common.answers.solution import Solution

_EXAMPLES: dict[str, tuple[str, Callable[[], Solution]]] = {
    "route": ("The paper's example", lambda: nc.read_network(example("paper.csv"), undirected=True).route(1, 9)),
    "tour": ("A travelling salesman, in kilometres", lambda: nc.read_tsp(example("cities.csv")).solve()),
    "fleet": (
        "Vans with loads and time windows",
        lambda: nc.read_fleet(example("orders.csv"), example("vans.csv"), speed=30).solve(),  # a map needs an extra
    ),
    "sequence": ("Two jobs on four machines", lambda: nc.read_job_shop(example("jobs.csv")).solve()),
    "balance": ("An assembly line", lambda: nc.read_line(example("line.csv"), cycle_time=12).solve()),
    "assign": (
        "Traffic in Braess's network",
        lambda: nc.read_traffic(example("braess.csv"), example("trips.csv")).solve(),
    ),
    "ship": ("Shipping through depots", lambda: nc.read_transshipment(example("shipping.csv")).solve()),
    "plan": ("A project", lambda: nc.read_project(example("project.csv")).solve()),
    "program": ("The flow of a program", lambda: nc.read_program(example("program.txt")).solve(11)),
}


def demo(as_json: AsJson = False, check: Check = True) -> None:
    """Solve the paper's example and one of each application, and check them all with OR-Tools."""
    results, agreed = {}, True
    for name, (title, solve) in _EXAMPLES.items():
        solution = solve()
        verdict = solution.cross_check()
        agreed &= verdict.status == Verdict.AGREES
        results[name] = solution.to_dict() | {"check": verdict.to_dict()}
        if not as_json:
            say(f"# {title}\n{solution}\n{verdict}\n")
    if as_json:
        say_json({key: results["route"][key] for key in ("status", "objective", "lower_bound")} | {"examples": results})
    raise typer.Exit(ANSWERED if agreed else CHECK_DISAGREES)
