"""A table with a row for each task and what comes before it, as assembly lines and projects have."""

import re
from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...core.errors import InputError
from .headers import NAMING, Column, header_key
from .labels import Labels, plain
from .table import Table

_TASKS = "task activity job operation op step element work"
TASK = Column(
    "name of each task",
    "task activity id task_id activity_id name task_name element job",
    also="operation op step work_element act vorgang aufgabe tâche actividad tarea",
    extra=NAMING + " letter work",
    weak="no nr number key code item description",
    rivals_matter=False,
    names_rows=True,
)
DURATION = Column(
    "duration",
    "duration time processing_time minutes hours days weeks seconds task_time",
    also="dur run runtime process processing proc machining takes lasts how_long dauer durée duración zeit p pj pij",
    extra=_TASKS + " time total unit piece normal original performance machine",
    weak="length cycle_time months",
    dimension="time",
)
PREDECESSORS = Column(
    "predecessors",
    "predecessors predecessor preds pred after depends_on dependencies immediate_predecessors follows requires",
    also="preceding preceded_by precedence precedent prerequisite prereq depends dependent_on waits_on waits "
    "blocked_by "
    "previous prior needs vorgänger prédécesseurs antécédents predecesoras",
    extra=f"{_TASKS} {NAMING} must come start only first second third other list",
)
SUCCESSORS = Column(
    "successors",
    "successors",
    also="succ succs followed_by follower following precedes next blocks before nachfolger successeurs",
    extra=f"{_TASKS} {NAMING} must come first second third other list",
)
_NONE = ("-", "–", "—", "--", "none", "n/a", "nil", "nothing", "start", "end")
_RANGE = re.compile(r"(\S+?) ?(?:\.\.|–|-| to | through ) ?(\S+)")


def listed_in(cell: object, labels: Labels) -> list[Any]:
    """The names in a cell such as "A, B", "A;B" or "A B". A name may itself hold spaces or commas."""
    if isinstance(cell, list | tuple | set | np.ndarray):
        return [plain(name) for name in cell]
    if cell is None or (cell in (0, "0") and labels.find(0) is None):
        return []
    if not isinstance(cell, str) or labels.find(cell) is not None:
        return [cell]
    if cell.strip().casefold() in _NONE:
        return []
    names: list[str] = []
    for part in map(str.strip, re.split(r"[;|]" if re.search(r"[;|]", cell) else r"[,\n]", cell)):
        words = [word for word in re.split(r"[,\s&]+", part) if word and (word != "and" or word in labels)]
        halves = re.split(r" and | & ", part)
        if labels.find(part) is not None:
            names.append(part)
        elif all(labels.find(re.split("[+-]", word)[0]) is not None or labels.find(word) is not None for word in words):
            names += words
        else:
            names += halves if all(labels.find(half) is not None for half in halves) else [part]
    return names


def in_range(name: object, labels: Labels) -> list[Hashable]:
    """The tasks that "1-3" or "A to C" stands for; none if it is no such range."""
    found = _RANGE.fullmatch(str(name))
    first, last = (labels.find(found[end]) for end in (1, 2)) if found else (None, None)
    if first is None or last is None or first >= last or labels.find(name) is not None:
        return []
    return labels.take(range(first, last + 1))


class Mention(NamedTuple):
    """One entry in a cell of predecessors or successors."""

    row: int
    text: Any
    is_successor: bool


Resolved = TypeVar("Resolved")


def linked_tasks(
    table: Table,
    noun: str,
    resolve: Callable[[Labels, Mention], Iterable[Resolved]],
    other_keys: Iterable[Hashable] = (),
) -> tuple[Labels, list[Resolved]]:
    """The tasks' names, and what `resolve` makes of each mention of one by another."""
    before, after = table.find_all(PREDECESSORS), table.find_all(SUCCESSORS)
    if not before and not after:
        before = [table.require(PREDECESSORS)]
    keys, errors = list(table.candidates(TASK)), []
    keys = [*sorted(keys, key=_place_among_names), *other_keys]
    if not keys and table.notation is None and list(table.rows) != list(range(len(table))):
        table.columns["index"], keys = list(table.rows), ["index"]
    # A table may have both an id and a name; the predecessors show which of them is meant.
    for key in keys or [table.require(TASK)]:
        try:
            labels = Labels(table.labels(key)[0], noun)
            links = [
                link
                for header in (*before, *after)
                for row, cell in enumerate(table.cells(header))
                for text in listed_in(cell, labels)
                for link in resolve(labels, Mention(row, text, header in after))
            ]
        except InputError as error:
            errors.append(error)
        else:
            table.choose(TASK, key, keys)
            return labels, links
    raise errors[0]


def _place_among_names(header: Hashable) -> int:
    keys = [header_key(name) for name in TASK.names.split()]
    return keys.index(header_key(header)) if header_key(header) in keys else len(keys)
