"""`nicholson balance`."""

from pathlib import Path
from typing import Annotated

import typer

from nicholson.commands.shared.reporting import Flags, MemoryLimit, Seed, with_flags
from nicholson.datasets.readers.lines import read_line


@with_flags()
def balance(
    flags: Flags,
    file: Annotated[Path, typer.Argument(help="An .alb or .IN2 file, or a table of task, time, predecessors.")],
    precedences: Annotated[Path | None, typer.Argument(help="A table of predecessor and successor, or .dot.")] = None,
    cycle_time: Annotated[float | None, typer.Option(metavar="C", help="Find the fewest stations for this.")] = None,
    stations: Annotated[int | None, typer.Option(metavar="M", help="Find the shortest cycle time for these.")] = None,
    memory_limit: MemoryLimit = None,
    seed: Seed = 0,
) -> None:
    """Share the tasks of an assembly line among stations."""
    if flags.show and cycle_time is None:
        stations = stations or 1  # the table is the same for any number
    line = flags.read(read_line, file, precedences=precedences, cycle_time=cycle_time, stations=stations)
    flags.report(line.solve(time_limit=flags.time_limit, memory_limit=memory_limit, seed=seed))
