import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import nicholson as nc

M = math.inf


def network(rows, **options):
    return nc.Network.from_pandas(pd.DataFrame(rows, columns=["from", "to", "minutes"]), **options)


def test_table_1_of_the_paper_cell_by_cell(paper):
    steps = [step.set_index("node").sort_index() for _, step in paper.trace(1, 9).groupby("iteration")]
    assert [step.direction.iloc[0] for step in steps] == ["initial", "backward", "forward", "backward"]
    assert [list(step.index[step.extended]) for step in steps] == [[], [6, 8], [2], [5]]
    assert [step.S.tolist() for step in steps] == [[0, 3, 6, 7, M, M, M, M, M]] * 2 + [[0, 3, 4, 7, 7, M, M, M, M]] * 2
    assert [step.P.tolist() for step in steps] == [[1] * 9] * 2 + [[1, 1, 2, 1, 2, 1, 1, 1, 1]] * 2
    assert [step["T"].tolist() for step in steps] == [
        [M, M, M, M, M, 2, 5, 2, 0],
        *[[M, M, 4, 5, 3, 2, 5, 2, 0]] * 2,
        [M, 7, 4, 5, 3, 2, 5, 2, 0],
    ]
    assert [step.Q.tolist() for step in steps] == [
        [9] * 9,
        *[[9, 9, 6, 6, 8, 9, 9, 9, 9]] * 2,
        [9, 5, 6, 6, 8, 9, 9, 9, 9],
    ]
    tests = [tuple(step[["x", "y", "shortest_found", "least_possible"]].iloc[0]) for step in steps[1:]]
    assert tests == [(0, 2, 10, 6), (3, 2, 8, 7), (3, 3, 8, 8)]
    route = paper.route(1, 9)
    assert (route.nodes, route.objective, type(route.objective)) == ([1, 2, 3, 6, 9], 8, int)


def test_the_papers_rivals_find_the_same_distances():
    table = nc.datasets.random_network(100).compare_methods(pairs=10)
    assert table.mean_distance.tolist() == pytest.approx([table.mean_distance.iloc[0]] * 3)


@pytest.mark.parametrize(
    ("file", "source", "target", "length"),
    [
        ("tntp/SiouxFalls/SiouxFalls_net.tntp", 1, 20, 22),
        ("tntp/Anaheim/Anaheim_net.tntp", 1, 6, pytest.approx(13.1683, abs=5e-5)),
        ("roads/USA-road-d.NY.gr.gz", 1, 264346, 495306),
    ],
)
def test_known_routes(data, file, source, target, length):
    assert nc.read_network(data / file).route(source, target).objective == length


NETWORKS = [
    *(f"tntp/{name}_net.tntp" for name in ["Anaheim/Anaheim", "Austin/Austin", "Barcelona/Barcelona", "Munich/munich"]),
    *(f"tntp/{name}_net.tntp" for name in ["Berlin-Center/berlin-center", "Braess-Example/Braess", "Sydney/Sydney"]),
    *(f"tntp/{name}_net.tntp" for name in ["Chicago-Sketch/ChicagoSketch", "SiouxFalls/SiouxFalls"]),
    *(f"roads/gmns/{name}" for name in ["Braess_Paradox", "Lima_Network", "Sioux_Falls"]),
    *(f"roads/{name}" for name in ["monaco.osm.pbf", "Helsinki.osm.pbf", "krems.osm.gz", "USA-road-d.NY.gr.gz"]),
]


@pytest.mark.parametrize("file", NETWORKS)
def test_plain_and_prepared_searches_agree_with_networkx_on_real_networks(data, file):
    plain, random = nc.read_network(data / file), np.random.default_rng(0)
    fast, nodes = plain.prepare(), plain.nodes
    weights = plain.links.weight.to_numpy() * random.uniform(0.5, 3, len(plain.links))
    for both in ((plain, fast), (plain.with_weights(weights), fast.with_weights(weights))):
        graph = both[0].to_networkx(reduced=True)
        source, *targets = (nodes[at] for at in random.integers(len(nodes), size=25))
        reach = nx.single_source_dijkstra_path_length(graph, source)
        expected = [0 if node == source else reach.get(graph.nodes[node]["arrival"], M) for node in targets]
        for each in both:
            assert [each.distance(source, target) for target in targets] == pytest.approx(expected)
            assert each.matrix([source], targets).iloc[0].tolist() == pytest.approx(expected)
            routes = [each.route(source, target) for target in targets]
            assert [route._fault() for route in routes if route.nodes] == [None] * np.isfinite(expected).sum()


@st.composite
def ruled_networks(draw):
    node = st.integers(0, 4)
    rows = draw(st.lists(st.tuples(node, node, st.sampled_from([0, 1, 2, 0.1, 1 / 3])), min_size=1, max_size=12))
    two_way = draw(st.booleans())
    lanes = rows + [(b, a, w) for a, b, w in rows] * two_way
    turns = sorted({(a, b, d) for a, b, _ in lanes for c, d, _ in lanes if b == c})
    costs = draw(st.dictionaries(st.sampled_from(turns), st.sampled_from([M, M, 1, 0.5]))) if turns else {}
    zones = draw(st.sets(st.sampled_from([row[0] for row in rows]), max_size=1))
    return network(rows, undirected=two_way, zones=zones).with_turns(penalties=costs), lanes, costs, zones


@given(ruled_networks())
def test_zones_and_turn_rules_agree_with_a_line_graph_and_with_or_tools(case):
    net, lanes, costs, zones = case
    graph = nx.DiGraph()
    for i, (a, b, weight) in enumerate(lanes):
        graph.add_weighted_edges_from([(("from", a), i, weight), (i, ("to", b), 0), (("from", a), ("to", a), 0)])
        graph.add_edge(("from", b), ("to", b), weight=0)
        onward = [(i, j, costs.get((a, b, d), 0) + w) for j, (c, d, w) in enumerate(lanes) if c == b and b not in zones]
        graph.add_weighted_edges_from(onward)
    source = net.nodes[0]
    reach = nx.single_source_dijkstra_path_length(graph, ("from", source))
    expected = {node: reach.get(("to", node), M) for node in net.nodes}
    assert net.reachable(source).to_dict() == pytest.approx({node: d for node, d in expected.items() if d < M})
    for each in (net, net.prepare()):
        assert each.matrix([source], net.nodes).iloc[0].to_dict() == pytest.approx(expected)
        assert each.distances([source] * len(expected), list(expected)).tolist() == pytest.approx(
            list(expected.values())
        )
        assert each.route(source, net.nodes[-1]).cross_check().status == "agrees"


def test_a_route_names_the_parallel_link_that_it_took():
    graph = nx.MultiDiGraph([((0, 0), None.__class__, "slow", {"t": 5}), ((0, 0), None.__class__, "fast", {"t": 2})])
    route = nc.Network.from_networkx(graph, weight="t").route((0, 0), type(None))
    assert route.links == [((0, 0), type(None), "fast")]
    assert json.loads(json.dumps(route.to_dict()))["objective"] == 2
    assert network([("a", "b", 5), ("a", "b", 2)]).route("a", "b").links == [1]


def test_matrices_as_input():
    sparse = scipy.sparse.coo_array(([0, 4], ([0, 1], [1, 2])), shape=(3, 3))
    assert nc.Network.from_matrix(sparse, labels="abc").route("a", "c").objective == 4
    assert nc.Network.from_matrix([[0, 0, 9], [M, 0, 4], [M, M, 0]]).distance(0, 2) == 4
    assert nc.Network.from_matrix(sparse.toarray(), no_link=0).distance(0, 2) == M
    with pytest.raises(nc.InputError, match="no_link=0"):
        nc.Network.from_matrix(sparse.toarray())


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: network([("Depot", "Harbour", 1)]).route("Depot", "harbor"), "did you mean 'Harbour'"),
        (lambda: network([("a", "b", 1)], weight="km"), "no column 'km'; it has 'from', 'to', 'minutes'"),
        (lambda: network([("a", "b", -1)]), "row 0: 'minutes' is -1"),
        (lambda: network([("a", "b", math.nan)]), "NaN"),
        (lambda: network([("a", None, 1)]), "is empty"),
        (lambda: network([("a", "b", 2**53), ("b", "c", 1)]), "exact"),
        (
            lambda: nc.Network.from_pandas(pd.DataFrame({"from": [1], "to": [2], "lanes": [3]})),
            "no column for the weight",
        ),
        (lambda: nc.Network.from_networkx(nx.path_graph(2)), "has no 'weight'"),
        (lambda: nc.Network.from_matrix([[0, 1, 2], [1, 0, 2]]), "not square"),
        (lambda: network([("a", "b", 1)]).with_weights([1, 2]), "each of the 1 links"),
        (lambda: network([("a", "b", 1)]).with_closures([("b", "a")]), "no link from 'b' to 'a'"),
        (lambda: network([("a", "b", 1)]).with_turns(bans=[("a", "b", "a")]), "does not follow two links"),
        (lambda: network([("a", "b", 1)]).nearest(x=0, y=0), "no coordinates"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(nc.InputError, match=message):
        attempt()


def test_no_route_is_a_status():
    net = network([("a", "b", 1)])
    route = net.route("b", "a")
    assert (route.status, route.objective, route.lower_bound, route.nodes) == ("infeasible", None, None, [])
    assert net.prepare().matrix(["b"], ["a"]).iloc[0, 0] == net.distance("b", "a") == M
    assert route.cross_check().status == "agrees" and route.to_frame().empty and net.routes("b", "a", k=2) == []


def test_the_check_catches_a_spoiled_route_and_a_worse_one(paper):
    best, second = paper.routes(1, 9, k=2)
    assert (second.objective, second.status, second.lower_bound) == (9, "feasible", 8)
    assert "add up to 8" in replace(best, objective=7).cross_check().detail
    assert (
        replace(best, journey=best.journey._replace(lanes=best.journey.lanes[1:])).cross_check().status == "disagrees"
    )
    assert second.cross_check().status == "inconclusive"
    check = replace(second, status=nc.Status.OPTIMAL, lower_bound=9).cross_check()
    assert (check.status, check.objective, check.reference) == ("disagrees", 9, 8)
    assert replace(best, status=nc.Status.INFEASIBLE, objective=None).cross_check().status == "disagrees"


def test_the_check_is_not_blunted_by_a_huge_weight_or_by_tiny_ones():
    for unit in (1, 1e-12):
        net = network([("a", "b", math.pi * unit), ("a", "b", 3.1416 * unit), ("a", "b", 1e15 + 0.5)])
        worse = replace(net.routes("a", "b", k=2)[1], status=nc.Status.OPTIMAL)
        assert worse.cross_check().status == "disagrees" and net.route("a", "b").cross_check().status == "agrees"


def test_changes_leave_the_original_alone(paper):
    fast = paper.prepare()
    assert fast.with_closures([(3, 2)]).distance(1, 9) == 10
    assert fast.with_weights({(1, 3): 1}).distance(1, 9) == 5
    assert fast.with_weights(pd.Series({1: 1})).distance(1, 9) == 5
    assert fast.with_weights((2 * fast.links.weight)[::-1]).distance(1, 9) == 16
    assert fast.with_turns(bans=[(1, 2, 3)]).distance(1, 9) == 10
    assert fast.distance(1, 9) == pickle.loads(pickle.dumps(fast)).distance(1, 9) == 8


def test_volumes_slow_links_and_an_unused_direction_needs_no_capacity():
    frame = pd.DataFrame(
        {"from": ["a", "b"], "to": ["b", "a"], "minutes": 10, "capacity": [100, None], "count": [200, 0]}
    )
    net = nc.Network.from_pandas(frame)
    assert net.with_volumes("count").links.weight.tolist() == pytest.approx([10 * (1 + 0.15 * 2**4), 10])
    with pytest.raises(nc.InputError, match="'b' → 'a' carries 5"):
        net.with_volumes([0, 5])


def test_queries_from_several_threads_do_not_disturb_each_other():
    plain = nc.datasets.random_town(40)
    pairs = np.random.default_rng(0).integers(1, 1601, (3000, 2)).tolist()
    for net in (plain, plain.prepare()):
        with ThreadPoolExecutor(6) as pool:
            assert list(pool.map(lambda pair, net=net: net.route(*pair).nodes, pairs)) == [
                net.route(*p).nodes for p in pairs
            ]


def test_a_matrix_wider_than_one_block():
    net = nc.datasets.random_town(50)
    np.testing.assert_allclose(net.prepare().matrix([1, 77], net.nodes), net.matrix([1, 77], net.nodes))


def test_the_earliest_arrival_depends_on_the_hour():
    net = network([("a", "b", 10), ("b", "c", 10), ("a", "c", 30)])
    timed = net.with_profiles({("b", "c"): [(420, 10), (480, 40), (540, 10)]}, period=1440)
    trips = [timed.route("a", "c", depart=time) for time in (0, 420, 470, 1440 + 420)]
    assert [(trip.arrival, len(trip.nodes)) for trip in trips] == [(20, 3), (445, 3), (500, 2), (1885, 3)]
    with pytest.raises(nc.InputError, match="leaving later arrives earlier"):
        net.with_profiles({("b", "c"): [(480, 40), (490, 10)]})
    with pytest.raises(nc.InputError, match="leaving later arrives earlier"):
        net.with_profiles({("b", "c"): [(0, 1), (1439, 40)]}, period=1440)


@given(ruled_networks(), st.integers(0, 99))
def test_timed_routes_agree_with_or_tools(case, seed):
    net, random = case[0], np.random.default_rng(seed)
    profiles = {link: np.column_stack([[0, 3, 6], random.uniform(0, 3, 3)]) for link in net.links.index[::2]}
    route = net.with_profiles(profiles, period=9).route(net.nodes[0], net.nodes[-1], depart=seed / 7)
    assert route.cross_check().status == "agrees"


def test_a_tour_of_stops_drives_real_streets():
    town = nc.datasets.random_town(8)
    tour = town.tour([1, 20, 64, 35, 8], start=20)
    assert tour.nodes[0] == tour.nodes[-1] == 20 and set(tour.tour) <= set(tour.nodes)
    assert nx.path_weight(town.to_networkx(), tour.nodes, "weight") == pytest.approx(tour.objective)
    assert tour.cross_check().status == "agrees"
