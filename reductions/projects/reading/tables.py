"""A table of activities, typed by hand or exported from a planning tool, turned into an instance."""

import datetime
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.calendars.workdays import week_of
from ...common.tables.ledger import Ledger
from ...common.tables.options import given_only, own_options
from ...common.tables.table import Table
from ...common.tables.tasks import DURATION, TASK, Tasks, in_range, tasks_of
from ...common.units.quantities import converted
from ...common.units.timeline import on_one_clock
from ...common.units.units import DAYS, DayKind, Unit, WorkingTime
from ...common.values.argument_types import Arguments
from ...common.values.labels import Labels
from ...common.values.words import flag_in
from ..instance import KINDS, Activities, Estimates, Instance
from .arguments import instance_with_options
from .arrow_tables import HEAD, TAIL
from .duration_tables import (
    CRASH_COLUMNS,
    CRASH_TIME,
    ESTIMATES,
    OPTIMISTIC,
    REDUCTION,
    amounts_under,
    crash_terms,
    three_estimates,
)
from .layouts import ACTIVE, KIND, LAG, LAYOUTS, LEVEL, MILESTONE, OUTLINE, PARENT, title_header
from .link_text import WrittenLink, written_link
from .links import kind_named
from .outline import summaries_by_level
from .resource_tables import resources_in
from .table_dates import dates_in, warn_of_later_starts, with_order_of_dates


def _summaries_by_name(table: Table, names: Labels) -> dict[Hashable, list[Hashable]]:
    parts = defaultdict(list)
    codes = [str(cell) for cell in (names if OUTLINE.rank(table.find(TASK)) is not None else table.cells(OUTLINE))]
    owner = dict(zip(codes, names))
    for row, (name, code, cell) in enumerate(zip(names, codes, table.cells(PARENT))):
        if cell is not None and (str(cell) != "0" or names.find(0) is not None):
            parts[names[names.position(cell, table.cell(row, PARENT))]].append(name)
        elif code.rpartition(".")[0] in owner:
            parts[owner[code.rpartition(".")[0]]].append(name)
    return dict(parts)


def _summaries(table: Table, names: Labels, ledger: Ledger) -> dict[Hashable, list[Hashable]]:
    """Each summary's parts. Outline levels win over outline numbers and parents, with a warning if they differ."""
    if not table.has(LEVEL):
        return _summaries_by_name(table, names)
    summaries = summaries_by_level(list(names), table.numbers(LEVEL, blank=1).tolist())
    try:
        agree = _summaries_by_name(table, names) in ({}, summaries)
    except InputError:  # the parents are no activities, and so only describe
        agree = True
    for column in (OUTLINE, PARENT):
        ledger.set_aside(table, column, None if agree else f"{table.find(LEVEL)!r} gives another outline")
    return summaries


def _kinds(table: Table) -> list[list[int]]:
    """For each row, one kind for all its links or one for each."""
    kinds = [[kind_named(word) for word in re.split(r"[,;]", str(cell))] if cell else [0] for cell in table.cells(KIND)]
    unknown = [row for row, own in enumerate(kinds) if None in own]
    if unknown and not all(None in own for cell, own in zip(table.cells(KIND), kinds) if cell):
        raise InputError(f"{table.cell(unknown[0], KIND)} must be one of {', '.join(KINDS)}")
    return [[kind or 0 for kind in own] for own in kinds]


def _links(
    tasks: Tasks, durations: Array, lags: Array, unit: Unit | None
) -> Iterator[tuple[Hashable, Hashable, float, str]]:
    table, names = tasks.listed, tasks.names
    kinds, seen, working = _kinds(table), Counter[int](), table.working or WorkingTime()

    def lag_of(link: WrittenLink, earlier: int, where: str) -> float:
        if link.is_a_share:
            return float(link.lag * np.nan_to_num(durations[earlier]))
        if link.unit is None:
            return link.lag
        if unit is None and link.unit != DAYS:
            warn(f"{table.name}: lags are in {link.unit.name}, and the durations have no unit; they are taken as days")
        wanted, parts = unit or working.resized(DAYS), [(link.lag, link.unit), *link.more]
        return sum(float(converted(np.array([lag]), working.resized(own), wanted, where)[0]) for lag, own in parts)

    for row, task, text, is_successor in tasks.mentions():
        seen[row] += 1
        kind, position = kinds[row][min(seen[row], len(kinds[row])) - 1], names.find(text)
        for link in _written(text, names, table.row(row)) if position is None else [WrittenLink(position)]:
            earlier, later = (task, link.position) if is_successor else (link.position, task)
            lag = lags[row] + lag_of(link, earlier, table.name)
            yield names[earlier], names[later], lag, KINDS[kind if link.kind is None else link.kind]


def _written(text: object, names: Labels, where: str) -> list[WrittenLink]:
    """The links that one mention stands for: one with a kind or a lag, or one for each activity of a range."""
    link, others = written_link(text, names, where), in_range(text, names)
    if link and others:
        warn(f"{where}: {text!r} is read as a lag; for a range, write 'to' instead")
    elif link and "+" in str(text) and all(names.find(part.strip()) is not None for part in str(text).split("+")):
        warn(
            f"{where}: {text!r} is read as a lag; write it with FS to confirm that, or put a comma between two "
            "activities"
        )
    return [link] if link else [WrittenLink(names.position(other, where)) for other in others or [text]]


def without_inactive(arguments: Arguments, inactive: set[Hashable]) -> Arguments:
    """The arguments without the inactive tasks, their links, and the summaries that they leave empty."""
    summaries = arguments["summaries"]
    while more := {part for name in inactive for part in summaries.get(name, ())} - inactive:
        inactive = inactive | more
    while more := {name for name, parts in summaries.items() if inactive.issuperset(parts)} - inactive:
        inactive = inactive | more
    kept = {
        key: {n: v for n, v in arguments[key].items() if n not in inactive}
        for key in ("durations", "needs", "summaries", "crash")
        if key in arguments
    }
    kept["summaries"] = {name: [p for p in parts if p not in inactive] for name, parts in kept["summaries"].items()}
    links = [link for link in arguments["precedences"] if inactive.isdisjoint(link[:2])]
    rules = [rule for rule in arguments["constraints"] if rule.activity not in inactive]
    return arguments | kept | {"precedences": links, "constraints": rules}


def _arguments(
    given: object, resources: object, ledger: Ledger
) -> tuple[Arguments, dict[Hashable, datetime.date], Table]:
    """The arguments of `build_instance`, the planned starts that the table shows, and the table as it was read."""
    tasks = tasks_of(ledger.read(given, LAYOUTS, command="plan"), "activity", (LAG, KIND))
    table, names = tasks.table, tasks.names
    lags = tasks.listed.quantity(LAG, blanks=True, negative=True, working=True)
    stated, *others = (amounts_under(table, column) for column in (DURATION, *ESTIMATES, CRASH_TIME, REDUCTION))
    (durations, *others, lags), clock = on_one_clock([stated, *others, lags], [])
    estimates = three_estimates(table, durations.values, others[:3]) if table.has(OPTIMISTIC) else None
    if estimates is not None:
        durations = durations._replace(values=Estimates(*estimates.T).means)
    ledger.unit = clock.unit and clock.unit.name
    links = list(_links(tasks, durations.values, lags.filled(0), clock.unit))
    summaries, milestones = _summaries(table, names, ledger), table.cells(MILESTONE)
    if not np.isnan(durations.values).any():
        ledger.set_aside(table, MILESTONE)  # it only excuses a blank duration
    for row in np.flatnonzero(np.isnan(durations.values)).tolist():
        if names[row] not in summaries and not flag_in(milestones[row]):
            cell = table.cell(row, DURATION if table.has(DURATION) else OPTIMISTIC)
            raise InputError(f"{cell} is empty or NaN; it must be a number")
    days = (table.working or WorkingTime()).resized(DAYS)
    table = with_order_of_dates(table, converted(durations.filled(0), clock.unit or days, days, table.name))
    planned, constraints = dates_in(table, list(names), clock.unit, ledger)
    times = durations.filled(0) if estimates is None else np.nan_to_num(estimates)
    arguments: Arguments = {"durations": dict(zip(names, times.tolist())), "precedences": links}
    if any(map(table.has, CRASH_COLUMNS)):
        terms = crash_terms(table, durations.filled(0), others[3:], ledger)
        arguments["crash"] = {names[row]: own for row, own in terms.items() if names[row] not in summaries}
    if table.has(TAIL, HEAD):
        arguments["events"] = dict(zip(names, zip(*table.labels(TAIL, HEAD))))
    arguments |= {"start": min(planned.values(), default=None), "summaries": summaries, "constraints": constraints}
    arguments |= resources_in(table, list(names), resources, ledger) | {"unit": clock.unit}
    if title_header(table) is not None:
        arguments["titles"] = dict(zip(names, table.cells(title_header(table))))
    inactive = {name for name, cell in zip(names, table.cells(ACTIVE)) if flag_in(cell) is False}
    return without_inactive(arguments, inactive) if inactive else arguments, planned, table


def _warn_of_calendar_days(table: Table) -> None:
    for column in (DURATION, LAG):
        if table.has(column) and table.day_kind(table.find(column)) is DayKind.CALENDAR:
            how = "if every day is worked, say working_days='daily' or --working-days daily"
            warn(f"{table.name}: {table.find(column)!r} is in calendar time, and is counted as working time; {how}")


def instance_of_table(
    given: object, resources: object, options: Arguments, ledger: Ledger, earliest_starts: Callable[[Activities], Array]
) -> Instance:
    """The instance that a table states. Any start dates in it are compared with `earliest_starts`, from the search."""
    own = own_options(given)
    has_own_resources = own.pop("resources", False)
    options = own | given_only(options)
    if not isinstance(options.get("working_days"), str | None):
        options["working_days"] = list(options["working_days"])
    with warnings.catch_warnings(action="ignore"):  # they are given when the calendar is made
        ledger.count_days_as(week_of(options.get("working_days")).working_time)
    arguments, planned, table = _arguments(given, has_own_resources if resources is False else resources, ledger)
    instance = instance_with_options(arguments, options, lambda: table.dayfirst)
    if instance.calendar is not None and instance.calendar.hours.working_time.days_per_week < 7:
        _warn_of_calendar_days(table)
    if planned:
        warn_of_later_starts(instance, earliest_starts(instance.activities), planned, table.name)
    return instance
