"""A street is found by any of its names, wherever it is named, and a closure that falls short says so."""

import json
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nicholson as nc

BOTH = ["St John's Road", "Ring Road"]
SHARED = [BOTH, tuple(BOTH), np.array(BOTH), str(BOTH), str(np.array(BOTH)), json.dumps(BOTH), "; ".join(BOTH)]
SHARED += ["ring  road;St John's Road", str(["A40;Ring Road", float("nan"), "St John's Road"])]
SHARED += ["(2:Ring Road,St John's Road)"]
pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning")


def streets(*names, **columns):
    """A row of two-way streets from west to east, with a slow bypass."""
    graph = nx.DiGraph(crs="epsg:4326")
    for node in range(len(names) + 1):
        graph.add_node(node, x=8 + node / 100, y=50.0)
    for at, name in enumerate(names):
        data = {column: cells[at] for column, cells in columns.items()}
        graph.add_edges_from([(at, at + 1), (at + 1, at)], name=name, minutes=1, **data)
    graph.add_edge(0, len(names), name="Bypass", minutes=50)
    return graph


def network(*names, **columns):
    return nc.Network.from_networkx(streets(*names, **columns), weight="minutes")


def shut(roads, key):
    return np.isinf(roads.with_closures(key).instance.weights).sum()


def traffic(name):
    links = pd.DataFrame({"from": list("ABA"), "to": list("BCC"), "free_flow_time": [1, 1, 50], "capacity": 1e6})
    return nc.Traffic(links.assign(name=[name, "Mill Lane", "Bypass"]), {("A", "C"): 100})


@pytest.mark.parametrize("name", SHARED, ids=repr)
def test_a_link_is_closed_by_any_of_its_names(name):
    roads = network("West Lane", name, "Ring Road")
    assert [shut(roads, key) for key in ("Ring Road", "name=Ring Road", {"name": "Ring Road"})] == [4, 4, 4]
    assert [shut(roads, key) for key in ("St John's Road", "Ring Road eastbound")] == [2, 2]
    assert roads.with_weights({"Ring Road": 7}).route(0, 3).objective == 15
    with pytest.raises(nc.InputError):
        roads.with_closures("Ring")


@pytest.mark.parametrize("name", [str(BOTH), "; ".join(BOTH)])
def test_scenarios_counts_and_select_links_find_a_shared_name(name):
    problem = traffic(name)
    assert problem.solve().compare_counts({"Ring Road": 90}).rmse == pytest.approx(10)
    assert problem.solve().trips_using("Ring Road").trips.tolist() == [100]
    for edit, minutes in [({"close": "Ring Road"}, 50), ({"change": {"Ring Road": {"free_flow_time": 9}}}, 10)]:
        found = problem.apply(nc.Scenario("works", **edit)).solve()
        assert found.total_travel_time == pytest.approx(100 * minutes)


@pytest.mark.parametrize("suffix", ["graphml", "csv", "gpkg"])
def test_a_list_of_names_is_found_in_a_file(suffix, tmp_path):
    graph, path = streets("West Lane", str(BOTH), "Ring Road"), tmp_path / f"roads.{suffix}"
    if suffix == "graphml":
        nx.write_graphml(graph, path)
    elif suffix == "csv":
        nx.to_pandas_edgelist(graph).to_csv(path, index=False)
    else:
        lines = network("West Lane", BOTH, "Ring Road").to_geopandas()
        lines[["name", "minutes", "geometry"]].assign(oneway="yes").to_file(path)
    with warnings.catch_warnings(action="ignore"):
        roads = nc.read_network(path, weight="minutes")
    assert shut(roads, "Ring Road") == 4


@pytest.mark.parametrize("name", [BOTH, "; ".join(BOTH)])
def test_a_profile_applies_to_a_street_or_to_one_direction(name):
    roads, rush = network("West Lane", name, "Ring Road"), [(0, 5), (60, 5)]
    for key, there, back in [("Ring Road", 11, 11), ("St John's Road", 7, 7), ("Ring Road westbound", 3, 11)]:
        timed = roads.with_profiles({key: rush})
        assert [timed.route(*ends, depart=0).objective for ends in [(0, 3), (3, 0)]] == [there, back]


def test_a_cell_is_still_found_whole():
    assert shut(network("A; B", "[unnamed]", "A"), ["A; B", "[unnamed]"]) == 4


@pytest.mark.parametrize("name", ["Ring Road North", "N. Ring Road", "A40 / Ring Road", "Ring Road (slip)"])
def test_a_namesake_that_stays_open_is_named(name):
    roads = network(name, "Ring Road")
    with pytest.warns(nc.InputWarning, match="leaves open .* write 'name=Ring Road'"):
        assert shut(roads, "Ring Road") == 2
    assert (shut(roads, "name=Ring Road"), shut(roads, ["Ring Road", name])) == (2, 4)


def test_only_a_streets_own_other_names_are_namesakes():
    with pytest.warns(nc.InputWarning, match="alt_name=Ring Road"):
        shut(network("A", "Ring Road", alt_name=["Ring Road", None]), "Ring Road")
    assert shut(network("Spring Road", "Ring Road", to_name=["Ring Road", None]), "Ring Road") == 2


def test_a_closure_that_closes_nothing_says_so():
    roads = network("A", "Ring Road").with_closures("Ring Road")
    for key in ("Ring Road", roads.links.name == "Rign Road", roads.links[roads.links.name == "Rign Road"]):
        with pytest.warns(nc.InputWarning, match="changes nothing|no link is closed"):
            roads.with_closures(key)
    with pytest.warns(nc.InputWarning, match="no link is closed"):
        nc.Scenario("works", close=roads.links[roads.links.name == "Rign Road"])
    closure = nc.Scenario("works", close="Ring Road")
    with pytest.warns(nc.InputWarning, match="'works': closing 'Ring Road' changes nothing"):
        nc.study(traffic("Ring Road").apply(closure), [closure])
