"""`nicholson sequence`."""

from pathlib import Path
from typing import Annotated

import typer

from nicholson.commands.reporting import Flags, MemoryLimit, with_flags
from nicholson.datasets.readers import read_job_shop


@with_flags()
def sequence(
    flags: Flags,
    file: Annotated[Path, typer.Argument(help="A JSPLIB file, or a table of job, machine, duration.")],
    jobs: Annotated[
        tuple[str, str] | None, typer.Option(metavar="A B", help="Only these two: names, or positions from 0.")
    ] = None,
    memory_limit: MemoryLimit = None,
) -> None:
    """Schedule jobs on machines so that all finish as early as possible."""
    shop = flags.read(read_job_shop, file)
    flags.report((shop.select(jobs) if jobs else shop).solve(time_limit=flags.time_limit, memory_limit=memory_limit))
