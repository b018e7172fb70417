"""Lists of roads that do not say which way they run, adjacency lists, tables of nodes, and tables with no header."""

import json
import subprocess
import sys
import warnings

import pandas as pd
import pytest

import nicholson as nc
from nicholson.datasets.readers.networks import read_roads
from nicholson.reductions.routing.queries import check_one_way

ROADS = "A,B,1.5\nC,B,1\nA,C,9\nC,D,2\n"


@pytest.fixture
def write(tmp_path):
    def written(text, name="table.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    with warnings.catch_warnings(action="error", category=nc.InputWarning):
        yield written


@pytest.mark.parametrize("header", ["", "city_a,city_b,km\n"])
@pytest.mark.parametrize(
    "ask",
    [
        lambda roads: roads.route("A", "D"),
        lambda roads: roads.distance("D", "A"),
        lambda roads: roads.distances(["A"], ["C"]),
        lambda roads: roads.routes("A", "D", k=2),
        lambda roads: roads.prepare().matrix(["A", "C"]),
        lambda roads: roads.reachable("A", within=3),
        lambda roads: roads.closest(["A"], ["D"]),
        lambda roads: roads.accessibility(["A"], ["C"], within=3),
    ],
)
def test_an_unsaid_direction_warns_once_where_it_matters(write, header, ask):
    file = write(header + ROADS)
    roads = nc.read_network(file)
    assert roads.distance("A", "B") == 1.5
    with pytest.warns(nc.InputWarning, match="undirected=True.*--undirected"):
        ask(roads)
    ask(roads)
    ask(nc.read_network(file, undirected=False))
    assert nc.read_network(file, undirected=True).distance("A", "D") == 4.5


def test_checks_that_overlap_warn_once(write):
    roads = nc.read_network(write(ROADS))

    def meanwhile(other):
        roads.distance("D", "A")
        return 1.0

    with pytest.warns(nc.InputWarning, match="one-way") as caught:
        check_one_way(roads.router, 2.0, meanwhile)
    assert len(caught) == 1


def test_a_fleet_doubts_one_way_roads(write):
    roads = read_roads(write("u,v,km\nA,B,1\nB,C,1\nC,A,9\n"), columns=None, header=None, sheet=None)
    with pytest.warns(nc.InputWarning, match="a shorter route.*a column 'oneway'"):
        nc.read_fleet(write("name\nA\nB\nC\n", "stops.csv"), network=roads)


def test_traffic_has_no_doubt_of_its_directions(write):
    links = write("from,to,capacity,free_flow_time\n1,2,100,3\n2,3,100,4\n")
    traffic = nc.read_traffic(links, write("origin,destination,trips\n1,3,5\n", "t.csv"))
    assert traffic.instance.roads.links.one_way_doubt is None


def test_from_and_to_warn_only_of_a_missing_route(write):
    roads = nc.Network(pd.read_csv(write("from,to,km\n" + ROADS + "E,F,1\n")))
    assert roads.distance("A", "D") == 11
    assert roads.route("A", "F").status == "infeasible"
    with pytest.warns(nc.InputWarning, match="a route only if"):
        roads.route("D", "A")


@pytest.mark.parametrize("text", [ROADS + "B,A,7\n", "u,v,km,oneway\n" + ROADS.replace("\n", ",yes\n")])
def test_a_table_that_shows_its_directions_gets_no_warning(write, text):
    assert nc.read_network(write(text)).route("D", "A").status == "infeasible"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.txt", "# roads\nA: B 3, C 9\nB: C 2.5\nC:\n"),
        ("g.txt", "A: B 3\nB: C 2.5\n"),
        ("g.txt", "A: (B, 3), (C, 9)\nB: (C, 2.5)\n"),
        ("g.txt", "A: B(3); C(9)\nB: C(2.5)\n"),
        ("g.json", '{"A": {"B": 3, "C": 9}, "B": {"C": 2.5}, "C": {}}'),
        ("g.json", '{"A": [["B", 3], ["C", 9]], "B": [["C", 2.5]]}'),
        ("g.json", '{"A": {"B": {"km": 3}}, "B": {"C": {"km": 2.5}}}'),
    ],
)
def test_adjacency_lists(write, name, text):
    assert nc.read_network(write(text, name)).distance("A", "C") == 5.5


def test_an_adjacency_list_without_weights_counts_links(write):
    with pytest.warns(nc.InputWarning, match="counts as 1"):
        assert nc.read_network(write("Gate 1: Gate 2\nGate 2: Hall\n", "g.txt")).distance("Gate 1", "Hall") == 2


@pytest.mark.slow
def test_a_table_of_nodes_follows_the_links(write):
    links = write("from,to,km\n1,2,3\n2,3,4\n")
    nodes = write("id,name,lat,lon\n3,Mill,50.02,8\n1,Depot,50,8\n2,Inn,50.01,8\n", "nodes.csv")
    output = links.with_name("route.geojson")
    words = ["route", links, nodes, "Depot", "Mill", "--directed", "--strict", "--json", "--output", output]
    done = subprocess.run([sys.executable, "-m", "nicholson", *words], capture_output=True, check=True)
    assert json.loads(done.stdout)["objective"] == 7
    assert "50.02" in output.read_text()


def test_named_rows_of_costs_keep_their_first(write):
    file = write("Ann,9,2,7,8\nBob,6,4,3,7\nCy,5,8,1,8\nDi,7,6,9,4\n")
    with pytest.warns(nc.InputWarning, match="taken as costs"):
        assert nc.read_transshipment(file, assignment=True).solve().objective == 13
    with pytest.raises(nc.InputError) as refusal:
        nc.read_transshipment(file)
    assert nc.read_transshipment(file, **refusal.value.tries[0].options).solve().objective == 13


def test_three_trips_with_no_header_are_a_list(write):
    links = write("from,to,capacity,free_flow_time\n1,2,100,3\n2,3,100,4\n1,3,100,9\n")
    with pytest.warns(nc.InputWarning, match="origin, destination and trips"):
        assert "93 trips between 3 pairs" in nc.read_traffic(links, write("1,2,3\n1,3,40\n2,3,50\n", "t.csv")).summary


@pytest.mark.parametrize("trips", ["1,2,3\n2,0,40\n3,50,0\n", "0,2,3\n1,0,0\n2,0,40\n3,50,0\n"])
def test_trips_to_two_zones_stay_a_matrix(write, trips):
    links = write("from,to,capacity,free_flow_time\n1,2,100,3\n2,3,100,4\n3,1,100,9\n")
    with pytest.warns(nc.InputWarning, match="taken as the header"):
        assert "90 trips between 2 pairs" in nc.read_traffic(links, write(trips, "t.csv")).summary
