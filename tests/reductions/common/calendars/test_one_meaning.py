"""The same shifts, holidays and durations mean the same to every application that takes them."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nicholson as nc

pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning", "ignore:there is nothing to do")

MONDAY = datetime.date(2026, 12, 14)
WEEKS = {"Mon-Fri": "1111100", "mon to sat": "1111110", "Mon, Wed & Thu": "1011000", "weekdays": "1111100"}
HOURS = {
    "08:00-16:00": [(8, 16)],
    "8:00-12:00, 1:00-5:00": [(8, 12), (13, 17)],
    "7am-5pm": [(7, 17)],
    "9:00-3:00": [(9, 15)],
    "06:00-10:00; 12:00-14:00": [(6, 10), (12, 14)],
}


@st.composite
def holidays(draw):
    """Some days in a row, and a way to write them."""
    days = pd.date_range(MONDAY + datetime.timedelta(draw(st.integers(0, 9))), periods=draw(st.integers(1, 9))).date
    forms = [
        f"{days[0]} to {days[-1]}",
        ", ".join(map(str, days)),
        list(days),
        f"{days[0]:%d %b %Y} - {days[-1]:%d %b %Y}",
    ]
    return days, draw(st.sampled_from(forms))


@given(
    st.sampled_from(list(WEEKS)),
    st.sampled_from(list(HOURS)),
    holidays(),
    st.integers(0, 2),
    st.integers(1, 6),
    st.data(),
)
def test_a_shop_and_a_project_finish_on_the_day_that_numpy_counts(week, hours, closed, weeks, days, data):
    count, spans = weeks * WEEKS[week].count("1") + days, HOURS[hours]
    day = sum(closes - opens for opens, closes in spans)
    forms = [
        f"{count} working days",
        f"{count} business days",
        f"{weeks} working weeks {days} working days",
        f"{count * day} h",
    ]
    duration, shifts = data.draw(st.sampled_from(forms)), f"{week} {hours}"
    last_day = np.busday_offset(MONDAY, count - 1, "forward", WEEKS[week], closed[0].astype("datetime64[D]"))

    table = pd.DataFrame({"job": ["A"], "machine": ["saw"], "duration": [duration]})
    shop = nc.JobShop(table, start=f"{MONDAY} 00:00", shifts=shifts, holidays=closed[1])
    assert shop.solve().to_frame().end_clock[0] == f"{last_day} {spans[-1][1]:02}:00"

    table = pd.DataFrame({"activity": ["A"], "duration": [duration], "predecessors": [None]})
    project = nc.Project.from_pandas(table, start=MONDAY, working_days=shifts, holidays=closed[1])
    for each in (project, nc.Project.from_pandas(project.to_frame())):
        assert str(each.solve().to_frame().finish_date[0])[:10] == str(last_day)


@given(st.sampled_from(list(HOURS)), st.integers(0, 95), st.booleans())
def test_a_machine_and_a_driver_are_at_work_at_the_same_times(hours, quarter, is_a_table):
    """Ten minutes' work is wanted at a set time."""
    begins, ends = (f"{quarter // 4:02}:{15 * (quarter % 4) + minutes:02}" for minutes in (0, 10))
    is_at_work = any(opens <= quarter / 4 < closes for opens, closes in HOURS[hours])

    table = pd.DataFrame({"job": ["A"], "machine": ["saw"], "duration": ["10 min"]})
    shop = nc.JobShop(table, shifts=hours, release=f"{MONDAY} {begins}", deadline=f"{MONDAY} {ends}")
    vehicles = pd.DataFrame({"name": ["van"], "shift": [hours]}) if is_a_table else nc.Vehicle(shift=hours)
    times = np.zeros((2, 2))
    fleet = nc.Fleet(times, vehicles=vehicles, travel_times=times, windows={1: (begins, begins)}, service={1: "10 min"})
    assert shop.solve().status == fleet.solve().status == ("optimal" if is_at_work else "infeasible")


@pytest.mark.parametrize(("week", "days"), [("Mon-Fri", 7.5), ("Mon-Sat", 8.5), ("Mon-Thu 07:00-17:00", 6.4)])
def test_a_compound_duration_counts_in_the_projects_own_day_and_week(week, days):
    table = pd.DataFrame({"activity": ["A"], "duration": ["1w 2d 4h"], "predecessors": [None]})
    plan = nc.Project.from_pandas(table, start=MONDAY, working_days=week).solve()
    assert plan.objective == pytest.approx(days * (10 if "17:00" in week else 8))


def test_a_project_says_that_it_cannot_count_calendar_days():
    table = pd.DataFrame({"activity": ["A"], "duration (calendar days)": [7], "predecessors": [None]})
    with pytest.warns(nc.InputWarning, match="counted as working time"):
        nc.Project.from_pandas(table, start=MONDAY)
    assert nc.Project.from_pandas(table, start=MONDAY, working_days="daily").solve().objective == 7


@pytest.mark.parametrize(
    ("lag", "days"), [("+2 business days", 2), ("+1.5 working days", 1.5), ("FS+1w 2d", 8), ("FS-1w 1d", -7)]
)
def test_a_lag_is_written_as_a_duration_is(lag, days):
    table = pd.DataFrame({"activity": ["a", "b"], "duration (days)": [10, 20], "predecessors": [None, f"a{lag}"]})
    assert nc.Project.from_pandas(table, start=MONDAY, working_days="Mon-Wed-Sat").solve().objective == 30 + days


def test_a_night_shift_with_a_break_runs_into_saturday_and_not_on_monday_morning():
    table = pd.DataFrame({"job": ["A"], "machine": ["saw"], "duration (h)": [6 * 7.5]})
    shop = nc.JobShop(table, start=f"{MONDAY} 00:00", shifts="Mon-Fri 22:00-02:00, 02:30-06:00")
    plan = shop.solve().to_frame()
    assert (plan.start_clock[0], plan.end_clock[0]) == ("2026-12-14 22:00", "2026-12-22 06:00")
