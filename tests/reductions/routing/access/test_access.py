import itertools
import math
from collections import Counter
from fractions import Fraction

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nicholson as nc
from nicholson.datasets import example

pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning")
SEEDS = st.integers(0, 10**6)


@pytest.fixture(scope="module")
def town():
    return nc.read_network(example("town.geojson"))


@pytest.fixture(scope="module")
def roads():
    return nc.read_network(example("roads.csv"), weight="minutes")


def random_links(random, weights, size=6, count=13):
    pairs = list(itertools.permutations(range(size), 2))
    chosen = [pairs[at] for at in random.choice(len(pairs), count, replace=False)]
    return pd.DataFrame(chosen, columns=["from", "to"]).assign(weight=random.choice(weights, count))


def random_rules(random, links):
    turns = [(a, b, c) for (a, b), (d, c) in itertools.product(zip(links["from"], links.to), repeat=2) if b == d]
    return {turn: random.choice([math.inf, 1]) for turn in turns if random.random() < 0.3}


def by_brute_force(links, turns, zones, within, sent, received):
    """Every walk is listed, in exact arithmetic. Without turn rules, none passes a node twice."""
    rows = [(link, a, b, Fraction(str(weight))) for link, a, b, weight in links.itertuples()]
    walks = [([link], [a, b], weight) for link, a, b, weight in rows]
    for taken, nodes, cost in walks:
        for link, a, b, weight in rows if nodes[-1] not in zones else ():
            penalty = turns.get((*nodes[-2:], b), 0)
            if a == nodes[-1] and link not in taken and penalty < math.inf and (turns or b not in nodes):
                walks.append(([*taken, link], [*nodes, b], cost + weight + Fraction(penalty)))
    loads = Counter()
    for (a, b), own in itertools.groupby(
        sorted(walks, key=lambda w: (w[1][0], w[1][-1])), lambda w: (w[1][0], w[1][-1])
    ):
        own = list(own)
        least = min(cost for _, _, cost in own)
        best = [taken for taken, _, cost in own if cost == least and a != b and least <= within]
        for link in itertools.chain(*best):
            loads[link] += sent[a] * received[b] / len(best)
    return [loads[link] for link in links.index]


@given(SEEDS, st.sampled_from([[1, 2, 3], [0.1, 0.2, 0.3], [0, 0, 1, 2]]), st.booleans())
def test_betweenness_is_that_of_all_shortest_walks(seed, weights, has_rules):
    random = np.random.default_rng(seed)
    links = random_links(random, weights, count=10)
    turns = random_rules(random, links) if has_rules and 0 not in weights else {}
    zones, within = [links.to[0]] * (seed % 2), [math.inf, 3 * max(weights) / 1.5][seed % 3 == 0]
    network = nc.Network(links, zones=zones).with_turns(penalties=turns)
    sent, received = ({node: int(random.integers(4)) for node in network.nodes} for _ in range(2))
    found = network.betweenness(within=within, origins=sent, destinations=received)
    assert found.tolist() == pytest.approx(by_brute_force(links, turns, zones, within + 1e-9, sent, received))


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph, nx.Graph])
@pytest.mark.parametrize("is_whole", [True, False])
def test_betweenness_equals_networkx(kind, is_whole):
    random, graph = np.random.default_rng(1), kind()
    for a, b in random.integers(60, size=(220, 2)).tolist() * 2:
        graph.add_edge(a, b, weight=int(random.integers(1, 4)) if is_whole else random.random())
    expected = nx.edge_betweenness_centrality(graph, normalized=False, weight="weight")
    found = nc.Network.from_networkx(graph).betweenness() / (1 if graph.is_directed() else 2)
    assert found.to_dict() == pytest.approx(expected)


def test_betweenness_refuses_weights_that_rounding_hides():
    links = pd.DataFrame({"from": list("ABC"), "to": list("BCB"), "weight": [1e9, 1e-12, 1e-12]})
    with pytest.raises(nc.InputError, match="so small beside others"):
        nc.Network(links).betweenness()


def expected_access(table, amounts, within, decay):
    return np.where(table <= within + 1e-9, np.exp(-decay * table.clip(upper=1e3)), 0) @ amounts


@given(SEEDS)
def test_access_between_nodes_agrees_with_the_matrix(seed):
    random = np.random.default_rng(seed)
    links = random_links(random, [[0, 1, 2], [0.1, 0.2, 0.7]][seed % 2], size=9, count=18)
    network = nc.Network(links, zones=[links.to[0]], undirected=False).with_turns(penalties=random_rules(random, links))
    origins, ends = (random.permutation(network.nodes)[: random.integers(1, 9)].tolist() for _ in range(2))
    amounts, table, decay = random.random(len(ends)), network.matrix(origins, ends), seed % 3 / 2
    found = network.accessibility(origins, dict(zip(ends, amounts)), within=[0.3, 2], decay=decay)
    for limit in (0.3, 2):
        assert found[limit].tolist() == pytest.approx(expected_access(table, amounts, limit, decay))
    nearest = network.closest(origins, ends)
    assert nearest.cost.tolist() == pytest.approx(table.min(axis=1).tolist())
    for origin, (end, cost) in nearest.iterrows():
        assert end is None if cost == math.inf else table.loc[origin, end] == pytest.approx(cost)
    catchment = network.matrix(network.nodes, ends).min(axis=1)
    assert network.reachable(ends, within=2, towards=True).to_dict() == pytest.approx(
        catchment[catchment <= 2].to_dict()
    )


def test_access_for_every_node_agrees_with_networkx():
    network = nc.datasets.random_town(20)
    graph, limit = network.to_networkx(), 4 * network.links.weight.median()
    expected = [len(nx.single_source_dijkstra_path_length(graph, node, limit + 1e-9)) for node in network.nodes]
    assert network.accessibility(None, None, within=limit).tolist() == expected


@pytest.mark.parametrize("sizes", [(40, 7), (7, 40)])
def test_access_between_points_agrees_with_the_matrix(town, sizes):
    random, turns = np.random.default_rng(0), [(0, 6, 12), (6, 12, 13), (13, 14, 15)]
    network = town.with_closures("Quay eastbound").with_turns(bans=turns, u_turn=1)
    origins, ends = (
        [(50 + random.choice([0, 0.006, 0.017]), 8 + 0.03 * random.random()) for _ in range(n)] for n in sizes
    )
    ends[0] = origins[0]
    amounts, table = random.random(len(ends)), network.matrix(origins, ends)
    found = network.accessibility(origins, dict(zip(ends, amounts)), within=2, decay=0.3)
    assert found.tolist() == pytest.approx(expected_access(table, amounts, 2, 0.3))
    assert network.closest(origins, ends).cost.tolist() == pytest.approx(table.min(axis=1).tolist())


def test_tables_and_layers_give_their_names_amounts_and_shapes(town):
    import geopandas as gpd

    zones = pd.DataFrame(
        {"zone": ["south", "north"], "lat": [50, 50.017], "lon": 8.012, "population": 9, "jobs": [5, 70]}
    )
    assert town.accessibility(zones, zones, within=1).to_dict() == {"south": 5, "north": 70}
    assert town.accessibility(zones, zones, within=99, amount="population").tolist() == [18, 18]
    shapes = gpd.points_from_xy(zones.lon, zones.lat, crs=4326).to_crs(32632).buffer(50)
    layer = gpd.GeoDataFrame(zones[["zone", "jobs"]], geometry=shapes)
    found = town.accessibility(layer, layer, within=[1, 99], shape=True)
    assert found.within_99.tolist() == [75, 75] and set(found.geom_type) == {"Polygon"}
    assert town.closest(zones, example("places.csv")).destination.tolist() == ["School", "Hospital"]
    for values in (found, town.closest(zones, [3], shape=True), town.betweenness(), town.reachable(0, within=[1, 2])):
        assert town.plot(values).collections and "needs the internet" in town.explore(values).get_root().render()
    plt.close("all")


def test_a_table_of_nodes_says_when_its_amounts_are_in_doubt(roads):
    table = pd.DataFrame({"node": ["Market", "Market", "Mill"], "floor area": [1, 2, 4]})
    with pytest.warns(nc.InputWarning, match="'floor area' is taken as the amount"):
        assert roads.accessibility(["Depot"], table, within=5).tolist() == [3]
    with pytest.raises(nc.InputError, match="could be any of"):
        roads.accessibility(["Depot"], table.assign(year=1990), within=5)
    assert roads.accessibility("Depot", table[["node"]], within=5).tolist() == [2]
    assert roads.accessibility(table.node, table.set_index("node")["floor area"], within=0).tolist() == [3, 3, 4]
    for options in ({}, {"within": -1}, {"within": []}, {"decay": math.nan}):
        with pytest.raises(nc.InputError):
            roads.accessibility(None, None, **options)


def test_unusual_headers_are_named_and_amounts_are_never_taken_for_nodes(town):
    table = pd.DataFrame({"name": ["a"], "Y_WGS": [50], "X_WGS": [8], "jobs": 3, "desks": 7})
    with pytest.raises(nc.InputError, match="no column for the latitude"):
        town.closest(table, [0])
    columns = {"latitude": "Y_WGS", "longitude": "X_WGS", "amount": "desks"}
    assert town.accessibility(table, table, within=1, columns=columns).to_dict() == {"a": 7}
    assert town.closest([0], {"clinic": 6}).destination.tolist() == ["clinic"]
    with pytest.raises(nc.InputError, match="unknown node 'clinic'"):
        town.accessibility([0], {"clinic": 6}, within=1)


def test_bands_are_rings_and_a_catchment_follows_one_way_streets(town):
    one_way, point = town.with_closures("South Road westbound"), (50, 8.012)
    rings = one_way.reachable(point, within=[0.1, 0.2], shape=True).to_crs(32632)
    whole = one_way.reachable(point, within=0.2, shape=True).to_crs(32632)
    assert rings.minutes.tolist() == [0.1, 0.2] and rings.area.sum() == pytest.approx(whole.area[0], rel=0.01)
    ahead, behind = (
        one_way.reachable(point, within=0.15, towards=way, shape=True).total_bounds for way in (False, True)
    )
    assert behind[0] < ahead[0] < 8.012 < behind[2] < ahead[2]


def test_a_point_on_a_congested_network_joins_a_street_and_not_a_connector(town):
    congested = nc.Traffic.from_map(town, example("zones.csv"), trip_rate=1e-6).solve().to_network()
    beside_a_zone = {"home": (50.0022, 8.0032)}
    costs = [network.closest(beside_a_zone, example("places.csv")).cost["home"] for network in (town, congested)]
    assert costs[1] == pytest.approx(costs[0])
