"""`nicholson study`."""

import contextlib
import functools
from collections.abc import Hashable, Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import Annotated, Any

import typer

from nicholson import studies
from nicholson.commands.assign import RoadsFile
from nicholson.commands.matrix import places_in
from nicholson.commands.route import located
from nicholson.commands.shared import printing, reporting
from nicholson.commands.shared.saving import save
from nicholson.commands.shared.traffic_flags import TrafficFlags, with_traffic_flags
from nicholson.core.errors import InputError
from nicholson.datasets.readers.traffic import read_scenarios
from nicholson.reductions.common.values.records import Json
from nicholson.reductions.routing.problem import Network
from nicholson.reductions.traffic.problem import Traffic
from nicholson.reductions.traffic.studies.comparison import Study

PlaceWords = Annotated[
    list[str] | None,
    typer.Option(
        metavar="PLACE", help="Compare the time to a node, to NAME=LAT,LON or to a file's points; may be repeated."
    ),
]


def _named_places(flags: reporting.Flags, traffic: Traffic, words: list[str]) -> dict[Hashable, object] | None:
    network, places = Network(traffic.instance.roads.links), dict[Hashable, object]()
    for word in words:
        name, equals, place = word.rpartition("=")
        if equals and word not in network and not Path(word).exists():
            places[name] = located(network, place)
        else:
            found = places_in(flags, network, [word], "places")
            places |= found if isinstance(found, dict) else {each: each for each in found}
    return places or None


def _zones(result: Study, scenario: str) -> Json:
    table = result.zones(scenario)
    return {"summary": result.summary(scenario), "totals": table.attrs["totals"], "zones": table.to_dict("records")}


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs the `dask` extra; run: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client


def _exit_status(rows: list[dict[str, Any]]) -> int:
    statuses = {row["status"] for row in rows}
    if any(row.get("check") == "disagrees" for row in rows):
        return printing.CHECK_DISAGREES
    if "invalid" in statuses:
        return printing.BAD_INPUT
    return printing.NO_ANSWER if "failed" in statuses or rows[0]["objective"] is None else printing.ANSWERED


@reporting.with_flags()
@with_traffic_flags
def study(
    flags: reporting.Flags,
    options: TrafficFlags,
    network: RoadsFile,
    demand: Annotated[Path | None, typer.Argument(help="As for assign: the trips, or a map's zones.")] = None,
    scenarios: Annotated[Path | None, typer.Argument(help="A table of scenario, action, from, to and values.")] = None,
    places: PlaceWords = None,
    rank_closures: Annotated[bool, typer.Option("--rank-closures", help="Close each link in turn instead.")] = False,
    folder: Annotated[Path | None, typer.Option(help="Finished scenarios go here; by default SCENARIOS.study.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
) -> None:
    """Compare what-if scenarios with the base. Run again, it solves only what is new or changed."""
    if options.zones is not None and options.trip_rate is not None and scenarios is None:
        demand, scenarios = None, demand
    if options.counts is not None and options.report is None and not options.fit:
        raise InputError("the counts go into the report or the fit; give --report or --fit too")
    if rank_closures == (scenarios is not None):
        raise InputError("give either a table of scenarios or --rank-closures")
    apart = [key for key, given in {"scenarios": scenarios, "places": places}.items() if given]
    traffic, counts = options.read(flags, network, demand, *apart)
    run: Any = studies.rank_closures
    if scenarios is not None:
        changes = read_scenarios(scenarios, encoding=flags.encoding, **flags.addressed_to("scenarios"))
        run = functools.partial(studies.study, scenarios=changes)
    folder = folder or Path(f"{'closures' if scenarios is None else scenarios.stem}.study")
    with _cluster(scheduler) as executor:
        result = run(
            traffic,
            places=_named_places(flags, traffic, places or []),
            time_limit=flags.time_limit,
            check=flags.check,
            executor=executor,
            folder=folder,
            **options.for_solving,
        )
    summary = result.to_dict()
    has_people = bool(places) or traffic.instance.population is not None
    if flags.as_json:
        described = result.findings.described if has_people else []
        reporting.say_json(summary | flags.notes | {"zones": {name: _zones(result, name) for name in described}})
    else:
        sentences = f"\n{result.summary()}\n\n" if has_people else ""
        printing.say(f"{result}\n{sentences}Finished scenarios are kept in {folder}")
    for row in summary["scenarios"]:
        if row["status"] in ("invalid", "failed"):
            printing.complain(f"error: scenario {row['scenario']!r}: {row['note']}")
    flags.save_table(result.to_frame())
    flags.save_plot(result.plot)
    save(options.report, functools.partial(result.report, counts=counts))
    raise typer.Exit(_exit_status(summary["scenarios"]))
