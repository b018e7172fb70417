"""What `tour` and `fleet` share: their options, their report, and solving each day or driver separately."""

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Annotated, Any

import typer

from nicholson.commands.shared.reporting import Flags
from nicholson.core.errors import InputError
from nicholson.datasets.readers.groups import ProblemGroups
from nicholson.datasets.readers.networks import read_roads
from nicholson.reductions.common.answers.batches import BatchSolution
from nicholson.reductions.common.answers.solution import Solution
from nicholson.reductions.common.files.outputs import PAGE_OUTPUTS, require_writable
from nicholson.reductions.routing.problem import Network

Roads = Annotated[Path | None, typer.Option(metavar="MAP", help="Drive between the points on this map.")]
Distances = Annotated[
    Path | None, typer.Option(metavar="TABLE", help="A saved matrix in which to find the stops; it may hold more.")
]
TravelTimes = Annotated[
    Path | None, typer.Option(metavar="TABLE", help="A saved matrix of travel times: a square, or pairs.")
]
Depart = Annotated[str | None, typer.Option(metavar="TIME", help="Set out no sooner than this, such as 08:30.")]
By = Annotated[str | None, typer.Option(metavar="COLUMN", help="Plan each day or driver apart, from a shared depot.")]
Report = Annotated[Path | None, typer.Option(metavar="HTML", help="Write a page to print for each driver.")]


def roads_of(flags: Flags, network: Path | None, **options: Any) -> Network | None:
    if network is None and any(options.values()):
        raise InputError("--weight, --mode and --join-within are for a map; give --network too")
    return None if network is None else read_roads(network, **flags.addressed_to("network"), **options)


def require_a_page(report: Path | None, flags: Flags) -> None:
    if report is not None:
        require_writable(report, PAGE_OUTPUTS)
        if flags.show:
            raise InputError("--show solves nothing, so there is nothing to report")


def time_in(text: str | None) -> str | float | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def solved_by_group(
    flags: Flags, groups: ProblemGroups, solve: Callable[[Any, float | None], Solution]
) -> BatchSolution:
    """The problems share the time limit."""
    found: dict[Hashable, Solution] = {}
    left = flags.time_limit
    for value, each in groups.problems.items():
        found[value] = solve(each, None if left is None else left / (len(groups.problems) - len(found)))
        if found[value].stats.stopped_by == "interrupt":
            left = 0
        elif left is not None:
            left = max(0, left - found[value].stats.seconds)
    return BatchSolution.of(groups.header, found)
