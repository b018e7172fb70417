"""The dates in a table of activities: the planning tool's own, and those that are rules."""

import contextlib
import datetime
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from ..inputs.headers import Column
from ..inputs.labels import is_missing, listed
from ..inputs.table import Table
from ..inputs.units import written
from .instance import Constraint, Instance
from .workdays import WEEKDAYS

RELEASE = Column(
    "earliest start",
    "release earliest_start not_before start_no_earlier_than",
    also="earliest earliest_begin start_after available_from snet",
    extra="date day time",
    dimension="time",
)
DEADLINE = Column(
    "deadline",
    "deadline",
    also="finish_by must_finish_by finish_no_later_than fnlt",
    extra="date day",
    dimension="time",
)
RULE = Column("kind of constraint", "constraint_type constraint")
RULE_DATE = Column("date of each constraint", "constraint_date")
BEGINS = Column("planned start", "start begin", also="anfang début comienzo", extra="date scheduled planned")
ENDS = Column("planned finish", "finish end", also="ende fin", extra="date scheduled planned")
DATE_COLUMNS = (RELEASE, DEADLINE, RULE, RULE_DATE, BEGINS, ENDS)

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
_NUMERIC_DATE = re.compile(r"(?:([^\W\d]+)\.?,? )?(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)\b.*")

Dates = list[datetime.date | None]


def constraints_for(activity: Hashable, rule: str, when: object) -> list[Constraint]:
    is_on_finish, sides = RULES[rule]
    return [Constraint(activity, when, is_on_finish, is_latest) for is_latest in sides]


def _date(cell: Any, *, day_first: bool) -> datetime.date | None:
    """Raises ValueError if the cell is no date when read this way."""
    if cell is None or str(cell).casefold() in ("na", "n/a", "-"):
        return None
    if found := _NUMERIC_DATE.fullmatch(str(cell)):
        weekday, (one, other, year) = (found[1] or "").casefold()[:3], map(int, found.groups()[1:])
        date = datetime.date(year + 2000 * (year < 100), *((other, one) if day_first else (one, other)))
        if weekday in WEEKDAYS and WEEKDAYS[date.weekday()] != weekday:
            raise ValueError(cell)
        return date
    read = written(cell, float, "time")
    if read.style != "date":
        raise ValueError(cell)
    return datetime.date(1970, 1, 1) + datetime.timedelta(minutes=read.value)


def _dates(table: Table, headers: Sequence[Hashable], days: Array) -> dict[Hashable, Dates]:
    """The columns that hold dates. 1/5/26 is read the way that fits the weekdays and the durations, or not at all."""
    readings: list[dict[Hashable, Dates]] = [{}, {}]
    for day_first, reading in enumerate(readings):
        for header in headers:
            with contextlib.suppress(ValueError):
                reading[header] = [_date(cell, day_first=bool(day_first)) for cell in table.cells(header)]

    def fit(reading: dict[Hashable, Dates]) -> tuple[int, int]:
        spans = zip(*(reading.get(header, ()) for header in headers[:2]), days) if len(headers) > 1 else ()
        return len(reading), sum(abs(np.busday_count(a, b) + 1 - length) <= 1 for a, b, length in spans if a and b)

    if fit(readings[0]) != fit(readings[1]):
        return max(readings, key=fit)
    return {header: dates for header, dates in readings[0].items() if readings[1].get(header) == dates}


def _times(table: Table, header: Hashable, dates: dict[Hashable, Dates], unit: Any) -> Sequence[Any]:
    if header in dates:
        return dates[header]
    for row, cell in enumerate(table.cells(header)):
        if _NUMERIC_DATE.fullmatch(str(cell)):
            raise InputError(
                f"{table.cell(row, header)} is {cell!r}, whose day and month are unclear; write 2026-01-05"
            )
    return list(table.quantity(header, "time", blanks=True, infinite=True).to(unit, working=True).values.tolist())


def dates_in(
    table: Table, names: Sequence[Hashable], days: Array, unit: Any
) -> tuple[dict[Hashable, datetime.date], list[Constraint]]:
    """The starts that the table shows, and the constraints."""
    release, deadline, rule, rule_date, begins, ends = (table.find(column) for column in DATE_COLUMNS)
    headers = [header for header in (begins, ends, release, deadline, rule_date) if header is not None]
    dates, found = _dates(table, headers, days), []
    for header, kind in ((release, "start no earlier than"), (deadline, "finish no later than")):
        for name, when in zip(names, _times(table, header, dates, unit)) if header is not None else ():
            found += [] if is_missing(when) else constraints_for(name, kind, when)
    whens = [None] * len(table) if rule_date is None else _times(table, rule_date, dates, unit)
    for row, (kind, when) in enumerate(zip(table.optional_cells(RULE), whens)):
        kind = str(kind or "as soon as possible").casefold()
        if kind not in RULES or (RULES[kind][1] and is_missing(when)):
            raise InputError(f"{table.row(row)}: the constraint {kind!r} is unknown, or has no date")
        found += constraints_for(names[row], kind, when)
    if rule is None and rule_date is not None:
        table.set_aside(rule_date, "no column says which kind of constraint each date is")
    if ends is not None:
        table.set_aside(
            ends, None if begins is not None else "the finish is worked out; a deadline can be mapped to it"
        )
    if begins is not None and begins not in dates:
        table.set_aside(begins, f"it holds no clear dates; if they are earliest starts, {_AS_RELEASE}")
    return {name: date for name, date in zip(names, dates.get(begins, ())) if date}, found


def warn_of_later_starts(
    instance: Instance, earliest: Array, planned: Mapping[Hashable, datetime.date], where: str
) -> None:
    """The planning tool may have had a reason that the table does not show."""
    assert instance.calendar is not None
    first, calendar = min(planned.values()), instance.calendar
    waits = np.busday_count(
        first,
        np.array([planned.get(name, first) for name in instance.names], "datetime64[D]"),
        busdaycal=calendar.working,
    )
    later = instance.names.take(np.flatnonzero(waits > np.ceil(earliest / calendar.day)))
    if later:
        warn(
            f"{where} starts {listed(map(repr, later), 4)} later than the links require. "
            f"Its dates are worked out afresh "
            f"here; to keep them as earliest starts, {_AS_RELEASE}"
        )
