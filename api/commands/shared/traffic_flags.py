"""The flags that `assign` and `study` share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from nicholson.commands.route import JoinWithin
from nicholson.commands.shared.printing import complain
from nicholson.commands.shared.reporting import Flags
from nicholson.core.errors import InputError
from nicholson.datasets.readers.sheets import Sheets, files_of
from nicholson.datasets.readers.traffic import read_traffic
from nicholson.reductions.common.advice.trials import advised
from nicholson.reductions.common.files.outputs import PAGE_OUTPUTS, require_writable
from nicholson.reductions.common.tables.ledger import ColumnChoices, HeaderChoice
from nicholson.reductions.traffic.problem import DEFAULT_GAP, Traffic
from nicholson.reductions.traffic.reading.count_tables import CountSites, count_sites

Gap = Annotated[float, typer.Option(metavar="G", help="The relative gap to reach.")]
TollWeight = Annotated[float | None, typer.Option(metavar="W", help="Time per unit of toll.")]
DistanceWeight = Annotated[float | None, typer.Option(metavar="W", help="Time per unit of length.")]
DelayCurve = Annotated[str | None, typer.Option(metavar="NAME", help="The delay curve: bpr, conical or akcelik.")]
SystemOptimum = Annotated[bool, typer.Option("--system-optimum", help="Least total cost instead of equilibrium.")]
AvoidCentroids = Annotated[bool, typer.Option("--avoid-centroids", help="Never pass through a GMNS centroid.")]
SkipUnrouted = Annotated[bool, typer.Option("--skip-unrouted", help="List trips with no route; assign the rest.")]
Zones = Annotated[Path | None, typer.Option(metavar="TABLE", help="On a map: zone, lat, lon, population, jobs.")]
TripRate = Annotated[float | None, typer.Option(metavar="R", help="Trips by car a resident in the hour.")]
Beta = Annotated[float | None, typer.Option(metavar="B", help="How fast trips fall off, a minute.")]
MeanCost = Annotated[float | None, typer.Option(metavar="MINUTES", help="Calibrate beta to this mean trip.")]
CountsFile = Annotated[Path | None, typer.Option(metavar="TABLE", help="Counted vehicles to compare with.")]
FitCounts = Annotated[bool, typer.Option("--fit", help="First adjust the demand to match the counts.")]
HoldOut = Annotated[float, typer.Option(metavar="SHARE", help="Leave this share of the counts out of the fit.")]
Report = Annotated[Path | None, typer.Option(metavar="HTML", help="Write a report that needs no internet.")]
Lookup = Annotated[str | None, typer.Option(metavar="NAME", help="The lookup that names an OMX file's zones.")]


@advised
def _read_counts(
    traffic: Traffic, path: Path, *, columns: ColumnChoices | None, header: HeaderChoice, sheet: Sheets
) -> CountSites:
    return count_sites(traffic.instance.roads.links, files_of(sheet, None, counts=path)["counts"], columns, header)


@dataclass(frozen=True)
class TrafficFlags:
    gap: Gap = DEFAULT_GAP
    toll_weight: TollWeight = None
    distance_weight: DistanceWeight = None
    curve: DelayCurve = None
    system_optimum: SystemOptimum = False
    avoid_centroids: AvoidCentroids = False
    skip_unrouted: SkipUnrouted = False
    zones: Zones = None
    trip_rate: TripRate = None
    beta: Beta = None
    mean_cost: MeanCost = None
    join_within: JoinWithin = None
    lookup: Lookup = None
    counts: CountsFile = None
    fit: FitCounts = False
    hold_out: HoldOut = 0.0
    report: Report = None

    def _taken_by(self, function: Callable[..., object]) -> dict[str, Any]:
        names = inspect.signature(function).parameters
        return {name: value for name, value in vars(self).items() if name in names and value is not None}

    def read(self, flags: Flags, network: Path, demand: Path | None, *apart: str) -> tuple[Traffic, Any]:
        """The problem, and its counts if there are any."""
        if self.report is not None:
            require_writable(self.report, PAGE_OUTPUTS)
        if (self.fit and self.counts is None) or (self.hold_out and not self.fit):
            raise InputError("--fit needs --counts, and --hold-out needs --fit")
        apart += () if self.counts is None else ("counts",)
        traffic = flags.read(read_traffic, network, demand, apart=apart, **self._taken_by(read_traffic))
        counts: Any = self.counts and _read_counts(traffic, self.counts, **flags.addressed_to("counts"))
        if self.fit:
            traffic = traffic.fit_to_counts(counts, hold_out=self.hold_out, skip_unrouted=self.skip_unrouted)
        if traffic.fit is not None:
            complain(repr(traffic.fit))
            flags.notes["fit"] = traffic.fit.to_dict()
        return traffic, counts

    @property
    def for_solving(self) -> dict[str, Any]:
        return self._taken_by(Traffic.solve)


def with_traffic_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these flags, which it receives together as its second argument."""
    shared = inspect.signature(TrafficFlags).parameters
    first, _, *own = inspect.signature(command).parameters.values()

    @functools.wraps(command)
    def run(flags: Flags, **given: Any) -> None:
        command(flags, TrafficFlags(**{name: given.pop(name) for name in shared}), **given)

    run.__signature__ = inspect.Signature([first, *own, *shared.values()])  # type: ignore[attr-defined]
    return run
