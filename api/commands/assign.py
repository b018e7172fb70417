"""`nicholson assign`."""

from pathlib import Path
from typing import Annotated

import typer

from nicholson.commands.reporting import Flags, with_flags
from nicholson.datasets.readers import read_traffic
from nicholson.reductions.traffic.problem import DEFAULT_GAP

Roads = Annotated[Path, typer.Argument(help="A TNTP network, a GMNS folder, or a table of links.")]
Gap = Annotated[float, typer.Option(metavar="G", help="The relative gap to reach.")]
TollWeight = Annotated[float | None, typer.Option(metavar="W", help="Time per unit of toll.")]
DistanceWeight = Annotated[float, typer.Option(metavar="W", help="Time per unit of length.")]
SystemOptimum = Annotated[bool, typer.Option("--system-optimum", help="Least total cost instead of equilibrium.")]
AvoidCentroids = Annotated[bool, typer.Option("--avoid-centroids", help="Never pass through a GMNS centroid.")]


@with_flags()
def assign(
    flags: Flags,
    network: Roads,
    demand: Annotated[
        Path | None, typer.Argument(help="TNTP trips, a list or a square table; GMNS has its own.")
    ] = None,
    gap: Gap = DEFAULT_GAP,
    toll_weight: TollWeight = None,
    distance_weight: DistanceWeight = 0.0,
    system_optimum: SystemOptimum = False,
    avoid_centroids: AvoidCentroids = False,
    skip_unrouted: Annotated[
        bool, typer.Option("--skip-unrouted", help="List trips with no route; assign the rest.")
    ] = False,
) -> None:
    """Find where traffic settles when every driver takes a shortest route."""
    traffic = flags.read(
        read_traffic,
        network,
        demand,
        toll_weight=toll_weight,
        distance_weight=distance_weight,
        avoid_centroids=avoid_centroids,
    )
    flags.report(
        traffic.solve(gap=gap, system_optimum=system_optimum, time_limit=flags.time_limit, skip_unrouted=skip_unrouted)
    )
