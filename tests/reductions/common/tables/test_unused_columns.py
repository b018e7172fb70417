"""The one warning about unused columns, and the short form of a reading."""

import io
import warnings
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

import nicholson as nc
from nicholson.reductions.common.tables.ledger import in_brief

FAULTS = Path(__file__).parents[3] / "faults"
ORDERS = "name,x,y,demand,Zork,Quux\nDepot,0,0,0,1,4\nA,0,3,1,2,5\nB,4,3,1,3,7\n"
VANS = "name,capacity,Blip\nvan,5,7\n"


def said(read, *given, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        read(*(io.StringIO(each) if isinstance(each, str) else each for each in given), **options)
    return [str(each.message) for each in caught if each.category is nc.InputWarning]


def street(**tags):
    line = shapely.LineString([(8, 50), (8.01, 50)])
    return gpd.GeoDataFrame(geometry=[line], crs=4326).assign(highway="residential", **tags)


def test_all_tables_share_one_short_warning(saved, monkeypatch):
    monkeypatch.chdir(Path(saved("orders.csv", ORDERS)).parent)
    saved("vans.csv", VANS)
    (message,) = said(nc.read_fleet, Path("orders.csv"), Path("vans.csv"))
    assert "orders.csv: columns 'Zork', 'Quux' were not" in message and "vans.csv: column 'Blip' was not" in message
    assert len(message) < 200


def test_a_reason_is_kept_beside_other_columns():
    (message,) = said(nc.read_job_shop, "job,machine,duration,hours,Zork\nA,saw,1,2,3\n")
    assert "'hours' was not used: 'duration' serves" in message and "'Zork' was not used" in message


@pytest.mark.parametrize("ignored", ["Blip", "blip", 3, "3"])
def test_a_column_is_ignored_in_one_table_by_name_or_position(ignored):
    (message,) = said(nc.read_fleet, ORDERS, VANS, columns={"vehicles.ignore": ignored, "orders.ignore": 5})
    assert "column 'Quux' was not used" in message and "Blip" not in message


def test_ignoring_silences_a_reason_and_a_layer():
    tasks = "task,duration,predecessors,resource\nA,1,,crane\nB,2,,crane\n"
    assert said(nc.read_project, tasks) and not said(nc.read_project, tasks, columns={"ignore": 4})
    assert not said(nc.read_project, tasks, columns={"tasks.ignore": "resource"})
    assert said(nc.Network, street(gesperrt=1)) and not said(nc.Network, street(gesperrt=1), columns={"ignore": 2})


@pytest.mark.parametrize(
    ("header", "cell"),
    [("node_lat", 50.1), ("Slack (min)", 5), ("Closing bell", "yes"), ("service calls", 2), ("Penalty per minute", 2)],
)
def test_no_use_is_suggested_unless_header_and_cells_fit_a_free_purpose(header, cell):
    (message,) = said(nc.read_tsp, f"name,lat,lon,{header}\nA,50.1,8.1,{cell}\nB,50.2,8.1,{cell}\n")
    assert repr(header) in message and "If " not in message


def test_a_suggestion_names_its_table_and_works():
    orders, vans = "name,x,y,demand\nDepot,0,0,0\nA,0,3,1\n", "name,capacity,Agreed fixed cost\nvan,5,7\n"
    (message,) = said(nc.read_fleet, orders, vans)
    assert "--column vehicles.fixed_cost='Agreed fixed cost'" in message
    assert not said(nc.read_fleet, orders, vans, columns={"vehicles.fixed_cost": "Agreed fixed cost"})


def test_a_crash_time_alone_is_harmless():
    assert not said(nc.read_project, FAULTS / "shops" / "crash_days.csv")


def test_descriptive_tags_are_harmless_and_foot_is_no_unit():
    assert not said(nc.read_network, FAULTS / "maps" / "osm_tags.geojson")
    assert "feet" not in repr(nc.read_network(FAULTS / "maps" / "osm_tags.geojson").reading)
    tags = {"oneway:bus": "no", "turn:lanes": "left", "tiger_reviewed": "no", "lanes:backward": 1, "speed_bumps": 12}
    assert not said(nc.Network, street(**tags))


@pytest.mark.parametrize("key", ["access:conditional", "motor_vehicle:backward", "maxweight", "bus_only", "gesperrt"])
def test_tags_that_may_bar_a_way_are_still_named(key):
    (message,) = said(nc.Network, street(**{key: "no"}))
    assert key in message


def test_tags_are_harmless_only_among_places_from_openstreetmap():
    rows = "name,lat,lon,wheelchair,building:levels,{}\nA,50.1,8.1,yes,2,cafe\nB,50.2,8.1,no,3,pub\n"
    assert not said(nc.read_tsp, rows.format("amenity"))
    assert said(nc.read_tsp, rows.format("notes"))


@pytest.mark.parametrize(
    ("read", "text", "line"),
    [
        (nc.read_tsp, "name,lat,lon,Notes\nA,50.1,8.1,ring\nB,50.2,8.1,\n", ""),
        (nc.read_tsp, "from/to,A,B\nA,0,1\nB,1,0\n", ""),
        (nc.read_project, "Task,Duration (days),Predecessors\nA,1,\n", ""),
        (nc.read_project, "Task,Takes (h),Predecessors\nA,1,\n", "read 'Takes (h)' as duration in hours"),
        (nc.read_network, "from,to,km\nA,B,1\n", ""),
        (nc.read_network, "from,to,weight,km\nA,B,1,2\n", "read 'weight' as weight; not used: 'km'"),
    ],
)
def test_the_short_reading_has_only_what_is_not_obvious(read, text, line):
    assert in_brief(read(io.StringIO(text)).reading) == line
