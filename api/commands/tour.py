"""`nicholson tour`."""

import functools
from pathlib import Path
from typing import Annotated

import typer

from nicholson.commands.reporting import Flags, MemoryLimit, with_flags
from nicholson.datasets.formats.tsplib import write_tour
from nicholson.datasets.readers import read_tsp
from nicholson.reductions.inputs.given import Arguments


@with_flags(".tour")
def tour(
    flags: Flags,
    file: Annotated[Path, typer.Argument(help="TSPLIB, a time-window file, or a table of distances or coordinates.")],
    start: Annotated[str | None, typer.Option(metavar="CITY", help="Begin here.")] = None,
    end: Annotated[str | None, typer.Option(metavar="CITY", help="Finish here instead of returning.")] = None,
    is_open: Annotated[bool, typer.Option("--open", help="Do not return; ends that are not named are free.")] = False,
    speed: Annotated[float | None, typer.Option(metavar="KM/H", help="Turn distances into minutes of travel.")] = None,
    memory_limit: MemoryLimit = None,
) -> None:
    """Find the shortest tour of all cities. --output also takes a TSPLIB .tour."""
    options: Arguments = {"start": start, "end": end, "speed": speed, "closed": False if is_open else None}
    problem = flags.read(read_tsp, file, **{name: value for name, value in options.items() if value is not None})
    found = problem.solve(time_limit=flags.time_limit, memory_limit=memory_limit)
    as_tsplib = flags.output is not None and flags.output.suffix.lower() == ".tour"
    flags.report(found, write=functools.partial(write_tour, found) if as_tsplib else None)
