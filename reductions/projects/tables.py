"""A table of activities, typed by hand or exported from a planning tool, turned into a project's arguments."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from ..inputs.given import Arguments
from ..inputs.headers import Column, header_key
from ..inputs.labels import Labels
from ..inputs.quantities import converted, on_one_clock
from ..inputs.table import Table
from ..inputs.task_tables import DURATION, PREDECESSORS, SUCCESSORS, TASK, Mention, in_range, linked_tasks
from ..inputs.units import DAYS, Unit
from .link_text import Written, written_link
from .links import KINDS, kind_named
from .resource_tables import ASSIGNMENTS, RESOURCE, UNITS, resources_in
from .table_dates import DATE_COLUMNS, dates_in

LAG = Column("lag", "lag", also="delay wait offset", extra="time link after", dimension="time")
KIND = Column("kind of link", "link_type type", also="relationship relation dependency_type", extra="link type")
LEVEL = Column("outline level", "outline_level level", also="indent gliederungsebene")
OUTLINE = Column("outline number", "outline_number outline wbs", also="gliederungsnummer", extra="code")
PARENT = Column("summary of each activity", "parent", also="part_of summary_task", extra="id task name")
MILESTONE = Column("milestone", "milestone", extra="is")
ACTIVE = Column("active", "active", extra="is")
_COLUMNS = (TASK, DURATION, PREDECESSORS, SUCCESSORS, LAG, KIND, LEVEL, OUTLINE, PARENT, MILESTONE, ACTIVE)
# What planning tools add. None of it changes how soon the project can finish, counted from its start.
_REPORTED = re.compile(
    r"(percent)?(work)?complet(e|ion)|(total|fixed)?cost|coordinator|(scheduled)?work|priority|summary|indicators?|info"
    r"|critical|(total|free)(slack|float)|baseline.*|(early|late)(start|finish)|uniqueid|taskcolou?r|weblink|estimated"
)
_YES, _NO = ("yes", "y", "true", "1", "x", "ja", "oui"), ("no", "n", "false", "0", "nein", "non")


def summaries_by_level(names: Sequence[Hashable], levels: Sequence[float]) -> dict[Hashable, list[Hashable]]:
    """A row belongs to the nearest row above it that is less indented."""
    parts, above = defaultdict(list), list[tuple[float, Hashable]]()
    for name, level in zip(names, levels):
        while above and above[-1][0] >= level:
            above.pop()
        if above:
            parts[above[-1][1]].append(name)
        above.append((level, name))
    return dict(parts)


def _summaries(table: Table, names: Labels) -> dict[Hashable, list[Hashable]]:
    level, parent = table.find(LEVEL), table.find(PARENT)
    if level is not None and header_key(level) == "level" and not table.ledger.chosen(LEVEL, _COLUMNS):
        table.set_aside(level, 'if it is the outline level, say columns={"outline_level": ...}')  # it may be a floor
    elif level is not None:
        return summaries_by_level(list(names), table.numbers(level, blank=1).tolist())
    parts = defaultdict(list)
    are_names_codes = any(
        role == TASK.key and OUTLINE.rank(header) is not None for header, role in table.account.roles.items()
    )
    codes = [str(cell) for cell in (names if are_names_codes else table.optional_cells(OUTLINE))]
    owner = dict(zip(codes, names))
    for row, (name, code, cell) in enumerate(zip(names, codes, table.optional_cells(PARENT))):
        if cell is not None and (str(cell) != "0" or names.find(0) is not None):
            parts[names[names.position(cell, table.cell(row, parent))]].append(name)
        elif code.rpartition(".")[0] in owner:
            parts[owner[code.rpartition(".")[0]]].append(name)
    return dict(parts)


def _kinds(table: Table) -> list[list[int]]:
    """For each row, one kind for all its links or one for each."""
    kinds = [
        [kind_named(word) for word in re.split(r"[,;]", str(cell))] if cell else [0]
        for cell in table.optional_cells(KIND)
    ]
    unknown = [row for row, own in enumerate(kinds) if None in own]
    if unknown and any(cell and None not in own for cell, own in zip(table.optional_cells(KIND), kinds)):
        raise InputError(f"{table.cell(unknown[0], table.find(KIND))} must be one of {', '.join(KINDS)}")
    if unknown:
        table.set_aside(table.find(KIND), f"its cells are not kinds of link, such as {', '.join(KINDS)}")
    return [[kind or 0 for kind in own] for own in kinds]


def _links(table: Table, durations: Array, lags: Array, unit: Unit | None) -> tuple[Labels, list[Any]]:
    kinds, seen = _kinds(table), Counter[tuple[Labels, int]]()

    def lag_of(link: Written, earlier: int, where: str) -> float:
        if link.is_a_share:
            return float(link.lag * np.nan_to_num(durations[earlier]))
        if link.unit is None:
            return link.lag
        if unit is None and link.unit != DAYS:
            warn(f"{table.name}: lags are in {link.unit.name}, and the durations have no unit; they are taken as days")
        return float(converted(np.array([link.lag]), link.unit, unit or DAYS, where, working=True)[0])

    def links(labels: Labels, mention: Mention) -> Iterator[tuple[Hashable, Hashable, float, str]]:
        row, text, where = mention.row, mention.text, table.row(mention.row)
        own_kinds, seen[labels, row] = kinds[row], seen[labels, row] + 1
        kind, position = own_kinds[min(seen[labels, row], len(own_kinds)) - 1], labels.find(text)
        found = [] if position is None else [Written(position)]
        if not found:
            link, others = written_link(text, labels, where), in_range(text, labels)
            if link and others:
                warn(f"{where}: {text!r} is read as a lag; for a range, write 'to' instead")
            found = [link] if link else [Written(labels.position(other, where)) for other in others or [text]]
        for link in found:
            earlier, later = (row, link.position) if mention.is_successor else (link.position, row)
            lag = lags[row] + lag_of(link, earlier, where)
            yield labels[earlier], labels[later], lag, KINDS[kind if link.kind is None else link.kind]

    return linked_tasks(table, "activity", links, table.candidates(OUTLINE))


def _titles(table: Table, names: Labels) -> dict[Hashable, Hashable]:
    for header in table.columns:
        if header not in table.account.roles and header_key(header) in ("name", "taskname", "activityname"):
            return dict(zip(names, table.cells(header)))
    return {}


def without(arguments: Arguments, inactive: set[Hashable]) -> Arguments:
    """A planning tool keeps inactive tasks in the file and leaves them out of the plan, with their links."""
    summaries = arguments["summaries"]
    while more := {part for name in inactive for part in summaries.get(name, ())} - inactive:
        inactive = inactive | more
    while more := {name for name, parts in summaries.items() if inactive.issuperset(parts)} - inactive:
        inactive = inactive | more
    kept = {
        key: {n: v for n, v in arguments[key].items() if n not in inactive}
        for key in ("durations", "needs", "summaries")
        if key in arguments
    }
    kept["summaries"] = {name: [p for p in parts if p not in inactive] for name, parts in kept["summaries"].items()}
    links = [link for link in arguments["precedences"] if inactive.isdisjoint(link[:2])]
    rules = [rule for rule in arguments["constraints"] if rule.activity not in inactive]
    return arguments | kept | {"precedences": links, "constraints": rules}


def project_arguments(table: Table, resources: object = False) -> tuple[Arguments, dict[Hashable, datetime.date]]:
    """And the starts that the table shows, which are no rules."""
    table.has_working_days = True
    table.expect(*_COLUMNS, RESOURCE, UNITS, ASSIGNMENTS, *DATE_COLUMNS)
    header = table.require(DURATION)
    durations = table.quantity(header, "time", blanks=True)
    own_lags = table.quantity(table.find(LAG), "time", blanks=True, negative=True)
    (durations, own_lags), clock = on_one_clock([durations, own_lags], [], working=True)
    table.ledger.unit = clock.unit and clock.unit.name
    names, links = _links(table, durations.values, own_lags.filled(0), clock.unit)
    summaries, milestones = _summaries(table, names), table.optional_cells(MILESTONE)
    for row in np.flatnonzero(np.isnan(durations.values)).tolist():
        if names[row] not in summaries and str(milestones[row]).casefold() not in _YES:
            raise InputError(f"{table.cell(row, header)} is empty or NaN; it must be a number")
    days = converted(durations.filled(0), clock.unit or DAYS, DAYS, table.name, working=True)
    planned, constraints = dates_in(table, list(names), days, clock.unit)
    start = min(planned.values(), default=None)
    arguments: Arguments = {
        "durations": dict(zip(names, durations.filled(0).tolist())),
        "precedences": links,
        "start": start,
    }
    arguments |= {"summaries": summaries, "constraints": constraints, "unit": clock.unit}
    arguments |= resources_in(table, list(names), resources) | {"titles": _titles(table, names)}
    if start is not None or arguments["titles"]:  # the marks of an export
        table.account.harmless.update(header for header in table.columns if _REPORTED.fullmatch(header_key(header)))
    for header in (header for header in table.columns if header_key(header) == "taskmode"):
        is_manual = any("manual" in str(cell).casefold() for cell in table.cells(header))
        table.set_aside(header, "tasks that are scheduled by hand are free to move here" if is_manual else None)
    inactive = {name for name, cell in zip(names, table.optional_cells(ACTIVE)) if str(cell).casefold() in _NO}
    return without(arguments, inactive) if inactive else arguments, planned
