"""What particular columns mean, alone and beside those that they could contradict."""

import warnings

import pandas as pd
import pytest

import nicholson as nc
from tests.reductions.columns.column_samples import written


@pytest.fixture
def table(tmp_path):
    return lambda text, name="table.csv": written(tmp_path / name, text)


def quietly(read, *arguments, **options):
    with warnings.catch_warnings(action="error"):
        return read(*arguments, **options)


@pytest.mark.parametrize(
    ("text", "makespan"),
    [
        ("job,machine,alternative machine,duration/P1,press 1,press 2,4/P2,press 1,press 2,4", 4),
        ("job,work centre,Alt. Work Centre,duration/A,saw,-,4/B,saw,laser,3/C,saw,none,1", 5),
        ("job,machine,backup machine 1,backup machine 2,duration/A,1,2,3,4/B,1,2,3,4/C,1,2,3,4", 4),
        ("job,machine,alternate machine,duration/A,1,2,4/B,2,,3/C,1,,5", 7),
        ("job,machine,alternative,duration/A,saw,laser,4/B,laser,,1/C,saw,,5", 5),
        ("job,machine,spare machine,duration/A,saw,laser|jet,4/B,saw,laser|jet,4/C,saw,,4", 4),
        ("job,step,machine,alternative machine,duration/A,1,saw,1,4/A,1,jet,2,5/B,1,saw,1,4", 5),
        ("job,step,machine,alternative machine,duration/A,1,7,1,4/A,1,8,2,5/B,1,7,1,4", 5),
    ],
)
def test_an_alternative_machine_is_a_choice(table, text, makespan):
    path = table(text)
    shop = quietly(nc.read_job_shop, path)
    assert shop.solve().objective == makespan
    assert quietly(nc.JobShop.from_pandas, pd.read_csv(path)).jobs == shop.jobs
    assert quietly(nc.JobShop.from_pandas, shop.to_frame()).jobs == shop.jobs


def test_a_machine_with_a_row_of_its_own_keeps_its_time(table):
    path = table("job,step,machine,duration,alternative machine/A,1,M1,5,M2/A,1,M2,7,M1")
    assert list(quietly(nc.read_job_shop, path).to_frame()["duration"]) == [5, 7]


def test_routings_have_alternative_machines(table):
    routings = table("part,machine,alternative machine,time per piece/pin,saw,jet,2", "routings.csv")
    orders = table("order,part,quantity/W1,pin,3/W2,pin,3")
    assert quietly(nc.read_job_shop, orders, routings=routings).solve().objective == 6


@pytest.mark.parametrize(
    "text",
    [
        "job,machine,option,duration/A,saw,gloss,4/B,saw,matt,4",
        "job,machine,alternative,duration/A,saw,1,4/A,jet,2,4",
        "job,machine,alternative machine,duration/A,saw,yes,4/B,saw,no,4",
    ],
)
def test_alternatives_that_give_no_choice_are_warned_of(table, text):
    with pytest.warns(UserWarning, match="was not used: for a choice of machines"):
        assert nc.read_job_shop(table(text)).solve().objective == 8


def test_a_blank_duration_on_a_machine_is_warned_of_beside_a_wait(table):
    with pytest.warns(UserWarning, match="line 3: 'duration' is empty"):
        nc.read_job_shop(table("job,machine,duration,wait/A,saw,2,/A,oven,,5"))
    for step in ("oven,0", ","):
        assert quietly(nc.read_job_shop, table(f"job,machine,duration,wait/A,saw,2,/A,{step},5")).solve().objective == 7


def test_resources_of_none_leave_a_tables_own_out_with_a_warning(table):
    staffed = table("task,duration,after,resource/A,2,,crane: 1 of 1/B,3,,crane: 1 of 1")
    with pytest.warns(nc.InputWarning, match="resources are ignored"):
        assert nc.read_project(staffed, resources=None).solve().objective == 3
    assert quietly(nc.read_project, table("task,duration,after/A,2,/B,3,"), resources=None).solve().objective == 3


def test_two_outlines_are_warned_of_only_if_they_differ(table):
    text = "task,duration,after,outline level,wbs/A,,,1,1/B,3,,2,1.1/C,4,,1,{}"
    quietly(nc.read_project, table(text.format("2")))
    with pytest.warns(UserWarning, match="'outline level' gives another outline"):
        nc.read_project(table(text.format("1.2")))


def test_a_roads_greatest_time_is_not_passed_over(table):
    roads = table("from,to,km,max time (min)/Depot,Mill,12,30/Mill,Depot,12,30", "roads.csv")
    with pytest.warns(UserWarning, match="no speed"), pytest.warns(UserWarning, match="'max time .min.' is not used"):
        nc.read_fleet(table("name,latest (min)/Depot,/Mill,90"), network=roads)
