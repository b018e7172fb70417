"""Tables with dates for durations, with no links or links apart, and with columns that the question does not need."""

import datetime
import io
import warnings

import numpy as np
import pandas as pd
import pytest

import nicholson as nc


def read(text, **options):
    """The project of a table whose lines have | between them, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as warned:
        project = nc.read_project(io.StringIO(text.replace("|", "\n")), **options)
    return project, "\n".join(str(each.message) for each in warned)


def refusal(text, **options):
    with pytest.raises(nc.InputError) as caught:
        read(text, **options)
    return caught.value


SPANS = "Task,Start,End,Depends on|"


@pytest.mark.parametrize(
    ("rows", "options", "length", "says"),
    [
        ("a,2026-03-02,2026-03-04,|b,2026-03-05,2026-03-06,a", {}, 5, ""),
        ("a,2026-03-02,2026-03-04,|b,2026-03-04,2026-03-06,a", {}, 4, ""),
        ("a,2026-03-02,2026-03-06,|b,2026-03-09,2026-03-17,a", {}, 12, ""),
        ("a,2026-03-02,2026-03-09,|b,2026-03-09,2026-03-11,a", {}, 7, "Monday to Friday"),
        ("a,2026-03-02,2026-03-10,|b,2026-03-11,2026-03-12,a", {}, 9, "Monday to Friday"),
        ("a,2026-03-02,2026-03-10,|b,2026-03-11,2026-03-12,a", {"working_days": "daily"}, 11, ""),
        ("a,2026-03-02,2026-03-04,|b,2026-03-05,2026-03-06,a", {"holidays": "2026-03-03"}, 4, ""),
        ("a,2026-03-02,2026-03-07,|b,2026-03-08,2026-03-10,a", {}, 9, "every day"),
        ("a,2026-03-02,2026-03-03,|b,2026-03-05,2026-03-06,a", {}, 4, "inclusive_end"),
        ("a,2026-03-02,2026-03-03,|b,2026-03-05,2026-03-06,a", {"columns": {"exclusive_end": "End"}}, 2, "later"),
        ("a,2026-03-02,2026-03-03,|b,2026-03-05,2026-03-06,a", {"columns": {"release": "Start"}}, 5, "inclusive_end"),
        ("a,2026-03-02,2026-03-08,|b,2026-03-09,2026-03-10,a", {}, 9, "every day"),
        ("a,0,3,|b,3,7,a", {}, 7, ""),
        ("a,0,3,|b,1,7,a", {}, 9, "must wait"),
        ("a,1,3,|b,4,7,a", {}, 7, ""),
        ("a,0.1,0.3,|b,0.3,1.7,a", {}, 1.6, ""),
        ("a,0,3,|b,6,7,a", {}, 4, "later than the links"),
        ("a,1,3,|b,6,7,a", {"columns": {"release": "Start"}}, 6, "exclusive_end"),
        ("a,08:00,09:30,|b,09:30,12:00,a", {}, 4, ""),
        ("a,2026-03-02 20:00,2026-03-03 02:00,|b,2026-03-03 02:00,2026-03-03 03:00,a", {}, 7, "by night"),
    ],
)
def test_durations_come_from_starts_and_finishes(rows, options, length, says):
    project, warned = read(SPANS + rows, **options)
    assert project.solve().objective == pytest.approx(length)
    assert says in warned if says else not warned


@pytest.mark.parametrize("seed", range(10))
def test_a_plans_own_dates_give_back_its_durations(seed):
    random = np.random.default_rng(seed)
    durations = {f"t{at}": int(days) for at, days in enumerate(random.integers(1, 9, 6))}
    links = [(f"t{random.integers(at)}", f"t{at}") for at in range(1, 6)]
    dated = nc.Project(durations, links, start=datetime.date(2026, 3, 2 + seed)).solve().to_frame()
    table = dated[["activity", "start_date", "finish_date"]].assign(after=[None, *(link[0] for link in links)])
    project, _ = read(table.to_csv(index=False))
    assert project.solve().to_frame().duration.tolist() == list(durations.values())


def test_bad_spans_are_refused():
    assert "before" in str(refusal(SPANS + "a,2026-03-04,2026-03-02,"))
    assert "'b' needs both" in str(refusal(SPANS + "a,1,2,|b,2,,a"))


def test_dates_in_doubt_or_under_unknown_headers_get_tried_advice():
    assert [each.options for each in refusal(SPANS + "a,01/03/2026,02/02/2026,").tries] == [{"dayfirst": False}]
    tries = refusal("Task,Kick-off,Handover,After|a,2026-03-02,2026-03-04,|b,2026-03-05,2026-03-06,a").tries
    assert tries[0].options == {"columns": {"start": "Kick-off", "finish": "Handover"}}


@pytest.mark.parametrize(
    "text",
    [
        "Task,Start,End|a,2026-03-02,2026-03-03|b,2026-03-04,2026-03-06",
        "Task,Start,Days|a,2026-03-02,2|b,2026-03-04,3",
        "Task,Start,Duration|a,1,2|b,3,3",
        "Task,Start time,Hours|a,08:00,2|b,10:00,3",
        "Task,Start time,End time|a,0,2|b,2,5",
    ],
)
def test_without_links_each_activity_keeps_its_start(text):
    project, warned = read(text)
    assert project.solve().objective == 5
    assert "no predecessors" in warned
    project, warned = read(text, layout="unlinked")
    assert (project.solve().objective, warned) == (5, "")


def test_a_bare_list_is_read_at_the_second_try():
    text = "task,duration|a,2|b,3"
    assert read(text, **refusal(text).tries[0].options)[0].solve().objective == 3


def test_events_are_not_taken_for_times():
    tries = refusal("task,start,end,duration|a,1,2,5|b,2,3,4|c,1,3,2").tries
    assert {"layout": "unlinked"} not in [each.options for each in tries]


@pytest.mark.parametrize(
    "links",
    [
        {"from": ["a"], "to": ["b"], "lag": [1]},
        {"Task": ["a", "b"], "Predecessor": [None, "a+1"]},
        {"Successor ID": ["b"], "Task ID": ["a"], "Lag": [1]},
    ],
)
def test_links_may_have_a_table_of_their_own(links):
    project, warned = read("task,duration|a,2|b,3", resources=pd.DataFrame(links))
    plan = project.solve()
    assert (plan.objective, plan.critical_path, warned) == (6, ["a", "b"], "")


def test_links_may_be_the_second_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "plan.xlsx") as book:
        pd.DataFrame({"task": ["a", "b"], "duration": [2, 3]}).to_excel(book, sheet_name="Tasks", index=False)
        pd.DataFrame({"predecessor": ["a"], "successor": ["b"]}).to_excel(book, sheet_name="Links", index=False)
    assert nc.read_project(tmp_path / "plan.xlsx", sheet=("Tasks", "Links")).solve().objective == 5


def test_a_link_to_no_activity_is_not_dropped():
    links = pd.DataFrame({"task": ["c", None], "predecessor": ["a", "b"]})
    assert "waits for 'b'" in str(refusal("task,duration|a,2|b,3|c,1", resources=links))


def test_capacities_with_a_period_are_no_links():
    capacities = pd.DataFrame({"resource": ["crew"], "capacity": [1], "from": [0], "to": [10]})
    project, warned = read("task,duration,predecessors,resource|a,2,,crew|b,3,a,crew", resources=capacities)
    assert set(project.to_frame()["resources"]) == {"crew: 1 of 1"} and "'from'" in warned


@pytest.mark.parametrize(
    ("cells", "says"),
    [("2,200,300", "less than"), ("9,400,300", "more than"), ("2,tbc,300", "tbc"), ("2,,300", "cost")],
)
def test_bad_crash_terms_stop_only_crashing(cells, says):
    project, warned = read(f"id,duration,after,crash time,crash cost,normal cost|A,3,,1,500,300|B,4,A,{cells}")
    assert project.solve().objective == 7
    assert says in warned
    for question in (project.time_cost_curve, lambda: project.solve(finish_by=6)):
        with pytest.raises(nc.InputError, match=says):
            question()


def test_crash_times_with_no_costs_stop_only_crashing():
    project, warned = read("code,predecessors,days,crash_days|A,,5,4|B,A,7,5")
    assert (project.solve().objective, warned) == (12, "")
    with pytest.raises(nc.InputError, match="crash_days"):
        project.solve(finish_by=10)


def test_bad_estimates_stop_only_pert_if_there_are_durations():
    plan = read("id,duration,after,optimistic,likely,pessimistic|A,3,,2,3,4|B,4,A,3,,5")[0].solve()
    assert plan.objective == 7
    for question in (lambda: plan.probability(7), plan.simulate, lambda: plan.variance):
        with pytest.raises(nc.InputError, match="only some"):
            question()
    assert "only some" in str(refusal("id,after,optimistic,likely,pessimistic|A,,2,3,4|B,A,3,,5"))


def test_a_column_of_resources_is_found_by_trial():
    tries = refusal("task,duration,after,Plant|a,2,,crane|b,3,,crane", resources=True).tries
    assert tries[0].options == {"columns": {"resource": "Plant"}}


@pytest.mark.parametrize(("status", "warns"), [("In Progress", False), ("Cancelled", True), ("Descoped", True)])
def test_only_a_status_that_could_matter_is_warned_of(status, warns):
    header = "task,duration,after,Baseline Start,Actual Finish,% Complete,Total Float,ES,Status"
    _, warned = read(f"{header}|a,2,,2026-03-02,2026-03-04,100,0,0,Done|b,3,a,2026-03-04,,40,0,2,{status}")
    assert "'Status'" in warned if warns else not warned
