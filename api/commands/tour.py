"""`nicholson tour`."""

import functools
from pathlib import Path
from typing import Annotated, Any

import typer

from nicholson.commands.route import JoinWithin, Mode, Weight
from nicholson.commands.shared import rounds
from nicholson.commands.shared.printing import complain
from nicholson.commands.shared.reporting import Flags, MemoryLimit, Seed, with_flags
from nicholson.commands.shared.saving import save
from nicholson.core.errors import InputError
from nicholson.datasets.formats.tsplib import write_tour
from nicholson.datasets.readers.tours import read_rounds, read_tsp
from nicholson.reductions.common.tables.options import given_only
from nicholson.reductions.routing.rounds import Round
from nicholson.reductions.salesman.problem import TravellingSalesman


@with_flags(".tour", ".geojson", ".gpkg")
def tour(
    flags: Flags,
    file: Annotated[Path, typer.Argument(help="TSPLIB, a time-window file, or a table of distances or coordinates.")],
    start: Annotated[str | None, typer.Option(metavar="CITY", help="Begin here.")] = None,
    end: Annotated[str | None, typer.Option(metavar="CITY", help="Finish here instead of returning.")] = None,
    is_open: Annotated[bool, typer.Option("--open", help="Do not return; ends that are not named are free.")] = False,
    depart: rounds.Depart = None,
    speed: Annotated[float | None, typer.Option(metavar="KM/H", help="Turn distances into minutes of travel.")] = None,
    memory_limit: MemoryLimit = None,
    network: rounds.Roads = None,
    weight: Weight = None,
    mode: Mode = None,
    join_within: JoinWithin = None,
    distances: rounds.Distances = None,
    travel_times: rounds.TravelTimes = None,
    by: rounds.By = None,
    report: rounds.Report = None,
    seed: Seed = 0,
) -> None:
    """Find the shortest tour of all cities. --output also takes a TSPLIB .tour."""
    rounds.require_a_page(report, flags)
    options = given_only({"start": start, "end": end, "speed": speed, "closed": False if is_open else None})
    options |= given_only({"depart": rounds.time_in(depart), "distances": distances, "travel_times": travel_times})
    as_tsplib = flags.output is not None and flags.output.suffix.lower() == ".tour"
    if network is not None and (travel_times is not None or distances is not None):
        raise InputError("a map has its own travel times; give --network or a saved matrix (--travel-times), not both")
    if by is not None and as_tsplib:
        raise InputError("a .tour file holds one tour, and --by plans several")
    roads = rounds.roads_of(flags, network, weight=weight, mode=mode, join_within=join_within)

    def solve(stated: TravellingSalesman | Round, time_limit: float | None) -> Any:
        return stated.solve(time_limit=time_limit, memory_limit=memory_limit, seed=seed)

    if roads is None and by is None:
        stated: Any = flags.read(read_tsp, file, **options)
    else:
        apart = [] if roads is None else ["network"]
        stated = flags.read(read_rounds, file, apart=apart, roads=roads, split_by=by, **options)
    found: Any = solve(stated, flags.time_limit) if by is None else rounds.solved_by_group(flags, stated, solve)
    if report is not None and by is None and found.objective is None:
        complain(f"{report} was not written, since there is no answer")
    else:
        save(report, found.report)
    has_table = by is not None and len(found.to_frame()) > 0
    flags.report(found, write=functools.partial(write_tour, found) if as_tsplib else None, has_table=has_table)
