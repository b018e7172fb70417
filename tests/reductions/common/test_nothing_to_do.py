"""Every application warns, once and in the same words, of a problem with nothing to do."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nicholson as nc

pytestmark = pytest.mark.filterwarnings("error")

LANES = pd.DataFrame({"from": ["a"], "to": ["b"], "cost": [4]})
ROADS = pd.DataFrame({"from": ["a"], "to": ["b"], "free_flow_time": [4], "capacity": [10]})
LEGS = [[0, 1], [1, 0]]


def graph_without_demand(edges):
    graph = nx.DiGraph(edges)
    nx.set_node_attributes(graph, 0, "demand")
    return graph


def assert_warns_once(make):
    with pytest.warns(nc.InputWarning, match="there is nothing to do, since") as caught:
        make()
    assert len(caught) == 1


@pytest.mark.parametrize(
    "make",
    [
        lambda: nc.Fleet([[0]]),
        lambda: nc.Fleet(np.zeros((3, 3))),
        lambda: nc.Fleet(LEGS, skip_penalties=0),
        lambda: nc.TravellingSalesman([[0]]),
        lambda: nc.TravellingSalesman.from_coordinates([(0, 0)] * 3),
        lambda: nc.JobShop([[("saw", 0)]]),
        lambda: nc.JobShop(pd.DataFrame({"job": ["a"], "machine": ["saw"], "duration": [0]})),
        lambda: nc.Project({"dig": 0}),
        lambda: nc.AssemblyLine([0, 0], cycle_time=5),
        lambda: nc.Transshipment(LANES, {"a": 3}),
        lambda: nc.Transshipment(LANES, {"b": -3}, allow_shortage=True),
        lambda: nc.Transshipment.from_matrix([[1, 2]], [3], [0, 0], maximise=True),
        lambda: nc.Transshipment.from_networkx(graph_without_demand([("a", "b", {"weight": 1})])),
        lambda: nc.Transshipment.maximum_flow([("a", "b", 0)], "a", "b"),
        lambda: nc.Traffic(ROADS, {("a", "b"): 0}),
    ],
)
def test_from_python(make):
    assert_warns_once(make)


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (nc.read_fleet, "name,x,y\nDepot,1,2\n"),
        (nc.read_tsp, "name,x,y\nDepot,1,2\n"),
        (nc.read_job_shop, "job,machine,duration\na,saw,0\n"),
        (nc.read_project, "task,duration,after\ndig,0,\npour,0,dig\n"),
    ],
)
def test_from_a_file(read, text, tmp_path):
    (tmp_path / "idle.csv").write_text(text)
    assert_warns_once(lambda: read(tmp_path / "idle.csv"))


def test_work_of_another_kind_is_still_work():
    nc.Project({"pour": 0, "set": 0}, [("pour", "set", 3)])
    nc.Fleet(np.zeros((3, 3)), demands=[0, 2, 2], vehicles=nc.Vehicle(count=2, capacity=3, fixed_cost=1))
    nc.Transshipment.from_networkx(graph_without_demand([(1, 2, {"weight": -2, "capacity": 1}), (2, 1, {"weight": 1})]))
