"""What `tour` and `fleet` share: their options, their report, and solving each day or driver separately."""

import warnings
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from nicholson.commands.shared.reporting import Flags
from nicholson.core.errors import InputError
from nicholson.datasets.readers.networks import read_network
from nicholson.reductions.common.answers.batches import BatchSolution, stacked
from nicholson.reductions.common.answers.solution import Solution
from nicholson.reductions.common.files.outputs import PAGE_OUTPUTS, require_writable
from nicholson.reductions.common.problem import Tabular
from nicholson.reductions.common.tables.ledger import Reading
from nicholson.reductions.routing.problem import Network

if TYPE_CHECKING:
    import pandas as pd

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
Stated = TypeVar("Stated")


def roads_of(network: Path | None, **options: Any) -> Network | None:
    if network is None and any(options.values()):
        raise InputError("--weight, --mode and --join-within are for a map; give --network too")
    return None if network is None else read_network(network, **options)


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


@dataclass(frozen=True)
class _ProblemGroups:
    """A problem for each value of a column, which `Flags` can describe and show as it does a single one."""

    header: str
    problems: dict[Hashable, Tabular]

    @property
    def reading(self) -> Reading:
        return next(iter(self.problems.values())).reading

    @property
    def summary(self) -> str:
        return "\n".join(f"{value}: {problem.summary}" for value, problem in self.problems.items())

    def to_frame(self) -> "pd.DataFrame":
        frame = stacked(self.header, {value: problem.to_frame() for value, problem in self.problems.items()})
        frame.attrs = {}
        return frame


def solved_by_group(
    flags: Flags,
    header: str,
    groups: Iterable[tuple[Hashable, Stated]],
    problem_of: Callable[[Stated], Tabular],
    solve: Callable[[Stated, float | None], Solution],
) -> BatchSolution:
    """All are read before any is solved, and each warning is given once. They share the time limit."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        stated = dict(groups)
    for message, category in dict.fromkeys((str(each.message), each.category) for each in caught):
        warnings.warn(message, category, stacklevel=1)
    flags.say_how_read(_ProblemGroups(header, {value: problem_of(each) for value, each in stated.items()}))
    found: dict[Hashable, Solution] = {}
    left = flags.time_limit
    for value, each in stated.items():
        found[value] = solve(each, None if left is None else left / (len(stated) - len(found)))
        if found[value].stats.stopped_by == "interrupt":
            left = 0
        elif left is not None:
            left = max(0, left - found[value].stats.seconds)
    return BatchSolution.of(header, found)
