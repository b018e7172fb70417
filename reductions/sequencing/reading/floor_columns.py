"""Interprets the cells of the operator and status columns, and rejects such columns if their cells do not fit."""

import re
from collections import Counter
from collections.abc import Hashable
from enum import IntEnum

from ...common.tables.layouts import Evidence, Proposal
from ...common.tables.table import NOTHING, Table
from ...common.tables.tasks import DURATION
from ...common.units.clocks import folded
from .columns import (
    FIXED_MACHINE,
    FIXED_START,
    IS_FIXED,
    JOB,
    MACHINE,
    OPERATOR,
    PLANNED_START,
    REMAINING,
    SETTER,
    STATUS,
    STEP,
    WAIT,
)


class WorkState(IntEnum):
    """An operation's status. The order matters: where two columns differ, the greater state wins."""

    BLANK = 0
    OPEN = 1
    FIXED = 2
    SET_UP = 3  # fixed, with its set-up done
    RUNNING = 4
    DONE = 5


FIXED_STATES = (WorkState.FIXED, WorkState.SET_UP, WorkState.RUNNING)  # these keep their machine and start
_WORDS = {
    WorkState.OPEN: "open|planned|firm|firm planned|released|rel|created|crtd|ready|queued|in queue|waiting|pending|"
    "not started|new|active|scheduled|to do|free|frei|offen",
    WorkState.FIXED: "fixed|fix|frozen|locked|pinned|fixiert",
    WorkState.SET_UP: "set up|setup done",
    WorkState.RUNNING: "running|started|under way|underway|in progress|in process|wip|begun|in arbeit",
    WorkState.DONE: "done|complete|completed|finished|closed|cnf|teco|shipped|cancelled|canceled|fertig|erledigt",
}
_STATES = {word: state for state, words in _WORDS.items() for word in words.split("|")}
_MARKS = dict.fromkeys("yes y x true 1 1.0 ja".split(), WorkState.FIXED) | dict.fromkeys(
    "no n false 0 0.0 nein".split(), WorkState.OPEN
)
_NOBODY = NOTHING | {"none", "no", "nobody", "unattended", "unmanned", "false"}
_SETUP_ONLY = re.compile(r"(?i)(.+?)\s*(?:[(\[:]|\s-\s)\s*(?:for |only )?set[ -]?up(?: only)?[)\]]?")


def state_named(cell: object, *, is_a_mark: bool = False) -> WorkState | None:
    """The state that a cell names, or None if it is not understood. With `is_a_mark`, yes and no count too."""
    word = re.sub(r"[_-]", " ", folded(cell)).strip()
    if cell is None or folded(cell) in NOTHING:
        return WorkState.BLANK
    return _STATES.get(word, _MARKS.get(word) if is_a_mark else None)


def states_in(table: Table) -> list[WorkState]:
    said, marked = table.cells(STATUS), table.cells(IS_FIXED)
    return [
        max(state_named(one) or WorkState.BLANK, state_named(other, is_a_mark=True) or WorkState.BLANK)
        for one, other in zip(said, marked)
    ]


def _pool_named(cell: Hashable) -> Hashable:
    if cell is None or folded(cell) in _NOBODY:
        return None
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def names_under(table: Table, header: Hashable) -> list[Hashable]:
    """A column of optional names, with None where a cell says that there is none."""
    return list(map(_pool_named, table.cells(header)))


def operators_in(table: Table) -> tuple[list[Hashable], list[Hashable]]:
    """The pool that each row's work needs, and the one that its set-up needs; None for none."""
    operators, setters = [], []
    for cell, setter in zip(table.cells(OPERATOR), table.cells(SETTER)):
        only = _SETUP_ONLY.fullmatch(cell[:200]) if isinstance(cell, str) else None
        operators.append(None if only else _pool_named(cell))
        setters.append(_pool_named(setter if setter is not None else only[1] if only else cell))
    return operators, setters


def _with_progress_checked(proposal: Proposal) -> Proposal:
    """The proposal without the status, start and remaining-time columns that cannot be interpreted."""
    table = proposal.table
    marks = table.sample(IS_FIXED) if table.has(IS_FIXED) else []
    if marks and not table.has(FIXED_START) and all(re.search(r"\d:\d\d|\d{4}-", str(cell)) for cell in marks):
        header = table.find(IS_FIXED)
        proposal = proposal.leaving([header]).using([header], FIXED_START, Evidence.NAMED)
    for column in (STATUS, IS_FIXED):
        unknown = [
            cell for cell in proposal.table.cells(column) if state_named(cell, is_a_mark=column == IS_FIXED) is None
        ]
        if unknown:
            why = f"{unknown[0]!r} is none of open, fixed, running and done"
            proposal = proposal.leaving([table.find(column)], why)
    table = proposal.table
    if table.has(STATUS, JOB):
        steps = table.cells(STEP) if table.has(STEP) else range(len(table))
        running = {row[:2] for row in zip(table.cells(JOB), steps, states_in(table)) if row[2] == WorkState.RUNNING}
        if max(Counter(job for job, _ in running).values(), default=0) > 1:
            proposal = proposal.leaving([table.find(STATUS)], "it has several operations of one job under way at once")
    table = proposal.table
    if not table.has(STATUS) and not table.has(IS_FIXED):
        why = "to keep these starts, mark them in a column 'status', or call this one 'fixed start'"
        proposal = proposal.leaving(table.find_all(PLANNED_START), why)
        if not table.has(FIXED_START):
            proposal = proposal.leaving(table.find_all(REMAINING), "no column says which operations are under way")
    rows = zip(states_in(table), table.cells(FIXED_START), names_under(table, FIXED_MACHINE))
    for row, (state, start, machine) in enumerate(rows):
        if machine is not None and start is None and state <= WorkState.OPEN:
            how = "to keep the operation on that machine, name no other for it"
            return proposal.doubting(f"{table.cell(row, FIXED_MACHINE)} is not kept without a fixed start; {how}")
    return proposal


def with_floor_checked(proposal: Proposal) -> Proposal:
    """The proposal without the operator, wait and status columns whose cells contradict their headers."""
    table = proposal.table
    for column in (OPERATOR, SETTER):
        cells = table.sample(column) if table.has(column) else []
        if cells and table.is_numeric(column) and proposal.evidence[column] != Evidence.TOLD:
            why = f"it holds numbers, where a pool's name is expected; if they are names, use --column {column.key}=..."
            proposal = proposal.leaving([table.find(column)], why)
    if table.has(WAIT) and not table.has(MACHINE) and proposal.evidence[WAIT] != Evidence.TOLD:
        stages = [header for header in table.find_all(WAIT) if {"wait", "after"}.isdisjoint(table.header(header).words)]
        if stages and proposal.evidence.get(DURATION) == Evidence.ASSUMED:
            return proposal.unfit(table.lacks(DURATION))
        proposal = proposal.leaving(stages, "it could be a machine or a wait; for a wait, put 'after' in its header")
    return _with_progress_checked(proposal)
