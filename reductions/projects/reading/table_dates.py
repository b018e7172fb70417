"""The dates in a table of activities: constraints, and the starts and finishes that a planning tool worked out."""

import contextlib
import datetime
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.tables.headers import Column
from ...common.tables.ledger import Ledger
from ...common.tables.table import Table
from ...common.tables.tasks import DURATION
from ...common.units.clocks import EPOCH, is_in_figures
from ...common.units.quantities import Quantity
from ...common.units.units import MOMENT, Unit
from ...common.values.amounts import tidied
from ...common.values.labels import is_missing, listed
from ..instance import Instance
from .arguments import DateConstraint
from .duration_tables import OPTIMISTIC

RELEASE = Column(
    "earliest start",
    "release earliest_start not_before start_no_earlier_than",
    also="earliest earliest_begin start_after available_from snet",
    extra="date day time",
    dimension=MOMENT,
)
DEADLINE = Column(
    "deadline",
    "deadline",
    also="finish_by must_finish_by finish_no_later_than fnlt",
    extra="date day",
    dimension=MOMENT,
)
RULE = Column("kind of constraint", "constraint_type constraint")
RULE_DATE = Column("date of each constraint", "constraint_date")
BEGINS = Column("planned start", "start begin", also="anfang début comienzo", extra="date time scheduled planned")
ENDS = Column("planned finish", "finish end", also="ende fin", extra="date time scheduled planned")
INCLUSIVE_END = Column("last day or period of work", "inclusive_end")
EXCLUSIVE_END = Column("first day or period after the work", "exclusive_end")
FINISHES = (INCLUSIVE_END, EXCLUSIVE_END, ENDS)
DATE_COLUMNS = (RELEASE, DEADLINE, RULE, RULE_DATE, BEGINS, *FINISHES)

# In the order of MS Project's codes: whether each is on the finish, and whether it is a latest or an earliest time.
RULES: dict[str, tuple[bool, tuple[bool, ...]]] = {
    "as soon as possible": (False, ()),
    "as late as possible": (False, ()),
    "must start on": (False, (False, True)),
    "must finish on": (True, (False, True)),
    "start no earlier than": (False, (False,)),
    "start no later than": (False, (True,)),
    "finish no earlier than": (True, (False,)),
    "finish no later than": (True, (True,)),
}
_AS_RELEASE = 'say columns={"release": ...} or --column release=...'

Dates = list[datetime.date | None]


def constraints_for(activity: Hashable, rule: str, when: object) -> list[DateConstraint]:
    is_on_finish, sides = RULES[rule]
    return [DateConstraint(activity, when, is_on_finish, is_latest) for is_latest in sides]


def start_header(table: Table) -> Hashable:
    """The column of planned starts, even if the user has made them the earliest starts; or None."""
    return next(iter(table.find_all(BEGINS) or BEGINS.among(table.find_all(RELEASE))), None)


def has_durations(table: Table) -> bool:
    """If it has none, they come from the starts and finishes."""
    return table.has(DURATION) or table.has(OPTIMISTIC)


def finish_header(table: Table) -> Hashable:
    return next((table.find(column) for column in FINISHES if table.has(column)), None)


def _as_dates(moments: Quantity) -> Dates:
    return [None if np.isnan(each) else (EPOCH + datetime.timedelta(minutes=each)).date() for each in moments.values]


def planned_dates(table: Table, column: Hashable) -> Dates | None:
    """A column's dates, or None unless every filled cell is an unambiguous date."""
    with contextlib.suppress(InputError):
        moments = table.quantity(column, MOMENT, blanks=True)
        if moments.is_dated is not None and (moments.is_dated | np.isnan(moments.values)).all():
            return _as_dates(moments)
    return None


def with_order_of_dates(table: Table, days: Array) -> Table:
    """Settle whether 1/5/26 has its day first, by which reading makes the starts and finishes fit the durations."""
    if not table.has(BEGINS, ENDS) or not any(map(is_in_figures, table.sample(BEGINS))) or table.dayfirst is not None:
        return table
    fits = {}
    for dayfirst in (True, False):
        ordered = replace(table, told_dayfirst=dayfirst)
        begins, ends = (planned_dates(ordered, column) or () for column in (BEGINS, ENDS))
        spans = ((np.busday_count(a, b) + 1, length) for a, b, length in zip(begins, ends, days) if a and b)
        fits[dayfirst] = sum(abs(span - length) <= 1 for span, length in spans)
    return table if fits[True] == fits[False] else replace(table, told_dayfirst=fits[True] > fits[False])


def _times(table: Table, column: Column, unit: Unit | None) -> Sequence[Any]:
    moments = table.quantity(column, MOMENT, blanks=True, infinite=True, working=True)
    if moments.is_dated is None:
        return list(moments.to(unit).values.tolist())
    return _as_dates(moments._replace(values=np.where(moments.is_dated, moments.values, np.nan)))


def constraints_in(table: Table, names: Sequence[Hashable], unit: Unit | None, ledger: Ledger) -> list[DateConstraint]:
    found = []
    for column, kind in ((RELEASE, "start no earlier than"), (DEADLINE, "finish no later than")):
        for name, when in zip(names, _times(table, column, unit) if table.has(column) else ()):
            found += [] if is_missing(when) else constraints_for(name, kind, when)
    whens = _times(table, RULE_DATE, unit) if table.has(RULE) else ()
    for row, (cell, when) in enumerate(zip(table.cells(RULE), whens)):
        kind = str(cell or "as soon as possible").casefold()
        if kind not in RULES or (RULES[kind][1] and is_missing(when)):
            raise InputError(f"{table.row(row)}: the constraint {kind!r} is unknown, or has no date")
        found += constraints_for(names[row], kind, when)
    if not table.has(RULE):
        ledger.set_aside(table, RULE_DATE, "no column says which kind of constraint each date is")
    return found


def planned_starts(table: Table, unit: Unit | None, ledger: Ledger, *, are_kept: bool) -> Sequence[Any]:
    """Each row's planned start, as a date; or as a time, if the starts `are_kept`. It is None where there is none."""
    header = start_header(table)
    for column in FINISHES if has_durations(table) else ():
        why = "the finish is worked out; a deadline can be mapped to it"
        ledger.set_aside(table, column, why if header is None else None)
    dates = None if header is None else planned_dates(table, header)
    if dates is None and are_kept:
        starts = table.quantity(BEGINS, MOMENT, blanks=True, working=True)
        if starts.is_clock and unit is None:
            raise InputError(f"{starts.where} holds times of day, so the durations need a unit, as in 'duration (h)'")
        times = starts.to(unit).values
        return list(tidied(times - np.nanmin(times, initial=np.inf)).tolist())
    if dates is None:
        why = f"it holds no clear dates; dayfirst= may settle them, and for earliest starts, {_AS_RELEASE}"
        ledger.set_aside(table, BEGINS, why)
    return dates or ()


def warn_of_later_starts(instance: Instance, earliest: Array, planned: Mapping[Hashable, Any], where: str) -> None:
    """Warn of planned starts after the earliest ones, since they may reflect a constraint that the table omits."""
    first, calendar = min(planned.values()), instance.calendar
    starts = [planned.get(name, first) for name in instance.names]
    if calendar is not None and isinstance(first, datetime.date):
        days = np.array([start.toordinal() for start in starts])
        minutes = calendar.hours.work_before(days) - calendar.hours.work_before(first.toordinal())
        is_later = minutes / calendar.hours.working_time.minutes_per_day > np.ceil(earliest / calendar.day)
    else:
        is_later = np.array(starts) > earliest + 1e-6
    later = instance.names.take(np.flatnonzero(is_later))
    if later:
        warn(
            f"{where} starts {listed(map(repr, later), 4)} later than the links require. "
            f"Its dates are worked out afresh here; to keep them as earliest starts, {_AS_RELEASE}"
        )
