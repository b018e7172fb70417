"""Assignment, transportation, shortages and maximum flow, against SciPy, networkx and a linear programme."""

from dataclasses import replace

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment, linprog

import nicholson as nc
from nicholson.core.networks import flows as core_flows

pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning", "ignore:there is (nothing to do|no plan, but)")

SEED, SIDE, UNIT = st.integers(0, 10**6), st.integers(1, 6), st.sampled_from([1, 0.1, np.pi])
from_matrix, maximum_flow = nc.Transshipment.from_matrix, nc.Transshipment.maximum_flow


def matrix(seed, height, width, unit):
    random = np.random.default_rng(seed)
    costs = random.integers(-5, 20, (height, width)) * float(unit)
    return np.where(random.random(costs.shape) < random.choice([0, 0.2, 0.6]), np.inf, costs)


def reads_back(problem, objective):
    again = nc.Transshipment(problem.to_frame()).solve().objective
    return again == pytest.approx(objective)


@given(SEED, SIDE, SIDE, UNIT, st.booleans())
def test_an_assignment_agrees_with_scipy(seed, height, width, unit, maximise):
    costs = matrix(seed, height, width, unit)
    problem = from_matrix(costs, maximize=maximise)
    found = problem.solve()
    assert found.cross_check().status == problem.solve(allow_shortage=True).cross_check().status == "agrees"
    assert reads_back(problem, found.objective)
    try:
        best = linear_sum_assignment(np.where(np.isinf(costs), np.inf, -costs if maximise else costs))
    except ValueError:
        assert found.status == "infeasible" and "allow_shortage" in repr(found)
        return
    assert found.objective == pytest.approx(costs[best].sum()) == sum(costs[pair] for pair in found.pairs)
    assert [len(set(side)) for side in zip(*found.pairs)] == [min(height, width)] * 2


def by_linear_programme(costs, supply, demand):
    """The most that can be shipped, and the least cost of shipping that much."""
    rows = np.vstack([np.kron(np.eye(len(supply)), np.ones(len(demand))), np.tile(np.eye(len(demand)), len(supply))])
    rules = {"A_ub": rows, "b_ub": [*supply, *demand], "bounds": [(0, 0 if c == np.inf else None) for c in costs.flat]}
    most = -linprog(-np.ones(costs.size), **rules).fun
    return most, linprog(np.nan_to_num(costs.ravel(), posinf=0), A_eq=np.ones((1, costs.size)), b_eq=most, **rules).fun


@given(SEED, SIDE, SIDE, UNIT, UNIT, st.booleans())
def test_a_transportation_problem_agrees_with_a_linear_programme(seed, height, width, money, unit, maximise):
    costs, amounts = matrix(seed, height, width, money), np.random.default_rng(seed).integers(0, 9, 12) * unit
    supply, demand, sign = amounts[:height], amounts[-width:], -1 if maximise else 1
    problem = from_matrix(costs, supply=supply, demand=demand, maximise=maximise, allow_shortage=True)
    found, (most, cost) = (
        problem.solve(),
        by_linear_programme(np.where(costs < np.inf, sign * costs, costs), supply, demand),
    )
    assert found.objective == pytest.approx(sign * cost, abs=1e-6) and found.cross_check().status == "agrees"
    assert sum(found.flows.values()) == pytest.approx(most) == demand.sum() - sum(found.unmet.values())
    strict = from_matrix(costs, supply=supply, demand=demand, maximise=maximise).solve()
    assert (strict.status == "infeasible") == bool(found.unmet) and strict.cross_check().status == "agrees"

    flows, reduced = (found.tableau(values).to_numpy() for values in ("flow", "reduced_cost"))
    assert np.nansum(flows[:-2, :-2] * reduced[:-2, :-2]) == pytest.approx(0, abs=1e-9)
    assert not (sign * reduced[:-2, :-2] < -1e-9).any()
    priced = np.where(costs < np.inf, costs, np.nan) - flows[:-2, -1:] - flows[-1, :-2]
    np.testing.assert_allclose(reduced[:-2, :-2], priced, atol=1e-9)


@given(st.lists(st.tuples(SIDE, SIDE, st.none() | st.integers(0, 30) | st.integers(0, 9)), max_size=20), UNIT)
def test_a_maximum_flow_agrees_with_networkx_and_equals_its_cut(links, unit):
    graph = nx.DiGraph([(1, 2, {"capacity": 3}), (5, 6, {"capacity": 4})])
    graph.add_edges_from((a, b, {} if most is None else {"capacity": most}) for a, b, most in links)
    scaled = [(a, b, most and most * unit) for a, b, most in graph.edges(data="capacity")]
    problem = maximum_flow(scaled, 1, 6)
    found = problem.solve()
    assert found.cross_check().status == "agrees" and reads_back(problem, found.objective)
    try:
        assert found.objective == pytest.approx(nx.maximum_flow_value(graph, 1, 6) * unit)
    except nx.NetworkXUnbounded:
        assert found.status == "unbounded" and "nothing limits" in repr(found)
        return
    assert sum(graph.edges[link]["capacity"] for link in found.blocking_links) * unit == pytest.approx(found.objective)
    assert not any((b, a) in found.pairs for a, b in found.pairs)
    graph.remove_edges_from(found.blocking_links)
    assert not nx.has_path(graph, 1, 6)


@given(SEED, UNIT)
def test_searching_from_both_ends_finds_the_same_cost(seed, unit):
    random = np.random.default_rng(seed)
    links = pd.DataFrame(
        random.integers([0, 0, -9, 0], [12, 12, 999, 9], (70, 4)), columns=["from", "to", "cost", "capacity"]
    )
    supplies = {node: random.integers(-4, 7) for node in links["from"].unique()}
    problem = nc.Transshipment(links.assign(cost=links.cost * unit), supplies)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(core_flows, "TUNING", replace(core_flows.TUNING, least_turned=0))
        found = problem.solve()
    assert found.objective == pytest.approx(problem.solve().objective) and found.cross_check().status == "agrees"


def test_a_maximum_flow_keeps_to_lower_bounds_node_capacities_and_both_directions():
    rows = [("s", "a", 9, 0), ("a", "t", 9, 0), ("t", "s", 5, 2), ("a", None, 6, None)]
    found = maximum_flow(pd.DataFrame(rows, columns=["from", "to", "capacity", "lower"]), "s", "t").solve()
    assert (found.objective, found.blocking_links, found.cross_check().status) == (4, [("a", "a")], "agrees")
    assert maximum_flow(nx.Graph([("t", "s", {"capacity": 2})]), "s", "t").solve().objective == 2
    assert maximum_flow({("s", "a"): 1e18, ("a", "t"): 7}, "s", "t").solve().objective == 7


@pytest.mark.parametrize("width", [40, 60])
def test_links_with_supplies_of_one_are_solved_as_an_assignment(width):
    costs = np.random.default_rng(1).random((60, width))
    links = pd.DataFrame(
        [(f"r{a}", f"c{b}", cost) for (a, b), cost in np.ndenumerate(costs)], columns=["from", "to", "cost"]
    )
    found = nc.Transshipment(links, dict.fromkeys(links["from"], 1) | dict.fromkeys(links["to"], -1)).solve()
    assert found.objective == pytest.approx(costs[linear_sum_assignment(costs)].sum())
    assert found.stats.found_by == "shortest augmenting paths" and found.cross_check().status == "agrees"


def test_a_shortage_is_called_one():
    problem = from_matrix([[4, 6], [5, 3]], supply=[20, 25], demand=[30, 25], production_cost=[1, 0])
    assert "demand exceeds supply by 10" in repr(problem.solve())
    found = problem.solve(allow_shortage=True)
    assert (found.objective, found.unmet) == (175, {"destination 0": 10})


def test_the_check_sees_a_plan_that_ships_too_little():
    found = from_matrix([[0]], supply=[3], demand=[5], allow_shortage=True).solve()
    lazy = found._result._replace(flow=np.array([2.0]), shortfall=np.array([0.0, 3.0]))
    assert replace(found, _result=lazy).cross_check().status == "disagrees"


def test_a_limit_gives_no_answer():
    for problem in (
        from_matrix(np.eye(3)),
        maximum_flow([(0, 1, 2)], 0, 1),
        from_matrix([[1]], 1, 2, allow_shortage=True),
    ):
        found = problem.solve(time_limit=0)
        assert found.status == "unknown" and found.to_frame().empty and found.to_dict()["pairs"] == []
        assert "nothing is shipped" not in repr(found)


def test_an_edge_with_no_weight_costs_nothing():
    graph = nx.DiGraph([("a", "b", {"weight": 2}), ("b", "c", {"capacity": 9})])
    nx.set_node_attributes(graph, {"a": -5, "c": 5}, "demand")
    assert nc.Transshipment.from_networkx(graph).solve().objective == nx.min_cost_flow_cost(graph) == 10
    graph.edges["a", "b"]["cost"] = graph.edges["a", "b"].pop("weight")
    with pytest.warns(nc.InputWarning, match="each costs 0"):
        assert nc.Transshipment.from_networkx(graph).solve().objective == 0


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: from_matrix([[1, 2], [3]]), "differ in length"),
        (lambda: from_matrix([1, 2]), "must be a matrix"),
        (lambda: from_matrix([[1, np.nan]]), "inf would forbid"),
        (lambda: from_matrix([[1, -np.inf]]), "is -inf"),
        (lambda: from_matrix(np.broadcast_to(1, (10**5, 10**5))), "cells"),
        (lambda: from_matrix([[1]], supply=[1]), "both supply and demand"),
        (lambda: from_matrix([[1]], supply=[1, 2], demand=[1]), "for each row"),
        (lambda: maximum_flow([(0, 1, 2)], 0, 0), "must differ"),
        (lambda: maximum_flow([(0, 1, 2)], 0, 7), "the sink: unknown node 7"),
        (lambda: maximum_flow([(0, 1, -2)], 0, 1), "zero or more"),
        (lambda: from_matrix([[np.inf]]).solve().tableau(), "no plan"),
    ],
)
def test_bad_input_is_named(make, says):
    with pytest.raises(nc.InputError, match=says):
        make()


def test_the_pictures_show_the_tableau_and_the_cut():
    def texts(ax):
        return {text.get_text() for text in [*ax.texts, *(ax.get_legend().texts if ax.get_legend() else ())]}

    assert {"shadow price", "(+4)", "15"} <= texts(from_matrix([[4, 6], [5, 3]], [20, 25], [30, 15]).solve().plot())
    assert "minimum cut" in texts(maximum_flow([("s", "a", 5), ("a", "t", 3)], "s", "t").solve().plot())
    assert "minimum cut" in texts(maximum_flow([(a, a + 1, 5) for a in range(50)], 0, 50).solve().plot_network())
    plt.close("all")


@pytest.mark.parametrize(
    ("words", "gives"),
    [("assign.csv --assignment", 9), ("maxflow.csv --max-flow s t", 15), ("tab_profit.csv --maximise", 1548)],
)
def test_the_coursework(words, gives, cli, root, has_outcome):
    file, *flags = words.split()
    run = cli("ship", root / "tests/faults/coursework" / file, *flags, "--json", "--check")
    has_outcome(run, gives, "")
    assert run.json["check"]["reference"] == gives


def test_a_one_way_mark_can_turn_a_link_of_a_maximum_flow_round(saved):
    path = saved("pipes.csv", "from,to,capacity,oneway\ns,t,5,-1\ns,t,2,yes\ns,t,1,no\n")
    flows = [nc.read_transshipment(path, max_flow=ends).solve().objective for ends in (("s", "t"), ("t", "s"))]
    assert flows == [3, 6]
