"""`nicholson plan`."""

from pathlib import Path
from typing import Annotated

import typer

from nicholson.commands.reporting import Flags, with_flags
from nicholson.datasets.readers import read_project


@with_flags()
def plan(
    flags: Flags,
    file: Annotated[Path, typer.Argument(help="A table of activity, duration, predecessors, or a PSPLIB .sm file.")],
) -> None:
    """Find a project's critical path, and each activity's slack."""
    flags.report(flags.read(read_project, file).solve(time_limit=flags.time_limit))
