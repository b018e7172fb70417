"""Reads a fleet's problem from files: tables of orders and vehicles, or a benchmark's format."""

import re
from collections.abc import Hashable
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple, Unpack, cast

from numpy.typing import ArrayLike

from ...core.errors import InputError
from ...reductions.common.advice.trials import advised
from ...reductions.common.files.layers import is_layer, read_layer
from ...reductions.common.files.lines import Lines
from ...reductions.common.files.paths import is_a_file
from ...reductions.common.files.sources import Readable, Source, naming
from ...reductions.common.files.tables import TABLE_SUFFIXES, read_grid
from ...reductions.common.layers.places import is_geo_frame, places_of
from ...reductions.common.problem import accounted
from ...reductions.common.stops.saved_matrices import with_layout_applied, with_saved_matrices
from ...reductions.common.tables.grid import Grid
from ...reductions.common.tables.groups import Grouped
from ...reductions.common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from ...reductions.common.tables.options import given_only, overlaid
from ...reductions.common.tables.table_keys import MAIN, choice_for, parted
from ...reductions.common.values.argument_types import Arguments
from ...reductions.common.values.labels import Labels
from ...reductions.fleets.instance import Instance
from ...reductions.fleets.problem import Fleet
from ...reductions.fleets.reading.arguments import FleetOptions, Vehicles
from ...reductions.fleets.reading.second_tables import with_second_table
from ...reductions.fleets.reading.tables import fleet_of_matrix, fleet_of_table
from ...reductions.fleets.reading.vehicle_layout import START
from ...reductions.fleets.reading.vehicle_tables import depots_named
from ...reductions.routing.problem import Network
from ..formats.solomon import is_cordeau, is_li_and_lim, is_solomon, read_solomon
from ..formats.vrplib import FleetFile, Rounding, read_vrplib
from .benchmarks import benchmark_or_table
from .groups import ProblemGroups
from .networks import read_roads
from .sheets import Sheets, files_of

_NOT_BOTH = "give a table of vehicles or --vehicles, not both"


class SecondFile(NamedTuple):
    """A second file beside a number of vehicles, as a command may give them. The file must then hold no vehicles."""

    path: Readable
    vehicles: int


@advised
def read_fleet(
    path: Readable,
    vehicles: Readable | Vehicles = None,
    *,
    network: Network | Readable | None = None,
    distances: ArrayLike | Readable | None = None,
    rounding: Rounding | None = None,
    columns: ColumnChoices | None = None,
    layout: str | None = None,
    header: HeaderChoice = None,
    dayfirst: bool | None = None,
    sheet: Sheets = None,
    encoding: str | None = None,
    **options: Unpack[FleetOptions],
) -> Fleet:
    """Read a fleet's problem.

    Parameters
    ----------
    path : FilePath
        A table or a GIS layer of orders; VRPLIB; or a file of Solomon's or of Li and Lim's.
    vehicles : FilePath, int, Vehicle or list of Vehicle, optional
        A table of vehicles, their number, or their kinds. By default there are as many as are needed, or as a
        benchmark's file says. The table may instead hold the stops' demands or windows, or one row for the depot.
    network : Network or FilePath, optional
        The roads that are driven. The orders are points on its map, or name its nodes.
    distances : FilePath or DataFrame, optional
        A saved matrix, in which the orders are found by name. It may hold other places too.
    rounding : {"nearest", "tenths", "exact"}, optional
        Of a benchmark's distances. "tenths" cuts them down to one decimal. The default is "nearest" for VRPLIB's
        `EUC_2D`, and otherwise "exact".
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"demand": "Trays"}.
    layout : str, optional
        The table's layout, where it is in doubt. `nicholson template fleet` lists them.
    header : int, False or mapping, optional
        The line of the header, from 1, or False if there is none. A mapping gives it by table.
    dayfirst : bool, optional
        Whether a date such as 03/04/2026 has its day first, where no other date shows it.
    sheet : str, int, a pair of them or mapping, optional
        A workbook's sheet, by name or by position from 0. A mapping gives it by table, as in {"vehicles": "Vans"}.
    encoding : str, optional
        That of text files; by default it is detected.
    **options
        Those of `Fleet`. `travel_times` may also be a saved matrix.

    Returns
    -------
    Fleet
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> roads = nc.read_network(nc.datasets.example("town.geojson"))
    >>> nc.read_fleet(nc.datasets.example("orders.csv"), nc.datasets.example("vans.csv"), network=roads)
    Fleet for 8 stops from Depot, 3 vehicles of 2 kinds, 5 with time windows, 1 needing skills, in km
    """
    told: Arguments = {"columns": columns, "header": header, "sheet": sheet}
    if is_a_file(network):
        own, told = parted(told, "network")
        network = read_roads(cast(Readable, network), **own)
    elif not isinstance(network, Network | None):
        raise InputError(f"network must be a Network or its file, not {type(network).__name__}")
    file, fleet, given = _files(path, vehicles, told["sheet"], encoding, {"distances": distances, **options})
    ledger = Ledger(told["columns"], layout=layout, dayfirst=dayfirst, header=told["header"])
    is_alone = not isinstance(fleet, Grid) and given.keys().isdisjoint({"distances", "travel_times"})
    given = with_saved_matrices(given, ledger)

    def benchmark() -> Instance | None:
        stated = _benchmark(file, rounding)
        if stated is not None and isinstance(vehicles, SecondFile):
            raise InputError(_NOT_BOTH)
        if stated is not None and (network is not None or distances is not None):
            raise InputError("this file has its own distances, so it cannot be driven on a map or a matrix")
        return None if stated is None else _of_benchmark(stated, fleet, given, ledger)

    def table() -> Instance:
        if rounding is not None:
            raise InputError("rounding= is for the files of benchmarks; a table's distances are used as they are")
        grid, own = _orders_and_vehicles(file, fleet, vehicles, ledger)
        return _of_table(grid, own, given, ledger, cast(Network | None, network))

    with naming(file, fleet.name if isinstance(fleet, Grid) else None):
        return accounted(Fleet(benchmark_or_table(file, ledger, benchmark, table, is_alone=is_alone)), ledger)


def _files(
    path: Readable, vehicles: Any, sheet: Sheets, encoding: str | None, options: Arguments
) -> tuple[Source, Any, Arguments]:
    """The file of orders; the vehicles, as a grid if they are in a file; and the options, with matrices as sources."""
    matrices = {name: options.get(name) for name in ("distances", "travel_times")}
    second = vehicles.path if isinstance(vehicles, SecondFile) else vehicles
    files = files_of(sheet, encoding, orders=path, vehicles=second, **matrices)
    file, fleet = files.pop("orders"), files.pop("vehicles")
    if isinstance(fleet, Source):
        with naming(fleet):
            fleet = read_grid(fleet)
    return file, fleet, given_only(options | files)


def _orders_and_vehicles(file: Source, fleet: Any, given: object, ledger: Ledger) -> tuple[Grid, Any]:
    """A second table that holds no vehicles becomes part of the orders."""
    grid = grid_of_stops(file)
    if isinstance(fleet, Grid) and choice_for(ledger.header, "vehicles", fleet.name) is None:
        joined = with_second_table(grid.with_header(choice_for(ledger.header, MAIN, grid.name)), fleet, ledger.told)
        if joined is not None:
            return joined, given.vehicles if isinstance(given, SecondFile) else None
    if isinstance(given, SecondFile):
        raise InputError(_NOT_BOTH)
    return grid, fleet


def _of_table(grid: Grid, vehicles: Any, options: Arguments, ledger: Ledger, network: Network | None) -> Instance:
    router = None if network is None else network.router
    return fleet_of_table(grid, vehicles, with_layout_applied(options, grid, ledger), ledger, router)


def grid_of_stops(file: Source) -> Grid:
    given = read_layer(file) if is_layer(file) else read_grid(file)
    return Grid.of(places_of(given, str(file))[0] if is_geo_frame(given) else given, str(file))


def _benchmark(file: Source, rounding: Rounding | None) -> FleetFile | None:
    """What a file in a benchmark's format states, or None if it is a table."""
    if file.suffix in TABLE_SUFFIXES or is_layer(file):
        return None
    lines = Lines(file, comments="#")
    if is_solomon(lines) or is_li_and_lim(lines):
        return read_solomon(lines, rounding)
    if is_cordeau(lines):
        raise InputError("this is in Cordeau's format, which is not read; use a VRPLIB copy, or a table of orders")
    is_vrplib = any(re.match(r"(?i)DIMENSION\s*[:\s]\s*\d|\w+_SECTION\b", text) for text in lines.texts[:100])
    return read_vrplib(lines, rounding) if is_vrplib or file.suffix in (".vrp", ".vrptw") else None


def _of_benchmark(stated: FleetFile, vehicles: Any, options: Arguments, ledger: Ledger) -> Instance:
    """A benchmark's instance, with the user's vehicles and options laid over those of its file."""
    own, found = stated.vehicles, stated.options | options
    if isinstance(vehicles, Real):
        if len(own) > 1:
            raise InputError("its vehicles are listed one by one, so their number cannot be changed")
        own, vehicles = [replace(own[0], count=cast(int, vehicles))], None
    if vehicles is None:
        changed: Arguments = {"capacity": None} if "capacity" in options else {}
        changed |= {"start": None} if "depot" in options else {}
        vehicles = [replace(vehicle, **changed) for vehicle in own]
    elif "skills" in stated.options:
        raise InputError("it says which of its own vehicles may serve each client, so they cannot be replaced")
    places = Labels(found["labels"], "place")
    for name in ("demands", "windows", "service", "skip_penalties"):
        found[name] = overlaid(stated.options.get(name), options.get(name), places, f"the {name}")
    found["depot"] = options.get("depot", places[stated.depots[0]])
    return fleet_of_matrix(stated.distances, vehicles, found, ledger, stated.chart, stated.depots)


@advised
def read_fleets(
    path: Readable,
    vehicles: Any,
    *,
    split_by: str,
    network: Network | None,
    columns: ColumnChoices | None,
    layout: str | None,
    header: HeaderChoice,
    dayfirst: bool | None,
    sheet: Sheets,
    encoding: str | None,
    distances: Readable | None = None,
    **options: Unpack[FleetOptions],
) -> ProblemGroups:
    """A fleet for each value in a column. If the vehicles have that column too, each gets only its own."""
    file, fleet, given = _files(path, vehicles, sheet, encoding, {"distances": distances, **options})
    if _benchmark(file, None) is not None:
        raise InputError(f"{file} is not a table, so it has no column to plan by")
    grid, fleet = _orders_and_vehicles(file, fleet, vehicles, Ledger(columns, header=header))
    vehicle_groups, named = None, dict[str, Any](columns or {})
    orders = Grouped.required(grid.with_header(choice_for(header, MAIN, grid.name)), split_by)
    if isinstance(fleet, Grid):
        vehicle_groups = Grouped.of(fleet.with_header(choice_for(header, "vehicles", fleet.name)), split_by)
    if vehicle_groups is not None:
        is_first_column = vehicle_groups.header == next(iter(vehicle_groups.cut.table.columns))
        is_a_name = is_first_column and len(set(vehicle_groups.values)) == len(vehicle_groups.values)
        if not is_a_name and START.rank(split_by) is None:
            named["ignore"] = [*named.get("ignore", ()), split_by]

    def depots_of(own: Any) -> list[Hashable]:
        return depots_named(own, given.get("depot"), Ledger(named, dayfirst=dayfirst, header=header))

    def fleet_for(value: Hashable) -> Fleet:
        own: Any = fleet if vehicle_groups is None else vehicle_groups.rows_for(value)
        ledger = Ledger(named, layout=layout, dayfirst=dayfirst, header=header)
        with naming(f"{file}, for {value}", file):
            part = orders.part(value, depots_of(own), depots)
            return accounted(Fleet(_of_table(part, own, with_saved_matrices(given, ledger), ledger, network)), ledger)

    depots = depots_of(fleet)
    return ProblemGroups.of(split_by, ((value, fleet_for(value)) for value in orders.groups(depots)))
