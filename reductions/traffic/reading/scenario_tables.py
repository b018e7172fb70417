"""A table with a row for each change, turned into a list of `Scenario`."""

import re
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from ....core.errors import InputError, warn
from ...common.links.changes import ALPHA, BETA
from ...common.links.streets import bearing_of
from ...common.links.tables import CAPACITY, FROM, TO
from ...common.tables.headers import Column, Holds, header_key
from ...common.tables.layouts import Layout
from ...common.tables.ledger import Ledger
from ...common.tables.table import Table
from ...common.units.speeds import speed_unit_in
from ...common.values.labels import listed
from ..scenario import PROPERTIES, Scenario, value_of
from .road_tables import FREE_FLOW, LANES, LENGTH, TAU, TOLL

SCENARIO = Column("scenario's name", "scenario name", holds=Holds.LABELS)
ACTION = Column("action", "action", holds=Holds.LABELS)
_LINK = Column("link", "link link_id street road", also="street_name road_name")
_FACTOR = Column("demand factor", "factor demand_factor scale")
_DIRECTION = Column("direction of travel", "direction", also="dir heading bearing", extra="travel")
_SPEED = Column("speed", "speed maxspeed kph mph", extra="max limit new posted free flow", per=".*")
_PROPERTY_COLUMNS = {
    "speed": _SPEED,
    "lanes": LANES,
    "free_flow_time": FREE_FLOW,
    "capacity": CAPACITY,
    "b": ALPHA,
    "power": BETA,
    "length": LENGTH,
    "toll": TOLL,
    "tau": TAU,
}
_ACTIONS = ("close", "change", "add", "toll", "scale")
LAYOUTS = (
    Layout(
        "scenarios",
        "a row for each change that a scenario makes",
        (SCENARIO, ACTION),
        (_LINK, _DIRECTION, _FACTOR, FROM, TO, *_PROPERTY_COLUMNS.values()),
        "scenario,action,from,to,capacity,factor\nclose the north road,close,North,Work,,\n"
        "widen the south road,change,South,Work,2000,\ngrowth,scale,,,,1.2\n",
    ),
)
Properties = dict[str, float | str]


@dataclass
class _Edits:
    close: list[Hashable] = field(default_factory=list)
    change: dict[Hashable, Properties] = field(default_factory=dict)
    add: dict[Hashable, Properties] = field(default_factory=dict)
    demand_factor: float = 1.0


def _is_worded(name: str, cell: object) -> bool:
    """Whether a cell is a relative change or a speed with its unit, and not a plain number."""
    marks = {"lanes": r"%|per ?cent|^\W*[-+−]", "speed": r"%|[a-z]/?[a-z]{2}$|/[hs]$|^\+"}.get(name, r"%|per ?cent")
    return cell is not None and re.search(marks, str(cell).casefold()) is not None


def _values(table: Table, name: str, column: Column) -> list[float | str | None]:
    cells = table.cells(column)
    worded = {row: str(cell) for row, cell in enumerate(cells) if _is_worded(name, cell)}
    for row, text in worded.items():
        value_of(name, text, table.cell(row, column))
    plain = [row for row in range(len(table)) if row not in worded]
    numbers = dict(zip(plain, table.only(plain).numbers(column, blank=np.nan, infinite=True).tolist()))
    unit = speed_unit_in(str(table.find(column))) if name == "speed" else None
    said: dict[int, float | str] = {
        row: number if unit is None else f"{number * unit.in_kph} km/h"
        for row, number in numbers.items()
        if not np.isnan(number)
    }
    return [worded.get(row, said.get(row)) for row in range(len(table))]


def _factors(table: Table) -> list[float | None]:
    factors = (value_of("factor", cell, "") if cell is not None else None for cell in _values(table, "", _FACTOR))
    return [value and (value.term if value.factor is None else value.factor) for value in factors]


def _links(table: Table) -> list[Hashable]:
    keys: list[Hashable] = []
    for row, (link, tail, head, way) in enumerate(zip(*map(table.cells, (_LINK, FROM, TO, _DIRECTION)))):
        if (tail is None) != (head is None):
            warn(f"{table.row(row)} names only one end of a link, which is not used; give both 'from' and 'to'")
        if tail is not None and head is not None:
            keys.append((tail, head))
        elif link is None or (bearing := bearing_of(way, table.row(row))) is None:
            keys.append(link)
        else:
            keys.append((link, f"{bearing:g}°" if str(way).lstrip("-")[0].isdigit() else way))
    return keys


def scenarios_of(given: object, ledger: Ledger) -> list[Scenario]:
    table = ledger.read(given, LAYOUTS, "the scenarios", "study")
    for header in table.columns.keys() - (table.roles or {}).keys() - set(table.index):
        has_percentages = any(re.fullmatch(r"\W*[\d.,]+ ?%", str(cell)) for cell in table.cells(header))
        has_numbers = has_percentages or table.attribute(header).dtype != object
        if any(table.cells(header)) and has_numbers and not ledger.told.names(header):
            usable = listed([*PROPERTIES, "factor"])
            raise InputError(f"{table.name}: the numbers in column {header!r} would be ignored; use {usable}")
    (names,), (actions,) = table.labels(SCENARIO), table.labels(ACTION)
    columns = {}
    for name, column in _PROPERTY_COLUMNS.items():
        own_name = header_key(table.find(column))  # alpha and beta serve every curve, and b and power only BPR
        columns[own_name if own_name in ("alpha", "beta") else name] = _values(table, name, column)
    edits: dict[Hashable, _Edits] = defaultdict(_Edits)
    for row, (name, link, factor) in enumerate(zip(names, _links(table), _factors(table))):
        action, own = str(actions[row]).casefold(), edits[name]
        values = {key: value for key, cells in columns.items() if (value := cells[row]) is not None}
        needs = {
            "scale": "a factor, and no link" if factor is None or link else None,
            "toll": None if "toll" in values else "a toll",
            "change": None if values else f"one of {listed(PROPERTIES)}",
            "add": "a link that this scenario has not added already" if link in own.add else None,
        }
        if action not in _ACTIONS:
            raise InputError(f"{table.row(row)}: the action {actions[row]!r} is unknown; use {listed(_ACTIONS)}")
        if lacking := "'from' and 'to', or a 'link'" if link is None and action != "scale" else needs.get(action):
            raise InputError(f"{table.row(row)}: the action {action!r} needs {lacking}")
        idle = list(values) if action in ("scale", "close") else []
        if factor is not None and action != "scale":
            idle.append("factor")
        if idle:
            warn(f"{table.row(row)}: the action {action!r} makes no use of the {listed(idle)}; give that its own row")
        if action == "scale":
            own.demand_factor *= factor or 0
        elif action == "close":
            own.close.append(link)
        elif action == "add":
            own.add[link] = values
        else:
            own.change.setdefault(link, {}).update(values)
    return [Scenario(str(name), **vars(own)) for name, own in edits.items()]
