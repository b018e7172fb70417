"""`nicholson assign`."""

from pathlib import Path
from typing import Annotated

import typer

from nicholson.commands.shared.printing import complain
from nicholson.commands.shared.reporting import Flags, with_flags
from nicholson.commands.shared.saving import save
from nicholson.commands.shared.traffic_flags import TrafficFlags, with_traffic_flags
from nicholson.reductions.traffic.studies.running import study_of

RoadsFile = Annotated[Path, typer.Argument(help="A TNTP network, a GMNS folder, a table of links, or a map.")]


@with_flags(".gpkg", ".geojson")
@with_traffic_flags
def assign(
    flags: Flags,
    options: TrafficFlags,
    network: RoadsFile,
    demand: Annotated[
        Path | None, typer.Argument(help="TNTP trips, OMX, a list or a square table; or a map's zones.")
    ] = None,
) -> None:
    """Find where traffic settles when every driver takes a shortest route. --output also takes .gpkg and .geojson."""
    traffic, counts = options.read(flags, network, demand)
    found = traffic.solve(time_limit=flags.time_limit, **options.for_solving)
    counted = found.compare_counts(counts) if counts and found.objective is not None else None
    if counted is not None:
        complain(repr(counted))
    save(options.report, lambda path: study_of(traffic, found).report(path, counts=counts if counted else None))
    extra = {"counts": {"rmse": counted.rmse, "sites": counted.to_frame().to_dict("records")}} if counted else {}
    flags.report(found, extra=extra)
