"""MS Project's XML: which of a calendar's rules wins, the hour of the start, and levelling delays."""

import pytest

from tests.datasets.formats.test_mspdi import (
    NIGHTS,
    OFFICE,
    at,
    calendar,
    exception,
    finishes,
    outcome,
    project,
    tags,
    task,
    working,
)


def with_work_week(text, shifts):
    """The calendar, with these hours on every day from 5 to 11 January."""
    days = "".join(tags(WeekDay=tags(DayType=day) + working(shifts)) for day in range(1, 8))
    week = tags(WorkWeek=tags(TimePeriod=tags(FromDate=at(5, 0), ToDate=at(11, 23)), WeekDays=days))
    return text.replace("</Calendar>", f"{tags(WorkWeeks=week)}</Calendar>")


def test_a_bases_holiday_holds_under_a_work_week(root):
    plan, said = outcome(root / "tests" / "faults" / "formats" / "holiday_under_work_week.xml")
    assert finishes(plan) == ["2026-01-07"] and not said


HOLIDAY, WORKED = exception(at(6, 0), at(6, 23)), exception(at(6, 0), at(6, 23), OFFICE)


@pytest.mark.parametrize(
    ("calendars", "day"),
    [
        (
            with_work_week(calendar(1, (), base=2), OFFICE) + calendar(2, (), base=3) + calendar(3, exceptions=HOLIDAY),
            7,
        ),
        (with_work_week(calendar(1, (), WORKED, base=2), OFFICE) + calendar(2, exceptions=HOLIDAY), 6),
        (with_work_week(calendar(1, (), base=2), OFFICE) + with_work_week(calendar(2), ()), 6),
        (with_work_week(calendar(1, (), base=2), ()) + calendar(2, exceptions=WORKED), 12),
        (calendar(1, (), base=2) + with_work_week(calendar(2), ()), 13),
    ],
    ids="two_bases own_exception own_work_week worked_exception inherited_work_week".split(),
)
def test_exceptions_come_before_work_weeks(calendars, day, saved):
    plan, said = outcome(saved("a.xml", project(task(1, 16), calendars=calendars)))
    assert finishes(plan) == [f"2026-01-{day:02}"] and not said


@pytest.mark.parametrize(
    ("shifts", "hours", "day"),
    [([(0, 24)], 16, 5), ([(0, 24)], 17, 6), (NIGHTS, 3, 6), ([(6, 22)], 15, 6), ([(7, 17)], 10, 5)],
)
def test_the_hour_of_the_start_counts_outside_a_single_day_shift(shifts, hours, day, saved):
    plan, said = outcome(saved("a.xml", project(task(1, hours), calendars=calendar(1, [shifts] * 7))))
    assert finishes(plan) == [f"2026-01-{day:02}"] and not said


@pytest.mark.parametrize(("dates", "resources"), [((), False), ((), True), (((5, 10), (5, 12)), False)])
def test_a_levelling_delay_is_named(dates, resources, saved):
    text = project(task(1, 2, *dates, LevelingDelay=1200), crew=(1,))
    _, said = outcome(saved("a.xml", text), resources=resources)
    assert len(said) == 1 and "LevelingDelay (task 1 ('T1'))" in said[0]
