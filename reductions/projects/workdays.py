"""Working days: dates as times from a project's start, and times as dates."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError

Day = datetime.date | str | np.datetime64
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_MOST_DAYS = 500_000  # dates end in the year 9999


@dataclass(frozen=True)
class Calendar:
    """Time 0 is the morning of `start`, and `day` is the length of a working day in the project's unit."""

    start: np.datetime64
    week: list[bool]
    holidays: Array
    day: float

    @property
    def working(self) -> np.busdaycalendar:
        return np.busdaycalendar(self.week, self.holidays)

    def time_of(self, date: Day, *, at_its_end: bool) -> float:
        moment = day_of(date, "a date") + np.timedelta64(int(at_its_end), "D")
        return float(np.busday_count(self.start, moment, busdaycal=self.working)) * self.day

    def dates(self, times: Array, are_ends: Array | bool) -> Array:
        """Work that ends with a day ends on that day, and not on the next."""
        days = np.round(times / self.day, 9)
        if days.max(initial=0) > _MOST_DAYS:
            raise InputError(f"the plan takes over {_MOST_DAYS:,} working days, too many to be given dates")
        offsets = np.maximum(0, np.where(are_ends, np.ceil(days) - 1, np.floor(days))).astype(np.int64)
        return np.busday_offset(self.start, offsets, busdaycal=self.working)


def is_a_date(value: object) -> bool:
    if isinstance(value, str):
        return bool(re.match(r"\d{4}-\d\d-\d\d", value))
    return isinstance(value, datetime.date | np.datetime64)


def day_of(date: object, what: str) -> np.datetime64:
    try:
        if is_a_date(date):
            return np.datetime64(str(date)[:10], "D")
    except ValueError:
        pass
    raise InputError(f"{what} must be a date such as '2026-01-05', not {date!r}")


def _week(working_days: str | Iterable[str | int] | None) -> list[bool]:
    given = "mon-fri" if working_days is None else working_days
    is_worked = [False] * 7
    for part in re.split(r"[,;\s]+", re.sub(r"\s*[-–]\s*", "-", given.strip())) if isinstance(given, str) else given:
        names = [WEEKDAYS[part]] if isinstance(part, int) and 0 <= part < 7 else str(part).casefold().split("-")
        if any(name[:3] not in WEEKDAYS for name in names):
            raise InputError(f"working days are written like 'Mon-Fri' or ['Mon', 'Wed'], not {part!r}")
        first, last = WEEKDAYS.index(names[0][:3]), WEEKDAYS.index(names[-1][:3])
        for step in range((last - first) % 7 + 1):
            is_worked[(first + step) % 7] = True
    if not any(is_worked):
        raise InputError("a week needs at least one working day")
    return is_worked


def calendar_of(
    start: Day | None, working_days: str | Iterable[str | int] | None, holidays: Iterable[Day] | None, unit_days: float
) -> Calendar | None:
    """`unit_days` is the project's unit in working days; negative if it counts weeks."""
    if start is None:
        if working_days is not None or holidays is not None:
            raise InputError("working days and holidays need a start date; give start= or --start")
        return None
    listed_days = [holidays] if is_a_date(holidays) else () if holidays is None else holidays
    week, days_off = _week(working_days), [day_of(day, "a holiday") for day in listed_days]
    closed = np.array(days_off, "datetime64[D]")
    first = np.busday_offset(day_of(start, "the start"), 0, "forward", week, closed)
    return Calendar(first, week, closed, 1 / (unit_days if unit_days > 0 else -unit_days * sum(week)))
