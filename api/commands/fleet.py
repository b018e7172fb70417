"""`nicholson fleet`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from nicholson.commands.route import JoinWithin, Mode, Weight
from nicholson.commands.shared import rounds
from nicholson.commands.shared.reporting import Flags, MemoryLimit, Seed, values_by_name, with_flags
from nicholson.commands.shared.saving import save
from nicholson.core.errors import InputError
from nicholson.datasets.readers.fleets import SecondFile, read_fleet, read_fleets
from nicholson.reductions.common.answers.solution import Solution
from nicholson.reductions.common.tables.options import given_only
from nicholson.reductions.fleets.problem import Fleet


@with_flags(".sol", ".geojson", ".gpkg")
def fleet(
    flags: Flags,
    stops: Annotated[Path, typer.Argument(help="A table of orders, VRPLIB, or a file of Solomon's or Li and Lim's.")],
    vehicles: Annotated[Path | None, typer.Argument(help="A table of vehicles, demands or a depot.")] = None,
    count: Annotated[
        int | None, typer.Option("--vehicles", metavar="N", help="How many vehicles there are; by default enough.")
    ] = None,
    capacity: Annotated[
        list[str] | None,
        typer.Option(metavar="[LOAD=]AMOUNT", help="What each carries; may be repeated for each load."),
    ] = None,
    depot: Annotated[str | None, typer.Option(metavar="NAME", help="Start here, and not at the first row.")] = None,
    depart: rounds.Depart = None,
    speed: Annotated[
        float | None, typer.Option(metavar="KM/H", help="Work out travel times from the distances.")
    ] = None,
    network: rounds.Roads = None,
    weight: Weight = None,
    mode: Mode = None,
    join_within: JoinWithin = None,
    distances: rounds.Distances = None,
    travel_times: rounds.TravelTimes = None,
    rounding: Annotated[
        str | None, typer.Option(metavar="nearest|tenths|exact", help="Of the distances in a benchmark's file.")
    ] = None,
    by: rounds.By = None,
    report: rounds.Report = None,
    memory_limit: MemoryLimit = None,
    seed: Seed = 0,
) -> None:
    """Plan the routes of a fleet. As .xlsx, --output has a sheet for each vehicle; it also takes VRPLIB's .sol."""
    rounds.require_a_page(report, flags)
    options = given_only({"capacity": values_by_name(capacity), "depot": depot, "depart": rounds.time_in(depart)})
    options |= given_only({"speed": speed, "distances": distances, "travel_times": travel_times})
    options["network"] = rounds.roads_of(flags, network, weight=weight, mode=mode, join_within=join_within)
    options["apart"] = [] if network is None else ["network"]
    given: Any = vehicles if count is None else count if vehicles is None else SecondFile(vehicles, count)

    def solve(problem: Fleet, time_limit: float | None) -> Solution:
        return problem.solve(time_limit=time_limit, memory_limit=memory_limit, seed=seed)

    if by is None:
        found: Any = solve(flags.read(read_fleet, stops, given, rounding=rounding, **options), flags.time_limit)
    else:
        if rounding is not None or (flags.output is not None and flags.output.suffix.lower() == ".sol"):
            raise InputError("--rounding and .sol are for benchmarks, which cannot be planned --by a column")
        found = rounds.solved_by_group(flags, flags.read(read_fleets, stops, given, split_by=by, **options), solve)
    save(report, found.report)
    flags.report(found, has_table=flags.output is not None and flags.output.suffix.lower() != ".sol")
