"""Reads scenarios from a table with a row per change."""

from collections import defaultdict
from typing import Any

import numpy as np

from nicholson.core.errors import InputError
from nicholson.datasets.tables import read_table
from nicholson.datasets.text import FilePath, naming
from nicholson.reductions.labels import listed
from nicholson.reductions.routing.changes import ALPHA, BETA, CAPACITY
from nicholson.reductions.table import FROM, TO, Column
from nicholson.reductions.traffic.roads import FREE_FLOW, LENGTH, TOLL
from nicholson.reductions.traffic.scenario import PROPERTIES, Scenario

_NAME, _ACTION = Column("scenario's name", "scenario name"), Column("action", "action")
_LINK, _FACTOR = Column("link", "link link_id"), Column("demand factor", "factor demand_factor scale")
_PROPERTY_COLUMNS = dict(zip(PROPERTIES, (FREE_FLOW, CAPACITY, ALPHA, BETA, LENGTH, TOLL)))
_ACTIONS = ("close", "change", "add", "toll", "scale")


def read_scenarios(path: FilePath) -> list[Scenario]:
    """Read a table of scenario, action (close, change, add, toll or scale), from, to, and the values that change."""
    table = read_table(path, _NAME, _ACTION)
    known = [_NAME, _ACTION, _LINK, _FACTOR, FROM, TO, *_PROPERTY_COLUMNS.values()]
    for header in table.columns:
        has_numbers = any(table.cells(header)) and table.attribute(header).dtype != object
        if has_numbers and not any(column.among([header]) for column in known):
            usable = listed([*PROPERTIES, "factor"])
            raise InputError(f"{path}: the numbers in column {header!r} would be ignored; use {usable}")
    (names,), (actions,) = table.labels(table.require(_NAME)), table.labels(table.require(_ACTION))
    ids, tails, heads = map(table.optional_cells, (_LINK, FROM, TO))
    numbers = {
        name: table.optional_numbers(column, np.nan, infinite=True) for name, column in _PROPERTY_COLUMNS.items()
    }
    factors = table.optional_numbers(_FACTOR, np.nan)
    edits: dict[Any, dict[str, Any]] = defaultdict(lambda: {"close": [], "change": {}, "add": {}, "demand_factor": 1.0})
    for row, (name, action) in enumerate(zip(names, (str(action).casefold() for action in actions))):
        link = (tails[row], heads[row]) if tails[row] and heads[row] else ids[row]
        values = {key: column[row] for key, column in numbers.items() if not np.isnan(column[row])}
        needs = {
            "scale": "a factor, and no link" if np.isnan(factors[row]) or link else None,
            "toll": None if "toll" in values else "a toll",
            "change": None if values else f"one of {listed(PROPERTIES)}",
            "add": "a link that this scenario has not added already" if link in edits[name]["add"] else None,
        }
        if action not in _ACTIONS:
            raise InputError(f"{table.row(row)}: the action {actions[row]!r} is unknown; use {listed(_ACTIONS)}")
        if lacking := "'from' and 'to', or a 'link'" if link is None and action != "scale" else needs.get(action):
            raise InputError(f"{table.row(row)}: the action {action!r} needs {lacking}")
        if action == "scale":
            edits[name]["demand_factor"] *= factors[row]
        elif action == "close":
            edits[name]["close"].append(link)
        else:
            edits[name]["add" if action == "add" else "change"].setdefault(link, {}).update(values)
    with naming(path):
        return [Scenario(name, **changes) for name, changes in edits.items()]
