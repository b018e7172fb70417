"""Reads VRPLIB's problems, with the sections that PyVRP added. `vrplib_solutions.py` writes its answers."""

import math
import re
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from ...core.errors import InputError, warn
from ...core.runtime.compiled import Array
from ...reductions.common.files.lines import Lines
from ...reductions.common.stops.coordinates import straight_distances
from ...reductions.common.stops.distances import MOST_CITIES, Map
from ...reductions.common.values.argument_types import Arguments
from ...reductions.fleets.vehicle import Vehicle
from .keyword_files import KeywordFile

Rounding = Literal["nearest", "tenths", "exact"]

_MOST_VEHICLES = 100_000
_TYPES = r"A?D?CVRP(TW)?|(HF|MD|MT|PC|SD)*C?VRP(TW)?|PDP(TW)?"
# Each of these may be one value for all vehicles, or a section with a row for each.
_OF_VEHICLES = {
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_UNIT_DURATION_COST": "time_cost",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_RELOADS": "reloads",
    "VEHICLES_DEPOT": "start",
}
_KEYWORDS = [*_OF_VEHICLES, "VEHICLES", "CAPACITY", "DISTANCE", "SERVICE_TIME"]
_SECTIONS = [*_OF_VEHICLES, "VEHICLES_RELOAD_DEPOT", "VEHICLES_ALLOWED_CLIENTS", "CAPACITY", "DEPOT", "NODE_COORD"]
_SECTIONS += ["EDGE_WEIGHT", "DISPLAY_DATA", "DEMAND", "LINEHAUL", "SERVICE_TIME", "TIME_WINDOW", "PRIZE"]
_SECTIONS += ["PICKUP_AND_DELIVERY"]
_PAIRS, _RELOAD_DEPOTS = "PICKUP_AND_DELIVERY_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION"
# Each section is read in place of these, as it is in place of a keyword of its own name.
_OVERRULES = {
    _PAIRS: ("DEMAND_SECTION", "LINEHAUL_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION", "SERVICE_TIME"),
    "DEMAND_SECTION": ("LINEHAUL_SECTION",),
}
# What the letters of a TYPE call for. Without its section, SD may mean split deliveries.
_CALLS_FOR = {
    "TW": "TIME_WINDOW_SECTION",
    "MT": _RELOAD_DEPOTS,
    "PC": "PRIZE_SECTION",
    "SD": "VEHICLES_ALLOWED_CLIENTS_SECTION",
    "PDP": _PAIRS,
}


class FleetFile(NamedTuple):
    """What a benchmark's file states, as the arguments of `Fleet`."""

    distances: Array
    vehicles: list[Vehicle]
    options: Arguments
    chart: Map | None
    depots: list[int]


def rounded(distances: Array, rounding: str) -> Array:
    """Round distances by a benchmark's convention, in place, since the matrix may be large."""
    if rounding == "nearest":
        distances += 0.5
        np.floor(distances, out=distances)
    elif rounding == "tenths":
        distances *= 10 * (1 + 1e-15)
        np.floor(distances, out=distances)
        distances /= 10
    elif rounding != "exact":
        raise InputError(f"the rounding is {rounding!r}; it must be 'nearest', 'tenths' or 'exact'")
    return distances


def _rows(file: KeywordFile, name: str, count: int, noun: str, width: int | None = None) -> list[list[float]]:
    """A section's values for each node or vehicle, in the order of their numbers."""
    lines, indices = file.lines, file.section(f"{name}_SECTION")
    rows = [lines.numbers(index) for index in indices]
    if len(rows) != count:
        raise lines.truncated(f"there are {count:,} {noun}s, and {name}_SECTION has {len(rows):,} rows")
    for index, row in zip(indices, rows):
        if width is not None and len(row) != 1 + width:
            raise lines.error(index, f"expected a {noun}'s number and {width} more, not {lines.texts[index][:60]!r}")
    first = 0 if noun == "node" and min(row[0] for row in rows) == 0 else 1
    positions = lines.positions(indices, np.array([row[:1] for row in rows]), count, noun, first)[:, 0]
    if len(set(positions.tolist())) < count:
        raise InputError(f"{lines.path}: {name}_SECTION lists a {noun} twice")
    return [rows[at][1:] for at in np.argsort(positions)]


def _of_nodes(file: KeywordFile, name: str, width: int | None = None) -> Array | None:
    if f"{name}_SECTION" not in file.sections:
        return None
    indices = file.sections[f"{name}_SECTION"]
    width = width or max([2, *(len(file.lines.texts[index].split()) for index in indices[:1])]) - 1
    return np.array(_rows(file, name, file.size, "node", width))


def _keyword(file: KeywordFile, name: str) -> list[float]:
    index, value = file.keys[name]
    if not value.split():
        raise file.lines.error(index, f"{name} has no value")
    if len(value.split()) > 1 and name != "CAPACITY":
        raise file.lines.error(index, f"{name} takes one number, not {value[:60]!r}")
    return file.lines.numbers(index, value.split())


def _distances(file: KeywordFile, rounding: Rounding | None) -> tuple[Array, Map | None]:
    index, measure = file.key("EDGE_WEIGHT_TYPE")
    points = _of_nodes(file, "NODE_COORD", 2)
    if measure == "EXPLICIT":
        points = _of_nodes(file, "DISPLAY_DATA", 2) if points is None else points
        return rounded(file.matrix(False), rounding or "exact"), None if points is None else Map(points)
    if measure not in ("EUC_2D", "EXACT_2D", "FLOOR_2D", "CEIL_2D"):
        known = "EXPLICIT, EUC_2D, EXACT_2D, FLOOR_2D and CEIL_2D"
        raise file.lines.error(index, f"EDGE_WEIGHT_TYPE {measure} is not supported for a fleet; these are: {known}")
    if points is None:
        raise file.lines.truncated("there is no NODE_COORD_SECTION")
    distances = straight_distances(points, False)
    if rounding is None and measure in ("FLOOR_2D", "CEIL_2D"):
        return (np.floor if measure == "FLOOR_2D" else np.ceil)(distances), Map(points)
    return rounded(distances, rounding or ("nearest" if measure == "EUC_2D" else "exact")), Map(points)


def _first_number(file: KeywordFile) -> int:
    """The number of the first node: 1, or in some files 0."""
    for name in ("NODE_COORD_SECTION", "DEMAND_SECTION"):
        if any(file.lines.texts[index].split()[0] == "0" for index in file.sections.get(name, ())):
            return 0
    return 1


def _depots(file: KeywordFile, first: int) -> list[int]:
    lines, depots = file.lines, []
    for index in file.sections.get("DEPOT_SECTION", ()):
        numbers = np.array([[number for number in lines.numbers(index) if number != -1]])
        depots += lines.positions([index], numbers, file.size, "node", first)[0].tolist()
    return depots or [0]


def _vehicle_columns(file: KeywordFile, count: int) -> dict[str, list[Any]]:
    """The arguments of `Vehicle` that sections give, with an entry for each vehicle."""
    columns: dict[str, list[Any]] = {}
    for name, option in _OF_VEHICLES.items():
        if f"{name}_SECTION" in file.sections:
            columns[option] = [row[0] for row in _rows(file, name, count, "vehicle", 1)]
    lists = {"CAPACITY": "capacity", "VEHICLES_RELOAD_DEPOT": "reload_at", "VEHICLES_ALLOWED_CLIENTS": "skills"}
    for name, option in lists.items():
        if f"{name}_SECTION" in file.sections:
            columns[option] = _rows(file, name, count, "vehicle")
    return columns


def _vehicles(file: KeywordFile, depots: list[int], first: int) -> list[Vehicle]:
    """The file's vehicles. Where it limits their clients, the clients' numbers serve as skills."""
    shared: Arguments = {"start": depots[0] + first}
    shared |= {option: _keyword(file, name)[0] for name, option in _OF_VEHICLES.items() if name in file.keys}
    if "CAPACITY" in file.keys:
        shared["capacity"] = _keyword(file, "CAPACITY")
    if _RELOAD_DEPOTS not in file:
        shared["reloads"] = 0
    sizes = [len(rows) for name, rows in file.sections.items() if name.startswith(("VEHICLES_", "CAPACITY"))]
    count = sizes[0] if sizes else None
    if "VEHICLES" in file.keys:
        count = file.lines.count(*file.key("VEHICLES"), "number of vehicles", _MOST_VEHICLES, least=1)
    if len(depots) > 1 and "VEHICLES_DEPOT" not in file and "VEHICLES_DEPOT_SECTION" not in file:
        if count is None:
            one = Vehicle(count=None, **shared)
            return [replace(one, name=f"depot {at + first} vehicle", start=at + first) for at in depots]
        if _RELOAD_DEPOTS not in file:
            warn(f"{file.path} has several depots and no VEHICLES_DEPOT_SECTION, so all vehicles start at the first")
    if count is None or not sizes:
        return [Vehicle(count=count, **shared)]
    columns, vehicles = _vehicle_columns(file, count), []
    for number in range(count):
        own = shared | {option: column[number] for option, column in columns.items()}
        own["reloads"] = own.get("reloads", True) if own.get("reload_at") else 0
        own["reload_at"] = own["reload_at"] if own["reloads"] else None
        vehicles.append(Vehicle(f"vehicle {number + 1}", **own))
    return vehicles


def _require_depots(file: KeywordFile, vehicles: list[Any], depots: list[int]) -> None:
    for vehicle in vehicles:
        for verb, nodes in (("starts", [vehicle.start]), ("reloads", vehicle.reload_at or [])):
            if others := [node for node in nodes if node not in depots]:
                raise InputError(f"{file.path}: {vehicle.name} {verb} at node {others[0]:g}, which is no depot")


def _limited(vehicle: Vehicle, option: str, limit: float) -> Vehicle:
    """The vehicle under this limit as well as its own."""
    own = getattr(vehicle, option)
    tighter: Arguments = {option: limit if own is None else min(own, limit)}
    return replace(vehicle, **tighter)


def _warn_of_clashes(file: KeywordFile, kind: str) -> None:
    """Name what another field overrules, and what means nothing for want of another."""
    overruled = {name: name + "_SECTION" for name in _KEYWORDS if name + "_SECTION" in file}
    overruled |= {name: section for section, names in _OVERRULES.items() if section in file for name in names}
    for name, section in overruled.items():
        if name in file:
            warn(f"{file.path}: {name} is not used, since {section} takes its place")
    for name in ("VEHICLES_MAX_RELOADS", "VEHICLES_MAX_RELOADS_SECTION"):
        if name in file and _RELOAD_DEPOTS not in file and file.keys.get(name, (0, ""))[1].strip() != "0":
            warn(f"{file.path}: {name} is not used; as in PyVRP, no vehicle reloads without a {_RELOAD_DEPOTS}")
    for letters, section in _CALLS_FOR.items():
        if letters in kind and section not in file and not (letters == "TW" and _PAIRS in file):
            warn(f"{file.path}: TYPE is {kind}, but there is no {section}; the fleet is planned without that rule")


def paired_stops(table: Array, labels: list[int], where: object) -> Arguments:
    """The options for pick-ups and deliveries.

    The table's columns are load, earliest, latest, service, the stop's pick-up and its delivery; 0 stands for none.
    """
    pickup_of, delivery_of = (dict(zip(labels, table[:, column].tolist())) for column in (4, 5))
    pairs = [(label, delivery) for label, delivery in delivery_of.items() if delivery]
    if sorted(pairs) != sorted((pickup, label) for label, pickup in pickup_of.items() if pickup):
        raise InputError(f"{where}: the pick-ups and the deliveries do not all name each other; is the file truncated?")
    return {"demands": table[:, 0], "windows": table[:, 1:3], "service": table[:, 3], "pairs": pairs}


def read_vrplib(lines: Lines, rounding: Rounding | None) -> FleetFile:
    file = KeywordFile(lines, [f"{name}_SECTION" for name in _SECTIONS], MOST_CITIES)
    index, kind = file.key("TYPE", "CVRP")
    if not re.fullmatch(_TYPES, kind):
        raise lines.error(index, f"TYPE {kind} is not supported for a fleet")
    file.warn_of_unused(_KEYWORDS, "the fleet is planned")
    _warn_of_clashes(file, kind)
    distances, chart = _distances(file, rounding)
    first = _first_number(file)
    depots, labels = _depots(file, first), list(range(first, first + file.size))
    is_client = ~np.isin(np.arange(file.size), depots)
    demands, service = _of_nodes(file, "DEMAND"), _of_nodes(file, "SERVICE_TIME", 1)
    options: Arguments = {"labels": labels, "windows": _of_nodes(file, "TIME_WINDOW", 2)}
    options["demands"] = _of_nodes(file, "LINEHAUL") if demands is None else demands
    each = _keyword(file, "SERVICE_TIME")[0] if "SERVICE_TIME" in file.keys else 0
    options["service"] = each * is_client if service is None else service[:, 0]
    if (table := _of_nodes(file, "PICKUP_AND_DELIVERY", 6)) is not None:
        options |= paired_stops(table, labels, lines.path)
    if options["service"][depots].any():
        warn(f"{file.path}: as in PyVRP, a depot's service time is not used; for loading, give it in service=")
        options["service"][depots] = 0
    if options["demands"] is None and ("CAPACITY" in file or "CAPACITY_SECTION" in file):
        raise lines.truncated("there is a capacity, and no DEMAND_SECTION")
    if (prizes := _of_nodes(file, "PRIZE", 1)) is not None:  # a client without a prize must be served
        options["skip_penalties"] = np.where(prizes[:, 0] == 0, math.inf, prizes[:, 0])
    if "VEHICLES_ALLOWED_CLIENTS_SECTION" in file.sections:
        options["skills"] = [label if is_one else None for label, is_one in zip(labels, is_client)]
    vehicles = _vehicles(file, depots, first)
    _require_depots(file, vehicles, [labels[at] for at in depots])
    if "DISTANCE" in file:  # the classical limit on a route, which counts the time spent at its stops
        option = "max_duration" if options["service"].any() else "max_distance"
        vehicles = [_limited(vehicle, option, _keyword(file, "DISTANCE")[0]) for vehicle in vehicles]
    return FleetFile(distances, vehicles, options, chart, depots)
