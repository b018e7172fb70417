"""Durations from the starts and finishes of a Gantt table, whose own links show how its dates are counted."""

from collections.abc import Sequence

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.calendars.parsing import holidays_in
from ...common.calendars.workdays import week_of
from ...common.tables.table import Table
from ...common.tables.tasks import Tasks
from ...common.units.clocks import DAY, EPOCH, is_in_figures
from ...common.units.quantities import Quantity, in_one_unit
from ...common.units.units import DAYS, MOMENT, WorkingTime, unit_named
from ...common.values.amounts import tidied
from ...common.values.argument_types import Arguments
from .layouts import KIND, LAG
from .link_text import WrittenLink, written_link
from .links import kind_named
from .table_dates import EXCLUSIVE_END, INCLUSIVE_END, finish_header, start_header

_FRIDAY = 4


def _weekdays(ordinals: Array) -> Array:
    return (ordinals - 1) % 7


def _moments(table: Table) -> list[Quantity]:
    headers = start_header(table), finish_header(table)
    try:
        begins, ends = (table.quantity(header, MOMENT, blanks=True) for header in headers)
    except InputError as error:
        if any(is_in_figures(cell) for header in headers for cell in table.sample(header)):
            error.hints += ({"dayfirst": True}, {"dayfirst": False})
        raise
    if (begins.is_dated is None) != (ends.is_dated is None):
        raise InputError(f"{table.name}: {headers[0]!r} and {headers[1]!r} must both hold dates, or both numbers")
    begins, ends = in_one_unit([begins, ends])
    for row in np.flatnonzero(ends.values < begins.values):
        raise InputError(f"{table.cell(row, headers[1])} is before {headers[0]!r}")
    return [begins, ends]


def _handovers(tasks: Tasks) -> list[tuple[int, int]]:
    """The earlier and the later activity of each finish-to-start link that has no lag."""
    pairs, terms = [], zip(tasks.listed.cells(KIND), tasks.listed.cells(LAG))
    is_plain = [not kind_named(str(kind or "FS")) and lag in (None, 0, "0") for kind, lag in terms]
    for row, task, text, is_successor in tasks.mentions():
        position = tasks.names.find(text)
        link = written_link(text, tasks.names, tasks.listed.row(row)) if position is None else WrittenLink(position)
        if link is not None and not link.kind and not link.lag and is_plain[row]:
            pairs.append((task, link.position) if is_successor else (link.position, task))
    return pairs


def _is_inclusive(table: Table, begins: Array, ends: Array, pairs: Sequence[tuple[int, int]], is_dated: bool) -> bool:
    """Whether the finish is itself worked: it is if successors start after it, and is not if they start on it."""
    if table.has(INCLUSIVE_END) or table.has(EXCLUSIVE_END):
        return table.has(INCLUSIVE_END)
    if (np.nan_to_num(ends - begins) % 1).any():
        return False
    pairs = pairs or [(row, row + 1) for row in range(len(table) - 1)]
    gaps = [begins[later] - ends[earlier] for earlier, later in pairs]
    is_after_friday = [is_dated and _weekdays(ends[earlier]) == _FRIDAY for earlier, _ in pairs]
    touching = gaps.count(0)
    following = sum(gap == 1 or (gap == 3 and is_weekend) for gap, is_weekend in zip(gaps, is_after_friday))
    is_inclusive = is_dated if touching == following else following > touching
    has_instants = bool((begins == ends).any())
    is_clear = following and not touching if is_inclusive else touching and not following and not has_instants
    if not is_clear:
        header = finish_header(table)
        warn(
            f"{table.name}: {header!r} is taken as {'the last' if is_inclusive else 'just after the last'} of each "
            f"activity's {'days' if is_dated else 'periods'}. To say which, give it in columns= or --column as "
            "inclusive_end or exclusive_end"
        )
    return is_inclusive


def _working_days(table: Table, first: Array, last: Array, is_inclusive: bool, options: Arguments) -> Array:
    """The working days between dates that are ordinals. If the table shows its week, that is put in `options`."""
    after = last + is_inclusive
    if "working_days" not in options:
        how = "To say which days are worked, give working_days= or --working-days"
        # Work that is over by a Saturday may have ended on the Friday.
        ends_at_weekend = _weekdays(last) > (_FRIDAY if is_inclusive else _FRIDAY + 1)
        skips_a_weekend = np.isin(last[_weekdays(last) == _FRIDAY] + 3, first).any()
        if (_weekdays(first) > _FRIDAY).any() or ends_at_weekend.any():
            options["working_days"] = "daily"
            warn(f"{table.name} has dates at weekends, so every day is counted as worked. {how}")
        elif (_weekdays(first) + after - first > _FRIDAY + 1).any() and not skips_a_weekend:
            warn(f"{table.name}: only Monday to Friday are counted between each start and finish. {how}")
    holidays = holidays_in(options["holidays"], table.dayfirst) if "holidays" in options else ()
    hours = week_of(options.get("working_days")).changed(None, [day.toordinal() for day in holidays])
    return (hours.work_before(after) - hours.work_before(first)) / hours.working_time.minutes_per_day


def spans_of(tasks: Tasks, milestones: Array, options: Arguments) -> tuple[Quantity, Array | None]:
    """Each activity's duration; and its start as a time from the first, unless the starts are whole dates."""
    table = tasks.table
    begins, ends = _moments(table)
    is_known = ~np.isnan(begins.values + ends.values)
    is_instant = milestones & ~(ends.values > begins.values)
    pairs = [pair for pair in _handovers(tasks) if not is_instant[list(pair)].any()]
    for earlier, later in [pair for pair in pairs if begins.values[pair[1]] < ends.values[pair[0]]][:1]:
        warn(f"{table.name} starts {tasks.names[later]!r} before {tasks.names[earlier]!r} ends; here it must wait")
    if begins.is_dated is not None and not (np.nan_to_num([begins.values, ends.values]) % DAY).any():
        first, last = (each.values / DAY + EPOCH.toordinal() for each in (begins, ends))
        is_inclusive = _is_inclusive(table, first, last, pairs, True)
        days, is_counted = np.full(len(table), np.nan), is_known & ~is_instant
        first, last = first[is_counted].astype(int), last[is_counted].astype(int)
        days[is_counted] = _working_days(table, first, last, is_inclusive, options)
        return Quantity(days, (table.working or WorkingTime()).resized(DAYS), ends.where), None
    if begins.is_clock:
        if (ends.values // DAY > begins.values // DAY).any():
            warn(f"{table.name}: all the hours from each start to its finish are counted, by night as by day")
        begins, ends = (each.to(unit_named("hours")) for each in (begins, ends))
    lengths = tidied(ends.values - begins.values, ends.largest)
    if not begins.is_clock:
        lengths = lengths + _is_inclusive(table, begins.values, ends.values, pairs, False)
    starts = tidied(begins.values - begins.filled(np.inf).min(), ends.largest)
    return Quantity(np.where(is_instant, 0, lengths), ends.unit, ends.where), starts
