"""What is said of one table leaves the others alone, and advice says which table it is about."""

import io

import pytest

import nicholson as nc

ORDERS = "x,name,y,rebate,demand\n0,Depot,0,1,0\n1,A,2,4,3\n4,B,5,2,6\n"
VANS = "name,count,capacity,fixed cost\nvan,2,10,5\n"


def fleet(columns):
    return nc.read_fleet(io.StringIO(ORDERS), io.StringIO(VANS), columns=columns)


def test_a_position_is_for_the_first_table():
    reading = fleet({"ignore": 4, "name": 2}).reading
    assert reading.unused == ["rebate"]
    assert reading.used["count"] == "count"


def test_a_position_that_only_a_further_table_could_use_is_refused():
    with pytest.raises(nc.InputError, match=r"say vehicles\.fixed_cost"):
        fleet({"ignore": 4, "fixed_cost": 4})
    assert fleet({"ignore": 4, "vehicles.fixed_cost": 4}).reading.unused == ["rebate"]


def test_a_missing_column_is_asked_for_by_its_table(saved):
    jobs = saved("jobs.csv", "job,machine,duration\na,m,1\nb,m,2\n")
    with pytest.raises(nc.InputError, match=r"--column setups\.setup=\.\.\."):
        nc.read_job_shop(jobs, setups=saved("changes.csv", "from,to,wa\na,b,1\nb,a,3\n"))


def test_printed_lists_of_other_rows_are_not_passed_over():
    tasks = 'task,duration,wa\n1,1,[]\n2,2,[1]\n3,2,"[1, 2]"\n4,2,"(2, 3)"\n'
    with pytest.warns(nc.InputWarning, match="'wa'"):
        nc.read_line(io.StringIO(tasks), cycle_time=5)
