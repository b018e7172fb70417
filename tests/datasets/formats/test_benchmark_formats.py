import networkx as nx
import numpy as np
import pytest

import nicholson as nc

MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
FORMS = {
    "FULL_MATRIX": "0 1 2 3 1 0\n4 5 2 4 0 6 3 5 6 0",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}


@pytest.mark.parametrize("form", FORMS)
def test_tsplib_matrix_forms(saved, form):
    text = (
        f"DIMENSION : 4\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {form}\nEDGE_WEIGHT_SECTION\n{FORMS[form]}"
    )
    assert (nc.read_tsp(saved("a.tsp", text)).distances == MATRIX).all()


@pytest.mark.parametrize(
    ("kind", "distance"),
    [("EUC_2D", 11), ("CEIL_2D", 12), ("MAN_2D", 15), ("MAX_2D", 10), ("ATT", 4), ("EUC_3D", 23), ("MAX_3D", 20)],
)
def test_tsplib_weight_types(saved, kind, distance):
    points = "1 0 0 0\n2 10 5 20" if kind.endswith("3D") else "1 0 0\n2 10 5"
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{points}\n"
    assert nc.read_tsp(saved("a.tsp", text)).distances[0, 1] == distance


def test_a_tour_file(tmp_path):
    tour = nc.TravellingSalesman([[0, 9, 1], [1, 0, 9], [9, 1, 0]], labels="abc").solve()
    nc.write_tour(tour, tmp_path / "a.tour")
    assert (tmp_path / "a.tour").read_text().endswith("DIMENSION : 3\nTOUR_SECTION\n1\n3\n2\n-1\nEOF\n")


@pytest.mark.parametrize(
    ("read", "name"),
    [
        (nc.read_network, "tntp/SiouxFalls/SiouxFalls_net.tntp"),
        (nc.read_network, "roads/USA-road-d.NY.gr.gz"),
        (nc.read_network, "roads/monaco.osm.pbf"),
        (nc.read_tsp, "tsplib/gr17.tsp"),
        (nc.read_tsp, "tsplib/eil51.tsp"),
        (nc.read_tsp, "tsplib/ESC12.sop"),
        (nc.read_tsp, "tsptw/n20w20.001.txt"),
        (nc.read_job_shop, "jsplib/ft10"),
        (nc.read_line, "salbp/otto/instance_n=50_1.alb"),
        (lambda path: nc.read_line(path, stations=5), "salbp/scholl/ARC111.IN2"),
        (nc.read_transshipment, "flow/netgen_8_08a.min"),
        (nc.read_project, "psplib/j301_1.sm"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("share", [0.3, 0.62])
def test_a_truncated_file_is_refused_by_name(data, saved, read, name, share):
    content = (data / name).read_bytes()
    path = saved(name.split("/")[-1], content[: int(share * len(content))])
    with pytest.raises(nc.InputError, match=path.name):
        read(path)


def test_graphml_as_osmnx_writes_it(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(11, {"x": "7.0", "y": "43.0"}), (12, {"x": "7.01", "y": "43.0"})])
    graph.add_edge(11, 12, length="900.5")
    graph.add_edge(11, 12, length="850.25", geometry="LINESTRING (7.0 43.0, 7.005 43.001, 7.01 43.0)")
    nx.write_graphml(graph, tmp_path / "town.graphml")
    route = nc.read_network(tmp_path / "town.graphml").route((43.0, 6.9999), (43.0, 7.01))
    assert (route.objective, route.links) == (850.25, [(11, 12, 1)])
    assert route.to_geojson()["geometry"]["coordinates"] == [[7.0, 43.0], [7.005, 43.001], [7.01, 43.0]]


def test_gmns_units_two_way_links_and_zones(saved):
    saved("town/config.csv", "long_length,speed\nmeter,kph\n")
    saved("town/node.csv", "\ufeffnode_id,zone_id,x_coord,y_coord\n1,A,0,0\n2,A,1,0\n3,B,2,0\n")
    saved("town/demand.csv", "o_zone_id,d_zone_id,volume\nB,A,100\n")
    links = "link_id,from_node_id,to_node_id,directed,length,free_speed,capacity,lanes\n"
    folder = saved("town/link.csv", links + "a,1,2,true,500,30,50,1\nb,2,3,false,2000,60,50,2\n").parent
    network = nc.read_network(folder)
    assert (network.distance(1, 3), network.distance(3, 2), network.distance(3, 1)) == pytest.approx((3, 2, np.inf))
    assert nc.read_traffic(folder).solve().total_travel_time == pytest.approx(100 * 2 * 1.15)


def test_a_program_is_never_run(saved, tmp_path):
    source = f"open({str(tmp_path / 'ran')!r}, 'w')\ndef f():\n    return 1\n"
    assert nc.read_program(saved("a.py", source)).lines == [2, 3] and not (tmp_path / "ran").exists()
