"""The readers: each chooses the format, and returns a problem."""

from __future__ import annotations

import contextlib
import io
import re
import tokenize
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

from ..core.errors import InputError, warn
from ..reductions.balancing.problem import AssemblyLine
from ..reductions.inputs.link_tables import FROM, TO, from_table
from ..reductions.inputs.links import Links
from ..reductions.inputs.precedence import PREDECESSORS, TASK
from ..reductions.inputs.problem import stated
from ..reductions.inputs.table import DURATION, Column, Table
from ..reductions.programs.problem import ProgramFlow
from ..reductions.projects.problem import Project
from ..reductions.routing.problem import Network, network_of
from ..reductions.salesman.instance import MOST_CITIES, TourOptions
from ..reductions.salesman.problem import TravellingSalesman
from ..reductions.salesman.tables import LATITUDE, LONGITUDE, X, Y, table_distances
from ..reductions.sequencing.problem import JobShop
from ..reductions.sequencing.tables import JOB, MACHINE
from ..reductions.shipping.problem import Transshipment
from ..reductions.shipping.tables import COST, DEMAND, NODE, SUPPLY, links_and_supplies
from ..reductions.traffic.demand import VehicleClass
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
)
from .files.sheets import distance_square
from .files.tables import TABLE_SUFFIXES, read_sheet, read_table
from .files.text import FilePath, Lines, decode, existing, naming, read_bytes, suffix_of
from .formats import dimacs, gmns, graphml, tntp
from .formats.jsplib import read_jsplib
from .formats.osm.reader import read_osm
from .formats.psplib import read_psplib
from .formats.salbp import read_alb, read_in2
from .formats.time_windows import read_time_windows
from .formats.tsplib import read_tsplib


def read_network(
    path: FilePath,
    *,
    weight: str | None = None,
    undirected: bool = False,
    source: str | None = None,
    target: str | None = None,
    mode: str | None = None,
    avoid_centroids: bool = False,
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
    suffix = suffix_of(path)
    with naming(path):
        is_table = suffix not in (".osm", ".pbf", *_READERS) and not existing(path).is_dir()
        if not is_table and (source is not None or target is not None):
            warn(f"{path}: source and target are ignored, since this format says itself where links begin and end")
        if suffix in (".osm", ".pbf"):
            links = read_osm(path, weight, mode or "car")
            if undirected:
                raise InputError("a map has its own one-way streets; to ignore them, use mode 'foot'")
        elif mode is not None:
            raise InputError("a mode of travel applies to OpenStreetMap files only")
        elif existing(path).is_dir():
            links = gmns.read_gmns(path, weight, avoid_centroids)
        elif suffix in _READERS:
            links = _READERS[suffix](path, weight)
        else:
            links = _read_links_table(path, source, target, weight)
        if avoid_centroids:
            gmns.warn_without_centroids(links, path)
        return network_of(replace(links, two_way=True) if undirected else links)


def _read_links_table(path: FilePath, source: str | None, target: str | None, weight: str | None) -> Links:
    ends = [
        usual if named is None else Column("", named.replace(" ", "_"))
        for usual, named in ((FROM, source), (TO, target))
    ]
    return from_table(read_table(path, *ends), source, target, weight, two_way=False)


_READERS = {".gr": dimacs.read_gr, ".tntp": tntp.read_net, ".graphml": graphml.read_graphml}


def read_tsp(path: FilePath, **options: Unpack[TourOptions]) -> TravellingSalesman:
    """Read a travelling salesman problem.

    Parameters
    ----------
    path : FilePath
        TSPLIB, a time-window file, or a table of distances or coordinates.
    **options
        Those of `TravellingSalesman`.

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
    with naming(path):
        if suffix_of(path) not in TABLE_SUFFIXES:
            lines = Lines(path, comments="#")
            if suffix_of(path) in (".tsp", ".atsp", ".sop") or any("DIMENSION" in text.upper() for text in lines.texts):
                return stated(TravellingSalesman, read_tsplib(lines, dict(options)))
            if re.fullmatch(r"[\d.]+", lines.texts[0]):
                return stated(TravellingSalesman, read_time_windows(lines, dict(options)))
        sheet = read_sheet(path)
        if len(sheet.rows) > MOST_CITIES + 50:
            raise InputError(f"there are {len(sheet.rows):,} rows; the limit is {MOST_CITIES:,} cities")
        named = sheet.square()
        if named is None:
            for axes in ((LATITUDE, LONGITUDE), (X, Y)):
                if sheet.has(*axes):
                    return TravellingSalesman.from_coordinates(sheet.table(*axes), **options)
        distances, labels = table_distances(distance_square(sheet, named))
        options.setdefault("labels", labels)
        return TravellingSalesman(distances, **options)


def read_job_shop(path: FilePath) -> JobShop:
    """Read a job shop.

    Parameters
    ----------
    path : FilePath
        A JSPLIB file, or a table of job, machine and duration.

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
    with naming(path):
        if suffix_of(path) not in TABLE_SUFFIXES:
            lines = Lines(path, comments="#")
            if not any(
                re.search(r"\bmachine\b.*[,;\t]|[,;\t].*\bmachine\b", text.lower()) for text in lines.texts[:20]
            ):
                return JobShop(read_jsplib(lines))
        return JobShop.from_pandas(read_table(path, JOB, MACHINE, DURATION))


def read_line(path: FilePath, *, cycle_time: float | None = None, stations: int | None = None) -> AssemblyLine:
    """Read an assembly line.

    Parameters
    ----------
    path : FilePath
        An `.alb` or `.IN2` file, or a table of task, time and predecessors.
    cycle_time, stations : float, optional
        One of the two, as for `AssemblyLine`. An `.alb` file may give its own.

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
    with naming(path):
        if suffix_of(path) == ".alb":
            return AssemblyLine(**read_alb(Lines(path), cycle_time, stations))
        if suffix_of(path) == ".in2":
            return AssemblyLine(*read_in2(Lines(path)), cycle_time=cycle_time, stations=stations)
        table = read_table(path, TASK, DURATION, PREDECESSORS)
        return AssemblyLine.from_pandas(table, cycle_time=cycle_time, stations=stations)


def read_project(path: FilePath) -> Project:
    """Read a project.

    Parameters
    ----------
    path : FilePath
        A table of activity, duration and predecessors, or a PSPLIB `.sm` file, whose resources are ignored.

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
    with naming(path):
        if suffix_of(path) != ".sm":
            return Project.from_pandas(read_table(path, TASK, DURATION, PREDECESSORS))
        project = Project(**read_psplib(Lines(path)))
    warn(f"{path}: resources are ignored; only the precedences limit this plan")
    return project


def read_transshipment(path: FilePath, supplies_path: FilePath | None = None) -> Transshipment:
    """Read a trans-shipment problem.

    Parameters
    ----------
    path : FilePath
        A DIMACS `.min` file, or a table of links in which a row with no `to` is a supply.
    supplies_path : FilePath, optional
        A table of node and supply or demand, if they stand apart.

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
    with naming(path, supplies_path):
        if supplies_path is not None:
            return Transshipment(read_table(path, FROM, TO, COST), read_table(supplies_path, NODE, SUPPLY, DEMAND))
        if suffix_of(path) not in TABLE_SUFFIXES:
            return stated(Transshipment, dimacs.read_min(path))
        return Transshipment(*links_and_supplies(read_table(path, FROM, TO, COST)))


def read_traffic(
    network_path: FilePath,
    demand_path: FilePath | None = None,
    *,
    toll_weight: float | None = None,
    distance_weight: float = 0.0,
    avoid_centroids: bool = False,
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
    is_folder = existing(network_path).is_dir()
    if demand_path is None and not is_folder:
        raise InputError(f"{network_path} holds no demand; give a demand file too")
    demand_path = demand_path or existing(network_path) / "demand.csv"
    classes = _read_demand(demand_path)
    links: Network | Table
    read = None
    if is_folder:
        read = gmns.read_gmns(network_path, None, avoid_centroids)
        read, classes = gmns.with_zones(read, network_path, classes)
        links = network_of(read)
    elif suffix_of(network_path) == ".tntp":
        read = tntp.read_net(network_path, None)
        links = network_of(read)
    else:
        links = read_table(network_path, FROM, TO)
    if avoid_centroids:
        gmns.warn_without_centroids(read, network_path)
    with naming(network_path, demand_path):
        return Traffic(links, classes, toll_weight=toll_weight, distance_weight=distance_weight)


def _read_demand(path: FilePath) -> dict[Any, VehicleClass]:
    if suffix_of(path) == ".tntp":
        return {"all": VehicleClass(tntp.read_trips(path))}
    sheet = read_sheet(path)
    table = None if sheet.has(ORIGIN, DESTINATION, TRIPS) else sheet.square()
    if table is None:
        return split_by_class(sheet.table(ORIGIN, DESTINATION, TRIPS))
    corner, *headers = table.columns
    return {"all": VehicleClass(square_trips(table, table.columns[corner], headers))}


def read_scenarios(path: FilePath) -> list[Scenario]:
    """Read scenarios for a study.

    Parameters
    ----------
    path : FilePath
        A table of scenario, action (close, change, add, toll or scale), from, to, and the values that change.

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
    with naming(path):
        return scenarios_of(read_table(path, SCENARIO, ACTION))


def read_program(
    path: FilePath, *, function: str | None = None, costs: Mapping[int, float] | None = None
) -> ProgramFlow:
    """Read one function of a Python file. The file is never imported or run.

    Parameters
    ----------
    path : FilePath
        The file.
    function, costs : str, optional
        As for `ProgramFlow`.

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
    data = read_bytes(path)
    # A file that is not what it declares is decoded like any other text.
    with contextlib.suppress(SyntaxError, UnicodeError, LookupError):
        data = data.decode(tokenize.detect_encoding(io.BytesIO(data).readline)[0]).encode()
    with naming(path):
        return ProgramFlow(decode(data, path, has_names=True), function=function, costs=costs)
