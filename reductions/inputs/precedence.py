"""Precedence relations, shared by tours, assembly lines and projects."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError
from ...core.networks.acyclic import CycleError, topological_order
from ...core.networks.graph import Graph
from .labels import Labels, listed, plain
from .table import DURATION, Column, Table

PREDECESSORS = Column(
    "predecessors",
    "predecessors predecessor preds pred after depends_on dependencies immediate_predecessors follows requires",
)
TASK = Column("name of each task", "task activity id task_id activity_id name task_name element job")
LAG = Column("lag", "lag")
_NONE = ("-", "–", "—", "none", "n/a")


def in_order(labels: Labels, earlier: Array, later: Array) -> Array:
    """Positions in an order that keeps every precedence. A cycle is named."""
    try:
        return topological_order(Graph(len(labels), earlier, later, np.zeros(len(earlier))))
    except CycleError as error:
        cycle = listed(map(repr, labels.take([*error.nodes, error.nodes[0]])), 20, " → ")
        raise InputError(f"the precedences form a cycle: {cycle}; remove one of them") from None


def precedence_pairs(labels: Labels, pairs: Iterable[Any]) -> tuple[tuple[int, int], ...]:
    """(earlier, later) pairs of labels as distinct pairs of positions, with no cycle."""
    given = list(pairs)
    for pair in given:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"each precedence must be an (earlier, later) pair, not {pair!r}")
    earlier, later = (labels.positions([pair[side] for pair in given], "precedences") for side in (0, 1))
    if given:
        in_order(labels, earlier, later)
    return tuple(dict.fromkeys(zip(earlier.tolist(), later.tolist())))


def listed_in(cell: Any, labels: Labels) -> list[Any]:
    """The names in a cell such as "A, B", "A;B" or "A B". A name may itself hold spaces or commas."""
    if isinstance(cell, list | tuple | set | np.ndarray):
        return [plain(name) for name in cell]
    if cell is None:
        return []
    if not isinstance(cell, str) or labels.find(cell) is not None:
        return [cell]
    if cell.strip().casefold() in _NONE or (cell == "0" and labels.find(0) is None):
        return []
    names: list[str] = []
    for part in map(str.strip, re.split(r"[;|]" if re.search(r"[;|]", cell) else r"[,\n]", cell)):
        words = [word for word in re.split(r"[,\s]+", part) if word]
        is_several = labels.find(part) is None and all(
            labels.find(re.split("[+-]", word)[0]) is not None or labels.find(word) is not None for word in words
        )
        names += words if is_several else [part]
    return names


def _link(name: Any, labels: Labels, lags: bool, where: str) -> tuple[Any, float]:
    """A predecessor and its lag, from "A", "A+2" or "A-1"."""
    lagged = re.fullmatch(r"(.*?\S)\s*([+-])\s*(\d+(?:\.\d+)?)", str(name)) if lags else None
    if lagged and labels.find(name) is None and labels.find(lagged[1]) is not None:
        return labels[labels.position(lagged[1])], float(lagged[2] + lagged[3])
    return labels[labels.position(name, where)], 0.0


def task_table(table: Table, noun: str, *, lags: bool) -> tuple[dict[Any, float], list[tuple[Any, Any, float]]]:
    """Durations by name, and (earlier, later, lag) links, from a row per task."""
    keys = [header for name in TASK.headers.split() for header in Column("", name).among(list(table.columns))]
    header, durations = table.require(PREDECESSORS), table.numbers(table.require(DURATION))
    own_lags = table.optional_numbers(LAG, 0, negative=True) if lags else np.zeros(len(table))
    errors = []
    # A table may have both an id and a name; the predecessors show which of them is meant.
    for key in keys or [table.require(TASK)]:
        try:
            labels = Labels(table.labels(key)[0], noun)
            return dict(zip(labels, durations.tolist())), [
                (earlier, labels[row], lag + own_lags[row])
                for row, cell in enumerate(table.cells(header))
                for earlier, lag in (_link(name, labels, lags, table.row(row)) for name in listed_in(cell, labels))
            ]
        except InputError as error:
            errors.append(error)
    raise errors[0]
