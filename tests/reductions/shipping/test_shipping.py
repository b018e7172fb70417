from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nicholson as nc

pytestmark = pytest.mark.filterwarnings("ignore:no link touches")

NODE = st.integers(0, 5)
LINKS = st.tuples(NODE, NODE, st.integers(-3, 40), st.none() | st.integers(0, 9), st.sampled_from([0, 0, 0, 0, 1]))


def problem(rows, supplies):
    return nc.Transshipment(
        pd.DataFrame(rows, columns=["from", "to", "cost", "capacity", "lower"][: len(rows[0])]), supplies
    )


@given(
    st.lists(LINKS, min_size=1, max_size=24),
    st.lists(st.integers(-4, 7), min_size=6, max_size=6),
    st.sampled_from([1, 10, 3]),
    st.sampled_from([1, 10, 7]),
)
def test_any_problem_agrees_with_or_tools_in_any_units(rows, supplies, amounts, money):
    def solve(amounts, money):
        scaled = [
            (a, b, c / money, None if u is None else (u + low) / amounts, low / amounts) for a, b, c, u, low in rows
        ]
        return problem(scaled, {node: supply / amounts for node, supply in enumerate(supplies)}).solve()

    whole, scaled = solve(1, 1), solve(amounts, money)
    assert whole.cross_check().status == scaled.cross_check().status == "agrees"
    assert scaled.status == whole.status and bool(whole.unmet) == (whole.status == "infeasible")
    if whole.status == "optimal":
        assert scaled.objective * amounts * money == pytest.approx(whole.objective, abs=1e-8)


@given(st.integers(0, 999))
def test_networkx_graphs_agree_with_network_simplex(seed):
    graph, random = nx.MultiDiGraph(nx.cycle_graph(12, nx.DiGraph)), np.random.default_rng(seed)
    nx.set_edge_attributes(graph, 500, "weight")
    for a, b, cost, room in random.integers([0, 0, -20, 1], [12, 12, 300, 9], (50, 4)).tolist():
        graph.add_edge(a, b, weight=cost, capacity=room)
    demands = random.integers(-9, 9, 11).tolist()
    nx.set_node_attributes(graph, dict(enumerate([*demands, -sum(demands)])), "demand")
    shipping = nc.Transshipment.from_networkx(graph)
    assert shipping.solve().objective == nx.network_simplex(graph)[0] == nx.network_simplex(shipping.to_networkx())[0]


def test_published_optima_are_proved_by_the_prices(data, published):
    for row in published("flow/optima.csv"):
        plan = nc.read_transshipment(data / "flow" / row["file"]).solve()
        table = plan.to_frame()
        assert plan.objective == int(row["optimum"]) == table.cost.sum() and plan.cross_check().status == "agrees"
        assert (table.flow == table.capacity)[table.reduced_cost < 0].all()
        assert (table.flow == plan.problem.instance.lower)[table.reduced_cost > 0].all()


@pytest.mark.parametrize("third", [1 / 3, 0.3333333333])
def test_thirds_balance_one(third):
    plan = problem([(a, "x", np.pi) for a in "abc"], dict.fromkeys("abc", third) | {"x": -1}).solve()
    assert plan.objective == pytest.approx(np.pi) and plan.cross_check().status == "agrees"


def test_spare_supply_stays_home_at_no_price():
    plan = problem([("a", "x", 1.5, 4), ("b", "x", 3, None)], {"a": 9, "b": 9, "island": 5, "x": -6}).solve()
    assert (plan.objective, plan.flows, plan.prices) == (12, {0: 4, 1: 2}, {"a": 0, "b": 0, "island": 0, "x": 3})


def test_what_cannot_be_met_and_what_blocks_it_are_named():
    plan = problem([("a", "hub", 1, 4), ("hub", "x", -1, 9), ("a", "y", 1, 9)], {"a": 20, "x": -6, "y": -2}).solve()
    assert (plan.status, plan.unmet, plan.blocking_links) == ("infeasible", {"x": 2}, [("a", "hub")])
    assert "x lacks 2" in str(plan) and "a → hub" in str(plan)


def test_an_endless_gain_is_called_unbounded():
    plan = problem([("a", "b", 1), ("b", "a", -2)], {}).solve()
    assert (plan.status, plan.objective, sorted(plan.blocking_links)) == ("unbounded", None, [("a", "b"), ("b", "a")])


def test_the_check_catches_a_spoiled_plan_and_a_worse_one():
    plan = problem([("a", "x", 1), ("a", "x", 2)], {"a": 1, "x": -1}).solve()
    for flow, cost in (([0, 0], 0), ([0, 1], 2), ([1, 0], 3)):
        spoiled = replace(plan, _result=plan._result._replace(flow=np.array(flow, float)), objective=cost)
        assert spoiled.cross_check().status == "disagrees"


def test_bad_input_is_named():
    with pytest.raises(nc.InputError, match="must carry 5 but its capacity is 2"):
        problem([("a", "b", 1, 2, 5)], {})
    with pytest.raises(nc.InputError, match="directed"):
        nc.Transshipment.from_networkx(nx.Graph([(0, 1, {"weight": 1})]))


@pytest.mark.parametrize("supply", [10, 1e10, 1e12, 1e30, np.inf])
@pytest.mark.parametrize("demand", [10 / 3, 3.25, 3])
def test_unused_supply_changes_nothing(supply, demand):
    for capacity, cost in ((2, None), (4, 5 * demand)):
        plan = problem([("Mill", "Shop", 5, capacity)], {"Mill": supply, "Shop": -demand}).solve()
        assert plan.objective == (cost and pytest.approx(cost, rel=1e-13)) and plan.cross_check().status == "agrees"


@pytest.mark.parametrize("capacity", [1e6, 1e12, 1e18])
def test_unused_capacity_changes_nothing(capacity):
    plan = problem([("a", "b", -6, capacity)], {"a": 10 / 3, "b": -10 / 3}).solve()
    assert plan.objective == pytest.approx(-20, rel=1e-13) and plan.cross_check().status == "agrees"


def test_a_huge_capacity_binds_on_a_gainful_cycle():
    plan = problem([("a", "b", -2, 1e9), ("b", "a", 1, None), ("a", "c", 1, 5)], {"a": 4, "c": -3}).solve()
    assert plan.objective == 3 - 10**9 and plan.cross_check().status == "agrees"


def test_a_large_demand_does_not_excuse_a_small_one():
    plan = problem([("a", "big", 1, None), ("a", "small", 1, 2)], {"a": np.inf, "big": -1e10, "small": -10 / 3}).solve()
    assert plan.unmet == {"small": pytest.approx(4 / 3, rel=1e-3)} and plan.cross_check().status == "agrees"
