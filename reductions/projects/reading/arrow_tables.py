"""Activity-on-arrow tables, in which each activity runs from one event to another."""

import re
from collections import Counter
from collections.abc import Hashable

from ....core.errors import InputError
from ...common.tables.headers import Column, Holds
from ...common.tables.table import NOTHING, Table
from ...common.tables.tasks import DURATION, TASK
from .duration_tables import ESTIMATES

_EVENT = "node event no number id"


def _events(words: str) -> str:
    return " ".join(f"{word}_{noun}" for word in words.split() for noun in ("node", "event"))


TAIL = Column(
    "event at which each activity starts",
    "from",
    also="tail i von " + _events("start starting begin beginning initial preceding predecessor"),
    extra=f"{_EVENT} i",
    holds=Holds.ENDS,
)
HEAD = Column(
    "event at which each activity ends",
    "to",
    also="head j nach " + _events("end ending finish final terminal succeeding successor"),
    extra=f"{_EVENT} j",
    holds=Holds.ENDS,
)
ARROW = Column("two events of each activity", "arrow")

_END = r"\s*(\d+|[A-Za-z])\s*"
_BETWEEN = r"(?:-+>?|[–—−→]|to)"
_PAIR = re.compile(rf"{_END}{_BETWEEN}{_END}|[^()]*\({_END}(?:{_BETWEEN}|,){_END}\)")
_DUMMY = re.compile(r"(?i)\bdumm(y|ies)|schein")


def events_in(cell: object) -> tuple[str, str] | None:
    """The two events in a cell such as 1-2, (1, 2) or A (1-2); or None."""
    found = _PAIR.fullmatch(str(cell))
    return None if found is None else (found[1] or found[3], found[2] or found[4])


def arrow_header(table: Table) -> Hashable:
    """The column in which every cell names two different events, or None."""
    for header in list(table.columns)[:3]:
        pairs = (events_in(cell) for cell in table.columns[header])
        if DURATION.rank(header) is None and all(pair and pair[0] != pair[1] for pair in pairs):
            return header
    return None


def _event(cell: object) -> object:
    """A whole number is one event however it is written, as 01, 1.0 or 1E+00."""
    is_a_number = re.fullmatch(r"\d{1,15}(\.0+)?|\d(\.\d+)?[eE]\+?\d\d?", str(cell))
    return int(float(str(cell))) if is_a_number and float(str(cell)).is_integer() else cell


def with_arrows_named(table: Table) -> Table:
    """Name each unnamed arrow after its two events, and give each dummy with no duration one of 0."""
    if table.has(ARROW):
        pairs = [events_in(cell) for cell in table.cells(ARROW)]
        if None in pairs:
            raise InputError(f"{table.cell(pairs.index(None), ARROW)} must name two events, as 1-2 does")
        table = table.with_columns(
            {TAIL: [pair[0] for pair in pairs if pair], HEAD: [pair[1] for pair in pairs if pair]}
        )
    table = table.with_columns({table.find(end): list(map(_event, table.cells(end))) for end in (TAIL, HEAD)})
    given, names = table.cells(TASK if table.has(TASK) else ARROW), []
    counts = Counter(map(str, given))
    for name, tail, head in zip(given, *table.labels(TAIL, HEAD)):
        if name is None or str(name).casefold() in NOTHING:
            names.append(f"{tail}-{head}")
        else:
            names.append(f"{name} {tail}-{head}" if counts[str(name)] > 1 and _DUMMY.search(str(name)) else name)
    times = [table.find(column) for column in (DURATION, *ESTIMATES) if table.has(column)]
    filled = {header: table.cells(header) for header in times}
    for cells in filled.values():
        for row, (cell, name) in enumerate(zip(cells, names)):
            is_blank = cell is None or str(cell).casefold() in NOTHING
            if _DUMMY.search(str(name if is_blank else cell)):
                cells[row] = "0"
    return table.with_columns({**filled, table.find(TASK) if table.has(TASK) else TASK: names})
