"""`nicholson ship`."""

from pathlib import Path
from typing import Annotated

import typer

from nicholson.commands.shared.printing import say
from nicholson.commands.shared.reporting import Flags, with_flags
from nicholson.datasets.readers.shipping import read_transshipment
from nicholson.reductions.common.values.amounts import shown


@with_flags()
def ship(
    flags: Flags,
    file: Annotated[Path, typer.Argument(help="A tableau; a table of from, to, cost, capacity, supply; or .min.")],
    supplies: Annotated[Path | None, typer.Argument(help="A table of node and supply, if they stand apart.")] = None,
    demands: Annotated[Path | None, typer.Argument(help="A table of node and demand, if each has a file.")] = None,
    assignment: Annotated[
        bool, typer.Option("--assignment", help="Pair each row of a matrix with one column.")
    ] = False,
    max_flow: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="SOURCE SINK", help="Send as much as possible, and find the minimum cut."),
    ] = None,
    maximise: Annotated[bool, typer.Option("--maximise", "--maximize", help="The numbers are profits.")] = False,
    allow_shortage: Annotated[
        bool, typer.Option("--allow-shortage", help="Ship the most that can be shipped, if demand cannot be met.")
    ] = False,
    tableau: Annotated[
        bool, typer.Option("--tableau", help="Print the flows and the reduced costs as tableaux.")
    ] = False,
) -> None:
    """Ship from supplies to demands at least cost; or solve an assignment or a maximum flow."""
    question = {"assignment": assignment, "max_flow": max_flow, "maximise": maximise, "allow_shortage": allow_shortage}
    plan = flags.read(read_transshipment, file, supplies, demands, **question).solve(time_limit=flags.time_limit)
    if tableau and plan.objective is not None and not flags.as_json:
        for values in ("flow", "reduced_cost"):
            table = plan.tableau(values).rename_axis(index=None, columns=values.replace("_", " "))
            say(table.to_string(na_rep="", float_format=shown) + "\n")
    flags.report(plan)
