"""Every column is accounted for; units, clocks and layouts are understood."""

import datetime
import io
import warnings

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nicholson as nc

STOPS = "name,x,y,earliest,latest,service\nD,0,0,0,200,0\nA,0,10,40,90,5\nB,10,10,0,15,20\nC,10,0,0,45,5\n"
VALID = {
    "tour": (STOPS, lambda file: nc.read_tsp(file).solve()),
    "shop": (
        "job,step,machine,duration,release\nA,2,drill,5,1\nB,1,drill,5,0\nA,1,saw,4,1\nB,2,mill,3,0\n",
        lambda file: nc.read_job_shop(file).solve(),
    ),
    "plan": ("activity,duration,predecessors,lag\nA,5,,\nB,3,A,2\n", lambda file: nc.read_project(file).solve()),
    "line": ("task,time,predecessors\nA,3,\nB,4,A\nC,2,B\n", lambda file: nc.read_line(file, stations=2).solve()),
    "ship": (
        "from,to,cost,capacity,lower,supply\nP,S,1,4,,\nQ,S,3,,,\nR,S,9,,1,\nP,,,,,9\nQ,,,,,9\nR,,,,,9\nS,,,,,-7\n",
        lambda file: nc.read_transshipment(file).solve(),
    ),
    "route": ("from,to,km,oneway\nA,B,1,no\nB,C,3,no\nC,A,9,yes\n", lambda file: nc.read_network(file).route("C", "A")),
    "traffic": (
        "from,to,free_flow_time,capacity,b,power\nA,B,5,10,2,1\nA,B,9,30,1,2\n",
        lambda file: nc.read_traffic(file, io.StringIO("from,to,trips\nA,B,40\n")).solve(),
    ),
}
WORDS = (
    "time max due open cost job order name notes id no start end after type hours (min) km qty limit xyz total 2 way"
)
HEADERS = st.lists(st.sampled_from(WORDS.split()), min_size=1, max_size=3).map(" ".join)


def text_of(frame):
    return io.StringIO(frame.to_csv(index=False))


@pytest.mark.slow
@pytest.mark.parametrize("kind", VALID)
@given(data=st.data())
def test_a_renamed_or_added_column_changes_nothing_or_is_named(kind, data):
    text, solve = VALID[kind]
    frame = pd.read_csv(io.StringIO(text), dtype=str)
    right, header = solve(io.StringIO(text)).objective, data.draw(HEADERS.filter(lambda name: name not in frame))
    old = data.draw(st.sampled_from([None, *frame]))
    if old is None:
        frame[header] = data.draw(st.lists(st.sampled_from("127"), min_size=len(frame), max_size=len(frame)))
    changed = frame.rename(columns={old: header})
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            found = solve(text_of(changed))
        except nc.InputError:
            return
        reading = (found.problem if kind != "route" else nc.read_network(text_of(changed))).reading
    is_warned_of = any(header in str(each.message) for each in caught)
    # A column that calls itself a name, or a network's other weight, is named by the reading alone.
    is_listed = header in reading.unused and (kind == "route" or {"id", "no", "name", "job"} & set(header.split()))
    is_listed = is_listed or (header in reading.unused and (kind, header) == ("plan", "cost"))  # it delays nothing
    assert found.objective == pytest.approx(right) or is_warned_of or is_listed or header in reading.used


def test_one_warning_names_the_column_what_it_resembles_and_how_to_map_it():
    text = STOPS.replace("latest", "Closing bell").replace("service\n", "service,Notes,Address,Colour,Phone\n")
    with pytest.warns(nc.InputWarning) as caught:
        problem = nc.read_tsp(io.StringIO(text.replace("5\n", "5,ring,1 Mill St,red,01234\n")))
    (message,) = (str(each.message) for each in caught)
    assert "is the close of each window" in message and "--column latest='Closing bell'" in message
    assert problem.reading.unused == ["Closing bell", "Notes", "Address", "Colour", "Phone"]


@pytest.mark.filterwarnings("error")
def test_users_can_say_what_a_column_is():
    text = STOPS.replace("latest", "Shuts at")
    assert nc.read_tsp(io.StringIO(text), columns={"latest": "Shuts at"}).reading.used["Shuts at"] == "latest"
    assert nc.read_tsp(io.StringIO(text), columns={"ignore": ["Shuts at"]}).solve().objective == 40
    strange = pd.DataFrame({"wer": ["A"], "wo": ["saw"], "wie lang": [3]})
    shop = nc.JobShop.from_pandas(strange, columns={"job": "wer", "machine": "wo", "time": "wie lang"})
    assert shop.jobs == {"A": [("saw", 3)]}
    for columns, message in (({"lates": "Shuts at"}, "purposes here"), ({"latest": "Shuts"}, "no column 'Shuts'")):
        with pytest.raises(nc.InputError, match=message):
            nc.read_tsp(io.StringIO(text), columns=columns)


def test_the_command_line_says_what_it_read_and_can_be_strict(cli, saved):
    path = saved("a.csv", STOPS.replace("latest", "Shuts at"))
    run = cli("tour", path, "--json", "--show")
    assert "'service' as service" in run.err and run.json["reading"]["unused"] == ["Shuts at"]
    assert cli("tour", path, "--strict").code == 2
    assert cli("tour", path, "--strict", "--column", "latest=Shuts at").code == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("levels", [["step"], ["release"], ["job", "step"], ["job", "step", "machine"]])
def test_columns_that_were_moved_into_the_index_still_count(levels):
    text = "job,step,machine,duration,release\nA,2,saw,3,4\nA,1,drill,2,4\nB,1,saw,4,1\nB,2,drill,1,1\n"
    table = pd.read_csv(io.StringIO(text))
    found = nc.JobShop.from_pandas(table.set_index(levels)).solve()
    assert found.objective == 9
    assert found.to_frame().equals(nc.JobShop.from_pandas(table).solve().to_frame())


def test_a_matrix_may_be_labelled_by_tuples():
    places = pd.MultiIndex.from_tuples([(0, 0), (0, 1), (1, 1)])
    matrix = pd.DataFrame([[0, 3, 5], [3, 0, 4], [5, 4, 0]], places, places)
    assert nc.TravellingSalesman.from_pandas(matrix).solve().objective == 12


def test_two_candidates_are_named():
    with pytest.raises(nc.InputError, match="'time', 'hours'"):
        nc.read_job_shop(io.StringIO("job,machine,time,hours\nA,saw,1,2\n"))
    with pytest.warns(nc.InputWarning, match="'hours' was not used: 'duration' serves"):
        nc.read_job_shop(io.StringIO("job,machine,duration,hours\nA,saw,1,2\n"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("header", "cells", "total"),
    [
        ("duration", ["1:30", "0:15"], 105),
        ("duration (h)", [1.5, "30 min"], 2),
        ("duration", ["5 days", "1 day?"], 6),
        ("duration", [pd.Timedelta(hours=2), pd.Timedelta(seconds=30)], 120.5),
        ("duration", [datetime.time(1, 30), "PT0H15M0S"], 105),
        ("time_s", [30, "1:30"], 120),
    ],
)
def test_durations(header, cells, total):
    table = pd.DataFrame({"job": ["A", "B"], "machine": "saw", header: cells})
    assert nc.JobShop.from_pandas(table).solve().objective == total
    assert nc.read_job_shop(text_of(table)).solve().objective == total


@pytest.mark.parametrize("tick", ["ns", "us", "s"])
def test_times_are_never_counted_in_numpys_ticks(tick):
    spans = np.array([10, 20], "m8[m]").astype(f"m8[{tick}]")
    work = pd.DataFrame({"job": ["A", "B"], "machine": "saw", "duration": spans})
    assert nc.JobShop.from_pandas(work).solve().objective == 30
    assert nc.JobShop.from_pandas(work.assign(release=np.datetime64("2026-03-02") + 3 * spans)).solve().objective == 80
    tasks = pd.DataFrame({"task": ["A", "B"], "duration": spans, "predecessors": ["", "A"]})
    assert nc.Project.from_pandas(tasks).solve().objective == 30
    legs = pd.DataFrame({"from": ["a", "b"], "to": ["b", "a"], "time": spans})
    assert nc.Network.from_pandas(legs).distance("b", "a") == 20
    assert nc.TravellingSalesman.from_pandas(legs).solve().objective == 30

    with pytest.raises(nc.InputError, match="row 1: 'time' is empty"):
        nc.Network.from_pandas(legs.assign(time=legs.time.where([True, False])))
    with pytest.raises(nc.InputError, match=r"job 1 .* not a plain number"):
        nc.JobShop([[("saw", 2.5)], [("saw", spans[0])]])
    with pytest.raises(nc.InputError, match="a number of seconds"):
        nc.JobShop.from_pandas(work).solve(time_limit=spans[0])


def test_dates_and_clock_times_come_back_as_such():
    ready = pd.to_datetime(["2026-03-02 09:00", "2026-03-02 23:30"])
    table = pd.DataFrame({"job": ["A", "B"], "machine": "saw", "hours": [1, 2], "release": ready})
    for shop in (nc.JobShop.from_pandas(table), nc.read_job_shop(text_of(table))):
        assert shop.solve().to_frame().end_clock.tolist() == ["2026-03-02 10:00", "2026-03-03 01:30"]
    tour = nc.TravellingSalesman([[0, 30], [30, 0]], windows=[("08:00", "17:00"), ("9am", "10:00")], speed=30).solve()
    assert tour.objective == 120 and "1 09:00" in str(tour)
    assert "09:00" in [label.get_text() for label in tour.plot_timetable().get_xticklabels()]


@pytest.mark.parametrize(
    ("text", "read", "message"),
    [
        ("job,machine,duration\nA,saw,1 day\nB,saw,4 h\n", nc.read_job_shop, "a day as 24 hours"),
        ("job,machine,duration,release\nA,saw,2,09:00\n", nc.read_job_shop, "taken as minutes"),
        ("job,machine,duration\nA,Ｓaw,1\nB,saw.,1\n", nc.read_job_shop, "different names"),
        ("name,lat,lon,latest\nD,52,0,99\nA,52.1,0,50\n", nc.read_tsp, "speed"),
        (
            "TYPE: TSP\nDIMENSION: 1\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n",
            nc.read_tsp,
            "CAPACITY",
        ),
    ],
)
def test_assumptions_are_warned_of(text, read, message):
    with pytest.warns(nc.InputWarning, match=message):
        read(io.StringIO(text))


def test_a_workbook_with_sheets_merged_cells_and_times(tmp_path):
    book = openpyxl.Workbook()
    for row in (["job", "machine", "duration"], ["A", "saw", datetime.time(0, 30)], [None, "mill", datetime.time(1)]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    for title, rows in {
        "links": [["from", "to", "cost"], ["P", "S", 2]],
        "nodes": [["node", "supply"], ["P", 3], ["S", -3]],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    with warnings.catch_warnings(action="error"):
        assert nc.read_job_shop(tmp_path / "a.xlsx", sheet="Sheet").jobs == {"A": [("saw", 30), ("mill", 60)]}
    assert nc.read_transshipment(tmp_path / "a.xlsx", sheet=("links", "nodes")).solve().objective == 6
    with pytest.raises(nc.InputError, match="did you mean 'links'"):
        nc.read_network(tmp_path / "a.xlsx", sheet="link")


def test_a_nodes_capacity_limits_what_passes_and_is_named_when_it_blocks():
    links = pd.DataFrame({"from": ["P", "H"], "to": ["H", "S"], "cost": 1})
    nodes = pd.DataFrame({"node": ["P", "H", "S"], "supply": [9, 0, -6], "capacity": [None, 6, None]})
    plan = nc.Transshipment(links, nodes).solve()
    assert plan.to_frame().source.tolist() == ["P", "H"] and list(plan.prices) == ["P", "H", "S"] and plan.plot()
    short = nc.Transshipment(links, nodes.assign(capacity=[None, 4, None])).solve()
    assert (short.unmet, short.blocking_links, short.cross_check().status) == ({"S": 2}, [("H", "H")], "agrees")


def test_a_tableau_and_an_adjacency_matrix_as_frames():
    tableau = pd.DataFrame([[4, 6, 30], [5, 3, 40], [20, 25, None]], ["P", "Q", "Demand"], ["S", "T", "Supply"])
    assert nc.Transshipment(tableau).solve().objective == 155
    assert nc.Network.from_pandas(nx.to_pandas_adjacency(nx.path_graph("ABC"))).distance("A", "C") == 2


def test_other_frames_files_and_streams(tmp_path, cli, monkeypatch):
    frame = pl.DataFrame({"activity": [1, 2], "duration": [2, 3], "predecessors": [None, 1]})
    nc.write_table(frame, tmp_path / "a.parquet")
    with (tmp_path / "a.parquet").open("rb") as file:
        plans = [nc.Project.from_pandas(frame), nc.Project.from_pandas(frame.to_arrow()), nc.read_project(file)]
    assert [plan.solve().objective for plan in plans] == [5, 5, 5]
    monkeypatch.setattr("sys.stdin", io.StringIO("p sp 2 1\na 1 2 7\n"))
    assert cli("route", "-", 1, 2, "--json").json["objective"] == 7


@pytest.mark.parametrize("weight", [None, lambda u, v, data: None if data["km"] > 8 else data["km"] + (u > v)])
def test_networkx_weights(weight):
    graph = nx.gnm_random_graph(12, 30, seed=1)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, np.random.default_rng(0).integers(1, 12, 30))), "km")
    theirs = nx.single_source_dijkstra_path_length(graph, 5, weight=weight or (lambda *_: 1))
    assert nc.Network.from_networkx(graph, weight=weight).reachable(5).to_dict() == theirs


def test_an_edge_list_as_networkx_writes_it(tmp_path):
    nx.write_edgelist(nx.Graph([("a", "b", {"weight": 2.5, "lanes": 2}), ("b", "c", {"weight": 1})]), tmp_path / "a")
    assert nc.read_network(tmp_path / "a").distance("a", "c") == 3.5


def test_the_encoding_can_be_settled(saved):
    path = saved("a.csv", "from,to,km\n北京,上海,1\n", "gbk")
    with pytest.warns(nc.InputWarning, match="encoding="):
        nc.read_network(path)
    with warnings.catch_warnings(action="error"):
        assert nc.read_network(path, encoding="gbk").nodes == ["北京", "上海"]


@pytest.mark.parametrize(
    ("start", "name"), [(b"SQLite format 3\0", "GeoPackage"), (b"\x89HDF\r\n", "OMX"), (b"BZh91AY&SY", "bzip2")]
)
def test_a_binary_format_is_named(start, name, saved):
    with pytest.raises(nc.InputError, match=name) as caught:
        nc.read_project(saved("a.bin", start + bytes(range(256))))
    assert "damaged" not in str(caught.value)


@pytest.mark.filterwarnings("error")
def test_the_shipped_examples_raise_no_warning(cli):
    assert "warning" not in cli("demo").err
    assert nc.read_scenarios(nc.datasets.example("scenarios.csv")) and nc.read_tsp(
        nc.datasets.example("deliveries.csv")
    )


@pytest.mark.filterwarnings("error")
def test_numbered_nodes_are_no_near_twins():
    assert nc.Network.from_pandas(pd.DataFrame({"from": [1], "to": [2], "km": [3]})).distance(1, 2) == 3
