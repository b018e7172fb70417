"""The file's calendars as working hours. Exceptions, even a base's, override work weeks, and those the week."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from ....core.errors import InputError
from ....reductions.common.calendars.calendar import MINUTES_PER_DAY, Calendar, Shifts, weekday_of
from .elements import minute_of_day, number, text
from .recurrence import days_in, occurrences, recurs

MOST_DAYS = 20_000_000  # in the periods of all the exceptions and work weeks that are read
_MOST_BASES = 50
_NOON, _BREAK = 720, 60
_Days = dict[int, Shifts]


def _merged(shifts: Iterable[tuple[float, float]]) -> Shifts:
    merged: list[tuple[float, float]] = []
    for begin, end in sorted(shifts):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        elif begin < end:
            merged.append((begin, end))
    return tuple(merged)


def _standard_day(opens: float, minutes: float) -> Shifts:
    """The shifts of a working day whose hours are not given, with an hour's break at noon."""
    if opens + minutes + _BREAK > MINUTES_PER_DAY:
        return ((max(0, MINUTES_PER_DAY - minutes), MINUTES_PER_DAY),)
    if opens < _NOON < opens + minutes:
        return (opens, _NOON), (_NOON + _BREAK, opens + minutes + _BREAK)
    return ((opens, opens + minutes),)


class Calendars:
    """All the file's calendars. `opens` is the minute of the day that a date typed without a time is given."""

    def __init__(self, root: Element) -> None:
        self.opens = minute_of_day(root, "DefaultStartTime", "08:00")
        self.minutes_per_day = number(root, "MinutesPerDay") or 480
        if not 0 < self.minutes_per_day <= MINUTES_PER_DAY:
            raise InputError(f"MinutesPerDay is {self.minutes_per_day:g}; it must be from 1 to {MINUTES_PER_DAY}")
        self._standard_day = _standard_day(self.opens, self.minutes_per_day)
        self._week_start = int(number(root, "WeekStartDay"))
        self._elements = {text(each, "UID"): each for each in root.iterfind("Calendars/Calendar")}
        self._read: dict[str, tuple[str, Calendar]] = {}
        self._exceptions: dict[str, _Days] = {}  # with those of its bases, and without work weeks
        self._days_read = 0
        uid = text(root, "CalendarUID")
        _, self.project = self._named_hours(uid if uid in self._elements else next(iter(self._elements), ""))
        if not any(self.project.week):
            raise InputError("the project's calendar has no working day in its week")

    def other_than_the_projects(self, user: Element) -> dict[str, Calendar]:
        """The calendar of a task or a resource, by its name; or nothing if it has the project's hours."""
        uid = text(user, "CalendarUID")
        if uid not in self._elements:
            return {}
        name, hours = self._named_hours(uid)
        return {} if hours is self.project or hours == self.project else {name: hours}

    def is_named_by(self, user: Element) -> bool:
        return text(user, "CalendarUID") in self._elements

    def _named_hours(self, uid: str, depth: int = 0) -> tuple[str, Calendar]:
        """A calendar's name and hours. One that changes nothing takes its base's name."""
        if uid not in self._elements:
            return "Standard", Calendar((self._standard_day,) * 5 + ((), ()), {})
        if uid not in self._read:
            calendar = self._elements[uid]
            name, base_uid = text(calendar, "Name") or f"calendar {uid}", text(calendar, "BaseCalendarUID")
            if depth > _MOST_BASES:
                raise InputError(f"the calendar {name!r} is based on itself")
            has_base = base_uid in self._elements and base_uid != uid and not number(calendar, "IsBaseCalendar")
            base_name, base = self._named_hours(base_uid if has_base else "none", depth + 1)
            inherited, own = self._exceptions[base_uid] if has_base else {}, self._own_exceptions(calendar)
            self._exceptions[uid] = inherited | own if own else inherited
            hours = self._laid_over(calendar, base, inherited, own)
            self._read[uid] = (base_name, base) if has_base and hours == base else (name, hours)
        return self._read[uid]

    def _shifts(self, day: Element, usual: Shifts = ()) -> Shifts:
        shifts = []
        for times in day.iterfind("WorkingTimes/WorkingTime"):
            if text(times, "FromTime") and text(times, "ToTime"):
                begin, end = minute_of_day(times, "FromTime"), minute_of_day(times, "ToTime")
                # Hours that pass midnight are counted on the same day.
                shifts += [(begin, end)] if begin < end else [(begin, MINUTES_PER_DAY), (0, end)]
        if not number(day, "DayWorking", bool(shifts)):
            return ()
        return _merged(shifts) or usual or self._standard_day

    def _weekdays(self, days: Iterable[Element], usual: tuple[Shifts, ...]) -> dict[int, Shifts]:
        shifts = {}
        for day in days:
            if kind := int(number(day, "DayType")):
                weekday = (kind - 2) % 7  # the file counts from Sunday as 1
                shifts[weekday] = self._shifts(day, usual[weekday])
        return shifts

    def _count(self, days: int) -> None:
        self._days_read += days
        if self._days_read > MOST_DAYS:
            raise InputError(f"the calendars' exceptions and work weeks span over {MOST_DAYS:,} days in all")

    def _laid_over(self, calendar: Element, base: Calendar, inherited: _Days, own: _Days) -> Calendar:
        own_week = self._weekdays(calendar.iterfind("WeekDays/WeekDay"), base.week)
        week = tuple(own_week.get(weekday, shifts) for weekday, shifts in enumerate(base.week))
        odd_days: dict[int, Shifts] = {}
        for work_week in calendar.iterfind("WorkWeeks/WorkWeek"):
            period, weekdays = days_in(work_week).tolist(), self._weekdays(work_week.iter("WeekDay"), week)
            self._count(len(period))
            odd_days |= {day: weekdays[weekday_of(day)] for day in period if weekday_of(day) in weekdays}
        if not odd_days and not own:
            return Calendar(week, base.exceptions)
        self._count(len(base.exceptions))
        return Calendar(week, {**base.exceptions, **odd_days, **inherited, **own})

    def _own_exceptions(self, calendar: Element) -> _Days:
        days = calendar.findall("WeekDays/WeekDay")
        odd_days: dict[int, Shifts] = {}
        # Files from Project 2007 on repeat their exceptions among the weekdays, with no word of how they recur.
        exceptions = calendar.findall("Exceptions/Exception") or [day for day in days if not number(day, "DayType")]
        for exception in sorted(exceptions, key=recurs, reverse=True):
            span = days_in(exception)
            self._count(len(span))
            odd_days |= dict.fromkeys(occurrences(exception, span, self._week_start).tolist(), self._shifts(exception))
        return odd_days
