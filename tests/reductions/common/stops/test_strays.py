"""A place at 0, 0 or far from all the others gets one warning, and ordinary maps get none."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nicholson as nc

pytestmark = pytest.mark.filterwarnings("error")

TOWN = {"Depot": (48.41, 15.60), "A": (48.42, 15.61), "B": (48.40, 15.62), "C": (48.43, 15.58)}
WORLD = {"London": (51.5, -0.1), "Paris": (48.9, 2.4), "Amsterdam": (52.4, 4.9), "Sydney": (-33.9, 151.2)}
GRID = {"A": (451_000, 206_000), "B": (455_000, 201_000), "C": (449_000, 198_000)}
either = pytest.mark.parametrize("kind", [nc.TravellingSalesman, nc.Fleet])


@either
@pytest.mark.parametrize(
    ("places", "geographic", "said"),
    [
        (TOWN | {"D": (0, 0)}, True, "'D' is at 0, 0, .* missing"),
        (TOWN | {"D": (0, 0), "E": (0, 0)}, True, "'D' and 1 more are at 0, 0"),
        (TOWN | {"Depot": (0, 0)}, True, "'Depot' is at 0, 0"),
        (WORLD | {"Lima": (0, 0)}, True, "'Lima' is at 0, 0"),
        (TOWN | {"D": (15.6, 48.4)}, True, "'D' is at 15.6, 48.4, .* swapped"),
        ({"Depot": (0, 0)} | GRID, False, "'Depot' is at 0, 0"),
        (GRID | {"D": (4_510_000, 206_000)}, False, "'D' is at 4510000, 206000"),
    ],
)
def test_a_stray_is_named_once(kind, places, geographic, said):
    axes = ["latitude", "longitude"] if geographic else ["x", "y"]
    frame = pd.DataFrame([(name, *point) for name, point in places.items()], columns=["name", *axes])
    for make in (lambda: kind.from_coordinates(places, geographic=geographic), lambda: kind.from_pandas(frame)):
        with pytest.warns(nc.InputWarning, match=said) as caught:
            make()
        assert len(caught) == 1


@either
@pytest.mark.parametrize(
    ("places", "geographic"),
    [
        (WORLD, True),
        (WORLD | {"Accra": (5.6, -0.2), "Lima": (-12.0, -77.0), "Tokyo": (35.7, 139.7)}, True),
        (TOWN | {"Depot": (48.2, 13.0)}, True),
        (TOWN | {"Farm": (48.9, 15.6)}, True),
        ([(-17.0, 179.9), (-17.1, 179.8), (-17.05, 179.85), (-17.0, -179.9)], True),
        ([(0, 0), (100, 100), (101, 100), (100, 101)], False),
        ([(5, 5), (0, 0), (9, 2), (3, 8)], False),
        (np.random.default_rng(1).normal(size=(200, 2)), False),
    ],
)
def test_ordinary_maps_get_no_warning(kind, places, geographic):
    kind.from_coordinates(places, geographic=geographic)


def test_a_vehicles_own_start_may_be_the_stray():
    orders = pd.DataFrame([(name, *point) for name, point in TOWN.items()], columns=["name", "lat", "lon"])
    vans = pd.DataFrame({"van": ["Red", "Blue"], "start lat": [48.4, 0], "start lon": [15.6, 0]})
    with pytest.warns(nc.InputWarning, match="'start of Blue' is at 0, 0"):
        nc.Fleet.from_pandas(orders, vans)


@pytest.mark.parametrize(
    "use",
    [
        lambda roads, places: nc.Traffic.from_map(roads, places.assign(population=100, jobs=100), trip_rate=0.1),
        lambda roads, places: roads.accessibility(["A"], places, within=30),
        lambda roads, places: roads.matrix(places),
    ],
    ids=["zones", "sites", "matrix"],
)
def test_a_stray_zone_or_site_is_warned_of_though_a_road_reaches_it(use):
    places = TOWN | {"Far": (48.41, 18.6)}
    graph = nx.DiGraph(crs="epsg:4326")
    graph.add_nodes_from((name, {"y": y, "x": x}) for name, (y, x) in places.items())
    graph.add_edges_from(itertools.permutations(places, 2), minutes=5, capacity=1000)
    roads = nc.Network.from_networkx(graph, weight="minutes")
    table = pd.DataFrame([(name, *point) for name, point in places.items()], columns=["name", "lat", "lon"])
    with pytest.warns(nc.InputWarning, match="row 4.* is at 48.41, 18.6, far from all") as caught:
        use(roads, table)
    assert len(caught) == 1
    use(roads, table[:-1])


def test_two_strays_do_not_hide_each_other():
    places = {at: (51.5 + at / 100, -1.2 - at % 3 / 100) for at in range(11)} | {"A": (-1.2, 51.5), "B": (-1.3, 51.6)}
    with pytest.warns(nc.InputWarning, match="far from all"):
        nc.TravellingSalesman.from_coordinates(places, geographic=True)
