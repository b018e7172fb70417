import math
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nicholson as nc

NODE = st.integers(0, 7)


def counting(n):
    return [("add", n + 1, 1), ("double", 2 * n, 1)]


@given(
    st.lists(st.tuples(NODE, NODE, st.sampled_from([0, 1, 2, 7, 0.1, 1 / 3])), max_size=25),
    NODE,
    st.booleans(),
    st.none() | st.randoms(),
)
def test_any_combination_of_functions_agrees_with_networkx(arcs, goal, both_ends, random):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(8))
    graph.add_weighted_edges_from(arcs)
    rest = nx.single_source_dijkstra_path_length(graph.reverse(), goal)
    bounds = random and {
        node: rest.get(node, 99) * random.choice([0, 0.5, 1]) for node in graph
    }  # true, not consistent
    route = nc.StateSpace(
        0,
        goal,
        lambda state: [(move, b, cost) for move, (a, b, cost) in enumerate(arcs) if a == state],
        predecessors=(lambda state: [(move, a, cost) for move, (a, b, cost) in enumerate(arcs) if b == state])
        if both_ends
        else None,
        bound=bounds and bounds.get,
    ).solve()
    assert (route.status, route.objective) == (
        ("optimal", pytest.approx(rest[0])) if 0 in rest else ("infeasible", None)
    )
    assert [arcs[move][:2] for move in route.moves] == list(zip(route.states, route.states[1:]))
    assert route.cross_check().status == "agrees"


def test_searching_from_both_ends_examines_far_fewer_states():
    def undoing(n):
        return [("add", n - 1, 1)] + [("double", n // 2, 1)] * (n % 2 == 0)

    one_end, both = (nc.StateSpace(1, 2023, counting, predecessors=back).solve() for back in (None, undoing))
    assert one_end.objective == both.objective == 18 and 10 * both.stats.examined < one_end.stats.examined


def test_limits_stop_an_endless_graph():
    endless = nc.StateSpace(1, lambda n: n < 0, counting)
    stopped = endless.solve(memory_limit=1)
    assert (stopped.status, stopped.objective, stopped.stats.stopped_by) == ("unknown", None, "memory limit")
    assert stopped.lower_bound > 5 and stopped.cross_check(time_limit=0.1).status == "inconclusive"
    with pytest.raises(nc.InputError, match="too many to list"):
        endless.to_networkx()


def test_whole_costs_stay_exact_at_any_size():
    assert nc.StateSpace(0, 2, lambda n: [("step", n + 1, 10**20 + 1)]).solve().objective == 2 * 10**20 + 2


def test_the_check_sees_through_a_bound_that_hides_the_best_route():
    moves = {"s": [("a", "m", 1), ("b", "g", 5)], "m": [("c", "g", 1)]}
    space = nc.StateSpace("s", "g", moves.get, bound=lambda state: 9 * (state == "m"))
    assert space.solve().cross_check().status == "disagrees"
    assert replace(nc.StateSpace("s", "g", moves.get).solve(), objective=1).cross_check().status == "disagrees"
    assert nx.shortest_path_length(space.to_networkx(), "s", "g", "weight") == 2


@pytest.mark.parametrize(
    ("successors", "options", "message"),
    [
        (lambda n: [("back", n + 1, -1)], {}, "'back' costs -1"),
        (lambda n: [("lost", n + 1, math.nan)], {}, "costs nan"),
        (lambda n: [(n + 1, 1)], {}, "must yield"),
        (lambda n: [("list", [n], 1)], {}, "hashable"),
        (counting, {"bound": lambda n: 50}, "the goal is only 0 away"),
        (counting, {"predecessors": lambda n: [("jump", 1, 0)]}, "disagree"),
    ],
)
def test_bad_functions_are_named(successors, options, message):
    with pytest.raises(nc.InputError, match=message):
        nc.StateSpace(1, 9, successors, **options).solve()


def test_the_check_finds_a_negative_cost_that_the_search_never_met():
    route = nc.StateSpace("s", "g", {"s": [("a", "g", 2), ("b", "m", 5)], "m": [("c", "g", -4)]}.get).solve()
    with pytest.raises(nc.InputError, match="costs -4"):
        route.cross_check()
