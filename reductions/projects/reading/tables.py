"""A table of activities, typed by hand or exported from a planning tool, turned into an instance."""

import datetime
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.calendars.workdays import week_of
from ...common.tables.grid import Grid
from ...common.tables.headers import Column, header_key
from ...common.tables.ledger import Ledger
from ...common.tables.options import given_only, own_options
from ...common.tables.table import Table
from ...common.tables.tasks import DURATION, PREDECESSORS, SUCCESSORS, TASK, Tasks, in_range, tasks_of, with_links
from ...common.units.quantities import Quantity, converted
from ...common.units.timeline import on_one_clock
from ...common.units.units import DAYS, DayKind, Unit, WorkingTime
from ...common.values.argument_types import Arguments
from ...common.values.frames import is_frame
from ...common.values.labels import Labels, is_missing
from ...common.values.words import flag_in
from ..instance import KINDS, Activities, Estimates, Instance
from .arguments import DateConstraint, instance_with_options
from .arrow_tables import HEAD, TAIL
from .duration_tables import (
    CRASH_COLUMNS,
    CRASH_TIME,
    ESTIMATES,
    LIKELY,
    OPTIMISTIC,
    REDUCTION,
    amounts_under,
    crash_terms,
    three_estimates,
)
from .layouts import (
    ACTIVE,
    KIND,
    LAG,
    LAYOUTS,
    LEVEL,
    MILESTONE,
    OUTLINE,
    PARENT,
    UNLINKED,
    title_header,
    with_links_optional,
)
from .link_tables import holds_links
from .link_text import WrittenLink, written_link
from .links import kind_named
from .outline import summaries_by_level
from .resource_tables import capacities_in, resources_in
from .spans import spans_of
from .table_dates import (
    BEGINS,
    RELEASE,
    constraints_in,
    has_durations,
    planned_starts,
    start_header,
    warn_of_later_starts,
    with_order_of_dates,
)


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
        for link in _written(text, tasks, row) if position is None else [WrittenLink(position)]:
            earlier, later = (task, link.position) if is_successor else (link.position, task)
            lag = lags[row] + lag_of(link, earlier, table.name)
            yield names[earlier], names[later], lag, KINDS[kind if link.kind is None else link.kind]


def _written(text: object, tasks: Tasks, row: int) -> list[WrittenLink]:
    """The links that one mention stands for: one with a kind or a lag, or one for each activity of a range."""
    names, where = tasks.names, tasks.listed.row(row)
    link, others = written_link(text, names, where), in_range(text, names)
    if link and others:
        warn(f"{where}: {text!r} is read as a lag; for a range, write 'to' instead")
    elif link and "+" in str(text) and all(names.find(part.strip()) is not None for part in str(text).split("+")):
        warn(
            f"{where}: {text!r} is read as a lag; write it with FS to confirm that, or put a comma between two "
            "activities"
        )
    return [link] if link else [WrittenLink(names.position(other)) for other in tasks.named_by(text, row)]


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
    tasks: Tasks, resources: object, options: Arguments, ledger: Ledger
) -> tuple[Arguments, dict[Hashable, Any], Table]:
    """The arguments of `build_instance`, the planned starts that the table shows, and the table as it was read."""
    table, names, starts = tasks.table, tasks.names, None
    milestones = np.array([bool(flag_in(cell)) for cell in table.cells(MILESTONE)], bool)
    has_spans = not has_durations(table)
    stated, *others = (amounts_under(table, column) for column in (DURATION, *ESTIMATES, CRASH_TIME, REDUCTION))
    if has_spans:
        stated, starts = spans_of(tasks, milestones, options)
    lags = tasks.listed.quantity(LAG, blanks=True, negative=True, working=True)
    (durations, *others, lags), clock = on_one_clock([stated, *others, lags], [])
    estimates = three_estimates(table, durations.values, others[:3]) if table.has(OPTIMISTIC) else None
    if estimates is not None:
        durations = durations._replace(values=Estimates(*estimates.T).means)
    ledger.unit = clock.unit and clock.unit.name
    links = list(_links(tasks, durations.values, lags.filled(0), clock.unit))
    summaries = _summaries(table, names, ledger)
    if not has_spans and not np.isnan(durations.values).any():
        ledger.set_aside(table, MILESTONE)  # it only excuses a blank duration
    for row in np.flatnonzero(np.isnan(durations.values)).tolist():
        if names[row] not in summaries and not milestones[row]:
            if has_spans:
                raise InputError(f"{table.row(row)}: {names[row]!r} needs both a start and a finish")
            table.refuse(row, DURATION if table.has(DURATION) else OPTIMISTIC)
    days = (table.working or WorkingTime()).resized(DAYS)
    table = with_order_of_dates(table, converted(durations.filled(0), clock.unit or days, days, table.name))
    if starts is not None and start_header(table) == table.find(RELEASE):
        table = table.with_columns({table.find(RELEASE): Quantity(starts, stated.unit, stated.where)})
    constraints = constraints_in(table, list(names), clock.unit, ledger)
    has_links = any(map(tasks.listed.has, (PREDECESSORS, SUCCESSORS)))
    for column in () if has_links else (LAG, KIND):
        ledger.set_aside(table, column, "there are no links")
    are_kept = table.has(BEGINS) and not has_links
    whens = planned_starts(table, clock.unit, ledger, are_kept=are_kept) if starts is None else starts.tolist()
    planned = {name: when for name, when in zip(names, whens) if not is_missing(when)}
    if are_kept:
        constraints += [DateConstraint(name, when, False, False) for name, when in planned.items()]
    if are_kept and ledger.told.layout != UNLINKED:
        warn(
            f"{table.name} has no predecessors, so each activity keeps its start in {table.find(BEGINS)!r}. "
            f'To confirm it, say layout="{UNLINKED}" or --layout {UNLINKED}'
        )
    dates = [when for when in planned.values() if isinstance(when, datetime.date)]
    times = durations.filled(0) if estimates is None else np.nan_to_num(estimates)
    arguments: Arguments = {"durations": dict(zip(names, times.tolist())), "precedences": links}
    if any(map(table.has, CRASH_COLUMNS)):
        terms = crash_terms(table, durations.filled(0), others[3:], ledger)
        arguments["crash"] = {names[row]: own for row, own in terms.items() if names[row] not in summaries}
    if table.has(TAIL, HEAD):
        arguments["events"] = dict(zip(names, zip(*table.labels(TAIL, HEAD))))
    arguments |= {"start": min(dates, default=None), "summaries": summaries, "constraints": constraints}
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


def _without(tasks: Tasks, columns: Sequence[Column]) -> Tasks:
    roles = {header: role for header, role in (tasks.table.roles or {}).items() if role not in columns}
    return tasks._replace(table=replace(tasks.table, roles=roles))


def _with_errors_deferred(
    tasks: Tasks, read: Callable[[Tasks], Instance], options: Arguments, ledger: Ledger
) -> Instance:
    """Read the tasks; if that fails, without the columns that CPM does not need, whose error awaits its question."""
    table, spare = tasks.table, dict[str, Sequence[Column]]()
    if any(map(table.has, CRASH_COLUMNS)) and "crash" not in options:
        spare["crashing"] = CRASH_COLUMNS
    if table.has(DURATION, LIKELY) and ledger.told.layout != "pert":
        spare["PERT"] = ESTIMATES

    def error_without(questions: Iterable[str]) -> InputError | None:
        try:
            with warnings.catch_warnings(action="ignore"):
                read(_without(tasks, [column for question in questions for column in spare[question]]))
        except InputError as error:
            return error
        return None

    errors = {}
    if spare and error_without(()):
        errors = {question: error for question in spare if (error := error_without(spare.keys() - {question}))}
    instance = read(_without(tasks, [column for question in errors for column in spare[question]]))
    for question, error in errors.items():
        warn(f"{error}. The columns for {question} are left out, since the critical path does not need them")
        for column in spare[question]:
            ledger.set_aside(table, column)
    # Half of what crashing needs is no use to any other question.
    halves = [header for header in table.columns if "crash" in header_key(header) and not ledger.told.names(header)]
    if halves and instance.crashing is None and not any(map(table.has, CRASH_COLUMNS)):
        errors["crashing"] = InputError(f"{table.name} has {halves[0]!r}, but crashing needs a crash time and its cost")
        for header in set(halves) - set(table.roles or ()):
            ledger.set_aside(table, header)
    return replace(instance, crashing_error=errors.get("crashing"), estimates_error=errors.get("PERT"))


def instance_of_table(
    given: object, second: object, options: Arguments, ledger: Ledger, earliest_starts: Callable[[Activities], Array]
) -> Instance:
    """The instance that a table states. `second` is the option `resources`, or a table of links.

    Any planned starts are compared with `earliest_starts`, from the search.
    """
    own = own_options(given)
    has_own_resources = own.pop("resources", False)
    options = own | given_only(options)
    if not isinstance(options.get("working_days"), str | None):
        options["working_days"] = list(options["working_days"])
    with warnings.catch_warnings(action="ignore"):  # they are given when the calendar is made
        ledger.count_days_as(week_of(options.get("working_days")).working_time)
    has_pairs = holds_links(second, ledger)
    layouts = tuple(map(with_links_optional, LAYOUTS)) if has_pairs else LAYOUTS
    tasks = tasks_of(ledger.read(given, layouts, command="plan"), "activity", (LAG, KIND))
    if has_pairs:
        tasks = with_links(tasks, second, ledger, (LAG, KIND))
    resources = has_own_resources if second is False or has_pairs else second
    if isinstance(resources, Grid) or is_frame(resources):
        resources = capacities_in(resources, ledger)  # once, though the tasks may be read again

    def read(tasks: Tasks) -> Instance:
        settled = dict(options)  # the table's dates may show which days are worked
        arguments, planned, table = _arguments(tasks, resources, settled, ledger)
        instance = instance_with_options(arguments, settled, lambda: table.dayfirst)
        if instance.calendar is not None and instance.calendar.hours.working_time.days_per_week < 7:
            _warn_of_calendar_days(table)
        if planned and table.has(BEGINS):
            warn_of_later_starts(instance, earliest_starts(instance.activities), planned, table.name)
        return instance

    return _with_errors_deferred(tasks, read, options, ledger)
