"""Modes of travel, speed limits and places in what OSMnx writes. The data is model-written, in OSMnx's shapes."""

import itertools
import json
import warnings

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import nicholson as nc

pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning")
PLACES = {1: (8.0, 50.0), 2: (8.01, 50.0), 3: (8.02, 50.0), 4: (8.03, 50.0)}
MODES = ("car", "bicycle", "foot")


def street(**middle):
    """Three edges in a row, of which the middle one has these tags."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in PLACES.items())
    for u, v in itertools.pairwise(PLACES):
        tags = {"osmid": u, "highway": "residential", "oneway": False, "length": 700.5, "travel_time": 60.0}
        tags = {key: value for key, value in (tags | (middle if u == 2 else {})).items() if value is not None}
        graph.add_edges_from([(u, v)] if tags["oneway"] else [(u, v), (v, u)], **tags)
    return graph


def saved(graph, folder):
    graph = graph.copy()
    for *_, tags in graph.edges(data=True):
        tags.update({key: str(value) for key, value in tags.items()})
    nx.write_graphml(graph, folder / "town.graphml")
    return folder / "town.graphml"


def lines(graph):
    edges = nx.to_pandas_edgelist(graph, "u", "v", edge_key="key")
    shapes = [shapely.LineString([PLACES[u], PLACES[v]]) for u, v in zip(edges.u, edges.v)]
    return gpd.GeoDataFrame(edges, geometry=shapes, crs=4326).set_index(["u", "v", "key"])


READERS = {
    "graph": lambda graph, _, **options: nc.Network.from_networkx(graph, **options),
    "graphml": lambda graph, folder, **options: nc.read_network(saved(graph, folder), **options),
    "lines": lambda graph, _, **options: nc.Network(lines(graph), **options),
    "table": lambda graph, _, **options: nc.Network(nx.to_pandas_edgelist(graph), **options),
}


@pytest.mark.parametrize("read", READERS.values(), ids=READERS)
@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, MODES, MODES),
        ({"highway": "steps"}, ["foot"], ["foot"]),
        ({"highway": "cycleway"}, ["bicycle"], ["bicycle"]),
        ({"highway": "footway", "bicycle": "yes"}, MODES[1:], MODES[1:]),
        ({"highway": ["residential", "steps"]}, ["foot"], ["foot"]),
        ({"highway": ["path", "service"]}, MODES[1:], MODES[1:]),
        ({"highway": json.dumps(["service", "path"])}, MODES[1:], MODES[1:]),
        ({"highway": "(2:service,path)"}, MODES[1:], MODES[1:]),
        ({"access": ["yes", "private"]}, [], []),
        ({"oneway": True}, MODES, ["foot"]),
        ({"oneway": True, "oneway:bicycle": "no"}, MODES, MODES[1:]),
        ({"oneway": True, "highway": "motorway"}, ["car"], []),
        ({"highway": None, "route": "ferry"}, MODES, MODES),
    ],
)
def test_every_form_of_a_graph_keeps_the_same_rules(tmp_path, read, tags, there, back):
    for mode in MODES:
        network = read(street(**tags), tmp_path, weight="length", mode=mode).with_weights("travel_time")
        expected = [180 if mode in allowed else np.inf for allowed in (there, back)]
        assert [network.distance(1, 4), network.distance(4, 1)] == expected


@pytest.mark.parametrize("read", READERS.values(), ids=READERS)
def test_a_river_is_no_road(tmp_path, read):
    with pytest.warns(nc.InputWarning, match="closes 2 links; a ferry"):
        assert read(street(highway=None), tmp_path, weight="length", mode="foot").distance(1, 4) == np.inf


@pytest.mark.parametrize("form", ["graph", "graphml", "table"])
def test_with_no_mode_all_is_open_and_only_a_mixture_warns(tmp_path, form):
    with pytest.warns(nc.InputWarning, match=r"2 links that cars may not use \(steps\)"):
        assert READERS[form](street(highway="steps"), tmp_path, weight="travel_time").distance(1, 4) == 180
    for kind in ("footway", "primary"):
        graph = street()
        nx.set_edge_attributes(graph, kind, "highway")
        assert READERS[form](graph, tmp_path, weight="travel_time").distance(1, 4) == 180


def test_a_mode_that_cannot_apply_is_refused_or_warned_of(tmp_path):
    with pytest.raises(nc.InputError, match="no 'highway'"):
        nc.Network.from_networkx(nx.path_graph(3), weight=None, mode="car")
    with pytest.raises(nc.InputError, match="'boat' is unknown"):
        nc.Network.from_networkx(street(), weight="length", mode="boat")
    with pytest.warns(nc.InputWarning, match="undirected"):
        nc.read_network(saved(street(oneway=True), tmp_path), mode="car", undirected=True)


def test_a_walker_does_not_go_by_a_cars_times(tmp_path):
    assert nc.read_network(saved(street(), tmp_path), mode="foot").distance(1, 4) == 3 * 700.5


def test_a_walker_goes_both_ways_along_a_row_that_runs_against_its_ends():
    table = pd.DataFrame({"from": [1, 2], "to": [2, 3], "length": 5, "highway": "primary", "oneway": ["-1", "yes"]})
    car, foot = (nc.Network(table, mode=mode) for mode in ("car", "foot"))
    assert [car.distance(*ends) for ends in itertools.permutations((1, 2))] == [np.inf, 5]
    assert (foot.distance(1, 3), foot.distance(3, 1), len(foot.links)) == (10, 10, 4)
    uphill = nc.Network(table.assign(oneway="no", reverse_cost=7), mode="foot")
    assert (uphill.distance(1, 3), uphill.distance(3, 1)) == (10, 14)


def with_a_short_cut():
    graph = street(travel_time=600.0)
    graph.add_edges_from([(2, 3), (3, 2)], osmid=9, highway="steps", oneway=False, length=700.5, travel_time=1.0)
    return graph


def seconds_of_one_trip(links):
    return nc.Traffic(links, {(1, 4): 1}, capacity=1e6).solve().total_travel_time


@pytest.mark.parametrize("dropped", [[], ["osmid"]])
def test_traffic_with_its_own_demand_keeps_off_steps(dropped):
    edges = nx.to_pandas_edgelist(with_a_short_cut()).drop(columns=dropped)
    with pytest.warns(nc.InputWarning, match="mixes"):
        of_graph = nc.Network.from_networkx(with_a_short_cut(), weight="travel_time")
    with pytest.warns(nc.InputWarning, match="mixes"):
        of_table = nc.Network(edges, weight="travel_time")
    assert [seconds_of_one_trip(links) for links in (of_graph, of_table, edges)] == pytest.approx([720] * 3)
    assert of_graph.distance(1, 4) == 121


def test_traffic_on_a_walking_graph_uses_every_link():
    graph = street()
    nx.set_edge_attributes(graph, "footway", "highway")
    for links in (nc.Network.from_networkx(graph, weight="travel_time"), nx.to_pandas_edgelist(graph)):
        with pytest.warns(nc.InputWarning, match="cars may use no link"):
            assert seconds_of_one_trip(links) == pytest.approx(180)
    assert seconds_of_one_trip(nc.Network.from_networkx(graph, weight="travel_time", mode="foot")) == pytest.approx(180)
    with pytest.raises(nc.InputError, match="no link that is open to mode 'car'"):
        nc.Network.from_networkx(graph, weight="travel_time", mode="car")


def test_traffic_keeps_off_steps(tmp_path):
    graph = with_a_short_cut()
    zones = pd.DataFrame({"zone": ["W", "E"], "lat": 50.0, "lon": [8.0, 8.03], "population": 100, "jobs": 100})
    zones.to_csv(tmp_path / "zones.csv", index=False)
    with pytest.warns(nc.InputWarning, match="mixes"):
        nc.Network.from_networkx(graph, weight="travel_time").save(tmp_path / "town.npz")
    models = [nc.Traffic.from_map(nc.Network.load(tmp_path / "town.npz"), zones, trip_rate=0.1)]
    for file in (saved(graph, tmp_path), tmp_path / "town.npz"):
        models.append(nc.read_traffic(file, zones=tmp_path / "zones.csv", trip_rate=0.1))
    for model in models:
        assert model.solve().total_travel_time == pytest.approx(20 * 12, rel=0.01)


@pytest.mark.parametrize(
    "columns",
    [{"Tempolimit": 30}, {"SPEED_LIM": 30}, {"POSTED_SPD": 30}, {"zone": "30 mph"}, {"maxspeed": 30, "length": 9.5}],
)
def test_unused_speed_limits_are_warned_of_with_advice_that_works(columns):
    header = next(iter(columns))
    layer = gpd.GeoDataFrame(geometry=[shapely.LineString([PLACES[1], PLACES[2]])], crs=4326).assign(**columns)
    with pytest.warns(nc.InputWarning, match=f"speeds in column '{header}' are not used") as caught:
        nc.Network(layer)
    assert len(caught) == 1
    assert nc.Network(layer, columns={"speed": header}, weight="minutes").links.weight.max() < 1.5
    for options in ({"weight": "metres"}, {"mode": "foot"}, {"columns": {"ignore": header}}):
        nc.Network(layer, **options)


@pytest.mark.parametrize("columns", [{"date_posted": "2021-03-04"}, {"speed_survey_year": 2019}, {"speed_bumps": 2}])
def test_dates_and_counts_are_not_taken_for_speed_limits(columns):
    layer = gpd.GeoDataFrame(geometry=[shapely.LineString([PLACES[1], PLACES[2]])], crs=4326).assign(**columns)
    with warnings.catch_warnings(record=True, action="always") as caught:
        nc.Network(layer)
    assert not [each for each in caught if "the speeds in" in str(each.message)]


@pytest.mark.parametrize("levels", [["element", "id"], ["element_type", "osmid"]])
def test_features_serve_as_places(levels):
    index = pd.MultiIndex.from_tuples([("node", 7), ("way", 7), ("node", 8), ("node", 9)], names=levels)
    shapes = [shapely.Point(place) for place in PLACES.values()]
    shapes[1] = shapes[1].buffer(1e-6)
    tags = {"name": ["Spar", "Spar", None, "Mill"], "addr:housenumber": ["3", "5", None, "8"]}
    features = gpd.GeoDataFrame(tags, index, geometry=shapes, crs=4326).assign(opening_hours="Mo-Fr 08:00-18:00")
    network = nc.Network.from_networkx(street(), weight="travel_time")
    matrix = network.matrix(features)
    assert list(matrix.index) == ["Spar node/7", "Spar way/7", "node/8", "Mill"]
    assert matrix.iloc[0].tolist() == pytest.approx([0, 60, 120, 180], abs=0.1)
    assert network.accessibility([1], features, within=130).tolist() == [3]
    assert network.matrix(features.geometry.to_crs(32632)).shape == (4, 4)
    with pytest.warns(nc.InputWarning, match="osm_opening"):
        assert network.tour(features).objective == pytest.approx(360, abs=0.1)


def test_a_tour_takes_its_places_from_a_layers_geometry():
    geopandas = pytest.importorskip("geopandas")
    points = geopandas.points_from_xy([8, 8.1, 8.1], [50, 50, 50.1])
    layer = geopandas.GeoDataFrame({"name": list("ABC")}, geometry=points, crs=4326)
    by_hand = nc.TravellingSalesman.from_coordinates({"A": (50, 8), "B": (50, 8.1), "C": (50.1, 8.1)}, geographic=True)
    assert nc.TravellingSalesman.from_pandas(layer).distances == pytest.approx(by_hand.distances)
