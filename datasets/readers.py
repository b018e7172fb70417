"""The readers: each chooses the format, and returns a problem."""

from __future__ import annotations

import contextlib
import io
import re
import tokenize
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack, cast

import numpy as np

from ..core.errors import InputError, warn
from ..reductions.balancing.problem import AssemblyLine
from ..reductions.inputs.amounts import amounts
from ..reductions.inputs.files import FilePath, Files, is_a_file, provide
from ..reductions.inputs.gis import links_of_lines
from ..reductions.inputs.given import Arguments, ByLabel, TableLike
from ..reductions.inputs.headers import Column
from ..reductions.inputs.labels import Labels
from ..reductions.inputs.link_tables import FROM, TO, WEIGHT
from ..reductions.inputs.problem import accounted, stated
from ..reductions.inputs.quantities import Clock
from ..reductions.inputs.reading import CORNER, ColumnChoices, Ledger
from ..reductions.inputs.table import Table
from ..reductions.inputs.task_tables import DURATION, PREDECESSORS, TASK
from ..reductions.programs.problem import ProgramFlow
from ..reductions.projects.instance import ProjectOptions, project_from
from ..reductions.projects.problem import Project
from ..reductions.projects.resource_tables import CAPACITY_COLUMNS, OPTION, capacities_in
from ..reductions.routing.problem import Network, network_of
from ..reductions.routing.tables import network_links
from ..reductions.salesman.instance import MOST_CITIES, TourOptions
from ..reductions.salesman.leg_tables import TRAVEL_TIME, Legs, legs_of, with_plain_travel_times
from ..reductions.salesman.problem import TravellingSalesman
from ..reductions.salesman.tables import LATITUDE, LONGITUDE, X, Y
from ..reductions.sequencing.instance import ShopOptions
from ..reductions.sequencing.options import with_options
from ..reductions.sequencing.problem import JobShop
from ..reductions.sequencing.rule_tables import BREAK_COLUMNS, SETUP_COLUMNS
from ..reductions.sequencing.tables import JOB, MACHINE
from ..reductions.shipping.problem import Transshipment
from ..reductions.shipping.tables import COST, DEMAND, NODE, SUPPLY
from ..reductions.traffic.demand import Trips, VehicleClass
from ..reductions.traffic.map_model import Choices, instance_from_map
from ..reductions.traffic.problem import Traffic
from ..reductions.traffic.scenario import Scenario
from ..reductions.traffic.tables import (
    ACTION,
    DESTINATION,
    ORIGIN,
    SCENARIO,
    TRIPS,
    scenarios_of,
    split_by_class,
    square_trips,
    traffic_instance,
)
from .files.network_store import load_network, save_network
from .files.sheets import Sheet, distance_square
from .files.sources import Readable, Source, naming
from .files.tables import TABLE_SUFFIXES, read_sheet, read_table
from .files.text import Lines, decode
from .files.writing import write_gif, write_page
from .formats import dimacs, graphml, tntp
from .formats.edge_lists import edge_list
from .formats.gmns.folder import Folder
from .formats.gmns.reader import read_gmns
from .formats.gmns.traffic import gmns_traffic
from .formats.gmns.uses import use_of_mode
from .formats.gmns.zones import warn_without_centroids
from .formats.jsplib import read_jsplib
from .formats.layers import LAYER_SUFFIXES, read_layer
from .formats.mspdi import read_mspdi
from .formats.omx import read_omx
from .formats.osm.reader import read_osm
from .formats.psplib import read_patterson, read_psplib
from .formats.salbp import read_alb, read_in2
from .formats.shop_benchmarks import is_cicirello, is_tardiness_set, read_cicirello, read_fjs, read_tardiness_set
from .formats.taillard import is_taillard, read_taillard
from .formats.time_windows import read_time_windows
from .formats.tsplib import read_tsplib

if TYPE_CHECKING:
    import pandas as pd

Sheets = str | int | Sequence[str | int] | None

_MAPS = (".osm", ".pbf", ".graphml", ".npz", *LAYER_SUFFIXES)
_NETWORK_FORMATS = {".gr": dimacs.read_gr, ".tntp": tntp.read_net, ".graphml": graphml.read_graphml}


def read_network(
    path: Readable,
    *,
    weight: str | None = None,
    undirected: bool = False,
    source: str | None = None,
    target: str | None = None,
    mode: str | None = None,
    avoid_centroids: bool = False,
    columns: ColumnChoices | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a network.

    Parameters
    ----------
    path : FilePath
        A table of links, TNTP, DIMACS `.gr`, GraphML, OpenStreetMap or a GMNS folder. Files may be gzipped.
    weight : str, optional
        The column to minimise.
    undirected : bool, optional
        Whether every link may be used both ways.
    source, target : str, optional
        A table's columns for the two ends, if their headers are unusual.
    mode : str, optional
        For OpenStreetMap: "car" (the default), "bicycle" or "foot".
    avoid_centroids : bool, optional
        Whether routes keep out of the centroids of a GMNS network.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    encoding : str, optional
        That of a text file; by default it is detected.

    Returns
    -------
    Network
        The network.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.read_network(nc.datasets.example("roads.csv"), weight="minutes").distance("Depot", "Harbour")
    16.0
    """
    file, ledger = Source(path, sheet=sheet, encoding=encoding), Ledger(columns)
    with naming(file):
        if file.suffix == ".npz":
            if (weight, undirected, source, target, mode) != (None, False, None, None, None):
                raise InputError("a saved network keeps the options that it was read with, so none can be given")
            return Network.load(cast(FilePath, file))
        is_map, is_layer = file.suffix in (".osm", ".pbf"), file.suffix in LAYER_SUFFIXES
        is_table = not (is_map or is_layer or file.is_folder or file.suffix in _NETWORK_FORMATS)
        if not is_table and not is_layer and (source is not None or target is not None):
            warn(f"{file}: source and target are ignored, since this format says itself where links begin and end")
        if is_map and undirected:
            raise InputError("a map has its own one-way streets; to ignore them, use mode 'foot'")
        if is_map:
            links = read_osm(file, weight, mode or "car")
        elif file.is_folder:
            links = replace(read_gmns(Folder(file), weight, avoid_centroids, [use_of_mode(mode)]), two_way=undirected)
        elif mode is not None:
            raise InputError("a mode of travel applies to OpenStreetMap files and GMNS folders only")
        elif is_layer:
            links = links_of_lines(read_layer(file), str(file), ledger, (source, target, weight), undirected)
        elif is_table:
            table = _links_table(read_sheet(file, ledger), source, target)
            links = network_links(table, source, target, weight, undirected)
        else:
            links = _NETWORK_FORMATS[file.suffix](file, weight)
            links = replace(links, two_way=True) if undirected else links
        if avoid_centroids:
            warn_without_centroids(links, file)
        return accounted(network_of(links), ledger)


def _links_table(sheet: Sheet, source: str | None, target: str | None) -> Table:
    ends = [
        usual if name is None else Column("", name.replace(" ", "_")) for usual, name in ((FROM, source), (TO, target))
    ]
    if sheet.has(*ends) or source is not None or target is not None or sheet.ledger.choices:
        return sheet.table(*ends)
    bare = sheet.bare_square()
    if bare is not None and any(
        bare.columns[name][row] not in ("", "0", "-") for row, name in enumerate(bare.columns[CORNER])
    ):
        bare = None
    return bare or edge_list(sheet) or sheet.square() or sheet.table(*ends)


def read_tsp(
    path: Readable,
    *,
    columns: ColumnChoices | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    **options: Unpack[TourOptions],
) -> TravellingSalesman:
    """Read a travelling salesman problem.

    Parameters
    ----------
    path : FilePath
        TSPLIB, a time-window file, or a table of distances or coordinates.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    encoding : str, optional
        That of a text file; by default it is detected.
    **options
        Those of `TravellingSalesman`. `travel_times` may also be a file with a square, or a row for each pair.

    Returns
    -------
    TravellingSalesman
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> round(nc.read_tsp(nc.datasets.example("cities.csv")).solve().objective)
    1174
    """
    file, ledger, given = Source(path, sheet=sheet, encoding=encoding), Ledger(columns), dict(options)
    if is_a_file(given.get("travel_times")):
        given["travel_times"] = _travel_times(Source(cast(Readable, given["travel_times"]), encoding=encoding), ledger)
    with naming(file):
        if file.suffix not in TABLE_SUFFIXES:
            lines, plain = Lines(file, comments="#"), with_plain_travel_times(given, None)
            if file.suffix in (".tsp", ".atsp", ".sop") or any("DIMENSION" in text.upper() for text in lines.texts):
                return stated(TravellingSalesman, read_tsplib(lines, plain), ledger)
            if re.fullmatch(r"[\d.]+", lines.texts[0]):
                return stated(TravellingSalesman, read_time_windows(lines, plain), ledger)
        return TravellingSalesman.from_pandas(_tour_table(read_sheet(file, ledger)), **cast(TourOptions, given))


def _travel_times(file: Source, ledger: Ledger) -> Legs:
    with naming(file):
        sheet = read_sheet(file, ledger)
        if sheet.has(FROM, TO):
            return legs_of(sheet.table(FROM, TO), TRAVEL_TIME, TRAVEL_TIME.purpose)
        _require_few_cities(sheet)
        return legs_of(distance_square(sheet, sheet.square()), TRAVEL_TIME, TRAVEL_TIME.purpose)


def _require_few_cities(sheet: Sheet) -> None:
    if len(sheet.rows) > MOST_CITIES + 50:
        raise InputError(f"there are {len(sheet.rows):,} rows; the limit is {MOST_CITIES:,} cities")


def _tour_table(sheet: Sheet) -> Table:
    if sheet.has(FROM, TO, WEIGHT):
        return sheet.table(FROM, TO, WEIGHT)
    _require_few_cities(sheet)
    named = sheet.square()
    for wanted in ((LATITUDE, LONGITUDE), (X, Y), (FROM, TO)) if named is None else ():
        if sheet.has(*wanted):
            return sheet.table(*wanted)
    return sheet.table(X, Y, LATITUDE, LONGITUDE) if sheet.ledger.choices else distance_square(sheet, named)


def read_job_shop(
    path: Readable,
    *,
    instance: int | None = None,
    columns: ColumnChoices | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    **options: Unpack[ShopOptions],
) -> JobShop:
    """Read a job shop.

    Parameters
    ----------
    path : FilePath
        A table of job, machine and duration; or a JSPLIB, Taillard, `.fjs` or weighted-tardiness file.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    encoding : str, optional
        That of a text file; by default it is detected.
    instance : int, optional
        Which one to read, from 1, of a file of tardiness instances.
    **options
        Those of `JobShop`. `setups` and `breaks` may also be files of tables.

    Returns
    -------
    JobShop
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.read_job_shop(nc.datasets.example("jobs.csv")).jobs["axle"][0]
    ('saw', 2)
    """
    file, ledger, given = Source(path, sheet=sheet, encoding=encoding), Ledger(columns), dict(options)
    for name, wanted in (("setups", SETUP_COLUMNS), ("breaks", BREAK_COLUMNS)):
        if is_a_file(given.get(name)):
            rules = read_sheet(Source(cast(Readable, given[name]), encoding=encoding), ledger)
            given[name] = (None if rules.has(*wanted[:2]) else rules.square()) or rules.table(*wanted)
    with naming(file):
        arguments = None if file.suffix in TABLE_SUFFIXES else _shop_benchmark(Lines(file, comments="#"), instance)
        if arguments is not None:
            return accounted(JobShop(**with_options(arguments, given, ledger, Clock())), ledger)
        if instance is not None:
            raise InputError("a table holds one instance, so none can be chosen")
        return JobShop.from_pandas(read_table(file, JOB, MACHINE, DURATION, ledger=ledger), **cast(ShopOptions, given))


def _shop_benchmark(lines: Lines, instance: int | None) -> Arguments | None:
    """None if the file is a table."""
    suffix, header = lines.path.suffix, lines.texts[0].split()
    is_flexible = suffix == ".fjs" or (len(header) == 3 and all(re.fullmatch(r"[\d.]+", word) for word in header))
    if not is_flexible and suffix != ".fsp" and is_tardiness_set(lines):
        return read_tardiness_set(lines, instance)
    if instance not in (None, 1):
        raise InputError("only a file of tardiness instances has several to choose from")
    if is_taillard(lines) or suffix == ".fsp":
        return {"jobs": read_taillard(lines)}
    if is_flexible:
        return read_fjs(lines)
    if is_cicirello(lines):
        return read_cicirello(lines)
    is_table = any(re.search(r"[^\W\d].*[,;\t]|(?i:\bjob\b.*\bmachine\b)", text) for text in lines.texts[:20])
    return None if is_table else {"jobs": read_jsplib(lines)}


def read_line(
    path: Readable,
    *,
    cycle_time: float | None = None,
    stations: int | None = None,
    columns: ColumnChoices | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> AssemblyLine:
    """Read an assembly line.

    Parameters
    ----------
    path : FilePath
        An `.alb` or `.IN2` file, or a table of task, time and predecessors.
    cycle_time, stations : float, optional
        One of the two, as for `AssemblyLine`. An `.alb` file may give its own.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    encoding : str, optional
        That of a text file; by default it is detected.

    Returns
    -------
    AssemblyLine
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.read_line(nc.datasets.example("line.csv"), cycle_time=12).solve().objective
    4
    """
    file, ledger = Source(path, sheet=sheet, encoding=encoding), Ledger(columns)
    with naming(file):
        if file.suffix == ".alb":
            return accounted(AssemblyLine(**read_alb(Lines(file), cycle_time, stations)), ledger)
        if file.suffix == ".in2":
            return accounted(AssemblyLine(*read_in2(Lines(file)), cycle_time=cycle_time, stations=stations), ledger)
        table = read_table(file, TASK, DURATION, PREDECESSORS, ledger=ledger)
        return AssemblyLine.from_pandas(table, cycle_time=cycle_time, stations=stations)


def read_project(
    path: Readable,
    *,
    resources: bool | ByLabel[float] | TableLike | Readable = False,
    columns: ColumnChoices | None = None,
    sheet: Sheets = None,
    encoding: str | None = None,
    **options: Unpack[ProjectOptions],
) -> Project:
    """Read a project.

    Parameters
    ----------
    path : FilePath
        A table of activity, duration and predecessors, such as planning tools export; MS Project's XML; `.sm` or
        `.rcp`.
    resources : bool, mapping, table or path, optional
        True to use the file's resources. Capacities, by name or as a table, do so too, and win over the file's own.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    sheet : str, int or a pair of them, optional
        A workbook's sheet, or one for the activities and one for the capacities.
    encoding : str, optional
        That of a text file; by default it is detected.
    **options
        `release`, `deadline`, `start`, `working_days` and `holidays`, as for `Project`.

    Returns
    -------
    Project
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.read_project(nc.datasets.example("project.csv")).solve().critical_path[0]
    'design'
    """
    (file, second), ledger = (
        _two_files(path, cast(Readable, resources) if is_a_file(resources) else None, sheet, encoding),
        Ledger(columns),
    )
    given = resources if second is None else read_table(second, *CAPACITY_COLUMNS, ledger=ledger)
    with naming(file):
        if file.suffix not in (".sm", ".rcp", ".xml"):
            table = _activities_alone(read_sheet(file, ledger)).table(TASK, DURATION, PREDECESSORS)
            return Project.from_pandas(table, resources=cast(TableLike, given), **options)
        if file.suffix == ".sm":
            arguments = read_psplib(Lines(file), with_resources=given is not False)
        else:
            arguments = read_patterson(Lines(file)) if file.suffix == ".rcp" else read_mspdi(file)
        if given is False:
            if arguments.pop("needs", True):
                warn(f"{file}: resources are ignored; only the precedences limit this plan. To use them, say {OPTION}")
            arguments["resources"] = None
        else:
            capacities, known = capacities_in(given, ledger), Labels(arguments["resources"], "resource")
            arguments["resources"] |= dict(
                zip(known.take(known.positions(capacities, "resources")), capacities.values())
            )
        return stated(Project, project_from(arguments, dict(options)), ledger)


def _activities_alone(sheet: Sheet) -> Sheet:
    """GanttProject lists the people beneath the tasks, under a second header that begins like the first."""
    first = sheet.header_position((TASK, DURATION, PREDECESSORS))
    header = sheet.rows[first][1]
    for at, (_, cells) in enumerate(sheet.rows):
        if at > first + 1 and cells[:2] == header[:2] and cells != header:
            return sheet._replace(rows=sheet.rows[:at])
    return sheet


def _two_files(
    first: Readable, second: Readable | None, sheet: Sheets, encoding: str | None
) -> tuple[Source, Source | None]:
    """One sheet is that of the first workbook. Two are for the two tables, which may then be in one file."""
    sheets = [sheet] if sheet is None or isinstance(sheet, str | int) else list(sheet)
    if len(sheets) not in (1, 2):
        raise InputError("give one sheet, or one for each of the two tables")
    one, other = Source(first, encoding=encoding), None if second is None else Source(second, encoding=encoding)
    if len(sheets) == 2:
        return one.with_sheet(sheets[0]), (other or one).with_sheet(sheets[1])
    if other is not None and one.suffix not in (".xlsx", ".xlsm"):
        other.sheet = sheets[0]
    else:
        one.sheet = sheets[0]
    return one, other


def read_transshipment(
    path: Readable,
    supplies_path: Readable | None = None,
    *,
    columns: ColumnChoices | None = None,
    sheet: Sheets = None,
    encoding: str | None = None,
) -> Transshipment:
    """Read a trans-shipment problem.

    Parameters
    ----------
    path : FilePath
        A DIMACS `.min` file, or a table of links in which a row with no `to` is a supply.
    supplies_path : FilePath, optional
        A table of node and supply or demand, if they stand apart.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    sheet : str, int or a pair of them, optional
        A workbook's sheet, or one for each of the two tables.
    encoding : str, optional
        That of a text file; by default it is detected.

    Returns
    -------
    Transshipment
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> print(nc.read_transshipment(nc.datasets.example("shipping.csv")).solve().status)
    optimal
    """
    (file, nodes), ledger = _two_files(path, supplies_path, sheet, encoding), Ledger(columns)
    with naming(file, nodes):
        is_dimacs = file.suffix == ".min" or (
            file.suffix not in TABLE_SUFFIXES and Lines(file, comments="cC").texts[0][:2] in ("p ", "p\t", "P ")
        )
        if is_dimacs and nodes is None:
            return stated(Transshipment, dimacs.read_min(file), ledger)
        links = read_table(file, FROM, TO, COST, ledger=ledger)
        return Transshipment(links, None if nodes is None else read_table(nodes, NODE, SUPPLY, DEMAND, ledger=ledger))


def read_traffic(
    network_path: Readable,
    demand_path: Readable | None = None,
    *,
    toll_weight: float | None = None,
    distance_weight: float = 0.0,
    avoid_centroids: bool = False,
    zones: Readable | None = None,
    trip_rate: float | None = None,
    beta: float | None = None,
    mean_cost: float | None = None,
    columns: ColumnChoices | None = None,
    sheet: Sheets = None,
    encoding: str | None = None,
) -> Traffic:
    """Read a traffic problem.

    Parameters
    ----------
    network_path : FilePath
        A TNTP network, a table of links, or a GMNS folder.
    demand_path : FilePath, optional
        TNTP trips, or a list or square table of them. A GMNS folder has its own.
    toll_weight, distance_weight : float, optional
        As for `Traffic`.
    avoid_centroids : bool, optional
        Whether routes keep out of the centroids of a GMNS network.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    sheet : str, int or a pair of them, optional
        A workbook's sheet, or one for each of the two tables.
    encoding : str, optional
        That of a text file; by default it is detected.
    zones : FilePath, optional
        On a map, a table or layer of zones. With a trip rate, it may stand in place of the demand.
    trip_rate, beta, mean_cost : float, optional
        As for `Traffic.from_map`.

    Returns
    -------
    Traffic
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
    >>> round(traffic.solve().total_travel_time)
    102000
    """
    (file, demand), ledger = _two_files(network_path, demand_path, sheet, encoding), Ledger(columns)
    weights: Arguments = {"toll_weight": toll_weight, "distance_weight": distance_weight}
    if zones is not None or (trip_rate, beta, mean_cost) != (None, None, None) or file.suffix in _MAPS:
        places, demand = (demand, None) if zones is None else (Source(zones, encoding=encoding), demand)
        if places is None:
            raise InputError(f"{file} is a map, so traffic on it needs a table of zones; give zones= or --zones")
        links = read_network(network_path, sheet=file.sheet, encoding=encoding).router.links
        choices = Choices(demand and _read_demand(demand, ledger), trip_rate, beta, mean_cost, None, 3)
        return stated(Traffic, instance_from_map(links, places, choices, ledger, **weights), ledger)
    if demand is None and not file.is_folder:
        raise InputError(f"{file} holds no demand; give a demand file too")
    classes = _read_demand(demand or file.inside("demand.csv"), ledger, blanks=file.is_folder)
    with naming(file, demand):
        if file.is_folder:
            return stated(Traffic, gmns_traffic(Folder(file), classes, ledger, avoid_centroids, weights), ledger)
        net = tntp.read_net(file, None) if file.suffix == ".tntp" else None
        if avoid_centroids:
            warn_without_centroids(net, file)
        roads = net or read_table(file, FROM, TO, ledger=ledger)
        return stated(Traffic, traffic_instance(roads, classes, ledger, **weights), ledger)


def _source(given: Readable | Source) -> Source:
    return given if isinstance(given, Source) else Source(given)


def _read_demand(given: Readable | Source, ledger: Ledger, *, blanks: bool = False) -> dict[Hashable, VehicleClass]:
    file = _source(given)
    if file.suffix == ".tntp":
        return {"all": VehicleClass(tntp.read_trips(file))}
    if file.suffix == ".omx":
        matrix = read_omx(file)
        volumes = amounts(matrix.fillna(0).to_numpy(), lambda _: f"{file}: a number of trips")
        rows, columns = np.nonzero(volumes)
        trips = Trips(matrix.index[rows].tolist(), matrix.columns[columns].tolist(), volumes[rows, columns], str(file))
        return {"all": VehicleClass(trips)}
    sheet = read_sheet(file, ledger)
    table = None if sheet.has(ORIGIN, DESTINATION, TRIPS) else sheet.square()
    if table is None:
        return split_by_class(sheet.table(ORIGIN, DESTINATION, TRIPS), blanks=blanks)
    corner, *headers = table.columns
    return {"all": VehicleClass(square_trips(table, table.columns[corner], headers))}


def _read_places(given: Readable | Source, wanted: tuple[Column, ...], ledger: Ledger) -> object:
    file = _source(given)
    return read_layer(file) if file.suffix in LAYER_SUFFIXES else read_table(file, *wanted, ledger=ledger)


def read_matrix(path: Readable, *, sheet: str | int | None = None) -> pd.DataFrame:
    """Read a matrix from an OMX file. This needs the `gis` extra.

    Parameters
    ----------
    path : FilePath
        The file.
    sheet : str or int, optional
        Which matrix, if there are several: by name, or by position from 0.

    Returns
    -------
    pandas.DataFrame
        With the zones' ids along both sides.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.write_table(nc.Network.from_matrix([[0, 4], [5, 0]]).matrix([0, 1]), "skim.omx")
    >>> float(nc.read_matrix("skim.omx").loc[1, 0])
    5.0
    """
    return read_omx(Source(path, sheet=sheet))


def read_scenarios(
    path: Readable, *, columns: ColumnChoices | None = None, sheet: str | int | None = None, encoding: str | None = None
) -> list[Scenario]:
    """Read scenarios for a study.

    Parameters
    ----------
    path : FilePath
        A table of scenario, action (close, change, add, toll or scale), from, to, and the values that change.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    encoding : str, optional
        That of a text file; by default it is detected.

    Returns
    -------
    list[Scenario]
        In the order of the table.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.read_scenarios(nc.datasets.example("scenarios.csv"))[0].name
    'close the shortcut'
    """
    file, ledger = Source(path, sheet=sheet, encoding=encoding), Ledger(columns)
    with naming(file):
        scenarios = scenarios_of(read_table(file, SCENARIO, ACTION, ledger=ledger))
        ledger.close()
        return scenarios


def read_program(
    path: Readable,
    *,
    function: str | None = None,
    costs: Mapping[int, float] | None = None,
    encoding: str | None = None,
) -> ProgramFlow:
    """Read one function of a Python file. The file is never imported or run.

    Parameters
    ----------
    path : FilePath
        The file.
    function, costs : str, optional
        As for `ProgramFlow`.
    encoding : str, optional
        That of a text file; by default it is detected.

    Returns
    -------
    ProgramFlow
        Its control flow.

    Examples
    --------
    >>> import nicholson as nc
    >>> print(nc.read_program(nc.datasets.example("program.txt")).solve(11).status)
    optimal
    """
    file = Source(path, encoding=encoding)
    data = file.data
    # A file that is not what it declares is decoded like any other text.
    with contextlib.suppress(SyntaxError, UnicodeError, LookupError):
        declared = tokenize.detect_encoding(io.BytesIO(data).readline)[0]
        if data.decode(declared):
            file.encoding = file.encoding or declared
    with naming(file):
        return ProgramFlow(decode(file, has_names=True), function=function, costs=costs)


provide(Files(_read_places, _read_demand, write_page, write_gif, save_network, load_network))
