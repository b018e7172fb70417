"""One layout's failure does not end the reading, and a first row of data is not taken for a header quietly."""

import io
import string
import warnings

import pandas as pd
import pytest

import nicholson as nc
from nicholson.reductions.common.tables.headers import Column
from nicholson.reductions.common.tables.layouts import Layout
from nicholson.reductions.common.tables.ledger import Ledger


def read(reader, text, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        file = io.StringIO(text)
        file.name = "table.csv"
        return reader(file, **options), " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("letters", [string.ascii_uppercase, string.ascii_lowercase])
@pytest.mark.parametrize("size", [12, 13, 16, 26])
@pytest.mark.parametrize("first_linked", [1, 11, 13])
def test_lettered_activities_are_not_pert_symbols(letters, size, first_linked):
    names = letters[:size]
    rows = [f"{name},{at + 1},{names[at - 1] if at >= first_linked else ''}" for at, name in enumerate(names)]
    project, warned = read(nc.read_project, "\n".join(["Activity,Duration,Predecessors", *rows]))
    assert project.to_frame()["duration"].tolist() == list(range(1, size + 1))
    assert not warned


def failing(layout, grid, told):
    raise nc.InputError("this layout cannot cope")


SIZE = Column("size", "size")
FAILING = Layout("failing", "never", (SIZE,), propose=failing)


def test_a_layout_that_fails_gives_way_to_one_that_fits():
    table = Ledger().read(pd.DataFrame({"size": [4]}), [FAILING, Layout("list", "rows", (SIZE,))])
    assert table.cells(SIZE) == [4]


def test_the_failure_is_raised_if_no_layout_fits():
    with pytest.raises(nc.InputError, match="cannot cope"):
        Ledger().read(pd.DataFrame({"colour": [4]}), [FAILING, Layout("list", "rows", (SIZE,))])


def test_a_layout_whose_numbers_are_words_gives_way():
    text = "task,duration,predecessors,optimistic,pessimistic\ndig,2,,Ann,Bob\npour,3,dig,Cy,Di\n"
    assert read(nc.read_project, text)[0].to_frame()["duration"].tolist() == [2, 3]


def test_one_bad_cell_is_named_and_leads_to_no_other_layout():
    text = "task,duration,predecessors,optimistic,pessimistic\ndig,2,,1,3\npour,3,dig,too,4\nset,3,dig,1,4\n"
    with pytest.raises(nc.InputError, match="'too'"):
        read(nc.read_project, text)


@pytest.mark.parametrize(
    ("text", "layout", "jobs"),
    [
        ("3,2,4\n1,5,2\n4,1,3\n2,2,6\n", "jobs-down", 4),
        ("3,2,4\n1,5,2\n4,1,3\n2,2,6\n", "jobs-across", 3),
        ("2,2,5\n1,5,2\n4,1,3\n2,2,6\n", "jobs-down", 4),
        ("3.5 2 4\n1 5 2\n4 1 3\n2 2 6\n", "jobs-down", 4),
        ("axle,3,2,4\ngear,1,5,2\nhub,4,1,3\ncam,2,2,6\n", "jobs-down", 4),
        ("J1,1,2,3\nJ2,1,5,2\nJ3,4,1,3\nJ4,2,2,6\n", "jobs-down", 4),
        ("A,30,2,4\nB,1,5,2\nC,4,1,3\nD,2,2,6\n", "jobs-down", 4),
        ("saw,3,2,4\nmill,1,5,2\nlathe,4,1,3\ndrill,2,2,6\n", "jobs-across", 3),
    ],
)
def test_a_flow_shop_with_no_header_keeps_every_time(text, layout, jobs):
    shop, warned = read(nc.read_job_shop, text, layout=layout)
    frame = shop.to_frame()
    assert (len(frame), frame["job"].nunique()) == (12, jobs)
    assert "no header" in warned


@pytest.mark.parametrize(
    ("text", "is_doubted"),
    [
        ("job,3,2\naxle,1,5\ngear,4,1\n", False),
        (",3,2\naxle,1,5\ngear,4,1\n", False),
        ("Part,1,2\naxle,1,5\ngear,4,1\n", False),
        ("cam,1,2\naxle,1,5\ngear,4,1\n", True),
        ("-,1,2\nA,1,5\nB,4,1\n", False),
        ("X,1,2\nA,1,5\nB,4,1\n", False),
        ("0,1\n1,5\n4,1\n", False),
        ("1,2\n1,5\n4,1\n", True),
        ("Zeile,205,101\naxle,1,5\ngear,4,1\n", True),
    ],
)
def test_machines_may_still_go_by_numbers(text, is_doubted):
    shop, warned = read(nc.read_job_shop, text, layout="jobs-down")
    assert len(shop.to_frame()) == 4
    assert ("taken as the header" in warned) == is_doubted


@pytest.mark.parametrize("mark", ["-", ""])
def test_a_first_job_may_skip_a_machine(mark):
    shop, warned = read(nc.read_job_shop, f"3,{mark},4\n1,5,2\n4,1,3\n", layout="jobs-down")
    assert len(shop.to_frame()) == 8
    assert "title" not in warned


def test_a_corner_that_is_named_is_a_header():
    text = "Widget,20,10,30\naxle,12,15,40\ngear,3,22,9\n"
    shop, warned = read(nc.read_job_shop, text, layout="jobs-down", columns={"job": "Widget"})
    assert (len(shop.to_frame()), warned) == (6, "")


def test_machines_numbered_in_tens_are_no_job():
    shop, _ = read(nc.read_job_shop, "Widget,10,20,30\naxle,12,15,40\ngear,3,22,9\n", layout="jobs-down")
    assert set(shop.to_frame()["job"]) == {"axle", "gear"}


def test_an_assignment_whose_header_could_be_costs_is_warned_of():
    problem, warned = read(nc.read_transshipment, "Ann,9,2,7\nBob,6,4,3\nCy,5,8,1\n", assignment=True)
    assert "3 rows to 3 columns" in problem.summary
    assert "not as a header" in warned


def test_a_stop_may_be_named_like_its_load():
    fleet, _ = read(nc.read_fleet, "name,x,y,demand\nDepot,0,0,\ndemand,1,1,3\nB,2,2,4\n", capacity=9)
    assert fleet.to_frame()["demand"].tolist()[1:] == [3, 4]
    assert "nothing to do" in read(nc.read_fleet, "name,x,y,demand\nD,1,1,0\n", capacity=9)[1]


@pytest.mark.slow
def test_a_long_table_is_not_tried_across_the_page():
    rows = "".join(f"J{at // 5},M{at % 5},{at % 9 + 1},{at // 5}\n" for at in range(20_000))
    assert len(read(nc.read_job_shop, "job,machine,duration (h),due (h)\n" + rows)[0].to_frame()) == 20_000


def test_a_first_job_that_is_named_like_the_rest_is_never_a_header():
    with pytest.raises(nc.InputError, match="no header") as refusal:
        read(nc.read_job_shop, "J1,3,4,5\nJ2,2,6,1\nJ3,4,4,2\nJ4,1,1,7\n")
    assert refusal.value.tries[0].options == {"header": False, "layout": "jobs-down"}
    assert refusal.value.tries[0].reads.startswith("4 jobs on 3 machines")


def test_demands_may_be_given_before_supplies():
    costs, demands, supplies = "from,to,cost\nA,B,2\n", "node,demand\nB,5\n", "node,supply\nA,5\n"
    problem = nc.read_transshipment(*map(io.StringIO, (costs, demands, supplies)))
    assert problem.solve().objective == 10


def test_a_first_column_that_counts_names_the_jobs():
    shop, warned = read(nc.read_job_shop, "1,5,4\n2,5,6\n3,3,2\n4,6,4\n", layout="jobs-down", header=False)
    assert shop.to_frame()["duration"].tolist() == [5, 4, 5, 6, 3, 2, 6, 4]
    assert "counts the rows" in warned


def test_the_one_reading_without_a_cycle_is_taken():
    project, warned = read(nc.read_project, "1,2,3\n1,3,1\n2,3,2\n2,4,1\n3,4,2\n")
    assert project.solve().objective == 7
    assert "no header" in warned


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        ("-109,-370\n-300,-512\n34,-510\n", {"x": "lon", "y": "lat"}),
        ("151.2,-33.8\n151.1,-33.9\n151.0,-33.7\n", {"latitude": "lon", "longitude": "lat"}),
    ],
)
def test_coordinates_off_the_globe_are_offered_swapped_or_on_a_plane(rows, columns):
    with pytest.raises(nc.InputError, match="faults") as refusal:
        read(nc.read_tsp, "lat,lon\n" + rows)
    assert refusal.value.tries[0].options == {"columns": columns}


@pytest.mark.parametrize("symbol", ["t_i", "d_{ij}", "m_j"])
def test_a_symbol_with_a_subscript_is_no_unit(symbol):
    project, warned = read(nc.read_project, f"task,duration ({symbol}),predecessors\ndig,2,\n")
    assert (project.summary, warned) == ("1 activity with 0 links", "")


def test_the_column_that_predecessors_refer_to_is_offered():
    with pytest.raises(nc.InputError, match="unknown activity") as refusal:
        read(nc.read_project, "Kod,task,duration,predecessors\nA,dig,2,\nB,pour,3,A\nC,set,1,B\n")
    assert [each.options for each in refusal.value.tries] == [{"columns": {"task": "Kod"}}]
